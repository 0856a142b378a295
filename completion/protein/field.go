package protein

import (
	"context"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/penalty"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A field is the energy of the whole molecule, or of a part. It serves one goroutine.
type field struct {
	covalent      *nlls.Problem
	hands, planes penalty.Volumes
	locks         penalty.Torsions
	overlap       *penalty.Overlap

	distances penalty.Sums
	torsions  penalty.Torsions
	// pulls and habits are weak. They choose among the shapes that the restraints allow.
	pulls  penalty.Sums
	habits penalty.Torsions
}

func (s *system) newField() *field {
	return &field{
		covalent: nlls.New(len(s.atoms), len(s.atoms), nil, nlls.Term{Factor: &factor.Ranges{List: s.lengths}, Weight: 1}, nlls.Term{Factor: s.chainLinks(), Weight: 1}),
		hands:    s.hands, planes: s.planes, locks: s.locks, overlap: &penalty.Overlap{Clearance: s.clearance, Reach: 2 * largestRadius, Free: len(s.atoms)},
		distances: s.distances, torsions: s.torsions, pulls: s.pulls(), habits: s.habits(),
	}
}

// chainLinks are bounds between the chains that never bind. Without them the Laplacian would let each chain move for nothing.
func (m *molecule) chainLinks() (links factor.Bounds) {
	for k := 1; k < len(m.sequence); k++ {
		if !m.sequence.Joined(k) {
			links = append(links, factor.Bound{I: int32(m.index[Site{k - 1, "CA"}]), J: int32(m.index[Site{k, "CA"}]), Upper: 1e9, Weight: 0.1})
		}
	}
	return links
}

// pulls draw each distance in from its upper limit, where a minimiser would leave it. A true distance seldom lies there.
func (s *system) pulls() (pulls penalty.Sums) {
	const contact, share = 1.8, 0.6
	for _, sum := range s.distances {
		low := min(max(sum.Lower, contact), sum.Upper)
		sum.Lower, sum.Upper = 0, low+share*(sum.Upper-low)
		pulls = append(pulls, sum)
	}
	return pulls
}

// habits favour the main regions of Ramachandran's plot, and staggered bonds.
func (m *molecule) habits() (habits penalty.Torsions) {
	phis, psis, staggered := arcs(-165, -55), arcs(-55, 10, 100, 175), arcs(-75, -45, 45, 75, 165, 195)
	for k, monomer := range m.sequence {
		if path, exists := m.phi(k); exists && monomer.Name != "GLY" {
			habits = append(habits, penalty.Torsion{Path: path, Arcs: phis, Weight: 1})
		}
		if path, exists := m.psi(k); exists && monomer.Name != "GLY" {
			habits = append(habits, penalty.Torsion{Path: path, Arcs: psis, Weight: 1})
		}
	}
	for v, a := range m.atoms {
		for _, u := range a.bonds {
			if u < v && len(a.bonds) == 4 && len(m.atoms[u].bonds) == 4 && m.sequence[a.Residue].Name != "PRO" {
				habits = append(habits, penalty.Torsion{Path: m.across(u, v), Arcs: staggered, Weight: 0.5})
			}
		}
	}
	return habits
}

// A stage weighs the terms, beside the covalent lengths' weights of about 1.
type stage struct{ restraints, overlap, thickness float64 }

// last is the stage whose energy ranks the models. Even a false restraint is then too weak to bend a bond.
var last = stage{restraints: 0.01, overlap: 0.01}

func (f *field) settle(ctx context.Context, x linalg.Matrix, s stage, goal nlls.Criteria) nlls.Outcome {
	penalties := []nlls.Weighted{
		{Penalty: f.hands, Weight: 0.01}, {Penalty: f.planes, Weight: 0.1}, {Penalty: f.locks, Weight: 0.1},
		{Penalty: f.distances, Weight: s.restraints}, {Penalty: f.torsions, Weight: s.restraints},
		{Penalty: f.pulls, Weight: s.restraints / 20}, {Penalty: f.habits, Weight: s.restraints / 10},
		{Penalty: penalty.Scatter(3), Weight: s.thickness},
	}
	if s.overlap > 0 {
		penalties = append(penalties, nlls.Weighted{Penalty: f.overlap, Weight: s.overlap})
	}
	return nlls.Descend(ctx, f.covalent, x, goal, penalties...)
}

func rough(rounds int) nlls.Criteria { return nlls.Criteria{Tolerance: 3e-3, Rounds: rounds} }

// open lets atoms in four dimensions pass through each other, and centres find their hand.
func (f *field) open(ctx context.Context, x linalg.Matrix, rounds int) (energy float64) {
	return f.settle(ctx, x, stage{restraints: 0.1, thickness: 0.002}, rough(rounds)).Stress
}

// flatten presses them down to three dimensions.
func (f *field) flatten(ctx context.Context, x linalg.Matrix, rounds int) (flat linalg.Matrix, energy float64) {
	for _, thickness := range []float64{0.002, 0.01, 0.05} {
		f.settle(ctx, x, stage{0.1, 0.03, thickness}, rough(rounds))
	}
	flat = x.Resized(3)
	return flat, f.relax(ctx, flat, 3*rounds)
}

func (f *field) relax(ctx context.Context, x linalg.Matrix, rounds int) (energy float64) {
	return f.settle(ctx, x, stage{restraints: 0.03, overlap: 0.03}, rough(rounds)).Stress
}
