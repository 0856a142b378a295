package completion

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/lowrank"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/sdpcore"
)

// A solution is a component's answer. Its bound and alpha are in the reduction's units.
type solution struct {
	// A method gives either the squared distances, or points that have them.
	distances       *mat.SymDense
	points          linalg.Matrix
	bound, accuracy float64
	// multipliers, unless nil, are weights of the scaled squared distances. Their best multiple proves the bound.
	multipliers []float64
	// reason is empty if the tolerance was met.
	reason     sdpcore.Reason
	method     Method
	iterations int
	// ray, if not nil, has a multiplier for each equation, and proves that there is no answer.
	ray []float64

	alpha    float64
	diverges bool
}

// solve takes the cheapest method that applies, and another if that one stalls.
func solve(ctx context.Context, r *reduction, settings Settings) (*solution, error) {
	if ctx.Err() != nil && r.wholeWork() > quickWork { // even a first iterate would take long, so all points coincide
		s := &solution{method: LowRank, points: linalg.New(len(r.points), 1), reason: sdpcore.Cancelled}
		s.accuracy = r.accuracy(r.scaled(s), 0)
		return s, nil
	}
	if settings.Sphere {
		return bySphere(ctx, r, settings)
	}
	if settings.Direction != sdpcore.NT {
		return byGram(ctx, r, settings)
	}
	if s := byCliques(r, settings.Tolerance); s != nil {
		return s, nil
	}
	work := r.wholeWork()
	if work > quickWork && work > lowrank.LeastWork(len(r.points), len(r.equations)) {
		if plan := lowrank.Analyse(r.lowRankProblem()); plan.Work() < work && plan.CheckMemory() == nil {
			return byFactorFirst(ctx, r, plan, work, settings)
		}
	}
	return byWhole(ctx, r, settings)
}

// quickWork takes a few hundredths of a second. No method gains much on that, and the core is the surest.
const quickWork = 2e9

// dense reports whether there are more equations than a Schur system should have.
func (r *reduction) dense() bool { return len(r.equations) > max(2000, 16*len(r.points)) }

// wholeWork is about how many operations [byWhole] takes, and infinite if the memory would not hold it.
func (r *reduction) wholeWork() float64 {
	// Iterations are those that noisy networks take. An eigendecomposition has the time of 12·n³ operations.
	const coreIterations, eigenIterations, eigen = 14, 500, 12
	n, m := float64(len(r.points)), float64(len(r.equations))
	switch {
	case r.dense() && r.takesMatrices():
		return eigenIterations * eigen * n * n * n
	case memory.Check("", 1.5*m*m) == nil:
		return coreIterations * (m*m*m/3 + 2*eigen*n*n*n)
	}
	return math.Inf(1)
}

// byFactorFirst gives the low-rank method as much work as the others would take.
func byFactorFirst(ctx context.Context, r *reduction, plan lowrank.Plan, work float64, settings Settings) (*solution, error) {
	s := byFactor(ctx, r, plan, work, settings)
	if s.reason != sdpcore.Stalled {
		return s, nil
	}
	if s.ray = r.refute(ctx, s, settings.Tolerance); s.ray != nil {
		return s, nil
	}
	return secondTry(ctx, s, func() (*solution, error) { return byWhole(ctx, r, settings) })
}

// byWhole takes a method that holds the whole Gram matrix.
func byWhole(ctx context.Context, r *reduction, settings Settings) (*solution, error) {
	if !r.dense() {
		return byGram(ctx, r, settings)
	}
	whole := asMatrices(r)
	if whole == nil {
		return byGram(ctx, r, settings)
	}
	s := byNewton(ctx, r, whole, settings)
	const goodEnough = 1e-6
	if s.reason != sdpcore.Stalled || s.accuracy <= goodEnough {
		return s, nil
	}
	// Only the core can prove that fixed entries contradict each other.
	return secondTry(ctx, s, func() (*solution, error) { return byGram(ctx, r, settings) })
}

// secondTry returns another method's solution, unless the memory is too small for it or the first is better.
func secondTry(ctx context.Context, first *solution, method func() (*solution, error)) (*solution, error) {
	second, err := method()
	if _, tooLarge := errors.AsType[*sdpcore.MemoryError](err); tooLarge || err == nil && second.ray == nil && second.accuracy > first.accuracy {
		if ctx.Err() != nil {
			first.reason = sdpcore.Cancelled
		}
		return first, nil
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
	y := r.feasible(found.Y)
	s.distances, s.bound = r.distances(d), r.bound(y)
	for k, h := range r.h {
		s.multipliers = append(s.multipliers, -h*y[k])
	}
	if s.accuracy = r.accuracy(r.entries(d), s.bound); s.accuracy > tolerance {
		s.reason = cmp.Or(s.reason, sdpcore.Stalled)
	}
	return s
}
