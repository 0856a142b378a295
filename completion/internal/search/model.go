package search

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
)

func cauchy(sigma float64) nlls.Loss { return factor.CauchyFor(sigma) }

// nearlyL1 is convex, and follows the median rather than the mean.
func nearlyL1(sigma float64) nlls.Loss { return factor.SoftL1(sigma / 2) }

// noise is the whitened residuals' standard deviation, by the median.
func (t task) noise(components []*network.Component) float64 {
	return network.RobustNoise(components, t.Calibration.Count())
}

// adoptModel takes the components from plain least squares to the asked model. The noise and the
// scalars are common to all components, so fitting them takes turns with the search.
func adoptModel(t task, components []*network.Component) {
	const rounds, worthwhile = 6, 0.01 // a smaller gain in the stress would not change the noise
	const farScale = 0.1
	if !t.Relative && !t.Robust && !t.Calibration.MayFit() && !t.weighsAnchors(components) {
		return
	}
	if t.Calibration.MayFit() {
		guessScale(t, components)
	}
	if t.Robust { // or an offset would pass for outliers, whose weights hide it
		t.Calibration.Try(factor.Bias)
	}
	if fitModel(t, components, nearlyL1, !t.Robust); t.Robust && IsSmall(components) {
		seekConsensus(t, components)
	}
	if t.Robust && t.Calibration.Chooses() {
		fitModel(t, components, cauchy, false)
	}
	var moved atomic.Bool
	for round := 0; round < rounds && (round == 0 || moved.Swap(false)) && !t.stopped(); round++ {
		fitModel(t, components, cauchy, true)
		t.each(components, func(t task, c *network.Component) {
			before := c.Fit.Stress
			// Gross errors, or a scale far from 1, may have folded the first fit.
			if round == 0 && t.Robust || len(c.Scalars) > factor.Scale && math.Abs(c.Scalars[factor.Scale]) > farScale {
				start := layOut(t.inner(), downweighted(c), anew).X
				c.Fit = network.Better(c.Fit, network.Polish(t.ctx, c.Network, start).After(c.Fit, "error model"))
			}
			if c.Fit = improve(t, c.Network, c.Fit); c.Fit.Stress < (1-worthwhile)*before {
				moved.Store(true)
			}
		})
	}
}

// fitModel refits the points and any scalars, until the loss's scale, the anchors' weight and, if it may choose,
// the calibration's priors agree with the residuals.
func fitModel(t task, components []*network.Component, loss func(sigma float64) nlls.Loss, choose bool) {
	const rounds, agreement = 30, 0.02 // a median's own error is mostly larger
	const choices = 12                 // after so many, two calibrations that fit alike would only take turns
	weighs := t.weighsAnchors(components)
	for round, sigma, chose := 0, 0.0, false; round < rounds && !t.stopped(); round++ {
		before := sigma
		if t.Robust {
			sigma = t.noise(components)
		} else if weighs {
			sigma = t.standardError(components)
		}
		if round > 0 && !chose && math.Abs(sigma-before) <= agreement*before {
			return
		}
		if weighs {
			t.weighAnchors(components, sigma, leastAnchorWeight)
		}
		for k := 0; k < len(components) && t.Robust; k++ {
			components[k].Network = components[k].WithLoss(loss(sigma))
		}
		if t.Calibration.MayFit() {
			chose = calibrate(t, components, choose && round < choices)
		}
		t.each(components, polish)
	}
}

// calibrate fits the scalars. If asked, it first chooses their priors, and reports whether those changed.
func calibrate(t task, components []*network.Component, choose bool) (changed bool) {
	if choose = choose && t.Calibration.Chooses(); choose {
		t.each(components, polish) // the evidence holds at a minimum
	}
	joint := network.Join(components)
	if choose {
		if e, found := joint.Evidence(); found {
			changed = t.Calibration.Choose(e)
		}
	}
	joint.Fit(t.ctx, t.Calibration.Precision, network.Rough)
	return changed
}

func polish(t task, c *network.Component) {
	c.Fit = network.Polish(t.ctx, c.Network, c.Fit.X.Clone()).After(c.Fit, "error model")
}

// IsSmall reports whether there are so few measurements that one gross error can spread over all the
// residuals and pass for noise.
func IsSmall(components []*network.Component) bool {
	const few = 200
	size := 0
	for _, c := range components {
		size += c.Size
	}
	return size <= few
}

// seekConsensus looks for layouts that most of the measurements fit far better than the present ones.
func seekConsensus(t task, components []*network.Component) {
	const tight, farBetter = 20, 6 // factors of the noise: for the loss, and for a fall that picking good residuals would not give
	sigma, before := t.noise(components), make([]network.Fit, len(components))
	for k, c := range components {
		before[k], c.Network = c.Fit, c.WithLoss(factor.Cauchy(sigma/tight))
	}
	t.each(components, func(t task, c *network.Component) {
		polish(t, c)
		c.Fit = improve(t, c.Network, c.Fit)
	})
	if farBetter*t.noise(components) > sigma {
		for k, c := range components {
			c.Fit = before[k]
		}
	}
}

// downweighted returns a least-squares network whose ranges have the fit's robust weights, and no scalars.
func downweighted(c *network.Component) *network.Network {
	const least = 1e-4 // so that the graph stays connected
	var l nlls.Linearisation
	next := int32(0)
	return c.With(c.Reweighted(func(t *nlls.Term) {
		if ranges, isRanges := t.Factor.(*factor.Ranges); isRanges && !t.Constraint {
			list, calibrated := slices.Clone(ranges.List), *ranges
			calibrated.Geometry = nil
			for k, r := range calibrated.Plain(c.Scalars).List {
				c.Linearise(nlls.Ref{Term: next, Index: int32(k)}, c.Fit.X, &l)
				list[k].Distance, list[k].Weight = r.Distance, r.Weight*max(least, l.Weight/t.Weight)
			}
			t.Factor = &factor.Ranges{List: list, Geometry: ranges.Geometry}
		}
		t.Loss, next = nil, next+1
	}))
}

// Robustly returns copies of the components with a robust fit. Only a small problem is searched again.
func Robustly(ctx context.Context, components []*network.Component, settings Settings) []*network.Component {
	settings.Robust, settings.Calibration, components = true, nil, slices.Clone(components)
	for k, c := range components {
		components[k] = new(*c)
	}
	if t := (task{Settings: settings, ctx: ctx}); IsSmall(components) {
		adoptModel(t, components)
	} else {
		fitModel(t, components, nearlyL1, false)
		fitModel(t, components, cauchy, false)
	}
	return components
}
