package datasets

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/indices"
)

// findLabels decides whether the first row and the first column hold labels. Labels may look like
// numbers, and then the shape, or an empty corner over a full diagonal, tells.
func findLabels(s source) (top, side bool, err error) {
	rows := s.Len()
	if s.Format != Auto || rows < 2 || s.Width(0) == 0 {
		return s.Format == LabelledMatrix, s.Format == LabelledMatrix, nil
	}
	first, width := s.Row(0).Cells, s.Width(rows-1)
	corner, problem := s.Number(first[0])
	hasCorner := problem == "" && !math.IsNaN(corner) || s.marksMissing(first[0]) || problem != "" && !s.isText(first[0])
	if top = s.mostlyText(first[1:]); hasCorner && !top && len(first) == rows && s.Row(1).Cells[0] != "" && !s.isText(s.Row(1).Cells[0]) {
		return false, false, nil // a plain square, which needs no pass over its rows
	}
	var column []string
	diagonal := false
	for i, row := range s.Slice(1, min(rows, max(len(first), width)+2)).All() {
		column = append(column, append(row.Cells, "")[0])
		diagonal = diagonal || i+1 < len(row.Cells) && !table.Missing(row.Cells[i+1])
	}
	square := s.Width(1) == rows && width == rows
	switch side = s.mostlyText(column); {
	case square && rows > 2 && len(first) == rows-1 && distinct(first) && distinct(column): // as R writes it
		return true, true, nil
	case top || side:
		return top || first[0] == "" || square && len(first) == rows && distinct(first[1:]), side || square || first[0] == "" && s.Filled(0) == rows-1, nil
	case len(first)+1 == rows && hasCorner && (corner != 0 || s.startsCounting()) && distinct(first) && isHollow(s.belowFirst()) || s.countsOverSquare():
		return true, false, nil
	case hasCorner || !distinct(column) || !slices.Equal(slices.Sorted(slices.Values(first[1:])), slices.Sorted(slices.Values(column))):
		return false, false, nil
	case diagonal || problem != "" || slices.ContainsFunc(column, s.isText):
		return true, true, nil
	case slices.ContainsFunc(column, func(cell string) bool { return !s.isWhole(cell) }):
		return false, false, nil
	}
	return false, false, s.Fault(s.Line(0), 0, "the first row and column could be labels or numbers, since the diagonal is blank; pass --format matrix or --format labelled-matrix")
}

// isHollow reports whether the rows have only zeros on their diagonal.
func isHollow(s source) bool {
	zero := s.roundingOfZero()
	for k, row := range s.All() {
		if v, problem := s.Number(append(row.Cells, "")[min(k, len(row.Cells))]); problem != "" || !(math.Abs(v) <= zero) {
			return false
		}
	}
	return true
}

// roundingOfZero is how far from 0 rounding can leave a matrix's diagonal. It goes by the usual entry of the longest
// row, since the largest may be a label, or a mark for a gap.
func (s source) roundingOfZero() float64 {
	cells := s.Row(0).Cells
	if s.Width(s.Len()-1) > len(cells) {
		cells = s.Row(s.Len() - 1).Cells
	}
	values := slices.DeleteFunc(s.numbers(cells), func(v float64) bool { return !(math.Abs(v) < largest) })
	return rounding * median(len(values), func(k int) float64 { return math.Abs(values[k]) })
}

// endsInLabels reports whether the rows of a square or a triangle have their labels last. Numbers are labels
// only if a header has them too, and a word over them.
func endsInLabels(s source) bool {
	rows := s.Len()
	if rows < 2 || s.Format == PlainMatrix {
		return false
	}
	n, header := max(s.Width(1), s.Width(rows-1))-1, s.Row(0).Cells
	if len(header) > n+1 && !s.isText(header[0]) { // an upper triangle's first row is its longest
		n = len(header) - 1
	}
	if n < 2 || rows != n && rows != n+1 {
		return false
	}
	var labels []string
	named := len(header) == n+1 && s.isText(header[n])
	for _, row := range s.Slice(rows-n, rows).All() {
		last := len(row.Cells) - 1
		if last < 1 || s.isText(row.Cells[0]) || len(labels) == 0 && !named && !s.isText(row.Cells[last]) {
			return false
		}
		labels = append(labels, strings.Clone(row.Cells[last]))
	}
	return distinct(labels) && (s.mostlyText(labels) || named && rows > n && slices.Equal(slices.Sorted(slices.Values(header[:n])), slices.Sorted(slices.Values(labels))))
}

// followsHollowSquare reports whether a column of distinct whole numbers ends a square of order 3 or more whose diagonal is 0.
func followsHollowSquare(s source) bool {
	n := s.Len()
	for k := range n {
		if s.Width(k) != n+1 {
			return false
		}
	}
	return n >= 3 && isHollow(s) && distinct(s.column(n)) && !slices.ContainsFunc(s.column(n), func(cell string) bool { return !s.isWhole(cell) })
}

func (f *frame) addLabel(labels *index, row table.Row, column int) error {
	id, err := f.id(row, column)
	if err == nil && !labels.add(id) {
		return f.Fault(row.Line, column+1, fmt.Sprintf("the label %s is used twice; give each point its own", table.Quote(id)))
	}
	return err
}

func (f *frame) sideLabels() ([]string, error) {
	var labels index
	for _, row := range f.All() {
		if err := f.addLabel(&labels, row, 0); err != nil {
			return nil, err
		}
	}
	return labels.ids, nil
}

// topLabels reads from the given column up to the last that is not blank.
func (f *frame) topLabels(header table.Row, first int) ([]string, error) {
	var labels index
	for column := first; slices.ContainsFunc(header.Cells[column:], isFilled); column++ {
		if err := f.addLabel(&labels, header, column); err != nil {
			return nil, err
		}
	}
	return labels.ids, nil
}

func (f *frame) headerFault(header table.Row) error {
	return f.Fault(header.Line, 0, fmt.Sprintf("the header has %d cells for a matrix of %d rows; give one label for each column", len(header.Cells), f.Len()))
}

// matchLabels finds each column's row, in any order. A table of distances may leave out the first
// row and the last column, or the reverse, as a road atlas does.
func (f *frame) matchLabels(header table.Row, longest int, what string) error {
	side, err := f.sideLabels()
	if err != nil {
		return err
	}
	corner, m := 0, len(side) // R leaves the corner out
	if filled := len(header.Filled()); header.Cells[0] == "" || filled > m || filled > longest && !slices.Contains(side, header.Cells[0]) {
		corner = 1
	}
	top, err := f.topLabels(header, corner)
	if err != nil {
		return err
	}
	if len(top) < longest || len(top) > m+1 || len(top) > longest+1 || f.Width(0) == f.Width(1) && len(top) != longest {
		return f.headerFault(header)
	}
	if f.ids, f.rows = side, indices.UpTo(m); f.Format == Auto && corner == 1 && !slices.ContainsFunc(side, f.isText) && slices.ContainsFunc(side, func(id string) bool { return !f.isWhole(id) }) {
		f.warnings = append(f.warnings, fmt.Sprintf("%s: the first row and column were taken as labels, though they are numbers. If they are data, pass --format matrix.", f.File))
	}
	var stranger int
	switch f.columns, stranger = places(top, side); {
	case stranger < 0:
	case what == distance && len(top) >= m && slices.Equal(top[1:], side[:len(top)-1]):
		f.ids, f.rows, f.columns, f.pointsAdded = slices.Concat(top[:1], side), indices.UpTo(m + 1)[1:], indices.UpTo(len(top)), true
	case what == distance && len(top) >= m && slices.Equal(top[:len(top)-1], side[m+1-len(top):]):
		f.ids, f.columns, f.pointsAdded = slices.Concat(side, top[len(top)-1:]), indices.UpTo(m + 1)[m+1-len(top):], true
	case len(top) == m && isGeneric(top):
		f.columns = f.rows
	case len(top) == m && isGeneric(side):
		f.ids, f.columns = top, f.rows
	default:
		return f.Fault(header.Line, 1+corner+stranger, fmt.Sprintf("this column is labelled %s, but no row is; give rows and columns the same labels", table.Quote(top[stranger])))
	}
	return nil
}

// places finds each of the top labels among those of the side, or returns the first that it cannot.
// Letter case may differ. R's read.csv turns "New York" into New.York, and 1 into X1, on top only.
func places(top, side []string) (columns []int, stranger int) {
	asR := func(label string) string {
		if !unicode.IsLetter([]rune(label)[0]) {
			label = "X" + label
		}
		return strings.Map(func(r rune) rune {
			if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' {
				return r
			}
			return '.'
		}, label)
	}
	row := make(map[string]int, 2*len(side))
	for k, label := range side {
		row[asR(label)], row[strings.ToLower(label)] = k, k
	}
	for k, label := range side {
		row[label] = k
	}
	taken := make([]bool, len(side))
	for c, label := range top {
		k, found := row[label]
		if !found {
			k, found = row[strings.ToLower(label)]
		}
		if !found || taken[k] {
			return nil, c
		}
		columns, taken[k] = append(columns, k), true
	}
	return columns, -1
}
