package locate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
)

// pseudoInverse is that of JᵀWJ over the points that are not anchors, with a last column for a bias if asked.
func pseudoInverse(p Problem, x *mat.Dense, bias bool) *mat.Dense {
	n, dim := x.Dims()
	jacobian := mat.NewDense(len(p.Pairs), n*dim+1, nil)
	for k, pair := range p.Pairs {
		row := jacobian.RawRowView(k)
		floats.SubTo(row[pair.I*dim:][:dim], x.RawRowView(pair.I), x.RawRowView(pair.J))
		floats.SubTo(row[pair.J*dim:][:dim], x.RawRowView(pair.J), x.RawRowView(pair.I))
		floats.Scale(math.Sqrt(pair.Weight)/length(x, pair.I, pair.J), row)
		for _, a := range p.Anchors {
			clear(row[a.Point*dim:][:dim])
		}
		if bias {
			row[n*dim] = math.Sqrt(pair.Weight)
		}
	}
	var svd mat.SVD
	var v, inverse mat.Dense
	svd.Factorize(jacobian, mat.SVDThin)
	svd.VTo(&v)
	values := svd.Values(nil)
	v.Apply(func(_, j int, entry float64) float64 {
		if values[j] < 1e-9*values[0] {
			return 0
		}
		return entry / values[j]
	}, &v)
	inverse.Mul(&v, v.T())
	return &inverse
}

func TestCovarianceInvertsTheInformation(t *testing.T) {
	for _, c := range []struct {
		dim, anchors int
		bias         bool
	}{{2, 0, false}, {2, 4, false}, {2, 4, true}, {3, 0, true}, {1, 2, false}} {
		p, _ := generate(t, datasets.Sensors{Points: 70, Dim: c.dim, Degree: 30, Noise: 0.01, Anchors: c.anchors, Seed: 1})
		r := mustSolve(t, p, Settings{Dim: c.dim, Model: Model{KnownSigmas: true, Bias: c.bias}})
		want := pseudoInverse(p, r.Points, c.bias)
		for v := range p.Points {
			block := want.Slice(v*c.dim, (v+1)*c.dim, v*c.dim, (v+1)*c.dim)
			if got := r.Covariance(v); got == nil || !mat.EqualApprox(got, block, 1e-5*mat.Trace(block)+1e-14) {
				t.Fatalf("%+v, point %d (%v): got %v, want\n%v", c, v, r.Verdicts[v], got, mat.Formatted(block))
			}
		}
		if last := p.Points * c.dim; c.bias && math.Abs(r.BiasSigma/math.Sqrt(want.At(last, last))-1) > 1e-5 {
			t.Errorf("%+v: the bias's sigma is %g", c, r.BiasSigma)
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
