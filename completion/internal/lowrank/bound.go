package lowrank

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// shifted sets dst to y + t·u.
func (s *solver) shifted(dst []float64, t float64) []float64 {
	for k := range dst {
		dst[k] = s.Rows[k].admit(s.y[k] + t*s.u[k])
	}
	return dst
}

// The range of t. Below it, a shift is lost in rounding; above it, the numbers are no longer finite.
const leastShift, mostShift = 1e-17, 1e30

// prove finds t by bisection, keeps the bound if it is the best so far, and leaves the factor of L(y + t·u).
// It reports false if no shift serves.
func (s *solver) prove() bool {
	const stride, fine = 2.5, 1.2 // t seldom moves by more than one stride
	y := make([]float64, len(s.Rows))
	held := 0.0 // the shift whose factor is at hand
	holds := func(t float64) bool {
		if held = 0; s.slack.factorise(s.shifted(y, t)) {
			held = t
		}
		return held > 0
	}
	low, high := s.shift, s.shift
	if holds(high) {
		for low = high / stride; low > leastShift && holds(low); low /= stride {
			high = low
		}
	} else {
		for high = low * stride; !holds(high); high *= stride {
			if low = high; high > mostShift {
				return false
			}
		}
	}
	for high > fine*low {
		if middle := math.Sqrt(low * high); holds(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	// Held points pull without limit on a nearly singular Laplacian, so a larger shift may prove more.
	if s.HeldDim > 0 && holds(2*high) {
		s.offer(y)
	}
	if s.shift = max(high, leastShift*stride); held != s.shift && !holds(s.shift) {
		return false
	}
	s.offer(y)
	return true
}

// offer keeps the best multiple of y, whose Laplacian's factor is at hand, if that improves the bound.
func (s *solver) offer(y []float64) {
	least := s.leastEnergy(y)
	dual := func(multiple float64) float64 {
		sum := multiple * least
		for k := range y {
			sum += s.Rows[k].dual(multiple * y[k])
		}
		return sum
	}
	// The dual is concave and 0 at 0. For squares it is a parabola, and for the stress nearly one.
	multiple, bound, half := 1.0, dual(1), dual(0.5)
	if slope, bend := 4*half-bound, 4*half-2*bound; slope > 0 && slope < 2*bend {
		if peak := dual(slope / (2 * bend)); peak > bound {
			multiple, bound = slope/(2*bend), peak
		}
	}
	if bound > s.best.Bound {
		s.best.Bound = bound
		floats.ScaleTo(s.best.Y, multiple, y)
	}
}

// leastEnergy is the least Σ y·D over the free points' places. It is 0 unless the held points lie apart.
func (s *solver) leastEnergy(y []float64) float64 {
	if s.HeldDim == 0 {
		return 0
	}
	const rounds = 2 // the second removes the rounding of the first
	x := s.x.Resized(s.HeldDim)
	for range rounds {
		move := s.times(y, x)
		s.slack.solve(move)
		floats.Sub(x.Data, move.Data)
	}
	d := make([]float64, len(y))
	s.products(d, x, x)
	return linalg.Dot(y, d)
}
