package wgs84

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	a          = 6378137
	flattening = 1 / 298.257223563
	eSquared   = flattening * (2 - flattening)
	degree     = math.Pi / 180
)

// A Frame gives each place near its centre the coordinates x, y and h.
type Frame struct {
	east, north, up r3.Vec
	// across and along are 2N and 2M at the centre.
	across, along float64
}

// NewFrame centres a frame on places, each a latitude and a longitude in degrees.
func NewFrame(places [][]float64) *Frame {
	var sum r3.Vec
	for _, place := range places {
		sum = r3.Add(sum, normalAt(place[0], place[1]))
	}
	f := &Frame{up: normalAt(degrees(sum))}
	f.east, f.north = compass(f.up)
	radius := primeVertical(f.up)
	f.across, f.along = 2*radius, 2*radius*radius*radius*(1-eSquared)/(a*a)
	return f
}

func normalAt(latitude, longitude float64) r3.Vec {
	sinLat, cosLat := math.Sincos(latitude * degree)
	sinLon, cosLon := math.Sincos(longitude * degree)
	return r3.Vec{X: cosLat * cosLon, Y: cosLat * sinLon, Z: sinLat}
}

func degrees(n r3.Vec) (latitude, longitude float64) {
	return math.Atan2(n.Z, math.Hypot(n.X, n.Y)) / degree, math.Atan2(n.Y, n.X) / degree
}

// compass takes east at a pole to be that of the prime meridian.
func compass(n r3.Vec) (east, north r3.Vec) {
	sin, cos := math.Sincos(math.Atan2(n.Y, n.X))
	east = r3.Vec{X: -sin, Y: cos}
	return east, r3.Cross(n, east)
}

// primeVertical is N.
func primeVertical(n r3.Vec) float64 { return a / math.Sqrt(1-eSquared*n.Z*n.Z) }

// Project returns x and y.
func (f *Frame) Project(latitude, longitude float64) (x, y float64) {
	n := normalAt(latitude, longitude)
	depth := 1 + r3.Dot(n, f.up)
	return f.across * r3.Dot(n, f.east) / depth, f.along * r3.Dot(n, f.north) / depth
}

// Unproject returns the latitude, and the longitude from −180 to 180.
func (f *Frame) Unproject(x, y float64) (latitude, longitude float64) {
	return degrees(f.at(r3.Vec{X: x, Y: y}).normal)
}

// A place is a point in earth-centred axes, with its derivatives by x, y and h. The last is n.
type place struct{ point, byX, byY, normal r3.Vec }

// at takes x, y and h to N·(n₁, n₂, (1 − e²)·n₃) + h·n.
func (f *Frame) at(p r3.Vec) place {
	u, v := p.X/f.across, p.Y/f.along
	shrink := 2 / (1 + u*u + v*v)
	raised := r3.Scale(shrink, r3.Add(f.up, r3.Add(r3.Scale(u, f.east), r3.Scale(v, f.north))))
	n := r3.Sub(raised, f.up)
	radius := primeVertical(n)
	squash := func(w r3.Vec) r3.Vec { return r3.Vec{X: w.X, Y: w.Y, Z: (1 - eSquared) * w.Z} }
	derivative := func(axis r3.Vec, coordinate, length float64) r3.Vec {
		dn := r3.Scale(shrink/length, r3.Sub(axis, r3.Scale(coordinate, raised)))
		dRadius := radius * radius * radius * eSquared * n.Z * dn.Z / (a * a)
		return r3.Add(squash(r3.Add(r3.Scale(dRadius, n), r3.Scale(radius, dn))), r3.Scale(p.Z, dn))
	}
	return place{r3.Add(r3.Scale(radius, squash(n)), r3.Scale(p.Z, n)), derivative(f.east, u, f.across), derivative(f.north, v, f.along), n}
}

// gradient returns the derivatives of the point's coordinate along a direction.
func (p place) gradient(direction r3.Vec) r3.Vec {
	return r3.Vec{X: r3.Dot(direction, p.byX), Y: r3.Dot(direction, p.byY), Z: r3.Dot(direction, p.normal)}
}

// Cartesian returns a place's metres east, north and up from the ellipsoid at the frame's centre.
func (f *Frame) Cartesian(p r3.Vec) r3.Vec {
	offset := r3.Sub(f.at(p).point, f.at(r3.Vec{}).point)
	return r3.Vec{X: r3.Dot(offset, f.east), Y: r3.Dot(offset, f.north), Z: r3.Dot(offset, f.up)}
}

// Compass returns the gradients of the metres east and north at a place. Near a pole they turn far from x and y.
func (f *Frame) Compass(p r3.Vec) (east, north r3.Vec) {
	at := f.at(p)
	east, north = compass(at.normal)
	return at.gradient(east), at.gradient(north)
}
