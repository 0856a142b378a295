package job

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
)

// A survey is the inputs and the answer of edmc solve.
type survey struct {
	*run
	given   *datasets.Distances // as in the file
	problem locate.Problem      // in plain distances
	held    []bool              // which points are anchors
	found   *locate.Result
	truth   *mat.Dense // in the answer's frame, or nil
}

func (r *run) solve(ctx context.Context) error { return r.locate(ctx, r.argument) }

func (r *run) locate(ctx context.Context, path string) error {
	given, err := r.readDistances(ctx, path)
	if err != nil {
		return err
	}
	anchors, err := r.readPoints(ctx, "anchors", r.Anchors, r.Dim)
	if err != nil {
		return err
	}
	s := &survey{run: r, given: given}
	s.pose(anchors)
	dim := r.Dim
	if anchors != nil {
		dim = anchors.Positions.RawMatrix().Cols
	}
	truth, err := r.readPoints(ctx, "truth", r.Truth, dim)
	if err != nil {
		return err
	}

	ctx, cancel := r.startSolving(ctx)
	defer cancel()
	s.found, err = locate.Solve(ctx, s.problem, locate.Settings{Dim: dim, Tolerance: r.Tolerance, Seed: r.Seed, Progress: r.meter.step})
	if err != nil {
		return explainRefusal(path, err)
	}
	r.judge(ctx, s.found.Status, s.found.Reason, s.found.Accuracy)
	s.record()
	s.compare(truth)
	s.summarise()
	s.warnOfDoubts()
	r.addTable("points.csv", s.pointsTable())
	r.addTable("residuals.csv", s.residualsTable())
	r.draw = s.figures
	return nil
}

// pose makes the problem. An anchor that no pair mentions becomes one more point.
func (s *survey) pose(anchors *datasets.Points) {
	s.problem.Pairs = s.given.Pairs
	if s.Squared {
		s.problem.Pairs = roots(s.given.Pairs)
		if s.given.Weighted {
			reweigh(s.problem.Pairs, 2)
		}
	}
	if anchors != nil {
		number, measured := numbering(s.given.IDs), len(s.given.IDs)
		for k, id := range anchors.IDs {
			v, known := number[id]
			if !known {
				v, s.given.IDs = len(s.given.IDs), append(s.given.IDs, id)
			}
			s.problem.Anchors = append(s.problem.Anchors, locate.Anchor{Point: v, Position: anchors.Positions.RawRowView(k)})
		}
		if unused := s.given.IDs[measured:]; len(unused) > 0 {
			s.warn(fmt.Sprintf("No pair mentions %s (%s). Check that the ids are spelt alike in both files.", count(len(unused), "anchor"), list(unused)))
		}
	}
	s.problem.Points, s.held = len(s.given.IDs), make([]bool, len(s.given.IDs))
	for _, a := range s.problem.Anchors {
		s.held[a.Point] = true
	}
}

// roots returns the pairs with plain distances in place of squared ones.
func roots(pairs []edm.Pair) []edm.Pair {
	plain := slices.Clone(pairs)
	for k := range plain {
		plain[k].Distance = math.Sqrt(plain[k].Distance)
	}
	return plain
}

// reweigh multiplies each weight by (2d)^power, since a squared distance errs by 2dσ. That fails
// for a d near 0, which is legal, so d counts as at least a hundredth of the mean.
func reweigh(pairs []edm.Pair, power float64) {
	sum := 0.0
	for _, p := range pairs {
		sum += p.Distance
	}
	floor := cmp.Or(sum/float64(len(pairs)), 1) / 100
	for k, p := range pairs {
		pairs[k].Weight *= math.Pow(2*max(p.Distance, floor), power)
	}
}

func (s *survey) dim() int { return s.found.Points.RawMatrix().Cols }

func (s *survey) record() {
	s.result.Points, s.result.Components = s.problem.Points, len(s.found.Components)
	s.result.located = &located{Dim: s.dim(), Route: append([]string{}, s.found.Route...), Spectrum: s.found.Spectrum}
	s.result.Fit.Stress, s.result.Fit.RMS, s.result.Fit.MaxViolation = s.found.Stress, s.found.RMS, s.found.MaxViolation
}

// compare measures the answer against the truth. A truth that does not suit costs only a warning,
// since the answer stands without it.
func (s *survey) compare(truth *datasets.Points) {
	if truth == nil {
		return
	}
	if dim := truth.Positions.RawMatrix().Cols; dim != s.dim() {
		s.warn(fmt.Sprintf("The truth has %s and the answer %d, so they were not compared. Pass --dim %d.", count(dim, "dimension"), s.dim(), dim))
		return
	}
	positions, number := mat.NewDense(s.problem.Points, s.dim(), slices.Repeat([]float64{math.NaN()}, s.problem.Points*s.dim())), numbering(truth.IDs)
	var unknown []string
	for v, id := range s.given.IDs {
		if k, known := number[id]; known {
			positions.SetRow(v, truth.Positions.RawRowView(k))
		} else if !s.held[v] {
			unknown = append(unknown, id)
		}
	}
	if len(unknown) > 0 {
		s.warn(fmt.Sprintf("The truth lacks %s (%s), which the comparison leaves out.", count(len(unknown), "point"), list(unknown)))
	}
	if aligned, rmsd, err := s.found.Compare(positions); err == nil && !math.IsNaN(rmsd) {
		s.truth, s.result.Truth = aligned, &comparison{RMSD: rmsd}
	}
}

// componentOf numbers the components from 1.
func (s *survey) componentOf() []int {
	component := make([]int, s.problem.Points)
	for c, group := range s.found.Components {
		for _, v := range group.Points {
			component[v] = c + 1
		}
	}
	return component
}

func (s *survey) pointsTable() datasets.Table {
	t, component := (&datasets.Points{IDs: s.given.IDs, Positions: s.found.Points}).Table(), s.componentOf()
	t.Columns = append(t.Columns, datasets.Column{Name: "component", Number: func(v int) float64 { return float64(component[v]) }})
	return t
}

// fitted returns each measurement's fitted value, in the input's units. It is NaN between
// components, which only a pair of weight 0 can join.
func (s *survey) fitted() []float64 {
	fitted, component := make([]float64, len(s.given.Pairs)), s.componentOf()
	for k, p := range s.given.Pairs {
		fitted[k] = floats.Distance(s.found.Points.RawRowView(p.I), s.found.Points.RawRowView(p.J), 2)
		if s.Squared {
			fitted[k] *= fitted[k]
		}
		if component[p.I] != component[p.J] {
			fitted[k] = math.NaN()
		}
	}
	return fitted
}

func (s *survey) residualsTable() datasets.Table {
	t, fitted := s.given.Table(), s.fitted()
	t.Columns = append(t.Columns[:2],
		datasets.Column{Name: "measured", Number: func(k int) float64 { return s.given.Pairs[k].Distance }},
		datasets.Column{Name: "fitted", Number: func(k int) float64 { return fitted[k] }},
		datasets.Column{Name: "residual", Number: func(k int) float64 { return fitted[k] - s.given.Pairs[k].Distance }},
	)
	return t
}
