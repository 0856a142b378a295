package viz

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/violation"
)

// bundle draws the models as chains, with their violations.
func (e ensemble) bundle() Figure {
	const mostModels = 20 // as many as are usually deposited
	n := len(e.Sequence)
	shown := min(len(e.Models), mostModels, max(1, 3*mostMarks/n))
	c := chain{Configuration: Configuration{Points: e.trace(0).Dense()}}
	for k, m := range e.Sequence {
		c.IDs, c.residueOf = append(c.IDs, m.String()), append(c.residueOf, k)
		c.residues = append(c.residues, residue{name: m.String(), chain: m.Chain, number: m.Number, atom: k, joined: e.Sequence.Joined(k)})
	}
	for model := 1; model < shown; model++ {
		c.models = append(c.models, e.trace(model).Dense())
	}
	c.violations = e.violations(shown)
	s := c.scene("Backbones")
	s.Note = fmt.Sprintf(" These are the CA atoms of %d of %d models, superposed on the core, in Å. The best model is the thick one.", shown, len(e.Models)) + s.Note
	if slices.ContainsFunc(c.violations, func(v violations) bool { return len(v.pairs) > 0 }) {
		s.Note += fmt.Sprintf(" A violation is a line between two residues, or a cross on one. It is gross beyond %g Å or %g°.", violation.Distance, violation.Angle)
	}
	v := c.newView([]string{"x, Å", "y, Å"}, [2]int{0, 1})
	v.addChain(s)
	v.caption = strings.TrimSpace(s.Note)
	return v.figure("bundle", s.Title, s)
}

// violations joins the residues of the restraints that the first so many models break, each pair in its worst class only.
func (e ensemble) violations(models int) []violations {
	classes := []violations{
		{style: lineStyle("gross violation", vermilion, 2)},
		{style: lineStyle("slight violation", vermilion, 0.9, dashes...)},
		{style: lineStyle("gross in other models", ink, 0.6, 1.2, 2)},
	}
	seen := map[edm.Pair]bool{}
	add := func(class *violations, m protein.Model, least float64) {
		for k, excess := range m.Excess {
			if pair := e.restrained(m, k); violation.Severity(excess, k >= len(e.Distances)) > least && !seen[pair] {
				seen[pair], class.pairs = true, append(class.pairs, pair)
			}
		}
	}
	add(&classes[0], e.Models[0], 1)
	add(&classes[1], e.Models[0], violation.Listed)
	for _, m := range e.Models[1:models] {
		add(&classes[2], m, 1)
	}
	return classes
}

// restrained returns the residues of restraint k. Of an ambiguous one's, it takes those whose CA atoms are nearest in the model.
func (e ensemble) restrained(m protein.Model, k int) edm.Pair {
	if k >= len(e.Distances) {
		residue := e.Torsions[k-len(e.Distances)].Sites[1].Residue
		return edm.Pair{I: residue, J: residue}
	}
	apart := func(p [2]protein.Site) float64 {
		return linalg.Distance(m.Points.RawRowView(e.alphas[p[0].Residue]), m.Points.RawRowView(e.alphas[p[1].Residue]))
	}
	p := slices.MinFunc(e.Distances[k].Pairs, func(a, b [2]protein.Site) int { return cmp.Compare(apart(a), apart(b)) })
	return edm.Pair{I: min(p[0].Residue, p[1].Residue), J: max(p[0].Residue, p[1].Residue)}
}
