package sparse

import "github.com/edmc-go/edmc/internal/linalg"

// Solve overwrites x with A⁻¹x. For several right-hand sides, x is a row-major matrix with a column
// for each.
func (c *Cholesky) Solve(x []float64) {
	n := len(c.order) * c.block
	if n == 0 {
		return
	}
	scratch := linalg.Borrow(2 * len(x))
	defer scratch.Release()
	s := solver{Cholesky: c, x: linalg.Shape(len(x)/n, n, scratch.Data), spare: scratch.Data[len(x):]}
	s.permute(x, true)
	for _, nd := range c.nodes {
		s.forward(nd)
	}
	for k := len(c.nodes) - 1; k >= 0; k-- {
		s.backward(c.nodes[k])
	}
	s.permute(x, false)
}

// A solver holds each right-hand side as a row, in elimination order.
type solver struct {
	*Cholesky
	x     linalg.Matrix
	spare []float64
}

func (s *solver) permute(x []float64, in bool) {
	sides := s.x.Rows
	for side := range sides {
		row := s.x.Row(side)
		for k, v := range s.order {
			for r := range s.block {
				if at := (v*s.block+r)*sides + side; in {
					row[k*s.block+r] = x[at]
				} else {
					x[at] = row[k*s.block+r]
				}
			}
		}
	}
}

// gather copies the entries of x that belong to the node's front.
func (s *solver) gather(nd *node) linalg.Matrix {
	local := linalg.Shape(s.x.Rows, nd.width()*s.block, s.spare)
	for side := range local.Rows {
		from, to := s.x.Row(side), local.Row(side)
		to = to[copy(to, from[nd.first*s.block:][:nd.own*s.block]):]
		for k, at := range nd.border {
			for r := range s.block {
				to[k*s.block+r] = from[int(at)*s.block+r]
			}
		}
	}
	return local
}

// scatter writes back the node's own entries, and those of the given start of its border.
func (s *solver) scatter(nd *node, local linalg.Matrix, border []int32) {
	for side := range local.Rows {
		from, to := local.Row(side), s.x.Row(side)
		from = from[copy(to[nd.first*s.block:][:nd.own*s.block], from):]
		for k, at := range border {
			for r := range s.block {
				to[int(at)*s.block+r] = from[k*s.block+r]
			}
		}
	}
}

func (s *solver) forward(nd *node) {
	u, local := s.rows[nd.id], s.gather(nd)
	for i := range u.Rows {
		row := u.Row(i)[i:]
		for side := range local.Rows {
			x := local.Row(side)[i:]
			x[0] /= row[0]
			linalg.Axpy(-x[0], row[1:], x[1:])
		}
	}
	s.scatter(nd, local, nd.border)
}

func (s *solver) backward(nd *node) {
	u, local := s.rows[nd.id], s.gather(nd)
	for i := u.Rows - 1; i >= 0; i-- {
		row := u.Row(i)[i:]
		for side := range local.Rows {
			x := local.Row(side)[i:]
			x[0] = (x[0] - linalg.Dot(row[1:], x[1:])) / row[0]
		}
	}
	s.scatter(nd, local, nil)
}
