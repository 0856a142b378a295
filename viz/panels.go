package viz

import (
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// mostPanels is the most that fit on a printed page.
const mostPanels = 12

// panelSteps is the most steps between ticks that a low panel has room for.
const panelSteps = 5

// A panel is one plot among small multiples.
type panel struct {
	name   string
	layers []plot.Plotter
}

// A timeChart is panels that share a time axis and a y scale.
type timeChart struct {
	panels []panel
	keys   []key
	// start is the time that the axis calls 0.
	start float64
	// x and y have the axes' ranges, and y the label and, if they are not the usual ones, the ticks.
	x, y plot.Axis
}

func (t timeChart) figure(name, title, caption string) Figure {
	const mostStacked = 4 // more panels stand in two columns
	columns := 1
	if len(t.panels) > mostStacked {
		columns = 2
	}
	narrow := t.render(half, 1)
	return Figure{Name: name, Title: title, Caption: caption, Wide: true, drawing: t.render(wide, columns), narrow: &narrow}
}

func (t timeChart) render(width vg.Length, columns int) drawing {
	const (
		label, heading, gutter vg.Length = 15, 14, 10 // room for an axis's label, for a panel's name, and between columns
		lowest, tallest        vg.Length = 88, 170    // a row of panels
	)
	rows, legend := (len(t.panels)+columns-1)/columns, newLegend(t.keys, width-2*margin)
	rowHeight := max(lowest, min(tallest, chartHeight/vg.Length(rows)))
	height := vg.Length(rows)*rowHeight + label + legend.height() + 2*margin
	windows := make([]window, len(t.panels))
	d := render(width, height, func(sheet draw.Canvas) {
		legend.draw(sheet)
		area := draw.Crop(sheet, label, 0, label, -legend.height())
		t.labelAxes(sheet, area.Center())
		tiles := draw.Tiles{Rows: rows, Cols: columns, PadX: gutter}
		for k, panel := range t.panels {
			p, tile := t.plot(panel), draw.Crop(tiles.At(area, k%columns, k/columns), 0, 0, 0, -heading)
			p.Draw(tile)
			data := p.DataCanvas(tile)
			sheet.FillText(labelStyle(10), vg.Point{X: data.Min.X + 2, Y: data.Max.Y + 1}, panel.name)
			windows[k] = newWindow(p, tile, height)
			windows[k][4], windows[k][5] = t.start+p.X.Min, t.start+p.X.Max // figures may differ in their starts
		}
	})
	d.windows = windows
	return d
}

func (t timeChart) plot(panel panel) *plot.Plot {
	p := newPlot("", "")
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = t.x.Min, t.x.Max, t.y.Min, t.y.Max
	if p.Y.Tick.Marker = t.y.Tick.Marker; p.Y.Tick.Marker == nil {
		p.Y.Tick.Marker = plot.ConstantTicks(roundSteps(t.y.Min, t.y.Max, panelSteps))
	}
	p.Add(panel.layers...)
	return p
}

// labelAxes names each axis once for all panels.
func (t timeChart) labelAxes(sheet draw.Canvas, middle vg.Point) {
	style := labelStyle(10)
	style.XAlign = draw.XCenter
	sheet.FillText(style, vg.Point{X: middle.X, Y: sheet.Min.Y}, "seconds from the start")
	style.Rotation, style.YAlign = math.Pi/2, draw.YTop
	sheet.FillText(style, vg.Point{X: sheet.Min.X, Y: middle.Y}, t.y.Label.Text)
}

// spanTime sets a time axis with less room than span leaves, since no mark stands at its ends.
func spanTime(axis *plot.Axis, first, last float64) {
	const room = 0.01
	if span(axis, []float64{first, last}); last > first {
		axis.Min, axis.Max = first-room*(last-first), last+room*(last-first)
	}
}
