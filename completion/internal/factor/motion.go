package factor

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Blend is a linear combination of three points in a row, such as the place, the velocity or the acceleration
// of a quadratic spline at one time.
type Blend struct {
	First  int32
	Shares [3]float64
}

// Of sets dst to the blend of a layout's rows.
func (b *Blend) Of(x linalg.Matrix, dst []float64) {
	dim := x.Cols
	rows := x.Data[int(b.First)*dim:][:3*dim]
	for c := range dst {
		dst[c] = b.Shares[0]*rows[c] + b.Shares[1]*rows[dim+c] + b.Shares[2]*rows[2*dim+c]
	}
}

// spread adds the blend's shares of a vector to a layout's rows.
func (b *Blend) spread(factor float64, vector, rows []float64) {
	for a, share := range b.Shares {
		for c, v := range vector {
			rows[a*len(vector)+c] += factor * share * v
		}
	}
}

// Motion is the prior of constant velocity under white acceleration. Each blend is a velocity or its change,
// over its standard deviation, and has a residual for each axis.
type Motion struct {
	List []Blend
	// Upright is nil, or has a further factor on each blend's third axis.
	Upright []float64
	// Scaled multiplies them by 1 + s, as the ranges are. Otherwise a larger scale would gain by shrinking the paths.
	Scaled bool
}

var _ nlls.FastFactor = (*Motion)(nil)

// Len implements [nlls.Factor].
func (f *Motion) Len() int { return len(f.List) }

// Variables implements [nlls.Factor].
func (f *Motion) Variables(k int, v *nlls.Variables) {
	first := f.List[k].First
	if v.Points = append(v.Points, first, first+1, first+2); f.Scaled {
		v.Scalars = append(v.Scalars, Scale)
	}
}

// LaplacianWeight implements [nlls.Factor]. The residuals are linear and need no damping, so it only keeps them in the pattern.
func (f *Motion) LaplacianWeight(int) float64 { return math.SmallestNonzeroFloat32 }

// Factor is what one axis of blend k is multiplied by, the scale aside.
func (f *Motion) Factor(k, axis int) float64 {
	if axis == 2 && f.Upright != nil {
		return f.Upright[k]
	}
	return 1
}

// Linearise implements [nlls.Factor].
func (f *Motion) Linearise(k int, s *nlls.State, l *nlls.Linearisation) {
	var blend [3]float64
	dim, scale := s.X.Cols, scaleOf(f.Scaled, s.Scalars)
	f.List[k].Of(s.X, blend[:dim])
	for c, value := range blend[:dim] {
		factor := f.Factor(k, c)
		row := l.Add(scale * factor * value)
		for a, share := range f.List[k].Shares {
			row[a*dim+c] = scale * factor * share
		}
		if f.Scaled {
			row[3*dim] = factor * value
		}
	}
}

// AddGradient implements [nlls.FastFactor].
func (f *Motion) AddGradient(first, end int, loss nlls.Loss, weight float64, s, gradient *nlls.State) (cost float64) {
	var blend [3]float64
	dim, scale := s.X.Cols, scaleOf(f.Scaled, s.Scalars)
	for k := first; k < end; k++ {
		b, upright := &f.List[k], f.Factor(k, 2)
		b.Of(s.X, blend[:dim])
		squared := blend[0]*blend[0] + blend[1]*blend[1] + upright*upright*blend[2]*blend[2]
		share, robust := scale*scale*squared, 1.0
		if blend[2] *= upright * upright; loss != nil {
			share, robust = loss.At(share)
		}
		if b.spread(2*weight*robust*scale*scale, blend[:dim], gradient.X.Data[int(b.First)*dim:]); f.Scaled {
			gradient.Scalars[Scale] += 2 * weight * robust * scale * squared
		}
		cost += share
	}
	return weight * cost
}

// Select implements [nlls.Factor]. The numbering must keep each blend's points in a row.
func (f *Motion) Select(measurements []int32, renumber func(int32) int32) nlls.Factor {
	list := pick(f.List, measurements)
	for k, b := range list {
		list[k].First = renumber(b.First)
	}
	return &Motion{list, pick(f.Upright, measurements), f.Scaled}
}

// Rescale implements [nlls.Factor]. The shares add up to 0, so the origin does not matter.
func (f *Motion) Rescale(_ []float64, unit float64) {
	for k := range f.List {
		floats.Scale(unit, f.List[k].Shares[:])
	}
}
