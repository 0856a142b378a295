package psd

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/sdpcore"
)

func powerOfTen(t *rapid.T, label string) float64 {
	return math.Pow(10, float64(rapid.IntRange(-9, 9).Draw(t, label)))
}

// reordered has m's row order[i] as row i, times the factor for each of the two rows.
func reordered(m mat.Symmetric, order []int, factor func(i int) float64) *mat.SymDense {
	return symmetric(len(order), func(i, j int) float64 { return m.At(order[i], order[j]) * factor(i) * factor(j) })
}

func constantly(v float64) func(int) float64 { return func(int) float64 { return math.Sqrt(v) } }

// mustAgree compares the entries that are not missing in the pattern, as a share of their scale.
func mustAgree(t *rapid.T, got *Result, err error, want, pattern mat.Symmetric, tolerance float64) {
	if err != nil || got.Status == sdpcore.PrimalInfeasible || got.Accuracy > 1e-6 {
		t.Fatalf("%+v, %v", got, err)
	}
	n := want.SymmetricDim()
	for k := range n * n {
		i, j := k/n, k%n
		size := math.Sqrt(max(want.At(i, i), math.Abs(pattern.At(i, i))) * max(want.At(j, j), math.Abs(pattern.At(j, j))))
		if !math.IsNaN(pattern.At(i, j)) && !(math.Abs(got.Matrix.At(i, j)-want.At(i, j)) <= tolerance*size) {
			t.Fatalf("%s has %g at (%d, %d), want %g", got.Method, got.Matrix.At(i, j), i, j, want.At(i, j))
		}
	}
}

func TestTheClosestMatrixFollowsUnitsAndOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		decades := float64(rapid.IntRange(0, 20).Draw(t, "decades"))
		p, answer, _ := planted(rng, rapid.IntRange(1, 2).Draw(t, "triples"), decades, kindOf(rapid.Uint64Range(0, 15).Draw(t, "kind")))
		order := rapid.Permutation(indices.UpTo(answer.SymmetricDim())).Draw(t, "order")
		unit, weight := powerOfTen(t, "unit"), powerOfTen(t, "weight")
		q := Problem{Values: reordered(p.Values, order, constantly(unit)), Weights: reordered(p.Weights, order, constantly(weight)), MinEig: unit * p.MinEig}
		got, err := Closest(t.Context(), q, Settings{})
		mustAgree(t, got, err, reordered(answer, order, constantly(unit)), q.Values, rowTolerance)
	})
}

// Weights of 1/(σᵢσⱼ) undo each variable's own unit.
func TestWeightsUndoTheUnitsOfRows(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		p, answer, _ := planted(rng, 2, 0, kindOf(rapid.Uint64Range(0, 7).Draw(t, "kind")))
		order, units := indices.UpTo(7), rapid.SliceOfN(rapid.IntRange(-6, 6), 7, 7).Draw(t, "units")
		unit := func(i int) float64 { return math.Pow(10, float64(units[i])) }
		q := Problem{Values: reordered(p.Values, order, unit), Weights: reordered(p.Weights, order, func(i int) float64 { return 1 / unit(i) })}
		got, err := Closest(t.Context(), q, Settings{})
		mustAgree(t, got, err, reordered(answer, order, unit), q.Values, rowTolerance)
	})
}

// The largest determinant, and whether there is any completion, depend on no row's unit.
func TestMaxDetFollowsUnitsAndOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const n = 8
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		a := banded(rng, covariance(rng, n, 2*n), rapid.IntRange(1, n).Draw(t, "width"), rapid.Bool().Draw(t, "ring"))
		a.SetSym(0, 0, a.At(0, 0)*rapid.SampledFrom([]float64{1, 0.2}).Draw(t, "shrink"))
		order, units := rapid.Permutation(indices.UpTo(n)).Draw(t, "order"), rapid.SliceOfN(rapid.IntRange(-9, 9), n, n).Draw(t, "units")
		unit := func(i int) float64 { return math.Pow(10, float64(units[i])) }
		want, err := MaxDet(t.Context(), Problem{Values: a}, Settings{})
		if err != nil {
			t.Fatal(err)
		}
		got, err := MaxDet(t.Context(), Problem{Values: reordered(a, order, unit)}, Settings{})
		if err != nil || got.Status != want.Status {
			t.Fatalf("%+v, %v; want %v", got, err, want.Status)
		}
		if want.Status == sdpcore.Solved {
			whole := reordered(want.Matrix, order, unit)
			if mustAgree(t, got, err, whole, whole, 1e-8); got.Rank != want.Rank {
				t.Fatalf("the rank is %d, want %d", got.Rank, want.Rank)
			}
		}
	})
}
