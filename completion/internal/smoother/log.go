package smoother

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/calibration"
	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/completion/internal/site"
	"github.com/edmc-go/edmc/internal/disjoint"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Log is ranges in the order of their times, centred on the anchors and scaled so that a typical one is near 1.
type Log struct {
	Site *site.Site
	// Ranges are between points, and none has the weight 0.
	Ranges      *factor.Ranges
	Times       []float64
	Calibration *calibration.Plan
	// Moves marks the tags.
	Moves []bool
	// Groups has the tags that range each other, directly or not.
	Groups []*Group

	Origin []float64
	Unit   float64
	// weight is a typical range's. least is the noise that the readings' last digit gives.
	weight, least float64
	link          []int32 // of each range
	links         int
	at            [][]int32 // each point's ranges
}

// A Group is tags, and their ranges cut into moments.
type Group struct {
	Tags    []int
	cycle   float64
	moments [][]int32
}

// NewLog takes ranges in the user's units, and overwrites them.
func NewLog(s *site.Site, ranges *factor.Ranges, times []float64, plan *calibration.Plan, moves []bool) *Log {
	g := &Log{Site: s, Ranges: ranges, Times: times, Calibration: plan, Moves: moves, Origin: s.Middle(), at: make([][]int32, len(moves))}
	numbers := map[[2]int]int32{}
	var distances, weights []float64
	for k, r := range ranges.List {
		key := pairs.Key(int(r.I), int(r.J))
		if _, known := numbers[key]; !known {
			numbers[key] = int32(len(numbers))
		}
		g.link, g.at[r.I], g.at[r.J] = append(g.link, numbers[key]), append(g.at[r.I], int32(k)), append(g.at[r.J], int32(k))
		distances, weights = append(distances, r.Distance), append(weights, r.Weight)
	}
	_, exponent := math.Frexp(cmp.Or(linalg.Median(distances), 1) / math.Sqrt2) // a power of two rounds nothing
	g.links, g.Unit = len(numbers), math.Ldexp(1, exponent)
	g.weight = linalg.Median(weights) * g.Unit * g.Unit
	g.least = max(lastDigit(distances)/g.Unit/math.Sqrt(12), network.Resolution) * math.Sqrt(g.weight)
	ranges.Rescale(g.Origin, g.Unit)
	g.findGroups()
	return g
}

// lastDigit is the step that sorted readings were rounded to, as far as their repeats show one.
func lastDigit(sorted []float64) float64 {
	const repeated = 2    // readings for each value
	const coarsest = 0.05 // of the median; more is the step between two links of a tag that stands still
	const filled = 1.5    // the usual difference over the least, since rounded readings fill most of their grid
	var steps []float64
	for k := 1; k < len(sorted); k++ {
		if difference := sorted[k] - sorted[k-1]; difference > 0 {
			steps = append(steps, difference)
		}
	}
	if steps == nil || len(sorted) < repeated*(len(steps)+1) {
		return 0
	}
	if step := slices.Min(steps); step <= coarsest*sorted[len(sorted)/2] && linalg.Median(steps) <= filled*step {
		return step
	}
	return 0
}

func (g *Log) findGroups() {
	const cycles = 1.5 // in a moment, so that jitter leaves no link out
	const pause = 0.7  // of a cycle, which ends a round of ranges that come together
	sets, of := disjoint.New(len(g.Moves)), map[int]*Group{}
	for _, r := range g.Ranges.List {
		if g.Moves[r.I] && g.Moves[r.J] {
			sets.Unite(int(r.I), int(r.J))
		}
	}
	for v, moves := range g.Moves {
		if root := sets.Root(v); moves && g.at[v] != nil {
			if of[root] == nil {
				of[root] = new(Group)
				g.Groups = append(g.Groups, of[root])
			}
			of[root].Tags = append(of[root].Tags, v)
		}
	}
	for _, group := range g.Groups {
		var own []int32
		for _, v := range group.Tags {
			own = append(own, g.at[v]...)
		}
		slices.Sort(own)
		own = slices.Compact(own)
		group.cycle = g.cycleOf(own)
		for first, k := 0, 1; k <= len(own); k++ {
			if k == len(own) || g.Times[own[k]]-g.Times[own[first]] > cycles*group.cycle || g.Times[own[k]]-g.Times[own[k-1]] > pause*group.cycle {
				group.moments, first = append(group.moments, own[first:k]), k
			}
		}
	}
}

// cycleOf is the median time from one visit of a link to the next. Readings with no other link's between them, and
// those of both directions, are one visit.
func (g *Log) cycleOf(ranges []int32) float64 {
	const near = 0.05 // of the mean time between a link's readings
	var intervals []float64
	visited, counts := map[int32]float64{}, map[int32]bool{}
	for _, k := range ranges {
		counts[g.link[k]] = true
	}
	least := near * g.interval(ranges) * float64(len(counts))
	for n, k := range ranges {
		if n > 0 && g.link[ranges[n-1]] == g.link[k] {
			continue
		}
		before, seen := visited[g.link[k]]
		if seen && g.Times[k]-before <= least {
			continue
		} else if seen {
			intervals = append(intervals, g.Times[k]-before)
		}
		visited[g.link[k]] = g.Times[k]
	}
	if intervals == nil { // each link was visited once
		return g.Times[ranges[len(ranges)-1]] - g.Times[ranges[0]]
	}
	return linalg.Median(intervals)
}

// interval is the mean time between ranges, gaps aside.
func (g *Log) interval(ranges []int32) float64 {
	const longest = 256 // ranges, which span any burst
	span := min(longest, max((len(ranges)-1)/4, 1))
	var means []float64
	for k := span; k < len(ranges); k += 1 + span/4 {
		means = append(means, (g.Times[ranges[k]]-g.Times[ranges[k-span]])/float64(span))
	}
	return linalg.Median(means)
}

// Unchecked lists the tags of the groups that have no more links than coordinates.
func (g *Log) Unchecked() (tags []int) {
	for _, group := range g.Groups {
		links, coordinates := map[int32]bool{}, 0
		for _, v := range group.Tags {
			coordinates += g.Site.Axes(v)
			for _, k := range g.at[v] {
				links[g.link[k]] = true
			}
		}
		if len(links) <= coordinates {
			tags = append(tags, group.Tags...)
		}
	}
	slices.Sort(tags)
	return tags
}

// Reaches reports whether a point has a range.
func (g *Log) Reaches(v int) bool { return g.at[v] != nil }

// middle is a moment's time.
func (g *Log) middle(moment []int32) float64 {
	return (g.Times[moment[0]] + g.Times[moment[len(moment)-1]]) / 2
}

func (g *Log) other(k int32, v int) int { return int(g.Ranges.List[k].I+g.Ranges.List[k].J) - v }

// Scaled returns a position in the log's units, given in the user's. It leaves nil as it is.
func (g *Log) Scaled(position []float64) []float64 {
	position = slices.Clone(position)
	if position != nil {
		floats.Sub(position, g.Origin)
		floats.Scale(1/g.Unit, position)
	}
	return position
}

// Export sets a layout to the user's units.
func (g *Log) Export(x linalg.Matrix) linalg.Matrix {
	for row := range x.Rows {
		floats.AddScaledTo(x.Row(row), g.Origin, g.Unit, x.Row(row))
	}
	return x
}

// coordinates returns the measured and the held coordinates of each point, at each of its rows.
func (g *Log) coordinates(rows func(v int) (first, count int)) (measured, held *factor.Coordinates) {
	measured, held = &factor.Coordinates{}, &factor.Coordinates{Held: true}
	for v := range g.Moves {
		first, count := rows(v)
		for row := first; row < first+count && g.Site.Known(v) != nil; row++ {
			g.Site.AddCoordinates(measured, held, v, int32(row), g.weight/(g.Unit*g.Unit))
		}
	}
	measured.Rescale(g.Origin, g.Unit)
	held.Rescale(g.Origin, g.Unit)
	return measured, held
}
