package viz

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// mostBends is the most corners that thinning adds to all paths together, which keeps a file small.
const mostBends = 16_000

// A truth is drawn thin and under its estimate, so that it shows where the two part.
var truthColour = translucent(ink, 0.8)

const (
	truthWidth vg.Length = 0.5
	truePath             = "true path"
)

// A pathMap is the view of the still points, with the paths among them.
type pathMap struct {
	*view
	journey journey
	// traces has each course in the plane.
	traces []trace
	scene  *scene
}

func (j journey) mapFigure() Figure {
	names := []string{"x", "y"}
	m := pathMap{journey: j, view: j.Still.newView(names, [2]int{0, 1})}
	for _, c := range j.courses {
		m.traces = append(m.traces, c.trace(coordinate(c.Points, 0), coordinate(c.Points, 1)))
	}
	rivals, toRivals := m.rivals()
	m.spanAxis(&m.X, 0, rivals.x)
	m.spanAxis(&m.Y, 1, rivals.y)
	if j.dim == 1 {
		m.flatten()
		m.Y.Label.Text, m.caption = "", "The paths lie on a line."
	}
	marking := m.marking()
	m.scene = newScene("Paths", names, []plot.Axis{m.X, m.Y}[:min(j.dim, 2)]...)
	m.scene.addConfiguration(j.Still, marking.styles, marking.of)
	starts, stops := m.starts(), j.newStops()
	m.addLiveStarts(starts)
	samples := m.sampleAllEllipses()
	lines, truths := m.lines(stops)
	m.addLivePaths(samples, lines, truths)

	pathKeys := m.addPaths(lines, truths)
	zoom := m.addAllEllipses(samples)
	if m.Truth != nil {
		m.addTruth(coordinate(m.Truth, 0), coordinate(m.Truth, 1))
	}
	m.addRivals(rivals, toRivals)
	m.addDoubts()
	named := m.addStarts(starts)
	m.addPoints(marking)
	still := m.names()
	m.Add(labels{x: slices.Concat(named.x, still.x), y: slices.Concat(named.y, still.y), names: slices.Concat(named.names, still.names)})
	slices.Reverse(pathKeys)
	m.keys = append(m.keys, pathKeys...)
	f := m.figure("paths", m.scene.Title, m.scene)
	f.slider = m.newSlider(stops, zoom)
	return f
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

// addAllEllipses draws the still points' and those at each path's sample of rows, and returns their magnification.
func (m pathMap) addAllEllipses(samples [][]int) float64 {
	groups, colours := [][]ellipse{m.ellipses()}, []color.Color{sky}
	for k, c := range m.journey.courses {
		var group []ellipse
		for _, row := range samples[k] {
			e, _ := newEllipse(m.traces[k].x[row], m.traces[k].y[row], c.covariance(row), 0, 1)
			group = append(group, e)
		}
		groups, colours = append(groups, group), append(colours, translucent(c.colour, 0.6))
	}
	zoom, limit := magnification(slices.Concat(groups...), m.breadth()), largestEllipse*m.breadth() // an arc of a larger one would pass for a path
	if zoom == 0 {
		return 1
	}
	m.explainEllipses(zoom, grey)
	for k, group := range groups {
		m.addOutlines(group, zoom, limit, colours[k])
	}
	return zoom
}

func (m pathMap) sampleAllEllipses() (samples [][]int) {
	for k, c := range m.journey.courses {
		samples = append(samples, m.sampleEllipses(c, m.traces[k]))
	}
	return samples
}

// sampleEllipses takes the row of the largest, then others at even steps, but none too near to one that it has.
func (m pathMap) sampleEllipses(c course, t trace) (chosen []int) {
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
		near := func(other int) bool { return math.Hypot(e.x-t.x[other], e.y-t.y[other]) < spacing*m.breadth() }
		if found && len(chosen) < most && !slices.ContainsFunc(chosen, near) {
			chosen = append(chosen, row)
		}
	}
	return chosen
}

// lines has each path through the rows that the slider stops at, and the true paths.
func (m pathMap) lines(stops stops) (lines, truths []line) {
	width := lineWidth(len(m.traces))
	for k, c := range m.journey.courses {
		l := m.traces[k].line(m.thin(m.traces[k], stops.rows[k]), c.colour, width)
		l.onMap = true
		lines = append(lines, l)
		if c.Truth != nil {
			t := knownTrace(c.seconds, coordinate(c.Truth, 0), coordinate(c.Truth, 1))
			truths = append(truths, t.line(m.thin(t, nil), truthColour, min(truthWidth, width/2)))
		}
	}
	return lines, truths
}

// pathName is the key of a path in the legend, or nothing if its colour is shared.
func (m pathMap) pathName(k int) string {
	if len(m.traces) > len(pathColours) {
		return ""
	}
	return printable(m.journey.courses[k].ID)
}

// note says what the map fails to show.
func (m pathMap) note() (note string) {
	if len(m.traces) > len(pathColours) {
		note += fmt.Sprintf(" The %d paths share %d colours.", len(m.traces), len(pathColours))
	}
	if slices.ContainsFunc(m.traces, m.leaves) {
		note += " Some places that are free to move lie off the map."
	}
	return note
}

// addPaths draws the lines, and returns their keys.
func (m pathMap) addPaths(lines, truths []line) (keys []key) {
	for _, l := range slices.Concat(truths, lines) {
		m.Add(l)
	}
	m.caption += m.note()
	for k, l := range lines {
		if name := m.pathName(k); name != "" {
			keys = append(keys, key{name, l})
		}
	}
	keys = append(keys, doubtKeys(lines)...)
	if len(truths) > 0 {
		keys = append(keys, key{truePath, truths[0]})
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

// starts has each path's first row on the map, or -1.
func (m pathMap) starts() (rows []int) {
	for _, t := range m.traces {
		row := 0
		for row < len(t.states) && (t.states[row] == gap || !m.holds(t.x[row], t.y[row])) {
			row++
		}
		if row == len(t.states) {
			row = -1
		}
		rows = append(rows, row)
	}
	return rows
}

// startStyle is the mark at the start of a path.
func (m pathMap) startStyle(c course) style {
	return markStyle(startStyle.Name, c.colour, startStyle.Shape, 2.5*lineWidth(len(m.traces)))
}

// addStarts marks the starts, and returns the labels for the marks.
func (m pathMap) addStarts(starts []int) (names labels) {
	const mostNames = 30 // more would crowd out the anchors' names
	for k, row := range starts {
		if row < 0 {
			continue
		}
		c, x, y := m.journey.courses[k], m.traces[k].x[row], m.traces[k].y[row]
		mark := m.startStyle(c).dots(1)
		mark.add(x, y)
		if m.Add(mark); len(m.traces) <= mostNames {
			names.add(x, y, printable(c.ID))
		}
	}
	m.keys = append(m.keys, key{startStyle.Name, startStyle.dots(1)})
	return names
}
