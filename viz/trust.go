package viz

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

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
func (v *view) ellipses() (all []ellipse) {
	const mostEllipses = 500
	if v.Trust.Covariance == nil || len(v.x) > mostEllipses {
		return nil
	}
	for k := range v.x {
		if e, found := newEllipse(v.x[k], v.y[k], v.Trust.Covariance(k), v.axes[0], v.axes[1]); found {
			all = append(all, e)
		}
	}
	return all
}

// addEllipses draws each point's 95% region, magnified if it would be too small to see, but never
// so much that the largest outgrows the map.
func (v *view) addEllipses() {
	all := v.ellipses()
	zoom := magnification(all, v.breadth())
	if zoom == 0 {
		return
	}
	for _, e := range all {
		zoom = min(zoom, roundDown(max(1, largestEllipse*v.breadth()/e.reach())))
	}
	v.explainEllipses(zoom, sky)
	v.addOutlines(all, zoom, v.breadth(), sky) // a longer one would shrink the points to a speck
}

// addOutlines draws the ellipses that reach no farther than the limit, and widens the axes to hold them whole.
func (v *view) addOutlines(ellipses []ellipse, zoom, limit float64, colour color.Color) {
	const leftOut = " Ellipses too large for the map are left out."
	kept := slices.DeleteFunc(slices.Clone(ellipses), func(e ellipse) bool { return zoom*e.reach() > limit })
	if len(kept) < len(ellipses) && !strings.Contains(v.caption, leftOut) {
		v.caption += leftOut
	}
	const room = 1.05 // keeps an outline off the axes
	for _, e := range kept {
		across, up := room*zoom*e.a, room*zoom*math.Hypot(e.b, e.c)
		v.X.Min, v.X.Max, v.Y.Min, v.Y.Max = min(v.X.Min, e.x-across), max(v.X.Max, e.x+across), min(v.Y.Min, e.y-up), max(v.Y.Max, e.y+up)
	}
	if len(kept) > 0 {
		v.Add(outlines(kept, zoom, colour))
	}
}

func (v *view) explainEllipses(zoom float64, colour color.Color) {
	name := ellipseStyle.Name
	if zoom > 1 {
		name += fmt.Sprintf(" ×%.0f", zoom)
		v.caption += fmt.Sprintf(" The error ellipses are magnified %.0f times.", zoom)
	}
	v.keys = append(v.keys, key{name, newDots(colour, 5, draw.RingGlyph{})})
}

// rivals returns the other places that are worth drawing, and lines to them.
func (v *view) rivals() (places dots, lines segments) {
	places, lines = rivalStyle.dots(1), lineStyle("", purple, 0.6, dashes...).segments()
	if v.Trust.Rivals == nil {
		return places, lines
	}
	x, y := coordinate(v.Trust.Rivals, v.axes[0]), coordinate(v.Trust.Rivals, v.axes[1])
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
		v.Add(lines)
		v.addLayer(rivalStyle.Name, places)
	}
}

// addDoubts marks the doubtful points, by shape as well as colour.
func (v *view) addDoubts() {
	v.addMarks(mirrorStyle.Name, mirrorStyle.dots(len(v.x)), v.Trust.Mirror)
	v.addMarks(freeStyle.Name, freeStyle.dots(len(v.x)), v.Trust.Free)
}
