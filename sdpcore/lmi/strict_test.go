package lmi

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/edmc-go/edmc/sdpcore"
)

// definite is by gonum's Cholesky, which the rows' units do not disturb.
func definite(m mat.Matrix) bool {
	n, _ := m.Dims()
	return new(mat.Cholesky).Factorize(mat.NewSymDense(n, mat.DenseCopyOf(m).RawMatrix().Data))
}

func proves(p, a mat.Matrix) bool {
	var half, sum mat.Dense
	half.Mul(p, a)
	sum.Add(&half, half.T())
	sum.Scale(-1, &sum)
	return definite(p) && definite(&sum)
}

func TestStrictInequalitiesDecideStabilityInAnyUnits(t *testing.T) {
	for rightmost, want := range map[float64]sdpcore.Status{-0.3: sdpcore.Solved, 0.3: sdpcore.DualInfeasible} {
		for _, scale := range []string{"g == 1", "P(1,1) == e", "P < e*I"} {
			rapid.Check(t, func(t *rapid.T) {
				p, rng := drawPlant(t, rightmost)
				p, _ = p.disguised(rng)
				_, r := p.solve(t, unit(rng, 6), "", "P > 0", "A'*P + P*A < 0", scale)
				if r.Status != want || want == sdpcore.Solved && !proves(r.Values["P"], p.a) || r.ProofError > 1e-8 {
					t.Fatalf("%s: %v with the margins %v, want %v", scale, r.Status, r.Margins, want)
				}
			})
		}
	}
}

func TestAStrictOptimumIsThatOfTheClosure(t *testing.T) {
	const boundedReal = "[A'*P + P*A  P*B  C'; * -g*I 0; * * -g*I] "
	rapid.Check(t, func(t *rapid.T) {
		p, rng := drawPlant(t, -0.3)
		q, factor := p.disguised(rng)
		_, want := p.solve(t, 0, "g", "P >= 0", boundedReal+"<= 0")
		_, got := q.solve(t, 0, "g", "P > 0", boundedReal+"< 0")
		if !(math.Abs(got.Objective/factor/want.Objective-1) <= 1e-5) || slices.Min(got.Margins) <= 0 || !proves(got.Values["P"], q.a) {
			t.Fatalf("got %g with the margins %v, which is not %g times %g", got.Objective, got.Margins, factor, want.Objective)
		}
	})
}

func TestWhatHoldsOnlyOnTheEdgeIsNotStrict(t *testing.T) {
	for _, constraints := range [][]string{{"g > 1", "g <= 1"}, {"g > 0", "g == 0"}, {"P > 0", "P(1,2) == 1", "P(1,1) + P(2,2) <= 2"}, {"g == 1", "g == 2"}} {
		if r := solve(t, sample("", constraints...)); r.Status != sdpcore.DualInfeasible || r.ProofError > 1e-6 {
			t.Errorf("%v: %v, with a proof that errs by %g", constraints, r.Status, r.ProofError)
		}
	}
}

func TestEqualities(t *testing.T) {
	// The least trace with a fixed entry off the diagonal is twice its size.
	if r := solve(t, sample("trace(P)", "P >= 0", "P(1,3) == -2")); r.Status != sdpcore.Solved || math.Abs(r.Objective-4) > 1e-6 || r.Values["P"].At(0, 2) != -2 {
		t.Errorf("%v with %v", r.Status, r.Values["P"])
	}
	p := sample("", "L*A == B'", "A'*P + P*A == -I")
	r := solve(t, p)
	var left, half mat.Dense
	left.Mul(r.Values["L"], p.Matrices["A"])
	half.Mul(r.Values["P"], p.Matrices["A"])
	if r.Status != sdpcore.Solved || !mat.EqualApprox(&left, p.Matrices["B"].T(), 1e-7) || math.Abs(mat.Trace(&half)+1.5) > 1e-7 || math.Abs(half.At(0, 1)+half.At(1, 0)) > 1e-7 {
		t.Errorf("%v with %v", r.Status, r.Values)
	}
}

func TestASignSplitsBlocksOnlyWhereADifferenceMakesNoSense(t *testing.T) {
	for constraint, want := range map[string]float64{"[g -1] >= 0": 1, "[g -1; -1 2] >= 0": 0.5, "[g -1, 0; 0, 1] >= 0": 1, "[g - 1 0; 0 1] >= 0": 1} {
		if r := solve(t, sample("g", constraint)); math.Abs(r.Objective-want) > 1e-6 {
			t.Errorf("%s: g is %g, want %g", constraint, r.Objective, want)
		}
	}
}

func TestAGainStabilises(t *testing.T) {
	p := sample("", "P > 0", "A*P + P*A' + B*L + L'*B' < 0")
	p.Outputs = []Output{{"K", "L*inv(P)"}, {"Closed", "A + B*K"}}
	var poles mat.Eigen
	if r := solve(t, p); r.OutputError != nil || !poles.Factorize(r.Outputs["Closed"], mat.EigenNone) || slices.ContainsFunc(poles.Values(nil), func(z complex128) bool { return real(z) >= 0 }) {
		t.Errorf("the poles are %v: %v", poles.Values(nil), r.OutputError)
	}
	p.Outputs = []Output{{"K", "L"}, {"M", "inv(L'*L)"}}
	if r := solve(t, p); r.OutputError == nil || len(r.Outputs) != 1 {
		t.Errorf("a singular matrix gave %v", r.Outputs)
	}
	p.Outputs = []Output{{"K", "inv(P)*L"}}
	_, err := Compile(p)
	if fault, is := errors.AsType[*Error](err); !is || fault.Output != "K" {
		t.Errorf("sizes that do not fit gave %v", err)
	}
}

func TestASignInABracket(t *testing.T) {
	for constraint, want := range map[string]struct {
		least  float64
		doubts int
	}{"x >= [3 -1]*[3 -1]'": {10, 0}, "x >= [a - 1]*[a - 1]'": {4, 0}, "x >= [a -1]*[a -1]'": {4, 1}, "x >= [a -1]*[1; 2]": {1, 0}} {
		p, err := Compile(Problem{Matrices: map[string]mat.Matrix{"a": mat.NewDense(1, 1, []float64{3})}, Variables: []Variable{{Name: "x", Rows: 1}}, Objective: "x", Constraints: []string{constraint}})
		if err != nil {
			t.Fatal(err)
		}
		if r, err := p.Solve(t.Context(), sdpcore.Settings{}); err != nil || math.Abs(r.Objective-want.least) > 1e-6 || len(p.Doubts) != want.doubts {
			t.Errorf("%s: %v, %v, %v", constraint, r.Objective, p.Doubts, err)
		}
	}
}
