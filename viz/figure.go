package viz

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A Figure is a finished drawing.
type Figure struct {
	// Name is a file name without its ending.
	Name           string
	Title, Caption string
	// Wide asks for the page's full width, and not half.
	Wide bool

	drawing
	// narrow is a wide figure drawn again for a phone.
	narrow *drawing
	// scene is for the report's live map, which stands in for all views that share it. This one shows two of its axes.
	scene *scene
	axes  [2]int
	// slider has the places over time, for a map of paths.
	slider *slider
}

// SVG returns the drawing as a file.
func (f Figure) SVG() []byte { return f.svg }

// Write writes the figure as "svg", "png" or "pdf".
func (f Figure) Write(w io.Writer, format string) (err error) {
	const dotsPerInch = 200
	switch {
	case f.paint == nil:
		err = errors.New("viz: the figure is empty")
	case format == "svg":
		_, err = w.Write(f.svg)
	case format == "png":
		sheet := vgimg.NewWith(vgimg.UseWH(f.width, f.height), vgimg.UseDPI(dotsPerInch))
		f.fill(sheet)
		_, err = vgimg.PngCanvas{Canvas: sheet}.WriteTo(w)
	case format == "pdf":
		sheet := vgpdf.New(f.width, f.height)
		f.fill(outlined{sheet})
		_, err = sheet.WriteTo(w)
	default:
		err = fmt.Errorf("viz: the format %q is not svg, png or pdf", format)
	}
	return err
}

var (
	blue      = color.NRGBA{0x00, 0x72, 0xb2, 0xff}
	vermilion = color.NRGBA{0xd5, 0x5e, 0x00, 0xff}
	green     = color.NRGBA{0x00, 0x9e, 0x73, 0xff}
	sky       = color.NRGBA{0x56, 0xb4, 0xe9, 0xff}
	purple    = color.NRGBA{0xcc, 0x79, 0xa7, 0xff}
	orange    = color.NRGBA{0xe6, 0x9f, 0x00, 0xff}
	wine      = color.NRGBA{0x88, 0x22, 0x55, 0xff}
	indigo    = color.NRGBA{0x33, 0x22, 0x88, 0xff}
	ink       = color.NRGBA{0x22, 0x22, 0x22, 0xff}
	grey      = color.NRGBA{0x88, 0x88, 0x88, 0xff}
	faint     = color.NRGBA{0xc4, 0xca, 0xd0, 0xff}
)

// translucent lets what lies under a colour show.
func translucent(colour color.NRGBA, opacity float64) color.NRGBA {
	colour.A = uint8(0xff * opacity)
	return colour
}

var dashes = []vg.Length{3, 2}

const (
	wide, half, chartHeight vg.Length = 640, 320, 240
	margin                  vg.Length = 8
)

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func newPlot(x, y string) *plot.Plot {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = x, y
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(10), sans(9)
		axis.Label.Padding, axis.Padding = 4, 0
		axis.Color, axis.Tick.Color, axis.Tick.Length = grey, grey, 4
		axis.Tick.Marker = plot.TickerFunc(roundTicks)
	}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{0xee}, color.Gray{0xee}
	p.Add(grid)
	return p
}

// roundTicks marks multiples of 1, 2 or 5 times a power of ten, and writes map coordinates in full.
func roundTicks(low, high float64) []plot.Tick { return roundSteps(low, high, 7) }

// roundSteps is roundTicks for an axis that has room for the given number of steps.
func roundSteps(low, high float64, most int) (ticks []plot.Tick) {
	exponent := math.Floor(math.Log10((high - low) / float64(most)))
	step := math.Pow(10, exponent)
	for _, multiple := range []float64{1, 2, 5, 10} {
		if (high-low)/(multiple*step) <= float64(most) {
			step *= multiple
			break
		}
	}
	decimals := max(0, -int(math.Floor(math.Log10(step)+1e-9)))
	for k := range most + 1 {
		value := (math.Ceil(low/step) + float64(k)) * step
		if !(value <= high) {
			break
		}
		label := strconv.FormatFloat(value+0, 'f', decimals, 64)
		if size := max(-low, high); size < 1e-3 || size > 1e9 {
			label = strconv.FormatFloat(value+0, 'g', 6, 64)
		}
		ticks = append(ticks, plot.Tick{Value: value, Label: label})
	}
	return ticks
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// span sets an axis to hold the finite values, with a little room around them.
func span(axis *plot.Axis, values ...[]float64) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, list := range values {
		for _, v := range list {
			if finite(v) {
				low, high = min(low, v), max(high, v)
			}
		}
	}
	if low > high {
		low, high = 0, 0
	}
	room := max(0.06*(high-low), 1e-9*math.Abs(high))
	if room == 0 {
		room = 1
	}
	axis.Min, axis.Max = low-room, high+room
}

// printable makes a user's text safe to draw: one short line, without the characters that XML bars.
func printable(text string) string {
	const longest = 24
	runes := []rune(strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text))
	if len(runes) > longest {
		runes = append(runes[:longest-1], '…')
	}
	return string(runes)
}

// A drawing is an SVG file, and the means to paint it again in another format.
type drawing struct {
	svg           []byte
	width, height vg.Length
	paint         func(draw.Canvas)
	// windows say where the data lie: a map has one, and a figure over time has one for each panel.
	windows []window
}

func render(width, height vg.Length, paint func(draw.Canvas)) drawing {
	d := drawing{width: width, height: height, paint: paint}
	sheet := vgsvg.New(width, height)
	d.fill(sheet)
	var svg bytes.Buffer
	_, _ = sheet.WriteTo(&svg) // a buffer takes everything
	// Liberation Sans has Arial's measures, so the labels fit where it is not installed.
	d.svg = bytes.ReplaceAll(svg.Bytes(), []byte(`style="font-family:Liberation Sans;`), []byte(`style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`))
	return d
}

// fill draws on a white sheet, inside its margin.
func (d drawing) fill(sheet vg.Canvas) {
	c := draw.NewCanvas(sheet, d.width, d.height)
	c.SetColor(color.White)
	c.Fill(c.Path())
	d.paint(draw.Crop(c, margin, -margin, margin, -margin))
}

// outlined draws letters as shapes, since the PDF writer garbles all but ASCII.
type outlined struct{ vg.Canvas }

func (c outlined) FillString(face font.Face, at vg.Point, text string) {
	var buffer sfnt.Buffer
	var path vg.Path
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	place := func(p fixed.Point26_6) vg.Point {
		return at.Add(vg.Point{X: vg.Length(p.X), Y: -vg.Length(p.Y)}.Scale(face.Font.Size / vg.Length(em)))
	}
	for _, letter := range text {
		index, _ := face.Face.GlyphIndex(&buffer, letter) // one that the font lacks becomes a box
		segments, _ := face.Face.LoadGlyph(&buffer, index, em, nil)
		for _, s := range segments {
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(place(s.Args[0]))
			case sfnt.SegmentOpLineTo:
				path.Line(place(s.Args[0]))
			default: // a TrueType font has only quadratic curves
				from, pull, to := path[len(path)-1].Pos, place(s.Args[0]).Scale(2.0/3), place(s.Args[1])
				path.CubeTo(from.Scale(1.0/3).Add(pull), to.Scale(1.0/3).Add(pull), to)
			}
		}
		at.X += face.Width(string(letter))
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}
