package viz

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"

	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/text"
)

// A scene is what the report's live map draws: vertices in up to three dimensions, and lines between them.
type scene struct {
	Title string `json:"title"`
	// Note says what was left out.
	Note string   `json:"note"`
	Axes []string `json:"axes"`
	// A vertex lies at Origin + Unit × At. Whole numbers keep the page small, wherever the origin is.
	Origin []float64   `json:"origin"`
	Unit   float64     `json:"unit"`
	At     [][]float64 `json:"at"`
	// Framed is how many vertices, from the first, the whole view must hold.
	Framed int     `json:"framed"`
	Styles []style `json:"styles"`
	// Lines has two vertices and a style for each line. Polylines has a first and a last vertex and a
	// style for each that passes through all between. Badges has a vertex and a style for each further mark.
	Lines     [][3]int `json:"lines,omitempty"`
	Polylines [][3]int `json:"polylines,omitempty"`
	Badges    [][2]int `json:"badges,omitempty"`
	// Layers has the styles of those that the scene has of "mirror", "free", "rival", "truth" and "ellipse".
	Layers map[string]style `json:"layers"`

	// The first vertices are points, which have an id, a style and a verdict's first letter.
	IDs      []string `json:"ids"`
	Marks    []int    `json:"marks"`
	Verdicts string   `json:"verdicts"`
	// Landmarks, if not nil, names the only points that are labelled from afar. It makes the scene a molecule.
	Landmarks map[int]string `json:"landmarks,omitempty"`

	// The rest have an entry for each vertex up to the last that has one, and an empty one for the others.
	// Rivals and Truths are offsets from the vertex, and Errors the distances to the truths.
	Rivals [][]float64 `json:"rivals,omitempty"`
	Truths [][]float64 `json:"truths,omitempty"`
	Errors []string    `json:"errors,omitempty"`
	Sigmas []string    `json:"sigmas,omitempty"`
	// Ellipses has the rows of each covariance's Cholesky factor, in hundredths of the sigma.
	Ellipses [][]float64 `json:"ellipses,omitempty"`

	// vertices has that of each point of the configuration, or -1.
	vertices []int
}

// mostLive is the most points that the live map and the table get. More would make a page slow to open and to move.
const mostLive = 200_000

// newScene has no vertices yet. Its grid suits the given axes, of which it has one for each dimension.
func newScene(title string, names []string, axes ...plot.Axis) *scene {
	const digits = 5 // of the widest axis, and one more at most: a hundredfold zoom leaves an error under a pixel
	s := &scene{Title: title, Axes: names[:len(axes)], At: [][]float64{}, Styles: []style{}, IDs: []string{}, Marks: []int{}, Layers: map[string]style{}}
	breadth := 0.0
	for _, axis := range axes {
		s.Origin, breadth = append(s.Origin, (axis.Min+axis.Max)/2), max(breadth, axis.Max-axis.Min)
	}
	s.Unit = math.Pow(10, math.Floor(math.Log10(breadth))-digits)
	return s
}

// steps returns the way from one place to another in whole units, or nothing if either is unknown.
func (s *scene) steps(from, to []float64) []float64 {
	steps := make([]float64, min(len(s.Axes), len(from), len(to)))
	for k := range steps {
		if steps[k] = math.Round((to[k]-from[k])/s.Unit) + 0; !finite(steps[k]) {
			return nil
		}
	}
	return steps
}

// place undoes the rounding of a vertex's coordinate, as far as a figure can show.
func (s *scene) place(vertex, axis int) float64 {
	if axis >= len(s.At[vertex]) {
		return 0
	}
	return s.Origin[axis] + s.Unit*s.At[vertex][axis]
}

// addVertex returns -1 for a place that is unknown.
func (s *scene) addVertex(place ...float64) int {
	at := s.steps(s.Origin, place)
	if at == nil {
		return -1
	}
	s.At = append(s.At, at)
	return len(s.At) - 1
}

// addPoint is addVertex for a point. All points come before the other vertices.
func (s *scene) addPoint(id string, style int, place ...float64) int {
	vertex := s.addVertex(place...)
	if vertex >= 0 {
		s.IDs, s.Marks, s.Framed = append(s.IDs, text.Plain(id)), append(s.Marks, style), len(s.At)
	}
	return vertex
}

func (s *scene) addStyle(look style) int {
	s.Styles = append(s.Styles, look)
	return len(s.Styles) - 1
}

func (s *scene) addLine(from, to, style int) {
	if min(from, to) >= 0 {
		s.Lines = append(s.Lines, [3]int{from, to, style})
	}
}

// hide switches off those of some layers that the scene has.
func (s *scene) hide(layers ...string) {
	for _, name := range layers {
		if look, found := s.Layers[name]; found {
			look.Hidden = true
			s.Layers[name] = look
		}
	}
}

// put sets an entry of a list that grows as needed.
func put[T any](list *[]T, k int, value, empty T) {
	for len(*list) <= k {
		*list = append(*list, empty)
	}
	(*list)[k] = value
}

func (s *scene) addCovariance(vertex int, covariance *mat.SymDense) {
	if covariance == nil || !finite(covariance.Trace()) || covariance.Trace() < 0 {
		return
	}
	sigma := math.Sqrt(covariance.Trace())
	put(&s.Sigmas, vertex, fmt.Sprintf("%.3g", sigma), "")
	factor := cholesky(covariance, min(len(s.Axes), covariance.SymmetricDim()))
	for k, v := range factor {
		factor[k] = math.Round(100*v/sigma) + 0
	}
	const roundingError = 1e-4 // of a unit
	if len(factor) > 1 && sigma > roundingError*s.Unit && finite(floats.Sum(factor)) {
		put(&s.Ellipses, vertex, factor, []float64{})
		s.Layers["ellipse"] = ellipseStyle
	}
}

// cholesky returns the rows of the triangular factor of a leading block, which may be singular.
func cholesky(a *mat.SymDense, n int) (factor []float64) {
	row := func(i int) []float64 { return factor[i*(i+1)/2:] }
	for i := range n {
		for j := range i + 1 {
			rest, entry := a.At(i, j)-floats.Dot(row(i)[:j], row(j)[:j]), 0.0
			if i == j {
				entry = math.Sqrt(max(rest, 0))
			} else if pivot := row(j)[j]; pivot > 0 {
				entry = rest / pivot
			}
			factor = append(factor, entry)
		}
	}
	return factor
}

// emptyScene has a grid that suits the configuration.
func (c Configuration) emptyScene(title string) *scene {
	_, dim := c.Points.Dims()
	axes := make([]plot.Axis, min(dim, 3))
	for k := range axes {
		span(&axes[k], coordinate(c.Points, k))
	}
	s := newScene(title, datasets.AxisNames(dim), axes...)
	if dim > len(axes) {
		s.Note = fmt.Sprintf(" These are the first %d of %d axes.", len(axes), dim)
	}
	return s
}

// addConfiguration adds the points, with all that is known of each. Those that are no anchors get the given styles.
func (s *scene) addConfiguration(c Configuration, styles []style, styleOf []int) {
	verdicts, first := c.verdicts(), len(s.Styles)
	s.Styles, s.vertices = append(s.Styles, styles...), slices.Repeat([]int{-1}, len(c.IDs))
	anchor := s.addStyle(anchorStyle)
	every := (len(c.IDs) + mostLive - 1) / mostLive
	if every > 1 {
		s.Note += fmt.Sprintf(" Of the points that are not in doubt, one in %d is shown.", every)
	}
	var kept []byte
	for v, verdict := range verdicts {
		if v%every != 0 && verdict == 'u' {
			continue
		}
		style := first + styleOf[v]
		if verdict == 'a' {
			style = anchor
		}
		if s.vertices[v] = s.addPoint(c.IDs[v], style, c.Points.RawRowView(v)...); s.vertices[v] >= 0 {
			kept = append(kept, verdict)
			s.describe(c, v, verdict)
		}
	}
	s.Verdicts = string(kept)
}

// describe adds a point's doubts and errors.
func (s *scene) describe(c Configuration, v int, verdict byte) {
	vertex, place := s.vertices[v], c.Points.RawRowView(v)
	offset := func(list *[][]float64, others *mat.Dense, layer string, look style) bool {
		if others == nil || floats.HasNaN(others.RawRowView(v)) {
			return false
		}
		put(list, vertex, append([]float64{}, s.steps(place, others.RawRowView(v))...), []float64{})
		s.Layers[layer] = look
		return true
	}
	switch verdict {
	case 'm':
		s.Layers["mirror"] = mirrorStyle
		offset(&s.Rivals, c.Trust.Rivals, "rival", rivalStyle)
	case 'f':
		s.Layers["free"] = freeStyle
	}
	if offset(&s.Truths, c.Truth, "truth", truthStyle) {
		put(&s.Errors, vertex, fmt.Sprintf("%.3g", floats.Distance(place, c.Truth.RawRowView(v), 2)), "")
	}
	if c.Trust.Covariance != nil {
		s.addCovariance(vertex, c.Trust.Covariance(v))
	}
}

func (s *scene) addPairs(pairs []edm.Pair, look style) {
	style := s.addStyle(look)
	for _, p := range pairs {
		s.addLine(s.vertices[p.I], s.vertices[p.J], style)
	}
}
