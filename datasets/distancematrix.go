package datasets

import (
	"cmp"
	"fmt"
	"math"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/edm"
)

func readDistanceMatrix(s source) (*Distances, error) {
	m, err := readMatrix(s, distance)
	if err != nil {
		return nil, err
	}
	d := &Distances{IDs: m.IDs, Labelled: m.Labelled, Matrix: true}
	var z nearZeros
	for i := range m.IDs {
		row := m.Values.RawRowView(i)
		for j, v := range row {
			row[j] = z.lift(v, func(problem string) error { return m.Fault(i, j, problem) })
		}
	}
	lifted, err := z.judge()
	if err := cmp.Or(err, checkDiagonal(s, m, z.longest)); err != nil {
		return nil, err
	}
	d.Layout, d.Warnings = m.layout()
	d.Layout += lifted
	if i, j, found := findWorstAsymmetry(m, z.longest); found {
		d.BothTriangles = true
		d.Warnings = append(d.Warnings, fmt.Sprintf("%s: the two triangles differ, so both count as measurements. The worst is %s to %s: %g on line %d, and %g on line %d.",
			s.File, table.Quote(m.IDs[i]), table.Quote(m.IDs[j]), m.Values.At(i, j), m.frame.line(i), m.Values.At(j, i), m.frame.line(j)))
	}
	d.Pairs = listPairs(m, d.BothTriangles)
	return d, nil
}

func checkDiagonal(s source, m *Matrix, longest float64) error {
	for i := range m.IDs {
		if v := m.Values.At(i, i); v > rounding*longest {
			return s.Fault(m.frame.line(i), 0, fmt.Sprintf("the diagonal has %g, but a point's distance from itself is 0; "+
				"pass --convert similarity if these are similarities, give a triangle its diagonal or, if this is a list of pairs, pass --format pairs", v))
		}
	}
	return nil
}

func findWorstAsymmetry(m *Matrix, longest float64) (row, column int, found bool) {
	worst := 0.0
	for i := range m.IDs {
		for j, below := range m.Values.RawRowView(i)[:i] {
			above := m.Values.At(j, i)
			if gap := math.Abs(above - below); gap > worst && gap > rounding*max(above, below) && max(above, below) > nearZero*longest {
				row, column, worst = j, i, gap
			}
		}
	}
	return row, column, worst > 0
}

// listPairs lists the given cells by rows. Unless both are wanted, mirrored cells make one pair.
func listPairs(m *Matrix, both bool) []edm.Pair {
	given := 0
	for _, v := range m.Values.RawMatrix().Data {
		if !math.IsNaN(v) {
			given++
		}
	}
	pairs := make([]edm.Pair, 0, given/2)
	for i := range m.IDs {
		for j, v := range m.Values.RawRowView(i) {
			if i == j || math.IsNaN(v) {
				continue
			}
			if mirror := m.Values.At(j, i); !both && !math.IsNaN(mirror) {
				if j < i {
					continue
				}
				v = (v + mirror) / 2
			}
			pairs = append(pairs, edm.Pair{I: i, J: j, Distance: v, Weight: 1})
		}
	}
	return pairs
}

// readSparseMatrix reads Triples as pairs. An entry that only mirrors an earlier one is the same measurement.
func readSparseMatrix(s source) (*Distances, error) {
	if err := s.CheckHermitian(); err != nil {
		return nil, err
	}
	d := &Distances{IDs: counted(s.Order), Matrix: true, Layout: s.Describe("a sparse matrix") + ", whose absent entries are missing"}
	var z nearZeros
	unmatched := map[[2]int]float64{}
	for _, row := range s.All() {
		i, j := row.Ends()
		v, err := s.distance(row, 2)
		v = z.lift(v, func(problem string) error { return s.Fault(row.Line, 0, problem) })
		mirror, mirrored := unmatched[[2]int{j, i}]
		switch {
		case err != nil:
			return nil, err
		case i == j:
			z.expectZero(v, func() error {
				return s.Fault(row.Line, 0, fmt.Sprintf("the diagonal has %g, but a point's distance from itself is 0; turn similarities into distances", v))
			})
		case mirrored && math.Abs(v-mirror) <= rounding*v:
			delete(unmatched, [2]int{j, i})
		case !math.IsNaN(v):
			if mirrored && d.Warnings == nil {
				d.Warnings = []string{fmt.Sprintf("%s: the two triangles differ, first on line %d. Where they do, both count as measurements.", s.File, row.Line)}
			}
			unmatched[[2]int{i, j}], d.Pairs = v, append(d.Pairs, edm.Pair{I: i, J: j, Distance: v, Weight: 1})
		}
	}
	lifted, err := z.judge()
	d.Layout += lifted
	return d, err
}
