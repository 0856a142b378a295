package locate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/edmc-go/edmc/edm"
)

func mustBound(t *testing.T, r *Result) StressBound {
	t.Helper()
	bound, err := r.Bound(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return bound
}

// With as many dimensions as points, the stress has no local minimum, so a fit there is the relaxation's optimum.
func TestTheBoundIsTheStressInManyDimensions(t *testing.T) {
	const points = 12
	for _, kind := range []string{"free", "anchored", "soft", "bounded", "repeated"} {
		rng, anchors := rand.New(rand.NewPCG(1, 0)), 4
		if kind == "free" {
			anchors = 0
		}
		p, truth := scatter(rng, points, anchors, 10, 10)
		if kind == "repeated" {
			p.Pairs = append(append(p.Pairs, p.Pairs[:20]...), edm.Pair{I: 0, J: 1, Distance: length(truth, 0, 1)})
		}
		addNoise(rng, p, 0.1)
		for k := 0; k < 30 && kind == "bounded"; k += 6 {
			d := length(truth, p.Pairs[k].I, p.Pairs[k].J)
			p.Bounds = append(p.Bounds, edm.Bound{I: p.Pairs[k].I, J: p.Pairs[k].J, Lower: d - 0.01, Upper: d + 0.01})
		}
		solveIn := func(dim int) *Result {
			padded, settings := Problem{Partial: p.Partial}, Settings{Dim: dim, Model: Model{KnownSigmas: true}}
			for _, a := range p.Anchors {
				if padded.Anchors = append(padded.Anchors, Anchor{a.Point, slices.Concat(a.Position, make([]float64, dim-2))}); kind == "soft" {
					settings.Site.AnchorSigmas = append(settings.Site.AnchorSigmas, slices.Repeat([]float64{0.2}, dim))
				}
			}
			r, err := Solve(t.Context(), padded, settings)
			if err != nil {
				t.Fatal(err)
			}
			return r
		}
		fit, least := solveIn(2), solveIn(points).Stress
		if bound := mustBound(t, fit); bound.Lower > least*(1+1e-6) || bound.Lower < 0.99*least || !bound.Tight || bound.Best {
			t.Errorf("%s: %+v, for %g in the plane and %g at least", kind, bound, fit.Stress, least)
		}
	}
}

// A point between two anchors whose ranges are too short lies on their line in any dimension.
func TestTheBoundProvesATautFitTheBest(t *testing.T) {
	for _, height := range []float64{0, 1.5} {
		level := math.Hypot(4, height)
		p := Problem{Partial: measure(3, [4]float64{0, 2, level, 1}, [4]float64{1, 2, level, 1}), Anchors: []Anchor{{0, []float64{0, 0, 0}}, {1, []float64{10, 0, 0}}}}
		r := mustSolve(t, p, Settings{Site: Site{Height: &height}})
		want := 2 * math.Pow(math.Hypot(5, height)-level, 2)
		if bound := mustBound(t, r); !bound.Best || bound.Lower > want*(1+1e-9) || bound.Lower < want*(1-1e-4) {
			t.Errorf("at the height %g: %+v, want %g", height, bound, want)
		}
	}
}

func TestTheBoundOfOddProblemsIsBelowAnyFit(t *testing.T) {
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 0))
		p, settings := oddProblem(rng, 2+rng.IntN(8))
		r, err := Solve(t.Context(), p, settings)
		if err != nil {
			t.Fatal(err)
		}
		bound, err := r.Bound(t.Context(), nil)
		if (err != nil) != settings.Model.Bias && r.posed.Calibration.Fitted() != nil || !(bound.Lower >= 0 && bound.Lower <= r.Stress) {
			t.Fatalf("seed %d: %+v, %v, for %g", seed, bound, err, r.Stress)
		}
	}
}
