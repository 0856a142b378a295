package datasets

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/edm"
)

var pairColumns = []string{"a", "b", "distance", "sigma", "weight", "lower", "upper"}

func hasPairHeader(row table.Row) bool {
	return slices.ContainsFunc(row.Cells, func(cell string) bool { return slices.Contains(pairColumns[2:], strings.ToLower(cell)) })
}

// looksLikePairs reports whether the table has a pair list's header, or three columns that no
// matrix could have.
func (s source) looksLikePairs() bool {
	rows := s.records()
	if hasPairHeader(rows[0]) {
		return true
	}
	if slices.ContainsFunc(rows, func(r table.Row) bool { return len(r.Cells) != 3 }) {
		return false
	}
	const tallestMatrix = 4 // three rows under a header
	return len(rows) > tallestMatrix || slices.ContainsFunc(rows[min(1, len(rows)-1):], func(r table.Row) bool { return table.Text(r.Cells[0]) && table.Text(r.Cells[1]) })
}

// A pairReader turns the rows of a pair list into measurements.
type pairReader struct {
	source
	column map[string]int
	points index
	d      Distances
	blank  []int // the lines without a distance
}

func (s source) pairList() (*Distances, error) {
	rows := s.records()
	if err := s.checkWidths(rows); err != nil {
		return nil, err
	}
	r := &pairReader{source: s, d: Distances{Labelled: true}}
	rows, err := r.header(rows)
	if err != nil {
		return nil, err
	}
	r.d.Pairs = make([]edm.Pair, 0, len(rows))
	for _, row := range rows {
		if err := r.add(row); err != nil {
			return nil, err
		}
	}
	if len(r.blank) > 0 {
		r.d.Warnings = append(r.d.Warnings, fmt.Sprintf("%s: rows without a distance were left out (%d, the first on line %d).", s.File, len(r.blank), r.blank[0]))
	}
	r.d.IDs = r.points.ids
	return &r.d, nil
}

// header finds the columns, and returns the rows of data.
func (r *pairReader) header(rows []table.Row) ([]table.Row, error) {
	const expected = "the first row must name the columns a, b and distance, and may name sigma or weight, lower and upper"
	first := rows[0]
	if !hasPairHeader(first) {
		if len(first.Cells) != 3 || table.Text(first.Cells[2]) && !r.marksMissing(first.Cells[2]) {
			return nil, r.Fault(first.Line, 0, expected)
		}
		r.column, r.d.Layout = map[string]int{"a": 0, "b": 1, "distance": 2}, "a pair list without a header"
		return rows, nil
	}
	column, others, err := r.columns(first, pairColumns...)
	if err != nil {
		return nil, err
	}
	r.column, r.d.Layout = column, "a pair list"
	r.d.Weighted = r.has("sigma") || r.has("weight")
	switch {
	case !r.has("a") || !r.has("b") || !r.has("distance") && !r.bounded():
		return nil, r.Fault(first.Line, 0, expected)
	case r.has("sigma") && r.has("weight"):
		return nil, r.Fault(first.Line, 0, "there is both a sigma and a weight column; keep one, since weight is 1/sigma²")
	case r.d.Weighted && !r.has("distance"):
		return nil, r.Fault(first.Line, 0, "a sigma or weight belongs to a distance, and bounds take none; add a distance column, or remove that one")
	case len(others) > 0:
		r.d.Warnings = append(r.d.Warnings, fmt.Sprintf("%s: these columns were not used: %s.", r.File, strings.Join(others, ", ")))
	}
	return rows[1:], nil
}

func (r *pairReader) has(name string) bool {
	_, found := r.column[name]
	return found
}

func (r *pairReader) bounded() bool { return r.has("lower") || r.has("upper") }

// place is a column's number, or −1.
func (r *pairReader) place(name string) int {
	if !r.has(name) {
		return -1
	}
	return r.column[name]
}

func (r *pairReader) add(row table.Row) error {
	var ends [2]int
	for k, name := range []string{"a", "b"} {
		id, err := r.id(row, r.column[name])
		if err != nil {
			return err
		}
		ends[k] = r.points.of(id)
	}
	bound, err := r.interval(row, ends, r.place("lower"), r.place("upper"))
	pair := edm.Pair{I: ends[0], J: ends[1], Distance: math.NaN()}
	if err == nil && r.has("distance") {
		pair.Distance, err = r.magnitude(row, r.column["distance"], "distance")
	}
	switch measured := !math.IsNaN(pair.Distance); {
	case err != nil:
		return err
	case ends[0] == ends[1] && (pair.Distance > 0 || bound.Lower > 0):
		return r.Fault(row.Line, 0, fmt.Sprintf("%s is at a distance above 0 from itself; correct one of the ids", table.Quote(r.points.ids[ends[0]])))
	case ends[0] == ends[1]: // the diagonal of a matrix written as a list
		return nil
	case measured:
		pair.Weight, err = r.weight(row)
	case !bound.Binds():
		r.blank = append(r.blank, row.Line)
		return nil
	}
	if r.d.Pairs = append(r.d.Pairs, pair); r.bounded() {
		r.d.Bounds = append(r.d.Bounds, bound)
	}
	return err
}

func (r *pairReader) weight(row table.Row) (float64, error) {
	for _, name := range []string{"sigma", "weight"} {
		column, found := r.column[name]
		if !found {
			continue
		}
		value, err := r.magnitude(row, column, name)
		switch {
		case err != nil:
			return 0, err
		case math.IsNaN(value):
			return 0, r.Fault(row.Line, column+1, fmt.Sprintf("the %s is missing; give one for every distance, or remove the column", name))
		case name == "weight":
			return value, nil
		case value < 1/largest:
			return math.Inf(1), nil
		}
		return 1 / (value * value), nil
	}
	return 1, nil
}
