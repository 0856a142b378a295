package nearest

import (
	"context"
	"math"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/sdpcore"
)

// A Solution is the best matrix that a method found. It lies in the cone, and has its fixed diagonal.
type Solution struct {
	P linalg.Matrix
	Score
	Iterations int
	// Split says that ADMM alone found it, and not Newton's method.
	Split bool
	// G, for a centred problem with a positive Bound, is the Laplacian that proves it.
	G linalg.Matrix
}

// Copies is about how many matrices of P's size a solve holds.
const Copies = 20

// Solve stops at the tolerance, at a stall, or with the context. Progress may be nil.
func Solve(ctx context.Context, p *Problem, tolerance float64, progress func(sdpcore.Iteration)) Solution {
	n, p := p.A.Rows, new(*p)
	p.null = nullSpace(p)
	r := &record{Problem: p, tolerance: tolerance, progress: progress, weight: 1, trial: linalg.New(n, n), least: math.Inf(1)}
	r.best = Solution{P: linalg.New(n, n), Iterations: -1}
	if p.Uniform() {
		solveUniform(ctx, p, r)
		return r.result(ctx)
	}
	if !p.Centred && len(p.Equalities) == 0 {
		p, r.factors = balanced(p)
	}
	s := newSplitting(ctx, p, r)
	if r.best.Split = len(p.Equalities) == 0 && !s.run(); !r.best.Split {
		r.idle = 0
		s.augment(ctx, r)
	}
	return r.result(ctx)
}

// FewRows reports whether an interior-point method with a Schur system of this order is likely to
// beat [Solve] on a matrix of order n.
func FewRows(order, n int) bool { return order <= max(1000, 12*n) && fits(order) }

// TooManyRows reports whether it would take too long even as a second try.
func TooManyRows(order, n int) bool { return order > max(4000, 12*n) || !fits(order) }

func fits(order int) bool { return memory.Check("", 1.5*float64(order)*float64(order)) == nil }

// A record keeps the best matrix and the best bound.
type record struct {
	*Problem
	tolerance float64
	progress  func(sdpcore.Iteration)
	// factors, if not nil, undo the scaling of the iterates.
	factors []float64
	// weight multiplies the multipliers of a method that takes all weights as 1.
	weight float64

	// lambda, for a centred problem, is that of the best bound.
	lambda linalg.Matrix

	trial linalg.Matrix
	best  Solution
	least float64 // its error
	idle  int
}

// add judges an iterate that has this much of a residual besides, and reports whether to go on.
func (r *record) add(m, lambda linalg.Matrix, y []float64, residual float64) bool {
	const patience, progress = 10, 0.9
	if r.trial.Copy(m); r.factors != nil {
		scaleBoth(r.trial, r.factors)
		lambda = scaleBoth(lambda.Clone(), reciprocals(r.factors))
	}
	rowError := r.rowError(r.trial, lambda, y, r.weight)
	score := r.Judge(r.trial, lambda, y)
	if r.Centred && score.Bound > r.best.Bound {
		if r.lambda.Rows == 0 {
			r.lambda = linalg.New(m.Rows, m.Rows)
		}
		r.lambda.Copy(lambda)
	}
	score.Bound, score.RowError = max(score.Bound, r.best.Bound), rowError
	now := max(r.Accuracy(score), residual, rowError)
	if r.idle++; now < progress*r.least {
		r.idle = 0
	}
	if r.best.Bound = score.Bound; now < r.least || math.IsInf(r.least, 1) {
		r.best.P, r.trial, r.best.Score, r.least = r.trial, r.best.P, score, now
	}
	r.tell(sdpcore.Iteration{PrimalObjective: score.Misfit, DualObjective: score.Bound, PrimalResidual: max(score.Violation, residual), Error: now})
	return now > r.tolerance && r.idle < patience
}

// result is the best matrix. Once the context has ended, the fast eigensolver stands in for Jacobi's
// rotations, and nothing is known of the small rows.
func (r *record) result(ctx context.Context) Solution {
	if ctx.Err() != nil && r.spans(steepRatio) {
		r.best.RowError = max(r.best.RowError, 1)
	}
	if r.lambda.Rows > 0 {
		r.best.G = r.trial
		r.setG(r.best.G, r.lambda, nil)
	}
	return r.best
}

// pass counts an iterate that is not worth judging.
func (r *record) pass(residual float64) {
	r.tell(sdpcore.Iteration{PrimalObjective: math.NaN(), DualObjective: math.NaN(), PrimalResidual: residual, Error: residual})
}

func (r *record) tell(it sdpcore.Iteration) {
	if r.best.Iterations++; r.progress != nil {
		it.Number, it.Step = r.best.Iterations, 1
		r.progress(it)
	}
}
