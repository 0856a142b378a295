package protein

import (
	"slices"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/penalty"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A selection numbers the atoms of a part, the free ones first.
type selection struct {
	atoms []int
	free  int
	place []int32 // of each atom of the whole, plus 1
}

func (c *selection) moves(group []int32) bool {
	return slices.ContainsFunc(group, func(v int32) bool { return 0 < c.place[v] && int(c.place[v]) <= c.free })
}

// number adds the atom as a held one, if the part lacks it.
func (c *selection) number(v int32) int32 {
	if c.place[v] == 0 {
		c.atoms = append(c.atoms, int(v))
		c.place[v] = int32(len(c.atoms))
	}
	return c.place[v] - 1
}

func (c *selection) renumber(group []int32) {
	for k, v := range group {
		group[k] = c.number(v)
	}
}

func (c *selection) volumes(all penalty.Volumes) (some penalty.Volumes) {
	for _, v := range all {
		if c.moves(v.Path[:]) {
			c.renumber(v.Path[:])
			some = append(some, v)
		}
	}
	return some
}

func (c *selection) torsions(all penalty.Torsions) (some penalty.Torsions) {
	for _, t := range all {
		if c.moves(t.Path[:]) {
			c.renumber(t.Path[:])
			some = append(some, t)
		}
	}
	return some
}

// sums also returns each one's place among those that it keeps.
func (c *selection) sums(all penalty.Sums) (some penalty.Sums, places []int) {
	places = make([]int, len(all))
	for i, s := range all {
		if slices.ContainsFunc(s.Pairs, func(pair [2]int32) bool { return c.moves(pair[:]) }) {
			s.Pairs = slices.Clone(s.Pairs)
			for k := range s.Pairs {
				c.renumber(s.Pairs[k][:])
			}
			places[i], some = len(some), append(some, s)
		}
	}
	return some, places
}

// stereo takes the pairs that move. Residues move whole, so the part has all their sums.
func (c *selection) stereo(all []stereoPair, places []int) (some []stereoPair) {
	for _, p := range all {
		if !c.moves([]int32{p.atom}) {
			continue
		}
		p.ends, p.sums = slices.Clone(p.ends), slices.Clone(p.sums)
		for k := range p.ends {
			p.ends[k].sum = places[p.ends[k].sum]
			c.renumber(p.ends[k].atoms[:])
		}
		for k, sum := range p.sums {
			p.sums[k] = places[sum]
		}
		some = append(some, p)
	}
	return some
}

// alignments hold the tensors that fit the whole.
func (c *selection) alignments(all []penalty.Alignment, x linalg.Matrix) (some []penalty.Alignment) {
	for _, a := range all {
		a.Fit(x)
		part := penalty.Alignment{Held: true, Tensor: a.Tensor}
		for _, coupling := range a.Couplings {
			if c.moves(coupling.Pair[:]) {
				c.renumber(coupling.Pair[:])
				part.Couplings = append(part.Couplings, coupling)
			}
		}
		some = append(some, part)
	}
	return some
}

// part returns the terms that touch the free atoms, which are some whole residues in a row, and the atoms that they
// are on. The free ones come first, and cannot overlap the others near them in x.
func (f *field) part(free []int, x linalg.Matrix) (*field, []int) {
	held := surroundings(x, free[0], free[len(free)-1]+1)
	c := &selection{atoms: slices.Concat(free, held), free: len(free), place: make([]int32, f.covalent.Points)}
	for k, v := range c.atoms {
		c.place[v] = int32(k + 1)
	}
	part := &field{
		hands: c.volumes(f.hands), planes: c.volumes(f.planes), fixedTorsions: c.torsions(f.fixedTorsions),
		torsions: c.torsions(f.torsions), torsionPriors: c.torsions(f.torsionPriors), alignments: c.alignments(f.alignments, x),
	}
	distances, places := c.sums(f.distances)
	part.distances, part.distancePriors, part.stereo = distances, distancePriors(distances), c.stereo(f.stereo, places)
	terms, chosen := slices.Clone(f.covalent.Terms), make([][]int32, len(f.covalent.Terms))
	var variables nlls.Variables
	for ref := range f.covalent.Refs() {
		if f.covalent.Variables(ref, &variables); c.moves(variables.Points) {
			chosen[ref.Term] = append(chosen[ref.Term], ref.Index)
		}
	}
	for k, t := range terms {
		terms[k].Factor = t.Select(chosen[k], c.number)
	}
	part.covalent = nlls.New(len(c.atoms), c.free, nil, terms...)
	part.overlap = &penalty.Overlap{Reach: f.overlap.Reach, Free: c.free, Clearance: func(i, j int) float64 {
		return f.overlap.Clearance(min(c.atoms[i], c.atoms[j]), max(c.atoms[i], c.atoms[j]))
	}}
	return part, c.atoms
}

// adopt takes a layout of a part's free atoms into x, and its assignment into the whole.
func (f *field) adopt(part *field, c candidate, free []int, x linalg.Matrix) {
	x.Place(free, c.x.View(0, 0, len(free), x.Cols))
	for k, p := range part.stereo {
		f.set(p.id, c.assignment[k])
	}
}
