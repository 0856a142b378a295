package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestEigen(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range sizes[:14] {
			lowRank, identity := New(n, n), New(n, n)
			Syrk(Plain, 1, random(rng, n, 2), 0, lowRank)
			identity.SetIdentity()
			for _, a := range []Matrix{random(rng, n, n), lowRank, identity, New(n, n)} {
				checkEigen(t, a, []float64{1, 1e-200, 1e200}[rng.IntN(3)])
			}
		}
		spoilt := random(rng, 5, 5)
		spoilt.Set(1, 3, math.NaN())
		if Eigen(twin(spoilt), make([]float64, 5), New(5, 5)) || !math.IsNaN(LeastEigenvalue(spoilt)) {
			t.Error("a NaN went unnoticed")
		}
	})
}

func checkEigen(t *testing.T, a Matrix, scale float64) {
	n := a.Rows
	a.MirrorUpper()
	var reference mat.EigenSym
	reference.Factorize(mat.NewSymDense(n, a.Clone().Data), false)
	want := reference.Values(nil)
	slices.Reverse(want)

	scaled, values, vectors := a.Clone(), make([]float64, n), New(n, n)
	floats.Scale(scale, scaled.Data)
	mustMatch(t, "least eigenvalue", []float64{LeastEigenvalue(twin(scaled)) / scale}, want[n-1:])
	mustMatch(t, "eigenvalues alone", floats.ScaleTo(values, 1/scale, Eigenvalues(twin(scaled))), want)
	if !Eigen(scaled, values, vectors) {
		t.Fatalf("order %d: no convergence", n)
	}
	floats.Scale(1/scale, values)
	mustMatch(t, "eigenvalues", values, want)

	var rebuilt, gram mat.Dense
	rebuilt.Product(vectors.Dense().T(), mat.NewDiagDense(n, values), vectors.Dense())
	mustMatch(t, "VᵀΛV", rebuilt.RawMatrix().Data, a.Clone().Data)
	gram.Mul(vectors.Dense(), vectors.Dense().T())
	scaled.SetIdentity()
	mustMatch(t, "VVᵀ", gram.RawMatrix().Data, scaled.Data)
}

// withSpectrum returns a symmetric matrix with these eigenvalues and random eigenvectors.
func withSpectrum(rng *rand.Rand, n int, value func(i int) float64) Matrix {
	var qr mat.QR
	var q, a mat.Dense
	qr.Factorize(random(rng, n, n).Dense())
	qr.QTo(&q)
	values := mat.NewDiagDense(n, nil)
	for i := range n {
		values.SetDiag(i, value(i))
	}
	a.Product(&q, values, q.T())
	return Of(&a)
}

func band(n int, diagonal, beside func(i int) float64) Matrix {
	a := New(n, n)
	for i := range n {
		if a.Set(i, i, diagonal(i)); i > 0 {
			a.Set(i-1, i, beside(i))
		}
	}
	return a
}

// These are the spectra that make divide and conquer deflate, and put its roots beside their poles.
func TestEigenOfHardSpectra(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	one := func(int) float64 { return 1 }
	for _, n := range []int{63, 210} {
		for name, a := range map[string]Matrix{
			"graded":    withSpectrum(rng, n, func(i int) float64 { return math.Pow(1e-20, float64(i)/float64(n)) }),
			"clustered": withSpectrum(rng, n, func(i int) float64 { return float64(i%3) + 1e-13*rng.Float64() }),
			"nearly I":  withSpectrum(rng, n, func(int) float64 { return 1 + 1e-9*rng.Float64() }),
			"Toeplitz":  band(n, one, one),
			"Wilkinson": band(n, func(i int) float64 { return math.Abs(float64(i-n/2)) / 10 }, one),
			"glued": band(n, func(i int) float64 { return math.Abs(float64(i%21 - 10)) }, func(i int) float64 {
				return math.Pow(1e-8, float64(1-min(1, i%21)))
			}),
			"ragged": band(n, func(int) float64 { return math.Exp(-30 * rng.Float64()) }, func(int) float64 { return -math.Exp(-30 * rng.Float64()) }),
		} {
			t.Run(name, func(t *testing.T) { checkEigen(t, a, 1) })
		}
	}
	checkEigen(t, random(rng, 450, 450), 1)
}

func TestLeastRelativeEigenvalue(t *testing.T) {
	const tolerance = 1e-3
	rng, missed := rand.New(rand.NewPCG(7, 8)), 0
	for _, n := range sizes[:13] {
		for name, value := range map[string]func(int) float64{
			"even":     func(i int) float64 { return -3 + 5*float64(i)/float64(n) },
			"outlier":  func(i int) float64 { return -1.05 + min(0.05, float64(i)) + 1e-4*float64(i)/float64(n) },
			"constant": func(int) float64 { return 2 },
			"zero":     func(int) float64 { return 0 },
		} {
			u := definite(rng, n)
			u.ClearLower()
			var d mat.Dense
			d.Product(u.Dense().T(), withSpectrum(rng, n, value).Dense(), u.Dense())
			got, want := LeastRelativeEigenvalue(Of(&d), u, tolerance), value(0)
			// A start that all but misses the eigenvector is rare, and then the next value is found.
			if got > want+1e-12 && missed == 0 {
				want, missed = value(1), 1
			}
			if !(got <= want+1e-12 && got >= want-tolerance*max(1, math.Abs(want))) {
				t.Errorf("%s, order %d: got %v, want just under %v", name, n, got, want)
			}
		}
	}
	spoilt := random(rng, 30, 30)
	spoilt.Set(1, 3, math.NaN())
	if !math.IsNaN(LeastRelativeEigenvalue(spoilt, definite(rng, 30), tolerance)) {
		t.Error("a NaN went unnoticed")
	}
}

// The first row is large in spite of its diagonal entry, and must not spill into the small ones.
func TestJacobiIsAccurateInEachRow(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		const n = 20
		a, d := random(rng, n, n), make([]float64, n)
		for i := range d {
			d[i] = math.Pow(1e4, float64(3-i%4))
		}
		a.Set(0, 0, 1e-9)
		for k := range n * n {
			a.Row(k / n)[k%n] *= d[k/n] * d[k%n]
		}
		a.MirrorUpper()
		values, vectors := make([]float64, n), New(n, n)
		if !Jacobi(t.Context(), a.Clone(), values, vectors) || !(values[0] > 0 && values[n-1] < 0) {
			t.Fatalf("the eigenvalues are %g", values)
		}
		for k := range n * n {
			i, j, sum := k/n, k%n, 0.0
			for l, value := range values {
				sum += value * vectors.At(l, i) * vectors.At(l, j)
			}
			if math.Abs(sum-a.At(i, j)) > 1e-9*d[i]*d[j] {
				t.Fatalf("entry (%d, %d) is %g, want %g", i, j, sum, a.At(i, j))
			}
		}
		for _, j := range []int{1, 3} {
			spoilt := a.Clone()
			if spoilt.Set(1, j, math.NaN()); Jacobi(t.Context(), spoilt, values, vectors) {
				t.Error("a NaN went unnoticed")
			}
		}
	})
}
