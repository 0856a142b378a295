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
}

// Copies is about how many matrices of P's size a solve holds.
const Copies = 20

// Solve stops at the tolerance, at a stall, or with the context. Progress may be nil.
func (p *Problem) Solve(ctx context.Context, tolerance float64, progress func(sdpcore.Iteration)) Solution {
	n := p.A.Rows
	r := &record{Problem: p, tolerance: tolerance, progress: progress, trial: linalg.New(n, n), least: math.Inf(1)}
	r.best = Solution{P: linalg.New(n, n), Iterations: -1}
	if p.Uniform() {
		p.project(ctx, r)
		return r.best
	}
	if !p.Centred && len(p.Equalities) == 0 {
		p, r.factors = p.balanced()
	}
	s := newSplitting(ctx, p, r)
	if r.best.Split = len(p.Equalities) == 0 && !s.run(); !r.best.Split {
		r.idle = 0
		s.augment(ctx, r)
	}
	return r.best
}

// FewRows reports whether an interior-point method with a Schur system of this order is likely to
// beat [Problem.Solve] on a matrix of order n.
func FewRows(order, n int) bool { return order <= max(1000, 12*n) && fits(order) }

// TooManyRows reports whether it would take too long even as a second try.
func TooManyRows(order, n int) bool { return order > max(4000, 12*n) || !fits(order) }

func fits(order int) bool { return memory.Check("", 1.5*float64(order)*float64(order)) == nil }
