package sparse

import (
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// Solve overwrites x with A⁻¹x. For several right-hand sides, x is a row-major matrix with a column
// for each.
func (c *Cholesky) Solve(x []float64) {
	n := len(c.order) * c.block
	if n == 0 {
		return
	}
	scratch := linalg.Borrow(c.widths * len(x) / len(c.order))
	defer scratch.Release()
	s := &solver{Cholesky: c, x: x, sides: len(x) / n, store: scratch.Data}
	s.forward(c.root)
	s.backward(c.root)
}

// A solver gives each front a copy of its share of x, so that subtrees can run side by side.
type solver struct {
	*Cholesky
	x, store []float64
	sides    int
}

// local has a row for each right-hand side.
func (s *solver) local(nd *node) linalg.Matrix {
	return linalg.Shape(s.sides, nd.width()*s.block, s.store[nd.offset*s.block*s.sides:])
}

func (s *solver) eachChild(nd *node, visit func(*node)) {
	const threadedEntries = 100_000
	if nd.stored*float64(s.block*s.block*s.sides) >= threadedEntries {
		parallel.For(len(nd.children), func(k int) { visit(nd.children[k]) })
		return
	}
	for _, child := range nd.children {
		visit(child)
	}
}

func (s *solver) forward(nd *node) {
	s.eachChild(nd, s.forward)
	u, local, block := s.rows[nd.id], s.local(nd), s.block
	for side := range s.sides {
		to := local.Row(side)
		clear(to[u.Rows:])
		for k, v := range s.order[nd.first:][:nd.own] {
			for r := range block {
				to[k*block+r] = s.x[(v*block+r)*s.sides+side]
			}
		}
		for _, child := range nd.children {
			from := s.local(child).Row(side)[child.own*block:]
			for k, at := range child.inParent {
				for r := range block {
					to[int(at)*block+r] += from[k*block+r]
				}
			}
		}
	}
	linalg.SubstituteForward(u, local)
}

// backward finds the border of its local values already solved.
func (s *solver) backward(nd *node) {
	u, local, block := s.rows[nd.id], s.local(nd), s.block
	linalg.SubstituteBack(u, local)
	for side := range s.sides {
		from := local.Row(side)
		for k, v := range s.order[nd.first:][:nd.own] {
			for r := range block {
				s.x[(v*block+r)*s.sides+side] = from[k*block+r]
			}
		}
		for _, child := range nd.children {
			to := s.local(child).Row(side)[child.own*block:]
			for k, at := range child.inParent {
				for r := range block {
					to[k*block+r] = from[int(at)*block+r]
				}
			}
		}
	}
	s.eachChild(nd, s.backward)
}
