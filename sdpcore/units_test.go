package sdpcore

import (
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // the command line can still choose another
	os.Exit(m.Run())
}

// disguised scales B, C, each constraint, each block and each row by up to 1e±12, and reorders them.
// It returns the factor of the objective.
func disguised(rng *rand.Rand, p Problem) (Problem, float64) {
	unit := func() float64 { return math.Pow(10, float64(rng.IntN(2))*(24*rng.Float64()-12)) }
	unitB, unitC, order := unit(), unit(), rng.Perm(len(p.B))
	q, variables := Problem{B: make([]float64, len(p.B))}, make([]float64, len(p.B))
	for k, v := range p.B {
		variables[k] = unit()
		q.B[order[k]] = v * variables[k] * unitB
	}
	for _, k := range rng.Perm(len(p.Blocks)) {
		b := p.Blocks[k]
		place, rows := rng.Perm(b.Size), slices.Repeat([]float64{math.Sqrt(unit())}, b.Size)
		for i := range rows {
			if b.Cone == SecondOrder {
				place[i] = i
			} else {
				rows[i] *= unit()
			}
		}
		moved := func(i, j int, v float64) (int, int, float64) {
			if b.Cone == PSD {
				return min(place[i], place[j]), max(place[i], place[j]), v * rows[i] * rows[j]
			}
			return place[i], 0, v * rows[i]
		}
		a, c := Sparse{}, mat.NewDense(b.Size, b.cols(), nil)
		for e := range b.Entries() {
			i, j, v := moved(e.Row, e.Col, e.Value*variables[e.Variable])
			a = append(a, Entry{order[e.Variable], i, j, v})
		}
		b.eachCost(func(i, j int, v float64) { c.Set(moved(i, j, v*unitC)) })
		q.Blocks = append(q.Blocks, Block{Cone: b.Cone, Size: b.Size, C: c, A: a})
	}
	return q, unitB * unitC
}

func drawSource(t *rapid.T) *rand.Rand {
	return rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
}

func solved(t *rapid.T, p Problem, settings Settings) *Result {
	r, err := Solve(t.Context(), p, settings)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// Rounding in the given units may keep the DIMACS errors large, so the status is left open.
func TestUnitsAndOrderOnlyScaleTheOptimum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := drawSource(t)
		p, _ := randomProblem(rng, 1+rng.IntN(12))
		q, factor := disguised(rng, p)
		want, got := solved(t, p, Settings{}).Best, solved(t, q, Settings{Equilibrated: rng.IntN(2) == 0}).Best
		if !(got.EquilibratedError <= near && math.Abs(got.DualObjective/factor-want.DualObjective) <= near*(1+math.Abs(want.DualObjective))) {
			t.Fatalf("got %+v, which is not %g times %+v", got, factor, want)
		}
	})
}

func TestUnitsAndOrderKeepAProof(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := drawSource(t)
		want := []Status{PrimalInfeasible, DualInfeasible}[rng.IntN(2)]
		p, _ := disguised(rng, infeasibleProblem(rng, want))
		if r := solved(t, p, Settings{}); r.Status != want || p.EquilibratedRayError(r) > 1e-8 {
			t.Fatalf("%v with a ray that errs by %g, want %v", r.Status, p.EquilibratedRayError(r), want)
		}
	})
}

func TestAnOptimumOfZeroIsSolved(t *testing.T) {
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 7))
		p, _ := randomProblem(rng, 1+rng.IntN(12))
		for k, b := range p.Blocks {
			switch seed % 3 {
			case 0:
				clear(p.B)
			case 1:
				p.Blocks[k].C = nil
			default: // C is 0 where X can be positive, and pays for a slack that no constraint has
				p.Blocks[k].C = mat.NewDense(b.Size, b.cols(), nil)
				p.Blocks = append(p.Blocks, Block{Size: 1, C: mat.NewDense(1, 1, []float64{3}), A: Sparse{}})
			}
		}
		if got := mustSolve(t, p, Settings{}, Solved).Best; math.Abs(got.PrimalObjective) > 1e-7 {
			t.Errorf("seed %d: %+v", seed, got)
		}
	}
}

// Minimise y₁₁ where y₀ ≥ 1, yₖ₊₁ ≥ 10yₖ and yₖ ≥ −1. No scaling brings all of that near 1.
func TestAFarOptimumIsNoRay(t *testing.T) {
	const n = 12
	p, a, c := Problem{B: make([]float64, n)}, Sparse{}, mat.NewVecDense(2*n, nil)
	for k := range n {
		if a = append(a, Entry{k, k, 0, -1}, Entry{k, n + k, 0, -1}); k > 0 {
			a = append(a, Entry{k - 1, k, 0, 10})
		}
		c.SetVec(n+k, 1)
	}
	c.SetVec(0, -1)
	p.B[n-1], p.Blocks = -1, []Block{{Cone: Nonnegative, Size: 2 * n, C: c, A: a}}
	r, err := Solve(t.Context(), p, Settings{})
	if err != nil || math.Abs(r.Y[n-1]/1e11-1) > 1e-5 {
		t.Errorf("got %+v, %v", r, err)
	}
}

// Minimise y where y ≥ 1e-10 and y ≤ 1.
func TestALooseBoundHidesNoError(t *testing.T) {
	p := Problem{B: []float64{-1}, Blocks: []Block{{Cone: Nonnegative, Size: 2, C: mat.NewVecDense(2, []float64{-1e-10, 1}), A: Sparse{{0, 0, 0, -1}, {0, 1, 0, 1}}}}}
	if y := mustSolve(t, p, Settings{}, Solved).Y[0]; math.Abs(y/1e-10-1) > 1e-6 {
		t.Errorf("y = %g", y)
	}
}

func TestNoVariables(t *testing.T) {
	for direction := NT; direction <= GaussNewton; direction++ {
		for coupling, want := range map[float64]Status{0.5: Solved, 2: DualInfeasible} {
			p := Problem{Blocks: []Block{{Size: 2, A: Sparse{}, C: mat.NewDense(2, 2, []float64{1, coupling, coupling, 1})}}}
			r := mustSolve(t, p, Settings{Direction: direction}, want)
			if len(r.Y) > 0 || want == Solved && mat.Norm(r.X[0], 2) > 1e-7 || want != Solved && p.RayError(r) > 0 {
				t.Errorf("%v: got %+v", direction, r)
			}
		}
	}
}
