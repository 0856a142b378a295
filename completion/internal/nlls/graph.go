package nlls

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/internal/ordering"
	"github.com/edmc-go/edmc/internal/sparse"
)

// A Graph is what follows from the measurements' points and Laplacian weights, whatever the layout.
// Each part is computed when it is first asked for.
type Graph struct {
	points, free, measurements int
	// Edges has one for each two points of a measurement, and a loop for a measurement of one point.
	Edges func() []Edge
	// Negligible is a stress that rounding cannot tell from 0, where lengths are near 1.
	Negligible func() float64
	// Fiedler estimates the least nonzero eigenvalue of L. It is 0, which is safe, if L is not factorised.
	Fiedler func() float64

	laplacian func() *sparse.Cholesky
	sparsity  *sparsity
}

// An Edge is a share of the Laplacian.
type Edge struct {
	I, J   int32
	Weight float64
}

// A sparsity is the part of a graph that its weights do not change.
type sparsity struct {
	pattern   func() *sparse.Pattern
	couplings func() couplings
	spare     chan *normalEquations // memory to use again
}

// reset makes g the graph of the terms. It takes the sparsity of an earlier graph, or nil.
func (g *Graph) reset(terms []Term, known *sparsity) *Graph {
	g.measurements, g.sparsity = 0, known
	for _, t := range terms {
		g.measurements += t.Len()
	}
	g.Edges = sync.OnceValue(func() []Edge { return edgesOf(terms, g.measurements) })
	g.Negligible, g.Fiedler, g.laplacian = sync.OnceValue(g.negligible), sync.OnceValue(g.fiedler), sync.OnceValue(g.factorise)
	if known == nil {
		const spares = 2 // for goroutines that share a small problem
		g.sparsity = &sparsity{
			pattern:   sync.OnceValue(func() *sparse.Pattern { return ordering.Pattern(g.free, g.Couplings(), g.sparsity.couplings().leaf()) }),
			couplings: sync.OnceValue(g.findCouplings), spare: make(chan *normalEquations, spares),
		}
	}
	return g
}

func edgesOf(terms []Term, measurements int) []Edge {
	edges, v := make([]Edge, 0, measurements), new(Variables)
	for _, t := range terms {
		if v.Points, v.Scalars = v.Points[:0], v.Scalars[:0]; t.Len() > 0 { // the first measurement tells the room that they need
			t.Variables(0, v)
			edges = slices.Grow(edges, t.Len()*len(v.Points)*(len(v.Points)-1)/2)
		}
		for k := range t.Len() {
			weight := t.LaplacianWeight(k)
			if v.Points, v.Scalars = v.Points[:0], v.Scalars[:0]; weight > 0 {
				t.Variables(k, v)
			}
			for a, i := range v.Points {
				for _, j := range v.Points[min(a+1, len(v.Points)-1):] {
					if i != j || len(v.Points) == 1 {
						edges = append(edges, Edge{i, j, t.Weight * weight})
					}
				}
			}
		}
	}
	return edges
}

// nearlyComplete reports whether the graph is large and couples two thirds of its pairs.
func (g *Graph) nearlyComplete() bool {
	const large = 200 // up to here a dense factor costs little
	return g.free > large && 3*g.sparsity.couplings().count >= g.free*g.free
}

// A budget is the operations and the numbers in memory that a factor may take for each measurement.
type budget struct{ work, numbers float64 }

var (
	// A Gauss-Newton matrix must cost less than the gradient steps that it saves.
	newtonBudget = budget{1e5, 200}
	// L is factorised only once. Beyond this it has no small cut, and its diagonal does nearly as well.
	laplacianBudget = budget{2e6, 400}
	// Nothing else gives error bars, so they may take about as long as the search.
	informationBudget = budget{2e7, 2000}
)

func (g *Graph) affords(dim int, b budget) bool {
	const always = 1e6 // numbers
	pattern, size := g.sparsity.pattern(), float64(g.measurements)
	footprint := pattern.Footprint(dim)
	return pattern.Work(dim) <= b.work*size && footprint <= b.numbers*size+always && memory.Check("", 2*footprint) == nil
}

func (g *Graph) diagonalOnly() bool { return g.nearlyComplete() || !g.affords(1, laplacianBudget) }

// addLaplacian adds factor·L to each coordinate's share of a matrix, which may lack the edges.
func (g *Graph) addLaplacian(a sparse.Matrix, dim int, factor float64) {
	area, couplings, k := dim*dim, g.sparsity.couplings(), 0
	for _, e := range g.Edges() {
		coupled := len(a.Edges) > 0 && g.couples(e.I, e.J)
		for c := 0; c < area; c += dim + 1 {
			if a.Vertices[int(e.I)*area+c] += factor * e.Weight; e.I != e.J {
				a.Vertices[int(e.J)*area+c] += factor * e.Weight
			}
			if coupled {
				a.Edges[couplings.block(k)*area+c] -= factor * e.Weight
			}
		}
		if coupled {
			k++
		}
	}
}

// factorise factorises L, the matrix of SMACOF's majorisation step, or else its diagonal.
func (g *Graph) factorise() *sparse.Cholesky {
	const ridge = 1e-11 // of the diagonal, since L is singular if no point is held
	factor, a := g.newFactor(1, g.diagonalOnly())
	g.addLaplacian(a, 1, 1)
	for v := range a.Vertices {
		a.Vertices[v] += ridge*a.Vertices[v] + tiny
	}
	if !factor.Factorise(a) {
		panic("nlls: a diagonally dominant matrix failed to factorise")
	}
	return factor
}

// tiny keeps the pivot of a point without measurements positive.
const tiny = 1e-300

func (g *Graph) newFactor(dim int, diagonal bool) (*sparse.Cholesky, sparse.Matrix) {
	a := sparse.Matrix{Vertices: make([]float64, g.points*dim*dim)}
	if diagonal {
		return ordering.Pattern(g.free, nil, couplings{}.leaf()).NewCholesky(dim), a
	}
	a.Edges = make([]float64, g.sparsity.couplings().count*dim*dim)
	return g.sparsity.pattern().NewCholesky(dim), a
}

func (g *Graph) negligible() (stress float64) {
	const rounding = 1e-8 // a misfit that sums of squares cannot resolve
	for _, e := range g.Edges() {
		stress += rounding * rounding * e.Weight
	}
	return stress
}

// fiedler is inverse iteration, from a vector that no symmetry of the graph makes special.
func (g *Graph) fiedler() float64 {
	const iterations = 6
	if g.diagonalOnly() {
		return 0
	}
	v := make([]float64, g.free)
	for i := range v {
		v[i] = 1 + float64(i) + math.Sin(float64(i))
	}
	for k := 0; ; k++ {
		if g.free == g.points {
			floats.AddConst(-floats.Sum(v)/float64(len(v)), v)
		}
		growth := floats.Norm(v, 2)
		if k == iterations {
			return 1 / growth
		}
		floats.Scale(1/growth, v)
		g.laplacian().Solve(v)
	}
}
