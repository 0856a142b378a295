package linalg

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/parallel"
)

// Cholesky overwrites the upper triangle of A with U such that A = UᵀU, and leaves the lower alone.
// It reports whether A is positive definite; if not, the triangle is spoilt.
func Cholesky(a Matrix) bool { return cholesky(active, a, nil) }

// CholeskyAbove is Cholesky without the rows and columns whose pivots do not exceed their floors.
// Such a pivot becomes +Inf, which makes its unknown 0 in a solve. It fails only if A is not finite.
func CholeskyAbove(a Matrix, floors []float64) bool { return cholesky(active, a, floors) }

// SignedCholesky is Cholesky for a quasidefinite A = UᵀSU, where the diagonal S has so many 1s, and then −1s.
func SignedCholesky(a Matrix, positive int) bool {
	negative := a.Rows - positive
	first, between, second := a.View(0, 0, positive, positive), a.View(0, positive, positive, negative), a.View(positive, positive, negative, negative)
	if !Cholesky(first) {
		return false
	}
	for i := range negative {
		floats.Scale(-1, second.Row(i))
	}
	if positive > 0 && negative > 0 {
		SolveTriangular(Transposed, first, between)
		Syrk(Transposed, 1, between, 1, second)
	}
	return Cholesky(second)
}

// smallOrder is the order up to which plain elimination is fastest. Every nr divides it.
const smallOrder = 24

// cholesky is the right-looking blocked algorithm. Each row of blocks is packed once, by its
// triangular solve, and serves as both factors of the update that follows.
func cholesky(kn *kernel, a Matrix, floors []float64) bool {
	n, step := a.Rows, blockOrder
	switch {
	case n <= smallOrder:
		return eliminate(kn, a, floors)
	case n <= blockOrder:
		step = smallOrder
	case n <= 8*blockOrder:
		step = blockOrder / 2
	}
	packed := Borrow(step * roundUp(n, kn.nr))
	defer packed.Release()
	definite := cholesky(kn, a.View(0, 0, step, step), floors)
	for k := 0; definite && k+step < n; k += step {
		rest := n - k - step
		floors = floors[min(step, len(floors)):]
		beside := a.View(k, k+step, step, rest)
		if beside.isZero() { // as in a diagonal matrix, where interior point methods start
			definite = cholesky(kn, a.View(k+step, k+step, min(step, rest), min(step, rest)), floors)
			continue
		}
		solveBlock(kn, Transposed, a.View(k, k, step, step), beside, packed.Data)
		definite = updateTrailing(kn, a.View(k+step, k+step, rest, rest), floors, packed.Data, step)
	}
	return definite
}

// updateTrailing subtracts XᵀX from a, for the packed X of the given depth, and factorises a's
// first diagonal block. That factorisation is serial, so it runs beside the rest of the update.
func updateTrailing(kn *kernel, a Matrix, floors, x []float64, depth int) (definite bool) {
	n := a.Rows
	blocks := ceilDiv(n, blockOrder)
	parallel.ForIf(n*n*depth >= 2*threadedWork, blocks*blocks, func(task int) {
		top, left := task/blocks*blockOrder, task%blocks*blockOrder
		if left < top {
			return
		}
		spare := Borrow(maxTile)
		defer spare.Release()
		s := sweep{
			kernel: kn, depth: depth, alpha: -1, b: x[left*depth:], c: a,
			left: left, right: min(left+blockOrder, n), upper: true, spare: spare.Data,
		}
		for i := top; i < min(top+blockOrder, n); i += kn.nr {
			s.panel(x[i*depth:], i, min(kn.nr, n-i))
		}
		if task == 0 {
			definite = cholesky(kn, a.View(0, 0, min(depth, n), min(depth, n)), floors)
		}
	})
	return definite
}

func eliminate(kn *kernel, a Matrix, floors []float64) bool {
	for k := range a.Rows {
		row := a.Row(k)[k:]
		if floors != nil && row[0] <= floors[k] {
			row[0] = math.Inf(1)
		} else if !(row[0] > 0) || math.IsInf(row[0], 1) {
			return false
		}
		pivot := math.Sqrt(row[0])
		row[0] = pivot
		for j, reciprocal := 1, 1/pivot; j < len(row); j++ {
			row[j] *= reciprocal
		}
		for i := 1; i < len(row); i++ {
			kn.axpy(-row[i], row[i:], a.Row(k + i)[k+i:])
		}
	}
	return true
}

// SolveCholesky overwrites b with (UᵀU)⁻¹b. If b is longer than U's order it holds several vectors,
// which share the two passes over U.
func SolveCholesky(u Matrix, b []float64) {
	vectors := Shape(len(b)/u.Rows, u.Rows, b)
	SubstituteForward(u, vectors)
	SubstituteBack(u, vectors)
}

// InvertCholesky sets dst = (UᵀU)⁻¹ = LᵀL, where L = U⁻ᵀ is left in spare. Both steps go by panels,
// to skip L's triangle of zeros.
func InvertCholesky(dst, u, spare Matrix) {
	n, l := u.Rows, spare
	l.SetIdentity()
	parallel.ForIf(n*n*n >= threadedWork, ceilDiv(n, blockOrder/2), func(panel int) {
		first := panel * blockOrder / 2
		SolveTriangular(Transposed, u.View(first, first, n-first, n-first), l.View(first, first, n-first, min(blockOrder/2, n-first)))
	})
	for end, beta := n, 0.0; end > 0; end, beta = end-blockOrder, 1 {
		first := max(0, end-blockOrder)
		Syrk(Transposed, 1, l.View(first, 0, end-first, end), beta, dst.View(0, 0, end, end))
	}
	dst.MirrorUpper()
}
