package lmi

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/sdpcore/kron"
)

func random(rng *rand.Rand, rows, cols int) *mat.Dense {
	m := mat.NewDense(rows, cols, nil)
	m.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, m)
	return m
}

// sample has A (3×3), B (3×2) and D (2×2), and the variables P (3×3, symmetric), L (2×3) and g.
func sample(objective string, constraints ...string) Problem {
	rng := rand.New(rand.NewPCG(1, 1))
	return Problem{
		Matrices:  map[string]mat.Matrix{"A": random(rng, 3, 3), "B": random(rng, 3, 2), "D": random(rng, 2, 2)},
		Variables: []Variable{{Name: "P", Rows: 3, Symmetric: true}, {Name: "L", Rows: 2, Cols: 3}, {Name: "g", Rows: 1}},
		Objective: objective, Constraints: constraints,
	}
}

// With the variables as given matrices, an expression is plain arithmetic. The core's operator must agree with that.
func TestOperatorsAgreeWithArithmetic(t *testing.T) {
	for _, expression := range []string{
		"A'*P + P*A + I", "A*P*A' - 2*P", "B*L + L'*B'", "L*B*D + (L*B*D)'", "[P, P*B; B'*P, -g*I]", "[I, L; L', 0] - g*I", "[0, L, 0; L', P, 0; 0, 0, g]",
		"trace(A*P)*B*B'", "trace(B*L)", "[1, 2]*L*[1; 0; 3]*I + P", "kron(D + D', P)", "kron(P, D*D')", "kron(B, L) + kron(B', L')", "kron(L, B) + kron(L, B)'",
		"kron(I, P) - kron(A*A', eye(2))", "kron(D*D', kron(A*A', P))", "kron(g, A*A')", "trace(kron(D, B*L))*eye(2)", "(P*2)*0.5 + A*A'*g",
		"[P P*B; * -g*I]", "[P * *; L -g*I *; 0 [1 -2] g]", "P/4 - L(2,1)*I", "inv(A)*P*inv(A')",
	} {
		p := sample("", expression+" >= 0")
		program, err := Compile(p)
		if err != nil {
			t.Errorf("%v", err)
			continue
		}
		y := random(rand.New(rand.NewPCG(2, 2)), 1, len(program.Conic.B)).RawMatrix().Data
		block := program.Conic.Blocks[0]
		got := mat.DenseCopyOf(block.C)
		for e := range block.Entries() {
			got.Set(e.Row, e.Col, got.At(e.Row, e.Col)-e.Value*y[e.Variable])
			got.Set(e.Col, e.Row, got.At(e.Row, e.Col))
		}
		for name, v := range program.variables {
			p.Matrices[name] = v.Of(y)
		}
		p.Variables = []Variable{{Name: "unused", Rows: 1}}
		plain, err := Compile(p)
		if err != nil || !mat.EqualApprox(got, plain.Conic.Blocks[0].C, 1e-11) {
			t.Errorf("%s: %v\n%.3g", expression, err, mat.Formatted(got))
		}
	}
}

func solve(t *testing.T, p Problem) *Result {
	t.Helper()
	program, err := Compile(p)
	if err != nil {
		t.Fatal(err)
	}
	r, err := program.Solve(context.Background(), sdpcore.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestClosedForms(t *testing.T) {
	p := sample("trace(P)", "A'*P + P*A + I <= 0")
	a := p.Matrices["A"].(*mat.Dense)
	a.Sub(a, mat.NewDiagDense(3, []float64{3, 3, 3}))
	want, _, _ := kron.SolveLyapunov(a.T(), mat.NewDiagDense(3, []float64{-1, -1, -1}))
	if r := solve(t, p); r.Status != sdpcore.Solved || !mat.EqualApprox(r.Values["P"], want, 1e-6) {
		t.Errorf("Lyapunov: %v with %v", r.Status, r.Values["P"])
	}

	// 1/(s² + 0.4s + 1) peaks at 1/(2ζ√(1 − ζ²)), with ζ = 0.2.
	r := solve(t, Problem{
		Variables: []Variable{{Name: "P", Rows: 2, Symmetric: true}, {Name: "g", Rows: 1}}, Objective: "g",
		Matrices:    map[string]mat.Matrix{"A": mat.NewDense(2, 2, []float64{0, 1, -1, -0.4})},
		Constraints: []string{"[A'*P + P*A + [1; 0]*[1, 0], P*[0; 1]; [0, 1]*P, -g] <= 0"},
	})
	if want := 1 / (0.16 * 0.96); math.Abs(r.Objective-want) > 1e-6 {
		t.Errorf("H-infinity: got %g, want %g", r.Objective, want)
	}

	p = sample("5 - g", "-g*I <= kron(D*D', eye(2)) - kron(eye(2), 7*I) <= g*I")
	p.Maximise = true
	var square mat.Dense
	square.Mul(p.Matrices["D"], p.Matrices["D"].T())
	if r, want := solve(t, p), linalg.LeastEigenvalue(linalg.Of(&square))-2; math.Abs(r.Objective-want) > 1e-6 {
		t.Errorf("a chain: got %g, want %g", r.Objective, want)
	}
}

func TestRays(t *testing.T) {
	if r := solve(t, sample("", "P >= I", "trace(P) <= 2")); r.Status != sdpcore.DualInfeasible {
		t.Errorf("no P exists, but got %v", r.Status)
	}
	if r := solve(t, sample("g", "g*I <= P")); r.Status != sdpcore.PrimalInfeasible || !(r.Values["g"].At(0, 0) < 0) {
		t.Errorf("g has no least value, but got %v", r.Status)
	}
}

// Each fault is at the character under which ^ stands.
var faults = map[string]string{
	"P + ^>= 0": "cannot stand here", "P^": "ends too soon", "(P ^>= 0": "an operator or )", "trace(P) ^= 1": "==", "P^/A >= 0": "only by a number", "P^/g >= 0": "not linear", "P^/0 >= 0": "by 0",
	"^P(4,1) >= 0": "no such entry", "^P(1) >= 0": "a row and a column", "^inv(B) >= 0": "square", "^inv(B*B') + P >= 0": "singular", "^abs(P) >= 0": "no function",
	"[P ^*; * g] >= 0": "faces another", "[P, B, ^*] >= 0": "as many rows", "[P ^L; L' g] >= 0": "as many rows",
	"2^P >= 0": "an operator", "[P, B ^>= 0": "a comma", "[P, B; ^B'] >= 0": "this row has 1 blocks", "^inv(P) >= 0": "not linear",
	"^p >= 0": "letter case", "P^*L >= 0": "3×3 and 2×3", "P ^>= 1": "times I", "[P, ^L; L', g] >= 0": "as many rows", "^trace(L) >= 0": "2×3",
	"P^*P >= 0": "not linear", "g^*P >= 0": "not linear", "^kron(P, P) >= 0": "not linear", "A*P ^>= 0": "their variables", "P ^>= A": "their constants",
	"L ^>= 0": "square", "g*^I >= 0": "eye(n)", "eye(^2.5) >= 0": "no size", "P ^>= 1e200*I": "overflow", "^eye(9000000) >= 0": "memory",
	strings.Repeat("(", 100) + "^(P": "nests over 100",
}

func TestFaultsPointAtTheirPlace(t *testing.T) {
	for marked, want := range faults {
		_, err := Compile(sample("", "P >= 0", strings.Replace(marked, "^", "", 1)))
		if e, ok := errors.AsType[*Error](err); !ok || e.Constraint != 1 || e.Column != 1+strings.Index(marked, "^") || !strings.Contains(e.Problem, want) {
			t.Errorf("%s: got %v, want %s", marked, err, want)
		}
	}
}

func FuzzCompile(f *testing.F) {
	for marked := range faults {
		f.Add(strings.Replace(marked, "^", "", 1))
	}
	f.Add("0 <= [kron(D*D', P), 0; 0, trace(B*L)] <= 2*g*I")
	f.Fuzz(func(t *testing.T, text string) {
		if regexp.MustCompile(`eye\s*\(.{2,}`).MatchString(text) && regexp.MustCompile(`\d[\deE]`).MatchString(text) || strings.Count(text, "kron") > 3 {
			t.Skip("large sizes are only slow")
		}
		_, _ = Compile(sample(text, "P >= 0"))
		if program, err := Compile(sample("", text)); err == nil {
			if _, err := program.Solve(context.Background(), sdpcore.Settings{MaxIterations: 1}); err != nil {
				t.Errorf("the core refuses what compiled: %v", err)
			}
		}
	})
}

func Example() {
	// Find the least Lyapunov matrix of a stable system.
	program, _ := Compile(Problem{
		Matrices:    map[string]mat.Matrix{"A": mat.NewDense(2, 2, []float64{-1, 2, 0, -3})},
		Variables:   []Variable{{Name: "P", Rows: 2, Symmetric: true}},
		Objective:   "trace(P)",
		Constraints: []string{"A'*P + P*A + I <= 0"},
	})
	r, _ := program.Solve(context.Background(), sdpcore.Settings{})
	fmt.Printf("%v %.4f\n", r.Status, r.Values["P"].RawMatrix().Data)
	// Output: solved [0.5000 0.2500 0.2500 0.3333]
}
