package sdpcore

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// A cone is the algebra of one block. Its points are flat: a matrix is stored whole, by rows, so
// that the inner product is a dot product. The destination never shares memory with an argument.
type cone interface {
	// degree is the block's share of ν.
	degree() int
	identity(dst []float64)
	// invert sets dst to s⁻¹, and reports whether s is strictly inside the cone.
	invert(dst, s []float64) bool

	// moveTo readies the methods below for the point (x, s), which must stay as it is while they
	// are in use. It fails unless both are strictly inside the cone.
	moveTo(x, s []float64) bool
	// weigh sets dst = W(ds).
	weigh(dst, ds []float64)
	// weight returns W in closed form.
	weight() weight
	// centre sets dst to P = X − target·S⁻¹ + the second-order term of (dx, ds).
	centre(dst, dx, ds []float64, target float64)
	// shrinkage is the least 1/α that keeps X + α·dx in the cone, or more by up to the tolerance's share, and the same for S.
	shrinkage(dx, ds []float64, tolerance float64) (primal, dual float64)
}

// A weight is the map W. A PSD cone gives E and F of s ↦ (EsF + FsE)/2, or nothing if W has no such
// form. A vector cone gives a diagonal plus, if spike is not nil, spike·spikeᵀ.
type weight struct {
	e, f            linalg.Matrix
	g               linalg.Matrix // if it has rows, E = F = G·Gᵀ
	diagonal, spike []float64
}

// congruence says that a PSD cone's E is its F, as for NT.
func (w weight) congruence() bool { return &w.e.Data[0] == &w.f.Data[0] }

// An operator is a block's share of A. Each method adds to its first argument.
type operator interface {
	apply(dst []float64, factor float64, y []float64)
	adjoint(dst, x []float64)
	// addSchur adds the block's share of H to the upper triangle of h.
	addSchur(h linalg.Matrix, w weight)
	// addSquaredNorms adds ‖A(e_k)‖² to dst[k].
	addSquaredNorms(dst []float64)
	// schurWork is a rough time in nanoseconds for addSchur.
	schurWork() int
}

// A block is a cone and an operator, with their place in the flat points of the space.
type block struct {
	cone
	operator
	offset, rows, cols int
	support            support // within the block
}

func (b *block) of(point []float64) []float64 { return point[b.offset:][:b.rows*b.cols] }

// work is a rough time in nanoseconds for one of the cone's methods.
func (b *block) work() int { return 100 + 100*b.cols + b.rows*b.cols*(4+b.cols/16) }

// A space is the product of the blocks.
type space struct {
	blocks         []block
	length, degree int
	support        support
	direction      Direction
	// threaded says whether the blocks go side by side. A dominant block has threads of its own.
	threaded bool
}

func newSpace(p Problem, direction Direction) *space {
	s, work, most := &space{direction: direction}, 0, 0
	for _, given := range p.Blocks {
		b := block{operator: given.A.bind(given, len(p.B)), offset: s.length, rows: given.Size, cols: given.cols()}
		b.cone, b.support = newCone(given, direction)
		for _, t := range b.support {
			s.support.extend(stretch{b.offset + t.first, b.offset + t.end})
		}
		s.blocks = append(s.blocks, b)
		s.length += b.rows * b.cols
		s.degree += b.degree()
		work, most = work+b.work(), max(most, b.work())
	}
	s.threaded = work >= threadedWork && 3*most <= 2*work
	return s
}

// newCone also returns the block's support.
func newCone(b Block, direction Direction) (cone, support) {
	cells, few := usedCells(b)
	if !few {
		return newDenseCone(b, direction), support{{0, b.Size * b.cols()}}
	}
	if direction == KSHPrimal {
		if c := newSparseSlack(b.Size, cells); c != nil {
			return c, c.cells
		}
	}
	return newDenseCone(b, direction), symmetricSupport(b.Size, cells)
}

func newDenseCone(b Block, direction Direction) cone {
	switch {
	case b.Cone == Nonnegative:
		return newOrthant(b.Size)
	case b.Cone == SecondOrder:
		return newSecondOrder(b.Size)
	case direction == KSHPrimal:
		return newKSHPrimal(b.Size)
	case direction == AHO:
		return newAHO(b.Size)
	case direction == GaussNewton: // it needs only the steps' lengths
		return newKSHPrimal(b.Size)
	default:
		return newSpectral(newSemidefinite(b.Size), direction == KSHDual)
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

const (
	flopsPerNanosecond = 50     // of a matrix product, for the rough times
	threadedWork       = 40_000 // the time in nanoseconds from which a second thread pays
)

// inBands shares the numbers below count among threads, if the work in all is enough for that.
func inBands(count, work int, task func(first, end int)) {
	bands := min(count, max(1, 4*work/threadedWork), 16*parallel.Workers())
	parallel.ForIf(work >= threadedWork, bands, func(k int) { task(k*count/bands, (k+1)*count/bands) })
}

func (s *space) each(task func(k int, b *block)) {
	work := 0
	if s.threaded {
		work = len(s.blocks) * threadedWork
	}
	inBands(len(s.blocks), work, func(first, end int) {
		for k := first; k < end; k++ {
			task(k, &s.blocks[k])
		}
	})
}

func (s *space) moveTo(x, slack []float64) bool {
	inside := make([]bool, len(s.blocks))
	s.each(func(k int, b *block) { inside[k] = b.moveTo(b.of(x), b.of(slack)) })
	return !slices.Contains(inside, false)
}

func (s *space) weigh(dst, ds []float64) {
	s.each(func(_ int, b *block) { b.weigh(b.of(dst), b.of(ds)) })
}

func (s *space) centre(dst, dx, ds []float64, target float64) {
	s.each(func(_ int, b *block) { b.centre(b.of(dst), b.of(dx), b.of(ds), target) })
}

func (s *space) shrinkage(dx, ds []float64, tolerance float64) (primal, dual float64) {
	primals, duals := make([]float64, len(s.blocks)), make([]float64, len(s.blocks))
	s.each(func(k int, b *block) { primals[k], duals[k] = b.shrinkage(b.of(dx), b.of(ds), tolerance) })
	return slices.Max(primals), slices.Max(duals)
}

// summedNorm adds up the blocks' norms of a point on the support, as the DIMACS errors do.
func (s *space) summedNorm(point []float64) (sum float64) {
	for _, b := range s.blocks {
		sum += math.Sqrt(b.support.dot(b.of(point), b.of(point)))
	}
	return sum
}

// turnToNT replaces KSHPrimal. A moveTo must follow.
func (s *space) turnToNT() {
	for k, b := range s.blocks {
		switch c := b.cone.(type) {
		case *kshPrimal:
			s.blocks[k].cone = newSpectral(c.semidefinite, false)
		case *sparseSlack:
			s.blocks[k].cone = newSpectral(c.semidefinite, false)
		}
	}
	s.direction = NT
}
