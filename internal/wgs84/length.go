package wgs84

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Chord returns the straight distance between two places, and its gradient by each.
func (f *Frame) Chord(p, q r3.Vec) (length float64, byP, byQ r3.Vec) {
	from, to := f.at(p), f.at(q)
	length, direction := chord(from, to)
	return length, from.gradient(direction), to.gradient(r3.Scale(-1, direction))
}

// chord gives places that coincide a direction to part in.
func chord(from, to place) (length float64, direction r3.Vec) {
	offset := r3.Sub(from.point, to.point)
	if length = math.Sqrt(r3.Norm2(offset)); length == 0 {
		return 0, r3.Unit(from.byX)
	}
	return length, r3.Scale(1/length, offset)
}

// Arc is Chord along the ellipsoid, for heights of 0. It bends the chord by the curvature that the ellipsoid has
// at its middle and in its direction. That is the geodesic to 1 mm at 500 km, and to 4 cm at 1,000 km.
func (f *Frame) Arc(p, q r3.Vec) (length float64, byP, byQ r3.Vec) {
	const farthest = 0.999 // the sine of half the angle, since the slope is infinite at the antipode
	from, to := f.at(p), f.at(q)
	length, direction := chord(from, to)
	curvature := (1 + eSquared/(1-eSquared)*direction.Z*direction.Z) / primeVertical(r3.Unit(r3.Add(from.normal, to.normal)))
	sine := min(curvature*length/2, farthest)
	direction = r3.Scale(1/math.Sqrt(1-sine*sine), direction)
	return 2 * math.Asin(sine) / curvature, from.gradient(direction), to.gradient(r3.Scale(-1, direction))
}
