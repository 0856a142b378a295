package factor

import (
	"math"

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
type Motion []Blend

var _ nlls.FastFactor = Motion{}

// Len implements [nlls.Factor].
func (f Motion) Len() int { return len(f) }

// Variables implements [nlls.Factor].
func (f Motion) Variables(k int, v *nlls.Variables) {
	v.Points = append(v.Points, f[k].First, f[k].First+1, f[k].First+2)
}

// LaplacianWeight implements [nlls.Factor]. The residuals are linear and need no damping, so it only keeps them in the pattern.
func (f Motion) LaplacianWeight(int) float64 { return math.SmallestNonzeroFloat32 }

// Linearise implements [nlls.Factor].
func (f Motion) Linearise(k int, s *nlls.State, l *nlls.Linearisation) {
	var residuals [3]float64
	dim := s.X.Cols
	f[k].Of(s.X, residuals[:dim])
	for c, residual := range residuals[:dim] {
		row := l.Add(residual)
		row[c], row[dim+c], row[2*dim+c] = f[k].Shares[0], f[k].Shares[1], f[k].Shares[2]
	}
}

// AddGradient implements [nlls.FastFactor].
func (f Motion) AddGradient(first, end int, loss nlls.Loss, weight float64, s, gradient *nlls.State) (cost float64) {
	var residuals [3]float64
	for k, dim := first, s.X.Cols; k < end; k++ {
		f[k].Of(s.X, residuals[:dim])
		share, robust := residuals[0]*residuals[0]+residuals[1]*residuals[1]+residuals[2]*residuals[2], 1.0
		if loss != nil {
			share, robust = loss.At(share)
		}
		f[k].spread(2*weight*robust, residuals[:dim], gradient.X.Data[int(f[k].First)*dim:])
		cost += share
	}
	return weight * cost
}

// Select implements [nlls.Factor]. The numbering must keep each blend's points in a row.
func (f Motion) Select(measurements []int32, renumber func(int32) int32) nlls.Factor {
	list := pick(f, measurements)
	for k, b := range list {
		list[k].First = renumber(b.First)
	}
	return Motion(list)
}

// Rescale implements [nlls.Factor]. The shares add up to 0, so the origin does not matter.
func (f Motion) Rescale(_ []float64, unit float64) {
	for k, b := range f {
		f[k].Shares = [3]float64{b.Shares[0] * unit, b.Shares[1] * unit, b.Shares[2] * unit}
	}
}
