package config

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cast"
	"github.com/spf13/pflag"
	"github.com/spf13/viper"

	"github.com/edmc-go/edmc/internal/document"
	"github.com/edmc-go/edmc/internal/text"
)

// Load fills the flags that the command line left alone from the environment and the configuration
// file, and checks the settings. Call it after the flags are parsed.
func (s *Settings) Load() error {
	v := viper.New()
	v.SetEnvPrefix("EDMC")
	v.SetEnvKeyReplacer(strings.NewReplacer("-", "_"))
	v.AutomaticEnv()
	if !s.Given("config") {
		s.Config = v.GetString("config")
	}
	return s.load(v)
}

// LoadFile is Load without the environment.
func (s *Settings) LoadFile() error { return s.load(viper.New()) }

func (s *Settings) load(v *viper.Viper) error {
	if s.Config != "" {
		if err := s.readFile(v); err != nil {
			return fmt.Errorf("%s: %w", s.Config, err)
		}
	}
	for _, flag := range s.own() {
		if !flag.Changed && v.IsSet(flag.Name) {
			if err := s.fill(flag, v); err != nil {
				return err
			}
		}
		if flag.Changed && slices.Contains(unused[s.Command], flag.Name) {
			s.Warnings = append(s.Warnings, fmt.Sprintf("--%s has no effect on edmc %s.", flag.Name, s.Command))
		}
	}
	if s.Command == CompleteEDM && s.Given("seed") && s.Dim == 0 {
		s.Warnings = append(s.Warnings, "--seed has no effect on edmc complete edm without --dim.")
	}
	return validate(s)
}

// own lists the flags that are settings.
func (s *Settings) own() (flags []*pflag.Flag) {
	s.flags.VisitAll(func(flag *pflag.Flag) {
		if flag.Name != "help" && flag.Name != "config" {
			flags = append(flags, flag)
		}
	})
	return flags
}

func (s *Settings) readFile(v *viper.Viper) error {
	raw, err := document.Read(s.Config)
	if err != nil {
		return err
	}
	values, err := document.Parse(s.Config, raw)
	if err == nil {
		err = v.MergeConfigMap(values)
	}
	if err != nil {
		return err
	}
	var everyName []string
	for _, command := range Commands() {
		for _, flag := range Declare(command, pflag.NewFlagSet("", pflag.ContinueOnError)).own() {
			everyName = append(everyName, flag.Name)
		}
	}
	for _, key := range slices.Sorted(slices.Values(v.AllKeys())) {
		if !slices.Contains(everyName, key) {
			return fmt.Errorf("there is no setting %q; the nearest is %q", key, text.Nearest(key, everyName))
		}
		if s.flags.Lookup(key) == nil {
			s.Warnings = append(s.Warnings, fmt.Sprintf("%s: the setting %q does not apply to edmc %s.", s.Config, key, s.Command))
		}
	}
	return nil
}

func (s *Settings) fill(flag *pflag.Flag, v *viper.Viper) error {
	origin := "EDMC_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
	value, err := cast.ToStringE(v.Get(flag.Name))
	if items, listed := cast.ToStringSliceE(v.Get(flag.Name)); err != nil && listed == nil && (flag.Name == "static" || flag.Name == "calibrate") {
		value, err = strings.Join(items, ","), nil
	}
	if os.Getenv(origin) == "" {
		origin = s.Config
		if document.IsInput(flag, value) || flag.Annotations[document.Output] != nil {
			value = document.Beside(s.Config, value)
		}
	}
	if err != nil || s.flags.Set(flag.Name, value) != nil {
		return fmt.Errorf("%s: %s cannot be %v; give %s", origin, flag.Name, v.Get(flag.Name), document.Expected[flag.Value.Type()])
	}
	return nil
}

// MarshalJSON writes each setting under its flag's name.
func (s *Settings) MarshalJSON() ([]byte, error) {
	values := make(map[string]json.RawMessage)
	for _, flag := range s.own() {
		values[flag.Name] = json.RawMessage(flag.Value.String())
		if kind := flag.Value.Type(); kind == "string" || kind == "duration" {
			values[flag.Name], _ = json.Marshal(flag.Value.String()) // a string always marshals
		}
	}
	return json.Marshal(values)
}

// Arguments returns the flags that give these settings without a file or variables.
func (s *Settings) Arguments() (arguments []string) {
	for _, flag := range s.own() {
		switch value := flag.Value.String(); {
		case !flag.Changed:
		case flag.Value.Type() == "bool" && value == "true":
			arguments = append(arguments, "--"+flag.Name)
		default:
			arguments = append(arguments, "--"+flag.Name+"="+value)
		}
	}
	return arguments
}
