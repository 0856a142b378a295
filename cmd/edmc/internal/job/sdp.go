package job

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/datasets/sdpa"
	"github.com/edmc-go/edmc/sdpcore"
)

// A program is the input and the answer of edmc sdp.
type program struct {
	*run
	problem sdpcore.Problem
	found   *sdpcore.Result
	history []sdpcore.Iteration
	dimacs  [6]float64
}

func (r *run) sdp(ctx context.Context) error {
	text, name, err := r.open(ctx, "problem", r.argument)
	if err != nil {
		return err
	}
	p := &program{run: r}
	if p.problem, err = sdpa.Read(text, name); err != nil {
		return err
	}
	p.describe(name)
	r.warnOfIdle("seed", "raw-ids")

	ctx, cancel := r.startSolving(ctx)
	defer cancel()
	p.found, err = sdpcore.Solve(ctx, p.problem, sdpcore.Settings{Tolerance: r.Tolerance, Direction: r.SearchDirection(), Linear: r.LinearSolver(), Progress: p.progress})
	if err != nil {
		if _, tooLarge := errors.AsType[*sdpcore.MemoryError](err); tooLarge {
			return fmt.Errorf("%s: %w; use fewer constraints, smaller blocks or a larger machine", name, err)
		}
		return fmt.Errorf("%s: %w", name, err)
	}
	r.result.network = nil
	r.result.optimised, r.result.verified = &optimised{Iterations: p.found.Iterations}, &verified{Direction: p.found.Direction.String()}
	if p.claimsRay() {
		p.judgeRay()
	} else {
		p.judgeOptimum(ctx)
	}
	r.note("Method", fmt.Sprintf("interior point, %s direction, %s", p.found.Direction, count(p.found.Iterations, "iteration")))
	p.noteInner()
	p.addSolution()
	r.draw = p.figures
	return nil
}

// progress logs the objectives with the file's signs.
func (p *program) progress(it sdpcore.Iteration) {
	it.PrimalObjective, it.DualObjective = 0-it.PrimalObjective, 0-it.DualObjective
	p.history = append(p.history, it)
	p.meter.iteration(it)
}

func (p *program) claimsRay() bool {
	return p.found.Status == sdpcore.PrimalInfeasible || p.found.Status == sdpcore.DualInfeasible
}

// judgeOptimum goes by the six errors, whatever the core says.
func (p *program) judgeOptimum(ctx context.Context) {
	p.dimacs = p.problem.Errors(p.found)
	p.judgeAfresh(ctx, p.found.Reason, floats.Norm(p.dimacs[:], math.Inf(1)))
	p.summariseOptimum()
}

// proofLimit is the most that a ray may err, whatever the tolerance.
const proofLimit = 1e-6

func (p *program) judgeRay() {
	miss := p.problem.RayError(p.found)
	p.result.Status, p.result.Accuracy, p.result.RayError = Stopped, min(miss, math.MaxFloat64), finite(miss)
	if miss <= proofLimit {
		p.result.Status = Status(p.found.Status.String())
	}
	p.summariseRay(miss)
}

// addSolution makes solution.sol the main output. A terminal gets the start of y.
func (p *program) addSolution() {
	p.print = func(w io.Writer) error { return sdpa.WriteSolution(w, p.found) }
	p.outputs = append(p.outputs, output{"solution.sol", p.print})
	p.main = &datasets.Table{Rows: len(p.found.Y), Columns: []datasets.Column{
		{Name: "constraint", Text: func(k int) string { return strconv.Itoa(k + 1) }},
		{Name: "y", Number: func(k int) float64 { return 0 - p.found.Y[k] }},
	}}
}
