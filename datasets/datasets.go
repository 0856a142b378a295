// Package datasets reads and writes distances and points, and makes test problems.
// docs/formats.md describes the files.
package datasets

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/edm"
)

// An Error is a fault in an input file, with its place, cause and cure.
type Error = table.Error

// A Format is a layout of distances in a table.
type Format string

// The formats. With Auto, a name that ends in .nmr or else the table's contents decide.
const (
	Auto           Format = ""
	PairList       Format = "pairs"
	PlainMatrix    Format = "matrix"
	LabelledMatrix Format = "labelled-matrix"
	MDJeep         Format = "nmr"
)

// Formats lists the formats that can be asked for by name.
func Formats() []Format { return []Format{PairList, PlainMatrix, LabelledMatrix, MDJeep} }

// Options adjust reading. The zero value works.
type Options struct {
	Format Format
	// Missing is one more number or word that marks a missing distance.
	Missing string
	// RawIDs keeps the apostrophe that [Table.WriteCSV] puts before an id such as =A1.
	RawIDs bool
}

// Distances are measurements between named points.
type Distances struct {
	// IDs names the points, in the order that the file first mentions them.
	IDs []string
	// Pairs is in the file's order and orientation. The Weight is 1 unless the file gives one.
	Pairs []edm.Pair
	// Bounds is nil, or has an entry for each pair. A pair with only bounds has the Distance NaN and
	// the Weight 0.
	Bounds []edm.Bound
	// Molecular says that the points are a molecule's. Atoms is nil, or has the names of each.
	Molecular bool
	Atoms     []structure.Atom
	// Weighted says that the file gave sigmas or weights.
	Weighted bool
	// Labelled says that the file gave the IDs; if not, they are 1 to n.
	Labelled bool
	// Matrix says that the file was a matrix, and not a pair list.
	Matrix bool
	// BothTriangles says that a matrix was not symmetric, so that each cell is a pair of its own.
	BothTriangles bool
	// Layout says in a few words how the file was read.
	Layout   string
	Warnings []string
}

// ReadDistances reads a pair list or a matrix. The name is for messages.
func ReadDistances(r io.Reader, name string, options Options) (*Distances, error) {
	if options.Format == MDJeep || options.Format == Auto && strings.HasSuffix(strings.TrimSuffix(strings.ToLower(name), ".gz"), ".nmr") {
		if options.Missing != "" {
			return nil, &Error{File: name, Problem: "an MD-jeep list has only bounds, so no distance can be missing; drop --missing"}
		}
		return readMDJeep(r, name)
	}
	if structure.IsFile(name) && options.Format == Auto {
		return nil, &Error{File: name, Problem: "a structure has positions, and no distances to solve; make some with edmc generate molecule --from FILE"}
	}
	t, err := table.Read(r, name)
	if err != nil {
		return nil, err
	}
	source := source{t, options}
	read := source.distanceMatrix
	if options.Format == PairList || options.Format == Auto && source.looksLikePairs() {
		read = source.pairList
	}
	d, err := read()
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(d.Pairs, func(p edm.Pair) bool { return p.Weight > 0 }) && !slices.ContainsFunc(d.Bounds, edm.Bound.Binds) {
		return nil, t.Fault(0, 0, "there is no distance to work from; give at least one, with a weight above 0")
	}
	d.recogniseAtoms()
	return d, nil
}

// A source is a table and the options for reading it.
type source struct {
	*table.Table
	Options
}

// largest is the greatest number that a file may hold; its fourth power must still be finite.
const largest = 1e50

// number reads a cell, of which what names the meaning. A missing one is NaN.
func (s source) number(row table.Row, column int, what string) (float64, error) {
	cell := row.Cells[column]
	value, ok := table.Number(cell)
	switch {
	case !ok:
		return 0, s.Fault(row.Line, column+1, fmt.Sprintf("the %s %s is not a number; correct it, or leave the cell blank if it is unknown", what, table.Quote(cell)))
	case math.Abs(value) > largest && (what != "weight" && what != "upper bound" || !math.IsInf(value, 1)):
		return 0, s.Fault(row.Line, column+1, fmt.Sprintf("the %s %s is beyond %g; correct it, or leave the cell blank if it is unknown", what, cell, largest))
	}
	return value, nil
}

// magnitude is number for a value that cannot be negative.
func (s source) magnitude(row table.Row, column int, what string) (float64, error) {
	if s.marksMissing(row.Cells[column]) && what == "distance" {
		return math.NaN(), nil
	}
	value, err := s.number(row, column, what)
	if value < 0 {
		cure := "correct it"
		if what == "distance" {
			cure += ", or pass --missing " + row.Cells[column] + " if it stands for a missing value"
		}
		return 0, s.Fault(row.Line, column+1, fmt.Sprintf("the %s %s is negative; %s", what, row.Cells[column], cure))
	}
	return math.Abs(value), err // −0 is 0
}

// interval reads the bounds in two columns. A column below 0, or a missing cell, leaves its side open.
func (s source) interval(row table.Row, ends [2]int, lower, upper int) (edm.Bound, error) {
	b := edm.Bound{I: ends[0], J: ends[1], Upper: math.Inf(1)}
	for _, side := range []struct {
		column int
		what   string
		value  *float64
	}{{lower, "lower bound", &b.Lower}, {upper, "upper bound", &b.Upper}} {
		if side.column < 0 || s.marksMissing(row.Cells[side.column]) {
			continue
		}
		if value, err := s.magnitude(row, side.column, side.what); err != nil {
			return b, err
		} else if !math.IsNaN(value) {
			*side.value = value
		}
	}
	if b.Lower > b.Upper {
		return b, s.Fault(row.Line, lower+1, fmt.Sprintf("the lower bound %g is above the upper bound %g; correct one, or swap them", b.Lower, b.Upper))
	}
	return b, nil
}

func (s source) marksMissing(cell string) bool {
	if s.Missing == "" {
		return false
	}
	mark, isNumber := table.Number(s.Missing)
	value, ok := table.Number(cell)
	return cell == s.Missing || isNumber && ok && value == mark
}

func (s source) id(row table.Row, column int) (string, error) {
	cell := row.Cells[column]
	if cell == "" {
		return "", s.Fault(row.Line, column+1, "the id is blank; name the point")
	}
	if s.RawIDs {
		return cell, nil
	}
	return table.Unguard(cell), nil
}

// records returns the rows that are not blank.
func (s source) records() []table.Row {
	return slices.DeleteFunc(slices.Clone(s.Rows), table.Row.Blank)
}

// checkWidths refuses a row that has more or fewer cells than the first.
func (s source) checkWidths(rows []table.Row) error {
	for _, row := range rows {
		if len(row.Cells) != len(rows[0].Cells) {
			return s.Fault(row.Line, 0, fmt.Sprintf("this row has %d cells, and line %d has %d; give every row the same number, with a blank cell for a missing value",
				len(row.Cells), rows[0].Line, len(rows[0].Cells)))
		}
	}
	return nil
}

// columns finds the named columns of a header, in any letter case and order.
func (s source) columns(header table.Row, known ...string) (found map[string]int, others []string, err error) {
	found = make(map[string]int)
	for k, cell := range header.Cells {
		name := strings.ToLower(cell)
		if _, repeated := found[name]; repeated {
			return nil, nil, s.Fault(header.Line, k+1, fmt.Sprintf("there are two columns named %s; remove or rename one", name))
		}
		if slices.Contains(known, name) {
			found[name] = k
		} else if cell != "" {
			others = append(others, table.Quote(cell))
		}
	}
	return found, others, nil
}

// AxisNames returns the names of dim coordinates: x, y and z, or x1, x2, … above three.
func AxisNames(dim int) []string {
	if dim <= 3 {
		return []string{"x", "y", "z"}[:max(dim, 0)]
	}
	names := make([]string, dim)
	for k := range names {
		names[k] = fmt.Sprint("x", k+1)
	}
	return names
}

// An index numbers ids in the order that they come.
type index struct {
	ids    []string
	number map[string]int
}

func (x *index) of(id string) int {
	k, known := x.number[id]
	if !known {
		if x.number == nil {
			x.number = make(map[string]int)
		}
		k, id = len(x.ids), strings.Clone(id)
		x.number[id], x.ids = k, append(x.ids, id)
	}
	return k
}
