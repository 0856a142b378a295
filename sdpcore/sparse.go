package sdpcore

import (
	"cmp"
	"iter"
	"slices"

	"github.com/edmc-go/edmc/internal/invalid"
)

// Sparse is an operator given by its entries, in any order. Repeated entries add up.
// The solver finds what structure it has: see the package comment.
type Sparse []Entry

// An Entry adds Value·Y[Variable] to cell (Row, Col) of A(Y), and in a PSD block to its mirror
// image too. In other blocks Col is 0.
type Entry struct {
	Variable, Row, Col int
	Value              float64
}

func (s Sparse) check(b Block, variables int) error {
	for _, e := range s {
		if e.Variable < 0 || e.Variable >= variables || e.Row < 0 || e.Row >= b.Size || e.Col < 0 || e.Col >= b.cols() || !finite(e.Value) {
			return invalid.Errorf("entry %+v is out of range", e)
		}
	}
	return nil
}

func (s Sparse) entries() iter.Seq[Entry] { return slices.Values(s) }

func (s Sparse) bind(b Block, variables int) operator {
	entries := slices.Clone(s)
	if b.Cone != PSD {
		return newSparseVectors(merge(entries, func(a, b Entry) int { return cmp.Or(a.Row-b.Row, a.Variable-b.Variable) }), variables)
	}
	for k, e := range entries {
		entries[k].Row, entries[k].Col = min(e.Row, e.Col), max(e.Row, e.Col)
	}
	entries = merge(entries, func(a, b Entry) int { return cmp.Or(a.Variable-b.Variable, a.Row-b.Row, a.Col-b.Col) })
	matrices := newSparseMatrices(b.Size, entries)
	if terms := matrices.asRankOne(); terms != nil {
		return terms.bind(b, variables)
	}
	matrices.planSchur(len(entries))
	return matrices
}

// merge sorts entries, adds up those that compare equal, and drops zeros.
func merge(entries []Entry, compare func(a, b Entry) int) []Entry {
	if !slices.IsSortedFunc(entries, compare) {
		slices.SortFunc(entries, compare)
	}
	merged := entries[:0]
	for _, e := range entries {
		if last := len(merged) - 1; last >= 0 && compare(merged[last], e) == 0 {
			merged[last].Value += e.Value
		} else {
			merged = append(merged, e)
		}
	}
	return slices.DeleteFunc(merged, func(e Entry) bool { return e.Value == 0 })
}

// runs yields the stretches of entries that share a key.
func runs(entries []Entry, key func(Entry) int) iter.Seq[[]Entry] {
	return func(yield func([]Entry) bool) {
		for first, end := 0, 0; first < len(entries); first = end {
			for end < len(entries) && key(entries[end]) == key(entries[first]) {
				end++
			}
			if !yield(entries[first:end]) {
				return
			}
		}
	}
}
