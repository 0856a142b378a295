package locate

import (
	"context"
	"math"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/search"
	"github.com/edmc-go/edmc/completion/internal/uncertainty"
	"github.com/edmc-go/edmc/completion/internal/uniqueness"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// assess adds the statistics, the verdicts and the error bars to a result. It changes no component.
func assess(ctx context.Context, r *Result, problem Problem, others []nlls.Term, components []*network.Component, plan search.Settings) {
	residuals := testResiduals(r, problem, others, components, plan.Model)
	r.Advice.Relative = !plan.Relative && !plan.Bias && residuals.GrowWithLength()
	r.Advice.Robust = !plan.Robust && !r.Advice.Relative && residuals.ShowGrossErrors(search.TryRobust(ctx, components, plan))

	noise, covariances := uncertainty.EstimateNoise(residuals, components), make([]*uncertainty.Covariance, len(components))
	dim, rivals := plan.Dim, linalg.Unknown(problem.Points, plan.Dim)
	r.Verdicts, r.Rivals, r.covariance = make([]Verdict, problem.Points), rivals.Dense(), linalg.Unknown(problem.Points, dim*dim)
	for _, v := range r.anchors {
		r.Verdicts[v] = Anchored
		clear(r.covariance.Row(v))
	}
	parallel.For(len(components), func(k int) {
		if ctx.Err() != nil {
			return
		} else if k == 0 {
			plan.Progress("verdicts", 0, 0)
		}
		c, evidence := components[k], uncertainty.Whiten(components[k], noise)
		unique, alternatives := uniqueness.Test(ctx, evidence, plan.Seed)
		if k == 0 {
			plan.Progress("error bars", 0, 0)
		}
		covariances[k] = uncertainty.NewCovariance(evidence, unique)
		for row, flexes := range covariances[k].Flexes {
			if v := c.Names[row]; !flexes && unique[row] {
				r.Verdicts[v] = Unique
			} else if !flexes {
				r.Verdicts[v] = Mirror
				c.Export(rivals.Row(v), alternatives.Row(row))
			}
		}
	})

	var biasVariance linalg.Matrix
	if bias := uncertainty.NewScalars(1, covariances); plan.Bias {
		biasVariance = bias.Covariance(noise)
		r.BiasSigma = math.Sqrt(biasVariance.At(0, 0))
	} else {
		r.BiasSigma, r.Advice.Bias = math.NaN(), bias.WouldGain(0, r.Redundancy)
	}
	for k, c := range components {
		for row := 0; row < c.Free && covariances[k] != nil; row++ {
			covariances[k].Point(linalg.Shape(dim, dim, r.covariance.Row(c.Names[row])), row, noise, biasVariance)
		}
	}
	if ctx.Err() == nil {
		r.Suggestions = suggest(r, problem)
	}
}

// testResiduals sums up the fit from the measurements as they were given.
func testResiduals(r *Result, problem Problem, others []nlls.Term, components []*network.Component, model network.Model) *uncertainty.Residuals {
	x, ranges, fixed := linalg.Of(r.Points), make([]factor.Range, len(problem.Pairs)), 0
	for k, p := range problem.Pairs {
		if ranges[k] = rangeOf(p, Model(model)); p.Fixed() {
			fixed++
		}
	}
	given := nlls.New(x.Rows, x.Rows, []float64{r.Bias}, append([]nlls.Term{rangeTerm(ranges, Model(model))}, others...)...)
	t := uncertainty.TestResiduals(given, x, fixed, components, model)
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
	return t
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
