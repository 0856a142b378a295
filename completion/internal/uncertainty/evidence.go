package uncertainty

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// Evidence is a component's measurements that were not rejected, under least squares, weighted so
// that their stress is a χ² at the noise of a link.
type Evidence struct {
	*network.Network
	X linalg.Matrix
	// All has the rejected measurements too. It is nil unless the fit is robust.
	All *network.Network

	component *network.Component
	sigma     float64 // the noise that the weights are for
	caution   float64
	noise     Noise
	rejected  []float64 // the count at each point
}

// Threshold is the rise in the stress that rules another solution out, allowing for the noise's own error.
func (e *Evidence) Threshold(level significance.Level) float64 { return e.caution * level.ChiSquared() }

// Whiten returns a component's evidence.
func Whiten(c *network.Component, noise Noise) *Evidence {
	e := &Evidence{X: c.Fit.X, component: c, sigma: max(noise.Link, c.LeastNoise())}
	e.caution = noise.caution(c, e.sigma)
	whiten := func(t *nlls.Term) { t.Loss, t.Weight = nil, t.Weight/(e.sigma*e.sigma) }
	rejected := make([]float64, c.Points)
	if e.Network = c.With(c.Reweighted(whiten)); noise.Robust {
		e.All = e.Network
	}
	if noise.Robust || c.Bounds != nil {
		kept, l := make([][]int32, len(c.Terms)), new(nlls.Linearisation)
		for ref := range c.Refs() {
			if c.Terms[ref.Term].Constraint {
				continue
			} else if c.Linearise(ref, e.X, l); l.Squared <= noise.Limit*noise.Limit || c.Terms[ref.Term].Trusted {
				kept[ref.Term] = append(kept[ref.Term], ref.Index)
				continue
			}
			for _, v := range l.Points {
				rejected[v]++
			}
		}
		terms := []nlls.Term{intervals(c, e.sigma)}
		for k, t := range c.Terms {
			t.Factor = t.Select(kept[k], func(v int32) int32 { return v })
			whiten(&t)
			terms = append(terms, t)
		}
		e.Network = c.WithTerms(slices.DeleteFunc(terms, func(t nlls.Term) bool { return t.Len() == 0 })...)
	}
	e.rejected, e.noise = rejected, noise
	return e
}

// intervals returns a range at the fitted length for each interval that has no measurement, with the
// variance of a uniform error across it. A bound on one side tells nothing.
func intervals(c *network.Component, sigma float64) nlls.Term {
	const uniform = 12      // a width squared, over the variance
	const firmest = 1e4     // a fixed pair's weight over a typical one; more would spoil the arithmetic
	const leastWidth = 1e-4 // what is typical if all pairs are fixed
	var ranges []factor.Range
	var widths []float64
	for _, b := range c.Bounds {
		if b.Measured || math.IsInf(b.Upper, 1) {
			continue
		}
		width, miss := b.Upper-b.Lower, b.Excess(c.Fit.X)
		if width > 0 {
			widths = append(widths, width)
		}
		if b.Lower > 0 || width == 0 {
			ranges = append(ranges, factor.Range{I: b.I, J: b.J, Distance: linalg.Distance(c.Fit.X.Row(int(b.I)), c.Fit.X.Row(int(b.J))), Weight: 1 / (width*width/uniform + miss*miss)})
		}
	}
	typical := c.MeanWeight / (sigma * sigma)
	if !c.Measured {
		typical = uniform / math.Pow(cmp.Or(linalg.Median(widths), leastWidth), 2)
	}
	for k, r := range ranges {
		ranges[k].Weight = min(r.Weight, firmest*typical)
	}
	return nlls.Term{Factor: &factor.Ranges{List: ranges}, Weight: 1}
}

// expectedNoise is what a point's residuals are judged against. In exact data, and along a fold that
// exceeds the sigmas, what looks like noise is a fault of the layout.
func expectedNoise(c *network.Component, noise Noise) float64 {
	const rounding = 100 // times the least noise: exact data that were written to five digits
	typical := max(noise.Typical, c.LeastNoise())
	switch {
	case c.Exact && !noise.KnownSigmas:
		return min(typical, rounding*c.LeastNoise())
	case noise.KnownSigmas && !noise.SigmasHold && !noise.Robust && network.Folded(c.Network, c.Fit.X):
		return 1
	}
	return typical
}

// TestPoints is the residual test: a point's measurements must not cost far more than the noise gives.
// A point that rejects many may have kept the wrong ones, and fails too.
func (e *Evidence) TestPoints() (consistent []bool) {
	const variance = 4 // allowed for each measurement, as the noise varies over a site; one outlier comes on top
	const mostRejected = 0.4
	costs, rejected, noise := e.Costs(e.X), e.rejected, expectedNoise(e.component, e.noise)/e.sigma
	cost, expected, variables := make([]float64, e.Points), e.costByLength(costs, noise*noise), new(nlls.Variables)
	for ref, share := range costs {
		usual := noise * noise
		if e.Variables(ref, variables); e.IsRange(ref) {
			usual = expected(e.Range(ref).Distance)
		}
		for _, v := range variables.Points {
			cost[v] += share / usual
		}
	}
	outlier := significance.Outlier.ChiSquared()
	for v, refs := range e.At {
		kept := float64(len(refs))
		consistent = append(consistent, cost[v] <= variance*kept+outlier && (rejected[v] <= 1 || rejected[v] < mostRejected*kept))
	}
	return consistent
}

// costByLength returns the cost to expect of a range, which is at least the given one. Unless
// sigmas allow for it, long distances often err more than short ones.
func (e *Evidence) costByLength(costs iter.Seq2[nlls.Ref, float64], least float64) func(length float64) float64 {
	const bands, fewest, most = 6, 50, 1000 // ranges in a band, for a median to 30% and to 7%
	var sample []sampled
	for ref, cost := range costs {
		if int(ref.Index)%(1+e.RangeCount/(bands*most)) == 0 && e.IsRange(ref) {
			sample = append(sample, sampled{e.Range(ref).Distance, cost})
		}
	}
	if len(sample) < bands*fewest || e.component.Exact {
		return func(float64) float64 { return least }
	}
	sortByLength(sample)
	var lengths, typical [bands]float64
	for b := range bands {
		band := sample[b*len(sample)/bands : (b+1)*len(sample)/bands]
		lengths[b], typical[b] = band[len(band)/2].length, max(least, medianSize(band)/(significance.NormalMedian*significance.NormalMedian))
	}
	return func(length float64) float64 {
		b := 0
		for b < bands-1 && length > (lengths[b]+lengths[b+1])/2 {
			b++
		}
		return typical[b]
	}
}
