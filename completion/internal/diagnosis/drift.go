package diagnosis

import (
	"cmp"
	"math"
	"slices"

	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/significance"
)

// A series sums up the readings of one link, in their order.
type series struct {
	ends [2]int
	// steps is the sum of the squared differences of successive readings, and spread that of their deviations
	// from the mean. The ratio is von Neumann's, which has the mean 2 for independent readings.
	steps, spread, count float64
	// least is the variance that is no drift, even if it is smooth.
	least float64
}

func newSeries(pairs []edm.Pair, rows []int, model Drift) series {
	const wander = 0.01 // of a range; the readings of radios that stand still wander by less
	first := pairs[rows[0]]
	s, mean := series{ends: [2]int{first.I, first.J}, count: float64(len(rows))}, 0.0
	for _, k := range rows {
		mean += pairs[k].Distance / s.count
	}
	for n, k := range rows {
		step, deviation := pairs[k].Distance-pairs[rows[max(n-1, 0)]].Distance, pairs[k].Distance-mean
		s.steps, s.spread = s.steps+step*step, s.spread+deviation*deviation
	}
	if s.least = wander * wander * mean * mean; model.KnownSigmas {
		s.least = significance.Suspect.ChiSquared() / first.Weight
	}
	return s
}

// Drift says which points may move, and whether the weights are 1/σ².
type Drift struct {
	Held        func(v int) bool
	KnownSigmas bool
}

// Moving returns the points whose links' readings drift, and the RMS of the worst one's readings about their means.
func (d Drift) Moving(pairs []edm.Pair, repeats [][]int) (points []int, size float64) {
	at := map[int][]series{}
	for _, rows := range repeats {
		first := pairs[rows[0]]
		for _, from := range [2]int{first.I, first.J} { // the two directions of a link often differ by a steady offset
			if way := slices.DeleteFunc(slices.Clone(rows), func(k int) bool { return pairs[k].I != from }); len(way) > 2 {
				for _, v := range [2]int{first.I, first.J} {
					if !d.Held(v) {
						at[v] = append(at[v], newSeries(pairs, way, d))
					}
				}
			}
		}
	}
	score := map[int]float64{}
	for v, links := range at {
		if z, _ := drift(links); z > 0 {
			points, score[v] = append(points, v), z
		}
	}
	// A link drifts at both ends. The end with more of them is blamed first, and the other needs further ones.
	slices.SortFunc(points, func(a, b int) int { return cmp.Or(cmp.Compare(score[b], score[a]), a-b) })
	blamed := map[int]bool{}
	points = slices.DeleteFunc(points, func(v int) bool {
		z, rms := drift(slices.DeleteFunc(at[v], func(s series) bool { return blamed[s.ends[0]+s.ends[1]-v] }))
		if blamed[v] = z > 0; blamed[v] {
			size = max(size, rms)
		}
		return !blamed[v]
	})
	slices.Sort(points)
	return points, size
}

// drift returns by how many standard deviations the links' ratios fall short of 2, or 0 unless most of them
// drift, and by more than their noise.
func drift(links []series) (z, rms float64) {
	const meanRatio, pooledRatio = 1, 0.6 // half the links drift; the drift has over twice the noise's variance
	var sum series
	var short, variance float64
	for _, s := range links {
		if s.spread > 0 {
			short += 2 - s.steps/s.spread
		}
		variance += 4 * (s.count - 2) / (s.count*s.count - 1)
		sum.steps, sum.spread, sum.count, sum.least = sum.steps+s.steps, sum.spread+s.spread, sum.count+s.count, sum.least+s.count*s.least
	}
	if z = short / math.Sqrt(variance); !(z > significance.Drift.Sigmas()) || short < (2-meanRatio)*float64(len(links)) || sum.steps > pooledRatio*sum.spread || sum.spread < sum.least {
		return 0, 0
	}
	return z, math.Sqrt(sum.spread / sum.count)
}
