package datasets

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// Spans of time, in a link's periods.
const (
	nearPeriods = 4  // readings this close are neighbours, even if a few were lost
	holePeriods = 10 // a longer span without readings is a hole
	farPeriods  = 20 // no network delays a reading by more
)

// standsOut is how many times its usual change a range must differ by, to be of another place.
const standsOut = 3

// A reading is a range with its time, and its place among a log's pairs.
type reading struct {
	pair           int
	time, distance float64
}

// A series is one link's readings, in the order in which they were logged.
type series struct {
	readings []reading
	// byTime lists the readings in order of time.
	byTime []int
	// period and change are the usual steps in time and in range, from one reading to the next.
	period, change float64
}

func newSeries(readings []reading) *series {
	s := &series{readings: readings, byTime: make([]int, len(readings))}
	var forward []int
	for k := range readings {
		if s.byTime[k] = k; k > 0 && s.step(k) > 0 {
			forward = append(forward, k)
		}
	}
	slices.SortFunc(s.byTime, func(a, b int) int { return cmp.Or(cmp.Compare(readings[a].time, readings[b].time), a-b) })
	s.period = median(len(forward), func(k int) float64 { return s.step(forward[k]) })
	s.change = median(len(forward), func(k int) float64 { return s.differ(forward[k]-1, forward[k]) })
	return s
}

// step is the time from the reading before k.
func (s *series) step(k int) float64 { return s.readings[k].time - s.readings[k-1].time }

func (s *series) differ(a, b int) float64 {
	return math.Abs(s.readings[a].distance - s.readings[b].distance)
}

// between lists the readings from one time to another.
func (s *series) between(from, to float64) []int {
	first := sort.Search(len(s.byTime), func(k int) bool { return s.readings[s.byTime[k]].time >= from })
	end := sort.Search(len(s.byTime), func(k int) bool { return s.readings[s.byTime[k]].time > to })
	return s.byTime[first:max(first, end)]
}

// isWild reports whether a reading's time is far from those logged before and after it, which are
// close. A reading that only came late is not wild: at its time it fills a gap, or its range fits.
func (s *series) isWild(k int) bool {
	const missedPeriods = 1.5 // a longer step has lost a reading
	if k == 0 || k == len(s.readings)-1 {
		return false
	}
	before, r, after := s.readings[k-1], s.readings[k], s.readings[k+1]
	if math.Abs(s.step(k)) <= farPeriods*s.period || math.Abs(after.time-before.time) > nearPeriods*s.period {
		return false
	}
	there := s.between(r.time-farPeriods*s.period, r.time+farPeriods*s.period)
	place := slices.Index(there, k)
	if place == 0 || place == len(there)-1 {
		return len(there) == 1
	}
	a, b := there[place-1], there[place+1]
	misfit := standsOut * max(s.change, math.Abs(r.distance-(before.distance+after.distance)/2))
	return after.time-before.time > missedPeriods*s.period && s.readings[b].time-s.readings[a].time < missedPeriods*s.period &&
		min(s.differ(k, a), s.differ(k, b)) > misfit
}

// doubled looks for times that the link covers twice with different ranges, and returns the reading
// at which the time stepped back, or 0. In order of time, such readings zigzag between two runs of
// the file. Rows that are merely out of order stay smooth.
func (s *series) doubled() int {
	// Fewer clashes in a row come by chance, among blocked paths. A short link must do with fewer.
	const fewest, enough = 3, 8
	needed, clashes, last, first := min(enough, max(fewest, len(s.readings)/4)), 0, 0.0, [2]int{}
	for k := 1; k < len(s.byTime); k++ {
		a, b := min(s.byTime[k-1], s.byTime[k]), max(s.byTime[k-1], s.byTime[k])
		now := s.readings[s.byTime[k]].time
		if b == a+1 || now-s.readings[s.byTime[k-1]].time > nearPeriods*s.period {
			continue
		}
		if s.differ(a, b) <= standsOut*max(s.change, s.roughness(a), s.roughness(b)) {
			clashes = 0
			continue
		}
		if clashes == 0 || now-last > nearPeriods*s.period {
			clashes, first = 0, [2]int{a, b}
		}
		if clashes, last = clashes+1, now; clashes >= needed {
			if back := s.stepBack(first[0], max(first[1], b)); back > 0 {
				return back
			}
		}
	}
	return 0
}

// roughness is how much a range differs from the closer of those logged beside it.
func (s *series) roughness(k int) float64 {
	least := math.Inf(1)
	for _, other := range []int{k - 1, k + 1} {
		if other >= 0 && other < len(s.readings) {
			least = min(least, s.differ(k, other))
		}
	}
	return least
}

// stepBack returns the first of the long steps back from reading a to b, or 0.
func (s *series) stepBack(a, b int) int {
	longest := 0.0
	for k := a + 1; k <= b; k++ {
		longest = max(longest, -s.step(k))
	}
	for k := a + 1; k <= b && longest > 0; k++ {
		if -s.step(k) > longest/2 {
			return k
		}
	}
	return 0
}

// isSortedByRange tells a table that was sorted by distance, whose ties look like runs of a clock.
func (s *series) isSortedByRange() bool {
	const mostRuns = 3 // of a tag that happens to move away throughout
	rising, falling, runs := true, true, 1
	for k := 1; k < len(s.readings); k++ {
		change := s.readings[k].distance - s.readings[k-1].distance
		if rising, falling = rising && change >= 0, falling && change <= 0; s.step(k) < 0 {
			runs++
		}
	}
	return (rising || falling) && runs > mostRuns
}

// leaps returns the readings that a long step leads to, with no readings that go on from either of its ends.
func (s *series) leaps() (leaps []int) {
	const shortest = 10 // seconds; a tag moves too little in less to tell a jump from a gap
	near, hole, holed := nearPeriods*s.period, holePeriods*s.period, false
	for k := 1; k < len(s.byTime); k++ {
		holed = holed || s.readings[s.byTime[k]].time-s.readings[s.byTime[k-1]].time > hole
	}
	for k := 1; k < len(s.readings) && holed; k++ {
		from, to := s.readings[k-1].time, s.readings[k].time
		long := to-from > max(shortest, farPeriods*s.period) || from-to > hole
		if long && len(s.between(from+near, from+hole))+len(s.between(to-hole, to-near)) == 0 {
			leaps = append(leaps, k)
		}
	}
	return leaps
}

// across compares the ranges before and after the step to reading k, by the medians of two blocks
// on each side. It reports whether they go on as if no time had passed, and whether they are
// changing. With too few readings, they do neither.
func (s *series) across(k int) (goOn, moving bool) {
	const (
		blockTime   = 0.5  // seconds; in which a walker outruns the noise, and hardly turns
		leastBlock  = 3    // readings; their median passes over a blocked path
		bendOfNoise = 1.65 // the median size of the second difference of noise, in sigmas
	)
	size := min(max(leastBlock, int(min(blockTime/s.period, float64(k)))), k/2, (len(s.readings)-k)/2)
	if size < leastBlock {
		return false, false
	}
	window := s.readings[k-2*size : k+2*size]
	var level [4]float64
	for block := range level {
		level[block] = median(size, func(n int) float64 { return window[block*size+n].distance })
	}
	noise := median(len(window)-2, func(n int) float64 {
		return math.Abs(window[n].distance - 2*window[n+1].distance + window[n+2].distance)
	}) / bendOfNoise
	before, over, after := level[1]-level[0], level[2]-level[1], level[3]-level[2]
	pace := (before + after) / 2
	return math.Abs(over-pace) <= standsOut*noise+math.Abs(pace)/2, before*after > 0 && min(math.Abs(before), math.Abs(after)) > standsOut*noise
}
