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

// cauchy has the scale that keeps 95% efficiency on normal noise.
func cauchy(sigma float64) nlls.Loss { return factor.Cauchy(2.385 * sigma) }

// nearlyL1 is convex, and follows the median rather than the mean.
func nearlyL1(sigma float64) nlls.Loss { return factor.SoftL1(sigma / 2) }

// adoptModel takes the components from plain least squares to the asked model. The noise and the
// bias are common to all components, so fitting them takes turns with the search.
func adoptModel(t task, components []*network.Component) {
	const rounds, worthwhile = 6, 0.01 // a smaller gain in the stress would not change the noise
	if !t.Relative && !t.Robust && !t.Bias {
		return
	}
	if fitModel(t, components, nearlyL1); t.Robust && IsSmall(components) {
		seekConsensus(t, components)
	}
	var moved atomic.Bool
	for round := 0; round < rounds && (round == 0 || moved.Swap(false)) && !t.stopped(); round++ {
		fitModel(t, components, cauchy)
		t.each(components, func(t task, c *network.Component) {
			before := c.Fit.Stress
			if round == 0 && t.Robust { // gross errors may have folded the first fit
				start := divide(t.inner(), downweighted(c), func(float64) {}).X
				c.Fit = network.Better(c.Fit, network.Polish(t.ctx, c.Network, start).After(c.Fit, "error model"))
			}
			if c.Fit = improve(t, c.Network, c.Fit); c.Fit.Stress < (1-worthwhile)*before {
				moved.Store(true)
			}
		})
	}
}

// fitModel refits the points and any bias. If robust, it does so until the loss's scale agrees with the residuals.
func fitModel(t task, components []*network.Component, loss func(sigma float64) nlls.Loss) {
	const rounds, agreement = 30, 0.02 // a median's own error is mostly larger
	for round, sigma := 0, 0.0; round < rounds && (round == 0 || t.Robust) && !t.stopped(); round++ {
		if t.Robust {
			before := sigma
			if sigma = network.RobustNoise(components); math.Abs(sigma-before) <= agreement*before {
				return
			}
			for _, c := range components {
				c.Network = c.WithLoss(loss(sigma))
			}
		}
		if t.Bias {
			network.FitScalars(t.ctx, components, network.Rough)
		}
		t.each(components, polish)
	}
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
	sigma, before := network.RobustNoise(components), make([]network.Fit, len(components))
	for k, c := range components {
		before[k], c.Network = c.Fit, c.WithLoss(factor.Cauchy(sigma/tight))
	}
	t.each(components, func(t task, c *network.Component) {
		polish(t, c)
		c.Fit = improve(t, c.Network, c.Fit)
	})
	if farBetter*network.RobustNoise(components) > sigma {
		for k, c := range components {
			c.Fit = before[k]
		}
	}
}

// downweighted returns a least-squares network whose ranges have the fit's robust weights, and no bias.
func downweighted(c *network.Component) *network.Network {
	const least = 1e-4 // so that the graph stays connected
	var l nlls.Linearisation
	next := int32(0)
	return c.With(c.Reweighted(func(t *nlls.Term) {
		if ranges, isRanges := t.Factor.(*factor.Ranges); isRanges && !t.Constraint {
			list := slices.Clone(ranges.List)
			for k := range list {
				c.Linearise(nlls.Ref{Term: next, Index: int32(k)}, c.Fit.X, &l)
				list[k].Weight *= max(least, l.Weight/t.Weight)
				list[k].Distance -= ranges.Bias(c.Scalars)
			}
			t.Factor = &factor.Ranges{List: list}
		}
		t.Loss, next = nil, next+1
	}))
}

// Robustly returns copies of the components with a robust fit. Only a small problem is searched again.
func Robustly(ctx context.Context, components []*network.Component, settings Settings) []*network.Component {
	settings.Robust, settings.Bias, components = true, false, slices.Clone(components)
	for k, c := range components {
		components[k] = new(*c)
	}
	if t := (task{Settings: settings, ctx: ctx}); IsSmall(components) {
		adoptModel(t, components)
	} else {
		fitModel(t, components, nearlyL1)
		fitModel(t, components, cauchy)
	}
	return components
}
