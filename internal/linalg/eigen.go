package linalg

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"
)

const epsilon = 0x1p-52

// Eigen sets values to the eigenvalues of the symmetric A, largest first, and the rows of vectors
// to the unit eigenvectors. It spoils A, and reports false if A is not finite.
func Eigen(a Matrix, values []float64, vectors Matrix) bool {
	t := tridiagonalise(a)
	defer t.Release()
	t.basis(a, vectors)
	if !t.diagonalise(vectors) {
		return false
	}
	floats.ScaleTo(values, t.unit, t.diagonal)
	sort.Sort(eigenpairs{values, vectors})
	return true
}

// LeastEigenvalue returns the smallest eigenvalue of the symmetric A, or NaN if A is not finite.
// It spoils A.
func LeastEigenvalue(a Matrix) float64 {
	t := tridiagonalise(a)
	defer t.Release()
	radius := t.radius()
	low, high := -radius, radius
	for high-low > 2*epsilon*radius {
		if middle := (low + high) / 2; t.definiteAbove(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low * t.unit
}

// A tridiagonal is QᵀAQ/unit. Q's reflections I − scale·vvᵀ keep each v in a row of A.
type tridiagonal struct {
	*Buffer
	diagonal, beside, scale []float64
	unit                    float64
}

// tridiagonalise is Householder's reduction, on the rows of the upper triangle.
func tridiagonalise(a Matrix) tridiagonal {
	n := a.Rows
	scratch := Borrow(4 * n)
	part := func(i int) []float64 { return scratch.Data[i*n:][:n] }
	t := tridiagonal{Buffer: scratch, diagonal: part(0), beside: part(1), scale: part(2), unit: normalise(a)}
	for k := range n {
		v := a.Row(k)[k+1:]
		t.diagonal[k], t.beside[k], t.scale[k] = a.At(k, k), 0, 0
		length := math.Sqrt(Dot(v, v))
		if length < epsilon*epsilon {
			continue
		}
		t.beside[k] = -math.Copysign(length, v[0])
		v[0] -= t.beside[k]
		t.scale[k] = 1 / (length * math.Abs(v[0]))
		reflectBothSides(a.View(k+1, k+1, len(v), len(v)), t.scale[k], v, part(3)[:len(v)])
	}
	return t
}

// normalise divides A by a power of two near its largest entry, so that no square overflows.
func normalise(a Matrix) (unit float64) {
	largest := 0.0
	for i := range a.Rows {
		for _, v := range a.Row(i)[i:] {
			if v = math.Abs(v); v > largest {
				largest = v
			}
		}
	}
	_, exponent := math.Frexp(largest)
	if -100 < exponent && exponent < 100 && largest >= 0x1p-20 {
		return 1
	}
	unit = math.Ldexp(1, max(exponent-1, -1000))
	for i := range a.Rows {
		floats.Scale(1/unit, a.Row(i)[i:])
	}
	return unit
}

// reflectBothSides sets A = HAH for H = I − scale·vvᵀ, as the update A − vwᵀ − wvᵀ.
func reflectBothSides(a Matrix, scale float64, v, w []float64) {
	clear(w)
	for i := range v {
		row := a.Row(i)[i:]
		w[i] += Dot(row, v[i:])
		Axpy(v[i], row[1:], w[i+1:])
	}
	floats.Scale(scale, w)
	Axpy(-scale/2*Dot(v, w), v, w)
	for i := range v {
		row := a.Row(i)[i:]
		Axpy(-v[i], w[i:], row)
		Axpy(-w[i], v[i:], row)
	}
}

// basis sets q to Qᵀ.
func (t tridiagonal) basis(a, q Matrix) {
	q.SetIdentity()
	for k := a.Rows - 2; k >= 0; k-- {
		v := a.Row(k)[k+1:]
		for i := k + 1; i < a.Rows; i++ {
			row := q.Row(i)[k+1:]
			Axpy(-t.scale[k]*Dot(v, row), v, row)
		}
	}
}

// radius bounds the eigenvalues' size, by Gershgorin's discs.
func (t tridiagonal) radius() (radius float64) {
	before := 0.0
	for i, d := range t.diagonal {
		radius = max(radius, before+math.Abs(d)+math.Abs(t.beside[i]))
		before = math.Abs(t.beside[i])
	}
	return radius
}

// definiteAbove reports whether every eigenvalue exceeds shift, by the pivots of T − shift·I.
func (t tridiagonal) definiteAbove(shift float64) bool {
	carried := 0.0
	for i, d := range t.diagonal {
		pivot := d - shift - carried
		if pivot <= 0 {
			return false
		}
		carried = t.beside[i] * t.beside[i] / pivot
	}
	return true
}

// diagonalise is the implicit QR algorithm with Wilkinson's shift, rotating the rows of q.
func (t tridiagonal) diagonalise(q Matrix) bool {
	negligible := epsilon / 2 * t.radius()
	if math.IsNaN(negligible) || math.IsInf(negligible, 0) {
		return false
	}
	last := len(t.diagonal) - 1
	for sweeps := 30 * last; last > 0; {
		first := last
		for first > 0 && math.Abs(t.beside[first-1]) > negligible {
			first--
		}
		if first == last {
			last--
			continue
		}
		if sweeps--; sweeps < 0 {
			return false
		}
		t.chase(first, last, q)
	}
	return true
}

// chase does one shifted QR step on rows first to last, by chasing a bulge down the band.
func (t tridiagonal) chase(first, last int, q Matrix) {
	d, e := t.diagonal, t.beside
	half, corner := (d[last-1]-d[last])/2, e[last-1]
	shift := d[last] - corner*corner/(half+math.Copysign(math.Hypot(half, corner), half))
	x, bulge := d[first]-shift, e[first]
	for k := first; k < last; k++ {
		r, c, s := math.Sqrt(x*x+bulge*bulge), 1.0, 0.0
		if r > 0x1p-500 {
			c, s = x/r, -bulge/r
		}
		if k > first {
			e[k-1] = r
		}
		mixed := s*(d[k]-d[k+1]) + 2*c*e[k]
		d[k], d[k+1], e[k] = d[k]-s*mixed, d[k+1]+s*mixed, c*mixed-e[k]
		if k+1 < last {
			x, bulge = e[k], -s*e[k+1]
			e[k+1] *= c
		}
		active.rotate(q.Row(k), q.Row(k+1), c, s)
	}
}

type eigenpairs struct {
	values  []float64
	vectors Matrix
}

func (p eigenpairs) Len() int           { return len(p.values) }
func (p eigenpairs) Less(i, j int) bool { return p.values[i] > p.values[j] }
func (p eigenpairs) Swap(i, j int) {
	p.values[i], p.values[j] = p.values[j], p.values[i]
	// A quarter turn swaps the rows, and the sign that it flips does not matter.
	active.rotate(p.vectors.Row(i), p.vectors.Row(j), 0, 1)
}
