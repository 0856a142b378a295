package viz

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/indices"
)

// onHelix is the place of the k-th residue of a helix along x, at a radius.
func onHelix(k int, radius float64) []float64 {
	sin, cos := math.Sincos(float64(k) * 100 * math.Pi / 180)
	return []float64{1.5 * float64(k), radius * cos, radius * sin}
}

// helix has a CA, a CB and a CG for each residue number, listed from the last. A number of 0 leaves a gap.
func helix(numbers ...int) Molecule {
	var m Molecule
	var places []float64
	for k, number := range slices.Backward(numbers) {
		for i, name := range []string{"CG", "CA", "CB"} {
			if a := (structure.Atom{Name: name, Residue: "LEU", Chain: "A", Number: number}); number > 0 {
				m.IDs, m.Atoms, places = append(m.IDs, a.ID()), append(m.Atoms, a), append(places, onHelix(k, []float64{5.3, 2.3, 3.8}[i])...)
			}
		}
	}
	m.Points = mat.NewDense(len(m.IDs), 3, places)
	return m
}

// linesNamed spells the lines of a style between points.
func linesNamed(s *scene, name string) (lines []string) {
	for _, l := range s.Lines {
		if s.Styles[l[2]].Name == name {
			lines = append(lines, strings.NewReplacer("A:", "", "LEU", "", "ALA", "").Replace(s.IDs[l[0]]+"-"+s.IDs[l[1]]))
		}
	}
	return lines
}

func TestAChainFollowsTheSequence(t *testing.T) {
	m := helix(1, 2, 3, 7, 0, 9, 10) // the numbers jump at 7, but only 8 is missing
	m.Violations = []edm.Pair{{I: 0, J: 17}}
	figures, err := m.Figures("points", "")
	if err != nil || len(figures) != 3 {
		t.Fatal(len(figures), err)
	}
	s := figures[0].scene
	for name, want := range map[string]string{
		"A:LEU1 to A:LEU10": "1:CA-2:CA 2:CA-3:CA 3:CA-7:CA 9:CA-10:CA",
		"broken bound":      "10:CG-1:CB",
		"other atoms":       "1:CG-1:CB 1:CB-1:CA 2:CG-2:CB 2:CB-2:CA 3:CG-3:CB 3:CB-3:CA 7:CG-7:CB 7:CB-7:CA 9:CG-9:CB 9:CB-9:CA 10:CG-10:CB 10:CB-10:CA",
	} {
		if got := strings.Join(linesNamed(s, name), " "); got != want || !says(figures[2], name) {
			t.Errorf("%s: got %s, want %s, and a key", name, got, want)
		}
	}
	if first, last := s.Styles[s.Marks[17]].Colour, s.Styles[s.Marks[0]].Colour; first != paint(sequenceColours[0]) || last != paint(sequenceColours[len(sequenceColours)-1]) {
		t.Errorf("the colours run from %v to %v", first, last)
	}
	mustBeXML(t, figures[0])
}

func TestManyDoubtsDoNotHideAChain(t *testing.T) {
	for count, marked := range map[int]bool{10: true, 150: false} {
		m := helix(indices.UpTo(51)...)
		m.Trust.Free = indices.UpTo(count)
		figures, err := m.Figures("points", "")
		if err != nil || says(figures[0], freeStyle.Name) != marked || strings.Contains(figures[0].Caption, "in doubt") == marked {
			t.Errorf("with %d free atoms the caption is %q: %v", count, figures[0].Caption, err)
		}
	}
}

func TestAMoleculeWithoutAChainIsPoints(t *testing.T) {
	unnamed, ions := helix(1, 2, 3), helix(1, 2, 3)
	unnamed.Atoms = nil
	for k := range ions.Atoms {
		ions.Atoms[k].Residue = "CA"
	}
	for _, m := range []Molecule{unnamed, ions, helix(1)} {
		got, err := m.Figures("points", "")
		want, _ := m.Configuration.Figures("points", "")
		if err != nil || !bytes.Equal(got[0].SVG(), want[0].SVG()) {
			t.Errorf("%v is not drawn as points: %v", m.Atoms, err)
		}
	}
	short := helix(1, 2)
	short.Atoms = short.Atoms[1:]
	if _, err := short.Figures("", ""); err == nil {
		t.Error("a missing atom went unnoticed")
	}
}

// folded has two models of a helix of 30 residues. The best breaks a restraint from 1 to 30 grossly, one from 5
// to 15 slightly and a torsion at 20; the other also breaks one from 10 to 25.
func folded() (p protein.Problem, r *protein.Result) {
	r = &protein.Result{}
	var best, other []float64
	for k := range 30 {
		p.Sequence, r.Sites = append(p.Sequence, protein.Monomer{Name: "ALA", Chain: "A", Number: k + 1}), append(r.Sites, protein.Site{Residue: k, Name: "CA"})
		best, other = append(best, onHelix(k, 2.3)...), append(other, onHelix(k, 6)...)
	}
	ends := func(i, j int) [2]protein.Site { return [2]protein.Site{r.Sites[i-1], r.Sites[j-1]} }
	for _, pairs := range [][][2]protein.Site{{ends(30, 1)}, {ends(5, 28), ends(5, 15)}, {ends(10, 25)}, {ends(2, 3)}} {
		p.Distances = append(p.Distances, protein.Distance{Pairs: pairs, Upper: 5})
	}
	p.Torsions = []protein.Torsion{{Sites: [4]protein.Site{r.Sites[18], r.Sites[19], r.Sites[19], r.Sites[19]}}}
	r.Models = []protein.Model{
		{Points: mat.NewDense(30, 3, best), Excess: []float64{2, 0.3, 0, 0.05, -15}, Phi: unknown(30), Psi: unknown(30)},
		{Points: mat.NewDense(30, 3, other), Excess: []float64{2, 0, 0.7, 0.3, 0}, Phi: unknown(30), Psi: unknown(30)},
	}
	return p, r
}

func TestAnEnsembleShowsItsViolations(t *testing.T) {
	f := Ensemble(folded())[0]
	for name, want := range map[string]string{"gross violation": "1-30", "slight violation": "5-15", "gross in other models": "10-25"} {
		if got := strings.Join(linesNamed(f.scene, name), " "); got != want || !says(f, name) {
			t.Errorf("%s: got %s, want %s, and a key", name, got, want)
		}
	}
	if b := f.scene.Badges; len(b) != 1 || f.scene.IDs[b[0][0]] != "A:ALA20" || !says(f, "other models") {
		t.Errorf("the crosses are %v, or the other models lack a key", b)
	}
}

func TestAnEnsembleInABrowser(t *testing.T) {
	b := browse(t, Page{Report: Report{Figures: Ensemble(folded())[:1]}})
	b.press("button", "x–y")
	between := func(i, j int, radius float64) []float64 {
		from, to := onHelix(i, radius), onHelix(j, radius)
		return b.numbers(fmt.Sprintf("byTicks(%g, %g)", (from[0]+to[0])/2, (from[1]+to[1])/2))
	}
	b.expectInk("the start of the chain", between(0, 1, 2.3), "#440154", 3, true)
	b.expectInk("its colour at the end", between(28, 29, 2.3), "#440154", 3, false)
	b.expectInk("the gross violation", between(0, 29, 2.3), vermilionInk, 3, true)
	b.press(".legend button", "gross violation")
	b.expectInk("the gross violation when it is off", between(0, 29, 2.3), vermilionInk, 3, false)
	b.expect("the legend", `texts(".legend button")`, "A:ALA1 to A:ALA30,other models,gross violation,slight violation,gross in other models")
	b.expect("labels that collide", "collisions()", "")
}
