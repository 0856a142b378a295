package sdpcore

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// orthant is the cone of nonnegative vectors: the PSD cone's algebra on diagonal matrices.
type orthant struct{ w, squared, lambda []float64 }

func newOrthant(n int) *orthant {
	return &orthant{w: make([]float64, n), squared: make([]float64, n), lambda: make([]float64, n)}
}

func (c *orthant) degree() int { return len(c.w) }

func (c *orthant) weight() weight { return weight{diagonal: c.squared} }

func (c *orthant) identity(dst []float64) {
	for i := range dst {
		dst[i] = 1
	}
}

func (c *orthant) invert(dst, s []float64) bool {
	for i, v := range s {
		dst[i] = 1 / v
	}
	return floats.Min(s) > 0
}

func (c *orthant) rescale(lambda, x, s []float64) bool {
	for i := range x {
		if !(x[i] > 0 && s[i] > 0) {
			return false
		}
		c.squared[i] = x[i] / s[i]
		c.w[i] = math.Sqrt(c.squared[i])
	}
	c.scale(c.lambda, s)
	copy(lambda, c.lambda)
	return true
}

func (c *orthant) scale(dst, s []float64) { floats.MulTo(dst, c.w, s) }

func (c *orthant) unscale(dst, v []float64) { c.scale(dst, v) }

func (c *orthant) centre(dst, dx, ds []float64, target float64) {
	for i, l := range c.lambda {
		dst[i] = l + (dx[i]*ds[i]-target)/l
	}
}

func (c *orthant) shrinkage(d []float64) float64 {
	most := math.Inf(-1)
	for i, l := range c.lambda {
		most = max(most, -d[i]/l)
	}
	return most
}
