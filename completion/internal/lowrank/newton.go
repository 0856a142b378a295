package lowrank

import (
	"context"
	"runtime/debug"

	"github.com/edmc-go/edmc/internal/krylov"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/sparse"
)

// A system is the Newton matrix H = L(stiffness)⊗I + 2·Σ φ″·(aaᵀ ⊗ zzᵀ), which is half the Hessian.
type system struct {
	*graph
	x                    linalg.Matrix
	stiffness, curvature []float64

	// exact is H's Cholesky factor, with room for blocks of this width.
	exact  *sparse.Cholesky
	matrix sparse.Matrix
	width  int
	// near stand for H's diagonal blocks: those of the leading columns, and the others.
	near    [2]*laplacian
	leading int
	cg      krylov.CG
}

// apply sets dst to H·v.
func (s *system) apply(dst, v []float64) {
	x, cols := s.x.Data, s.x.Cols
	s.sum(linalg.Shape(s.Points, cols, dst), func(first, end int, dst linalg.Matrix) {
		for k := first; k < end; k++ {
			i, j := int(s.Rows[k].I)*cols, int(s.Rows[k].J)*cols
			p, along := x[i:][:cols], 0.0
			q, vp, vq, toP, toQ := x[j:][:cols], v[i:][:cols], v[j:][:cols], dst.Data[i:][:cols], dst.Data[j:][:cols]
			for c := range p {
				along += (p[c] - q[c]) * (vp[c] - vq[c])
			}
			along *= 2 * s.curvature[k]
			for c, y := 0, s.stiffness[k]; c < len(p); c++ {
				force := y*(vp[c]-vq[c]) + along*(p[c]-q[c])
				toP[c] += force
				toQ[c] -= force
			}
		}
	})
}

// factorise reports whether H has a Cholesky factor.
func (s *system) factorise() bool {
	cols := s.x.Cols
	area := cols * cols
	if s.width < cols {
		const headroom = 2 // columns; fresh memory costs as much as a fifth of a factorisation
		s.forget()
		if s.width = cols; s.blocks.Footprint(cols) < largeFactor {
			s.width += headroom
		}
		s.exact = s.blocks.NewCholesky(s.width)
		s.matrix = sparse.Matrix{Vertices: make([]float64, s.Points*s.width*s.width), Edges: make([]float64, len(s.edges)*s.width*s.width)}
	}
	s.exact.Narrow(cols)
	clear(s.matrix.Vertices)
	z, spare, edges := make([]float64, cols), make([]float64, area), s.matrix.Edges
	for k := range s.Rows {
		r, block := &s.Rows[k], spare
		if s.couples(r) {
			block, edges = edges[:area], edges[area:]
		}
		for c := range z {
			z[c] = s.x.At(int(r.I), c) - s.x.At(int(r.J), c)
		}
		clear(block)
		for c, v := range z {
			linalg.Axpy(-2*s.curvature[k]*v, z, block[c*cols:])
			block[c*cols+c] -= s.stiffness[k]
		}
		linalg.Axpy(-1, block, s.matrix.Vertices[int(r.I)*area:])
		linalg.Axpy(-1, block, s.matrix.Vertices[int(r.J)*area:])
	}
	return s.exact.Factorise(s.matrix)
}

// largeFactor is how many numbers a factor must have for its memory to matter.
const largeFactor = 1e7

// forget drops the factor, and hands back its memory if that is large enough to set the peak beside the next one's.
func (s *system) forget() {
	had := s.width
	s.exact, s.matrix, s.width = nil, sparse.Matrix{}, 0
	if s.blocks.Footprint(had) > largeFactor {
		debug.FreeOSMemory()
	}
}

// solveExactly overwrites v with H⁻¹v.
func (s *system) solveExactly(v linalg.Matrix) { s.exact.Solve(v.Data[:s.Free*v.Cols]) }

// groups returns views of the leading columns and of the others.
func (s *system) groups(m linalg.Matrix) [2]linalg.Matrix {
	return [2]linalg.Matrix{m.View(0, 0, m.Rows, s.leading), m.View(0, s.leading, m.Rows, m.Cols-s.leading)}
}

// precondition factorises the two Laplacians, and reports success.
func (s *system) precondition() bool {
	weights := make([]float64, len(s.Rows))
	for g, columns := range s.groups(s.x) {
		if columns.Cols == 0 {
			continue
		}
		s.products(weights, columns, columns)
		share := 2 / float64(columns.Cols)
		for k := range weights {
			weights[k] = s.stiffness[k] + share*s.curvature[k]*weights[k]
		}
		if !s.near[g].factorise(weights) {
			return false
		}
	}
	return true
}

// solveNearly overwrites v with about H⁻¹v, by at most some conjugate gradients, and returns their count.
func (s *system) solveNearly(ctx context.Context, v linalg.Matrix, most int) int {
	const tolerance = 0.03 // a step only halves the gap, so more digits would be wasted
	s.cg.Multiply = s.apply
	s.cg.Precondition = func(dst, v []float64) {
		from, to := s.groups(linalg.Shape(s.Points, s.x.Cols, v)), s.groups(linalg.Shape(s.Points, s.x.Cols, dst))
		for g, columns := range from {
			if columns.Cols > 0 {
				scratch := linalg.Borrow(columns.Rows * columns.Cols)
				compact := linalg.Shape(columns.Rows, columns.Cols, scratch.Data[:columns.Rows*columns.Cols])
				compact.Copy(columns)
				s.near[g].solve(compact)
				to[g].Copy(compact)
				scratch.Release()
			}
		}
	}
	residual, first := v.Clone(), 0.0
	clear(v.Data)
	return s.cg.Solve(v.Data, residual.Data, func(steps int, squared float64) bool {
		if steps == 0 {
			first = squared
		}
		return steps < most && ctx.Err() == nil && squared > tolerance*tolerance*first
	})
}
