package sdpcore

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// spectral is the PSD cone in the basis G that makes X and S the same diagonal Λ. There the
// Lyapunov equation in (1.2.4) is a division: with M = dX·dS,
//
//	dXᵢⱼ·(λⱼtⱼ + λᵢtᵢ) + dSᵢⱼ·(λᵢtⱼ + λⱼtᵢ) + Mᵢⱼtⱼ + Mⱼᵢtᵢ = 0 off the diagonal.
//
// The tilt t is 1 for Nesterov and Todd's direction, and λ for the KSH dual of section 1.2.2.
type spectral struct {
	semidefinite
	dual            bool
	g, gT, inverseT linalg.Matrix // G, Gᵀ and G⁻ᵀ
	lambda, tilt    []float64
}

func newSpectral(base semidefinite, dual bool) *spectral {
	n := base.n
	c := &spectral{
		semidefinite: base, dual: dual, g: linalg.New(n, n), gT: linalg.New(n, n), inverseT: linalg.New(n, n),
		lambda: make([]float64, n), tilt: slices.Repeat([]float64{1}, n),
	}
	if dual {
		c.tilt = c.lambda
	}
	return c
}

// moveTo follows section 1.6: with RLᵀ = UΛVᵀ, G = LᵀVΛ^(−1/2). Near the central path Λ is close
// to √μ·I, so V loses nothing by coming from (RLᵀ)ᵀ(RLᵀ).
func (c *spectral) moveTo(x, s []float64) bool {
	if !c.factorise(x, s) {
		return false
	}
	product, gram, vT := c.left, c.right, c.left
	linalg.Gemm(linalg.Plain, linalg.Transposed, 1, c.factorS, c.factorX, 0, product)
	linalg.Syrk(linalg.Transposed, 1, product, 0, gram)
	if !linalg.Eigen(gram, c.lambda, vT) || !(c.lambda[c.n-1] > 0) {
		return false
	}
	for i, square := range c.lambda {
		c.lambda[i] = math.Sqrt(square)
		floats.Scale(1/math.Sqrt(c.lambda[i]), vT.Row(i))
	}
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, vT, c.factorX, 0, c.gT)
	c.g.Transpose(c.gT)
	for i, lambda := range c.lambda {
		floats.Scale(lambda, vT.Row(i))
	}
	c.inverseT.Transpose(vT)
	linalg.SolveTriangular(linalg.Plain, c.factorX, c.inverseT)
	return true
}

// weight is E = F = G·Gᵀ, in scratch memory. The KSH dual has no such form.
func (c *spectral) weight() weight {
	if c.dual {
		return weight{}
	}
	linalg.GemmUpper(linalg.Plain, linalg.Plain, 1, c.g, c.gT, 0, c.right)
	c.right.MirrorUpper()
	return weight{e: c.right, f: c.right, g: c.g}
}

// weigh passes through the basis even for NT: E·dS·E would round away X's least eigenvalues.
func (c *spectral) weigh(dst, ds []float64) {
	scaled := c.view(dst)
	linalg.MultiplySkipping(c.view(ds), c.g, c.left)
	linalg.GemmUpper(linalg.Plain, linalg.Plain, 1, c.gT, c.left, 0, scaled)
	if c.dual {
		for i, li := range c.lambda {
			row := scaled.Row(i)[i:]
			for j, lj := range c.lambda[i:] {
				row[j] *= 2 * li * lj / (li*li + lj*lj)
			}
		}
	}
	c.unscale(scaled)
}

func (c *spectral) centre(dst, dx, ds []float64, target float64) {
	p, m := c.view(dst), c.left
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, c.view(dx), c.inverseT, 0, c.right)
	linalg.MultiplySkipping(c.view(ds), c.g, p)
	linalg.Gemm(linalg.Transposed, linalg.Plain, 1, c.right, p, 0, m)
	p.Transpose(m)
	for i, li := range c.lambda {
		row, forward, ti := p.Row(i), m.Row(i), c.tilt[i]
		for j := i; j < c.n; j++ {
			row[j] = (forward[j]*c.tilt[j] + row[j]*ti) / (c.lambda[j]*c.tilt[j] + li*ti)
		}
		row[i] -= target / li
	}
	c.unscale(p)
	floats.Add(dst, c.x.Data)
}

// unscale replaces v, given by its upper triangle, with G·v·Gᵀ.
func (c *spectral) unscale(v linalg.Matrix) {
	v.MirrorUpper()
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, v, c.gT, 0, c.left)
	linalg.GemmUpper(linalg.Plain, linalg.Plain, 1, c.g, c.left, 0, v)
	v.MirrorUpper()
}
