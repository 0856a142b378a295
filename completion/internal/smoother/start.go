package smoother

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/search"
	"github.com/edmc-go/edmc/internal/linalg"
)

// roughNoise is the error, over a typical range, that a moment's fit takes a range to have. Motion and an unknown
// calibration both add to it.
const roughNoise = 0.01

// A fixes is a tag's places at the moments in which it has ranges.
type fixes struct {
	moments []int
	places  linalg.Matrix
}

// A follower fits each moment of a group from the places of the one before. Now and then it searches a moment
// globally, in case those have led it astray.
type follower struct {
	*snapshot
	ctx   context.Context
	group *Group
	seed  uint64
	fixes map[int]*fixes
	costs []float64 // of each moment
}

// follow returns the fixes of a group's tags.
func follow(ctx context.Context, g *Log, group *Group, still linalg.Matrix, seed uint64) map[int]*fixes {
	const pull = 3e-3       // less than the weight of any direction that a site's anchors tell
	const longestWait = 256 // moments between searches; a search costs as much as a hundred of them
	const silence = 5       // cycles, after which a tag may be anywhere
	f := &follower{ctx: ctx, group: group, seed: seed, fixes: map[int]*fixes{}, costs: make([]float64, len(group.moments))}
	f.snapshot = newSnapshot(g, group, g.Ranges, factor.SoftL1(roughNoise*math.Sqrt(g.weight)), still, pull)
	f.solver = *network.NewPointSolver(8)
	for _, v := range group.Tags {
		f.fixes[v] = &fixes{places: linalg.Shape(0, still.Cols, nil)}
	}
	for m, next, wait := 0, 0, 1; m < len(group.moments); m++ {
		f.enter(group.moments[m], everyone)
		first := slices.ContainsFunc(f.tags, func(v int) bool { return f.fixes[v].moments == nil })
		for _, v := range f.tags {
			own := f.fixes[v]
			if own.moments != nil && g.middle(group.moments[m])-g.middle(group.moments[own.moments[len(own.moments)-1]]) > silence*group.cycle {
				next, wait = min(next, m+wait/silence), max(wait/2, 1)
			}
			own.moments, own.places = append(own.moments, m), linalg.Shape(own.places.Rows+1, still.Cols, append(own.places.Data, f.x.Row(v)...))
		}
		if first {
			f.search(m)
			next, wait = m+1, 1
		}
		f.record(m, f.step(m))
		if m >= next && ctx.Err() == nil {
			if wait = min(2*wait, longestWait); f.recover(m) {
				wait = 1
			}
			next = m + wait
		}
	}
	return f.fixes
}

// step fits a moment by sweeps over its tags, and returns its cost.
func (f *follower) step(m int) float64 {
	const sweeps = 6 // the last moment's places are near
	f.enter(f.group.moments[m], everyone)
	for _, v := range f.tags {
		copy(f.pulled.Row(v), f.x.Row(v))
	}
	for sweep := 0; sweep == 0 || sweep < sweeps && len(f.tags) > 1; sweep++ {
		for _, v := range f.tags {
			f.solve(v)
		}
	}
	return f.cost(f.group.moments[m])
}

// record keeps the places of the moment that was last fitted.
func (f *follower) record(m int, cost float64) {
	f.costs[m] = cost
	for _, v := range f.tags {
		row, _ := slices.BinarySearch(f.fixes[v].moments, m)
		copy(f.fixes[v].places.Row(row), f.x.Row(v))
	}
}

// search moves a moment's tags to the best layout that a global search finds, nearest to where they were or were said to be.
func (f *follower) search(m int) {
	f.enter(f.group.moments[m], everyone)
	position, start := make([][]float64, f.x.Rows), make([][]float64, f.x.Rows)
	for v := range position {
		if placed := !math.IsNaN(f.x.At(v, 0)); !f.Moves[v] && placed {
			position[v] = f.x.Row(v)
		} else if placed {
			start[v] = f.x.Row(v)
		} else if f.Site.Start != nil {
			start[v] = f.Scaled(f.Site.Start[v])
		}
	}
	_, heights := f.coordinates(func(v int) (first, count int) {
		if slices.Contains(f.tags, v) {
			count = 1
		}
		return v, count
	})
	moment := nlls.New(f.x.Rows, f.x.Rows, f.Calibration.Values, nlls.Term{Factor: f.Ranges.Pick(f.group.moments[m]), Weight: 1}, nlls.Term{Factor: heights, Weight: 1, Trusted: true})
	components := network.Split(moment, position, false)
	search.Run(f.ctx, components, search.Settings{
		Dim: f.x.Cols, Tolerance: network.Rough.Tolerance, Seed: f.seed, Start: start, Brief: true, Progress: func(string, float64, float64) {},
	})
	for _, c := range components {
		c.ExportAll(f.x)
	}
}

// recover searches a moment that fits poorly, and goes on from there if the next few then fit far better. It fits
// the moments before again too, for as long as they gain.
func (f *follower) recover(m int) bool {
	const ahead, farBetter = 8, 0.5 // moments; a share of their cost
	poor := roughNoise * roughNoise * f.weight * float64(len(f.group.moments[m]))
	if f.costs[m] < poor/16 {
		return false
	}
	trial := func() (cost float64) {
		from := f.x.Clone()
		for next := m; next < min(m+ahead, len(f.costs)); next++ {
			if f.enter(f.group.moments[next], everyone); !slices.ContainsFunc(f.tags, func(v int) bool { return math.IsNaN(f.x.At(v, 0)) }) {
				cost += f.step(next)
			}
		}
		f.x.Copy(from)
		return cost
	}
	before, cost := f.x.Clone(), trial()
	if f.search(m); !(trial() < farBetter*cost) {
		f.x.Copy(before)
		return false
	}
	f.record(m, f.step(m))
	found := f.x.Clone()
	for earlier, gain := m-1, 0.0; earlier >= 0 && gain > -poor; earlier-- {
		now := f.step(earlier)
		if gain = min(gain, 0) + farBetter*f.costs[earlier] - now - poor/ahead; now <= f.costs[earlier]+poor {
			f.record(earlier, now)
		}
	}
	f.x.Copy(found)
	return true
}

// placeAt sets dst to a tag's place at a time, between the medians of its fixes, so that no single one counts.
func (p *fixes) placeAt(dst []float64, t float64, times func(moment int) float64) {
	next, _ := slices.BinarySearchFunc(p.moments, t, func(m int, t float64) int { return cmp.Compare(times(m), t) })
	last := len(p.moments) - 1
	rows, share := [2]int{max(next-1, 0), min(next, last)}, 0.0
	if from, to := times(p.moments[rows[0]]), times(p.moments[rows[1]]); to > from {
		share = (t - from) / (to - from)
	}
	for axis := range dst {
		var ends [2]float64
		for k, row := range rows {
			a, b, c := p.places.At(max(row-1, 0), axis), p.places.At(row, axis), p.places.At(min(row+1, last), axis)
			ends[k] = max(min(a, b), min(max(a, b), c))
		}
		dst[axis] = ends[0] + share*(ends[1]-ends[0])
	}
}
