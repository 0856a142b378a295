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

// A candidate is a layout with its stereo assignment and its energy.
type candidate struct {
	x          linalg.Matrix
	assignment []bool
	energy     float64
}

func (f *field) candidate(x linalg.Matrix) candidate {
	return candidate{x: x, assignment: f.assignment()}
}

func byEnergy(a, b candidate) int { return cmp.Compare(a.energy, b.energy) }

func (t *trial) run(tolerance float64) (Model, error) {
	const finalists, finalRounds, reassignments = 2, 500, 3
	starts, err := t.starts()
	if err != nil {
		return Model{}, err
	}
	t.advance(0.15)
	for k := range finalists {
		starts[k].x, starts[k].energy = t.whole.flatten(t.ctx, starts[k].x, 6)
		t.advance(0.2 / finalists)
	}
	best := slices.MinFunc(starts[:finalists], byEnergy)
	t.improve(best.x, best.energy)
	defer t.advance(0.15)
	var outcome nlls.Outcome
	for round := 0; round == 0 || round < reassignments && t.whole.assign(best.x); round++ {
		outcome = t.whole.minimise(t.ctx, best.x, last, nlls.Criteria{Tolerance: tolerance, Rounds: finalRounds})
	}
	return newModel(t, best.x, outcome), nil
}

// improve sweeps the chain with local moves, and goes on beyond the usual sweeps while they gain much.
func (t *trial) improve(x linalg.Matrix, energy float64) {
	const usual, most, gain = 3, 6, 0.03
	const residuesPerAttempt, residuesPerViolation = 5, 15
	for sweep, gained := 0, true; sweep < usual || gained && sweep < most; sweep++ {
		correctHand(t, x)
		repair(t, x, 4+len(t.sequence)/residuesPerAttempt)
		repack(t, x)
		mend(t, x, 1+len(t.sequence)/residuesPerViolation)
		after := t.whole.relax(t.ctx, x, 10)
		if gained, energy = after < (1-gain)*energy, after; sweep < usual {
			t.advance(0.5 / usual)
		}
	}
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
			starts = append(starts, candidate{x: x, energy: t.whole.unfold(t.ctx, x, 12)})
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

// placeAtoms turns each residue to fit the beads around it. Where the torsions are restrained, a longer piece of chain
// guides it, so that neighbours are not twisted against each other.
func (t *trial) placeAtoms(beads linalg.Matrix) (linalg.Matrix, error) {
	const reach, most = 2, 0.6 // residues; the share of the inner ones that must be restrained
	x, ideal, drawn := linalg.New(len(t.atoms), 4), t.ideal(), t.drawChain(t.rng)
	for k := range t.sequence {
		first, end := t.residue(k)
		shape, guides := ideal, t.beadsOf(k, k)
		if t.sequence.Joined(k) {
			guides = append(guides, t.beadsOf(k-1, k-1)[0])
		}
		if t.sequence.Joined(k + 1) {
			guides = append(guides, t.beadsOf(k+1, k+1)[0])
		}
		if t.restrainedShare(k-reach+1, k+reach-1) >= most {
			shape, guides = drawn, t.beadsOf(k-reach, k+reach)
		}
		atoms := make([]int, len(guides))
		for g, bead := range guides {
			atoms[g] = t.beads[bead]
		}
		motion, _, err := edm.Procrustes(shape.Pick(atoms).Dense(), beads.Pick(guides).Dense(), edm.SameHand)
		if err != nil {
			return x, err
		}
		x.View(first, 0, end-first, 3).Copy(linalg.Of(motion.Apply(shape.View(first, 0, end-first, 3).Dense())))
	}
	t.lift(x)
	return x, nil
}

// lift shakes the atoms a little, and so into the fourth dimension.
func (t *trial) lift(x linalg.Matrix) {
	for k := range x.Rows * x.Cols {
		x.Data[k] += 0.1 * t.rng.NormFloat64()
	}
}
