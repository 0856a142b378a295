package structure

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/datasets/internal/residues"
)

// A site is an atom as a PDB or mmCIF file lists it.
type site struct {
	Atom
	// hetero marks a HETATM record, unless the file declares its residue as a modified one.
	hetero             bool
	alternate, segment string
	// part counts the TER records before it.
	part int
}

// residue returns only what places the atom's residue.
func (a Atom) residue() Atom { return Atom{Chain: a.Chain, Number: a.Number, Insertion: a.Insertion} }

// polymerAtoms keeps the residues of the chains, each at its first alternate location.
func polymerAtoms(sites []site) (atoms []Atom) {
	linked, alternate := linkedResidues(sites), map[Atom]string{}
	for _, s := range sites {
		if s.hetero && residues.Parent(s.Residue) == "" && !linked[s.named()] {
			continue
		}
		if s.alternate != "" && alternate[s.residue()] == "" {
			alternate[s.residue()] = s.alternate
		}
		if s.alternate == "" || s.alternate == alternate[s.residue()] {
			atoms = append(atoms, s.Atom)
		}
	}
	return atoms
}

// named tells a residue from a water that has its number.
func (s site) named() Atom {
	residue := s.residue()
	residue.Residue = s.Residue
	return residue
}

// A link joins atoms of neighbouring residues, which are at most so many ångströms apart.
type link struct {
	ends    [2]string
	longest float64
}

// backboneLinks are of proteins, whose α-carbons are 3.8 apart, and of nucleic acids, whose bond is 1.6 long.
// CA1 and CA3 are the ends of a fluorescent protein's chromophore.
var backboneLinks = []link{{[2]string{"CA", "CA"}, 4.3}, {[2]string{"CA", "CA1"}, 4.3}, {[2]string{"CA3", "CA"}, 4.3}, {[2]string{"O3'", "P"}, 2}}

// linkedResidues finds those that the backbone joins to the residue numbered before or after. A modified residue
// is such a one, whatever its name, and a ligand, an ion or a water is not.
func linkedResidues(sites []site) map[Atom]bool {
	const mostAlike = 50 // atoms of one name and number; insertion codes and alternates give fewer
	byNumber := map[Atom][]site{}
	for _, s := range sites {
		key := Atom{Chain: s.Chain, Number: s.Number, Name: strings.ReplaceAll(s.Name, "*", "'")}
		isCalcium := s.Residue == "CA" || strings.EqualFold(s.Element, "CA")
		if !isCalcium && len(byNumber[key]) < mostAlike && slices.ContainsFunc(backboneLinks, func(l link) bool { return slices.Contains(l.ends[:], key.Name) }) {
			byNumber[key] = append(byNumber[key], s)
		}
	}
	linked := map[Atom]bool{}
	for key, firsts := range byNumber {
		for _, l := range backboneLinks {
			if key.Name != l.ends[0] {
				continue
			}
			same, next := Atom{Chain: key.Chain, Number: key.Number, Name: l.ends[1]}, Atom{Chain: key.Chain, Number: key.Number + 1, Name: l.ends[1]}
			for _, second := range slices.Concat(byNumber[same], byNumber[next]) {
				for _, first := range firsts {
					if first.residue() != second.residue() && floats.Distance(first.Position[:], second.Position[:], 2) <= l.longest {
						linked[first.named()], linked[second.named()] = true, true
					}
				}
			}
		}
	}
	return linked
}
