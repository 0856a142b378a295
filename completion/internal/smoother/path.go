package smoother

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/spline"
)

// A Path is a tag's spline, with its prior.
type Path struct {
	spline.Spline
	Tag   int
	group *Group
	// rate is w, the weight that its ranges give one axis in a second.
	rate float64
	// tau has τ for each interval, and level is the factor by which it is longer for the height.
	tau   []estimate
	level estimate
	// blind marks the intervals without a range, and those near which too few points are in range to show the motion.
	blind []bool
}

// newPath gives a tag a knot for each time that its ranges could fix it. More would add nothing.
func (f *Fit) newPath(v int, group *Group) *Path {
	times, axes := make([]float64, len(f.at[v])), float64(f.Site.Axes(v))
	for n, k := range f.at[v] {
		times[n] = f.Times[k]
	}
	interval := f.interval(f.at[v])
	visits := slices.CompactFunc(slices.Clone(f.at[v]), func(a, b int32) bool { return f.link[a] == f.link[b] })
	width := (axes + 0.5) * interval
	if len(visits) > 1 { // a burst of readings to one point fixes only one coordinate
		width = max(width, (axes+0.5)*f.interval(visits))
	}
	if math.IsInf(f.Density, 1) { // each knot must then have a whole round of the links
		width = max(0, group.cycle-interval/2)
	} else if f.Density > 0 && interval > 0 {
		tau := math.Pow(f.Sigma*f.Sigma*axes*interval*f.Unit*f.Unit/(f.Density*f.weight), 0.25)
		width = max(width, 4*tau/smoothest)
	}
	path := &Path{Spline: spline.New(times, width), Tag: v, group: group, level: estimate{value: 1}}
	path.blind = slices.Repeat([]bool{true}, path.Intervals())
	seen := 0.0
	for _, t := range times {
		if j := path.Find(t); path.blind[j] {
			path.blind[j], seen = false, seen+min(path.Width(j), 2*path.Step)
		}
	}
	path.rate = f.weight * float64(len(times)) / (axes * seen)
	if blind := f.unfixed(path, times); slices.Contains(blind, false) {
		path.blind = blind
	}
	return path
}

// unfixed marks the intervals that have no range with as many points in range around it as the tag has coordinates.
func (f *Fit) unfixed(path *Path, times []float64) []bool {
	const cycles = 3 // on each side, over which a path's own momentum holds it
	own, reach := f.at[path.Tag], cycles*max(path.group.cycle, path.Step)
	unfixed, heard, first, end := slices.Repeat([]bool{true}, path.Intervals()), map[int32]int{}, 0, 0
	for _, t := range times {
		for ; end < len(own) && times[end] <= t+reach; end++ {
			heard[f.link[own[end]]]++
		}
		for ; times[first] < t-reach; first++ {
			link := f.link[own[first]]
			if heard[link]--; heard[link] == 0 {
				delete(heard, link)
			}
		}
		if len(heard) >= f.Site.Axes(path.Tag) {
			unfixed[path.Find(t)] = false
		}
	}
	return unfixed
}
