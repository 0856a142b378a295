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

	distances  penalty.Sums
	torsions   penalty.Torsions
	alignments []penalty.Alignment
	stereo     []stereoPair
	// The priors are weak. They choose among the shapes that the restraints allow.
	distancePriors penalty.Sums
	torsionPriors  penalty.Torsions
}

func newField(s *system) *field {
	f := &field{
		covalent: nlls.New(len(s.atoms), len(s.atoms), nil, nlls.Term{Factor: &factor.Ranges{List: s.lengths}, Weight: 1}, nlls.Term{Factor: chainLinks(s.molecule), Weight: 1}),
		hands:    s.hands, planes: s.planes, fixedTorsions: s.fixedTorsions, overlap: &penalty.Overlap{Clearance: s.clearance, Reach: 2 * largestRadius, Free: len(s.atoms)},
		distances: cloneSums(s.distances), torsions: s.torsions, stereo: slices.Clone(s.stereo), torsionPriors: slices.Concat(torsionPriors(s.molecule), rangePriors(s.torsions)),
	}
	f.distancePriors = distancePriors(f.distances)
	for _, m := range s.media {
		f.alignments = append(f.alignments, m.Alignment)
	}
	return f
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

// A stage weighs the terms, beside the covalent lengths' weights of about 1. Couplings wait for three dimensions,
// and weigh less during the search, since each has many minima.
type stage struct{ restraints, priors, overlap, thickness, couplings float64 }

// last is the stage whose energy ranks the models. Even a false restraint is then too weak to bend a bond, and
// the priors, which have done their work, give way to the data.
var last = stage{restraints: 0.01, priors: 0.005, overlap: 0.007, couplings: 0.01}

var relaxing = stage{restraints: 0.03, priors: 0.03, overlap: 0.03, couplings: 0.015}

func (f *field) penalties(s stage) []nlls.Weighted {
	penalties := []nlls.Weighted{
		{Penalty: f.hands, Weight: 0.01}, {Penalty: f.planes, Weight: 0.1}, {Penalty: f.fixedTorsions, Weight: 0.1},
		{Penalty: f.distances, Weight: s.restraints}, {Penalty: f.torsions, Weight: s.restraints},
		{Penalty: f.distancePriors, Weight: s.priors * priorWeight}, {Penalty: f.torsionPriors, Weight: s.priors / 10},
		{Penalty: penalty.Scatter(3), Weight: s.thickness},
	}
	if s.overlap > 0 {
		penalties = append(penalties, nlls.Weighted{Penalty: f.overlap, Weight: s.overlap})
	}
	for k := 0; k < len(f.alignments) && s.couplings > 0; k++ {
		penalties = append(penalties, nlls.Weighted{Penalty: &f.alignments[k], Weight: s.couplings})
	}
	return penalties
}

// minimise first settles the assignment.
func (f *field) minimise(ctx context.Context, x linalg.Matrix, s stage, goal nlls.Criteria) nlls.Outcome {
	f.assign(x)
	return nlls.Descend(ctx, f.covalent, x, goal, f.penalties(s)...)
}

// energy leaves out the covalent lengths, which a turn about a bond keeps.
func (f *field) energy(x linalg.Matrix, s stage) (energy float64) {
	gradient := make([]float64, len(x.Data))
	for _, p := range f.penalties(s) {
		energy += p.Add(x, p.Weight, gradient)
	}
	return energy
}

func rough(rounds int) nlls.Criteria { return nlls.Criteria{Tolerance: 3e-3, Rounds: rounds} }

// unfold lets atoms in four dimensions pass through each other, and centres find their hand.
func (f *field) unfold(ctx context.Context, x linalg.Matrix, rounds int) (energy float64) {
	return f.minimise(ctx, x, stage{restraints: 0.1, priors: 0.1, thickness: 0.002}, rough(rounds)).Stress
}

// flatten presses them down to three dimensions.
func (f *field) flatten(ctx context.Context, x linalg.Matrix, rounds int) (flat linalg.Matrix, energy float64) {
	for _, thickness := range []float64{0.002, 0.01, 0.05} {
		f.minimise(ctx, x, stage{restraints: 0.1, priors: 0.1, overlap: 0.03, thickness: thickness}, rough(rounds))
	}
	flat = x.Resized(3)
	return flat, f.relax(ctx, flat, 3*rounds)
}

func (f *field) relax(ctx context.Context, x linalg.Matrix, rounds int) (energy float64) {
	return f.minimise(ctx, x, relaxing, rough(rounds)).Stress
}
