package restraints

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/text"
)

// A Set is the restraints of one file.
type Set struct {
	// Format names the file's.
	Format    string
	Distances []protein.Distance
	Torsions  []protein.Torsion
	// DistanceOrigins and TorsionOrigins have an entry for each.
	DistanceOrigins, TorsionOrigins []Origin
	// Disulfides has those that the file states, or holds by a bond's length between two SG.
	Disulfides [][2]int
	// Chain is what the file calls the chain, if the sequence has only one.
	Chain string
	// Warnings tells of all that was left out.
	Warnings []string
}

// An Origin is where a restraint stands, and its atoms as they are written there.
type Origin struct {
	Line  int
	Atoms string
}

// A source is a file's text, and the line being read.
type source struct {
	name, content string
	line          int
}

func load(r io.Reader, name string) (*source, error) {
	content, err := text.ReadAll(r, 0)
	if err == nil {
		content, _, err = text.Decode(content)
	}
	if fault, placed := errors.AsType[*text.Fault](err); placed {
		return nil, &table.Error{File: name, Line: fault.Line, Problem: "this is not text in one encoding; give a plain text file"}
	} else if err != nil {
		return nil, &table.Error{File: name, Problem: err.Error()}
	}
	return &source{name: name, content: content}, nil
}

func (s *source) fault(format string, values ...any) error {
	return &table.Error{File: s.name, Line: s.line, Problem: fmt.Sprintf(format, values...)}
}

func (s *source) ending() string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(s.name), ".gz"))
}

func (s *source) isNEF() bool { return nefTag.MatchString(s.content) }

var (
	nefTag      = regexp.MustCompile(`(?mi)^\s*(loop_\s+)?_nef_\w+\.`)
	xplorAssign = regexp.MustCompile(`(?i)\bassi(gn?)?\s*[({]`)
)

// numbers reads cells that must be finite.
func (s *source) numbers(cells ...string) ([]float64, error) {
	values := make([]float64, len(cells))
	for k, cell := range cells {
		var err error
		if values[k], err = strconv.ParseFloat(cell, 64); err != nil || !(math.Abs(values[k]) <= 1e9) {
			return nil, s.fault("%s is not a number; correct it", table.Quote(cell))
		}
	}
	return values, nil
}

// eachLine visits the words of each line that has any before its # comment.
func (s *source) eachLine(visit func(words []string) error) error {
	for line := range strings.Lines(s.content) {
		s.line++
		line, _, _ = strings.Cut(line, "#")
		if words := strings.Fields(line); len(words) > 0 {
			if err := visit(words); err != nil {
				return err
			}
		}
	}
	return nil
}

func isWhole(word string) bool {
	_, err := strconv.Atoi(word)
	return err == nil
}

// A reader finds the atoms that a file names in a sequence, and gathers a set.
type reader struct {
	*source
	Set

	sequence protein.Sequence
	spelling spelling
	places   map[string][]int // by code
	chains   []string
	known    map[mention]group
	// digits has the last one that each hydrogen was named with.
	digits map[protein.Site]byte

	pairs   int
	leftOut map[string][]int // the lines, by the reason
	reasons []string

	warnedOfChains bool
}

func newReader(s *source, sequence protein.Sequence) *reader {
	r := &reader{
		source: s, sequence: sequence,
		places: map[string][]int{}, known: map[mention]group{}, digits: map[protein.Site]byte{}, leftOut: map[string][]int{},
	}
	for k, m := range sequence {
		if r.places[codeOf(m)] = append(r.places[codeOf(m)], k); k == 0 || m.Chain != sequence[k-1].Chain {
			r.chains = append(r.chains, m.Chain)
		}
	}
	return r
}

// Read reads NEF and XPLOR by the content, and CYANA by the name's ending: .upl, .lol or .aco.
func Read(r io.Reader, name string, sequence protein.Sequence) (*Set, error) {
	s, err := load(r, name)
	if err != nil {
		return nil, err
	}
	in := newReader(s, sequence)
	switch ending := s.ending(); {
	case s.isNEF():
		in.Format, err = "NEF", readNEF(in)
	case xplorAssign.MatchString(s.content):
		in.Format, err = "XPLOR", readXPLOR(in)
	case ending == ".upl" || ending == ".lol":
		in.Format, err = "CYANA", readLimits(in, ending == ".upl")
	case ending == ".aco":
		in.Format, err = "CYANA", readAngles(in)
	case strings.Contains(s.content, "_Gen_dist_constraint"):
		err = s.fault("this is NMR-STAR, which edmc does not read; give the entry's NEF file, or its original tables")
	default:
		err = s.fault("this is no NEF file or XPLOR table. CYANA's limits and angles must stand in files that end in .upl, .lol and .aco, and a sequence after --sequence")
	}
	if err != nil {
		return nil, err
	}
	for _, reason := range in.reasons {
		lines := in.leftOut[reason]
		in.Warnings = append(in.Warnings, fmt.Sprintf("%s, line %d: left out %s (%d in all).", name, lines[0], reason, len(lines)))
	}
	in.findDisulfides()
	return &in.Set, nil
}

func (r *reader) leaveOut(what string) {
	if r.leftOut[what] == nil {
		r.reasons = append(r.reasons, what)
	}
	r.leftOut[what] = append(r.leftOut[what], r.line)
}

// tidy takes off the rounding error of a middle plus a half-width.
func tidy(limit float64) float64 { return math.Round(limit*1e9) / 1e9 }

// addDistance starts a restraint, which [reader.addPairs] then fills.
func (r *reader) addDistance(lower, upper, weight float64) error {
	if lower = max(lower, 0); lower > upper || upper <= 0 || weight < 0 {
		return r.fault("the limits are %g and %g Å, with the weight %g; they must be in order, and none negative", lower, upper, weight)
	}
	r.Distances = append(r.Distances, protein.Distance{Lower: tidy(lower), Upper: tidy(upper), Weight: weight})
	r.DistanceOrigins = append(r.DistanceOrigins, Origin{Line: r.line})
	return nil
}

// addPairs adds all pairs between two groups to a distance, but none twice.
func (r *reader) addPairs(k int, first, second group) error {
	const mostInOne, most = 10_000, 20_000_000
	d, origin := &r.Distances[k], &r.DistanceOrigins[k]
	count := len(first.sites) * len(second.sites)
	if r.pairs += len(d.Pairs) + count; len(d.Pairs)+count > mostInOne || r.pairs > most {
		return r.fault("a restraint may join %d pairs of atoms, and a file %d; narrow the selections", mostInOne, most)
	}
	seen := map[[2]protein.Site]bool{}
	for _, pair := range d.Pairs {
		seen[pair] = true
	}
	for _, a := range first.sites {
		for _, b := range second.sites {
			if pair := [2]protein.Site{a, b}; a != b && !seen[pair] && !seen[[2]protein.Site{b, a}] {
				d.Pairs, seen[pair] = append(d.Pairs, pair), true
			}
		}
	}
	if d.Pairs == nil {
		return r.fault("this joins %s to itself; correct it or take it out", first.label)
	}
	if origin.Atoms == "" {
		origin.Atoms = first.label + " to " + second.label
	} else if !strings.HasSuffix(origin.Atoms, orOthers) {
		origin.Atoms += orOthers
	}
	return nil
}

const orOthers = " or others"

func (r *reader) addTorsion(groups []group, from, to, weight float64) error {
	t, labels := protein.Torsion{Ranges: [][2]float64{{tidy(from), tidy(to)}}, Weight: weight}, make([]string, len(groups))
	for k, g := range groups {
		if len(g.sites) != 1 {
			return r.fault("%s is %d atoms, and a torsion needs single ones; name one, with its chain if there are several", g.label, len(g.sites))
		}
		t.Sites[k], labels[k] = g.sites[0], g.label
	}
	r.Torsions, r.TorsionOrigins = append(r.Torsions, t), append(r.TorsionOrigins, Origin{r.line, strings.Join(labels, " ")})
	return nil
}

// orLastTorsion makes the last torsion another range of an earlier one.
func (r *reader) orLastTorsion(k int) error {
	last := len(r.Torsions) - 1
	if k < 0 || r.Torsions[k].Sites != r.Torsions[last].Sites {
		return r.fault("a torsion's alternatives must be ranges of the same four atoms; keep one")
	}
	r.Torsions[k].Ranges = append(r.Torsions[k].Ranges, r.Torsions[last].Ranges...)
	r.Torsions, r.TorsionOrigins = r.Torsions[:last], r.TorsionOrigins[:last]
	return nil
}

func (r *reader) findDisulfides() {
	const bonded = 2.5 // Å
	for _, d := range r.Distances {
		if a, b := d.Pairs[0][0], d.Pairs[0][1]; len(d.Pairs) == 1 && a.Name == "SG" && b.Name == "SG" && d.Upper <= bonded && d.Weight > 0 {
			r.Disulfides = append(r.Disulfides, [2]int{a.Residue, b.Residue})
		}
	}
}
