package nlls_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
)

// strip is a long, thin network, each point measured from the next few: its bending is very soft.
func strip(rng *rand.Rand, n, dim int, noise float64) (ranges []factor.Range, x linalg.Matrix) {
	x = linalg.New(n, dim)
	for i := range n {
		for c := range dim {
			x.Set(i, c, 0.3*rng.NormFloat64()+float64(i>>c&1))
		}
		x.Set(i, 0, 0.3*float64(i))
		for j := max(0, i-4*dim); j < i; j++ {
			ranges = append(ranges, factor.Range{I: int32(i), J: int32(j), Weight: 0.5 + rng.Float64(), Distance: linalg.Distance(x.Row(i), x.Row(j)) * math.Exp(noise*rng.NormFloat64())})
		}
	}
	return ranges, x
}

func problem(ranges []factor.Range, points, free int) *nlls.Problem {
	return nlls.New(points, free, []float64{0}, nlls.Term{Factor: &factor.Ranges{List: ranges, BiasUnit: 1}, Weight: 1})
}

// The fast loop, the Jacobians and finite differences must agree on the gradient, and rescaling must keep the stress.
func TestFactorsHaveOneGradient(t *testing.T) {
	for seed := range uint64(108) {
		dim, rng := 1+int(seed%6), rand.New(rand.NewPCG(seed, 0))
		ranges, x := strip(rng, 8, dim, 0.6)
		var bounds factor.Bounds
		for _, r := range ranges {
			bounds = append(bounds, factor.Bound{I: r.I, J: r.J, Lower: 0.9 * r.Distance, Upper: 1.2 * r.Distance, Weight: 3})
		}
		withZero := append([]factor.Range{{I: 0, J: 7, Weight: 2}}, ranges...)
		f := []nlls.FastFactor{
			&factor.Ranges{List: withZero}, &factor.Ranges{List: withZero, BiasUnit: 0.5}, &factor.Ranges{List: ranges, Relative: true}, bounds,
			&factor.Ranges{List: withZero, BiasUnit: 0.5, Scaled: true}, &factor.Ranges{List: ranges, Relative: true, Scaled: true},
		}[seed/6%6]
		term, z := nlls.Term{Factor: f, Weight: 0.7, Loss: []nlls.Loss{nil, factor.Cauchy(0.3), factor.SoftL1(0.3)}[seed/36]}, slices.Concat(x.Data, []float64{-0.1, 0.2})
		want := fd.Gradient(nil, func(z []float64) float64 { return nlls.New(8, 8, z[8*dim:], term).Stress(linalg.Shape(8, dim, z)) }, z, &fd.Settings{Formula: fd.Central})
		p, fast, summed, cost := nlls.New(8, 8, z[8*dim:], term), make([]float64, len(z)), make([]float64, len(z)), 0.0
		f.AddGradient(0, f.Len(), term.Loss, term.Weight, &nlls.State{X: x, Scalars: p.Scalars}, &nlls.State{X: linalg.Shape(8, dim, fast), Scalars: fast[8*dim:]})
		for ref := range p.Refs() {
			l := nlls.Linearisation{ForStep: rng.IntN(2) == 0}
			p.Linearise(ref, x, &l)
			for i, r := range l.Residuals {
				floats.AddScaled(summed[int(l.Points[0])*dim:][:dim], 2*l.Weight*r, l.Row(i)[:dim])
				floats.AddScaled(summed[int(l.Points[1])*dim:][:dim], 2*l.Weight*r, l.Row(i)[dim:2*dim])
				for k, s := range l.Scalars {
					summed[8*dim+int(s)] += 2 * l.Weight * r * l.Row(i)[2*dim+k]
				}
			}
			cost += l.Cost
		}
		f.Rescale(make([]float64, dim), 4)
		rescaled := nlls.New(8, 8, p.Scalars, term).Stress(linalg.Shape(8, dim, floats.ScaleTo(make([]float64, 8*dim), 0.25, x.Data)))
		if !floats.EqualApprox(fast, want, 1e-5) || !floats.EqualApprox(summed, fast, 1e-10) || math.Abs(cost-rescaled) > 1e-11 {
			t.Errorf("seed %d: the gradients are\n%.4f\n%.4f\n%.4f", seed, want, fast, summed)
		}
	}
}

func TestMinimiseStraightensABentStripAndFindsItsBias(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		ranges, truth := strip(rand.New(rand.NewPCG(2, 0)), 300, dim, 0)
		for k := range ranges {
			ranges[k].Distance += 0.02
		}
		p, x := problem(ranges, 300, 300-2*dim), truth.Clone()
		for i := range p.Free {
			x.Add(i, 1, 1e-4*float64((p.Free-i)*(p.Free-i)))
		}
		nlls.MinimiseAll(t.Context(), p, x, []float64{0}, nlls.Criteria{Tolerance: 1e-8, Rounds: 30})
		if miss := floats.Distance(x.Data, truth.Data, math.Inf(1)); miss > 1e-8 || math.Abs(p.Scalars[0]-0.02) > 1e-10 {
			t.Errorf("dimension %d: a point is off by %g, and the bias is %g", dim, miss, p.Scalars[0])
		}
	}
}

func TestMinimiseEndsAtAStationaryPoint(t *testing.T) {
	for seed := range uint64(10) {
		ranges, x := strip(rand.New(rand.NewPCG(seed, 0)), 60, 2+int(seed%2), 0.2)
		copy(x.Row(1), x.Row(0)) // coinciding points have no direction between them
		outcome, gradient := nlls.Minimise(t.Context(), problem(ranges, 60, 60), x, nlls.Criteria{Tolerance: 1e-12, Rounds: 100}), linalg.New(60, x.Cols)
		(&factor.Ranges{List: ranges}).AddGradient(0, len(ranges), nil, 1, &nlls.State{X: x}, &nlls.State{X: gradient})
		if size := floats.Norm(gradient.Data, 2); size > 1e-5 || outcome.Gain > 1e-12 {
			t.Errorf("seed %d: gradient %g, %+v", seed, size, outcome)
		}
	}
}

// The Fiedler value of a path of n points is 2(1 − cos(π/n)).
func TestFiedlerValueOfAPath(t *testing.T) {
	const n = 50
	var path []factor.Range
	for i := range int32(n - 1) {
		path = append(path, factor.Range{I: i, J: i + 1, Weight: 1})
	}
	if got, want := problem(path, n, n).Fiedler(), 2*(1-math.Cos(math.Pi/n)); math.Abs(got/want-1) > 1e-4 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func BenchmarkOnePoint(b *testing.B) {
	ranges, x := strip(rand.New(rand.NewPCG(1, 0)), 9, 2, 0.05)
	p, solver := problem(ranges, 9, 1), nlls.PointSolver{Steps: 40, Relative: 1e-4}
	var refs []nlls.Ref
	var own []factor.Range
	for ref := range p.Refs() {
		if r := ranges[ref.Index]; r.J == 0 {
			refs, own = append(refs, ref), append(own, r)
		}
	}
	for name, solve := range map[string]func(linalg.Matrix){
		"PointSolver": func(x linalg.Matrix) { solver.Solve(p, refs, x, 0) },
		"Minimise": func(x linalg.Matrix) {
			nlls.Minimise(b.Context(), problem(own, 9, 1), x, nlls.Criteria{Tolerance: 1e-4, Rounds: 20})
		},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				solve(x.Clone())
			}
		})
	}
}
