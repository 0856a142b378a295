package search

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// rough is the places that a user gave for some free points of a component, with NaN for what they lack.
type rough struct {
	rows   []int
	places linalg.Matrix
}

func roughPlaces(t task, c *network.Component) (r rough) {
	for row, v := range c.Names[:c.Free] {
		if t.Start != nil && t.Start[v] != nil {
			r.rows, r.places.Data = append(r.rows, row), append(r.places.Data, t.Start[v]...)
		}
	}
	r.places = network.Offsets(linalg.Shape(len(r.rows), t.Dim, r.places.Data), c.Origin)
	floats.Scale(1/c.Unit, r.places.Data)
	return r
}

// filled returns the places, with the layout's coordinates for those that they lack.
func (r rough) filled(x linalg.Matrix) linalg.Matrix {
	places := x.Pick(r.rows)
	for k, value := range r.places.Data {
		if !math.IsNaN(value) {
			places.Data[k] = value
		}
	}
	return places
}

// miss is the squared distance of the k-th point from its rough place.
func (r rough) miss(x linalg.Matrix, k int) (sum float64) {
	for axis, value := range r.places.Row(k) {
		if !math.IsNaN(value) {
			sum += math.Pow(x.At(r.rows[k], axis)-value, 2)
		}
	}
	return sum
}

func (r rough) total(x linalg.Matrix) (sum float64) {
	for k := range r.rows {
		sum += r.miss(x, k)
	}
	return sum
}

// approach moves the fit to the layout nearest the rough places, of those that it finds to fit equally at this noise.
// It tries the whole frame, all the points at once, clusters, and single points.
func approach(t task, c *network.Component, r rough, noise float64) {
	const steps = 40                 // of one point, from across the site
	const most, budget = 200, 50_000 // clusters, and their networks' measurements in all
	const nearer = 0.99              // of the squared distance; a smaller gain is within one basin
	frame := network.NewFrame(c.Anchors.Resized(t.Dim))
	aligned := func(x linalg.Matrix) linalg.Matrix { return frame.Align(x, x.Pick(r.rows), r.filled(x)) }
	if network.OpenDims(c.Network, t.Dim) > 0 {
		c.Fit = network.Polish(t.ctx, c.Network, aligned(c.Fit.X)).After(c.Fit, "start")
	}
	c.Unguided = c.Fit.X.Clone()
	tie := significance.Point.ChiSquared()*noise*noise + c.Negligible()
	least := c.Fit.Stress
	try := func(x linalg.Matrix) {
		f := network.Polish(t.ctx, c.Network, x)
		if c.Anchors.Rows == 0 && !c.Absolute {
			f.X = aligned(f.X)
		}
		if least = min(least, f.Stress); f.Stress <= least+tie && r.total(f.X) < nearer*r.total(c.Fit.X) || f.Stress+tie < c.Fit.Stress {
			if f.Stress+tie < c.Fit.Stress { // the search had missed it
				c.Unguided = f.X.Clone()
			}
			c.Fit = f.After(c.Fit, "start")
		}
	}
	if known := c.Coordinates(); known != nil { // they may leave a few motions open
		for _, p := range frame.Placements(c.Fit.X, known) {
			try(p.X.Clone())
		}
		try(aligned(c.Fit.X))
	}
	x := c.Fit.X.Clone()
	x.Place(r.rows, r.filled(x))
	if try(x); c.Anchors.Rows > 0 {
		try(network.MirrorImage(c.Network, c.Fit.X))
	}
	farthest := indices.UpTo(len(r.rows))
	slices.SortStableFunc(farthest, func(a, b int) int { return cmp.Compare(r.miss(c.Fit.X, b), r.miss(c.Fit.X, a)) })
	left, rng := min(most, budget/c.Size), t.random(0)
	for _, k := range farthest {
		for size := 2; size <= c.Free && left > 0 && !t.stopped(); size, left = size+1+size/4, left-1 {
			x := c.Fit.X.Clone()
			network.ReflectCluster(c.Network, x, r.rows[k], size, rng)
			try(x)
		}
	}
	x, places, solver, l := c.Fit.X, r.filled(c.Fit.X), network.NewPointSolver(steps), new(nlls.Linearisation)
	for k, v := range r.rows {
		limit, best, miss := c.Cost(c.At[v], x, l)+tie, slices.Clone(x.Row(v)), r.miss(x, k)
		for _, reflected := range []bool{false, true} {
			if !reflected {
				copy(x.Row(v), places.Row(k))
			} else if c.Degree[v] > 1 {
				network.PlaneThrough(x.Pick(c.Neighbours(v))).Reflect(x.Row(v))
			}
			if solver.Solve(c.Problem, c.At[v], x, v) <= limit && r.miss(x, k) < nearer*miss {
				best, miss = slices.Clone(x.Row(v)), r.miss(x, k)
			}
			copy(x.Row(v), best)
		}
	}
}
