package sdpcore

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/linalg"
)

// explicit returns the matrices A(e_k) of a block, built from the operators' documentation alone.
func explicit(b Block, variables int) []*mat.Dense {
	a := make([]*mat.Dense, variables)
	for k := range a {
		a[k] = mat.NewDense(b.Size, b.cols(), nil)
	}
	add := func(k, i, j int, v float64) { a[k].Set(i, j, a[k].At(i, j)+v) }
	switch op := b.A.(type) {
	case Sparse:
		for _, e := range op {
			add(e.Variable, e.Row, e.Col, e.Value)
			if b.Cone == PSD && e.Row != e.Col {
				add(e.Variable, e.Col, e.Row, e.Value)
			}
		}
	case RankOne:
		for k, term := range op {
			for p, i := range term.Index {
				for q, j := range term.Index {
					add(k, i, j, term.Weight*term.Value[p]*term.Value[q])
				}
			}
		}
	}
	return a
}

func inner(a, b mat.Matrix) float64 {
	var product mat.Dense
	product.MulElem(a, b)
	return mat.Sum(&product)
}

// margin is how far inside its cone a value lies.
func margin(cone Cone, v *mat.Dense) float64 {
	data := mat.DenseCopyOf(v).RawMatrix().Data
	switch cone {
	case Nonnegative:
		return floats.Min(data)
	case SecondOrder:
		return data[0] - floats.Norm(data[1:], 2)
	}
	var eigen mat.EigenSym
	eigen.Factorize(mat.NewSymDense(v.RawMatrix().Rows, data), false)
	return eigen.Values(nil)[0]
}

// evaluate returns A*(X), and A(Y) + S by block.
func evaluate(p Problem, x []*mat.Dense, y []float64, s []*mat.Dense) (ax []float64, ays []*mat.Dense) {
	ax = make([]float64, len(p.B))
	for b, block := range p.Blocks {
		sum := mat.DenseCopyOf(s[b])
		for k, a := range explicit(block, len(p.B)) {
			ax[k] += inner(a, x[b])
			a.Scale(y[k], a)
			sum.Add(sum, a)
		}
		ays = append(ays, sum)
	}
	return ax, ays
}

func interior(rng *rand.Rand, b Block) *mat.Dense {
	v := mat.NewDense(b.Size, b.cols(), nil)
	v.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, v)
	switch b.Cone {
	case PSD:
		var gram mat.Dense
		gram.Mul(v, v.T())
		return &gram
	case SecondOrder:
		v.Set(0, 0, mat.Norm(v, 2)+rng.Float64())
	default:
		v.Apply(func(_, _ int, z float64) float64 { return math.Exp(z) }, v)
	}
	return v
}

// randomProblem has every cone and operator, and strictly feasible X and Y; it returns that Y.
func randomProblem(rng *rand.Rand, m int) (Problem, []float64) {
	p := Problem{B: make([]float64, m), Blocks: []Block{
		{Cone: PSD, Size: m/2 + 1 + rng.IntN(4)}, {Cone: PSD, Size: 1 + rng.IntN(6)},
		{Cone: Nonnegative, Size: 1 + rng.IntN(6)}, {Cone: SecondOrder, Size: 1 + rng.IntN(8)},
	}}
	var x, s []*mat.Dense
	for b, block := range p.Blocks {
		var entries Sparse
		var terms RankOne
		for k := range m {
			term := Outer{Weight: rng.NormFloat64(), Index: rng.Perm(block.Size)[:1+rng.IntN(min(4, block.Size))]}
			for range term.Index {
				term.Value = append(term.Value, rng.NormFloat64())
				entries = append(entries, Entry{k, rng.IntN(block.Size), rng.IntN(block.cols()), rng.NormFloat64()})
			}
			terms = append(terms, term)
		}
		if p.Blocks[b].A = entries; b == 0 {
			p.Blocks[b].A = terms
		}
		x, s = append(x, interior(rng, block)), append(s, interior(rng, block))
	}
	y := make([]float64, m)
	for k := range y {
		y[k] = rng.NormFloat64()
	}
	ax, c := evaluate(p, x, y, s)
	p.B = ax
	for b := range p.Blocks {
		p.Blocks[b].C = c[b]
	}
	return p, y
}

func mustSolve(t *testing.T, p Problem, settings Settings, want Status) *Result {
	t.Helper()
	result, err := Solve(t.Context(), p, settings)
	if err != nil {
		t.Fatal(err)
	}
	if result.Status != want {
		t.Fatalf("status %v %s at %+v, want %v", result.Status, result.Reason, result.Best, want)
	}
	return result
}

func checkOptimal(t *testing.T, p Problem, r *Result) {
	t.Helper()
	ax, ays := evaluate(p, r.X, r.Y, r.S)
	primal, dual := 0.0, floats.Dot(p.B, r.Y)
	worst := floats.Distance(ax, p.B, 2) / (1 + linalg.Largest(p.B))
	for b, block := range p.Blocks {
		primal += inner(block.C, r.X[b])
		ays[b].Sub(ays[b], block.C)
		worst = max(worst, mat.Norm(ays[b], 2)/(1+mat.Norm(block.C, 2))/100, -margin(block.Cone, r.X[b]), -margin(block.Cone, r.S[b]))
	}
	if worst = max(worst, math.Abs(primal-dual)/(1+math.Abs(primal)+math.Abs(dual))); !(worst <= 1.01e-8) {
		t.Errorf("optimality conditions miss by %g", worst)
	}
}

func TestRandomProblemsMeetTheOptimalityConditions(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 0))
		p, y := randomProblem(rng, 1+rng.IntN(40))
		if seed%2 == 0 {
			p.Start = y
		}
		r := mustSolve(t, p, Settings{}, Solved)
		checkOptimal(t, p, r)
		if r.Iterations > 25 {
			t.Errorf("seed %d: %d iterations", seed, r.Iterations)
		}
		for range 4 { // other last bits stand for other processors' rounding
			for k := range p.B {
				p.B[k] *= 1 + 0x1p-51*rng.NormFloat64()
			}
			checkOptimal(t, p, mustSolve(t, p, Settings{}, Solved))
		}
	}
}

// Lovász (1979): the theta number of the 5-cycle is √5.
func TestThetaOfThePentagon(t *testing.T) {
	var a Sparse
	for i := range 5 {
		a = append(a, Entry{0, i, i, 1}, Entry{1 + i, i, (i + 1) % 5, 1})
	}
	p := Problem{B: []float64{1, 0, 0, 0, 0, 0}, Blocks: []Block{{Size: 5, A: a, C: mat.NewDense(5, 5, slices.Repeat([]float64{-1}, 25))}}}
	if got := -mustSolve(t, p, Settings{}, Solved).Best.DualObjective; math.Abs(got-math.Sqrt(5)) > 1e-7 {
		t.Errorf("theta = %v", got)
	}
}

func TestLargeDataAreNotTakenForInfeasible(t *testing.T) {
	p, _ := randomProblem(rand.New(rand.NewPCG(5, 0)), 12)
	want := mustSolve(t, p, Settings{}, Solved).Best.DualObjective
	floats.Scale(1e12, p.B)
	if got := mustSolve(t, p, Settings{}, Solved).Best.DualObjective / 1e12; math.Abs(got/want-1) > 1e-6 {
		t.Errorf("objective %v, want %v", got, want)
	}
}

func TestDependentRows(t *testing.T) {
	a := Sparse{{0, 0, 0, 1}, {1, 1, 1, 1}, {2, 0, 0, 1}, {2, 1, 1, 1}}
	p := Problem{B: []float64{1, 4, 5, 0}, Blocks: []Block{{Size: 2, A: a, C: mat.NewDense(2, 2, []float64{0, 1, 1, 0})}}}
	checkOptimal(t, p, mustSolve(t, p, Settings{}, Solved))
}

func TestPrimalInfeasible(t *testing.T) {
	// X₀₀ = X₁₁ = 1 and X₀₁ = 2.
	p := Problem{B: []float64{1, 1, 4}, Blocks: []Block{{Size: 2, C: mat.NewDiagDense(2, []float64{1, 2}), A: Sparse{{0, 0, 0, 1}, {1, 1, 1, 1}, {2, 0, 1, 1}}}}}
	r := mustSolve(t, p, Settings{}, PrimalInfeasible)
	_, ays := evaluate(p, r.X, r.Y, r.S)
	if math.Abs(floats.Dot(p.B, r.Y)-1) > 1e-12 || mat.Norm(ays[0], 2) > 1e-8 || margin(PSD, r.S[0]) < 0 {
		t.Errorf("Y = %v is no proof", r.Y)
	}
}

func TestDualInfeasible(t *testing.T) {
	// 1 ≥ |y| and y ≥ 2.
	p := Problem{B: []float64{1}, Blocks: []Block{
		{Cone: SecondOrder, Size: 2, C: mat.NewVecDense(2, []float64{1, 0}), A: Sparse{{0, 1, 0, 1}}},
		{Cone: Nonnegative, Size: 1, C: mat.NewVecDense(1, []float64{-2}), A: Sparse{{0, 0, 0, -1}}},
	}}
	r := mustSolve(t, p, Settings{}, DualInfeasible)
	ax, _ := evaluate(p, r.X, r.Y, r.S)
	cost := inner(p.Blocks[0].C, r.X[0]) + inner(p.Blocks[1].C, r.X[1])
	if math.Abs(cost+1) > 1e-12 || math.Abs(ax[0]) > 1e-8 || margin(SecondOrder, r.X[0]) < 0 || margin(Nonnegative, r.X[1]) < 0 {
		t.Errorf("X is no proof: cost %v, A*(X) = %v", cost, ax)
	}
}

func TestStopsReturnTheBestIterate(t *testing.T) {
	p, _ := randomProblem(rand.New(rand.NewPCG(1, 0)), 20)
	for reason, settings := range map[Reason]Settings{IterationLimit: {MaxIterations: 3}, Stalled: {Tolerance: 1e-30}, Cancelled: {}} {
		ctx, cancel := context.WithCancel(t.Context())
		least := math.Inf(1)
		settings.Progress = func(it Iteration) {
			if it.Error < least {
				least = it.Error
			}
			if reason == Cancelled && it.Number == 2 {
				cancel()
			}
		}
		r, err := Solve(ctx, p, settings)
		cancel()
		if err != nil || r.Status != Stopped || r.Reason != reason {
			t.Fatalf("want %s, got %+v, %v", reason, r, err)
		}
		if r.Best.Error != least || math.Abs(floats.Dot(p.B, r.Y)/r.Best.DualObjective-1) > 1e-12 {
			t.Errorf("%s: returned %+v, but the least error was %g", reason, r.Best, least)
		}
	}
}

func TestMalformedProblems(t *testing.T) {
	one := Sparse{{0, 0, 0, 1}}
	for clue, p := range map[string]Problem{
		"needs a block":   {},
		"not finite":      {B: []float64{math.NaN()}, Blocks: []Block{{Size: 1, A: one}}},
		"not positive":    {B: []float64{1}, Blocks: []Block{{A: one}}},
		"unknown cone":    {B: []float64{1}, Blocks: []Block{{Cone: 9, Size: 1, A: one}}},
		"A is nil":        {B: []float64{1}, Blocks: []Block{{Size: 1}}},
		"must be 1×1":     {B: []float64{1}, Blocks: []Block{{Size: 1, A: one, C: mat.NewDense(2, 2, nil)}}},
		"out of range":    {B: []float64{1}, Blocks: []Block{{Size: 1, A: Sparse{{0, 1, 0, 1}}}}},
		"needs a PSD":     {B: []float64{1}, Blocks: []Block{{Cone: Nonnegative, Size: 1, A: RankOne{}}}},
		"strictly inside": {B: []float64{1}, Start: []float64{1}, Blocks: []Block{{Size: 1, A: one}}},
	} {
		if _, err := Solve(t.Context(), p, Settings{}); err == nil || !strings.Contains(err.Error(), clue) {
			t.Errorf("want an error with %q, got %v", clue, err)
		}
	}
}

func TestTooLargeIsRefused(t *testing.T) {
	_, err := Solve(t.Context(), Problem{B: []float64{1}, Blocks: []Block{{Size: 2e9, A: Sparse{}}}}, Settings{})
	if refusal, ok := errors.AsType[*MemoryError](err); !ok || refusal.Needed < 8*4e18 {
		t.Errorf("got %v", err)
	}
}

func TestFootprintCoversWhatIsHeld(t *testing.T) {
	p, _ := randomProblem(rand.New(rand.NewPCG(2, 0)), 200)
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // the second empties the kernels' pools
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	before, held := heap(), 0.0
	mustSolve(t, p, Settings{Progress: func(Iteration) { held = max(held, heap()-before) }}, Solved)
	if estimate := 8 * p.footprint(nil); held > estimate || held < estimate/2 {
		t.Errorf("held %g bytes, estimated %g", held, estimate)
	}
}
