package locate

import (
	"maps"
	"math"
	"slices"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A planner picks measurements one at a time, as if each came out as the fit predicts.
type planner struct {
	*Result
	dim       int
	settled   []bool
	component []int
	// neighbours is kept for the doubtful points alone.
	neighbours map[int][]int
}

// suggest lists the pairs that would settle the most doubtful points for each measurement.
func (r *Result) suggest(problem Problem) {
	const most = 10
	if slices.Min(r.Verdicts) >= Unique {
		return
	}
	p := newPlanner(r, problem)
	for try := 0; len(r.Suggestions) < most && try < 2*most; try++ {
		v, freed := p.bestTarget()
		if v < 0 {
			return
		}
		var pairs [][2]int
		for range p.needs(v) {
			if u := p.partner(v); u >= 0 {
				pairs, p.neighbours[v] = append(pairs, [2]int{v, u}), append(p.neighbours[v], u)
			} else {
				pairs, freed = nil, nil
			}
		}
		r.Suggestions = append(r.Suggestions, pairs...)
		delete(p.neighbours, v)
		for _, u := range freed {
			p.settled[u] = true
			delete(p.neighbours, u)
		}
	}
}

func newPlanner(r *Result, problem Problem) *planner {
	n, dim := r.Points.Dims()
	p := &planner{Result: r, dim: dim, settled: make([]bool, n), component: make([]int, n), neighbours: map[int][]int{}}
	for c, component := range r.Components {
		for _, v := range component.Points {
			p.settled[v], p.component[v] = r.Verdicts[v] >= Unique, c
		}
	}
	tie := func(i, j int) {
		for _, ends := range [2][2]int{{i, j}, {j, i}} {
			if !p.settled[ends[0]] {
				p.neighbours[ends[0]] = append(p.neighbours[ends[0]], ends[1])
			}
		}
	}
	for _, pair := range problem.Pairs {
		if pair.Weight > 0 {
			tie(pair.I, pair.J)
		}
	}
	for _, b := range problem.Bounds {
		if !math.IsInf(b.Upper, 1) {
			tie(b.I, b.J)
		}
	}
	for v, list := range p.neighbours {
		slices.Sort(list)
		p.neighbours[v] = slices.Compact(list)
	}
	return p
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
func (p *planner) needs(v int) int { return max(1, p.dim+1-p.support(v)) }

// bestTarget returns the point whose settling frees the most for each measurement, and all those; or −1.
func (p *planner) bestTarget() (best int, freed []int) {
	best, worth, seen := -1, 0.0, map[int]bool{}
	effort := 2*len(p.neighbours) + 5000 // points visited; a large doubtful region is reached again and again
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

// partner returns a settled point near v that best tells it from its rival, or −1 if none can.
func (p *planner) partner(v int) int {
	x := linalg.Of(p.Points)
	place, rival := x.Row(v), p.Rivals.RawRowView(v)
	held := slices.DeleteFunc(slices.Clone(p.neighbours[v]), func(u int) bool { return !p.settled[u] })
	if math.IsNaN(rival[0]) && len(held) >= p.dim {
		rival = slices.Clone(place)
		mirrorThrough(x.Pick(held)).reflect(rival)
	}
	best, worth := -1, 0.0
	for _, u := range p.Components[p.component[v]].Points {
		if !p.settled[u] || slices.Contains(held, u) {
			continue
		}
		distance := linalg.Distance(place, x.Row(u))
		contrast := math.Abs(linalg.Distance(rival, x.Row(u)) - distance)
		if !(linalg.Distance(place, rival) > 1e-9*distance) {
			contrast = 1
		} else if contrast < 1e-6*linalg.Distance(place, rival) {
			continue
		}
		// Long pairs may be out of range, so distance counts twice.
		if value := contrast / (distance*distance + 1e-300); value > worth {
			best, worth = u, value
		}
	}
	return best
}
