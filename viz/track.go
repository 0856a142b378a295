package viz

import (
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
)

// A Track is paths among points that stand still.
type Track struct {
	// Still has the anchors and static points. Its Points may be nil, and its Pairs are not drawn.
	Still Configuration
	Paths []Path
	// Time spells a time as the log does. If it is nil, times are written as seconds.
	Time func(seconds float64) string
}

// A Path is one tag's places over time.
type Path struct {
	ID string
	// Times are seconds in ascending order, from any origin.
	Times []float64
	// Points has a row for each time and 1 to 3 columns, with NaN where the tag was not placed.
	Points *mat.Dense
	// Covariance, if not nil, returns a row's covariance, or nil.
	Covariance func(row int) *mat.SymDense
	// Mirror lists the rows that may be elsewhere, and Free those that can move.
	Mirror, Free []int
	// Truth, if not nil, has a row for each time, with NaN where it is unknown.
	Truth *mat.Dense
}

// Figures draws a map named "paths", then "error" over time if any is known, and in three dimensions
// "height" over time. In a report the map has a slider for time.
func (t Track) Figures() ([]Figure, error) {
	t.Paths = slices.DeleteFunc(slices.Clone(t.Paths), func(p Path) bool { return len(p.Times) == 0 && (p.Points == nil || p.Points.IsEmpty()) })
	if err := t.validate(); err != nil {
		return nil, err
	}
	j := t.newJourney()
	figures := []Figure{j.mapFigure()}
	if f, known := j.errorFigure(); known {
		figures = append(figures, f)
	}
	if j.dim == 3 {
		figures = append(figures, j.heightFigure())
	}
	return figures, nil
}

func (t Track) validate() error {
	if len(t.Paths) == 0 {
		return errors.New("viz: there are no paths")
	}
	for _, p := range t.Paths {
		if err := p.validate(); err != nil {
			return fmt.Errorf("viz: the path %q %w", p.ID, err)
		}
		if first := t.Paths[0]; p.Points.RawMatrix().Cols != first.Points.RawMatrix().Cols {
			return fmt.Errorf("viz: the paths %q and %q differ in dimension", first.ID, p.ID)
		}
	}
	if t.Still.Points == nil {
		return nil
	}
	return t.Still.validate()
}

func (p Path) validate() error {
	if p.Points == nil || p.Points.RawMatrix().Rows != len(p.Times) {
		return errors.New("needs a row of points for each time")
	}
	n, dim := p.Points.Dims()
	switch {
	case dim > 3:
		return fmt.Errorf("has %d coordinates, and at most 3 can be drawn", dim)
	case !slices.IsSorted(p.Times) || !finite(p.Times[n-1]-p.Times[0]):
		return errors.New("has times that are not finite and ascending")
	case p.Truth != nil && (p.Truth.RawMatrix().Rows != n || p.Truth.RawMatrix().Cols != dim):
		return errors.New("has a truth that does not match its points")
	case slices.ContainsFunc(slices.Concat(p.Mirror, p.Free), func(row int) bool { return row < 0 || row >= n }):
		return errors.New("doubts a row that it does not have")
	}
	return nil
}

// A journey is a track, as the figures need it.
type journey struct {
	Track
	courses    []course
	dim        int
	start, end float64
}

// A course is a path, as the figures need it. Its slices have an entry for each row.
type course struct {
	Path
	colour color.NRGBA
	// seconds count from the journey's start.
	seconds []float64
	states  []state
	// sigma is the root of the covariance's trace, and sigmaZ that of its third entry; or NaN.
	sigma, sigmaZ []float64
	// pause is the longest time between two rows that is not a gap.
	pause float64
}

// pathColours leave out purple, grey and ink, which stand for mirror, free and the truth.
var pathColours = []color.NRGBA{blue, orange, green, wine, sky, vermilion, indigo}

func (t Track) newJourney() journey {
	if t.Still.Points == nil {
		t.Still = Configuration{}
	}
	j := journey{Track: t, dim: t.Paths[0].Points.RawMatrix().Cols, start: math.Inf(1), end: math.Inf(-1)}
	for _, p := range t.Paths {
		j.start, j.end = min(j.start, p.Times[0]), max(j.end, p.Times[len(p.Times)-1])
	}
	for k, p := range t.Paths {
		j.courses = append(j.courses, p.newCourse(j.start, pathColours[k%len(pathColours)]))
	}
	return j
}

func (p Path) newCourse(start float64, colour color.NRGBA) course {
	n := len(p.Times)
	c := course{Path: p, colour: colour, seconds: make([]float64, n), states: make([]state, n), sigma: unknown(n), sigmaZ: unknown(n), pause: longestPause(p.Times)}
	for _, row := range p.Mirror {
		c.states[row] = mirror
	}
	for _, row := range p.Free {
		c.states[row] = free
	}
	for row, time := range p.Times {
		c.seconds[row] = time - start
		if slices.ContainsFunc(p.Points.RawRowView(row), func(v float64) bool { return !finite(v) }) {
			c.states[row] = gap
		} else if covariance := p.covariance(row); covariance != nil {
			if c.sigma[row] = math.Sqrt(covariance.Trace()); covariance.SymmetricDim() > 2 {
				c.sigmaZ[row] = math.Sqrt(covariance.At(2, 2))
			}
		}
	}
	return c
}

func (p Path) covariance(row int) *mat.SymDense {
	if p.Covariance == nil {
		return nil
	}
	if c := p.Covariance(row); c != nil && !c.IsEmpty() {
		return c
	}
	return nil
}

func unknown(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// trace follows two values along the course.
func (c course) trace(x, y []float64) trace { return newTrace(c.seconds, x, y, c.states, c.pause) }

// bounded returns the values at the rows that may set an axis: all that are placed and not free.
func (c course) bounded(values []float64) []float64 {
	kept := make([]float64, 0, len(values))
	for row, v := range values {
		if c.states[row] < free && finite(v) {
			kept = append(kept, v)
		}
	}
	return kept
}

// spanColumn sets an axis to hold a coordinate of the paths and their truths, and any other values.
// It leaves out the free rows, which may lie anywhere, unless there is nothing else.
func (j journey) spanColumn(axis *plot.Axis, column int, others ...[]float64) {
	held, all := slices.Clone(others), [][]float64{}
	for _, c := range j.courses {
		values := coordinate(c.Points, column)
		if held, all = append(held, c.bounded(values)), append(all, values); c.Truth != nil {
			held = append(held, coordinate(c.Truth, column))
		}
	}
	if !slices.ContainsFunc(held, func(values []float64) bool { return slices.ContainsFunc(values, finite) }) {
		held = all
	}
	span(axis, held...)
}
