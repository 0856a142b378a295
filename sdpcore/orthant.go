package sdpcore

import "gonum.org/v1/gonum/floats"

// orthant is the cone of nonnegative vectors: the PSD cone's algebra on diagonal matrices, where
// all directions agree.
type orthant struct{ x, s, ratio []float64 }

func newOrthant(n int) *orthant { return &orthant{ratio: make([]float64, n)} }

func (c *orthant) degree() int { return len(c.ratio) }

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

func (c *orthant) moveTo(x, s []float64) bool {
	c.x, c.s = x, s
	for i := range x {
		if !(x[i] > 0 && s[i] > 0) {
			return false
		}
		c.ratio[i] = x[i] / s[i]
	}
	return true
}

func (c *orthant) weight() weight { return weight{diagonal: c.ratio} }

func (c *orthant) weigh(dst, ds []float64) { floats.MulTo(dst, c.ratio, ds) }

func (c *orthant) centre(dst, dx, ds []float64, target float64) {
	for i, s := range c.s {
		dst[i] = c.x[i] + (dx[i]*ds[i]-target)/s
	}
}

func (c *orthant) shrinkage(dx, ds []float64, _ float64) (primal, dual float64) {
	for i, s := range c.s {
		primal, dual = max(primal, -dx[i]/c.x[i]), max(dual, -ds[i]/s)
	}
	return primal, dual
}
