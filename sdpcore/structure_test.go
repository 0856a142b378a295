package sdpcore

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/linalg"
)

// mixedMatrices has, in turn, a lone cell, a star, a matrix of rank one, one of rank three and a dense one.
func mixedMatrices(rng *rand.Rand, n int) (a Sparse) {
	a = append(a, Entry{0, 2, 5, 3})
	for j := range n {
		a = append(a, Entry{1, 4, j, rng.NormFloat64()})
	}
	for _, variable := range []int{2, 3, 3, 3} {
		v := make([]float64, n)
		for i := range v {
			v[i] = float64(1 + rng.IntN(9))
			for j := range i + 1 {
				a = append(a, Entry{variable, i, j, v[i] * v[j]})
			}
		}
	}
	for i := range n {
		for j := range i + 1 {
			a = append(a, Entry{4, i, j, rng.NormFloat64()})
		}
	}
	return a
}

func TestEveryFormulaGivesTheSchurMatrix(t *testing.T) {
	const n, m = 14, 5
	rng := rand.New(rand.NewPCG(1, 2))
	b := Block{Size: n, A: mixedMatrices(rng, n)}
	e, f, given := interior(rng, b), interior(rng, b), explicit(b, m)
	a := b.A.bind(b, m).(*sparseMatrices)
	for _, matrix := range a.matrices {
		if most := []int{1, 1, 1, 3, n}[matrix.variable]; len(matrix.dyads) > most {
			t.Errorf("matrix %d has %d dyads, and needs %d", matrix.variable, len(matrix.dyads), most)
		}
	}
	for _, formula := range []formula{cellByCell, thinProduct, denseProduct} {
		for k := range a.matrices {
			a.matrices[k].formula = formula
		}
		h := linalg.New(m, m)
		a.addSchur(h, weight{e: linalg.Of(e), f: linalg.Of(f)})
		for k := range m {
			for l := k; l < m; l++ {
				if want := inner(given[l], product(e, given[k], f)); math.Abs(h.At(k, l)-want) > 1e-11*math.Sqrt(h.At(k, k)*h.At(l, l)) {
					t.Errorf("formula %d: H[%d, %d] = %g, want %g", formula, k, l, h.At(k, l), want)
				}
			}
		}
	}
}

func TestABlockThatFallsApart(t *testing.T) {
	// Rows 0 and 3 meet in C, 1 and 4 in A, and 2 and 5 stand alone.
	c := mat.NewDense(6, 6, nil)
	c.Set(0, 3, 1)
	c.Set(3, 0, 1)
	p := Problem{B: []float64{1, 1, 1, 1, 1, 1, 1}, Blocks: []Block{{Size: 6, C: c}}}
	a := Sparse{{6, 1, 4, 1}}
	for i := range 6 {
		a = append(a, Entry{i, i, i, 1})
	}
	p.Blocks[0].A = a
	if pieces := split(p).Blocks; len(pieces) != 3 || pieces[0].Size != 2 || pieces[1].Size != 2 || pieces[2].Cone != Nonnegative {
		t.Errorf("pieces %+v", pieces)
	}
	checkOptimal(t, p, mustSolve(t, p, Settings{}, Solved))
}

func TestUnitsBarelyChangeTheIterations(t *testing.T) {
	for seed := range uint64(10) {
		rng := rand.New(rand.NewPCG(seed, 3))
		p, _ := randomProblem(rng, 15)
		plain := mustSolve(t, p, Settings{}, Solved)
		unit := func() float64 { return math.Pow(10, 6*rng.Float64()-3) }
		variables := make([]float64, len(p.B))
		for k := range variables {
			variables[k] = unit()
		}
		floats.Mul(p.B, variables)
		for k, b := range p.Blocks {
			var a Sparse
			factor := unit()
			for e := range b.Entries() {
				e.Value *= factor * variables[e.Variable]
				a = append(a, e)
			}
			p.Blocks[k].A = a
			b.C.(*mat.Dense).Scale(factor, b.C)
		}
		scaled := mustSolve(t, p, Settings{}, Solved)
		if math.Abs(scaled.Best.DualObjective/plain.Best.DualObjective-1) > 1e-6 || scaled.Iterations > plain.Iterations+5 {
			t.Errorf("seed %d: %+v, but in plain units %+v", seed, scaled.Best, plain.Best)
		}
	}
}

// withImpliedRow appends a combination of the first three rows, and adds the miss to its B.
func withImpliedRow(p Problem, miss float64) Problem {
	shares, m := []float64{0.3, -1.7, 2.9}, len(p.B)
	q := Problem{B: append(p.B[:m:m], floats.Dot(shares, p.B[:3])+miss)}
	for _, b := range p.Blocks {
		var a Sparse
		for e := range b.Entries() {
			if a = append(a, e); e.Variable < len(shares) {
				a = append(a, Entry{m, e.Row, e.Col, shares[e.Variable] * e.Value})
			}
		}
		b.A = a
		q.Blocks = append(q.Blocks, b)
	}
	return q
}

func TestAnImpliedRowIsDroppedOrRefuted(t *testing.T) {
	for seed := range uint64(20) {
		p, _ := randomProblem(rand.New(rand.NewPCG(seed, 4)), 12)
		agrees, contradicts := withImpliedRow(p, 0), withImpliedRow(p, 0.01)
		r := mustSolve(t, agrees, Settings{}, Solved)
		if checkOptimal(t, agrees, r); r.Y[12] != 0 {
			t.Errorf("seed %d: the implied row has Y = %g", seed, r.Y[12])
		}
		if r = mustSolve(t, contradicts, Settings{}, PrimalInfeasible); contradicts.RayError(r) > 1e-9 || r.Iterations > 0 {
			t.Errorf("seed %d: the ray errs by %g after %d iterations", seed, contradicts.RayError(r), r.Iterations)
		}
	}
}

func TestNearlyDependentRowsAreKept(t *testing.T) {
	// x₀ + x₁ = 2 and x₀ + (1 + 1e-6)·x₁ = 2 + 1e-6 leave only (1, 1), whatever the cost prefers.
	p := Problem{B: []float64{2, 2 + 1e-6}, Blocks: []Block{{
		Cone: Nonnegative, Size: 2, C: mat.NewVecDense(2, []float64{0, 1}),
		A: Sparse{{0, 0, 0, 1}, {0, 1, 0, 1}, {1, 0, 0, 1}, {1, 1, 0, 1 + 1e-6}},
	}}}
	if x := mustSolve(t, p, Settings{}, Solved).X[0]; math.Abs(x.At(1, 0)-1) > 0.05 {
		t.Errorf("X = %v", x)
	}
}

func infeasibleProblem(rng *rand.Rand, status Status) Problem {
	p, y := randomProblem(rng, 2+rng.IntN(15))
	if status == DualInfeasible { // two new rows of S add up to −1
		p.Blocks = append(p.Blocks, Block{Cone: Nonnegative, Size: 2, C: mat.NewVecDense(2, []float64{1, -2}), A: Sparse{{0, 0, 0, 1}, {0, 1, 0, -1}}})
		return p
	}
	m := len(p.B)
	p.B = append(p.B, floats.Dot(p.B, y)-1) // ⟨C − A(y), X⟩ is positive, and a new row wants it negative
	for k, b := range p.Blocks {
		a := Sparse(slices.Collect(b.Entries()))
		b.eachCost(func(i, j int, v float64) { a = append(a, Entry{m, i, j, v}) })
		p.Blocks[k].A = a
	}
	return p
}

func TestRandomInfeasibleProblemsGetRays(t *testing.T) {
	for seed := range uint64(40) {
		want := []Status{PrimalInfeasible, DualInfeasible}[seed%2]
		p := infeasibleProblem(rand.New(rand.NewPCG(seed, 5)), want)
		for _, direction := range directions {
			if miss := p.RayError(mustSolve(t, p, Settings{Direction: direction}, want)); miss > 1e-7 {
				t.Errorf("seed %d, %v: the ray errs by %g", seed, direction, miss)
			}
		}
	}
}

// A theta problem starts at a feasible identity, and its large Schur matrix calls for repeated correctors. The
// theta number of a bipartite graph is its independence number.
func TestThetaOfABipartiteGraph(t *testing.T) {
	const left, right = 18, 22
	a, c := Sparse{}, mat.NewDense(left+right, left+right, nil)
	c.Apply(func(_, _ int, _ float64) float64 { return -1 }, c)
	for i := range left + right {
		a = append(a, Entry{0, i, i, 1})
	}
	for k := range left * right {
		a = append(a, Entry{1 + k, k / right, left + k%right, 1})
	}
	p := Problem{B: make([]float64, 1+left*right), Blocks: []Block{{Size: left + right, A: a, C: c}}}
	p.B[0] = 1
	if got := -mustSolve(t, p, Settings{Direction: ByStructure}, Solved).Best.DualObjective; math.Abs(got-right) > 1e-6 {
		t.Errorf("theta = %v", got)
	}
}

func TestContradictoryRowsOfAnySizeGetARay(t *testing.T) {
	// x₀ = x₁, and x₀ + 2x₁ = 3 in sizes from 1e-6 to 1e6, contradict 2x₀ + x₁ = 4.
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 6))
		var a Sparse
		var b []float64
		add := func(size, first, second, value float64) {
			a, b = append(a, Entry{len(b), 0, 0, size * first}, Entry{len(b), 1, 0, size * second}), append(b, size*value)
		}
		add(1, 1, -1, 0)
		for range 8 {
			add(math.Pow(10, 12*rng.Float64()-6), 1, 2, 3)
		}
		add(0.1, 2, 1, 4)
		p := Problem{B: b, Blocks: []Block{{Cone: Nonnegative, Size: 2, A: a}}}
		if r := mustSolve(t, p, Settings{}, PrimalInfeasible); r.Iterations > 0 || p.RayError(r) > 1e-9 {
			t.Errorf("seed %d: the ray errs by %g after %d iterations", seed, p.RayError(r), r.Iterations)
		}
	}
}
