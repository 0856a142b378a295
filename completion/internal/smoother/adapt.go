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

// The limits of τ, in steps of a spline. At the first, the prior decides only what the ranges leave open. At the
// second, the normal matrix loses seven digits.
const roughest, smoothest = 0.02, 50

// adapt fits the paths in turns with what their weights depend on: the noise, the strength of the prior along each
// path, the errors' persistence, and the calibration's terms.
func (f *Fit) adapt() {
	const most, convex = 25, 2            // rounds in all, and under a loss that cannot trap the fit
	const gain, steps, far = 1e-3, 5, 0.2 // for each round's fit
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
		moved := f.estimateMotion(f.bandOf(info))
		f.Sigma = f.estimateNoise(residuals)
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

// fixDensity sets τ from a q that was given.
func (f *Fit) fixDensity() {
	for _, path := range f.paths {
		tau := math.Pow(f.density(path, 1)*f.Unit*f.Unit/f.Density, 0.25)
		for j := 0; j < len(path.tau) && f.Density > 0; j++ {
			path.tau[j] = min(max(tau, roughest*path.Step), smoothest*path.Step)
		}
	}
}

// settledTau is a mean change of log τ that moves a path by a small part of its error.
const settledTau = 0.03

// estimateMotion is variance component estimation (Förstner, 1979): q is right where the prior's squared residuals add up
// to σ² times their redundancy. The sums run over a window of each path, so that q follows a tag that stops and starts.
// It counts the unknowns too, and returns the mean change of log τ.
func (f *Fit) estimateMotion(b band) (moved float64) {
	prior, dim, count := f.problem.Terms[motionTerm].Factor.(*factor.Motion).List, f.x.Cols, 0.0
	squaredScale := f.scale() * f.scale()
	f.Unknowns = float64(f.problem.Free*dim-f.problem.Terms[heldTerm].Len()) + f.Calibration.Unknowns
	var residual [3]float64
	for _, path := range f.paths {
		// The sums up to each interval of the redundancy, and of the squares in the unit of 1/τ⁴.
		redundancy, squares := make([]float64, len(path.tau)+1), make([]float64, len(path.tau)+1)
		for j, tau := range path.tau {
			prior[j].Of(f.x, residual[:dim])
			leverage := squaredScale * b.trace(&prior[j])
			f.Unknowns -= leverage
			redundancy[j+1] = redundancy[j] + max(float64(f.Site.Axes(path.Tag))-leverage, 0)
			squares[j+1] = squares[j] + squaredScale*linalg.Dot(residual[:dim], residual[:dim])/(f.Sigma*f.Sigma*tau*tau*tau*tau)
		}
		f.Unknowns -= squaredScale * b.trace(&prior[len(path.tau)])
		if prior = prior[len(path.tau)+1:]; f.Density == 0 {
			moved += path.correct(redundancy, squares)
			count += redundancy[len(path.tau)]
		}
	}
	return moved / max(count, 1)
}

// correct sets τ from the sums, and returns the sum of the changes of log τ, each times its redundancy.
func (p *Path) correct(redundancy, squares []float64) (moved float64) {
	const reach = 15              // the redundancy on each side, for a q to 25%
	const growth, most = 1.6, 6.0 // of the boost, while the corrections keep their sign
	const longest = 0.7           // step in log τ
	first, end, n := 0, 0, len(p.tau)
	mean, seen := 0.0, 0.0
	for j, tau := range p.tau {
		for redundancy[first+1] < redundancy[j]-reach {
			first++
		}
		for end = max(end, j+1); end < n && redundancy[end] < redundancy[j+1]+reach; {
			end++
		}
		step := math.Log((redundancy[end]-redundancy[first])/(squares[end]-squares[first]))/4 - math.Log(tau)
		if math.IsNaN(step) {
			continue
		}
		boost := 1.0
		if step*p.boost[j] > 0 {
			boost = min(growth*math.Abs(p.boost[j]), most)
		}
		p.boost[j] = math.Copysign(boost, step)
		p.tau[j] = min(max(tau*math.Exp(min(max(boost*step, -longest), longest)), roughest*p.Step), smoothest*p.Step)
		moved += min(math.Abs(step), math.Abs(math.Log(p.tau[j]/tau))) * (redundancy[j+1] - redundancy[j])
		if !p.blind[j] {
			mean, seen = mean+math.Pow(p.tau[j], -4), seen+1
		}
	}
	for j, blind := range p.blind { // a tag that rested before a gap may have done in it what it does elsewhere
		if blind && seen > 0 {
			p.tau[j] = min(p.tau[j], math.Pow(mean/seen, -0.25))
		}
	}
	return moved
}

// usualTau is the median over all the paths.
func (f *Fit) usualTau() float64 {
	var all []float64
	for _, path := range f.paths {
		for j := 0; j < len(path.tau); j += 1 + len(path.tau)/100 {
			all = append(all, path.tau[j])
		}
	}
	return linalg.Median(all)
}

// density is the q that a τ stands for.
func (f *Fit) density(path *Path, tau float64) float64 {
	return f.Sigma * f.Sigma / (f.scale() * f.scale() * path.rate * tau * tau * tau * tau)
}

// MeanDensity returns a path's mean q, in the user's units.
func (f *Fit) MeanDensity(path *Path) (q float64) {
	seen := 0.0
	for j, tau := range path.tau {
		if !path.blind[j] {
			q, seen = q+f.density(path, tau), seen+1
		}
	}
	return f.Unit * f.Unit * q / seen
}

// chooseCalibration counts as independent only so many ranges as their errors' persistence allows. Errors of
// calibration persist too and would hide themselves, so the first rounds fit whatever could be there.
func (f *Fit) chooseCalibration(info *nlls.Information, round int) (changed bool) {
	const generous = 3 // rounds
	const least = 2    // of v: no radio's errors are independent, though a short log cannot show that
	count, v := float64(len(f.Times)), max(f.inflation.lasting(), least)
	if round < generous {
		v = 1
	} else if round == generous || v < f.persistence {
		f.persistence = v
	} else {
		v = f.persistence
	}
	changed = f.Calibration.Choose(calibration.Evidence{
		Information: info.Marginal, Score: slices.Clone(info.Score), Stress: count * f.Sigma * f.Sigma, Least: count * f.least * f.least,
		Nu: max(count/v, 1), Weight: v * f.weight / (f.Unit * f.Unit),
	})
	return changed || round < generous
}
