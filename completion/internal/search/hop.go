package search

import (
	"math"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/internal/parallel"
	"github.com/edmc-go/edmc/internal/significance"
)

// hop is basin hopping (Wales and Doye, 1997). It perturbs the best fit again and again, until that
// is good enough or so many tries in a row have gained little.
func hop(t task, n *network.Network, best network.Fit, patience int, goodEnough func(network.Fit) bool) network.Fit {
	const (
		worthwhile = 3 * realGain // smaller gains go on for ever, and move nothing that matters
		renewals   = 8            // of the patience, at most
		threaded   = 30           // measurements, from which a try outlasts a thread's start
	)
	if n.Anchors.Rows > 0 { // anchors nearly in a plane leave the mirror image nearly as good
		best = network.Better(best, network.Polish(t.ctx, n, network.MirrorImage(n, best.X)).After(best, "restarts"))
	}
	for tries, idle := 0, 0; idle+batch <= patience && tries < renewals*patience && !goodEnough(best) && !t.stopped(); tries += batch {
		t.report("restarts", float64(idle)/float64(patience), 0)
		var fits [batch]network.Fit
		strain, before := network.Strain(n, best.X), best.Stress
		parallel.ForIf(n.Size >= threaded, batch, func(k int) {
			fits[k] = network.Perturb(t.ctx, n, best.X, strain, tries+k, t.random(tries+k))
		})
		for _, f := range fits {
			best = network.Better(best, f.After(best, "restarts"))
		}
		if idle += batch; best.Stress < before*(1-worthwhile) {
			idle = 0
		}
	}
	return best
}

// exceedsSigmas reports whether the stress is a little more than the given sigmas allow, as a slight fold makes
// it. Far more means that the sigmas are wrong, or else a fold that shows anyway.
func exceedsSigmas(n *network.Network, f network.Fit) bool {
	const far = 2 // times the stress
	nu := n.Len() - n.Unknowns(f.X.Cols)
	return nu > 0 && f.Stress < far*float64(nu) && f.Stress > significance.Variance.F(nu, math.MaxInt)
}

// hopFurther goes on while the residuals show a fault of the layout: a fold, more stress than the sigmas
// allow, or any at all in exact data. Each round hops from the best fit for longer, and from a new start.
func hopFurther(t task, c *network.Component, n *network.Network, best network.Fit) network.Fit {
	exact, hasSigmas := c.Exact, t.KnownSigmas && !t.Relative && !t.Calibration.MayFit() && c.Bounds == nil
	const most, budget = 200, 250_000      // fruitless hops, and their measurements in all
	const noisyRounds, exactRounds = 3, 12 // only exact data prove that a better fit exists
	rounds, patience := noisyRounds, min(most, budget/n.Size)
	if exact {
		rounds = exactRounds
	}
	solves := func(f network.Fit) bool { return f.Solves(n) }
	folded := func(f network.Fit) bool { return network.Folded(n, f.X) && network.Overstrained(n, f.X) }
	good := func(f network.Fit) bool {
		return solves(f) || !exact && !folded(f) && (!hasSigmas || !exceedsSigmas(n, f))
	}
	for round := 1; round <= rounds && patience >= batch && !good(best) && !t.stopped(); round++ {
		t.report("restarts", float64(round-1)/float64(rounds), 0)
		other := t.inner()
		other.Seed += uint64(round) << 32
		if best = hop(other, n, repair(other, n, best), patience, solves); !good(best) {
			best = network.Better(best, hop(other, n, repair(other, n, layOut(other, n, anew)), patience, solves))
		}
	}
	return best
}
