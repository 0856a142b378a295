package completion

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/nearest"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/sdpcore"
)

// measured keeps the pairs of random points that have a weight, with this share of noise unless fixed.
func measured(seed uint64, n, dim int, noise float64, weight func(rng *rand.Rand, i, j int) float64) (edm.Partial, *mat.SymDense) {
	rng, points := rand.New(rand.NewPCG(seed, 9)), mat.NewDense(n, dim, nil)
	points.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, points)
	given, truth := edm.Partial{Points: n}, edm.FromPoints(points)
	for i := range n {
		for j := range i {
			if p := pair(i, j, math.Sqrt(truth.At(i, j)), weight(rng, i, j)); p.Fixed() {
				given.Pairs = append(given.Pairs, p)
			} else if p.Distance *= 1 + noise*(2*rng.Float64()-1); p.Weight > 0 {
				given.Pairs = append(given.Pairs, p)
			}
		}
	}
	return given, truth
}

func TestTheDenseMethodsAgreeWithTheCore(t *testing.T) {
	for name, weight := range map[string]func(*rand.Rand, int, int) float64{
		"uniform": func(*rand.Rand, int, int) float64 { return 3 },
		"weights": func(rng *rand.Rand, _, _ int) float64 { return math.Exp(rng.NormFloat64()) },
		"gaps":    func(rng *rand.Rand, _, _ int) float64 { return float64(rng.IntN(4)) },
		"fixed":   func(_ *rand.Rand, i, j int) float64 { return 1 / float64(min(1, i-j-1)) },
	} {
		given, _ := measured(1, 20, 2, 0.2, weight)
		_, equations, components, _ := pose(given)
		part, settings := reduce(given.Points, components, equations)[0], Settings{Tolerance: 1e-9}
		want, err := byGram(t.Context(), part, settings)
		if err != nil {
			t.Fatal(err)
		}
		got := byNewton(t.Context(), part, asMatrices(part), settings)
		if got.reason != "" || math.Abs(got.bound/want.bound-1) > 1e-7 || !mat.EqualApprox(got.distances, want.distances, 1e-3) || !edm.IsEDM(got.distances, 1e-12) {
			t.Errorf("%s: %s has the bound %g at an accuracy of %g, and the core %g", name, got.method, got.bound, got.accuracy, want.bound)
		}
	}
}

func TestManyPairsTakeADenseMethod(t *testing.T) {
	given, _ := measured(2, 70, 3, 0.1, func(*rand.Rand, int, int) float64 { return 1 })
	if r := mustComplete(t, given, sdpcore.Solved); r.Method != Newton || math.Abs(r.LowerBound/r.Objective-1) > 1e-7 {
		t.Errorf("%s has the objective %g, and the bound %g", r.Method, r.Objective, r.LowerBound)
	}
}

func TestAChordalPatternIsCompletedByCliques(t *testing.T) {
	for width := 1; width <= 5; width++ {
		given, truth := measured(3, 40, 2, 0, func(_ *rand.Rand, i, j int) float64 {
			if i-j <= width {
				return math.Inf(1)
			}
			return 0
		})
		r := mustComplete(t, given, sdpcore.Solved)
		for _, p := range given.Pairs {
			if math.Abs(r.Matrix.At(p.I, p.J)-truth.At(p.I, p.J)) > 1e-12 {
				t.Errorf("width %d: the pair %v moved", width, p)
			}
		}
		// Three shared points leave no hinge in the plane.
		if r.Method != Chordal || !edm.IsEDM(r.Matrix, 1e-9) || mat.EqualApprox(r.Matrix, truth, 1e-6) != (width >= 3) {
			t.Errorf("width %d: %s gives the rank %d", width, r.Method, r.Rank)
		}
	}
}

func TestTheSphereForm(t *testing.T) {
	// A regular tetrahedron with edges of 2 has the squared radius 3/2. Sides of 1, 1 and 3 go on a line.
	tetrahedron := edm.Partial{Points: 4}
	for k := range 16 {
		if k/4 < k%4 {
			tetrahedron.Pairs = append(tetrahedron.Pairs, pair(k/4, k%4, 2, 1))
		}
	}
	r, err := ClosestEDM(t.Context(), tetrahedron, Settings{Sphere: true})
	if err != nil || r.Status != sdpcore.Solved || r.AlphaDiverges || math.Abs(r.Alpha-3) > 1e-6 {
		t.Errorf("the tetrahedron gives %+v, %v", r, err)
	}
	line := edm.Partial{Points: 3, Pairs: []edm.Pair{pair(0, 1, 1, 1), pair(1, 2, 1, 1), pair(0, 2, 3, 1)}}
	r, err = ClosestEDM(t.Context(), line, Settings{Sphere: true})
	if err != nil || !r.AlphaDiverges || math.Abs(r.Objective-50.0/9) > 1e-4 || r.LowerBound > 50.0/9 || r.LowerBound < 5.55 {
		t.Errorf("the line gives %+v, %v", r, err)
	}
}

// Points in a plane lie on no sphere, but those of the answer must: αE − D ⪰ 0, and not for a much smaller α.
func TestTheSphereFormReachesFlatData(t *testing.T) {
	for _, noise := range []float64{0, 0.05} {
		given, _ := measured(1, 12, 2, noise, func(*rand.Rand, int, int) float64 { return 1 })
		r, err := ClosestEDM(t.Context(), given, Settings{Sphere: true, Tolerance: 1e-7})
		if err != nil || r.Status != sdpcore.Solved || !r.AlphaDiverges {
			t.Fatalf("noise %g: %+v, %v", noise, r, err)
		}
		least := func(alpha float64) float64 {
			rest := mat.NewSymDense(12, nil)
			for i := range 12 {
				for j := range i + 1 {
					rest.SetSym(i, j, alpha-r.At(i, j))
				}
			}
			return leastEigenvalue(rest)
		}
		if rounding := 1e-14 * r.Alpha; least(r.Alpha) < -rounding || least(r.Alpha/100) > -rounding {
			t.Errorf("noise %g: α = %g leaves %g, and a hundredth of it %g", noise, r.Alpha, least(r.Alpha), least(r.Alpha/100))
		}
	}
}

func TestTheBoundOfNearlyExactDataIsTrue(t *testing.T) {
	for seed := range uint64(8) {
		given, _ := measured(seed, 30, 1, 1e-10, func(*rand.Rand, int, int) float64 { return 1 })
		_, equations, components, _ := pose(given)
		p := asMatrices(reduce(given.Points, components, equations)[0])
		if found := nearest.Solve(t.Context(), p, 1e-12, nil); found.Bound > found.Misfit+1e-12 {
			t.Errorf("seed %d: the bound %g exceeds the misfit %g", seed, found.Bound, found.Misfit)
		}
	}
}

func TestTheSphereFormProvesAConflict(t *testing.T) {
	for seed := range uint64(8) {
		given, _ := measured(seed, 6, 1, 0.2, func(*rand.Rand, int, int) float64 { return 1 })
		for k := range given.Pairs {
			given.Pairs[k].Weight = math.Inf(1)
		}
		if r, err := ClosestEDM(t.Context(), given, Settings{Sphere: true}); err != nil || r.Status != sdpcore.PrimalInfeasible {
			t.Errorf("seed %d: %+v, %v", seed, r, err)
		}
	}
}
