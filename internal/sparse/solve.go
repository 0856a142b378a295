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
	if sides := len(x) / n; sides >= manySides {
		c.solveMany(linalg.Shape(n, sides, x))
		return
	}
	scratch := linalg.Borrow(c.widths * len(x) / len(c.order))
	defer scratch.Release()
	s := &solver{Cholesky: c, x: x, sides: len(x) / n, fronts: scratch.Data}
	s.forward(c.root)
	s.backward(c.root)
}

// A solver gives each front a copy of its share of x, so that subtrees can run side by side.
type solver struct {
	*Cholesky
	x, fronts []float64
	sides     int
}

// local has a row for each right-hand side.
func (s *solver) local(nd *node) linalg.Matrix {
	return linalg.Shape(s.sides, nd.width()*s.block, s.fronts[nd.offset*s.block*s.sides:])
}

func (c *Cholesky) eachChild(nd *node, sides int, visit func(*node)) {
	const threadedEntries = 100_000
	if nd.stored*float64(c.block*c.block*sides) >= threadedEntries {
		parallel.For(len(nd.children), func(k int) { visit(nd.children[k]) })
		return
	}
	for _, child := range nd.children {
		visit(child)
	}
}

func (s *solver) forward(nd *node) {
	s.eachChild(nd, s.sides, s.forward)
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
	s.eachChild(nd, s.sides, s.backward)
}

// Inverse returns the blocks of A⁻¹ on the vertices and the edges. It is selected inversion (Takahashi,
// Fagan and Chin, 1973): the inverse is formed only on each front, from the root down, at about twice
// the cost of the factorisation.
func (c *Cholesky) Inverse() Matrix {
	edges := 0
	for _, nd := range c.nodes {
		edges += len(nd.entries)
	}
	blocks := Matrix{make([]float64, len(c.order)*c.block*c.block), make([]float64, edges*c.block*c.block)}
	c.invert(c.root, linalg.Borrow(0), blocks)
	return blocks
}

// invert takes the inverse on the node's border, and releases it. With T = U₁₁⁻¹U₁₂, that on this front is
// Z₁₂ = −T·Z₂₂ and Z₁₁ = U₁₁⁻¹U₁₁⁻ᵀ − Z₁₂·Tᵀ.
func (c *Cholesky) invert(nd *node, known *linalg.Buffer, blocks Matrix) {
	u, block := c.rows[nd.id], c.block
	own, border := u.Rows, u.Cols-u.Rows
	front, scratch := c.borrow(own*u.Cols), c.borrow(own*u.Cols)
	z, solved := linalg.Shape(own, u.Cols, front.Data), linalg.Shape(own, u.Cols, scratch.Data)
	z11, z12, z22 := z.View(0, 0, own, own), z.View(0, own, own, border), linalg.Shape(border, border, known.Data)
	inverse, t := solved.View(0, 0, own, own), solved.View(0, own, own, border)
	solved.Copy(u)
	inverse.SetIdentity()
	linalg.SolveTriangular(linalg.Plain, u.View(0, 0, own, own), solved)
	linalg.Gemm(linalg.Plain, linalg.Plain, -1, t, z22, 0, z12)
	linalg.Syrk(linalg.Plain, 1, inverse, 0, z11)
	linalg.GemmUpper(linalg.Plain, linalg.Transposed, -1, z12, t, 1, z11)
	scratch.Release()
	z11.MirrorUpper()
	for k, v := range c.order[nd.first:][:nd.own] {
		linalg.Shape(block, block, blocks.Vertices[v*block*block:]).Copy(z11.View(k*block, k*block, block, block))
	}
	for _, e := range nd.entries {
		to, from := linalg.Shape(block, block, blocks.Edges[int(e.edge)*block*block:]), z.View(int(e.row)*block, int(e.col)*block, block, block)
		if e.transposed {
			to.Transpose(from)
		} else {
			to.Copy(from)
		}
	}
	borders := make([]*linalg.Buffer, len(nd.children))
	for k, child := range nd.children {
		borders[k] = c.gatherBorder(child.inParent, z, z22)
	}
	front.Release()
	known.Release()
	parallel.ForIf(c.worthThreads(nd), len(nd.children), func(k int) { c.invert(nd.children[k], borders[k], blocks) })
}

// gatherBorder returns the rows and columns of some vertices of a front, which is given as its top rows and the square under them.
func (c *Cholesky) gatherBorder(place []int32, top, bottom linalg.Matrix) *linalg.Buffer {
	block, size := c.block, len(place)*c.block
	gathered := c.borrow(size * size)
	square := linalg.Shape(size, size, gathered.Data)
	for i := range size {
		var from []float64
		shift, to := 0, square.Row(i)
		if row := int(place[i/block])*block + i%block; row < top.Rows {
			from = top.Row(row)
		} else {
			from, shift = bottom.Row(row-top.Rows), top.Rows
		}
		for k := i / block; k < len(place); k++ {
			for r := range block {
				to[k*block+r] = from[int(place[k])*block+r-shift]
			}
		}
	}
	square.MirrorUpper()
	return gathered
}
