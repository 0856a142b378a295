package sdpcore

import (
	"cmp"
	"math"
	"slices"

	"github.com/edmc-go/edmc/internal/krylov"
)

// balance returns the factors of Curtis and Reid (1972), which minimise Σ weight·log²(scaled size).
// The scaled sizes are then the same in whatever units the problem came.
func (d coefficients) balance() []float64 {
	// Each matrix weighs the same in all. An entry far below the rest, such as a margin or the rounding
	// of a zero, says nothing of units, so later rounds lessen its weight as Cauchy's loss does.
	const rounds, outlying = 3, 3.0 // an entry that is e³ times too small counts half
	all := slices.Concat(d.a, d.b, d.c)
	u := make([]float64, d.places())
	counts, logs, weights := make([]float64, len(u)), make([]float64, len(all)), make([]float64, len(all))
	for k, c := range all {
		counts[c.matrix]++
		logs[k] = math.Log(c.size)
	}
	for round := range rounds {
		for k, c := range all {
			if weights[k] = 1 / counts[c.matrix]; round > 0 {
				z := min(0, logs[k]+c.sum(u)) / outlying
				weights[k] /= 1 + z*z
			}
		}
		fitLogarithms(u, all, logs, weights)
	}
	for k, v := range u {
		u[k] = math.Exp(v)
	}
	return u
}

func (c coefficient) sum(u []float64) float64 { return u[c.matrix] + u[c.i] + u[c.j] }

// spread is the adjoint of sum.
func (c coefficient) spread(dst []float64, v float64) {
	dst[c.matrix] += v
	dst[c.i] += v
	dst[c.j] += v
}

// fitLogarithms moves u to the least of Σ weight·(log + sum(u))², by conjugate gradients.
func fitLogarithms(u []float64, all []coefficient, logs, weights []float64) {
	const settled, mostSteps = 1e-6, 500 // a factor need only be right to within a few times
	residual, diagonal := make([]float64, len(u)), make([]float64, len(u))
	for k, c := range all {
		c.spread(residual, -weights[k]*(logs[k]+c.sum(u)))
		c.spread(diagonal, weights[k])
	}
	cg := krylov.CG{
		Multiply: func(dst, v []float64) {
			clear(dst)
			for k, c := range all {
				c.spread(dst, weights[k]*c.sum(v))
			}
		},
		Precondition: func(dst, v []float64) {
			for k := range v {
				dst[k] = v[k] / cmp.Or(diagonal[k], 1)
			}
		},
	}
	cg.Solve(u, residual, func(steps int, squared float64) bool { return squared > settled && steps < mostSteps })
}
