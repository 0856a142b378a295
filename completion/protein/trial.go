package protein

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A trial makes one model, from its own random stream.
type trial struct {
	*outline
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
		t.correctHand(x)
		t.repair(x, 4+len(t.sequence)/residuesPerAttempt)
		t.whole.relax(t.ctx, x, 10)
		t.advance(0.5 / sweeps)
	}
	defer t.advance(0.15)
	return t.model(x, t.whole.settle(t.ctx, x, last, nlls.Criteria{Tolerance: tolerance, Rounds: finalRounds})), nil
}

// starts opens both mirror images of each embedding, and returns the best first. Distances cannot
// tell those apart, but the wrong one strains every centre.
func (t *trial) starts() (starts []candidate, err error) {
	const embeddings = 2
	for range embeddings {
		beads, err := t.embed()
		if err != nil {
			return nil, err
		}
		for range 2 {
			x, err := t.dress(beads)
			if err != nil {
				return nil, err
			}
			starts = append(starts, candidate{x, t.whole.open(t.ctx, x, 12)})
			for v := range beads.Rows {
				beads.Set(v, 0, -beads.At(v, 0))
			}
		}
	}
	slices.SortStableFunc(starts, byEnergy)
	return starts, nil
}
