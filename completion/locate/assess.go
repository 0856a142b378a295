package locate

import (
	"context"
	"math"

	"github.com/edmc-go/edmc/completion/internal/diagnosis"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/search"
	"github.com/edmc-go/edmc/completion/internal/uncertainty"
	"github.com/edmc-go/edmc/completion/internal/uniqueness"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
	"github.com/edmc-go/edmc/internal/significance"
)

// An assessment judges a fit. It changes no component.
type assessment struct {
	*Result
	ctx   context.Context
	plan  search.Settings
	times []float64
	// given has the measurements as they were given, and components those that were fitted.
	given      *nlls.Problem
	components []*network.Component
	residuals  *uncertainty.Residuals
	rejected   float64 // the share of the measurements that a robust fit left out
	links      links
	// tested are the links' components, with any anchors that have errors held.
	tested []*network.Component
	screen *diagnosis.Screen
}

// assess adds the statistics, the verdicts, the error bars and the findings to a result.
func assess(ctx context.Context, r *Result, components []*network.Component, plan search.Settings, times []float64) {
	a := &assessment{times: times, Result: r, ctx: ctx, plan: plan, components: components}
	a.testResiduals()
	a.links = newLinks(a)
	a.noise = uncertainty.EstimateNoise(a.residuals, a.links.components, a.links.readings)
	if a.tested = a.links.components; r.posed.site.Soft {
		// The anchors' own sigmas hold, however small the residuals are.
		least := math.Sqrt(r.posed.measured.Weight)
		a.noise.Link, a.noise.Stated = max(a.noise.Link, least), max(a.noise.Stated, least)
		a.tested = r.posed.holdAnchors(a.links.ranges, r.x, a.noise.Link)
	}
	a.screen = diagnosis.NewScreen(r.anchors, plan.Dim, len(plan.Calibration.Values), a.residuals)
	moving := a.findMoving()

	r.Verdicts, r.rivals = make([]Verdict, r.x.Rows), linalg.Unknown(r.x.Rows, plan.Dim)
	covariances := make([]*uncertainty.Covariance, len(components))
	plan.Progress("verdicts", 0, 0)
	if r.posed.site.Soft {
		parallel.For(len(a.tested), func(k int) { a.testUniqueness(a.tested[k], uncertainty.Whiten(a.tested[k], a.noise), moving) })
	}
	parallel.For(len(components), func(k int) {
		if ctx.Err() == nil {
			covariances[k] = a.judge(k, moving)
		}
	})
	scalars := uncertainty.NewScalars(a.screen.Scalars(), covariances)
	a.addErrorBars(covariances, scalars)
	a.doubtGuided()
	if r.Disparities != nil { // the tests for faults know nothing of a transform
		a.finishScaling()
	} else if ctx.Err() == nil && len(components) > 0 {
		r.Suggestions = suggest(r)
		if plan.Progress("diagnosis", 0, 0); moving == nil && !a.findExchanged() { // the means of a moving point's readings fit no model
			a.diagnose(scalars)
		}
		a.findUnchecked()
	}
}

// judge gives a component's points their verdicts, and returns their covariance. The verdicts count each link
// once, and the covariance each reading.
func (a *assessment) judge(k int, moving map[int]bool) *uncertainty.Covariance {
	const threaded = 10_000 // measurements, from which a pass outlasts a thread's start
	c := a.components[k]
	readings := uncertainty.Whiten(c, a.noise)
	var information *nlls.Information
	passes := []func(){func() { information = nlls.NewInformation(readings.Problem, readings.X, a.screen.Motions(c)) }}
	if !a.posed.site.Soft { // or its points are in other components for this test
		passes = append(passes, func() {
			if a.tested[k] == c {
				a.testUniqueness(c, readings, moving)
			} else {
				a.testUniqueness(a.tested[k], uncertainty.Whiten(a.tested[k], a.noise), moving)
			}
		})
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
			copy(a.rivals.Row(v), linalg.Unknown(1, a.plan.Dim).Data)
		}
	}
	return covariance
}

// testUniqueness calls each point Unique or Mirror.
func (a *assessment) testUniqueness(c *network.Component, e *uncertainty.Evidence, moving map[int]bool) {
	var others linalg.Matrix
	if a.rejected > 0 {
		others = uniqueness.OtherOutliers(a.ctx, e, a.rejected)
	}
	hasOther := func(row int) bool { return row < others.Rows && !math.IsNaN(others.At(row, 0)) }
	unique, alternatives := uniqueness.Test(a.ctx, e, a.plan.Seed, func(row int) bool { return moving[c.Names[row]] || hasOther(row) })
	for row, v := range c.Names[:c.Free] {
		switch a.Verdicts[v] = Mirror; {
		case unique[row]:
			a.Verdicts[v] = Unique
		case hasOther(row):
			c.Export(a.rivals.Row(v), others.Row(row))
		default:
			c.Export(a.rivals.Row(v), alternatives.Row(row))
		}
	}
}

// doubtGuided keeps in doubt each point that the rough places moved, since it fitted as well where it was.
func (a *assessment) doubtGuided() {
	for _, c := range a.components {
		for row := range min(c.Free, c.Unguided.Rows) {
			if v := c.Names[row]; a.Verdicts[v] == Unique && c.Unit*linalg.Distance(c.Fit.X.Row(row), c.Unguided.Row(row)) > significance.Distinct.Sigmas()*a.Sigma(v) {
				a.Verdicts[v] = Mirror
				c.Export(a.rivals.Row(v), c.Unguided.Row(row))
			}
		}
	}
}

func suggest(r *Result) [][2]int {
	problem := r.posed
	settled, groups := make([]bool, problem.Points), make([][]int, len(r.Components))
	for v, verdict := range r.Verdicts {
		settled[v] = verdict >= Unique
	}
	for k, c := range r.Components {
		groups[k] = c.Points
	}
	return uniqueness.Suggest(r.x, r.rivals, settled, groups, func(join func(i, j int)) {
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
