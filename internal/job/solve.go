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
	fitted  []float64  // each row's distance in the answer, in the input's units
	truth   *mat.Dense // in the answer's frame, or nil
}

func (r *run) solve(ctx context.Context, path string) error {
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
	} else if dim == 0 && given.Molecular {
		dim = 3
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
	hand := s.chooseHand()
	s.compare(truth)
	s.summarise()
	s.noteHand(hand)
	s.warnOfDoubts()
	r.addTable("points.csv", s.pointsTable())
	r.addTable("residuals.csv", s.residualsTable())
	s.addStructures()
	r.draw = s.figures
	return nil
}

// pose makes the problem. An anchor that no pair mentions becomes one more point.
func (s *survey) pose(anchors *datasets.Points) {
	s.problem.Partial = s.plainDistances(s.given)
	if s.Squared && s.given.Weighted {
		reweigh(s.problem.Pairs, 2)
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

// plainDistances returns the data with plain distances, which are a copy if they were squared.
func (r *run) plainDistances(given *datasets.Distances) edm.Partial {
	d := edm.Partial{Points: len(given.IDs), Pairs: given.Pairs, Bounds: given.Bounds}
	if !r.Squared {
		return d
	}
	d.Pairs, d.Bounds = slices.Clone(d.Pairs), slices.Clone(d.Bounds)
	for k, p := range d.Pairs {
		d.Pairs[k].Distance = math.Sqrt(p.Distance)
	}
	for k, b := range d.Bounds {
		d.Bounds[k].Lower, d.Bounds[k].Upper = math.Sqrt(b.Lower), math.Sqrt(b.Upper)
	}
	return d
}

// residual is fitted − measured for row k or, if the row has only bounds, how far they are broken.
func residual(given *datasets.Distances, k int, fitted float64) float64 {
	if math.IsNaN(given.Pairs[k].Distance) {
		return given.Bounds[k].Excess(fitted)
	}
	return fitted - given.Pairs[k].Distance
}

// ties reports whether row k limits how far apart its points are.
func ties(d edm.Partial, k int) bool {
	return d.Pairs[k].Weight > 0 || d.Bounds != nil && !math.IsInf(d.Bounds[k].Upper, 1)
}

// reweigh multiplies each weight by (2d)^power, since a squared distance errs by 2dσ. That fails
// for a d near 0, which is legal, so d counts as at least a hundredth of the mean.
func reweigh(pairs []edm.Pair, power float64) {
	sum, count := 0.0, 0.0
	for _, p := range pairs {
		if p.Weight > 0 {
			sum, count = sum+p.Distance, count+1
		}
	}
	floor := cmp.Or(sum/max(count, 1), 1) / 100
	for k, p := range pairs {
		if p.Weight > 0 {
			pairs[k].Weight *= math.Pow(2*max(p.Distance, floor), power)
		}
	}
}

func (s *survey) dim() int { return s.found.Points.RawMatrix().Cols }

func (s *survey) record() {
	s.fitted = s.measure()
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
		k, known := number[id]
		if !known && s.given.Atoms != nil && v < len(s.given.Atoms) {
			k, known = number[s.given.Atoms[v].ID()]
		}
		if known {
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

// measure returns each row's fitted value. It is NaN between
// components, which only a pair of weight 0 can join.
func (s *survey) measure() []float64 {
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
	t, fitted := s.given.Table(), s.fitted
	var bounds []datasets.Column
	if s.given.Bounds != nil {
		bounds = slices.Clone(t.Columns[len(t.Columns)-2:])
	}
	t.Columns = append(t.Columns[:2],
		datasets.Column{Name: "measured", Number: func(k int) float64 { return s.given.Pairs[k].Distance }},
		datasets.Column{Name: "fitted", Number: func(k int) float64 { return fitted[k] }},
		datasets.Column{Name: "residual", Number: func(k int) float64 { return residual(s.given, k, fitted[k]) }},
	)
	t.Columns = append(t.Columns, bounds...)
	return t
}
