package smoother

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/calibration"
	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// adapt fits the paths in turns with what their weights depend on: the noise, the strength of the prior along each
// path, the errors' persistence, and the calibration's terms.
func (f *Fit) adapt() {
	const most, convex = 25, 2            // rounds in all, and under a loss that cannot trap the fit
	const gain, steps, far = 1e-3, 5, 0.2 // for each round's fit
	const settledTau = 0.03               // a mean change of log τ that moves a path by a small part of its error
	const agreement = 0.02                // of the noise
	f.fixDensity()
	for round, settled := 0, false; round < most && !settled && f.ctx.Err() == nil; round++ {
		f.Progress("smoothing", float64(round)/most)
		f.reweigh(round < convex)
		if f.minimise(gain, 1); f.Accuracy > far {
			f.minimise(gain, steps)
		}
		info := nlls.NewInformation(f.problem, f.x, linalg.Matrix{})
		if info == nil || !info.Factorise(f.gauge) {
			return
		}
		before, residuals := f.Sigma, f.Residuals()
		f.Sigma = f.estimateNoise(residuals)
		moved := f.estimateMotion(f.bandOf(info), f.Robust && round < convex) // that loss still lets gross errors bend a path
		f.Sigma = f.estimateNoise(residuals)                                  // again, with the new count of the unknowns
		f.fixDensity()
		f.inflation = f.estimateInflation(residuals)
		changed := f.Calibration.Chooses() && f.chooseCalibration(info, round)
		info.Release()
		settled = round >= convex && !changed && moved < settledTau && math.Abs(f.Sigma-before) < agreement*before
	}
	f.reweigh(false)
}

// reweigh gives the problem the present estimates. The Laplacian only damps its steps, and can stay.
func (f *Fit) reweigh(convex bool) {
	f.problem = f.problem.Adjusted(func(t *nlls.Term) {
		switch kind := t.Factor.(type) {
		case factor.PathRanges:
			t.Loss = f.loss(convex)
		case *factor.Motion:
			t.Factor = f.motion()
		case *factor.Coordinates:
			if !kind.Held { // the ranges' errors persist, so they tell less of an anchor than their count says
				t.Weight = f.Sigma * f.Sigma * f.inflation.lasting()
			}
		}
	})
}

// Limit is the whitened residual beyond which a range is an outlier.
func (f *Fit) Limit() float64 { return significance.Outlier.Sigmas() * f.typical() }

// typical is the noise that outliers are judged against. In exact data, the spline's own error would pass for them.
func (f *Fit) typical() float64 {
	const least = 1e-4 // of a range
	if f.KnownSigmas {
		return max(f.Sigma, 1)
	}
	return max(f.Sigma, least*math.Sqrt(f.weight))
}

func (f *Fit) loss(convex bool) nlls.Loss {
	switch {
	case !f.Robust:
		return nil
	case convex:
		return factor.SoftL1(f.typical())
	}
	return factor.CauchyFor(f.typical())
}

// estimateNoise allows for the share of the residuals that the fit has taken up.
func (f *Fit) estimateNoise(residuals []float64) float64 {
	const sample = 50_000  // enough for a median to 1%
	const leastShare = 0.1 // of the ranges that count as redundant
	var sizes []float64
	for k := 0; k < len(residuals); k += 1 + len(residuals)/sample*2 { // an odd stride, since links take turns
		sizes = append(sizes, math.Abs(residuals[k]))
	}
	size := linalg.Norm(residuals) / math.Sqrt(float64(len(residuals)))
	if f.Robust {
		size = linalg.Median(sizes) / significance.NormalMedian
	}
	return max(size/math.Sqrt(max(1-f.Unknowns/float64(len(residuals)), leastShare)), f.least)
}

// chooseCalibration counts as independent only so many ranges as their errors' persistence allows. Errors of
// calibration persist too and would hide themselves, so the first rounds fit whatever could be there.
func (f *Fit) chooseCalibration(info *nlls.Information, round int) (changed bool) {
	const generous = 3 // rounds
	const least = 2    // of v: no radio's errors are independent, though a short log cannot show that
	count, v := float64(len(f.Times)), max(f.inflation.lasting(), least)
	switch {
	case round < generous:
		v = 1
	case round == generous || v < f.persistence:
		f.persistence = v
	default:
		v = f.persistence
	}
	changed = f.Calibration.Choose(calibration.Evidence{
		Information: info.Marginal, Score: slices.Clone(info.Score), Stress: count * f.Sigma * f.Sigma, Least: count * f.least * f.least,
		Nu: max(count/v, 1), Weight: v * f.weight / (f.Unit * f.Unit),
	})
	return changed || round < generous
}
