package table

import (
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/parallel"
)

// A Row is the trimmed cells of one record.
type Row struct {
	Line  int
	Cells []string
}

// Filled returns the cells that are not blank.
func (r Row) Filled() []string {
	return slices.DeleteFunc(slices.Clone(r.Cells), func(c string) bool { return c == "" })
}

// Ends returns the row and the column of one of the Triples, from 0.
func (r Row) Ends() (i, j int) {
	i, _ = strconv.Atoi(r.Cells[0]) // readTriples has checked them
	j, _ = strconv.Atoi(r.Cells[1])
	return i - 1, j - 1
}

// A Shape is what a format says of its rows.
type Shape int

// The shapes.
const (
	Unknown        Shape = iota
	Bare                 // only numbers
	Vector               // only numbers, in one column, which may list a triangle
	Square               // only numbers, of a matrix
	LabelledSquare       // the same, with a label before each row
	Triples              // row, column and value, of a matrix that has Order rows
)

// A Table is a file's rows. Its views share all but the choice of rows and columns.
type Table struct {
	File  string
	Shape Shape
	Order int
	// Delimiter is 0 unless the file is delimited text. A space stands for any run of them.
	Delimiter byte
	// Form says in a few words each how the file differs from plain CSV.
	Form []string
	// Remark is the comment just above the first row, which may be a header.
	Remark Row
	// ByRow is the other reading of a JSON object whose keys were taken to head columns. It is nil for any other table.
	ByRow *Table

	records []record
	// split appends a record's cells.
	split func(cells []string, r record) []string
	// columns, if not nil, lists the file's columns that the view has.
	columns []int
	used    []bool // whether each of the file's columns has a cell that is not blank
	// moved, if not nil, is the view whose last cells this one has first.
	moved   *Table
	decimal decimalRule
	// across counts the columns of a matrix whose format declares them, and cell looks up those of a grid.
	across   int
	cell     func(i, j int) string
	symmetry symmetry
	// countsRows says that the lines count the table's rows, and not the file's lines.
	countsRows bool
}

// A record is a row's place. What start and end count is up to split.
type record struct {
	start, end          int
	line, width, filled int32
}

// Fault returns an error at a line, and at a column of the view counted from 1.
func (t *Table) Fault(line, column int, problem string) error {
	if t.moved != nil {
		if k := slices.IndexFunc(t.records, func(r record) bool { return int(r.line) == line }); column == 1 && k >= 0 {
			return t.moved.Fault(line, t.Width(k), problem)
		}
		return t.moved.Fault(line, max(column-1, 0), problem)
	}
	if t.Shape >= Square { // the cells are not where the file has them
		column = 0
	} else if column > 0 && column <= len(t.columns) {
		column = 1 + t.columns[column-1]
	}
	return &Error{File: t.File, Line: line, Column: column, Problem: problem, countsRows: t.countsRows}
}

// Len is the number of rows.
func (t *Table) Len() int { return len(t.records) }

// Line is row k's place in the file.
func (t *Table) Line(k int) int { return int(t.records[k].line) }

// Width is the number of row k's cells.
func (t *Table) Width(k int) int {
	width := int(t.records[k].width)
	if t.columns != nil {
		width, _ = slices.BinarySearch(t.columns, width)
	}
	return width
}

// Widest is the most cells in any of the file's rows.
func (t *Table) Widest() int { return len(t.used) }

// Filled is the number of row k's cells that are not blank.
func (t *Table) Filled(k int) int { return int(t.records[k].filled) }

// Row returns row k.
func (t *Table) Row(k int) Row { return t.row(nil, k) }

func (t *Table) row(cells []string, k int) Row {
	cells = t.split(cells[:0], t.records[k])
	if t.columns != nil {
		for place, column := range t.columns[:t.Width(k)] {
			cells[place] = cells[column]
		}
		cells = cells[:t.Width(k)]
	}
	return Row{t.Line(k), cells}
}

// All yields the rows. Each one's cells are valid until the next.
func (t *Table) All() iter.Seq2[int, Row] {
	return func(yield func(int, Row) bool) {
		var row Row
		for k := range t.records {
			if row = t.row(row.Cells, k); !yield(k, row) {
				return
			}
		}
	}
}

// Slice views the rows from first up to end.
func (t *Table) Slice(first, end int) *Table {
	view := *t
	view.records = t.records[first:end]
	return &view
}

// Without views all rows but row k.
func (t *Table) Without(k int) *Table {
	view := *t
	view.records = slices.Delete(slices.Clone(t.records), k, k+1)
	return &view
}

// Bands returns the views that threads should share, in order.
func (t *Table) Bands() (bands []*Table) {
	const count = 16
	for k := range count {
		bands = append(bands, t.Slice(k*t.Len()/count, (k+1)*t.Len()/count))
	}
	return bands
}

// WithoutBlankRows views the rows that have a cell which is not blank.
func (t *Table) WithoutBlankRows() *Table {
	view, blank := *t, func(r record) bool { return r.filled == 0 }
	if slices.ContainsFunc(t.records, blank) {
		view.records = slices.DeleteFunc(slices.Clone(t.records), blank)
	}
	return &view
}

// WithoutBlankColumns views the columns that have a cell which is not blank, in these rows.
func (t *Table) WithoutBlankColumns() *Table {
	view := *t
	if !slices.Contains(t.used, false) && (t.Len() == 0 || t.Filled(t.Len()-1) == len(t.used)) {
		return &view
	}
	view.columns, view.records = nil, slices.Clone(t.records)
	view.survey(false)
	view.columns = []int{}
	for column, used := range view.used {
		if used {
			view.columns = append(view.columns, column)
		}
	}
	return &view
}

// survey measures each row, finds the columns in use and, if asked, the evidence of decimal marks.
func (t *Table) survey(marks bool) {
	bands := t.Bands()
	parallel.For(len(bands), func(b int) {
		band := bands[b]
		band.used = nil
		for k, row := range band.All() {
			r := &band.records[k]
			r.width, r.filled = int32(len(row.Cells)), 0
			band.used = append(band.used, make([]bool, max(0, len(row.Cells)-len(band.used)))...)
			for column, cell := range row.Cells {
				if cell != "" {
					r.filled, band.used[column] = r.filled+1, true
					if marks {
						_, kind, _ := numeral(cell)
						band.decimal.seen |= kind
					}
				}
			}
		}
	})
	t.used = nil
	for _, band := range bands {
		t.used = append(t.used, make([]bool, max(0, len(band.used)-len(t.used)))...)
		for column, used := range band.used {
			t.used[column] = t.used[column] || used
		}
		t.decimal.seen |= band.decimal.seen
	}
}

// Describe adds the table's form to a few words on its layout.
func (t *Table) Describe(layout string) string {
	if len(t.Form) == 0 {
		return layout
	}
	return layout + " (" + strings.Join(t.Form, ", ") + ")"
}

// Places returns a view that can still place a fault, but no longer holds the file.
func (t *Table) Places() *Table {
	return &Table{File: t.File, Shape: t.Shape, Form: t.Form, records: t.records, columns: t.columns, moved: t.moved, countsRows: t.countsRows}
}

// Has reports whether any cell is this text.
func (t *Table) Has(cell string) bool {
	for _, row := range t.All() {
		if slices.Contains(row.Cells, cell) {
			return true
		}
	}
	return false
}

// OnlyFrom reports whether, from a column on, there are cells that are not blank, and all of a kind.
func (t *Table) OnlyFrom(column int, kind func(cell string) bool) (found bool) {
	for _, row := range t.All() {
		for _, cell := range row.Cells[min(column, len(row.Cells)):] {
			if found = found || cell != ""; cell != "" && !kind(cell) {
				return false
			}
		}
	}
	return found
}

// LastCellFirst views each row with its last cell moved to the front. A first row that is one cell
// short of the longest, over as many rows, is a header without a corner, and gets a blank one.
func (t *Table) LastCellFirst() *Table {
	view := *t
	view.records, view.columns, view.moved = make([]record, t.Len()), nil, t.Places()
	for k := range view.records {
		view.records[k] = record{start: k, line: t.records[k].line}
	}
	cornerless := t.Width(0)+1 == max(t.Width(1), t.Width(t.Len()-1)) && t.Len() == t.Width(0)+1
	view.split = func(cells []string, r record) []string {
		if cells = t.row(cells, r.start).Cells; len(cells) == 0 || r.start == 0 && cornerless {
			return slices.Insert(cells, 0, "")
		}
		last := len(cells) - 1
		return slices.Insert(cells[:last], 0, cells[last])
	}
	view.survey(false)
	return &view
}

// Narrow views the first columns.
func (t *Table) Narrow(width int) *Table {
	view := *t
	if view.columns = t.columns[:min(width, len(t.columns))]; t.columns == nil {
		view.columns = indices.UpTo(width)
	}
	return &view
}
