package smoother

import (
	"maps"
	"math"
	"slices"
	"sort"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/internal/linalg"
)

// Keyframes is a network without time that stands for a log: each tag is another point at each of a few moments.
type Keyframes struct {
	// Tags names the tag of each point after the log's own.
	Tags []int
	// Ranges have the distances and the weights of the user's units, and Sources names a reading of each.
	Ranges  []factor.Range
	Sources []int
}

// Keyframes picks about so many places that lie evenly along the paths, and more for each still point that those leave out.
func (g *Log) Keyframes(points int) (k Keyframes) {
	const fewest = 4    // moments of a group
	const perStill = 12 // moments
	readings := make([][]int32, g.links)
	for r, link := range g.link {
		readings[link] = append(readings[link], int32(r))
	}
	tags := 0
	for _, group := range g.Groups {
		tags += len(group.Tags)
	}
	chosen, groupOf := map[*Group][]int{}, map[int]*Group{}
	heard := make([]int, len(g.Moves))
	choose := func(group *Group, m int) {
		if !slices.Contains(chosen[group], m) {
			chosen[group] = append(chosen[group], m)
			for _, r := range g.distinct(group.moments[m]) {
				heard[g.Ranges.List[r].I]++
				heard[g.Ranges.List[r].J]++
			}
		}
	}
	for _, group := range g.Groups {
		for _, m := range g.spread(group, readings, max(points/tags, fewest)) {
			choose(group, m)
		}
		for _, v := range group.Tags {
			groupOf[v] = group
		}
	}
	for v, own := range g.at {
		for n, wanted := 0, !g.Moves[v] && heard[v] < perStill; n < perStill && wanted && own != nil; n++ {
			r := own[(2*n+1)*len(own)/(2*perStill)]
			if group := groupOf[g.other(r, v)]; group != nil {
				choose(group, sort.Search(len(group.moments), func(m int) bool { return group.moments[m][len(group.moments[m])-1] >= r }))
			}
		}
	}
	add := func(r int32, distance float64, number func(v int32) int32) {
		source := g.Ranges.List[r]
		k.Ranges = append(k.Ranges, factor.Range{I: number(source.I), J: number(source.J), Distance: distance * g.Unit, Weight: source.Weight / (g.Unit * g.Unit)})
		k.Sources = append(k.Sources, int(r))
	}
	for _, group := range g.Groups {
		for _, m := range slices.Sorted(slices.Values(chosen[group])) {
			numbers, moment := map[int32]int32{}, group.moments[m]
			for _, r := range g.distinct(moment) {
				add(r, g.readingAt(readings[g.link[r]], g.middle(moment), group.cycle), func(v int32) int32 {
					if !g.Moves[v] {
						return v
					} else if _, known := numbers[v]; !known {
						numbers[v], k.Tags = int32(len(g.Moves)+len(k.Tags)), append(k.Tags, int(v))
					}
					return numbers[v]
				})
			}
		}
	}
	for _, own := range readings {
		if r := g.Ranges.List[own[0]]; !g.Moves[r.I] && !g.Moves[r.J] {
			distances := make([]float64, len(own))
			for n, r := range own {
				distances[n] = g.Ranges.List[r].Distance
			}
			add(own[0], linalg.Median(distances), func(v int32) int32 { return v })
		}
	}
	return k
}

// distinct returns one range of each link of a moment.
func (g *Log) distinct(moment []int32) []int32 {
	first := map[int32]int32{}
	for _, r := range slices.Backward(moment) {
		first[g.link[r]] = r
	}
	return slices.Sorted(maps.Values(first))
}

// readingAt interpolates between a link's readings around a time, or takes the nearer if they are far apart. Each is
// the median of itself and those next to it, which keeps a steady motion and drops a lone outlier.
func (g *Log) readingAt(own []int32, t, cycle float64) float64 {
	const near = 3 // cycles
	filtered := func(n int) float64 {
		for reach := 2; reach > 0; reach-- {
			if n >= reach && n+reach < len(own) && g.Times[own[n+reach]]-g.Times[own[n-reach]] <= near*cycle*float64(reach) {
				var distances []float64
				for _, r := range own[n-reach : n+reach+1] {
					distances = append(distances, g.Ranges.List[r].Distance)
				}
				return linalg.Median(distances)
			}
		}
		return g.Ranges.List[own[n]].Distance
	}
	next := sort.Search(len(own), func(n int) bool { return g.Times[own[n]] >= t })
	from, to := max(next-1, 0), min(next, len(own)-1)
	share := 0.0
	if span := g.Times[own[to]] - g.Times[own[from]]; span > near*cycle {
		share = math.Round((t - g.Times[own[from]]) / span)
	} else if span > 0 {
		share = (t - g.Times[own[from]]) / span
	}
	return (1-share)*filtered(from) + share*filtered(to)
}

// spread returns about so many moments, at even steps of the ranges' change, so that a long rest counts little.
func (g *Log) spread(group *Group, readings [][]int32, count int) (chosen []int) {
	const looked = 8   // moments for each that is chosen
	const least = 1e-6 // change, so that moments are spread in time if nothing moves
	stride, total := 1+len(group.moments)/(looked*count), 0.0
	var sums []float64
	for m := 0; m < len(group.moments); m += stride {
		var changes []float64
		for _, r := range g.distinct(group.moments[m]) {
			own := readings[g.link[r]]
			changes = append(changes, math.Abs(g.Ranges.List[r].Distance-g.readingAt(own, g.middle(group.moments[max(m-stride, 0)]), group.cycle)))
		}
		total += linalg.Median(changes) + least
		sums = append(sums, total)
	}
	for n := range count {
		chosen = append(chosen, stride*sort.SearchFloat64s(sums, (float64(n)+0.5)/float64(count)*total))
	}
	return chosen
}
