package protein

import (
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/internal/linalg"
)

// positivePhis lists the residues, other than glycines, whose φ is positive. That is rare in proteins.
func (m *molecule) positivePhis(x linalg.Matrix) (residues []int) {
	for k, monomer := range m.sequence {
		if path, exists := m.phi(k); exists && monomer.Name != "GLY" && path.Angle(x) > 0 {
			residues = append(residues, k)
		}
	}
	return residues
}

// correctHand tries the mirror image of the start or the end of the chain that has the most positive φ
// for its length, since a left-handed helix is a local minimum that no short stretch can leave. It
// then refolds the residues whose φ is still positive. Each change stays only if it lowers the energy.
func (t *trial) correctHand(x linalg.Matrix) {
	const rounds = 10
	positive, residues := t.positivePhis(x), len(t.sequence)
	pivot, head, most := 0, false, 0
	for i, k := range positive {
		if gain := 2*(i+1) - k; gain > most {
			pivot, head, most = k, true, gain
		}
		if gain := 2*(len(positive)-i) - (residues - k); gain > most {
			pivot, head, most = k-1, false, gain
		}
	}
	if y := t.mirrorBackbone(x, pivot, head); most > 0 && t.whole.relax(t.ctx, y, rounds) < t.whole.relax(t.ctx, x, rounds) {
		x.Copy(y)
	}
	for _, k := range t.positivePhis(x) {
		t.refold(x, k-1, k)
	}
}

// mirrorBackbone returns x with φ and ψ negated before the pivot's CA, or else after it. It reflects each
// side chain and HA through the plane of its N, CA and C, and then all those atoms through the pivot's
// plane, so that each centre keeps its hand.
func (m *molecule) mirrorBackbone(x linalg.Matrix, pivot int, before bool) linalg.Matrix {
	plane := func(k int) network.Plane {
		return network.PlaneThrough(x.Pick([]int{m.index[Site{k, "N"}], m.index[Site{k, "CA"}], m.index[Site{k, "C"}]}))
	}
	y, mirror := x.Clone(), plane(pivot)
	for v, a := range m.atoms {
		amide, carbonyl := a.Name == "H" && m.sequence.Joined(a.Residue), a.Name == "O" || a.Name == "OXT"
		if before && (a.Residue < pivot || a.Residue == pivot && amide) || !before && (a.Residue > pivot || a.Residue == pivot && carbonyl) {
			if !amide && !carbonyl {
				plane(a.Residue).Reflect(y.Row(v))
			}
			mirror.Reflect(y.Row(v))
		}
	}
	return y
}
