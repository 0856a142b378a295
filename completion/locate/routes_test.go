package locate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
)

// limit is the stress of a fit started at the truth.
func limit(t *testing.T, p Problem, truth *mat.Dense) (stress float64) {
	for _, c := range split(t, p) {
		x := network.Offsets(linalg.Of(truth).Pick(c.Names), c.Origin)
		floats.Scale(1/c.Unit, x.Data)
		stress += nlls.Minimise(t.Context(), c.Problem, x, nlls.Criteria{Tolerance: 1e-8, Rounds: 100}).Stress
	}
	return stress
}

func TestShapesReachTheLimit(t *testing.T) {
	for k, c := range []struct {
		sensors datasets.Sensors
		route   string
	}{
		{datasets.Sensors{Points: 300, Shape: "c"}, "patches"},
		{datasets.Sensors{Points: 300, Shape: "ring", Anchors: 3}, "patches"},
		{datasets.Sensors{Points: 450, Shape: "comb", Anchors: 30}, "patches"},
		{datasets.Sensors{Points: 300, Shape: "c", Dim: 3, Degree: 18}, "patches"},
		{datasets.Sensors{Points: 2000, Degree: 16}, "classical scaling"},
	} {
		c.sensors.Noise, c.sensors.Seed = 0.1, uint64(k)
		p, truth := generate(t, c.sensors)
		r := mustSolve(t, p, Settings{Dim: truth.RawMatrix().Cols})
		if ratio := r.Stress / limit(t, p, truth); ratio > 1.02 || r.Route[0] != c.route {
			t.Errorf("%+v: %.3f times the limit, by %v", c.sensors, ratio, r.Route)
		}
	}
}

// A fold in one patch of a strip mirrors all the rest, so it must be undone there, and not by restarts of the whole.
func TestALongStripNeedsNoRestarts(t *testing.T) {
	const n = 1200
	rng, truth := rand.New(rand.NewPCG(1, 0)), mat.NewDense(n, 2, nil)
	var ends [][2]int
	for v := range n {
		truth.SetRow(v, []float64{float64(v) / 2, float64(v%2) + 0.3*rng.Float64()})
		for u := max(v-3, 0); u < v; u++ {
			ends = append(ends, [2]int{u, v})
		}
	}
	p, hops := exactProblem(truth, 0, ends...), 0
	addNoise(rng, p, 0.02)
	r := mustSolve(t, p, Settings{Dim: 2, Model: Model{KnownSigmas: true}, PointsOnly: true, Progress: func(s Step) {
		if s.Stage == "restarts" {
			hops++
		}
	}})
	if ratio := stress(p, r.Points) / limit(t, p, truth); ratio > 1.02 || hops > 2 {
		t.Errorf("%.3f times the limit, after %d rounds of restarts", ratio, hops)
	}
}

func TestManyTagsAroundUnknownBeaconsReachTheLimit(t *testing.T) {
	for _, beacons := range [][][]float64{{{0, 0}, {30, 0}, {30, 17}, {0, 17}, {12, -1}}, {{0, 0}, {10, 1}, {20, -1}, {30, 2}}} {
		rng := rand.New(rand.NewPCG(1, 0))
		p, truth := tags(rng, beacons, 0.03, inHall(rng, 450)...)
		p.Anchors = nil
		if r := mustSolve(t, p, Settings{Dim: 2}); r.Stress > 1.02*limit(t, p, truth) {
			t.Errorf("%v: the stress is %g, and the limit %g", beacons, r.Stress, limit(t, p, truth))
		}
	}
}

// backbone is a random coil with a protein's bonds, and its pairs within the cutoff.
func backbone(seed uint64, n int, cutoff float64) edm.Partial {
	rng, x := rand.New(rand.NewPCG(seed, 0)), mat.NewDense(n, 3, nil)
	for v := 1; v < n; {
		step := []float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
		floats.AddScaledTo(x.RawRowView(v), x.RawRowView(v-1), 1.5/floats.Norm(step, 2), step)
		if v < 2 || math.Abs(length(x, v, v-2)-2.5) < 0.1 {
			v++
		}
	}
	d := edm.Partial{Points: n}
	for i := range n {
		for j := range i {
			if i-j <= 3 || length(x, i, j) < cutoff && (i-j > 8 || rng.IntN(4) == 0) {
				d.Pairs = append(d.Pairs, edm.Pair{I: j, J: i, Distance: length(x, i, j), Weight: 1})
			}
		}
	}
	return d
}

func TestExactChainsComeOutToRounding(t *testing.T) {
	for seed := range uint64(12) {
		d := backbone(seed, 400, 4.5)
		if seed%2 == 1 { // in no helpful order
			name := rand.New(rand.NewPCG(seed, 1)).Perm(d.Points)
			for k, p := range d.Pairs {
				d.Pairs[k].I, d.Pairs[k].J = name[p.I], name[p.J]
			}
		}
		if r := mustSolve(t, Problem{Partial: d}, Settings{Dim: 3}); r.RMS > 1e-11 || r.Route[0] != "cliques" {
			t.Errorf("seed %d: RMS %g, by %v", seed, r.RMS, r.Route)
		}
	}
}

func TestIntervalsOnAChainAreMet(t *testing.T) {
	for seed := range uint64(3) {
		exact := backbone(seed, 60, 5)
		rng, d := rand.New(rand.NewPCG(seed, 2)), edm.Partial{Points: exact.Points}
		for _, p := range exact.Pairs {
			width := []float64{0, 0, 0, 0.1, 0.5}[min(p.J-p.I, 4)]
			lower := max(0, p.Distance-width*rng.Float64())
			d.Bounds = append(d.Bounds, edm.Bound{I: p.I, J: p.J, Lower: lower, Upper: lower + width})
		}
		if r := mustSolve(t, Problem{Partial: d}, Settings{Dim: 3}); r.MaxViolation > 2e-3 {
			t.Errorf("seed %d: broken by %g, after %v", seed, r.MaxViolation, r.Route)
		}
	}
}

func TestBoundsMixWithMeasurements(t *testing.T) {
	inf := math.Inf(1)
	anchors := []Anchor{{0, []float64{0, 0}}, {1, []float64{8, 0}}, {2, []float64{4, 9}}}
	ranges := measure(4, [4]float64{3, 0, 5, 1}, [4]float64{3, 1, 5, 1})
	for _, c := range []struct {
		bound edm.Bound
		want  []float64
	}{
		{edm.Bound{I: 3, J: 2, Upper: 7}, []float64{4, 3}},              // it picks a side, and must not pull
		{edm.Bound{I: 3, J: 2, Lower: 7, Upper: inf}, []float64{4, -3}}, // the other side
		{edm.Bound{I: 3, J: 2, Lower: 1, Upper: 5}, []float64{4, 4}},    // it overrules the ranges
	} {
		ranges.Bounds = []edm.Bound{c.bound}
		r := mustSolve(t, Problem{Partial: ranges, Anchors: anchors}, Settings{})
		if !floats.EqualApprox(r.Points.RawRowView(3), c.want, 1e-6) || r.MaxViolation > 1e-7 {
			t.Errorf("%+v: %v, broken by %g", c.bound, r.Points.RawRowView(3), r.MaxViolation)
		}
	}
}

// Radios that do not hear each other are out of range: a lower bound on every other pair.
func TestManyLowerBounds(t *testing.T) {
	p, truth := generate(t, datasets.Sensors{Points: 120, Degree: 9, Noise: 0.05, Anchors: 4, Seed: 2})
	radius := 0.0
	for _, pair := range p.Pairs {
		radius = max(radius, length(truth, pair.I, pair.J))
	}
	for i := range p.Points {
		for j := range i {
			if length(truth, i, j) > radius {
				p.Bounds = append(p.Bounds, edm.Bound{I: i, J: j, Lower: radius, Upper: math.Inf(1)})
			}
		}
	}
	r := mustSolve(t, p, Settings{})
	if r.MaxViolation > 1e-6 || r.Stress > stress(p, truth) {
		t.Errorf("broken by %g; stress %g, and %g at the truth", r.MaxViolation, r.Stress, stress(p, truth))
	}
}

func TestContradictoryBoundsAreReported(t *testing.T) {
	d := edm.Partial{Points: 3, Bounds: []edm.Bound{{I: 0, J: 1, Upper: 1}, {I: 1, J: 2, Upper: 1}, {I: 0, J: 2, Lower: 5, Upper: 6}}}
	if r := mustSolve(t, Problem{Partial: d}, Settings{Dim: 2}); math.Abs(r.MaxViolation-1) > 1e-3 {
		t.Errorf("broken by %g, want 1", r.MaxViolation)
	}
}

// Pairs chosen at random leave no small cut, so neither patches nor sparse factors apply.
func TestRandomPairs(t *testing.T) {
	const n = 1500
	rng, x, d := rand.New(rand.NewPCG(1, 0)), mat.NewDense(n, 2, nil), edm.Partial{Points: n}
	x.Apply(func(_, _ int, _ float64) float64 { return rng.Float64() }, x)
	for k := range 10 * n {
		i, j := k%n, (k%n+1+rng.IntN(n-1))%n
		d.Pairs = append(d.Pairs, edm.Pair{I: i, J: j, Distance: math.Abs(length(x, i, j) + 0.01*rng.NormFloat64()), Weight: 1})
	}
	if miss := rmsd(t, mustSolve(t, Problem{Partial: d}, Settings{Dim: 2}), x); miss > 0.01 {
		t.Errorf("off by %g", miss)
	}
}

func TestReflectKeepsDistancesAndAnchors(t *testing.T) {
	for anchors, allowed := range []bool{true, true, true, false} {
		p, _ := generate(t, datasets.Sensors{Points: 12, Degree: 11, Anchors: anchors})
		r := mustSolve(t, p, Settings{Dim: 2})
		before := mat.DenseCopyOf(r.Points)
		if r.Reflect(0) != allowed || stress(p, r.Points) > 1e-18 || slices.Equal(before.RawMatrix().Data, r.Points.RawMatrix().Data) == allowed {
			t.Errorf("%d anchors: stress %g", anchors, stress(p, r.Points))
		}
	}
}
