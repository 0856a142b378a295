package locate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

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
