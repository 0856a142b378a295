package solve

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/significance"
	"github.com/edmc-go/edmc/internal/text"
)

func isMolecule(s *solution) bool { return s.given.Molecular && s.dim() == 3 }

// placedResidues has the atoms among the points that have a position.
func placedResidues(s *solution, points []int) []residue {
	var atoms []structure.Atom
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
	return inChainOrder(atoms)
}

func byAtomName(residues []residue) []protein.Residue {
	named := make([]protein.Residue, len(residues))
	for k, r := range residues {
		named[k] = protein.Residue{}
		for _, a := range r {
			named[k][a.Name] = r3.Vec{X: a.Position[0], Y: a.Position[1], Z: a.Position[2]}
		}
	}
	return named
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
		residues := byAtomName(placedResidues(s, component.Points))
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
		warnOfOddAtoms(s)
		return
	}
	atoms := slices.Concat(placedResidues(s, indices.UpTo(s.problem.Points))...)
	s.Outputs = append(s.Outputs, job.Output{Name: "points.xyz", Write: func(w io.Writer) error { return structure.WriteXYZ(w, atoms) }})
	if s.given.Atoms == nil {
		return
	}
	var pdb bytes.Buffer
	if err := structure.WritePDB(&pdb, atoms); err != nil {
		s.Warn(fmt.Sprintf("There is no points.pdb, since %v. points.cif has every atom.", err))
		s.Outputs = append(s.Outputs, job.Output{Name: "points.cif", Write: func(w io.Writer) error { return structure.WriteCIF(w, [][]structure.Atom{atoms}) }})
		return
	}
	if k := slices.IndexFunc(atoms, func(a structure.Atom) bool { return len(a.Chain) > 1 }); k >= 0 {
		s.Note("Chains", fmt.Sprintf("points.pdb has names such as %s in the segment's columns, since a chain's takes one letter", atoms[k].Chain))
	}
	s.Outputs = append(s.Outputs, job.BytesOutput("points.pdb", pdb.Bytes()))
}

// likeAnAtom matches ids that are meant as atoms', even where a part is too long for one.
var likeAnAtom = regexp.MustCompile(`^[^:]*:[A-Z]{3,}-?\d+\w*:[^:]+$`).MatchString

// warnOfOddAtoms says why a table in which most ids are atoms' gets no structure file.
func warnOfOddAtoms(s *solution) {
	var odd []string
	meant := 0
	for _, id := range s.given.IDs {
		_, isAtom := structure.ParseID(id)
		if !isAtom {
			odd = append(odd, id)
		}
		if isAtom || likeAnAtom(id) {
			meant++
		}
	}
	if !s.given.Molecular && 2*meant >= len(s.given.IDs) && odd != nil {
		s.Warn(fmt.Sprintf("There is no points.pdb, and the hand was not checked, since %s cannot name an atom (%s). "+
			"Write each as chain:residue:name, such as A:THR12:CA, with up to 4 letters for the chain and for the name.", text.Count(len(odd), "id"), text.List(odd)))
	}
}
