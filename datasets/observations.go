package datasets

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/text"
)

// Observations are a table of raw data, with a row for each case and a column for each variable.
type Observations struct {
	// Rows and Columns have the labels, or count from 1 if the table has none. Labels may repeat.
	Rows, Columns                 []string
	RowsLabelled, ColumnsLabelled bool
	// Values has NaN in its gaps.
	Values *mat.Dense
	// Layout says in a few words how the file was read.
	Layout string
	// Warnings name a row or a column that could as well have been labels as data.
	Warnings []string

	places     *table.Table
	headerLine int
	// side counts the columns before the values. Of the file's columns, label has the rows' labels, and values the variables.
	side, label int
	values      []int
}

// Fault returns an error at the place in the file of cell (i, j). A row or a column of −1 stands for the labels.
func (o *Observations) Fault(i, j int, problem string) error {
	line := o.headerLine
	if i >= 0 {
		line = o.places.Line(i)
	}
	if j < 0 {
		return o.places.Fault(line, o.label+1, problem)
	}
	return o.places.Fault(line, o.values[j]+1, problem)
}

// ReadObservations reads such a table. A first row of names is a header, and a first column labels the rows if it
// has text, or a heading such as id or date. The formats [PlainMatrix] and [LabelledMatrix] say that there are
// neither or both. The name is for messages.
func ReadObservations(r io.Reader, name string, options Options) (*Observations, error) {
	s, err := openMatrix(r, name, options)
	if err != nil {
		return nil, err
	}
	doubt := s.doubtOfKeys()
	if s.Table, err = s.Whole(); err != nil {
		return nil, err
	}
	if s = s.on(s.WithoutBlankRows()); s.Len() > 0 && s.Shape == table.Unknown {
		s = s.on(s.WithoutBlankColumns())
	}
	s, titles, notes := s.trimmed()
	o := &Observations{Warnings: append(notes, doubt...)}
	body, header := o.findHeader(s)
	if last := body.Len() - 1; last > 1 && slices.Contains(totals, strings.ToLower(body.Row(last).Cells[0])) { // a column of totals hides it from the notes
		body, o.Warnings = body.on(body.Slice(0, last)), append(o.Warnings, warnOfNotes(body.Slice(last, last+1))...)
	}
	if o.chooseColumns(body, header); len(o.values) == 0 {
		return nil, s.Fault(0, 0, "there are no numbers; give each case a row, and each variable a column")
	}
	if err := o.fill(body, header); err != nil {
		return nil, err
	}
	layout := fmt.Sprintf("a table of %s and %s", text.Count(len(o.Rows), "row"), text.Count(len(o.Columns), "column"))
	if o.ColumnsLabelled {
		layout += " (" + text.List(o.Columns) + ")"
	}
	if o.RowsLabelled {
		layout += ", beside labels"
	}
	o.Layout, o.places = body.describe(layout, titles), body.Places()
	return o, nil
}

// chooseColumns passes over those that have no number, and a last one of totals. One of them may label the rows.
func (o *Observations) chooseColumns(s source, header table.Row) {
	if o.label = o.side - 1; s.Len() == 0 {
		return
	}
	width := s.Width(0)
	numeric := make([]bool, width)
	for _, row := range s.All() {
		for k, cell := range row.Cells[:min(width, len(row.Cells))] {
			numeric[k] = numeric[k] || s.isObserved(cell)
		}
	}
	var passed []string
	for k := o.side; k < width; k++ {
		name := fmt.Sprint("column ", k+1)
		if place := k + len(header.Cells) - width; place >= 0 && header.Cells[place] != "" {
			name = header.Cells[place]
		}
		switch {
		case numeric[k] && (k < width-1 || len(o.values) < 2 || !slices.Contains(totals, strings.ToLower(name))):
			o.values = append(o.values, k)
		case !o.RowsLabelled && !numeric[k] && s.mostlyText(s.column(k)) && distinct(s.column(k)):
			o.label, o.RowsLabelled = k, true
		default:
			passed = append(passed, name)
		}
	}
	if passed != nil {
		o.Warnings = append(o.Warnings, fmt.Sprintf("%s: %s of text, blanks or totals did not count (%s).", s.File, text.Count(len(passed), "column"), text.List(passed)))
	}
}

// isObserved reports whether a cell makes its column a variable. TRUE and FALSE do so where the format has that type.
func (s source) isObserved(cell string) bool {
	_, isBoolean := table.Boolean(cell)
	return isBoolean && s.Table.Delimiter == 0 || cell == table.Uncomputed || hasDigit(cell) && table.Broken(cell) == "" && !s.isText(cell)
}

func (o *Observations) fill(s source, header table.Row) (err error) {
	first, width := s.Row(0), len(o.values)
	if err := text.CheckSize(float64(s.Len()) * float64(width)); err != nil {
		return s.Fault(0, 0, err.Error()+"; use a smaller table")
	}
	o.Rows, o.Columns, o.Values = counted(s.Len()), counted(width), mat.NewDense(s.Len(), width, nil)
	if o.ColumnsLabelled {
		short := len(first.Cells) - len(header.Cells)
		if short < 0 || short > o.side {
			return s.widthFault(first.Line, len(first.Cells), header.Line, len(header.Cells))
		}
		for j, column := range o.values {
			if o.Columns[j], err = s.id(header, column-short); err != nil {
				return err
			}
		}
	}
	for i, row := range s.All() {
		if len(row.Cells) != len(first.Cells) {
			return s.widthFault(row.Line, len(row.Cells), first.Line, len(first.Cells))
		}
		if o.RowsLabelled {
			if o.Rows[i], err = s.label(row, o.label); err != nil {
				return err
			}
		}
		for j, values := 0, o.Values.RawRowView(i); j < width; j++ {
			cell := row.Cells[o.values[j]]
			if value, isBoolean := table.Boolean(cell); isBoolean {
				values[j] = value
			} else if values[j] = math.NaN(); !s.marksMissing(cell) {
				if values[j], err = s.number(row, o.values[j], "value"); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
