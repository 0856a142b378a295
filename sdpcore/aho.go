package sdpcore

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/edmc-go/edmc/internal/linalg"
)

// An eigenbasis is that of a block's S, in which a Lyapunov equation in S is a division.
type eigenbasis struct {
	values   []float64
	q, spare linalg.Matrix // q has a vector in each row
}

func newEigenbasis(n int) eigenbasis {
	return eigenbasis{make([]float64, n), linalg.New(n, n), linalg.New(n, n)}
}

func (b *eigenbasis) of(s []float64) bool {
	copy(b.spare.Data, s)
	return linalg.Eigen(b.spare, b.values, b.q) && b.values[len(b.values)-1] > 0
}

// turn takes m into the basis, or if transposed back out of it.
func (b *eigenbasis) turn(op linalg.Op, m linalg.Matrix) {
	linalg.Gemm(op, linalg.Plain, 1, b.q, m, 0, b.spare)
	linalg.Gemm(linalg.Plain, !op, 1, b.spare, b.q, 0, m)
}

// aho is the PSD cone under Monteiro and Zhang's equation sym(T·(dX·S + X·dS)·T⁻¹) = … with T = I,
// which is Alizadeh, Haeberly and Overton's. NT has T = G⁻¹, and the KSH directions S^½ and X^−½.
// Here W = (S⊗ₛI)⁻¹(X⊗ₛI), which is not symmetric.
type aho struct {
	semidefinite
	basis eigenbasis
}

func newAHO(n int) *aho { return &aho{newSemidefinite(n), newEigenbasis(n)} }

func (c *aho) moveTo(x, s []float64) bool { return c.factorise(x, s) && c.basis.of(s) }

func (c *aho) weight() weight { return weight{} }

// lyapunov sets dst to the V with sym(S·V) = sym(a·b) − shift·I.
func (c *aho) lyapunov(dst []float64, a, b linalg.Matrix, shift float64) {
	v := c.view(dst)
	linalg.MultiplySkipping(b, a, v)
	c.basis.turn(linalg.Plain, v)
	for i, si := range c.basis.values {
		v.Add(i, i, -shift)
		for j, sj := range c.basis.values {
			v.Row(i)[j] *= 2 / (si + sj)
		}
	}
	v.Symmetrise()
	c.basis.turn(linalg.Transposed, v)
	v.Symmetrise()
}

func (c *aho) weigh(dst, ds []float64) { c.lyapunov(dst, c.x, c.view(ds), 0) }

func (c *aho) centre(dst, dx, ds []float64, target float64) {
	c.lyapunov(dst, c.view(dx), c.view(ds), target)
	floats.Add(dst, c.x.Data)
}

// unsymmetric solves systems in a Schur matrix that is not symmetric, by LU factors.
type unsymmetric struct {
	*schur
	*denseSchur
	pivots []int
}

func (u *unsymmetric) factorise() bool {
	h := u.h
	clear(h.Data)
	for _, b := range u.space.blocks {
		if w := b.weight(); w.diagonal != nil {
			b.addSchur(h, w)
		}
	}
	h.MirrorUpper()
	for _, b := range u.space.blocks {
		if b.weight().diagonal == nil {
			u.eachColumn(b, func(k int, column []float64) { floats.Add(h.Row(k), column) }) // so h is Hᵀ
		}
	}
	for k := range h.Rows {
		if u.leftOut(k) || h.At(k, k) == 0 {
			for j := range h.Rows {
				h.Set(j, k, 0)
				h.Set(k, j, 0)
			}
			h.Set(k, k, 1)
		}
	}
	return lapack64.Getrf(blas64.General(h), u.pivots) && !math.IsNaN(floats.Sum(h.Data))
}

func (u *unsymmetric) solve(v []float64) {
	for one := range slices.Chunk(v, u.h.Rows) {
		u.clearLeftOut(one)
		lapack64.Getrs(blas.Trans, blas64.General(u.h), blas64.General(linalg.Shape(len(one), 1, one)), u.pivots)
	}
}
