package datasets

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/disjoint"
)

func TestMoleculeFollowsTheProtocol(t *testing.T) {
	rng, atoms := rand.New(rand.NewPCG(1, 0)), make([]structure.Atom, 512)
	for v := range atoms {
		atoms[v].Position = [3]float64{float64(v%8*2) + rng.Float64()/2, float64(v/8%8*2) + rng.Float64()/2, float64(v / 64 * 2)}
	}
	all, _ := Molecule{Atoms: atoms, Keep: 1}.Generate()
	network, err := Molecule{Atoms: atoms, Noise: 0.1}.Generate()
	if err != nil {
		t.Fatal(err)
	}
	d, groups, joins, above := edm.FromPoints(network.Truth.Positions), disjoint.New(len(atoms)), 0, 0.0
	for _, b := range network.Distances.Bounds {
		distance := math.Sqrt(d.At(b.I, b.J))
		if distance > 6 || b.Excess(distance) != 0 {
			t.Fatalf("%+v at a distance of %g", b, distance)
		}
		if above += b.Upper/distance - 1; groups.Unite(b.I, b.J) {
			joins++
		}
	}
	kept := float64(len(network.Distances.Bounds))
	if share := kept / float64(len(all.Distances.Pairs)); math.Abs(share-0.3) > 0.015 || math.Abs(above/kept-0.1) > 0.005 || joins != len(atoms)-1 {
		t.Errorf("share %g, mean slack %g, %d joins", share, above/kept, joins)
	}
}

func TestReadBounds(t *testing.T) {
	for _, c := range [][3]string{
		{"f.csv", "a,b,distance,lower,upper\np,q,3,,\nq,r,,2,inf\np,r,5,,6\n", "[{0 1 0 +Inf} {1 2 2 +Inf} {0 2 0 6}] []"},
		{"f.csv", "upper,a,b\n4,A:GLY1:N,A:GLY1:CA\n", "[{0 1 0 4}] [A:GLY1:N A:GLY1:CA]"},
		{"f.csv", "a,b,lower,upper\np,q,5,4\n", "line 2, column 3: the lower bound 5 is above"},
		{"f.csv", "a,b,lower,sigma\np,q,5,4\n", "bounds take none"},
		{"f.nmr", " 5 6 0.3 0.4 \n", "[{0 1 0.3 0.4}] []"},
		{"f.nmr", "3 1 2 2 N N ALA ALA\n1 2 1 1 N CA ALA ALA\n", "[A:ALA2:N A:ALA1:N A:ALA1:CA]"},
		{"f.nmr", "2 1 8 7 1 1.5 N C GLY SER\n", "[{0 1 1 1.5}] [A:GLY8:N A:SER7:C]"},
		{"f.nmr", "1 2 3\n", "4, 8 or 10"},
		{"f.nmr", "1 2 1 1\n\n1 3 1\n", "line 3: this row has 3"},
		{"f.nmr", "1 2 1 1 N CA ALA ALA\n1 3 1 1 C O ALA ALA\n", "line 2: id 1 is"},
		{"f.pdb", "ATOM", "edmc generate molecule"},
	} {
		d, err := ReadDistances(strings.NewReader(c[1]), c[0], Options{})
		got := fmt.Sprint(err)
		if err == nil {
			var names []string
			for _, a := range d.Atoms {
				names = append(names, a.ID())
			}
			got = fmt.Sprint(d.Bounds, names)
		}
		if !strings.Contains(got, c[2]) {
			t.Errorf("%q: got %s, want %s", c[1], got, c[2])
		}
	}
}

func FuzzMDJeep(f *testing.F) {
	f.Add("1 2 1 1 N CA ALA ALA\n")
	f.Add("2 1 8 7 1 1.5 N C GLY SER\n")
	f.Fuzz(func(t *testing.T, text string) {
		if d, err := ReadDistances(strings.NewReader(text), "f.nmr", Options{}); err == nil && (len(d.Bounds) != len(d.Pairs) || d.Atoms != nil && len(d.Atoms) != len(d.IDs)) {
			t.Errorf("read %+v", d)
		}
	})
}
