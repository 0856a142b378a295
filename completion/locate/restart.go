package locate

import (
	"math"
	"math/rand/v2"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// restart shakes the best fit again and again, until it is good enough or so many tries in a row
// have gained little.
func (s *search) restart(p *piece, best fit, patience int, goodEnough func(fit) bool) fit {
	const batch, worthwhile = 8, 3e-3
	if p.anchors.Rows > 0 { // anchors nearly in a plane leave the mirror image nearly as good
		x, plane := best.x.Clone(), mirrorThrough(p.anchors)
		for v := range p.Free {
			plane.reflect(x.Row(v))
		}
		best = better(best, s.polish(p, x).after(best, "restarts"))
	}
	for tries, idle := 0, 0; idle+batch <= patience && tries < 8*patience && !goodEnough(best) && !s.stopped(); tries += batch {
		s.report(p, Step{Stage: "restarts", Done: float64(idle) / float64(patience)})
		var fits [batch]fit
		p.Twin() // factorises what the twins share
		strain := p.strain(best.x)
		parallel.ForIf(len(p.Springs) >= 30, batch, func(k int) {
			rng := s.random(tries + k)
			fits[k] = s.shake(p.twin(), best.x, strain, tries+k, rng)
		})
		before := best.stress
		for _, f := range fits {
			best = better(best, f.after(best, "restarts"))
		}
		if idle += batch; best.stress < before*(1-worthwhile) {
			idle = 0
		}
	}
	return best
}

// patience is how many fruitless restarts a piece can afford.
func (p *piece) patience() int {
	const each, most, budget = 16, 384, 40_000 // the budget is in springs, summed over the restarts
	return min(each*p.Free, most, budget/len(p.Springs))
}

// drawStrained picks a point, more likely one that fits badly.
func drawStrained(strain []float64, rng *rand.Rand) int {
	pick := rng.IntN(len(strain))
	for range rng.IntN(len(strain)/4 + 1) {
		if v := rng.IntN(len(strain)); strain[v] > strain[pick] {
			pick = v
		}
	}
	return pick
}

// shake returns the fit that a random change of x leads to. The kinds of change take turns.
func (s *search) shake(p *piece, x linalg.Matrix, strain []float64, turn int, rng *rand.Rand) fit {
	between := func(low, high float64) float64 { return low * math.Pow(high/low, rng.Float64()) }
	scatter, focus := extent(x)/math.Sqrt(float64(s.dim)), drawStrained(strain, rng)
	x = x.Clone()
	switch turn % 8 {
	case 0:
		if turn%16 == 0 { // start anywhere, with room to untangle
			return s.squeeze(p, p.jolted(p.collapsed(x).Resized(s.dim+spareDims), 0, scatter, rng), between(1e-4, 0.2))
		}
		p.jolted(x, 0, between(0.1, 3)*scatter, rng)
	case 1:
		return s.squeeze(p, p.jolted(x.Resized(s.dim+1+rng.IntN(spareDims)), s.dim, between(0.1, 2), rng), between(1e-4, 0.2))
	case 2, 3:
		if p.Model.Scale > 0 && turn%2 == 0 {
			return s.polish(p, p.relocated(x, focus, rng))
		}
		p.mirrorCluster(x, focus, int(between(1, float64(min(p.Free, 20)+1))), rng)
	default:
		t := p.skeleton(rng.IntN(p.Free), p.Free, rng)
		p.mirrorLimb(x, focus, t, rng)
		if turn%8 >= 6 { // a second reflection keeps the far end's hand
			p.mirrorLimb(x, []int{focus, drawStrained(strain, rng)}[turn%2], t, rng)
		}
	}
	return s.polish(p, x)
}

// collapsed returns a layout with all the free points at x's centroid.
func (p *piece) collapsed(x linalg.Matrix) linalg.Matrix {
	x, centre := x.Clone(), x.ColumnMeans()
	for v := range p.Free {
		copy(x.Row(v), centre)
	}
	return x
}

// jolted adds normal noise to the free points, from the given column on, and returns x.
func (p *piece) jolted(x linalg.Matrix, column int, size float64, rng *rand.Rand) linalg.Matrix {
	for v := range p.Free {
		for c := column; c < x.Cols; c++ {
			x.Add(v, c, size*rng.NormFloat64())
		}
	}
	return x
}

// insist goes on searching while the residuals show a fault of the layout: a crease, or any stress
// at all in exact data. Each round shakes the best fit for longer, and tries a new one.
func (s *search) insist(p *piece, best fit) fit {
	const most, budget = 200, 250_000 // restarts, and their springs in all
	rounds, patience := 3, min(most, budget/len(p.Springs))
	if p.exact {
		rounds = 12
	}
	good := func(f fit) bool { return p.met(f) || !p.exact && !p.creased(f.x) }
	for round := 1; round <= rounds && patience >= 8 && !good(best) && !s.stopped(); round++ {
		s.report(p, Step{Stage: "restarts", Done: float64(round-1) / float64(rounds)})
		other := &search{ctx: s.ctx, dim: s.dim, seed: s.seed + uint64(round)<<32}
		if best = other.restart(p, other.repair(p, best), patience, p.met); !good(best) {
			anew := other.repair(p, other.divide(p, func(float64) {}))
			best = better(best, other.restart(p, anew, patience, p.met))
		}
	}
	return best
}
