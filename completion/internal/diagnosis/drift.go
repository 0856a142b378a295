package diagnosis

import (
	"cmp"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// A Log is readings in their order, and the one layout that was fitted to them.
type Log struct {
	Pairs []edm.Pair
	// Repeats lists the readings of each pair that has several.
	Repeats [][]int
	X       linalg.Matrix
	Held    func(v int) bool
	// KnownSigmas says that the weights are 1/σ².
	KnownSigmas bool
}

// Moving returns the points that moved between readings, and the RMS of the worst one's readings about their means.
func (g Log) Moving() (points []int, size float64) {
	at := map[int][][]int{}
	for _, rows := range g.Repeats {
		for _, v := range [2]int{g.Pairs[rows[0]].I, g.Pairs[rows[0]].J} {
			if !g.Held(v) {
				at[v] = append(at[v], rows)
			}
		}
	}
	for v, links := range at {
		if g.movement(v, links) > 0 {
			points = append(points, v)
		}
	}
	// A link changes at both ends. The end with more links is blamed first, and the other needs further ones.
	slices.SortFunc(points, func(a, b int) int { return cmp.Or(len(at[b])-len(at[a]), a-b) })
	blamed := map[int]bool{}
	points = slices.DeleteFunc(points, func(v int) bool {
		rms := g.movement(v, slices.DeleteFunc(at[v], func(rows []int) bool { return blamed[g.other(v, rows)] }))
		blamed[v], size = rms > 0, max(size, rms)
		return !blamed[v]
	})
	slices.Sort(points)
	return points, size
}

func (g Log) other(v int, rows []int) int { return g.Pairs[rows[0]].I + g.Pairs[rows[0]].J - v }

// movement returns the RMS of the readings about their means if they show that v moved, and else 0.
func (g Log) movement(v int, links [][]int) float64 {
	const wander = 0.01 // of a range; the readings of radios that stand still wander by less
	var spread, least, count float64
	for _, rows := range links {
		mean, _, squares := g.sums(rows)
		still := wander * wander * mean * mean
		if g.KnownSigmas {
			still = significance.Suspect.ChiSquared() / g.Pairs[rows[0]].Weight
		}
		spread, least, count = spread+squares, least+still*float64(len(rows)), count+float64(len(rows))
	}
	if spread > least && (g.drifts(links) || g.fitsEachMoment(v, links)) {
		return math.Sqrt(spread / count)
	}
	return 0
}

// sums returns the readings' mean, and the sums of the squares of their steps and of their deviations.
func (g Log) sums(rows []int) (mean, steps, spread float64) {
	for _, k := range rows {
		mean += g.Pairs[k].Distance / float64(len(rows))
	}
	for n, k := range rows {
		step, deviation := g.Pairs[k].Distance-g.Pairs[rows[max(n-1, 0)]].Distance, g.Pairs[k].Distance-mean
		steps, spread = steps+step*step, spread+deviation*deviation
	}
	return mean, steps, spread
}

// drifts is von Neumann's test (1941). The ratio of the steps' squares to the deviations' has the mean 2 for
// independent readings, and is near 0 for smooth ones. Most links must drift, and by more than their noise.
func (g Log) drifts(links [][]int) bool {
	const meanRatio, pooledRatio = 1, 0.6 // half the links drift; the drift has over twice the noise's variance
	var short, variance, allSteps, allSpread, series float64
	for _, rows := range links {
		for _, from := range [2]int{g.Pairs[rows[0]].I, g.Pairs[rows[0]].J} { // the two directions often differ by a steady offset
			way := slices.DeleteFunc(slices.Clone(rows), func(k int) bool { return g.Pairs[k].I != from })
			if n := float64(len(way)); n > 2 {
				_, steps, spread := g.sums(way)
				if spread > 0 {
					short += 2 - steps/spread
				}
				variance, allSteps, allSpread, series = variance+4*(n-2)/(n*n-1), allSteps+steps, allSpread+spread, series+1
			}
		}
	}
	return short > max(significance.Drift.Sigmas()*math.Sqrt(variance), (2-meanRatio)*series) && allSteps < pooledRatio*allSpread
}

// fitsEachMoment serves logs that are short or jump. It takes the k-th readings of the links as one moment, and
// reports whether a place for each moment fits far better than one for all.
func (g Log) fitsEachMoment(v int, links [][]int) bool {
	const mostLinks, mostMoments, steps = 16, 100, 20 // enough for the test, and for a start across the site
	const typicalFall = 10                            // of the variance, at the median moment, so that outliers decide nothing
	dim, links := g.X.Cols, links[:min(len(links), mostLinks)]
	if len(links) <= dim || slices.ContainsFunc(links, func(rows []int) bool { return len(rows) != len(links[0]) }) {
		return false
	}
	points, ranges, refs := []int{v}, make([]factor.Range, len(links)), make([]nlls.Ref, len(links))
	for k, rows := range links {
		points, refs[k].Index = append(points, g.other(v, rows)), int32(k)
	}
	p, solver := nlls.New(len(points), 1, nil, nlls.Term{Factor: &factor.Ranges{List: ranges}, Weight: 1}), network.NewPointSolver(steps)
	var gain, rest float64
	var ratios []float64
	for moment := 0; moment < len(links[0]); moment += 1 + len(links[0])/mostMoments {
		for k, rows := range links {
			ranges[k] = factor.Range{J: int32(k + 1), Distance: g.Pairs[rows[moment]].Distance, Weight: g.Pairs[rows[moment]].Weight}
		}
		x := g.X.Pick(points)
		before := p.Cost(refs, x, new(nlls.Linearisation))
		after := solver.Solve(p, refs, x, 0)
		gain, rest, ratios = gain+before-after, rest+after, append(ratios, (before-after)/float64(dim)*float64(len(links)-dim)/after)
	}
	moments, level := len(ratios), significance.Fault/significance.Level(g.X.Rows)
	return linalg.Median(ratios) > typicalFall && level.Exceeded(gain, rest, (moments-1)*dim, moments*(len(links)-dim), g.KnownSigmas)
}
