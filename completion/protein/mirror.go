package protein

import (
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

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

// correctHand tries the mirror image of the backbone if that has fewer positive φ, since a
// left-handed helix is a local minimum that no short stretch can leave. It then refolds the
// residues whose φ is still positive. Each change stays only if it lowers the energy.
func (t *trial) correctHand(x linalg.Matrix) {
	const rounds = 10
	if y := t.mirrorBackbone(x); len(t.positivePhis(y)) < len(t.positivePhis(x)) && t.whole.relax(t.ctx, y, rounds) < t.whole.relax(t.ctx, x, rounds) {
		x.Copy(y)
	}
	for _, k := range t.positivePhis(x) {
		if !t.refold(x, k-1, k) {
			t.refold(x, k-1, k+2)
		}
	}
}

// mirrorBackbone returns x with every φ and ψ negated. It reflects each side chain and HA through
// the plane of N, CA and C, and then all the atoms, so that each centre keeps its hand.
func (m *molecule) mirrorBackbone(x linalg.Matrix) linalg.Matrix {
	y := x.Clone()
	at := func(v int) r3.Vec { return r3.Vec{X: x.At(v, 0), Y: x.At(v, 1), Z: x.At(v, 2)} }
	for v, a := range m.atoms {
		p := at(v)
		if amide := a.Name == "H" && m.sequence.Joined(a.Residue); !amide && !slices.Contains([]string{"N", "C", "O", "OXT"}, a.Name) {
			centre := at(m.index[Site{a.Residue, "CA"}])
			normal := r3.Unit(r3.Cross(r3.Sub(at(m.index[Site{a.Residue, "N"}]), centre), r3.Sub(at(m.index[Site{a.Residue, "C"}]), centre)))
			p = r3.Sub(p, r3.Scale(2*r3.Dot(r3.Sub(p, centre), normal), normal))
		}
		copy(y.Row(v), []float64{-p.X, p.Y, p.Z})
	}
	return y
}
