package complete

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/completion/psd"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/viz"
)

// A repair is the inputs and the answer of edmc complete psd or correlation.
type repair struct {
	*job.Run
	given   *datasets.Symmetric
	problem psd.Problem
	found   *psd.Result
	matrix  *datasets.Matrix
	errors  [][]float64
	// counts of the entries in one triangle
	gaps, fixed int
	// adjustment says what made the given diagonal all 1, if it was not.
	adjustment string
}

// PSD is edmc complete psd or correlation, on this file.
func PSD(ctx context.Context, r *job.Run, path string, correlation bool) error {
	content, name, options, err := r.OpenTable(ctx, "matrix", path)
	if err != nil {
		return err
	}
	c := &repair{Run: r}
	if c.given, err = datasets.ReadSymmetric(content, name, options); err != nil {
		return err
	}
	r.Result.Warnings = append(r.Result.Warnings, c.given.Warnings...)
	if correlation {
		if err := c.checkDiagonal(); err != nil {
			return err
		}
	}
	if err := c.pose(ctx, correlation); err != nil {
		return err
	}
	c.describe(name)
	if err := job.WriteSDP(r, "the root of the objective", func() (sdpcore.Problem, float64, error) { return psd.ConicProblem(c.problem) }); err != nil {
		return err
	}

	ctx, cancel := r.StartSolving(ctx)
	defer cancel()
	complete := psd.Closest
	if r.MaxDet {
		complete = psd.MaxDet
	}
	if c.found, err = complete(ctx, c.problem, psd.Settings{Tolerance: r.Tolerance, Progress: r.Trace(&c.errors)}); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if r.Judge(ctx, c.found.Status, c.found.Reason, c.found.Accuracy); r.Result.Status == job.Infeasible {
		c.refute()
		return nil
	}
	c.matrix = &datasets.Matrix{IDs: c.given.IDs, Labelled: c.given.Labelled, Values: whole(c.found.Matrix), Imag: c.found.Imag}
	r.AddTable("matrix.csv", c.matrix.Table())
	c.summarise()
	r.Draw = func() ([]viz.Figure, error) { return psdFigures(c) }
	return nil
}

// whole views a symmetric matrix as a general one, and fills in its lower triangle.
func whole(m *mat.SymDense) *mat.Dense {
	full := linalg.OfSymmetric(m)
	full.MirrorUpper()
	return full.Dense()
}

func (c *repair) pose(ctx context.Context, correlation bool) error {
	n := len(c.given.IDs)
	c.problem = psd.Problem{Values: mat.NewSymDense(n, c.given.Values.RawMatrix().Data), UnitDiagonal: correlation, MinEig: c.MinEig}
	if c.given.Imag != nil {
		c.problem.Imag = c.given.Imag
	}
	if err := c.weigh(ctx); err != nil {
		return err
	}
	for i := range n {
		for j := i; j < n; j++ {
			if h := c.weight(i, j); h == 0 {
				c.gaps++
			} else if math.IsInf(h, 1) && (i != j || !correlation) {
				c.fixed++
			}
		}
		if c.weight(i, i) == 0 {
			return c.given.Fault(i, i, fmt.Sprintf("the diagonal entry of %s is missing, or has the weight 0. A large enough value there lets any entries of its row fit, "+
				"so the answer would say nothing. Give the variance, or use edmc complete correlation if it is 1", text.Plain(c.given.IDs[i])))
		}
	}
	return nil
}

// weight is H as the solver takes it.
func (c *repair) weight(i, j int) float64 {
	switch {
	case i == j && c.problem.UnitDiagonal:
		return math.Inf(1)
	case math.IsNaN(c.given.Values.At(i, j)):
		return 0
	case c.problem.Weights == nil:
		return 1
	default:
		return c.problem.Weights.At(i, j)
	}
}

// weigh sets H from the flags. The objective counts both triangles, so two weights act as their root mean square.
func (c *repair) weigh(ctx context.Context) error {
	n, exact := len(c.given.IDs), c.Exact || c.MaxDet
	weights, err := readCells(ctx, c.Run, "weights", c.Weights, c.given.IDs, true)
	if err != nil {
		return err
	}
	fixed, err := readCells(ctx, c.Run, "fixed", c.Fixed, c.given.IDs, true)
	if err != nil || weights == nil && fixed == nil && !exact {
		return err
	}
	h := mat.NewSymDense(n, slices.Repeat([]float64{1}, n*n))
	for i := range n {
		for j := i; j < n; j++ {
			marked, err := fixed.marks(i, j)
			switch given := c.weight(i, j); {
			case err != nil:
				return err
			case given == 0 && marked:
				return fixed.fault(i, j, "the mark is 1, but the entry is missing; give its value, or write 0")
			case given != 1:
			case marked || exact:
				h.SetSym(i, j, math.Inf(1))
			case weights != nil:
				own, mirror, err := weights.weight(i, j)
				if err != nil {
					return err
				}
				if own != mirror {
					own = math.Hypot(own, mirror) / math.Sqrt2
				}
				h.SetSym(i, j, own)
			}
		}
	}
	c.problem.Weights = h
	return nil
}
