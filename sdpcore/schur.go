package sdpcore

import (
	"github.com/edmc-go/edmc/internal/linalg"
)

// A linearSolver solves systems in the Schur matrix H at the space's point.
type linearSolver interface {
	factorise() bool
	// solve overwrites one vector v, or several laid end to end, with H⁻¹v.
	solve(v []float64)
}

// A schurMatrix holds H, and then its factor.
type schurMatrix interface {
	// assemble sets it to the H of these weights, and returns the diagonal.
	assemble(weightOf func(block) weight) []float64
	// cholesky adds to the diagonal, and factorises without the rows whose pivots do not exceed their floors, which may be nil.
	cholesky(added, floors []float64) bool
	// pivots is +Inf for those rows.
	pivots() []float64
	solve(v []float64)
	// work is a rough time in nanoseconds for cholesky and for solve.
	work() (factorisation, solution float64)
}

// A schur solves systems in the Schur matrix H by Cholesky.
type schur struct {
	schurMatrix
	shift float64
	// raised says that the last H needed a larger shift, so a smaller one is unlikely to do for the next.
	raised bool
	// floors, if not nil, is +Inf for the rows that are left out, and −Inf for the others.
	floors []float64
	// fresh says that the presolve has left the factor for the first iteration.
	fresh bool
}

// newSchur takes the pattern of a sparse H, or nil.
func newSchur(space *space, m int, pattern *schurPattern) *schur {
	if pattern != nil {
		return &schur{schurMatrix: newSparseSchur(space, pattern)}
	}
	return &schur{schurMatrix: &denseSchur{space, linalg.New(m, m)}}
}

// dense is for the linear solvers and directions that never get a sparse H.
func (s *schur) dense() *denseSchur { return s.schurMatrix.(*denseSchur) }

// factorise adds the least share of H's diagonal that lets it through. The refinement undoes that.
func (s *schur) factorise() bool {
	if s.fresh {
		s.fresh = false
		return true
	}
	return s.factoriseWith(block.weight)
}

func (s *schur) factoriseWith(weightOf func(block) weight) bool {
	const least, most = 1e-15, 1e-4
	if !s.raised {
		s.shift /= 10
	}
	for s.raised = false; s.shift <= most; s.shift, s.raised = max(30*s.shift, least), true {
		added := s.assemble(weightOf)
		for k, pivot := range added {
			if added[k] = s.shift * pivot; pivot == 0 { // a variable that no block has
				added[k] = 1
			}
		}
		if s.cholesky(added, s.floors) {
			return true
		}
	}
	return false
}

func (s *schur) leftOut(k int) bool { return s.floors != nil && s.floors[k] > 0 }

func (s *schur) clearLeftOut(v []float64) {
	for k := range v {
		if s.leftOut(k) {
			v[k] = 0
		}
	}
}

// A denseSchur has H and its factor in the memory of one matrix.
type denseSchur struct {
	space *space
	h     linalg.Matrix
}

func (s *denseSchur) assemble(weightOf func(block) weight) []float64 {
	m := s.h.Rows
	inBands(m, m*m/16, func(first, end int) {
		for k := first; k < end; k++ {
			clear(s.h.Row(k)[k:])
		}
	})
	for _, b := range s.space.blocks {
		if w := weightOf(b); w.e.Rows > 0 || w.diagonal != nil {
			b.addSchur(s.h, w)
		} else {
			s.eachColumn(b, func(k int, column []float64) { linalg.Axpy(1, column[k:], s.h.Row(k)[k:]) })
		}
	}
	return s.pivots()
}

func (s *denseSchur) cholesky(added, floors []float64) bool {
	for k, v := range added {
		s.h.Add(k, k, v)
	}
	return linalg.CholeskyAbove(s.h, floors)
}

func (s *denseSchur) pivots() []float64 {
	diagonal := make([]float64, s.h.Rows)
	for k := range diagonal {
		diagonal[k] = s.h.At(k, k)
	}
	return diagonal
}

func (s *denseSchur) solve(v []float64) { linalg.SolveCholesky(s.h, v) }

func (s *denseSchur) work() (factorisation, solution float64) { return denseWork(s.h.Rows) }

func denseWork(order int) (factorisation, solution float64) {
	m := float64(order)
	return m * m * m / 3 / flopsPerNanosecond, m * m / 2
}

// eachColumn visits a block's share of H as its definition gives it, for a W of no closed form.
func (s *denseSchur) eachColumn(b block, visit func(k int, column []float64)) {
	m, size := s.h.Rows, b.rows*b.cols
	scratch := linalg.Borrow(3*m + 2*size)
	defer scratch.Release()
	vectors, points := linalg.Shape(3, m, scratch.Data), linalg.Shape(2, size, scratch.Data[3*m:])
	norms, unit, column, given, weighed := vectors.Row(0), vectors.Row(1), vectors.Row(2), points.Row(0), points.Row(1)
	clear(vectors.Data)
	b.addSquaredNorms(norms)
	for k := range m {
		if norms[k] == 0 {
			continue
		}
		clear(given)
		clear(column)
		unit[k] = 1
		b.apply(given, 1, unit)
		unit[k] = 0
		b.weigh(weighed, given)
		b.adjoint(column, weighed)
		visit(k, column)
	}
}
