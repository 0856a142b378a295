package solve

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/significance"
)

func isMolecule(s *solution) bool { return s.given.Molecular && s.dim() == 3 }

// atoms returns those of the points that have a position, in the order of their residues.
func atoms(s *solution, points []int) (atoms []structure.Atom) {
	for _, v := range points {
		var a structure.Atom
		if v < len(s.given.Atoms) {
			a = s.given.Atoms[v]
		} else if s.given.Atoms != nil { // an anchor that no pair mentions
			continue
		}
		if copy(a.Position[:], s.found.Points.RawRowView(v)); !math.IsNaN(a.Position[0]) {
			atoms = append(atoms, a)
		}
	}
	slices.SortStableFunc(atoms, compareResidues)
	return atoms
}

func compareResidues(a, b structure.Atom) int {
	return cmp.Or(cmp.Compare(a.Chain, b.Chain), a.Number-b.Number, cmp.Compare(a.Insertion, b.Insertion))
}

func residuesOf(atoms []structure.Atom) (residues []protein.Residue) {
	for k, a := range atoms {
		if k == 0 || compareResidues(atoms[k-1], a) != 0 {
			residues = append(residues, protein.Residue{})
		}
		residues[len(residues)-1][a.Name] = r3.Vec{X: a.Position[0], Y: a.Position[1], Z: a.Position[2]}
	}
	return residues
}

// A tally is the evidence for a molecule's hand.
type tally struct {
	natural, mirrored int
	byTorsions        bool
}

// chooseHand reflects each component of a molecule that came out as the mirror image of a protein,
// if its anchors allow. It returns the evidence that remains.
func chooseHand(s *solution) (total tally) {
	if !isMolecule(s) || s.given.Atoms == nil {
		return total
	}
	for c, component := range s.found.Components {
		var t tally
		residues := residuesOf(atoms(s, component.Points))
		if t.natural, t.mirrored = protein.Hands(residues); t.natural+t.mirrored == 0 {
			t.natural, t.mirrored = protein.BackboneHands(residues)
			total.byTorsions = total.byTorsions || t.natural+t.mirrored > 0
		}
		if t.mirrored > t.natural && s.found.Reflect(c) {
			t.natural, t.mirrored = t.mirrored, t.natural
		}
		total.natural, total.mirrored = total.natural+t.natural, total.mirrored+t.mirrored
	}
	return total
}

func noteHand(s *solution, t tally) {
	if !isMolecule(s) {
		return
	}
	evidence := fmt.Sprintf("%d of %d residues are L-amino acids", t.natural, t.natural+t.mirrored)
	if t.byTorsions {
		evidence = fmt.Sprintf("%d of %d backbone torsions φ are negative, as most are in proteins", t.natural, t.natural+t.mirrored)
	}
	// Chance alone gives a lead of about the root of the count.
	switch lead := float64(t.natural - t.mirrored); {
	case t.natural+t.mirrored == 0 && len(s.problem.Anchors) == 0:
		s.Warn("Distances cannot fix handedness, and no atom names tell it here: the mirror image fits just as well.")
	case t.natural+t.mirrored == 0:
	case t.mirrored == 0 || lead > significance.Hand.Sigmas()*math.Sqrt(float64(t.natural+t.mirrored)):
		s.Note("Handedness", "distances cannot fix it; in this image "+evidence)
	default:
		s.Warn("Distances cannot fix handedness, and the atom names leave doubt: " + evidence + ". The whole, or parts of it, may be mirrored.")
	}
}

// addStructures adds the files that molecular viewers open.
func addStructures(s *solution) {
	if !isMolecule(s) {
		return
	}
	atoms := atoms(s, indices.UpTo(s.problem.Points))
	s.Outputs = append(s.Outputs, job.Output{Name: "points.xyz", Write: func(w io.Writer) error { return structure.WriteXYZ(w, atoms) }})
	if s.given.Atoms == nil {
		return
	}
	var pdb bytes.Buffer
	if err := structure.WritePDB(&pdb, atoms); err != nil {
		s.Warn(fmt.Sprintf("There is no points.pdb, since %v. points.xyz has every atom.", err))
		return
	}
	s.Outputs = append(s.Outputs, job.BytesOutput("points.pdb", pdb.Bytes()))
}
