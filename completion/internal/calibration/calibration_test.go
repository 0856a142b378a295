package calibration

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/internal/linalg"
)

const readings, devices = 60, 4

// observe makes readings that depend on the scalars alone, with a noise of 1: the design matrix, and the data.
func observe(rng *rand.Rand, truth []float64) (*mat.Dense, *mat.VecDense) {
	design, data := mat.NewDense(readings, len(truth), nil), mat.NewVecDense(readings, nil)
	for k := range readings {
		design.Set(k, factor.Bias, 1)
		design.Set(k, factor.Scale, 10*rng.Float64())
		design.Set(k, factor.FirstDevice+k%devices, 1)
		data.SetVec(k, linalg.Dot(design.RawRowView(k), truth)+rng.NormFloat64())
	}
	return design, data
}

// evidenceAt is the quadratic model at any values.
func evidenceAt(design *mat.Dense, data *mat.VecDense, values []float64) Evidence {
	var information mat.Dense
	var residuals, score mat.VecDense
	information.Mul(design.T(), design)
	residuals.MulVec(design, mat.NewVecDense(len(values), values))
	residuals.SubVec(&residuals, data)
	score.MulVec(design.T(), &residuals)
	return Evidence{Information: linalg.Of(&information), Score: score.RawVector().Data, Stress: mat.Dot(&residuals, &residuals), Nu: readings, Weight: 1}
}

func autoPlan() *Plan { return NewPlan(Terms{Auto: true}, true, devices, []int{0, 1, 2, 3}, nil) }

// The data have the covariance σ²(I + XΛ⁻¹Xᵀ). The chosen precision must maximise their likelihood, from whatever values.
func TestThePriorMaximisesTheMarginalLikelihood(t *testing.T) {
	design, data := observe(rand.New(rand.NewPCG(1, 0)), []float64{0, 0, 3, -2, 1, -2.5})
	p := autoPlan()
	copy(p.Values, []float64{5, -1, 2, 0, 0, 7})
	if p.Choose(evidenceAt(design, data, p.Values)); !slices.Equal(p.Fitted(), []int{2, 3, 4, 5}) || p.Values[factor.Bias] != 0 {
		t.Fatalf("the scalars %v are fitted, at %v", p.Fitted(), p.Values)
	}
	cost := func(lambda float64) float64 {
		own, covariance := design.Slice(0, readings, factor.FirstDevice, len(p.Values)), mat.NewSymDense(readings, nil)
		covariance.SymOuterK(1/lambda, own)
		for k := range readings {
			covariance.SetSym(k, k, covariance.At(k, k)+1)
		}
		var factors mat.Cholesky
		var solved mat.VecDense
		if !factors.Factorize(covariance) || factors.SolveVecTo(&solved, data) != nil {
			t.Fatal("the covariance is singular")
		}
		return readings*math.Log(mat.Dot(&solved, data)) + factors.LogDet()
	}
	if lambda := p.Precision[factor.FirstDevice]; cost(lambda) > min(cost(1.2*lambda), cost(lambda/1.2)) {
		t.Errorf("the precision %g costs %g, between %g and %g", lambda, cost(lambda), cost(lambda/1.2), cost(1.2*lambda))
	}
}

func TestAutoFindsTheTermsThatAreThere(t *testing.T) {
	const trials = 200
	for name, c := range map[string]struct {
		truth []float64
		want  []int
	}{
		"clean": {make([]float64, 6), nil}, "offset": {[]float64{3, 0, 0, 0, 0, 0}, []int{0}}, "scale": {[]float64{0, 0.8, 0, 0, 0, 0}, []int{1}},
		"all": {[]float64{20, 0.5, 2, -2, 1, -1}, []int{0, 1, 2, 3, 4, 5}},
	} {
		right := 0
		for seed := range uint64(trials) {
			design, data := observe(rand.New(rand.NewPCG(seed, 1)), c.truth)
			p := autoPlan()
			if p.Choose(evidenceAt(design, data, p.Values)); slices.Equal(p.Fitted(), c.want) {
				right++
			}
		}
		if right < 0.95*trials {
			t.Errorf("%s: right in %d of %d", name, right, trials)
		}
	}
}
