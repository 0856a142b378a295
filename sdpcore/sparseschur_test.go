package sdpcore

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// bandedProblem has small blocks of every cone that each touch a few neighbouring variables, and one variable
// in many of them. With dense terms, a long row and a long second-order cone touch all, and the last variable only those.
func bandedProblem(rng *rand.Rand, blocks int, dense bool) Problem {
	const width = 5
	m := 2*blocks + width
	var p Problem
	for k := range blocks {
		b, a := Block{Cone: Cone(k % 3), Size: 3}, Sparse{}
		for v := 2 * k; v < 2*k+width; v++ {
			for row := range b.Size {
				a = append(a, Entry{v, row, rng.IntN(b.cols()), rng.NormFloat64()})
			}
		}
		a = append(a, Entry{0, 0, 0, rng.NormFloat64()})
		b.A = a
		p.Blocks = append(p.Blocks, b)
	}
	var bounds, budget, ball Sparse
	for v := range m {
		budget, ball = append(budget, Entry{v, 0, 0, rng.Float64()}), append(ball, Entry{v, v / 2, 0, rng.NormFloat64()})
		if v >= m-width && (v < m-1 || !dense) {
			bounds = append(bounds, Entry{v, m - 1 - v, 0, 1})
		}
	}
	if p.Blocks = append(p.Blocks, Block{Cone: Nonnegative, Size: width, A: bounds}); dense {
		p.Blocks = append(p.Blocks, Block{Cone: Nonnegative, Size: 1, A: budget}, Block{Cone: SecondOrder, Size: m/2 + 1, A: ball[:m-1]})
	}
	var x, s []*mat.Dense
	for _, b := range p.Blocks {
		x, s = append(x, interior(rng, b)), append(s, interior(rng, b))
	}
	y := make([]float64, m)
	for k := range y {
		y[k] = rng.NormFloat64()
	}
	p.B = make([]float64, m)
	ax, c := evaluate(p, x, y, s)
	p.B = ax
	for k := range p.Blocks {
		p.Blocks[k].C = c[k]
	}
	return p
}

func TestASparseSchurMatrixSolvesAsItsDefinition(t *testing.T) {
	for seed := range uint64(4) {
		p := bandedProblem(rand.New(rand.NewPCG(seed, 0)), 300, seed%2 == 1)
		e, err := embed(p, Settings{})
		if e.pattern = findPattern(p, Settings{}); err != nil || e.pattern == nil || (len(e.pattern.dense) == 3) != (seed%2 == 1) {
			t.Fatalf("seed %d: %v, the pattern %+v", seed, err, e.pattern)
		}
		n, image := newNewton(e), make([]float64, len(p.B))
		if !e.space.moveTo(e.x, e.s) || !n.schur.factorise() {
			t.Fatal("no factor")
		}
		v := slices.Clone(p.B)
		n.schur.solve(v)
		if n.multiply(image, v); floats.Distance(image, p.B, 2) > 1e-8*floats.Norm(p.B, 2) {
			t.Errorf("seed %d: H·H⁻¹b misses b by %g", seed, floats.Distance(image, p.B, 2))
		}
	}
}

func TestBandedProblemsMeetTheOptimalityConditions(t *testing.T) {
	for seed := range uint64(6) {
		p, starts := bandedProblem(rand.New(rand.NewPCG(seed, 1)), 300, seed%2 == 1), 0
		r := mustSolve(t, p, Settings{Direction: Direction(seed / 4), Progress: func(it Iteration) {
			if it.Number == 0 {
				starts++
			}
		}}, Solved)
		if checkOptimal(t, p, r); starts != 1 {
			t.Errorf("seed %d needed a dense matrix", seed)
		}
	}
}

func TestASparseSchurMatrixFindsImpliedRows(t *testing.T) {
	p := bandedProblem(rand.New(rand.NewPCG(1, 2)), 300, false)
	agrees, contradicts := withImpliedRow(p, 0), withImpliedRow(p, 0.01)
	if findPattern(agrees, Settings{}) == nil {
		t.Fatal("H is dense")
	}
	checkOptimal(t, agrees, mustSolve(t, agrees, Settings{}, Solved))
	if r := mustSolve(t, contradicts, Settings{}, PrimalInfeasible); contradicts.RayError(r) > 1e-9 {
		t.Errorf("the ray errs by %g", contradicts.RayError(r))
	}
}

// On a ring, −aₖ·Pₖ + Pₖ₊₁/2 + I ⪯ 0 has the least solution Pₖ = I if every aₖ is 3/2.
func TestMatrixVariablesGetASparseSchurMatrix(t *testing.T) {
	const count = 300
	identity, scaled := mat.NewDense(2, 2, []float64{1, 0, 0, 1}), func(by float64) *mat.Dense { return mat.NewDense(2, 2, []float64{by, 0, 0, by}) }
	variable := func(k int) Variable { return Variable{First: 3 * (k % count), Rows: 2, Cols: 2, Symmetric: true} }
	var p Problem
	for k := range count {
		terms := []Term{{Y: variable(k), L: scaled(-1.5), R: identity}, {Y: variable(k + 1), L: scaled(0.5), R: identity}}
		p.Blocks, p.B = append(p.Blocks, Block{Size: 2, C: scaled(-1), A: Maps{Terms: terms}}), append(p.B, variable(k).Pack(scaled(-1))...)
	}
	if findPattern(p, Settings{}) == nil {
		t.Fatal("H is dense")
	}
	y := mustSolve(t, p, Settings{}, Solved).Y
	for k := range count {
		if got := variable(k).Of(y); !mat.EqualApprox(got, identity, 1e-6) {
			t.Fatalf("P%d = %v", k, got)
		}
	}
}
