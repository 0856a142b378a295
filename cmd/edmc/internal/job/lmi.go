package job

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/cmd/edmc/internal/lmifile"
	"github.com/edmc-go/edmc/internal/document"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/sdpcore/lmi"
	"github.com/edmc-go/edmc/viz"
)

// inequalities are the input and the answer of edmc lmi.
type inequalities struct {
	*run
	file    *lmifile.File
	program *lmi.Program
	found   *lmi.Result
	errors  [][]float64
}

func (r *run) lmi(ctx context.Context) (err error) {
	q := &inequalities{run: r}
	if err := q.read(ctx); err != nil {
		return err
	}
	r.warnOfIdle("seed", "raw-ids")
	if err := r.writeSDP(fmt.Sprintf("the objective less its constant %g", q.program.Constant), func() (sdpcore.Problem, float64, error) { return q.program.Conic, q.program.Sign, nil }); err != nil {
		return err
	}
	ctx, cancel := r.startSolving(ctx)
	defer cancel()
	if q.found, err = q.program.Solve(ctx, sdpcore.Settings{Tolerance: r.Tolerance, Progress: r.trace(&q.errors)}); err != nil {
		return fmt.Errorf("%s: %w; use smaller matrices", r.argument, err)
	}
	r.result.network, r.result.optimised = nil, &optimised{Iterations: q.found.Iterations}
	if status := q.found.Status; status == sdpcore.PrimalInfeasible || status == sdpcore.DualInfeasible {
		q.refute()
	} else {
		q.summarise(ctx)
	}
	r.note("Method", "interior point, "+count(q.found.Iterations, "iteration"))
	return nil
}

func (q *inequalities) read(ctx context.Context) error {
	content, name, err := q.open(ctx, "problem", q.argument)
	if err != nil {
		return err
	}
	raw, _ := io.ReadAll(content) // it is in memory
	if q.file, err = lmifile.Parse(string(raw)); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	for _, p := range q.file.Paths {
		if q.file.Matrices[p.Name], err = q.readArray(ctx, p.Name, document.Beside(q.argument, p.Path), false); err != nil {
			return err
		}
	}
	for k, v := range q.file.Variables {
		if (runtime.GOOS == "darwin" || runtime.GOOS == "windows") && slices.ContainsFunc(q.file.Variables[:k], func(w lmi.Variable) bool { return strings.EqualFold(v.Name, w.Name) }) {
			return fmt.Errorf("%s: two variables would share the file %s.csv on this system; rename one", name, v.Name)
		}
	}
	q.program, err = lmi.Compile(q.file.Problem)
	if fault, placed := errors.AsType[*lmi.Error](err); placed {
		name += fmt.Sprint(", line ", q.file.Lines[1+fault.Constraint])
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	q.note("Read", fmt.Sprintf("%s: %s with %s, and %s", name, count(len(q.file.Variables), "variable"), count(len(q.program.Conic.B), "unknown"), count(len(q.file.Constraints), "constraint")))
	if q.program.Unused != nil {
		q.warn(fmt.Sprintf("No constraint has %s, so its value means nothing.", list(q.program.Unused)))
	}
	return nil
}

// summarise goes by the errors computed afresh, whatever the core says.
func (q *inequalities) summarise(ctx context.Context) {
	dimacs := q.program.Conic.Errors(q.found.Result)
	q.judgeAfresh(ctx, q.found.Reason, floats.Norm(dimacs[:], math.Inf(1)))
	q.result.Objective = finite(q.found.Objective)
	q.conclusion = "Found values that meet every constraint. Others may too."
	if q.file.Objective != "" {
		q.conclusion = fmt.Sprintf("Solved. The %s value of %s is %.8g.", map[bool]string{false: "least", true: "greatest"}[q.file.Maximise], plain(strings.TrimSpace(q.file.Objective)), q.found.Objective)
	}
	if q.result.Status != Solved {
		q.conclusion = "Not solved. These are the best values so far, and they may break the constraints."
	}
	margins, worst := viz.Table{Title: "Constraints", Header: []string{"constraint", "least eigenvalue"}, Labels: 1}, math.Inf(1)
	for k, b := range q.program.Conic.Blocks {
		slack := linalg.CopyOf(b.C)
		for e := range b.Entries() {
			slack.Add(e.Row, e.Col, -e.Value*q.found.Y[e.Variable])
		}
		slack.MirrorUpper()
		least := linalg.LeastEigenvalue(slack)
		worst, margins.Rows = min(worst, least), append(margins.Rows, []string{q.file.Constraints[q.program.Origins[k]], fmt.Sprintf("%.3g", least)})
	}
	q.tables = append(q.tables, margins)
	q.note("Margin", fmt.Sprintf("the least eigenvalue of any constraint is %.2g", worst))
	q.addValues("")
}

func (q *inequalities) addValues(caption string) {
	for _, v := range q.file.Variables {
		q.addArray(v.Name+".csv", q.found.Values[v.Name])
	}
	if len(q.file.Variables) > 1 && q.Out == "" && !q.JSON {
		q.warn(fmt.Sprintf("Standard output has only %s. Pass -o DIR for all the variables.", q.file.Variables[0].Name))
	}
	q.draw = func() (figures []viz.Figure, _ error) {
		const mostMaps = 6
		for _, v := range q.file.Variables {
			if value := q.found.Values[v.Name]; len(value.RawMatrix().Data) > 1 && len(figures) < mostMaps {
				figures = append(figures, viz.MatrixFigure(fmt.Sprint("variable-", len(figures)+1), v.Name, caption, value))
			}
		}
		return append(figures, convergence(q.errors, q.found.Iterations)...), nil
	}
}

func (q *inequalities) refute() {
	miss, status := q.program.Conic.RayError(q.found.Result), PrimalInfeasible
	q.note("Proof's error", fmt.Sprintf("%.1e", miss))
	if q.found.Status == sdpcore.PrimalInfeasible {
		q.conclusion = "The objective has no limit, if any values meet the constraints. The variables' files hold a direction along which it improves for ever; add a constraint that bars it."
		q.addValues("A direction, and not a value.")
	} else {
		var blamed []string
		largest := 0.0
		for _, x := range q.found.X {
			largest = max(largest, mat.Trace(x))
		}
		for k, x := range q.found.X {
			if q.addArray(fmt.Sprintf("certificate-%d.csv", k+1), x); mat.Trace(x) > 1e-7*largest {
				blamed = append(blamed, q.file.Constraints[q.program.Origins[k]])
			}
		}
		status, q.result.Conflict = Infeasible, slices.Compact(blamed)
		q.conclusion = fmt.Sprintf("No values meet the constraints. The certificates prove it, from %s.", list(q.result.Conflict))
	}
	if q.result.Status, q.result.Accuracy = status, min(miss, math.MaxFloat64); !(miss <= proofLimit) {
		q.result.Status, q.conclusion = Stopped, "Not solved. The problem seems to have no answer, but that is not proven. Rescaling the data to sizes near 1 may help."
	}
}
