package completion

import (
	"cmp"
	"context"
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// A solution is a component's answer. Its bound and alpha are in the reduction's units.
type solution struct {
	distances       *mat.SymDense
	bound, accuracy float64
	// reason is empty if the tolerance was met.
	reason     sdpcore.Reason
	method     Method
	iterations int
	// ray, if not nil, has a multiplier for each equation, and proves that there is no answer.
	ray []float64

	alpha    float64
	diverges bool
}

// solve takes the cheapest method that applies, and the core if that one fails.
func solve(ctx context.Context, r *reduction, settings Settings) (*solution, error) {
	if settings.Sphere {
		return bySphere(ctx, r, settings)
	}
	n, order := len(r.points), len(r.equations)
	many := order > max(2000, 16*n)
	if r.free > 0 && !many || settings.Direction != sdpcore.NT {
		return byGram(ctx, r, settings)
	}
	whole := asMatrices(r)
	if whole == nil {
		return byGram(ctx, r, settings)
	}
	if s := byCliques(r, whole, settings.Tolerance); s != nil {
		return s, nil
	}
	if !many {
		return byGram(ctx, r, settings)
	}
	s := byNewton(ctx, r, whole, settings)
	const goodEnough = 1e-6
	if s.reason != sdpcore.Stalled || s.accuracy <= goodEnough {
		return s, nil
	}
	// Only the core can prove that fixed entries contradict each other.
	second, err := byGram(ctx, r, settings)
	if _, tooLarge := errors.AsType[*sdpcore.MemoryError](err); tooLarge || err == nil && second.ray == nil && second.accuracy > s.accuracy {
		return s, nil
	}
	return second, err
}

// byGram poses the reduction to the core. That starts dual feasible, so every iterate has a true bound.
func byGram(ctx context.Context, r *reduction, settings Settings) (*solution, error) {
	rows := r.gramOperator()
	found, err := sdpcore.Solve(ctx, r.problem(rows), sdpcore.Settings{
		Direction: settings.Direction, Tolerance: settings.Tolerance, Progress: settings.Progress,
		Error: func(x []*mat.Dense, y []float64) float64 {
			return r.accuracy(func(k int) (sum float64) { // aᵀXa, since all of K_V(X) would cost more
				for p, i := range rows[k].Index {
					for q, j := range rows[k].Index {
						sum += rows[k].Value[p] * rows[k].Value[q] * x[0].At(i, j)
					}
				}
				return sum
			}, r.bound(y))
		},
	})
	if err != nil {
		return nil, err
	}
	return solutionOf(r, found, basis.KV(linalg.Of(found.X[0]).Symmetric()), settings.Tolerance), nil
}

// solutionOf checks the core's multipliers, and judges its distances by the bound that they prove.
func solutionOf(r *reduction, found *sdpcore.Result, d mat.Symmetric, tolerance float64) *solution {
	s := &solution{method: InteriorPoint, iterations: found.Iterations, reason: found.Reason}
	if found.Status == sdpcore.PrimalInfeasible {
		s.ray = found.Y
		return s
	}
	s.distances, s.bound = r.distances(d), r.bound(r.feasible(found.Y))
	if s.accuracy = r.accuracy(r.entries(d), s.bound); s.accuracy > tolerance {
		s.reason = cmp.Or(s.reason, sdpcore.Stalled)
	}
	return s
}
