package solve

import (
	"fmt"
	"strings"
	"testing"

	"github.com/edmc-go/edmc/datasets/structure"
)

func TestChainOrder(t *testing.T) {
	for _, c := range []struct {
		// given has the residues in the input's order, and bonded in the backbone's, if they have one.
		given, bonded, want string
	}{
		{"2 1B 1A 1", "", "1B 1A 1 2"},
		{"52 53 52A 52B", "", "52 52A 52B 53"},
		{"52B 53 52 52A", "52 52A 52B 53", "52 52A 52B 53"},
		{"1 1A 2 1B 9", "1B 1A 1 2", "1B 1A 1 2 9"},
		{"1 2 1P 2P", "1P 2P 1 2", "1P 2P 1 2"},
	} {
		var atoms []structure.Atom
		for code := range strings.FieldsSeq(c.given) {
			for k, name := range []string{"N", "C"} {
				a, _ := structure.ParseID("A:GLY" + code + ":" + name)
				a.Position[1] = 10 * float64(1+len(atoms))
				for place, bonded := range strings.Fields(c.bonded) {
					if bonded == code {
						a.Position = [3]float64{3.8*float64(place) + 2.5*float64(k)}
					}
				}
				atoms = append(atoms, a)
			}
		}
		var got []string
		for _, r := range inChainOrder(atoms) {
			got = append(got, fmt.Sprint(r[0].Number, r[0].Insertion))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%s: got %s, want %s", c.given, got, c.want)
		}
	}
}
