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
	// counts, if not nil, has H from the input itself: from observations with gaps, or a pair list's weights.
	counts mat.Symmetric
	// counts of the entries in one triangle
	gaps, fixed int
	// adjustment says what made the given diagonal all 1, if it was not.
	adjustment string
}

// PSD is edmc complete psd or correlation, on this file.
func PSD(ctx context.Context, r *job.Run, path string, correlation bool) error {
	c := &repair{Run: r}
	name, err := c.read(ctx, path, correlation)
	if err != nil {
		return err
	}
	if err := c.pose(ctx, correlation); err != nil {
		return err
	}
	if err := c.checkStructure(name); err != nil {
		return err
	}
	c.describe(name)
	if err := job.WriteSDP(r, "the root of the objective", func() (sdpcore.Problem, float64, error) {
		conic, factor, err := psd.ConicProblem(c.problem)
		if err != nil {
			err = c.explain(name, err)
		}
		return conic, factor, err
	}); err != nil {
		return err
	}

	ctx, cancel := r.StartSolving(ctx)
	defer cancel()
	if c.found, err = c.solve(ctx); err != nil {
		return c.explain(name, err)
	}
	if r.Judge(ctx, c.found.Status, c.found.Reason, c.found.Accuracy); r.Result.Status == job.Infeasible {
		c.refute()
		return nil
	}
	c.matrix = &datasets.Matrix{IDs: c.given.IDs, Labelled: c.given.Labelled, Values: whole(c.found.Matrix), Imag: c.found.Imag}
	r.AddTable("matrix.csv", c.matrix.Table())
	if c.summarise(); c.found.Loadings != nil {
		c.addLoadings()
	}
	r.Draw = func() ([]viz.Figure, error) { return psdFigures(c) }
	return nil
}

func (c *repair) solve(ctx context.Context) (*psd.Result, error) {
	switch settings := (psd.Settings{Tolerance: c.Tolerance, Progress: c.Trace(&c.errors)}); {
	case c.MaxDet:
		return psd.MaxDet(ctx, c.problem, settings)
	case c.Rank > 0:
		return psd.LowRank(ctx, c.problem, c.Rank, settings)
	case c.Factors > 0:
		return psd.Factors(ctx, c.problem, c.Factors, settings)
	default:
		return psd.Closest(ctx, c.problem, settings)
	}
}

// whole views a symmetric matrix as a general one, and fills in its lower triangle.
func whole(m *mat.SymDense) *mat.Dense {
	full := linalg.OfSymmetric(m)
	full.MirrorUpper()
	return full.Dense()
}

func (c *repair) pose(ctx context.Context, correlation bool) (err error) {
	n := len(c.given.IDs)
	c.problem = psd.Problem{Values: mat.NewSymDense(n, c.given.Values.RawMatrix().Data), UnitDiagonal: correlation, MinEig: c.MinEig, KeepVariances: c.KeepVariances}
	if c.given.Imag != nil {
		c.problem.Imag = c.given.Imag
	}
	if err := c.weigh(ctx); err != nil {
		return err
	}
	if c.problem.Lower, err = c.readLimit(ctx, "lower", c.Lower); err != nil {
		return err
	}
	if c.problem.Upper, err = c.readLimit(ctx, "upper", c.Upper); err != nil {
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
	weights, err := c.readWeights(ctx)
	if err != nil {
		return err
	}
	fixed, err := c.readFixed(ctx)
	if err != nil || weights == nil && fixed == nil && !exact && c.counts == nil {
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
			if c.counts != nil && c.counts.At(i, j) > 0 {
				h.SetSym(i, j, h.At(i, j)*c.counts.At(i, j))
			}
		}
	}
	c.problem.Weights = h
	return nil
}
