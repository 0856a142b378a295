package linalg

import "math"

// A tridiagonal is a symmetric matrix with beside[i] at (i, i+1). The last of beside is not used.
type tridiagonal struct{ diagonal, beside []float64 }

func (t tridiagonal) part(first, end int) tridiagonal {
	return tridiagonal{t.diagonal[first:end], t.beside[first:end]}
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

// least returns the smallest eigenvalue, from below and to within the margin or rounding, by bisection.
func (t tridiagonal) least(margin float64) float64 {
	radius := t.radius()
	low, high := -radius, radius
	for high-low > max(margin, 2*epsilon*radius) {
		if middle := (low + high) / 2; t.definiteAbove(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// diagonalise is the implicit QR algorithm with Wilkinson's shift, rotating the rows of q.
func (t tridiagonal) diagonalise(q Matrix, negligible float64) bool {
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
