package viz

import (
	"fmt"
	"math"

	"gonum.org/v1/plot"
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
		marks := dots{style: draw.GlyphStyle{Color: vermilion, Radius: 3.5, Shape: draw.CrossGlyph{}}}
		for _, m := range measurements {
			if m.Outlier && !math.IsNaN(y(m)) {
				marks.x, marks.y = append(marks.x, m.Measured), append(marks.y, y(m))
			}
		}
		return marks
	}
	guide := draw.LineStyle{Color: grey, Width: 0.75}
	against, apart := newPlot("measured", "fitted"), newPlot("measured", "fitted − measured")
	span(&against.X, measured, fitted)
	span(&against.Y, measured, fitted)
	span(&apart.X, measured, fitted)
	span(&apart.Y, residual, []float64{0})
	low, high := against.X.Min, against.X.Max
	against.Add(segments{[][4]float64{{low, low, high, high}}, guide}, discs(measured, fitted, blue), crosses(func(m Measurement) float64 { return m.Fitted }))
	apart.Add(segments{[][4]float64{{low, 0, high, 0}}, guide}, discs(measured, residual, blue), crosses(func(m Measurement) float64 { return m.Fitted - m.Measured }))
	return []Figure{
		{Name: "fit", Title: "Fitted against measured", Caption: "A perfect fit lies on the line.", svg: render(half, chartHeight, against.Draw)},
		{Name: "residuals", Title: "Residuals", Caption: "A cross marks an outlier. Look for any trend.", svg: render(half, chartHeight, apart.Draw)},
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
	p.Add(discs(fitted, room, blue), segments{[][4]float64{{p.X.Min, 0, p.X.Max, 0}}, draw.LineStyle{Color: vermilion, Width: 0.75}})
	return Figure{Name: "bounds", Title: "Bounds", Caption: "A dot under the line is a broken bound.", svg: render(half, chartHeight, p.Draw)}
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
	var x, y, logarithm []float64
	for k, v := range c.Values {
		if v > 0 && !math.IsInf(v, 1) {
			x, y, logarithm = append(x, float64(c.First+k)), append(y, v), append(logarithm, math.Log10(v))
		}
	}
	p := newPlot(c.X, c.Y)
	if span(&p.Y, logarithm); p.Y.Max-p.Y.Min >= 1.5*1.12 && len(y) > 1 {
		y = logarithm
		p.Y.Tick.Marker = wholeTicks("1e%.0f")
	} else {
		span(&p.Y, y, []float64{0})
	}
	span(&p.X, x, []float64{float64(c.First), float64(c.First + 1)})
	p.X.Tick.Marker = wholeTicks("%.0f")
	line := segments{style: draw.LineStyle{Color: blue, Width: 1.2}}
	for k := 1; k < len(x); k++ {
		line.ends = append(line.ends, [4]float64{x[k-1], y[k-1], x[k], y[k]})
	}
	marks := discs(x, y, blue)
	marks.style.Radius *= 0.7
	p.Add(line, marks)
	return Figure{Name: c.Name, Title: c.Title, Caption: c.Caption, svg: render(half, chartHeight, p.Draw)}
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
