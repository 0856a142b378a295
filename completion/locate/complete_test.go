package locate

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
)

func mustComplete(t *testing.T, given edm.Partial, dim int) (*Completion, *mat.SymDense) {
	t.Helper()
	c, err := Complete(t.Context(), given, Settings{Dim: dim, Model: Model{KnownSigmas: true}})
	if err != nil {
		t.Fatal(err)
	}
	_, sigmas, err := c.Matrices(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return c, sigmas
}

// The variance of a length with the gradient g is gᵀ(JᵀJ)⁺g.
func TestACellsErrorFollowsFromTheInformation(t *testing.T) {
	for dim, degree := range map[int]float64{2: 12, 3: 18} {
		p, _ := generate(t, datasets.Sensors{Points: 40, Dim: dim, Degree: degree, Noise: 0.01, Seed: 1})
		c, sigmas := mustComplete(t, p.Partial, dim)
		inverse, determined := pseudoInverse(p, dim, rangeJacobian(p, c.Points, false)), 0
		for i := range p.Points {
			for j := range i {
				g := rangeJacobian(Problem{Partial: measure(p.Points, [4]float64{float64(i), float64(j), 1, 1})}, c.Points, false).RowView(0)
				want, got := math.Sqrt(mat.Inner(g, inverse, g)), sigmas.At(i, j)
				if c.Open(i, j) != math.IsNaN(got) || math.Abs(c.Distance(i, j)/length(c.Points, i, j)-1) > 1e-12 {
					t.Fatalf("%d to %d: open %v, sigma %g, distance %g", i, j, c.Open(i, j), got, c.Distance(i, j))
				}
				if c.Verdicts[i] != Unique || c.Verdicts[j] != Unique {
					continue
				}
				if determined++; !(math.Abs(got/want-1) < 1e-5) || !(math.Abs(c.Sigmas(t.Context(), [][2]int{{i, j}})[0]/want-1) < 1e-5) {
					t.Fatalf("%d to %d: got %g, want %g", i, j, got, want)
				}
			}
		}
		if determined < 600 {
			t.Errorf("only %d cells are determined in %d dimensions", determined, dim)
		}
	}
}

// Two bodies share the point 6, and each lacks one pair. Point 12 dangles, and 13 stands alone.
func TestOnlyCellsWithinABodyAreDetermined(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	_, x := scatter(rng, 14, 0, 10, 10)
	ends := [][2]int{{0, 12}}
	for i := range 12 {
		for j := range i {
			if (i <= 6 || j >= 6) && [2]int{i, j} != [2]int{1, 0} && [2]int{i, j} != [2]int{11, 10} {
				ends = append(ends, [2]int{i, j})
			}
		}
	}
	p := exactProblem(x, 0, ends...)
	addNoise(rng, p, 1e-3)
	c, sigmas := mustComplete(t, p.Partial, 2)
	for cell, open := range map[[2]int]bool{{0, 1}: false, {10, 11}: false, {0, 12}: false, {0, 11}: true, {1, 12}: true, {0, 13}: true} {
		i, j := cell[0], cell[1]
		if c.Open(i, j) != open || math.IsNaN(sigmas.At(i, j)) != open || !open && math.Abs(c.Distance(i, j)-length(x, i, j)) > 5*sigmas.At(i, j) {
			t.Errorf("%v: open %v, %g ± %g for %g", cell, c.Open(i, j), c.Distance(i, j), sigmas.At(i, j), length(x, i, j))
		}
	}
	if !math.IsNaN(c.Distance(0, 13)) || math.Abs(sigmas.At(0, 12)/1e-3-1) > 1e-3 {
		t.Errorf("between groups %g, and a lone measurement has the error %g", c.Distance(0, 13), sigmas.At(0, 12))
	}
}

// The loose measurement of 2 to 3 hardly tells on which side of the line through 0 and 1 point 3 lies.
func TestAMeasuredCellsErrorCoversItsMirrorImage(t *testing.T) {
	x := mat.NewDense(4, 2, []float64{0, 0, 1, 0, 0.5, 1, 0, -0.5})
	p := exactProblem(x, 0, [2]int{0, 1}, [2]int{0, 2}, [2]int{1, 2}, [2]int{0, 3}, [2]int{1, 3})
	addNoise(rand.New(rand.NewPCG(1, 0)), p, 1e-3)
	p.Pairs = append(p.Pairs, edm.Pair{I: 2, J: 3, Distance: 1.1, Weight: 4})
	if c, sigmas := mustComplete(t, p.Partial, 2); !(math.Abs(c.Distance(2, 3)-length(x, 2, 3)) < 3*sigmas.At(2, 3)) {
		t.Errorf("%g ± %g for %g", c.Distance(2, 3), sigmas.At(2, 3), length(x, 2, 3))
	}
}

func TestOddProblemsAreCompleted(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 0))
		p, _ := oddProblem(rng, 2+rng.IntN(8))
		c, sigmas := mustComplete(t, p.Partial, 2)
		for i := range p.Points {
			for j := range i {
				if c.Open(i, j) && !math.IsNaN(sigmas.At(i, j)) || sigmas.At(i, j) < 0 {
					t.Fatalf("seed %d: %d to %d has the error %g", seed, i, j, sigmas.At(i, j))
				}
			}
		}
	}
	if _, err := Complete(t.Context(), measure(2, [4]float64{0, 1, 1, 1}), Settings{Model: Model{Bias: true}}); err == nil {
		t.Error("a bias was accepted")
	}
}
