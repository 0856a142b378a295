package batch

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/pflag"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/internal/text"
)

// A plan is a checked batch file.
type plan struct {
	*file
	out     string
	entries []*entry
	size    int
	// overrides has the batch's own flags that stand in for defaults.
	overrides map[string]string
	warnings  []string
	// readsInFolder has the runs' inputs that lie beside the summary, as after edmc generate -o there.
	readsInFolder []string
}

// newPlan checks every run, so that no mistake in the file shows only hours later.
func newPlan(path, raw string, settings *config.Settings) (*plan, error) {
	f, err := parseFile(path, raw)
	if err != nil {
		return nil, err
	}
	p := &plan{file: f, out: settings.Out, overrides: overrides(settings)}
	if err := checkKeys(f.defaults); err != nil {
		return nil, fmt.Errorf("defaults: %w", err)
	}
	used := map[string]bool{}
	for k, own := range f.runs {
		if err := p.add(own, used); err != nil {
			place := fmt.Sprint("run ", k+1)
			if name := own["name"]; name != nil {
				place += fmt.Sprintf(" (%s)", text.Plain(name[0]))
			}
			return nil, fmt.Errorf("%s: %w", place, err)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(f.defaults)) {
		if !used[key] && !strings.HasPrefix(key, "sweep.") {
			p.warnings = append(p.warnings, fmt.Sprintf("%s: the default %q applies to no run.", path, key))
		}
	}
	return p, p.checkNames()
}

func overrides(settings *config.Settings) map[string]string {
	values := map[string]string{}
	for _, argument := range settings.Arguments() {
		name, value, assigned := strings.Cut(argument[len("--"):], "=")
		if !assigned {
			value = "true"
		}
		if slices.Contains([]string{"tol", "time-limit", "seed", "raw-ids", "report"}, name) {
			values[name] = value
		}
	}
	return values
}

func (p *plan) add(own table, used map[string]bool) error {
	if err := checkKeys(own); err != nil {
		return err
	}
	e, err := p.newEntry(own)
	if err != nil {
		return err
	}
	if p.entries, p.size = append(p.entries, e), p.size+e.size(); p.size > mostRuns {
		return fmt.Errorf("this makes over %d runs; sweep fewer values, or split the file", mostRuns)
	}
	for k := range e.size() {
		r, err := newRun(p, e, k)
		if err != nil {
			return err
		}
		for key := range r.values {
			used[key] = used[key] || !slices.Contains(r.unused, key)
		}
		for _, path := range r.reads {
			if relative(p.out, filepath.Dir(path)) == "." && !slices.Contains(p.readsInFolder, path) {
				p.readsInFolder = append(p.readsInFolder, path)
			}
		}
	}
	return nil
}

// checkNames refuses two entries whose folders are the same, or one within the other.
func (p *plan) checkNames() error {
	folder := func(e *entry) string { return strings.ToLower(e.name) + "/" }
	sorted := slices.SortedStableFunc(slices.Values(p.entries), func(a, b *entry) int { return strings.Compare(folder(a), folder(b)) })
	for k := 1; k < len(sorted); k++ {
		if strings.HasPrefix(folder(sorted[k]), folder(sorted[k-1])) {
			return fmt.Errorf("the runs %q and %q would share a folder; rename one", sorted[k-1].name, sorted[k].name)
		}
	}
	return nil
}

// commands lists those that a run can have.
func commands() (names []string) {
	for _, command := range config.Commands() {
		if command != config.Batch {
			names = append(names, string(command))
		}
	}
	return names
}

// ownedByBatch has the flags that no run may set, with what stands in for each.
var ownedByBatch = map[string]string{
	"out": "its name gives the folder", "json": "its folder has result.json", "quiet": "pass --quiet to edmc batch", "verbose": "pass --verbose to edmc batch",
}

// knownKeys lists what a run of any command may have, but for sweep.
var knownKeys = sync.OnceValue(func() []string {
	keys := []string{"name", "command", "input", "generate.kind"}
	for _, command := range commands() {
		flags := pflag.NewFlagSet("", pflag.ContinueOnError)
		config.Declare(config.Command(command), flags)
		flags.VisitAll(func(flag *pflag.Flag) {
			if keys = append(keys, flag.Name); strings.HasPrefix(command, "generate ") && ownedByBatch[flag.Name] == "" {
				keys = append(keys, "generate."+flag.Name)
			}
		})
	}
	return keys
})

// checkKeys answers a misspelt key with the nearest real one.
func checkKeys(values table) error {
	for _, full := range slices.Sorted(maps.Keys(values)) {
		key := strings.TrimPrefix(full, "sweep.")
		switch {
		case ownedByBatch[key] != "":
			return fmt.Errorf("a run cannot set %s; remove it, since %s", key, ownedByBatch[key])
		case key == "sweep" || key == "generate":
			return fmt.Errorf("%s must have keys and values, as in generate: {kind: sensors} or sweep: {seed: [1, 2]}", key)
		case full == "sweep.name":
			return errors.New("a name cannot be swept; list a run for each")
		case !slices.Contains(knownKeys(), key):
			candidates := slices.Concat(knownKeys(), []string{"sweep", "generate"})
			for _, known := range knownKeys() {
				candidates = append(candidates, "sweep."+known)
			}
			return fmt.Errorf("there is no setting %q; the nearest is %q", full, text.Nearest(full, candidates))
		}
	}
	return nil
}

// share yields the runs of one shard of several. They are dealt out in turn, so that each gets some of the hard ones.
func (p *plan) share(index, count int) iter.Seq[*run] {
	return func(yield func(*run) bool) {
		number := 0
		for _, e := range p.entries {
			for k := range e.size() {
				if number++; (number-index)%count != 0 {
					continue
				}
				r, err := newRun(p, e, k)
				if err != nil { // a configuration file has changed since the check
					r = &run{entry: e, number: k, name: e.folder(k), dir: filepath.Join(p.out, e.folder(k)), fault: err}
				}
				if !yield(r) {
					return
				}
			}
		}
	}
}

func (p *plan) inputs() []job.Input {
	return []job.Input{{Role: "batch", Path: p.path, SHA256: job.Digest(p.raw)}}
}
