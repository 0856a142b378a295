package factor

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/edmc-go/edmc/internal/wgs84"
)

// A Geometry gives the lengths of ranges whose ends lie above their points, or on the earth.
type Geometry struct {
	// Dim is 3 if the layout has the points' heights, and else 2. Further columns add in quadrature.
	Dim int
	// Heights is nil, or has how far each range's ends lie above the layout's points, in the user's units.
	Heights [][2]float64
	// Earth is nil if the site is flat. Surface says that ranges run along the ellipsoid.
	Earth   *wgs84.Frame
	Surface bool
	// A point of the layout is at Origin + Unit·x, in the user's units.
	Origin r3.Vec
	Unit   float64
}

// A span is a length, and its gradients by the first dim coordinates of its ends.
type span struct {
	length   float64
	byP, byQ [3]float64
	dim      int
}

// slopes returns the length's derivatives by one coordinate of each end.
func (s *span) slopes(c int, p, q []float64) (byP, byQ float64) {
	if c < s.dim {
		return s.byP[c], s.byQ[c]
	}
	return (p[c] - q[c]) / s.length, (q[c] - p[c]) / s.length
}

func (g *Geometry) span(k int, p, q []float64) span {
	var heights [2]float64
	if g.Heights != nil {
		heights = g.Heights[k]
	}
	from, to := g.place(p), g.place(q)
	rest := 0.0 // the squares that the points' own coordinates do not change
	if g.Surface {
		rest = (heights[0] - heights[1]) * (heights[0] - heights[1])
	} else {
		from.Z, to.Z = from.Z+heights[0], to.Z+heights[1]
	}
	var length float64
	var byP, byQ r3.Vec
	switch offset := r3.Sub(from, to); {
	case g.Surface:
		length, byP, byQ = g.Earth.Arc(from, to)
	case g.Earth != nil:
		length, byP, byQ = g.Earth.Chord(from, to)
	case offset == r3.Vec{}:
		byP.X, byQ.X = 1, -1
	default:
		length = math.Sqrt(r3.Norm2(offset))
		byP, byQ = r3.Scale(1/length, offset), r3.Scale(-1/length, offset)
	}
	length, rest = max(length/g.Unit, coincident), rest/(g.Unit*g.Unit)
	for c := g.Dim; c < len(p); c++ {
		rest += (p[c] - q[c]) * (p[c] - q[c])
	}
	whole := math.Sqrt(length*length + rest)
	share := length / whole
	return span{whole, [3]float64{share * byP.X, share * byP.Y, share * byP.Z}, [3]float64{share * byQ.X, share * byQ.Y, share * byQ.Z}, g.Dim}
}

// place returns a point in the user's units. A flat site needs no origin, which would cost digits.
func (g *Geometry) place(p []float64) r3.Vec {
	place := r3.Scale(g.Unit, g.vector(p))
	if g.Earth == nil {
		return place
	}
	return r3.Add(g.Origin, place)
}

func (g *Geometry) vector(p []float64) r3.Vec {
	if g.Dim == 2 {
		return r3.Vec{X: p[0], Y: p[1]}
	}
	return r3.Vec{X: p[0], Y: p[1], Z: p[2]}
}

// Level returns the horizontal part of a distance along range k, unless the layout has the heights.
func (g *Geometry) Level(k int, distance float64) float64 {
	if g.Dim == 3 || g.Heights == nil {
		return distance
	}
	rise := (g.Heights[k][0] - g.Heights[k][1]) / g.Unit
	return math.Sqrt(max(distance*math.Abs(distance)-rise*rise, 0))
}

func (g *Geometry) rescale(origin []float64, unit float64) {
	if len(origin) > 0 {
		g.Origin = r3.Add(g.Origin, r3.Scale(g.Unit, g.vector(origin)))
	}
	g.Unit *= unit
}
