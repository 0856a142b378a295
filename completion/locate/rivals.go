package locate

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// decisive is the χ² by which another place must fit worse. Chance alone needs less, but the tests
// hold the surroundings still, where they would give way.
const decisive = 25

// pinnedDown reports whether v's known neighbours leave it one place, and records a rival if not.
func (q *inquiry) pinnedDown(v int) bool {
	const plenty = 64 // fewer ranges can only add doubt
	l := &q.locator
	l.ranges = l.ranges[:0]
	for u, s := range q.around(v) {
		if q.known[u] && informative(s) {
			l.ranges = append(l.ranges, ranging{q.x.Row(u), s.Target, s.Weight})
		}
		if len(l.ranges) == max(2*q.dim, plenty) && q.Free > 1 {
			break
		}
	}
	place, other := l.place, l.other
	copy(place, q.x.Row(v))
	least, sigma := l.settle(place)
	// A place that these neighbours barely hold, or hold elsewhere, is not theirs to vouch for.
	if reach := l.reach(place); !(sigma <= reach/2) || linalg.Distance(place, q.x.Row(v)) > reach/2 {
		return false
	}
	// The rival of a point is near its mirror image. With no other point to cross-check it, all
	// directions are tried.
	planes := l.planes()
	if q.Free > 1 {
		planes = planes[:1]
	}
	for _, plane := range planes {
		copy(other, place)
		plane.reflect(other)
		if q.Free == 1 && linalg.Distance(other, place) < 3*sigma { // in the plane: start well off it
			linalg.Axpy(l.reach(place)/2*math.Copysign(1, plane.offset-linalg.Dot(place, plane.normal)), plane.normal, other)
		}
		if cost, _ := l.settle(other); cost < least+decisive && linalg.Distance(other, place) > max(sigma, 1e-5) {
			copy(q.rival.Row(v), other)
			return false
		}
	}
	return true
}

const clusterShakes = 16

// steady shakes a cluster, and returns those of the candidates that every fit within the noise
// leaves in place.
func (q *inquiry) steady(p *piece, candidates []bool, shakes int) (points []int) {
	*q.effort--
	whole := q.x.Pick(p.names)
	first := q.polish(p, whole.Clone())
	strain, fits := make([]float64, p.Free), make([]fit, shakes)
	p.Twin()
	parallel.For(shakes, func(k int) {
		if fits[k] = q.shake(p.twin(), first.x, strain, k, q.random(k)); p.anchors.Rows == 0 {
			fits[k].x = alignRobustly(fits[k].x, fits[k].x, first.x, edm.EitherHand)
		}
	})
	for k, v := range p.names[:p.Free] {
		// Cut off from the rest, the cluster must still agree with the whole fit.
		steady, separate := candidates[k] && linalg.Distance(first.x.Row(k), whole.Row(k)) < 0.5, max(3*q.sigmaAt(v), 1e-5)
		for _, f := range fits {
			if f.stress < first.stress+decisive && linalg.Distance(f.x.Row(k), first.x.Row(k)) > separate {
				steady = false
				copy(q.rival.Row(v), f.x.Row(k))
			}
		}
		if steady && !q.stopped() {
			points = append(points, v)
		}
	}
	return points
}

// confirmRivals keeps the other places that fit all of a point's springs, and not only those that
// raised the doubt. A point left without one tries its own mirror image.
func (q *inquiry) confirmRivals() {
	y := q.x.Clone()
	var moved []int
	for v := range q.Free {
		if !q.known[v] && !math.IsNaN(q.rival.At(v, 0)) {
			moved = append(moved, v)
			copy(y.Row(v), q.rival.Row(v))
		}
	}
	for before := 0; before != len(moved); {
		before = len(moved)
		moved = slices.DeleteFunc(moved, func(v int) bool {
			springs := q.springsAt(v, nil)
			worse := q.costOf(springs, y) > q.costOf(springs, q.x)+decisive
			if worse {
				copy(y.Row(v), q.x.Row(v))
			}
			return worse
		})
	}
	everyone := *q
	everyone.rival, everyone.known = unknown(q.Points, q.dim), slices.Repeat([]bool{true}, q.Points)
	everyone.rival.Place(moved, y.Pick(moved))
	for v := range q.Free {
		if !q.known[v] && math.IsNaN(everyone.rival.At(v, 0)) && len(q.neighbours(v)) >= q.dim {
			everyone.pinnedDown(v)
		}
	}
	q.rival = everyone.rival
}
