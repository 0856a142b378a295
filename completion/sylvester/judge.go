package sylvester

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// A split is a point of each set, with its price. The bounds come first.
type split struct{ points, prices [2]linalg.Matrix }

func (e equation) newSplit() split {
	return split{[2]linalg.Matrix{e.square(), e.square()}, [2]linalg.Matrix{e.square(), e.square()}}
}

// A judge measures the iterates of any method, keeps the best, and says when to stop.
type judge struct {
	equation
	*limits
	Settings
	ctx context.Context

	pull, x, slope linalg.Matrix // pull is −∇F(0); the others are scratch
	// stiffness is the mean of F's curvature, which turns a gradient into a length.
	stiffness float64

	// Of the last iterate: the relative miss of ∇F = M + N, and the size of X.
	unbalanced, length float64

	best          Result
	bestX         linalg.Matrix
	bestPrices    [2]linalg.Matrix
	record        float64
	recordIsFrom  int
	inner, rounds int
}

func newJudge(ctx context.Context, e equation, l *limits, settings Settings) *judge {
	j := &judge{equation: e, limits: l, Settings: settings, ctx: ctx, pull: e.square(), x: e.square(), slope: e.square(), bestX: e.square(), record: math.Inf(1)}
	j.bestPrices = [2]linalg.Matrix{e.square(), e.square()}
	e.gradient(j.pull, j.x)
	floats.Scale(-1, j.pull.Data)
	j.stiffness = (linalg.Dot(e.a.Data, e.a.Data) + linalg.Dot(e.b.Data, e.b.Data)) / float64(e.a.Rows)
	return j
}

// goOn scores a split, and reports whether to take another step. A method that is not settled takes it anyway.
func (j *judge) goOn(s split, settled bool) bool {
	const patience, progress = 300, 0.9
	j.clip(j.x, s.points[1])
	objective := j.gradient(j.slope, j.x)
	force := max(linalg.Norm(j.pull.Data), linalg.Norm(j.slope.Data), 1e-6*j.stiffness*linalg.Norm(j.x.Data), math.SmallestNonzeroFloat64)
	linalg.Combine(j.slope.Data, 1, j.slope.Data, -1, s.prices[0].Data, -1, s.prices[1].Data)
	j.slope.Symmetrise()
	length := max(linalg.Norm(j.x.Data), 1e-3*force/cmp.Or(j.stiffness, 1), math.SmallestNonzeroFloat64)
	j.unbalanced, j.length = linalg.Norm(j.slope.Data)/force, length
	accuracy := max(j.unbalanced, floats.Distance(s.points[0].Data, s.points[1].Data, 2)/length)
	if j.Progress != nil {
		j.Progress(sdpcore.Iteration{Number: j.rounds, PrimalObjective: objective, Error: accuracy})
	}
	if j.rounds++; j.rounds == 1 || accuracy < j.best.Accuracy {
		j.best.Objective, j.best.Accuracy = objective, accuracy
		j.bestX.Copy(j.x)
		j.bestPrices[0].Copy(s.prices[0])
		j.bestPrices[1].Copy(s.prices[1])
	}
	if accuracy < progress*j.record {
		j.record, j.recordIsFrom = accuracy, j.rounds
	}
	switch {
	case j.ctx.Err() != nil:
		j.best.Reason = sdpcore.Cancelled
	case j.rounds == mostIterations:
		j.best.Reason = sdpcore.IterationLimit
	case math.IsNaN(accuracy) || j.rounds > j.recordIsFrom+patience:
		j.best.Reason = sdpcore.Stalled
	}
	return j.best.Reason == "" && !(settled && accuracy <= j.Tolerance)
}

func (j *judge) result() *Result {
	r := j.best
	if r.Accuracy <= j.Tolerance {
		r.Status, r.Reason = sdpcore.Solved, ""
	}
	j.bestPrices[0].Symmetrise()
	j.bestPrices[1].Symmetrise()
	r.X, r.BoundPrice, r.FloorPrice = j.bestX.Symmetric(), j.bestPrices[0].Symmetric(), j.bestPrices[1].Symmetric()
	r.Iterations, r.InnerIterations = j.rounds, j.inner
	return &r
}

// project sets one set's point and price from its v, which it may symmetrise.
func (j *judge) project(s split, set int, v linalg.Matrix, alpha float64) {
	price := s.prices[set]
	if price.Copy(v); set == 0 {
		j.clip(s.points[0], v)
	} else {
		j.raise(s.points[1], v)
	}
	linalg.Combine(price.Data, alpha, s.points[set].Data, -alpha, price.Data, 0, price.Data)
}
