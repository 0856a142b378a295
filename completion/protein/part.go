package protein

import (
	"slices"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/penalty"
)

// A cutout numbers the atoms of a part, the free ones first.
type cutout struct {
	atoms []int
	free  int
	place []int32 // of each atom of the whole, plus 1
}

func (c *cutout) moves(group []int32) bool {
	return slices.ContainsFunc(group, func(v int32) bool { return 0 < c.place[v] && int(c.place[v]) <= c.free })
}

// number adds the atom as a held one, if the part lacks it.
func (c *cutout) number(v int32) int32 {
	if c.place[v] == 0 {
		c.atoms = append(c.atoms, int(v))
		c.place[v] = int32(len(c.atoms))
	}
	return c.place[v] - 1
}

func (c *cutout) renumber(group []int32) {
	for k, v := range group {
		group[k] = c.number(v)
	}
}

func (c *cutout) volumes(all penalty.Volumes) (some penalty.Volumes) {
	for _, v := range all {
		if c.moves(v.Path[:]) {
			c.renumber(v.Path[:])
			some = append(some, v)
		}
	}
	return some
}

func (c *cutout) torsions(all penalty.Torsions) (some penalty.Torsions) {
	for _, t := range all {
		if c.moves(t.Path[:]) {
			c.renumber(t.Path[:])
			some = append(some, t)
		}
	}
	return some
}

func (c *cutout) sums(all penalty.Sums) (some penalty.Sums) {
	for _, s := range all {
		if slices.ContainsFunc(s.Pairs, func(pair [2]int32) bool { return c.moves(pair[:]) }) {
			s.Pairs = slices.Clone(s.Pairs)
			for k := range s.Pairs {
				c.renumber(s.Pairs[k][:])
			}
			some = append(some, s)
		}
	}
	return some
}

// part returns the terms that touch the free atoms, and the atoms that they are on. The free ones
// come first, and cannot overlap the held.
func (f *field) part(free, held []int) (*field, []int) {
	c := &cutout{atoms: slices.Concat(free, held), free: len(free), place: make([]int32, f.covalent.Points)}
	for k, v := range c.atoms {
		c.place[v] = int32(k + 1)
	}
	part := &field{
		hands: c.volumes(f.hands), planes: c.volumes(f.planes), locks: c.torsions(f.locks),
		distances: c.sums(f.distances), torsions: c.torsions(f.torsions), pulls: c.sums(f.pulls), habits: c.torsions(f.habits),
	}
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
