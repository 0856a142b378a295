package lmi

import (
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/edmc-go/edmc/sdpcore"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // the command line can still choose another
	_ = flag.Set("rapid.checks", "40")
	os.Exit(m.Run())
}

// A plant is x′ = Ax + Bu, y = Cx.
type plant struct{ a, b, c *mat.Dense }

// drawPlant returns one whose rightmost pole has this real part.
func drawPlant(t *rapid.T, rightmost float64) (plant, *rand.Rand) {
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	n := 2 + rng.IntN(4)
	p := plant{random(rng, n, n), random(rng, n, 2), random(rng, 2, n)}
	var poles mat.Eigen
	poles.Factorize(p.a, mat.EigenNone)
	shift := math.Inf(1)
	for _, pole := range poles.Values(nil) {
		shift = min(shift, rightmost-real(pole))
	}
	p.a.Add(p.a, mat.NewDiagDense(n, slices.Repeat([]float64{shift}, n)))
	return p, rng
}

func unit(rng *rand.Rand, decades float64) float64 { return math.Pow(10, decades*(2*rng.Float64()-1)) }

// disguised reorders the states, and changes their units and those of time, the input and the output.
// It returns the factor of the gain.
func (p plant) disguised(rng *rand.Rand) (q plant, factor float64) {
	n, _ := p.a.Dims()
	forth, back := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	for i, j := range rng.Perm(n) {
		forth.Set(i, j, unit(rng, 6))
		back.Set(j, i, 1/forth.At(i, j))
	}
	time, input, output := unit(rng, 9), unit(rng, 6), unit(rng, 6)
	product := func(factor float64, matrices ...mat.Matrix) *mat.Dense {
		var m mat.Dense
		m.Product(matrices...)
		m.Scale(factor, &m)
		return &m
	}
	return plant{product(time, forth, p.a, back), product(time*input, forth, p.b), product(output, p.c, back)}, input * output
}

func (p plant) solve(t *rapid.T, margin float64, objective string, constraints ...string) (*Program, *Result) {
	n, _ := p.a.Dims()
	program, err := Compile(Problem{
		Matrices:  map[string]mat.Matrix{"A": p.a, "B": p.b, "C": p.c, "e": mat.NewDense(1, 1, []float64{margin})},
		Variables: []Variable{{Name: "P", Rows: n, Symmetric: true}, {Name: "g", Rows: 1}},
		Objective: objective, Constraints: constraints,
	})
	if err != nil {
		t.Fatal(err)
	}
	r, err := program.Solve(t.Context(), sdpcore.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	return program, r
}

func TestUnitsAndOrderOnlyScaleTheGain(t *testing.T) {
	const boundedReal = "[A'*P + P*A, P*B, C'; B'*P, -g*I, 0; C, 0, -g*I] <= 0"
	rapid.Check(t, func(t *rapid.T) {
		p, rng := drawPlant(t, -0.3)
		q, factor := p.disguised(rng)
		_, want := p.solve(t, 0, "g", "P >= 0", boundedReal)
		_, got := q.solve(t, 0, "g", boundedReal, "P >= 0")
		if !(math.Abs(got.Objective/factor/want.Objective-1) <= 1e-5) || got.Trivial != nil {
			t.Fatalf("got %+v, which is not %g times %g", got.Best, factor, want.Objective)
		}
	})
}

func TestMarginsOfAnySizeDecideStability(t *testing.T) {
	for rightmost, want := range map[float64]sdpcore.Status{-0.3: sdpcore.Solved, 0.3: sdpcore.DualInfeasible} {
		rapid.Check(t, func(t *rapid.T) {
			p, rng := drawPlant(t, rightmost)
			p, _ = p.disguised(rng)
			program, r := p.solve(t, unit(rng, 12), "", "P >= e*I", "A'*P + P*A <= -e*I")
			if r.Status != want || want == sdpcore.Solved && slices.Min(r.Margins) <= 0 || want != sdpcore.Solved && program.Conic.EquilibratedRayError(r.Result) > 1e-8 {
				t.Fatalf("%v with the margins %v, want %v", r.Status, r.Margins, want)
			}
		})
	}
}

func TestTrivialAnswersAreNamed(t *testing.T) {
	for _, c := range []struct {
		rightmost        float64
		objective, other string
		want             []string
	}{
		{-0.3, "", "g >= 1", nil},
		{-0.3, "trace(P)", "P >= I", nil},
		{-0.3, "-trace(P)", "P <= I", nil},
		{-0.3, "trace(P) + g", "g >= 1", []string{"P"}},
		{0.3, "g", "g >= 1", []string{"P"}},
		{0.3, "", "P <= I", []string{"P"}},
	} {
		rapid.Check(t, func(t *rapid.T) {
			p, _ := drawPlant(t, c.rightmost)
			if _, r := p.solve(t, 0, c.objective, "P >= 0", "A'*P + P*A <= 0", c.other); !slices.Equal(r.Trivial, c.want) {
				t.Fatalf("%+v: got %v", c, r.Trivial)
			}
		})
	}
}
