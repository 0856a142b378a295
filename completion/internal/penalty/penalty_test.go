package penalty

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
)

func scatter(rng *rand.Rand, points, dim int, size float64) linalg.Matrix {
	x := linalg.New(points, dim)
	for k := range x.Data {
		x.Data[k] = size * rng.NormFloat64()
	}
	return x
}

func TestPenaltiesHaveTheGradientsOfTheirCosts(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for round := range 40 {
		x := scatter(rng, 8, 3+round%2, 1.5)
		for name, term := range map[string]nlls.Penalty{
			"sums":      Sums{{[][2]int32{{0, 1}, {0, 2}, {3, 4}}, 0, 1, 2}, {[][2]int32{{5, 6}}, 4, math.Inf(1), 1}},
			"volumes":   Volumes{{Path{0, 2, 4, 6}, 3}},
			"torsions":  Torsions{{Path{1, 3, 5, 7}, []Arc{NewArc(-1, -0.5), NewArc(3, 3.5)}, 2}, {Path{0, 1, 2, 3}, []Arc{NewArc(0, 0)}, 1}},
			"overlap":   &Overlap{Clearance: func(i, j int) float64 { return 2 + float64(j-i)/8 }, Reach: 3, Free: 8},
			"couplings": &Alignment{Couplings: []Coupling{{[2]int32{0, 1}, 1, 1}, {[2]int32{1, 2}, -1, 2}, {[2]int32{2, 3}, 0, 1}, {[2]int32{3, 4}, 2, 1}, {[2]int32{4, 5}, 1, 1}, {[2]int32{5, 6}, -2, 1}, {[2]int32{6, 7}, 1, 1}, {[2]int32{7, 0}, 0, 1}}},
			"scatter":   Scatter(2),
			"extent":    Extent{[]nlls.Edge{{I: 0, J: 3, Weight: 2}, {I: 3, J: 5, Weight: 1}}, 1},
		} {
			const step = 1e-6
			gradient, spare := make([]float64, len(x.Data)), make([]float64, len(x.Data))
			term.Add(x, 0.7, gradient)
			for k, v := range x.Data {
				x.Data[k] = v + step
				above := term.Add(x, 0.7, spare)
				x.Data[k] = v - step
				slope := (above - term.Add(x, 0.7, spare)) / (2 * step)
				if x.Data[k] = v; math.Abs(slope-gradient[k]) > 1e-5*(1+math.Abs(slope)) {
					t.Fatalf("%s, round %d: the slope is %g, and the gradient %g", name, round, slope, gradient[k])
				}
			}
		}
	}
}

func TestTorsionsHaveIUPACsSignAndWrap(t *testing.T) {
	// Seen from the first point along the middle step, the last turns clockwise from the first.
	at := func(angle float64) linalg.Matrix {
		return linalg.Shape(4, 3, []float64{1, 0, 0, 0, 0, 0, 0, 0, 1, math.Cos(angle), math.Sin(angle), 1})
	}
	torsion := Torsion{Path: Path{0, 1, 2, 3}, Arcs: []Arc{NewArc(3, 3.5)}}
	for angle, want := range map[float64]float64{1: -2, 3.1: 0, -3: 0, -2: 2*math.Pi - 5.5} {
		if got, excess := torsion.Measure(at(angle)); math.Abs(got-angle)+math.Abs(excess-want) > 1e-12 {
			t.Errorf("%g is measured as %g, with the excess %g", angle, got, excess)
		}
	}
}

func TestOverlapMissesNoPairAsPointsMove(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	x, overlap := scatter(rng, 100, 4, 3), &Overlap{Clearance: func(int, int) float64 { return 2 }, Reach: 2, Free: 100}
	for range 50 {
		linalg.Axpy(1, scatter(rng, 100, 4, 0.05).Data, x.Data)
		want := 0.0
		for j := range x.Rows {
			for i := range j {
				shortfall := max(0, 2-linalg.Distance(x.Row(i), x.Row(j)))
				want += shortfall * shortfall
			}
		}
		if got := overlap.Add(x, 1, make([]float64, len(x.Data))); math.Abs(got-want) > 1e-9 {
			t.Fatalf("the cost is %g, and over all pairs %g", got, want)
		}
	}
}
