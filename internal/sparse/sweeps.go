package sparse

import "github.com/edmc-go/edmc/internal/linalg"

// Sweeps are a factor's two substitutions, written out entry by entry. They leave out the zeros
// within the fronts, so for many right-hand sides they beat Solve where the fronts are small.
type Sweeps struct{ forward, backward []linalg.Term }

// Forward overwrites the panel with U⁻ᵀ times it.
func (s *Sweeps) Forward(panel linalg.Matrix) { linalg.SumTerms(panel, panel, s.forward) }

// Backward overwrites the panel with U⁻¹ times it.
func (s *Sweeps) Backward(panel linalg.Matrix) { linalg.SumTerms(panel, panel, s.backward) }

// Set takes them from a factor with blocks of one. The forward sweep goes by U's columns, and the
// backward one by its rows, from the last.
func (s *Sweeps) Set(c *Cholesky) {
	next := make([]int, len(c.order)+1) // where each column's next term goes
	c.eachEntry(func(_, col int, _ float64) { next[col+1]++ })
	for k := range c.order {
		next[k+1] += next[k]
	}
	left, pivots := next[len(c.order)], c.Pivots()
	s.forward, s.backward = append(s.forward[:0], make([]linalg.Term, left)...), append(s.backward[:0], make([]linalg.Term, left)...)
	c.eachEntry(func(row, col int, entry float64) {
		i, j := int32(c.order[row]), int32(c.order[col])
		if entry = -entry; row == col {
			entry = 1
		}
		left--
		s.forward[next[col]], s.backward[left] = linalg.Term{To: j, From: i, Value: entry / pivots[j]}, linalg.Term{To: i, From: j, Value: entry / pivots[i]}
		next[col]++
	})
}

// eachEntry visits the entries of U that are not 0, by rows, with their positions in the order.
func (c *Cholesky) eachEntry(visit func(row, col int, entry float64)) {
	for _, nd := range c.nodes {
		for r := range nd.own {
			for k, entry := range c.rows[nd.id].Row(r)[r:] {
				switch {
				case entry == 0:
				case r+k < nd.own:
					visit(nd.first+r, nd.first+r+k, entry)
				default:
					visit(nd.first+r, int(nd.border[r+k-nd.own]), entry)
				}
			}
		}
	}
}
