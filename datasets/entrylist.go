package datasets

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/internal/text"
)

// looksLikeEntries reports whether every row has two ids before its value. Ids that are numbers must be whole, and
// leave too many rows for a matrix, or else give each pair of a triangle at most once.
func looksLikeEntries(s source) bool {
	if s, _, _ = s.trimmed(); s.Len() == 0 || s.Shape != table.Unknown {
		return false
	}
	if _, found := s.valueFirst(); found {
		return true
	}
	first, named, repeats := s.indexWidth(3), true, false
	var ids index
	pairs := map[[2]int]bool{}
	for k, row := range s.All() {
		if len(row.Cells) < 3 {
			return false
		} else if k == 0 && s.isText(s.heading(first+2)) {
			continue
		}
		for _, cell := range row.Cells[min(first, k):][:2] {
			if named = named && s.isText(cell); !s.isText(cell) && !s.isWhole(cell) {
				return false
			}
		}
		if k < 4 && k >= first {
			a, b := ids.of(row.Cells[first]), ids.of(row.Cells[first+1])
			repeats, pairs[[2]int{a, b}], pairs[[2]int{b, a}] = repeats || a == b || pairs[[2]int{a, b}], true, true
		}
	}
	headed := s.isText(s.heading(first + 2))
	return len(pairs) > 0 && (named || (s.Widest() == first+3 || headed && s.Len() > s.Widest()+1) && (s.Len() > 4 || !repeats && (headed || len(ids.ids) <= 3)))
}

// valueFirst views a list headed as value,a,b is with its ids first.
func (s source) valueFirst() (view source, found bool) {
	if s.Len() < 2 || s.Width(0) != 3 {
		return s, false
	}
	l := list{source: s}
	l.setHeader(s.Row(0))
	if ends := findEnds(l.names); len(ends) != 1 || min(ends[0][0], ends[0][1]) != 1 || !s.isText(s.heading(0)) || s.isText(s.Row(1).Cells[0]) ||
		!s.belowFirst().OnlyFrom(1, func(cell string) bool { return s.isText(cell) || s.isWhole(cell) }) {
		return s, false
	}
	return s.on(s.LastCellFirst().LastCellFirst()), true
}

// readEntries reads a symmetric matrix from rows of two ids and a value. Of further columns, only one headed weight counts.
func readEntries(s source) (*Symmetric, error) {
	s, titles, notes := s.trimmed()
	s, _ = s.valueFirst()
	layout, first, weights, h := "a pair list", s.indexWidth(3), -1, &Symmetric{Warnings: notes}
	if s.Len() > 0 && (first > 0 || s.isText(s.heading(2))) {
		layout += " with its values under " + table.Quote(s.heading(first+2))
		for k := first + 3; k < s.Widest(); k++ {
			switch name := strings.ToLower(s.heading(k)); name {
			case weight, "weights":
				weights, layout = k, layout+", and weights"
			case "sigma", "lower", "upper":
				h.Warnings = append(h.Warnings, fmt.Sprintf("%s: the column %s was passed over, since these values are no distances. Only a column named weight counts.", s.File, name))
			}
		}
		s = s.belowFirst()
	}
	if s.Len() == 0 {
		return nil, s.Fault(0, 0, "there are no pairs; give each row two ids and a value")
	}
	type cell struct {
		value, weight float64
		line          int
	}
	var ids index
	cells := map[[2]int]cell{}
	for _, row := range s.All() {
		ends, value, err := s.listedEntry(row, first, &ids)
		if err != nil {
			return nil, err
		}
		c := cell{value, 1, row.Line}
		if weights >= 0 && !math.IsNaN(value) {
			if c.weight = math.NaN(); weights < len(row.Cells) {
				c.weight, err = s.magnitude(row, weights, weight)
			}
			if err != nil || !(c.weight <= largest) {
				return nil, cmp.Or(err, s.Fault(row.Line, weights+1, "the weight is blank or infinite; give a number, which is 0 to leave the pair out"))
			}
		}
		if earlier, repeated := cells[ends]; repeated && math.Abs(value-earlier.value) > rounding*math.Abs(value) {
			return nil, s.Fault(row.Line, first+3, fmt.Sprintf("this pair has %g here, and %g on line %d; keep one. For a table of raw data, pass --observations or --metric", value, earlier.value, earlier.line))
		} else if !repeated && !math.IsNaN(value) && c.weight > 0 {
			cells[ends] = c
		}
	}
	if len(cells) == 0 {
		return nil, s.Fault(0, 0, "no pair has a value; give at least one, with a weight above 0")
	}
	n := len(ids.ids)
	if err := memory.Check(fmt.Sprintf("a matrix of %s", text.Count(n, "row")), 2*float64(n)*float64(n)); err != nil {
		return nil, s.Fault(0, 0, err.Error()+"; use fewer ids, or a larger machine")
	}
	h.Layout, h.Warnings = s.describe(layout, titles), append(h.Warnings, warnOfTwins(s.File, ids.ids)...)
	h.Matrix = Matrix{IDs: ids.ids, Labelled: true, Values: mat.NewDense(n, n, slices.Repeat([]float64{math.NaN()}, n*n)), file: s.File}
	if weights >= 0 {
		h.Weights = mat.NewSymDense(n, nil)
	}
	for ends, c := range cells {
		if h.Weights != nil {
			h.Weights.SetSym(ends[0], ends[1], c.weight)
		}
		h.Values.Set(ends[0], ends[1], c.value)
		h.Values.Set(ends[1], ends[0], c.value)
	}
	return h, nil
}

// listedEntry returns a row's ids as numbers, the lesser first, and its value.
func (s source) listedEntry(row table.Row, first int, ids *index) (ends [2]int, value float64, err error) {
	if len(row.Cells) < first+3 {
		return ends, 0, s.Fault(row.Line, 0, "this row is too short; give each row two ids and a value")
	}
	for k := range ends {
		id, err := s.id(row, first+k)
		if err != nil {
			return ends, 0, err
		}
		ends[k] = ids.of(id)
	}
	if slices.Sort(ends[:]); s.marksMissing(row.Cells[first+2]) {
		return ends, math.NaN(), nil
	}
	value, err = s.number(row, first+2, entry)
	return ends, value, err
}
