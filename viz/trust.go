package viz

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot/vg/draw"
)

// Trust is what a configuration's data leave open. Each part may be absent.
type Trust struct {
	// Mirror lists the points that may be elsewhere, and Free those that can move.
	Mirror, Free []int
	// Rivals has a row for each point: another place that fits, or NaN.
	Rivals *mat.Dense
	// Covariance returns a point's covariance, or nil.
	Covariance func(point int) *mat.SymDense
}

// addEllipses draws each point's 95% region, magnified if it would be too small to see.
func (v *view) addEllipses(across, up int) {
	const mostEllipses, sides, radii = 500, 24, 2.448 // the root of χ²₂'s 95% point
	if v.Trust.Covariance == nil || len(v.x) > mostEllipses {
		return
	}
	// Each is the image of a circle under the Cholesky factor [a 0; b c].
	factors, size := make(map[int][3]float64), 0.0
	for k := range v.x {
		if c := v.Trust.Covariance(k); c != nil && up < c.SymmetricDim() && c.At(across, across) > 0 {
			a := math.Sqrt(c.At(across, across))
			b := c.At(across, up) / a
			factors[k] = [3]float64{a, b, math.Sqrt(max(0, c.At(up, up)-b*b))}
			size += math.Log(mat.Trace(c) / float64(c.SymmetricDim()))
		}
	}
	breadth := max(v.X.Max-v.X.Min, v.Y.Max-v.Y.Min)
	typical := radii * math.Exp(size/2/float64(len(factors))) / breadth
	if !(typical > 1e-9) {
		return
	}
	zoom := roundDown(max(1, 0.025/typical))
	lines := newSegments(sky, 0.8)
	for k := range v.x {
		f, found := factors[k]
		on := func(step int) (x, y float64) {
			sin, cos := math.Sincos(2 * math.Pi * float64(step) / sides)
			return v.x[k] + zoom*radii*f[0]*cos, v.y[k] + zoom*radii*(f[1]*cos+f[2]*sin)
		}
		for step := 0; found && step < sides; step++ {
			x1, y1 := on(step)
			x2, y2 := on(step + 1)
			lines.add(x1, y1, x2, y2)
		}
	}
	v.Add(lines)
	name := "95% ellipse"
	if zoom > 1 {
		name += fmt.Sprintf(" ×%.0f", zoom)
		v.caption += fmt.Sprintf(" The error ellipses are magnified %.0f times.", zoom)
	}
	v.keys = append(v.keys, key{name, newDots(sky, 5, draw.RingGlyph{})})
}

// roundDown returns the largest 1, 2 or 5 times a power of ten that is not above v.
func roundDown(v float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(v)))
	for _, multiple := range []float64{5, 2} {
		if multiple*power <= v {
			return multiple * power
		}
	}
	return power
}

// rivals returns the other places that are worth drawing, and lines to them.
func (v *view) rivals(across, up int) (places dots, lines segments) {
	places.style = draw.GlyphStyle{Color: purple, Radius: 3, Shape: draw.CrossGlyph{}}
	lines.style = draw.LineStyle{Color: purple, Width: 0.6, Dashes: dashes}
	if v.Trust.Rivals == nil {
		return places, lines
	}
	x, y := coordinate(v.Trust.Rivals, across), coordinate(v.Trust.Rivals, up)
	for _, k := range v.Trust.Mirror {
		if !math.IsNaN(x[k]+y[k]) && len(places.x) < mostMarks/10 {
			places.add(x[k], y[k])
			lines.add(v.x[k], v.y[k], x[k], y[k])
		}
	}
	return places, lines
}

// addDoubts marks the doubtful points, by shape as well as colour.
func (v *view) addDoubts() {
	mark := func(name string, points []int, marks dots) {
		for _, k := range points {
			marks.add(v.x[k], v.y[k])
		}
		if len(points) > 0 {
			v.Add(marks)
			v.keys = append(v.keys, key{name, marks})
		}
	}
	radius := discs(v.x, v.y, ink).style.Radius + 2.5
	mark("may be elsewhere", v.Trust.Mirror, newDots(purple, radius, draw.SquareGlyph{}))
	mark("free to move", v.Trust.Free, newDots(ink, radius, draw.TriangleGlyph{}))
}
