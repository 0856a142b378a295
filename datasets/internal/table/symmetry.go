package table

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/internal/memory"
)

// A symmetry says how a format gets one triangle from the other.
type symmetry int

const (
	general symmetry = iota
	symmetric
	skew
	hermitian
)

// mirror returns the cell that faces this one.
func (s symmetry) mirror(cell string) string {
	z, isComplex := Complex(cell)
	switch {
	case s == hermitian && isComplex:
		return strconv.FormatComplex(complex(real(z), -imag(z)), 'g', -1, 128)
	case s == skew && isComplex:
		return strconv.FormatComplex(-z, 'g', -1, 128)
	case s != skew || Missing(cell):
		return cell
	}
	if positive, negative := strings.CutPrefix(cell, "-"); negative {
		return positive
	}
	return "-" + strings.TrimPrefix(cell, "+")
}

// CheckHermitian refuses a matrix whose header says that it is not its own conjugate transpose.
func (t *Table) CheckHermitian() error {
	switch {
	case t.Shape == Triples && t.Order != t.across:
		return t.Fault(0, 0, fmt.Sprintf("the header declares %d×%d, but this matrix must be square; correct it", t.Order, t.across))
	case t.symmetry == skew:
		return t.Fault(0, 0, "the banner says skew-symmetric, but this matrix must be symmetric; correct the banner, or check that this is the right file")
	case t.symmetry != symmetric:
		return nil
	}
	for _, row := range t.All() {
		for _, cell := range row.Cells {
			if strings.HasSuffix(cell, "i") && IsComplex(cell) {
				return t.Fault(row.Line, 0, fmt.Sprintf("the banner says symmetric, so %s faces itself, and not its conjugate; "+
					"a complex matrix must be Hermitian here, so write hermitian in the banner if that is meant", cell))
			}
		}
	}
	return nil
}

// Spread turns the Triples of a square matrix into a Square, with the given cell where neither an entry nor its mirror image stands.
func (t *Table) Spread(absent string) (*Table, error) {
	entry, line, err := t.entries()
	if err != nil {
		return nil, err
	}
	return t.regrid(Square, t.Order, t.Order, line, func(i, j int) string {
		if cell := entry(i, j); cell != "" || entry(j, i) != "" {
			return cell
		}
		return absent
	}), nil
}

// Whole writes out what Matrix Market leaves out: the zeros, and the triangle that follows by symmetry.
// Any other table is whole already.
func (t *Table) Whole() (*Table, error) {
	if t.Shape != Triples && t.symmetry == general {
		return t, nil
	}
	entry, line, err := t.entries()
	if err != nil {
		return nil, err
	}
	for i := 0; i < t.Order && t.symmetry != general; i++ {
		for j := range i + 1 {
			if below, above := entry(i, j), entry(j, i); below != "" && above != "" && !sameNumber(above, t.symmetry.mirror(below)) {
				return nil, t.Fault(line(i), 0, fmt.Sprintf("the entry (%d, %d) is %s, and (%d, %d) is %s, against the banner's symmetry; correct one, or write general in the banner", i+1, j+1, below, j+1, i+1, above))
			}
		}
	}
	return t.regrid(Bare, t.Order, t.across, line, func(i, j int) string {
		cell := entry(i, j)
		if cell == "" && t.symmetry != general {
			cell = t.symmetry.mirror(entry(j, i))
		}
		return cmp.Or(cell, "0")
	}), nil
}

// sameNumber holds unless the cells are real numbers that differ.
func sameNumber(a, b string) bool {
	x, _, _ := numeral(a)
	y, _, _ := numeral(b)
	return x == y
}

// entries looks up a matrix's cells, which are blank if the file lacks them, and the first line of each row.
func (t *Table) entries() (entry func(i, j int) string, line func(i int) int, err error) {
	if t.Shape != Triples {
		return t.cell, t.Line, nil
	}
	rows, cols := t.Order, t.across
	if err := memory.Check(fmt.Sprintf("a matrix of %d rows", rows), 2*float64(rows)*float64(cols)); err != nil {
		return nil, nil, t.Fault(0, 0, err.Error()+"; use a larger machine")
	}
	place, lines := make([]int32, rows*cols), make([]int, rows)
	for k, row := range t.All() {
		i, j := row.Ends()
		if earlier := int(place[i*cols+j]); earlier > 0 {
			return nil, nil, t.Fault(row.Line, 0, fmt.Sprintf("this entry repeats that on line %d; keep one", t.Line(earlier-1)))
		}
		place[i*cols+j], lines[i] = int32(k+1), cmp.Or(lines[i], row.Line)
	}
	return func(i, j int) string {
		if k := int(place[i*cols+j]); k > 0 {
			return t.Row(k - 1).Cells[2]
		}
		return ""
	}, func(i int) int { return lines[i] }, nil
}
