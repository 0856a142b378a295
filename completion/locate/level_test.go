package locate

import (
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
)

// distorted has a share of the pairs of some points, each through a transform.
func distorted(rng *rand.Rand, x linalg.Matrix, share float64, transform func(float64) float64) Problem {
	p := Problem{Partial: edm.Partial{Points: x.Rows}}
	for i := range x.Rows {
		for j := range i {
			if rng.Float64() < share {
				p.Pairs = append(p.Pairs, edm.Pair{I: i, J: j, Distance: transform(linalg.Distance(x.Row(i), x.Row(j))), Weight: 0.5 + rng.Float64()})
			}
		}
	}
	return p
}

func scattered(rng *rand.Rand, n, dim int) linalg.Matrix {
	x := linalg.New(n, dim)
	for k := range x.Data {
		x.Data[k] = rng.Float64()
	}
	return x
}

// shapeError is the worst relative error of a distance from point 0, after scaling.
func shapeError(r *Result, truth linalg.Matrix) (worst float64) {
	var got, want []float64
	for v := range truth.Rows {
		got, want = append(got, linalg.Distance(r.Points.RawRowView(0), r.Points.RawRowView(v))), append(want, linalg.Distance(truth.Row(0), truth.Row(v)))
	}
	for v := range got {
		worst = max(worst, math.Abs(got[v]/linalg.Norm(got)*linalg.Norm(want)-want[v]))
	}
	return worst
}

func TestATransformIsUndone(t *testing.T) {
	for seed := range uint64(3) {
		rng := rand.New(rand.NewPCG(seed, 0))
		x := scattered(rng, 50, 2)
		line := mustSolve(t, distorted(rng, x, 0.7, func(d float64) float64 { return 3 + 2*d }), Settings{Dim: 2, Level: Interval})
		if line.Stress1 > 1e-5 || shapeError(line, x) > 1e-4 {
			t.Errorf("seed %d, a line: stress-1 %g, error %g", seed, line.Stress1, shapeError(line, x))
		}
		order := mustSolve(t, distorted(rng, x, 0.7, func(d float64) float64 { return math.Exp(8 * d) }), Settings{Dim: 2, Level: Ordinal})
		if order.Stress1 > 1e-4 || shapeError(order, x) > 0.02 || order.Level != Ordinal || order.Sigma(0) < 1e-4 {
			t.Errorf("seed %d, an order: stress-1 %g, error %g, sigma %g", seed, order.Stress1, shapeError(order, x), order.Sigma(0))
		}
	}
}

func TestSeparateClustersDoNotCollapse(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	x := scattered(rng, 30, 4)
	for v := range x.Rows {
		x.Add(v, v%3, 8)
	}
	r := mustSolve(t, distorted(rng, x, 1, math.Abs), Settings{Dim: 2, Level: Ordinal})
	if within := linalg.Distance(r.Points.RawRowView(0), r.Points.RawRowView(3)); r.Level != Interval || within < 0.05 {
		t.Errorf("at the %s level, two points of a cluster are %g apart", r.Level, within)
	}
}

func TestAFewPointsInPerfectOrderAreFree(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	if r := mustSolve(t, distorted(rng, scattered(rng, 5, 2), 1, math.Sqrt), Settings{Dim: 2, Level: Ordinal}); !r.Loose || slices.Contains(r.Verdicts, Unique) || r.Covariance(1) != nil {
		t.Errorf("the verdicts are %v", r.Verdicts)
	}
}

// The values are in no unit of the map's, and may lack the pairs within it.
func TestPointsJoinAFixedMap(t *testing.T) {
	for k, c := range []struct {
		old, added int
		within     bool
	}{{40, 3, false}, {40, 1, true}, {25, 25, false}, {4, 46, true}, {3, 47, false}} {
		for level, transform := range map[Level]func(float64) float64{Interval: func(d float64) float64 { return 0.05 + d/100 }, Ordinal: func(d float64) float64 { return 100 * d * d }} {
			rng := rand.New(rand.NewPCG(uint64(k), 3))
			x := scattered(rng, c.old+c.added, 2)
			p := distorted(rng, x, 1, transform)
			p.Pairs = slices.DeleteFunc(p.Pairs, func(p edm.Pair) bool { return p.I < c.old && !c.within })
			for v := range c.old {
				p.Anchors = append(p.Anchors, Anchor{v, x.Row(v)})
			}
			r := mustSolve(t, p, Settings{Level: level})
			for v := range x.Rows {
				if miss := linalg.Distance(r.Points.RawRowView(v), x.Row(v)); miss > map[Level]float64{Interval: 1e-3, Ordinal: 0.03}[level] || v < c.old && miss > 0 {
					t.Errorf("%+v, %s: point %d is off by %g", c, level, v, miss)
				}
			}
		}
	}
}

func TestTheScreeBendsAtTheTrueDimension(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 4))
	r := mustSolve(t, distorted(rng, scattered(rng, 100, 3), 1, math.Abs), Settings{Dim: 2})
	if stress, points := r.Scree(t.Context()); points != 80 || len(stress) != 4 || stress[0] < 0.3 || math.Abs(stress[1]-r.Stress1) > 0.02 || stress[2] > 0.005 {
		t.Errorf("%v of %d points, beside %v", stress, points, r.Stress1)
	}
}

func TestOrdinalMapsDoNotDependOnThreads(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 5))
	p := distorted(rng, scattered(rng, 20, 5), 1, math.Abs)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := mustSolve(t, p, Settings{Dim: 2, Level: Ordinal})
	if runtime.GOMAXPROCS(3); !mat.Equal(one.Points, mustSolve(t, p, Settings{Dim: 2, Level: Ordinal}).Points) {
		t.Error("the points differ")
	}
}

func TestLevelsRefuseWhatNeedsLengths(t *testing.T) {
	p := distorted(rand.New(rand.NewPCG(1, 6)), scattered(rand.New(rand.NewPCG(1, 6)), 5, 2), 1, math.Abs)
	for _, settings := range []Settings{{Level: 3}, {Level: Ordinal, Model: Model{Robust: true}}, {Level: Interval, Site: Site{Calibration: Calibration{Offset: 1}}}} {
		if _, err := Solve(t.Context(), p, settings); err == nil {
			t.Errorf("%+v was accepted", settings)
		}
	}
}

// Mair, de Leeuw and Groenen's smacof vignette has 0.2178 as the best of 100 starts on Wish's countries.
func TestStress1OfPublishedMaps(t *testing.T) {
	for _, c := range []struct {
		name  string
		level Level
		most  float64
	}{{"wish", Ratio, 0.21785}, {"ekman", Ordinal, 0.0232}, {"morse", Ordinal, 0.1812}, {"eurodist", Ordinal, 0.0582}} {
		file, err := os.Open("../../../shared/data/maps/" + c.name + ".csv")
		if err != nil {
			t.Skip("the shared data are absent")
		}
		d, err := datasets.ReadDistances(file, c.name, datasets.Options{})
		if _ = file.Close(); err != nil {
			t.Fatal(err)
		}
		if r := mustSolve(t, Problem{Partial: edm.Partial{Points: len(d.IDs), Pairs: d.Pairs}}, Settings{Dim: 2, Level: c.level}); r.Stress1 > c.most || r.Stress1 < 0.99*c.most {
			t.Errorf("%s: %v", c.name, r.Stress1)
		}
	}
}
