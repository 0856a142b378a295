package sdpcore

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// maxCut relaxes the cut of a ring with some chords. Without chords, an even ring's optimum cuts every edge.
func maxCut(rng *rand.Rand, n, chords int) Problem {
	c, a := mat.NewSymDense(n, nil), Sparse{}
	join := func(i, j int) {
		c.SetSym(i, j, c.At(i, j)+0.25)
		c.SetSym(i, i, c.At(i, i)-0.25)
		c.SetSym(j, j, c.At(j, j)-0.25)
	}
	p := Problem{}
	for i := range n {
		join(i, (i+1)%n)
		a, p.B = append(a, Entry{i, i, i, 1}), append(p.B, 1)
	}
	for range chords {
		i := rng.IntN(n)
		join(i, (i+2+rng.IntN(5))%n)
	}
	p.Blocks = []Block{{Cone: PSD, Size: n, C: c, A: a}}
	return p
}

func TestASparseSlackReachesTheOptimum(t *testing.T) {
	const n = 160
	for _, chords := range []int{0, 60} {
		p := maxCut(rand.New(rand.NewPCG(1, 0)), n, chords)
		if cells, few := usedCells(p.Blocks[0]); !few || newSparseSlack(n, cells) == nil {
			t.Fatal("the slack is dense")
		}
		r := mustSolve(t, p, Settings{Direction: ByStructure}, Solved)
		if checkOptimal(t, p, r); chords == 0 && math.Abs(r.Best.DualObjective+n) > 1e-7*n {
			t.Errorf("the ring's cut is %v", -r.Best.DualObjective)
		}
	}
}

// Only the support of S is ever looked at, under every scaling and also on the way to a ray.
func TestASparseBlockUnderEachDirection(t *testing.T) {
	for _, direction := range []Direction{NT, KSHPrimal} {
		p := maxCut(rand.New(rand.NewPCG(2, 0)), 110, 30)
		p.B[7] = 3 // no multiple of the identity is feasible
		checkOptimal(t, p, mustSolve(t, p, Settings{Direction: direction}, Solved))
		p.B[7] = -1
		if miss := p.RayError(mustSolve(t, p, Settings{Direction: direction}, PrimalInfeasible)); miss > 1e-8 {
			t.Errorf("%s: the ray errs by %g", direction, miss)
		}
	}
}

// With ⟨eeᵀ, X⟩ = 0 no feasible X is interior. An even ring's largest cut is a bisection, so the optimum stays.
func TestABisectionHasNoInterior(t *testing.T) {
	const n = 120
	p := maxCut(nil, n, 0)
	a := p.Blocks[0].A.(Sparse)
	for i := range n {
		for j := range i + 1 {
			a = append(a, Entry{n, j, i, 1})
		}
	}
	p.B, p.Blocks[0].A = append(p.B, 0), a
	if got := -mustSolve(t, p, Settings{Direction: ByStructure, Tolerance: 1e-7}, Solved).Best.DualObjective; math.Abs(got-n) > 1e-6*n {
		t.Errorf("the cut is %v", got)
	}
}
