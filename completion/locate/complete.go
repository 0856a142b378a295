package locate

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/completion/internal/uncertainty"
	"github.com/edmc-go/edmc/completion/internal/uniqueness"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/internal/parallel"
)

// A Completion is a best fit, with the distances between all its points and their errors.
type Completion struct {
	*Result
	component []int
	bodies    []body
	// in lists, for each point, its rows in the bodies that have it.
	in [][]membership
	// measured has the error of each measured pair that holds in any layout: that of the measurement, and its residual.
	// fixed has each fixed pair's miss, beyond rounding.
	measured, fixed map[[2]int]float64
}

// A body is a set of points that has only one shape.
type body struct {
	x          linalg.Matrix
	covariance *uncertainty.Covariance
}

type membership struct{ body, row int }

// Complete fills in a distance matrix from the best fit of [Solve]. If the points are known to lie in a few
// dimensions, its filled cells are far more accurate than those of the convex problem. The settings must
// have no site and no calibration, and may not ask for the points only.
func Complete(ctx context.Context, given edm.Partial, settings Settings) (*Completion, error) {
	if !reflect.ValueOf(settings.Site).IsZero() || settings.Calibrate != (Terms{}) || settings.Model.Bias || settings.PointsOnly {
		return nil, invalid.New("locate: a completion takes no Site, Calibrate, Bias or PointsOnly")
	}
	r, err := Solve(ctx, Problem{Partial: given}, settings)
	if err != nil {
		return nil, err
	}
	c := &Completion{Result: r, component: make([]int, given.Points), in: make([][]membership, given.Points), measured: map[[2]int]float64{}, fixed: map[[2]int]float64{}}
	for k, component := range r.Components {
		for _, v := range component.Points {
			c.component[v] = k
		}
	}
	for m := range pairs.Merge(given) {
		miss := c.Distance(m.I, m.J) - m.Distance
		if !m.Fixed() {
			c.measured[pairs.Key(m.I, m.J)] = math.Hypot(miss, c.noise.Stated/math.Sqrt(m.Weight))
		} else if c.fixed[pairs.Key(m.I, m.J)] = 0; math.Abs(miss) > 10*network.Resolution*m.Distance {
			c.fixed[pairs.Key(m.I, m.J)] = math.Abs(miss)
		}
	}
	c.findBodies(ctx, given, settings)
	return c, nil
}

// findBodies takes each component's unique points as a body, and looks for more among the pairs that no body has.
func (c *Completion) findBodies(ctx context.Context, rest edm.Partial, settings Settings) {
	const rounds = 20 // each finds the largest body left in every component, so later ones are small
	dim, doubtful := c.x.Cols, make([]bool, rest.Points)
	for _, f := range c.Findings {
		for _, v := range f.Doubtful {
			doubtful[v] = true
		}
	}
	for round := 0; round < rounds && ctx.Err() == nil; round++ {
		p, err := pose(Problem{Partial: rest}, settings, nil)
		if err != nil {
			return
		}
		spent := make([]bool, rest.Points) // the points of components that have no body worth the name
		for _, component := range p.split(p.merged(), p.site.Held, c.x) {
			names, unique, count := component.Names, make([]bool, component.Free), 0
			component.Import(c.x)
			evidence := uncertainty.Whiten(component, c.noise)
			if round > 0 && len(names) > dim+1 {
				unique, _ = uniqueness.Test(ctx, evidence, settings.Seed, func(row int) bool { return doubtful[names[row]] })
			}
			for row, v := range names {
				if unique[row] = unique[row] || round == 0 && c.Verdicts[v] == Unique; unique[row] {
					count++
				}
			}
			if count > dim+1 || round == 0 && count > 1 { // a simplex has only measured pairs
				c.addBody(component, evidence, unique)
			} else {
				for _, v := range names {
					spent[v] = true
				}
			}
		}
		done := func(i, j int) bool { _, _, shared := c.shared(i, j); return shared || spent[i] }
		rest.Pairs = slices.DeleteFunc(slices.Clone(rest.Pairs), func(p edm.Pair) bool { return p.Weight == 0 || done(p.I, p.J) })
		rest.Bounds = slices.DeleteFunc(slices.Clone(rest.Bounds), func(b edm.Bound) bool { return !b.Binds() || done(b.I, b.J) })
		if len(rest.Pairs)+len(rest.Bounds) == 0 {
			return
		}
	}
}

func (c *Completion) addBody(component *network.Component, e *uncertainty.Evidence, unique []bool) {
	covariance := uncertainty.NewCovariance(e, nlls.NewInformation(e.Problem, e.X, linalg.Matrix{}), unique)
	for row, v := range component.Names {
		if unique[row] && !covariance.Flexes[row] {
			c.in[v] = append(c.in[v], membership{len(c.bodies), row})
		}
	}
	c.bodies = append(c.bodies, body{e.X, covariance})
}

// shared returns two points' rows in the first body that has both.
func (c *Completion) shared(i, j int) (from, to membership, found bool) {
	for _, from := range c.in[i] {
		for _, to := range c.in[j] {
			if from.body == to.body {
				return from, to, true
			}
		}
	}
	return from, to, false
}

// Distance is that of two points in the fit. It is NaN between components.
func (c *Completion) Distance(i, j int) float64 {
	switch {
	case i == j:
		return 0
	case c.component[i] != c.component[j]:
		return math.NaN()
	}
	return linalg.Distance(c.x.Row(i), c.x.Row(j))
}

// Open reports whether another distance between two points may fit the data as well. In doubt, it is open.
func (c *Completion) Open(i, j int) bool {
	if _, _, shared := c.shared(i, j); shared || i == j {
		return false
	}
	_, measured := c.measured[pairs.Key(i, j)]
	_, fixed := c.fixed[pairs.Key(i, j)]
	return !measured && !fixed
}

// Sigmas returns the predicted error of each pair's distance. It is NaN if the distance is open, where the points
// have no [Result.Covariance] for lack of a noise or of memory, and where the context ended first.
func (c *Completion) Sigmas(ctx context.Context, wanted [][2]int) []float64 {
	sigmas, from := slices.Repeat([]float64{math.NaN()}, len(wanted)), make([][]int, len(c.in))
	for k, pair := range wanted {
		from[pair[0]] = append(from[pair[0]], k)
	}
	c.eachRow(ctx, func(i int) bool { return from[i] != nil }, func(i int, sigma func(j int) float64) {
		for _, k := range from[i] {
			sigmas[k] = sigma(wanted[k][1])
		}
	})
	return sigmas
}

// Matrices returns all the distances, which are not squared, and their [Completion.Sigmas]. The error is a [*sdpcore.MemoryError].
func (c *Completion) Matrices(ctx context.Context) (distances, sigmas *mat.SymDense, err error) {
	n := len(c.in)
	if err := memory.Check(fmt.Sprintf("a matrix of %d points", n), 2*float64(n)*float64(n)); err != nil {
		return nil, nil, err
	}
	distances, sigmas = mat.NewSymDense(n, nil), linalg.Unknown(n, n).Symmetric()
	for i := range n {
		for j := i; j < n; j++ {
			distances.SetSym(i, j, c.Distance(i, j))
		}
	}
	c.eachRow(ctx, func(int) bool { return true }, func(i int, sigma func(j int) float64) {
		for j := i; j < n; j++ {
			sigmas.SetSym(i, j, sigma(j))
		}
	})
	return distances, sigmas, nil
}

// eachRow gives each wanted point a function for the errors of its distances. It works on batches of points, side by side.
func (c *Completion) eachRow(ctx context.Context, wanted func(i int) bool, visit func(i int, sigma func(j int) float64)) {
	const batch = 16 // points; their columns are enough for the dense kernels
	batches := slices.Collect(slices.Chunk(slices.DeleteFunc(indices.UpTo(len(c.in)), func(i int) bool { return !wanted(i) }), batch))
	parallel.For(len(batches), func(b int) {
		if ctx.Err() != nil {
			return
		}
		rows, lengths := map[int][]int{}, map[int]func(k, to int) float64{} // by body
		for _, i := range batches[b] {
			for _, m := range c.in[i] {
				rows[m.body] = append(rows[m.body], m.row)
			}
		}
		for k, from := range rows {
			lengths[k] = c.bodies[k].covariance.Lengths(c.bodies[k].x, from, c.noise)
		}
		for _, i := range batches[b] {
			visit(i, func(j int) float64 {
				given, measured := c.measured[pairs.Key(i, j)]
				miss, fixed := c.fixed[pairs.Key(i, j)]
				switch from, to, shared := c.shared(i, j); {
				case i == j || fixed:
					return miss
				case shared:
					return lengths[from.body](slices.Index(rows[from.body], from.row), to.row)
				case measured:
					return given
				}
				return math.NaN()
			})
		}
	})
}
