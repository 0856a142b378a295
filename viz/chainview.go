package viz

import (
	"cmp"
	"image/color"
	"maps"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// addChain draws the scene of a chain.
func (v *view) addChain(s *scene) {
	x, y := make([]float64, len(s.At)), make([]float64, len(s.At))
	for k := range s.At {
		x[k], y[k] = s.place(k, v.axes[0]), s.place(k, v.axes[1])
	}
	rivals, toRivals := v.rivals()
	span(&v.X, x, rivals.x)
	span(&v.Y, y, rivals.y)
	backbone, lines := v.chainLines(s, x, y)
	addLines := func(over bool) {
		for _, style := range slices.Sorted(maps.Keys(lines)) {
			if s.Styles[style].Over == over {
				v.Add(lines[style])
				v.addKey(s, style)
			}
		}
	}
	addLines(false)
	v.Add(backbone)
	addLines(true)
	for _, b := range s.Badges {
		mark := s.Styles[b[1]].dots(1)
		mark.add(x[b[0]], y[b[0]])
		v.Add(mark)
		v.addKey(s, b[1])
	}
	if !v.tooDoubtful() {
		v.addRivals(rivals, toRivals)
		v.addDoubts()
	}
	if v.Groups != nil {
		v.addPoints(v.marking())
	} else {
		v.addPoints(marking{})
	}
	v.addKey(s, slices.IndexFunc(s.Styles, func(look style) bool { return look.Halo }))
	names := labels{backed: true}
	for _, k := range slices.Sorted(maps.Keys(s.Landmarks)) {
		names.add(x[k], y[k], s.Landmarks[k])
	}
	v.Add(names)
}

// chainLines returns the backbone from far to near, and the other lines by style.
func (v *view) chainLines(s *scene, x, y []float64) (backbone haloed, others map[int]segments) {
	const mostHaloed = mostMarks / 3 // each takes two paths of the file
	counts := map[string]int{}
	for _, l := range s.Lines {
		counts[s.Styles[l[2]].Name]++
	}
	// The reader looks along the third axis, from the side that keeps the molecule's hand.
	third, towards := 3-v.axes[0]-v.axes[1], 1.0
	if third == 1 {
		towards = -1
	}
	nearness := func(l [3]int) float64 { return towards * (s.place(l[0], third) + s.place(l[1], third)) }
	var links [][3]int
	others = map[int]segments{}
	for _, l := range s.Lines {
		look := s.Styles[l[2]]
		switch count := counts[look.Name]; {
		case look.Halo && count <= mostHaloed:
			links = append(links, l)
		case look.Halo || !look.Hidden && count <= 3*mostMarks:
			lines := others[l[2]]
			lines.style = look.segments().style
			lines.add(x[l[0]], y[l[0]], x[l[1]], y[l[1]])
			others[l[2]] = lines
		}
	}
	slices.SortStableFunc(links, func(a, b [3]int) int { return cmp.Compare(nearness(a), nearness(b)) })
	for _, l := range links {
		link := s.Styles[l[2]].segments()
		link.add(x[l[0]], y[l[0]], x[l[1]], y[l[1]])
		backbone = append(backbone, link)
	}
	return backbone, others
}

// addKey gives a style of the scene a key, with all shades that share its name, unless it has one.
func (v *view) addKey(s *scene, k int) {
	look := s.Styles[k]
	var mark plot.Thumbnailer = look.dots(1)
	if look.Shape == "line" {
		var all gradient
		for _, other := range s.Styles {
			if other.Name == look.Name && other.Shape == look.Shape {
				all = append(all, other.segments())
			}
		}
		mark = all
	}
	if !slices.ContainsFunc(v.keys, func(other key) bool { return other.name == look.Name }) {
		v.keys = append(v.keys, key{look.Name, mark})
	}
}

// A gradient is the key of a line that changes its colour.
type gradient []segments

func (g gradient) Thumbnail(c *draw.Canvas) {
	step := c.Size().X / vg.Length(len(g))
	for k, shade := range g {
		part := draw.Crop(*c, vg.Length(k)*step, 0, 0, 0) // each covers the next, which leaves no seams
		if colour := shade.style.Color.(color.NRGBA); colour.A < 0xff {
			part.Max.X = part.Min.X + step
		}
		shade.Thumbnail(&part)
	}
}

// haloed is a layer of single lines with round ends, each with a white edge along its middle.
type haloed []segments

func (h haloed) Plot(c draw.Canvas, p *plot.Plot) {
	const edge, bare = 1, 0.25 // the edge's width, and the share at each end that lacks it, so that joints stay whole
	toX, toY := p.Transforms(&c)
	for _, link := range h {
		e, width := link.ends[0], link.style.Width
		from, to := vg.Point{X: toX(e[0]), Y: toY(e[1])}, vg.Point{X: toX(e[2]), Y: toY(e[3])}
		inset := to.Sub(from).Scale(bare)
		c.StrokeLines(draw.LineStyle{Color: color.White, Width: width + 2*edge}, []vg.Point{from.Add(inset), to.Sub(inset)})
		c.StrokeLines(link.style, []vg.Point{from, to})
		c.DrawGlyph(draw.GlyphStyle{Color: link.style.Color, Radius: width / 2, Shape: draw.CircleGlyph{}}, to)
	}
}
