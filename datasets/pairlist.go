package datasets

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/edm"
)

// A pairReader turns the rows of a pair list into measurements.
type pairReader struct {
	pairList
	// factors turn each role's values into the distances' unit.
	factors [roleCount]float64
	points  index
	d       Distances
	zeros   nearZeros
	blank   []int  // the lines without a distance
	lifted  string // what the layout says of the zeros
	// keepTime is called for each pair, if there is a time column.
	keepTime func(row table.Row) error
}

func readPairList(s source) (*Distances, error) {
	columns, err := findPairColumns(s)
	if err != nil {
		return nil, err
	}
	r, dates := &pairReader{pairList: columns}, newDateParser(dayFirst, time.UTC)
	r.keepTime = func(row table.Row) error { // these times only order the readings, so a bad one is no error
		if seconds, ok := r.seconds(row.Cells[r.column[timeColumn]], dates); ok {
			r.d.Times = append(r.d.Times, seconds)
		} else {
			r.column[timeColumn], r.d.Times = -1, nil
		}
		return nil
	}
	if err := r.read(r.add); err != nil {
		return nil, err
	}
	r.report("a pair list", nil)
	return new(r.d), r.checkIDs() // a copy lets the reader and its table go
}

// read gives each row to add.
func (r *pairReader) read(add func(row table.Row) error) (err error) {
	r.d.Labelled, r.d.Weighted, r.d.Pairs = true, r.has(sigmaColumn) || r.has(weightColumn), make([]edm.Pair, 0, r.Len())
	for _, role := range []int{distanceColumn, lowerColumn, upperColumn, sigmaColumn, heightAColumn, heightBColumn} {
		if !r.has(role) {
			continue
		}
		if !r.has(distanceColumn) && r.d.Unit == "" || role == distanceColumn {
			r.d.Unit = r.units[r.column[role]]
		}
		if r.factors[role], err = r.factor(r.column[role], r.d.Unit); err != nil {
			return err
		}
	}
	for _, row := range r.All() {
		if r.repeats(row) {
			continue
		}
		if err := r.fit(&row); err != nil {
			return err
		}
		if err := add(row); err != nil {
			return err
		}
	}
	if r.lifted, err = r.zeros.judge(); err != nil {
		return err
	}
	r.d.IDs = r.points.ids
	for k, id := range r.d.IDs { // or they would keep the file's whole text in memory
		r.d.IDs[k] = strings.Clone(id)
	}
	if r.has(weightColumn) && isMask(r.d.Pairs) {
		r.d.Weighted, r.naming = false, r.naming+" whose weights only mark the rows to use"
	}
	return nil
}

// isMask reports whether the weights only leave pairs out or fix them, and so say nothing of the noise.
func isMask(pairs []edm.Pair) bool {
	return !slices.ContainsFunc(pairs, func(p edm.Pair) bool { return p.Weight != 0 && p.Weight != 1 && !p.Fixed() })
}

// report takes the columns that were used without having a role.
func (r *pairReader) report(layout string, used []int) {
	taken, unused := r.describeColumns(used)
	r.d.Layout, r.d.Warnings = r.describe(layout+taken, r.titles)+r.lifted, warnOfNotes(r.below)
	if len(unused) > 0 {
		r.d.Warnings = append(r.d.Warnings, fmt.Sprintf("%s: these columns were not used: %s.", r.File, strings.Join(unused, ", ")))
	}
	for _, role := range []int{sigmaColumn, lowerColumn, upperColumn, heightAColumn, heightBColumn} {
		if r.has(role) && r.d.Unit == "" && r.units[r.column[role]] != "" {
			r.d.Warnings = append(r.d.Warnings, fmt.Sprintf("%s: the %s has the unit %s, and the distance none, so both were taken to be in it.", r.File, roleNames[role], table.Quote(string(r.units[r.column[role]]))))
		}
	}
	if r.names == nil && r.Width(0) == 3 && r.countsOverFloats(2) {
		r.d.Warnings = append(r.d.Warnings, fmt.Sprintf("%s: line %d, 0,1,2, was taken as a pair. If it is pandas' header, replace it with a,b,distance.", r.File, r.first.Line))
	}
	if len(r.blank) > 0 {
		r.d.Warnings = append(r.d.Warnings, fmt.Sprintf("%s: rows without a distance were left out (%d, the first on line %d).", r.File, len(r.blank), r.blank[0]))
	}
}

// checkIDs refuses three columns of numbers that look more like coordinates than like pairs.
func (r *pairReader) checkIDs() error {
	if ids := r.d.IDs; r.names == nil && r.Columns == "" && r.Format == Auto && 4*len(ids) > 7*len(r.d.Pairs) && len(ids) > 4 {
		if last := ids[len(ids)-1]; !r.isText(last) && !r.isWhole(last) {
			return r.Fault(r.first.Line, 0, "hardly any id comes twice, so these look like coordinates, which need no solving; if they are pairs, pass --format pairs")
		}
	}
	return nil
}

// end numbers the point in a column. A log without such a column has one tag.
func (r *pairReader) end(row table.Row, column int) (int, error) {
	if column < 0 {
		return r.points.of(loneTag), nil
	}
	id, err := r.id(row, column)
	if err != nil {
		return 0, err
	}
	if v := r.points.of(id); v < table.MostPoints {
		return v, nil
	}
	return 0, r.Fault(row.Line, column+1, fmt.Sprintf("there are over %d points; split the network", table.MostPoints))
}

func (r *pairReader) add(row table.Row) (err error) {
	var ends [2]int
	for k := range ends {
		if ends[k], err = r.end(row, r.column[k]); err != nil {
			return err
		}
	}
	return r.measure(row, ends)
}

// measure reads what a row says of two points.
func (r *pairReader) measure(row table.Row, ends [2]int) error {
	bound, err := r.interval(row, ends, [2]int(r.column[lowerColumn:]), [2]float64(r.factors[lowerColumn:]))
	pair := edm.Pair{I: ends[0], J: ends[1], Distance: math.NaN()}
	if err == nil && r.has(distanceColumn) {
		pair.Distance, err = r.distance(row, r.column[distanceColumn])
		pair.Distance = r.zeros.lift(pair.Distance, func(problem string) error { return r.Fault(row.Line, r.column[distanceColumn]+1, problem) })
		pair.Distance *= r.factors[distanceColumn] // a wide log's columns may differ in unit
	}
	switch measured := !math.IsNaN(pair.Distance); {
	case err != nil:
		return err
	case ends[0] == ends[1]: // the diagonal of a matrix written as a list
		fault := func() error {
			return r.Fault(row.Line, 0, fmt.Sprintf("%s is at a distance above 0 from itself; correct one of the ids or, if larger means closer, turn these similarities into distances", table.Quote(r.points.ids[ends[0]])))
		}
		if bound.Lower > 0 {
			return fault()
		}
		r.zeros.expectZero(pair.Distance, fault)
		return nil
	case measured:
		pair.Weight, err = r.weight(row)
	case !bound.Binds():
		r.blank = append(r.blank, row.Line)
		return nil
	}
	if r.d.Pairs = append(r.d.Pairs, pair); r.has(lowerColumn) || r.has(upperColumn) {
		r.d.Bounds = append(r.d.Bounds, bound)
	}
	if err == nil && (r.has(heightAColumn) || r.has(heightBColumn)) {
		err = r.keepHeights(row)
	}
	if err == nil && r.has(timeColumn) {
		err = r.keepTime(row)
	}
	return err
}

func (r *pairReader) keepHeights(row table.Row) error {
	var heights [2]float64
	for k, role := range []int{heightAColumn, heightBColumn} {
		if !r.has(role) {
			continue
		}
		if value, err := r.number(row, r.column[role], "height"); err != nil {
			return err
		} else if !math.IsNaN(value) {
			heights[k] = value * r.factors[role]
		}
	}
	r.d.Heights = append(r.d.Heights, heights)
	return nil
}

func (r *pairReader) weight(row table.Row) (float64, error) {
	for _, role := range []int{sigmaColumn, weightColumn} {
		if !r.has(role) {
			continue
		}
		value, err := r.magnitude(row, r.column[role], roleNames[role])
		switch sigma := value * r.factors[sigmaColumn]; {
		case err != nil:
			return 0, err
		case math.IsNaN(value):
			return 0, r.Fault(row.Line, r.column[role]+1, fmt.Sprintf("the %s is missing; give one for every distance, or remove the column", roleNames[role]))
		case role == weightColumn:
			return value, nil
		case sigma < 1/largest:
			return math.Inf(1), nil
		default:
			return 1 / (sigma * sigma), nil
		}
	}
	return 1, nil
}
