package sdpcore

import (
	"cmp"
	"math"
	"slices"
)

// A scaling has a factor for each variable, and one for each row of each block. An entry of A, times
// those of its variable, its row and its column, is at most 1.
type scaling struct {
	variables    []float64
	rows         [][]float64
	sizeB, sizeC float64 // the largest entries, once scaled
}

func uniformScaling(p Problem, value float64) scaling {
	s := scaling{variables: slices.Repeat([]float64{value}, len(p.B))}
	for _, b := range p.Blocks {
		s.rows = append(s.rows, slices.Repeat([]float64{value}, b.Size))
	}
	return s
}

// equilibrate is Ruiz's (2001) iteration, on the variables and the rows in turn.
func equilibrate(p Problem) scaling {
	const passes = 5
	s := uniformScaling(p, 1)
	for pass := range passes {
		most := s.largestEntries(p)
		if pass%2 == 0 {
			for k, v := range most.variables {
				s.variables[k] /= cmp.Or(v, 1)
			}
			continue
		}
		for k, rows := range most.rows {
			for i, v := range rows {
				s.rows[k][i] /= math.Sqrt(cmp.Or(v, 1))
			}
		}
	}
	for k, v := range p.B {
		s.sizeB = max(s.sizeB, math.Abs(v)*s.variables[k])
	}
	for k, b := range p.Blocks {
		b.eachCost(func(i, j int, v float64) {
			i, j = rowsOf(b, i, j)
			s.sizeC = max(s.sizeC, math.Abs(v)*s.rows[k][i]*s.rows[k][j])
		})
	}
	return s
}

// largestEntries returns the largest scaled entry that each factor touches.
func (s scaling) largestEntries(p Problem) scaling {
	most := uniformScaling(p, 0)
	for k, b := range p.Blocks {
		rows, mostOfRow := s.rows[k], most.rows[k]
		for e := range b.Entries() {
			i, j := rowsOf(b, e.Row, e.Col)
			v := math.Abs(e.Value) * s.variables[e.Variable] * rows[i] * rows[j]
			most.variables[e.Variable] = max(most.variables[e.Variable], v)
			mostOfRow[i], mostOfRow[j] = max(mostOfRow[i], v), max(mostOfRow[j], v)
		}
	}
	return most
}

// rowsOf returns the rows whose factors scale a cell. A second-order cone allows only one factor.
func rowsOf(b Block, i, j int) (int, int) {
	switch b.Cone {
	case Nonnegative:
		return i, i
	case SecondOrder:
		return 0, 0
	default:
		return i, j
	}
}
