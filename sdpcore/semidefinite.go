package sdpcore

import (
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// semidefinite is what every direction needs of the cone of PSD matrices.
type semidefinite struct {
	n                int
	x                linalg.Matrix
	factorX, factorS linalg.Matrix // X = LᵀL and S = RᵀR
	left, right      linalg.Matrix // scratch
}

func newSemidefinite(n int) semidefinite {
	square := func() linalg.Matrix { return linalg.New(n, n) }
	return semidefinite{n: n, factorX: square(), factorS: square(), left: square(), right: square()}
}

func (c *semidefinite) view(v []float64) linalg.Matrix { return linalg.Shape(c.n, c.n, v) }

func (c *semidefinite) degree() int { return c.n }

func (c *semidefinite) identity(dst []float64) { c.view(dst).SetIdentity() }

// factor sets u, whose lower triangle stays zero, to the Cholesky factor of v.
func factor(u linalg.Matrix, v []float64) bool {
	for i := range u.Rows {
		copy(u.Row(i)[i:], v[i*u.Cols+i:])
	}
	return linalg.Cholesky(u)
}

func (c *semidefinite) invert(dst, s []float64) bool {
	if !factor(c.factorS, s) {
		return false
	}
	linalg.InvertCholesky(c.view(dst), c.factorS, c.left)
	return true
}

// both runs the tasks for X and for S side by side.
func (c *semidefinite) both(forX, forS func()) {
	const threadedOrder = 64
	tasks := [2]func(){forX, forS}
	parallel.ForIf(c.n >= threadedOrder, 2, func(k int) { tasks[k]() })
}

func (c *semidefinite) factorise(x, s []float64) bool {
	var insideX, insideS bool
	c.x = c.view(x)
	c.both(func() { insideX = factor(c.factorX, x) }, func() { insideS = factor(c.factorS, s) })
	return insideX && insideS
}

func (c *semidefinite) shrinkage(dx, ds []float64, tolerance float64) (primal, dual float64) {
	var leastX, leastS float64
	c.both(
		func() { leastX = linalg.LeastRelativeEigenvalue(c.view(dx), c.factorX, tolerance) },
		func() { leastS = linalg.LeastRelativeEigenvalue(c.view(ds), c.factorS, tolerance) },
	)
	return -leastX, -leastS
}

// symmetricProduct sets dst = (EAF + FAE)/2. Often A is sparse.
func symmetricProduct(dst, e, a, f, spare linalg.Matrix) {
	linalg.MultiplySkipping(a, f, spare)
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, e, spare, 0, dst)
	dst.Symmetrise()
}

// kshPrimal is the PSD cone under the scaling of section 1.2.1, where E = X and F = S⁻¹.
// It needs no eigenvectors, and a sparse dS halves its products.
type kshPrimal struct {
	semidefinite
	inverse linalg.Matrix
}

func newKSHPrimal(n int) *kshPrimal { return &kshPrimal{newSemidefinite(n), linalg.New(n, n)} }

func (c *kshPrimal) moveTo(x, s []float64) bool {
	if !c.factorise(x, s) {
		return false
	}
	linalg.InvertCholesky(c.inverse, c.factorS, c.left)
	return true
}

func (c *kshPrimal) weight() weight { return weight{e: c.x, f: c.inverse} }

func (c *kshPrimal) weigh(dst, ds []float64) {
	symmetricProduct(c.view(dst), c.x, c.view(ds), c.inverse, c.left)
}

func (c *kshPrimal) centre(dst, dx, ds []float64, target float64) {
	symmetricProduct(c.view(dst), c.view(dx), c.view(ds), c.inverse, c.left)
	linalg.Combine(dst, 1, dst, 1, c.x.Data, -target, c.inverse.Data)
}
