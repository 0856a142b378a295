package locate

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/initial"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

func generate(t *testing.T, sensors datasets.Sensors) (Problem, *mat.Dense) {
	t.Helper()
	network, err := sensors.Generate()
	if err != nil {
		t.Fatal(err)
	}
	p := Problem{Partial: edm.Partial{Points: len(network.Truth.IDs), Pairs: network.Distances.Pairs}}
	for k := range sensors.Anchors {
		p.Anchors = append(p.Anchors, Anchor{slices.Index(network.Truth.IDs, network.Anchors.IDs[k]), network.Anchors.Positions.RawRowView(k)})
	}
	return p, network.Truth.Positions
}

func mustPose(t *testing.T, p Problem, settings Settings) *posed {
	t.Helper()
	if err := settings.complete(p); err != nil {
		t.Fatal(err)
	}
	posed, err := pose(p, settings, nil)
	if err != nil {
		t.Fatal(err)
	}
	return posed
}

func split(t *testing.T, p Problem) []*network.Component {
	t.Helper()
	posed := mustPose(t, p, Settings{})
	return posed.split(posed.merged(), posed.site.Held, linalg.Matrix{})
}

func mustSolve(t *testing.T, p Problem, settings Settings) *Result {
	t.Helper()
	r, err := Solve(t.Context(), p, settings)
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != sdpcore.Solved {
		t.Fatalf("%v (%s) at an accuracy of %g", r.Status, r.Reason, r.Accuracy)
	}
	return r
}

func rmsd(t *testing.T, r *Result, truth *mat.Dense) float64 {
	t.Helper()
	_, rmsd, err := r.Compare(truth)
	if err != nil {
		t.Fatal(err)
	}
	return rmsd
}

func length(x *mat.Dense, i, j int) float64 {
	return floats.Distance(x.RawRowView(i), x.RawRowView(j), 2)
}

func stress(p Problem, x *mat.Dense) (sum float64) {
	for _, pair := range p.Pairs {
		sum += pair.Weight * math.Pow(length(x, pair.I, pair.J)-pair.Distance, 2)
	}
	return sum
}

func measure(n int, rows ...[4]float64) edm.Partial {
	d := edm.Partial{Points: n}
	for _, r := range rows {
		d.Pairs = append(d.Pairs, edm.Pair{I: int(r[0]), J: int(r[1]), Distance: r[2], Weight: r[3]})
	}
	return d
}

func TestExactDistancesGiveTheTruth(t *testing.T) {
	for _, sensors := range []datasets.Sensors{
		{Points: 12, Dim: 1, Degree: 8}, {Points: 60, Degree: 20}, {Points: 60, Degree: 20, Anchors: 1}, {Points: 60, Degree: 20, Anchors: 2},
		{Points: 60, Degree: 20, Anchors: 30}, {Points: 50, Dim: 3, Degree: 25, Anchors: 3}, {Points: 250, Dim: 3, Degree: 249},
	} {
		p, truth := generate(t, sensors)
		r := mustSolve(t, p, Settings{}) // the dimension too must be found
		if miss := rmsd(t, r, truth); miss > 1e-8 {
			t.Errorf("%+v: off by %g", sensors, miss)
		}
	}
}

// Exact distances among enough pairs leave the relaxation no other shape than the true one.
func TestRelaxationAloneFindsTheShape(t *testing.T) {
	for _, anchors := range []int{0, 1, 2, 5} {
		p, truth := generate(t, datasets.Sensors{Points: 40, Degree: 16, Anchors: anchors, Seed: 3})
		c := split(t, p)[0]
		x, err := initial.Relax(t.Context(), c.Network, 2, nil)
		if err != nil {
			t.Fatal(err)
		}
		want := mat.NewDense(x.Rows, 2, nil)
		for k, v := range c.Names {
			floats.ScaleTo(want.RawRowView(k), 1/c.Unit, truth.RawRowView(v))
		}
		if _, miss, _ := edm.Procrustes(x.Dense(), want, edm.EitherHand); miss > 0.05 {
			t.Errorf("%d anchors: off by %g mean pair lengths", anchors, miss)
		}
	}
}

func TestNoisyFitIsStationaryAndBeatsTheTruth(t *testing.T) {
	for seed := range uint64(4) {
		p, truth := generate(t, datasets.Sensors{Points: 50, Degree: 14, Noise: 0.1, Anchors: int(seed) * 2, Seed: seed})
		p.Pairs = append(p.Pairs, edm.Pair{I: p.Pairs[0].J, J: p.Pairs[0].I, Distance: 1.1 * p.Pairs[0].Distance, Weight: 3})
		r := mustSolve(t, p, Settings{Dim: 2})
		if got := stress(p, r.Points); got > stress(p, truth) || math.Abs(got/r.Stress-1) > 1e-12 {
			t.Errorf("seed %d: stress %g, reported %g, at the truth %g", seed, got, r.Stress, stress(p, truth))
		}
		gradient := mat.NewDense(p.Points, 2, nil)
		for _, pair := range p.Pairs {
			tension := pair.Weight * (1 - pair.Distance/length(r.Points, pair.I, pair.J))
			for _, ends := range [][2]int{{pair.I, pair.J}, {pair.J, pair.I}} {
				floats.AddScaled(gradient.RawRowView(ends[0]), tension, r.Points.RawRowView(ends[0]))
				floats.AddScaled(gradient.RawRowView(ends[0]), -tension, r.Points.RawRowView(ends[1]))
			}
		}
		for _, a := range p.Anchors {
			clear(gradient.RawRowView(a.Point))
			if !slices.Equal(r.Points.RawRowView(a.Point), a.Position) {
				t.Errorf("seed %d: anchor %d moved", seed, a.Point)
			}
		}
		if size := mat.Norm(gradient, 2); size > 1e-3 {
			t.Errorf("seed %d: the gradient is %g", seed, size)
		}
	}
}

func TestUnitsAndOriginDoNotMatter(t *testing.T) {
	for _, frame := range [][2]float64{{1e-7, 0}, {1, 5.7e6}, {1e9, 1e12}} {
		p, truth := generate(t, datasets.Sensors{Points: 30, Degree: 16, Anchors: 3})
		truth.Apply(func(_, _ int, v float64) float64 { return frame[0]*v + frame[1] }, truth)
		for k := range p.Pairs {
			p.Pairs[k].Distance *= frame[0]
		}
		for k, a := range p.Anchors {
			p.Anchors[k].Position = truth.RawRowView(a.Point)
		}
		if miss := rmsd(t, mustSolve(t, p, Settings{}), truth) / frame[0]; miss > 1e-7 {
			t.Errorf("unit %g, origin %g: off by %g units", frame[0], frame[1], miss)
		}
	}
}

func TestDimensionIsReadFromNoisyData(t *testing.T) {
	for _, sensors := range []datasets.Sensors{
		{Points: 40, Degree: 39, Noise: 0.05}, {Points: 40, Dim: 3, Degree: 39, Noise: 0.05},
		{Points: 60, Degree: 16, Noise: 0.05, Shape: "c"}, {Points: 60, Dim: 3, Degree: 24, Noise: 0.02},
	} {
		p, truth := generate(t, sensors)
		if got, want := mustSolve(t, p, Settings{}).Points.RawMatrix().Cols, truth.RawMatrix().Cols; got != want {
			t.Errorf("%+v: %d dimensions", sensors, got)
		}
	}
}

func TestFrameWithoutAnchors(t *testing.T) {
	p, _ := generate(t, datasets.Sensors{Points: 30, Dim: 3, Degree: 20})
	x := mustSolve(t, p, Settings{Dim: 3}).Points
	var scatter mat.Dense
	scatter.Mul(x.T(), x)
	for c := range 3 {
		column := mat.Col(nil, c, x)
		if math.Abs(floats.Sum(column)) > 1e-9 || math.Abs(scatter.At(c, (c+1)%3)) > 1e-7 || floats.Max(column) < -floats.Min(column) || scatter.At(c, c) > scatter.At(max(c-1, 0), max(c-1, 0)) {
			t.Errorf("axis %d breaks the rule; the scatter is\n%v", c, mat.Formatted(&scatter))
		}
	}
}

func TestComponentsAndOpenFrames(t *testing.T) {
	// 0 and 1 are anchors; 2 ranges both, 3 only one; 4 to 6 are a triangle apart; nothing measures 7.
	r := mustSolve(t, Problem{
		Partial: measure(8, [4]float64{2, 0, 3, 1}, [4]float64{2, 1, 5, 1}, [4]float64{3, 0, 2, 1}, [4]float64{7, 0, 1, 0},
			[4]float64{4, 5, 5, 1}, [4]float64{5, 6, 12, 1}, [4]float64{4, 6, 13, 1}),
		Anchors: []Anchor{{0, []float64{0, 0}}, {1, []float64{4, 0}}},
	}, Settings{})
	if got := fmt.Sprint(r.Components, r.Mirrored, r.Turning); got != "[{[0 1 2 3] true} {[4 5 6] false} {[7] false}] [2] [3]" {
		t.Error(got)
	}
	if !floats.EqualApprox(r.Points.RawRowView(2), []float64{0, 3}, 1e-9) || !math.IsNaN(r.Points.At(7, 0)) || r.Stress > 1e-18 {
		t.Errorf("stress %g at\n%v", r.Stress, mat.Formatted(r.Points))
	}
}

func TestCoplanarAnchorsDoNotTrapTheTagInTheirPlane(t *testing.T) {
	p := Problem{Partial: edm.Partial{Points: 5}}
	for k, corner := range [][]float64{{0, 0, 3}, {9, 0, 3}, {9, 7, 3}, {0, 7, 3}} {
		p.Anchors = append(p.Anchors, Anchor{k, corner})
		p.Pairs = append(p.Pairs, edm.Pair{I: 4, J: k, Distance: floats.Distance(corner, []float64{3, 2, 1}, 2), Weight: 1})
	}
	if r := mustSolve(t, p, Settings{}); !floats.EqualApprox(r.Points.RawRowView(4), []float64{3, 2, 5}, 1e-9) || len(r.Mirrored) != 1 {
		t.Errorf("%v, mirrored %v", r.Points.RawRowView(4), r.Mirrored)
	}
}

func TestFixedPairs(t *testing.T) {
	inf := math.Inf(1)
	// On a line, with one step held at 1, the other two measurements share the misclosure.
	r := mustSolve(t, Problem{Partial: measure(3, [4]float64{0, 1, 1, inf}, [4]float64{1, 2, 1, 1}, [4]float64{0, 2, 3, 1})}, Settings{Dim: 2})
	if r.MaxViolation > 1e-8 || math.Abs(r.Stress-0.5) > 1e-6 {
		t.Errorf("violation %g, stress %g", r.MaxViolation, r.Stress)
	}
	r = mustSolve(t, Problem{Partial: measure(3, [4]float64{0, 1, 1, inf}, [4]float64{1, 2, 1, inf}, [4]float64{0, 2, 5, inf})}, Settings{Dim: 2})
	if math.Abs(r.MaxViolation-1) > 1e-4 {
		t.Errorf("violation %g, want 1", r.MaxViolation)
	}
}

// oddProblem has trees, zeros, repeats, contradictions, bounds of every kind, and anchors anywhere.
func oddProblem(rng *rand.Rand, n int) (Problem, Settings) {
	dim, inf := 1+rng.IntN(4), math.Inf(1)
	p, reach := Problem{Partial: edm.Partial{Points: n}}, 1+rng.IntN(min(n-1, 8))
	weights, bounded := [][]float64{{1}, {1, 1, 1e-6, 1e6}, {1, 1, inf}}[rng.IntN(3)], rng.IntN(3)
	for k := range 1 + rng.IntN(5*n) {
		i, d := rng.IntN(n), float64(rng.IntN(4))
		j := (i + 1 + rng.IntN(reach)) % n
		if k == 0 || rng.IntN(2) >= bounded {
			p.Pairs = append(p.Pairs, edm.Pair{I: i, J: j, Distance: d, Weight: weights[rng.IntN(len(weights))]})
		} else {
			p.Bounds = append(p.Bounds, edm.Bound{I: i, J: j, Lower: d, Upper: d + []float64{0, 1, inf}[rng.IntN(3)]})
		}
	}
	for _, v := range rng.Perm(n)[:rng.IntN(min(n, 8)+1)*rng.IntN(2)] {
		position := make([]float64, dim)
		position[rng.IntN(dim)] = float64(rng.IntN(3))
		p.Anchors = append(p.Anchors, Anchor{v, position})
	}
	return p, Settings{Dim: dim * rng.IntN(2), Model: Model{Robust: rng.IntN(4) == 0, Bias: rng.IntN(4) == 0, KnownSigmas: rng.IntN(2) == 0}}
}

func TestOddProblemsGiveFinitePoints(t *testing.T) {
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 0))
		p, settings := oddProblem(rng, 2+rng.IntN(6))
		r, err := Solve(t.Context(), p, settings)
		if err != nil || math.IsNaN(r.Stress+r.RMS+r.MaxViolation+r.Accuracy) || r.MaxViolation > 10 {
			t.Fatalf("seed %d: %+v gave %+v, %v", seed, p, r, err)
		}
	}
}

func TestThreadsDoNotChangeTheAnswer(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	p, _ := generate(t, datasets.Sensors{Points: 200, Degree: 8, Noise: 0.1, Shape: "ring"})
	var answers []string
	for _, threads := range []int{1, 5} {
		runtime.GOMAXPROCS(threads)
		answers = append(answers, fmt.Sprint(mustSolve(t, p, Settings{Dim: 2, Seed: 4}).Points.RawMatrix().Data))
	}
	if answers[0] != answers[1] {
		t.Error("the answers differ")
	}
}

func TestCancelledSolveStillAnswers(t *testing.T) {
	p, _ := generate(t, datasets.Sensors{Points: 300, Noise: 0.1})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	r, err := Solve(ctx, p, Settings{})
	if err != nil || r.Status != sdpcore.Stopped || r.Reason != sdpcore.Cancelled || math.Abs(stress(p, r.Points)/r.Stress-1) > 1e-9 {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestInvalidProblems(t *testing.T) {
	one := measure(2, [4]float64{0, 1, 1, 1})
	for clue, p := range map[string]Problem{
		"positive weight": {},
		"out of range":    {Partial: one, Anchors: []Anchor{{2, []float64{0}}}},
		"needs 1":         {Partial: one, Anchors: []Anchor{{0, []float64{0}}, {1, []float64{0, 1}}}},
		"not finite":      {Partial: one, Anchors: []Anchor{{0, []float64{math.NaN()}}}},
	} {
		if _, err := Solve(t.Context(), p, Settings{}); err == nil || !strings.Contains(err.Error(), clue) {
			t.Errorf("want an error with %q, got %v", clue, err)
		}
	}
}
