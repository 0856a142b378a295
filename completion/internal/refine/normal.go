package refine

import (
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/sparse"
)

// normalEquations is the Gauss-Newton matrix, damped by a multiple of the Laplacian. That damping
// limits how far neighbours move against each other, which is what the linear model depends on,
// and leaves whole regions free to bend.
type normalEquations struct {
	dim    int
	matrix sparse.Matrix
	factor *sparse.Cholesky
}

// affordsNewton reports whether a factorisation costs less than the many gradient steps it saves.
func (n *Network) affordsNewton(dim int) bool {
	const workPerSpring, numbersPerSpring = 1e5, 200
	return n.affords(dim, workPerSpring, numbersPerSpring)
}

// factorisedNewton returns nil if rounding has made the matrix indefinite.
func (n *Network) factorisedNewton(x linalg.Matrix, damping float64) *sparse.Cholesky {
	dim, area := x.Cols, x.Cols*x.Cols
	if n.newton == nil || n.newton.dim != dim {
		n.newton = &normalEquations{dim: dim, factor: n.analysis().NewCholesky(dim), matrix: sparse.Matrix{
			Vertices: make([]float64, n.Points*area), Edges: make([]float64, len(n.Springs)*area),
		}}
	}
	a, block, edge := n.newton.matrix, make([]float64, area), 0
	clear(a.Vertices)
	for k := range n.Springs {
		s := &n.Springs[k]
		s.curvature(block, x, damping)
		for c, v := range block {
			a.Vertices[int(s.I)*area+c] += v
			a.Vertices[int(s.J)*area+c] += v
			a.Edges[edge+c] = -v
		}
		if n.couples(s) {
			edge += area
		}
	}
	for v := range n.Free { // as for the Laplacian
		diagonal := linalg.Shape(dim, dim, a.Vertices[v*area:])
		for c := range dim {
			diagonal.Add(c, c, 1e-13*diagonal.At(c, c)+1e-300)
		}
	}
	if !n.newton.factor.Factorise(a) {
		return nil
	}
	return n.newton.factor
}

// curvature sets the spring's block, 2·(along·uuᵀ + across·I), for its direction u.
func (s *Spring) curvature(block []float64, x linalg.Matrix, damping float64) {
	p, q, length := x.Row(int(s.I)), x.Row(int(s.J)), s.Length(x)
	_, force := s.cost(length)
	along, across := s.Weight, 0.0
	if length <= s.Lower || length >= s.Upper {
		along += s.Stiffness
	}
	if length == 0 {
		along, across, length = 0, along, 1
	} else if force > along*length/2 { // Gauss-Newton leaves out the tension, which here is most of the curvature
		across = force / length
		along = max(along-across, 0)
	}
	along *= 2 / (length * length)
	for r := range p {
		for c := range p {
			block[r*len(p)+c] = along * (p[r] - q[r]) * (p[c] - q[c])
		}
		block[r*len(p)+r] += 2 * (across + damping*s.Firmness())
	}
}
