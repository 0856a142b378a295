package sdpcore

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
)

// gaussNewton does not symmetrise. Its step meets the linear equations, and minimises
//
//	‖dX·S + X·dS + X·S − σμI‖.
//
// In each block a rotation turns that residual into D·dX + J(X·dS + …) in the cells that dX reaches,
// and J(…) alone in the others. With D⁻ᵀA = QR, the equation A*(dX) = b fixes QᵀD·dX = R⁻ᵀb, and the
// rest of D·dX can cancel its part of the residual. What is left is a least-squares problem in dY.
type gaussNewton struct {
	*newton
	blocks []residual
	kept   []int // the rows of A*
	skew   []int // the cells that dX does not reach
	q, fit *householder
	image  []float64 // scratch, a point
}

// A residual is one block's linearised product.
type residual interface {
	moveTo(s []float64) bool
	// product sets dst = J(x·s − shift·I).
	product(dst, x, s []float64, shift float64)
	// divide replaces v by D⁻¹v, or by D⁻ᵀv.
	divide(op linalg.Op, v []float64)
}

func newGaussNewton(n *newton) *gaussNewton {
	g := &gaussNewton{newton: n, image: n.space.point()}
	for _, b := range n.space.blocks {
		switch b.cone.(type) {
		case *orthant:
			g.blocks = append(g.blocks, &diagonalResidual{})
		case *secondOrder:
			g.blocks = append(g.blocks, &arrowResidual{})
		default:
			g.blocks = append(g.blocks, &matrixResidual{newEigenbasis(b.rows)})
			for i := range b.rows {
				for j := range i {
					g.skew = append(g.skew, b.offset+i*b.rows+j)
				}
			}
		}
	}
	return g
}

func (g *gaussNewton) each(task func(r residual, b *block)) {
	g.space.each(func(k int, b *block) { task(g.blocks[k], b) })
}

func (g *gaussNewton) divide(op linalg.Op, v []float64) {
	g.each(func(r residual, b *block) { r.divide(op, b.of(v)) })
}

func (g *gaussNewton) product(dst, x, s []float64, shift float64) {
	g.each(func(r residual, b *block) { r.product(b.of(dst), b.of(x), b.of(s), shift) })
}

func (g *gaussNewton) factorise() bool {
	for k, b := range g.space.blocks {
		if !g.blocks[k].moveTo(b.of(g.s)) {
			return false
		}
	}
	g.kept = slices.DeleteFunc(indices.UpTo(len(g.b)), g.schur.leftOut)
	m := len(g.kept)
	if m == 0 || m > g.space.length {
		return false
	}
	rows, products, unit := linalg.New(m, g.space.length), linalg.New(m, g.space.length), make([]float64, len(g.b))
	for i, k := range g.kept {
		unit[k] = 1
		g.space.apply(rows.Row(i), 1, unit)
		unit[k] = 0
		g.product(products.Row(i), g.x, rows.Row(i), 0)
		g.divide(linalg.Transposed, rows.Row(i))
	}
	g.q = newHouseholder(rows)
	g.fit = newHouseholder(g.remainder(products))
	return g.q.regular() && g.fit.regular()
}

// remainder returns for each row v what dX cannot cancel: Qᵀv, and then v's skew cells.
func (g *gaussNewton) remainder(v linalg.Matrix) linalg.Matrix {
	m := len(g.kept)
	left, turned := linalg.New(v.Rows, m+len(g.skew)), v.Clone()
	g.q.turn(blas.Trans, turned)
	for i := range v.Rows {
		copy(left.Row(i), turned.Row(i)[:m])
		for k, cell := range g.skew {
			left.Set(i, m+k, v.At(i, cell))
		}
	}
	return left
}

// solve sets d to the step with A*(dX) = b and A(dY) + dS = r, whose residual has the constant part f.
func (g *gaussNewton) solve(d *step, b, r, f []float64) {
	d.measured = false
	m, row := len(g.kept), func(v []float64) linalg.Matrix { return linalg.Shape(1, len(v), v) }
	fixed := make([]float64, m)
	for i, k := range g.kept {
		fixed[i] = b[k]
	}
	g.q.substitute(blas.Trans, fixed)
	g.product(g.image, g.x, r, 0)
	floats.Add(g.image, f)
	dy := g.remainder(row(g.image)).Data
	floats.Add(dy[:m], fixed)
	g.fit.turn(blas.Trans, row(dy))
	g.fit.substitute(blas.NoTrans, dy[:m])
	clear(d.y)
	for i, k := range g.kept {
		d.y[k] = dy[i]
	}
	copy(d.s, r)
	g.space.apply(d.s, -1, d.y)

	g.product(d.x, g.x, d.s, 0)
	linalg.Combine(d.x, -1, d.x, -1, f, 0, f)
	g.q.turn(blas.Trans, row(d.x))
	copy(d.x, fixed)
	g.q.turn(blas.NoTrans, row(d.x))
	g.divide(linalg.Plain, d.x)
	d.tau, d.rho, d.kappa = 0, 0, 1
}

func (g *gaussNewton) predict() *step {
	f := g.space.point()
	g.product(f, g.x, g.s, 0)
	g.solve(&g.step, g.primalResidual, g.dualResidual, f)
	return &g.step
}

func (g *gaussNewton) correct(d *step, sigma float64) {
	f := g.space.point()
	g.product(f, g.x, g.s, sigma*g.gap/float64(g.space.degree))
	g.product(g.image, d.x, d.s, 0)
	floats.Add(f, g.image)
	g.solve(d, g.primalResidual, g.dualResidual, f)
}

// refine solves once more, for the error that rounding leaves in A*(dX) = b.
func (g *gaussNewton) refine(d *step, _ float64) float64 {
	zero, c := g.space.point(), &g.correction
	g.primalDefect(g.defect, d)
	floats.Scale(-1, g.defect)
	g.solve(c, g.defect, zero, zero)
	c.kappa = 0
	d.add(c, g.space.support)
	return g.worst(g.primalError(g.defect))
}

// A householder is the QR factorisation of a tall matrix, which it holds transposed.
type householder struct {
	a   blas64.General
	tau []float64
}

func newHouseholder(transposed linalg.Matrix) *householder {
	h := &householder{blas64.General(transposed), make([]float64, transposed.Rows)}
	work := make([]float64, 64*(transposed.Rows+65))
	lapack64.Gelqf(h.a, h.tau, work, len(work))
	return h
}

func (h *householder) regular() bool {
	for k := range h.a.Rows {
		if pivot := math.Abs(h.a.Data[k*h.a.Stride+k]); !(pivot > 0 && pivot <= math.MaxFloat64) {
			return false
		}
	}
	return true
}

// turn replaces each row v by Q·v or Qᵀ·v, with the square Q.
func (h *householder) turn(op blas.Transpose, rows linalg.Matrix) {
	work := make([]float64, rows.Rows) // too little for blocks, which a single row would not repay
	if rows.Rows > 1 {
		work = make([]float64, 64*(rows.Rows+65))
	}
	lapack64.Ormlq(blas.Right, op, h.a, h.tau, blas64.General(rows), work, len(work))
}

// substitute replaces v by R⁻¹v or R⁻ᵀv.
func (h *householder) substitute(op blas.Transpose, v []float64) {
	lower := blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: len(v), Data: h.a.Data, Stride: h.a.Stride}
	blas64.Trsv(map[blas.Transpose]blas.Transpose{blas.Trans: blas.NoTrans, blas.NoTrans: blas.Trans}[op], lower, blas64.Vector{N: len(v), Data: v, Inc: 1})
}
