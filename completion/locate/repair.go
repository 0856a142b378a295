package locate

import (
	"math/rand/v2"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/refine"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// repair solves the worst-fitting neighbourhoods again, pass after pass while that pays.
func (s *search) repair(p *piece, best fit) fit {
	const passes, worthwhile = 8, 1e-3
	if p.dense() { // every point is tied to every region, and the restarts do better
		return best
	}
	for pass := 0; pass < passes && !p.met(best) && !s.stopped(); pass++ {
		x := best.x.Clone()
		flips := s.mirrorPoints(p, x)
		suspects := p.suspects(x)
		mended := s.mendAll(p, x, suspects, pass)
		if flips+mended == 0 {
			break
		}
		before := best.stress
		best = better(best, s.polish(p, x).after(best, "repair"))
		if best.stress > before*(1-worthwhile) {
			break
		}
	}
	return best
}

// mendAll works on batches side by side, and returns how many changes it kept. A change is judged
// again as it is applied, since an earlier one may have moved its surroundings.
func (s *search) mendAll(p *piece, x linalg.Matrix, suspects []int, pass int) (kept int) {
	const batch = 8
	for first := 0; first < len(suspects) && !s.stopped(); first += batch {
		s.report(p, Step{Stage: "repair", Done: float64(first) / float64(len(suspects))})
		changes := make([]half, min(batch, len(suspects)-first))
		parallel.For(len(changes), func(k int) {
			changes[k] = s.mend(p, x, suspects[first+k], s.random(pass<<24+first+k))
		})
		for _, change := range changes {
			now := x.Pick(change.names)
			before := change.Stress(now)
			now.View(0, 0, change.Free, s.dim).Copy(change.x)
			if change.Stress(now) < before*(1-1e-3) {
				x.Place(change.names[:change.Free], now)
				kept++
			}
		}
	}
	return kept
}

// mend finds a new layout for a region around v, with the rest held. The region is wide, since a
// fault's surroundings have bent to fit it.
func (s *search) mend(p *piece, x linalg.Matrix, v int, rng *rand.Rand) half {
	const regionSize = 30 // for each dimension
	region := p.pinned(p.grow([]int{v}, regionSize*s.dim), x)
	region.index()
	now := x.Pick(region.names)
	best := better(fit{x: now, stress: region.Stress(now)}, s.unfold(region, now, rng))
	if model := region.Model; model.Scale > 0 { // a robust loss has let go of the springs that would pull it back
		region.Model.Convex = true
		y := s.unfold(region, now, rng).x
		region.Model = model
		best = better(best, s.polish(region, y))
		best = better(best, s.polish(region, region.relocated(best.x, 0, rng)))
	}
	for _, size := range []int{1, 2 + rng.IntN(3), 5 + rng.IntN(10)} {
		y := best.x.Clone()
		region.mirrorCluster(y, 0, size, rng)
		best = better(best, s.polish(region, y))
	}
	return half{region, best.x}
}

// relocated returns x with v at the best of many places that a few of its springs lead to.
func (p *piece) relocated(x linalg.Matrix, v int, rng *rand.Rand) linalg.Matrix {
	const tries = 40
	x, springs := x.Clone(), p.springsAt(v, nil)
	start, best, least := slices.Clone(x.Row(v)), slices.Clone(x.Row(v)), p.costOf(springs, x)
	plain := refine.Network{}
	for range tries {
		rng.Shuffle(len(springs), func(i, j int) { springs[i], springs[j] = springs[j], springs[i] })
		for c := range start {
			x.Set(v, c, start[c]+rng.NormFloat64())
		}
		for range 20 {
			plain.Nudge(x, v, springs[:min(len(springs), x.Cols+1)])
		}
		if cost := p.costOf(springs, x); cost < least {
			least = cost
			copy(best, x.Row(v))
		}
	}
	copy(x.Row(v), best)
	return x
}

// springsAt appends the springs at v.
func (p *piece) springsAt(v int, springs []*refine.Spring) []*refine.Spring {
	for _, spring := range p.around(v) {
		springs = append(springs, spring)
	}
	return springs
}

func (p *piece) costOf(springs []*refine.Spring, x linalg.Matrix) (sum float64) {
	for _, spring := range springs {
		sum += p.Cost(spring, x)
	}
	return sum
}

// mirrorPoints tries each point on the other side of its neighbours' plane, and returns how many moved.
func (s *search) mirrorPoints(p *piece, x linalg.Matrix) (moves int) {
	var neighbours []int
	var springs []*refine.Spring
	for v := range p.Free {
		neighbours, springs = neighbours[:0], p.springsAt(v, springs[:0])
		for u, spring := range p.around(v) {
			if spring.Weight > 0 {
				neighbours = append(neighbours, u)
			}
		}
		if len(neighbours) < 2 {
			continue
		}
		before, place := p.costOf(springs, x), slices.Clone(x.Row(v))
		mirrorThrough(x.Pick(neighbours)).reflect(x.Row(v))
		for range 5 {
			p.Nudge(x, v, springs)
		}
		if p.costOf(springs, x) < before*(1-1e-2) {
			moves++
		} else {
			copy(x.Row(v), place)
		}
	}
	return moves
}
