package datasets

import (
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/internal/text"
)

// Points are named positions.
type Points struct {
	IDs []string
	// Positions has a row for each id.
	Positions *mat.Dense
	// Unit is that of the positions, if the header gives one.
	Unit Unit
	// Layout says in a few words how the file was read.
	Layout   string
	Warnings []string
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

// ReadPoints reads a table with the columns id,x[,y[,z]] or id,x1,x2,…. Other columns, and rows
// without coordinates, are passed over. Without ids, the points are 1 to n. Unless dim is 0, the
// points must have that dimension. The name is for messages.
func ReadPoints(r io.Reader, name string, dim int, options Options) (*Points, error) {
	s, err := open(r, name, options)
	if err != nil {
		return nil, err
	}
	l, err := findPointColumns(s, dim)
	if err != nil {
		return nil, err
	}
	if dim != 0 && dim != len(l.axes) {
		return nil, s.Fault(l.first.Line, 0, fmt.Sprintf("these points have %d coordinates, but the dimension is %d; add or remove a column, or pass --dim %d", len(l.axes), dim, len(l.axes)))
	}
	p := &Points{Unit: l.units[l.axes[0]]}
	factors := make([]float64, len(l.axes))
	for k, column := range l.axes {
		if factors[k], err = l.factor(column, p.Unit); err != nil {
			return nil, err
		}
	}
	var points index
	var coordinates []float64
	for k, row := range l.All() {
		if l.repeats(row) {
			continue
		}
		position, err := l.position(&row)
		if err != nil {
			return nil, err
		}
		if position == nil {
			continue
		}
		label := fmt.Sprint(k + 1)
		if l.id >= 0 {
			if label, err = l.source.id(row, l.id); err != nil {
				return nil, err
			}
		}
		if !points.add(label) {
			return nil, l.Fault(row.Line, l.id+1, fmt.Sprintf("%s has a position already; keep one", table.Quote(label)))
		}
		floats.Mul(position, factors)
		coordinates = append(coordinates, position...)
	}
	if len(points.ids) == 0 {
		return nil, s.Fault(0, 0, "there is no point under the header; add a row such as p1,0,0")
	}
	p.IDs, p.Positions = points.ids, mat.NewDense(len(points.ids), len(l.axes), coordinates)
	p.Layout, p.Warnings = l.describe(text.Count(len(p.IDs), "point")+l.naming, l.titles), warnOfNotes(l.below)
	return p, nil
}

// A pointList is a list with its columns found. Its id is −1 if it has none.
type pointList struct {
	*list
	id   int
	axes []int
}

var (
	idNames   = [][]string{{"id"}, {"name", "label", "point", "pointid", "pointname", "node", "nodeid", "station", "anchor", "anchorid", "sensor", "atom", "city"}, {"no", "nr", "number", "pt", "index", ""}}
	axisNames = [][]string{{"x", "y", "z"}, {"easting", "northing", "height"}, {"easting", "northing", "elevation"}, {"east", "north", "up"}, {"e", "n", "h"}, {"posx", "posy", "posz"}, {"xcoord", "ycoord", "zcoord"}}
)

// findAxes returns the longest run of axes that the names have, in the first family that they use.
func findAxes(names []string) (axes []int, gap bool) {
	for _, family := range append([][]string{AxisNames(max(4, len(names)))}, axisNames...) {
		var found []int
		for _, name := range family {
			if k := slices.Index(names, name); k >= 0 {
				found = append(found, k)
				gap = gap || family[len(found)-1] != name
			}
		}
		if len(axes) > 0 && len(found) > 0 && found[0] != axes[0] {
			break
		} else if len(found) > len(axes) {
			axes = found
		}
	}
	return axes, gap
}

func findPointColumns(s source, dim int) (pointList, error) {
	const expected = "the first row must name the columns: id,x,y or id,x,y,z"
	l, err := findList(s, func(names []string) []int {
		axes, _ := findAxes(names)
		if len(axes) == 1 && names[axes[0]] != "x" && names[axes[0]] != "x1" { // such as a point named N
			return nil
		}
		return axes
	})
	if err != nil {
		return pointList{}, err
	}
	if l.names == nil {
		return takePointColumnsByPosition(l, dim)
	}
	p := pointList{list: l, id: -1}
	var gap bool
	if p.axes, gap = findAxes(l.names); gap {
		return p, s.Fault(l.first.Line, 0, expected)
	}
	for _, k := range p.axes {
		if err := l.checkUnique(k); err != nil {
			return p, err
		}
	}
	if p.id, err = l.find("id", idNames, "name the right one id"); p.id < 0 && len(l.names) == len(p.axes)+1 {
		p.id = l.others(p.axes...)[0]
	}
	if err == nil && p.id < 0 && len(l.names) > len(p.axes) {
		err = s.Fault(l.first.Line, 0, "no column is named id; "+expected)
	}
	return p, err
}

// takePointColumnsByPosition takes a first column for ids if it has text, or if the dimension leaves it over.
func takePointColumnsByPosition(l *list, dim int) (pointList, error) {
	p, width, named, whole := pointList{list: l}, len(l.first.Cells), false, true
	if l.Len() == 0 || l.mostlyText(l.first.Cells[min(1, width-1):]) {
		return p, l.Fault(l.first.Line, 0, "the first row must name the columns: id,x,y or id,x,y,z. Latitudes and longitudes must be projected first")
	}
	for _, row := range l.All() {
		named, whole = named || l.isText(row.Cells[0]), whole && l.isWhole(row.Cells[0])
	}
	switch {
	case named || whole && width == dim+1 && dim > 0:
		p.naming = " without a header, whose first column has the ids"
	case !whole || dim > 0 || width < 3:
		p.id, p.naming = -1, " without a header, numbered from 1"
	default:
		return p, l.Fault(l.first.Line, 0, "the first column could be ids or coordinates; pass --dim, or add a header such as id,x,y")
	}
	for k := p.id + 1; k < width; k++ {
		p.axes = append(p.axes, k)
	}
	if len(p.axes) == 0 {
		return p, l.Fault(l.first.Line, 0, "there are no coordinates; give each row an id, and then x and y")
	}
	return p, nil
}

// position returns nil for a row without coordinates.
func (l pointList) position(row *table.Row) ([]float64, error) {
	if err := l.fit(row); err != nil {
		return nil, err
	}
	position := make([]float64, len(l.axes))
	for k, column := range l.axes {
		var err error
		if position[k], err = l.number(*row, column, "coordinate"); err != nil {
			return nil, err
		}
	}
	missing := slices.IndexFunc(position, math.IsNaN)
	if missing < 0 {
		return position, nil
	}
	if slices.ContainsFunc(position, func(v float64) bool { return !math.IsNaN(v) }) {
		return nil, l.Fault(row.Line, l.axes[missing]+1, fmt.Sprintf("a coordinate is missing; give all %d", len(l.axes)))
	}
	return nil, nil
}

// AtomPoints returns the positions of one or more atoms. The ids are those of [structure.Atom.ID],
// unless an atom has no names or shares them with another; then they are 1 to n.
func AtomPoints(atoms []structure.Atom) *Points {
	points := &Points{Positions: &mat.Dense{}}
	if len(atoms) > 0 {
		points.Positions = mat.NewDense(len(atoms), 3, nil)
	}
	for v, a := range atoms {
		points.IDs = append(points.IDs, a.ID())
		points.Positions.SetRow(v, a.Position[:])
	}
	if !distinct(points.IDs) || slices.ContainsFunc(atoms, func(a structure.Atom) bool { return a.Name == "" }) {
		points.IDs = counted(len(atoms))
	}
	return points
}
