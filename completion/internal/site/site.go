package site

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/wgs84"
)

// A Place is a point's position, with NaN for each coordinate that is not known.
type Place = struct {
	Point    int
	Position []float64
}

// A Description is a site in the user's coordinates. Package locate explains the fields.
type Description struct {
	Points, Dim       int
	Anchors, Start    []Place
	Sigmas            [][]float64
	Height            *float64
	Geodetic          bool
	Pairs             int
	InstrumentHeights [][2]float64
}

// Places converts a front end's own type.
func Places[P ~Place](list []P) (places []Place) {
	for _, p := range list {
		places = append(places, Place(p))
	}
	return places
}

// A Site has a row for each point in its lists, in the layout's coordinates, or nil where it knows nothing.
type Site struct {
	// Dim is the layout's.
	Dim int
	// Held has the anchors that are exact and whole. Given has all of them, and Start the rough places.
	Held, Given, Start [][]float64
	// Soft says that some anchor has errors, and Partial that one lacks a coordinate.
	Soft, Partial bool

	description Description
	sigmas      [][]float64
	middle      []float64 // of the anchors
	earth       *wgs84.Frame
	levels      []float64 // each point's height, if the layout has none
}

// New takes a description that passed [Description.Validate].
func New(d Description) *Site {
	s := &Site{Dim: d.Dim, description: d, Held: make([][]float64, d.Points), Given: make([][]float64, d.Points), sigmas: make([][]float64, d.Points)}
	level := d.Height != nil
	var geodetic [][]float64
	for k, a := range d.Anchors {
		if d.Sigmas != nil && slices.ContainsFunc(d.Sigmas[k], func(sigma float64) bool { return sigma > 0 }) {
			s.sigmas[a.Point], s.Soft = d.Sigmas[k], true
		}
		if level = level && !math.IsNaN(a.Position[2]) && !(s.Sigma(a.Point, 2) > 0); d.Geodetic && !math.IsNaN(a.Position[0]) {
			geodetic = append(geodetic, a.Position)
		}
	}
	if d.Geodetic {
		s.earth = wgs84.NewFrame(geodetic)
	}
	if level {
		s.Dim, s.levels = 2, slices.Repeat([]float64{*d.Height}, d.Points)
	}
	s.middle = make([]float64, s.Dim)
	counts := make([]float64, s.Dim)
	for _, a := range d.Anchors {
		if s.Given[a.Point] = s.project(a.Position)[:s.Dim]; level {
			s.levels[a.Point] = a.Position[2]
		}
		if !s.Whole(a.Point) {
			s.Partial = true
		} else if s.sigmas[a.Point] == nil {
			s.Held[a.Point] = s.Given[a.Point]
		}
		for axis, value := range s.Given[a.Point] {
			if !math.IsNaN(value) {
				counts[axis]++
				s.middle[axis] += (value - s.middle[axis]) / counts[axis]
			}
		}
	}
	if d.Start != nil {
		s.Start = make([][]float64, d.Points)
	}
	for _, a := range d.Start {
		s.Start[a.Point] = s.project(a.Position)[:s.Dim]
	}
	return s
}

func (s *Site) project(position []float64) []float64 {
	if s.earth != nil {
		position = slices.Clone(position)
		position[0], position[1] = s.earth.Project(position[0], position[1])
	}
	return position
}

// Exchanged returns the site with each latitude and longitude exchanged, and a layout moved with it. The site is
// nil if it is not geodetic, or if a longitude could be no latitude.
func (s *Site) Exchanged(x linalg.Matrix) (*Site, linalg.Matrix) {
	d := s.description
	d.Anchors, d.Start = slices.Clone(d.Anchors), nil
	for k := 0; k < len(d.Anchors) && d.Geodetic; k++ {
		position := slices.Clone(d.Anchors[k].Position)
		position[0], position[1], d.Anchors[k].Position = position[1], position[0], position
	}
	if !d.Geodetic || d.Validate() != nil {
		return nil, x
	}
	other, x := New(d), x.Clone()
	for row := range x.Rows {
		place := x.Row(row)
		longitude, latitude := s.earth.Unproject(place[0], place[1])
		place[0], place[1] = other.earth.Project(latitude, longitude)
	}
	return other, x
}

// Middle is the mean of the anchors' known coordinates.
func (s *Site) Middle() []float64 { return s.middle }

// Whole reports whether a point is an anchor with all its coordinates.
func (s *Site) Whole(v int) bool {
	return s.Given[v] != nil && !slices.ContainsFunc(s.Given[v], math.IsNaN)
}

// Sigma is the error of one of an anchor's coordinates, or 0.
func (s *Site) Sigma(v, axis int) float64 {
	if s.sigmas[v] == nil || !(s.sigmas[v][axis] > 0) {
		return 0
	}
	return s.sigmas[v][axis]
}

// WorstSigma is the largest of them.
func (s *Site) WorstSigma(v int) (sigma float64) {
	for axis := range s.sigmas[v] {
		sigma = max(sigma, s.Sigma(v, axis))
	}
	return sigma
}

// Axes counts the coordinates of the layout that are not known of a point that is no anchor.
func (s *Site) Axes(v int) int {
	if s.Known(v) != nil {
		return 2
	}
	return s.Dim
}

// Prior sets dst to the covariance that a whole anchor was given.
func (s *Site) Prior(v int, dst []float64) {
	clear(dst)
	for axis := range s.Dim {
		dst[axis*(s.Dim+1)] = s.Sigma(v, axis) * s.Sigma(v, axis)
	}
}

// HasCoordinates reports whether anything is known of a point that is not held.
func (s *Site) HasCoordinates() bool {
	return s.Soft || s.Partial || s.description.Height != nil && s.levels == nil
}

// Known returns what is known of a point that is not held, with NaN for the rest, or nil.
func (s *Site) Known(v int) []float64 {
	switch {
	case s.Held[v] != nil:
		return nil
	case s.Given[v] == nil && s.description.Height != nil && s.levels == nil:
		return []float64{math.NaN(), math.NaN(), *s.description.Height}
	}
	return s.Given[v]
}

// AddCoordinates adds what is known of point v, which is this row of the layout, to the measured coordinates and
// to the held ones. It takes the weight of a typical range.
func (s *Site) AddCoordinates(measured, held *factor.Coordinates, v int, row int32, weight float64) {
	known := s.Known(v)
	position := slices.Clone(known)
	for axis, value := range known {
		if math.IsNaN(value) {
			position[axis] = s.middle[axis]
		}
	}
	for axis, value := range known {
		if math.IsNaN(value) {
			continue
		}
		c := factor.Coordinate{Point: row, Direction: make([]float64, s.Dim), Position: position, Weight: weight}
		c.Direction[axis] = 1
		sigma := s.Sigma(v, axis)
		if s.earth != nil && axis < 2 && s.sigmas[v] != nil {
			east, north := s.earth.Compass(r3.Vec{X: position[0], Y: position[1]})
			gradient := [2]r3.Vec{east, north}[axis]
			c.Direction[0], c.Direction[1] = gradient.X, gradient.Y
		}
		if sigma == 0 {
			held.List = append(held.List, c)
		} else {
			c.Weight = 1 / (sigma * sigma)
			measured.List = append(measured.List, c)
		}
	}
}

// Snap gives a place the held coordinates of point v to the digit.
func (s *Site) Snap(v int, place []float64) {
	for axis, value := range s.Known(v) {
		if turned := s.earth != nil && axis < 2 && s.sigmas[v] != nil; !math.IsNaN(value) && s.Sigma(v, axis) == 0 && !turned {
			place[axis] = value
		}
	}
}

// Import returns the layout of positions that are given as the anchors were.
func (s *Site) Import(positions linalg.Matrix) linalg.Matrix {
	x := linalg.New(positions.Rows, s.Dim)
	for row := range x.Rows {
		copy(x.Row(row), s.project(positions.Row(row)))
	}
	return x
}

// Export returns the user's coordinates of a layout, which are Cartesian, and on the earth the geodetic ones
// too. The function names the point of each row.
func (s *Site) Export(x linalg.Matrix, point func(row int) int) (local, geodetic linalg.Matrix) {
	if s.earth == nil && s.levels == nil {
		return x, geodetic
	}
	local = x.Resized(s.description.Dim)
	for row := 0; row < x.Rows && s.levels != nil; row++ {
		if local.Set(row, 2, s.levels[point(row)]); math.IsNaN(x.At(row, 0)) {
			local.Set(row, 2, math.NaN())
		}
	}
	if s.earth == nil {
		return local, geodetic
	}
	geodetic = local.Clone()
	for row := range x.Rows {
		place := geodetic.Row(row)
		place[0], place[1] = s.earth.Unproject(place[0], place[1])
		s.flatten(local.Row(row))
	}
	return local, geodetic
}

// flatten turns projected coordinates with a height into east, north and up.
func (s *Site) flatten(place []float64) {
	if len(place) == 3 {
		p := s.earth.Cartesian(r3.Vec{X: place[0], Y: place[1], Z: place[2]})
		place[0], place[1], place[2] = p.X, p.Y, p.Z
	}
}

// Local returns the Cartesian coordinates of geodetic ones, and any others as they are.
func (s *Site) Local(x linalg.Matrix) linalg.Matrix {
	x = x.Clone()
	for row := 0; row < x.Rows && s.earth != nil; row++ {
		copy(x.Row(row), s.project(x.Row(row)))
		s.flatten(x.Row(row))
	}
	return x
}

// Widen returns covariances, one in each row, with zeros for a height that the layout lacks.
func (s *Site) Widen(covariances linalg.Matrix) linalg.Matrix {
	if s.levels == nil {
		return covariances
	}
	wide := linalg.New(covariances.Rows, 9)
	for row := range wide.Rows {
		linalg.Shape(3, 3, wide.Row(row)).View(0, 0, 2, 2).Copy(linalg.Shape(2, 2, covariances.Row(row)))
	}
	return wide
}
