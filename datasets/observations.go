package datasets

import (
	"fmt"
	"io"
	"math"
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

	places           *table.Table
	headerLine, side int // side counts the columns before the values
}

// Fault returns an error at the place in the file of cell (i, j). A row or a column of −1 stands for the labels.
func (o *Observations) Fault(i, j int, problem string) error {
	line := o.headerLine
	if i >= 0 {
		line = o.places.Line(i)
	}
	return o.places.Fault(line, o.side+j+1, problem)
}

// ReadObservations reads such a table. A first row of names is a header, and a first column labels the rows if it
// has text, or a heading such as id or date. The formats [PlainMatrix] and [LabelledMatrix] say that there are
// neither or both. The name is for messages.
func ReadObservations(r io.Reader, name string, options Options) (*Observations, error) {
	s, err := open(r, name, options)
	if err != nil {
		return nil, err
	}
	if s.Shape == table.Triples {
		if s.Table, err = s.Spread("0"); err != nil {
			return nil, err
		}
	}
	if s = s.on(s.WithoutBlankRows()); s.Len() > 0 && s.Shape == table.Unknown {
		s = s.on(s.WithoutBlankColumns())
	}
	titles := 0
	for titles < min(mostTitles, s.Len()-2) && s.Filled(titles) == 1 && s.isText(s.Row(titles).Filled()[0]) && s.Filled(titles+1) > 2 && s.mostlyText(s.Row(titles+1).Filled()) {
		titles++
	}
	o := &Observations{}
	body, header := o.findHeader(s.on(s.Slice(titles, s.Len())))
	if body.Len() == 0 || body.Width(0) <= o.side {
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

func (o *Observations) fill(s source, header table.Row) (err error) {
	side, first := o.side, s.Row(0)
	width := len(first.Cells) - side
	if err := text.CheckSize(float64(s.Len()) * float64(width)); err != nil {
		return s.Fault(0, 0, err.Error()+"; use a smaller table")
	}
	o.Rows, o.Columns, o.Values = counted(s.Len()), counted(width), mat.NewDense(s.Len(), width, nil)
	if o.ColumnsLabelled {
		if extra := len(header.Cells) - width; extra < 0 || extra > side {
			return s.widthFault(first.Line, len(first.Cells), header.Line, len(header.Cells))
		}
		for j := range width {
			if o.Columns[j], err = s.id(header, len(header.Cells)-width+j); err != nil {
				return err
			}
		}
	}
	for i, row := range s.All() {
		if len(row.Cells) != len(first.Cells) {
			return s.widthFault(row.Line, len(row.Cells), first.Line, len(first.Cells))
		}
		if o.RowsLabelled {
			o.Rows[i] = strings.Clone(table.ID(row.Cells[side-1], s.RawIDs))
		}
		for j, values := 0, o.Values.RawRowView(i); j < width; j++ {
			if values[j] = math.NaN(); !s.marksMissing(row.Cells[side+j]) {
				if values[j], err = s.number(row, side+j, "value"); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
