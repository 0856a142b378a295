package psd

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/sdpcore"
)

func constant(n int, v float64) *mat.SymDense {
	return symmetric(n, func(int, int) float64 { return v })
}

func brokenCorrelations(rng *rand.Rand, n int) *mat.SymDense {
	return symmetric(n, func(i, j int) float64 {
		if i == j {
			return 1
		}
		return 1.6*rng.Float64() - 0.6
	})
}

// The interior-point method on the exported problem shares no code with ADMM.
func TestLimitsAgreeWithTheConicProblem(t *testing.T) {
	const n = 9
	for seed := range uint64(12) {
		rng := rand.New(rand.NewPCG(seed, 0))
		values := brokenCorrelations(rng, n)
		values.SetSym(0, 1, math.NaN())
		values.SetSym(2, 3, 0.2)
		p := Problem{
			Values: values, UnitDiagonal: seed%2 == 0, MinEig: 0.05 * float64(seed%3),
			Weights: symmetric(n, func(int, int) float64 { return 0.5 + rng.Float64() }),
			Lower:   symmetric(n, func(int, int) float64 { return []float64{math.NaN(), -0.3, 0.1}[rng.IntN(3)] }), Upper: constant(n, 0.7),
		}
		p.Weights.(*mat.SymDense).SetSym(2, 3, math.Inf(1))
		r := mustSolve(t, p, Auto)
		for k := range n * n {
			if i, j := k/n, k%n; i != j && (r.Matrix.At(i, j) < p.Lower.At(i, j) || r.Matrix.At(i, j) > 0.7) {
				t.Errorf("seed %d: entry (%d, %d) is %v", seed, i, j, r.Matrix.At(i, j))
			}
		}
		conic, factor, err := ConicProblem(p)
		if err != nil {
			t.Fatal(err)
		}
		found, err := sdpcore.Solve(t.Context(), conic, sdpcore.Settings{})
		if want := factor * factor * found.Best.PrimalObjective * found.Best.PrimalObjective; err != nil || math.Abs(r.Objective-want) > 1e-6*want || math.Abs(r.LowerBound-want) > 1e-6*want {
			t.Errorf("seed %d: %v and the bound %v, want %v", seed, r.Objective, r.LowerBound, want)
		}
	}
}

// Among k variables, the correlations cannot all be below −1/(k − 1).
func TestLimitsThatConflictAreNamedAndProven(t *testing.T) {
	const n, upper = 12, -0.4
	r, err := Closest(t.Context(), Problem{Values: brokenCorrelations(rand.New(rand.NewPCG(1, 0)), n), UnitDiagonal: true, Upper: constant(n, upper)}, Settings{})
	if err != nil || r.Status != sdpcore.PrimalInfeasible || len(r.Conflict.Rows) != 4 {
		t.Fatalf("%v: %+v", err, r)
	}
	z, most := r.Conflict.Certificate, 0.0
	for k := range 16 {
		if v := z.At(k/4, k%4); k/4 == k%4 {
			most += v
		} else {
			most += max(upper*v, -v)
		}
	}
	if leastEigenvalue(z) < -1e-12 || math.Abs(most+1) > 1e-9 {
		t.Errorf("the certificate %v gives %g", z, most)
	}
}

func TestLimitsThatLeaveNoValueAreRefused(t *testing.T) {
	values := brokenCorrelations(rand.New(rand.NewPCG(1, 0)), 3)
	for _, p := range []Problem{{Values: values, Lower: constant(3, 1), Upper: constant(3, 0)}, {Values: values, Weights: constant(3, math.Inf(1)), Lower: constant(3, 2)}} {
		_, err := Closest(t.Context(), p, Settings{})
		if fault, is := errors.AsType[*LimitError](err); !is || fault.I != 0 || fault.J != 1 {
			t.Errorf("got %v", err)
		}
	}
}

func TestASingularFixedBlockIsKeptExactly(t *testing.T) {
	const n, block, rank = 40, 16, 7
	for seed := range uint64(4) {
		rng := rand.New(rand.NewPCG(seed, 1))
		trusted, rest := covariance(rng, block, rank), brokenCorrelations(rng, n)
		p := Problem{UnitDiagonal: true, Values: symmetric(n, func(i, j int) float64 {
			if j < block {
				return trusted.At(i, j) / math.Sqrt(trusted.At(i, i)*trusted.At(j, j))
			}
			return rest.At(i, j)
		}), Weights: symmetric(n, func(_, j int) float64 {
			if j < block {
				return math.Inf(1)
			}
			return 1 + float64(seed%2)*rng.Float64()
		})}
		if r := mustSolve(t, p, Newton); r.FixedMiss > 1e-13 || r.LowerBound < (1-1e-7)*r.Objective {
			t.Errorf("seed %d: a miss of %g, and %v against the bound %v", seed, r.FixedMiss, r.Objective, r.LowerBound)
		}
	}
}

func TestKeptVariancesMakeUnitsIrrelevant(t *testing.T) {
	const n = 8
	rng := rand.New(rand.NewPCG(1, 2))
	values, units := brokenCorrelations(rng, n), make([]float64, n)
	for i := range units {
		units[i] = math.Pow(10, 10*rng.Float64()-5)
	}
	covariances := symmetric(n, func(i, j int) float64 { return values.At(i, j) * units[i] * units[j] })
	want := mustSolve(t, Problem{Values: values, UnitDiagonal: true, Lower: constant(n, 0)}, Auto)
	got, err := Closest(t.Context(), Problem{Values: covariances, KeepVariances: true, Lower: constant(n, 0)}, Settings{})
	if err != nil {
		t.Fatal(err)
	}
	back := symmetric(n, func(i, j int) float64 { return got.Matrix.At(i, j) / units[i] / units[j] })
	if !mat.EqualApprox(back, want.Matrix, 1e-7) || slices.ContainsFunc([]int{0, 3, 7}, func(i int) bool { return got.Matrix.At(i, i) != covariances.At(i, i) }) {
		t.Errorf("got %v", back)
	}
	if _, err := Closest(t.Context(), Problem{Values: covariances, Lower: constant(n, 0)}, Settings{}); !errors.Is(err, ErrUnlikeVariances) {
		t.Errorf("without them: %v", err)
	}
}
