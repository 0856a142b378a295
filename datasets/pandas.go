package datasets

import (
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
)

// pandas heads unnamed columns 0,1,2. Without its index, only the rows below can tell that from data.

// startsCounting reports whether the first row counts its columns, and others follow.
func (s source) startsCounting() bool {
	return s.Len() > 1 && s.Width(0) > 1 && isGeneric(s.Row(0).Cells) && s.isWhole(s.Row(0).Cells[0])
}

func (s source) belowFirst() source { return s.on(s.Slice(1, s.Len())) }

// countsOverSquare reports whether such a row stands over a square. Three columns may also be four pairs, so they must be symmetric.
func (s source) countsOverSquare() bool {
	if s.Len() != s.Width(0)+1 || !s.startsCounting() {
		return false
	} else if s.Width(0) != 3 {
		return true
	}
	body := s.belowFirst()
	for k, row := range body.All() {
		across, down := s.numbers(row.Cells), s.numbers(body.column(k))
		for j := range min(len(across), len(down)) {
			if math.Abs(across[j]-down[j]) > rounding*math.Abs(down[j]) {
				return false
			}
		}
	}
	return true
}

// countsOverTriangle is countsOverSquare for a triangle without its diagonal, one of whose rows is blank.
func (s source) countsOverTriangle() bool {
	if !s.countsOverSquare() {
		return false
	}
	for k, row := range s.belowFirst().All() {
		if len(row.Cells) != s.Width(0) || row.Cells[k] != "" {
			return false
		}
	}
	return true
}

// countsOverList reports whether such a row stands over ids of another kind: text, or 1.0 for 1.
func (s source) countsOverList() bool {
	return s.Width(0) > 2 && s.startsCounting() && s.Row(0).Cells[0] == "0" &&
		!slices.ContainsFunc(s.belowFirst().column(0), func(cell string) bool { return !s.isText(cell) && !strings.HasSuffix(cell, ".0") })
}

// countsOverFloats reports whether such a row stands over numbers that all have a decimal mark, from a column on.
func (s source) countsOverFloats(column int) bool {
	return s.startsCounting() && s.Row(0).Cells[0] == "0" &&
		s.belowFirst().OnlyFrom(column, func(cell string) bool { return strings.ContainsAny(cell, ".,e") })
}

// countsOverArray is countsOverFloats where any shape would do. The numbers must show that their writer
// spells 1 as 1.0, or else be left square. A square as it stands may well start with 0,1.
func (s source) countsOverArray() bool {
	rows, cols := s.Len(), s.Width(0)
	return rows != cols && s.countsOverFloats(0) &&
		(rows == cols+1 && cols > 2 || !s.belowFirst().OnlyFrom(0, func(cell string) bool { return table.Missing(cell) || !s.isWhole(cell) }))
}
