package protein

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A trial makes one model, from its own random stream.
type trial struct {
	*coarseModel
	ctx   context.Context
	rng   *rand.Rand
	whole *field
	// advance is told each share of the work as it ends.
	advance func(share float64)
}

// A candidate is a layout and its energy.
type candidate struct {
	x      linalg.Matrix
	energy float64
}

func byEnergy(a, b candidate) int { return cmp.Compare(a.energy, b.energy) }

func (t *trial) run(tolerance float64) (Model, error) {
	const finalists, sweeps, residuesPerAttempt, finalRounds = 2, 3, 5, 500
	starts, err := t.starts()
	if err != nil {
		return Model{}, err
	}
	t.advance(0.15)
	for k := range finalists {
		starts[k].x, starts[k].energy = t.whole.flatten(t.ctx, starts[k].x, 6)
		t.advance(0.2 / finalists)
	}
	x := slices.MinFunc(starts[:finalists], byEnergy).x
	for range sweeps {
		correctHand(t, x)
		repair(t, x, 4+len(t.sequence)/residuesPerAttempt)
		t.whole.relax(t.ctx, x, 10)
		t.advance(0.5 / sweeps)
	}
	defer t.advance(0.15)
	return newModel(t, x, t.whole.minimise(t.ctx, x, last, nlls.Criteria{Tolerance: tolerance, Rounds: finalRounds})), nil
}

// starts unfolds both mirror images of each embedding, and returns the best first. Distances cannot
// tell those apart, but the wrong one strains every centre.
func (t *trial) starts() (starts []candidate, err error) {
	const embeddings = 2
	for range embeddings {
		beads, err := t.embed()
		if err != nil {
			return nil, err
		}
		for range 2 {
			x, err := t.placeAtoms(beads)
			if err != nil {
				return nil, err
			}
			starts = append(starts, candidate{x, t.whole.unfold(t.ctx, x, 12)})
			for v := range beads.Rows {
				beads.Set(v, 0, -beads.At(v, 0))
			}
		}
	}
	slices.SortStableFunc(starts, byEnergy)
	return starts, nil
}

// embed draws a distance within each bound, and locates the beads from those.
func (t *trial) embed() (linalg.Matrix, error) {
	const least, most = 0.4, 0.8 // a shortest path zigzags, so the distance lies well below it
	const apart = 50             // Å between groups that nothing joins
	problem, beads := locate.Problem{Partial: edm.Partial{Points: len(t.beads)}}, linalg.New(len(t.beads), 3)
	for _, b := range t.bounds {
		width := b.Upper - b.Lower
		problem.Pairs = append(problem.Pairs, edm.Pair{I: b.I, J: b.J, Distance: b.Lower + width*(least+(most-least)*t.rng.Float64()), Weight: 1 / (1 + width)})
	}
	if problem.Pairs != nil {
		found, err := locate.Solve(t.ctx, problem, locate.Settings{Dim: 3, Tolerance: 1e-3, PointsOnly: true, Seed: t.rng.Uint64()})
		if err != nil {
			return beads, err
		}
		beads = linalg.Of(found.Points)
		for k, component := range found.Components {
			for _, v := range component.Points {
				beads.Add(v, 2, float64(apart*k))
			}
		}
	}
	for k, v := range beads.Data {
		if math.IsNaN(v) { // a lone bead
			beads.Data[k] = apart * t.rng.NormFloat64()
		}
	}
	return beads, nil
}

// placeAtoms turns each ideal residue to fit its beads and its neighbours' CA, and lifts the atoms a little
// into a fourth dimension.
func (t *trial) placeAtoms(beads linalg.Matrix) (linalg.Matrix, error) {
	x, ideal := linalg.New(len(t.atoms), 4), t.ideal()
	for k := range t.sequence {
		first, end := t.residue(k)
		centre := func(k int) int { return t.beadOf[t.index[Site{k, "CA"}]] }
		guides := []int{centre(k)}
		if side := centre(k) + 1; side < len(t.beads) && t.beads[side] < end {
			guides = append(guides, side)
		}
		if t.sequence.Joined(k) {
			guides = append(guides, centre(k-1))
		}
		if t.sequence.Joined(k + 1) {
			guides = append(guides, centre(k+1))
		}
		atoms := make([]int, len(guides))
		for g, bead := range guides {
			atoms[g] = t.beads[bead]
		}
		motion, _, err := edm.Procrustes(ideal.Pick(atoms).Dense(), beads.Pick(guides).Dense(), edm.SameHand)
		if err != nil {
			return x, err
		}
		x.View(first, 0, end-first, 3).Copy(linalg.Of(motion.Apply(ideal.View(first, 0, end-first, 3).Dense())))
	}
	for k := range x.Data {
		x.Data[k] += 0.1 * t.rng.NormFloat64()
	}
	return x, nil
}
