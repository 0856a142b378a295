package protein

import (
	"math/rand/v2"

	"github.com/edmc-go/edmc/completion/internal/penalty"
	"github.com/edmc-go/edmc/internal/linalg"
)

// backboneTorsions returns a restraint on each residue's φ and ψ, or nil.
func backboneTorsions(s *system) [][2]*penalty.Torsion {
	found := make([][2]*penalty.Torsion, len(s.sequence))
	for _, t := range s.torsions {
		k := s.atoms[t.Path[1]].Residue
		reversed := penalty.Path{t.Path[3], t.Path[2], t.Path[1], t.Path[0]}
		for which, find := range []func(int) (penalty.Path, bool){s.phi, s.psi} {
			if path, exists := find(k); exists && (path == t.Path || path == reversed) && t.Weight > 0 {
				found[k][which] = &t
			}
		}
	}
	return found
}

// drawChain returns a chain whose φ and ψ lie within their restraints, or else in a main region of Ramachandran's plot.
func (o *coarseModel) drawChain(rng *rand.Rand) linalg.Matrix {
	regions := [][2]float64{{-65, 140}, {-120, 135}, {-65, -40}, {-85, -10}, {75, 20}} // the last is mostly for glycines
	angles := make([][2]float64, len(o.sequence))
	for k, m := range o.sequence {
		if angles[k] = regions[rng.IntN(len(regions)-1)]; m.Name == "GLY" && rng.IntN(2) == 0 {
			angles[k] = regions[len(regions)-1]
		}
		for which, t := range o.backbone[k] {
			if t != nil {
				middle, half := t.Arcs[rng.IntN(len(t.Arcs))].Angles()
				angles[k][which] = (middle + half*(rng.Float64()-0.5)) / degree
			}
		}
		if m.Name == "PRO" {
			angles[k][0] = phi
		}
	}
	return buildMolecule(o.sequence, o.bridged, angles).ideal()
}

// restrainedShare is that of the residues from first to last whose φ and ψ are both known.
func (o *coarseModel) restrainedShare(first, last int) float64 {
	count := 0
	for k := max(first, 0); k <= min(last, len(o.backbone)-1); k++ {
		if (o.backbone[k][0] != nil || o.sequence[k].Name == "PRO") && o.backbone[k][1] != nil {
			count++
		}
	}
	return float64(count) / float64(last-first+1)
}
