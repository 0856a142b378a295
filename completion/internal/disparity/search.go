package disparity

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// An Outcome is what a search found besides the layout.
type Outcome struct {
	// Level is Interval in place of Ordinal if that collapsed.
	Level Level
	// Gain is the share of the stress that the last round removed.
	Gain float64
	// Noise is the error of a disparity of weight 1, for an ordinal fit. Its residuals alone would understate that.
	Noise float64
}

// rough is the tolerance at which two local minima can be told apart.
const rough = 1e-4

// Search moves a metric fit of the given points to the best layout that it finds at this level, and sets each
// measured pair's disparity.
func (s *Scaling) Search(ctx context.Context, level Level, given linalg.Matrix, disparities []float64, tolerance float64, seed uint64) Outcome {
	best := s.descend(ctx, Interval, s.ranges, s.local(given), rough)
	if level == Ordinal {
		line := best
		// The ranks are the same for any transform of the data, however poorly that lets a line fit.
		byRank := s.descend(ctx, Interval, s.ranks(), line.x.Clone(), 10*rough)
		best = s.descend(ctx, Ordinal, s.ranges, byRank.x, rough)
		sound := func(f fit) bool { return !s.collapsed(f.x, line.x) }
		if sound(best) {
			best = s.restart(ctx, Ordinal, best, seed, sound)
			best = s.descend(ctx, Ordinal, s.ranges, best.x, tolerance)
		}
		if !sound(best) {
			level, best = Interval, line
		}
	}
	if level == Interval {
		best = s.restart(ctx, Interval, best, seed, func(fit) bool { return true })
		best = s.descend(ctx, Interval, s.ranges, best.x, tolerance)
	}
	s.disparities(level, best.x, disparities)
	for row, v := range s.names[:s.squares.Free] {
		linalg.Combine(given.Row(v), s.unit, best.x.Row(row), 0, best.x.Row(row), 0, best.x.Row(row))
	}
	return Outcome{level, min(best.Gain, 1), s.noise(best.x)}
}

// noise adds two things to the ordinal residuals that the order cannot tell: how far tied pairs part, and
// the room that even a perfect order leaves, which shrinks with the number of points.
func (s *Scaling) noise(x linalg.Matrix) float64 {
	r, squares := newRegression(Ordinal, s.ranges), 0.0
	r.project(x)
	for first, end := range r.ties() {
		var sum, weight float64
		for k := first; k < end; k++ {
			sum, weight = sum+s.ranges[k].Weight*r.projected[k], weight+s.ranges[k].Weight
		}
		for k := first; k < end; k++ {
			squares += s.ranges[k].Weight * (r.distances[k] - sum/weight) * (r.distances[k] - sum/weight)
		}
	}
	redundancy := max(1, len(s.ranges)-s.squares.Free*x.Cols)
	return s.unit * math.Sqrt(s.meanWeight) * math.Hypot(math.Sqrt(squares/float64(redundancy)), 1/float64(x.Rows))
}

// ranks returns the ranges with the root of each one's rank, which is about how distances in the plane grow. Ties share the lowest.
func (s *Scaling) ranks() []factor.Range {
	ranks := slices.Clone(s.ranges)
	for k := range ranks {
		if ranks[k].Distance = math.Sqrt(float64(k)); k > 0 && s.ranges[k].Distance == s.ranges[k-1].Distance {
			ranks[k].Distance = ranks[k-1].Distance
		}
	}
	return ranks
}

// collapsed reports whether many pairs have all but merged that are well apart in another layout. If the
// dissimilarities fall into separate classes, an ordinal fit can reach a stress of 0 by making each cluster one point.
func (s *Scaling) collapsed(x, other linalg.Matrix) bool {
	const merged, apart, share = 0.02, 5, 0.1 // of a typical distance; times as far; of the pairs
	count := 0
	for _, r := range s.ranges {
		if d := linalg.Distance(x.Row(int(r.I)), x.Row(int(r.J))); d < merged && linalg.Distance(other.Row(int(r.I)), other.Row(int(r.J))) > apart*max(d, merged/apart) {
			count++
		}
	}
	return float64(count) > share*float64(len(s.ranges))
}

// restart tries random starts, and detours through one more dimension, as far as a budget allows.
func (s *Scaling) restart(ctx context.Context, level Level, best fit, seed uint64, sound func(fit) bool) fit {
	const batch, most, budget = 8, 64, 80_000 // tries, and their ranges in all
	const perfect = 1e-3                      // of the floor, which leaves nothing to gain
	for tries := 0; tries+batch <= min(most, budget/len(s.ranges)) && ctx.Err() == nil && best.Stress > (1+perfect)*floor*s.norm*s.norm; tries += batch {
		var fits [batch]fit
		parallel.For(batch, func(k int) {
			rng := rand.New(rand.NewPCG(seed, uint64(tries+k)))
			x := s.perturbed(best.x, best.x.Cols+1, []float64{0.2, 0.5, 1, 5}[k%4], rng)
			fits[k] = s.descend(ctx, level, s.ranges, s.flattened(s.descend(ctx, level, s.ranges, x, 100*rough).x, best.x.Cols), rough)
			if k >= batch/2 { // a detour mostly leads back to one basin, so half the tries also move within the layout's dimensions
				fits[k] = s.descend(ctx, level, s.ranges, s.perturbed(fits[k].x, best.x.Cols, 0.1*float64(k-batch/2+2), rng), rough)
			}
		})
		for _, f := range fits {
			if f.Stress < (1-rough)*best.Stress && sound(f) {
				best = f
			}
		}
	}
	return best
}

// perturbed returns a layout in so many dimensions, with noise of some share of a typical distance on its free points.
func (s *Scaling) perturbed(x linalg.Matrix, dim int, size float64, rng *rand.Rand) linalg.Matrix {
	y := x.Resized(dim)
	for k := range s.squares.Free * dim {
		y.Data[k] += size * rng.NormFloat64() / math.Sqrt(float64(dim))
	}
	return y
}

// flattened keeps the longest axes of a layout, or its first ones if points are held.
func (s *Scaling) flattened(x linalg.Matrix, dim int) linalg.Matrix {
	if s.squares.Free < x.Rows {
		return x.Resized(dim)
	}
	centred, flat := network.Centred(x), linalg.New(x.Rows, dim)
	_, axes := network.PrincipalAxes(centred)
	linalg.Gemm(linalg.Plain, linalg.Transposed, 1, centred, axes.View(0, 0, dim, x.Cols), 0, flat)
	return flat
}

// Scree returns the least stress-1 found in 1 to most dimensions, given a good layout in some of them. No point may be held.
func (s *Scaling) Scree(ctx context.Context, level Level, given linalg.Matrix, most int) []float64 {
	const lift, tolerance = 0.3, 1e-3 // enough to leave the flat layout; for two digits
	x, stress := s.local(given), make([]float64, most)
	parallel.For(most, func(k int) {
		start := s.flattened(x, min(k+1, x.Cols))
		if k+1 > x.Cols {
			start = s.perturbed(x, k+1, lift, rand.New(rand.NewPCG(1, uint64(k))))
		}
		stress[k] = newRegression(level, s.ranges).stress1(s.descend(ctx, level, s.ranges, start, tolerance).x, x.Rows)
	})
	for k := 1; k < most; k++ { // a layout also fits in more dimensions
		stress[k] = min(stress[k], stress[k-1])
	}
	return stress
}
