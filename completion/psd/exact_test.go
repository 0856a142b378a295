package psd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/sdpcore"
)

// banded keeps the entries within the width of the diagonal, in a shuffled order. A ring is not chordal.
func banded(rng *rand.Rand, a mat.Symmetric, width int, ring bool) *mat.SymDense {
	n := a.SymmetricDim()
	place := rng.Perm(n)
	return symmetric(n, func(i, j int) float64 {
		if apart := max(place[i]-place[j], place[j]-place[i]); apart > width && (!ring || n-apart > width) {
			return gap
		}
		return a.At(i, j)
	})
}

func mustComplete(t *testing.T, p Problem, want sdpcore.Status) *Result {
	t.Helper()
	r, err := MaxDet(t.Context(), p, Settings{})
	if err != nil || r.Status != want {
		t.Fatalf("want %v, got %+v, %v", want, r, err)
	}
	return r
}

// The determinant is largest exactly where the inverse vanishes on the missing entries.
func TestTheInverseVanishesOnTheGaps(t *testing.T) {
	for seed := range uint64(24) {
		rng := rand.New(rand.NewPCG(seed, 5))
		n, ring := 10+rng.IntN(90), seed%2 == 0
		p := Problem{Values: banded(rng, covariance(rng, n, 6+rng.IntN(n)), 1+rng.IntN(3), ring)}
		if seed%3 == 0 {
			imaginary := mat.NewDense(n, n, nil)
			imaginary.Apply(func(_, _ int, _ float64) float64 { return 0.002 * rng.NormFloat64() }, imaginary)
			p.Imag = imaginary
		}
		r := mustComplete(t, p, sdpcore.Solved)
		if checkValid(t, p, r); r.Objective != 0 || ring != (r.Method == Determinant) {
			t.Errorf("seed %d: %s moved the entries by %g", seed, r.Method, r.Objective)
		}
		var factor mat.Cholesky
		var inverse mat.SymDense
		if !factor.Factorize(realOf(r.Matrix, r.Imag)) || factor.InverseTo(&inverse) != nil {
			t.Fatalf("seed %d: singular", seed)
		}
		order := inverse.SymmetricDim()
		for k := range order * order {
			if i, j := k/order, k%order; math.IsNaN(p.Values.At(i%n, j%n)) && math.Abs(inverse.At(i, j)) > 1e-8 {
				t.Fatalf("seed %d: the inverse has %g at (%d, %d)", seed, inverse.At(i, j), i, j)
			}
		}
		if want := factor.LogDet() * float64(n) / float64(order); math.Abs(r.LogDet-want) > 1e-7 {
			t.Errorf("seed %d: log det is %g, want %g", seed, r.LogDet, want)
		}
	}
}

func TestSingularCliquesDetermineTheGaps(t *testing.T) {
	for seed := range uint64(12) {
		rng := rand.New(rand.NewPCG(seed, 6))
		truth := covariance(rng, 30, 2)
		p := Problem{Values: banded(rng, truth, 4, seed%3 == 0)}
		r, err := MaxDet(t.Context(), p, Settings{})
		if err != nil || r.Matrix == nil || r.Accuracy > 1e-6 {
			t.Fatalf("seed %d: %+v, %v", seed, r, err)
		}
		if !mat.EqualApprox(r.Matrix, truth, 1e-4) || r.Rank != 2 {
			t.Errorf("seed %d: %s gives another matrix, of rank %d", seed, r.Method, r.Rank)
		}
	}
}

func checkConflict(t *testing.T, p Problem, c *Conflict, shape Shape, rows ...int) {
	t.Helper()
	if c.Shape != shape || !slices.Equal(c.Rows, rows) {
		t.Errorf("the conflict is the %s %v, want the %s %v", c.Shape, c.Rows, shape, rows)
	}
	sum := 0.0
	for k, i := range c.Rows {
		for l, j := range c.Rows {
			re, im, h := p.entry(min(i, j), max(i, j))
			if sum += c.Certificate.At(k, l) * re; c.Imag != nil {
				sum += c.Imag.At(k, l) * im * math.Copysign(1, float64(j-i))
			}
			if h == 0 && c.Certificate.At(k, l) != 0 {
				t.Errorf("the certificate uses the gap (%d, %d)", i, j)
			}
		}
	}
	sum -= p.MinEig * mat.Trace(c.Certificate)
	if least := leastEigenvalue(realOf(c.Certificate, c.Imag)); math.Abs(sum+1) > 1e-9 || least < -1e-12 {
		t.Errorf("the certificate gives %g, and has the eigenvalue %g", sum, least)
	}
}

func TestAConflictIsNarrowedToItsCause(t *testing.T) {
	weak := func(missing func(i, j int) bool) *mat.SymDense {
		return symmetric(12, func(i, j int) float64 {
			if i != j && missing(i, j) {
				return gap
			}
			return math.Pow(0.01, float64(min(1, j-i)))
		})
	}
	a := weak(func(_, _ int) bool { return false })
	a.SetSym(2, 5, 0.9)
	a.SetSym(5, 9, 0.9)
	checkConflict(t, Problem{Values: a}, mustComplete(t, Problem{Values: a}, sdpcore.PrimalInfeasible).Conflict, Clique, 2, 5, 9)

	a = weak(func(i, j int) bool { return i+j == 11 || i == 1 && j == 7 })
	for _, e := range [][2]int{{1, 8}, {8, 7}, {7, 3}} {
		a.SetSym(e[0], e[1], 0.9)
	}
	a.SetSym(3, 1, -0.9)
	for _, p := range []Problem{{Values: a}, {Values: a, Imag: mat.NewDense(12, 12, slices.Repeat([]float64{0.01}, 144))}} {
		for i := range 12 { // no other row may close a triangle with a strong pair
			for _, j := range []int{1, 3, 7, 8} {
				if a.At(i, j) == 0.01 {
					a.SetSym(i, j, 0.001)
				}
			}
		}
		checkConflict(t, p, mustComplete(t, p, sdpcore.PrimalInfeasible).Conflict, Cycle, 1, 3, 7, 8)
	}

	p := Problem{Values: a, UnitDiagonal: true, MinEig: 1.5}
	r, err := Closest(t.Context(), p, Settings{})
	if err != nil {
		t.Fatal(err)
	}
	checkConflict(t, p, r.Conflict, Clique, 0)
}

func TestACorrelationFixedAtOneIsKept(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		// The first two rows must agree on the third, at the mean of 0.2 and 0.7.
		r := mustSolve(t, Problem{
			Values:       mat.NewSymDense(3, []float64{1, sign, 0.2, sign, 1, sign * 0.7, 0.2, sign * 0.7, 1}),
			Weights:      mat.NewSymDense(3, []float64{1, inf, 1, inf, 1, 1, 1, 1, 1}),
			UnitDiagonal: true,
		}, Auto)
		if r.FixedMiss != 0 || math.Abs(r.Matrix.At(0, 2)-0.45) > 1e-13 || math.Abs(r.LowerBound-0.25) > 1e-13 {
			t.Errorf("sign %g: the bound is %g, and the matrix\n%v", sign, r.LowerBound, mat.Formatted(r.Matrix))
		}
	}
}

// spread gives a covariance variances from 1e-10 to 1e10.
func spread(rng *rand.Rand, a mat.Symmetric) *mat.SymDense {
	sizes := make([]float64, a.SymmetricDim())
	for i := range sizes {
		sizes[i] = math.Pow(10, 10*rng.Float64()-5)
	}
	return symmetric(len(sizes), func(i, j int) float64 { return sizes[i] * sizes[j] * a.At(i, j) })
}

func correlationOf(a mat.Symmetric) *mat.SymDense {
	return symmetric(a.SymmetricDim(), func(i, j int) float64 { return a.At(i, j) / math.Sqrt(a.At(i, i)*a.At(j, j)) })
}

func TestSmallVariancesAreValidToo(t *testing.T) {
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 7))
		truth := covariance(rng, 12, 2)
		rounded := symmetric(12, func(i, j int) float64 { return math.Round(1e6*truth.At(i, j)) / 1e6 })
		r, err := Closest(t.Context(), Problem{Values: spread(rng, rounded)}, Settings{})
		if err != nil {
			t.Fatal(err)
		}
		if least := leastEigenvalue(correlationOf(r.Matrix)); !(least > -1e-13) {
			t.Errorf("seed %d: the correlations have the eigenvalue %g", seed, least)
		}
	}
}

func TestSmallFixedEntriesHoldToo(t *testing.T) {
	for seed := range uint64(10) {
		rng := rand.New(rand.NewPCG(seed, 8))
		given := banded(rng, spread(rng, covariance(rng, 8, 2)), 2, true)
		r, err := MaxDet(t.Context(), Problem{Values: given}, Settings{Tolerance: 1e-6})
		if err != nil || r.Status != sdpcore.Solved {
			t.Fatalf("seed %d: %+v, %v", seed, r, err)
		}
		var miss mat.Dense
		miss.Sub(correlationOf(given), correlationOf(r.Matrix))
		for _, v := range miss.RawMatrix().Data {
			if math.Abs(v) > 1e-6 {
				t.Fatalf("seed %d: a correlation moved by %g", seed, v)
			}
		}
	}
}
