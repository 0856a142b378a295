package equations

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/completion/sylvester"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/sdpcore/kron"
	"github.com/edmc-go/edmc/viz"
)

// Sylvester is edmc sylvester.
func Sylvester(ctx context.Context, r *job.Run) (err error) {
	var given [3]*mat.Dense
	for k, path := range r.Paths {
		if given[k], err = readArray(ctx, r, "ABC"[k:k+1], path, false); err != nil {
			return err
		}
	}
	m, n := given[0].RawMatrix().Cols, given[1].RawMatrix().Cols
	if r.Limited() {
		n = m
	}
	for k, want := range [][2]int{{m, m}, {n, n}, {m, n}} {
		given[k] = shaped(r, r.Paths[k], given[k], want[0], want[1])
		if rows, cols := given[k].Dims(); [2]int{rows, cols} != want {
			return fmt.Errorf("%s: %c is %d×%d, and must be %d×%d. A and B are square, C is as tall as A and as wide as B, and under limits all have one order; check the files' order", r.Paths[k], "ABC"[k], rows, cols, want[0], want[1])
		}
	}
	r.Result.Network, r.Result.Optimised = nil, &job.Optimised{}
	if r.Limited() {
		return fitSylvester(ctx, r, sylvester.Problem{A: given[0], B: given[1], C: given[2]}, n)
	}
	r.Lap("read")
	return solveSylvester(ctx, r, given[0], given[1], given[2])
}

func solveSylvester(ctx context.Context, r *job.Run, a, b, c *mat.Dense) error {
	if r.TimeLimit > 0 || r.Verbose {
		r.Warn("Without limits there is no iteration, so --time-limit and --verbose have no effect.")
	}
	x, condition, err := kron.SolveSylvester(a, b, c)
	if _, singular := errors.AsType[*kron.NotUniqueError](err); singular {
		return fmt.Errorf("%s and %s: %w; shift A or B, or pass --symmetric for a least-squares fit", r.Paths[0], r.Paths[1], err)
	} else if err != nil {
		return err
	}
	residual := linalg.Of(c).Clone()
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, linalg.Of(a), linalg.Of(x), -1, residual)
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, linalg.Of(x), linalg.Of(b), 1, residual)
	miss := mat.Norm(residual.Dense(), 2)
	backward := miss / max((mat.Norm(a, 2)+mat.Norm(b, 2))*mat.Norm(x, 2), math.SmallestNonzeroFloat64)
	r.JudgeAfresh(context.WithoutCancel(ctx), "", backward)
	r.Result.Objective, r.Result.Shared = job.Finite(miss*miss/2), job.Shared{Method: "bartels-stewart", Condition: condition}
	r.Conclusion = fmt.Sprintf("Solved A·X + X·B = C, which has this one solution. The backward error is %.1e.", backward)
	r.Note("Condition", fmt.Sprintf("about %.0e", condition))
	r.Note("Method", "Bartels and Stewart's")
	if condition > 1e8 {
		r.Warn(fmt.Sprintf("A and −B nearly share an eigenvalue, so only about %.0f digits of X may be right.", 16-math.Log10(condition)))
	}
	addArray(r, "matrix.csv", x)
	r.Draw = func() ([]viz.Figure, error) { return []viz.Figure{viz.MatrixFigure("solution", "X", "", x)}, nil }
	return nil
}

// readLimit returns nil if the flag is empty.
func readLimit(ctx context.Context, r *job.Run, flag, value string, n int) (mat.Matrix, error) {
	if number, err := strconv.ParseFloat(value, 64); err == nil && !math.IsNaN(number) {
		return mat.NewDense(n, n, slices.Repeat([]float64{number}, n*n)), nil
	} else if value == "" {
		return nil, nil
	}
	m, err := readArray(ctx, r, flag, value, true)
	if err != nil {
		return nil, err
	}
	m = shaped(r, value, m, n, n)
	if rows, cols := m.Dims(); rows != n || cols != n {
		return nil, fmt.Errorf("%s: this is %d×%d, and X is %d×%d; give --%s a bound for each entry, or one number", value, rows, cols, n, n, flag)
	}
	return m, nil
}

func fitSylvester(ctx context.Context, r *job.Run, p sylvester.Problem, n int) (err error) {
	if p.Lower, err = readLimit(ctx, r, "lower", r.Lower, n); err != nil {
		return err
	}
	if p.Upper, err = readLimit(ctx, r, "upper", r.Upper, n); err != nil {
		return err
	}
	if r.Given("min-eig") {
		p.MinEig = &r.MinEig
	}
	ctx, cancel := r.StartSolving(ctx)
	defer cancel()
	var errors [][]float64
	found, err := sylvester.Solve(ctx, p, sylvester.Settings{Method: sylvester.Method(r.Method), Tolerance: r.Tolerance, Progress: r.Trace(&errors)})
	if err != nil {
		return fmt.Errorf("%w; use smaller matrices", err)
	}
	if r.Judge(ctx, found.Status, found.Reason, found.Accuracy); found.Status == sdpcore.PrimalInfeasible {
		refuteLimits(r, p, found)
		return nil
	}
	least := linalg.LeastEigenvalue(linalg.CopyOf(found.X))
	r.Result.Optimised = &job.Optimised{Objective: job.Finite(found.Objective), Iterations: found.Iterations}
	r.Result.Shared = job.Shared{Method: r.Method, InnerIterations: &found.InnerIterations, MinEig: job.Finite(least)}
	r.Conclusion = fmt.Sprintf("Found the symmetric X that fits best within the limits. It leaves ‖A·X + X·B − C‖ at %.6g, where ‖C‖ is %.6g.", math.Sqrt(2*found.Objective), mat.Norm(p.C, 2))
	if r.Result.Status != job.Solved {
		r.Conclusion = fmt.Sprintf("Not solved. The best X so far leaves ‖A·X + X·B − C‖ at %.6g.", math.Sqrt(2*found.Objective))
		if found.Reason != sdpcore.Cancelled && r.Method != string(sylvester.Auto) {
			r.Warn("The paper's methods expect data of about unit size. Try --method auto.")
		}
	}
	r.Note("Objective", fmt.Sprintf("%.10g", found.Objective))
	r.Note("X", fmt.Sprintf("has entries from %.6g to %.6g, and the least eigenvalue %.6g", mat.Min(found.X), mat.Max(found.X), least))
	r.Note("Method", fmt.Sprintf("%s, %s with %d inner ones", r.Method, text.Count(found.Iterations, "iteration"), found.InnerIterations))
	addArray(r, "matrix.csv", found.X)
	r.Draw = func() ([]viz.Figure, error) {
		return append([]viz.Figure{viz.MatrixFigure("solution", "X", "", found.X)}, job.Convergence(errors, found.Iterations-1)...), nil
	}
	return nil
}

func refuteLimits(r *job.Run, p sylvester.Problem, found *sylvester.Result) {
	for _, row := range found.Conflict {
		r.Result.Conflict = append(r.Result.Conflict, strconv.Itoa(row+1))
	}
	certificate := found.Certificate
	r.Conclusion = fmt.Sprintf("No X meets the limits: in the rows %s, the bounds keep an eigenvalue below %g. Widen them, or lower --min-eig.", text.List(r.Result.Conflict), r.MinEig)
	if certificate == nil {
		n, _ := p.A.Dims()
		certificate = mat.NewSymDense(n, nil)
		certificate.SetSym(found.Conflict[0], found.Conflict[1], 1)
		r.Conclusion = fmt.Sprintf("No X meets the limits: for the entry (%s) and its mirror image, the lower bound is above the upper. Correct one.", text.List(r.Result.Conflict))
	}
	addArray(r, "certificate.csv", certificate)
}

// readArray reads the matrix that a role names.
func readArray(ctx context.Context, r *job.Run, role, path string, bounds bool) (*mat.Dense, error) {
	content, name, options, err := r.OpenTable(ctx, role, path)
	if err != nil {
		return nil, err
	}
	a, err := datasets.ReadArray(content, name, bounds, options)
	if err != nil {
		return nil, err
	}
	rows, cols := a.Values.Dims()
	r.Note("Read", fmt.Sprintf("%s from %s: %d×%d %s", role, name, rows, cols, a.Layout))
	if a.Warning != "" {
		r.Warn(a.Warning)
	}
	return a.Values, nil
}

// shaped settles by the wanted shape what a file cannot: whether a vector is a row, and whether 0, 1, 2 is a header.
func shaped(r *job.Run, path string, m *mat.Dense, rows, cols int) *mat.Dense {
	switch have, across := m.Dims(); {
	case rows == 1 && across == 1 && have == cols:
		return mat.DenseCopyOf(m.T())
	case have == rows+1 && across == cols && countsColumns(m):
		r.Note("Header", fmt.Sprintf("the first row of %s, which only numbers the columns", path))
		return mat.DenseCopyOf(m.Slice(1, have, 0, cols))
	}
	return m
}

// countsColumns reports whether the first row is 0, 1, 2, …, which pandas writes over unnamed columns.
func countsColumns(m *mat.Dense) bool {
	for j, v := range m.RawRowView(0) {
		if v != float64(j) {
			return false
		}
	}
	return true
}

// addArray adds a matrix without labels to the result folder.
func addArray(r *job.Run, name string, m mat.Matrix) {
	rows, cols := m.Dims()
	t := datasets.Table{Rows: rows, Headless: true}
	for j := range cols {
		t.Columns = append(t.Columns, datasets.Column{Name: strconv.Itoa(j + 1), Number: func(i int) float64 { return m.At(i, j) }})
	}
	r.AddTable(name, t)
}
