package datasets

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/internal/text"
)

// looksLikeEntries reports whether every row has two ids before its value. Ids that are numbers must be whole,
// and leave too many rows for a matrix.
func looksLikeEntries(s source) bool {
	if s = s.on(s.WithoutBlankRows()); s.Len() == 0 || s.Shape != table.Unknown {
		return false
	}
	named := true
	for k, row := range s.All() {
		if len(row.Cells) < 3 {
			return false
		}
		for _, cell := range row.Cells[:2] {
			if named = named && s.isText(cell); k > 0 && !s.isText(cell) && !s.isWhole(cell) {
				return false
			}
		}
	}
	return named || s.Widest() == 3 && s.Len() > 4
}

// readEntries reads a symmetric matrix from rows of two ids and a value. Further columns are passed over.
func readEntries(s source) (*Symmetric, error) {
	s = s.on(s.WithoutBlankRows())
	layout := "a pair list"
	if s.Len() > 0 && s.Width(0) > 2 && s.isText(s.Row(0).Cells[2]) {
		layout, s = layout+" with its values under "+table.Quote(s.Row(0).Cells[2]), s.on(s.Slice(1, s.Len()))
	}
	if s.Len() == 0 {
		return nil, s.Fault(0, 0, "there are no pairs; give each row two ids and a value")
	}
	type cell struct {
		value float64
		line  int
	}
	var ids index
	cells := map[[2]int]cell{}
	for _, row := range s.All() {
		ends, value, err := s.listedEntry(row, &ids)
		if err != nil {
			return nil, err
		}
		if earlier, repeated := cells[ends]; repeated && math.Abs(value-earlier.value) > rounding*math.Abs(value) {
			return nil, s.Fault(row.Line, 3, fmt.Sprintf("this pair has %g here, and %g on line %d; keep one. For a table of raw data, pass --observations or --metric", value, earlier.value, earlier.line))
		} else if !repeated && !math.IsNaN(value) {
			cells[ends] = cell{value, row.Line}
		}
	}
	n := len(ids.ids)
	if err := memory.Check(fmt.Sprintf("a matrix of %s", text.Count(n, "row")), 2*float64(n)*float64(n)); err != nil {
		return nil, s.Fault(0, 0, err.Error()+"; use fewer ids, or a larger machine")
	}
	h := &Symmetric{Layout: s.describe(layout, 0), Warnings: warnOfTwins(s.File, ids.ids)}
	h.Matrix = Matrix{IDs: ids.ids, Labelled: true, Values: mat.NewDense(n, n, slices.Repeat([]float64{math.NaN()}, n*n)), file: s.File}
	for ends, c := range cells {
		h.Values.Set(ends[0], ends[1], c.value)
		h.Values.Set(ends[1], ends[0], c.value)
	}
	return h, nil
}

// listedEntry returns a row's ids as numbers, the lesser first, and its value.
func (s source) listedEntry(row table.Row, ids *index) (ends [2]int, value float64, err error) {
	if len(row.Cells) < 3 {
		return ends, 0, s.Fault(row.Line, 0, "this row is too short; give each row two ids and a value")
	}
	for k := range ends {
		id, err := s.id(row, k)
		if err != nil {
			return ends, 0, err
		}
		ends[k] = ids.of(id)
	}
	if slices.Sort(ends[:]); s.marksMissing(row.Cells[2]) {
		return ends, math.NaN(), nil
	}
	value, err = s.number(row, 2, entry)
	return ends, value, err
}
