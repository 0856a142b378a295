package equations

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/datasets/sdpa"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/viz"
)

// A program is the input and the answer of edmc sdp.
type program struct {
	*job.Run
	problem sdpcore.Problem
	found   *sdpcore.Result
	history []sdpcore.Iteration
	dimacs  [6]float64
}

// SDP is edmc sdp.
func SDP(ctx context.Context, r *job.Run) error {
	content, name, err := r.Open(ctx, "problem", r.Path)
	if err != nil {
		return err
	}
	p := &program{Run: r}
	if p.problem, err = sdpa.Read(content, name); err != nil {
		return err
	}
	p.describe(name)
	p.expectMemory()

	ctx, cancel := r.StartSolving(ctx)
	defer cancel()
	p.found, err = sdpcore.Solve(ctx, p.problem, sdpcore.Settings{Tolerance: r.Tolerance, Direction: r.SearchDirection(), Linear: r.LinearSolver(), Progress: p.progress})
	if err != nil {
		if _, tooLarge := errors.AsType[*sdpcore.MemoryError](err); tooLarge {
			return fmt.Errorf("%s: %w; use fewer constraints, smaller blocks or a larger machine", name, err)
		}
		return fmt.Errorf("%s: %w", name, err)
	}
	r.Result.Network = nil
	r.Result.Optimised, r.Result.Verified = &job.Optimised{Iterations: p.found.Iterations}, &job.Verified{Direction: p.found.Direction.String()}
	if p.claimsRay() {
		p.judgeRay()
	} else {
		p.judgeOptimum(ctx)
	}
	r.Note("Method", fmt.Sprintf("interior point, %s direction, %s", p.found.Direction, text.Count(p.found.Iterations, "iteration")))
	p.noteInner()
	p.addSolution()
	r.Draw = p.figures
	return nil
}

// expectMemory asks for huge pages for the Schur matrix and the solver's copies of the blocks.
func (p *program) expectMemory() {
	const copies, most = 16, 1 << 30
	numbers := math.Pow(float64(len(p.problem.B)), 2)
	for _, b := range p.problem.Blocks {
		if b.Cone == sdpcore.PSD {
			numbers += copies * float64(b.Size) * float64(b.Size)
		}
	}
	memory.Expect(int(min(8*numbers, most)))
}

// progress logs the objectives with the file's signs.
func (p *program) progress(it sdpcore.Iteration) {
	it.PrimalObjective, it.DualObjective = 0-it.PrimalObjective, 0-it.DualObjective
	p.history = append(p.history, it)
	p.Meter.Iteration(it)
}

func (p *program) claimsRay() bool {
	return p.found.Status == sdpcore.PrimalInfeasible || p.found.Status == sdpcore.DualInfeasible
}

// judgeOptimum goes by the six errors, whatever the core says. They alone would pass any answer to data that are small.
func (p *program) judgeOptimum(ctx context.Context) {
	p.dimacs = p.problem.Errors(p.found)
	equilibrated := p.found.Best.EquilibratedError
	p.JudgeAfresh(ctx, p.found.Reason, max(floats.Norm(p.dimacs[:], math.Inf(1)), equilibrated))
	if p.Result.Status == job.Stopped && p.found.Reason == sdpcore.Stalled && equilibrated <= p.Tolerance {
		p.Warn(fmt.Sprintf("In equilibrated units the error is only %.1e. The DIMACS errors are in the file's units, where rounding is too large; rescale the data to sizes near 1.", equilibrated))
	}
	p.summariseOptimum()
}

// proofLimit is the most that a ray may err in equilibrated units, whatever the tolerance.
const proofLimit = 1e-6

func (p *program) judgeRay() {
	miss := p.problem.EquilibratedRayError(p.found)
	p.Result.Status, p.Result.Accuracy, p.Result.RayError = job.Stopped, min(miss, math.MaxFloat64), job.Finite(miss)
	if miss <= proofLimit {
		p.Result.Status = job.Status(p.found.Status.String())
	}
	p.summariseRay(miss)
}

// addSolution makes solution.sol the main output. A terminal gets the start of y.
func (p *program) addSolution() {
	p.Print = func(w io.Writer) error { return sdpa.WriteSolution(w, p.found) }
	p.Outputs = append(p.Outputs, job.Output{Name: "solution.sol", Write: p.Print})
	p.Main = &datasets.Table{Rows: len(p.found.Y), Columns: []datasets.Column{
		{Name: "constraint", Text: func(k int) string { return strconv.Itoa(k + 1) }},
		{Name: "y", Number: func(k int) float64 { return 0 - p.found.Y[k] }},
	}}
}

// describe says what was read. A file that was cut at the end of a line is still valid, and shows
// only by its last constraints having no entry.
func (p *program) describe(name string) {
	var sizes []string
	filled := 0
	for _, b := range p.problem.Blocks {
		size := strconv.Itoa(b.Size)
		if b.Cone == sdpcore.Nonnegative {
			size += " diagonal"
		}
		sizes = append(sizes, size)
		if entries := b.A.(sdpcore.Sparse); len(entries) > 0 { // the reader sorts them
			filled = max(filled, 1+entries[len(entries)-1].Variable)
		}
	}
	m := len(p.problem.B)
	p.Note("Read", fmt.Sprintf("%s: %s, %s (%s)", name, text.Count(m, "constraint"), text.Count(len(sizes), "block"), text.List(sizes)))
	if filled < m {
		p.Warn(fmt.Sprintf("From constraint %d of %d on, %s has no entry. Check that the file is not cut short.", filled+1, m, name))
	}
}

func (p *program) summariseOptimum() {
	primal, dual := 0-p.found.Best.PrimalObjective, 0-p.found.Best.DualObjective
	p.Result.Objective, p.Result.DualObjective = job.Finite(primal), job.Finite(dual)
	for _, v := range p.dimacs {
		p.Result.DIMACS = append(p.Result.DIMACS, job.Finite(v))
	}
	p.Conclusion = fmt.Sprintf("Solved. The optimum is %.8g, and the largest relative error is %.1e.", primal, p.Result.Accuracy)
	if p.Result.Status != job.Solved {
		p.Conclusion = fmt.Sprintf("Not solved. The best iterate has the objective %.8g, and a relative error of %.1e.", primal, p.Result.Accuracy)
	}
	e := p.dimacs
	p.Note("Objective", fmt.Sprintf("tr(CX) = %.10g, a'y = %.10g", primal, dual))
	p.Note("Primal errors", fmt.Sprintf("%.1e in the equations, %.1e in X's eigenvalues", e[0], e[1]))
	p.Note("Dual errors", fmt.Sprintf("%.1e in the equations, %.1e in Z's eigenvalues", e[2], e[3]))
	p.Note("Gap errors", fmt.Sprintf("%.1e between the objectives, %.1e in tr(XZ)", e[4], e[5]))
	p.Note("Equilibrated error", fmt.Sprintf("%.1e", p.found.Best.EquilibratedError))
}

func (p *program) summariseRay(miss float64) {
	claim, ray := "No positive semidefinite X meets the constraints.", "y, with a'y = −1 and Σ yᵢAᵢ positive semidefinite"
	if p.found.Status == sdpcore.DualInfeasible {
		claim = "No y makes Z positive semidefinite, so tr(CX) has no upper limit if any X is feasible."
		ray = "X, positive semidefinite, with tr(CX) = 1 and every tr(AᵢX) = 0"
	}
	p.Conclusion = fmt.Sprintf("The problem is %s. %s The solution holds the ray that proves it.", p.found.Status, claim)
	if p.Result.Status == job.Stopped {
		p.Conclusion = fmt.Sprintf("Not solved. The problem seems %s, but that is not proven.", p.found.Status)
		p.Warn(fmt.Sprintf("The ray errs by %.1e, and a proof needs %g. The solution holds it all the same.", miss, proofLimit))
	}
	p.Note("Ray", ray)
	p.Note("Its error", fmt.Sprintf("%.1e", miss))
}

func (p *program) figures() ([]viz.Figure, error) {
	var worst, steps []float64
	for _, it := range p.history {
		worst, steps = append(worst, it.Error), append(steps, it.Step)
	}
	caption := "The largest of the relative residuals and gaps."
	if p.claimsRay() {
		caption += " Without a solution, it cannot reach 0."
	}
	return []viz.Figure{
		viz.Curve{Name: "convergence", Title: "Convergence", Caption: caption, X: "iteration", Y: "relative error", Values: worst}.Figure(),
		viz.Curve{Name: "steps", Title: "Steps", Caption: "A run of short steps marks a hard problem.", X: "iteration", Y: "step length", Values: steps}.Figure(),
	}, nil
}

// noteInner says how HSS or AHSS fared.
func (p *program) noteInner() {
	inner := p.found.Inner
	if p.Result.Linear = p.Linear; p.LinearSolver() == sdpcore.Cholesky {
		return
	}
	p.Result.InnerIterations = &inner.Iterations
	p.Note("Linear solver", fmt.Sprintf("%s within GMRES, %s", p.Linear, text.Count(inner.Iterations, "inner iteration")))
	if inner.Fallback > 0 {
		p.Result.Fallback = inner.Fallback
		p.Warn(fmt.Sprintf("In iteration %d of %d, %s did not converge, so Cholesky took over from there on.", inner.Fallback, p.found.Iterations, p.Linear))
	}
}
