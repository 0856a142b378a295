package locate

import (
	"maps"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/diagnosis"
	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/search"
	"github.com/edmc-go/edmc/completion/internal/uncertainty"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// leastRedundancy is the redundancy number below which a blunder of over 100 sigmas passes the outlier test.
const leastRedundancy = 1e-3

func (a *assessment) held(v int) bool {
	_, found := slices.BinarySearch(a.anchors, v)
	return found
}

// findMoving returns the points that moved, or nil.
func (a *assessment) findMoving() map[int]bool {
	points, size := diagnosis.Log{
		Pairs: a.links.level, Times: a.times, Repeats: a.links.repeats, X: a.x, Held: a.held, KnownSigmas: a.plan.KnownSigmas && !a.plan.Relative,
	}.Moving()
	if len(points) == 0 {
		return nil
	}
	a.Findings = append(a.Findings, Finding{Fault: Moving, Points: points, Size: size, Doubtful: points})
	moving := make(map[int]bool)
	for _, v := range points {
		moving[v] = true
	}
	return moving
}

// diagnose names the one fault that explains the misfit best: of the anchors, of the scale, an offset, or gross errors.
func (a *assessment) diagnose(scalars uncertainty.Scalars) {
	const fewest, fall = 8, 0.45 // from that redundancy on, a robust fit of clean data seldom lowers the noise so far
	const plainFall = 0.7        // of the misfit; uneven errors alone do not give that
	fit := diagnosis.Fit{Links: a.links.ranges, X: a.x, Components: a.components, Settings: a.plan}
	strayed := a.findStrayed()
	suspicious := a.screen.Suspicious(scalars, a.noise, a.links.readings) || a.misfitIsGross() || strayed != nil
	gross := !a.plan.Robust && !a.Advice.Relative && (a.residuals.ShowGrossErrors() || a.hasBlunder())
	// In a small problem, least squares spreads gross errors over all the residuals, and only a robust fit shows them.
	masked := !a.Advice.Relative && search.IsSmall(a.links.components) && a.noise.Redundancy >= fewest &&
		!slices.ContainsFunc(a.components, func(c *network.Component) bool { return c.Bounds != nil || c.Exact })
	var noise float64
	if !a.plan.Robust && (suspicious || gross || masked) {
		fit.Robust, noise = a.fitRobustly()
		fit.Limit, gross = significance.Outlier.Sigmas()*noise, gross || masked && noise < fall*math.Sqrt(a.noise.Stress/float64(a.noise.Redundancy))
	}
	var e *diagnosis.Explanation
	if suspicious || gross {
		e = a.explain(fit, scalars)
	}
	if strayed != nil && (e == nil || e.Code == diagnosis.Outliers) {
		a.Findings = append(a.Findings, *strayed)
	}
	switch {
	case a.ctx.Err() != nil:
	case e != nil && a.Advice.Relative && e.After > plainFall*e.Before: // the F test takes the errors to be alike
	case e != nil && e.Code != diagnosis.Outliers:
		a.report(e)
	case gross || e != nil && !a.Advice.Relative:
		a.Advice.Robust = true
		a.Findings = append(a.Findings, Finding{Fault: GrossErrors, Doubtful: a.doubt(fit.Robust, noise)})
	}
}

// explain returns the best of the hypotheses, unless the calibration or the anchors' own errors account for as much.
func (a *assessment) explain(fit diagnosis.Fit, scalars uncertainty.Scalars) *diagnosis.Explanation {
	site, worst := a.posed.site, 0.0
	if site.Soft { // the hypotheses hold the anchors, and where they were given
		fit.Components, fit.X = a.tested, a.x.Clone()
		for _, v := range a.anchors {
			copy(fit.X.Row(v), site.Given[v])
			if worst = max(worst, site.WorstSigma(v)); fit.Robust.Rows > 0 {
				copy(fit.Robust.Row(v), site.Given[v])
			}
		}
	}
	if len(fit.Components) == 0 {
		return nil
	}
	e := diagnosis.Explain(a.ctx, fit, a.screen)
	if e == nil {
		return nil
	}
	effect := math.Abs(e.Size)
	if e.Code == diagnosis.Scale {
		effect = math.Abs(e.Size-1) * network.Radius(a.x.Pick(a.anchors))
	}
	if e.Code != diagnosis.Squared && effect < significance.Outlier.Sigmas()*worst || !a.beatsCalibration(e, scalars) {
		return nil
	}
	return e
}

// beatsCalibration judges a hypothesis, which has only a bias, against a fit that has further terms.
func (a *assessment) beatsCalibration(e *diagnosis.Explanation, scalars uncertainty.Scalars) bool {
	const plainFall, plainShare = 0.7, 0.5 // of the misfit; of the stress, by the score test that has those terms
	const rounding = 100                   // times the resolution
	switch fitted := a.Calibration.Fitted; {
	case !fitted.Scale && !fitted.Devices:
		return true
	case e.Code == diagnosis.Bias || e.Code == diagnosis.Scale && fitted.Scale || a.RMS < rounding*network.Resolution*a.components[0].Unit:
		return false
	}
	return e.After < plainFall*a.RMS || e.Code == diagnosis.Moved && a.screen.Share(e.Anchors[0], scalars, a.noise, a.links.readings) > plainShare
}

// findStrayed names the anchor that the fit moved farthest beyond its sigmas, if there is one.
func (a *assessment) findStrayed() (strayed *Finding) {
	worst := significance.Outlier.ChiSquared()
	for _, c := range a.posed.measured.Factor.(*factor.Coordinates).List {
		place := a.x.Row(int(c.Point))
		if misfit := c.Misfit(place); c.Weight*misfit*misfit > worst {
			worst, strayed = c.Weight*misfit*misfit, &Finding{Fault: MovedAnchor, Points: []int{int(c.Point)}, Size: math.Abs(misfit), Position: slices.Clone(place)}
		}
	}
	return strayed
}

// report adds a finding. If the misfit among anchors stays large, the model's own places are no surer than the fit's.
func (a *assessment) report(e *diagnosis.Explanation) {
	const large = 0.05 // of a distance
	f := Finding{Fault: Fault(e.Code), Rival: Fault(e.Rival), Points: e.Anchors, Equally: e.Equally, Size: e.Size, Position: e.Position, Before: e.Before, After: e.After}
	noise := e.Noise
	if f.Partial = len(a.anchors) > 0 && !a.plan.Robust && !a.plan.Relative && e.After > large*a.components[0].Unit; f.Partial {
		f.Rival, f.Equally, noise = "", nil, 0
	}
	f.Doubtful = a.doubt(e.X, noise)
	a.Findings, a.Advice.Bias, a.Advice.Relative = append(a.Findings, f), f.Fault == Offset && f.Points == nil, false
}

// hasBlunder is Baarda's data snooping: whether leaving out the worst reading would gain more than chance explains.
func (a *assessment) hasBlunder() bool {
	const least = 8 // sigmas; a large network has lesser ones wherever the noise is not quite normal
	worst := 0.0
	for _, w := range a.Standardised {
		if w*w > worst {
			worst = w * w
		}
	}
	if !a.plan.KnownSigmas {
		worst *= a.Noise * a.Noise
	}
	level, nu := significance.Fault/significance.Level(len(a.Standardised)), a.Redundancy-1
	return worst*float64(nu) > least*least*(a.Stress-worst) && level.Exceeded(worst, a.Stress-worst, 1, nu, a.plan.KnownSigmas)
}

// fitRobustly returns a robust layout, and the noise that it finds.
func (a *assessment) fitRobustly() (x linalg.Matrix, noise float64) {
	x, robust := a.x.Clone(), search.Robustly(a.ctx, a.links.components, a.plan)
	for _, c := range robust {
		c.ExportAll(x)
	}
	if noise = network.RobustNoise(robust, a.plan.Calibration.Count()); a.plan.KnownSigmas {
		noise = max(noise, 1)
	}
	return x, noise
}

// misfitIsGross reports whether there are signs of a fault that is too large for the score tests' linear model.
func (a *assessment) misfitIsGross() bool {
	const few = 500               // at a higher redundancy the tests show even such a fault
	const poor, fewest = 0.01, 50 // of a distance; beyond the second redundancy, the misfit must be larger in proportion
	for k, p := range a.posed.Pairs {
		if a.Outliers[k] && a.held(p.I) && a.held(p.J) { // no component has this pair
			return true
		}
	}
	if slices.ContainsFunc(a.Faulty, a.held) {
		return true
	}
	nu, withinSigmas := a.noise.Redundancy, a.noise.SigmasHold
	large := !withinSigmas && a.RMS > poor*max(1, float64(nu)/fewest)*a.components[0].Unit
	return len(a.anchors) > 1 && (nu <= few && large || nu <= fewest && a.rejected > 0)
}

// doubt lists the points that another model's layout has elsewhere. They become Mirror, with the other place
// as their rival. A point that the layout lacks goes as most of the others do.
//
// Places among anchors are judged at the other model's noise, since the fault has swollen their error bars.
// Without anchors the data may be dissimilarities, which no model fits, and so the error bars stand.
func (a *assessment) doubt(other linalg.Matrix, noise float64) (doubtful []int) {
	x, compared := a.x, 0
	var lacking []int
	for _, c := range a.components {
		points := slices.DeleteFunc(slices.Clone(c.Names[:c.Free]), a.held)
		if len(points) == 0 || math.IsNaN(other.At(points[0], 0)) {
			lacking = append(lacking, points...)
			continue
		}
		reach := significance.Distinct.Sigmas()
		if c.Anchors.Rows > 0 || c.Absolute {
			reach *= noise / a.noise.Stated
		} else {
			other.Place(points, network.AlignRobustly(other.Pick(points), other.Pick(points), x.Pick(points), edm.EitherHand))
		}
		for row, v := range c.Names[:c.Free] {
			if a.held(v) {
				continue
			}
			// A gross fault can leave a well measured point without a sigma.
			if compared++; linalg.Distance(x.Row(v), other.Row(v)) > reach*a.Sigma(v) || math.IsNaN(a.Sigma(v)) && c.Degree[row] > x.Cols {
				doubtful = append(doubtful, v)
				copy(a.rivals.Row(v), other.Row(v))
			}
		}
	}
	if 2*len(doubtful) > compared {
		doubtful = append(doubtful, lacking...)
	}
	for _, v := range doubtful {
		a.Verdicts[v] = min(a.Verdicts[v], Mirror)
	}
	slices.Sort(doubtful)
	return doubtful
}

// findUnchecked names the points at which a blunder would go unnoticed: the weaker end of each link with no
// redundancy, and all the points if the only spare link has to tell the noise too.
func (a *assessment) findUnchecked() {
	const exact = 1e-4 // of a distance; so small a misfit is no luck
	numbers, degree, unchecked := a.RedundancyNumbers, make([]int, a.posed.Points), map[int]bool{}
	if a.links.repeats != nil {
		numbers = slices.Clone(numbers)
	}
	for _, rows := range a.links.repeats { // their leverages add up
		for _, k := range rows[1:] {
			if !math.IsNaN(numbers[k]) {
				numbers[rows[0]] += numbers[k] - 1
			}
		}
	}
	for _, c := range a.links.components {
		for row, v := range c.Names {
			if degree[v] = c.Degree[row]; row >= c.Free {
				degree[v] = math.MaxInt
			}
		}
	}
	all := !a.plan.KnownSigmas && a.noise.Redundancy == 1 && a.RMS > exact*a.components[0].Unit
	for k, r := range a.links.ranges.List {
		for _, v := range [2]int32{r.I, r.J} {
			if r.Weight > 0 && (all || numbers[k] < leastRedundancy && degree[v] <= degree[r.I+r.J-v]) && !a.held(int(v)) {
				unchecked[int(v)] = true
			}
		}
	}
	if len(unchecked) > 0 {
		a.Findings = append(a.Findings, Finding{Fault: Unchecked, Points: slices.Sorted(maps.Keys(unchecked))})
	}
}
