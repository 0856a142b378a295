package factor

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
)

// The places of b and s among a problem's scalars. The devices' offsets follow.
const (
	Bias = iota
	Scale
	FirstDevice
)

// A Range is a measured distance between two points.
type Range struct {
	I, J             int32
	Distance, Weight float64
}

// Ranges have the residuals √w·((1 + s)·length + b + bᵢ + bⱼ − d).
type Ranges struct {
	List []Range
	// BiasUnit is the length that a bias of 1 adds. At 0 the ranges do not depend on b.
	BiasUnit float64
	// Scaled says that they depend on s.
	Scaled bool
	// Devices is nil, or has the scalars bᵢ and bⱼ of each range, with 0 for an end that has none.
	Devices [][2]int32
	// Relative makes the residual √w·d·log(predicted/d), which near d is the same.
	Relative bool
	// Geometry is nil if the lengths are those of the layout.
	Geometry *Geometry
}

var _ nlls.FastFactor = (*Ranges)(nil)

// Len implements [nlls.Factor].
func (f *Ranges) Len() int { return len(f.List) }

// Variables implements [nlls.Factor].
func (f *Ranges) Variables(k int, v *nlls.Variables) {
	v.Points = append(v.Points, f.List[k].I, f.List[k].J)
	f.addScalars(k, v)
}

// addScalars has the scale first, as byScalar does.
func (f *Ranges) addScalars(k int, v *nlls.Variables) {
	if f.Scaled {
		v.Scalars = append(v.Scalars, Scale)
	}
	if f.BiasUnit != 0 {
		v.Scalars = append(v.Scalars, Bias)
	}
	for end := 0; end < 2 && f.Devices != nil; end++ {
		if device := f.Devices[k][end]; device != 0 {
			v.Scalars = append(v.Scalars, device)
		}
	}
}

// byScalar returns the slopes of a range's prediction by its scalars, times a factor.
func (f *Ranges) byScalar(length, factor float64) [4]float64 {
	offset := factor * f.BiasUnit
	if f.Scaled {
		return [4]float64{factor * length, offset, offset, offset}
	}
	return [4]float64{offset, offset, offset}
}

// LaplacianWeight implements [nlls.Factor].
func (f *Ranges) LaplacianWeight(k int) float64 { return f.List[k].Weight }

// offset is b + bᵢ + bⱼ as a length.
func (f *Ranges) offset(k int, scalars []float64) float64 {
	if f.BiasUnit == 0 {
		return 0
	}
	sum := scalars[Bias]
	for end := 0; end < 2 && f.Devices != nil; end++ {
		if device := f.Devices[k][end]; device != 0 {
			sum += scalars[device]
		}
	}
	return f.BiasUnit * sum
}

// scaleOf is 1 + s, for a factor that depends on it.
func scaleOf(scaled bool, scalars []float64) float64 {
	if !scaled {
		return 1
	}
	return 1 + scalars[Scale]
}

// Length is the true length of range k between these places.
func (f *Ranges) Length(k int, p, q []float64) float64 {
	if f.Geometry == nil {
		return linalg.Distance(p, q)
	}
	return f.Geometry.span(k, p, q).length
}

// Predict returns what range k would read at this length.
func (f *Ranges) Predict(k int, length float64, scalars []float64) float64 {
	return scaleOf(f.Scaled, scalars)*length + f.offset(k, scalars)
}

// misfit returns the residual before whitening, with its derivative by the prediction.
func (f *Ranges) misfit(k int, length float64, scalars []float64) (misfit, slope float64) {
	if f.Relative {
		return logMisfit(f.List[k].Distance, f.Predict(k, length, scalars))
	}
	return f.Predict(k, length, scalars) - f.List[k].Distance, 1
}

// logMisfit continues the logarithm as a line near 0, so that points can still pass each other.
func logMisfit(distance, predicted float64) (misfit, slope float64) {
	const linearBelow = 1e-3 // of the distance
	near := max(predicted, linearBelow*distance)
	slope = distance / near
	return distance*math.Log(near/distance) + slope*(predicted-near), slope
}

// Linearise implements [nlls.Factor].
func (f *Ranges) Linearise(k int, s *nlls.State, l *nlls.Linearisation) {
	r := &f.List[k]
	if f.Geometry != nil {
		p, q := s.X.Row(int(r.I)), s.X.Row(int(r.J))
		span := f.Geometry.span(k, p, q)
		row, slope := f.add(k, span.length, s.Scalars, l)
		for c := range p {
			byP, byQ := span.slopes(c, p, q)
			row[c], row[len(p)+c] = slope*byP, slope*byQ
		}
		return
	}
	length, root := math.Sqrt(squaredLength(s.X, r.I, r.J)), math.Sqrt(r.Weight)
	misfit, slope := f.misfit(k, length, s.Scalars)
	byScalar := f.byScalar(length, root*slope)
	addAlong(l, s.X, length, root*misfit, root*slope*scaleOf(f.Scaled, s.Scalars), byScalar[:len(l.Scalars)], r.Distance == 0)
}

// add adds the residual at a length. It returns the row, in which the points' part is still to fill, and the slope by the length.
func (f *Ranges) add(k int, length float64, scalars []float64, l *nlls.Linearisation) (row []float64, slope float64) {
	root := math.Sqrt(f.List[k].Weight)
	misfit, slope := f.misfit(k, length, scalars)
	row, byScalar := l.Add(root*misfit), f.byScalar(length, root*slope)
	copy(row[len(row)-len(l.Scalars):], byScalar[:])
	return row, root * slope * scaleOf(f.Scaled, scalars)
}

// pull returns ρ at a length. It adds the gradient of weight·ρ by the scalars, and returns that by the length.
func (f *Ranges) pull(k int, length float64, loss nlls.Loss, weight float64, scalars, gradient []float64) (cost, byLength float64) {
	misfit, slope := f.misfit(k, length, scalars)
	cost, robust := f.List[k].Weight*misfit*misfit, 1.0
	if loss != nil {
		cost, robust = loss.At(cost)
	}
	force := 2 * weight * robust * f.List[k].Weight * misfit * slope
	if f.Scaled {
		gradient[Scale] += force * length
	}
	if f.BiasUnit != 0 {
		gradient[Bias] += force * f.BiasUnit
	}
	for end := 0; end < 2 && f.Devices != nil; end++ {
		if device := f.Devices[k][end]; device != 0 {
			gradient[device] += force * f.BiasUnit
		}
	}
	return cost, force * scaleOf(f.Scaled, scalars)
}

// AddGradient implements [nlls.FastFactor].
func (f *Ranges) AddGradient(first, end int, loss nlls.Loss, weight float64, s, gradient *nlls.State) (cost float64) {
	if loss == nil && !f.Relative && !f.Scaled && f.Devices == nil && f.Geometry == nil && s.X.Cols <= 5 {
		cost, forces := addLeastSquares(f.List[first:end], f.offset(0, s.Scalars), weight, s.X.Cols, s.X.Data, gradient.X.Data)
		if f.BiasUnit != 0 {
			gradient.Scalars[Bias] += f.BiasUnit * forces
		}
		return weight * cost
	}
	for k := first; k < end; k++ {
		r := &f.List[k]
		if f.Geometry == nil {
			length := math.Sqrt(squaredLength(s.X, r.I, r.J))
			share, force := f.pull(k, length, loss, weight, s.Scalars, gradient.Scalars)
			addTension(gradient.X, s.X, r.I, r.J, length, force/length)
			cost += share
			continue
		}
		p, q := s.X.Row(int(r.I)), s.X.Row(int(r.J))
		span := f.Geometry.span(k, p, q)
		share, force := f.pull(k, span.length, loss, weight, s.Scalars, gradient.Scalars)
		for c := range p {
			byP, byQ := span.slopes(c, p, q)
			gradient.X.Add(int(r.I), c, force*byP)
			gradient.X.Add(int(r.J), c, force*byQ)
		}
		cost += share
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

// Plain returns absolute ranges with no scalars and no geometry, which starting layouts need. Their distances
// are corrected by the scalars, and level where the geometry knows the heights.
func (f *Ranges) Plain(scalars []float64) *Ranges {
	if f.Geometry == nil && !slices.ContainsFunc(scalars, func(s float64) bool { return s != 0 }) {
		return &Ranges{List: f.List}
	}
	list := slices.Clone(f.List)
	for k, r := range list {
		if list[k].Distance = (r.Distance - f.offset(k, scalars)) / scaleOf(f.Scaled, scalars); f.Geometry != nil {
			list[k].Distance = f.Geometry.Level(k, list[k].Distance)
		}
	}
	return &Ranges{List: list}
}

// Pick returns a copy of some of the ranges.
func (f *Ranges) Pick(measurements []int32) *Ranges {
	picked := *f
	picked.List, picked.Devices = pick(f.List, measurements), pick(f.Devices, measurements)
	if f.Geometry != nil {
		picked.Geometry = new(*f.Geometry)
		picked.Geometry.Heights = pick(f.Geometry.Heights, measurements)
	}
	return &picked
}

// pick leaves a nil list nil.
func pick[T any](list []T, places []int32) []T {
	if list == nil {
		return nil
	}
	picked := make([]T, len(places))
	for k, place := range places {
		picked[k] = list[place]
	}
	return picked
}

// Select implements [nlls.Factor].
func (f *Ranges) Select(measurements []int32, renumber func(int32) int32) nlls.Factor {
	picked := f.Pick(measurements)
	for k := range picked.List {
		r := &picked.List[k]
		r.I, r.J = renumber(r.I), renumber(r.J)
	}
	return picked
}

// Rescale implements [nlls.Factor].
func (f *Ranges) Rescale(origin []float64, unit float64) {
	f.BiasUnit /= unit
	for k, r := range f.List {
		f.List[k].Distance, f.List[k].Weight = r.Distance/unit, r.Weight*unit*unit
	}
	if f.Geometry != nil {
		f.Geometry.rescale(origin, unit)
	}
}
