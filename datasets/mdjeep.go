package datasets

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/indices"
)

// readMDJeep reads MD-jeep's lists of bounds. The number of columns tells the layout:
//
//	 4   id id lower upper
//	 8   id id lower upper atom atom residue residue
//	10   id id number number lower upper atom atom residue residue
func readMDJeep(r io.Reader, name string) (*Distances, error) {
	t, err := table.ReadWords(r, name)
	if err != nil {
		return nil, err
	}
	s, width := source{Table: t}, t.Width(0)
	if width != 4 && width != 8 && width != 10 {
		return nil, s.Fault(t.Line(0), 0, fmt.Sprintf("this row has %d columns, and an MD-jeep list has 4, 8 or 10, starting with two ids", width))
	}
	j := jeepReader{source: s, lower: map[int]int{4: 2, 8: 2, 10: 4}[width]}
	d := &Distances{Labelled: true, Molecular: true, Layout: fmt.Sprintf("an MD-jeep list of %d columns", width)}
	for _, row := range t.All() {
		if len(row.Cells) != width {
			return nil, s.widthFault(row.Line, len(row.Cells), t.Line(0), width)
		}
		b, err := j.bound(row)
		if err != nil {
			return nil, err
		}
		d.Pairs, d.Bounds = append(d.Pairs, edm.Pair{I: b.I, J: b.J, Distance: math.NaN()}), append(d.Bounds, b)
	}
	d.IDs, d.Atoms = j.points.ids, j.atoms
	if width == 8 {
		numberResidues(d)
	}
	return d, nil
}

type jeepReader struct {
	source
	lower  int // the column of the lower bound
	points index
	atoms  []structure.Atom
}

func (j *jeepReader) bound(row table.Row) (edm.Bound, error) {
	var ends [2]int
	for end := range ends {
		if _, err := strconv.ParseUint(row.Cells[end], 10, 31); err != nil {
			return edm.Bound{}, j.Fault(row.Line, end+1, fmt.Sprintf("the id %s is not a whole number; an MD-jeep list has no header", table.Quote(row.Cells[end])))
		}
		ends[end] = j.points.of(row.Cells[end])
		if err := j.name(row, end, ends[end]); err != nil {
			return edm.Bound{}, err
		}
	}
	if ends[0] == ends[1] {
		return edm.Bound{}, j.Fault(row.Line, 0, "both ids are the same; correct one")
	}
	return j.interval(row, ends, [2]int{j.lower, j.lower + 1}, [2]float64{1, 1})
}

// name records the names of the atom at one end of a row.
func (j *jeepReader) name(row table.Row, end, point int) (err error) {
	if len(row.Cells) == 4 {
		return nil
	}
	a := structure.Atom{Name: row.Cells[j.lower+2+end], Residue: row.Cells[j.lower+4+end], Chain: "A"}
	a.Element = structure.ElementOf(a.Name)
	if len(row.Cells) == 10 {
		if a.Number, err = strconv.Atoi(row.Cells[2+end]); err != nil {
			return j.Fault(row.Line, 3+end, fmt.Sprintf("the residue number %s is not a whole number; correct it", table.Quote(row.Cells[2+end])))
		}
	}
	if point == len(j.atoms) {
		j.atoms = append(j.atoms, a)
	} else if j.atoms[point] != a {
		return j.Fault(row.Line, 0, fmt.Sprintf("id %s is %s here, but was %s before; give each atom its own id", row.Cells[end], table.Quote(a.ID()), table.Quote(j.atoms[point].ID())))
	}
	return nil
}

// numberResidues supplies the numbers that eight columns lack. In the order of the ids, a new residue
// starts where the residue's name changes or an atom's name repeats.
func numberResidues(d *Distances) {
	order := indices.UpTo(len(d.IDs))
	serial := func(v int) int { n, _ := strconv.Atoi(d.IDs[v]); return n } // bound has checked it
	slices.SortFunc(order, func(u, v int) int { return serial(u) - serial(v) })
	number, residue, names := 0, "", map[string]bool{}
	for _, v := range order {
		a := &d.Atoms[v]
		if a.Residue != residue || names[a.Name] {
			number, residue, names = number+1, a.Residue, map[string]bool{}
		}
		a.Number, names[a.Name] = number, true
	}
}
