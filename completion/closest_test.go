package completion

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/sdpcore"
)

var fixed = math.Inf(1)

func pair(i, j int, distance, weight float64) edm.Pair {
	return edm.Pair{I: i, J: j, Distance: distance, Weight: weight}
}

// noisyNetwork joins random points of the plane by a tree and some more pairs, of which a few repeat.
func noisyNetwork(seed uint64, n, extra int, noise float64) edm.Partial {
	rng := rand.New(rand.NewPCG(seed, 0))
	points := mat.NewDense(n, 2, nil)
	points.Apply(func(_, _ int, _ float64) float64 { return rng.Float64() }, points)
	d, given := edm.FromPoints(points), edm.Partial{Points: n}
	for k := 1; k < n+extra; k++ {
		i := 1 + (k-1)%(n-1)
		j := rng.IntN(i)
		given.Pairs = append(given.Pairs, pair(i, j, math.Sqrt(d.At(i, j))*math.Exp(noise*rng.NormFloat64()), math.Exp(rng.NormFloat64())))
	}
	return given
}

func mustComplete(t *testing.T, given edm.Partial, want sdpcore.Status) *Result {
	t.Helper()
	r, err := ClosestEDM(t.Context(), given, Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if r.Status != want {
		t.Fatalf("%v %s at %g after %d iterations, want %v", r.Status, r.Reason, r.Accuracy, r.Iterations, want)
	}
	return r
}

func leastEigenvalue(a *mat.SymDense) float64 {
	var eigen mat.EigenSym
	eigen.Factorize(a, false)
	return eigen.Values(nil)[0]
}

// The paper's theorem: D = KV(X) is optimal if X ⪰ 0, Λ = KV*(H²∘(D − A)) ⪰ 0 and ⟨Λ, X⟩ = 0.
func TestOptimalityConditions(t *testing.T) {
	for seed := range uint64(20) {
		n := 6 + int(seed)
		given := noisyNetwork(seed, n, 5*n, 0.3)
		r := mustComplete(t, given, sdpcore.Solved)
		gradient, objective := mat.NewSymDense(n, nil), 0.0
		for _, p := range given.Pairs {
			residual := r.Matrix.At(p.I, p.J) - p.Distance*p.Distance
			gradient.SetSym(p.I, p.J, gradient.At(p.I, p.J)+p.Weight*residual)
			objective += 2 * p.Weight * residual * residual
		}
		x, lambda := edm.TV(r.Matrix), edm.KVAdjoint(gradient)
		var product mat.Dense
		product.Mul(lambda, x)
		size := mat.Norm(lambda, 2)
		if leastEigenvalue(x) < -1e-12 || leastEigenvalue(lambda) < -1e-3*size || math.Abs(mat.Trace(&product)) > 1e-4*size*mat.Norm(x, 2) {
			t.Errorf("seed %d: eigenvalues %g and %g, product %g", seed, leastEigenvalue(x), leastEigenvalue(lambda)/size, mat.Trace(&product))
		}
		if math.Abs(r.Objective/objective-1) > 1e-12 || r.LowerBound > objective || r.LowerBound < (1-1e-6)*objective {
			t.Errorf("seed %d: objective %v, reported %v, bound %v", seed, objective, r.Objective, r.LowerBound)
		}
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	want := mustComplete(t, noisyNetwork(1, 12, 60, 0.2), sdpcore.Solved).Objective
	for _, unit := range []float64{1e-6, 1e7} {
		given := noisyNetwork(1, 12, 60, 0.2)
		for k := range given.Pairs {
			given.Pairs[k].Distance *= unit
		}
		if got := mustComplete(t, given, sdpcore.Solved).Objective / math.Pow(unit, 4); math.Abs(got/want-1) > 1e-6 {
			t.Errorf("unit %g: objective %v, want %v", unit, got, want)
		}
	}
}

func TestFixedEntriesHold(t *testing.T) {
	// With two sides held at 1, the third can reach 2 at most.
	r := mustComplete(t, edm.Partial{Points: 3, Pairs: []edm.Pair{pair(0, 1, 1, fixed), pair(1, 2, 1, fixed), pair(0, 2, 3, 1), pair(1, 0, 2, 1)}}, sdpcore.Solved)
	want := 2*(9.0-4)*(9-4) + 2*(4-1)*(4-1)
	if math.Abs(r.Matrix.At(0, 1)-1) > 1e-7 || math.Abs(r.Objective-want) > 1e-5 || math.Abs(r.LowerBound-want) > 1e-5 || r.Rank != 1 {
		t.Errorf("objective %v, bound %v, rank %d; want %v", r.Objective, r.LowerBound, r.Rank, want)
	}
}

func TestExactDataAreMet(t *testing.T) {
	for seed := range uint64(10) {
		given := noisyNetwork(seed, 15, 50, 0)
		for k := range given.Pairs {
			if seed%2 == 0 {
				given.Pairs[k].Weight = fixed
			}
		}
		r := mustComplete(t, given, sdpcore.Solved)
		for _, p := range given.Pairs {
			if miss := math.Abs(r.Matrix.At(p.I, p.J) - p.Distance*p.Distance); miss > 1e-7 {
				t.Fatalf("seed %d: %+v missed by %g", seed, p, miss)
			}
		}
	}
}

func TestCertificateProvesInfeasibility(t *testing.T) {
	for name, list := range map[string][]edm.Pair{
		"a broken triangle": {pair(0, 1, 3, fixed), pair(1, 2, 5, fixed), pair(0, 2, 10, fixed), pair(2, 3, 1, 1)},
		"a broken cycle":    {pair(0, 1, 1, fixed), pair(1, 2, 1, fixed), pair(2, 3, 1, fixed), pair(3, 0, 3.01, fixed)},
		"two values":        {pair(0, 1, 1, fixed), pair(1, 0, 2, fixed), pair(1, 2, 1, 1), pair(2, 3, 1, 1)},
	} {
		t.Run(name, func(t *testing.T) {
			r := mustComplete(t, edm.Partial{Points: 4, Pairs: list}, sdpcore.PrimalInfeasible)
			weights, sum := mat.NewSymDense(4, nil), 0.0
			for k, p := range list {
				weights.SetSym(p.I, p.J, weights.At(p.I, p.J)+r.Certificate[k])
				sum += r.Certificate[k] * p.Distance * p.Distance
			}
			if least := leastEigenvalue(edm.KAdjoint(weights)); least < -1e-8 || math.Abs(sum+1) > 1e-9 {
				t.Errorf("least eigenvalue %g, sum %g", least, sum)
			}
		})
	}
}

func TestComponentsLeaveGaps(t *testing.T) {
	r := mustComplete(t, edm.Partial{Points: 5, Pairs: []edm.Pair{pair(0, 1, 3, 1), pair(2, 3, 0, 1), pair(1, 2, 7, 0)}}, sdpcore.Solved)
	if len(r.Components) != 3 || !math.IsNaN(r.Matrix.At(1, 2)) || math.Abs(r.Matrix.At(0, 1)-9) > 1e-6 || r.Matrix.At(2, 3) != 0 {
		t.Errorf("%v\n%v", r.Components, mat.Formatted(r.Matrix))
	}
}

func TestAnEarlyStopStillBracketsTheOptimum(t *testing.T) {
	given := noisyNetwork(3, 20, 100, 0.3)
	optimum := mustComplete(t, given, sdpcore.Solved).Objective
	for last := range 6 {
		ctx, cancel := context.WithCancel(t.Context())
		r, err := ClosestEDM(ctx, given, Settings{Progress: func(it sdpcore.Iteration) {
			if it.Number == last {
				cancel()
			}
		}})
		cancel()
		if err != nil || r.Reason != sdpcore.Cancelled || r.LowerBound > optimum || r.Objective < optimum || !edm.IsEDM(r.Matrix, 1e-12) {
			t.Errorf("after %d iterations: %+v, %v", last, r, err)
		}
	}
}

// Four corners of a 3×4 rectangle, with one diagonal missing and a fifth point in the middle.
func ExampleClosestEDM() {
	given := edm.Partial{Points: 5}
	for _, p := range [][3]float64{{0, 1, 3}, {1, 2, 4}, {2, 3, 3}, {3, 0, 4}, {0, 2, 5}, {4, 0, 2.5}, {4, 1, 2.5}, {4, 2, 2.5}} {
		given.Pairs = append(given.Pairs, edm.Pair{I: int(p[0]), J: int(p[1]), Distance: p[2], Weight: 1})
	}
	result, err := ClosestEDM(context.Background(), given, Settings{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%v: from 3 to 4 is %.2f\n", result.Status, math.Sqrt(result.Matrix.At(3, 4)))
	// Output: solved: from 3 to 4 is 2.50
}

func TestBoundsAreConstraints(t *testing.T) {
	sides := []edm.Pair{pair(0, 1, 1, 1), pair(1, 2, 1, 1)}
	// Pushed to 3 apart, the ends make a flat triangle with squared sides 9/4.
	r := mustComplete(t, edm.Partial{Points: 4, Pairs: sides, Bounds: []edm.Bound{
		{I: 0, J: 2, Lower: 3, Upper: fixed}, {I: 2, J: 0, Lower: 1, Upper: fixed}, {I: 0, J: 1, Lower: 1, Upper: 2}, {I: 0, J: 3, Lower: 1, Upper: fixed},
	}}, sdpcore.Solved)
	if want := 4 * 1.25 * 1.25; math.Abs(r.Objective-want) > 1e-6 || math.Abs(r.LowerBound-want) > 1e-6 || len(r.Components) != 2 {
		t.Errorf("objective %v and bound %v, want %v; components %v", r.Objective, r.LowerBound, want, r.Components)
	}
	for seed := range uint64(10) {
		given := edm.Partial{Points: 15}
		for k, p := range noisyNetwork(seed, 15, 60, 0).Pairs {
			b := edm.Bound{I: p.I, J: p.J, Lower: 0.95 * p.Distance, Upper: 1.1 * p.Distance}
			if k%3 == 0 && k > 15 {
				b.Upper = fixed
			}
			given.Bounds = append(given.Bounds, b)
		}
		r := mustComplete(t, given, sdpcore.Solved)
		for _, b := range given.Bounds {
			if excess := b.Excess(math.Sqrt(r.Matrix.At(b.I, b.J))); math.Abs(excess) > 1e-7 {
				t.Fatalf("seed %d: %+v is missed by %g", seed, b, excess)
			}
		}
	}
}

func TestImpossibleBoundsHaveACertificate(t *testing.T) {
	for _, bounds := range [][]edm.Bound{
		{{I: 0, J: 1, Lower: 0.5, Upper: 1}, {I: 1, J: 2, Upper: 1}, {I: 0, J: 2, Lower: 2.1, Upper: 4}},
		{{I: 0, J: 1, Lower: 1, Upper: 2}, {I: 1, J: 0, Lower: 3, Upper: 4}, {I: 1, J: 2, Upper: 1}},
	} {
		r := mustComplete(t, edm.Partial{Points: 3, Bounds: bounds}, sdpcore.PrimalInfeasible)
		weights, sum := mat.NewSymDense(3, nil), 0.0
		for k, b := range bounds {
			c := r.Certificate[k]
			weights.SetSym(b.I, b.J, weights.At(b.I, b.J)+c)
			sum += max(c*b.Lower*b.Lower, c*b.Upper*b.Upper)
		}
		if least := leastEigenvalue(edm.KAdjoint(weights)); least < -1e-8 || math.Abs(sum+1) > 1e-9 {
			t.Errorf("%v: least eigenvalue %g, sum %g", bounds, least, sum)
		}
	}
}
