package datasets

import (
	"fmt"
	"math"
	"slices"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/indices"
)

// A frame says where a matrix's cells stand in a table. Its source has only the rows of numbers.
type frame struct {
	source
	ids      []string
	labelled bool
	// labels is 1 if each row starts with one.
	labels int
	// The table's row k is the matrix's rows[k], and its numbers fall in columns[starts[k]:].
	rows, starts, columns []int

	// pointsAdded says that one point has no row.
	pointsAdded bool
	titles      int
	warnings    []string
}

// line is 0 for a point that has no row.
func (f *frame) line(i int) int {
	if k := slices.Index(f.rows, i); k >= 0 {
		return f.Line(k)
	}
	return 0
}

func (f *frame) fault(i, j int, problem string) error {
	column := f.labels
	if k := slices.Index(f.rows, i); k >= 0 && j >= 0 {
		if column = 0; slices.Contains(f.columns[f.starts[k]:], j) {
			column = 1 + f.labels + slices.Index(f.columns[f.starts[k]:], j)
		}
	}
	return f.Fault(f.line(i), column, problem)
}

// findFrame passes over as few titles, notes and empty rows and columns as it takes to find a matrix.
func findFrame(s source, what string) (f *frame, err error) {
	if err := s.CheckHermitian(); err != nil {
		return nil, err
	}
	if s.Table, err = s.Unfolded(); err != nil {
		return nil, err
	}
	if s.Shape == table.Triples {
		if s.Table, err = s.Spread(map[string]string{weight: "0"}[what]); err != nil {
			return nil, err
		}
	}
	if s.Shape != table.Unknown {
		return newFrame(s, false, s.Shape == table.LabelledSquare, what)
	}
	if s.Format == Auto && s.countsOverTriangle() {
		return newFrame(s, true, false, what)
	}
	if square := findSquareWithEmptyPoints(s); square != nil {
		return findLabelledFrame(s.on(square), what)
	}
	s = s.on(s.WithoutBlankRows())
	for titles := 0; ; titles++ {
		ends := slices.Compact([]int{s.Len(), max(titles+1, s.Len()-s.footnotes())})
		if s.Filled(s.Len()-1) > 1 { // totals would pass for a point's distances
			slices.Reverse(ends)
		}
		for _, end := range ends {
			rows := s.on(s.Slice(titles, end)).withoutUnitsRow().Table
			if f, err = findFrameBesideRemarks(s.on(rows), what); err != nil && rows.Len() <= 2*rows.Width(0)+rows.Width(rows.Len()-1) {
				f, err = findFrameBesideRemarks(s.on(rows.WithoutBlankColumns()), what)
			}
			if err == nil {
				f.titles, f.warnings = titles, append(f.warnings, warnOfNotes(s.Slice(end, s.Len()))...)
				return f, nil
			}
		}
		if !isTitle(s, titles) {
			return nil, err
		}
	}
}

// findFrameBesideRemarks passes over last columns of words, if a labelled square is left.
func findFrameBesideRemarks(s source, what string) (*frame, error) {
	if n := s.Len(); n > 2 && s.Width(0) > n && s.Slice(1, n).OnlyFrom(n, s.isText) {
		if f, err := findLabelledFrame(s.on(s.Narrow(n)), what); err == nil && f.labels == 1 && f.Len() < n {
			f.warnings = append(f.warnings, fmt.Sprintf("%s: the columns from %s on have no numbers, and were not used.", s.File, table.Quote(s.Row(0).Cells[n])))
			return f, nil
		}
	}
	return findLabelledFrame(s, what)
}

// isTitle reports whether row k can be neither numbers nor the labels of what follows.
func isTitle(s source, k int) bool {
	if k >= mostTitles || k+2 >= s.Len() {
		return false
	}
	cells, widest := s.Row(k).Filled(), max(s.Width(k+1), s.Width(s.Len()-1))
	switch count := fmt.Sprint(s.Len() - k - 1); {
	case len(cells) == 1 && cells[0] == count, len(cells) == 2 && cells[0] == count && cells[1] == count && widest > 2: // of rows, and of columns
		return true
	case len(cells) <= 2 && s.isText(cells[0]):
		return true
	}
	return s.mostlyText(cells) && (len(cells) < widest-2 || len(cells) > widest+1 || s.mostlyText(s.Row(k+1).Filled()))
}

// findSquareWithEmptyPoints returns the table if it is a square in which a blank row is a point without data.
func findSquareWithEmptyPoints(s source) *table.Table {
	n, blank := s.Width(0), -1
	if n < 2 || s.Len() < n {
		return nil
	}
	for k := range s.Len() {
		if k < n && s.Width(k) != n || k >= n && s.Filled(k) > 0 {
			return nil
		} else if k < n && s.Filled(k) == 0 && (blank <= 0 || k < n-1) {
			blank = k
		}
	}
	if blank < 0 {
		return nil
	}
	square, diagonal, crossed := s.Slice(0, n), false, false
	for k, row := range square.All() {
		diagonal, crossed = diagonal || row.Cells[k] != "", crossed || row.Cells[blank] != ""
	}
	if !diagonal || !crossed && blank > 0 && blank < n-1 {
		return square
	}
	return nil
}

func findLabelledFrame(s source, what string) (*frame, error) {
	if s.Format == Auto && followsHollowSquare(s) {
		return newFrame(s.on(s.LastCellFirst()), false, true, what)
	} else if endsInLabels(s) {
		s = s.on(s.LastCellFirst())
	}
	top, side, err := findLabels(s)
	if err != nil {
		return nil, err
	}
	return newFrame(s, top, side, what)
}

// newFrame checks that the rows make a square or a triangle, and matches them with their labels.
func newFrame(s source, top, side bool, what string) (*frame, error) {
	f, header := &frame{source: s, labelled: top || side}, table.Row{}
	if top {
		header, f.Table = s.Row(0), s.Slice(1, s.Len())
	}
	if side {
		f.labels = 1
	}
	m := f.Len()
	if m < 2 {
		return nil, s.Fault(s.Line(0), 0, "a matrix needs two or more rows; "+shapeCure(what))
	}
	slope, err := f.slope()
	if err != nil {
		return nil, err
	}
	counts := f.counts(slope)
	if slope == 0 && counts[0] != m && (!top || !side || counts[0] != m+1 && counts[0] != m-1) {
		cure := shapeCure(what)
		if what == distance && !top && s.Width(0) > 3 {
			guess, _ := s.guessColumns()
			cure += " " + guess
		}
		return nil, f.Fault(f.Line(min(counts[0], m-1)), 0, fmt.Sprintf("the numbers make %d rows of %d, but a matrix must be square; %s", m, counts[0], cure))
	}
	if top && side {
		err = f.matchLabels(header, slices.Max(counts), what)
	} else {
		err = f.matchPlaces(header, slope, slices.Min(counts), what)
	}
	if err != nil {
		return nil, err
	}
	f.starts = make([]int, m)
	for k := 0; slope < 0 && k < m; k++ { // an upper triangle's rows end together
		f.starts[k] = len(f.columns) - counts[k]
	}
	return f, nil
}

func shapeCure(what string) string {
	if what == distance {
		return "a pair list needs a header such as a,b,distance, or --columns"
	}
	return "add or remove rows or columns"
}

// slope is how many cells each row has more than the one before: 0 in a square, and ±1 in a triangle.
func (f *frame) slope() (int, error) {
	slope := f.Width(1) - f.Width(0)
	for k := 1; k < f.Len(); k++ {
		if f.Width(k) == f.Width(0)+k*slope && slope*slope <= 1 {
			continue
		}
		if k == 2 && f.Width(2) == f.Width(0) { // the second row is the odd one
			k = 1
		}
		return 0, f.widthFault(f.Line(k), f.Width(k), f.Line(k-1), f.Width(k-1))
	}
	return slope, nil
}

// counts has the number of each row's values. In a triangle, a separator that ends every row adds none.
func (f *frame) counts(slope int) []int {
	counts, trailing := make([]int, f.Len()), 1
	if slope == 0 || min(f.Width(0), f.Width(f.Len()-1))-f.labels < 2 {
		trailing = 0
	}
	for k := range counts {
		if trailing > 0 && f.Row(k).Cells[f.Width(k)-1] != "" {
			trailing = 0
		}
	}
	for k := range counts {
		counts[k] = f.Width(k) - f.labels - trailing
	}
	return counts
}

// matchPlaces is for labels on one side or none. The shortest row tells whether a triangle has its diagonal.
func (f *frame) matchPlaces(header table.Row, slope, shortest int, what string) (err error) {
	n := f.Len()
	if slope != 0 && (shortest > 1 || shortest == 0 && f.edgeIsDiagonal(slope)) {
		return f.Fault(f.Line(0), 0, "the rows grow or shrink as a triangle's do, but do not make one; "+shapeCure(what))
	}
	if f.pointsAdded = slope != 0 && what == distance && f.labels == 0 && !f.edgeIsDiagonal(slope); f.pointsAdded {
		n++
	}
	switch f.ids = counted(n); {
	case f.labels == 1:
		f.ids, err = f.sideLabels()
	case header.Cells != nil:
		if f.ids, err = f.topLabels(header, 0); err == nil && len(f.ids) != n {
			err = f.headerFault(header)
		}
	}
	f.columns = indices.UpTo(n)
	if f.rows = f.columns[:f.Len()]; f.pointsAdded && slope > 0 {
		f.rows = f.columns[1:]
	}
	return err
}

// edgeIsDiagonal reports whether a triangle's slanted edge has mostly zeros and gaps, or only ones.
func (f *frame) edgeIsDiagonal(slope int) bool {
	rows, zeros, ones, zero := 0, 0, 0, f.roundingOfZero()
	for _, row := range f.All() {
		cells := row.Cells[f.labels:]
		if slope > 0 && len(cells) > 1 && cells[len(cells)-1] == "" && min(f.Width(0), f.Width(f.Len()-1))-f.labels > 1 {
			cells = cells[:len(cells)-1]
		}
		if len(cells) == 0 {
			continue
		}
		edge := cells[0]
		if rows++; slope > 0 {
			edge = cells[len(cells)-1]
		}
		if v, problem := f.Number(edge); problem == "" && math.Abs(v-1) <= nearZero {
			ones++
		} else if problem == "" && !(math.Abs(v) > zero) {
			zeros++
		}
	}
	return 2*zeros > rows || ones == rows && rows > 1
}
