package nearest

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

func randomSymmetric(rng *rand.Rand, n int, shift float64) linalg.Matrix {
	m := linalg.New(n, n)
	for k := range m.Data {
		m.Data[k] = rng.NormFloat64()
	}
	m.MirrorUpper()
	for i := range n {
		m.Add(i, i, shift)
	}
	return m
}

// The shifts put none, few, most and all of the eigenvalues above 0.
func TestTheDerivativeMatchesADifference(t *testing.T) {
	const n, h = 12, 1e-6
	rng := rand.New(rand.NewPCG(1, 1))
	for _, centred := range []bool{false, true} {
		for _, shift := range []float64{-20, -3, 3, 20} {
			m, v := randomSymmetric(rng, n, shift), randomSymmetric(rng, n, 0)
			f := newFace(t.Context(), &Problem{A: m, Centred: centred})
			at := func(step float64) []float64 {
				moved := m.Clone()
				linalg.Axpy(step, v.Data, moved.Data)
				f.project(moved)
				return moved.Data
			}
			want := at(h)
			floats.Sub(want, at(-h))
			floats.Scale(1/(2*h), want)
			at(0)
			if f.differentiate(v); !floats.EqualApprox(v.Data, want, 1e-6) {
				t.Errorf("centred %v, shift %g: off by %g", centred, shift, floats.Distance(v.Data, want, 2))
			}
		}
	}
}

// Any multiplier, however poor, must give a bound below the optimum.
func TestABoundNeverExceedsTheOptimum(t *testing.T) {
	for seed := range uint64(20) {
		const n = 8
		rng := rand.New(rand.NewPCG(seed, 2))
		p := &Problem{A: randomSymmetric(rng, n, 0), Weight: randomSymmetric(rng, n, 0), Centred: seed%2 == 0, Size: 1}
		for k, w := range p.Weight.Data {
			switch p.Weight.Data[k] = w * w; {
			case k/n == k%n && p.Centred:
				p.A.Data[k], p.Weight.Data[k] = 0, math.Inf(1)
			case w > 1 && k/n != k%n:
				p.A.Data[k], p.Weight.Data[k] = 0, 0
			}
		}
		found := Solve(t.Context(), p, 1e-9, nil)
		if p.Accuracy(found.Score) > 1e-7 {
			t.Fatalf("seed %d: %+v", seed, found.Score)
		}
		for _, noise := range []float64{1e-4, 0.01, 1} {
			lambda := randomSymmetric(rng, n, 0)
			for k, w := range p.Weight.Data {
				if lambda.Data[k] *= noise; !IsFixed(w) {
					lambda.Data[k] += w * (found.P.Data[k] - p.A.Data[k])
				}
			}
			newFace(t.Context(), p).project(lambda)
			if bound := p.bound(lambda, nil); bound > found.Misfit*(1+1e-12) {
				t.Errorf("seed %d: the bound %g exceeds the misfit %g", seed, bound, found.Misfit)
			}
		}
	}
}

func TestAFailedEigensolverGivesNoClosedForm(t *testing.T) {
	// The cliques {0, 1} and {1, 2} meet in an entry that is not finite.
	p := Problem{A: linalg.Shape(3, 3, []float64{1, 1, 0, 1, math.Inf(1), 1, 0, 1, 1}), Weight: linalg.Shape(3, 3, []float64{1, 1, 0, 1, 1, 1, 0, 1, 1})}
	if _, ok := CompleteByCliques(&p, Cliques(&p), 0); ok || Witness(&p, []int{0, 1}) != nil {
		t.Error("the failure went unnoticed")
	}
}
