package locate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// decisive is the χ² by which another place must fit worse. Chance alone needs less, but the tests
// hold the surroundings still, where they would give way.
const decisive = 25

// pinnedDown reports whether v's known neighbours leave it one place, and records a rival if not.
func (q *inquiry) pinnedDown(v int) bool {
	l := &q.locator
	l.ranges = l.ranges[:0]
	for u, s := range q.around(v) {
		if q.known[u] && informative(s) {
			l.ranges = append(l.ranges, ranging{q.x.Row(u), s.Target, s.Weight})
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

// A locator places one point by its ranges to others, without allocating.
type locator struct {
	ranges                          []ranging
	normal, axes                    linalg.Matrix
	place, other, step, unit, trial []float64
	mirrors                         []mirror
}

type ranging struct {
	from             []float64
	distance, weight float64
}

func newLocator(dim int) locator {
	vector := func() []float64 { return make([]float64, dim) }
	return locator{
		normal: linalg.New(dim, dim), axes: linalg.New(dim, dim), mirrors: make([]mirror, dim),
		place: vector(), other: vector(), step: vector(), unit: vector(), trial: vector(),
	}
}

func (l *locator) cost(point []float64) (cost float64) {
	for _, r := range l.ranges {
		misfit := linalg.Distance(point, r.from) - r.distance
		cost += r.weight * misfit * misfit
	}
	return cost
}

// reach is the mean length of the ranges.
func (l *locator) reach(point []float64) (mean float64) {
	for _, r := range l.ranges {
		mean += linalg.Distance(point, r.from) / float64(len(l.ranges))
	}
	return mean
}

// settle moves the point downhill by Gauss-Newton steps, and returns its χ² and its RMS error there.
func (l *locator) settle(point []float64) (cost, sigma float64) {
	const steps = 40
	cost = l.cost(point)
	for range steps {
		if !l.linearise(point) {
			return cost, math.Inf(1)
		}
		linalg.SolveCholesky(l.normal, l.step)
		before := cost
		for share := 1.0; share > 1e-4 && cost == before; share /= 3 {
			if trial := l.cost(floats.AddScaledTo(l.trial, point, share, l.step)); trial < cost {
				cost = trial
				copy(point, l.trial)
			}
		}
		if before-cost < 1e-3*(1+cost/10) {
			break
		}
	}
	for c := range point {
		clear(l.step)
		l.step[c] = 1
		linalg.SolveCholesky(l.normal, l.step)
		sigma += l.step[c]
	}
	return cost, math.Sqrt(sigma)
}

// linearise factorises the normal equations at the point, and puts their right side in step.
func (l *locator) linearise(point []float64) bool {
	dim := len(point)
	clear(l.normal.Data)
	clear(l.step)
	for _, r := range l.ranges {
		length := linalg.Distance(point, r.from) + 1e-100
		for c := range point {
			l.unit[c] = (point[c] - r.from[c]) / length
			l.step[c] += r.weight * (r.distance - length) * l.unit[c]
			for k := range c + 1 {
				l.normal.Data[k*dim+c] += r.weight * l.unit[k] * l.unit[c]
			}
			l.normal.Data[c*dim+c] += 1e-14 * r.weight
		}
	}
	return linalg.Cholesky(l.normal)
}

// planes returns the principal planes of the ranges' far ends, the best-fitting one first.
func (l *locator) planes() []mirror {
	dim, centroid, total := len(l.step), l.trial, 0.0
	clear(centroid)
	clear(l.normal.Data)
	for _, r := range l.ranges {
		total += r.weight
		for c, v := range r.from {
			centroid[c] += (v - centroid[c]) * r.weight / total
		}
	}
	for _, r := range l.ranges {
		for c := range dim {
			for k := range c + 1 {
				l.normal.Data[k*dim+c] += r.weight / total * (r.from[k] - centroid[k]) * (r.from[c] - centroid[c])
			}
		}
	}
	linalg.Eigen(l.normal, l.step, l.axes)
	for k := range l.mirrors {
		normal := l.axes.Row(dim - 1 - k)
		l.mirrors[k] = mirror{normal, linalg.Dot(normal, centroid)}
	}
	return l.mirrors
}

// admitSteady shakes a cluster, and admits those of the candidates that every fit within the noise
// leaves in place.
func (q *inquiry) admitSteady(p *piece, candidates []bool) {
	const shakes = 16
	*q.effort--
	whole := q.x.Pick(p.names)
	first := q.polish(p, whole.Clone())
	strain, fits := make([]float64, p.Free), make([]fit, shakes)
	p.Twin()
	parallel.For(shakes, func(k int) { fits[k] = q.shake(p.twin(), first.x, strain, k, q.random(k)) })
	for k, v := range p.names[:p.Free] {
		// Cut off from the rest, the cluster must still agree with the whole fit.
		candidates[k] = candidates[k] && linalg.Distance(first.x.Row(k), whole.Row(k)) < 0.5
		for _, f := range fits {
			if k == 0 && p.anchors.Rows == 0 {
				f.x.Copy(alignRobustly(f.x, f.x, first.x, edm.EitherHand))
			}
			if f.stress < first.stress+decisive && linalg.Distance(f.x.Row(k), first.x.Row(k)) > max(3*q.sigmaAt(v), 1e-5) {
				candidates[k] = false
				copy(q.rival.Row(v), f.x.Row(k))
			}
		}
	}
	if p.anchors.Rows == 0 && len(slices.DeleteFunc(slices.Clone(candidates), func(steady bool) bool { return !steady })) <= p.Free/2 {
		return
	}
	for k, v := range p.names[:p.Free] {
		if candidates[k] {
			q.admit(v)
		}
	}
}
