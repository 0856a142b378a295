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
	best, breaking := f.found.Models[0], make([]float64, len(f.origins))
	for _, m := range f.found.Models {
		for k := range breaking {
			if f.severity(m, k) > listedShare {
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
		if unit := map[string]string{"distance": " Å", "torsion": "°"}[kind]; f.severity(best, k) > listedShare {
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

func addResidues(f *folding) {
	best, sequence, spread := f.found.Models[0], f.problem.Sequence, f.found.Spread
	if spread == nil {
		spread = slices.Repeat([]float64{math.NaN()}, len(sequence))
	}
	f.AddTable("residues.csv", datasets.Table{Rows: len(sequence), Columns: []datasets.Column{
		{Name: "residue", Text: func(k int) string { return sequence[k].String() }},
		{Name: "spread", Number: func(k int) float64 { return spread[k] }},
		{Name: "phi", Number: func(k int) float64 { return best.Phi[k] }},
		{Name: "psi", Number: func(k int) float64 { return best.Psi[k] }},
	}})
}
