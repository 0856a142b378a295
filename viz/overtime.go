package viz

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// chart gives each course's layers a panel, or all the same panel if they are too many.
func (j journey) chart(y string, layers [][]plot.Plotter) (t timeChart, note string) {
	t.start, t.y.Label.Text = j.start, y
	spanTime(&t.x, 0, j.end-j.start)
	if j.pooled() {
		t.panels = []panel{{layers: slices.Concat(layers...)}}
		return t, fmt.Sprintf(" All %d paths are drawn together.", len(j.courses))
	}
	for k, c := range j.courses {
		t.panels = append(t.panels, panel{printable(c.ID), layers[k]})
	}
	return t, ""
}

func (j journey) pooled() bool { return len(j.courses) > mostPanels }

// thin returns the rows to draw of a trace over time.
func (j journey) thin(t trace) []int {
	const (
		mostInAll, mostEach = 3000, 600 // slots: what keeps a file small, and one for each point of the width
	)
	slots := max(1, min(mostEach, mostInAll/len(j.courses)))
	return union(extremes(t.times, t.y, slots), t.ends(slots))
}

// estimate draws one of a course's values over time.
func (j journey) estimate(c course, values []float64) line {
	t := c.trace(c.seconds, values)
	return t.line(j.thin(t), c.colour, lineWidth(len(j.courses)))
}

// truth draws a true value over time.
func (j journey) truth(c course, values []float64, colour color.NRGBA) line {
	t := knownTrace(c.seconds, c.seconds, values)
	return t.line(j.thin(t), colour, truthWidth)
}

// trueErrors has each row's distance from the truth, or NaN.
func (c course) trueErrors() []float64 {
	distances := unknown(len(c.Times))
	for row := 0; c.Truth != nil && row < len(distances); row++ {
		distances[row] = floats.Distance(c.Points.RawRowView(row), c.Truth.RawRowView(row), 2)
	}
	return distances
}

// errorFigure reports false if no path has a sigma or a truth.
func (j journey) errorFigure() (Figure, bool) {
	var sigmas, misses []float64
	errors := make([][]float64, len(j.courses))
	for k, c := range j.courses {
		errors[k] = c.trueErrors()
		sigmas, misses = append(sigmas, c.bounded(c.sigma)...), append(misses, c.bounded(errors[k])...)
	}
	if len(sigmas)+len(misses) == 0 {
		return Figure{}, false
	}
	axis, place := errorScale(sigmas, misses)
	var lines []line
	layers := make([][]plot.Plotter, len(j.courses))
	for k, c := range j.courses {
		lines = append(lines, j.estimate(c, place(c.sigma)))
		layers[k] = []plot.Plotter{j.truth(c, place(errors[k]), j.missColour()), lines[k]}
	}
	t, note := j.chart("error", layers)
	t.y.Min, t.y.Max, t.y.Tick.Marker = axis.Min, axis.Max, axis.Tick.Marker
	caption := "Sigma is the expected RMS distance from the true place."
	if len(sigmas) > 0 {
		t.keys = append([]key{{"sigma", newSegments(j.keyColour(), 1.4)}}, doubtKeys(lines)...)
	} else {
		caption = "The distance from the true place."
	}
	if len(misses) > 0 {
		t.keys = append(t.keys, key{"true error", newSegments(grey, truthWidth)})
	}
	if axis.Tick.Marker != nil {
		caption += " The scale is logarithmic."
	}
	return t.figure("error", "Error over time", caption+note), true
}

// missColour is fainter where paths share a panel, since a true error is drawn over the paths before it.
func (j journey) missColour() color.NRGBA {
	if j.pooled() {
		return translucent(grey, 0.1)
	}
	return translucent(grey, 0.7)
}

// keyColour stands for the paths' colours in a legend.
func (j journey) keyColour() color.NRGBA { return j.courses[0].colour }

// errorScale returns an axis, and the function that places errors on it. It is logarithmic if the
// sigmas call for that. The true errors have no say, since they come near 0 by chance.
func errorScale(sigmas, misses []float64) (axis plot.Axis, place func([]float64) []float64) {
	if span(&axis, sigmas, misses, []float64{0}); !spansDecades(sigmas) {
		axis.Min = 0
		return axis, func(values []float64) []float64 { return values }
	}
	const below = 4 // how many times smaller than any sigma an error can be, and still show
	floor := floats.Min(sigmas) / below
	span(&axis, []float64{math.Log10(floor), math.Log10(axis.Max)})
	axis.Min = math.Log10(floor)
	var ticks plot.ConstantTicks
	for power := math.Ceil(axis.Min); power <= axis.Max && len(ticks) < panelSteps; power += math.Ceil((axis.Max - axis.Min) / panelSteps) {
		ticks = append(ticks, plot.Tick{Value: power, Label: strconv.FormatFloat(math.Pow10(int(power)), 'g', -1, 64)})
	}
	axis.Tick.Marker = ticks
	return axis, func(values []float64) []float64 {
		places := make([]float64, len(values))
		for k, v := range values {
			places[k] = math.Log10(max(v, floor))
		}
		return places
	}
}

func (j journey) heightFigure() Figure {
	var lines []line
	var truthKeys []key
	layers := make([][]plot.Plotter, len(j.courses))
	for k, c := range j.courses {
		z := coordinate(c.Points, 2)
		if !j.pooled() {
			layers[k] = append(layers[k], j.band(c, z))
		}
		if !j.pooled() && c.Truth != nil {
			truth := j.truth(c, coordinate(c.Truth, 2), truthColour)
			layers[k], truthKeys = append(layers[k], truth), []key{{"true height", truth}}
		}
		lines = append(lines, j.estimate(c, z))
		layers[k] = append(layers[k], lines[k])
	}
	t, note := j.chart("z", layers)
	reach := j.spanHeights(&t.y)
	t.keys = []key{{"height", newSegments(j.keyColour(), 1.4)}}
	if reach > 0 && !j.pooled() {
		t.keys = append(t.keys, key{"95% band", newSegments(translucent(j.keyColour(), bandOpacity), 8)})
	}
	t.keys = slices.Concat(t.keys, doubtKeys(lines), truthKeys)
	if j.pooled() {
		note += " Their bands and true heights are left out."
	}
	return t.figure("height", "Height over time", "The third coordinate, which the map does not show."+note)
}

// spanHeights sets an axis to hold the heights and most of their band, whose half width it returns.
func (j journey) spanHeights(axis *plot.Axis) (reach float64) {
	const (
		usual = 0.9  // the share of the band that has room, since it may be huge in a gap
		level = 1e-6 // heights that differ by less than this share are one known height
	)
	var sigmas []float64
	for _, c := range j.courses {
		sigmas = append(sigmas, c.bounded(c.sigmaZ)...)
	}
	j.spanColumn(axis, 2)
	if reach = intervalSigmas * quantile(sigmas, usual); axis.Max-axis.Min+reach < level*math.Abs(axis.Max) {
		axis.Min, axis.Max = axis.Min-1, axis.Max+1
	}
	axis.Min, axis.Max = axis.Min-reach, axis.Max+reach
	return reach
}

// A band is a layer that fills between a line and a lower edge.
type band struct {
	upper line
	lower []float64
}

// band is the 95% interval about a course's heights.
func (j journey) band(c course, z []float64) band {
	lower := floats.AddScaledTo(make([]float64, len(z)), z, -intervalSigmas, c.sigmaZ)
	upper := c.trace(c.seconds, floats.AddScaledTo(make([]float64, len(z)), z, intervalSigmas, c.sigmaZ))
	rows := union(j.thin(upper), j.thin(c.trace(c.seconds, lower)))
	return band{upper.line(rows, translucent(c.colour, bandOpacity), 0), lower}
}

func (b band) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	at := func(row int, edge []float64) vg.Point {
		return vg.Point{X: toX(b.upper.x[row]), Y: min(max(toY(edge[row]), c.Min.Y), c.Max.Y)}
	}
	var path vg.Path
	for _, s := range b.upper.stretches {
		if s.state >= free {
			continue
		}
		path.Move(at(s.rows[0], b.lower))
		for _, row := range s.rows {
			path.Line(at(row, b.upper.y))
		}
		for _, row := range slices.Backward(s.rows) {
			path.Line(at(row, b.lower))
		}
		path.Close()
	}
	if len(path) > 0 {
		c.SetColor(b.upper.colour)
		c.Fill(path)
	}
}
