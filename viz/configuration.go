package viz

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"

	"github.com/edmc-go/edmc/edm"
)

// A Configuration is points that share a frame.
type Configuration struct {
	IDs    []string
	Points *mat.Dense
	// Anchors lists rows of Points.
	Anchors []int
	Pairs   []edm.Pair
	// Truth, if not nil, has the true positions in the same frame, and NaN where they are unknown.
	Truth *mat.Dense
	Trust Trust
	// Groups, if not nil, has a name for each point, or an empty one. Each group gets its own mark.
	Groups []string
}

// Figures draws the configuration with equal axes: one view, or three from three dimensions on.
func (c Configuration) Figures(name, title string) ([]Figure, error) {
	if err := c.validate(); err != nil {
		return nil, err
	}
	s, m := c.emptyScene(title), c.marking()
	s.addConfiguration(c, m.styles, m.of)
	if s.Note += m.note; c.drawsPairs() {
		s.addPairs(c.Pairs, pairStyle)
	} else {
		s.Note += tooManyPairs
	}
	return c.views(name, s, (*view).addNetwork), nil
}

// views draws the scene's axes against each other, with the layers that fill adds.
func (c Configuration) views(name string, s *scene, fill func(*view)) (figures []Figure) {
	if len(s.Axes) <= 2 {
		return []Figure{c.figure(name, s.Title, s, [2]int{0, 1}, fill)}
	}
	for _, axes := range [][2]int{{0, 1}, {0, 2}, {1, 2}} {
		across, up := s.Axes[axes[0]], s.Axes[axes[1]]
		figures = append(figures, c.figure(name+"-"+across+up, fmt.Sprintf("%s: %s against %s", s.Title, up, across), s, axes, fill))
	}
	return figures
}

func (c Configuration) figure(name, title string, s *scene, axes [2]int, fill func(*view)) Figure {
	v := c.newView(append(slices.Clone(s.Axes), ""), axes)
	fill(v)
	if len(s.Axes) > 2 { // the views share one scale
		widen(&v.X, c.widest())
	}
	if len(s.Axes) == 1 {
		v.flatten()
	}
	return v.figure(name, title, s)
}

func (c Configuration) validate() error {
	if c.Points == nil || c.Points.IsEmpty() {
		return errors.New("viz: there are no points")
	}
	n, dim := c.Points.Dims()
	outside := func(v int) bool { return v < 0 || v >= n }
	misshapen := func(m *mat.Dense) bool { return m != nil && (m.RawMatrix().Rows != n || m.RawMatrix().Cols != dim) }
	if len(c.IDs) != n || c.Groups != nil && len(c.Groups) != n || slices.ContainsFunc(slices.Concat(c.Anchors, c.Trust.Mirror, c.Trust.Free), outside) || slices.ContainsFunc(c.Pairs, func(p edm.Pair) bool { return outside(p.I) || outside(p.J) }) ||
		misshapen(c.Truth) || misshapen(c.Trust.Rivals) {
		return errors.New("viz: the ids, groups, anchors, pairs, truth or trust do not match the points")
	}
	return nil
}

// coordinate returns a column, or zeros for one that the points lack.
func coordinate(points *mat.Dense, axis int) []float64 {
	if n, dim := points.Dims(); axis >= dim {
		return make([]float64, n)
	}
	return mat.Col(nil, axis, points)
}

// verdicts has a letter for each point: anchor, mirror, free, or else unique.
func (c Configuration) verdicts() []byte {
	verdicts := slices.Repeat([]byte{'u'}, len(c.IDs))
	for k, points := range [][]int{c.Trust.Mirror, c.Trust.Free, c.Anchors} {
		for _, v := range points {
			verdicts[v] = "mfa"[k]
		}
	}
	return verdicts
}

// widest is the longest span of the first three coordinates.
func (c Configuration) widest() (width float64) {
	for k := range 3 {
		var axis plot.Axis
		span(&axis, coordinate(c.Points, k))
		width = max(width, axis.Max-axis.Min)
	}
	return width
}

func (c Configuration) drawsPairs() bool {
	const crowded = 15 // pairs for each point
	return len(c.Pairs) <= min(3*mostMarks, crowded*len(c.IDs))
}

const tooManyPairs = " There are too many measured pairs to draw."
