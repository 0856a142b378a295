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
