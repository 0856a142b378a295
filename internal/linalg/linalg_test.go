package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// sizes straddle every tile and block edge.
var sizes = []int{1, 2, 3, 5, 8, 11, 23, 24, 25, 49, 97, 191, 193, 259, 401}

// random returns a matrix whose stride exceeds its width, with numbers in the gaps too.
func random(rng *rand.Rand, rows, cols int) Matrix {
	m := New(rows+1, cols+rng.IntN(4))
	for i := range m.Data {
		m.Data[i] = rng.NormFloat64()
	}
	return m.View(1, m.Cols-cols, rows, cols)
}

func definite(rng *rand.Rand, n int) Matrix {
	a := random(rng, n, n)
	for i := range n {
		a.Set(i, i, 3*math.Sqrt(float64(n))+3+rng.Float64())
	}
	return a
}

// twin copies a matrix with its gaps, so that a stray write shows as a difference.
func twin(m Matrix) Matrix {
	m.Data = slices.Clone(m.Data)
	return m
}

func mustMatch(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-11) {
		t.Fatalf("%s: off by %g", what, floats.Distance(got, want, math.Inf(1)))
	}
}

func eachKernel(t *testing.T, test func(*testing.T, *rand.Rand)) {
	defer func(before *kernel) { active = before }(active)
	for _, active = range available() {
		t.Run(active.name, func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

func (op Op) blas() blas.Transpose {
	if op == Transposed {
		return blas.Trans
	}
	return blas.NoTrans
}

func operand(rng *rand.Rand, op Op, rows, cols int) Matrix {
	if op == Transposed {
		rows, cols = cols, rows
	}
	return random(rng, rows, cols)
}

func TestGemm(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 240 {
			m, n, k := sizes[rng.IntN(len(sizes))], sizes[rng.IntN(len(sizes))], sizes[rng.IntN(len(sizes))]
			opA, opB, beta := Op(trial&1 > 0), Op(trial&2 > 0), []float64{0, 1, -0.5}[trial%3]
			a, b, got := operand(rng, opA, m, k), operand(rng, opB, k, n), random(rng, m, n)
			want := twin(got)
			if beta == 0 {
				got.Set(m-1, n-1, math.NaN())
			}
			Gemm(opA, opB, 0.7, a, b, beta, got)
			blas64.Gemm(opA.blas(), opB.blas(), 0.7, blas64.General(a), blas64.General(b), beta, blas64.General(want))
			mustMatch(t, fmt.Sprint(m, n, k, opA, opB, beta), got.Data, want.Data)
		}
	})
}

func symmetric(m Matrix) blas64.Symmetric {
	return blas64.Symmetric{N: m.Rows, Stride: m.Stride, Data: m.Data, Uplo: blas.Upper}
}

func TestSyrk(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 6 * len(sizes) {
			n, k := sizes[trial/6], sizes[rng.IntN(len(sizes))]
			op, beta := Op(trial&1 > 0), []float64{0, 1, -0.5}[trial%3]
			a, got := operand(rng, op, n, k), random(rng, n, n)
			want := twin(got)
			Syrk(op, -1.3, a, beta, got)
			blas64.Syrk(op.blas(), -1.3, blas64.General(a), beta, symmetric(want))
			mustMatch(t, fmt.Sprint(n, k, op, beta), got.Data, want.Data)
		}
	})
}

func TestSolveTriangular(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 4 * len(sizes) {
			n, cols, op := sizes[trial/4], sizes[rng.IntN(len(sizes))], Op(trial&1 > 0)
			u, got := definite(rng, n), random(rng, n, cols)
			want := twin(got)
			SolveTriangular(op, u, got)
			triangle := blas64.Triangular{N: n, Stride: u.Stride, Data: u.Data, Uplo: blas.Upper, Diag: blas.NonUnit}
			blas64.Trsm(blas.Left, op.blas(), 1, triangle, blas64.General(want))
			mustMatch(t, fmt.Sprint(n, cols, op), got.Data, want.Data)
		}
	})
}

func TestCholesky(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range append(sizes, 8*blockOrder+7) {
			a := definite(rng, n)
			got, want := twin(a), twin(a)
			if _, ok := lapack64.Potrf(symmetric(want)); !ok || !Cholesky(got) {
				t.Fatalf("order %d: not found definite", n)
			}
			mustMatch(t, fmt.Sprint("factor ", n), got.Data, want.Data)

			x, b := random(rng, 1, n).Row(0), make([]float64, n)
			blas64.Symv(1, symmetric(a), blas64.Vector{N: n, Inc: 1, Data: x}, 0, blas64.Vector{N: n, Inc: 1, Data: b})
			SolveCholesky(got, b)
			mustMatch(t, fmt.Sprint("solution ", n), b, x)

			for _, bad := range []float64{-1, math.NaN()} {
				spoilt, k := twin(a), rng.IntN(n)
				spoilt.Set(k, k, bad)
				if Cholesky(spoilt) {
					t.Fatalf("order %d: factorised with %g on the diagonal", n, bad)
				}
			}
		}
	})
}

func TestCholeskyAboveDropsDependentRows(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 3))
	for _, n := range sizes[3:] {
		rows, dependent := random(rng, n, 2*n), []int{2, n - 1}
		for _, k := range dependent {
			floats.AddScaledTo(rows.Row(k), rows.Row(0), rng.NormFloat64(), rows.Row(k-1))
		}
		a, x, b := New(n, n), random(rng, 1, n).Row(0), make([]float64, n)
		x[2], x[n-1] = 0, 0
		Syrk(Plain, 1, rows, 0, a)
		addSymmetric(a, x, b)
		if !CholeskyAbove(a, slices.Repeat([]float64{1e-8}, n)) {
			t.Fatalf("order %d: no factor", n)
		}
		SolveCholesky(a, b)
		mustMatch(t, fmt.Sprint("solution ", n), b, x)
	}
}

func TestInvertCholesky(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 4))
	for _, n := range sizes {
		a, inverse, got, want := definite(rng, n), random(rng, n, n), New(n, n), New(n, n)
		a.MirrorUpper()
		u := twin(a)
		Cholesky(u)
		InvertCholesky(inverse, u, random(rng, n, n))
		Gemm(Plain, Plain, 1, a, inverse, 0, got)
		want.SetIdentity()
		mustMatch(t, fmt.Sprint("order ", n), got.Data, want.Data)
	}
}

func TestMultiplySkipping(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 5))
	for trial := range 2 * len(sizes) {
		n, cols, share := sizes[trial/2], sizes[rng.IntN(len(sizes))], []float64{0.03, 0.5}[trial%2]
		a, b, got := random(rng, n, n), random(rng, n, cols), random(rng, n, cols)
		for i := range a.Data {
			if rng.Float64() > share {
				a.Data[i] = 0
			}
		}
		want := twin(got)
		MultiplySkipping(a, b, got)
		Gemm(Plain, Plain, 1, a, b, 0, want)
		mustMatch(t, fmt.Sprint(n, cols, share), got.Data, want.Data)
	}
}

func TestThreadsDoNotChangeResults(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	rng := rand.New(rand.NewPCG(3, 4))
	a, b := definite(rng, 613), random(rng, 613, 613)
	var first []float64
	for _, threads := range []int{1, 2, 3, 7} {
		runtime.GOMAXPROCS(threads)
		u, c := twin(a), twin(b)
		Cholesky(u)
		Gemm(Plain, Transposed, 0.3, u, b, 1, c)
		Syrk(Transposed, 0.3, b, 1, c)
		SolveTriangular(Plain, u, c)
		Eigen(twin(c), c.Row(0), u)
		Axpy(1, u.Row(9), c.Row(1))
		if first == nil {
			first = c.Data
		} else if !slices.Equal(first, c.Data) {
			t.Errorf("%d threads changed the result", threads)
		}
	}
}

func TestCholeskyOfDiagonalBlocks(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		const n = 2*blockOrder + 5
		for _, cut := range []int{blockOrder / 2, blockOrder + 1, 2 * blockOrder} {
			got := New(n, n)
			got.View(0, 0, cut, cut).Copy(definite(rng, cut))
			got.View(cut, cut, n-cut, n-cut).Copy(definite(rng, n-cut))
			want := got.Clone()
			if _, ok := lapack64.Potrf(symmetric(want)); !ok || !Cholesky(got) {
				t.Fatalf("cut at %d: not found definite", cut)
			}
			mustMatch(t, fmt.Sprint("cut at ", cut), got.Data, want.Data)
		}
	})
}
