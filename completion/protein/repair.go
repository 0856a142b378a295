package protein

import (
	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
)

// repair refolds short stretches. It picks them by their strain, which counts for less where it has failed.
func (t *trial) repair(x linalg.Matrix, attempts int) {
	const longestReach = 4
	tries := make([]float64, len(t.sequence))
	for ; attempts > 0 && t.ctx.Err() == nil; attempts-- {
		strain := t.strain(x)
		for k := range strain {
			strain[k] /= 1 + tries[k]
		}
		centre, reach := 0, 1+t.rng.IntN(longestReach)
		for left := floats.Sum(strain) * t.rng.Float64(); centre+1 < len(strain) && left > strain[centre]; centre++ {
			left -= strain[centre]
		}
		if !t.refold(x, centre-reach, centre+reach) {
			tries[centre]++
		}
	}
}

// strain is, for each residue, the squared force of the restraints and the overlaps on its atoms.
func (t *trial) strain(x linalg.Matrix) []float64 {
	gradient, strain := make([]float64, len(x.Data)), make([]float64, len(t.sequence))
	for _, term := range []nlls.Penalty{t.whole.distances, t.whole.torsions, t.whole.overlap} {
		term.Add(x, 1, gradient)
	}
	for k, g := range gradient {
		strain[t.atoms[k/x.Cols].Residue] += g * g
	}
	return strain
}

// stretch returns the range of the atoms of the residues from first to last, as far as there are any.
func (m *molecule) stretch(first, last int) (start, end int) {
	start, _ = m.residue(max(first, 0))
	_, end = m.residue(min(last, len(m.sequence)-1))
	return start, end
}

// refold throws some residues out of place, lets them settle among the others, and keeps what is
// better. It reports a clear gain.
func (t *trial) refold(x linalg.Matrix, first, last int) bool {
	const throw, shake = 3, 0.5 // Å, of each residue and each atom
	start, end := t.stretch(first-1, last+1)
	free := indices.UpTo(end)[start:]
	part, atoms := t.whole.part(free, surroundings(x, start, end))
	kept := x.Pick(atoms)
	before, y := part.relax(t.ctx, kept, 2), kept.Resized(4)
	var shift [4]float64
	for v, stop := t.stretch(first, last); v < stop; v++ {
		for c := range shift {
			if t.atoms[v].Name == "N" {
				shift[c] = throw * t.rng.NormFloat64()
			}
			y.Add(v-start, c, shift[c]+shake*t.rng.NormFloat64())
		}
	}
	part.open(t.ctx, y, 5)
	y, after := part.flatten(t.ctx, y, 3)
	if after < before {
		kept = y
	}
	x.Place(free, kept.View(0, 0, len(free), 3))
	return after < 0.98*before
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
