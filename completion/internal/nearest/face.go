package nearest

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A face is the map M ↦ Π(C(M)) and its derivative, at the matrix last projected. If the problem has
// a null space, the map acts only on the part of M that is orthogonal to it.
type face struct {
	centred bool
	null    linalg.Matrix
	eigen   func(a linalg.Matrix, values []float64, vectors linalg.Matrix) bool
	values  []float64
	vectors linalg.Matrix // Q, an eigenvector in each row

	// The derivative is Qᵀ(Ω∘QVQᵀ)Q, where Ω is 1 among the positive eigenvalues and 0 among the
	// others. So only the rows of one side count, and flipped picks the second, by way of 1 − Ω.
	flipped bool
	first   int // the side's first row
	omega   linalg.Matrix
}

func newFace(ctx context.Context, p *Problem) *face {
	n := p.A.Rows
	f := &face{centred: p.Centred, null: p.null, eigen: linalg.Eigen, values: make([]float64, n), vectors: linalg.New(n, n)}
	if p.spans(steepRatio) {
		f.eigen = func(a linalg.Matrix, values []float64, vectors linalg.Matrix) bool {
			return linalg.Jacobi(ctx, a.Clone(), values, vectors) || ctx.Err() != nil && linalg.Eigen(a, values, vectors)
		}
	}
	return f
}

// project replaces m by Π(C(m)). It fails if m is not finite.
func (f *face) project(m linalg.Matrix) (finite bool) {
	onFace(m, f.null, func() { finite = f.projectWhole(m) })
	return finite
}

func (f *face) projectWhole(m linalg.Matrix) bool {
	if f.centred {
		centre(m)
	}
	if !f.eigen(m, f.values, f.vectors) {
		return false
	}
	f.chooseSide(linalg.PositiveTerms(m, f.values, f.vectors))
	return true
}

// chooseSide keeps the rows of Ω for the smaller side, halved where they meet that side again.
func (f *face) chooseSide(rank int) {
	n, count := len(f.values), rank
	if f.first, f.flipped = 0, 2*rank > n; f.flipped {
		f.first, count = rank, n-rank
	}
	f.omega = linalg.Shape(count, n, slices.Grow(f.omega.Data[:0], count*n)[:count*n])
	for k := range count {
		own, row := f.values[f.first+k], f.omega.Row(k)
		for l, other := range f.values {
			if row[l] = 0.5; (own > 0) != (other > 0) {
				row[l] = own / (own - other)
			}
		}
	}
}

// differentiate replaces v by the derivative of Π∘C along it, in O(n²) for each row of the side.
func (f *face) differentiate(v linalg.Matrix) { onFace(v, f.null, func() { f.differentiateWhole(v) }) }

func (f *face) differentiateWhole(v linalg.Matrix) {
	if f.centred {
		centre(v)
	}
	n, count := v.Rows, f.omega.Rows
	if count == 0 {
		f.addSides(v, linalg.Matrix{}, linalg.Matrix{})
		return
	}
	scratch := linalg.Borrow(2 * count * n)
	defer scratch.Release()
	side, first, second := f.vectors.View(f.first, 0, count, n), scratch.Data[:count*n], scratch.Data[count*n:][:count*n]
	sideT, half := linalg.Shape(n, count, first), linalg.Shape(n, count, second)
	sideT.Transpose(side)
	linalg.MultiplySkipping(v, sideT, half)
	inBasis, back := linalg.Shape(count, n, first), linalg.Shape(count, n, second)
	linalg.Gemm(linalg.Transposed, linalg.Transposed, 1, half, f.vectors, 0, inBasis)
	floats.Mul(first, f.omega.Data)
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, inBasis, f.vectors, 0, back)
	if f.addSides(v, side, back); f.centred {
		centre(v)
	}
}

// addSides sets v to aᵀb + bᵀa or, if flipped, subtracts that from v.
func (f *face) addSides(v, a, b linalg.Matrix) {
	sign, kept := 1.0, 0.0
	if f.flipped {
		sign, kept = -1, 1
	}
	if a.Rows == 0 {
		floats.Scale(kept, v.Data)
		return
	}
	linalg.Gemm(linalg.Transposed, linalg.Plain, 2*sign, a, b, kept, v)
	v.Symmetrise()
}

// diagonal sets dst to (Q∘Q)ᵀΩ(Q∘Q), which is near the derivative's diagonal and within [0, 1].
func (f *face) diagonal(dst linalg.Matrix) {
	n, count := dst.Rows, f.omega.Rows
	scratch := linalg.Borrow(2 * count * n)
	defer scratch.Release()
	side, mixed := linalg.Shape(count, n, scratch.Data), linalg.Shape(count, n, scratch.Data[count*n:])
	if floats.MulTo(dst.Data, f.vectors.Data, f.vectors.Data); count > 0 {
		side.Copy(dst.View(f.first, 0, count, n))
		linalg.Gemm(linalg.Plain, linalg.Plain, 1, f.omega, dst, 0, mixed)
	}
	for k := range dst.Data {
		dst.Data[k] = 1
	}
	f.addSides(dst, side, mixed)
}
