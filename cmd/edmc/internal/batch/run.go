package batch

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/edmc-go/edmc/cmd/edmc/internal/command"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/internal/document"
	"github.com/edmc-go/edmc/internal/text"
)

// A run is one command, with its settings.
type run struct {
	entry     *entry
	number    int // within the entry
	name, dir string
	// values has the settings that apply, as the file spells them.
	values map[string]string
	// unused has those keys of values that are not set, since the command has no use for them.
	unused []string
	star   string

	settings  *config.Settings
	arguments []string
	generator *config.Settings // or nil
	// reads lists the files that it is known to read.
	reads []string
	fault error
}

// inputFolder is where a run's generator writes.
const inputFolder = "input"

// newRun makes an entry's k-th run.
func newRun(p *plan, e *entry, k int) (*run, error) {
	r := &run{entry: e, number: k, name: e.folder(k), values: map[string]string{}}
	r.dir = filepath.Join(p.out, filepath.FromSlash(r.name))
	own := maps.Clone(e.own)
	input, places := e.choose(k)
	for i, a := range e.axes {
		own[a.key] = a.values[places[i] : places[i]+1]
	}
	if r.star = input.star; e.inputs != nil {
		own["input"] = []string{input.path}
	}
	all := maps.Clone(p.defaults)
	for key, value := range p.overrides {
		all[key] = []string{value}
	}
	if own["input"] != nil {
		delete(all, "generate.kind")
	} else if own["generate.kind"] != nil {
		delete(all, "input")
	}
	maps.Copy(all, own)

	name := strings.Join(strings.Fields(strings.ToLower(strings.Join(all["command"], ""))), " ")
	if name == "" {
		return nil, errors.New("it has no command; add one, such as command: solve")
	} else if !slices.Contains(commands(), name) {
		return nil, fmt.Errorf("there is no command %q for a run; the nearest is %q", name, text.Nearest(name, commands()))
	}
	r.values["command"] = name
	settings, flags, err := r.declare(p, config.Command(name), "", all, own)
	if err != nil {
		return nil, err
	}
	r.settings = settings
	if err := r.takeInput(p, flags, all, own); err != nil {
		return nil, err
	}
	for _, key := range slices.Sorted(maps.Keys(own)) {
		if _, taken := r.values[key]; !taken && strings.HasPrefix(key, "generate.") {
			return nil, fmt.Errorf("%s does not apply to this run's generate.kind; remove it, or give the kind as sensors, track or molecule", key)
		} else if !taken {
			return nil, fmt.Errorf("%s does not apply to edmc %s; remove it", key, name)
		}
	}
	return r, r.settings.LoadFile()
}

// declare makes a command's settings from the keys with a prefix. A default that it has no use for is passed over.
func (r *run) declare(p *plan, command config.Command, prefix string, all, own table) (*config.Settings, *pflag.FlagSet, error) {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	settings := config.Declare(command, flags)
	for _, key := range slices.Sorted(maps.Keys(all)) {
		name, concerned := strings.CutPrefix(key, prefix)
		flag, value := flags.Lookup(name), all[key][0]
		if !concerned || flag == nil {
			continue
		}
		switch r.values[key] = value; {
		case flag.Hidden && key == "seed" && all["generate.kind"] != nil && all["generate.seed"] == nil && takesDistances(flags):
			continue // it is for the generator
		case flag.Hidden && own[key] == nil:
			r.unused = append(r.unused, key)
			continue
		case flag.Annotations[document.Output] != nil && value != "":
			if !filepath.IsLocal(value) {
				return nil, nil, fmt.Errorf("%s is %q; give a name within the run's folder", key, value)
			}
			value = filepath.Join(r.dir, value)
		case document.IsInput(flag, value) || name == "config":
			if r.star != "" {
				value = strings.Replace(value, "*", r.star, 1)
			}
			value = r.locate(p, value)
		}
		if flags.Set(name, value) != nil {
			return nil, nil, fmt.Errorf("%s cannot be %q; give %s", key, value, document.Expected[flag.Value.Type()])
		}
	}
	if prefix != "" {
		return settings, flags, flags.Set("out", filepath.Join(r.dir, inputFolder))
	}
	return settings, flags, flags.Set("out", r.dir)
}

// locate resolves the path of an input. Standard input cannot serve many runs, so - is a name like any other.
func (r *run) locate(p *plan, path string) string {
	if path == "" {
		return ""
	}
	if path = document.Beside(p.path, path); path == "-" {
		path = "./-"
	}
	r.reads = append(r.reads, path)
	return path
}

func (r *run) readsFrom(dir string) bool {
	return slices.ContainsFunc(r.reads, func(path string) bool { return within(path, dir) })
}

func takesDistances(flags *pflag.FlagSet) bool { return flags.Lookup("columns") != nil }

// takeInput sets the arguments, from the input or from a generator.
func (r *run) takeInput(p *plan, flags *pflag.FlagSet, all, own table) error {
	name := r.settings.Command
	switch kind := all["generate.kind"]; {
	case own["input"] != nil && own["generate.kind"] != nil:
		return errors.New("it has both an input and a generator; keep one")
	case kind != nil && takesDistances(flags):
		return r.generate(p, strings.ToLower(kind[0]), flags, all, own)
	case own["generate.kind"] != nil:
		return fmt.Errorf("a generator makes distances, which edmc %s does not take; give an input", name)
	case name == config.Demo:
		r.arguments = own["input"]
	case own["input"] != nil || command.CheckArguments(name, 1) == nil:
		for _, path := range all["input"] {
			r.arguments = append(r.arguments, r.locate(p, path))
		}
	}
	if len(r.arguments) > 0 {
		r.values["input"] = strings.Join(all["input"], " ")
	}
	if err := command.CheckArguments(name, len(r.arguments)); err != nil {
		return fmt.Errorf("for its input, edmc %s %w; give input: FILE, a list of files, or generate", name, err)
	}
	return nil
}

// generate sets up a generator, whose anchors and truth the run takes unless it has its own.
func (r *run) generate(p *plan, kind string, flags *pflag.FlagSet, all, own table) error {
	if !slices.Contains(commands(), "generate "+kind) {
		return fmt.Errorf("generate.kind is %q; choose sensors, track or molecule", kind)
	} else if (kind == "track") != (r.settings.Command == config.Track) {
		return fmt.Errorf("generate.kind is %s, which edmc %s does not take; edmc track goes with the kind track, and with no other", kind, r.settings.Command)
	}
	if all["generate.seed"] == nil && all["seed"] != nil {
		all["generate.seed"] = all["seed"]
	}
	g, _, err := r.declare(p, config.Command("generate "+kind), "generate.", all, own)
	if err != nil {
		return err
	}
	r.generator = g
	if err := g.LoadFile(); err != nil {
		return fmt.Errorf("generate: %w", err)
	}
	dim, input := cmp.Or(g.Sensors.Dim, g.Walk.Dim, 3), "edges.csv"
	if g.Command == config.GenerateTrack {
		input = "log.csv"
	}
	r.values["generate.kind"], r.arguments, g.Report = kind, []string{filepath.Join(g.Out, input)}, g.Given("report") && g.Report
	for name, made := range map[string]bool{"truth": cmp.Or(r.settings.Dim, dim) == dim, "anchors": g.Sensors.Anchors+g.Walk.Anchors > 0} {
		if made && flags.Lookup(name) != nil && !r.settings.Given(name) {
			_ = flags.Set(name, filepath.Join(g.Out, name+".csv")) // it takes any text
		}
	}
	return nil
}

// commandLine shows what a shell would need to do the run.
func (r *run) commandLine() string {
	if r.fault != nil {
		return ""
	}
	line := text.ShellLine(job.CommandLine(r.settings, r.arguments)...)
	if r.generator != nil {
		line = text.ShellLine(job.CommandLine(r.generator, nil)...) + " && " + line
	}
	return line
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
