package viz

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// mostMarks is the most dots or lines that a layer draws one by one, which keeps a file small.
const mostMarks = 3000

// dots is a scatter layer. Beyond mostMarks it becomes one picture, darker where dots crowd.
type dots struct {
	x, y  []float64
	style draw.GlyphStyle
}

func newDots(colour color.Color, radius vg.Length, shape draw.GlyphDrawer) dots {
	return dots{style: draw.GlyphStyle{Color: colour, Radius: radius, Shape: shape}}
}

func (d *dots) add(x, y float64) { d.x, d.y = append(d.x, x), append(d.y, y) }

func discs(x, y []float64, colour color.Color) dots {
	return dots{x, y, draw.GlyphStyle{Color: colour, Radius: discRadius(len(x)), Shape: draw.CircleGlyph{}}}
}

// discRadius is smaller for more dots, so that they hide each other less.
func discRadius(count int) vg.Length {
	return vg.Length(min(3, max(1.2, 30/math.Sqrt(float64(count)))))
}

func (d dots) Plot(c draw.Canvas, p *plot.Plot) {
	if len(d.x) > mostMarks {
		crowd(d).Plot(c, p)
		return
	}
	toX, toY := p.Transforms(&c)
	for k, x := range d.x {
		c.DrawGlyph(d.style, vg.Point{X: toX(x), Y: toY(d.y[k])})
	}
}

// A crowd is dots as one picture.
type crowd dots

func (d crowd) Plot(c draw.Canvas, p *plot.Plot) {
	const shades = 4
	shade := color.NRGBAModel.Convert(d.style.Color).(color.NRGBA)
	palette := color.Palette{color.Transparent}
	for k := 1; k < shades; k++ {
		shade.A = uint8(255 * (k + 2) / (shades + 1))
		palette = append(palette, shade)
	}
	cell := vg.Length(min(1.5, max(0.75, 200/math.Sqrt(float64(len(d.x))))))
	picture := image.NewPaletted(image.Rect(0, 0, int(c.Size().X/cell), int(c.Size().Y/cell)), palette)
	size := picture.Rect.Size()
	for k, x := range d.x {
		column, row := int(p.X.Norm(x)*float64(size.X)), int((1-p.Y.Norm(d.y[k]))*float64(size.Y))
		picture.SetColorIndex(column, row, min(picture.ColorIndexAt(column, row)+1, shades-1))
	}
	c.DrawImage(c.Rectangle, picture)
}

func (d dots) Thumbnail(c *draw.Canvas) {
	d.style.Radius = max(d.style.Radius, 3)
	c.DrawGlyph(d.style, c.Center())
}

// segments is a layer of separate lines, each {x₁, y₁, x₂, y₂}, drawn as one path.
type segments struct {
	ends  [][4]float64
	style draw.LineStyle
}

func newSegments(colour color.Color, width vg.Length) segments {
	return segments{style: draw.LineStyle{Color: colour, Width: width}}
}

// guide is one thin line to compare the data with.
func guide(colour color.Color, x1, y1, x2, y2 float64) segments {
	line := newSegments(colour, 0.75)
	line.add(x1, y1, x2, y2)
	return line
}

func (s *segments) add(x1, y1, x2, y2 float64) { s.ends = append(s.ends, [4]float64{x1, y1, x2, y2}) }

func (s segments) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	var path vg.Path
	bounds := draw.Crop(c, -1, 1, -1, 1)
	for _, e := range s.ends {
		from, to := vg.Point{X: toX(e[0]), Y: toY(e[1])}, vg.Point{X: toX(e[2]), Y: toY(e[3])}
		if !bounds.Contains(from) || !bounds.Contains(to) {
			continue
		}
		if len(path) == 0 || path[len(path)-1].Pos != from {
			path.Move(from)
		}
		path.Line(to)
	}
	c.SetLineStyle(s.style)
	c.Stroke(path)
}

func (s segments) Thumbnail(c *draw.Canvas) {
	s.style.Width = max(s.style.Width, 1)
	c.StrokeLine2(s.style, c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
}

// A key is an entry of a legend.
type key struct {
	name string
	mark plot.Thumbnailer
}

// A legend sets keys in rows along the top, where they hide no data.
type legend struct {
	keys   []key
	places []vg.Point // from the top left
}

const legendRow vg.Length = 16

func newLegend(keys []key, width vg.Length) legend {
	const indent, gap = 30, 32
	l, at := legend{keys: keys}, vg.Point{X: indent, Y: -6}
	for _, k := range keys {
		room := gap + labelStyle(10).Width(k.name)
		if at.X+room > width+gap/2 {
			at = vg.Point{X: indent, Y: at.Y - legendRow}
		}
		l.places, at.X = append(l.places, at), at.X+room
	}
	return l
}

func (l legend) height() vg.Length {
	if len(l.places) == 0 {
		return 0
	}
	return legendRow - 2 - l.places[len(l.places)-1].Y
}

// renderAbove draws the legend above a plot, on a sheet of half the page's width.
func (l legend) renderAbove(p *plot.Plot, height vg.Length) drawing {
	return render(half, height, func(sheet draw.Canvas) {
		p.Draw(draw.Crop(sheet, 0, 0, 0, -l.height()))
		l.draw(sheet)
	})
}

func (l legend) draw(c draw.Canvas) {
	style := labelStyle(10)
	style.YAlign = draw.YCenter
	for i, k := range l.keys {
		at := l.places[i].Add(vg.Point{X: c.Min.X, Y: c.Max.Y})
		k.mark.Thumbnail(&draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{Min: at.Sub(vg.Point{Y: 6}), Max: at.Add(vg.Point{X: 14, Y: 6})}})
		c.FillText(style, at.Add(vg.Point{X: 18}), k.name)
	}
}
