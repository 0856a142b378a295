package fold

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/internal/violation"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/viz"
)

func addRanking(f *folding, scores []job.ModelScore) {
	t := datasets.Table{Rows: len(scores), Columns: []datasets.Column{
		{Name: "model", Number: func(k int) float64 { return float64(k + 1) }},
		{Name: "energy", Number: func(k int) float64 { return scores[k].Energy }},
		{Name: "violated distances", Number: func(k int) float64 { return float64(scores[k].Distances) }},
		{Name: "violated torsions", Number: func(k int) float64 { return float64(scores[k].Torsions) }},
	}}
	shown := viz.Table{Title: "Models", Header: []string{"model", "energy, Å²", "violated distances", "worst, Å", "violated torsions", "worst, °"}, Labels: 1}
	for k, s := range scores {
		shown.Rows = append(shown.Rows, strings.Fields(fmt.Sprintf("%d %.1f %d %.2f %d %.0f", k+1, s.Energy, s.Distances, s.WorstDistance, s.Torsions, s.WorstTorsion)))
	}
	f.Main, f.Tables = &t, append(f.Tables, shown)
}

// addViolations lists the restraints that any model breaks, with the best model's worst first.
func addViolations(f *folding) {
	const mostShown = 20
	best, breaking := f.found.Models[0], make([]float64, len(f.found.Models[0].Excess))
	for _, m := range f.found.Models {
		for k := range breaking {
			if f.severity(m, k) > violation.Listed {
				breaking[k]++
			}
		}
	}
	rows := slices.DeleteFunc(indices.UpTo(len(breaking)), func(k int) bool { return breaking[k] == 0 })
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(f.severity(best, b), f.severity(best, a)) })
	f.AddTable("violations.csv", datasets.Table{Rows: len(rows), Columns: []datasets.Column{
		{Name: "file", Text: func(i int) string { return f.origins[rows[i]].file }},
		{Name: "line", Number: func(i int) float64 { return float64(f.origins[rows[i]].Line) }},
		{Name: "kind", Text: func(i int) string { kind, _, _ := f.limits(rows[i]); return kind }},
		{Name: "atoms", Text: func(i int) string { return f.origins[rows[i]].Atoms }},
		{Name: "lower", Number: func(i int) float64 { _, lower, _ := f.limits(rows[i]); return lower }},
		{Name: "upper", Number: func(i int) float64 { _, _, upper := f.limits(rows[i]); return blankIfInfinite(upper) }},
		{Name: "value", Number: func(i int) float64 { return best.Values[rows[i]] }},
		{Name: "violation", Number: func(i int) float64 { return best.Excess[rows[i]] }},
		{Name: "models", Number: func(i int) float64 { return breaking[rows[i]] }},
	}})
	shown := viz.Table{Title: "The best model's worst violations", Header: []string{"atoms", "place", "limits", "value", "models that break it"}, Labels: 2}
	for _, k := range rows[:min(len(rows), mostShown)] {
		kind, lower, upper := f.limits(k)
		if unit := map[string]string{"distance": " Å", "torsion": "°"}[kind]; f.severity(best, k) > violation.Listed {
			o := f.origins[k]
			shown.Rows = append(shown.Rows, []string{
				o.Atoms, fmt.Sprintf("%s, line %d", filepath.Base(o.file), o.Line), strings.Replace(fmt.Sprintf("%.4g to %.4g", lower, upper), "+Inf", "∞", 1), fmt.Sprintf("%.3g%s", best.Values[k], unit), fmt.Sprint(breaking[k]),
			})
		}
	}
	if shown.Rows != nil {
		f.Tables = append(f.Tables, shown)
	}
}

func blankIfInfinite(v float64) float64 {
	if math.IsInf(v, 0) {
		return math.NaN()
	}
	return v
}

func residuesTable(f *folding) datasets.Table {
	best, sequence, spread := f.found.Models[0], f.problem.Sequence, f.found.Spread
	if spread == nil {
		spread = slices.Repeat([]float64{math.NaN()}, len(sequence))
	}
	return datasets.Table{Rows: len(sequence), Columns: []datasets.Column{
		{Name: "residue", Text: func(k int) string { return sequence[k].String() }},
		{Name: "spread", Number: func(k int) float64 { return spread[k] }},
		{Name: "phi", Number: func(k int) float64 { return best.Phi[k] }},
		{Name: "psi", Number: func(k int) float64 { return best.Psi[k] }},
	}}
}

// residues lists those that restraint k names. A torsion belongs to that of its second atom.
func (f *folding) residues(k int) (residues []int) {
	if k >= len(f.problem.Distances) {
		return []int{f.problem.Torsions[k-len(f.problem.Distances)].Sites[1].Residue}
	}
	for _, p := range f.problem.Distances[k].Pairs {
		residues = append(residues, p[0].Residue, p[1].Residue)
	}
	slices.Sort(residues)
	return slices.Compact(residues)
}

// listing has what residues.csv has, and the best model's violations at each residue. Those with a gross one, or that the models leave open, come first.
func (f *folding) listing() job.Listing {
	l, best := job.Listing{Title: "Residues", Table: residuesTable(f)}, f.found.Models[0]
	gross, slight := make([]float64, l.Rows), make([]float64, l.Rows)
	for k := range best.Excess {
		counts := slight
		if severity := f.severity(best, k); severity > 1 {
			counts = gross
		} else if severity <= violation.Listed {
			continue
		}
		for _, residue := range f.residues(k) {
			counts[residue]++
		}
	}
	l.Columns = slices.Insert(l.Columns, 1,
		datasets.Column{Name: "gross violations", Number: func(k int) float64 { return gross[k] }},
		datasets.Column{Name: "slight ones", Number: func(k int) float64 { return slight[k] }},
	)
	l.Doubt = func(k int) job.Doubt {
		doubt := job.Doubt{Level: 2 * int(gross[k]), Size: slight[k]}
		if f.found.Spread != nil && f.found.Spread[k] > loose {
			doubt.Level++
		}
		return doubt
	}
	return l
}

// addAssignments says what each x name stands for in each model. Its y is the other.
func addAssignments(f *folding) {
	stems, models := f.found.Floating, f.found.Models
	if len(stems) == 0 {
		return
	}
	agreeing := make([]float64, len(stems))
	for _, m := range models {
		for k, atom := range m.Assigned {
			if atom == models[0].Assigned[k] {
				agreeing[k]++
			}
		}
	}
	f.AddTable("stereo.csv", datasets.Table{Rows: len(models) * len(stems), Columns: []datasets.Column{
		{Name: "model", Number: func(i int) float64 { return float64(i/len(stems) + 1) }},
		{Name: "residue", Text: func(i int) string { return f.problem.Sequence[stems[i%len(stems)].Residue].String() }},
		{Name: "name", Text: func(i int) string { return stems[i%len(stems)].Name + "x" }},
		{Name: "atom", Text: func(i int) string { return models[i/len(stems)].Assigned[i%len(stems)] }},
	}})
	note := text.Count(len(stems), "pair") + " of x and y names, assigned in each model"
	if len(models) > 1 {
		note += fmt.Sprintf("; all agree on %d", len(slices.DeleteFunc(agreeing, func(count float64) bool { return int(count) < len(models) })))
	}
	f.Note("Stereo", note)
}

func addCouplings(f *folding) {
	const poor = 0.5 // Q; structures that were refined against their couplings reach 0.3 or less
	couplings, best := f.problem.Couplings, f.found.Models[0]
	if couplings == nil {
		return
	}
	origins := f.origins[len(best.Excess):]
	f.AddTable("couplings.csv", datasets.Table{Rows: len(couplings), Columns: []datasets.Column{
		{Name: "file", Text: func(k int) string { return origins[k].file }},
		{Name: "line", Number: func(k int) float64 { return float64(origins[k].Line) }},
		{Name: "tensor", Number: func(k int) float64 { return float64(couplings[k].Medium + 1) }},
		{Name: "atoms", Text: func(k int) string { return origins[k].Atoms }},
		{Name: "measured", Number: func(k int) float64 { return couplings[k].Value }},
		{Name: "fitted", Number: func(k int) float64 { return best.Couplings[k] }},
	}})
	for _, a := range best.Alignments {
		f.Note(fmt.Sprint("Tensor ", a.Medium+1), fmt.Sprintf("Q factor %.2f for the couplings that were fitted; Da %.3g Hz, rhombicity %.2f", a.Q, a.Magnitude, a.Rhombicity))
		if a.Q > poor && f.found.Reason != sdpcore.Cancelled {
			f.Warn(fmt.Sprintf("The couplings of tensor %d fit poorly. Check that they come from one medium, and look in couplings.csv for residues that move.", a.Medium+1))
		}
	}
}

func addSkipped(f *folding) {
	if !f.SkipUnknown {
		return
	}
	f.AddTable("skipped.csv", datasets.Table{Rows: len(f.skipped), Columns: []datasets.Column{
		{Name: "file", Text: func(k int) string { return f.skipped[k].file }},
		{Name: "line", Number: func(k int) float64 { return float64(f.skipped[k].Line) }},
		{Name: "reason", Text: func(k int) string { return f.skipped[k].Reason }},
	}})
	if f.skipped == nil {
		return
	}
	first := f.skipped[0]
	warning := fmt.Sprintf("Skipped what edmc cannot build in %s, which skipped.csv lists. The first is on line %d of %s: %s.", text.Count(len(f.skipped), "place"), first.Line, first.file, first.Reason)
	if 4*len(f.skipped) > len(f.origins) {
		warning += " That is a large share, so check the sequence and its numbers."
	}
	f.Warn(warning)
}
