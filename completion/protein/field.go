package protein

import (
	"context"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/penalty"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A field is the energy of the whole molecule, or of a part. It serves one goroutine.
type field struct {
	covalent      *nlls.Problem
	hands, planes penalty.Volumes
	fixedTorsions penalty.Torsions
	overlap       *penalty.Overlap

	distances penalty.Sums
	torsions  penalty.Torsions
	// The priors are weak. They choose among the shapes that the restraints allow.
	distancePriors penalty.Sums
	torsionPriors  penalty.Torsions
}

func newField(s *system) *field {
	return &field{
		covalent: nlls.New(len(s.atoms), len(s.atoms), nil, nlls.Term{Factor: &factor.Ranges{List: s.lengths}, Weight: 1}, nlls.Term{Factor: chainLinks(s.molecule), Weight: 1}),
		hands:    s.hands, planes: s.planes, fixedTorsions: s.fixedTorsions, overlap: &penalty.Overlap{Clearance: s.clearance, Reach: 2 * largestRadius, Free: len(s.atoms)},
		distances: s.distances, torsions: s.torsions, distancePriors: distancePriors(s), torsionPriors: torsionPriors(s.molecule),
	}
}

// chainLinks are bounds between the chains that never bind. Without them the Laplacian would let each chain move for nothing.
func chainLinks(m *molecule) (links factor.Bounds) {
	for k := 1; k < len(m.sequence); k++ {
		if !m.sequence.Joined(k) {
			links = append(links, factor.Bound{I: int32(m.index[Site{k - 1, "CA"}]), J: int32(m.index[Site{k, "CA"}]), Upper: 1e9, Weight: 0.1})
		}
	}
	return links
}

// distancePriors draw each distance in from its upper limit, where a minimiser would leave it. A true distance seldom lies there.
func distancePriors(s *system) (priors penalty.Sums) {
	const contact, share = 1.8, 0.6
	for _, sum := range s.distances {
		low := min(max(sum.Lower, contact), sum.Upper)
		sum.Lower, sum.Upper = 0, low+share*(sum.Upper-low)
		priors = append(priors, sum)
	}
	return priors
}

// torsionPriors favour the main regions of Ramachandran's plot, and staggered bonds.
func torsionPriors(m *molecule) (priors penalty.Torsions) {
	phis, psis, staggered := arcs(-165, -55), arcs(-55, 10, 100, 175), arcs(-75, -45, 45, 75, 165, 195)
	for k, monomer := range m.sequence {
		if path, exists := m.phi(k); exists && monomer.Name != "GLY" {
			priors = append(priors, penalty.Torsion{Path: path, Arcs: phis, Weight: 1})
		}
		if path, exists := m.psi(k); exists && monomer.Name != "GLY" {
			priors = append(priors, penalty.Torsion{Path: path, Arcs: psis, Weight: 1})
		}
	}
	for v, a := range m.atoms {
		for _, u := range a.bonds {
			if u < v && len(a.bonds) == 4 && len(m.atoms[u].bonds) == 4 && m.sequence[a.Residue].Name != "PRO" {
				priors = append(priors, penalty.Torsion{Path: m.across(u, v), Arcs: staggered, Weight: 0.5})
			}
		}
	}
	return priors
}

// A stage weighs the terms, beside the covalent lengths' weights of about 1.
type stage struct{ restraints, overlap, thickness float64 }

// last is the stage whose energy ranks the models. Even a false restraint is then too weak to bend a bond.
var last = stage{restraints: 0.01, overlap: 0.01}

func (f *field) minimise(ctx context.Context, x linalg.Matrix, s stage, goal nlls.Criteria) nlls.Outcome {
	penalties := []nlls.Weighted{
		{Penalty: f.hands, Weight: 0.01}, {Penalty: f.planes, Weight: 0.1}, {Penalty: f.fixedTorsions, Weight: 0.1},
		{Penalty: f.distances, Weight: s.restraints}, {Penalty: f.torsions, Weight: s.restraints},
		{Penalty: f.distancePriors, Weight: s.restraints / 20}, {Penalty: f.torsionPriors, Weight: s.restraints / 10},
		{Penalty: penalty.Scatter(3), Weight: s.thickness},
	}
	if s.overlap > 0 {
		penalties = append(penalties, nlls.Weighted{Penalty: f.overlap, Weight: s.overlap})
	}
	return nlls.Descend(ctx, f.covalent, x, goal, penalties...)
}

func rough(rounds int) nlls.Criteria { return nlls.Criteria{Tolerance: 3e-3, Rounds: rounds} }

// unfold lets atoms in four dimensions pass through each other, and centres find their hand.
func (f *field) unfold(ctx context.Context, x linalg.Matrix, rounds int) (energy float64) {
	return f.minimise(ctx, x, stage{restraints: 0.1, thickness: 0.002}, rough(rounds)).Stress
}

// flatten presses them down to three dimensions.
func (f *field) flatten(ctx context.Context, x linalg.Matrix, rounds int) (flat linalg.Matrix, energy float64) {
	for _, thickness := range []float64{0.002, 0.01, 0.05} {
		f.minimise(ctx, x, stage{0.1, 0.03, thickness}, rough(rounds))
	}
	flat = x.Resized(3)
	return flat, f.relax(ctx, flat, 3*rounds)
}

func (f *field) relax(ctx context.Context, x linalg.Matrix, rounds int) (energy float64) {
	return f.minimise(ctx, x, stage{restraints: 0.03, overlap: 0.03}, rough(rounds)).Stress
}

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

func (c *selection) sums(all penalty.Sums) (some penalty.Sums) {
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
	c := &selection{atoms: slices.Concat(free, held), free: len(free), place: make([]int32, f.covalent.Points)}
	for k, v := range c.atoms {
		c.place[v] = int32(k + 1)
	}
	part := &field{
		hands: c.volumes(f.hands), planes: c.volumes(f.planes), fixedTorsions: c.torsions(f.fixedTorsions),
		distances: c.sums(f.distances), torsions: c.torsions(f.torsions), distancePriors: c.sums(f.distancePriors), torsionPriors: c.torsions(f.torsionPriors),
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
