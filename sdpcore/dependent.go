package sdpcore

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// dropDependentRows leaves empty rows of A*, and those that earlier ones imply, out of every Schur
// system, so that their Y stays 0. At the start H is the rows' Gram matrix, and shows them by its
// pivots. If B contradicts such a row, it returns a Y with A(Y) = 0 and ⟨B, Y⟩ = 1.
// Lengths are in the norm of W, which does not depend on the units.
func (n *newton) dropDependentRows(tolerance float64) (ray []float64) {
	const suspect, rounding = 1e-11, 1e-13
	m := len(n.b)
	floors, probe := make([]float64, m), make([]float64, m)
	rowNorm, sizeX := make([]float64, m), 0.0 // no feasible X is smaller
	for k, own := range n.schur.assemble(block.weight) {
		floors[k], rowNorm[k] = suspect*own, cmp.Or(math.Sqrt(own), n.scale.inverses[k])
		sizeX = max(sizeX, math.Abs(n.b[k])/rowNorm[k])
	}
	if !n.schur.cholesky(make([]float64, m), floors) {
		return nil
	}
	for k, pivot := range n.schur.pivots() {
		if floors[k] = math.Inf(-1); math.IsInf(pivot, 1) {
			floors[k], probe[k] = math.Inf(1), (2+math.Sin(float64(k)))/rowNorm[k]
		}
	}
	if n.schur.fresh = linalg.Largest(probe) == 0; n.schur.fresh {
		return nil
	}
	// H squares the angles between the rows, so only A itself can tell dependent from nearly so.
	if miss := n.annul(probe); !(miss <= rounding*linalg.Norm(floats.MulTo(n.defect, probe, rowNorm))) {
		return nil
	}
	n.schur.floors, n.schur.fresh = floors, true

	ray = make([]float64, m) // starts as what the other rows leave of B
	copy(n.uP, n.b)
	n.schur.solve(n.uP)
	n.multiply(ray, n.uP)
	floats.SubTo(ray, n.b, ray)
	if n.worst(n.primalError(ray)) <= tolerance {
		return nil
	}
	for k, size := range rowNorm { // else the rounding of a large row would drown the others
		ray[k] /= size * size
	}
	miss := n.annul(ray)
	if gain := linalg.Dot(n.b, ray); gain > tolerance*sizeX*linalg.Norm(floats.MulTo(n.defect, ray, rowNorm)) && miss*sizeX <= proof*gain {
		floats.Scale(1/gain, ray)
		return ray
	}
	return nil
}

// annul changes y in the rows that are kept, so that A(y) vanishes if it can, and returns ‖A(y)‖.
func (n *newton) annul(y []float64) float64 {
	for range 3 {
		n.multiply(n.uP, y)
		n.schur.solve(n.uP)
		floats.Sub(y, n.uP)
	}
	n.multiply(n.uP, y)
	return math.Sqrt(math.Abs(linalg.Dot(n.correction.s, n.correction.x)))
}

// multiply sets dst = H·y from H's definition, and leaves A(y) and W(A(y)) in the correction.
func (n *newton) multiply(dst, y []float64) {
	c := &n.correction
	clear(c.s)
	n.space.apply(c.s, 1, y)
	n.space.weigh(c.x, c.s)
	n.space.adjoint(dst, c.x)
}
