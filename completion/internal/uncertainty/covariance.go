package uncertainty

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// A Covariance is one component's share of the inverse of the information matrix, in the symbols of [nlls.Information].
type Covariance struct {
	// Flexes marks the points that can move.
	Flexes []bool
	// OffPlane is above 0 for a point that lies in the plane of the anchors: the distance from it that would
	// go unnoticed. Its covariance is within the plane.
	OffPlane []float64

	blocks             []float64 // of A⁻¹; nil if beyond the machine
	pinned             inverse
	info               *nlls.Information
	across             linalg.Matrix // the projection onto the normal of the anchors' plane
	response, marginal linalg.Matrix
	score              []float64
	unit, sigma        float64
	measured           bool
}

// NewCovariance inverts the evidence's information matrix, once. Without anchors, errors are relative to
// the unique points. If there is no matrix, it only finds the points with too few measurements.
func NewCovariance(e *Evidence, info *nlls.Information, unique []bool) *Covariance {
	const nearest = 16     // points around a base that is too small to stop the rest from turning
	const leastShare = 0.1 // of the points; fewer would make a shaky frame
	c, dim := &Covariance{unit: e.component.Unit, sigma: e.sigma, measured: e.component.Measured}, e.X.Cols
	base := slices.DeleteFunc(indices.UpTo(e.Free), func(v int) bool { return !unique[v] || !hasGauge(e.Network) })
	small := len(base) > 0 && len(base) <= dim
	if small {
		base = append(base, slices.DeleteFunc(e.Grow(base, nearest)[len(base):], func(v int) bool { return e.Degree[v] < dim })...)
	}
	held := c.pinToPlane(e)
	if info != nil && !info.Local {
		held = append(held, Pins(e.X, base)...)
	}
	if info == nil || !info.Factorise(held) {
		for _, refs := range e.At[:e.Free] {
			c.Flexes = append(c.Flexes, len(refs) < dim)
		}
		return c
	}
	c.pinned, c.info = newInverse(e, info), info
	c.Flexes, c.blocks, c.response, c.marginal, c.score = info.Flexes(), c.pinned.Vertices, info.Response, info.Marginal, info.Score
	if small || len(base) > 0 && float64(len(base)) < leastShare*float64(e.Free) {
		base = slices.DeleteFunc(indices.UpTo(e.Free), func(v int) bool { return c.Flexes[v] })
	}
	if len(base) > 0 && !info.Local {
		c.blocks = slices.Clone(c.blocks)
		transformToBase(info, c.blocks, e.X, base)
	}
	return c
}

// Point sets dst to a free point's covariance A⁻¹ + RᵀS⁻¹R in the user's units, unless it has none.
// It takes S⁻¹ for a noise of 1, which is empty if the scalars were held.
func (c *Covariance) Point(dst linalg.Matrix, v int, noise Noise, scalars linalg.Matrix) {
	if c.blocks == nil || c.Flexes[v] {
		return
	}
	scale := c.scale(noise)
	floats.ScaleTo(dst.Data, scale*scale, c.blocks[v*len(dst.Data):][:len(dst.Data)])
	if scalars.Rows > 0 && c.measured {
		AddShared(dst, c.unit*c.unit*noise.Stated*noise.Stated, c.response.View(0, v*dst.Rows, scalars.Rows, dst.Rows), scalars)
	}
	if c.OffPlane != nil && c.OffPlane[v] > 0 {
		half := dst.Clone()
		linalg.Gemm(linalg.Plain, linalg.Plain, -1, c.across, dst, 1, half)
		dst.Copy(half)
		linalg.Gemm(linalg.Plain, linalg.Plain, -1, half, c.across, 1, dst)
	}
}

// scale turns the root of an entry of A⁻¹ into the user's units, at the stated noise.
func (c *Covariance) scale(noise Noise) float64 {
	if !c.measured { // the intervals' widths are not scaled by the noise
		return c.unit
	}
	return c.unit * noise.Stated / c.sigma
}

// AddShared adds factor·RᵀS⁻¹R, a point's share of the scalars' errors, given its columns of R.
func AddShared(dst linalg.Matrix, factor float64, response, scalars linalg.Matrix) {
	column := make([]float64, response.Rows)
	for row := range dst.Rows {
		for s := range column {
			column[s] = response.At(s, row)
		}
		for s := range column {
			linalg.Axpy(factor*linalg.Dot(column, scalars.Row(s)), response.Row(s), dst.Row(row))
		}
	}
}

// pinToPlane holds the points that lie in the plane of flat anchors, within the noise. A step z off it
// lengthens a range d only by z²/2d, so the information matrix would call them free.
func (c *Covariance) pinToPlane(e *Evidence) (list []nlls.Pin) {
	dim := e.X.Cols
	if dim == 1 || e.Anchors.Rows < dim || network.OpenDims(e.Network, dim) != 1 {
		return nil
	}
	plane := network.PlaneThrough(e.Anchors)
	c.OffPlane, c.across = make([]float64, e.Free), linalg.New(dim, dim)
	for k, v := range plane.Normal {
		linalg.Axpy(v, plane.Normal, c.across.Row(k))
	}
	for v := range e.Free {
		quartic := 0.0 // the χ² of a step z is quartic·z⁴
		for _, r := range e.Around(v) {
			quartic += r.Weight / (4 * r.Distance * r.Distance)
		}
		if reach := math.Pow(significance.Distinct.ChiSquared()/quartic, 0.25); e.Degree[v] >= dim && math.Abs(linalg.Dot(e.X.Row(v), plane.Normal)-plane.Offset) < reach {
			c.OffPlane[v], list = reach*c.unit, append(list, nlls.Pin{Point: v, Projection: c.across})
		}
	}
	return list
}
