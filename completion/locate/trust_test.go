package locate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/search"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
)

// rangeJacobian has a column for each coordinate, and a last one that is 0 unless there is a bias.
func rangeJacobian(p Problem, x *mat.Dense, bias bool) *mat.Dense {
	n, dim := x.Dims()
	jacobian := mat.NewDense(len(p.Pairs), n*dim+1, nil)
	for k, pair := range p.Pairs {
		row := jacobian.RawRowView(k)
		floats.SubTo(row[pair.I*dim:][:dim], x.RawRowView(pair.I), x.RawRowView(pair.J))
		floats.SubTo(row[pair.J*dim:][:dim], x.RawRowView(pair.J), x.RawRowView(pair.I))
		if floats.Scale(math.Sqrt(pair.Weight)/length(x, pair.I, pair.J), row); bias {
			row[n*dim] = math.Sqrt(pair.Weight)
		}
	}
	return jacobian
}

// pseudoInverse clears the anchors' columns of J, and returns that of JᵀJ.
func pseudoInverse(p Problem, dim int, jacobian *mat.Dense) *mat.Dense {
	for _, a := range p.Anchors {
		jacobian.Slice(0, jacobian.RawMatrix().Rows, a.Point*dim, (a.Point+1)*dim).(*mat.Dense).Zero()
	}
	var svd mat.SVD
	var v, want mat.Dense
	svd.Factorize(jacobian, mat.SVDThin)
	svd.VTo(&v)
	values := svd.Values(nil)
	v.Apply(func(_, j int, entry float64) float64 {
		if values[j] < 1e-9*values[0] {
			return 0
		}
		return entry / values[j]
	}, &v)
	want.Mul(&v, v.T())
	return &want
}

// checkCovariances compares the result's with that pseudo-inverse, and returns it.
func checkCovariances(t *testing.T, p Problem, r *Result, jacobian *mat.Dense) *mat.Dense {
	t.Helper()
	n, dim := r.Points.Dims()
	want := pseudoInverse(p, dim, jacobian)
	for v := range n {
		block := want.Slice(v*dim, (v+1)*dim, v*dim, (v+1)*dim)
		if got := r.Covariance(v); got == nil || !mat.EqualApprox(got, block, 1e-5*mat.Trace(block)+1e-14) {
			t.Fatalf("point %d (%v): got %v, want\n%v", v, r.Verdicts[v], got, mat.Formatted(block))
		}
	}
	if variance := want.At(n*dim, n*dim); r.Bias != 0 && !(math.Abs(r.BiasSigma/math.Sqrt(variance)-1) <= 1e-5) {
		t.Errorf("the bias's sigma is %g, and its variance %g", r.BiasSigma, variance)
	}
	return want
}

func TestCovarianceInvertsTheInformation(t *testing.T) {
	for _, c := range []struct {
		dim, anchors int
		bias         bool
	}{{2, 0, false}, {2, 4, false}, {2, 4, true}, {3, 0, true}, {1, 2, false}, {2, 45, true}} {
		p, _ := generate(t, datasets.Sensors{Points: 70, Dim: c.dim, Degree: 30, Noise: 0.01, Anchors: c.anchors, Seed: 1})
		if isAnchor := func(v int) bool { return slices.ContainsFunc(p.Anchors, func(a Anchor) bool { return a.Point == v }) }; c.anchors > 10 {
			// Tags, which share nothing but the bias. The anchors also measure each other, which tells of it too.
			p.Pairs = slices.DeleteFunc(p.Pairs, func(pair edm.Pair) bool { return !isAnchor(pair.I) && !isAnchor(pair.J) })
		}
		r := mustSolve(t, p, Settings{Dim: c.dim, Model: Model{KnownSigmas: true, Bias: c.bias}})
		checkCovariances(t, p, r, rangeJacobian(p, r.Points, c.bias))
		slope, curvature := 0.0, 0.0 // of the stress, by the bias
		for _, pair := range p.Pairs {
			slope, curvature = slope+pair.Weight*(length(r.Points, pair.I, pair.J)+r.Bias-pair.Distance), curvature+pair.Weight
		}
		if c.bias && math.Abs(slope/curvature) > 1e-3*r.BiasSigma {
			t.Errorf("%+v: a bias of %g more fits better", c, -slope/curvature)
		}
	}
}

func TestAssessingChangesNothing(t *testing.T) {
	p, _ := generate(t, datasets.Sensors{Points: 25, Degree: 10, Noise: 0.02, Anchors: 4})
	p.Pairs[3].Distance += 30
	for _, model := range []Model{{}, {Robust: true, Bias: true}, {Relative: true}} {
		posed := mustPose(t, p, Settings{Model: model})
		plan := search.Settings{Model: posed.Model, Dim: 2, Tolerance: 1e-8, Progress: func(string, float64, float64) {}}
		r, components, err := fit(t.Context(), posed, plan, linalg.Matrix{})
		if err != nil {
			t.Fatal(err)
		}
		state := func() string {
			c := components[0]
			return fmt.Sprint(*c, c.Terms, c.Terms[0].Factor, c.Scalars, c.Anchors, r.x)
		}
		before := state()
		if assess(t.Context(), r, components, plan, nil); state() != before || slices.Contains(r.Verdicts, Free) {
			t.Errorf("%+v: the fit changed, or has the verdicts %v", model, r.Verdicts)
		}
	}
}

func TestErrorBarsFromEstimatedNoiseMatchTheErrors(t *testing.T) {
	var squares []float64
	for seed := range uint64(10) {
		p, truth := generate(t, datasets.Sensors{Points: 60, Degree: 24, Anchors: 8, Seed: seed})
		rng := rand.New(rand.NewPCG(seed, 1))
		for k := range p.Pairs {
			p.Pairs[k].Distance = math.Abs(p.Pairs[k].Distance + 0.1*rng.NormFloat64())
		}
		r := mustSolve(t, p, Settings{})
		for v, verdict := range r.Verdicts {
			if verdict == Unique {
				squares = append(squares, math.Pow(floats.Distance(r.Points.RawRowView(v), truth.RawRowView(v), 2)/r.Sigma(v), 2))
			}
		}
		if r.Advice != (Model{}) {
			t.Errorf("seed %d: needless advice %+v", seed, r.Advice)
		}
	}
	if rms := math.Sqrt(floats.Sum(squares) / float64(len(squares))); len(squares) < 500 || math.Abs(rms-1) > 0.15 {
		t.Errorf("%d unique points, with errors of %g sigmas", len(squares), rms)
	}
}

func exactProblem(x *mat.Dense, anchors int, pairs ...[2]int) Problem {
	p := Problem{Partial: edm.Partial{Points: x.RawMatrix().Rows}}
	for v := range anchors {
		p.Anchors = append(p.Anchors, Anchor{v, x.RawRowView(v)})
	}
	for _, ends := range pairs {
		p.Pairs = append(p.Pairs, edm.Pair{I: ends[0], J: ends[1], Distance: length(x, ends[0], ends[1]), Weight: 1})
	}
	return p
}

func TestVerdictsAndSuggestions(t *testing.T) {
	for seed := range uint64(20) {
		rng, x := rand.New(rand.NewPCG(seed, 0)), mat.NewDense(11, 2, nil)
		x.Apply(func(_, _ int, _ float64) float64 { return rng.Float64() }, x)
		pairs := [][2]int{
			{3, 0}, {3, 1}, {3, 2}, // by trilateration
			{4, 0}, {4, 1}, {5, 1}, {5, 2}, {4, 5}, // only together
			{6, 2}, {6, 3}, // two places
			{7, 4},                                 // a circle
			{8, 0}, {8, 3}, {9, 0}, {9, 3}, {8, 9}, // a wing on a hinge
			{10, 6}, {10, 0}, {10, 1}, // it settles 6 and itself
		}
		r := mustSolve(t, exactProblem(x, 3, pairs[:16]...), Settings{})
		if got := fmt.Sprint(r.Verdicts[3:]); got != "[unique unique unique mirror free mirror mirror free]" {
			t.Fatalf("seed %d: %s", seed, got)
		}
		if rival := r.Rivals.RawRowView(6); min(floats.Distance(rival, x.RawRowView(6), 2), floats.Distance(r.Points.RawRowView(6), x.RawRowView(6), 2)) > 1e-6 {
			t.Errorf("seed %d: the true place is neither the answer nor its rival %v", seed, rival)
		}
		r = mustSolve(t, exactProblem(x, 3, pairs...), Settings{})
		if len(r.Suggestions) != 3 {
			t.Errorf("seed %d: suggested %v", seed, r.Suggestions)
		}
		if r = mustSolve(t, exactProblem(x, 3, append(pairs, r.Suggestions...)...), Settings{}); slices.Min(r.Verdicts) < Unique {
			t.Errorf("seed %d: after the suggestions, %v", seed, r.Verdicts)
		}
	}
}

func TestNearlyFlatAnchorsDecideOnlyAboveTheNoise(t *testing.T) {
	x := mat.NewDense(4, 2, []float64{0, 0, 10, 0, 5, 0.05, 4, 3})
	for sigma, want := range map[float64]Verdict{0.1: Mirror, 0.001: Unique} {
		p := exactProblem(x, 3, [2]int{3, 0}, [2]int{3, 1}, [2]int{3, 2})
		for k := range p.Pairs {
			p.Pairs[k].Weight = 1 / (sigma * sigma)
		}
		if r := mustSolve(t, p, Settings{Model: Model{KnownSigmas: true}}); r.Verdicts[3] != want {
			t.Errorf("sigma %g: %v", sigma, r.Verdicts[3])
		}
	}
}

func TestNetworksWithoutAStartForTrilateration(t *testing.T) {
	rng, x := rand.New(rand.NewPCG(1, 0)), mat.NewDense(25, 2, nil)
	x.Apply(func(_, _ int, _ float64) float64 { return rng.Float64() }, x)
	var bipartite [][2]int
	for k := range 5 * 20 {
		bipartite = append(bipartite, [2]int{k % 5, 5 + k/5})
	}
	corners, _ := generate(t, datasets.Sensors{Points: 200, Degree: 22, Anchors: 4})
	for name, p := range map[string]Problem{"no triangles": exactProblem(x, 0, bipartite...), "anchors far apart": corners} {
		if r := mustSolve(t, p, Settings{Dim: 2}); slices.Min(r.Verdicts) < Unique {
			t.Errorf("%s: %v", name, r.Verdicts)
		}
	}
}

func TestUniquePointsOfSparseNetworksAreInPlace(t *testing.T) {
	for seed := range uint64(8) {
		p, truth := generate(t, datasets.Sensors{Points: 120, Degree: 8, Noise: 0.02 * float64(seed%2), Anchors: 12, Seed: seed})
		r := mustSolve(t, p, Settings{Model: Model{KnownSigmas: seed%2 == 1}})
		for v, verdict := range r.Verdicts {
			if miss := floats.Distance(r.Points.RawRowView(v), truth.RawRowView(v), 2); verdict == Unique && !(miss <= 5*r.Sigma(v)+1e-6) {
				t.Errorf("seed %d: point %d is off by %g, with a sigma of %g", seed, v, miss, r.Sigma(v))
			}
		}
	}
}

func TestRobustFitFindsGrossErrors(t *testing.T) {
	p, truth := generate(t, datasets.Sensors{Points: 150, Degree: 22, Noise: 0.01, Anchors: 6, Seed: 2})
	clean, rng, wild := rmsd(t, mustSolve(t, p, Settings{}), truth), rand.New(rand.NewPCG(1, 0)), make([]bool, len(p.Pairs))
	for k := range p.Pairs {
		if wild[k] = k%20 == 0; wild[k] {
			p.Pairs[k].Distance += 8 + 30*rng.Float64()
		}
	}
	if r := mustSolve(t, p, Settings{}); !r.Advice.Robust {
		t.Errorf("least squares advises %+v", r.Advice)
	}
	r := mustSolve(t, p, Settings{Model: Model{Robust: true, KnownSigmas: true}})
	if miss := rmsd(t, r, truth); miss > 1.5*clean || !slices.Equal(r.Outliers, wild) {
		t.Errorf("off by %g, and by %g without the errors; outliers right: %v", miss, clean, slices.Equal(r.Outliers, wild))
	}
}

func TestBiasIsAdvisedAndFound(t *testing.T) {
	p, truth := generate(t, datasets.Sensors{Points: 40, Degree: 20, Anchors: 4})
	for k := range p.Pairs {
		p.Pairs[k].Distance += 0.7
	}
	if r := mustSolve(t, p, Settings{}); !r.Advice.Bias {
		t.Errorf("least squares advises %+v", r.Advice)
	}
	if r := mustSolve(t, p, Settings{Model: Model{Bias: true}}); math.Abs(r.Bias-0.7) > 1e-7 || rmsd(t, r, truth) > 1e-6 {
		t.Errorf("bias %v, off by %g", r.Bias, rmsd(t, r, truth))
	}
}

func TestRelativeFitMinimisesTheLogarithms(t *testing.T) {
	p, _ := generate(t, datasets.Sensors{Points: 30, Degree: 29, Anchors: 4})
	rng := rand.New(rand.NewPCG(1, 0))
	for k := range p.Pairs {
		p.Pairs[k].Distance *= math.Exp(0.2 * rng.NormFloat64())
	}
	if r := mustSolve(t, p, Settings{}); !r.Advice.Relative {
		t.Errorf("least squares advises %+v", r.Advice)
	}
	r := mustSolve(t, p, Settings{Model: Model{Relative: true}})
	cost := func() (sum float64) {
		for _, pair := range p.Pairs {
			sum += math.Pow(math.Log(length(r.Points, pair.I, pair.J)/pair.Distance), 2)
		}
		return sum
	}
	if math.Abs(cost()/r.Stress-1) > 1e-12 || math.Abs(r.Noise-0.2) > 0.02 {
		t.Errorf("stress %g, reported %g; noise %g", cost(), r.Stress, r.Noise)
	}
	for k, before := range r.Points.RawMatrix().Data {
		for _, step := range []float64{0.01, -0.01, 0} {
			if r.Points.Set(k/2, k%2, before+step); r.Verdicts[k/2] != Anchored && cost() < r.Stress*(1-1e-9) {
				t.Errorf("moving point %d lowers the stress", k/2)
			}
		}
	}
}

func TestExplain(t *testing.T) {
	p, _ := generate(t, datasets.Sensors{Points: 80, Degree: 12, Anchors: 3})
	wrong := &p.Pairs[100]
	wrong.Distance += 60
	why, err := Explain(t.Context(), p, mustSolve(t, p, Settings{}))
	conflict, weights, sum := why.Conflict(), mat.NewSymDense(p.Points, nil), 0.0
	if err != nil || len(conflict) > 4 || !slices.Contains(conflict, wrong.I) || !slices.Contains(conflict, wrong.J) {
		t.Fatalf("%+v is wrong, but got %v, %v", wrong, conflict, err)
	}
	for _, c := range why.Certificate {
		weights.SetSym(c.I, c.J, weights.At(c.I, c.J)+c.Weight)
		sum += c.Weight * c.Distance * c.Distance
	}
	var eigen mat.EigenSym
	if eigen.Factorize(edm.KAdjoint(weights), false); eigen.Values(nil)[0] < -1e-12 || math.Abs(sum+1) > 1e-9 {
		t.Errorf("least eigenvalue %g, sum %g", eigen.Values(nil)[0], sum)
	}

	p, _ = generate(t, datasets.Sensors{Points: 9, Dim: 3, Degree: 8})
	if why, err = Explain(t.Context(), p, mustSolve(t, p, Settings{Dim: 2})); err != nil || why.Certificate != nil || why.Dim != 3 {
		t.Errorf("points in space: %+v, %v", why, err)
	}
}

// Each of these has a wing that one spare range, or nearly collinear points, let fit in a wrong place.
func TestAWingThatFitsByCoincidenceIsNotUnique(t *testing.T) {
	for _, s := range []datasets.Sensors{
		{Points: 300, Degree: 7, Noise: 0.001, Anchors: 6, Seed: 1},
		{Points: 300, Degree: 10, Noise: 0.05, Anchors: 8, Shape: "c", Seed: 11},
	} {
		p, truth := generate(t, s)
		if _, wrong := uniqueAndWrong(mustSolve(t, p, Settings{Model: Model{KnownSigmas: true}, Seed: 1}), truth); wrong > 0 {
			t.Errorf("%+v: %d points are unique and wrong", s, wrong)
		}
	}
}
