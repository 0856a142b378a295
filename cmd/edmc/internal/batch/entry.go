package batch

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/edmc-go/edmc/internal/document"
	"github.com/edmc-go/edmc/internal/text"
)

// An entry is one item of the file's runs.
type entry struct {
	name   string
	own    table
	axes   []axis
	inputs []match // of a glob
}

// An axis is a swept setting. Its labels go in folders' names.
type axis struct {
	key            string
	values, labels []string
}

// A match is a file that a glob found. Its star is what the glob's only * stands for, if it has one.
type match struct{ path, label, star string }

// mostRuns is far more than a folder should hold, and keeps the count of a sweep from overflowing.
const mostRuns = 1_000_000

func (f *file) newEntry(own table) (e *entry, err error) {
	e = &entry{own: table{}}
	all := maps.Clone(f.defaults)
	maps.DeleteFunc(all, func(key string, _ []string) bool { return own[strings.TrimPrefix(key, "sweep.")] != nil })
	maps.Copy(all, own)
	for _, key := range slices.Sorted(maps.Keys(all)) {
		swept, isAxis := strings.CutPrefix(key, "sweep.")
		switch values := all[key]; {
		case isAxis && own[swept] != nil:
			return nil, fmt.Errorf("%s is both set and swept; keep one", swept)
		case isAxis:
			a := axis{key: swept, values: values}
			if a.labels, err = labels(values, func(v string) string { return swept + "=" + v }); err != nil {
				return nil, err
			}
			e.axes = append(e.axes, a)
		case len(values) > 1 && key != "input":
			return nil, fmt.Errorf("%s has several values; move it under sweep", text.Plain(key))
		case own[key] != nil && key != "name":
			e.own[key] = values
		}
	}
	// Repeats of one case then stand together.
	slices.SortStableFunc(e.axes, func(a, b axis) int { return cmp.Compare(a.rank(), b.rank()) })
	if own["name"] == nil {
		return nil, errors.New("it has no name; add one, which becomes its folder")
	}
	if e.name = own["name"][0]; !isFolderName(e.name) {
		return nil, errors.New(`this name cannot be a folder beside the summary; choose one without \, .. or a leading dot or slash`)
	}
	if input := all["input"]; len(input) == 1 && all["sweep.input"] == nil {
		err = e.expand(f.path, input[0])
	}
	return e, err
}

func (a axis) isSeed() bool { return a.key == "seed" || a.key == "generate.seed" }

func (a axis) rank() int {
	if a.isSeed() {
		return 1
	}
	return 0
}

func isFolderName(name string) bool {
	reserved := slices.Contains([]string{"summary.csv", "report.html", "result.json"}, strings.ToLower(name)) || strings.HasSuffix(name, ".svg")
	odd := strings.ContainsFunc(name, func(r rune) bool { return r == '\\' || !unicode.IsGraphic(r) })
	return filepath.IsLocal(name) && name == path.Clean(name) && !strings.Contains("/"+name, "/.") && !reserved && !odd
}

// labels makes a folder's name of each value. They must differ even where letter case does not count.
func labels(values []string, spell func(string) string) (names []string, err error) {
	seen := map[string]string{}
	for _, v := range values {
		name := strings.TrimLeft(strings.Map(func(r rune) rune {
			if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(".=+-", r) {
				return r
			}
			return '_'
		}, spell(v)), ".")
		if other, taken := seen[strings.ToLower(name)]; taken || name == "" {
			return nil, fmt.Errorf("%q and %q would share the folder %q; remove or rename one", other, v, name)
		}
		seen[strings.ToLower(name)], names = v, append(names, name)
	}
	return names, nil
}

// glob finds the matches of a pattern that is relative to the file, whose own folder is no pattern.
func glob(file, pattern string) ([]string, error) {
	if !strings.ContainsAny(pattern, "*?[") || exists(document.Beside(file, pattern)) {
		return nil, nil
	}
	literal := strings.NewReplacer("*", "[*]", "?", "[?]", "[", "[[]").Replace(file)
	found, err := filepath.Glob(document.Beside(literal, pattern))
	if err != nil {
		return nil, fmt.Errorf("the input %q is no valid pattern; close its brackets", pattern)
	}
	for k := 0; k < len(found) && !filepath.IsAbs(pattern); k++ {
		found[k], _ = filepath.Rel(filepath.Dir(file), found[k]) // it was joined to that folder
	}
	// As in a shell, and macOS leaves ._ files on other systems' disks.
	return slices.DeleteFunc(found, func(path string) bool { return filepath.Base(path)[0] == '.' && filepath.Base(pattern)[0] != '.' }), nil
}

// expand names each match by its path from the first wildcard's folder on, without the ending if that will do.
func (e *entry) expand(file, pattern string) error {
	found, err := glob(file, pattern)
	if len(found) == 0 { // the one run then fails, and names the pattern
		return err
	}
	pattern = filepath.Clean(pattern)
	fixed, _ := filepath.Split(pattern[:max(0, strings.IndexAny(pattern, "*?["))])
	before, after, _ := strings.Cut(pattern, "*")
	names, err := labels(found, func(v string) string { return strings.TrimPrefix(strings.TrimSuffix(v, filepath.Ext(v)), fixed) })
	if err != nil {
		if names, err = labels(found, func(v string) string { return strings.TrimPrefix(v, fixed) }); err != nil {
			return err
		}
	}
	for k, v := range found {
		e.inputs = append(e.inputs, match{path: v, label: names[k]})
		if !strings.ContainsAny(before+after, "*?[") {
			e.inputs[k].star = strings.TrimSuffix(strings.TrimPrefix(v, before), after)
		}
	}
	return nil
}

// size is the number of runs, or more than mostRuns.
func (e *entry) size() int {
	size := max(1, len(e.inputs))
	for _, a := range e.axes {
		size = min(size*len(a.values), mostRuns+1)
	}
	return size
}

// choose returns the k-th run's match, and its place on each axis. The last axis turns fastest.
func (e *entry) choose(k int) (input match, places []int) {
	places = make([]int, len(e.axes))
	for i, a := range slices.Backward(e.axes) {
		k, places[i] = k/len(a.values), k%len(a.values)
	}
	if e.inputs != nil {
		input = e.inputs[k]
	}
	return input, places
}

// folder is the k-th run's name.
func (e *entry) folder(k int) string {
	input, places := e.choose(k)
	var swept []string
	for i, a := range e.axes {
		swept = append(swept, a.labels[places[i]])
	}
	return path.Join(e.name, input.label, strings.Join(swept, ","))
}
