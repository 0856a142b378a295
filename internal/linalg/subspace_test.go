package linalg

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestOuterEigenvaluesOfALowRankMatrix(t *testing.T) {
	const n = 120
	rng, basis := rand.New(rand.NewPCG(1, 0)), New(4, n)
	for k := range basis.Data {
		basis.Data[k] = rng.NormFloat64()
	}
	orthonormalise(basis)
	a, want := New(n, n), []float64{5, 1, 1e-5, -2}
	for k, value := range want {
		Gemm(Transposed, Plain, value, basis.View(k, 0, 1, n), basis.View(k, 0, 1, n), 1, a)
	}
	values, rest := OuterEigenvalues(a, 10)
	for k, got := range []float64{values[0], values[1], values[2], values[9]} {
		if math.Abs(got-want[k]) > 1e-12 || rest > 1e-12 {
			t.Errorf("got %v and a rest of %g, want %v", values, rest, want)
		}
	}
	if _, rest := OuterEigenvalues(a, 2); rest < 1 {
		t.Errorf("two values leave only %g", rest)
	}
}

func TestMultiplySkippingACommonValue(t *testing.T) {
	const n = 60
	rng, a, b, got := rand.New(rand.NewPCG(1, 0)), New(n, n), New(n, n), New(n, n)
	for k := range a.Data {
		if a.Data[k], b.Data[k] = 3, rng.NormFloat64(); rng.IntN(30) == 0 {
			a.Data[k] = rng.NormFloat64()
		}
	}
	var want mat.Dense
	want.Mul(a.Dense(), b.Dense())
	if MultiplySkipping(a, b, got); usualValue(a) != 3 || !mat.EqualApprox(got.Dense(), &want, 1e-12) {
		t.Error("the products differ")
	}
}
