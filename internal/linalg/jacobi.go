package linalg

import (
	"context"
	"math"
	"slices"
)

// Jacobi is [Eigen] by cyclic Jacobi rotations. It is many times slower, but its rounding errors in
// each row are relative to that row's own size (Demmel and Veselić, 1992). A must have both triangles.
// It reports false if A is not finite, or if the context ends first.
func Jacobi(ctx context.Context, a Matrix, values []float64, vectors Matrix) bool {
	const mostSweeps = 60 // convergence is quadratic, and takes about 10
	n, q := a.Rows, New(a.Rows, a.Rows)
	q.SetIdentity()
	for sweep, rotated := 0, true; rotated; sweep++ {
		rotated = false
		for i := range n {
			if sweep == mostSweeps || ctx.Err() != nil || !(Largest(a.Row(i)) <= math.MaxFloat64) {
				return false
			}
			for j := i + 1; j < n; j++ {
				if !(math.Abs(a.At(i, j)) <= epsilon*math.Sqrt(math.Abs(a.At(i, i)))*math.Sqrt(math.Abs(a.At(j, j)))) {
					annihilate(a, q, i, j)
					rotated = true
				}
			}
		}
	}
	for i := range n {
		values[i] = a.At(i, i)
	}
	order := ascending(values)
	slices.Reverse(order)
	for k, i := range order {
		values[k] = a.At(i, i)
		copy(vectors.Row(k), q.Row(i))
	}
	return true
}

// annihilate rotates A's rows and columns i and j, and q's rows, so that A[i][j] becomes 0.
func annihilate(a, q Matrix, i, j int) {
	own, other, between := a.At(i, i), a.At(j, j), a.At(i, j)
	half := (other - own) / 2
	t := between / (half + math.Copysign(math.Hypot(half, between), half))
	c := 1 / math.Sqrt(1+t*t)
	x, y := a.Row(i), a.Row(j)
	active.rotate(x, y, c, t*c)
	active.rotate(q.Row(i), q.Row(j), c, t*c)
	x[i], x[j], y[i], y[j] = own-t*between, 0, 0, other+t*between
	for k := range x {
		a.Set(k, i, x[k])
		a.Set(k, j, y[k])
	}
}
