package factor

import (
	"math"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Bound is an interval for the distance between two points. A fixed pair has Lower = Upper.
type Bound struct {
	I, J                 int32
	Lower, Upper, Weight float64
	// Measured says that the pair has a range too.
	Measured bool
}

// Excess is how far the pair's length lies above the interval (positive) or below it (negative).
func (b *Bound) Excess(x linalg.Matrix) float64 {
	return b.excess(math.Sqrt(squaredLength(x, b.I, b.J)))
}

func (b *Bound) excess(length float64) float64 { return length - min(max(length, b.Lower), b.Upper) }

// OnlyRepels reports whether nothing keeps the two points near each other.
func (b *Bound) OnlyRepels() bool { return !b.Measured && b.Upper > math.MaxFloat64 }

// Bounds have the residuals √w·excess.
type Bounds []Bound

var _ nlls.FastFactor = Bounds{}

// Len implements [nlls.Factor].
func (f Bounds) Len() int { return len(f) }

// Variables implements [nlls.Factor].
func (f Bounds) Variables(k int, v *nlls.Variables) { v.Points = append(v.Points, f[k].I, f[k].J) }

// LaplacianWeight implements [nlls.Factor]. Points that only repel may be any distance apart, and
// all their pairs would fill the factors.
func (f Bounds) LaplacianWeight(k int) float64 {
	const activeShare = 1.0 / 8 // few intervals are broken at any one time
	switch b := &f[k]; {
	case b.OnlyRepels():
		return 0
	case b.Lower < b.Upper:
		return activeShare * b.Weight
	}
	return f[k].Weight
}

// Linearise implements [nlls.Factor].
func (f Bounds) Linearise(k int, s *nlls.State, l *nlls.Linearisation) {
	b := &f[k]
	if length := math.Sqrt(squaredLength(s.X, b.I, b.J)); length <= b.Lower || length >= b.Upper {
		root := math.Sqrt(b.Weight)
		addAlong(l, s.X, length, root*b.excess(length), root, nil, b.Upper == 0)
	}
}

// AddGradient implements [nlls.FastFactor]. Most bounds hold, and then need no square root.
func (f Bounds) AddGradient(first, end int, loss nlls.Loss, weight float64, s, gradient *nlls.State) (cost float64) {
	for k := first; k < end; k++ {
		b := &f[k]
		squared := squaredLength(s.X, b.I, b.J)
		if squared >= b.Lower*math.Abs(b.Lower) && squared <= b.Upper*math.Abs(b.Upper) {
			continue
		}
		length := math.Sqrt(squared)
		excess := b.excess(length)
		share, robust := b.Weight*excess*excess, 1.0
		if loss != nil {
			share, robust = loss.At(share)
		}
		cost += share
		addTension(gradient.X, s.X, b.I, b.J, length, 2*weight*robust*b.Weight*excess/length)
	}
	return weight * cost
}

// Select implements [nlls.Factor].
func (f Bounds) Select(measurements []int32, renumber func(int32) int32) nlls.Factor {
	list := make(Bounds, len(measurements))
	for k, m := range measurements {
		list[k] = f[m]
		list[k].I, list[k].J = renumber(f[m].I), renumber(f[m].J)
	}
	return list
}

// Rescale implements [nlls.Factor].
func (f Bounds) Rescale(_ []float64, unit float64) {
	for k, b := range f {
		f[k].Lower, f[k].Upper, f[k].Weight = b.Lower/unit, b.Upper/unit, b.Weight*unit*unit
	}
}
