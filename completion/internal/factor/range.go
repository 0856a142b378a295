package factor

import (
	"math"

	"github.com/edmc-go/edmc/completion/internal/nlls"
)

// A Range is a measured distance between two points.
type Range struct {
	I, J             int32
	Distance, Weight float64
}

// Ranges have the residuals √w·((1 + s)·length + b − d).
type Ranges struct {
	List []Range
	// BiasUnit is the length that a bias of 1 adds. At 0 the ranges do not depend on b.
	BiasUnit float64
	// Scaled says that they depend on s.
	Scaled bool
	// Relative makes the residual √w·d·log(length/d), which near d is the same. It takes no bias.
	Relative bool
}

var _ nlls.FastFactor = (*Ranges)(nil)

// Len implements [nlls.Factor].
func (f *Ranges) Len() int { return len(f.List) }

// Variables implements [nlls.Factor].
func (f *Ranges) Variables(k int, v *nlls.Variables) {
	if v.Points = append(v.Points, f.List[k].I, f.List[k].J); f.BiasUnit != 0 {
		v.Scalars = append(v.Scalars, 0)
	}
	if f.Scaled {
		v.Scalars = append(v.Scalars, 1)
	}
}

// LaplacianWeight implements [nlls.Factor].
func (f *Ranges) LaplacianWeight(k int) float64 { return f.List[k].Weight }

// Bias is b as a length.
func (f *Ranges) Bias(scalars []float64) float64 {
	if f.BiasUnit == 0 {
		return 0
	}
	return f.BiasUnit * scalars[0]
}

// scale is 1 + s.
func (f *Ranges) scale(scalars []float64) float64 {
	if !f.Scaled {
		return 1
	}
	return 1 + scalars[1]
}

// misfit takes the scaled length, and returns the residual before whitening with its derivative by that.
func (f *Ranges) misfit(r *Range, length, bias float64) (misfit, slope float64) {
	if f.Relative {
		return logMisfit(r.Distance, length)
	}
	return length + bias - r.Distance, 1
}

// logMisfit continues the logarithm as a line near 0, so that points can still pass each other.
func logMisfit(distance, length float64) (misfit, slope float64) {
	const linearBelow = 1e-3 // of the distance
	near := max(length, linearBelow*distance)
	slope = distance / near
	return distance*math.Log(near/distance) + slope*(length-near), slope
}

// Linearise implements [nlls.Factor].
func (f *Ranges) Linearise(k int, s *nlls.State, l *nlls.Linearisation) {
	r := &f.List[k]
	length, root := math.Sqrt(squaredLength(s.X, r.I, r.J)), math.Sqrt(r.Weight)
	scale := f.scale(s.Scalars)
	misfit, slope := f.misfit(r, scale*length, f.Bias(s.Scalars))
	byScalar := [...]float64{root * f.BiasUnit, root * slope * length}
	addAlong(l, s.X, length, root*misfit, root*slope*scale, byScalar[:], r.Distance == 0)
}

// AddGradient implements [nlls.FastFactor].
func (f *Ranges) AddGradient(first, end int, loss nlls.Loss, weight float64, s, gradient *nlls.State) (cost float64) {
	list, bias, scale, forces := f.List[first:end], f.Bias(s.Scalars), f.scale(s.Scalars), 0.0
	if loss == nil && !f.Relative && !f.Scaled && s.X.Cols <= 5 {
		cost, forces = addLeastSquares(list, bias, weight, s.X.Cols, s.X.Data, gradient.X.Data)
		list = nil
	}
	for k := range list {
		r := &list[k]
		length := math.Sqrt(squaredLength(s.X, r.I, r.J))
		misfit, slope := f.misfit(r, scale*length, bias)
		share, robust := r.Weight*misfit*misfit, 1.0
		if loss != nil {
			share, robust = loss.At(share)
		}
		force := 2 * weight * robust * r.Weight * misfit
		cost, forces = cost+share, forces+force
		addTension(gradient.X, s.X, r.I, r.J, length, force*slope*scale/length)
		if f.Scaled {
			gradient.Scalars[1] += force * slope * length
		}
	}
	if f.BiasUnit != 0 {
		gradient.Scalars[0] += f.BiasUnit * forces
	}
	return weight * cost
}

// addLeastSquares is the loop of AddGradient unrolled for up to five dimensions, which halves its time.
func addLeastSquares(list []Range, bias, weight float64, dim int, x, gradient []float64) (cost, forces float64) {
	for k := range list {
		r := &list[k]
		i, j := dim*int(r.I), dim*int(r.J)
		a, b, c, d, e := x[i]-x[j], 0.0, 0.0, 0.0, 0.0
		switch dim {
		case 5:
			e = x[i+4] - x[j+4]
			fallthrough
		case 4:
			d = x[i+3] - x[j+3]
			fallthrough
		case 3:
			c = x[i+2] - x[j+2]
			fallthrough
		case 2:
			b = x[i+1] - x[j+1]
		}
		length := math.Sqrt(a*a + b*b + c*c + d*d + e*e)
		if length == 0 {
			a, length = coincident, coincident
		}
		misfit := length + bias - r.Distance
		force := 2 * weight * r.Weight * misfit
		cost, forces = cost+r.Weight*misfit*misfit, forces+force
		tension := force / length
		switch dim {
		case 5:
			gradient[i+4], gradient[j+4] = gradient[i+4]+tension*e, gradient[j+4]-tension*e
			fallthrough
		case 4:
			gradient[i+3], gradient[j+3] = gradient[i+3]+tension*d, gradient[j+3]-tension*d
			fallthrough
		case 3:
			gradient[i+2], gradient[j+2] = gradient[i+2]+tension*c, gradient[j+2]-tension*c
			fallthrough
		case 2:
			gradient[i+1], gradient[j+1] = gradient[i+1]+tension*b, gradient[j+1]-tension*b
		}
		gradient[i], gradient[j] = gradient[i]+tension*a, gradient[j]-tension*a
	}
	return cost, forces
}

// Select implements [nlls.Factor].
func (f *Ranges) Select(measurements []int32, renumber func(int32) int32) nlls.Factor {
	list := make([]Range, len(measurements))
	for k, m := range measurements {
		list[k] = f.List[m]
		list[k].I, list[k].J = renumber(list[k].I), renumber(list[k].J)
	}
	return &Ranges{list, f.BiasUnit, f.Scaled, f.Relative}
}

// Rescale implements [nlls.Factor].
func (f *Ranges) Rescale(_ []float64, unit float64) {
	f.BiasUnit /= unit
	for k, r := range f.List {
		f.List[k].Distance, f.List[k].Weight = r.Distance/unit, r.Weight*unit*unit
	}
}
