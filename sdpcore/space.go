package sdpcore

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A cone is the algebra of one block. Its points are flat: a matrix is stored whole, by rows, so
// that the inner product is a dot product. The destination never shares memory with an argument.
type cone interface {
	// degree is the block's share of ν.
	degree() int
	identity(dst []float64)
	// invert sets dst to s⁻¹, and reports whether s is strictly inside the cone.
	invert(dst, s []float64) bool

	// rescale computes the scaling of x and s, and sets lambda. It fails on the cone's edge.
	rescale(lambda, x, s []float64) bool
	// weight returns the map s ↦ W·s·W.
	weight() weight
	// scale sets dst = Gᵀ·s·G.
	scale(dst, s []float64)
	// unscale sets dst = G·v·Gᵀ.
	unscale(dst, v []float64)
	// centre sets dst to the scaled P: the solution of Λ∘P = Λ∘Λ − target·I + dx∘ds.
	centre(dst, dx, ds []float64, target float64)
	// shrinkage is the least 1/α such that Λ + α·d is in the cone; it is negative if every α is.
	shrinkage(d []float64) float64
}

// A weight is the map s ↦ W·s·W. A PSD cone gives the matrix W. A vector cone gives the map
// itself, as a diagonal plus, if spike is not nil, spike·spikeᵀ.
type weight struct {
	matrix          linalg.Matrix
	diagonal, spike []float64
}

// An operator is a block's share of A. Each method adds to its first argument.
type operator interface {
	apply(dst []float64, factor float64, y []float64)
	adjoint(dst, x []float64)
	// addSchur adds the block's share of H to the upper triangle of h.
	addSchur(h linalg.Matrix, w weight)
	// addSquaredNorms adds ‖A(e_k)‖² to dst[k].
	addSquaredNorms(dst []float64)
}

// A block is a cone and an operator, with their place in the flat points of the space.
type block struct {
	cone
	operator
	offset, rows, cols int
}

func (b *block) of(point []float64) []float64 { return point[b.offset:][:b.rows*b.cols] }

// A space is the product of the blocks.
type space struct {
	blocks         []block
	length, degree int
	lambda         []float64
}

func newSpace(p Problem) (*space, error) {
	s := &space{}
	for k, given := range p.Blocks {
		a, err := given.A.bind(given, len(p.B))
		if err != nil {
			return nil, fmt.Errorf("block %d: %w", k, err)
		}
		b := block{cone: newCone(given), operator: a, offset: s.length, rows: given.Size, cols: given.cols()}
		s.blocks = append(s.blocks, b)
		s.length += b.rows * b.cols
		s.degree += b.degree()
	}
	s.lambda = s.point()
	return s, nil
}

func newCone(b Block) cone {
	switch b.Cone {
	case PSD:
		return newSemidefinite(b.Size)
	case SecondOrder:
		return newSecondOrder(b.Size)
	default:
		return newOrthant(b.Size)
	}
}

func (s *space) point() []float64 { return make([]float64, s.length) }

// split views a point as one matrix for each block.
func (s *space) split(point []float64) []*mat.Dense {
	parts := make([]*mat.Dense, len(s.blocks))
	for k, b := range s.blocks {
		parts[k] = mat.NewDense(b.rows, b.cols, b.of(point))
	}
	return parts
}

// apply adds factor·A(y) to dst.
func (s *space) apply(dst []float64, factor float64, y []float64) {
	for _, b := range s.blocks {
		b.apply(b.of(dst), factor, y)
	}
}

// adjoint sets dst = A*(x).
func (s *space) adjoint(dst, x []float64) {
	clear(dst)
	for _, b := range s.blocks {
		b.adjoint(dst, b.of(x))
	}
}

func (s *space) rescale(x, slack []float64) bool {
	for _, b := range s.blocks {
		if !b.rescale(b.of(s.lambda), b.of(x), b.of(slack)) {
			return false
		}
	}
	return true
}

func (s *space) scale(dst, slack []float64) {
	for _, b := range s.blocks {
		b.scale(b.of(dst), b.of(slack))
	}
}

func (s *space) unscale(dst, v []float64) {
	for _, b := range s.blocks {
		b.unscale(b.of(dst), b.of(v))
	}
}

func (s *space) centre(dst, dx, ds []float64, target float64) {
	for _, b := range s.blocks {
		b.centre(b.of(dst), b.of(dx), b.of(ds), target)
	}
}

func (s *space) shrinkage(d []float64) float64 {
	most := math.Inf(-1)
	for _, b := range s.blocks {
		most = max(most, b.shrinkage(b.of(d)))
	}
	return most
}
