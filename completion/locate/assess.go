package locate

import (
	"context"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/diagnosis"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/search"
	"github.com/edmc-go/edmc/completion/internal/uncertainty"
	"github.com/edmc-go/edmc/completion/internal/uniqueness"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// An assessment judges a fit. It changes no component.
type assessment struct {
	*Result
	ctx     context.Context
	problem Problem
	plan    search.Settings
	// given has the measurements as they were given, and components those that were fitted.
	given      *nlls.Problem
	components []*network.Component
	residuals  *uncertainty.Residuals
	rejects    bool // a robust fit found an outlier
	links      links
	noise      uncertainty.Noise
	screen     *diagnosis.Screen
}

// assess adds the statistics, the verdicts, the error bars and the findings to a result.
func assess(ctx context.Context, r *Result, problem Problem, others []nlls.Term, components []*network.Component, plan search.Settings) {
	a := &assessment{Result: r, ctx: ctx, problem: problem, plan: plan, components: components}
	a.testResiduals(others)
	a.links = newLinks(a, others)
	a.noise = uncertainty.EstimateNoise(a.residuals, a.links.components, a.links.readings)
	a.screen = diagnosis.NewScreen(r.anchors, plan.Dim, a.residuals)
	moving := a.findMoving()

	r.Verdicts, r.Rivals = make([]Verdict, problem.Points), linalg.Unknown(problem.Points, plan.Dim).Dense()
	covariances := make([]*uncertainty.Covariance, len(components))
	plan.Progress("verdicts", 0, 0)
	parallel.For(len(components), func(k int) {
		if ctx.Err() == nil {
			covariances[k] = a.judge(k, moving)
		}
	})
	scalars := uncertainty.NewScalars(a.screen.Scalars(), covariances)
	a.addErrorBars(covariances, scalars)
	if ctx.Err() == nil && len(components) > 0 {
		r.Suggestions = suggest(r, problem)
		if plan.Progress("diagnosis", 0, 0); moving == nil { // the means of a moving point's readings fit no model
			a.diagnose(scalars)
		}
		a.findUnchecked()
	}
}

// judge gives a component's points their verdicts, and returns their covariance. The verdicts count each link
// once, and the covariance each reading.
func (a *assessment) judge(k int, moving map[int]bool) *uncertainty.Covariance {
	const threaded = 10_000 // measurements, from which a pass outlasts a thread's start
	c, tested := a.components[k], a.links.components[k]
	evidence := uncertainty.Whiten(tested, a.noise)
	readings := evidence
	if c != tested {
		readings = uncertainty.Whiten(c, a.noise)
	}
	var information *nlls.Information
	passes := []func(){
		func() { a.testUniqueness(tested, evidence, moving) },
		func() { information = nlls.NewInformation(readings.Problem, readings.X, a.screen.Motions(c)) },
	}
	parallel.ForIf(c.Size >= threaded, len(passes), func(k int) { passes[k]() })
	if k == 0 {
		a.plan.Progress("error bars", 0, 0)
	}
	unique := make([]bool, c.Free)
	for row := range unique {
		unique[row] = a.Verdicts[c.Names[row]] == Unique
	}
	covariance := uncertainty.NewCovariance(readings, information, unique)
	for row, flexes := range covariance.Flexes {
		if v := c.Names[row]; flexes {
			a.Verdicts[v] = Free
			a.Rivals.SetRow(v, linalg.Unknown(1, a.plan.Dim).Data)
		}
	}
	return covariance
}

// testUniqueness calls each point Unique or Mirror.
func (a *assessment) testUniqueness(c *network.Component, e *uncertainty.Evidence, moving map[int]bool) {
	var others linalg.Matrix
	if a.rejects { // with no outlier at all, there is no reason to expect one
		others = uniqueness.OtherOutliers(a.ctx, e)
	}
	hasOther := func(row int) bool { return row < others.Rows && !math.IsNaN(others.At(row, 0)) }
	for row, v := range c.Names[:c.Free] {
		e.Consistent[row] = e.Consistent[row] && !moving[v] && !hasOther(row)
	}
	unique, alternatives := uniqueness.Test(a.ctx, e, a.plan.Seed)
	for row, v := range c.Names[:c.Free] {
		switch a.Verdicts[v] = Mirror; {
		case unique[row]:
			a.Verdicts[v] = Unique
		case hasOther(row):
			c.Export(a.Rivals.RawRowView(v), others.Row(row))
		default:
			c.Export(a.Rivals.RawRowView(v), alternatives.Row(row))
		}
	}
}

// addErrorBars gives each point its covariance, and each pair its redundancy number and standardised residual.
func (a *assessment) addErrorBars(covariances []*uncertainty.Covariance, scalars uncertainty.Scalars) {
	dim, bias := a.plan.Dim, scalars.Inverse(0)
	if a.BiasSigma = math.NaN(); a.plan.Bias {
		bias = scalars.Inverse(1)
		a.BiasSigma = a.noise.Stated * math.Sqrt(bias.At(0, 0))
	}
	a.covariance = linalg.Unknown(a.problem.Points, dim*dim)
	for _, v := range a.anchors {
		a.Verdicts[v] = Anchored
		clear(a.covariance.Row(v))
	}
	for k, c := range a.components {
		for row := 0; row < c.Free && covariances[k] != nil; row++ {
			v, offPlane := c.Names[row], covariances[k].OffPlane
			covariances[k].Point(linalg.Shape(dim, dim, a.covariance.Row(v)), row, a.noise, bias)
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
	a.RedundancyNumbers, a.Standardised = uncertainty.Leverages(a.given, linalg.Of(a.Points), a.components, covariances, bias)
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

// testResiduals sums up the fit from the measurements as they were given.
func (a *assessment) testResiduals(others []nlls.Term) {
	r, problem, model := a.Result, a.problem, a.plan.Model
	x, ranges, fixed := linalg.Of(r.Points), rangesOf(problem.Pairs, Model(model)), 0
	for _, p := range problem.Pairs {
		if p.Fixed() {
			fixed++
		}
	}
	a.given = nlls.New(x.Rows, x.Rows, []float64{r.Bias}, append([]nlls.Term{rangeTerm(ranges, Model(model))}, others...)...)
	t := uncertainty.TestResiduals(a.given, x, fixed, a.components, model)
	a.residuals, a.rejects, r.Advice.Relative = t, model.Robust && slices.Contains(t.Outliers, true), !model.Relative && !model.Bias && t.GrowWithLength()
	r.Stress, r.Noise, r.Redundancy, r.Outliers, r.Faulty, r.SigmasDisagree = t.Stress, t.Noise, t.Redundancy, t.Outliers[:len(ranges)], t.Faulty, t.SigmasDisagree()

	r.Misfit = make([]float64, x.Rows)
	rows, squares, count := make([]float64, x.Rows), 0.0, 0.0
	for k, p := range problem.Pairs {
		if p.Weight == 0 {
			continue
		}
		residual := linalg.Distance(x.Row(p.I), x.Row(p.J)) - p.Distance
		if p.Fixed() {
			r.MaxViolation = max(r.MaxViolation, math.Abs(residual))
		} else {
			residual += r.Bias
		}
		for _, v := range [2]int{p.I, p.J} {
			r.Misfit[v], rows[v] = r.Misfit[v]+residual*residual, rows[v]+1
		}
		if !r.Outliers[k] || !model.Robust {
			squares, count = squares+residual*residual, count+1
		}
	}
	for _, b := range problem.Bounds {
		if b.Binds() {
			r.MaxViolation = max(r.MaxViolation, math.Abs(b.Excess(linalg.Distance(x.Row(b.I), x.Row(b.J)))))
		}
	}
	for v, n := range rows {
		r.Misfit[v] = math.Sqrt(r.Misfit[v] / n)
	}
	r.RMS = math.Sqrt(squares / max(count, 1))
}

func suggest(r *Result, problem Problem) [][2]int {
	settled, groups := make([]bool, problem.Points), make([][]int, len(r.Components))
	for v, verdict := range r.Verdicts {
		settled[v] = verdict >= Unique
	}
	for k, c := range r.Components {
		groups[k] = c.Points
	}
	return uniqueness.Suggest(linalg.Of(r.Points), linalg.Of(r.Rivals), settled, groups, func(join func(i, j int)) {
		for _, p := range problem.Pairs {
			if p.Weight > 0 {
				join(p.I, p.J)
			}
		}
		for _, b := range problem.Bounds {
			if !math.IsInf(b.Upper, 1) {
				join(b.I, b.J)
			}
		}
	})
}
