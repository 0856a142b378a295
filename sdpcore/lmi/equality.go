package lmi

import (
	"cmp"
	"math"
	"slices"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// An equation says that Σ Value·Y[Variable] over its entries is its constant.
type equation struct {
	entries  sdpcore.Sparse
	constant float64
}

// equations has one for each cell of f = 0, but for those that say nothing or repeat their mirror image.
func (f affine) equations() (list []equation) {
	rows, cols := f.constant.Rows, f.constant.Cols
	cells := make([]equation, rows*cols)
	// In the corner of a larger matrix, taking the symmetric part only halves each cell.
	for e := range f.placed(rows+cols, rows+cols, 0, rows).block().Entries() {
		if i, j := min(e.Row, e.Col), max(e.Row, e.Col)-rows; i < rows && j >= 0 {
			cells[i*cols+j].entries = append(cells[i*cols+j].entries, sdpcore.Entry{Variable: e.Variable, Value: 2 * e.Value})
		}
	}
	for k := range cells {
		c, i, j := &cells[k], k/cols, k%cols
		c.entries, c.constant = summed(c.entries), f.constant.Data[k]
		repeats := rows == cols && j < i && cells[j*cols+i].constant == c.constant && slices.Equal(cells[j*cols+i].entries, c.entries)
		if !repeats && (len(c.entries) > 0 || c.constant != 0) {
			list = append(list, *c)
		}
	}
	return list
}

// summed has one entry for each variable that counts.
func summed(entries sdpcore.Sparse) (sums sdpcore.Sparse) {
	slices.SortStableFunc(entries, func(a, b sdpcore.Entry) int { return cmp.Compare(a.Variable, b.Variable) })
	for _, e := range entries {
		if last := len(sums) - 1; last >= 0 && sums[last].Variable == e.Variable {
			sums[last].Value += e.Value
		} else {
			sums = append(sums, e)
		}
	}
	return slices.DeleteFunc(sums, func(e sdpcore.Entry) bool { return e.Value == 0 })
}

// equalityBlock has two opposite inequalities for each equation. Unlike an elimination, that keeps the
// other blocks in their matrix variables.
func equalityBlock(list []equation) sdpcore.Block {
	c, a := linalg.New(2*len(list), 1), sdpcore.Sparse{}
	for k, e := range list {
		c.Data[2*k], c.Data[2*k+1] = e.constant, -e.constant
		for _, entry := range e.entries {
			a = append(a, sdpcore.Entry{Variable: entry.Variable, Row: 2 * k, Value: entry.Value}, sdpcore.Entry{Variable: entry.Variable, Row: 2*k + 1, Value: -entry.Value})
		}
	}
	return sdpcore.Block{Cone: sdpcore.Nonnegative, Size: c.Rows, C: c.Dense(), A: a}
}

// meetEqualities removes what the tolerance has left of the equations' misses, by Kaczmarz's projections.
// They weigh each entry by its size, so that none changes by more than a small share of itself.
func (p *Program) meetEqualities(y []float64) {
	const sweeps = 20
	for range sweeps {
		for _, e := range p.equations {
			miss, squares := e.constant, 0.0
			for _, entry := range e.entries {
				term := entry.Value * y[entry.Variable]
				miss, squares = miss-term, squares+term*term
			}
			for _, entry := range e.entries {
				if v := y[entry.Variable]; len(e.entries) == 1 {
					y[entry.Variable] = e.constant / entry.Value
				} else if change := miss / squares * entry.Value * v * v; !math.IsNaN(change) && !math.IsInf(change, 0) {
					y[entry.Variable] += change
				}
			}
		}
	}
}
