package equations

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/cmd/edmc/internal/lmifile"
	"github.com/edmc-go/edmc/internal/document"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/sdpcore/lmi"
	"github.com/edmc-go/edmc/viz"
)

// inequalities are the input and the answer of edmc lmi.
type inequalities struct {
	*job.Run
	file    *lmifile.File
	program *lmi.Program
	found   *lmi.Result
	errors  [][]float64
}

// LMI is edmc lmi.
func LMI(ctx context.Context, r *job.Run) (err error) {
	q := &inequalities{Run: r}
	if err := q.read(ctx); err != nil {
		return err
	}
	if err := job.WriteSDP(r, fmt.Sprintf("the objective less its constant %g", q.program.Constant), func() (sdpcore.Problem, float64, error) { return q.program.Conic, q.program.Sign, nil }); err != nil {
		return err
	}
	if r.WriteSDP != "" && q.program.IsStrict() {
		r.Warn(fmt.Sprintf("The SDPA format has no strict inequality, so %s has <= for each <.", r.WriteSDP))
	}
	ctx, cancel := r.StartSolving(ctx)
	defer cancel()
	if q.found, err = q.program.Solve(ctx, sdpcore.Settings{Tolerance: r.Tolerance, Progress: r.Trace(&q.errors)}); err != nil {
		return fmt.Errorf("%s: %w; use smaller matrices", r.Path, err)
	}
	r.Result.Network, r.Result.Optimised = nil, &job.Optimised{Iterations: q.found.Iterations}
	if status := q.found.Status; status == sdpcore.PrimalInfeasible || status == sdpcore.DualInfeasible {
		q.refute()
	} else {
		q.summarise(ctx)
	}
	r.Note("Method", "interior point, "+text.Count(q.found.Iterations, "iteration"))
	return nil
}

func (q *inequalities) read(ctx context.Context) error {
	content, name, err := q.Open(ctx, "problem", q.Path)
	if err != nil {
		return err
	}
	raw, _ := io.ReadAll(content) // it is in memory
	if q.file, err = lmifile.Parse(string(raw)); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	for _, p := range q.file.Paths {
		if q.file.Matrices[p.Name], err = readArray(ctx, q.Run, p.Name, document.Beside(q.Path, p.Path), false); err != nil {
			return err
		}
	}
	if names := q.names(); runtime.GOOS == "darwin" || runtime.GOOS == "windows" {
		for k, own := range names {
			if slices.ContainsFunc(names[:k], func(other string) bool { return strings.EqualFold(own, other) }) {
				return fmt.Errorf("%s: two variables or outputs would share the file %s.csv on this system; rename one", name, own)
			}
		}
	}
	q.program, err = lmi.Compile(q.file.Problem)
	place := func(fault *lmi.Error) string {
		return fmt.Sprint(name, ", line ", cmp.Or(q.file.OutputLines[fault.Output], q.file.Lines[1+fault.Constraint]))
	}
	if fault, placed := errors.AsType[*lmi.Error](err); placed {
		name = place(fault)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	q.Note("Read", fmt.Sprintf("%s: %s with %s, and %s", name, text.Count(len(q.file.Variables), "variable"), text.Count(len(q.program.Conic.B), "unknown"), text.Count(len(q.file.Constraints), "constraint")))
	if q.program.Unused != nil {
		q.Warn(fmt.Sprintf("No constraint has %s, so %s nothing.", text.List(q.program.Unused), map[bool]string{true: "its value means", false: "their values mean"}[len(q.program.Unused) == 1]))
	}
	for _, doubt := range q.program.Doubts {
		q.Warn(fmt.Sprintf("%s: %v", place(doubt), doubt))
	}
	return nil
}

// names lists the variables and then the outputs.
func (q *inequalities) names() (names []string) {
	for _, v := range q.file.Variables {
		names = append(names, v.Name)
	}
	for _, o := range q.file.Outputs {
		names = append(names, o.Name)
	}
	return names
}

func (q *inequalities) summarise(ctx context.Context) {
	q.JudgeAfresh(ctx, q.found.Reason, q.found.Best.Error)
	q.Result.Objective = job.Finite(q.found.Objective)
	q.Conclusion = "Found values that meet every constraint. Others may too."
	if q.file.Objective != "" {
		q.Conclusion = fmt.Sprintf("Solved. The %s value of %s is %.8g.", map[bool]string{false: "least", true: "greatest"}[q.file.Maximise], text.Plain(strings.TrimSpace(q.file.Objective)), q.found.Objective)
	}
	if q.Result.Status != job.Solved {
		q.Conclusion = "Not solved. These are the best values so far, and they may break the constraints."
	}
	margins := viz.Table{Title: "Constraints", Header: []string{"constraint", "least eigenvalue, or miss of an equation"}, Labels: 1}
	var tight []string
	worst := map[lmi.Relation]float64{}
	for k, least := range q.found.Margins {
		constraint, relation := q.file.Constraints[q.program.Origins[k]], q.program.Relations[k]
		if before, seen := worst[relation]; !seen || least < before {
			worst[relation] = least
		}
		if relation == lmi.Equality {
			least = math.Abs(least)
		} else if least <= 0 {
			tight = append(tight, constraint)
		}
		margins.Rows = append(margins.Rows, []string{constraint, fmt.Sprintf("%.3g", least)})
	}
	if q.Result.Status == job.Solved {
		q.warnOfEmptyAnswer(slices.Compact(tight))
	}
	q.Tables = append(q.Tables, margins)
	q.noteMargins(worst)
	q.addValues("")
	if q.found.OutputError != nil {
		q.Result.Status = job.Stopped
		q.Warn("The variables are written, but not all the outputs, because of " + q.found.OutputError.Error())
	}
}

// noteMargins takes the least margin of each kind of constraint that the problem has.
func (q *inequalities) noteMargins(worst map[lmi.Relation]float64) {
	if least, has := worst[lmi.Strict]; has {
		q.Result.Margin = job.Finite(least)
		q.Note("Strict margin", fmt.Sprintf("the least eigenvalue of any strict inequality is %.2g", least))
	}
	if least, has := worst[lmi.Inequality]; has && len(worst) == 1 {
		q.Note("Margin", fmt.Sprintf("the least eigenvalue of any constraint is %.2g", least))
	} else if has {
		q.Note("Margin", fmt.Sprintf("the least eigenvalue of any <= or >= is %.2g", least))
	}
	if least, has := worst[lmi.Equality]; has {
		q.Note("Equations", fmt.Sprintf("they hold to %.2g", math.Abs(least)))
	}
}

// warnOfEmptyAnswer is for values that meet the constraints as written, and prove nothing strict.
func (q *inequalities) warnOfEmptyAnswer(tight []string) {
	switch {
	case q.found.Trivial != nil && q.program.IsStrict():
		q.Warn(fmt.Sprintf("The objective is best as %s shrinks to 0, so this answer's size is arbitrary. Give it a scale, as in trace(P) == 1 or P >= I.", text.List(q.found.Trivial)))
	case q.found.Trivial != nil:
		q.Warn(fmt.Sprintf("The trivial solution, with %s equal to 0, meets the constraints and does as well as this answer, which therefore proves nothing such as stability. If an inequality is meant to be strict, write > or <, or give it a margin, as in P >= I.", text.List(q.found.Trivial)))
	case q.file.Objective == "" && tight != nil && !q.program.IsStrict():
		q.Warn(fmt.Sprintf("The values meet %s only to within the accuracy, and not strictly. If a margin there stands for a strict inequality, it is too small beside the values to prove it; raise the margin, or write > or <.", text.List(tight)))
	}
}

func (q *inequalities) addValues(caption string) {
	value := func(name string) *mat.Dense { return cmp.Or(q.found.Values[name], q.found.Outputs[name]) }
	names := slices.DeleteFunc(q.names(), func(name string) bool { return value(name) == nil })
	for _, name := range names {
		addArray(q.Run, name+".csv", value(name))
	}
	if len(names) > 1 && q.Out == "" && !q.JSON {
		q.Warn(fmt.Sprintf("Standard output has only %s. Pass -o DIR for all the variables.", q.file.Variables[0].Name))
	}
	q.Draw = func() (figures []viz.Figure, _ error) {
		const mostMaps = 6
		for _, name := range names {
			if len(value(name).RawMatrix().Data) > 1 && len(figures) < mostMaps {
				figures = append(figures, viz.MatrixFigure(fmt.Sprint("variable-", len(figures)+1), name, caption, value(name)))
			}
		}
		return append(figures, job.Convergence(q.errors, q.found.Iterations)...), nil
	}
}

func (q *inequalities) refute() {
	miss, status := q.found.ProofError, job.PrimalInfeasible
	q.Note("Proof's error", fmt.Sprintf("%.1e", miss))
	if q.found.Status == sdpcore.PrimalInfeasible {
		q.Conclusion = "The objective has no limit, if any values meet the constraints. The variables' files hold a direction along which it improves for ever; add a constraint that bars it."
		q.addValues("A direction, and not a value.")
	} else {
		var blamed []string
		sizes := make([]float64, len(q.found.X))
		for k, x := range q.found.X {
			if q.program.Relations[k] != lmi.Equality {
				sizes[k] = mat.Trace(x)
				continue
			}
			for rows := range slices.Chunk(x.RawMatrix().Data, 2) { // only the difference of an equation's two multipliers counts
				sizes[k] += math.Abs(rows[0] - rows[1])
			}
		}
		largest := slices.Max(sizes)
		for k, x := range q.found.X {
			if addArray(q.Run, fmt.Sprintf("certificate-%d.csv", k+1), x); sizes[k] > 1e-7*largest {
				blamed = append(blamed, q.file.Constraints[q.program.Origins[k]])
			}
		}
		status, q.Result.Conflict = job.Infeasible, slices.Compact(blamed)
		q.Conclusion = fmt.Sprintf("No values meet the constraints. The certificates prove it, from %s.", text.List(q.Result.Conflict))
	}
	if q.Result.Status, q.Result.Accuracy = status, min(miss, math.MaxFloat64); !(miss <= proofLimit) {
		q.Result.Status, q.Conclusion = job.Stopped, "Not solved. The problem seems to have no answer, but that is not proven."
	}
}
