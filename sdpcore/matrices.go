package sdpcore

import (
	"slices"

	"github.com/edmc-go/edmc/internal/linalg"
)

// sparseMatrices is a Sparse in a PSD block.
type sparseMatrices struct {
	n        int
	matrices []sparseMatrix // those with most cells first
	// The terms are all the cells again, as a sparse matrix from their places to the matrices.
	places  [][2]int32
	terms   []linalg.Term
	batches []batch
	work    int
}

// A sparseMatrix is A(e_variable), both as cells and as a sum of dyads.
type sparseMatrix struct {
	variable int
	cells    []cell
	factors
	formula formula
}

// A cell stands for value·(e_row·e_colᵀ + e_col·e_rowᵀ), with row ≤ col: a diagonal entry is halved.
type cell struct {
	row, col int32
	value    float64
}

// newSparseMatrices takes entries of the upper triangle, sorted by variable.
func newSparseMatrices(n int, entries []Entry) *sparseMatrices {
	a, cells, factoriser := &sparseMatrices{n: n}, make([]cell, 0, len(entries)), newFactoriser(n)
	for run := range runs(entries, func(e Entry) int { return e.Variable }) {
		for _, e := range run {
			if e.Row == e.Col {
				e.Value /= 2
			}
			cells = append(cells, cell{int32(e.Row), int32(e.Col), e.Value})
		}
		own := cells[len(cells)-len(run):]
		a.matrices = append(a.matrices, sparseMatrix{variable: run[0].Variable, cells: own, factors: factoriser.factorise(own)})
	}
	slices.SortStableFunc(a.matrices, func(p, q sparseMatrix) int { return len(q.cells) - len(p.cells) })
	return a
}

// asRankOne returns the same operator as a RankOne, or nil if it is none or has too many gaps.
func (a *sparseMatrices) asRankOne() RankOne {
	length := 0
	for _, m := range a.matrices {
		if !m.rankOne {
			return nil
		}
		length = max(length, m.variable+1)
	}
	if length > 2*len(a.matrices) {
		return nil
	}
	terms := make(RankOne, length)
	for _, m := range a.matrices {
		terms[m.variable] = m.dyads[0].outer()
	}
	return terms
}

func (m *sparseMatrix) addTo(dst []float64, n int, factor float64) {
	for _, c := range m.cells {
		dst[int(c.row)*n+int(c.col)] += factor * c.value
		dst[int(c.col)*n+int(c.row)] += factor * c.value
	}
}

// dot is ⟨A, x⟩, from x's upper triangle.
func (m *sparseMatrix) dot(x []float64, n int) float64 {
	var even, odd float64
	cells := m.cells
	for ; len(cells) >= 2; cells = cells[2:] {
		even += cells[0].value * x[int(cells[0].row)*n+int(cells[0].col)]
		odd += cells[1].value * x[int(cells[1].row)*n+int(cells[1].col)]
	}
	for _, c := range cells {
		even += c.value * x[int(c.row)*n+int(c.col)]
	}
	return 2 * (even + odd)
}

func (a *sparseMatrices) apply(dst []float64, factor float64, y []float64) {
	for k := range a.matrices {
		m := &a.matrices[k]
		m.addTo(dst, a.n, factor*y[m.variable])
	}
}

func (a *sparseMatrices) adjoint(dst, x []float64) {
	for k := range a.matrices {
		m := &a.matrices[k]
		dst[m.variable] += m.dot(x, a.n)
	}
}

func (a *sparseMatrices) addSquaredNorms(dst []float64) {
	for _, m := range a.matrices {
		for _, c := range m.cells {
			if dst[m.variable] += 2 * c.value * c.value; c.row == c.col {
				dst[m.variable] += 2 * c.value * c.value
			}
		}
	}
}
