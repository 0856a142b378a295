package protein

import "github.com/edmc-go/edmc/completion/internal/penalty"

// priorWeight is a distance prior's share of its restraint's.
const priorWeight = 0.05

// distancePriors draw each distance in from its upper limit, where a minimiser would leave it. A true distance seldom lies there.
func distancePriors(distances penalty.Sums) (priors penalty.Sums) {
	const contact, share = 1.8, 0.7
	for _, sum := range distances {
		low := min(max(sum.Lower, contact), sum.Upper)
		sum.Lower, sum.Upper = 0, low+share*(sum.Upper-low)
		priors = append(priors, sum)
	}
	return priors
}

// torsionPriors favour the main regions of Ramachandran's plot, and staggered bonds.
func torsionPriors(m *molecule) (priors penalty.Torsions) {
	const ofBond, ofChi1 = 1, 7 // weights; χ1 swings a whole side chain, so that restraints bend it more easily
	phis, psis, staggered := arcs(-165, -55), arcs(-55, 10, 100, 175), arcs(-75, -45, 45, 75, 165, 195)
	for k, monomer := range m.sequence {
		if path, exists := m.phi(k); exists && monomer.Name != "GLY" {
			priors = append(priors, penalty.Torsion{Path: path, Arcs: phis, Weight: 1})
		}
		if path, exists := m.psi(k); exists && monomer.Name != "GLY" {
			priors = append(priors, penalty.Torsion{Path: path, Arcs: psis, Weight: 1})
		}
	}
	for v, a := range m.atoms {
		for _, u := range a.bonds {
			if u < v && len(a.bonds) == 4 && len(m.atoms[u].bonds) == 4 && m.sequence[a.Residue].Name != "PRO" {
				weight := float64(ofBond)
				if m.atoms[u].Name == "CA" {
					weight = ofChi1
				}
				priors = append(priors, penalty.Torsion{Path: m.across(u, v), Arcs: staggered, Weight: weight})
			}
		}
	}
	return priors
}

// rangePriors draw each torsion towards the middle of its range, which is most often a prediction from chemical shifts.
func rangePriors(torsions penalty.Torsions) (priors penalty.Torsions) {
	const share, widest, weight = 0.3, 60 * degree, 2.5
	for _, t := range torsions {
		if middle, half := t.Arcs[0].Angles(); len(t.Arcs) == 1 && half <= widest {
			priors = append(priors, penalty.Torsion{Path: t.Path, Arcs: []penalty.Arc{penalty.NewArc(middle-share*half, middle+share*half)}, Weight: weight * t.Weight})
		}
	}
	return priors
}
