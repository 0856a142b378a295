package nearest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A singularBlock is a clique of fixed entries whose matrix is singular. It leaves the cone no interior and the
// dual no optimum, unless the solve keeps to that face (facial reduction; Borwein and Wolkowicz, 1981).
type singularBlock struct {
	rows []int
	// The factors scale the block to a unit diagonal. The rest is of that matrix, with an eigenvector in each row.
	factors, values []float64
	vectors         linalg.Matrix
	rank            int
}

// singularBlocks searches only a chordal pattern of fixed entries.
func singularBlocks(p *Problem) (blocks []singularBlock) {
	if p.Centred {
		return nil
	}
	for _, c := range p.Graph(IsFixed).CliqueTree() {
		rows := slices.DeleteFunc(slices.Concat(c.Separator, c.Residual), func(i int) bool { return !IsFixed(p.Weight.At(i, i)) })
		size, slack := len(rows), 4*Rounding(len(rows))
		if size < 2 || Holds(p, p.A, rows, -slack*float64(size)) {
			continue
		}
		g := p.A.Select(rows, rows)
		b := singularBlock{rows: rows, factors: equilibrate(g), values: make([]float64, size), vectors: linalg.New(size, size)}
		if linalg.Eigen(g, b.values, b.vectors) {
			if b.rank = slices.IndexFunc(b.values, func(v float64) bool { return v <= slack*b.values[0] }); b.rank > 0 {
				blocks = append(blocks, b)
			}
		}
	}
	return blocks
}

// nullSpace returns orthonormal rows N with P·Nᵀ = 0 for every feasible P, or none.
func nullSpace(p *Problem) (null linalg.Matrix) {
	const beyond = 1e-6 // the length of a vector outside the span of those before it; overlapping cliques share theirs
	for _, b := range singularBlocks(p) {
		for k := b.rank; k < len(b.rows); k++ {
			v := make([]float64, p.A.Rows)
			for r, i := range b.rows {
				v[i] = b.factors[r] * b.vectors.At(k, r)
			}
			floats.Scale(1/linalg.Norm(v), v)
			for range 2 { // Gram-Schmidt needs a second pass when the first cancels
				for k := range null.Rows {
					linalg.Axpy(-linalg.Dot(v, null.Row(k)), null.Row(k), v)
				}
			}
			if length := linalg.Norm(v); length > beyond {
				floats.Scale(1/length, v)
				null = linalg.Shape(null.Rows+1, len(v), append(null.Data, v...))
			}
		}
	}
	return null
}

// restore replaces m by T·m·Tᵀ, where T acts on the block's rows and gives the block its fixed entries. Unlike a change
// of those entries alone, that keeps m in the cone. If m's block is RᵀR on the eigenvectors, T is Λ^½·R⁻ᵀ there.
func (b singularBlock) restore(m linalg.Matrix) {
	basis := b.vectors.View(0, 0, b.rank, len(b.rows))
	half, r := linalg.New(b.rank, len(b.rows)), linalg.New(b.rank, b.rank)
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, basis, scaleBoth(m.Select(b.rows, b.rows), b.factors), 0, half)
	if linalg.Gemm(linalg.Plain, linalg.Transposed, 1, half, basis, 0, r); !linalg.Cholesky(r) {
		return
	}
	half.Copy(basis)
	linalg.SolveTriangular(linalg.Transposed, r, half)
	for k := range b.rank {
		floats.Scale(math.Sqrt(b.values[k]), half.Row(k))
	}
	t := linalg.New(len(b.rows), len(b.rows))
	linalg.Gemm(linalg.Transposed, linalg.Plain, 1, basis, half, 0, t)
	for i, own := range b.factors {
		floats.Mul(t.Row(i), b.factors)
		floats.Scale(1/own, t.Row(i))
	}
	for range 2 { // the rows, and then the columns
		changed := linalg.New(len(b.rows), m.Cols)
		linalg.Gemm(linalg.Plain, linalg.Plain, 1, t, m.Pick(b.rows), 0, changed)
		m.Place(b.rows, changed)
		m.Transpose(m.Clone())
	}
	m.Symmetrise()
}

// deflate replaces the symmetric m by Q·m·Q, where Q = I − NᵀN.
func deflate(m, null linalg.Matrix) {
	image, inner := linalg.New(null.Rows, m.Rows), linalg.New(null.Rows, null.Rows)
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, null, m, 0, image)
	linalg.Gemm(linalg.Plain, linalg.Transposed, 1, image, null, 0, inner)
	linalg.Gemm(linalg.Plain, linalg.Plain, -0.5, inner, null, 1, image)
	linalg.Gemm(linalg.Transposed, linalg.Plain, -2, null, image, 1, m)
	m.Symmetrise()
}

// onFace applies a map to the part Q·m·Q, and leaves the rest of m, where a multiplier of the face is free.
func onFace(m, null linalg.Matrix, apply func()) {
	if null.Rows == 0 {
		apply()
		return
	}
	rest := m.Clone()
	deflate(m, null)
	floats.Sub(rest.Data, m.Data)
	apply()
	floats.Add(m.Data, rest.Data)
}
