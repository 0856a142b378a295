package factor

import (
	"math"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
)

// An End is where one end of a range was: on a path, or at the point First if its shares are all 0.
type End struct{ Blend }

// Moves reports whether the end is on a path.
func (e *End) Moves() bool { return e.Shares != [3]float64{} }

// Place sets dst to the end's place.
func (e *End) Place(x linalg.Matrix, dst []float64) {
	if e.Moves() {
		e.Of(x, dst)
	} else {
		copy(dst, x.Row(int(e.First)))
	}
}

// push adds a gradient by the end's place to its points' rows, and returns the rest of the rows.
func (e *End) push(factor float64, byPlace, rows []float64) []float64 {
	if e.Moves() {
		e.spread(factor, byPlace, rows)
		return rows[3*len(byPlace):]
	}
	for c, v := range byPlace {
		rows[c] += factor * v
	}
	return rows[len(byPlace):]
}

// PathRanges are ranges in up to three dimensions whose ends may be on paths. The I and J of each name its
// devices, and not rows of the layout.
type PathRanges struct {
	*Ranges
	Ends [][2]End
}

var _ nlls.FastFactor = PathRanges{}

// Variables implements [nlls.Factor].
func (f PathRanges) Variables(k int, v *nlls.Variables) {
	for side := range 2 {
		end := &f.Ends[k][side]
		if v.Points = append(v.Points, end.First); end.Moves() {
			v.Points = append(v.Points, end.First+1, end.First+2)
		}
	}
	f.addScalars(k, v)
}

func (f PathRanges) span(k int, x linalg.Matrix) span {
	var p, q [3]float64
	f.Ends[k][0].Place(x, p[:x.Cols])
	f.Ends[k][1].Place(x, q[:x.Cols])
	if f.Geometry != nil {
		return f.Geometry.span(k, p[:x.Cols], q[:x.Cols])
	}
	a, b, c := p[0]-q[0], p[1]-q[1], p[2]-q[2]
	length := math.Sqrt(a*a + b*b + c*c)
	if length == 0 {
		a, length = coincident, coincident
	}
	a, b, c = a/length, b/length, c/length
	return span{length, [3]float64{a, b, c}, [3]float64{-a, -b, -c}, x.Cols}
}

// Fitted returns what range k would read.
func (f PathRanges) Fitted(k int, x linalg.Matrix, scalars []float64) float64 {
	return f.Predict(k, f.span(k, x).length, scalars)
}

// Residual returns the whitened residual of range k.
func (f PathRanges) Residual(k int, x linalg.Matrix, scalars []float64) float64 {
	misfit, _ := f.misfit(k, f.span(k, x).length, scalars)
	return math.Sqrt(f.List[k].Weight) * misfit
}

// Linearise implements [nlls.Factor].
func (f PathRanges) Linearise(k int, s *nlls.State, l *nlls.Linearisation) {
	span, dim := f.span(k, s.X), s.X.Cols
	row, slope := f.add(k, span.length, s.Scalars, l)
	f.Ends[k][1].push(slope, span.byQ[:dim], f.Ends[k][0].push(slope, span.byP[:dim], row))
}

// AddGradient implements [nlls.FastFactor].
func (f PathRanges) AddGradient(first, end int, loss nlls.Loss, weight float64, s, gradient *nlls.State) (cost float64) {
	for k, dim := first, s.X.Cols; k < end; k++ {
		span, ends := f.span(k, s.X), &f.Ends[k]
		share, force := f.pull(k, span.length, loss, weight, s.Scalars, gradient.Scalars)
		ends[0].push(force, span.byP[:dim], gradient.X.Data[int(ends[0].First)*dim:])
		ends[1].push(force, span.byQ[:dim], gradient.X.Data[int(ends[1].First)*dim:])
		cost += share
	}
	return weight * cost
}

// Select implements [nlls.Factor]. The numbering must keep each blend's points in a row.
func (f PathRanges) Select(measurements []int32, renumber func(int32) int32) nlls.Factor {
	ends := pick(f.Ends, measurements)
	for k := range ends {
		ends[k][0].First, ends[k][1].First = renumber(ends[k][0].First), renumber(ends[k][1].First)
	}
	return PathRanges{f.Pick(measurements), ends}
}
