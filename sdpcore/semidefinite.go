package sdpcore

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// semidefinite is the cone of PSD matrices, with X∘S = (XS + SX)/2. Its Λ is diagonal.
type semidefinite struct {
	n                  int
	g, gT, w           linalg.Matrix
	lambda, root       []float64 // Λ's diagonal, and that of Λ^(−1/2)
	left, right, spare linalg.Matrix
}

func newSemidefinite(n int) *semidefinite {
	square := func() linalg.Matrix { return linalg.New(n, n) }
	return &semidefinite{
		n: n, g: square(), gT: square(), w: square(), left: square(), right: square(), spare: square(),
		lambda: make([]float64, n), root: make([]float64, n),
	}
}

func (c *semidefinite) view(v []float64) linalg.Matrix { return linalg.Shape(c.n, c.n, v) }

func (c *semidefinite) degree() int { return c.n }

func (c *semidefinite) identity(dst []float64) { c.view(dst).SetIdentity() }

func (c *semidefinite) weight() weight { return weight{matrix: c.w} }

// factor sets u to the Cholesky factor of v.
func factor(u linalg.Matrix, v []float64) bool {
	copy(u.Data, v)
	u.ClearLower()
	return linalg.Cholesky(u)
}

func (c *semidefinite) invert(dst, s []float64) bool {
	if !factor(c.left, s) {
		return false
	}
	c.right.SetIdentity()
	linalg.SolveTriangular(linalg.Transposed, c.left, c.right)
	linalg.Syrk(linalg.Transposed, 1, c.right, 0, c.view(dst))
	c.view(dst).MirrorUpper()
	return true
}

// rescale follows section 1.6: with X = LᵀL, S = RᵀR and RLᵀ = UΛVᵀ, G = LᵀVΛ^(−1/2).
// Near the central path Λ is close to √μ·I, so V loses nothing by coming from (RLᵀ)ᵀ(RLᵀ).
func (c *semidefinite) rescale(lambda, x, s []float64) bool {
	l, r := c.left, c.right
	if !factor(l, x) || !factor(r, s) {
		return false
	}
	product, gram, vT := c.spare, c.right, c.spare
	linalg.Gemm(linalg.Plain, linalg.Transposed, 1, r, l, 0, product)
	linalg.Syrk(linalg.Transposed, 1, product, 0, gram)
	if !linalg.Eigen(gram, c.lambda, vT) || !(c.lambda[c.n-1] > 0) {
		return false
	}
	for i, square := range c.lambda {
		c.lambda[i] = math.Sqrt(square)
		c.root[i] = 1 / math.Sqrt(c.lambda[i])
		lambda[i*c.n+i] = c.lambda[i]
		floats.Scale(c.root[i], vT.Row(i))
	}
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, vT, l, 0, c.gT)
	c.g.Transpose(c.gT)
	linalg.GemmUpper(linalg.Plain, linalg.Plain, 1, c.g, c.gT, 0, c.w)
	c.w.MirrorUpper()
	return true
}

func (c *semidefinite) scale(dst, s []float64) { c.sandwich(dst, c.gT, s, c.g) }

func (c *semidefinite) unscale(dst, v []float64) { c.sandwich(dst, c.g, v, c.gT) }

func (c *semidefinite) sandwich(dst []float64, left linalg.Matrix, v []float64, right linalg.Matrix) {
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, c.view(v), right, 0, c.spare)
	linalg.GemmUpper(linalg.Plain, linalg.Plain, 1, left, c.spare, 0, c.view(dst))
	c.view(dst).MirrorUpper()
}

// centre solves the Lyapunov equation (1.2.9), which a diagonal Λ turns into a division.
func (c *semidefinite) centre(dst, dx, ds []float64, target float64) {
	p := c.view(dst)
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, c.view(dx), c.view(ds), 0, c.left)
	c.right.Transpose(c.left)
	for i, li := range c.lambda {
		row, forward, backward := p.Row(i), c.left.Row(i), c.right.Row(i)
		for j, lj := range c.lambda {
			row[j] = (forward[j] + backward[j]) / (li + lj)
		}
		row[i] += li - target/li
	}
}

func (c *semidefinite) shrinkage(d []float64) float64 {
	for i, ri := range c.root {
		row, from := c.spare.Row(i), c.view(d).Row(i)
		for j := i; j < c.n; j++ {
			row[j] = ri * from[j] * c.root[j]
		}
	}
	return -linalg.LeastEigenvalue(c.spare)
}
