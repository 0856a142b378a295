package sdpcore

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// proof is the most that a ray may err. A loose tolerance must not loosen it.
const proof = 1e-9

// roundingShare is the part of a point's length that a sum of its cells leaves unknown.
const roundingShare = 0x1p-56

// primalProofError is ε when Y shows that any feasible X is 1/ε times larger than the equilibrated
// data suggest. It overwrites the scratch point.
func (e *embedding) primalProofError(scratch []float64) float64 {
	s, gain := e.scale, linalg.Dot(e.b, e.y)
	if !(gain > 0) {
		return math.Inf(1)
	}
	e.space.support.combine(scratch, 1, e.c, -1, e.dualResidual) // A(Y) + S
	return (e.dualNorm(scratch) + roundingShare*e.dualNorm(e.s)) * s.sizeB.largest / gain
}

// dualProofError is the same for what an X shows about Y, given its A*(X).
func (e *embedding) dualProofError(x, ax []float64) float64 {
	s, gain := e.scale, -e.space.support.dot(e.c, x)
	if !(gain > 0) {
		return math.Inf(1)
	}
	miss := s.normOfB(ax)
	if miss*s.need < far*gain { // else X is no proof, and its length is not worth a pass
		miss += roundingShare * s.norm(s.inverses, x)
	}
	return miss * s.need / gain
}

// sharpenRay replaces X by a ray that is a proof, if it can. Where every ray is singular, the
// iteration's H has the square of X's condition, and its rays stall near the root of the rounding.
// These are Gauss-Newton steps towards A*(X) = 0 on a factor of X, so they never leave the cone:
//
//	X ← T·X·Tᵀ,  T = I − F·A(u),  2·A*(sym(X·A(u)·F)) = A*(X)
//
// F is the identity of equilibrated units. A second-order block stays as it is.
func (n *newton) sharpenRay(ctx context.Context) bool {
	const steps = 100  // the error falls slowly and unevenly, since the solution is singular
	const lift = 1e-15 // share of X's length that keeps rounding from taking it out of the cone
	x, f, u, au, ax := n.step.x, n.step.s, n.step.y, n.correction.s, n.defect
	defer clear(au) // it leaves the support below
	copy(x, n.x)
	copy(ax, n.ax)
	n.setIdentity(f, n.scale.factors, 1)
	weightOf := func(b block) weight {
		switch b.cone.(type) {
		case *orthant:
			return weight{diagonal: floats.MulTo(b.of(au), b.of(x), b.of(f))}
		case *secondOrder:
			return weight{diagonal: make([]float64, b.rows)}
		}
		return weight{e: linalg.Shape(b.rows, b.cols, b.of(x)), f: linalg.Shape(b.rows, b.cols, b.of(f))}
	}
	own := &schur{schurMatrix: n.schur.schurMatrix, floors: n.schur.floors}
	for step := 0; step < steps && ctx.Err() == nil && own.factoriseWith(weightOf); step++ {
		floats.ScaleTo(u, 0.5, ax)
		own.solve(u)
		clear(au)
		n.space.apply(au, 1, u)
		for _, b := range n.space.blocks {
			b.congruence(b.of(x), b.of(f), b.of(au), b.of(n.correction.x))
		}
		linalg.Axpy(lift*n.scale.norm(n.scale.inverses, x), f, x)
		if n.space.adjoint(ax, x); n.dualProofError(x, ax) <= proof {
			copy(n.x, x)
			return true
		}
	}
	return false
}

// congruence replaces x by T·x·Tᵀ, where T = I − f·a and f is diagonal. It overwrites a and spare.
func (b *block) congruence(x, f, a, spare []float64) {
	switch b.cone.(type) {
	case *secondOrder:
	case *orthant:
		for i := range x {
			x[i] *= (1 - f[i]*a[i]) * (1 - f[i]*a[i])
		}
	default:
		n := b.rows
		t, whole, half := linalg.Shape(n, n, a), linalg.Shape(n, n, x), linalg.Shape(n, n, spare)
		for i := range n {
			floats.Scale(-f[i*n+i], t.Row(i))
			t.Add(i, i, 1)
		}
		linalg.Gemm(linalg.Plain, linalg.Plain, 1, t, whole, 0, half)
		linalg.GemmUpper(linalg.Plain, linalg.Transposed, 1, half, t, 0, whole)
		whole.MirrorUpper()
	}
}
