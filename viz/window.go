package viz

import (
	"fmt"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A window is where a plot has its data: left, top, width and height on the sheet, then the least and
// greatest x, and the least and greatest y.
type window [8]float64

func newWindow(p *plot.Plot, area draw.Canvas, sheetHeight vg.Length) window {
	c := p.DataCanvas(area)
	return window{float64(c.Min.X), float64(sheetHeight - c.Max.Y), float64(c.Size().X), float64(c.Size().Y), p.X.Min, p.X.Max, p.Y.Min, p.Y.Max}
}

// sheetPlace returns where the sheet has a place of the data, from its top left corner.
func (w window) sheetPlace(x, y float64) (left, top float64) {
	return w[0] + w[2]*(x-w[4])/(w[5]-w[4]), w[1] + w[3]*(w[7]-y)/(w[7]-w[6])
}

// attribute writes windows with spaces between numbers, and commas between windows.
func attribute(windows []window) string {
	var parts []string
	for _, w := range windows {
		parts = append(parts, strings.Trim(fmt.Sprint(w), "[]"))
	}
	return strings.Join(parts, ",")
}
