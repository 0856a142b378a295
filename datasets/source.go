package datasets

import (
	"fmt"
	"io"
	"math"
	"math/cmplx"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/edm"
)

// A source is a table and the options for reading it.
type source struct {
	*table.Table
	Options
	mark float64 // Missing as a number, or NaN
}

// open refuses a matrix without entries, in which a list has no row to read.
func open(r io.Reader, name string, options Options) (source, error) {
	s, err := openMatrix(r, name, options)
	if err == nil && s.Len() == 0 {
		err = s.Fault(0, 0, "this matrix has no entries; give at least one")
	}
	return s, err
}

// openMatrix is for the readers that take what a sparse matrix leaves out as 0.
func openMatrix(r io.Reader, name string, options Options) (source, error) {
	t, err := table.Read(r, name, table.Options{Delimiter: options.Delimiter, Decimal: options.Decimal, Sheet: options.Sheet, PHYLIP: options.Format == PHYLIP})
	if err != nil {
		return source{}, err
	}
	mark, err := strconv.ParseFloat(strings.Replace(options.Missing, ",", ".", 1), 64)
	if err != nil {
		mark = math.NaN()
	}
	return source{t, options, mark}, nil
}

// doubtOfKeys warns where JSON leaves open which way round a table is.
func (s source) doubtOfKeys() []string {
	if s.ByRow == nil {
		return nil
	}
	return []string{fmt.Sprintf(`%s: the outer keys were taken to head columns, as pandas writes them by default. If they name rows, as with orient="index", save the table with orient="split".`, s.File)}
}

// on returns the source with another view of its table.
func (s source) on(view *table.Table) source {
	s.Table = view
	return s
}

// largest is the greatest number that a file may hold; its fourth power must still be finite.
const largest = 1e50

// number reads a cell, of which what names the meaning. A missing one is NaN.
func (s source) number(row table.Row, column int, what string) (float64, error) {
	cell := row.Cells[column]
	if value, isBoolean := table.Boolean(cell); isBoolean && what == weight {
		return value, nil
	}
	value, problem := s.Number(cell)
	switch {
	case problem != "":
		return 0, s.Fault(row.Line, column+1, fmt.Sprintf("the %s %s %s", what, table.Quote(cell), problem))
	case math.Abs(value) > largest && (what != "weight" && what != "upper bound" || !math.IsInf(value, 1)):
		return 0, s.Fault(row.Line, column+1, fmt.Sprintf("the %s %s is beyond %g; correct it, or leave the cell blank if it is unknown", what, cell, largest))
	}
	return value, nil
}

// magnitude is number for a value that cannot be negative.
func (s source) magnitude(row table.Row, column int, what string) (float64, error) {
	value, err := s.number(row, column, what)
	if value < 0 {
		return 0, s.Fault(row.Line, column+1, fmt.Sprintf("the %s %s is negative; correct it", what, row.Cells[column]))
	}
	return math.Abs(value), err // −0 is 0
}

// complex reads an entry of a symmetric matrix. A missing one is NaN.
func (s source) complex(row table.Row, column int) (complex128, error) {
	if s.marksMissing(row.Cells[column]) {
		return complex(math.NaN(), 0), nil
	}
	value, err := s.number(row, column, entry)
	if err == nil {
		return complex(value, 0), nil
	}
	if z, ok := table.Complex(row.Cells[column]); ok && cmplx.Abs(z) <= largest {
		return z, nil
	} else if ok && math.IsNaN(real(z)) {
		return complex(math.NaN(), 0), nil
	}
	return 0, err
}

// interval reads the bounds in two columns, times their factors. A column below 0, or a missing cell, leaves its side open.
func (s source) interval(row table.Row, ends [2]int, columns [2]int, factors [2]float64) (edm.Bound, error) {
	b := edm.Bound{I: ends[0], J: ends[1], Upper: math.Inf(1)}
	for k, side := range []struct {
		column int
		what   string
		value  *float64
	}{{columns[0], "lower bound", &b.Lower}, {columns[1], "upper bound", &b.Upper}} {
		if side.column < 0 || s.marksMissing(row.Cells[side.column]) {
			continue
		}
		if value, err := s.magnitude(row, side.column, side.what); err != nil {
			return b, err
		} else if !math.IsNaN(value) {
			*side.value = min(value*factors[k], max(value, largest))
		}
	}
	if b.Lower > b.Upper {
		return b, s.Fault(row.Line, columns[0]+1, fmt.Sprintf("the lower bound %g is above the upper bound %g; correct one, or swap them", b.Lower, b.Upper))
	}
	return b, nil
}

func (s source) marksMissing(cell string) bool {
	if s.Missing == "" {
		return false
	}
	value, problem := s.Number(cell)
	return cell == s.Missing || problem == "" && value == s.mark
}

func (s source) id(row table.Row, column int) (string, error) {
	cell := row.Cells[column]
	if cell == "" {
		return "", s.Fault(row.Line, column+1, "the id is blank; name the point")
	} else if problem := table.Broken(cell); problem != "" {
		return "", s.Fault(row.Line, column+1, fmt.Sprintf("the id %s %s", table.Quote(cell), problem))
	}
	return table.ID(cell, s.RawIDs), nil
}

// label is id for a cell that may be blank.
func (s source) label(row table.Row, column int) (string, error) {
	if row.Cells[column] == "" {
		return "", nil
	}
	id, err := s.id(row, column)
	return strings.Clone(id), err
}

func isFilled(cell string) bool { return cell != "" }

// isText reports whether a cell can be neither a value, even a broken one, nor a gap.
func (s source) isText(cell string) bool {
	if _, isBoolean := table.Boolean(cell); isBoolean || table.Broken(cell) != "" {
		return false
	}
	return table.Text(cell) && !table.IsComplex(cell) && !s.marksMissing(cell) && (cell[0] != '(' || !strings.Contains(cell, ".") || table.Text(strings.Trim(cell, "()")))
}

func (s source) isWhole(cell string) bool {
	v, problem := s.Number(cell)
	return problem == "" && v == math.Trunc(v)
}

func (s source) mostlyText(cells []string) bool {
	texts := 0
	for _, cell := range cells {
		if s.isText(cell) {
			texts++
		}
	}
	return 2*texts > len(cells)
}

func (s source) widthFault(line, width, otherLine, otherWidth int) error {
	cure := "give every row the same number, with a blank cell for a missing value"
	if s.Table.Delimiter == ' ' {
		cure = "write NA for a missing value, and put a name that has spaces in quotes"
	} else if s.Table.Delimiter == ',' && width > otherWidth {
		cure += ", and quotes around a cell that has a comma"
	}
	return s.Fault(line, 0, fmt.Sprintf("this row has %d cells, and line %d has %d; %s", width, otherLine, otherWidth, cure))
}
