package datasets

import (
	"fmt"
	"io"
	"math"
	"slices"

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
	// Sigmas is nil, or has the error of each coordinate. NaN is unstated, and 0 is exact.
	Sigmas *mat.Dense
	// Geodetic says that Positions has latitude and longitude in degrees, and perhaps height. The
	// Sigmas are then east, north and up.
	Geodetic bool
	// Unit is that of the positions and sigmas, other than degrees, if the header gives one.
	Unit Unit
	// Lines has each point's line, if they come from a table.
	Lines []int
	// Blank has the ids of the rows without coordinates.
	Blank []string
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
	if err := l.checkDim(dim, len(l.axes)); err != nil {
		return nil, err
	}
	return l.read(l.distinctIDs())
}

func (l *pointList) checkDim(dim, have int) error {
	if dim != 0 && dim != have {
		return l.Fault(l.first.Line, 0, fmt.Sprintf("these points have %d coordinates, but the dimension is %d; add or remove a column, or pass --dim %d", have, dim, have))
	}
	return nil
}

// A namer returns the id of row k, which has coordinates.
type namer func(k int, row table.Row) (string, error)

// distinctIDs counts the rows if they have no ids, and refuses an id that comes again.
func (l *pointList) distinctIDs() namer {
	var points index
	return func(k int, row table.Row) (label string, err error) {
		if l.id < 0 {
			label = fmt.Sprint(k + 1)
		} else if label, err = l.source.id(row, l.id); err != nil {
			return "", err
		}
		if !points.add(label) {
			return "", l.Fault(row.Line, l.id+1, fmt.Sprintf("%s has a position already; keep one", table.Quote(label)))
		}
		return points.ids[len(points.ids)-1], nil
	}
}

// read takes the rows that have coordinates.
func (l *pointList) read(name namer) (*Points, error) {
	p := &Points{Geodetic: l.geodetic, Unit: l.unit()}
	factors, err := l.factors(p.Unit)
	if err != nil {
		return nil, err
	}
	var coordinates, sigmas []float64
	for k, row := range l.All() {
		if l.repeats(row) {
			continue
		}
		position, err := l.position(&row, factors)
		if err != nil {
			return nil, err
		}
		if position == nil {
			if l.id >= 0 && !table.Missing(row.Cells[l.id]) {
				p.Blank = append(p.Blank, row.Cells[l.id])
			}
			continue
		}
		id, err := name(k, row)
		if err == nil {
			sigmas, err = l.appendSigmas(sigmas, row, position, factors)
		}
		if err != nil {
			return nil, err
		}
		p.IDs, p.Lines, coordinates = append(p.IDs, id), append(p.Lines, row.Line), append(coordinates, position...)
	}
	if len(p.IDs) == 0 {
		return nil, l.Fault(0, 0, "there is no point under the header; add a row such as p1,0,0")
	}
	if p.Positions = mat.NewDense(len(p.IDs), len(l.axes), coordinates); sigmas != nil {
		p.Sigmas = mat.NewDense(len(p.IDs), len(l.axes), sigmas)
	}
	p.Layout, p.Warnings = l.describe(text.Count(len(p.IDs), "point")+l.naming, l.titles), append(warnOfNotes(l.below), l.doubts...)
	return p, nil
}

// lengths lists the columns of coordinates and sigmas that are not in degrees.
func (l *pointList) lengths() []int {
	columns := slices.DeleteFunc(slices.Concat(l.axes, l.sigmas), func(k int) bool { return k < 0 })
	if l.geodetic {
		return columns[2:]
	}
	return columns
}

// unit is that of the first axis. Beside degrees it is that of the height, or metres if only a sigma has one.
func (l *pointList) unit() Unit {
	switch {
	case !l.geodetic:
		return l.units[l.axes[0]]
	case len(l.axes) == 3 && l.units[l.axes[2]] != "":
		return l.units[l.axes[2]]
	case slices.ContainsFunc(l.lengths(), func(k int) bool { return l.units[k] != "" }):
		return "m"
	}
	return ""
}

// factors has, by column, what turns lengths into the unit.
func (l *pointList) factors(unit Unit) (factors []float64, err error) {
	factors = make([]float64, len(l.first.Cells))
	for _, column := range l.lengths() {
		if factors[column], err = l.factor(column, unit); err != nil {
			return nil, err
		}
	}
	return factors, nil
}

// A pointList is a list with its columns found. Its id is −1 if it has none.
type pointList struct {
	*list
	id   int
	axes []int
	// sigmas is nil, or has a column or −1 for each axis.
	sigmas []int
	// geodetic says that the first two axes are latitude and longitude, and partial that a coordinate may be blank.
	geodetic, partial bool
	doubts            []string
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

// axisColumns returns the columns whose names say that they have coordinates.
func axisColumns(names []string) []int {
	axes, _ := findAxes(names)
	if len(axes) == 1 && len(names) > 3 && !slices.ContainsFunc(names[1:3], table.Text) { // a row of numbers whose description is X
		return nil
	}
	if len(axes) == 1 && names[axes[0]] != "x" && names[axes[0]] != "x1" { // such as a point named N
		return nil
	}
	return axes
}

const pointsHeader = "the first row must name the columns: id,x,y or id,x,y,z"

func findPointColumns(s source, dim int) (pointList, error) {
	l, err := findList(s, axisColumns)
	if err != nil {
		return pointList{}, err
	}
	if l.names == nil {
		return takePointColumnsByPosition(l, dim, nil)
	}
	p := pointList{list: l}
	if err := p.takeAxes(); err != nil {
		return p, err
	}
	err = p.takeID()
	return p, err
}

func (l *pointList) takeAxes() error {
	var gap bool
	if l.axes, gap = findAxes(l.names); gap {
		return l.Fault(l.first.Line, 0, pointsHeader)
	}
	for _, k := range l.axes {
		if err := l.checkUnique(k); err != nil {
			return err
		}
	}
	return nil
}

// takeID finds the ids by their heading, or as the only column that is left.
func (l *pointList) takeID() (err error) {
	rest := l.others(slices.Concat(l.axes, l.sigmas)...)
	if l.id, err = l.find("id", idNames, "name the right one id"); l.id < 0 && len(rest) == 1 {
		l.id = rest[0]
	}
	if err == nil && l.id < 0 && len(rest) > 0 {
		err = l.Fault(l.first.Line, 0, "no column is named id; "+pointsHeader)
	}
	return err
}

// position returns nil for a row without coordinates.
func (l *pointList) position(row *table.Row, factors []float64) (position []float64, err error) {
	if err := l.fit(row); err != nil {
		return nil, err
	}
	position = make([]float64, 0, len(l.axes))
	if l.geodetic {
		if position, err = l.appendDegrees(position, *row); err != nil {
			return nil, err
		}
	}
	for _, column := range l.axes[len(position):] {
		value, err := l.number(*row, column, "coordinate")
		if err != nil {
			return nil, err
		}
		position = append(position, value*factors[column])
	}
	if !slices.ContainsFunc(position, isKnown) {
		return nil, nil
	}
	if l.partial {
		return position, nil
	}
	return position, l.checkWhole(row.Line, position)
}

func isKnown(v float64) bool { return !math.IsNaN(v) }

func (l *pointList) checkWhole(line int, position []float64) error {
	if missing := slices.IndexFunc(position, math.IsNaN); missing >= 0 {
		return l.Fault(line, l.axes[missing]+1, fmt.Sprintf("a coordinate is missing; give all %d", len(position)))
	}
	return nil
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
