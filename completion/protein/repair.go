package protein

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
)

// repair refolds short stretches. It picks them by their strain, which counts for less where it has failed.
func repair(t *trial, x linalg.Matrix, attempts int) {
	const longestReach = 4
	tries := make([]float64, len(t.sequence))
	for ; attempts > 0 && t.ctx.Err() == nil; attempts-- {
		strain := strain(t, x)
		for k := range strain {
			strain[k] /= 1 + tries[k]
		}
		centre, reach := 0, 1+t.rng.IntN(longestReach)
		for left := floats.Sum(strain) * t.rng.Float64(); centre+1 < len(strain) && left > strain[centre]; centre++ {
			left -= strain[centre]
		}
		if !refold(t, x, centre-reach, centre+reach) {
			tries[centre]++
		}
	}
}

// mend refolds around each end of the worst violated distances.
func mend(t *trial, x linalg.Matrix, most int) {
	const violated, tries = 0.35, 6 // Å; for each
	excess := func(k int) float64 {
		_, excess := t.whole.distances[k].Measure(x)
		return math.Abs(excess) * min(1, t.distances[k].Weight)
	}
	worst := slices.DeleteFunc(indices.UpTo(len(t.distances)), func(k int) bool { return excess(k) < violated })
	slices.SortStableFunc(worst, func(a, b int) int { return cmp.Compare(excess(b), excess(a)) })
	for _, k := range worst[:min(most, len(worst))] {
		pairs := t.distances[k].Pairs
		for try := 0; try < tries && excess(k) >= violated && t.ctx.Err() == nil; try++ {
			residue, reach := t.atoms[pairs[t.rng.IntN(len(pairs))][try%2]].Residue, try/2%2
			refold(t, x, residue-reach, residue+reach)
		}
	}
}

// strain is, for each residue, the squared force of the restraints and the overlaps on its atoms.
func strain(t *trial, x linalg.Matrix) []float64 {
	gradient, strain := make([]float64, len(x.Data)), make([]float64, len(t.sequence))
	for _, term := range []nlls.Penalty{t.whole.distances, t.whole.torsions, t.whole.overlap} {
		term.Add(x, 1, gradient)
	}
	for k, g := range gradient {
		strain[t.atoms[k/x.Cols].Residue] += g * g
	}
	return strain
}

// refold gives some residues a new start, refits them among the others, and keeps what is
// better. It reports a clear gain.
func refold(t *trial, x linalg.Matrix, first, last int) bool {
	start, end := t.stretch(first-1, last+1)
	free := indices.UpTo(end)[start:]
	part, atoms := t.whole.part(free, x)
	kept := candidate{x: x.Pick(atoms)}
	kept.energy, kept.assignment = part.relax(t.ctx, kept.x, 2), part.assignment()
	before, y := kept.energy, kept.x.Resized(4)
	if t.rng.Float64() >= t.twistChance(x, first, last) || !t.insertFragment(y, start, end) {
		t.displace(y, start, first, last)
	}
	part.unfold(t.ctx, y, 5)
	y, after := part.flatten(t.ctx, y, 3)
	if after < before {
		kept = part.candidate(y)
	}
	t.whole.adopt(part, kept, free, x)
	return after < 0.98*before
}

// twistChance is how often a stretch should get a new piece: mostly, if its backbone breaks a torsion.
func (t *trial) twistChance(x linalg.Matrix, first, last int) float64 {
	const broken, mostly = 8 * degree, 0.8
	for k := max(first, 0); k <= min(last, len(t.sequence)-1); k++ {
		for _, torsion := range t.backbone[k] {
			if torsion == nil {
				continue
			}
			if _, excess := torsion.Measure(x); math.Abs(excess) > broken {
				return mostly * t.restrainedShare(first, last)
			}
		}
	}
	return 0
}

// displace moves some residues at random, in a layout whose first row is that of the atom start.
func (t *trial) displace(y linalg.Matrix, start, first, last int) {
	const residueShift, atomShift = 3, 0.5 // Å, of each residue and each atom
	var shift [4]float64
	for v, stop := t.stretch(first, last); v < stop; v++ {
		for c := range shift {
			if t.atoms[v].Name == "N" {
				shift[c] = residueShift * t.rng.NormFloat64()
			}
			y.Add(v-start, c, shift[c]+atomShift*t.rng.NormFloat64())
		}
	}
}

// insertFragment replaces the atoms from start to end, which are y's first rows, by a piece that meets their torsions. That undoes
// a full twist of the chain, which a displacement mostly keeps.
func (t *trial) insertFragment(y linalg.Matrix, start, end int) bool {
	piece, old := t.drawChain(t.rng).View(start, 0, end-start, 3).Clone(), y.View(0, 0, end-start, 3).Clone()
	motion, _, err := edm.Procrustes(piece.Dense(), old.Dense(), edm.SameHand)
	if err == nil {
		y.View(0, 0, end-start, 3).Copy(linalg.Of(motion.Apply(piece.Dense())))
		t.lift(y.View(0, 0, end-start, y.Cols))
	}
	return err == nil
}

// surroundings lists the other atoms that those from start to end may run into.
func surroundings(x linalg.Matrix, start, end int) (near []int) {
	const reach, sample = 9, 4 // Å, from every fourth atom
	for v := range x.Rows {
		for u := start; u < end && (v < start || v >= end); u += sample {
			if linalg.Distance(x.Row(v), x.Row(u)) < reach {
				near = append(near, v)
				break
			}
		}
	}
	return near
}

// positivePhis lists the residues, other than glycines, whose φ is positive. That is rare in proteins.
func positivePhis(m *molecule, x linalg.Matrix) (residues []int) {
	for k, monomer := range m.sequence {
		if path, exists := m.phi(k); exists && monomer.Name != "GLY" && path.Angle(x) > 0 {
			residues = append(residues, k)
		}
	}
	return residues
}

// correctHand tries the mirror image of the start or the end of the chain in which positive φ most
// outnumber the others, since a left-handed helix is a local minimum that no short stretch can leave. It
// then refolds the residues whose φ is still positive. Each change stays only if it lowers the energy.
func correctHand(t *trial, x linalg.Matrix) {
	const rounds = 10
	positive, residues := positivePhis(t.molecule, x), len(t.sequence)
	pivot, head, most := 0, false, 0
	for i, k := range positive {
		if gain := 2*(i+1) - k; gain > most {
			pivot, head, most = k, true, gain
		}
		if gain := 2*(len(positive)-i) - (residues - k); gain > most {
			pivot, head, most = k-1, false, gain
		}
	}
	if y := mirrorBackbone(t.molecule, x, pivot, head); most > 0 && t.whole.relax(t.ctx, y, rounds) < t.whole.relax(t.ctx, x, rounds) {
		x.Copy(y)
	}
	for _, k := range positivePhis(t.molecule, x) {
		refold(t, x, k-1, k)
	}
}

// mirrorBackbone returns x with φ and ψ negated before the pivot's CA, or else after it. It reflects each
// side chain and HA through the plane of its N, CA and C, and then all those atoms through the pivot's
// plane, so that each centre keeps its hand.
func mirrorBackbone(m *molecule, x linalg.Matrix, pivot int, before bool) linalg.Matrix {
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
