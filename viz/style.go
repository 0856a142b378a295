package viz

import (
	"encoding/json"
	"fmt"
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A style is the look of a mark or a line, in a figure and on the report's live map alike.
type style struct {
	// Name is its key in the legend. Styles that share a name share the key.
	Name   string `json:"name"`
	Colour paint  `json:"colour"`
	// Shape is one of glyphs, or "line".
	Shape string `json:"shape"`
	// Size is a mark's radius or a line's width.
	Size   vg.Length   `json:"size"`
	Dashes []vg.Length `json:"dashes,omitempty"`
	// Halo gives a line a white edge, which shows where it passes before another.
	Halo bool `json:"halo,omitempty"`
	// Over puts a line before all others, however far it is.
	Over bool `json:"over,omitempty"`
	// Hidden leaves it out of the figures, and off the live map until the reader asks for it.
	Hidden bool `json:"hidden,omitempty"`
}

// A paint is a colour that JSON spells as CSS does.
type paint color.NRGBA

func (p paint) MarshalJSON() ([]byte, error) {
	return json.Marshal(fmt.Sprintf("#%02x%02x%02x%02x", p.R, p.G, p.B, p.A))
}

var glyphs = map[string]draw.GlyphDrawer{
	"disc": draw.CircleGlyph{}, "ring": draw.RingGlyph{}, "box": draw.BoxGlyph{}, "square": squareGlyph{},
	"pyramid": draw.PyramidGlyph{}, "triangle": draw.TriangleGlyph{}, "diamond": diamondGlyph{}, "cross": crossGlyph{},
}

func markStyle(name string, colour color.NRGBA, shape string, radius vg.Length) style {
	return style{Name: name, Colour: paint(colour), Shape: shape, Size: radius}
}

func lineStyle(name string, colour color.NRGBA, width vg.Length, dashes ...vg.Length) style {
	return style{Name: name, Colour: paint(colour), Shape: "line", Size: width, Dashes: dashes}
}

var (
	pointStyle   = markStyle("point", blue, "disc", 3)
	anchorStyle  = markStyle("anchor", vermilion, "pyramid", 5)
	mirrorStyle  = markStyle("may be elsewhere", purple, "square", 5.5)
	freeStyle    = markStyle("free to move", ink, "triangle", 5.5)
	rivalStyle   = markStyle("other place", purple, "cross", 3)
	truthStyle   = markStyle("true position", green, "ring", 4)
	ellipseStyle = markStyle("95% ellipse", sky, "ring", 5)
	startStyle   = markStyle("start", grey, "diamond", 3.5)
	pairStyle    = lineStyle("measured pair", faint, 0.5)
)

// dots is an empty layer of these marks. They shrink as a plain point does, if it is one of so many.
func (s style) dots(among int) dots {
	return newDots(color.NRGBA(s.Colour), s.Size-pointStyle.Size+discRadius(among), glyphs[s.Shape])
}

func (s style) segments() segments {
	return segments{style: draw.LineStyle{Color: color.NRGBA(s.Colour), Width: s.Size, Dashes: s.Dashes}}
}

// A diamondGlyph has a dark edge, so that it shows on a line of its own colour.
type diamondGlyph struct{}

func (diamondGlyph) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	r := 1.3 * style.Radius
	corners := []vg.Point{{X: at.X + r, Y: at.Y}, {X: at.X, Y: at.Y + r}, {X: at.X - r, Y: at.Y}, {X: at.X, Y: at.Y - r}}
	c.FillPolygon(style.Color, corners)
	c.StrokeLines(draw.LineStyle{Color: ink, Width: r / 6}, append(corners, corners[0]))
}

// These are bolder than the plotting library's, which are lost among lines.
type (
	squareGlyph struct{}
	crossGlyph  struct{}
)

func (squareGlyph) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	corner := vg.Point{X: 0.8 * style.Radius, Y: 0.8 * style.Radius}
	c.SetLineStyle(draw.LineStyle{Color: style.Color, Width: style.Radius / 5})
	c.Stroke(vg.Rectangle{Min: at.Sub(corner), Max: at.Add(corner)}.Path())
}

func (crossGlyph) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	for _, arm := range []vg.Point{{X: style.Radius, Y: style.Radius}, {X: style.Radius, Y: -style.Radius}} {
		c.StrokeLines(draw.LineStyle{Color: style.Color, Width: style.Radius / 2.5}, []vg.Point{at.Sub(arm), at.Add(arm)})
	}
}
