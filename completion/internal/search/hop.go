package search

import (
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/internal/parallel"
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

// hopFurther goes on while the residuals show a fault of the layout: a fold, or any stress at all in
// exact data. Each round hops from the best fit for longer, and from a new start.
func hopFurther(t task, n *network.Network, best network.Fit, exact bool) network.Fit {
	const most, budget = 200, 250_000      // fruitless hops, and their measurements in all
	const noisyRounds, exactRounds = 3, 12 // only exact data prove that a better fit exists
	rounds, patience := noisyRounds, min(most, budget/n.Size)
	if exact {
		rounds = exactRounds
	}
	solves := func(f network.Fit) bool { return f.Solves(n) }
	good := func(f network.Fit) bool { return solves(f) || !exact && !network.Folded(n, f.X) }
	for round := 1; round <= rounds && patience >= batch && !good(best) && !t.stopped(); round++ {
		t.report("restarts", float64(round-1)/float64(rounds), 0)
		other := t.inner()
		other.Seed += uint64(round) << 32
		if best = hop(other, n, repair(other, n, best), patience, solves); !good(best) {
			anew := repair(other, n, divide(other, n, func(float64) {}))
			best = network.Better(best, hop(other, n, anew, patience, solves))
		}
	}
	return best
}
