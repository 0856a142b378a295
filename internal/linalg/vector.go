package linalg

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/parallel"
)

// threadedPass is the count of numbers from which a second thread pays in one pass over them.
const threadedPass = 1 << 16

// Norm is the Euclidean one.
func Norm(v []float64) float64 { return math.Sqrt(Dot(v, v)) }

// Largest is the size of the largest entry.
func Largest(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }

// Median reorders the values, and returns 0 if there are none.
func Median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// Combine sets dst = a·x + b·y + c·z. Any of the four may be the same vector.
func Combine(dst []float64, a float64, x []float64, b float64, y []float64, c float64, z []float64) {
	n := len(dst)
	if n < threadedPass {
		active.combine(dst, a, x[:n], b, y[:n], c, z[:n])
		return
	}
	parts := min(parallel.Workers(), 2*n/threadedPass)
	parallel.For(parts, func(task int) {
		first, end := task*n/parts, (task+1)*n/parts
		active.combine(dst[first:end], a, x[first:end], b, y[first:end], c, z[first:end])
	})
}

// dotRows sets dst = alpha·A·x.
func dotRows(dst []float64, alpha float64, a Matrix, x []float64) {
	i := 0
	for ; i+4 <= a.Rows; i += 4 {
		s0, s1, s2, s3 := active.dot4(a.Data[i*a.Stride:], a.Stride, x)
		*(*[4]float64)(dst[i:]) = [4]float64{alpha * s0, alpha * s1, alpha * s2, alpha * s3}
	}
	for ; i < a.Rows; i++ {
		dst[i] = alpha * Dot(x, a.Row(i))
	}
}

// addRows adds Aᵀ·factors to y.
func addRows(factors []float64, a Matrix, y []float64) {
	i := 0
	for ; i+4 <= a.Rows; i += 4 {
		active.axpy4(factors[i], factors[i+1], factors[i+2], factors[i+3], a.Data[i*a.Stride:], a.Stride, y)
	}
	for ; i < a.Rows; i++ {
		Axpy(factors[i], a.Row(i), y)
	}
}

// addSymmetric adds A·x to y, in one pass over A's upper triangle.
func addSymmetric(a Matrix, x, y []float64) {
	const threaded, bands = 400, 4
	n := a.Rows
	if n < threaded {
		addBand(a, 0, n, x, y)
		return
	}
	scratch := Borrow(bands * n)
	defer scratch.Release()
	sums := Shape(bands, n, scratch.Data)
	edge := func(band int) int { return n - int(float64(n)*math.Sqrt(1-float64(band)/bands)) } // for equal areas
	parallel.For(bands, func(band int) {
		clear(sums.Row(band))
		addBand(a, edge(band), edge(band+1), x, sums.Row(band))
	})
	addRows([]float64{1, 1, 1, 1}, sums, y)
}

// addBand is addSymmetric for some rows of the triangle.
func addBand(a Matrix, first, end int, x, y []float64) {
	i, kn := first, active
	for ; i+4 <= end && i+4 < a.Rows; i += 4 {
		u, v := (*[4]float64)(x[i:]), (*[4]float64)(y[i:])
		rows := a.Data[i*a.Stride+i:]
		var s0, s1, s2, s3 float64
		if kn.both4 != nil {
			s0, s1, s2, s3 = kn.both4(u[0], u[1], u[2], u[3], rows[4:], a.Stride, x[i+4:], y[i+4:])
		} else {
			s0, s1, s2, s3 = kn.dot4(rows[4:], a.Stride, x[i+4:])
			kn.axpy4(u[0], u[1], u[2], u[3], rows[4:], a.Stride, y[i+4:])
		}
		r0, r1, r2, r3 := (*[4]float64)(rows), (*[4]float64)(rows[a.Stride:]), (*[4]float64)(rows[2*a.Stride:]), (*[4]float64)(rows[3*a.Stride:])
		v[0] += s0 + r0[0]*u[0] + r0[1]*u[1] + r0[2]*u[2] + r0[3]*u[3]
		v[1] += s1 + r0[1]*u[0] + r1[1]*u[1] + r1[2]*u[2] + r1[3]*u[3]
		v[2] += s2 + r0[2]*u[0] + r1[2]*u[1] + r2[2]*u[2] + r2[3]*u[3]
		v[3] += s3 + r0[3]*u[0] + r1[3]*u[1] + r2[3]*u[2] + r3[3]*u[3]
	}
	for ; i < end; i++ {
		row := a.Row(i)[i:]
		y[i] += Dot(row, x[i:])
		Axpy(x[i], row[1:], y[i+1:])
	}
}
