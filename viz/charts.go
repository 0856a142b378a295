package viz

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Measurement is a distance as it was given, and as the answer has it.
type Measurement struct {
	Measured, Fitted float64
	Outlier          bool
}

// Fit draws fitted against measured distances, and their difference, which shows errors too small
// for the first figure.
func Fit(measurements []Measurement) []Figure {
	var measured, fitted, residual []float64
	for _, m := range measurements {
		if !math.IsNaN(m.Fitted - m.Measured) {
			measured, fitted, residual = append(measured, m.Measured), append(fitted, m.Fitted), append(residual, m.Fitted-m.Measured)
		}
	}
	crosses := func(y func(Measurement) float64) dots {
		marks := newDots(vermilion, 3.5, draw.CrossGlyph{})
		for _, m := range measurements {
			if m.Outlier && !math.IsNaN(y(m)) {
				marks.add(m.Measured, y(m))
			}
		}
		return marks
	}
	against, apart := newPlot("measured", "fitted"), newPlot("measured", "fitted − measured")
	span(&against.X, measured, fitted)
	span(&against.Y, measured, fitted)
	span(&apart.X, measured, fitted)
	span(&apart.Y, residual, []float64{0})
	low, high := against.X.Min, against.X.Max
	against.Add(guide(grey, low, low, high, high), discs(measured, fitted, blue), crosses(func(m Measurement) float64 { return m.Fitted }))
	apart.Add(guide(grey, low, 0, high, 0), discs(measured, residual, blue), crosses(func(m Measurement) float64 { return m.Fitted - m.Measured }))
	return []Figure{
		{Name: "fit", Title: "Fitted against measured", Caption: "A perfect fit lies on the line.", drawing: render(half, chartHeight, against.Draw)},
		{Name: "residuals", Title: "Residuals", Caption: "A cross marks an outlier. Look for any trend.", drawing: render(half, chartHeight, apart.Draw)},
	}
}

// An Interval is a pair's bounds, and its distance in the answer.
type Interval struct{ Lower, Upper, Fitted float64 }

// Bounds draws how far each fitted distance lies inside its nearer bound.
func Bounds(intervals []Interval) Figure {
	var fitted, room []float64
	for _, b := range intervals {
		inside := b.Upper - b.Fitted
		if b.Lower > 0 {
			inside = min(inside, b.Fitted-b.Lower)
		}
		if !math.IsNaN(inside) && !math.IsInf(inside, 0) {
			fitted, room = append(fitted, b.Fitted), append(room, inside)
		}
	}
	p := newPlot("fitted", "room to the nearer bound")
	span(&p.X, fitted)
	span(&p.Y, room, []float64{0})
	p.Add(discs(fitted, room, blue), guide(vermilion, p.X.Min, 0, p.X.Max, 0))
	return Figure{Name: "bounds", Title: "Bounds", Caption: "A dot under the line is a broken bound.", drawing: render(half, chartHeight, p.Draw)}
}

// A Curve is a sequence of positive values, such as an error by iteration.
type Curve struct {
	Name, Title, Caption string
	// X and Y name the axes.
	X, Y string
	// First numbers the first value.
	First  int
	Values []float64
}

// Figure draws the curve, on a logarithmic axis if it spans a factor of 30 or more.
func (c Curve) Figure() Figure {
	var x, y []float64
	for k, v := range c.Values {
		if v > 0 && !math.IsInf(v, 1) {
			x, y = append(x, float64(c.First+k)), append(y, v)
		}
	}
	p := newPlot(c.X, c.Y)
	scale(&p.Y, y)
	span(&p.X, x, []float64{float64(c.First), float64(c.First + 1)})
	p.X.Tick.Marker = wholeTicks("%.0f")
	line := newSegments(blue, 1.2)
	for k := 1; k < len(x); k++ {
		line.add(x[k-1], y[k-1], x[k], y[k])
	}
	marks := discs(x, y, blue)
	marks.style.Radius *= 0.7
	p.Add(line, marks)
	return Figure{Name: c.Name, Title: c.Title, Caption: c.Caption, drawing: render(half, chartHeight, p.Draw)}
}

// wholeTicks keeps the round ticks that are whole numbers.
func wholeTicks(format string) plot.TickerFunc {
	return func(low, high float64) (ticks []plot.Tick) {
		for _, tick := range roundTicks(low, high) {
			if math.Abs(tick.Value-math.Round(tick.Value)) < 1e-9 {
				ticks = append(ticks, plot.Tick{Value: tick.Value, Label: fmt.Sprintf(format, tick.Value+0)})
			}
		}
		return ticks
	}
}

// scale turns values into their places on an axis, which holds 0 unless it is logarithmic.
func scale(axis *plot.Axis, values []float64) {
	if places := toLogarithms(axis, values); slices.Equal(places, values) {
		span(axis, values, []float64{0})
	} else {
		copy(values, places)
	}
}

// toLogarithms sets an axis to hold the values, and returns their logarithms if they span a factor of 30 or more.
func toLogarithms(axis *plot.Axis, values []float64) []float64 {
	if spansDecades(values) {
		values = slices.Clone(values)
		for k, v := range values {
			values[k] = math.Log10(v)
		}
		axis.Tick.Marker = wholeTicks("1e%.0f")
	}
	span(axis, values)
	return values
}

// spansDecades reports whether the values are positive and span a factor of 30 or more.
func spansDecades(values []float64) bool {
	return len(values) > 1 && floats.Min(values) > 0 && floats.Max(values) >= 30*floats.Min(values)
}

// A Histogram counts how often each whole number comes.
type Histogram struct {
	Name, Title, Caption string
	// X and Y name the axes.
	X, Y   string
	Values []int
}

// Figure draws a bar for each number.
func (h Histogram) Figure() Figure {
	counts := map[int]float64{}
	for _, v := range h.Values {
		counts[v]++
	}
	p, x, y := newPlot(h.X, h.Y), []float64{0}, []float64{0}
	var bars segments
	for _, v := range slices.Sorted(maps.Keys(counts)) {
		x, y, bars.ends = append(x, float64(v)+0.5), append(y, counts[v]), append(bars.ends, [4]float64{float64(v), 0, float64(v), counts[v]})
	}
	span(&p.X, x)
	span(&p.Y, y)
	p.X.Tick.Marker, p.Y.Tick.Marker, p.Y.Min = wholeTicks("%.0f"), wholeTicks("%.0f"), 0
	bars.style = draw.LineStyle{Color: blue, Width: vg.Length(max(0.75, min(20, 200/(p.X.Max-p.X.Min))))}
	p.Add(bars)
	return Figure{Name: h.Name, Title: h.Title, Caption: h.Caption, drawing: render(half, chartHeight, p.Draw)}
}

// Spectra draws the eigenvalues before and after a repair. The axis is linear near 0 and logarithmic
// beyond, so that a small negative one shows beside the large ones.
func Spectra(before, after []float64, caption string) Figure {
	largest := max(math.Abs(before[0]), math.Abs(before[len(before)-1]), after[0], 1e-300)
	unit := math.Pow(10, math.Floor(math.Log10(min(largest/10, max(math.Abs(before[len(before)-1]), 1e-5*largest)))))
	warp := func(values []float64) (x, y []float64) {
		for k, v := range values {
			x, y = append(x, float64(k+1)), append(y, math.Asinh(v/unit))
		}
		return x, y
	}
	x, given := warp(before)
	_, completed := warp(after)
	p := newPlot("rank order", "eigenvalue")
	span(&p.X, x)
	span(&p.Y, given, completed, []float64{0})
	ticks := plot.ConstantTicks{{Value: 0, Label: "0"}}
	for v := unit; v <= 2*largest; v *= 10 {
		label := strconv.FormatFloat(v, 'g', 1, 64)
		if 1 <= v && v < 1e5 {
			label = strconv.FormatFloat(v, 'f', 0, 64)
		}
		ticks = append(ticks, plot.Tick{Value: math.Asinh(v / unit), Label: label}, plot.Tick{Value: -math.Asinh(v / unit), Label: "-" + label})
	}
	p.X.Tick.Marker, p.Y.Tick.Marker = wholeTicks("%.0f"), ticks
	filled := discs(x, completed, blue)
	rings := dots{x: x, y: given, style: draw.GlyphStyle{Color: vermilion, Radius: filled.style.Radius + 1, Shape: draw.RingGlyph{}}}
	p.Add(guide(grey, p.X.Min, 0, p.X.Max, 0), rings, filled)
	return Figure{Name: "spectrum", Title: "Eigenvalues", Caption: "Rings are as given, and dots as completed. " + caption, drawing: render(half, half, p.Draw)}
}
