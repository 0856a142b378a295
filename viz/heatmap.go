package viz

import (
	"cmp"
	"image"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A HeatMap is a square matrix to draw in colours.
type HeatMap struct {
	Name, Title, Caption string
	IDs                  []string
	// At is NaN for a missing cell.
	At func(i, j int) float64
}

// cells is a heat map of any shape.
type cells struct {
	HeatMap
	columns []string
}

// MatrixFigure draws a matrix of any shape as a heat map.
func MatrixFigure(name, title, caption string, m mat.Matrix) Figure {
	rows, cols := m.Dims()
	numbers := make([]string, max(rows, cols))
	for k := range numbers {
		numbers[k] = strconv.Itoa(k + 1)
	}
	c := cells{HeatMap{name, title, caption, numbers[:rows], m.At}, numbers[:cols]}
	return c.figure(c.reach())
}

// Reach is the size of the largest cell.
func (h HeatMap) Reach() float64 { return cells{h, h.IDs}.reach() }

// Figure draws the cells from blue at −reach through white to vermilion at reach.
func (h HeatMap) Figure(reach float64) Figure { return cells{h, h.IDs}.figure(reach) }

func (h cells) reach() (reach float64) {
	for i := range h.IDs {
		for j := range h.columns {
			if size := math.Abs(h.At(i, j)); size > reach {
				reach = size
			}
		}
	}
	return reach
}

// labelTicks has the ids if they are few, and otherwise numbers.
func labelTicks(ids []string) (ticks plot.ConstantTicks) {
	const mostLabels = 24
	if len(ids) > mostLabels {
		return wholeTicks("%.0f")(0.5, float64(len(ids))+0.5)
	}
	for i, id := range ids {
		ticks = append(ticks, plot.Tick{Value: float64(i + 1), Label: printable(id)})
	}
	return ticks
}

func (h cells) figure(reach float64) Figure {
	const barHeight = 34
	reach = cmp.Or(reach, 1)
	rows, cols := float64(len(h.IDs)), float64(len(h.columns))
	p, across, down := newPlot("", ""), labelTicks(h.columns), labelTicks(h.IDs)
	picture := h.picture(reach)
	signed := slices.Min(picture.Pix) < steps // or the bar needs no blue half
	p.Add(plotter.NewImage(picture, 0.5, 0.5, cols+0.5, rows+0.5))
	if len(across) == len(h.columns) && slices.ContainsFunc(h.columns, func(id string) bool { return len([]rune(id)) > 2 }) {
		p.X.Tick.Label.Rotation, p.X.Tick.Label.XAlign, p.X.Tick.Label.YAlign = math.Pi/2, text.XRight, text.YCenter
	}
	for k := range down {
		down[k].Value = rows + 1 - down[k].Value
	}
	p.X.Tick.Label.Font, p.Y.Tick.Label.Font, p.X.Tick.Marker, p.Y.Tick.Marker = sans(8), sans(8), across, down
	height := half * vg.Length(min(max(rows/cols, 0.4), 1))
	return Figure{Name: h.Name, Title: h.Title, Caption: h.Caption, drawing: render(half, height+barHeight, func(c draw.Canvas) {
		area := draw.Crop(c, 0, 0, barHeight, 0)
		p.Draw(area)
		inner := p.DataCanvas(area)
		colourBar(reach, signed).Draw(draw.Crop(c, inner.Min.X-c.Min.X, 0, 0, barHeight-margin-c.Size().Y))
	})}
}

// picture has sharp cells for a small matrix. For a large one each pixel shows the mean of its cells.
func (h cells) picture(reach float64) *image.Paletted {
	const pixels = 400
	rows, cols := len(h.IDs), len(h.columns)
	down, across := min(rows, pixels), min(cols, pixels)
	sums, counts := make([]float64, down*across), make([]float64, down*across)
	for i := range rows {
		for j := range cols {
			if v, at := h.At(i, j), i*down/rows*across+j*across/cols; !math.IsNaN(v) {
				sums[at], counts[at] = sums[at]+v, counts[at]+1
			}
		}
	}
	tall, broad := pixels/down, pixels/across
	picture := image.NewPaletted(image.Rect(0, 0, across*broad, down*tall), shades())
	for k := range picture.Pix {
		at := k/picture.Stride/tall*across + k%picture.Stride/broad
		if picture.Pix[k] = 2*steps + 1; counts[at] > 0 {
			picture.Pix[k] = uint8(steps + math.Round(steps*sums[at]/counts[at]/reach))
		}
	}
	return picture
}

// steps is how many shades there are on each side of white.
const steps = 32

// shades runs from blue to vermilion, and ends with the colour of a missing cell.
func shades() (palette color.Palette) {
	for k := -steps; k <= steps; k++ {
		end, share := vermilion, math.Abs(float64(k))/steps
		if k < 0 {
			end = blue
		}
		mix := func(v uint8) uint8 { return uint8(math.Round(255 - share*float64(255-v))) }
		palette = append(palette, color.NRGBA{mix(end.R), mix(end.G), mix(end.B), 0xff})
	}
	return append(palette, grey)
}

func colourBar(reach float64, signed bool) *plot.Plot {
	first, left := steps, 0.0
	if signed {
		first, left = 0, -1
	}
	bar := image.NewPaletted(image.Rect(0, 0, 2*steps+1-first, 1), shades())
	for k := range bar.Pix {
		bar.Pix[k] = uint8(first + k)
	}
	p := newPlot("", "")
	p.Add(plotter.NewImage(bar, left, 0, 1, 1))
	p.HideY()
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(reach, 'g', 2, 64), 64)
	label := strconv.FormatFloat(rounded, 'g', -1, 64)
	ticks := plot.ConstantTicks{{Value: 0, Label: "0"}, {Value: 1, Label: label}}
	if signed {
		ticks = slices.Insert(ticks, 0, plot.Tick{Value: -1, Label: "-" + label})
	}
	p.X.Tick.Marker = ticks
	return p
}
