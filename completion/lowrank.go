package completion

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/lowrank"
	"github.com/edmc-go/edmc/sdpcore"
)

// lowRankProblem has the reduction's cost, squared, with the last point held.
func (r *reduction) lowRankProblem() *lowrank.Problem {
	kinds := [...]lowrank.Kind{near: lowrank.Square, equal: lowrank.Equal, atLeast: lowrank.AtLeast, atMost: lowrank.AtMost}
	p := &lowrank.Problem{Points: len(r.points), Free: len(r.points) - 1, Rows: make([]lowrank.Row, len(r.equations))}
	for k, e := range r.equations {
		p.Rows[k] = lowrank.Row{I: int32(e.I), J: int32(e.J), Kind: kinds[e.relation], Weight: r.h[k] * r.h[k], Target: e.Distance / r.unit}
	}
	return p
}

// byFactor takes Newton steps on a factor of the Gram matrix, for at most some work.
func byFactor(ctx context.Context, r *reduction, plan lowrank.Plan, budget float64, settings Settings) *solution {
	judge := func(it lowrank.Iterate) float64 {
		d, bound := func(k int) float64 { return it.D[k] }, math.Sqrt(it.Bound)
		misfit, violation := r.misfit(d)
		accuracy := r.accuracy(d, bound)
		if settings.Progress != nil {
			settings.Progress(sdpcore.Iteration{Number: it.Number, PrimalObjective: misfit, DualObjective: bound, PrimalResidual: violation, Error: accuracy, Step: it.Step})
		}
		switch {
		case r.contradicts(it.Y, it.Bound, settings.Tolerance):
			return 0
		case r.free == 0:
			return accuracy
		}
		// The accuracy is relative to the data. A loose tolerance would then accept a misfit with hardly any
		// bound, so the gap must also meet it relative to the misfit, unless the accuracy meets the default.
		relative := misfit / math.Sqrt(float64(r.free))
		if misfit > 0 {
			relative = min(relative, math.Abs(1-bound/misfit))
		}
		return max(accuracy, min(relative, accuracy*settings.Tolerance/defaultTolerance))
	}
	found := plan.Solve(ctx, r.roughLayout(ctx, budget), lowrank.Criteria{Error: judge, Tolerance: settings.Tolerance, Budget: budget})
	s := &solution{method: LowRank, iterations: found.Iterations}
	if r.contradicts(found.Y, found.Bound, settings.Tolerance) {
		s.ray = floats.ScaleTo(found.Y, -1, found.Y)
		return s
	}
	if r.free > 0 {
		s.bound, s.multipliers = math.Sqrt(found.Bound), found.Y
	}
	s.points, s.accuracy = found.X, r.accuracy(func(k int) float64 { return found.D[k] }, s.bound)
	floats.Scale(math.Sqrt(r.unit), s.points.Data)
	if !(s.accuracy <= settings.Tolerance) {
		if s.reason = sdpcore.Stalled; ctx.Err() != nil {
			s.reason = sdpcore.Cancelled
		}
	}
	return s
}

// contradicts reports whether there are only constraints, and the bound of y proves that some must miss by more than the tolerance.
func (r *reduction) contradicts(y []float64, bound, tolerance float64) bool {
	if r.free > 0 {
		return false
	}
	size := 0.0
	for k, target := range r.target {
		size += math.Abs(y[k]) * max(1, target)
	}
	return bound > max(tolerance, defaultTolerance)*size
}

// refute returns a ray if a stalled solution misses some constraints because they contradict each other. Without
// the other pairs they mostly fall into small groups, which are quick to solve.
func (r *reduction) refute(ctx context.Context, s *solution, tolerance float64) []float64 {
	_, violation := r.misfit(r.scaled(s))
	if r.free == 0 || violation <= tolerance {
		return nil
	}
	var constraints []equation
	for k, e := range r.equations {
		if e.source = k; e.Fixed() {
			constraints = append(constraints, e)
		}
	}
	for _, group := range reduce(len(r.points), componentsOf(len(r.points), constraints), constraints) {
		if found, err := solve(ctx, group, Settings{Tolerance: tolerance}); err == nil && found.ray != nil {
			ray := make([]float64, len(r.equations))
			for k, e := range group.equations {
				ray[e.source] = found.ray[k]
			}
			return ray
		}
	}
	return nil
}
