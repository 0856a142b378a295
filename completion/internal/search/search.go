package search

import (
	"context"
	"math"
	"math/rand/v2"
	"sync/atomic"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/initial"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// Settings adjust a search.
type Settings struct {
	network.Model
	// Dim is read from the data if it is 0.
	Dim       int
	Tolerance float64
	Seed      uint64
	// Start is nil, or has a rough place or nil for each point.
	Start [][]float64
	// Brief leaves out the long search that follows where the residuals show a fold.
	Brief bool
	// Progress is told of the largest component's stages, from any goroutine.
	Progress func(stage string, done, residual float64)
}

// An Outcome is what a search learnt besides the components' fits.
type Outcome struct {
	Dim int
	// Spectrum is what the dimension was read from. Relaxation has the errors of the largest component's SDP.
	Spectrum, Relaxation []float64
	// AnchorWeight is that of the term of the measured coordinates: the variance of a range of weight 1.
	AnchorWeight float64
}

// A task is the search of one network.
type task struct {
	Settings
	ctx context.Context
	// outcome is nil, and nothing is reported, unless the network is the whole of the largest component.
	outcome *Outcome
}

// inner returns the task for a subproblem, or for another version of the network.
func (t task) inner() task {
	t.outcome = nil
	return t
}

func (t task) stopped() bool { return t.ctx.Err() != nil }

// random returns one of the seed's streams. Each piece of work picks its own, so that threads change nothing.
func (t task) random(stream int) *rand.Rand { return rand.New(rand.NewPCG(t.Seed, uint64(stream))) }

func (t task) report(stage string, done, residual float64) {
	if t.outcome != nil {
		t.Progress(stage, done, residual)
	}
}

// reportDigits takes the share of the wanted digits that a residual has reached as the work done.
func (t task) reportDigits(stage string, residual, wanted float64) {
	t.report(stage, min(max(math.Log(residual)/math.Log(min(wanted, 0.5)), 0), 1), residual)
}

// each runs a stage on all the components that have free points, side by side.
func (t task) each(components []*network.Component, stage func(task, *network.Component)) {
	parallel.For(len(components), func(k int) {
		t := t
		if k > 0 {
			t = t.inner()
		}
		if components[k].Free > 0 {
			stage(t, components[k])
		}
	})
}

// Run gives each component the best fit that it finds, and fits their scalars if the model has any.
func Run(ctx context.Context, components []*network.Component, settings Settings) *Outcome {
	t := task{settings, ctx, new(Outcome)}
	if t.Dim == 0 {
		t.Dim, t.outcome.Spectrum = chooseDimension(t, components[0])
	}
	if t.outcome.AnchorWeight = 1; t.weighsAnchors(components) {
		t.weighAnchors(components, 0, firstAnchorWeight)
	}
	t.each(components, func(t task, c *network.Component) {
		if !c.Fit.Exists() { // choosing the dimension may have done this
			c.Fit = explore(t, c)
		}
	})
	adoptModel(t, components)
	t.each(components, fadeMiddles)
	if t.Start != nil {
		noise := t.noise(components)
		if t.KnownSigmas {
			noise = max(noise, 1)
		}
		t.each(components, func(t task, c *network.Component) {
			if places := roughPlaces(t, c); places.rows != nil {
				approach(t, c, places, noise)
			}
		})
	}
	gain := 0.0
	if t.Calibration.Fitted() != nil {
		gain = min(network.Join(components).Fit(ctx, t.Calibration.Precision, nlls.Criteria{Tolerance: t.Tolerance, Rounds: finalRounds}), 1)
	}
	t.each(components, func(t task, c *network.Component) {
		refine(t, c)
		enforceBounds(t, c)
		untangle(t, c)
		if g := c.Geometry(); c.Unguided.Rows == 0 && (g == nil || g.Dim == 2 && g.Earth == nil) { // or a turn would change the lengths
			network.Orient(c.Network, c.Fit.X)
		}
		c.Accuracy = max(c.Accuracy, gain)
	})
	t.outcome.Dim = t.Dim
	return t.outcome
}

// explore returns a rough least-squares fit in the best basin that it finds. Each stage runs only
// while the data are not met exactly.
func explore(t task, c *network.Component) (best network.Fit) {
	n := c.With(c.Adjusted(func(term *nlls.Term) {
		if ranges, isRanges := term.Factor.(*factor.Ranges); isRanges {
			term.Factor = &factor.Ranges{List: ranges.List, Geometry: ranges.Geometry} // absolute, with no scalars
		}
	}))
	var exact atomic.Bool
	best = layOut(t, n, func(t task, n *network.Network) (best network.Fit) {
		x, agree := initial.Cliques(t.ctx, n, t.Dim)
		if agree {
			exact.Store(true)
		}
		if x.Rows > 0 {
			network.AlignToAnchors(n, x)
			best = network.Polish(t.ctx, n, x).By("cliques")
		}
		if !best.Solves(n) {
			best = network.Better(divide(t, n, newTally(t)), best)
		}
		return best
	})
	// Plain ranges may agree where the true ones, or the anchors, do not.
	c.Exact = c.Exact || exact.Load() && (n.Geometry() == nil && !n.Absolute || best.Solves(n))
	best = improve(t, n, best)
	if t.Brief || t.Robust { // gross errors would look like folds
		return best
	}
	return hopFurther(t, c, n, best)
}

// anew is a method for layOut that reports nothing.
func anew(t task, n *network.Network) network.Fit { return divide(t.inner(), n, func(float64) {}) }

func improve(t task, n *network.Network, best network.Fit) network.Fit {
	if best = repair(t, n, best); best.Solves(n) {
		return best
	}
	const perPoint, most, budget = 16, 384, 40_000 // fruitless hops; the budget is their measurements in all
	return hop(t, n, best, min(perPoint*n.Free, most, budget/n.Size), func(f network.Fit) bool { return f.Solves(n) })
}

// finalRounds is far more than a fit needs, unless its minimum is degenerate.
const finalRounds = 200

// refine takes the fit to the tolerance.
func refine(t task, c *network.Component) {
	const boundsAlone = 1e-5 // then the stress only chooses among the layouts within them
	tolerance := t.Tolerance
	if !c.Measured {
		tolerance = max(tolerance, boundsAlone)
	}
	descent := c.Fit.Descent
	minimise(t, c, nlls.Criteria{Tolerance: tolerance, Rounds: finalRounds, Observe: func(stress, gain float64) {
		descent = append(descent, stress)
		t.reportDigits("refinement", gain, tolerance)
	}})
	c.Fit = c.Fit.After(c.Fit, "refinement")
	c.Fit.Descent = descent
}

// minimise refines the fit in place, and notes how near it is to its minimum.
func minimise(t task, c *network.Component, criteria nlls.Criteria) {
	if c.Large() {
		criteria.Settle = func(before, x linalg.Matrix) { network.Settle(t.ctx, c.Network, before, x, criteria) }
	}
	outcome := nlls.Minimise(t.ctx, c.Problem, c.Fit.X, criteria)
	if c.Fit.Stress = outcome.Stress; c.Measured {
		c.Accuracy = min(outcome.Gain, 1)
	}
}
