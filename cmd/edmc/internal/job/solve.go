package job

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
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
	anchors, err := r.readPoints(ctx, "anchors", r.Anchors, r.Dim, given.Unit)
	if err != nil {
		return err
	}
	s := &survey{run: r, given: given}
	s.pose(anchors)
	if err := s.checkModel(path); err != nil {
		return err
	}
	dim := r.Dim
	if anchors != nil {
		dim = anchors.Positions.RawMatrix().Cols
	} else if dim == 0 && given.Molecular {
		dim = 3
	}
	truth, err := r.readPoints(ctx, "truth", r.Truth, dim, given.Unit)
	if err != nil {
		return err
	}

	model := locate.Model{KnownSigmas: given.Weighted, Relative: s.relative(), Robust: r.Robust, Bias: r.Bias}
	if err := r.writeSDP("the relaxation's misfit, less its spreading term", func() (sdpcore.Problem, float64, error) { return locate.RelaxedProblem(s.problem, model) }); err != nil {
		return err
	}
	ctx, cancel := r.startSolving(ctx)
	defer cancel()
	s.found, err = locate.Solve(ctx, s.problem, locate.Settings{
		Dim: dim, Tolerance: r.Tolerance, Seed: r.Seed, Progress: s.progress, Model: model,
	})
	if err != nil {
		return explainRefusal(path, err)
	}
	return s.report(ctx, truth)
}

// report turns the answer into the run's result, summary and files.
func (s *survey) report(ctx context.Context, truth *datasets.Points) error {
	s.record()
	hand := s.chooseHand()
	s.compare(truth)
	s.addTables()
	s.addStructures()
	s.draw = s.figures

	s.warnOfDegrees()
	if s.found.RMS > 0.02*s.meanFitted() || s.Robust {
		s.warnOfSquares(s.problem.Partial)
	}
	s.warnOfZeros(s.given, func(k int) float64 { return s.fitted[k] })
	s.summarise()
	s.noteHand(hand)
	s.warnOfModel()
	s.warnOfDoubts()
	if s.Exact {
		return s.judgeExactly(ctx)
	}
	s.warnOfViolations()
	s.judge(ctx, s.found.Status, s.found.Reason, s.found.Accuracy)
	return nil
}

func (s *survey) progress(step locate.Step) {
	if s.meter.step(step); step.Stage == "verdicts" {
		s.lap(s.phase)
		s.phase = "trust"
	}
}

func (s *survey) relative() bool { return s.Noise == config.RelativeNoise }

func (s *survey) distance(i, j int) float64 {
	return linalg.Distance(s.found.Points.RawRowView(i), s.found.Points.RawRowView(j))
}

// meanFitted is a typical pair's plain distance.
func (s *survey) meanFitted() float64 {
	sum, count := 0.0, 0.0
	for k := 0; k < len(s.problem.Pairs); k += 1 + len(s.problem.Pairs)/10_000 {
		if d := s.distance(s.problem.Pairs[k].I, s.problem.Pairs[k].J); !math.IsNaN(d) {
			sum, count = sum+d, count+1
		}
	}
	return sum / max(count, 1)
}

// checkModel refuses data that the error model cannot take.
func (s *survey) checkModel(path string) error {
	measured := func(p edm.Pair) bool { return p.Weight > 0 && !p.Fixed() }
	if (s.Robust || s.Bias || s.relative()) && !slices.ContainsFunc(s.problem.Pairs, measured) {
		return fmt.Errorf("%s has only bounds and fixed distances, to which --robust, --bias and --noise do not apply; drop them", path)
	}
	if k := slices.IndexFunc(s.problem.Pairs, func(p edm.Pair) bool { return measured(p) && p.Distance == 0 }); k >= 0 && s.relative() {
		p := s.problem.Pairs[k]
		return fmt.Errorf("%s: the distance from %s to %s is 0, which has no relative error; pass --missing 0, or drop --noise relative", path, plain(s.given.IDs[p.I]), plain(s.given.IDs[p.J]))
	}
	return nil
}

// pose makes the problem. An anchor that no pair mentions becomes one more point.
func (s *survey) pose(anchors *datasets.Points) {
	s.problem.Partial = s.plainDistances(s.given)
	if s.Squared && s.given.Weighted {
		reweigh(s.problem.Pairs, 2)
	}
	if s.relative() && s.given.Weighted { // a logarithm errs by σ/d
		s.problem.Pairs = slices.Clone(s.problem.Pairs)
		for k, p := range s.problem.Pairs {
			if p.Weight > 0 && p.Distance > 0 {
				s.problem.Pairs[k].Weight *= p.Distance * p.Distance
			}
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

func (s *survey) dim() int { return s.found.Points.RawMatrix().Cols }

func (s *survey) record() {
	s.fitted = s.measure()
	s.result.Points, s.result.Components = s.problem.Points, len(s.found.Components)
	s.result.located = &located{Dim: s.dim(), Route: append([]string{}, s.found.Route...), Spectrum: s.found.Spectrum}
	s.result.Fit.Stress, s.result.Fit.RMS, s.result.Fit.MaxViolation = s.found.Stress, s.found.RMS, s.found.MaxViolation
	s.result.Suggestions, s.result.Verdicts = [][2]string{}, map[string]int{}
	for _, pair := range s.found.Suggestions {
		s.result.Suggestions = append(s.result.Suggestions, [2]string{s.given.IDs[pair[0]], s.given.IDs[pair[1]]})
	}
	for _, verdict := range s.found.Verdicts {
		s.result.Verdicts[verdict.String()]++
	}
	if s.result.Fit.Sigma = finite(s.found.Noise); s.Bias {
		s.result.Bias, s.result.BiasSigma = finite(s.found.Bias), finite(s.found.BiasSigma)
	}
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
	if !slices.ContainsFunc(s.given.IDs, func(id string) bool { _, known := number[id]; return known }) && len(truth.IDs) == s.problem.Points && structure.IsFile(s.Truth) {
		for k := range truth.IDs { // the ids may count the file's atoms
			number[strconv.Itoa(k+1)] = k
		}
	}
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
