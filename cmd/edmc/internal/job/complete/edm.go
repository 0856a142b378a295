package complete

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/distances"
	"github.com/edmc-go/edmc/completion"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/sdpcore"
)

// EDM is edmc complete edm.
func EDM(ctx context.Context, r *job.Run) error {
	given, err := r.ReadDistances(ctx, r.Path)
	if err != nil {
		return err
	}
	if r.Weights != "" && given.Weighted {
		return fmt.Errorf("%s has weights of its own, and --weights gives others; drop one", r.Path)
	}
	f := &filling{Run: r, given: given}
	if f.weights, err = readCells(ctx, r, "weights", r.Weights, given.IDs, given.Matrix); err != nil {
		return err
	}
	if f.fixed, err = readCells(ctx, r, "fixed", r.Fixed, given.IDs, given.Matrix); err != nil {
		return err
	}
	if err := f.readWanted(ctx); err != nil {
		return err
	}
	if r.Dim > 0 {
		return fillFromFit(ctx, f)
	}
	return fillFromClosest(ctx, f)
}

// A closest is the convex problem of edmc complete edm, and its answer.
type closest struct {
	*filling
	problem edm.Partial // in plain distances, with H² for weights
	found   *completion.Result
	points  func() *mat.Dense
	errors  [][]float64
}

func fillFromClosest(ctx context.Context, f *filling) (err error) {
	c, r := &closest{filling: f}, f.Run
	if err := c.pose(); err != nil {
		return err
	}
	settings := completion.Settings{Tolerance: r.Tolerance, Sphere: r.Form == config.SphereForm, Progress: r.Trace(&c.errors), OmitMatrix: true}
	if r.Direction != "" {
		settings.Direction = r.SearchDirection()
	}
	if err := job.WriteSDP(r, "the sum over the connected groups of the root of the objective", func() (sdpcore.Problem, float64, error) { return completion.ConicProblem(c.problem, settings) }); err != nil {
		return err
	}
	if err := f.checkSize(); err != nil {
		return err
	}
	ctx, cancel := r.StartSolving(ctx)
	defer cancel()
	c.found, err = completion.ClosestEDM(ctx, c.problem, settings)
	if err != nil {
		return job.ExplainRefusal(r.Path, err)
	}
	r.Result.Components, c.points = len(c.found.Components), sync.OnceValue(c.found.Points)
	if r.Judge(ctx, c.found.Status, c.found.Reason, c.found.Accuracy); r.Result.Status == job.Infeasible {
		c.refute()
		return nil
	}
	f.fill(c.problem.Pairs, func(int) bool { return r.Result.Status == job.Solved }, c.found.At)
	distances.FindOtherQuantity(r, c.problem)
	distances.FindMissing(r, f.given, func(k int) float64 { return f.at(f.given.Pairs[k].I, f.given.Pairs[k].J) })
	c.summarise()
	if f.addDistances(); !f.given.Matrix && r.Out != "" {
		c.addProof()
	}
	r.Draw, r.List = c.figures, func() job.Listing { return job.ListPlaces(c.drawn()) }
	return nil
}

func (c *closest) pose() error {
	c.problem = distances.Plain(c.Run, c.given)
	c.problem.Pairs = slices.Clone(edm.Reweigh(c.problem.Pairs, distances.WeightScale(c.Run, c.given, edm.Squared), edm.Squared))
	if err := c.weigh(c.problem.Pairs); err != nil {
		return err
	}
	for k := range c.problem.Pairs {
		if p := &c.problem.Pairs[k]; c.Exact && p.Weight > 0 {
			p.Weight = math.Inf(1)
		} else if c.given.BothTriangles { // the objective counts a pair in both triangles, so a lone cell gets half
			p.Weight /= 2
		}
	}
	return nil
}

// addProof adds the points and the multipliers, from which anyone can check the objective and its bound.
func (c *closest) addProof() {
	ids, x := c.given.IDs, c.points()
	factor := datasets.Table{Rows: len(ids), Columns: []datasets.Column{{Name: "id", Text: func(v int) string { return ids[v] }}}}
	for axis := range x.RawMatrix().Cols {
		factor.Columns = append(factor.Columns, datasets.Column{Name: fmt.Sprint("x", axis+1), Number: func(v int) float64 { return x.At(v, axis) }})
	}
	if len(c.found.Components) > 1 {
		number := distances.NumberGroups(len(ids), c.found.Components)
		factor.Columns = append(factor.Columns, datasets.Column{Name: "component", Number: func(v int) float64 { return float64(number[v]) }})
	}
	c.AddTable("factor.csv", factor)

	rows, y := c.given.Pairs, c.found.Multipliers()
	multipliers := pairTable(ids, len(rows), func(k int) [2]int { return [2]int{rows[k].I, rows[k].J} })
	multipliers.Columns = append(multipliers.Columns, datasets.Column{Name: "multiplier", Number: func(k int) float64 { return y[k] }})
	if c.given.Bounds != nil {
		multipliers.Columns = append(multipliers.Columns, datasets.Column{Name: "bound_multiplier", Number: func(k int) float64 { return y[len(rows)+k] }})
	}
	c.AddTable("multipliers.csv", multipliers)
}
