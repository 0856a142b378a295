package nearest

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A projection is the dual of a problem with uniform weights (Qi and Sun, 2006). With the fixed
// entries among the rows of K, and M = A + K*(y), it is
//
//	θ(y) = ½‖P‖² − ⟨b, y⟩,  where  P = M + Λ  and  Λ = Π(C(−M)).
type projection struct {
	*face
	a               linalg.Matrix
	rows            []Equality
	p, lambda, work linalg.Matrix
}

// solveUniform solves a problem with uniform weights, by semismooth Newton steps on its dual.
func solveUniform(ctx context.Context, p *Problem, r *record) {
	const mostSteps = 100
	n := p.A.Rows
	f := &projection{newFace(ctx, p), p.A, slices.Concat(p.Equalities, p.Entries(IsFixed)), linalg.New(n, n), linalg.New(n, n), linalg.New(n, n)}
	r.weight = floats.Min(p.Weight.Data)
	dual := newNewton(f, make([]float64, len(f.rows)))
	for step := 0; r.add(f.p, f.lambda, dual.x, 0) && step < mostSteps; step++ {
		if !dual.advance(ctx, min(0.05, max(linalg.Largest(dual.gradient), 0.1*r.tolerance/linalg.Norm(dual.gradient)))) {
			return
		}
	}
}

func (f *projection) moveTo(y, gradient []float64) float64 {
	f.p.Copy(f.a)
	addAdjoint(f.p, 1, f.rows, y)
	if floats.ScaleTo(f.lambda.Data, -1, f.p.Data); !f.project(f.lambda) {
		return math.Inf(1)
	}
	floats.Add(f.p.Data, f.lambda.Data)
	value := linalg.Dot(f.p.Data, f.p.Data) / 2
	for k := range f.rows {
		gradient[k] = f.rows[k].At(f.p) - f.rows[k].Value
		value -= f.rows[k].Value * y[k]
	}
	return value
}

// damping keeps a singular Hessian from giving an endless step.
const damping = 1e-10

func (f *projection) curve(dst, v []float64) {
	clear(f.work.Data)
	addAdjoint(f.work, 1, f.rows, v)
	for k := range f.rows {
		dst[k] = f.rows[k].At(f.work) + damping*v[k]
	}
	f.differentiate(f.work)
	for k := range f.rows {
		dst[k] -= f.rows[k].At(f.work)
	}
}

func (f *projection) preconditioner() func(dst, v []float64) {
	f.diagonal(f.work)
	diagonal := make([]float64, len(f.rows))
	for k, row := range f.rows {
		var sum, squares float64
		for _, t := range row.Terms {
			sum, squares = sum+t.Value*t.Value*(1-f.work.At(t.I, t.J)), squares+t.Value*t.Value
		}
		if diagonal[k] = 1; sum > 0 {
			diagonal[k] = max(sum/squares, 1e-8)
		}
	}
	return func(dst, v []float64) { floats.DivTo(dst, v, diagonal) }
}
