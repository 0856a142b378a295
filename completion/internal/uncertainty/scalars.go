package uncertainty

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/calibration"
	"github.com/edmc-go/edmc/internal/linalg"
)

// Scalars is what all the components tell of the scalars that they share, for a noise of 1.
type Scalars struct {
	information linalg.Matrix
	score       []float64
}

// NewScalars sums the components' shares. One that was not examined may be nil.
func NewScalars(count int, components []*Covariance) Scalars {
	s := Scalars{information: linalg.New(count, count), score: make([]float64, count)}
	for _, c := range components {
		if c != nil && c.blocks != nil && c.measured {
			linalg.Axpy(c.sigma*c.sigma, c.marginal.Data, s.information.Data)
			linalg.Axpy(c.sigma*c.sigma, c.score, s.score)
		}
	}
	return s
}

// Inverse returns (S + Λ)⁻¹, as [calibration.Covariance] does.
func (s Scalars) Inverse(plan *calibration.Plan) linalg.Matrix {
	return calibration.Covariance(s.information, plan.Precision)
}

// Gain is Rao's score statistic: the fall in the stress that freeing these scalars would give, to second order.
// Those that the plan has fitted are at their best already, with their priors.
func (s Scalars) Gain(scalars []int, plan *calibration.Plan) float64 {
	const ridge = 1e-9 // of the diagonal, for scalars that mimic each other
	u, score := s.information.Select(scalars, scalars), linalg.Shape(len(s.score), 1, s.score).Pick(scalars).Data
	for k, scalar := range scalars {
		if scalar < len(plan.Precision) && !math.IsInf(plan.Precision[scalar], 1) {
			u.Add(k, k, plan.Precision[scalar])
			score[k] = 0
		}
		u.Add(k, k, ridge*u.At(k, k)+math.SmallestNonzeroFloat64)
	}
	if !linalg.Cholesky(u) {
		return 0
	}
	step := floats.ScaleTo(make([]float64, len(score)), 1, score)
	linalg.SolveCholesky(u, step)
	return linalg.Dot(step, score)
}
