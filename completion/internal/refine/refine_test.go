package refine

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// strip is a long, thin network, each point tied to the next few: its bending is very soft.
func strip(rng *rand.Rand, n, dim int, noise float64) (*Network, linalg.Matrix) {
	x, network := linalg.New(n, dim), &Network{Points: n, Free: n}
	for i := range n {
		for c := range dim {
			x.Set(i, c, 0.3*rng.NormFloat64()+float64(i>>c&1))
		}
		x.Set(i, 0, 0.3*float64(i))
		for j := max(0, i-4*dim); j < i; j++ {
			s := Spring{I: int32(i), J: int32(j), Weight: 0.5 + rng.Float64()}
			s.Target = s.Length(x) * math.Exp(noise*rng.NormFloat64())
			network.Springs = append(network.Springs, s)
		}
	}
	return network, x
}

func TestGradientMatchesDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for dim := 1; dim <= 5; dim++ {
		for _, forces := range []Forces{{}, {Spread: 0.1}, {Squeeze: 0.3, Keep: dim - 1}} {
			network, x := strip(rng, 12, dim, 0.3)
			for k := 0; k < len(network.Springs); k += 3 {
				s := &network.Springs[k]
				s.Stiffness, s.Lower, s.Upper = 3, 0.9*s.Target, 1.2*s.Target
			}
			network.Model = []Model{{}, {Relative: true}, {Scale: 0.1}, {Relative: true, Scale: 0.1, Convex: true}, {}}[dim-1]
			got, spare := make([]float64, len(x.Data)), make([]float64, len(x.Data))
			value := network.energy(x, forces, got)
			want := fd.Gradient(nil, func(v []float64) float64 { return network.energy(linalg.Shape(12, dim, v), forces, spare) }, x.Data, &fd.Settings{Formula: fd.Central})
			if !floats.EqualApprox(got, want, 1e-6) || forces == (Forces{}) && math.Abs(value-network.Stress(x)) > 1e-12 {
				t.Errorf("dimension %d, %+v: off by %g", dim, forces, floats.Distance(got, want, 2))
			}
		}
	}
}

func TestMinimiseStraightensABentStrip(t *testing.T) {
	for dim := 2; dim <= 3; dim++ {
		network, truth := strip(rand.New(rand.NewPCG(2, 0)), 300, dim, 0)
		network.Free -= 2 * dim
		x := truth.Clone()
		for i := range network.Free {
			x.Add(i, 1, 1e-4*float64((network.Free-i)*(network.Free-i)))
		}
		network.Minimise(t.Context(), x, Goal{Tolerance: 1e-8, Rounds: 30})
		if miss := floats.Distance(x.Data, truth.Data, math.Inf(1)); miss > 1e-8 {
			t.Errorf("dimension %d: a point is off by %g", dim, miss)
		}
	}
}

func TestMinimiseEndsAtAStationaryPoint(t *testing.T) {
	for seed := range uint64(10) {
		network, x := strip(rand.New(rand.NewPCG(seed, 0)), 60, 2+int(seed%2), 0.2)
		copy(x.Row(1), x.Row(0)) // coinciding points have no direction between them
		outcome := network.Minimise(t.Context(), x, Goal{Tolerance: 1e-12, Rounds: 100})
		gradient := make([]float64, len(x.Data))
		network.energy(x, Forces{}, gradient)
		if size := floats.Norm(gradient, 2); size > 1e-5 || outcome.Gain > 1e-12 {
			t.Errorf("seed %d: gradient %g, %+v", seed, size, outcome)
		}
	}
}

// The Fiedler value of a path of n points is 2(1 − cos(π/n)).
func TestSoftestOfAPath(t *testing.T) {
	const n = 50
	path := &Network{Points: n, Free: n}
	for i := range int32(n - 1) {
		path.Springs = append(path.Springs, Spring{I: i, J: i + 1, Weight: 1})
	}
	if got, want := path.Softest(), 2*(1-math.Cos(math.Pi/n)); math.Abs(got/want-1) > 1e-4 {
		t.Errorf("got %v, want %v", got, want)
	}
}
