package psd

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/sdpcore"
)

// A kind says what a planted problem has.
type kind struct{ gaps, weights, fixed, floor, hermitian bool }

func kindOf(k uint64) kind { return kind{k&1 > 0, k&2 > 0, k&4 > 0, k&8 > 0, k&16 > 0} }

// planted builds a problem round its answer, with variances that span so many decades. Each triple of
// rows has a vector v with Pv = 0, and Λ is the sum of their vvᵀ. So A = P − Λ/H² meets the optimality
// conditions, and entries between triples can be missing. Each v suits the least of its rows.
func planted(rng *rand.Rand, triples int, decades float64, k kind) (p Problem, answer *mat.SymDense, phase []float64) {
	n := 3*triples + 1
	place, d := rng.Perm(n), make([]float64, n)
	for i := range d {
		d[i] = math.Pow(10, decades/2*(rng.Float64()-0.5))
	}
	d[0], d[n-1] = math.Pow(10, -decades/4), math.Pow(10, decades/4)
	factor, v := mat.NewDense(2*n, n, nil), make([]float64, n)
	factor.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() / math.Sqrt(float64(2*n)) }, factor)
	for first := 0; first < n-1; first += 3 {
		part := v[first : first+3]
		for i := range part {
			part[i] = 0.3 + 0.3*rng.Float64()
		}
		for row := range 2 * n {
			x := factor.RawRowView(row)[first : first+3]
			floats.AddScaled(x, -floats.Dot(x, part)/floats.Dot(part, part), part)
		}
		floats.Scale(math.Pow(floats.Min(d[first:first+3]), 2), part)
		floats.Div(part, d[first:first+3])
	}
	if k.floor {
		p.MinEig = 0.1 * d[0] * d[0]
	}
	values, weights, imaginary := mat.NewSymDense(n, nil), mat.NewSymDense(n, nil), mat.NewDense(n, n, nil)
	answer, phase = mat.NewSymDense(n, nil), make([]float64, n)
	for i := 0; k.hermitian && i < n; i++ {
		phase[i], p.Imag = 2*math.Pi*rng.Float64(), imaginary
	}
	for i := range n {
		for j := range i + 1 {
			x, h := d[i]*d[j]*mat.Dot(factor.ColView(i), factor.ColView(j)), 1.0
			if i == j {
				x += p.MinEig
			}
			if k.fixed && rng.IntN(8) == 0 {
				h = inf
			} else if k.weights {
				h = 1 + 2*rng.Float64()
			}
			r, c := min(place[i], place[j]), max(place[i], place[j])
			if answer.SetSym(r, c, x); i/3 == j/3 {
				x -= v[i] * v[j] / (h * h)
			} else if k.gaps && rng.IntN(5) == 0 {
				x = gap
			}
			weights.SetSym(r, c, h)
			values.SetSym(r, c, x*math.Cos(phase[r]-phase[c]))
			imaginary.Set(r, c, x*math.Sin(phase[r]-phase[c]))
		}
	}
	p.Values, p.Weights = values, weights
	return p, answer, phase
}

// plantedError is the worst error of a given entry, as a correlation.
func plantedError(p Problem, answer *mat.SymDense, phase []float64, r *Result) (worst float64) {
	for i := range phase {
		for j := i; j < len(phase); j++ {
			re, im := answer.At(i, j)*math.Cos(phase[i]-phase[j])-r.Matrix.At(i, j), 0.0
			if r.Imag != nil {
				im = answer.At(i, j)*math.Sin(phase[i]-phase[j]) - r.Imag.At(i, j)
			}
			if !math.IsNaN(p.Values.At(i, j)) {
				worst = max(worst, math.Hypot(re, im)/math.Sqrt(answer.At(i, i)*answer.At(j, j)))
			}
		}
	}
	return worst
}

// rowTolerance is the root of the accuracy at which a stall still counts as solved.
const rowTolerance = 1e-3

func TestEveryRowIsRightAtItsOwnScale(t *testing.T) {
	for seed := range uint64(96) {
		decades := []float64{4, 12, 24}[seed/32]
		t.Run(fmt.Sprintf("%+v, %g decades", kindOf(seed), decades), func(t *testing.T) {
			p, answer, phase := planted(rand.New(rand.NewPCG(seed, 10)), 2-int(seed/16%2), decades, kindOf(seed))
			r := mustSolve(t, p, Auto)
			if miss := plantedError(p, answer, phase, r); !(miss <= rowTolerance) {
				t.Errorf("%s errs by %g", r.Method, miss)
			}
		})
	}
}

// These are too large for extended precision. A method that was asked for may stop, but must say so.
func TestNoMethodIsWrongAndSolved(t *testing.T) {
	for _, seed := range []uint64{0, 1, 2, 4, 5} {
		p, answer, phase := planted(rand.New(rand.NewPCG(seed, 11)), 12, 8, kindOf(seed))
		for _, method := range []Method{Auto, DualFirst, Newton} {
			r, err := Closest(t.Context(), p, Settings{Method: method, Tolerance: 1e-6})
			if err != nil {
				t.Fatal(err)
			}
			if miss := plantedError(p, answer, phase, r); r.Accuracy <= 1e-6 && !(miss <= rowTolerance) || method == Auto && r.Accuracy > 1e-6 {
				t.Errorf("%+v: %s claims %g, and errs by %g", kindOf(seed), r.Method, r.Accuracy, miss)
			}
		}
	}
}

func TestTheGradedMethodsAgreeWithThePlantedAnswer(t *testing.T) {
	for seed := range uint64(7) {
		p, answer, phase := planted(rand.New(rand.NewPCG(seed, 12)), 2, 6, kindOf(1+seed))
		for _, method := range []Method{Smoothing, Extended} {
			f, err := newRealForm(&p)
			if err != nil {
				t.Fatal(err)
			}
			s := solver{Settings: Settings{Tolerance: 1e-8, Progress: func(sdpcore.Iteration) {}}, ctx: t.Context()}
			o, err := s.optimise(&f.Problem, method)
			if err != nil {
				t.Fatal(err)
			}
			found, _ := f.parts(o.P, f.unit)
			if miss := plantedError(p, answer, phase, &Result{Matrix: found}); !(miss <= 1e-5 && o.RowError <= 1e-5) {
				t.Errorf("%+v: %s claims %g, and errs by %g", kindOf(1+seed), method, o.RowError, miss)
			}
		}
	}
}

// An equality that the answer meets changes nothing.
func TestAnEqualityAmongGradedRows(t *testing.T) {
	for seed := range uint64(4) {
		p, answer, phase := planted(rand.New(rand.NewPCG(seed, 14)), 2, 16, kindOf(seed))
		p.Equalities = []Equality{{[]Term{{0, 0, 1 / answer.At(0, 0), 0}, {1, 1, 1 / answer.At(1, 1), 0}}, 2}}
		if r := mustSolve(t, p, Auto); !(plantedError(p, answer, phase, r) <= rowTolerance) {
			t.Errorf("seed %d: %s errs by %g", seed, r.Method, plantedError(p, answer, phase, r))
		}
	}
}

// The determinant is the product of the eigenvalues, and Cholesky's is accurate for rows of any size.
func TestSmallEigenvaluesKeepTheirDigits(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 15))
	r, sum := mustSolve(t, Problem{Values: spread(rng, covariance(rng, 40, 80))}, Auto), 0.0
	for _, v := range r.Spectrum {
		sum += math.Log(v)
	}
	if !(math.Abs(sum-r.LogDet) <= 1e-9) || r.Rank != 40 || r.Objective != 0 {
		t.Errorf("the logarithms add up to %g; %+v", sum, r)
	}
}

// The large row needs no change, and its rounding must not count as misfit.
func TestLargeRowsKeepTheirDigitsAndSmallOnesTheirRank(t *testing.T) {
	for _, link := range []float64{gap, 0, 1} {
		a := mat.NewSymDense(3, []float64{0.02, 0.04, 1e3, 0.04, 0.02, link, 1e3, link, 3e17})
		r := mustSolve(t, Problem{Values: a}, Auto)
		if r.Matrix.At(2, 2) != 3e17 || math.Abs(r.Objective/0.0004-1) > 1e-6 || r.Rank != 2 || math.Abs(r.Spectrum[1]/0.06-1) > 1e-6 {
			t.Errorf("with %g: %+v\n%v", link, r, mat.Formatted(r.Matrix))
		}
	}
}

func TestSeparateBlocksHaveTheirOwnUnits(t *testing.T) {
	p := randomProblem(23)
	n, want := p.Values.SymmetricDim(), mustSolve(t, Problem{Values: p.Values}, Auto)
	r := mustSolve(t, Problem{Values: symmetric(2*n, func(i, j int) float64 {
		if i/n != j/n {
			return gap
		}
		return p.Values.At(i%n, j%n) * math.Pow(1e15, float64(i/n))
	})}, Auto)
	if !mat.EqualApprox(r.Matrix.SliceSym(0, n), want.Matrix, rowTolerance) || r.Rank != 2*want.Rank {
		t.Errorf("rank %d, and\n%v", r.Rank, mat.Formatted(r.Matrix.SliceSym(0, n)))
	}
}

func TestAGradedSolveThatIsCutShortSaysSo(t *testing.T) {
	for seed := range uint64(16) {
		p, answer, phase := planted(rand.New(rand.NewPCG(seed, 13)), 2, 20, kindOf(seed))
		for _, calls := range []int{0, 3, 60} {
			ctx, cancel := context.WithCancel(t.Context())
			if calls == 0 {
				cancel()
			}
			r, err := Closest(ctx, p, Settings{Progress: func(sdpcore.Iteration) {
				if calls--; calls == 0 {
					cancel()
				}
			}})
			if cancel(); err != nil {
				t.Fatal(err)
			}
			if checkValid(t, p, r); r.Status == sdpcore.Solved && !(plantedError(p, answer, phase, r) <= rowTolerance) {
				t.Errorf("seed %d: %s is wrong, and says solved", seed, r.Method)
			}
		}
	}
}
