package wgs84

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r3"
)

// centres has the usual troubles: the 180th meridian, both poles, and the equator.
var centres = [][]float64{{48, 11}, {-16.8, 179.999}, {90, 0}, {-89.999, 140}, {0, 0}, {70, -180}}

// earthCentred is the textbook formula.
func earthCentred(latitude, longitude, height float64) r3.Vec {
	phi, lambda := latitude*degree, longitude*degree
	n := a / math.Sqrt(1-eSquared*math.Pow(math.Sin(phi), 2))
	return r3.Vec{X: (n + height) * math.Cos(phi) * math.Cos(lambda), Y: (n + height) * math.Cos(phi) * math.Sin(lambda), Z: (n*(1-eSquared) + height) * math.Sin(phi)}
}

func TestChordsAndTheirGradients(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for k := range 300 {
		f, size := NewFrame(centres[k%len(centres):][:1]), math.Pow(10, 1+5*rng.Float64())
		var ends, truth [2]r3.Vec
		for e := range ends {
			ends[e] = r3.Vec{X: size * rng.NormFloat64(), Y: size * rng.NormFloat64(), Z: 3000 * rng.Float64()}
			latitude, longitude := f.Unproject(ends[e].X, ends[e].Y)
			if x, y := f.Project(latitude, longitude); math.Hypot(x-ends[e].X, y-ends[e].Y) > 1e-7 {
				t.Fatalf("%v comes back as %g, %g", ends[e], x, y)
			}
			truth[e] = earthCentred(latitude, longitude, ends[e].Z)
		}
		length, byP, byQ := f.Chord(ends[0], ends[1])
		want := fd.Gradient(nil, func(z []float64) float64 {
			length, _, _ := f.Chord(r3.Vec{X: z[0], Y: z[1], Z: z[2]}, r3.Vec{X: z[3], Y: z[4], Z: z[5]})
			return length
		}, []float64{ends[0].X, ends[0].Y, ends[0].Z, ends[1].X, ends[1].Y, ends[1].Z}, &fd.Settings{Formula: fd.Central, Step: length / 1e3})
		if math.Abs(length-r3.Norm(r3.Sub(truth[0], truth[1]))) > 1e-7 || math.Abs(length-r3.Norm(r3.Sub(f.Cartesian(ends[0]), f.Cartesian(ends[1])))) > 1e-7 ||
			!floats.EqualApprox(want, []float64{byP.X, byP.Y, byP.Z, byQ.X, byQ.Y, byQ.Z}, 1e-5) {
			t.Errorf("%v: the length %v has the gradients %v %v, and not %v", ends, length, byP, byQ, want)
		}
	}
}

// geodesic integrates the equations of a geodesic in latitude, longitude and azimuth, by the midpoint rule.
func geodesic(latitude, longitude, azimuth, length float64) (float64, float64) {
	const steps = 50_000
	slope := func(s r3.Vec) r3.Vec {
		w := math.Sqrt(1 - eSquared*math.Pow(math.Sin(s.X), 2))
		east := math.Sin(s.Z) * w / (a * math.Cos(s.X))
		return r3.Scale(length/steps, r3.Vec{X: math.Cos(s.Z) * w * w * w / (a * (1 - eSquared)), Y: east, Z: east * math.Sin(s.X)})
	}
	s := r3.Scale(degree, r3.Vec{X: latitude, Y: longitude, Z: azimuth})
	for range steps {
		s = r3.Add(s, slope(r3.Add(s, r3.Scale(0.5, slope(s)))))
	}
	return s.X / degree, s.Y / degree
}

func TestArcsAreGeodesics(t *testing.T) {
	arc := func(from, to []float64) float64 {
		f := NewFrame([][]float64{from, to})
		var p, q r3.Vec
		p.X, p.Y = f.Project(from[0], from[1])
		q.X, q.Y = f.Project(to[0], to[1])
		length, _, _ := f.Arc(p, q)
		return length
	}
	for length, tolerance := range map[float64]float64{100: 1e-4, 5e5: 1e-3, 1e6: 0.04} {
		for latitude := -75.0; latitude < 80; latitude += 30 {
			for azimuth := 0.0; azimuth < 180; azimuth += 40 {
				endLatitude, endLongitude := geodesic(latitude, 178, azimuth, length)
				if got := arc([]float64{latitude, 178}, []float64{endLatitude, endLongitude}); math.Abs(got-length) > tolerance {
					t.Errorf("from the latitude %g at the azimuth %g: %.4f, and not %g", latitude, azimuth, got, length)
				}
			}
		}
	}
}

func TestTheCompassTurnsAroundAPole(t *testing.T) {
	f := NewFrame([][]float64{{89.99, 0}, {89.99, 120}, {89.99, 240}})
	for longitude := -180.0; longitude < 180; longitude += 45 {
		var p, ahead r3.Vec
		p.X, p.Y = f.Project(89.99, longitude)
		ahead.X, ahead.Y = f.Project(89.9901, longitude)
		step := r3.Sub(ahead, p)
		if east, north := f.Compass(p); math.Abs(r3.Dot(east, step)) > 1e-6 || math.Abs(r3.Dot(north, step)-r3.Norm(step)) > 1e-4 {
			t.Errorf("at the longitude %g, a step north goes %g east and %g north", longitude, r3.Dot(east, step), r3.Dot(north, step))
		}
	}
}
