package uniqueness

import (
	"maps"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A planner picks measurements one at a time, as if each came out as the fit predicts.
type planner struct {
	x, alternatives linalg.Matrix
	settled         []bool
	group           [][]int // each point's
	// neighbours is kept for the doubtful points alone.
	neighbours map[int][]int
}

// Suggest lists the pairs that would settle the most doubtful points for each measurement. It takes
// the whole problem: its layout, the groups that share a frame, and the pairs that are joined already.
func Suggest(x, alternatives linalg.Matrix, settled []bool, groups [][]int, eachJoined func(visit func(i, j int))) (suggestions [][2]int) {
	const most = 10 // more would rest on too many guesses
	if !slices.Contains(settled, false) {
		return nil
	}
	p := &planner{x, alternatives, slices.Clone(settled), make([][]int, x.Rows), map[int][]int{}}
	for _, points := range groups {
		for _, v := range points {
			p.group[v] = points
		}
	}
	eachJoined(func(i, j int) {
		for _, ends := range [2][2]int{{i, j}, {j, i}} {
			if !settled[ends[0]] {
				p.neighbours[ends[0]] = append(p.neighbours[ends[0]], ends[1])
			}
		}
	})
	for v, list := range p.neighbours {
		slices.Sort(list)
		p.neighbours[v] = slices.Compact(list)
	}
	for try := 0; len(suggestions) < most && try < 2*most; try++ {
		v, freed := p.bestTarget()
		if v < 0 {
			break
		}
		var pairs [][2]int
		for range p.needs(v) {
			if u := p.partner(v); u >= 0 {
				pairs, p.neighbours[v] = append(pairs, [2]int{v, u}), append(p.neighbours[v], u)
			} else {
				pairs, freed = nil, nil
			}
		}
		suggestions = append(suggestions, pairs...)
		delete(p.neighbours, v)
		for _, u := range freed {
			p.settled[u] = true
			delete(p.neighbours, u)
		}
	}
	return suggestions
}

func (p *planner) support(v int) (count int) {
	for _, u := range p.neighbours[v] {
		if p.settled[u] {
			count++
		}
	}
	return count
}

// needs is how many more distances to settled points would settle v.
func (p *planner) needs(v int) int { return max(1, p.x.Cols+1-p.support(v)) }

// bestTarget returns the point whose settling frees the most for each measurement, and all those; or −1.
func (p *planner) bestTarget() (best int, freed []int) {
	best, worth, seen := -1, 0.0, map[int]bool{}
	const spareVisits = 5000 // a large doubtful region is reached again and again, so visits are limited
	effort := 2*len(p.neighbours) + spareVisits
	doubtful := slices.Sorted(maps.Keys(p.neighbours))
	needs := make(map[int]int, len(doubtful))
	for _, v := range doubtful {
		needs[v] = p.needs(v)
	}
	slices.SortStableFunc(doubtful, func(u, v int) int { return needs[u] - needs[v] })
	for _, v := range doubtful {
		if effort <= 0 {
			break
		}
		if seen[v] { // it frees no more than the point that freed it
			continue
		}
		reached, gained := []int{v}, map[int]int{v: math.MinInt}
		for k := 0; k < len(reached); k++ {
			seen[reached[k]], effort = true, effort-1
			for _, u := range p.neighbours[reached[k]] {
				if gained[u]++; gained[u] == needs[u] && needs[u] > 0 {
					reached = append(reached, u)
				}
			}
		}
		if value := float64(len(reached)) / float64(needs[v]); value > worth {
			best, freed, worth = v, reached, value
		}
	}
	return best, freed
}

// partner returns a settled point near v that best tells it from its other place, or −1 if none can.
func (p *planner) partner(v int) int {
	const same, blind = 1e-9, 1e-6 // rounding: of a distance, and of the gap between the two places
	x := p.x
	place, other := x.Row(v), p.alternatives.Row(v)
	held := slices.DeleteFunc(slices.Clone(p.neighbours[v]), func(u int) bool { return !p.settled[u] })
	if math.IsNaN(other[0]) && len(held) >= p.x.Cols {
		other = slices.Clone(place)
		network.PlaneThrough(x.Pick(held)).Reflect(other)
	}
	best, worth := -1, 0.0
	for _, u := range p.group[v] {
		if !p.settled[u] || slices.Contains(held, u) {
			continue
		}
		distance := linalg.Distance(place, x.Row(u))
		contrast := math.Abs(linalg.Distance(other, x.Row(u)) - distance)
		if !(linalg.Distance(place, other) > same*distance) {
			contrast = 1
		} else if contrast < blind*linalg.Distance(place, other) {
			continue
		}
		// Long pairs may be out of range, so distance counts twice.
		if value := contrast / max(distance*distance, math.SmallestNonzeroFloat64); value > worth {
			best, worth = u, value
		}
	}
	return best
}
