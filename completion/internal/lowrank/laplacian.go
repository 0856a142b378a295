package lowrank

import (
	"github.com/edmc-go/edmc/graphs"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/ordering"
	"github.com/edmc-go/edmc/internal/sparse"
)

// A graph has the patterns of the free points' matrices.
type graph struct {
	*Problem
	// edges has one for each row that joins two free points.
	edges []graphs.Edge
	// scalars is the pattern of a Laplacian, and blocks that of the Newton matrix.
	scalars, blocks *sparse.Pattern
}

func newGraph(p *Problem) *graph {
	// Points in a leaf. A front should be large enough for the dense kernels, and then as small as it can be.
	const scalarLeaf, blockLeaf = 32, 6
	g := &graph{Problem: p}
	for k := range p.Rows {
		if r := &p.Rows[k]; g.couples(r) {
			g.edges = append(g.edges, graphs.Edge{I: int(r.I), J: int(r.J)})
		}
	}
	g.scalars, g.blocks = ordering.Pattern(p.Free, g.edges, scalarLeaf), ordering.Pattern(p.Free, g.edges, blockLeaf)
	return g
}

func (g *graph) couples(r *Row) bool { return int(max(r.I, r.J)) < g.Free }

// A laplacian is the factor of L(y) on the free points.
type laplacian struct {
	*graph
	factor *sparse.Cholesky
	matrix sparse.Matrix
}

func (g *graph) newLaplacian() *laplacian {
	return &laplacian{g, g.scalars.NewCholesky(1), sparse.Matrix{Vertices: make([]float64, g.Points), Edges: make([]float64, len(g.edges))}}
}

// factorise reports whether L(y) is positive definite, with a margin for rounding.
func (l *laplacian) factorise(y []float64) bool {
	const margin = 1e-14 // of the sizes of a row's entries, of which Cholesky's error is a few roundings
	clear(l.matrix.Vertices)
	edge := 0
	for k, weight := range y {
		r, own := &l.Rows[k], weight-margin*max(weight, -weight)
		l.matrix.Vertices[r.I] += own
		l.matrix.Vertices[r.J] += own
		if l.couples(r) {
			l.matrix.Edges[edge] = -weight
			edge++
		}
	}
	return l.factor.Factorise(l.matrix)
}

// solve overwrites the free points' rows of v with L⁻¹v, and clears the others.
func (l *laplacian) solve(v linalg.Matrix) {
	l.factor.Solve(v.Data[:l.Free*v.Cols])
	clear(v.Data[l.Free*v.Cols:])
}

// times returns L(y)·v in the free points' rows, and 0 in the others.
func (g *graph) times(y []float64, v linalg.Matrix) linalg.Matrix {
	product := linalg.New(v.Rows, v.Cols)
	g.sum(product, func(first, end int, dst linalg.Matrix) {
		for k := first; k < end; k++ {
			i, j := int(g.Rows[k].I), int(g.Rows[k].J)
			p, weight := v.Row(i), y[k]
			q, toP, toQ := v.Row(j)[:len(p)], dst.Row(i)[:len(p)], dst.Row(j)[:len(p)]
			for c := range p {
				force := weight * (p[c] - q[c])
				toP[c] += force
				toQ[c] -= force
			}
		}
	})
	return product
}
