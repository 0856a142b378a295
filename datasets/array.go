package datasets

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets/internal/table"
)

// An Array is a table of numbers of any shape, such as a matrix of an equation.
type Array struct {
	Values *mat.Dense
	// Layout says in a few words how the file was read.
	Layout string
	// Warning is empty, unless the file could as well mean the transpose.
	Warning string
}

// ReadArray reads one, and passes over any titles and labels. Only if it is of bounds may a cell
// be infinite, or missing, which gives NaN. The name is for messages.
func ReadArray(r io.Reader, name string, bounds bool, options Options) (*Array, error) {
	s, err := openMatrix(r, name, options)
	var doubt []string
	if err == nil {
		doubt = s.doubtOfKeys()
		s.Table, err = s.Whole()
	}
	if err == nil && bounds && s.Len() > 1 {
		s.Table, err = s.Unfolded()
	}
	if err != nil {
		return nil, err
	}
	above, side := 0, 0
	switch s.Shape {
	case table.Unknown:
		s, above, side = dropMargins(s, bounds)
	case table.LabelledSquare:
		side = 1
	}
	if s.Len() == 0 || s.Width(0) == side {
		return nil, s.Fault(0, 0, "there are no numbers; give each of the matrix's rows a line")
	}
	values, first := mat.NewDense(s.Len(), s.Width(0)-side, nil), s.Row(0)
	for i, row := range s.All() {
		if len(row.Cells) != len(first.Cells) {
			return nil, s.widthFault(row.Line, len(row.Cells), first.Line, len(first.Cells))
		}
		for j := range len(row.Cells) - side {
			v, err := s.arrayEntry(row, side+j, bounds)
			if err != nil {
				return nil, err
			}
			values.Set(i, j, v)
		}
	}
	layout := s.describe([]string{"numbers", "numbers beside labels"}[side], above)
	if mat.Equal(values, values.T()) {
		doubt = nil
	}
	return &Array{values, layout, strings.Join(doubt, " ")}, nil
}

func (s source) arrayEntry(row table.Row, column int, bounds bool) (float64, error) {
	cell := row.Cells[column]
	if v, problem := s.Number(cell); bounds && problem == "" && math.IsInf(v, 0) {
		return v, nil
	} else if z, isComplex := table.Complex(cell); problem != "" && isComplex && imag(z) != 0 {
		return 0, s.Fault(row.Line, column+1, fmt.Sprintf("the entry %s is complex, but this matrix must be real; pose the problem in its real and imaginary parts", table.Quote(cell)))
	}
	z, err := s.complex(row, column)
	if err == nil && math.IsNaN(real(z)) && !bounds {
		err = s.Fault(row.Line, column+1, "this entry is missing; give them all, with 0 where that is meant")
	}
	return real(z), err
}

// dropMargins drops titles, a header and empty margins, and counts the rows above and the columns of labels.
// Bounds keep their blank rows and columns, which bound nothing.
func dropMargins(s source, bounds bool) (body source, above, side int) {
	if !bounds {
		s = s.on(s.WithoutBlankRows())
		if s.Filled(s.Len()-1) == 1 {
			s = s.on(s.Slice(0, s.Len()-s.footnotes()))
		}
	}
	for above < min(mostTitles, s.Len()-1) && s.mostlyText(s.Row(above).Filled()) {
		above++
	}
	cornerless := above > 0 && s.Filled(above-1) == s.Filled(above)-1 && s.Row(above - 1).Filled()[0] == "V1" // as R writes it
	if s = s.on(s.Slice(above, s.Len())); !bounds {
		s = s.on(s.WithoutBlankColumns())
	}
	if s.countsOverArray() {
		return s.belowFirst(), above + 1, 0
	}
	first, last := s.Row(0).Cells, s.Row(s.Len()-1).Cells
	if end := len(first) - 1; end > 0 && len(last) == len(first) && s.Len() > 1 && !s.isText(first[0]) && s.isText(first[end]) && s.isText(last[end]) {
		return s.on(s.LastCellFirst()), above, 1
	}
	if header := s.Row(0).Filled(); len(header) > 0 && len(header) == len(last)-1 && (first[0] == "" || len(first) < len(last)) && s.Len() > 1 && isGeneric(header) && slices.Contains([]string{"0", "1"}, append(s.Row(1).Cells, "")[0]) { // as pandas writes it
		return s.belowFirst(), above + 1, 1
	}
	if cornerless || len(first) > 1 && len(last) > 1 && s.isText(first[0]) && s.isText(last[0]) {
		side = 1
	}
	return s, above, side
}
