package locate

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/uncertainty"
	"github.com/edmc-go/edmc/internal/linalg"
)

// testResiduals sums up the fit from the measurements as they were given.
func (a *assessment) testResiduals() {
	r, problem, model := a.Result, a.posed, a.plan.Model
	x, fixed := r.x, 0
	for _, p := range problem.Pairs {
		if p.Fixed() {
			fixed++
		}
	}
	a.given = problem.problem(problem.ranges)
	t := uncertainty.TestResiduals(a.given, x, fixed, problem.site.Whole, a.components, model)
	a.residuals, r.Advice.Relative = t, !model.Relative && model.Calibration.Fitted() == nil && t.GrowWithLength()
	r.Stress, r.Noise, r.Redundancy, r.Outliers, r.Faulty, r.SigmasDisagree = t.Stress, t.Noise, t.Redundancy, t.Outliers[:len(problem.Pairs)], t.Faulty, t.SigmasDisagree()

	r.Misfit = make([]float64, x.Rows)
	rows, squares, count := make([]float64, x.Rows), 0.0, 0.0
	var misses, along, size, extent float64 // ‖d − δ‖², ⟨d − δ, δ⟩, ‖δ‖² and ‖d‖²
	for k, p := range problem.Pairs {
		if p.Weight == 0 {
			continue
		}
		fitted := problem.predict(x, k)
		residual := fitted - p.Distance
		if p.Fixed() {
			r.MaxViolation = max(r.MaxViolation, math.Abs(residual))
		} else {
			residual *= 1 + problem.known.Scale
			if model.Relative {
				p.Weight /= p.Distance * p.Distance
			}
			misses, along, size, extent = misses+p.Weight*(fitted-p.Distance)*(fitted-p.Distance), along+p.Weight*(fitted-p.Distance)*p.Distance, size+p.Weight*p.Distance*p.Distance, extent+p.Weight*fitted*fitted
		}
		for _, v := range [2]int{p.I, p.J} {
			r.Misfit[v], rows[v] = r.Misfit[v]+residual*residual, rows[v]+1
		}
		if !r.Outliers[k] || !model.Robust {
			squares, count = squares+residual*residual, count+1
		} else {
			a.rejected += 1 / float64(len(problem.Pairs))
		}
	}
	for k, b := range problem.Bounds {
		if b.Binds() {
			r.MaxViolation = max(r.MaxViolation, math.Abs(b.Excess(problem.length(x, k, b.I, b.J))))
		}
	}
	for v, n := range rows {
		r.Misfit[v] = math.Sqrt(r.Misfit[v] / n)
	}
	r.RMS = math.Sqrt(squares / max(count, 1))
	if r.Disparities == nil {
		r.Stress1 = math.Sqrt(max(0, misses-along/size*along) / extent)
	}
}

// addErrorBars gives each point its covariance, and each pair its redundancy number and standardised residual.
func (a *assessment) addErrorBars(covariances []*uncertainty.Covariance, scalars uncertainty.Scalars) {
	dim, shared := a.plan.Dim, scalars.Inverse(a.plan.Calibration)
	a.calibrate(shared, a.noise.Stated)
	a.covariance = linalg.Unknown(a.x.Rows, dim*dim)
	for _, v := range a.anchors {
		a.Verdicts[v] = Anchored
		if a.posed.site.Held[v] != nil {
			clear(a.covariance.Row(v))
		}
	}
	for k, c := range a.components {
		for row := 0; row < c.Free && covariances[k] != nil; row++ {
			v, offPlane := c.Names[row], covariances[k].OffPlane
			covariances[k].Point(linalg.Shape(dim, dim, a.covariance.Row(v)), row, a.noise, shared)
			if offPlane != nil && offPlane[row] > 0 && a.Verdicts[v] != Free {
				a.InPlane, a.OffPlane = append(a.InPlane, v), max(a.OffPlane, offPlane[row])
			}
		}
	}
	slices.Sort(a.InPlane)

	sigma := a.Noise
	if len(a.components) > 0 { // exact data have only rounding for noise
		sigma = max(sigma, a.components[0].LeastNoise())
	}
	if a.plan.KnownSigmas {
		sigma = 1
	}
	a.RedundancyNumbers, a.Standardised = uncertainty.Leverages(a.given, a.x, a.components, covariances, shared)
	for k, h := range a.RedundancyNumbers {
		r := min(max(1-h, 0), 1)
		switch a.RedundancyNumbers[k] = r; {
		case a.plan.Robust && a.Outliers[k]: // it was not fitted, so all of its error shows
			a.RedundancyNumbers[k], r = math.NaN(), 1
		case r < leastRedundancy:
			r = math.NaN()
		}
		a.Standardised[k] /= sigma * math.Sqrt(r)
	}
}
