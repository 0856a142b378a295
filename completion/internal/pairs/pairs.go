package pairs

import (
	"iter"
	"slices"

	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/graphs"
)

// A Merged stands for all the measurements of one pair. Its Distance is their weighted mean, and
// its Weight their sum, so that its misfit differs from theirs by a constant.
type Merged struct {
	edm.Pair
	// Source is the index of the measurement that gave I and J.
	Source int
}

// Merge unites repeated pairs, and drops those of weight 0. A fixed measurement overrules the
// others; fixed ones that contradict each other all stay, so that the conflict shows.
func Merge(d edm.Partial) iter.Seq[Merged] {
	return func(yield func(Merged) bool) {
		var merged []Merged             // those of one lower end
		latest := make([]int, d.Points) // the place there of the last one with this upper end
		for _, indices := range byLowerEnd(d) {
			merged = merged[:0]
			for _, k := range indices {
				p := d.Pairs[k]
				at := &latest[max(p.I, p.J)]
				if *at >= len(merged) || merged[*at].I+merged[*at].J != p.I+p.J || !merged[*at].Absorb(p, k) {
					*at, merged = len(merged), append(merged, Merged{p, k})
				}
			}
			for _, m := range merged {
				if !yield(m) {
					return
				}
			}
		}
	}
}

// byLowerEnd lists, for each point, the pairs that count and join it to a later one.
func byLowerEnd(d edm.Partial) [][]int {
	sizes, lists, store := make([]int, d.Points), make([][]int, d.Points), make([]int, len(d.Pairs))
	for _, p := range d.Pairs {
		sizes[min(p.I, p.J)]++
	}
	for v, size := range sizes {
		lists[v], store = store[:0:size], store[size:]
	}
	for k, p := range d.Pairs {
		if p.Weight > 0 {
			lists[min(p.I, p.J)] = append(lists[min(p.I, p.J)], k)
		}
	}
	return lists
}

// Absorb adds a measurement of the same pair, and reports whether it could.
func (m *Merged) Absorb(p edm.Pair, source int) bool {
	switch {
	case m.Fixed():
		return !p.Fixed() || p.Distance == m.Distance
	case p.Fixed():
		*m = Merged{p, source}
	default:
		m.Weight += p.Weight
		m.Distance += (p.Distance - m.Distance) * (p.Weight / m.Weight)
	}
	return true
}

// Graph returns the graph on n points of edges that are known to lie among them.
func Graph(n int, edges []graphs.Edge) *graphs.Graph {
	g, err := graphs.New(n, edges)
	if err != nil {
		panic(err)
	}
	return g
}

// An Interval is the tightest of one pair's bounds. If they contradict each other, Lower exceeds Upper.
type Interval struct {
	edm.Bound
	// LowerSource and UpperSource are the indices of the bounds that gave each side.
	LowerSource, UpperSource int
}

// Key is the same for a pair in either order.
func Key(i, j int) [2]int { return [2]int{min(i, j), max(i, j)} }

// Intersect unites the bounds of each pair, and drops those that rule nothing out.
func Intersect(bounds []edm.Bound) []Interval {
	var intervals []Interval
	place := make(map[[2]int]int, len(bounds))
	for k, b := range bounds {
		if !b.Binds() {
			continue
		}
		at, known := place[Key(b.I, b.J)]
		if !known {
			place[Key(b.I, b.J)], intervals = len(intervals), append(intervals, Interval{b, k, k})
			continue
		}
		if b.Lower > intervals[at].Lower {
			intervals[at].Lower, intervals[at].LowerSource = b.Lower, k
		}
		if b.Upper < intervals[at].Upper {
			intervals[at].Upper, intervals[at].UpperSource = b.Upper, k
		}
	}
	return intervals
}

// Repeats lists the measurements of each pair that has several, in their order. Fixed ones do not count.
func Repeats(d edm.Partial) (groups [][]int) {
	first, group := slices.Repeat([]int{-1}, d.Points), make([]int, d.Points) // by the upper end
	for lower, indices := range byLowerEnd(d) {
		for _, k := range indices {
			switch upper := d.Pairs[k].I + d.Pairs[k].J - lower; {
			case d.Pairs[k].Fixed():
			case first[upper] < 0 || min(d.Pairs[first[upper]].I, d.Pairs[first[upper]].J) != lower:
				first[upper], group[upper] = k, -1
			case group[upper] < 0:
				group[upper], groups = len(groups), append(groups, []int{first[upper], k})
			default:
				groups[group[upper]] = append(groups[group[upper]], k)
			}
		}
	}
	return groups
}
