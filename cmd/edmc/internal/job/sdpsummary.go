package job

import (
	"fmt"
	"strconv"

	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/viz"
)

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
	p.note("Read", fmt.Sprintf("%s: %s, %s (%s)", name, count(m, "constraint"), count(len(sizes), "block"), list(sizes)))
	if filled < m {
		p.warn(fmt.Sprintf("From constraint %d of %d on, %s has no entry. Check that the file is not cut short.", filled+1, m, name))
	}
}

func (p *program) summariseOptimum() {
	primal, dual := 0-p.found.Best.PrimalObjective, 0-p.found.Best.DualObjective
	p.result.Objective, p.result.DualObjective = finite(primal), finite(dual)
	for _, v := range p.dimacs {
		p.result.DIMACS = append(p.result.DIMACS, finite(v))
	}
	p.conclusion = fmt.Sprintf("Solved. The optimum is %.8g, and the largest DIMACS error is %.1e.", primal, p.result.Accuracy)
	if p.result.Status != Solved {
		p.conclusion = fmt.Sprintf("Not solved. The best iterate has the objective %.8g, and a DIMACS error of %.1e.", primal, p.result.Accuracy)
	}
	e := p.dimacs
	p.note("Objective", fmt.Sprintf("tr(CX) = %.10g, a'y = %.10g", primal, dual))
	p.note("Primal errors", fmt.Sprintf("%.1e in the equations, %.1e in X's eigenvalues", e[0], e[1]))
	p.note("Dual errors", fmt.Sprintf("%.1e in the equations, %.1e in Z's eigenvalues", e[2], e[3]))
	p.note("Gap errors", fmt.Sprintf("%.1e between the objectives, %.1e in tr(XZ)", e[4], e[5]))
}

func (p *program) summariseRay(miss float64) {
	claim, ray := "No positive semidefinite X meets the constraints.", "y, with a'y = −1 and Σ yᵢAᵢ positive semidefinite"
	if p.found.Status == sdpcore.DualInfeasible {
		claim = "No y makes Z positive semidefinite, so tr(CX) has no upper limit if any X is feasible."
		ray = "X, positive semidefinite, with tr(CX) = 1 and every tr(AᵢX) = 0"
	}
	p.conclusion = fmt.Sprintf("The problem is %s. %s The solution holds the ray that proves it.", p.found.Status, claim)
	if p.result.Status == Stopped {
		p.conclusion = fmt.Sprintf("Not solved. The problem seems %s, but that is not proven.", p.found.Status)
		p.warn(fmt.Sprintf("The ray errs by %.1e, and a proof needs %g. The solution holds it all the same. Rescaling the data to sizes near 1 may help.", miss, proofLimit))
	}
	p.note("Ray", ray)
	p.note("Its error", fmt.Sprintf("%.1e", miss))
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
	if p.result.Linear = p.Linear; p.LinearSolver() == sdpcore.Cholesky {
		return
	}
	p.result.InnerIterations = &inner.Iterations
	p.note("Linear solver", fmt.Sprintf("%s within GMRES, %s", p.Linear, count(inner.Iterations, "inner iteration")))
	if inner.Fallback > 0 {
		p.result.Fallback = inner.Fallback
		p.warn(fmt.Sprintf("In iteration %d of %d, %s did not converge, so Cholesky took over from there on.", inner.Fallback, p.found.Iterations, p.Linear))
	}
}
