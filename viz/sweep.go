package viz

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Sweep is a figure of merit against a setting.
type Sweep struct {
	Name, Title string
	// X and Y name the axes.
	X, Y string
	// Levels are the setting's values. If all are numbers, they stand on a scale.
	Levels  []string
	Samples []Sample
}

// A Sample is one run's value, at one of the Levels.
type Sample struct {
	Series string
	Level  int
	Value  float64
}

var (
	seriesColours = []color.Color{blue, vermilion, green, purple, ink, sky}
	seriesShapes  = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.PyramidGlyph{}, draw.BoxGlyph{}, draw.RingGlyph{}, draw.TriangleGlyph{}, draw.SquareGlyph{}}
)

// Figure draws each series' medians, with bars from the least to the greatest value.
func (s Sweep) Figure() Figure {
	p, caption := newPlot(printable(s.X), printable(s.Y)), ""
	s.Samples = slices.DeleteFunc(slices.Clone(s.Samples), func(v Sample) bool {
		return v.Level < 0 || v.Level >= len(s.Levels) || math.IsNaN(v.Value) || math.IsInf(v.Value, 0)
	})
	var names []string
	values := make([]float64, len(s.Samples))
	for k, v := range s.Samples {
		if values[k] = v.Value; len(names) <= len(seriesColours) && !slices.Contains(names, v.Series) {
			names = append(names, v.Series)
		}
	}
	pooled := len(names) > len(seriesColours)
	if pooled {
		names, caption = []string{""}, "The other settings are pooled. "
	}
	x, joined := s.places(&p.X)
	scale(&p.Y, values)
	var keys []key
	spread := false
	for k, name := range names {
		byLevel := make([][]float64, len(s.Levels))
		for i, v := range s.Samples {
			if pooled || v.Series == name {
				byLevel[v.Level] = append(byLevel[v.Level], values[i])
				spread = spread || len(byLevel[v.Level]) > 1
			}
		}
		aside := 0.012 * (p.X.Max - p.X.Min) * (float64(k) - float64(len(names)-1)/2) // so that bars do not hide each other
		if marks := addSeries(p, x, aside, byLevel, k, joined); name != "" {
			keys = append(keys, key{printable(name), marks})
		}
	}
	if spread {
		caption += "Marks are medians, and bars span the seeds and inputs."
	}
	legend := newLegend(keys, half-2*margin)
	return Figure{Name: s.Name, Title: s.Title, Caption: caption, drawing: legend.renderAbove(p, chartHeight+legend.height())}
}

func addSeries(p *plot.Plot, x []float64, aside float64, byLevel [][]float64, style int, joined bool) dots {
	marks := newDots(seriesColours[style], 3, seriesShapes[style])
	lines := newSegments(seriesColours[style], 1)
	order := make([]int, len(x))
	floats.Argsort(slices.Clone(x), order)
	for _, level := range order {
		values, at := slices.Sorted(slices.Values(byLevel[level])), x[level]+aside
		if n, last := len(values), len(marks.x)-1; n > 0 {
			median := (values[(n-1)/2] + values[n/2]) / 2
			lines.add(at, values[0], at, values[n-1])
			if joined && last >= 0 {
				lines.add(marks.x[last], marks.y[last], at, median)
			}
			marks.add(at, median)
		}
	}
	p.Add(lines, marks)
	return marks
}

// places sets the levels along an axis, and reports whether they are numbers.
func (s Sweep) places(axis *plot.Axis) (x []float64, numeric bool) {
	const mostTicks = 7
	numeric = true
	for _, level := range s.Levels {
		v, err := strconv.ParseFloat(level, 64)
		x, numeric = append(x, v), numeric && err == nil && math.Abs(v) < math.Inf(1)
	}
	if numeric {
		if x = toLogarithms(axis, x); len(x) > mostTicks {
			return x, true
		}
	} else {
		for k := range x {
			x[k] = float64(k)
		}
		axis.Min, axis.Max = -0.5, float64(len(x))-0.5
	}
	var ticks plot.ConstantTicks
	for k, level := range s.Levels {
		room := vg.Length(1/(axis.Max-axis.Min)) * (half - 70)
		label := printable(level)
		if !slices.ContainsFunc(ticks, func(t plot.Tick) bool {
			return room*vg.Length(math.Abs(t.Value-x[k])) < 4+axis.Tick.Label.Width(t.Label+label)/2
		}) {
			ticks = append(ticks, plot.Tick{Value: x[k], Label: label})
		}
	}
	axis.Tick.Marker = ticks
	return x, numeric
}
