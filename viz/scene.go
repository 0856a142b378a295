package viz

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A scene is a configuration for the report's script: its first three coordinates, within the unit ball.
type scene struct {
	Dim    int          `json:"dim"`
	At     [][3]float32 `json:"at"`
	Labels []string     `json:"labels"`
	// Kinds has a letter for each point: anchor, mirror, free or plain, or a dash for no mark.
	Kinds string   `json:"kinds"`
	Lines [][2]int `json:"lines"`
	// Note says what was left out.
	Note string `json:"note"`

	of     Configuration
	centre [3]float64
	radius float64
}

// mostLive is the most points that the script gets, which keeps the page small.
const mostLive = 15_000

func (c Configuration) newScene() *scene {
	n, dim := c.Points.Dims()
	s := &scene{Dim: dim, At: [][3]float32{}, Lines: [][2]int{}, of: c}
	for k := range s.centre {
		var axis plot.Axis
		span(&axis, coordinate(c.Points, k))
		s.centre[k] = (axis.Min + axis.Max) / 2
	}
	offset := func(v int) (at [3]float64) {
		copy(at[:], c.Points.RawRowView(v))
		floats.Sub(at[:], s.centre[:])
		return at
	}
	for v := range n {
		if at := offset(v); floats.Norm(at[:], 2) > s.radius {
			s.radius = floats.Norm(at[:], 2)
		}
	}
	if s.radius == 0 {
		s.radius = 1
	}
	kinds := slices.Repeat([]byte{'p'}, n)
	for k, points := range [][]int{c.Trust.Mirror, c.Trust.Free, c.Anchors} {
		for _, v := range points {
			kinds[v] = "mfa"[k]
		}
	}
	every, place := (n+mostLive-1)/mostLive, make([]int, n)
	if every > 1 {
		s.Note = fmt.Sprintf("One point in %d answers to the pointer.", every)
	}
	var shown []byte
	for v := range n {
		if at := offset(v); (v%every == 0 || kinds[v] == 'a') && !floats.HasNaN(at[:]) {
			round := func(x float64) float32 { return float32(math.Round(1e4*x/s.radius) / 1e4) }
			s.At, s.Labels, shown = append(s.At, [3]float32{round(at[0]), round(at[1]), round(at[2])}), append(s.Labels, s.label(v, kinds[v])), append(shown, kinds[v])
			place[v] = len(s.At)
		}
	}
	s.Kinds = string(shown)
	for k := 0; dim > 2 && c.drawsPairs() && k < len(c.Pairs); k++ {
		if i, j := place[c.Pairs[k].I], place[c.Pairs[k].J]; i > 0 && j > 0 {
			s.Lines = append(s.Lines, [2]int{i - 1, j - 1})
		}
	}
	return s
}

// label is what the pointer shows: the id, the position, and the errors that are known.
func (s *scene) label(v int, kind byte) string {
	c, position := s.of, []string{}
	decimals := max(0, 3-int(math.Floor(math.Log10(s.radius))))
	for _, x := range c.Points.RawRowView(v)[:min(s.Dim, 3)] {
		position = append(position, fmt.Sprintf("%.*f", decimals, x))
	}
	label := printable(c.IDs[v]) + map[byte]string{'a': " (anchor)", 'm': " (may be elsewhere)", 'f': " (free to move)"}[kind] + "\n" + strings.Join(position, ", ")
	if c.Groups != nil && c.Groups[v] != "" {
		label += "\n" + printable(c.Groups[v])
	}
	if c.Trust.Covariance != nil && kind != 'a' {
		if covariance := c.Trust.Covariance(v); covariance != nil && mat.Trace(covariance) >= 0 {
			label += fmt.Sprintf("\nsigma %.2g", math.Sqrt(mat.Trace(covariance)))
		}
	}
	if c.Truth != nil && !floats.HasNaN(c.Truth.RawRowView(v)) {
		label += fmt.Sprintf("\nerror %.2g", floats.Distance(c.Points.RawRowView(v), c.Truth.RawRowView(v), 2))
	}
	return label
}

// frame says where a plot puts the scene on a sheet of the given size.
func (s *scene) frame(p *plot.Plot, area draw.Canvas, across, up int, size vg.Point) []float64 {
	toX, toY := p.Transforms(&area)
	x, y := toX(s.centre[across]), toY(s.centre[up])
	return []float64{
		float64(x / size.X), float64(1 - y/size.Y),
		float64((toX(s.centre[across]+s.radius) - x) / size.X), float64((y - toY(s.centre[up]+s.radius)) / size.Y),
	}
}
