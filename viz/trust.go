package viz

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot/vg/draw"
)

// Trust is what a configuration's data leave open. Each part may be absent.
type Trust struct {
	// Mirror lists the points that may be elsewhere, and Free those that can move.
	Mirror, Free []int
	// Rivals has a row for each point: another place that fits, or NaN.
	Rivals *mat.Dense
	// Covariance returns a point's covariance, or nil.
	Covariance func(point int) *mat.SymDense
}

// ellipses returns the points' 95% regions, or none if they would hide each other.
func (v *view) ellipses(across, up int) (all []ellipse) {
	const mostEllipses = 500
	if v.Trust.Covariance == nil || len(v.x) > mostEllipses {
		return nil
	}
	for k := range v.x {
		if e, found := newEllipse(v.x[k], v.y[k], v.Trust.Covariance(k), across, up); found {
			all = append(all, e)
		}
	}
	return all
}

// addEllipses draws each point's 95% region, magnified if it would be too small to see.
func (v *view) addEllipses(across, up int) {
	all := v.ellipses(across, up)
	if zoom := magnification(all, v.breadth()); zoom > 0 {
		v.Add(outlines(all, zoom, sky))
		v.explainEllipses(zoom, sky)
	}
}

func (v *view) explainEllipses(zoom float64, colour color.Color) {
	name := "95% ellipse"
	if zoom > 1 {
		name += fmt.Sprintf(" ×%.0f", zoom)
		v.caption += fmt.Sprintf(" The error ellipses are magnified %.0f times.", zoom)
	}
	v.keys = append(v.keys, key{name, newDots(colour, 5, draw.RingGlyph{})})
}

// rivals returns the other places that are worth drawing, and lines to them.
func (v *view) rivals(across, up int) (places dots, lines segments) {
	places.style = draw.GlyphStyle{Color: purple, Radius: 3, Shape: draw.CrossGlyph{}}
	lines.style = draw.LineStyle{Color: purple, Width: 0.6, Dashes: dashes}
	if v.Trust.Rivals == nil {
		return places, lines
	}
	x, y := coordinate(v.Trust.Rivals, across), coordinate(v.Trust.Rivals, up)
	for _, k := range v.Trust.Mirror {
		if !math.IsNaN(x[k]+y[k]) && len(places.x) < mostMarks/10 {
			places.add(x[k], y[k])
			lines.add(v.x[k], v.y[k], x[k], y[k])
		}
	}
	return places, lines
}

func (v *view) addRivals(places dots, lines segments) {
	if len(places.x) > 0 {
		v.Add(lines, places)
		v.keys = append(v.keys, key{"other place", places})
	}
}

// addDoubts marks the doubtful points, by shape as well as colour.
func (v *view) addDoubts() {
	mark := func(name string, points []int, marks dots) {
		for _, k := range points {
			marks.add(v.x[k], v.y[k])
		}
		if len(points) > 0 {
			v.Add(marks)
			v.keys = append(v.keys, key{name, marks})
		}
	}
	radius := discs(v.x, v.y, ink).style.Radius + 2.5
	mark("may be elsewhere", v.Trust.Mirror, newDots(purple, radius, draw.SquareGlyph{}))
	mark("free to move", v.Trust.Free, newDots(ink, radius, draw.TriangleGlyph{}))
}
