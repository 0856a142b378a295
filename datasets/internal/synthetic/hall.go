package synthetic

import (
	"math"
	"math/rand/v2"

	"github.com/edmc-go/edmc/internal/linalg"
)

// hall has the length, width and height of the hall in which tags walk, in metres.
var hall = [3]float64{20, 15, 3}

// RoundHall places anchors along the walls, so that four stand in the corners. They are high and low
// by turns, which keeps them out of one plane.
func RoundHall(n, dim int) linalg.Matrix {
	corners, heights := [][2]float64{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}}, []float64{1, 0.1, 0.9, 0.2}
	x := linalg.New(n, dim)
	for v := range n {
		wall, along := 4*v/n, float64(4*v%n)/float64(n)
		for axis := range 2 {
			x.Row(v)[axis] = hall[axis] * (corners[wall][axis] + along*(corners[wall+1][axis]-corners[wall][axis]))
		}
		if dim == 3 {
			x.Row(v)[2] = hall[2] * heights[v%len(heights)]
		}
	}
	return x
}

// A Stroll is a smooth path within the hall: for each axis, a sum of waves about its middle.
type Stroll [3][3]struct{ amplitude, frequency, phase float64 }

// NewStroll draws a path of about 1.2 m/s, for a tag that is carried at about chest height.
func NewStroll(rng *rand.Rand) (s Stroll) {
	const wallClearance, sway = 0.5, 0.3 // metres
	shares, speeds := [3]float64{0.65, 0.25, 0.1}, [3]float64{1, 0.6, 0.3}
	for axis := range s {
		reach, pace := hall[axis]/2-wallClearance, 1.0
		if axis == 2 {
			reach, pace = sway, 0.1
		}
		for k := range s[axis] {
			wave := &s[axis][k]
			wave.amplitude, wave.phase = shares[k]*reach, 2*math.Pi*rng.Float64()
			wave.frequency = pace * speeds[k] * (0.7 + 0.6*rng.Float64()) / wave.amplitude
		}
	}
	return s
}

// At fills in the place at a time.
func (s *Stroll) At(place []float64, seconds float64) {
	for axis := range place {
		place[axis] = hall[axis] / 2
		for _, wave := range s[axis] {
			place[axis] += wave.amplitude * math.Sin(wave.frequency*seconds+wave.phase)
		}
	}
}
