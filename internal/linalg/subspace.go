package linalg

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// OuterEigenvalues estimates some eigenvalues of largest size of a symmetric matrix with both triangles, in the time of a few
// products with so many vectors. They come largest first, and none lies outside the true ones. It also returns
// the Frobenius norm of what they leave of the matrix, which bounds their errors and all the other eigenvalues.
func OuterEigenvalues(a Matrix, count int) (values []float64, rest float64) {
	const powers = 3
	basis, image, random := New(count, a.Rows), New(count, a.Rows), rand.New(rand.NewPCG(1, 1))
	for k := range basis.Data {
		basis.Data[k] = random.NormFloat64()
	}
	for range powers {
		Gemm(Plain, Plain, 1, basis, a, 0, image)
		basis, image = image, basis
		orthonormalise(basis)
	}
	Gemm(Plain, Plain, 1, basis, a, 0, image)
	small := New(count, count)
	Gemm(Plain, Transposed, 1, image, basis, 0, small)
	Gemm(Plain, Plain, 1, small, basis, 0, image)
	const band = 256
	for first := 0; first < a.Rows; first += band {
		rows := min(band, a.Rows-first)
		left := a.View(first, 0, rows, a.Rows).Clone()
		Gemm(Transposed, Plain, -1, basis.View(0, first, count, rows), image, 1, left)
		rest = math.Hypot(rest, Norm(left.Data))
	}
	return Eigenvalues(small), rest
}

// orthonormalise is Gram-Schmidt on the rows. One that the others span becomes 0.
func orthonormalise(m Matrix) {
	along := make([]float64, m.Rows)
	for k := range m.Rows {
		row, before := m.Row(k), 0.0
		for range 3 { // what the first pass leaves may be rounding alone
			before = Norm(row)
			dotRows(along, -1, m.View(0, 0, k, m.Cols), row)
			addRows(along, m.View(0, 0, k, m.Cols), row)
		}
		if length := Norm(row); length > before/2 {
			floats.Scale(1/length, row)
		} else {
			clear(row)
		}
	}
}
