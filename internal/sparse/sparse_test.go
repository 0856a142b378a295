package sparse

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/graphs"
	"github.com/edmc-go/edmc/internal/linalg"
)

func analyse(n int, edges []graphs.Edge) *Pattern {
	g, _ := graphs.New(n, edges)
	return Analyse(g.Dissect(32), edges)
}

// randomMatrix is diagonally dominant.
func randomMatrix(rng *rand.Rand, n int, edges []graphs.Edge, block int) Matrix {
	area := block * block
	a := Matrix{Vertices: make([]float64, n*area), Edges: make([]float64, len(edges)*area)}
	for r := range block {
		for v := range n {
			a.Vertices[v*area+r*block+r] = 1
		}
		for k, e := range edges {
			for c := range block {
				a.Edges[k*area+r*block+c] = 2*rng.Float64() - 1
			}
			a.Vertices[e.I*area+r*block+r] += float64(block)
			a.Vertices[e.J*area+r*block+r] += float64(block)
		}
	}
	return a
}

func multiply(a Matrix, edges []graphs.Edge, block, sides int, x []float64) []float64 {
	y := make([]float64, len(x))
	accumulate := func(i, j int, values []float64) {
		for r := range block {
			for c := range block {
				floats.AddScaled(y[(i*block+r)*sides:][:sides], values[r*block+c], x[(j*block+c)*sides:][:sides])
				if i != j {
					floats.AddScaled(y[(j*block+c)*sides:][:sides], values[r*block+c], x[(i*block+r)*sides:][:sides])
				}
			}
		}
	}
	for v := range len(x) / block / sides {
		accumulate(v, v, a.Vertices[v*block*block:])
	}
	for k, e := range edges {
		accumulate(e.I, e.J, a.Edges[k*block*block:])
	}
	return y
}

func TestSolveInvertsTheMatrix(t *testing.T) {
	for seed := range uint64(80) {
		rng := rand.New(rand.NewPCG(seed, 0))
		n, block, sides := 2+rng.IntN(500), 1+rng.IntN(3), []int{1, 2, 3, 17, 100}[rng.IntN(5)]
		edges, reach := make([]graphs.Edge, rng.IntN(8*n)), 1+rng.IntN(1+rng.IntN(n-1))
		for k := range edges {
			i := rng.IntN(n)
			edges[k] = graphs.Edge{I: i, J: (i + 1 + rng.IntN(reach)) % n}
		}
		a, want := randomMatrix(rng, n, edges, block), make([]float64, n*block*sides)
		for k := range want {
			want[k] = rng.NormFloat64()
		}
		factor := analyse(n, edges).NewCholesky(block)

		indefinite := Matrix{Vertices: slices.Clone(a.Vertices), Edges: a.Edges}
		indefinite.Vertices[rng.IntN(n)*block*block] = -1
		if factor.Factorise(indefinite) || !factor.Factorise(a) {
			t.Fatalf("seed %d: definiteness misjudged", seed)
		}
		got := multiply(a, edges, block, sides, want)
		factor.Solve(got)
		if !floats.EqualApprox(got, want, 1e-10) {
			t.Fatalf("seed %d: off by %g", seed, floats.Distance(got, want, math.Inf(1)))
		}
	}
}

func grid(side, reach int) (edges []graphs.Edge) {
	for v := range side * side {
		for dx := -reach; dx <= reach; dx++ {
			for dy := range reach + 1 {
				x, y := v%side+dx, v/side+dy
				if u := y*side + x; x >= 0 && x < side && y < side && u > v && dx*dx+dy*dy <= reach*reach {
					edges = append(edges, graphs.Edge{I: v, J: u})
				}
			}
		}
	}
	return edges
}

// George (1973): nested dissection factorises a k×k grid in under 10k³ multiplications. A band needs k⁴/2.
func TestWorkOnAGridMeetsGeorgesBound(t *testing.T) {
	const k = 150
	if multiplications := analyse(k*k, grid(k, 1)).Work(1) / 2; multiplications > 10*k*k*k {
		t.Errorf("%.3g multiplications", multiplications)
	}
}

func BenchmarkGrid(b *testing.B) {
	const side, block = 316, 2
	edges := grid(side, 2)
	a := randomMatrix(rand.New(rand.NewPCG(1, 1)), side*side, edges, block)
	factor := analyse(side*side, edges).NewCholesky(block)
	b.Run("Analyse", func(b *testing.B) {
		for b.Loop() {
			analyse(side*side, edges)
		}
	})
	b.Run("Factorise", func(b *testing.B) {
		for b.Loop() {
			factor.Factorise(a)
		}
		b.ReportMetric(factor.Work(block)/1e9, "GFLOP")
		b.ReportMetric(8*factor.Footprint(block)/1e6, "MB")
	})
	b.Run("Solve", func(b *testing.B) {
		for b.Loop() {
			factor.Solve(slices.Repeat([]float64{1}, side*side*block))
		}
	})
}

func TestInverseMatchesSolves(t *testing.T) {
	const side = 14
	for block := 1; block <= 3; block++ {
		edges := grid(side, 2)
		factor := analyse(side*side, edges).NewCholesky(block)
		factor.Factorise(randomMatrix(rand.New(rand.NewPCG(1, 0)), side*side, edges, block))
		inverse := factor.Inverse()
		for k := range side * side * block {
			column := make([]float64, side*side*block)
			column[k] = 1
			factor.Solve(column)
			if !floats.EqualApprox(inverse.Vertices[k*block:][:block], column[k/block*block:][:block], 1e-12) {
				t.Fatalf("blocks of %d: row %d differs", block, k)
			}
			for m, e := range edges {
				if e.I == k/block && !floats.EqualApprox(inverse.Edges[(m*block+k%block)*block:][:block], column[e.J*block:][:block], 1e-12) {
					t.Fatalf("blocks of %d: row %d differs on the edge %v", block, k, e)
				}
			}
		}
	}
}

func TestSweepsInvertTheMatrix(t *testing.T) {
	var sweeps Sweeps // used again, as an iteration does
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 1))
		n := 2 + rng.IntN(300)
		edges := make([]graphs.Edge, rng.IntN(3*n))
		for k := range edges {
			i := rng.IntN(n)
			edges[k] = graphs.Edge{I: i, J: (i + 1 + rng.IntN(n-1)) % n}
		}
		a, want := randomMatrix(rng, n, edges, 1), make([]float64, n*linalg.PanelWidth)
		for k := range want {
			want[k] = rng.NormFloat64()
		}
		factor, got := analyse(n, edges).NewCholesky(1), linalg.Panel(n, multiply(a, edges, 1, linalg.PanelWidth, want))
		if !factor.Factorise(a) {
			t.Fatalf("seed %d: not definite", seed)
		}
		sweeps.Set(factor)
		sweeps.Forward(got)
		if sweeps.Backward(got); !floats.EqualApprox(got.Data, want, 1e-12) {
			t.Errorf("seed %d: off by %g", seed, floats.Distance(got.Data, want, 2))
		}
	}
}
