package fold

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/internal/violation"
	"github.com/edmc-go/edmc/sdpcore"
)

func score(f *folding, m protein.Model) (s job.ModelScore) {
	s.Energy, s.BondError, s.Overlap, s.Inverted = m.Energy, m.BondError, m.Overlap, len(m.Inverted)
	for _, a := range m.Alignments {
		s.Alignments = append(s.Alignments, job.Alignment{Magnitude: a.Magnitude, Rhombicity: a.Rhombicity, Q: a.Q})
	}
	for k, excess := range m.Excess {
		violated, worst := &s.Distances, &s.WorstDistance
		if k >= len(f.problem.Distances) {
			violated, worst = &s.Torsions, &s.WorstTorsion
		}
		if *worst = max(*worst, math.Abs(excess)); f.severity(m, k) > 1 {
			*violated++
		}
	}
	return s
}

// unsound reports whether the model's chemistry is broken.
func unsound(s job.ModelScore) bool { return s.Inverted > 0 || s.BondError > 0.1 || s.Overlap > 1.5 }

func summarise(f *folding) {
	r := &job.Folded{Residues: len(f.problem.Sequence), Distances: len(f.problem.Distances), Torsions: len(f.problem.Torsions), Couplings: len(f.problem.Couplings), Skipped: len(f.skipped)}
	f.Result.Network, f.Result.Folded = nil, r
	for _, m := range f.found.Models {
		r.Models = append(r.Models, score(f, m))
	}
	best := r.Models[0]
	f.Conclusion = fmt.Sprintf("Folded %s into %s.", text.Count(r.Residues, "residue"), text.Count(len(r.Models), "model"))
	if f.Keep > 0 && f.Keep < f.Models {
		f.Conclusion = fmt.Sprintf("Folded %s into %s, and kept the best %d.", text.Count(r.Residues, "residue"), text.Count(f.Models, "model"), len(r.Models))
	}
	if f.found.Spread != nil {
		sum := 0.0
		for _, k := range f.found.Core {
			r.Core, sum = append(r.Core, f.problem.Sequence[k].String()), sum+f.found.Spread[k]*f.found.Spread[k]
		}
		r.CoreRMSD = job.Finite(math.Sqrt(sum / float64(len(r.Core))))
		f.Conclusion += fmt.Sprintf(" They agree to %.1f Å over a core of %s.", *r.CoreRMSD, text.Count(len(r.Core), "residue"))
		f.Note("Core", f.stretches(f.found.Core))
	}
	f.Conclusion += " This is a geometric structure: refine it in a force field before deposition."
	f.Note("Best model", fmt.Sprintf("breaks %s by over %g Å (worst %.2f), and %s by over %g° (worst %.0f)",
		text.Count(best.Distances, "distance"), violation.Distance, best.WorstDistance, text.Count(best.Torsions, "torsion"), violation.Angle, best.WorstTorsion))
	f.Note("Its geometry", fmt.Sprintf("bonds within %.3f Å, overlaps up to %.2f Å, and %s", best.BondError, best.Overlap, text.Count(best.Inverted, "inverted centre")))
	addAssignments(f)
	addCouplings(f)
	addSkipped(f)
	warnOfCis(f)
	addRanking(f, r.Models)
	addViolations(f)
	f.AddTable("residues.csv", residuesTable(f))
	warnOfModels(f, r.Models)
	if warnOfUnrestrained(f); f.found.Reason != sdpcore.Cancelled {
		warnOfLooseParts(f)
		suggestDisulfides(f)
	}
}

func warnOfCis(f *folding) {
	for _, k := range f.found.Cis {
		f.Result.Cis = append(f.Result.Cis, f.problem.Sequence[k].String())
	}
	if f.Result.Cis != nil {
		f.Warn(fmt.Sprintf("The peptide bond before %s was made cis, since only that meets the distances across it. To keep it trans, restrain its ω.", text.List(f.Result.Cis)))
	}
}

func warnOfModels(f *folding, scores []job.ModelScore) {
	if best := scores[0]; unsound(best) {
		if f.Result.Status == job.Solved {
			f.Warn("Even the best model has inverted centres, bent bonds or atoms within each other. Look for false restraints in violations.csv, or try more --models.")
		}
		f.Result.Status, f.Conclusion = job.Stopped, "Not folded. The chemistry of the best model so far is broken."
	} else if best.Distances+best.Torsions > 0 {
		f.Warn(fmt.Sprintf("The best model violates %s and %s. One that every model violates may be false; see violations.csv.", text.Count(best.Distances, "distance"), text.Count(best.Torsions, "torsion")))
	}
	var stuck []string
	for k, s := range scores[1:] {
		if unsound(s) || s.Energy > 2*scores[0].Energy+10 {
			stuck = append(stuck, strconv.Itoa(k+2))
		}
	}
	if stuck != nil {
		f.Warn(fmt.Sprintf("These models are far worse than the first, and add to the spread: %s.", text.List(stuck)))
	}
}

// warnOfUnrestrained names the stretches whose shape comes from the search and not from the data.
func warnOfUnrestrained(f *folding) {
	const shortest = 3
	held := make([]bool, len(f.problem.Sequence))
	for _, d := range f.problem.Distances {
		for _, pair := range d.Pairs {
			if pair[0].Residue != pair[1].Residue && d.Weight > 0 && !math.IsInf(d.Upper, 1) {
				held[pair[0].Residue], held[pair[1].Residue] = true, true
			}
		}
	}
	var free, run []int
	for k, isHeld := range append(held, true) {
		if run = append(run, k); isHeld {
			if len(run) > shortest {
				free = append(free, run[:len(run)-1]...)
			}
			run = nil
		}
	}
	if free != nil {
		f.Warn(fmt.Sprintf("No distance ties residues %s to others. Unless torsions fix them they come out extended, and their spread understates the doubt.", f.stretches(free)))
	}
}

// loose is the spread, in Å, beyond which a residue's place is open.
const loose = 5

func warnOfLooseParts(f *folding) {
	const vague = 2.5 // Å
	sequence := f.problem.Sequence
	if len(f.found.Groups) > 1 {
		var groups []string
		for _, group := range f.found.Groups {
			groups = append(groups, "{"+f.stretches(group)+"}")
		}
		f.Warn(fmt.Sprintf("No distance joins these parts, so their places relative to each other mean nothing: %s.", text.List(groups)))
	}
	if f.found.Spread == nil {
		f.Warn("One model cannot show what the restraints leave open. Ask for more --models.")
		return
	}
	open := slices.DeleteFunc(indices.UpTo(len(sequence)), func(k int) bool { return f.found.Spread[k] <= loose })
	if *f.Result.CoreRMSD > vague {
		f.Warn("The models disagree even in their core, so these restraints do not fix one fold.")
	} else if len(open) > 0 {
		f.Warn(fmt.Sprintf("The restraints leave %s open, where the models differ by over %d Å: %s.", text.Count(len(open), "residue"), loose, f.stretches(open)))
	}
}

func suggestDisulfides(f *folding) {
	const near = 4.8 // Å between the CB atoms
	var free []int
	var pairs []string
	x, sequence := linalg.Of(f.found.Models[0].Points), f.problem.Sequence
	for v, site := range f.found.Sites {
		if site.Name != "CB" || sequence[site.Residue].Name != "CYS" || slices.ContainsFunc(f.problem.Disulfides, func(ends [2]int) bool { return slices.Contains(ends[:], site.Residue) }) {
			continue
		}
		for _, u := range free {
			if other := f.found.Sites[u].Residue; linalg.Distance(x.Row(u), x.Row(v)) < near {
				pairs = append(pairs, f.stretches([]int{other})+"-"+f.stretches([]int{site.Residue}))
			}
		}
		free = append(free, v)
	}
	if pairs != nil {
		f.Warn(fmt.Sprintf("Free cysteines lie near enough for a bond. If they have one, pass --disulfides %s.", strings.Join(pairs, ",")))
	}
}
