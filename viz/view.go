package viz

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A view is one projection of a configuration.
type view struct {
	Configuration
	*plot.Plot
	axes [2]int
	x, y []float64
	// keys are in the order of their layers, from the bottom.
	keys    []key
	caption string
}

// newView takes the names of all axes, and the two to draw.
func (c Configuration) newView(names []string, axes [2]int) *view {
	v := &view{Configuration: c, Plot: newPlot(names[axes[0]], names[axes[1]]), axes: axes, caption: "Both axes have the same scale."}
	if c.Points != nil {
		v.x, v.y = coordinate(c.Points, axes[0]), coordinate(c.Points, axes[1])
	}
	return v
}

func (v *view) figure(name, title string, s *scene) Figure {
	slices.Reverse(v.keys)
	narrow := v.sheet(half)
	return Figure{Name: name, Title: title, Caption: v.caption, Wide: true, drawing: v.sheet(wide), narrow: &narrow, scene: s, axes: v.axes}
}

// sheet draws the view with equal axes, as tall as its points need.
func (v *view) sheet(width vg.Length) drawing {
	const ticks = 50                                        // what the axes take
	p, legend := *v.Plot, newLegend(v.keys, width-2*margin) // each sheet widens its own axes
	height := vg.Length(min(max((p.Y.Max-p.Y.Min)/(p.X.Max-p.X.Min), 0.25), 0.85))*(width-ticks) + ticks + legend.height()
	var shown window
	d := render(width, height, func(sheet draw.Canvas) {
		area := draw.Crop(sheet, 0, 0, 0, -legend.height())
		equalise(&p, area)
		p.Draw(area)
		legend.draw(sheet)
		shown = newWindow(&p, area, height)
	})
	d.windows = []window{shown}
	return d
}

func (v *view) breadth() float64 { return max(v.X.Max-v.X.Min, v.Y.Max-v.Y.Min) }

// flatten makes the view a strip, for points on a line.
func (v *view) flatten() {
	v.Y.Min, v.Y.Max = (v.X.Min-v.X.Max)/20, (v.X.Max-v.X.Min)/20
	v.HideY()
}

// widen makes an axis at least so long.
func widen(axis *plot.Axis, length float64) {
	if lack := length - (axis.Max - axis.Min); lack > 0 {
		axis.Min, axis.Max = axis.Min-lack/2, axis.Max+lack/2
	}
}

// A layer can be drawn, and shown in a legend.
type layer interface {
	plot.Plotter
	plot.Thumbnailer
}

func (v *view) addLayer(name string, l layer) {
	v.Add(l)
	v.keys = append(v.keys, key{name, l})
}

// addMarks gives some points a mark, if there are any.
func (v *view) addMarks(name string, marks dots, points []int) {
	for _, k := range points {
		marks.add(v.x[k], v.y[k])
	}
	if len(points) > 0 {
		v.addLayer(name, marks)
	}
}

// addNetwork draws the points with their pairs, and all that is known of their errors.
func (v *view) addNetwork() {
	var trueX, trueY []float64
	v.addPairs()
	if v.Truth != nil {
		trueX, trueY = coordinate(v.Truth, v.axes[0]), coordinate(v.Truth, v.axes[1])
		v.addTruth(trueX, trueY)
	}
	rivals, lines := v.rivals()
	span(&v.X, v.x, trueX, rivals.x)
	span(&v.Y, v.y, trueY, rivals.y)
	v.addEllipses()
	v.addRivals(rivals, lines)
	v.addDoubts()
	v.addPoints(v.marking())
	v.Add(v.names())
}

func (v *view) addPairs() {
	if len(v.Pairs) == 0 {
		return
	}
	if !v.drawsPairs() {
		v.caption += tooManyPairs
		return
	}
	lines := pairStyle.segments()
	for _, p := range v.Pairs {
		lines.add(v.x[p.I], v.y[p.I], v.x[p.J], v.y[p.J])
	}
	v.addLayer(pairStyle.Name, lines)
}

func (v *view) addTruth(x, y []float64) {
	every := (len(x) + mostMarks - 1) / mostMarks
	if every > 1 {
		v.caption += fmt.Sprintf(" The truth is drawn for one point in %d.", every)
	}
	lines, rings := newSegments(green, 1), truthStyle.dots(len(x))
	for k := 0; k < len(x); k += every {
		if !math.IsNaN(x[k] + y[k] + v.x[k]) {
			lines.add(v.x[k], v.y[k], x[k], y[k])
			rings.add(x[k], y[k])
		}
	}
	if len(x) > mostMarks/10 {
		v.addLayer("line to the true position", lines)
		return
	}
	v.Add(lines)
	v.addLayer(truthStyle.Name, rings)
}

// addPoints marks the points, and then the anchors.
func (v *view) addPoints(m marking) {
	members := make([][]int, len(m.styles))
	for k, verdict := range v.verdicts() {
		if verdict != 'a' && m.of != nil {
			members[m.of[k]] = append(members[m.of[k]], k)
		}
	}
	for k, look := range slices.Backward(m.styles) { // the legend lists the last key first
		v.addMarks(look.Name, look.dots(len(v.x)), members[k])
	}
	v.addMarks(anchorStyle.Name, anchorStyle.dots(1), v.Anchors)
	v.caption += m.note
}

// mostLabels is the most names that a view has room for.
const mostLabels = 200

// names labels the anchors first, then the doubtful points, and then the rest. Among many points it
// labels only the first two kinds, if those are few.
func (v *view) names() (l labels) {
	const mostAmongMany = 30 // they cover other points
	order := slices.Concat(v.Anchors, v.Trust.Mirror, v.Trust.Free)
	if len(v.x) > mostLabels && len(order) > mostAmongMany {
		return l
	}
	for k, verdict := range v.verdicts() {
		if verdict == 'u' && len(v.x) <= mostLabels {
			order = append(order, k)
		}
	}
	for _, k := range order {
		l.add(v.x[k], v.y[k], printable(v.IDs[k]))
	}
	return l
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
