package protein

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/completion/internal/penalty"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A stereoPair is two atoms or branches that the data do not tell apart, such as HB2 and HB3, or a leucine's methyls.
type stereoPair struct {
	// id is its place among the whole molecule's, and atom is one of its own.
	id      int
	atom    int32
	swapped bool
	ends    []floatingEnd
	sums    []int // that have those ends
}

// A floatingEnd is a place in a distance that holds either of two atoms.
type floatingEnd struct {
	sum, pair, end int
	atoms          [2]int32
}

// A branch names a stereo pair: a residue, and what follows the element in its atoms' stems.
type branch struct {
	residue int
	name    string
}

// branchOf gives a ring's two positions one name, since they lie on one side of it.
func (s *system) branchOf(stem Site) branch {
	if acid := s.sequence[stem.Residue].Name; stem.Name[1:] == "E" && (acid == "PHE" || acid == "TYR") {
		return branch{stem.Residue, "D"}
	}
	return branch{stem.Residue, stem.Name[1:]}
}

// partner returns the one atom whose name differs from the site's only in the digit after the stem.
func (s *system) partner(site Site, stem string) (int32, error) {
	var found []int32
	for _, digit := range []string{"1", "2", "3"} {
		if len(site.Name) <= len(stem) || !strings.HasPrefix(site.Name, stem) {
			break
		}
		other := Site{site.Residue, stem + digit + site.Name[len(stem)+1:]}
		if v, exists := s.index[other]; exists && other != site {
			found = append(found, int32(v))
		}
	}
	if len(found) != 1 {
		return 0, fmt.Errorf("lets %s float within %s, and it is not one of such a pair", s.sequence.Label(site), stem)
	}
	return found[0], nil
}

// addFloating records that an end of the next sum may also be its partner.
func (s *system) addFloating(sum *penalty.Sum, pair, end int, stem string) error {
	site := s.atoms[sum.Pairs[pair][end]].Site
	other, err := s.partner(site, stem)
	if err != nil {
		return err
	}
	named := Site{site.Residue, stem}
	id, known := s.stereoOf[s.branchOf(named)]
	if !known {
		id, s.stereo = len(s.stereo), append(s.stereo, stereoPair{id: len(s.stereo), atom: other})
		s.stereoOf[s.branchOf(named)] = id
	}
	if _, known := s.digitsOf[named]; !known {
		digit := len(stem)
		s.digitsOf[named] = [2]byte{min(site.Name[digit], s.atoms[other].Name[digit]), max(site.Name[digit], s.atoms[other].Name[digit])}
	}
	p := &s.stereo[id]
	p.ends = append(p.ends, floatingEnd{len(s.distances), pair, end, [2]int32{sum.Pairs[pair][end], other}})
	if !slices.Contains(p.sums, len(s.distances)) {
		p.sums = append(p.sums, len(s.distances))
	}
	return nil
}

// withPartners returns each sum with the pairs of every assignment.
func (s *system) withPartners() penalty.Sums {
	sums := cloneSums(s.distances)
	for _, p := range s.stereo {
		for _, e := range p.ends {
			pair := s.distances[e.sum].Pairs[e.pair]
			pair[e.end] = e.atoms[1]
			sums[e.sum].Pairs = append(sums[e.sum].Pairs, pair)
		}
	}
	return sums
}

func cloneSums(sums penalty.Sums) penalty.Sums {
	sums = slices.Clone(sums)
	for k := range sums {
		sums[k].Pairs = slices.Clone(sums[k].Pairs)
	}
	return sums
}

// set writes an assignment into the distances, whose pairs the priors share.
func (f *field) set(k int, swapped bool) {
	f.stereo[k].swapped = swapped
	for _, e := range f.stereo[k].ends {
		atom := e.atoms[0]
		if swapped {
			atom = e.atoms[1]
		}
		f.distances[e.sum].Pairs[e.pair][e.end] = atom
	}
}

func (f *field) assignment() (swapped []bool) {
	for _, p := range f.stereo {
		swapped = append(swapped, p.swapped)
	}
	return swapped
}

func (f *field) restore(swapped []bool) {
	for k, s := range swapped {
		f.set(k, s)
	}
}

// assign swaps each pair that then fits x better, until none does. It reports whether any did.
func (f *field) assign(x linalg.Matrix) (changed bool) {
	const sweeps, gain = 4, 1e-6 // Å²; less is rounding
	cost := func(p stereoPair) (sum float64) {
		for _, k := range p.sums {
			sum += f.distances[k].Cost(x) + priorWeight*f.distancePriors[k].Cost(x)
		}
		return sum
	}
	for sweep, again := 0, true; again && sweep < sweeps; sweep++ {
		again = false
		for k, p := range f.stereo {
			before := cost(p)
			if before <= gain {
				continue
			}
			if f.set(k, !p.swapped); cost(p) < before-gain {
				again, changed = true, true
			} else {
				f.set(k, p.swapped)
			}
		}
	}
	return changed
}

// assigned names the atom that each stem's first stands for in a field.
func (s *system) assigned(f *field) (names []string) {
	for _, stem := range s.stems() {
		digits := s.digitsOf[stem]
		if f.stereo[s.stereoOf[s.branchOf(stem)]].swapped {
			digits[0] = digits[1]
		}
		names = append(names, stem.Name+string(digits[0]))
	}
	return names
}

func (s *system) stems() []Site {
	return slices.SortedFunc(maps.Keys(s.digitsOf), func(a, b Site) int { return cmp.Or(a.Residue-b.Residue, cmp.Compare(a.Name, b.Name)) })
}
