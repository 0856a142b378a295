package solve

import (
	"fmt"
	"math"
	"slices"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/distances"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/ranging"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/internal/text"
)

// diagnose names the faults of the input. One of the values themselves spoils every point, and makes
// the fit's own findings meaningless.
func diagnose(s *solution) {
	s.doubted = make([]bool, s.problem.Points)
	if s.misread = misread(s); s.misread {
		for v, verdict := range s.found.Verdicts {
			if s.doubted[v] = verdict != locate.Anchored; verdict == locate.Unique {
				s.found.Verdicts[v] = locate.Mirror
			}
		}
		s.found.Suggestions = nil
		return
	}
	named := false
	for _, f := range s.found.Findings {
		if s.Exact && f.Fault == locate.GrossErrors { // its cure does not go with --exact, which names the conflict itself
			continue
		}
		if s.fixedMap && (f.Fault == locate.WrongScale || f.Fault == locate.Squares) { // checkMapScale knows better
			continue
		}
		message := describe(s, f)
		if len(f.Doubtful) > 0 && f.Fault != locate.Moving {
			message += fmt.Sprintf(" This puts %s in doubt (%s).", text.Count(len(f.Doubtful), "point"), text.List(job.Pick(s.given.IDs, f.Doubtful)))
		}
		for _, v := range f.Doubtful {
			s.doubted[v] = true
		}
		if last := s.found.Findings[len(s.found.Findings)-1]; f.After > 0 && last.Fault == locate.Unchecked && slices.ContainsFunc(last.Points, func(v int) bool { return s.doubted[v] }) {
			message += " Where distances are so few, a folded fit can look the same, so try another --seed too."
		}
		s.FindAt(string(f.Fault), job.Pick(s.given.IDs, f.Points), message, job.Pick(s.given.IDs, shown(s, f)))
		named = named || f.Fault != locate.Unchecked
	}
	if ids := job.Pick(s.given.IDs, s.found.Faulty); len(ids) > 0 && !named {
		s.Find(string(locate.GrossErrors), ids, ranging.Gathering(ids))
	}
}

// misread looks for values that are not what they were taken for, and reports whether such bent the fit.
func misread(s *solution) bool {
	const poorFit = 0.02  // of a distance; other quantities never fit better, and the tests take time
	const outvoted = 0.98 // a redundancy number at which a 0 hardly moves the fit
	if s.derived() {
		return false
	}
	fitted := func(k int) float64 { return s.fitted[k] }
	if s.transformed() { // then a 0 need not be fitted near 0
		fitted = nil
	}
	missing := distances.FindMissing(s.Run, s.given, fitted)
	bent := slices.ContainsFunc(missing, func(k int) bool {
		return (!s.Robust || !s.found.Outliers[k]) && (s.given.Pairs[k].Distance > 0 || !(s.found.RedundancyNumbers[k] > outvoted))
	})
	if bent && s.given.Pairs[missing[0]].Distance > 0 { // but zeros are at home among counts
		return true
	}
	// A degree is nearer 100,000 times the distances' unit than any other unit is, but a kilometre is 1,000 metres.
	inUnits := slices.ContainsFunc(s.found.Findings, func(f locate.Finding) bool { return ranging.Units(f) != "" })
	return !inUnits && s.site.FindDegrees(s.found.Calibration.Scale) || (s.found.RMS > poorFit*s.meanFitted() || s.Robust) && distances.FindOtherQuantity(s.Run, s.problem.Partial) || bent
}

// describe says what a finding suggests, its size and its cure.
func describe(s *solution, f locate.Finding) string {
	if s.isMap && f.Fault == locate.Offset && len(f.Points) == 0 {
		return describeOffset(f)
	}
	if message := s.site.Describe(f); message != "" {
		return message
	}
	ids := job.Pick(s.given.IDs, f.Points)
	switch f.Fault {
	case locate.Moving:
		return fmt.Sprintf("The repeated readings of %s (%s) change by %.3g (RMS) in the way of a movement. They were averaged, so the answer is no real place. Use edmc track, with a time column.", text.Count(len(ids), "point"), text.List(ids), f.Size)
	case locate.Unchecked:
		cure := "Measure more there"
		if !s.given.Weighted && s.found.Redundancy <= 1 {
			cure += ", and give sigmas"
		}
		return fmt.Sprintf("A blunder could go unnoticed at %s (%s), for lack of spare distances. %s; residuals.csv has each distance's redundancy.", text.Count(len(ids), "point"), text.List(ids), cure)
	}
	message := "A few distances misfit far more than the rest, and drag the fit. Try --robust."
	if ends := likeliestBlunder(s); ends != nil {
		message += fmt.Sprintf(" The likeliest blunder is from %s to %s.", text.Plain(s.given.IDs[ends[0]]), text.Plain(s.given.IDs[ends[1]]))
	}
	if faulty := job.Pick(s.given.IDs, s.found.Faulty); len(faulty) > 0 {
		message += " " + ranging.Gathering(faulty)
	}
	return message
}

// likeliestBlunder returns the ends of the pair with the largest standardised residual, or nil.
func likeliestBlunder(s *solution) []int {
	worst := 0
	for k, w := range s.found.Standardised {
		if !(math.Abs(w) <= math.Abs(s.found.Standardised[worst])) && !math.IsNaN(w) {
			worst = k
		}
	}
	if math.IsNaN(s.found.Standardised[worst]) {
		return nil
	}
	return []int{s.given.Pairs[worst].I, s.given.Pairs[worst].J}
}

// shown returns the points to mark for a finding: its own, or else those that its message names.
func shown(s *solution, f locate.Finding) []int {
	switch {
	case len(f.Points) > 0:
		return f.Points
	case f.Fault == locate.GrossErrors:
		points := slices.Concat(likeliestBlunder(s), s.found.Faulty)
		slices.Sort(points)
		return slices.Compact(points)
	case 2*len(f.Doubtful) <= s.problem.Points: // to mark most points would tell nothing
		return f.Doubtful
	}
	return nil
}
