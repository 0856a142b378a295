package restraints

import (
	"fmt"
	"strings"
	"testing"
)

const (
	hbond     = "2 GLY O 6 PHE H 1.8\n"
	cyanaNOE  = "3 LEU HA 4 ILE HB 4.5\n"
	sixAxes   = "assign (resid 500 and name OO) (resid 500 and name Z) (resid 500 and name X) (resid 500 and name Y) "
	between   = "assign (segid %s and resid %d and name CA) (segid %s and resid %d and name CA) 5 1 1\n"
	nameTable = "Entry H atom name    Submitted\n 1 H1 MET 1 HT1 MET 1 8.2\n"
)

// Each of these has a reading that is wrong and looks harmless.
var doubtful = []struct{ name, content, want, warning string }{
	{"a.mr", "# NOEs; no lower limits were used\n" + cyanaNOE, "A:LEU3:HA to A:ILE4:HB 0 4.5;", ""},
	{"a.mr", "*TITLE LOWER LIMITS OF A FOLD\n# the lower stem\n" + cyanaNOE, "A:LEU3:HA to A:ILE4:HB 0 4.5;", ""},
	{"a.mr", "# hbond.lol\n" + hbond + "\n" + cyanaNOE, "A:GLY2:O to A:PHE6:H 1.8 +Inf;A:LEU3:HA to A:ILE4:HB 0 4.5;", "since line 1 says so (1 in all)"},
	{"a.mr", "Lower limits\n" + hbond + "# helix 2\n3 LEU O 7 ASN H 1.8\n\n2 GLY O 6 PHE H 2\n", "A:GLY2:O to A:PHE6:H 1.8 +Inf;A:LEU3:O to A:ASN7:H 1.8 +Inf;A:GLY2:O to A:PHE6:H 0 2;", "(2 in all)"},
	{"hbond_lol.txt", hbond, "A:GLY2:O to A:PHE6:H 1.8 +Inf;", "the file's name"},
	{"a.mr", cyanaNOE + "3 LEU N 2 GLY C 1.2 0.5\n5 THR CA 5 THR C 0.8 0.5\n4 ILE H 3 LEU C -2 0.5\n", "A:LEU3:HA to A:ILE4:HB 0 4.5;", "dipolar coupling"},
	{"a.mr", cyanaNOE + nameTable + hbond, "A:LEU3:HA to A:ILE4:HB 0 4.5;A:GLY2:O to A:PHE6:H 0 1.8;", ""},
	{"a.upl", "3 LEU HB# 6 PHE H 4.5#peak\n", "A:LEU3:HB* to A:PHE6:H 0 4.5;", ""},
	{"a.mr", "Dihedral angles\n" + phi + "1 -60 20 2\n! J\n" + phi + "8.5 0.5 0.5\n" + phi + "8.5 0.5 4.2 0.5", "[[-80 -40]];", "coupling constant (2 in all)"},
	{"a.mr", "Coupling constants\n" + phi + "8.5 0.5\n! TALOS\n" + phi + "1 -60 20 2", "[[-80 -40]];", "coupling constant (1 in all)"},
	{"a.tbl", "remark " + noe + phi + "8.5 0.0 0.0", "", "coupling constant"},
	{"a.tbl", phi + "42 15 138 15", "", "no torsion's"},
	{"a.tbl", "dani\n" + sixAxes + "(resid 3 and name N) (resid 3 and name HN) 8 0.3\nend\n" + noe, "A:LEU3:HA to A:ILE4:HA 2 4;", "block of dani"},
	{"a.tbl", fmt.Sprintf(between+between, "B", 1, "X", 5, "X", 2, "X", 6), "A:GLY2:CA to A:PHE6:CA 4 6;", `"B"`},
	{"a.tbl", fmt.Sprintf(between+between, `" "`, 1, `" "`, 5, `" "`, 2, "PEPT", 6), "A:MET1:CA to A:THR5:CA 4 6;", `"PEPT"`},
	{"a.tbl", fmt.Sprintf(between+between, `" "`, 1, `" "`, 5, "X", 2, "X", 6), "A:MET1:CA to A:THR5:CA 4 6;A:GLY2:CA to A:PHE6:CA 4 6;", ""},
	{"a.nef", nefHead + "1 3 HA 3 HA 4\n1 3 HA 4 HA 4\n2 5 HA 5 HA 3\nstop_", "A:LEU3:HA to A:LEU3:HA or others 0 4;", "to itself"},
	{"a.rr", "LITFNCPC\n1 5 0.9\n", "A:LEU3:CB to A:ASN7:CB 0 8;", "as residue 3"},
	{"a.rr", "MGLATFNCPC\n1 5 0.9\n", "A:MET1:CB to A:THR5:CB 0 8;", ""},
}

func TestDoubtfulLines(t *testing.T) {
	for _, c := range doubtful {
		set, err := Options{SkipUnknown: true}.Read(strings.NewReader(c.content), c.name, sample)
		if err != nil {
			t.Fatalf("%q: %v", c.content, err)
		}
		got, said := "", fmt.Sprint(set.Warnings, set.Skipped)
		for k, d := range set.Distances {
			got += fmt.Sprint(set.DistanceOrigins[k].Atoms, " ", d.Lower, " ", d.Upper, ";")
		}
		for _, torsion := range set.Torsions {
			got += fmt.Sprint(torsion.Ranges, ";")
		}
		if got != c.want || !strings.Contains(said, c.warning) || c.warning == "" && said != "[] []" {
			t.Errorf("%q: got %s %s", c.content, got, said)
		}
	}
	if _, err := Read(strings.NewReader("WWWWWWWWWW\n1 5 0.9\n"), "a.rr", sample); err == nil {
		t.Error("the contacts of another protein were read")
	}
}

func TestSegmentsGoToChainsInOrder(t *testing.T) {
	dimer, _ := readSequence(">a\nGAS\n>b\nGAS\n")
	set, err := Read(strings.NewReader(fmt.Sprintf(between, "PROB", 1, "PROA", 3)), "a.tbl", dimer.Sequence)
	if err != nil || fmt.Sprint(set.Distances[0].Pairs) != "[[{3 CA} {2 CA}]]" || len(set.Warnings) != 1 {
		t.Errorf("%+v, %v", set, err)
	}
}

// The sign of a value tells its medium. Each medium lacks residues that the other has.
func TestMediaOfOneListAreToldApart(t *testing.T) {
	long, _ := readSequence(strings.Repeat("A", 20))
	row := func(residue, sign int) string {
		return fmt.Sprintf(sixAxes+"(resid %d and name N) (resid %[1]d and name HN) %d 0.3\n", residue, sign*residue)
	}
	var first, second, inTurns string
	for k := 4; k <= 15; k++ {
		first, second, inTurns = first+row(k, 1), second+row(k-2, -1), inTurns+row(k, 1)+row(k, -1)
	}
	for _, content := range []string{first + second + row(18, -1), inTurns + row(18, 1)} {
		set, err := Read(strings.NewReader(content), "a.tbl", long.Sequence)
		if err != nil || len(set.Couplings) != 25 {
			t.Fatalf("%+v, %v", set, err)
		}
		for _, c := range set.Couplings {
			if (c.Value < 0) != (c.Medium == 1) {
				t.Errorf("%+v", c)
			}
		}
	}
}
