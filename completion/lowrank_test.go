package completion

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/lowrank"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/sdpcore"
)

// sensors measures the pairs of random points that lie within some reach, with a relative noise. It also returns the true distances.
func sensors(seed uint64, n, dim int, reach, noise float64) (given edm.Partial, truth []float64) {
	rng := rand.New(rand.NewPCG(seed, 0))
	points := mat.NewDense(n, dim, nil)
	points.Apply(func(_, _ int, _ float64) float64 { return rng.Float64() }, points)
	given.Points = n
	for i := range n {
		for j := range i {
			if d := floats.Distance(points.RawRowView(i), points.RawRowView(j), 2); d < reach {
				given.Pairs, truth = append(given.Pairs, pair(i, j, d*math.Exp(noise*rng.NormFloat64()), 1/max(d*d, 0.01))), append(truth, d)
			}
		}
	}
	return given, truth
}

// constrained fixes every 40th pair at its true length, and bounds every 7th closely about it.
func constrained(given edm.Partial, truth []float64) edm.Partial {
	for k, p := range given.Pairs {
		if k%40 == 0 {
			given.Pairs[k] = pair(p.I, p.J, truth[k], fixed)
		} else if k%7 == 0 {
			given.Bounds = append(given.Bounds, edm.Bound{I: p.I, J: p.J, Lower: 0.97 * truth[k], Upper: 1.03 * truth[k]})
		}
	}
	return given
}

// checkProof computes the objective from the points alone, and the bound from the multipliers alone.
func checkProof(t *testing.T, given edm.Partial, r *Result) {
	t.Helper()
	x, y, laplacian := r.Points(), r.Multipliers(), mat.NewSymDense(given.Points, nil)
	add := func(i, j int, weight float64) {
		laplacian.SetSym(i, j, laplacian.At(i, j)-weight)
		laplacian.SetSym(i, i, laplacian.At(i, i)+weight)
		laplacian.SetSym(j, j, laplacian.At(j, j)+weight)
	}
	var objective, linear, squares float64
	for k, p := range given.Pairs {
		add(p.I, p.J, y[k])
		if linear += y[k] * p.Distance * p.Distance; !p.Fixed() {
			d := floats.Distance(x.RawRowView(p.I), x.RawRowView(p.J), 2)
			residual := d*d - p.Distance*p.Distance
			objective += 2 * p.Weight * residual * residual
			squares += y[k] * y[k] / p.Weight
		}
	}
	for k, b := range given.Bounds {
		multiplier, side := y[len(given.Pairs)+k], b.Lower
		if add(b.I, b.J, multiplier); multiplier > 0 {
			side = b.Upper
		}
		linear += multiplier * side * side
	}
	bound := 0.0
	if linear < 0 {
		bound = 2 * linear * linear / squares
	}
	if least := leastEigenvalue(laplacian); least < -1e-11*floats.Norm(y, math.Inf(1)) {
		t.Errorf("%s: the Laplacian has the eigenvalue %g", r.Method, least)
	}
	if math.Abs(objective-r.Objective) > 1e-9*objective || bound < r.LowerBound-defaultTolerance*objective {
		t.Errorf("%s: the points give %v for %v, and the multipliers %v for %v", r.Method, objective, r.Objective, bound, r.LowerBound)
	}
}

func TestTheLowRankMethodProvesItsOptimum(t *testing.T) {
	for name, c := range map[string]struct {
		dim          int
		reach, noise float64
		constraints  bool
	}{
		"plane": {2, 0.24, 0.1, false}, "space": {3, 0.38, 0.1, false}, "low noise": {2, 0.24, 0.002, false}, "constraints": {2, 0.24, 0.1, true},
	} {
		t.Run(name, func(t *testing.T) {
			given, truth := sensors(1, 120, c.dim, c.reach, c.noise)
			if c.constraints {
				given = constrained(given, truth)
			}
			_, equations, components, _ := pose(given)
			part, settings := reduce(given.Points, components, equations)[0], Settings{Tolerance: defaultTolerance}
			thin := byFactor(t.Context(), part, lowrank.Analyse(part.lowRankProblem()), math.Inf(1), settings)
			core, err := byGram(t.Context(), part, settings)
			if err != nil || thin.reason != "" || math.Abs(thin.bound-core.bound) > 3e-8*(math.Sqrt(float64(part.free))+core.bound) {
				t.Errorf("%v: %q at %g, with the bound %v; the core has %v", err, thin.reason, thin.accuracy, thin.bound, core.bound)
			}
			checkProof(t, given, mustComplete(t, given, sdpcore.Solved))
		})
	}
}

func TestEveryMethodGivesAProof(t *testing.T) {
	sparse, _ := sensors(2, 200, 2, 0.18, 0.1)
	sparse.Pairs = append(sparse.Pairs, pair(sparse.Pairs[5].J, sparse.Pairs[5].I, 0.2, 3))
	small := noisyNetwork(1, 12, 50, 0.2)
	small.Pairs = append(small.Pairs, pair(small.Pairs[0].I, small.Pairs[0].J, 0.3, fixed))
	whole, _ := measured(1, 70, 2, 0.1, func(*rand.Rand, int, int) float64 { return 1 })
	weighted, _ := measured(1, 70, 2, 0.1, func(rng *rand.Rand, _, _ int) float64 { return 1 + rng.Float64() })
	for method, given := range map[Method]edm.Partial{LowRank: sparse, InteriorPoint: small, Newton: whole, ADMM: weighted} {
		r := mustComplete(t, given, sdpcore.Solved)
		if checkProof(t, given, r); r.Method != method || r.LowerBound < (1-1e-5)*r.Objective {
			t.Errorf("%s for %s: the bound %v of %v", r.Method, method, r.LowerBound, r.Objective)
		}
	}
}

func TestTheLowRankBoundIsTrueAtEveryIterate(t *testing.T) {
	given, _ := sensors(3, 150, 2, 0.2, 0.1)
	optimum := mustComplete(t, given, sdpcore.Solved)
	for last := 0; last < optimum.Iterations; last += 3 {
		ctx, cancel := context.WithCancel(t.Context())
		r, err := ClosestEDM(ctx, given, Settings{OmitMatrix: true, Progress: func(it sdpcore.Iteration) {
			if it.Number == last {
				cancel()
			}
		}})
		if cancel(); err != nil || r.Method != LowRank || r.Reason != sdpcore.Cancelled || r.Matrix != nil || r.LowerBound > optimum.Objective || r.Objective < optimum.LowerBound {
			t.Fatalf("after %d iterations: %v, %+v", last, err, r)
		}
		checkProof(t, given, r)
	}
}

func TestExactSparseDataKeepTheirDimension(t *testing.T) {
	for dim, reach := range map[int]float64{2: 0.2, 3: 0.38} {
		given, _ := sensors(4, 150, dim, reach, 0)
		if r := mustComplete(t, given, sdpcore.Solved); r.Method != LowRank || r.Rank != dim {
			t.Errorf("%s has the rank %d in %d dimensions", r.Method, r.Rank, dim)
		}
	}
	coincident, _ := sensors(4, 150, 2, 0.2, 0)
	for k := range coincident.Pairs {
		coincident.Pairs[k].Distance = 0
	}
	if r := mustComplete(t, coincident, sdpcore.Solved); r.Objective != 0 || !(r.At(0, 1) < 1e-100) {
		t.Errorf("coincident points have the objective %g and a distance of %g", r.Objective, r.At(0, 1))
	}
}

func TestLargeSparseConflictsAreProven(t *testing.T) {
	all, _ := sensors(5, 150, 2, 0.2, 0.05)
	for k := range all.Pairs {
		all.Pairs[k].Weight = fixed
	}
	few, _ := sensors(5, 150, 2, 0.2, 0.05)
	few.Pairs = append(few.Pairs, pair(0, 1, 0.1, fixed), pair(1, 2, 0.1, fixed), pair(0, 2, 0.3, fixed))
	for _, given := range []edm.Partial{all, few} {
		r := mustComplete(t, given, sdpcore.PrimalInfeasible)
		weights, sum := mat.NewSymDense(given.Points, nil), 0.0
		for k, p := range given.Pairs {
			weights.SetSym(p.I, p.J, weights.At(p.I, p.J)+r.Certificate[k])
			sum += r.Certificate[k] * p.Distance * p.Distance
		}
		if least := leastEigenvalue(edm.KVAdjoint(weights)); r.Method != LowRank || math.Abs(sum+1) > 1e-9 || least < -1e-9*mat.Norm(weights, 2) {
			t.Errorf("%s: the sum is %g, and the least eigenvalue %g", r.Method, sum, least)
		}
	}
}

func TestTheCoreTakesOverFromAStall(t *testing.T) {
	given, _ := sensors(6, 60, 2, 0.35, 0.1)
	_, equations, components, _ := pose(given)
	part := reduce(given.Points, components, equations)[0]
	s, err := byFactorFirst(t.Context(), part, lowrank.Analyse(part.lowRankProblem()), 1, Settings{Tolerance: defaultTolerance})
	if err != nil || s.method != InteriorPoint || s.reason != "" {
		t.Errorf("%v: %s, %q", err, s.method, s.reason)
	}
}

func BenchmarkLowRank(b *testing.B) {
	given, _ := sensors(1, 1000, 2, 0.083, 0.1)
	for b.Loop() {
		if r, err := ClosestEDM(b.Context(), given, Settings{OmitMatrix: true}); err != nil || r.Status != sdpcore.Solved {
			b.Fatal(err, r.Reason)
		}
	}
}
