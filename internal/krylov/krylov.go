package krylov

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
)

// CG is the method of preconditioned conjugate gradients, for a positive semidefinite M.
type CG struct {
	// Multiply sets dst to M·v, and Precondition to about M⁻¹v.
	Multiply, Precondition func(dst, v []float64)

	direction, image []float64
}

// Solve improves x and keeps its residual r = b − M·x up to date. It returns its count of steps, which
// it takes while goOn returns true for that count and for r's squared length in the preconditioner's norm.
func (c *CG) Solve(x, r []float64, goOn func(steps int, squared float64) bool) (steps int) {
	const longest = 1e12 // step; along a longer one M is flat, and r is rounding
	if len(c.direction) != len(x) {
		c.direction, c.image = make([]float64, len(x)), make([]float64, len(x))
	}
	clear(c.direction)
	for before := 1.0; ; steps++ {
		c.Precondition(c.image, r)
		squared := linalg.Dot(r, c.image)
		if !goOn(steps, squared) {
			return steps
		}
		floats.AddScaledTo(c.direction, c.image, squared/before, c.direction)
		c.Multiply(c.image, c.direction)
		alpha := squared / linalg.Dot(c.direction, c.image)
		if before = squared; !(alpha > 0 && alpha < longest) {
			return steps
		}
		linalg.Axpy(alpha, c.direction, x)
		linalg.Axpy(-alpha, c.image, r)
	}
}

// GMRES is Saad and Schultz's method for M·z = b, without restarts. It stops at a relative residual,
// after so many products, or when the memory allows no more.
func GMRES(multiply func(dst, z []float64), b []float64, tolerance float64, most int) []float64 {
	var basis, columns [][]float64 // the columns are R's
	var cos, sin []float64
	next, length := slices.Clone(b), linalg.Norm(b)
	residuals := []float64{length}
	for k := 0; k < most && math.Abs(residuals[k]) > tolerance*linalg.Norm(b) && memory.Check("", 2*float64(k*len(b))) == nil; k++ {
		floats.Scale(1/length, next)
		basis, next = append(basis, next), make([]float64, len(b))
		multiply(next, basis[k])
		column := make([]float64, k+1)
		for i, v := range basis {
			column[i] = linalg.Dot(v, next)
			linalg.Axpy(-column[i], v, next)
		}
		for i := range k {
			column[i], column[i+1] = cos[i]*column[i]+sin[i]*column[i+1], cos[i]*column[i+1]-sin[i]*column[i]
		}
		length = linalg.Norm(next)
		pivot := math.Hypot(column[k], length)
		cos, sin = append(cos, column[k]/pivot), append(sin, length/pivot)
		column[k], columns = pivot, append(columns, column)
		residuals = append(residuals[:k], cos[k]*residuals[k], -sin[k]*residuals[k])
	}
	z := make([]float64, len(b))
	for k, column := range slices.Backward(columns) {
		share := residuals[k] / column[k]
		linalg.Axpy(-share, column[:k], residuals)
		linalg.Axpy(share, basis[k], z)
	}
	return z
}
