package factor

import "math"

// Cauchy is the loss c²·log(1 + r²/c²), for the scale c. It all but ignores a residual far beyond c.
type Cauchy float64

// CauchyFor has the scale that keeps 95% efficiency on normal noise of this size.
func CauchyFor(sigma float64) Cauchy { return Cauchy(2.385 * sigma) }

// At implements [nlls.Loss].
func (c Cauchy) At(squared float64) (cost, weight float64) {
	ratio := squared / float64(c*c)
	return float64(c*c) * math.Log1p(ratio), 1 / (1 + ratio)
}

// SoftL1 is the loss 2c²·(√(1 + r²/c²) − 1). It is convex, so one gross error cannot trap a fit.
type SoftL1 float64

// At implements [nlls.Loss].
func (c SoftL1) At(squared float64) (cost, weight float64) {
	root := math.Sqrt(1 + squared/float64(c*c))
	return 2 * squared / (1 + root), 1 / root
}
