package protein

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/penalty"
	"github.com/edmc-go/edmc/internal/disjoint"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Model is one structure.
type Model struct {
	// Points has a row for each atom, in Å.
	Points *mat.Dense
	// Energy is what was minimised, in Å²: the squared violations and overlaps, and the weak terms.
	Energy float64
	// Values has each distance in Å, and then each torsion in degrees. Excess is how far each lies
	// above its limits (positive) or below them.
	Values, Excess []float64
	// Couplings has the value of each under the model's Alignments.
	Couplings  []float64
	Alignments []Alignment
	// Assigned has, for each of the result's Floating stems, what the first of its pair stands for, such as HB2 or HB3.
	Assigned []string
	// Phi and Psi have each residue's torsions in degrees, and NaN at a chain's ends.
	Phi, Psi []float64
	// BondError and Overlap are the worst ones, in Å.
	BondError, Overlap float64
	// Inverted lists the tetrahedral centres that have the wrong hand.
	Inverted []Site

	gain float64
}

func newModel(t *trial, x linalg.Matrix, outcome nlls.Outcome) Model {
	m := Model{Points: x.Dense(), Energy: outcome.Stress / last.restraints, Overlap: t.whole.overlap.Worst(x), gain: min(outcome.Gain, 1)}
	m.Assigned = t.assigned(t.whole)
	for _, medium := range t.media {
		m.Couplings = append(m.Couplings, make([]float64, len(medium.places))...)
	}
	for _, medium := range t.media {
		m.Alignments = append(m.Alignments, medium.measure(x, m.Couplings))
	}
	for k := range t.distances {
		length, excess := t.whole.distances[k].Measure(x)
		m.Values, m.Excess = append(m.Values, length), append(m.Excess, excess)
	}
	for k := range t.torsions {
		angle, excess := t.torsions[k].Measure(x)
		m.Values, m.Excess = append(m.Values, angle/degree), append(m.Excess, excess/degree)
	}
	for _, s := range t.lengths {
		if slices.Contains(t.atoms[s.I].bonds, int(s.J)) {
			m.BondError = max(m.BondError, math.Abs(linalg.Distance(x.Row(int(s.I)), x.Row(int(s.J)))-s.Distance))
		}
	}
	for _, hand := range t.hands {
		if hand.Volume(x)*hand.Target <= 0 {
			m.Inverted = append(m.Inverted, t.atoms[t.centre(hand.Path)].Site)
		}
	}
	angle := func(path penalty.Path, exists bool) float64 {
		if !exists {
			return math.NaN()
		}
		return path.Angle(x) / degree
	}
	for k := range t.sequence {
		m.Phi, m.Psi = append(m.Phi, angle(t.phi(k))), append(m.Psi, angle(t.psi(k)))
	}
	return m
}

// residueGroups lists the residues that bonds and distances join.
func residueGroups(s *system) (groups [][]int) {
	sets, place := disjoint.New(len(s.sequence)), map[int]int{}
	for _, r := range s.lengths {
		sets.Unite(s.atoms[r.I].Residue, s.atoms[r.J].Residue)
	}
	for _, sum := range s.distances {
		for _, pair := range sum.Pairs {
			if sum.Weight > 0 && !math.IsInf(sum.Upper, 1) {
				sets.Unite(s.atoms[pair[0]].Residue, s.atoms[pair[1]].Residue)
			}
		}
	}
	for k := range s.sequence {
		if _, known := place[sets.Root(k)]; !known {
			place[sets.Root(k)], groups = len(groups), append(groups, nil)
		}
		groups[place[sets.Root(k)]] = append(groups[place[sets.Root(k)]], k)
	}
	return groups
}
