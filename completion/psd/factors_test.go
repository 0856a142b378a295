package psd

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/edmc-go/edmc/sdpcore"
)

// Without weights or a fixed diagonal, the best matrix of a rank keeps the largest eigenvalues (Eckart and Young).
func TestLowRankDropsTheSmallEigenvalues(t *testing.T) {
	const n, rank = 15, 3
	values := brokenCorrelations(rand.New(rand.NewPCG(1, 0)), n)
	var eigen mat.EigenSym
	eigen.Factorize(values, false)
	dropped := eigen.Values(nil)[:n-rank]
	r, err := LowRank(t.Context(), Problem{Values: values}, rank, Settings{})
	if err != nil || r.Status != sdpcore.Solved || math.Abs(r.Objective/floats.Dot(dropped, dropped)-1) > 1e-9 || r.Rank != rank {
		t.Fatalf("%v: %+v", err, r)
	}
	var product mat.Dense
	if product.Mul(r.Loadings, r.Loadings.T()); !mat.EqualApprox(&product, r.Matrix, 1e-12) {
		t.Error("the loadings do not give the matrix")
	}
}

func TestCorrelationsOfRankOneAreTheBestSigns(t *testing.T) {
	const n = 10
	for seed := range uint64(5) {
		rng := rand.New(rand.NewPCG(seed, 1))
		values, best := symmetric(n, func(int, int) float64 { return 2*rng.Float64() - 1 }), math.Inf(1)
		for signs := range 1 << n {
			misfit := 0.0
			for k := range n * n {
				if i, j := k/n, k%n; i != j {
					misfit += math.Pow(values.At(i, j)-float64(1-2*((signs>>i^signs>>j)&1)), 2)
				}
			}
			best = min(best, misfit)
		}
		if r, err := LowRank(t.Context(), Problem{Values: values, UnitDiagonal: true}, 1, Settings{}); err != nil || math.Abs(r.Objective-best) > 1e-9 {
			t.Errorf("seed %d: %v, %+v, want %v", seed, err, r, best)
		}
	}
}

func TestFactorsRecoverAModelThroughGaps(t *testing.T) {
	const n, factors = 14, 2
	rng := rand.New(rand.NewPCG(1, 2))
	common := covariance(rng, n, factors)
	truth := symmetric(n, func(i, j int) float64 {
		if i == j {
			return common.At(i, i) + 0.2 + rng.Float64()
		}
		return common.At(i, j)
	})
	given := symmetric(n, func(i, j int) float64 {
		if j == i+1 {
			return math.NaN()
		}
		return truth.At(i, j)
	})
	for _, keep := range []bool{false, true} {
		r, err := Factors(t.Context(), Problem{Values: given, KeepVariances: keep}, factors, Settings{})
		if err != nil || r.Status != sdpcore.Solved {
			t.Fatalf("%v: %+v", err, r)
		}
		var product mat.Dense
		if product.Mul(r.Loadings, r.Loadings.T()); !mat.EqualApprox(r.Matrix, truth, 1e-6) || !mat.EqualApprox(&product, common, 1e-6) {
			t.Errorf("keeping the variances %v: got %v", keep, r.Matrix)
		}
	}
}

func TestLoadingsStopAndRefuse(t *testing.T) {
	p := Problem{Values: brokenCorrelations(rand.New(rand.NewPCG(1, 0)), 6), UnitDiagonal: true}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if r, err := LowRank(ended, p, 2, Settings{}); err != nil || r.Reason != sdpcore.Cancelled || r.Rank > 2 || r.Matrix.At(3, 3) != 1 {
		t.Errorf("cancelled: %v, %+v", err, r)
	}
	fixed := p
	fixed.Weights = constant(6, math.Inf(1))
	for rank, q := range map[int]Problem{0: p, 7: p, 2: fixed, 3: {Values: p.Values, MinEig: 0.1}} {
		if _, err := Factors(t.Context(), q, rank, Settings{}); err == nil {
			t.Errorf("case %d was accepted", rank)
		}
	}
}

func TestEntriesComeFromSharedRows(t *testing.T) {
	const rows, n = 30, 4
	rng, data := rand.New(rand.NewPCG(1, 3)), mat.NewDense(rows, n, nil)
	data.Apply(func(i, j int, _ float64) float64 {
		if rng.IntN(5) == 0 || j == 3 && i >= 1 {
			return math.NaN()
		}
		return 1e6*float64(j) + rng.NormFloat64()
	}, data)
	var a, b []float64
	for i := range rows {
		if !math.IsNaN(data.At(i, 1) + data.At(i, 2)) {
			a, b = append(a, data.At(i, 1)), append(b, data.At(i, 2))
		}
	}
	for correlations, want := range map[bool]float64{false: stat.Covariance(a, b, nil), true: stat.Correlation(a, b, nil)} {
		p, err := FromObservations(data, correlations)
		if err != nil || math.Abs(p.Values.At(1, 2)-want) > 1e-9 || !math.IsNaN(p.Values.At(0, 3)) {
			t.Fatalf("%v: %v, want %v", err, p.Values, want)
		}
		own := float64(floats.Count(func(v float64) bool { return !math.IsNaN(v) }, mat.Col(nil, 1, data)))
		if ratio := math.Pow(p.Weights.At(1, 2)/p.Weights.At(1, 1), 2); math.Abs(ratio-float64(len(a))/own) > 1e-12 {
			t.Errorf("the squared weights have the ratio %v", ratio)
		}
	}
}
