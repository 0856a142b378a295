package batch

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cast"

	"github.com/edmc-go/edmc/internal/document"
	"github.com/edmc-go/edmc/internal/text"
)

// A table has a mapping's values as text, under keys such as generate.noise. A lone value is a list of one.
type table map[string][]string

// A file is a batch file, as it is written.
type file struct {
	path, raw string
	defaults  table
	runs      []table
}

func parseFile(path, raw string) (*file, error) {
	values, err := document.Parse(path, raw)
	if err != nil {
		return nil, err
	}
	f := &file{path: path, raw: raw, defaults: table{}}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		switch value := values[key]; strings.ToLower(key) {
		case "defaults":
			if err := f.flattenMapping(f.defaults, value); err != nil {
				return nil, fmt.Errorf("defaults: %w", err)
			}
		case "runs":
			entries, _ := value.([]any)
			for _, entry := range entries {
				f.runs = append(f.runs, table{})
				if err := f.flattenMapping(f.runs[len(f.runs)-1], entry); err != nil {
					return nil, fmt.Errorf("run %d: %w", len(f.runs), err)
				}
			}
		default:
			return nil, fmt.Errorf("there is no section %q; the nearest is %q, and settings for all runs go under defaults", key, text.Nearest(key, []string{"defaults", "runs"}))
		}
	}
	if len(f.runs) == 0 {
		return nil, errors.New("there are no runs; list them, as in runs: [{name: hall, command: solve, input: hall.csv}]")
	}
	return f, nil
}

func (f *file) flattenMapping(into table, value any) error {
	if _, isMapping := value.(map[string]any); !isMapping && value != nil {
		return errors.New("this must have keys and values, as in {dim: 2}")
	}
	return f.flatten(into, "", value)
}

// flatten joins nested keys with dots, since TOML nests sweep.generate.noise and YAML does not.
func (f *file) flatten(into table, key string, value any) error {
	items, isList := value.([]any)
	if mapping, nested := value.(map[string]any); nested || key == "" {
		for _, inner := range slices.Sorted(maps.Keys(mapping)) {
			if inner == "" {
				return errors.New("a key is empty; name it")
			}
			if err := f.flatten(into, strings.TrimPrefix(key+"."+strings.ToLower(inner), "."), mapping[inner]); err != nil {
				return err
			}
		}
		return nil
	} else if !isList {
		items = []any{value}
	}
	if _, twice := into[key]; twice {
		return fmt.Errorf("%s is given twice; keep one", key)
	}
	for _, item := range items {
		word, err := f.word(key, item)
		if err != nil {
			return err
		}
		into[key] = append(into[key], word)
	}
	if len(items) == 0 {
		return fmt.Errorf("%s is an empty list; give it a value, or remove it", key)
	}
	return nil
}

// word spells a value. A decoder turns the name 1.10 into 1.1, which must not pass unseen.
func (f *file) word(key string, value any) (string, error) {
	word, err := cast.ToStringE(value)
	switch v := value.(type) {
	case string:
		return v, nil
	case time.Time:
		word = v.Format(time.DateOnly)
	case float64:
		word = strconv.FormatFloat(v, 'f', -1, 64)
		if short := strconv.FormatFloat(v, 'g', -1, 64); v < 1 && len(short) < len(word) {
			word = short
		}
	}
	if err != nil || value == nil {
		return "", fmt.Errorf("%s needs a value, or a list of them; give one, or remove it", text.Plain(key))
	}
	if key == "name" || key == "input" || key == "sheet" {
		if !regexp.MustCompile(`(?i)` + key + `["']?\s*[:=]\s*` + regexp.QuoteMeta(word) + `($|[\s,}])`).MatchString(f.raw) {
			return "", fmt.Errorf("this %s reads as %s; put it in quotes", key, word)
		}
	}
	return word, nil
}
