package job

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/sdpcore"
)

// A closest is the inputs and the answer of edmc complete edm.
type closest struct {
	*run
	given   *datasets.Distances // as in the file
	problem edm.Partial         // in plain distances, with H² for weights
	found   *completion.Result
	errors  [][]float64
	matrix  *mat.Dense // in the input's units
}

func (r *run) completeEDM(ctx context.Context) error {
	given, err := r.readDistances(ctx, r.argument)
	if err != nil {
		return err
	}
	c := &closest{run: r, given: given}
	if err := c.pose(ctx); err != nil {
		return err
	}
	settings := completion.Settings{Tolerance: r.Tolerance, Sphere: r.Form == config.SphereForm, Progress: r.trace(&c.errors)}
	if r.Direction != "" {
		settings.Direction = r.SearchDirection()
	}
	if err := r.writeSDP("the sum over the connected groups of the root of the objective", func() (sdpcore.Problem, float64, error) { return completion.ConicProblem(c.problem, settings) }); err != nil {
		return err
	}
	ctx, cancel := r.startSolving(ctx)
	defer cancel()
	c.found, err = completion.ClosestEDM(ctx, c.problem, settings)
	if err != nil {
		return explainRefusal(r.argument, err)
	}
	r.result.Components = len(c.found.Components)
	if r.judge(ctx, c.found.Status, c.found.Reason, c.found.Accuracy); r.result.Status == Infeasible {
		c.refute()
		return nil
	}
	c.fill()
	r.warnOfSquares(c.problem)
	r.warnOfZeros(given, func(k int) float64 { return c.matrix.At(given.Pairs[k].I, given.Pairs[k].J) })
	c.summarise()
	r.addTable("matrix.csv", (&datasets.Matrix{IDs: given.IDs, Labelled: given.Labelled, Values: c.matrix}).Table())
	r.draw = c.figures
	return nil
}

func (c *closest) pose(ctx context.Context) error {
	c.problem = c.plainDistances(c.given)
	c.problem.Pairs = slices.Clone(c.problem.Pairs)
	if c.given.Weighted && !c.Squared {
		reweigh(c.problem.Pairs, -2)
	}
	if c.Weights != "" && c.given.Weighted {
		return fmt.Errorf("%s has weights of its own, and --weights gives others; drop one", c.argument)
	}
	weights, err := c.readCells(ctx, "weights", c.Weights, c.given.IDs, c.given.Matrix)
	if err != nil {
		return err
	}
	fixed, err := c.readCells(ctx, "fixed", c.Fixed, c.given.IDs, c.given.Matrix)
	if err != nil {
		return err
	}
	for k := range c.problem.Pairs {
		if err := c.weigh(&c.problem.Pairs[k], weights, fixed); err != nil {
			return err
		}
	}
	return nil
}

// weigh sets a pair's H². The objective counts a pair in both triangles, so a lone cell gets half.
func (c *closest) weigh(p *edm.Pair, weights, fixed *cells) error {
	if math.IsNaN(p.Distance) {
		return nil
	}
	if weights != nil {
		h, mirror, err := weights.weight(p.I, p.J)
		if err != nil {
			return err
		}
		if c.given.BothTriangles {
			mirror = h
		}
		p.Weight = (h*h + mirror*mirror) / 2
	}
	if c.given.BothTriangles {
		p.Weight /= 2
	}
	if marked, err := fixed.marks(p.I, p.J); err != nil {
		return err
	} else if marked {
		p.Weight = math.Inf(1)
	}
	if c.Exact && p.Weight > 0 {
		p.Weight = math.Inf(1)
	}
	return nil
}

// fill puts the answer in the input's units. Fixed entries that were met keep their very digits.
func (c *closest) fill() {
	c.matrix = mat.DenseCopyOf(c.found.Matrix)
	if !c.Squared {
		c.matrix.Apply(func(_, _ int, v float64) float64 { return math.Sqrt(v) }, c.matrix)
	}
	for k, p := range c.given.Pairs {
		if c.problem.Pairs[k].Fixed() && c.result.Status == Solved {
			c.matrix.Set(p.I, p.J, p.Distance)
			c.matrix.Set(p.J, p.I, p.Distance)
		}
	}
}
