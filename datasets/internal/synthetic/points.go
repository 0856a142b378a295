package synthetic

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A Shape says which places of the unit square belong to a floor plan.
type Shape func(x, y float64) bool

// Shapes has the floor plans, by name.
var Shapes = map[string]Shape{
	"square": func(_, _ float64) bool { return true },
	"c":      func(x, y float64) bool { return x < 0.3 || y < 0.3 || y > 0.7 },
	"ring":   func(x, y float64) bool { r := math.Hypot(x-0.5, y-0.5); return 0.28 < r && r < 0.5 },
	"comb":   func(x, y float64) bool { return y < 0.2 || math.Mod(x, 0.4) < 0.2 },
}

// spacing is about how far a point lies from the next.
const spacing = 10

// Points draws n points uniformly from a floor plan, in up to three dimensions.
func Points(rng *rand.Rand, n, dim int, inside Shape) linalg.Matrix {
	x, side := linalg.New(n, dim), spacing*math.Pow(float64(n), 1/float64(dim))
	for v := range n {
		place := [3]float64{rng.Float64(), rng.Float64(), rng.Float64()}
		for !inside(place[0], place[1]) {
			place[0], place[1] = rng.Float64(), rng.Float64()
		}
		floats.ScaleTo(x.Row(v), side, place[:dim])
	}
	return x
}

// FarApart picks rows of x one by one, each as far as can be from those before it.
func FarApart(x linalg.Matrix, count int) (rows []int) {
	nearest := make([]float64, x.Rows)
	for v := range nearest {
		nearest[v] = floats.Distance(x.Row(v), x.Row(0), 2)
	}
	for k := range count {
		next := floats.MaxIdx(nearest)
		rows = append(rows, next)
		for v := range nearest {
			if d := floats.Distance(x.Row(v), x.Row(next), 2); k == 0 || d < nearest[v] {
				nearest[v] = d
			}
		}
	}
	return rows
}
