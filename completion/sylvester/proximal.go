package sylvester

import (
	"cmp"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/krylov"
	"github.com/edmc-go/edmc/internal/linalg"
)

// proximal minimises F(X) + shift/2·‖X‖² − ⟨aim, X⟩ over symmetric X, by conjugate gradients from the
// last answer. It works in the eigenbasis of AᵀA + BBᵀ, where all of the Hessian but its cross terms
// is diagonal, and so a cheap preconditioner.
type proximal struct {
	equation // in that basis
	q        linalg.Matrix
	values   []float64

	pull, x, curved, residual linalg.Matrix // curved is F's Hessian times x
	cg                        krylov.CG
}

func newProximal(j *judge) *proximal {
	n := j.c.Rows
	p := &proximal{
		equation: equation{j.a.Clone(), j.b.Clone(), j.c, j.spare}, q: j.square(), values: make([]float64, n),
		pull: j.pull.Clone(), x: j.square(), curved: j.square(), residual: j.square(),
	}
	linalg.Syrk(linalg.Transposed, 1, j.a, 0, p.residual)
	linalg.Syrk(linalg.Plain, 1, j.b, 1, p.residual)
	if !linalg.Eigen(p.residual, p.values, p.q) { // any basis gives the same answer, if more slowly
		p.q.SetIdentity()
		floats.AddConst(1, floats.ScaleTo(p.values, 0, p.q.Row(0)))
	}
	for _, m := range []linalg.Matrix{p.a, p.b, p.pull} {
		p.turn(linalg.Plain, m, m)
	}
	return p
}

// turn takes m into the basis, or if transposed back out of it.
func (p *proximal) turn(op linalg.Op, dst, m linalg.Matrix) {
	linalg.Gemm(op, linalg.Plain, 1, p.q, m, 0, p.spare)
	linalg.Gemm(linalg.Plain, !op, 1, p.spare, p.q, 0, dst)
}

// solve cuts the residual that the last answer leaves by a fixed factor, and returns its count of steps.
func (p *proximal) solve(dst, aim linalg.Matrix, shift float64) (steps int) {
	const fall, mostSteps, ridge = 0.03, 200, 1e-14
	n, r := p.x.Rows, p.residual.Data
	p.cg.Multiply = func(dst, v []float64) {
		p.curve(linalg.Shape(n, n, dst), linalg.Shape(n, n, v))
		linalg.Axpy(shift, v, dst)
	}
	p.cg.Precondition = func(dst, v []float64) {
		for i, gi := range p.values {
			for j, gj := range p.values {
				dst[i*n+j] = v[i*n+j] / ((gi+gj)/2 + shift + ridge*p.values[0])
			}
		}
	}
	p.turn(linalg.Plain, p.residual, aim)
	linalg.Combine(r, 1, r, 1, p.pull.Data, -1, p.curved.Data)
	linalg.Axpy(-shift, p.x.Data, r)
	p.residual.Symmetrise()
	// The steps keep curved + shift·x + r constant, which gives the new curved without a product.
	linalg.Combine(p.curved.Data, 1, p.curved.Data, shift, p.x.Data, 1, r)
	first := 0.0
	steps = p.cg.Solve(p.x.Data, r, func(steps int, squared float64) bool {
		first = cmp.Or(first, squared)
		return steps < mostSteps && squared > fall*fall*first
	})
	linalg.Combine(p.curved.Data, 1, p.curved.Data, -shift, p.x.Data, -1, r)
	p.turn(linalg.Transposed, dst, p.x)
	dst.Symmetrise()
	return steps
}
