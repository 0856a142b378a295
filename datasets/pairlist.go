package datasets

import (
	"fmt"
	"math"
	"slices"
	"strings"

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
	time    int   // the column, or −1 if there is none or one of its cells is no time
	blank   []int // the lines without a distance
}

func readPairList(s source) (*Distances, error) {
	columns, err := findPairColumns(s)
	if err != nil {
		return nil, err
	}
	r := &pairReader{pairList: columns, time: slices.IndexFunc(columns.names, isTimeName)}
	r.d = Distances{Labelled: true, Weighted: r.has(sigmaColumn) || r.has(weightColumn), Pairs: make([]edm.Pair, 0, r.Len())}
	for _, role := range []int{distanceColumn, lowerColumn, upperColumn, sigmaColumn} {
		if !r.has(role) {
			continue
		}
		if !r.has(distanceColumn) && r.d.Unit == "" || role == distanceColumn {
			r.d.Unit = r.units[r.column[role]]
		}
		if r.factors[role], err = r.factor(r.column[role], r.d.Unit); err != nil {
			return nil, err
		}
	}
	for _, row := range r.All() {
		if err := r.add(row); err != nil {
			return nil, err
		}
	}
	r.d.IDs = r.points.ids
	if r.has(weightColumn) && isMask(r.d.Pairs) {
		r.d.Weighted, r.naming = false, r.naming+" whose weights only mark the rows to use"
	}
	r.report()
	return &r.d, r.checkIDs()
}

// isMask reports whether the weights only leave pairs out or fix them, and so say nothing of the noise.
func isMask(pairs []edm.Pair) bool {
	return !slices.ContainsFunc(pairs, func(p edm.Pair) bool { return p.Weight != 0 && p.Weight != 1 && !p.Fixed() })
}

func (r *pairReader) report() {
	taken, unused := r.describeColumns()
	r.d.Layout, r.d.Warnings = r.describe("a pair list"+taken, r.titles), warnOfNotes(r.below)
	if len(unused) > 0 {
		r.d.Warnings = append(r.d.Warnings, fmt.Sprintf("%s: these columns were not used: %s.", r.File, strings.Join(unused, ", ")))
	}
	for _, role := range []int{sigmaColumn, lowerColumn, upperColumn} {
		if r.has(role) && r.d.Unit == "" && r.units[r.column[role]] != "" {
			r.d.Warnings = append(r.d.Warnings, fmt.Sprintf("%s: the %s has the unit %s, and the distance none, so both were taken to be in it.", r.File, roleNames[role], table.Quote(string(r.units[r.column[role]]))))
		}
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

func (r *pairReader) ends(row table.Row) (ends [2]int, err error) {
	for k, column := range r.column[:2] {
		id, err := r.id(row, column)
		if err != nil {
			return ends, err
		}
		if ends[k] = r.points.of(id); ends[k] == table.MostPoints {
			return ends, r.Fault(row.Line, column+1, fmt.Sprintf("there are over %d points; split the network", table.MostPoints))
		}
	}
	return ends, nil
}

func (r *pairReader) add(row table.Row) error {
	if r.repeats(row) {
		return nil
	}
	if err := r.fit(&row); err != nil {
		return err
	}
	ends, err := r.ends(row)
	if err != nil {
		return err
	}
	bound, err := r.interval(row, ends, [2]int(r.column[lowerColumn:]), [2]float64(r.factors[lowerColumn:]))
	pair := edm.Pair{I: ends[0], J: ends[1], Distance: math.NaN()}
	if err == nil && r.has(distanceColumn) {
		pair.Distance, err = r.magnitude(row, r.column[distanceColumn], distance)
	}
	switch measured := !math.IsNaN(pair.Distance); {
	case err != nil:
		return err
	case ends[0] == ends[1] && (pair.Distance > 0 || bound.Lower > 0):
		return r.Fault(row.Line, 0, fmt.Sprintf("%s is at a distance above 0 from itself; correct one of the ids or, if larger means closer, turn these similarities into distances", table.Quote(r.points.ids[ends[0]])))
	case ends[0] == ends[1]: // the diagonal of a matrix written as a list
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
	if r.time >= 0 {
		if seconds, ok := r.seconds(row.Cells[r.time]); ok {
			r.d.Times = append(r.d.Times, seconds)
		} else {
			r.time, r.d.Times = -1, nil
		}
	}
	return err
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
