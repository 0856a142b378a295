package job

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/sylvester"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/sdpcore/kron"
	"github.com/edmc-go/edmc/viz"
)

func (r *run) sylvester(ctx context.Context) (err error) {
	var given [3]*mat.Dense
	for k, path := range r.arguments {
		if given[k], err = r.readArray(ctx, "ABC"[k:k+1], path, false); err != nil {
			return err
		}
	}
	m, n := given[0].RawMatrix().Rows, given[1].RawMatrix().Rows
	if r.Limited() {
		n = m
	}
	for k, want := range [][2]int{{m, m}, {n, n}, {m, n}} {
		if rows, cols := given[k].Dims(); [2]int{rows, cols} != want {
			return fmt.Errorf("%s: %c is %d×%d, and must be %d×%d. A and B are square, C is as tall as A and as wide as B, and under limits all have one order; check the files' order", r.arguments[k], "ABC"[k], rows, cols, want[0], want[1])
		}
	}
	r.result.network, r.result.optimised = nil, &optimised{}
	if r.warnOfIdle("seed", "raw-ids"); r.Limited() {
		return r.fitSylvester(ctx, sylvester.Problem{A: given[0], B: given[1], C: given[2]}, n)
	}
	r.lap("read")
	return r.solveSylvester(ctx, given[0], given[1], given[2])
}

func (r *run) solveSylvester(ctx context.Context, a, b, c *mat.Dense) error {
	r.warnOfIdle("time-limit", "verbose")
	x, condition, err := kron.SolveSylvester(a, b, c)
	if _, singular := errors.AsType[*kron.NotUniqueError](err); singular {
		return fmt.Errorf("%s and %s: %w; shift A or B, or pass --symmetric for a least-squares fit", r.arguments[0], r.arguments[1], err)
	} else if err != nil {
		return err
	}
	residual := linalg.Of(c).Clone()
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, linalg.Of(a), linalg.Of(x), -1, residual)
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, linalg.Of(x), linalg.Of(b), 1, residual)
	miss := mat.Norm(residual.Dense(), 2)
	backward := miss / max((mat.Norm(a, 2)+mat.Norm(b, 2))*mat.Norm(x, 2), math.SmallestNonzeroFloat64)
	r.judgeAfresh(context.WithoutCancel(ctx), "", backward)
	r.result.Objective, r.result.shared = finite(miss*miss/2), shared{Method: "bartels-stewart", Condition: condition}
	r.conclusion = fmt.Sprintf("Solved A·X + X·B = C, which has this one solution. The backward error is %.1e.", backward)
	r.note("Condition", fmt.Sprintf("about %.0e", condition))
	r.note("Method", "Bartels and Stewart's")
	if condition > 1e8 {
		r.warn(fmt.Sprintf("A and −B nearly share an eigenvalue, so only about %.0f digits of X may be right.", 16-math.Log10(condition)))
	}
	r.addArray("matrix.csv", x)
	r.draw = func() ([]viz.Figure, error) { return []viz.Figure{viz.MatrixFigure("solution", "X", "", x)}, nil }
	return nil
}

// readLimit returns nil if the flag is empty.
func (r *run) readLimit(ctx context.Context, flag, value string, n int) (mat.Matrix, error) {
	if number, err := strconv.ParseFloat(value, 64); err == nil && !math.IsNaN(number) {
		return mat.NewDense(n, n, slices.Repeat([]float64{number}, n*n)), nil
	} else if value == "" {
		return nil, nil
	}
	m, err := r.readArray(ctx, flag, value, true)
	if err != nil {
		return nil, err
	} else if rows, cols := m.Dims(); rows != n || cols != n {
		return nil, fmt.Errorf("%s: this is %d×%d, and X is %d×%d; give --%s a bound for each entry, or one number", value, rows, cols, n, n, flag)
	}
	return m, nil
}

func (r *run) fitSylvester(ctx context.Context, p sylvester.Problem, n int) (err error) {
	if p.Lower, err = r.readLimit(ctx, "lower", r.Lower, n); err != nil {
		return err
	}
	if p.Upper, err = r.readLimit(ctx, "upper", r.Upper, n); err != nil {
		return err
	}
	if r.Given("min-eig") {
		p.MinEig = &r.MinEig
	}
	ctx, cancel := r.startSolving(ctx)
	defer cancel()
	var errors [][]float64
	found, err := sylvester.Solve(ctx, p, sylvester.Settings{Method: sylvester.Method(r.Method), Tolerance: r.Tolerance, Progress: r.trace(&errors)})
	if err != nil {
		return fmt.Errorf("%w; use smaller matrices", err)
	}
	if r.judge(ctx, found.Status, found.Reason, found.Accuracy); found.Status == sdpcore.PrimalInfeasible {
		r.refuteLimits(p, found)
		return nil
	}
	least := linalg.LeastEigenvalue(linalg.CopyOf(found.X))
	r.result.optimised = &optimised{finite(found.Objective), found.Iterations}
	r.result.shared = shared{Method: r.Method, InnerIterations: &found.InnerIterations, MinEig: finite(least)}
	r.conclusion = fmt.Sprintf("Found the symmetric X that fits best within the limits. It leaves ‖A·X + X·B − C‖ at %.6g, where ‖C‖ is %.6g.", math.Sqrt(2*found.Objective), mat.Norm(p.C, 2))
	if r.result.Status != Solved {
		r.conclusion = fmt.Sprintf("Not solved. The best X so far leaves ‖A·X + X·B − C‖ at %.6g.", math.Sqrt(2*found.Objective))
		if found.Reason != sdpcore.Cancelled && r.Method != string(sylvester.Auto) {
			r.warn("The paper's methods expect data of about unit size. Try --method auto.")
		}
	}
	r.note("Objective", fmt.Sprintf("%.10g", found.Objective))
	r.note("X", fmt.Sprintf("has entries from %.6g to %.6g, and the least eigenvalue %.6g", mat.Min(found.X), mat.Max(found.X), least))
	r.note("Method", fmt.Sprintf("%s, %s with %d inner ones", r.Method, count(found.Iterations, "iteration"), found.InnerIterations))
	r.addArray("matrix.csv", found.X)
	r.draw = func() ([]viz.Figure, error) {
		return append([]viz.Figure{viz.MatrixFigure("solution", "X", "", found.X)}, convergence(errors, found.Iterations-1)...), nil
	}
	return nil
}

func (r *run) refuteLimits(p sylvester.Problem, found *sylvester.Result) {
	for _, row := range found.Conflict {
		r.result.Conflict = append(r.result.Conflict, strconv.Itoa(row+1))
	}
	certificate := found.Certificate
	r.conclusion = fmt.Sprintf("No X meets the limits: in the rows %s, the bounds keep an eigenvalue below %g. Widen them, or lower --min-eig.", list(r.result.Conflict), r.MinEig)
	if certificate == nil {
		n, _ := p.A.Dims()
		certificate = mat.NewSymDense(n, nil)
		certificate.SetSym(found.Conflict[0], found.Conflict[1], 1)
		r.conclusion = fmt.Sprintf("No X meets the limits: for the entry (%s) and its mirror image, the lower bound is above the upper. Correct one.", list(r.result.Conflict))
	}
	r.addArray("certificate.csv", certificate)
}
