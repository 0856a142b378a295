package viz

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// labels is a layer that names points. A name that has no free place is left out.
type labels struct {
	x, y  []float64
	names []string // in order of importance
	// backed puts white behind each, for names that lie on thick lines.
	backed bool
}

func (l *labels) add(x, y float64, name string) {
	l.x, l.y, l.names = append(l.x, x), append(l.y, y), append(l.names, name)
}

func labelStyle(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: sans(size), Handler: plot.DefaultTextHandler}
}

func (l labels) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	style := labelStyle(vg.Length(min(10, max(7, 11-float64(len(l.x))/25))))
	points, sizes := make([]vg.Point, len(l.x)), make([]vg.Point, len(l.names))
	for k, x := range l.x {
		points[k] = vg.Point{X: toX(x), Y: toY(l.y[k])}
	}
	for k, name := range l.names {
		sizes[k] = vg.Point{X: style.Width(name), Y: style.Font.Size}
	}
	style.XAlign, style.YAlign = draw.XCenter, draw.YCenter
	for k, box := range placeLabels(c.Rectangle, points, sizes) {
		if box == (vg.Rectangle{}) {
			continue
		}
		if l.backed {
			c.SetColor(color.NRGBA{0xff, 0xff, 0xff, 0xd0})
			c.Fill(box.Path())
		}
		c.FillText(style, box.Min.Add(box.Max).Scale(0.5), l.names[k])
	}
}

// placeLabels gives each label the first of eight places around its point that is within bounds and
// covers no point or earlier label. If there is none, its box is zero.
func placeLabels(bounds vg.Rectangle, points, sizes []vg.Point) []vg.Rectangle {
	const clearance = 4.5 // holds an anchor's mark, or a doubt's
	around := func(centre, halfSize vg.Point) vg.Rectangle {
		return vg.Rectangle{Min: centre.Sub(halfSize), Max: centre.Add(halfSize)}
	}
	var taken []vg.Rectangle
	for _, point := range points {
		taken = append(taken, around(point, vg.Point{X: clearance, Y: clearance}))
	}
	boxes := make([]vg.Rectangle, len(sizes))
	for k, size := range sizes {
		for _, side := range []vg.Point{{X: 1}, {X: -1}, {Y: 1}, {Y: -1}, {X: 1, Y: 1}, {X: -1, Y: 1}, {X: 1, Y: -1}, {X: -1, Y: -1}} {
			offset := vg.Point{X: side.X * (size.X/2 + clearance + 1.5), Y: side.Y * (size.Y/2 + clearance + 1)}
			box := around(points[k].Add(offset), size.Scale(0.5))
			inside := box.Min.X >= bounds.Min.X && box.Min.Y >= bounds.Min.Y && box.Max.X <= bounds.Max.X && box.Max.Y <= bounds.Max.Y
			if inside && !slices.ContainsFunc(taken, func(other vg.Rectangle) bool { return overlap(box, other) }) {
				boxes[k], taken = box, append(taken, box)
				break
			}
		}
	}
	return boxes
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}
