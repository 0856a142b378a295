package smoother

import (
	"context"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/search"
	"github.com/edmc-go/edmc/internal/linalg"
)

// roughNoise is the error, over a typical range, that a moment's fit takes a range to have. Motion and an unknown
// calibration both add to it.
const roughNoise = 0.01

// A course is the places of a group's tags at each moment, one tag after another in each row, and each moment's cost.
// A tag is NaN until its first range.
type course struct {
	places linalg.Matrix
	costs  []float64
}

// A follower fits each moment of a group from the places of the one before. Now and then it searches a moment
// globally, in case those have led it astray.
type follower struct {
	*snapshot
	ctx   context.Context
	group *Group
	seed  uint64
	loss  factor.SoftL1
}

// follow goes through a group's moments forwards and then backwards, and returns the best of both courses.
func follow(ctx context.Context, g *Log, group *Group, still linalg.Matrix, seed uint64) course {
	const pull = 3e-3 // less than the weight of any direction that a site's anchors tell
	f := &follower{ctx: ctx, group: group, seed: seed, loss: factor.SoftL1(roughNoise * math.Sqrt(g.weight))}
	f.snapshot = newSnapshot(g, group, g.Ranges, f.loss, still, pull)
	f.solver = *network.NewPointSolver(8)
	forwards, backwards := f.forwards(), f.newCourse()
	for m := len(group.moments) - 1; m >= 0; m-- {
		f.record(backwards, m, f.step(m))
		if backwards.costs[m] > forwards.costs[m]+f.poor(m) { // it has strayed in its turn
			for k, v := range group.Tags {
				if place := forwards.place(m, k, f.x.Cols); !math.IsNaN(place[0]) {
					copy(f.x.Row(v), place)
				}
			}
		}
	}
	return f.splice(forwards, backwards)
}

func (f *follower) newCourse() course {
	return course{linalg.New(len(f.group.moments), len(f.group.Tags)*f.x.Cols), make([]float64, len(f.group.moments))}
}

func (c course) place(moment, tag, dim int) []float64 { return c.places.Row(moment)[tag*dim:][:dim] }

func (f *follower) record(c course, m int, cost float64) {
	c.costs[m] = cost
	for k, v := range f.group.Tags {
		copy(c.place(m, k, f.x.Cols), f.x.Row(v))
	}
}

// poor is the cost of a moment whose ranges all miss by the rough noise.
func (f *follower) poor(m int) float64 {
	return roughNoise * roughNoise * f.weight * float64(len(f.group.moments[m]))
}

func (f *follower) forwards() course {
	const longestWait = 256 // moments between searches; a search costs as much as a hundred of them
	const silence = 5       // cycles, after which a tag may be anywhere
	c := f.newCourse()
	for m, next, wait := 0, 0, 1; m < len(c.costs); m++ {
		if m > 0 && f.middle(f.group.moments[m])-f.middle(f.group.moments[m-1]) > silence*f.group.cycle {
			next, wait = min(next, m+wait/silence), max(wait/2, 1)
		}
		if f.enter(f.group.moments[m], everyone); f.hasNewTag() {
			f.search(m)
			next, wait = m+1, 1
		}
		if cost := f.step(m); m < next || f.ctx.Err() != nil {
			f.record(c, m, cost)
			continue
		} else if wait = min(2*wait, longestWait); f.recover(m, cost) {
			wait = 1
		}
		f.record(c, m, f.step(m))
		next = m + wait
	}
	return c
}

func (f *follower) hasNewTag() bool {
	return slices.ContainsFunc(f.tags, func(v int) bool { return math.IsNaN(f.x.At(v, 0)) })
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

// search moves a moment's tags to the best layout that a global search finds, nearest to where they were or were said to be.
func (f *follower) search(m int) {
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
	components := network.Split(f.network(f.Ranges, f.group.moments[m]), position, false)
	search.Run(f.ctx, components, search.Settings{
		Dim: f.x.Cols, Tolerance: network.Rough.Tolerance, Seed: f.seed, Start: start, Brief: true, Progress: func(string, float64, float64) {},
	})
	for _, c := range components {
		c.ExportAll(f.x)
	}
}

// recover searches a moment unless it fits well, and goes on from there if the next few then fit far better.
func (f *follower) recover(m int, cost float64) bool {
	const ahead, farBetter, well = 8, 0.5, 1.0 / 16 // moments; shares of their cost and of a poor one
	if cost < well*f.poor(m) {
		return false
	}
	trial := func() (cost float64) {
		from := f.x.Clone()
		for next := m; next < min(m+ahead, len(f.group.moments)); next++ {
			if f.enter(f.group.moments[next], everyone); !f.hasNewTag() {
				cost += f.step(next)
			}
		}
		f.x.Copy(from)
		return cost
	}
	before, cost := f.x.Clone(), trial()
	if f.search(m); trial() < farBetter*cost {
		return true
	}
	f.x.Copy(before)
	return false
}

// splice is Viterbi's algorithm on two courses. A step costs as a range would that missed by its length, and less after a
// pause. So a stretch that fits on either side takes the side that leads on without a jump.
func (f *follower) splice(forwards, backwards course) course {
	const preferred = 1e-3 // of a poor cost, for the first course, which began at the rough places
	courses, n, dim := [2]course{forwards, backwards}, len(forwards.costs), f.x.Cols
	from, totals := make([][2]int8, n), [2]float64{}
	for m := range n {
		pause, before := f.middle(f.group.moments[m])-f.middle(f.group.moments[max(m-1, 0)]), totals
		for now, c := range courses {
			totals[now] = math.Inf(1)
			for last := range courses {
				total := before[last] + c.costs[m] + float64(now)*preferred*f.poor(m)
				for k := 0; k < len(f.group.Tags) && m > 0; k++ {
					if step := linalg.Distance(c.place(m, k, dim), courses[last].place(m-1, k, dim)); !math.IsNaN(step) {
						cost, _ := f.loss.At(f.weight * step * step)
						total += cost * f.group.cycle / pause
					}
				}
				if total < totals[now] {
					totals[now], from[m][now] = total, int8(last)
				}
			}
		}
	}
	for m, now := n-1, slices.Index(totals[:], min(totals[0], totals[1])); m >= 0 && now >= 0; m, now = m-1, int(from[m][now]) {
		forwards.costs[m] = courses[now].costs[m]
		copy(forwards.places.Row(m), courses[now].places.Row(m))
	}
	return forwards
}

// begin sets a path's control points from its tag's places in a course, and its first τ.
func (f *Fit) begin(path *Path, c course) {
	const usual = 1.5 // steps: the τ to begin with, unless the path turns too fast for that
	var times, misfits []float64
	tag, dim := slices.Index(path.group.Tags, path.Tag), f.x.Cols
	fixes := linalg.Shape(0, dim, nil)
	for m, moment := range path.group.moments {
		if slices.ContainsFunc(moment, func(k int32) bool { return int(f.Ranges.List[k].I) == path.Tag || int(f.Ranges.List[k].J) == path.Tag }) {
			times, misfits = append(times, f.middle(moment)), append(misfits, c.costs[m]/float64(len(moment)))
			fixes = linalg.Shape(fixes.Rows+1, dim, append(fixes.Data, c.place(m, tag, dim)...))
		}
	}
	for point := range path.Points() {
		interpolate(f.x.Row(int(path.First)+point), fixes, times, path.Time(point))
	}
	// If the motion from one moment to the next dwarfs the noise, a smooth start would take all of it for noise.
	var turns []float64
	for m := 2; m < fixes.Rows; m++ {
		turn := 0.0
		for axis := range dim {
			turn += math.Pow(fixes.At(m, axis)-2*fixes.At(m-1, axis)+fixes.At(m-2, axis), 2)
		}
		turns = append(turns, f.weight*turn)
	}
	const noiseTurns = 100 // times a moment's misfit: what noise alone may give
	tau := max(usual*path.Step, path.group.cycle/2)
	if misfit, turn := linalg.Median(misfits)+f.least*f.least, linalg.Median(turns); turn > noiseTurns*misfit {
		tau = max(path.Step*math.Pow(misfit/turn, 0.25), roughest*path.Step)
	}
	path.tau = slices.Repeat([]estimate{{value: tau}}, path.Intervals())
}

// interpolate sets dst to the place at a time, between the medians of each three fixes, so that no single one counts.
func interpolate(dst []float64, fixes linalg.Matrix, times []float64, t float64) {
	next, _ := slices.BinarySearch(times, t)
	last := len(times) - 1
	rows, share := [2]int{max(next-1, 0), min(next, last)}, 0.0
	if from, to := times[rows[0]], times[rows[1]]; to > from {
		share = (t - from) / (to - from)
	}
	for axis := range dst {
		var ends [2]float64
		for k, row := range rows {
			a, b, c := fixes.At(max(row-1, 0), axis), fixes.At(row, axis), fixes.At(min(row+1, last), axis)
			ends[k] = max(min(a, b), min(max(a, b), c))
		}
		dst[axis] = ends[0] + share*(ends[1]-ends[0])
	}
}
