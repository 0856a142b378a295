package viz

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Series is the residuals (fitted − measured) of the ranges to one anchor or other device.
type Series struct {
	ID string
	// Times are seconds, in any order. A range is drawn if it has a finite time and residual.
	Times, Residuals []float64
	// Outliers may be nil.
	Outliers []bool
}

// strip is the room beyond the scale, as a share of its reach, for the marks of residuals that are off it.
const strip = 0.2

// ResidualsOverTime draws a panel for each series, or for the twelve that fit worst. The time axis
// calls start 0.
func ResidualsOverTime(series []Series, start float64) Figure {
	caption := "Each panel has the ranges to one device. Look for drifts and steps."
	var shown []Series
	first, last, count := 0.0, 0.0, 0
	for _, s := range series {
		if s = s.drawable(start); len(s.Times) > 0 {
			shown, first, last = append(shown, s), min(first, slices.Min(s.Times)), max(last, slices.Max(s.Times))
		}
	}
	if len(shown) > mostPanels {
		caption += fmt.Sprintf(" These are the %d of %d devices with the largest RMS residual; the others are left out.", mostPanels, len(shown))
		shown = worstFitted(shown)
	}
	for _, s := range shown {
		count += len(s.Times)
	}
	t, reach := timeChart{start: start}, residualReach(shown)
	spanTime(&t.x, first, last)
	t.y.Min, t.y.Max, t.y.Label.Text = -(1+strip)*reach, (1+strip)*reach, "fitted − measured"
	var anyOutlier, anyBeyond bool
	for _, s := range shown {
		t.panels = append(t.panels, panel{printable(s.ID), append([]plot.Plotter{guide(grey, t.x.Min, 0, t.x.Max, 0)}, s.layers(reach, count)...)})
		for k, r := range s.Residuals {
			anyOutlier, anyBeyond = anyOutlier || s.Outliers[k] && math.Abs(r) <= reach, anyBeyond || math.Abs(r) > reach
		}
	}
	t.keys = []key{{"range", newDots(blue, 2, draw.CircleGlyph{})}}
	if anyOutlier {
		t.keys = append(t.keys, key{"outlier", newDots(vermilion, 3, draw.CrossGlyph{})})
	}
	if anyBeyond {
		t.keys = append(t.keys, key{"off the scale", newDots(ink, 3, arrowGlyph{1})})
	}
	if len(shown) == 0 {
		t.panels, t.keys, caption = []panel{{}}, nil, "There are no residuals."
	}
	return t.figure("residuals", "Residuals over time", caption)
}

// drawable keeps the ranges that can be drawn, with their times counted from start.
func (s Series) drawable(start float64) Series {
	kept := Series{ID: s.ID}
	for k := range min(len(s.Times), len(s.Residuals)) {
		if time := s.Times[k] - start; finite(time) && finite(s.Residuals[k]) {
			kept.Times, kept.Residuals = append(kept.Times, time), append(kept.Residuals, s.Residuals[k])
			kept.Outliers = append(kept.Outliers, k < len(s.Outliers) && s.Outliers[k])
		}
	}
	return kept
}

// worstFitted returns the mostPanels series with the largest RMS residual, in the given order.
func worstFitted(series []Series) (worst []Series) {
	rms, order := make([]float64, len(series)), make([]int, len(series))
	for k, s := range series {
		rms[k] = floats.Norm(s.Residuals, 2) / math.Sqrt(float64(len(s.Residuals)))
	}
	floats.ArgsortStable(rms, order)
	for _, k := range union(order[len(order)-mostPanels:]) {
		worst = append(worst, series[k])
	}
	return worst
}

// residualReach is the size of the largest residual that is drawn to scale.
func residualReach(series []Series) float64 {
	// Five upper quartiles are nearly six sigmas of normal noise, and a quarter of the ranges can be
	// gross errors without moving the quartile far.
	const quartile, quartiles = 0.75, 5
	var sizes []float64
	largest := 0.0
	for _, s := range series {
		for k, r := range s.Residuals {
			if largest = max(largest, math.Abs(r)); !s.Outliers[k] {
				sizes = append(sizes, math.Abs(r))
			}
		}
	}
	return cmp.Or(min(largest, quartiles*quantile(sizes, quartile)), largest, 1)
}

// layers draws the residuals within reach, and marks the others in the strips. The count is of the
// ranges in all panels, which decides whether dots are drawn one by one.
func (s Series) layers(reach float64, count int) (layers []plot.Plotter) {
	edge := (1 + strip/2) * reach
	const slots = 30 // across a panel; a crowd of marks is thinned to the two extremes in each
	var within, outliers, above, below dots
	for k, r := range s.Residuals {
		switch {
		case r > reach:
			above.add(s.Times[k], edge)
		case r < -reach:
			below.add(s.Times[k], -edge)
		case s.Outliers[k]:
			outliers.add(s.Times[k], r)
		default:
			within.add(s.Times[k], r)
		}
	}
	within.style = draw.GlyphStyle{Color: blue, Radius: min(2, discRadius(len(s.Times))), Shape: draw.CircleGlyph{}}
	outliers.style = draw.GlyphStyle{Color: vermilion, Radius: 2.5, Shape: draw.CrossGlyph{}}
	above.style = draw.GlyphStyle{Color: ink, Radius: 2, Shape: arrowGlyph{1}}
	below.style = draw.GlyphStyle{Color: ink, Radius: 2, Shape: arrowGlyph{-1}}
	if layers = []plot.Plotter{within}; count > mostMarks {
		layers[0] = crowd(within)
	}
	if len(outliers.x) > 2*slots {
		layers = append(layers, crowd(outliers))
	}
	for _, marks := range []dots{outliers, above, below} {
		few := dots{style: marks.style}
		for _, k := range extremes(marks.x, marks.y, slots) {
			few.add(marks.x[k], marks.y[k])
		}
		layers = append(layers, few)
	}
	return layers
}

// An arrowGlyph is a triangle that points up for 1, and down for -1.
type arrowGlyph struct{ up vg.Length }

func (g arrowGlyph) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	r := style.Radius
	c.FillPolygon(style.Color, []vg.Point{{X: at.X, Y: at.Y + g.up*r}, {X: at.X - r, Y: at.Y - g.up*r}, {X: at.X + r, Y: at.Y - g.up*r}})
}
