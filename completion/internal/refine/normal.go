package refine

import (
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/sparse"
)

// normalEquations is a matrix with a block for each spring, and its factor.
type normalEquations struct {
	dim    int
	matrix sparse.Matrix
	factor *sparse.Cholesky
}

// own is a point's diagonal block.
func (e *normalEquations) own(v int) linalg.Matrix {
	return linalg.Shape(e.dim, e.dim, e.matrix.Vertices[v*e.dim*e.dim:])
}

// affordsNewton reports whether a factorisation costs less than the many gradient steps it saves.
func (n *Network) affordsNewton(dim int) bool {
	const workPerSpring, numbersPerSpring = 1e5, 200
	return n.affords(dim, workPerSpring, numbersPerSpring)
}

func (n *Network) normalEquations(dim int) *normalEquations {
	if n.newton == nil || n.newton.dim != dim {
		n.newton = &normalEquations{dim: dim, factor: n.analysis().NewCholesky(dim), matrix: sparse.Matrix{
			Vertices: make([]float64, n.Points*dim*dim), Edges: make([]float64, len(n.Springs)*dim*dim),
		}}
	}
	return n.newton
}

// assemble sums the springs' blocks. If the matrix has no room for edges, it gets the diagonal alone.
func (n *Network) assemble(e *normalEquations, blockOf func(s *Spring, block []float64)) {
	area, a := e.dim*e.dim, e.matrix
	block, edges := make([]float64, area), a.Edges
	clear(a.Vertices)
	for k := range n.Springs {
		s := &n.Springs[k]
		blockOf(s, block)
		first, second := a.Vertices[int(s.I)*area:][:area], a.Vertices[int(s.J)*area:][:area]
		for c, v := range block {
			first[c] += v
			second[c] += v
		}
		if len(edges) > 0 && n.couples(s) {
			for c, v := range block {
				edges[c] = -v
			}
			edges = edges[area:]
		}
	}
}

// factorisedNewton returns the Gauss-Newton matrix, damped by a multiple of the Laplacian. That
// damping limits how far neighbours move against each other, which is what the linear model depends
// on, and leaves whole regions free to bend. It returns nil if rounding has made it indefinite.
func (n *Network) factorisedNewton(x linalg.Matrix, damping float64) *sparse.Cholesky {
	e := n.normalEquations(x.Cols)
	n.assemble(e, func(s *Spring, block []float64) {
		length := s.Length(x)
		_, force, along := n.Model.cost(s, length)
		if length <= s.Lower || length >= s.Upper {
			along += s.Stiffness
		}
		across := 0.0
		if force > along*length/2 { // Gauss-Newton leaves out the tension, which here is most of the curvature
			across = min(force/length, along)
		}
		s.block(block, x, 2*(along-across), 2*(across+damping*s.Firmness()))
	})
	for v := range n.Free { // as for the Laplacian
		for c := range x.Cols {
			e.own(v).Add(c, c, 1e-13*e.own(v).At(c, c)+1e-300)
		}
	}
	if !e.factor.Factorise(e.matrix) {
		return nil
	}
	return e.factor
}

// block sets along·uuᵀ + across·I, for the spring's direction u. Ends that coincide are held in
// every direction.
func (s *Spring) block(block []float64, x linalg.Matrix, along, across float64) {
	p, q, squared := x.Row(int(s.I)), x.Row(int(s.J)), 0.0
	for c, v := range p {
		squared += (v - q[c]) * (v - q[c])
	}
	if s.Target == 0 || squared < apart {
		along, across, squared = 0, along+across, 1
	}
	along /= squared
	for r := range p {
		for c := range p {
			block[r*len(p)+c] = along * (p[r] - q[r]) * (p[c] - q[c])
		}
		block[r*len(p)+r] += across
	}
}
