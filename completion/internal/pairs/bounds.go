package pairs

import "github.com/edmc-go/edmc/edm"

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
