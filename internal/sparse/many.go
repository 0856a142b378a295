package sparse

import (
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// manySides is how many right-hand sides repay the packing of matrix products.
const manySides = 6

// solveMany is Solve by matrix products, on strips of columns whose fronts stay in the cache.
func (c *Cholesky) solveMany(x linalg.Matrix) {
	const strip = 96
	parallel.For((x.Cols+strip-1)/strip, func(k int) {
		s := &stripSolver{Cholesky: c, x: x.View(0, k*strip, x.Rows, min(strip, x.Cols-k*strip))}
		scratch := linalg.Borrow(c.widths * c.block * s.x.Cols)
		defer scratch.Release()
		s.fronts = scratch.Data
		s.forward(c.root)
		s.backward(c.root)
	})
}

// A stripSolver is a solver whose fronts have a column for each right-hand side.
type stripSolver struct {
	*Cholesky
	x      linalg.Matrix
	fronts []float64
}

// local returns a front's values, and its parts: those of its own vertices and of its border.
func (s *stripSolver) local(nd *node) (whole, own, border linalg.Matrix) {
	rows, sides := nd.own*s.block, s.x.Cols
	whole = linalg.Shape(nd.width()*s.block, sides, s.fronts[nd.offset*s.block*sides:])
	return whole, whole.View(0, 0, rows, sides), linalg.Shape(whole.Rows-rows, sides, whole.Data[rows*sides:])
}

// eachRun visits the stretches in which a child's border lies unbroken in its parent's front.
func (s *stripSolver) eachRun(child *node, parent linalg.Matrix, visit func(inChild, inParent []float64)) {
	_, _, border := s.local(child)
	size, at := s.block*s.x.Cols, child.inParent
	for first, end := 0, 0; first < len(at); first = end {
		for end++; end < len(at) && at[end] == at[end-1]+1; {
			end++
		}
		visit(border.Data[first*size:end*size], parent.Data[int(at[first])*size:])
	}
}

func (s *stripSolver) forward(nd *node) {
	s.eachChild(nd, s.x.Cols, s.forward)
	u := s.rows[nd.id]
	whole, own, border := s.local(nd)
	for k := range own.Rows {
		copy(own.Row(k), s.x.Row(s.order[nd.first+k/s.block]*s.block+k%s.block))
	}
	clear(border.Data)
	for _, child := range nd.children {
		s.eachRun(child, whole, func(from, to []float64) { linalg.Axpy(1, from, to) })
	}
	if own.Rows > 0 {
		linalg.SolveTriangular(linalg.Transposed, u.View(0, 0, own.Rows, own.Rows), own)
		linalg.Gemm(linalg.Transposed, linalg.Plain, -1, u.View(0, own.Rows, own.Rows, border.Rows), own, 1, border)
	}
}

func (s *stripSolver) backward(nd *node) {
	u := s.rows[nd.id]
	whole, own, border := s.local(nd)
	if own.Rows > 0 {
		linalg.Gemm(linalg.Plain, linalg.Plain, -1, u.View(0, own.Rows, own.Rows, border.Rows), border, 1, own)
		linalg.SolveTriangular(linalg.Plain, u.View(0, 0, own.Rows, own.Rows), own)
	}
	for k := range own.Rows {
		copy(s.x.Row(s.order[nd.first+k/s.block]*s.block+k%s.block), own.Row(k))
	}
	for _, child := range nd.children {
		s.eachRun(child, whole, func(to, from []float64) { copy(to, from) })
	}
	s.eachChild(nd, s.x.Cols, s.backward)
}
