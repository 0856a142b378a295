package uncertainty

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// A Covariance is one component's share of the inverse of the information matrix, in the symbols of [nlls.Information].
type Covariance struct {
	// Flexes marks the points that can move.
	Flexes []bool

	blocks             []float64 // of A⁻¹; nil if beyond the machine
	response, marginal linalg.Matrix
	score              []float64
	unit, sigma        float64
	measured           bool
}

// NewCovariance inverts the evidence's information matrix, once. Without anchors, errors are relative to
// the unique points. If the machine does not allow it, it only finds the points with too few measurements.
func NewCovariance(e *Evidence, unique []bool) *Covariance {
	const nearest = 16     // points around a base that is too small to stop the rest from turning
	const leastShare = 0.1 // of the points; fewer would make a shaky frame
	c, dim := &Covariance{unit: e.component.Unit, sigma: e.sigma, measured: e.component.Measured}, e.X.Cols
	base := slices.DeleteFunc(indices.UpTo(e.Free), func(v int) bool { return !unique[v] || !hasGauge(e.Network) })
	small := len(base) > 0 && len(base) <= dim
	if small {
		base = append(base, slices.DeleteFunc(e.Grow(base, nearest)[len(base):], func(v int) bool { return e.Degree[v] < dim })...)
	}
	info := e.information
	if info == nil || !info.Factorise(pins(e.X, base)) {
		for _, refs := range e.At[:e.Free] {
			c.Flexes = append(c.Flexes, len(refs) < dim)
		}
		return c
	}
	c.Flexes, c.blocks, c.response, c.marginal, c.score = info.Flexes(), info.InverseBlocks(), info.Response, info.Marginal, info.Score
	if small || len(base) > 0 && float64(len(base)) < leastShare*float64(e.Free) {
		base = slices.DeleteFunc(indices.UpTo(e.Free), func(v int) bool { return c.Flexes[v] })
	}
	if len(base) > 0 && !info.Local {
		transformToBase(info, c.blocks, e.X, base)
	}
	return c
}

// Point sets dst to a free point's covariance A⁻¹ + RᵀS⁻¹R in the user's units, unless it has none.
// The scalars' covariance is empty if they were held.
func (c *Covariance) Point(dst linalg.Matrix, v int, noise Noise, scalars linalg.Matrix) {
	if c.blocks == nil || c.Flexes[v] {
		return
	}
	scale := c.unit // the intervals' widths are not scaled by the noise
	if c.measured {
		scale *= noise.Stated / c.sigma
	}
	floats.ScaleTo(dst.Data, scale*scale, c.blocks[v*len(dst.Data):][:len(dst.Data)])
	for s := 0; s < scalars.Rows && c.measured; s++ {
		for t := range scalars.Rows {
			for row, slope := range c.response.Row(s)[v*dst.Rows:][:dst.Rows] {
				linalg.Axpy(c.unit*c.unit*scalars.At(s, t)*slope, c.response.Row(t)[v*dst.Rows:][:dst.Rows], dst.Row(row))
			}
		}
	}
}

// Scalars is what all the components tell of the scalars that they share, for a noise of 1.
type Scalars struct {
	information linalg.Matrix
	score       []float64
	sigma       float64 // the largest cautious noise
}

// NewScalars sums the components' shares. One that was not examined may be nil.
func NewScalars(count int, components []*Covariance) Scalars {
	s := Scalars{information: linalg.New(count, count), score: make([]float64, count)}
	for _, c := range components {
		if c != nil && c.blocks != nil && c.measured {
			linalg.Axpy(c.sigma*c.sigma, c.marginal.Data, s.information.Data)
			linalg.Axpy(c.sigma*c.sigma, c.score, s.score)
			s.sigma = max(s.sigma, c.sigma)
		}
	}
	return s
}

// Covariance returns S⁻¹ at the stated noise. It is +Inf if the data cannot tell the scalars.
func (s Scalars) Covariance(noise Noise) linalg.Matrix {
	u, inverse := s.information.Clone(), linalg.New(len(s.score), len(s.score))
	if !linalg.Cholesky(u) {
		floats.AddConst(math.Inf(1), inverse.Data)
		return inverse
	}
	inverse.SetIdentity()
	linalg.SolveCholesky(u, inverse.Data)
	floats.Scale(noise.Stated*noise.Stated, inverse.Data)
	return inverse
}

// WouldGain is Rao's score test for a scalar that was held: whether freeing it would lower the χ² by
// more than chance, and by enough to matter.
func (s Scalars) WouldGain(scalar, redundancy int) bool {
	const leastShare = 0.05 // of the χ²; a large network makes any trifle significant
	information, score := s.information.At(scalar, scalar), s.score[scalar]/s.sigma
	return information > 0 && score*score/information > max(significance.Bias.ChiSquared(), leastShare*float64(redundancy))
}
