package viz

import (
	"image/color"
	"math"

	"gonum.org/v1/gonum/mat"
)

// How many sigmas hold 95%: of one coordinate, and of two, for which it is the root of χ²₂'s 95% point.
const intervalSigmas, ellipseSigmas = 1.96, 2.448

// An ellipse is a 95% region: the image of the unit circle under [a 0; b c], about (x, y).
type ellipse struct {
	x, y, a, b, c float64
	// size is its radius, were the error the same in all directions.
	size float64
}

// newEllipse projects a covariance on two axes. It reports false if there is nothing to draw.
func newEllipse(x, y float64, covariance *mat.SymDense, across, up int) (ellipse, bool) {
	if covariance == nil || up >= covariance.SymmetricDim() {
		return ellipse{}, false
	}
	a := math.Sqrt(covariance.At(across, across))
	b := covariance.At(across, up) / a
	c := math.Sqrt(max(0, covariance.At(up, up)-b*b))
	size := math.Sqrt(mat.Trace(covariance) / float64(covariance.SymmetricDim()))
	return ellipse{x, y, ellipseSigmas * a, ellipseSigmas * b, ellipseSigmas * c, ellipseSigmas * size}, a > 0 && finite(a+b+c+size)
}

// reach is the most that the ellipse extends from its centre along either axis.
func (e ellipse) reach() float64 { return max(e.a, math.Hypot(e.b, e.c)) }

// largestEllipse is the reach, as a share of a map's breadth, beyond which an ellipse hides the rest.
const largestEllipse = 0.25

// magnification is the round factor that makes a typical ellipse visible on a map of the given
// breadth. It is 0 if there are none, or if they are only rounding error.
func magnification(ellipses []ellipse, breadth float64) float64 {
	const visible, negligible = 0.025, 1e-9 // shares of the breadth
	logarithms := 0.0
	for _, e := range ellipses {
		logarithms += math.Log(e.size)
	}
	typical := math.Exp(logarithms/float64(len(ellipses))) / breadth
	if !(typical > negligible) {
		return 0
	}
	return roundDown(max(1, visible/typical))
}

func outlines(ellipses []ellipse, zoom float64, colour color.Color) segments {
	const sides = 24
	lines := newSegments(colour, 0.8)
	for _, e := range ellipses {
		on := func(step int) (x, y float64) {
			sin, cos := math.Sincos(2 * math.Pi * float64(step) / sides)
			return e.x + zoom*e.a*cos, e.y + zoom*(e.b*cos+e.c*sin)
		}
		for step := range sides {
			x1, y1 := on(step)
			x2, y2 := on(step + 1)
			lines.add(x1, y1, x2, y2)
		}
	}
	return lines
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
