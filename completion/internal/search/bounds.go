package search

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
)

// clearlyLess is the share of the worst violation below which a step counts as progress.
const clearlyLess = 0.9

// fadeMiddles leaves the measurements, if there are any, to decide the fit within the bounds. The
// ranges to the intervals' middles keep a trace of weight, for the points that nothing else holds.
func fadeMiddles(_ task, c *network.Component) {
	const trace = 1e-8
	if c.Measured && c.Bounds != nil {
		c.Network = c.With(c.Reweighted(func(t *nlls.Term) {
			if _, isRanges := t.Factor.(*factor.Ranges); isRanges && t.Constraint {
				t.Weight *= trace
			}
		}))
	}
}

// enforceBounds meets them by the method of multipliers, or comes as close as they allow.
func enforceBounds(t task, c *network.Component) {
	const (
		rounds, patience = 40, 3   // that many without progress show a contradiction
		growth, most     = 10, 1e6 // of the penalty, if the violation does not halve; more would spoil the conditioning
		briefRounds      = 20      // with bounds alone, the multipliers matter and the minimum does not
	)
	criteria := nlls.Criteria{Tolerance: t.Tolerance, Rounds: finalRounds}
	if !c.Measured {
		criteria.Rounds = briefRounds
	}
	for round, idle, penalty, before := 0, 0, 1.0, math.Inf(1); round < rounds; round++ {
		violation, raise, derive := c.Violation(c.Fit.X), 1.0, c.Adjusted
		if idle++; violation < clearlyLess*before {
			idle = 0
		}
		if violation <= t.Tolerance || idle == patience || t.stopped() {
			return
		}
		t.reportDigits("bounds", violation, t.Tolerance)
		if violation > before/2 && penalty < most {
			raise, derive = growth, c.Reweighted
		}
		// A multiplier is kept as a shift of the interval, so that it pushes back before the bound is reached.
		c.Network = c.With(derive(func(term *nlls.Term) {
			if bounds, isBounds := term.Factor.(factor.Bounds); isBounds {
				bounds = slices.Clone(bounds)
				for k, given := range c.Bounds {
					shift := bounds[k].Excess(c.Fit.X) / raise
					bounds[k].Lower, bounds[k].Upper = given.Lower-shift, given.Upper-shift
				}
				term.Factor, term.Weight = bounds, raise*term.Weight
			}
		}))
		penalty, before = penalty*raise, violation
		minimise(t, c, criteria)
	}
}

// untangle searches again if bounds stay broken, with little but their penalties to go by. The ranges
// to the middles find the overall shape, but can favour a local mirror image that the bounds forbid.
func untangle(t task, c *network.Component) {
	const slight = 4e-4                             // what rounding the bounds to a few digits can leave
	const perPoint, most, budget = 16, 400, 600_000 // fruitless hops; the budget is their measurements in all
	before := c.Violation(c.Fit.X)
	if before <= slight || t.stopped() {
		return
	}
	n, inner := boundsFirst(c), t.inner()
	f := repair(inner, n, network.Polish(t.ctx, n, c.Fit.X.Clone()))
	f = hop(inner, n, f, min(perPoint*n.Free, most, budget/n.Size), func(f network.Fit) bool { return c.Violation(f.X) <= slight })
	if c.Violation(f.X) < clearlyLess*before {
		c.Network, c.Fit.X, c.Fit.Route = n, f.X, append(c.Fit.Route, "untangling")
		enforceBounds(t, c)
	}
}

// boundsFirst returns the network with the bounds as given, all of one weight far above the measurements'.
// The ranges to the middles are as far below those.
func boundsFirst(c *network.Component) *network.Network {
	const far = 1e3
	return c.With(c.Reweighted(func(t *nlls.Term) {
		switch f := t.Factor.(type) {
		case factor.Bounds:
			bounds := slices.Clone(c.Bounds)
			for k := range bounds {
				bounds[k].Weight = c.MeanWeight
			}
			t.Factor, t.Weight = bounds, far
		case *factor.Ranges:
			if t.Constraint {
				list := slices.Clone(f.List)
				for k, r := range list {
					list[k].Weight = min(r.Weight, c.MeanWeight)
				}
				t.Factor, t.Weight = &factor.Ranges{List: list}, t.Weight/far
			}
		}
	}))
}
