package kron

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// A NotUniqueError says that A and −B share an eigenvalue, as far as rounding lets one tell. Then
// A·X + X·B = C has no solution or many.
type NotUniqueError struct {
	// OfA and OfB are the two eigenvalues whose sum is nearest to 0.
	OfA, OfB complex128
}

// Is matches [ErrInvalid].
func (*NotUniqueError) Is(target error) bool { return target == invalid.Err }

func (e *NotUniqueError) Error() string {
	show := func(z complex128) string {
		if imag(z) == 0 {
			return fmt.Sprintf("%.6g", real(z))
		}
		return fmt.Sprintf("%.6g", z)
	}
	return fmt.Sprintf("the solution is not unique, or there is none: A has the eigenvalue %s and B has %s, and to within rounding they sum to 0", show(e.OfA), show(e.OfB))
}

// SolveSylvester solves A·X + X·B = C by Bartels and Stewart's method. X's relative error is about
// 1e-16 times the condition, which is an estimate. The error is for bad sizes, or a [*NotUniqueError].
func SolveSylvester(a, b, c mat.Matrix) (x *mat.Dense, condition float64, err error) {
	if linalg.Absent(a) || linalg.Absent(b) || linalg.Absent(c) {
		return nil, 0, invalid.New("kron: a matrix is nil")
	}
	m, am := a.Dims()
	n, bn := b.Dims()
	if rows, cols := c.Dims(); m != am || n != bn || rows != m || cols != n || m*n == 0 {
		return nil, 0, invalid.Errorf("kron: A is %d×%d, B %d×%d and C %d×%d; A and B must be square, and C as tall as A and as wide as B", m, am, n, bn, rows, cols)
	}
	size := mat.Norm(a, 2)/math.Sqrt(float64(m)) + mat.Norm(b, 2)/math.Sqrt(float64(n))
	if !(size+mat.Norm(c, 2) <= math.MaxFloat64) {
		return nil, 0, invalid.New("kron: an entry is not finite")
	}
	var forms [2]*schurForm
	parallel.For(2, func(k int) { forms[k] = newSchurForm([]mat.Matrix{a, b}[k]) })
	left, right := forms[0], forms[1]
	if left == nil || right == nil {
		return nil, 0, errors.New("kron: the eigenvalues did not converge")
	}

	// Eigenvalues alone miss a defective pair, which rounding splits widely. A random right-hand side does not.
	probe, rng := linalg.New(m, n), rand.New(rand.NewPCG(1, 1))
	for k := range probe.Data {
		probe.Data[k] = rng.NormFloat64()
	}
	y, spare := linalg.CopyOf(c), linalg.New(m, n)
	linalg.Gemm(linalg.Transposed, linalg.Plain, 1, left.z, y, 0, spare)
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, spare, right.z, 0, y)
	parallel.For(2, func(k int) { substitute(left, right, []linalg.Matrix{probe, y}[k]) })
	nearest := nearestPair(left.values, right.values)
	const hopeless = 1e14
	if condition = size * max(mat.Norm(probe.Dense(), 2), 1/cmplx.Abs(nearest.OfA+nearest.OfB)); !(condition < hopeless) {
		return nil, math.Inf(1), nearest
	}
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, left.z, y, 0, spare)
	linalg.Gemm(linalg.Plain, linalg.Transposed, 1, spare, right.z, 0, y)
	return y.Dense(), condition, nil
}

// SolveLyapunov solves A·X + X·Aᵀ = C, as [SolveSylvester] does.
func SolveLyapunov(a mat.Matrix, c mat.Symmetric) (x *mat.SymDense, condition float64, err error) {
	if linalg.Absent(a) {
		return nil, 0, invalid.New("kron: a matrix is nil")
	}
	general, condition, err := SolveSylvester(a, a.T(), c)
	if err != nil {
		return nil, condition, err
	}
	linalg.Of(general).Symmetrise()
	return mat.NewSymDense(c.SymmetricDim(), general.RawMatrix().Data), condition, nil
}

func nearestPair(ofA, ofB []complex128) *NotUniqueError {
	nearest := &NotUniqueError{ofA[0], ofB[0]}
	for _, p := range ofA {
		for _, q := range ofB {
			if cmplx.Abs(p+q) < cmplx.Abs(nearest.OfA+nearest.OfB) {
				nearest.OfA, nearest.OfB = p, q
			}
		}
	}
	return nearest
}

// A schurForm is Z·T·Zᵀ, where T is upper triangular but for a 2×2 block for each complex pair.
type schurForm struct {
	t, z   linalg.Matrix
	values []complex128
	starts []int // of the blocks, and then the order
}

func newSchurForm(a mat.Matrix) *schurForm {
	var impl gonum.Implementation
	t, n := linalg.CopyOf(a), order(a)
	tau, re, im, work := make([]float64, n-1), make([]float64, n), make([]float64, n), make([]float64, 128*n+5000)
	impl.Dgehrd(n, 0, n-1, t.Data, n, tau, work, len(work))
	z := t.Clone()
	impl.Dorghr(n, 0, n-1, z.Data, n, tau, work, len(work))
	if impl.Dhseqr(lapack.EigenvaluesAndSchur, lapack.SchurOrig, n, 0, n-1, t.Data, n, re, im, z.Data, n, work, len(work)) != 0 {
		return nil
	}
	f := &schurForm{t: t, z: z}
	for k := range n {
		if f.values = append(f.values, complex(re[k], im[k])); im[k] >= 0 { // a pair's positive one comes first
			f.starts = append(f.starts, k)
		}
	}
	f.starts = append(f.starts, n)
	return f
}

// substitute overwrites F with the Y of S·Y + Y·T = F: S's blocks from the last, and T's from the first.
func substitute(left, right *schurForm, f linalg.Matrix) {
	s, t := left.t, right.t
	for p := len(left.starts) - 2; p >= 0; p-- {
		top, bottom := left.starts[p], left.starts[p+1]
		for i := top; i < bottom; i++ {
			for k := bottom; k < s.Rows; k++ {
				linalg.Axpy(-s.At(i, k), f.Row(k), f.Row(i))
			}
		}
		for q, first := range right.starts[:len(right.starts)-1] {
			end := right.starts[q+1]
			var block [4]float64
			scale, _, _ := gonum.Implementation{}.Dlasy2(false, false, 1, bottom-top, end-first,
				s.Data[top*s.Stride+top:], s.Stride, t.Data[first*t.Stride+first:], t.Stride, f.Data[top*f.Stride+first:], f.Stride, block[:], 2)
			for i := top; i < bottom; i++ {
				for j := first; j < end; j++ {
					f.Set(i, j, block[2*(i-top)+j-first]/scale)
					linalg.Axpy(-f.At(i, j), t.Row(j)[end:], f.Row(i)[end:])
				}
			}
		}
	}
}
