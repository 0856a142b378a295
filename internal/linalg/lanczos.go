package linalg

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// LeastRelativeEigenvalue is the [LeastRitzValue] of U⁻ᵀDU⁻¹, for the symmetric D and the triangle U.
func LeastRelativeEigenvalue(d, u Matrix, tolerance float64) float64 {
	n := d.Rows
	if n == 2 {
		return leastOfTwo(d, u)
	}
	return LeastRitzValue(n, tolerance, func(dst, v []float64) {
		clear(dst)
		SubstituteBack(u, Shape(1, n, v))
		addSymmetric(d, v, dst)
		SubstituteForward(u, Shape(1, n, dst))
	})
}

// LeastRitzValue estimates the smallest eigenvalue of a symmetric matrix by Lanczos's method. Multiply sets dst
// to the matrix times v, and may spoil v. The estimate is the least Ritz value less its residual, so it is
// too low, by up to tolerance·max(1, |value|), unless the start all but misses the eigenvector.
func LeastRitzValue(n int, tolerance float64, multiply func(dst, v []float64)) float64 {
	const mostSteps, fewestSteps, stepsPerCheck = 80, 8, 4
	steps := min(n, mostSteps)
	scratch := Borrow((steps + 5) * n)
	defer scratch.Release()
	rows := Shape(steps+5, n, scratch.Data)
	t, along, v := tridiagonal{rows.Row(steps + 1), rows.Row(steps + 2)}, rows.Row(steps+3), rows.Row(steps+4)
	var random rand.PCG
	next := rows.Row(0)
	for i := range next {
		next[i] = float64(int64(random.Uint64()))
	}
	length := math.Sqrt(Dot(next, next))
	for k := 1; ; k++ {
		floats.Scale(1/length, next)
		copy(v, next)
		next = rows.Row(k)
		multiply(next, v)

		t.diagonal[k-1] = 0
		for range 2 { // Gram-Schmidt needs a second pass when the first cancels
			dotRows(along, -1, rows.View(0, 0, k, n), next)
			addRows(along, rows.View(0, 0, k, n), next)
			t.diagonal[k-1] -= along[k-1]
		}
		length = math.Sqrt(Dot(next, next))
		t.beside[k-1] = length
		over := k == steps || !(length > 1e-9*max(1, math.Abs(t.diagonal[0])))
		if over || k >= fewestSteps && k%stepsPerCheck == 0 {
			ritz := t.part(0, k).least(tolerance * tolerance / 4) // the eigenvector needs more digits than the answer
			residual := length * t.part(0, k).lastShare(ritz, along)
			if over || residual <= tolerance*max(1, math.Abs(ritz)) {
				return ritz - residual
			}
		}
	}
}

// leastOfTwo is the closed form for the order 2, of which some problems have thousands of blocks.
func leastOfTwo(d, u Matrix) float64 {
	slope := u.At(0, 1) / u.At(0, 0)
	beside := d.At(0, 1) - slope*d.At(0, 0)
	first, second := d.At(0, 0)/u.At(0, 0)/u.At(0, 0), (d.At(1, 1)-slope*(d.At(0, 1)+beside))/u.At(1, 1)/u.At(1, 1)
	return (first+second)/2 - math.Hypot((first-second)/2, beside/u.At(0, 0)/u.At(1, 1))
}

// lastShare is the last entry of the unit eigenvector for the least eigenvalue.
func (t tridiagonal) lastShare(least float64, ratios []float64) float64 {
	last, carried := len(t.diagonal)-1, 0.0
	for i, d := range t.diagonal[:last] {
		ratios[i] = t.beside[i] / max(d-least-carried, epsilon*t.beside[i])
		carried = ratios[i] * t.beside[i]
	}
	entry, squares := 1.0, 1.0
	for i := last - 1; i >= 0; i-- {
		entry *= ratios[i]
		squares += entry * entry
	}
	return 1 / math.Sqrt(squares)
}
