package diagnosis

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mathext"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// A Log is readings, and the one layout that was fitted to them.
type Log struct {
	Pairs []edm.Pair
	// Times has one for each reading, or is nil if they are in order.
	Times []float64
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
		if g.Times != nil {
			rows = slices.SortedStableFunc(slices.Values(rows), func(a, b int) int { return cmp.Compare(g.Times[a], g.Times[b]) })
		}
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
// A large one needs either test, and a small one both.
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
	large := spread > least
	if drifts := g.drifts(links); large && drifts || (large || drifts && !g.KnownSigmas) && g.fitsEachMoment(v, links) {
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

// fitsEachMoment serves logs that are short or jump. It reports whether a place for each moment fits far better
// than one for all. Without times, the links' readings may take turns, or come link by link.
func (g Log) fitsEachMoment(v int, links [][]int) bool {
	const mostLinks = 16 // enough for the test
	if links = links[:min(len(links), mostLinks)]; len(links) <= g.X.Cols {
		return false
	}
	if g.Times != nil {
		return g.fitsAt(v, links, func(rows []int, n int) float64 { return g.Times[rows[n]] })
	}
	return g.fitsAt(v, links, func(rows []int, n int) float64 { return float64(rows[n]) }) || g.fitsAt(v, links, func(_ []int, n int) float64 { return float64(n) })
}

// fitsAt makes a moment of each reading of the earliest link, with the next reading of each other link. It goes by
// the median moment, so that outliers and lost readings decide nothing.
func (g Log) fitsAt(v int, links [][]int, time func(rows []int, n int) float64) bool {
	const mostMoments, steps = 100, 20 // enough for the test, and for a start across the site
	const leastFall = 10               // of the variance
	points, ranges, refs := []int{v}, make([]factor.Range, len(links)), make([]nlls.Ref, len(links))
	for k, rows := range links {
		points, refs[k].Index = append(points, g.other(v, rows)), int32(k)
	}
	p, solver := nlls.New(len(points), 1, nil, nlls.Term{Factor: &factor.Ranges{List: ranges}, Weight: 1}), network.NewPointSolver(steps)
	lead := slices.MinFunc(links, func(a, b []int) int { return cmp.Compare(time(a, 0), time(b, 0)) })
	dim, nu := g.X.Cols, len(links)-g.X.Cols
	var ratios []float64
	for moment := 0; moment < len(lead); moment += 1 + len(lead)/mostMoments {
		for k, rows := range links {
			next := g.Pairs[rows[sort.Search(len(rows)-1, func(n int) bool { return time(rows, n) >= time(lead, moment) })]]
			ranges[k] = factor.Range{J: int32(k + 1), Distance: next.Distance, Weight: next.Weight}
		}
		x := g.X.Pick(points)
		before := p.Cost(refs, x, new(nlls.Linearisation))
		after := solver.Solve(p, refs, x, 0)
		ratios = append(ratios, (before-after)*float64(nu)/max(after, math.SmallestNonzeroFloat64))
	}
	// Each moment passes a level by chance as often as that level says, so the median's chance is a beta function of it.
	passing, level := (len(ratios)+1)/2, significance.Fault/significance.Level(g.X.Rows)
	slices.Sort(ratios)
	each := significance.Level(mathext.InvRegIncBeta(float64(passing), float64(len(ratios)-passing+1), float64(level)))
	return ratios[len(ratios)-passing] > max(leastFall*float64(dim), each.F(dim, nu))
}
