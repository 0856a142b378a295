package linalg

import (
	"context"
	"math"
	"slices"
)

// Jacobi is [Eigen] by Jacobi's rotations. It is many times slower, but its rounding errors in each
// row are relative to that row's own size (Demmel and Veselić, 1992). A must have both triangles.
// It reports false if A is not finite, or if the context ends first.
func Jacobi(ctx context.Context, a Matrix, values []float64, vectors Matrix) bool {
	// A sweep rotates only entries near the largest. Otherwise a large row with a small diagonal
	// entry would be mixed into the small rows.
	const share, mostSweeps = 1.0 / 16, 2000
	n, q := a.Rows, New(a.Rows, a.Rows)
	q.SetIdentity()
	for sweep := 0; ; sweep++ {
		largest := 0.0
		for i := range n {
			for j := i + 1; j < n; j++ {
				largest = max(largest, coupling(a, i, j))
			}
			largest += 0 * a.At(i, i) // is NaN unless that is finite
		}
		if largest == 0 {
			break
		}
		for i := range n {
			if !(largest <= math.MaxFloat64) || sweep == mostSweeps || ctx.Err() != nil {
				return false
			}
			for j := i + 1; j < n; j++ {
				if coupling(a, i, j) > share*largest {
					annihilate(a, q, i, j)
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

// coupling is |A[i][j]|, or 0 if that is rounding beside its two diagonal entries.
func coupling(a Matrix, i, j int) float64 {
	size := math.Abs(a.At(i, j))
	if size <= epsilon*math.Sqrt(math.Abs(a.At(i, i)))*math.Sqrt(math.Abs(a.At(j, j))) {
		return 0
	}
	return size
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
