package sdpcore

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// Sparse is an operator given by its entries, in any order. Repeated entries add up.
type Sparse []Entry

// An Entry adds Value·Y[Variable] to cell (Row, Col) of A(Y), and in a PSD block to its mirror
// image too. In other blocks Col is 0.
type Entry struct {
	Variable, Row, Col int
	Value              float64
}

func (s Sparse) bind(b Block, variables int) (operator, error) {
	entries := slices.Clone(s)
	for k, e := range entries {
		if e.Variable < 0 || e.Variable >= variables || e.Row < 0 || e.Row >= b.Size || e.Col < 0 || e.Col >= b.cols() || !finite(e.Value) {
			return nil, fmt.Errorf("entry %+v is out of range", e)
		}
		if b.Cone == PSD && e.Row > e.Col {
			entries[k].Row, entries[k].Col = e.Col, e.Row
		}
	}
	if b.Cone == PSD {
		entries = merge(entries, func(e Entry) [3]int { return [3]int{e.Variable, e.Row, e.Col} })
		return &sparseMatrices{n: b.Size, entries: entries}, nil
	}
	entries = merge(entries, func(e Entry) [3]int { return [3]int{e.Row, e.Variable} })
	return &sparseVectors{entries: entries, spike: make([]float64, variables)}, nil
}

// merge sorts entries by key, and adds up those with the same one.
func merge(entries []Entry, key func(Entry) [3]int) []Entry {
	slices.SortStableFunc(entries, func(a, b Entry) int {
		p, q := key(a), key(b)
		return cmp.Or(p[0]-q[0], p[1]-q[1], p[2]-q[2])
	})
	merged := entries[:0]
	for _, e := range entries {
		if last := len(merged) - 1; last >= 0 && key(merged[last]) == key(e) {
			merged[last].Value += e.Value
		} else {
			merged = append(merged, e)
		}
	}
	return merged
}

// sparseMatrices is a Sparse in a PSD block, sorted by variable.
type sparseMatrices struct {
	n       int
	entries []Entry
}

// total is the entry's value, summed over the one or two cells that it fills.
func (e Entry) total() float64 {
	if e.Row == e.Col {
		return e.Value
	}
	return 2 * e.Value
}

func (a *sparseMatrices) apply(dst []float64, factor float64, y []float64) {
	for _, e := range a.entries {
		v := factor * e.Value * y[e.Variable]
		dst[e.Row*a.n+e.Col] += v
		if e.Row != e.Col {
			dst[e.Col*a.n+e.Row] += v
		}
	}
}

func (a *sparseMatrices) adjoint(dst, x []float64) {
	for _, e := range a.entries {
		dst[e.Variable] += e.total() * x[e.Row*a.n+e.Col]
	}
}

func (a *sparseMatrices) addSquaredNorms(dst []float64) {
	for _, e := range a.entries {
		dst[e.Variable] += e.total() * e.Value
	}
}

// addSchur gives each two entries (i, j) and (k, l) their term W_ik·W_jl + W_il·W_jk.
func (a *sparseMatrices) addSchur(h linalg.Matrix, w weight) {
	eachRow(h.Rows, len(a.entries)*len(a.entries), func(first, end int) {
		later := a.from(first)
		for k, e := range later {
			if e.Variable >= end {
				return
			}
			row, wi, wj := h.Row(e.Variable), w.matrix.Row(e.Row), w.matrix.Row(e.Col)
			for k > 0 && later[k-1].Variable == e.Variable {
				k--
			}
			for _, f := range later[k:] {
				row[f.Variable] += e.total() * f.total() / 2 * (wi[f.Row]*wj[f.Col] + wi[f.Col]*wj[f.Row])
			}
		}
	})
}

// from returns the entries of this variable and all later ones.
func (a *sparseMatrices) from(variable int) []Entry {
	k, _ := slices.BinarySearchFunc(a.entries, variable, func(e Entry, v int) int { return e.Variable - v })
	return a.entries[k:]
}

// sparseVectors is a Sparse in a vector block, sorted by row.
type sparseVectors struct {
	entries []Entry
	spike   []float64 // A* of the weight's rank-one term
}

func (a *sparseVectors) apply(dst []float64, factor float64, y []float64) {
	for _, e := range a.entries {
		dst[e.Row] += factor * e.Value * y[e.Variable]
	}
}

func (a *sparseVectors) adjoint(dst, x []float64) {
	for _, e := range a.entries {
		dst[e.Variable] += e.Value * x[e.Row]
	}
}

func (a *sparseVectors) addSquaredNorms(dst []float64) {
	for _, e := range a.entries {
		dst[e.Variable] += e.Value * e.Value
	}
}

func (a *sparseVectors) addSchur(h linalg.Matrix, w weight) {
	for k, e := range a.entries {
		for _, f := range a.entries[k:] {
			if f.Row != e.Row {
				break
			}
			h.Add(e.Variable, f.Variable, w.diagonal[e.Row]*e.Value*f.Value)
		}
	}
	if w.spike == nil {
		return
	}
	clear(a.spike)
	a.adjoint(a.spike, w.spike)
	eachRow(h.Rows, h.Rows*h.Rows/4, func(first, end int) {
		for k := first; k < end; k++ {
			if a.spike[k] != 0 {
				linalg.Axpy(a.spike[k], a.spike[k:], h.Row(k)[k:])
			}
		}
	})
}

// eachRow shares rows of the Schur matrix among threads, if the work in all is enough for that.
func eachRow(rows, work int, task func(first, end int)) {
	const band, threadedWork = 32, 1 << 18
	parallel.ForIf(work >= threadedWork, (rows+band-1)/band, func(k int) { task(k*band, min((k+1)*band, rows)) })
}
