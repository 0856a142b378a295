package viz

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/edmc-go/edmc/datasets"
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
	_, dim := c.Points.Dims()
	s := c.newScene()
	if dim <= 2 {
		return []Figure{s.figure(name, title, 0, 1)}, nil
	}
	var figures []Figure
	axes := datasets.AxisNames(dim)
	for _, v := range [][2]int{{0, 1}, {0, 2}, {1, 2}} {
		figures = append(figures, s.figure(name+"-"+axes[v[0]]+axes[v[1]], fmt.Sprintf("%s: %s against %s", title, axes[v[1]], axes[v[0]]), v[0], v[1]))
	}
	figures[1].scene, figures[2].scene = nil, nil
	return figures, nil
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

// mostLabels is the most names that a view has room for.
const mostLabels = 200

// A view is one projection of a configuration.
type view struct {
	Configuration
	*plot.Plot
	x, y    []float64
	keys    []key
	caption string
}

func (s *scene) figure(name, title string, across, up int) Figure {
	large, caption := s.view(across, up, wide)
	small, _ := s.view(across, up, half)
	return Figure{Name: name, Title: title, Caption: caption, Wide: true, drawing: large, narrow: &small, scene: s, axes: []int{across, up}}
}

func (s *scene) view(across, up int, width vg.Length) (drawing, string) {
	c := s.of
	_, dim := c.Points.Dims()
	axes := append(datasets.AxisNames(dim), "")
	v := &view{
		Configuration: c, Plot: newPlot(axes[across], axes[up]), caption: "Both axes have the same scale.",
		x: coordinate(c.Points, across), y: coordinate(c.Points, up),
	}
	var trueX, trueY []float64
	v.addPairs()
	if c.Truth != nil {
		trueX, trueY = coordinate(c.Truth, across), coordinate(c.Truth, up)
		v.addTruth(trueX, trueY)
	}
	rivals, lines := v.rivals(across, up)
	span(&v.X, v.x, trueX, rivals.x)
	span(&v.Y, v.y, trueY, rivals.y)
	v.addEllipses(across, up)
	v.addRivals(rivals, lines)
	v.addDoubts()
	v.addPoints(labels{})
	if widest := c.widest(); dim > 2 && v.X.Max-v.X.Min < widest { // the views share one scale
		middle := (v.X.Min + v.X.Max) / 2
		v.X.Min, v.X.Max = middle-widest/2, middle+widest/2
	}
	if dim == 1 {
		v.flatten()
	}
	slices.Reverse(v.keys)
	return s.sheet(v.Plot, newLegend(v.keys, width-2*margin), width, across, up), v.caption
}

func (v *view) breadth() float64 { return max(v.X.Max-v.X.Min, v.Y.Max-v.Y.Min) }

// flatten makes the view a strip, for points on a line.
func (v *view) flatten() {
	v.Y.Min, v.Y.Max = (v.X.Min-v.X.Max)/20, (v.X.Max-v.X.Min)/20
	v.HideY()
}

// sheet draws a plot with equal axes, as tall as its points need. The scene may be nil.
func (s *scene) sheet(p *plot.Plot, legend legend, width vg.Length, across, up int) drawing {
	const ticks = 50 // what the axes take
	height := vg.Length(min(max((p.Y.Max-p.Y.Min)/(p.X.Max-p.X.Min), 0.25), 0.85))*(width-ticks) + ticks + legend.height()
	var frame []float64
	var shown window
	d := render(width, height, func(sheet draw.Canvas) {
		area := draw.Crop(sheet, 0, 0, 0, -legend.height())
		equalise(p, area)
		p.Draw(area)
		legend.draw(sheet)
		if shown = newWindow(p, area, height); s != nil {
			frame = s.frame(p, p.DataCanvas(area), across, up, vg.Point{X: width, Y: height})
		}
	})
	d.frame, d.windows = frame, []window{shown}
	return d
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

func (v *view) addPairs() {
	if len(v.Pairs) == 0 {
		return
	}
	if !v.drawsPairs() {
		v.caption += " There are too many measured pairs to draw."
		return
	}
	lines := newSegments(faint, 0.5)
	for _, p := range v.Pairs {
		lines.add(v.x[p.I], v.y[p.I], v.x[p.J], v.y[p.J])
	}
	v.Add(lines)
	v.keys = append(v.keys, key{"measured pair", lines})
}

func (v *view) addTruth(x, y []float64) {
	every := (len(x) + mostMarks - 1) / mostMarks
	if every > 1 {
		v.caption += fmt.Sprintf(" The truth is drawn for one point in %d.", every)
	}
	lines := newSegments(green, 1)
	rings := newDots(green, discs(x, y, green).style.Radius+1, draw.RingGlyph{})
	for k := 0; k < len(x); k += every {
		if !math.IsNaN(x[k] + y[k] + v.x[k]) {
			lines.add(v.x[k], v.y[k], x[k], y[k])
			rings.add(x[k], y[k])
		}
	}
	v.Add(lines)
	if len(x) > mostMarks/10 {
		v.keys = append(v.keys, key{"line to the true position", lines})
		return
	}
	v.Add(rings)
	v.keys = append(v.keys, key{"true position", rings})
}

// addPoints marks and names the points. Other labels, if any, choose their places first.
func (v *view) addPoints(others labels) {
	order, held := slices.Clone(v.Anchors), make([]bool, len(v.x))
	for _, k := range v.Anchors {
		held[k] = true
	}
	for k := range v.x {
		if !held[k] {
			order = append(order, k)
		}
	}
	var names labels
	for _, k := range order {
		names.x, names.y = append(names.x, v.x[k]), append(names.y, v.y[k])
		if len(order) <= mostLabels {
			names.names = append(names.names, printable(v.IDs[k]))
		}
	}
	count := len(v.Anchors)
	free := discs(names.x[count:], names.y[count:], blue)
	anchors := dots{names.x[:count], names.y[:count], draw.GlyphStyle{Color: vermilion, Radius: 5, Shape: draw.PyramidGlyph{}}}
	if v.Groups == nil {
		v.Add(free)
	} else {
		v.addGroups(order[count:])
	}
	v.Add(anchors, labels{slices.Concat(others.x, names.x), slices.Concat(others.y, names.y), slices.Concat(others.names, names.names)})
	if count > 0 {
		v.keys = append(v.keys, key{"anchor", anchors})
	}
	if count < len(order) && v.Groups == nil {
		v.keys = append(v.keys, key{"point", free})
	}
}

// equalise widens one axis until a unit is as long on both. New ticks can change the room that is
// left for data, so it repeats.
func equalise(p *plot.Plot, c draw.Canvas) {
	width, height := p.X.Max-p.X.Min, p.Y.Max-p.Y.Min
	x, y := (p.X.Min+p.X.Max)/2, (p.Y.Min+p.Y.Max)/2
	for range 4 {
		size := p.DataCanvas(c).Size()
		half := max(width/float64(size.X), height/float64(size.Y)) / 2
		p.X.Min, p.X.Max = x-half*float64(size.X), x+half*float64(size.X)
		p.Y.Min, p.Y.Max = y-half*float64(size.Y), y+half*float64(size.Y)
	}
}
