package protein

import (
	"bytes"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/internal/linalg"
)

func sharedFile(t testing.TB, path string) []byte {
	text, err := os.ReadFile("../../../shared/data/molecules/" + path)
	if err != nil {
		t.Skip("the shared data are absent")
	}
	return text
}

// deposited returns an entry's topology, and its first model with NaN for the atoms that it lacks.
func deposited(t testing.TB, name string) (*topology, linalg.Matrix) {
	atoms, err := structure.Read(bytes.NewReader(sharedFile(t, "pdb/"+name)), name)
	if err != nil {
		t.Fatal(err)
	}
	var sequence Sequence
	at := map[Site][3]float64{}
	for k, a := range atoms {
		if k == 0 || a.Number != atoms[k-1].Number {
			sequence = append(sequence, Monomer{Name: a.Residue, Number: a.Number})
		}
		at[Site{len(sequence) - 1, a.Name}] = a.Position
	}
	s := newTopology(newMolecule(sequence, nil))
	x := linalg.Shape(len(s.atoms), 3, slices.Repeat([]float64{math.NaN()}, 3*len(s.atoms)))
	for site, position := range at {
		v, found := s.index[site]
		if !found {
			t.Fatalf("%s has no place", sequence.Label(site))
		}
		copy(x.Row(v), position[:])
	}
	return s, x
}

// Between them, these entries have all 20 amino acids, and all but cysteine with their hydrogens.
func TestGeometryIsThatOfDepositedStructures(t *testing.T) {
	for name, worst := range map[string]float64{"1d3z.pdb": 0.2, "1l2y.pdb": 0.3, "1crn.pdb": 0.3} {
		s, x := deposited(t, name)
		sum, count := 0.0, 0.0
		label := func(v int32) string { return s.sequence.Label(s.atoms[v].Site) }
		for _, r := range s.lengths {
			if s.sequence[s.atoms[r.I].Residue].Name == "ARG" && r.Distance > 2 {
				continue // 1D3Z lets the end of an arginine twist
			}
			if miss := linalg.Distance(x.Row(int(r.I)), x.Row(int(r.J))) - r.Distance; math.Abs(miss) > worst {
				t.Errorf("%s: %s to %s is off by %.2f Å", name, label(r.I), label(r.J), miss)
			} else if !math.IsNaN(miss) {
				sum, count = sum+miss*miss, count+1
			}
		}
		if rms := math.Sqrt(sum / count); !(rms < 0.05) {
			t.Errorf("%s: the fixed distances are off by %.3f Å RMS", name, rms)
		}
		for _, hand := range s.hands {
			ratio := hand.Volume(x) / hand.Target
			if s.atoms[hand.Path[1]].element() == 'H' && name == "1l2y.pdb" { // it numbers a methyl's hydrogens either way
				ratio = math.Abs(ratio)
			}
			if math.Abs(ratio-1) > 0.2 {
				t.Errorf("%s: the centre %s has %.2f times its volume", name, label(int32(s.centre(hand.Path))), ratio)
			}
		}
	}
}

// The dictionary's entries are free amino acids, so only their side chains are compared.
func TestSideChainsAreThoseOfTheChemicalComponentDictionary(t *testing.T) {
	for _, name := range Acids() {
		m := newMolecule(Sequence{{Name: name}}, nil)
		ideal, bonds := linalg.New(len(m.atoms), 3), 0
		for line := range strings.Lines(string(sharedFile(t, "ccd/"+name+".cif"))) {
			cells := strings.Fields(line)
			if len(cells) < 7 || cells[0] != name {
				continue
			}
			v, known := m.index[Site{0, cells[1]}]
			u, other := m.index[Site{0, cells[2]}]
			if known && len(cells) > 14 {
				for c := range 3 {
					ideal.Row(v)[c], _ = strconv.ParseFloat(cells[12+c], 64)
				}
			} else if known && other && cells[1] != "N" && cells[1] != "C" {
				if bonds++; !slices.Contains(m.atoms[v].bonds, u) || math.Abs(linalg.Distance(ideal.Row(v), ideal.Row(u))-m.idealDistance(v, u)) > 0.1 {
					t.Errorf("%s: %s to %s is %.3f Å, or no bond", name, cells[1], cells[2], m.idealDistance(v, u))
				}
			}
		}
		if bonds < len(m.atoms)-8 {
			t.Errorf("%s: only %d bonds were compared", name, bonds)
		}
	}
}
