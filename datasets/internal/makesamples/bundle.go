package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/edmc-go/edmc/datasets/structure"
)

// helixBundle makes up a small protein: three helices of alanine, with the random loops between them
// that pack them best.
func helixBundle() (best []structure.Atom) {
	const helix, loop, tries = 13, 4, 20_000
	rng, torsions := rand.New(rand.NewPCG(1, 1)), slices.Repeat([][2]float64{{-57, -47}}, 3*helix+2*loop)
	for most, try := -1, 0; try < tries; try++ {
		trial, first := slices.Clone(torsions), helix+try%2*(helix+loop)
		for range 1 + rng.IntN(2*loop) {
			trial[first+rng.IntN(loop)] = [2]float64{-50 - 110*rng.Float64(), -70 + 250*rng.Float64()}
		}
		if atoms := chain(trial); contacts(atoms) > most {
			best, most, torsions = atoms, contacts(atoms), trial
		}
	}
	return best
}

// chain builds L-alanines with standard bonds from their torsions φ and ψ, in degrees.
func chain(torsions [][2]float64) (atoms []structure.Atom) {
	n, ca, c := r3.Vec{X: -1.46}, r3.Vec{}, r3.Vec{X: 0.55, Y: 1.42}
	for k, t := range torsions {
		if k > 0 {
			next := extend(n, ca, c, 1.33, 116, torsions[k-1][1])
			n, ca = next, extend(ca, c, next, 1.46, 122, 180)
			c = extend(c, n, ca, 1.52, 111, t[0])
		}
		positions := []r3.Vec{n, ca, c, extend(n, ca, c, 1.23, 121, t[1]+180), extend(c, n, ca, 1.53, 110, -122)}
		for i, name := range []string{"N", "CA", "C", "O", "CB"} {
			p := positions[i]
			atoms = append(atoms, structure.Atom{Name: name, Residue: "ALA", Chain: "A", Number: k + 1, Position: [3]float64{p.X, p.Y, p.Z}})
		}
	}
	return atoms
}

// extend places an atom after a, b and c, by its bond to c, its angle at c and its torsion about bc.
func extend(a, b, c r3.Vec, bond, angle, torsion float64) r3.Vec {
	const degree = math.Pi / 180
	axis := r3.Unit(r3.Sub(c, b))
	normal := r3.Unit(r3.Cross(r3.Sub(b, a), axis))
	bent := r3.Rotate(axis, (180-angle)*degree, normal)
	return r3.Add(c, r3.Scale(bond, r3.Rotate(bent, torsion*degree, axis)))
}

// contacts counts the near pairs of atoms from distant residues, or returns −1 if two clash.
func contacts(atoms []structure.Atom) (count int) {
	for i, a := range atoms {
		for _, b := range atoms[:i] {
			dx, dy, dz := a.Position[0]-b.Position[0], a.Position[1]-b.Position[1], a.Position[2]-b.Position[2]
			switch d, apart := math.Sqrt(dx*dx+dy*dy+dz*dz), a.Number-b.Number; {
			case apart > 1 && d < 2.7:
				return -1
			case apart > 6 && d < 6:
				count++
			}
		}
	}
	return count
}
