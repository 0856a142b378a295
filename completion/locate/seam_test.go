package locate

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/datasets"
)

// linear is a kind of measurement that no other file knows, with the residual Σ slope·x − value over
// a few points. On one point it can be a height.
type linear []struct {
	points []int32
	slopes []float64
	value  float64
}

func (f linear) Len() int                           { return len(f) }
func (f linear) Variables(k int, v *nlls.Variables) { v.Points = append(v.Points, f[k].points...) }
func (f linear) LaplacianWeight(k int) float64      { return floats.Dot(f[k].slopes, f[k].slopes) }

func (f linear) Linearise(k int, s *nlls.State, l *nlls.Linearisation) {
	row := make([]float64, len(l.Points)*s.X.Cols)
	residual, dim := -f[k].value, len(f[k].slopes)/len(l.Points)
	for a, v := range l.Points {
		copy(row[a*s.X.Cols:], f[k].slopes[a*dim:][:dim])
		residual += floats.Dot(row[a*s.X.Cols:][:dim], s.X.Row(int(v))[:dim])
	}
	copy(l.Add(residual), row)
}

func (f linear) Select(measurements []int32, renumber func(int32) int32) nlls.Factor {
	g := make(linear, len(measurements))
	for k, m := range measurements {
		g[k].slopes, g[k].value = slices.Clone(f[m].slopes), f[m].value
		for _, v := range f[m].points {
			g[k].points = append(g[k].points, renumber(v))
		}
	}
	return g
}

func (f linear) Rescale(origin []float64, unit float64) {
	for k, m := range f {
		f[k].value -= floats.Dot(m.slopes, slices.Repeat(origin, len(m.points)))
		floats.Scale(unit, m.slopes)
	}
}

func solveWith(t *testing.T, p Problem, model Model, f linear) *Result {
	t.Helper()
	r, err := solve(t.Context(), p, Settings{Dim: len(p.Anchors[0].Position), Tolerance: 1e-12, Model: model}, nlls.Term{Factor: f, Weight: 1})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestANewKindMovesAPointAndNarrowsItsCovariance(t *testing.T) {
	p, _ := generate(t, datasets.Sensors{Points: 40, Degree: 20, Noise: 0.01, Anchors: 4, Seed: 1})
	model := Model{KnownSigmas: true, Bias: true}
	before := solveWith(t, p, model, nil)
	v := int32(slices.Index(before.Verdicts, Unique))
	sigma := before.Sigma(int(v))
	f := linear{{[]int32{v}, []float64{0, 9}, 0}, {[]int32{v + 7, v, v + 9}, []float64{3, -1, 0, 2, -4, 1}, 0}}
	rows := mat.NewDense(len(f), 2*p.Points+1, nil)
	for k, m := range f { // each disagrees with the first fit by a few sigmas
		floats.Scale(1/sigma, m.slopes)
		for a, u := range m.points {
			copy(rows.RawRowView(k)[2*u:], m.slopes[2*a:][:2])
		}
		f[k].value = 4 + floats.Dot(rows.RawRowView(k)[:2*p.Points], before.Points.RawMatrix().Data)
	}
	after := solveWith(t, p, model, f)

	// The dense Gauss-Newton step from the answer must vanish.
	var jacobian mat.Dense
	var residuals []float64
	jacobian.Stack(rangeJacobian(p, after.Points, true), rows)
	for _, pair := range p.Pairs {
		residuals = append(residuals, math.Sqrt(pair.Weight)*(length(after.Points, pair.I, pair.J)+after.Bias-pair.Distance))
	}
	for k, m := range f {
		residuals = append(residuals, floats.Dot(rows.RawRowView(k)[:2*p.Points], after.Points.RawMatrix().Data)-m.value)
	}
	var step mat.Dense
	want := checkCovariances(t, p, after, &jacobian)
	step.Product(want, jacobian.T(), mat.NewVecDense(len(residuals), residuals))
	moved := floats.Distance(after.Points.RawRowView(int(v)), before.Points.RawRowView(int(v)), 2)
	if size := mat.Norm(&step, 2); size > 1e-4*sigma || moved < sigma/4 || after.Sigma(int(v)) > 0.9*sigma || math.Abs(after.Stress/floats.Dot(residuals, residuals)-1) > 1e-9 {
		t.Errorf("the step is %g; the point moved by %g, and its sigma went from %g to %g", size, moved, sigma, after.Sigma(int(v)))
	}

	// A gross error of the new kind is rejected, and then narrows nothing.
	f[0].value += 1000
	if r := solveWith(t, p, Model{KnownSigmas: true, Robust: true}, f[:1]); r.Sigma(int(v)) < 0.8*sigma || r.Stress > 2*float64(r.Redundancy) {
		t.Errorf("the sigma is %g, and the stress %g", r.Sigma(int(v)), r.Stress)
	}
}

func TestANewKindDecidesAMirrorImage(t *testing.T) {
	x := mat.NewDense(5, 3, []float64{0, 0, 3, 9, 0, 3, 9, 7, 3, 0, 7, 3, 3, 2, 1})
	p := exactProblem(x, 4, [2]int{4, 0}, [2]int{4, 1}, [2]int{4, 2}, [2]int{4, 3})
	for k := range p.Pairs {
		p.Pairs[k].Weight = 1e4
	}
	for sigma, want := range map[float64]Verdict{0.3: Unique, 3: Mirror} { // the two places are 4 apart
		r := solveWith(t, p, Model{KnownSigmas: true}, linear{{[]int32{4}, []float64{0, 0, 1 / sigma}, 1 / sigma}})
		if r.Verdicts[4] != want || !mat.EqualApprox(r.Points, x, 1e-6) {
			t.Errorf("a height with the sigma %g gives %v at %v", sigma, r.Verdicts[4], r.Points.RawRowView(4))
		}
	}
}
