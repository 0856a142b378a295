package spline

import (
	"slices"
	"sort"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Spline has its control points in a row of a layout, from First on.
type Spline struct {
	First int32
	Knots []float64
	// Step is the usual width of an interval that has data.
	Step float64
}

// New groups ascending times into intervals that are at least so wide. The knots lie between the groups, so that a
// spline can pass through a place for each.
func New(times []float64, width float64) Spline {
	var firsts, lasts, steps []float64
	for _, t := range times {
		if n := len(firsts); n > 0 && t-firsts[n-1] <= width {
			lasts[n-1] = t
			continue
		} else if n > 0 {
			steps = append(steps, t-firsts[n-1])
		}
		firsts, lasts = append(firsts, t), append(lasts, t)
	}
	s := Spline{Step: max(linalg.Median(steps), width)}
	if s.Step == 0 { // one moment, which tells no time scale
		s.Step = 1
	}
	s.Knots = []float64{firsts[0] - s.Step/2}
	for k, to := range firsts[1:] {
		s.bridge(lasts[k], to)
	}
	s.Knots = append(s.Knots, lasts[len(lasts)-1]+s.Step/2)
	return s
}

// bridge adds the knots between two groups. Across a gap, the intervals widen from both sides.
func (s *Spline) bridge(from, to float64) {
	const growth, fewest = 1.5, 8 // of the widths; intervals in a long gap, for its middle's variance to a few percent
	var later []float64
	for reach, width := s.Step/2, s.Step; reach+width/2 < (to-from)/2; reach, width = reach+width, max(min(growth*width, (to-from)/fewest), s.Step) {
		s.Knots, later = append(s.Knots, from+reach), append(later, to-reach)
	}
	slices.Reverse(later)
	s.Knots = append(append(s.Knots, (from+to)/2), later...)
}

// Intervals counts them.
func (s Spline) Intervals() int { return len(s.Knots) - 1 }

// Points counts the control points.
func (s Spline) Points() int { return len(s.Knots) + 1 }

// Width is hⱼ, and 0 beyond the ends.
func (s Spline) Width(j int) float64 {
	if j < 0 || j >= s.Intervals() {
		return 0
	}
	return s.Knots[j+1] - s.Knots[j]
}

// Time is when the path is nearest to a control point: its Greville abscissa.
func (s Spline) Time(point int) float64 {
	return (s.Knots[max(point-1, 0)] + s.Knots[min(point, s.Intervals())]) / 2
}

// Find returns the interval that has a time, or the nearest.
func (s Spline) Find(t float64) int {
	return sort.SearchFloat64s(s.Knots[1:s.Intervals()], t)
}

// slopes returns the factors that turn the differences of an interval's control points into vⱼ and vⱼ₊₁.
func (s Spline) slopes(j int) (before, after float64) {
	return 2 / (s.Width(j-1) + s.Width(j)), 2 / (s.Width(j) + s.Width(j+1))
}

// Place is the blend for a time in interval j.
func (s Spline) Place(j int, t float64) factor.Blend {
	before, after := s.slopes(j)
	since, until, width := t-s.Knots[j], s.Knots[j+1]-t, s.Width(j)
	first, last := before*until*until/(2*width), after*since*since/(2*width)
	return factor.Blend{First: s.First + int32(j), Shares: [3]float64{first, 1 - first - last, last}}
}

// Velocity is its derivative.
func (s Spline) Velocity(j int, t float64) factor.Blend {
	before, after := s.slopes(j)
	first, last := -before*(s.Knots[j+1]-t)/s.Width(j), after*(t-s.Knots[j])/s.Width(j)
	return factor.Blend{First: s.First + int32(j), Shares: [3]float64{first, -first - last, last}}
}

// Change is the blend for vⱼ₊₁ − vⱼ, times a factor.
func (s Spline) Change(j int, scale float64) factor.Blend {
	before, after := s.slopes(j)
	return factor.Blend{First: s.First + int32(j), Shares: [3]float64{scale * before, -scale * (before + after), scale * after}}
}
