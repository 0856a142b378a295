package protein

import (
	"bytes"
	"os"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/edmc-go/edmc/datasets/structure"
)

// Ubiquitin has 76 residues, of which the six glycines have no hand.
func TestUbiquitinIsNaturalAndItsMirrorImageIsNot(t *testing.T) {
	text, err := os.ReadFile("../../../shared/data/molecules/pdb/1d3z.pdb")
	if err != nil {
		t.Skip("the shared data are absent")
	}
	atoms, err := structure.Read(bytes.NewReader(text), "1d3z.pdb")
	if err != nil {
		t.Fatal(err)
	}
	for _, without := range []string{"CB", "HA"} {
		for _, mirror := range []float64{1, -1} {
			residues := make([]Residue, 76)
			for k := range residues {
				residues[k] = Residue{}
			}
			for _, a := range atoms {
				residues[a.Number-1][a.Name] = r3.Vec{X: a.Position[0], Y: a.Position[1], Z: mirror * a.Position[2]}
				delete(residues[a.Number-1], without)
			}
			l, d := Hands(residues)
			natural, mirrored := BackboneHands(residues)
			if mirror*float64(l-d) != 70 || mirror*float64(natural-mirrored) < 55 {
				t.Errorf("without %s, mirror %g: %d L, %d D; %d and %d torsions", without, mirror, l, d, natural, mirrored)
			}
		}
	}
}
