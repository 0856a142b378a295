package solve

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/distances"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/internal/text"
)

// diagnose names the faults of the input. One of the values themselves spoils every point, and makes
// the fit's own findings meaningless.
func diagnose(s *solution) {
	s.doubted = make([]bool, s.problem.Points)
	if misread(s) {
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
		s.Find(string(f.Fault), job.Pick(s.given.IDs, f.Points), message)
		named = named || f.Fault != locate.Unchecked
	}
	if ids := job.Pick(s.given.IDs, s.found.Faulty); len(ids) > 0 && !named {
		s.Find(string(locate.GrossErrors), ids, gathering(ids))
	}
}

func gathering(ids []string) string {
	return fmt.Sprintf("Gross errors gather at %s (%s). Check for a faulty device, a swapped id or a misplaced anchor.", text.Count(len(ids), "point"), text.List(ids))
}

// misread looks for values that are not what they were taken for, and reports whether such bent the fit.
func misread(s *solution) bool {
	const poorFit = 0.02  // of a distance; other quantities never fit better, and the tests take time
	const outvoted = 0.98 // a redundancy number at which a 0 hardly moves the fit
	missing := distances.FindMissing(s.Run, s.given, func(k int) float64 { return s.fitted[k] })
	bent := slices.ContainsFunc(missing, func(k int) bool {
		return (!s.Robust || !s.found.Outliers[k]) && (s.given.Pairs[k].Distance > 0 || !(s.found.RedundancyNumbers[k] > outvoted))
	})
	if bent && s.given.Pairs[missing[0]].Distance > 0 { // but zeros are at home among counts
		return true
	}
	// A degree is nearer 100,000 times the distances' unit than any other unit is, but a kilometre is 1,000 metres.
	inUnits := slices.ContainsFunc(s.found.Findings, func(f locate.Finding) bool { return f.Fault == locate.WrongScale && unitsOf(f) != "" })
	return !inUnits && findDegrees(s) || (s.found.RMS > poorFit*s.meanFitted() || s.Robust) && distances.FindOtherQuantity(s.Run, s.problem.Partial) || bent
}

// describe says what a finding suggests, its size and its cure.
func describe(s *solution, f locate.Finding) string {
	name := func(points []int) string {
		ids := job.Pick(s.given.IDs, points)
		for k, id := range ids {
			ids[k] = text.Plain(id)
		}
		return strings.Join(ids, " and ")
	}
	effect := fmt.Sprintf("the misfit falls from %.3g to %.3g (RMS).", f.Before, f.After)
	for _, other := range f.Equally {
		effect += fmt.Sprintf(" It falls about as far for %s.", name(other))
	}
	if f.Partial {
		effect += " That is still large, so there may be further faults."
	} else if f.Rival != "" {
		effect += " It falls about as far for " + map[locate.Fault]string{
			locate.WrongScale: "an error of scale", locate.Offset: "an offset", locate.Squares: "squared distances", locate.MovedAnchor: "a misplaced anchor", locate.GrossErrors: "a few gross errors",
		}[f.Rival] + "."
	}
	ids := job.Pick(s.given.IDs, f.Points)
	switch f.Fault {
	case locate.SwappedIDs:
		return fmt.Sprintf("The anchors %s seem to be swapped: with their places exchanged, %s Check their ids in both files.", name(f.Points), effect)
	case locate.MovedAnchor:
		var place []string
		for _, coordinate := range f.Position {
			place = append(place, job.Toward(coordinate, f.Size))
		}
		return fmt.Sprintf("The anchor %s seems to be %.3g from its given place: at (%s), %s Correct it, or take it out of the anchors so that it is placed too.", name(f.Points), f.Size, strings.Join(place, ", "), effect)
	case locate.WrongScale:
		cure := "Check the units of both, and the ranging's calibration, or divide the distances by it."
		if units := unitsOf(f); units != "" {
			cure = "That would be " + units + ". Give both in one unit, or name the units in the headings, as in distance (m) and x (ft)."
		}
		return fmt.Sprintf("The distances seem to be %s times what the anchors imply: with that factor, %s %s", job.Toward(f.Size, math.Abs(f.Size-1)*10), effect, cure)
	case locate.Offset:
		if len(ids) > 0 {
			return fmt.Sprintf("The distances to the anchor %s seem to share an offset of %+.3g, as from its antenna delay or a wall: without it, %s Subtract it from them, or try --robust.", name(f.Points), f.Size, effect)
		}
		cure := "Try --bias."
		if s.relative() {
			cure = "Try --bias in place of --noise relative."
		}
		return fmt.Sprintf("The distances seem to share an offset of %+.3g, as from an antenna delay: without it, %s %s", f.Size, effect, cure)
	case locate.Squares:
		return fmt.Sprintf("The values seem to be squared distances: with their roots, %s If they are, pass --squared.", effect)
	case locate.Moving:
		return fmt.Sprintf("The repeated readings of %s (%s) change by %.3g (RMS) in the way of a movement. They were averaged, so the answer is no real place. Solve each moment by itself.", text.Count(len(ids), "point"), text.List(ids), f.Size)
	case locate.Unchecked:
		return fmt.Sprintf("A blunder could go unnoticed at %s (%s), for lack of spare distances. Measure more there%s; residuals.csv has each distance's redundancy.",
			text.Count(len(ids), "point"), text.List(ids), map[bool]string{false: ", and give sigmas"}[s.given.Weighted || s.found.Redundancy > 1])
	}
	message, worst := "A few distances misfit far more than the rest, and drag the fit. Try --robust.", 0
	for k, w := range s.found.Standardised {
		if !(math.Abs(w) <= math.Abs(s.found.Standardised[worst])) && !math.IsNaN(w) {
			worst = k
		}
	}
	if p := s.given.Pairs[worst]; !math.IsNaN(s.found.Standardised[worst]) {
		message += fmt.Sprintf(" The likeliest blunder is from %s to %s.", text.Plain(s.given.IDs[p.I]), text.Plain(s.given.IDs[p.J]))
	}
	if faulty := job.Pick(s.given.IDs, s.found.Faulty); len(faulty) > 0 {
		message += " " + gathering(faulty)
	}
	return message
}

// unitsOf names the usual mistake that gives the distances the factor of a finding, if there is one.
func unitsOf(f locate.Finding) string {
	const fall = 3 // of the misfit; a factor that explains less may be any number
	factor := f.Size
	if fall*f.After > f.Before {
		return ""
	}
	const tolerance = 0.02 // an error of calibration may come on top
	for _, u := range []struct {
		small, large string
		ratio        float64
	}{
		{"feet", "metres", 1 / 0.3048}, {"centimetres", "metres", 100}, {"millimetres", "metres", 1000}, {"inches", "metres", 1 / 0.0254},
		{"inches", "feet", 12}, {"centimetres", "inches", 2.54}, {"millimetres", "inches", 25.4}, {"centimetres", "feet", 30.48},
		{"millimetres", "feet", 304.8}, {"millimetres", "centimetres", 10}, {"kilometres", "miles", 1.609344},
	} {
		if math.Abs(factor/u.ratio-1) < tolerance {
			return fmt.Sprintf("so for distances in %s and anchors in %s", u.small, u.large)
		} else if math.Abs(factor*u.ratio-1) < tolerance {
			return fmt.Sprintf("so for distances in %s and anchors in %s", u.large, u.small)
		}
	}
	return ""
}

// findDegrees looks for anchors in latitude and longitude, with ranges in metres or feet.
func findDegrees(s *solution) bool {
	const tiny = 2e-3 // of a distance; a degree is 100,000 m
	spread, sum, measured := 0.0, 0.0, 0.0
	for _, a := range s.problem.Anchors {
		if len(a.Position) < 2 || math.Abs(a.Position[0]) > 360 || math.Abs(a.Position[1]) > 360 {
			return false
		}
		first := s.problem.Anchors[0].Position
		spread = max(spread, math.Hypot(a.Position[0]-first[0], a.Position[1]-first[1]))
	}
	for _, p := range s.problem.Pairs {
		if p.Weight > 0 {
			sum, measured = sum+p.Distance, measured+1
		}
	}
	if spread == 0 || !(spread < tiny*sum/measured) {
		return false
	}
	s.Find("degrees", nil, fmt.Sprintf("The anchors lie within %.3g of each other, but the distances are about %.3g. If the anchors are in degrees, project them to the distances' unit, such as UTM metres.", spread, sum/measured))
	return true
}
