package smoother

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/uncertainty"
	"github.com/edmc-go/edmc/completion/internal/uniqueness"
	"github.com/edmc-go/edmc/internal/parallel"
	"github.com/edmc-go/edmc/internal/significance"
)

// Sides says for each tag, at the times of its moments, whether it could be on another side of the points that it ranges.
type Sides struct {
	times    [][]float64
	doubtful [][]bool
}

// Doubtful reports whether a tag is in doubt at either moment around a time. One that was not examined is.
func (s Sides) Doubtful(v int, t float64) bool {
	if s.doubtful == nil || s.doubtful[v] == nil {
		return true
	}
	next, at := slices.BinarySearch(s.times[v], t)
	return s.doubtful[v][min(next, len(s.times[v])-1)] || !at && s.doubtful[v][max(next-1, 0)]
}

// A growth is the tags of a group that are known at each moment.
type growth struct {
	*Fit
	Sides
	errors *Errors
	group  *Group
	frozen *factor.Ranges
	still  func(v int) bool
	sure   map[int][]bool
}

// Sides grows the set of the known points at each moment. It starts from the given still ones, and a tag joins
// where its ranges to those before it, and its path, leave it one side.
func (f *Fit) Sides(e *Errors, still func(v int) bool) Sides {
	sides, frozen := Sides{make([][]float64, len(f.Paths)), make([][]bool, len(f.Paths))}, f.freeze()
	parallel.For(len(f.Groups), func(k int) {
		g := &growth{f, sides, e, f.Groups[k], frozen, still, map[int][]bool{}}
		for _, v := range g.group.Tags {
			g.sure[v] = make([]bool, len(g.group.moments))
		}
		g.grow()
		if len(g.group.Tags) > 1 && g.admitClusters() {
			g.grow()
		}
	})
	return sides
}

func (g *growth) known(v, moment int) bool {
	return g.Moves[v] && g.sure[v][moment] || !g.Moves[v] && g.still(v)
}

func (g *growth) grow() {
	const passes = 6 // a tag that is farther from the anchors stays in doubt
	for pass, grew := 0, true; pass < passes && grew && (pass == 0 || len(g.group.Tags) > 1) && g.ctx.Err() == nil; pass++ {
		grew = false
		for v, images := range g.images(g.group, g.frozen, g.known) {
			doubtful, times := g.doubts(v, images), make([]float64, len(images))
			for k, im := range images {
				grew = grew || !doubtful[k] && !g.sure[v][im.moment]
				g.sure[v][im.moment] = g.sure[v][im.moment] || !doubtful[k]
				times[k], doubtful[k] = im.time, !g.sure[v][im.moment]
			}
			g.times[v], g.doubtful[v] = times, doubtful
		}
	}
}

// doubts marks the moments at which a path that fits as well goes through another minimum. A moment without a
// plane is in doubt if either of the nearest with one is, if there is none, or if the error grows large there.
func (g *growth) doubts(v int, images []image) []bool {
	const dropout = 3 // moments, over which a path's own momentum holds it
	for first, end := range runs(len(images), func(k int) bool { return images[k].loose }) {
		for k := first; k < end && end-first <= dropout; k++ {
			images[k].loose = false
		}
	}
	c, extra := newChain(g.errors, v, images), make([]float64, len(images))
	for k, im := range images {
		extra[k] = -im.slack
	}
	_, overBest := c.margins(extra)
	doubtful := make([]bool, len(images))
	for k, im := range images {
		distinct := im.flat || im.minimum && c.chiSquared(im.shift, im.time) > significance.Distinct.ChiSquared()
		doubtful[k] = im.loose || distinct && (overBest[k] < tie || g.alike && im.slack > 0)
	}
	for first, end := range runs(len(images), func(k int) bool { return !images[k].hasPlane() }) {
		around := first > 0 && doubtful[first-1] || end < len(images) && doubtful[end] || end-first == len(images)
		around = around || slices.ContainsFunc(images[first:end], func(im image) bool { return g.bends(v, im.time) })
		for k := first; k < end; k++ {
			doubtful[k] = doubtful[k] || around
		}
	}
	return doubtful
}

// bends reports whether a tag's error is so large that a circle about an anchor curves away from its ellipse.
func (g *growth) bends(v int, t float64) bool {
	const straight = 0.1 // of a typical range
	var covariance [9]float64
	return g.errors.At(v, t, covariance[:g.x.Cols*g.x.Cols]) > straight
}

// admitClusters serves tags that fix each other, though none reaches enough known points. It tests the network of
// every few moments, admits a tag between two at which it is unique, and reports whether it admitted any.
func (g *growth) admitClusters() (admitted bool) {
	const stride = 12 // moments; a test costs as much as the fit of so many
	last := len(g.group.moments) - 1
	tested := func(k int) int { return min(k*stride, last) }
	unique := make([][]int, 1+(last+stride-1)/stride)
	parallel.For(len(unique), func(k int) {
		if slices.ContainsFunc(g.group.Tags, func(v int) bool { return slices.Contains(g.sure[v][tested(max(k-1, 0)):tested(k+1)+1], false) }) && g.ctx.Err() == nil {
			unique[k] = g.uniqueAt(tested(k))
		}
	})
	for k, tags := range unique {
		for _, v := range tags {
			for m := tested(k); m <= tested(k+1) && (m == tested(k) || slices.Contains(unique[k+1], v)); m++ {
				admitted, g.sure[v][m] = admitted || !g.sure[v][m], true
			}
		}
	}
	return admitted
}

// uniqueAt returns the tags that a moment's ranges to the known still points and to each other leave one place.
func (g *growth) uniqueAt(m int) (tags []int) {
	x, position := g.Still(), make([][]float64, len(g.Moves))
	moment := slices.DeleteFunc(g.distinct(g.group.moments[m]), func(k int32) bool {
		r := g.frozen.List[k]
		return !g.Moves[r.I] && !g.still(int(r.I)) || !g.Moves[r.J] && !g.still(int(r.J)) || math.Abs(g.ranges.Residual(int(k), g.x, g.Calibration.Values)) > g.Limit()
	})
	for v, moves := range g.Moves {
		if !moves && g.Reaches(v) {
			position[v] = x.Row(v)
		}
	}
	for _, v := range g.group.Tags {
		g.place(v, g.middle(g.group.moments[m]), x.Row(v))
	}
	noise := uncertainty.Noise{Link: g.typical(), Typical: g.typical(), Limit: math.Inf(1)}
	for _, c := range network.Split(g.network(g.frozen, moment), position, false) {
		if c.Import(x); c.Anchors.Rows == 0 || network.OpenDims(c.Network, x.Cols) > 0 {
			continue
		}
		unique, _ := uniqueness.Test(g.ctx, uncertainty.Whiten(c, noise), g.Seed, nil)
		for row, v := range c.Names[:c.Free] {
			if unique[row] {
				tags = append(tags, v)
			}
		}
	}
	return tags
}
