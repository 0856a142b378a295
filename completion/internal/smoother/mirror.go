package smoother

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
	"github.com/edmc-go/edmc/internal/significance"
)

// An image is a tag's mirror image at one moment, through the plane of the points that it ranges.
type image struct {
	moment int
	time   float64
	// shift leads there from the tag's place, and is 0 if the ranges are too few to give a plane.
	shift [3]float64
	// rise is the χ² that the ranges have more there.
	rise float64
	// minimum says that it is a local minimum of its own, and flat that the ranges fit there just as they do here.
	// loose says that the tag rests on points in doubt.
	minimum, flat, loose bool
}

func (im image) hasPlane() bool { return im.flat || im.shift != [3]float64{} }

// images returns those of a group's tags, from their ranges to the points that are known at each moment.
func (f *Fit) images(group *Group, frozen *factor.Ranges, known func(v, moment int) bool) map[int][]image {
	s, found := newSnapshot(f.Log, group, frozen, f.loss(false), f.Still(), 0), map[int][]image{}
	variance := f.typical() * f.typical() * f.inflation.lasting()
	s.solver = nlls.PointSolver{Steps: 10, Absolute: 1e-2 * f.typical() * f.typical(), Relative: 1e-2, Ridge: 1e-10}
	for m, moment := range group.moments {
		t := f.middle(moment)
		s.enter(moment, func(v int) bool { return known(v, m) })
		for _, v := range s.tags {
			end := f.end(v, t)
			end.Place(f.x, s.x.Row(v))
		}
		for _, v := range s.tags {
			im := s.reflect(v)
			im.moment, im.time, im.rise = m, t, im.rise/variance
			im.loose = !im.hasPlane() && slices.ContainsFunc(moment, func(k int32) bool {
				return (int(f.Ranges.List[k].I) == v || int(f.Ranges.List[k].J) == v) && !known(f.other(k, v), m)
			})
			found[v] = append(found[v], im)
		}
	}
	return found
}

// reflect returns a tag's image, with the rise in the unit of the stress.
func (s *snapshot) reflect(v int) (im image) {
	partners, axes, point := s.partners(v), s.Site.Axes(v), s.x.Row(v)
	if len(partners) < axes {
		return im
	}
	place, plane := slices.Clone(point), network.PlaneThrough(s.x.Pick(partners).Resized(axes))
	defer copy(point, place)
	side := func() float64 { return linalg.Dot(point[:axes], plane.Normal) - plane.Offset }
	own, before := s.problem.Cost(s.refs[v], s.x, &s.l), side()
	plane.Reflect(point[:axes])
	floats.SubTo(im.shift[:len(place)], point, place)
	im.rise = s.problem.Cost(s.refs[v], s.x, &s.l) - own
	const thin = 1e-4 // of a range; a lesser thickness changes no range by more than its noise
	if im.flat = !slices.ContainsFunc(partners, func(u int) bool { return math.Abs(linalg.Dot(s.x.Row(u)[:axes], plane.Normal)-plane.Offset) > thin }); im.flat {
		im.minimum = true
		return im
	}
	const kept = 0.25 // of the distance from the plane; a place that slides nearer is on its way back
	if cost := s.solve(v); side()*before < -kept*before*before {
		floats.SubTo(im.shift[:len(place)], point, place)
		copy(point, place)
		im.rise, im.minimum = cost-s.solve(v), true
	}
	return im
}

// freeze returns the ranges as they would read, with the same residuals, if the tags stood still through each moment.
func (f *Fit) freeze() *factor.Ranges {
	frozen, scalars := *f.Ranges, f.Calibration.Values
	frozen.List = slices.Clone(frozen.List)
	places := linalg.New(2, f.x.Cols)
	for _, group := range f.Groups {
		for _, moment := range group.moments {
			for _, k := range moment {
				r := &frozen.List[k]
				for side, v := range [2]int32{r.I, r.J} {
					end := f.end(int(v), f.middle(moment))
					end.Place(f.x, places.Row(side))
				}
				moved := frozen.Predict(int(k), frozen.Length(int(k), places.Row(0), places.Row(1)), scalars) - f.ranges.Fitted(int(k), f.x, scalars)
				r.Distance = max(r.Distance+moved, r.Distance/2)
			}
		}
	}
	return &frozen
}

// A chain is a tag's images, with the χ² of changing sides before each: that of reaching the plane.
type chain struct {
	images   []image
	crossing []float64

	errors     *Errors
	tag        int
	covariance linalg.Matrix
}

// newChain judges a crossing between two moments, since in a gap a path is loosest there. A moment without a plane takes the last one's.
func (f *Fit) newChain(e *Errors, v int, images []image) chain {
	c := chain{images, make([]float64, len(images)), e, v, linalg.New(f.x.Cols, f.x.Cols)}
	last := images[max(slices.IndexFunc(images, image.hasPlane), 0)]
	for k, im := range images {
		now := last
		if im.hasPlane() {
			now = im
		}
		if passed := now.minimum && last.minimum && isOpposite(last.shift, now.shift); k > 0 && !im.loose && !images[k-1].loose && !passed {
			between := (images[k-1].time + im.time) / 2
			c.crossing[k] = min(c.reach(last.shift, between), c.reach(now.shift, between))
		}
		last = now
	}
	return c
}

// reach is the χ² of moving the tag by half a shift at a time.
func (c chain) reach(shift [3]float64, t float64) float64 {
	c.errors.At(c.tag, t, c.covariance.Data)
	squared, variance := 0.0, 0.0
	for i, left := range shift[:c.covariance.Rows] {
		squared += left * left * c.errors.fit.Unit
		for j, value := range c.covariance.Row(i) {
			variance += left * value * shift[j]
		}
	}
	return squared * squared / (4 * max(variance, math.SmallestNonzeroFloat64))
}

// isOpposite reports whether two shifts are across one plane, from its two sides.
func isOpposite(a, b [3]float64) bool {
	const cosine = 0.98
	return linalg.Dot(a[:], b[:]) < -cosine*linalg.Norm(a[:])*linalg.Norm(b[:])
}

// margins returns, for each image, how much more the best path through it costs than the best through the tag's own place, and
// how much more than the fit. That is the min-sum algorithm on a chain of two states. Each image costs its rise and its extra.
func (c chain) margins(extra func(k int) float64) (overOwn, overFit []float64) {
	n := len(c.images)
	pass := func(costs [2]float64, crossing float64) [2]float64 {
		return [2]float64{min(costs[0], costs[1]+crossing), min(costs[1], costs[0]+crossing)}
	}
	forward, costs := make([][2]float64, n), [2]float64{}
	for k, im := range c.images {
		costs = pass(costs, c.crossing[k])
		costs[1] += im.rise + extra(k)
		forward[k] = costs
	}
	overOwn, overFit, costs = make([]float64, n), make([]float64, n), [2]float64{}
	least := min(forward[n-1][0], forward[n-1][1])
	for k, im := range slices.Backward(c.images) {
		overOwn[k], overFit[k] = forward[k][1]+costs[1]-forward[k][0]-costs[0], forward[k][1]+costs[1]-least
		costs[1] += im.rise + extra(k)
		costs = pass(costs, c.crossing[k])
	}
	return overOwn, overFit
}

// tryMirrors moves each stretch to its other side if it fits clearly better there, or as well and nearer to the tag's rough place.
func (f *Fit) tryMirrors() {
	const rounds, gain, steps = 3, 1e-5, 10
	tie := significance.Point.ChiSquared()
	for round := 0; round < rounds && f.ctx.Err() == nil; round++ {
		f.Progress("mirror images", float64(round)/rounds)
		frozen, found := f.freeze(), make([]map[int][]image, len(f.Groups))
		parallel.For(len(found), func(k int) { found[k] = f.images(f.Groups[k], frozen, func(int, int) bool { return true }) })
		var e *Errors
		x, flipped, guided := f.x.Clone(), false, false
		for k, group := range f.Groups {
			for _, v := range group.Tags {
				images, lean := found[k][v], f.leaning(v, found[k][v], tie)
				if !couldGain(images, lean, tie/2) {
					continue
				} else if e == nil {
					if e = f.Errors(); e == nil {
						return
					}
				}
				if overOwn, _ := f.newChain(e, v, images).margins(lean); f.flip(x, f.Paths[v], images, overOwn) {
					flipped, guided = true, guided || f.Site.Start != nil && f.Site.Start[v] != nil
				}
			}
		}
		if !flipped {
			return
		}
		before, scalars := f.minimise(gain, steps), slices.Clone(f.Calibration.Values)
		allowed := -tie / 2
		if guided {
			allowed = tie
		}
		f.x, x = x, f.x
		after := f.minimise(gain, steps)
		debug("mirror %g %g\n", before, after)
		if after > before+allowed*f.typical()*f.typical()*f.inflation.lasting() {
			f.x = x
			copy(f.Calibration.Values, scalars)
			return
		}
		f.adapt()
	}
}

// leaning returns each image's extra cost: a share of the tie, which is negative if it is nearer to the tag's rough place.
// Without one, a small cost keeps equal sides as they are.
func (f *Fit) leaning(v int, images []image, tie float64) func(k int) float64 {
	share := tie / float64(len(images))
	if f.Site.Start == nil || f.Site.Start[v] == nil {
		return func(int) float64 { return share / 2 }
	}
	rough, place, extra := f.Scaled(f.Site.Start[v]), make([]float64, f.x.Cols), make([]float64, len(images))
	for k, im := range images {
		end, farther := f.end(v, im.time), 0.0
		end.Place(f.x, place)
		for axis, value := range rough {
			if !math.IsNaN(value) {
				farther += im.shift[axis] * (2*(place[axis]-value) + im.shift[axis])
			}
		}
		if extra[k] = share; im.minimum {
			extra[k] = math.Copysign(share, farther)
		}
	}
	return func(k int) float64 { return extra[k] }
}

// couldGain reports whether any stretch would gain so much on its other side, or anything by the rough place, if it could get there freely.
func couldGain(images []image, extra func(k int) float64, least float64) bool {
	sum := 0.0
	for k, im := range images {
		if sum = min(sum, 0) + im.rise + extra(k); sum < -least || im.minimum && extra(k) < 0 && sum < 0 {
			return true
		}
	}
	return false
}

// flip moves the control points of the stretches whose images are better, and reports whether one of those is a minimum of its own.
func (f *Fit) flip(x linalg.Matrix, path *Path, images []image, overOwn []float64) (flipped bool) {
	for point, k := 0, 0; point < path.Points(); point++ {
		for k+1 < len(images) && path.Time(point) > (images[k].time+images[k+1].time)/2 {
			k++
		}
		if overOwn[k] < 0 {
			linalg.Axpy(1, images[k].shift[:x.Cols], x.Row(int(path.First)+point))
			flipped = flipped || images[k].minimum
		}
	}
	return flipped
}

// A Sides says when each tag could be on another side of the points that it ranges.
type Sides struct {
	times    map[int][]float64
	doubtful map[int][]bool
}

// Sides grows the set of the known points at each moment. It starts from the given still ones, and a tag joins
// where its ranges to those before it, and its path, leave it one side.
func (f *Fit) Sides(e *Errors, still func(v int) bool) Sides {
	const passes = 6 // a tag that is farther from the anchors stays in doubt
	frozen, found := f.freeze(), make([]Sides, len(f.Groups))
	parallel.For(len(found), func(g int) {
		group, sure := f.Groups[g], map[int][]bool{} // by moment
		found[g] = Sides{map[int][]float64{}, map[int][]bool{}}
		for _, v := range group.Tags {
			sure[v] = make([]bool, len(group.moments))
		}
		known := func(v, m int) bool { return f.Moves[v] && sure[v][m] || !f.Moves[v] && still(v) }
		for pass, grew := 0, true; pass < passes && grew && (pass == 0 || len(group.Tags) > 1) && f.ctx.Err() == nil; pass++ {
			grew = false
			for v, images := range f.images(group, frozen, known) {
				doubtful, times := f.doubts(e, v, images), make([]float64, len(images))
				for k, im := range images {
					grew = grew || !doubtful[k] && !sure[v][im.moment]
					sure[v][im.moment] = sure[v][im.moment] || !doubtful[k]
					times[k], doubtful[k] = im.time, !sure[v][im.moment]
				}
				found[g].times[v], found[g].doubtful[v] = times, doubtful
			}
		}
	})
	all := Sides{map[int][]float64{}, map[int][]bool{}}
	for _, s := range found {
		for v := range s.times {
			all.times[v], all.doubtful[v] = s.times[v], s.doubtful[v]
		}
	}
	return all
}

// doubts marks the moments at which a path that fits as well goes through another minimum. A moment without a
// plane is in doubt if either of the nearest with one is, or if there is none.
func (f *Fit) doubts(e *Errors, v int, images []image) []bool {
	c := f.newChain(e, v, images)
	_, overFit := c.margins(func(int) float64 { return 0 })
	doubtful, tie := make([]bool, len(images)), significance.Point.ChiSquared()
	for k, im := range images {
		// The shift is twice the way to the plane.
		doubtful[k] = im.loose || overFit[k] < tie && (im.flat || im.minimum && 4*c.reach(im.shift, im.time) > significance.Distinct.ChiSquared())
	}
	for first := 0; first < len(images); first++ {
		end := first
		for end < len(images) && !images[end].hasPlane() {
			end++
		}
		around := first > 0 && doubtful[first-1] || end < len(images) && doubtful[end] || end-first == len(images)
		for ; first < end; first++ {
			doubtful[first] = doubtful[first] || around
		}
	}
	return doubtful
}

// Doubtful reports whether a tag is in doubt at either moment around a time. One that was not examined is.
func (s Sides) Doubtful(v int, t float64) bool {
	doubtful := s.doubtful[v]
	next, at := slices.BinarySearch(s.times[v], t)
	return doubtful == nil || doubtful[min(next, len(doubtful)-1)] || !at && doubtful[max(next-1, 0)]
}
