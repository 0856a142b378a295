package job

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// A restraint is violated beyond these, and listed from a fifth of them on.
const violatedDistance, violatedAngle, listedShare = 0.5, 10, 0.2

// severity is a restraint's excess, over that at which it counts as violated.
func (f *folding) severity(m protein.Model, k int) float64 {
	if k < len(f.problem.Distances) {
		return math.Abs(m.Excess[k]) / violatedDistance
	}
	return math.Abs(m.Excess[k]) / violatedAngle
}

func (f *folding) score(m protein.Model) (s modelScore) {
	s.Energy, s.BondError, s.Overlap, s.Inverted = m.Energy, m.BondError, m.Overlap, len(m.Inverted)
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
func (s modelScore) unsound() bool { return s.Inverted > 0 || s.BondError > 0.1 || s.Overlap > 1.5 }

func (f *folding) summarise() {
	r := &folded{Residues: len(f.problem.Sequence), Distances: len(f.problem.Distances), Torsions: len(f.problem.Torsions)}
	f.result.network, f.result.folded = nil, r
	for _, m := range f.found.Models {
		r.Models = append(r.Models, f.score(m))
	}
	best := r.Models[0]
	f.conclusion = fmt.Sprintf("Folded %s into %s.", count(r.Residues, "residue"), count(len(r.Models), "model"))
	if f.found.Spread != nil {
		sum := 0.0
		for _, k := range f.found.Core {
			r.Core, sum = append(r.Core, f.problem.Sequence[k].String()), sum+f.found.Spread[k]*f.found.Spread[k]
		}
		r.CoreRMSD = finite(math.Sqrt(sum / float64(len(r.Core))))
		f.conclusion += fmt.Sprintf(" They agree to %.1f Å over a core of %s.", *r.CoreRMSD, count(len(r.Core), "residue"))
		f.note("Core", f.stretches(f.found.Core))
	}
	f.conclusion += " This is a geometric structure: refine it in a force field before deposition."
	f.note("Best model", fmt.Sprintf("breaks %s by over %g Å (worst %.2f), and %s by over %d° (worst %.0f)",
		count(best.Distances, "distance"), violatedDistance, best.WorstDistance, count(best.Torsions, "torsion"), violatedAngle, best.WorstTorsion))
	f.note("Its geometry", fmt.Sprintf("bonds within %.3f Å, overlaps up to %.2f Å, and %s", best.BondError, best.Overlap, count(best.Inverted, "inverted centre")))
	f.addRanking(r.Models)
	f.addViolations()
	f.addResidues()
	f.warnOfModels(r.Models)
	if f.warnOfUnrestrained(); f.found.Reason != sdpcore.Cancelled {
		f.warnOfLooseParts()
		f.suggestDisulfides()
	}
}

// stretches writes residues, which are in order, as ranges.
func (f *folding) stretches(residues []int) string {
	var ranges []string
	sequence := f.problem.Sequence
	for i, k := range residues {
		switch m := sequence[k]; {
		case i > 0 && residues[i-1] == k-1 && sequence.Joined(k):
			first, _, _ := strings.Cut(ranges[len(ranges)-1], "–")
			ranges[len(ranges)-1] = fmt.Sprint(first, "–", m.Number, m.Insertion)
		case sequence[0].Chain == sequence[len(sequence)-1].Chain:
			ranges = append(ranges, fmt.Sprint(m.Number, m.Insertion))
		default:
			ranges = append(ranges, fmt.Sprint(m.Chain, ":", m.Number, m.Insertion))
		}
	}
	return plain(strings.Join(ranges, ", "))
}

func (f *folding) warnOfModels(scores []modelScore) {
	if best := scores[0]; best.unsound() {
		if f.result.Status == Solved {
			f.warn("Even the best model has inverted centres, bent bonds or atoms within each other. Look for false restraints in violations.csv, or try more --models.")
		}
		f.result.Status, f.conclusion = Stopped, "Not folded. The chemistry of the best model so far is broken."
	} else if best.Distances+best.Torsions > 0 {
		f.warn(fmt.Sprintf("The best model violates %s and %s. One that every model violates may be false; see violations.csv.", count(best.Distances, "distance"), count(best.Torsions, "torsion")))
	}
	var stuck []string
	for k, s := range scores[1:] {
		if s.unsound() || s.Energy > 2*scores[0].Energy+10 {
			stuck = append(stuck, strconv.Itoa(k+2))
		}
	}
	if stuck != nil {
		f.warn(fmt.Sprintf("These models are far worse than the first, and add to the spread: %s.", list(stuck)))
	}
}

// warnOfUnrestrained names the stretches whose shape comes from the search and not from the data.
func (f *folding) warnOfUnrestrained() {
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
		f.warn(fmt.Sprintf("No distance ties residues %s to others. Unless torsions fix them they come out extended, and their spread understates the doubt.", f.stretches(free)))
	}
}

func (f *folding) warnOfLooseParts() {
	const loose, vague = 5, 2.5 // Å
	sequence := f.problem.Sequence
	if len(f.found.Groups) > 1 {
		var groups []string
		for _, group := range f.found.Groups {
			groups = append(groups, "{"+f.stretches(group)+"}")
		}
		f.warn(fmt.Sprintf("No distance joins these parts, so their places relative to each other mean nothing: %s.", list(groups)))
	}
	if f.found.Spread == nil {
		f.warn("One model cannot show what the restraints leave open. Ask for more --models.")
		return
	}
	open := slices.DeleteFunc(indices.UpTo(len(sequence)), func(k int) bool { return f.found.Spread[k] <= loose })
	if *f.result.CoreRMSD > vague {
		f.warn("The models disagree even in their core, so these restraints do not fix one fold.")
	} else if len(open) > 0 {
		f.warn(fmt.Sprintf("The restraints leave %s open, where the models differ by over %d Å: %s.", count(len(open), "residue"), loose, f.stretches(open)))
	}
}

func (f *folding) suggestDisulfides() {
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
		f.warn(fmt.Sprintf("Free cysteines lie near enough for a bond. If they have one, pass --disulfides %s.", strings.Join(pairs, ",")))
	}
}
