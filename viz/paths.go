package viz

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// mostBends is the most corners that thinning adds to all paths together, which keeps a file small.
const mostBends = 16_000

// A truth is drawn thin and under its estimate, so that it shows where the two part.
var truthColour = translucent(ink, 0.8)

const truthWidth vg.Length = 0.5

// A pathMap is the view of the still points, with the paths among them.
type pathMap struct {
	*view
	journey journey
	// traces has each course in the plane.
	traces []trace
}

func (j journey) mapFigure() Figure {
	m := pathMap{journey: j, view: &view{Configuration: j.Still, Plot: newPlot("x", "y"), caption: "Both axes have the same scale."}}
	var still *scene
	if j.Still.Points != nil {
		still, m.x, m.y = j.Still.newScene(), coordinate(j.Still.Points, 0), coordinate(j.Still.Points, 1)
		still.Dim = min(still.Dim, 2) // a view that turns would lack the paths
	}
	for _, c := range j.courses {
		m.traces = append(m.traces, c.trace(coordinate(c.Points, 0), coordinate(c.Points, 1)))
	}
	rivals, toRivals := m.rivals(0, 1)
	m.spanAxis(&m.X, 0, rivals.x)
	m.spanAxis(&m.Y, 1, rivals.y)
	if j.dim == 1 {
		m.flatten()
		m.Y.Label.Text, m.caption = "", "The paths lie on a line."
	}
	stops := j.newStops()
	pathKeys := m.addPaths(stops)
	zoom := m.addAllEllipses()
	if m.Truth != nil {
		m.addTruth(coordinate(m.Truth, 0), coordinate(m.Truth, 1))
	}
	m.addRivals(rivals, toRivals)
	m.addDoubts()
	m.addPoints(m.addStarts())
	slices.Reverse(m.keys)
	keys := slices.Concat(pathKeys, m.keys)
	sheet := func(width vg.Length) drawing {
		p := *m.Plot // each sheet widens its own axes
		return still.sheet(&p, newLegend(keys, width-2*margin), width, 0, 1)
	}
	narrow := sheet(half)
	return Figure{
		Name: "paths", Title: "Paths", Caption: m.caption, Wide: true,
		drawing: sheet(wide), narrow: &narrow, scene: still, axes: []int{0, 1}, slider: m.newSlider(stops, zoom),
	}
}

// spanAxis holds the paths, the still points and their rivals.
func (m pathMap) spanAxis(axis *plot.Axis, column int, rivals []float64) {
	still := [][]float64{rivals}
	for _, points := range []*mat.Dense{m.Points, m.Truth} {
		if points != nil {
			still = append(still, coordinate(points, column))
		}
	}
	m.journey.spanColumn(axis, column, still...)
}

func (m pathMap) holds(x, y float64) bool {
	return m.X.Min <= x && x <= m.X.Max && m.Y.Min <= y && y <= m.Y.Max
}

// addAllEllipses draws the still points' and a sample of each path's, and returns their magnification.
func (m pathMap) addAllEllipses() float64 {
	groups, colours := [][]ellipse{m.ellipses(0, 1)}, []color.Color{sky}
	for k, c := range m.journey.courses {
		groups, colours = append(groups, m.sampleEllipses(c, m.traces[k])), append(colours, translucent(c.colour, 0.6))
	}
	zoom := magnification(slices.Concat(groups...), m.breadth())
	if zoom == 0 {
		return 1
	}
	m.explainEllipses(zoom, grey)
	const largest = 0.25 // of the breadth; an arc of a larger ellipse would pass for a path
	huge := func(e ellipse) bool { return zoom*max(e.a, math.Hypot(e.b, e.c)) > largest*m.breadth() }
	if slices.ContainsFunc(slices.Concat(groups...), huge) {
		m.caption += " Ellipses too large for the map are left out."
	}
	for k, group := range groups {
		if group = slices.DeleteFunc(group, huge); len(group) > 0 {
			m.Add(outlines(group, zoom, colours[k]))
		}
	}
	return zoom
}

// sampleEllipses takes the largest, then others at even steps, but none too near to one that it has.
func (m pathMap) sampleEllipses(c course, t trace) (chosen []ellipse) {
	const (
		mostInAll, mostEach = 80, 40 // more would hide the paths
		spacing             = 0.07   // of the map's breadth: a little over a magnified ellipse's width
	)
	var rows []int
	largest := -1
	for row, sigma := range c.sigma {
		if c.states[row] < free && finite(sigma) {
			if rows = append(rows, row); largest < 0 || sigma > c.sigma[largest] {
				largest = row
			}
		}
	}
	if largest < 0 {
		return nil
	}
	most := max(1, min(mostEach, mostInAll/len(m.traces)))
	for _, row := range slices.Concat([]int{largest}, sample(rows, most)) {
		e, found := newEllipse(t.x[row], t.y[row], c.covariance(row), 0, 1)
		near := func(other ellipse) bool { return math.Hypot(e.x-other.x, e.y-other.y) < spacing*m.breadth() }
		if found && len(chosen) < most && !slices.ContainsFunc(chosen, near) {
			chosen = append(chosen, e)
		}
	}
	return chosen
}

// addPaths draws each path through the rows that the slider stops at, and returns their keys.
func (m pathMap) addPaths(stops stops) (keys []key) {
	var lines, truths []line
	width := lineWidth(len(m.traces))
	for k, c := range m.journey.courses {
		l := m.traces[k].line(m.thin(m.traces[k], stops.rows[k]), c.colour, width)
		l.onMap = true
		if lines = append(lines, l); len(m.traces) <= len(pathColours) {
			keys = append(keys, key{printable(c.ID), l})
		}
		if c.Truth != nil {
			t := knownTrace(c.seconds, coordinate(c.Truth, 0), coordinate(c.Truth, 1))
			truths = append(truths, t.line(m.thin(t, nil), truthColour, min(truthWidth, width/2)))
		}
	}
	for _, l := range slices.Concat(truths, lines) {
		m.Add(l)
	}
	if len(m.traces) > len(pathColours) {
		m.caption += fmt.Sprintf(" The %d paths share %d colours.", len(m.traces), len(pathColours))
	}
	if slices.ContainsFunc(m.traces, m.leaves) {
		m.caption += " Some places that are free to move lie off the map."
	}
	keys = append(keys, doubtKeys(lines)...)
	if len(truths) > 0 {
		keys = append(keys, key{"true path", truths[0]})
	}
	return keys
}

// lineWidth is thinner for more paths, so that they hide each other less.
func lineWidth(paths int) vg.Length {
	return vg.Length(min(1.4, max(0.5, 3/math.Sqrt(float64(paths)))))
}

func (m pathMap) leaves(t trace) bool {
	for row, s := range t.states {
		if s != gap && !m.holds(t.x[row], t.y[row]) {
			return true
		}
	}
	return false
}

// thin returns the rows to draw, among them the given ones that are not negative.
func (m pathMap) thin(t trace, given []int) []int {
	const (
		unseen = 2e-4 // of the map's breadth: a fifth of a pixel
		block  = 1000 // rows; it bounds simplify's time, which is quadratic at worst
	)
	most := mostBends / len(m.traces)
	// Rows far off the map are held near it, or they would use up the bends.
	hold := func(v float64, axis *plot.Axis) float64 {
		return min(max(v, axis.Min-m.breadth()), axis.Max+m.breadth())
	}
	x, y := unknown(len(t.x)), unknown(len(t.y))
	var placed []int
	for row, s := range t.states {
		if s != gap {
			x[row], y[row], placed = hold(t.x[row], &m.X), hold(t.y[row], &m.Y), append(placed, row)
		}
	}
	given = slices.DeleteFunc(union(given, t.ends(most/2), sample(placed, len(placed)/block)), func(row int) bool { return row < 0 })
	return simplify(x, y, given, most, unseen*m.breadth())
}

// addStarts marks each path's first place on the map, and returns the labels for the marks.
func (m pathMap) addStarts() (names labels) {
	const mostNames = 30 // more would crowd out the anchors' names
	radius := 2.5 * lineWidth(len(m.traces))
	for k, t := range m.traces {
		for row, s := range t.states {
			if s == gap || !m.holds(t.x[row], t.y[row]) {
				continue
			}
			c := m.journey.courses[k]
			m.Add(dots{t.x[row : row+1], t.y[row : row+1], draw.GlyphStyle{Color: c.colour, Radius: radius, Shape: diamondGlyph{}}})
			if len(m.traces) <= mostNames {
				names.x, names.y, names.names = append(names.x, t.x[row]), append(names.y, t.y[row]), append(names.names, printable(c.ID))
			}
			break
		}
	}
	m.keys = append(m.keys, key{"start", newDots(grey, 3.5, diamondGlyph{})})
	return names
}

// A diamondGlyph has a dark edge, so that it shows on a line of its own colour.
type diamondGlyph struct{}

func (diamondGlyph) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	r := 1.3 * style.Radius
	corners := []vg.Point{{X: at.X + r, Y: at.Y}, {X: at.X, Y: at.Y + r}, {X: at.X - r, Y: at.Y}, {X: at.X, Y: at.Y - r}}
	c.FillPolygon(style.Color, corners)
	c.StrokeLines(draw.LineStyle{Color: ink, Width: r / 6}, append(corners, corners[0]))
}
