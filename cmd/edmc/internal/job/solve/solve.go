package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/distances"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/ranging"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/viz"
)

// A solution is the inputs and the answer of edmc solve.
type solution struct {
	*job.Run
	mapping
	given   *datasets.Distances // as in the file
	site    *ranging.Site
	problem locate.Problem // in plain distances
	held    []bool         // which points are whole anchors
	found   *locate.Result
	fitted  []float64  // each row's distance in the answer, in the input's units
	doubted []bool     // the points that a finding accounts for
	misread bool       // the values seem not to be distances
	truth   *mat.Dense // in the answer's frame, or nil
}

// Solve is edmc solve, on this file.
func Solve(ctx context.Context, r *job.Run, path string) error {
	given, err := readInput(ctx, r, path)
	if err != nil {
		return err
	}
	anchors, err := r.ReadPlaces(ctx, "anchors", r.Anchors, r.Dim, func() []string { return given.IDs })
	if err != nil {
		return err
	}
	s := &solution{Run: r, given: given}
	if s.site, err = ranging.NewSite(ctx, r, given, anchors); err != nil {
		return err
	}
	s.pose()
	s.recogniseMap()
	if err := cmp.Or(s.checkModel(path), s.checkLevel(path)); err != nil {
		return err
	}
	if s.groups, err = readGroups(ctx, r, given.IDs); err != nil {
		return err
	}
	truth, err := s.site.Read(ctx, "truth", r.Truth, s.site.Dim)
	if err != nil {
		return err
	}

	model := locate.Model{KnownSigmas: given.Weighted, Relative: s.relative(), Robust: r.Robust}
	if err := job.WriteSDP(r, "the relaxation's misfit, less its spreading term", func() (sdpcore.Problem, float64, error) { return locate.RelaxedProblem(s.problem, model) }); err != nil {
		return err
	}
	warnOfRelaxation(s)
	job.SpareMemory(len(given.Pairs))
	ctx, cancel := r.StartSolving(ctx)
	defer cancel()
	s.found, err = locate.Solve(ctx, s.problem, locate.Settings{
		Dim: s.site.Dim, Tolerance: r.Tolerance, Seed: r.Seed, Progress: r.Locating, Model: model, Times: given.Times, Site: s.site.Site, Calibrate: r.Terms(),
		Level: r.MeasurementLevel(),
	})
	if err != nil {
		return job.ExplainRefusal(path, err)
	}
	return s.report(ctx, truth)
}

// Complete is the fit behind edmc complete edm --dim, with all that solve reports of it. It also says whether
// the values seem to be something else than distances, in which case no error means anything.
func Complete(ctx context.Context, r *job.Run, given *datasets.Distances) (c *locate.Completion, misread bool, err error) {
	if given.Heights != nil {
		return nil, false, fmt.Errorf("%s has instrument heights, which a matrix cannot hold; use edmc solve", r.Path)
	}
	s := &solution{Run: r, given: given}
	if s.site, err = ranging.NewSite(ctx, r, given, nil); err != nil {
		return nil, false, err
	}
	s.pose()
	c, err = locate.Complete(ctx, s.problem.Partial, locate.Settings{
		Dim: r.Dim, Tolerance: r.Tolerance, Seed: r.Seed, Progress: r.Locating, Model: locate.Model{KnownSigmas: given.Weighted}, Times: given.Times,
	})
	if err != nil {
		return nil, false, job.ExplainRefusal(r.Path, err)
	}
	s.found = c.Result
	err = s.report(ctx, nil)
	return c, s.misread, err
}

// report turns the answer into the run's result, summary and files.
func (s *solution) report(ctx context.Context, truth *datasets.Points) error {
	s.fitted = measure(s)
	diagnose(s)
	s.record()
	hand := chooseHand(s)
	s.compare(truth)
	addTables(s)
	addStructures(s)
	s.Draw, s.List = func() ([]viz.Figure, error) { return draw(s) }, s.listing

	summarise(ctx, s)
	warnOfScaling(s)
	stopped := s.Bound && !proveBound(ctx, s)
	noteHand(s, hand)
	warnOfModel(s)
	warnOfDoubts(s)
	if s.Exact {
		if err := judgeExactly(ctx, s); err != nil {
			return err
		}
	} else {
		warnOfViolations(s)
		s.Judge(ctx, s.found.Status, s.found.Reason, s.found.Accuracy)
	}
	if stopped && s.Result.Status == job.Solved {
		s.Judge(ctx, sdpcore.Stopped, sdpcore.Cancelled, s.Result.Accuracy)
	}
	return nil
}

func (s *solution) relative() bool { return s.Noise == config.RelativeNoise }

// meanFitted is a typical pair's plain distance.
func (s *solution) meanFitted() float64 {
	sum, count := 0.0, 0.0
	for k := 0; k < len(s.problem.Pairs); k += 1 + len(s.problem.Pairs)/10_000 {
		if d := s.found.Fitted(k); !math.IsNaN(d) {
			sum, count = sum+d, count+1
		}
	}
	return sum / max(count, 1)
}

// checkModel refuses data that the error model cannot take.
func (s *solution) checkModel(path string) error {
	measured := func(p edm.Pair) bool { return p.Weight > 0 && !p.Fixed() }
	if s.Exact && s.site.HasErrors() {
		return fmt.Errorf("%s: these anchors have errors, and --exact allows none; remove their sigmas, or drop --exact", s.Anchors)
	}
	if s.WriteSDP != "" && s.site.Geodetic {
		return errors.New("--write-sdp has no form for anchors in degrees; drop it, or give them as x and y")
	}
	if (s.Robust || s.Terms() != locate.Terms{} || s.Calibration != "" || s.relative()) && !slices.ContainsFunc(s.problem.Pairs, measured) {
		return fmt.Errorf("%s has only bounds and fixed distances, to which --robust, --bias, --calibrate, --calibration and --noise do not apply; drop them", path)
	}
	if k := slices.IndexFunc(s.problem.Pairs, func(p edm.Pair) bool { return measured(p) && p.Distance == 0 }); k >= 0 && s.relative() {
		p := s.problem.Pairs[k]
		return fmt.Errorf("%s: the distance from %s to %s is 0, which has no relative error; pass --missing 0, or drop --noise relative", path, text.Plain(s.given.IDs[p.I]), text.Plain(s.given.IDs[p.J]))
	}
	return nil
}

func (s *solution) pose() {
	s.problem.Partial = distances.Plain(s.Run, s.given)
	fitted := edm.Plain
	if s.relative() {
		fitted = edm.Logarithmic
	}
	s.problem.Pairs = edm.Reweigh(s.problem.Pairs, distances.WeightScale(s.Run, s.given, fitted), fitted)
	s.problem.Anchors, s.held = s.site.Anchors, s.site.Whole()
}

func (s *solution) dim() int { return s.found.Points.RawMatrix().Cols }

func (s *solution) record() {
	s.Result.Points, s.Result.Components = s.problem.Points, len(s.found.Components)
	s.Result.Located = &job.Located{Dim: s.dim(), Route: append([]string{}, s.found.Route...), Spectrum: s.found.Spectrum}
	s.Result.Fit.Stress, s.Result.Fit.RMS, s.Result.Fit.MaxViolation = s.found.Stress, s.found.RMS, s.found.MaxViolation
	s.Result.Suggestions, s.Result.Verdicts = [][2]string{}, map[string]int{}
	for _, pair := range s.found.Suggestions {
		s.Result.Suggestions = append(s.Result.Suggestions, [2]string{s.given.IDs[pair[0]], s.given.IDs[pair[1]]})
	}
	for _, verdict := range s.found.Verdicts {
		s.Result.Verdicts[verdict.String()]++
	}
	s.Result.Fit.Sigma, s.Result.Fit.Stress1 = job.Finite(s.found.Noise), job.Finite(s.found.Stress1)
	if s.isMap {
		s.Result.Level = s.found.Level.String()
	}
}

// compare measures the answer against the truth. A truth that does not suit costs only a warning,
// since the answer stands without it.
func (s *solution) compare(truth *datasets.Points) {
	if truth == nil {
		return
	}
	if dim := truth.Positions.RawMatrix().Cols; dim != s.dim() {
		s.Warn(fmt.Sprintf("The truth has %s and the answer %d, so they were not compared. Pass --dim %d.", text.Count(dim, "dimension"), s.dim(), dim))
		return
	}
	positions, number := mat.NewDense(s.problem.Points, s.dim(), slices.Repeat([]float64{math.NaN()}, s.problem.Points*s.dim())), indices.Numbering(truth.IDs)
	if !slices.ContainsFunc(s.given.IDs, func(id string) bool { _, known := number[id]; return known }) && len(truth.IDs) == s.problem.Points && structure.IsFile(s.Truth) {
		for k := range truth.IDs { // the ids may count the file's atoms
			number[strconv.Itoa(k+1)] = k
		}
	}
	var unknown []string
	for v, id := range s.given.IDs {
		k, known := number[id]
		if !known && s.given.Atoms != nil && v < len(s.given.Atoms) {
			atom := s.given.Atoms[v]
			if k, known = number[atom.ID()]; !known && len(atom.Chain) > 1 { // a PDB file's only segment names no chain
				atom.Chain = ""
				k, known = number[atom.ID()]
			}
		}
		if known && !floats.HasNaN(truth.Positions.RawRowView(k)) {
			positions.SetRow(v, truth.Positions.RawRowView(k))
		} else if !s.held[v] {
			unknown = append(unknown, id)
		}
	}
	if len(unknown) > 0 {
		s.Warn(fmt.Sprintf("The truth lacks %s (%s), which the comparison leaves out.", text.Count(len(unknown), "point"), text.List(unknown)))
	}
	if aligned, rmsd, err := s.found.Compare(s.found.Local(positions)); err == nil && !math.IsNaN(rmsd) {
		s.truth, s.Result.Truth = aligned, &job.Comparison{RMSD: rmsd}
	}
}

func (s *solution) placed(v int) bool { return !s.held[v] && !math.IsNaN(s.found.Points.At(v, 0)) }

// idsWhere lists the ids of the points that pass the test.
func (s *solution) idsWhere(test func(v int) bool) (ids []string) {
	for v, id := range s.given.IDs {
		if test(v) {
			ids = append(ids, id)
		}
	}
	return ids
}

// judgeExactly is judge for --exact: the distances must hold, and if they do not, it says why.
func judgeExactly(ctx context.Context, s *solution) error {
	worst := s.found.MaxViolation
	for k, p := range s.problem.Pairs {
		if p.Weight > 0 {
			worst = max(worst, math.Abs(s.found.Fitted(k)-p.Distance))
		}
	}
	s.Result.Fit.MaxViolation = worst
	accuracy := min(worst/(s.meanFitted()+1e-300), 1)
	switch {
	case accuracy <= s.Tolerance:
		s.Judge(ctx, sdpcore.Solved, "", accuracy)
		return nil
	case accuracy <= job.GoodEnough && !s.Given("tol"):
		s.Judge(ctx, sdpcore.Stopped, sdpcore.Stalled, accuracy)
		return nil
	}
	var why locate.Explanation
	if s.Meter.Set("proof", 0); !s.site.Geodetic && s.site.InstrumentHeights == nil && s.Calibration == "" { // a proof takes the distances as they are
		var err error
		if why, err = locate.Explain(ctx, s.problem, s.found); err != nil {
			return err
		}
	}
	s.Result.Status, s.Result.Accuracy = job.Stopped, accuracy
	missed := fmt.Sprintf("The best fit found in %s misses a distance by %.3g", text.Count(s.dim(), "dimension"), worst)
	switch {
	case why.Certificate != nil:
		s.Result.Status, s.Result.Conflict = job.Infeasible, job.Pick(s.given.IDs, why.Conflict())
		s.Conclusion = fmt.Sprintf("No points, in any number of dimensions, have these distances. The conflict is among %s. What follows is the least-squares fit.", text.List(s.Result.Conflict))
		s.AddTable("certificate.csv", distances.CertificateTable(s.Run, s.given.IDs, why.Certificate))
	case why.Dim > s.dim():
		s.Result.HigherDim = why.Dim
		s.Warn(fmt.Sprintf("%s, but the distances can all hold in %d dimensions. That is no proof that %d are too few. Try a higher --dim, or drop --exact if the data are noisy.", missed, why.Dim, s.dim()))
	case ctx.Err() != nil:
		s.Judge(ctx, sdpcore.Stopped, sdpcore.Cancelled, accuracy)
	default:
		s.Warn(missed + ", and there is no proof that an exact one is impossible. Raise --tol to allow for rounding, or drop --exact.")
	}
	return nil
}
