package restraints

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/datasets/structure"
)

// sample is M1 G2 L3 I4 T5 F6 N7 C8 P9 C10.
var sample = func() protein.Sequence { m, _ := readSequence("MGLITFNCPC"); return m.Sequence }()

const nefHead = "data_x\nsave_x\nloop_\n_nef_distance_restraint.restraint_id _nef_distance_restraint.sequence_code_1 _nef_distance_restraint.atom_name_1\n" +
	"_nef_distance_restraint.sequence_code_2 _nef_distance_restraint.atom_name_2 _nef_distance_restraint.upper_limit\n"

const (
	phi      = "assign (resid 2 and name C) (resid 3 and name N) (resid 3 and name CA) (resid 3 and name C) "
	noe      = "assign (resid 3 and name HA) (resid 4 and name HA) 3 1 1\n"
	starHead = "loop_\n_Gen_dist_constraint.ID _Gen_dist_constraint.Entity_assembly_ID_1 _Gen_dist_constraint.Comp_index_ID_1 _Gen_dist_constraint.Atom_ID_1 _Gen_dist_constraint.Auth_atom_ID_1\n" +
		"_Gen_dist_constraint.Entity_assembly_ID_2 _Gen_dist_constraint.Comp_index_ID_2 _Gen_dist_constraint.Atom_ID_2 _Gen_dist_constraint.Distance_upper_bound_val\n"
)

func TestNames(t *testing.T) {
	for _, c := range []struct{ format, code, name, want string }{
		{"xplor", "3", "HN", "H"}, {"xplor", "1", "HN", "H1 H2 H3"}, {"xplor", "3", "hb1", "HB3"}, {"xplor", "3", "HB2", "HB2"}, {"xplor", "2", "HA1", "HA3"},
		{"xplor", "4", "HG11", "HG13"}, {"xplor", "4", "HG21", "HG21"}, {"xplor", "3", "HD1#", "HD11 HD12 HD13"}, {"xplor", "6", "HE*", "HE1 HE2"}, {"xplor", "7", "HD2%", "HD21 HD22"},
		{"xplor", "4", "CD", "CD1"}, {"xplor", "10", "OT2", "OXT"}, {"xplor", "3", "1HB", "HB2"}, {"xplor", "3", "2HB", "HB3"}, {"xplor", "3", "1HD2", "HD21"}, {"xplor", "7", "HD21", "HD21"},
		{"nef", "3", "HBx", "HB2"}, {"nef", "3", "HDy%", "HD21 HD22 HD23"}, {"nef", "7", "HD2y", "HD22"}, {"nef", "4", "HGx%", "HG12 HG13 HG21 HG22 HG23"}, {"nef", "5", "HG2%", "HG21 HG22 HG23"}, {"nef", "10", "OXT", "OXT"},
		{"xplor", "3", "HB1*", "HB3"}, {"xplor", "4", "HG11#", "HG13"}, {"xplor", "4", "HG1*", "HG12 HG13"}, {"nef", "1", "SE", "SD"}, {"nef", "4", "QG", "HG12 HG13"},
		{"dyana", "2", "HA1", "HA2"}, {"dyana", "2", "HA2", "HA3"}, {"dyana", "2", "QA", "HA2 HA3"}, {"dyana", "3", "QQD", "HD11 HD12 HD13 HD21 HD22 HD23"},
		{"dyana", "4", "QG1", "HG12 HG13"}, {"dyana", "5", "MG", "HG21 HG22 HG23"}, {"dyana", "6", "QR", "HD1 HD2 HE1 HE2 HZ"}, {"dyana", "9", "HN", ""}, {"dyana", "3", "QZ", ""},
	} {
		r := newReader(&source{}, sample)
		r.spelling = map[string]spelling{"xplor": xplorSpelling, "nef": nefSpelling, "dyana": {xplorSpelling.wildcards, true}}[c.format]
		g, err := r.find(mention{code: c.code, atom: c.name})
		var names []string
		for _, site := range g.sites {
			names = append(names, site.Name)
		}
		if strings.Join(names, " ") != c.want || (err == nil) != (c.want != "") {
			t.Errorf("%+v: got %v, %v", c, names, err)
		}
	}
}

var forms = []struct{ name, content, want string }{
	{"a.tbl", "! note\nASSI{ 1 {2} }(resi 3 and name HA)(name HA and segid \"  A\" and resid 4) 3 1 2 peak 7 weight 0.5\r\n or (resid 3 and name HA) (atom A 5 HB)", "[{[[{2 HA} {3 HA}] [{2 HA} {4 HB}]] 2 5 0.5}] []"},
	{"a.tbl", "noe\nclass all\nassign (resid 3:4 and (name C or name O)) (resid 9 and name N) 1 2 3\nend", "[{[[{2 C} {8 N}] [{2 O} {8 N}] [{3 C} {8 N}] [{3 O} {8 N}]] 0 4 1}] []"},
	{"a.tbl", "assign (resid 2 and name C) (resid 3 and name N)\n(resid 3 and name CA) (resid 3 and name C) 20.0 -60 30 2", "[] [{[{1 C} {2 N} {2 CA} {2 C}] [[-90 -30]] 1}]"},
	{"a.upl", "3 LEU HA 4 ILE HB 4.5 #peak 1\n3 LEU HA 5 THR HB 0\n  8 CYSS\n SG 10 CYSS SG 2.1 10", "[{[[{2 HA} {3 HB}] [{2 HA} {4 HB}]] 0 4.5 1} {[[{7 SG} {9 SG}]] 0 2.1 10}] [] [[7 9]]"},
	{"a.upl", "A2 GLY HA2 A3 LEU HN 3\nA2 GLY HA3 A3 LEU HN 4", "[{[[{1 HA2} {2 H}]] 0 3 1} {[[{1 HA3} {2 H}]] 0 4 1}] []"},
	{"a.tbl", "assign (resid 8:10 and name HN) (resid 2 and name O) 3 1 1", "[{[[{7 H} {1 O}] [{9 H} {1 O}]] 2 4 1}] []"},
	{"a.tbl", "assign ! peak 1\n(resid 3 and not (name H* or name C*) and not name N) (resid 4 and hydrogen and name HA*) 3 1 1", "[{[[{2 O} {3 HA}]] 2 4 1}] []"},
	{"a.tbl", "assign (resid 3:5 and not resid 4 and name HA) (resid 6 and name HA) 3 1 1", "[{[[{2 HA} {5 HA}] [{4 HA} {5 HA}]] 2 4 1}] []"},
	{"a.tbl", "restraints dihedral\n" + phi + "5 2 3 2.0", "[] [{[{1 C} {2 N} {2 CA} {2 C}] [[-1 5]] 1}]"},
	{"a.mr", "*END\n 3 LEU HA 4 ILE HB 4.5\n 3 LEU PHI -80 -40\nassign (resid 3 and name HA) (resid 5 and name HA) 3 1 1",
		"[{[[{2 HA} {3 HB}]] 0 4.5 1} {[[{2 HA} {4 HA}]] 2 4 1}] [{[{1 C} {2 N} {2 CA} {2 C}] [[-80 -40]] 1}]"},
	{"a.txt", "PFRMAT RR\nMODEL 1\nMGLIT\nFNCPC\n2 7 0 8 0.9\n3 8 0.25\nEND\nMODEL 2\n1 9 0.5\n", "[{[[{1 CA} {6 CB}]] 0 8 0.9} {[[{2 CB} {7 CB}]] 0 8 0.25}] []"},
	{"a.nef", nefHead + "_nef_distance_restraint.lower_limit\n1 3 HA 3 HBy 3.1 2.9\nstop_", "[{[[{2 HA} {2 HB3}]] 2.9 3.1 1 [[ HB]]}] []"},
	{"a.nef", nefHead + "_nef_distance_restraint.weight\n1 3 HA 4 H 3 0\n1 3 HA 6 H 4 2\nstop_", "[{[[{2 HA} {5 H}]] 0 4 2}] []"},
	{"a.nef", strings.Replace(nefHead, "loop_", "_nef_distance_restraint_list.potential_type upper-bound-parabolic\nloop_", 1) + "_nef_distance_restraint.lower_limit\n1 3 HA 4 H 4 3\nstop_", "[{[[{2 HA} {3 H}]] 0 4 1}] []"},
	{"a.str", starHead + "1 1 3 MD1 . 1 4 H 5\n2 1 3 HB2 HBy 1 6 H 4\nstop_", "[{[[{2 HD11} {3 H}] [{2 HD12} {3 H}] [{2 HD13} {3 H}]] 0 5 1} {[[{2 HB3} {5 H}]] 0 4 1 [[HB ]]}] []"},
	{"a.LOL", "3 LEU HA 4 ILE HB 2", "[{[[{2 HA} {3 HB}]] 2 +Inf 1}] []"},
	{"a.aco", "4 ILE CHI21 140 -140\n4 ILE CHI2 -80 -40 OR\n3 LEU OMEGA 170 190", "[] [{[{3 CA} {3 CB} {3 CG1} {3 CD1}] [[140 -140] [-80 -40]] 1} {[{1 CA} {1 C} {2 N} {2 CA}] [[170 190]] 1}]"},
	{"a.txt", nefHead + "1 3 HA 4 HB 5\n1 3 HA 5 HB .\n2 3 HA 6 'H' 4\nstop_\nsave_", "[{[[{2 HA} {3 HB}] [{2 HA} {4 HB}]] 0 5 1} {[[{2 HA} {5 H}]] 0 4 1}] []"},
}

func TestForms(t *testing.T) {
	for _, c := range forms {
		set, err := Read(strings.NewReader(c.content), c.name, sample)
		if err != nil {
			t.Fatalf("%q: %v", c.content, err)
		}
		if got := strings.TrimSuffix(fmt.Sprint(set.Distances, set.Torsions, set.Disulfides), " []"); got != c.want || set.Warnings != nil {
			t.Errorf("%q: got %s, %v", c.content, got, set.Warnings)
		}
	}
}

var faults = []struct{ name, content, want string }{
	{"a.tbl", "\nassign (resid 3 and name HA) (resid 44 and name HA) 3 1 1", `line 2: the sequence has no residue "44"`},
	{"a.tbl", "assign (resid 3 and name HA)\n(resid 4 and name HZ) 3 1 1", `line 2: A:ILE4 has no atom "HZ"`},
	{"a.tbl", "assign (resid 3 and name HA) (resid 4 and name HA) 3 1", "line 1: a distance needs three numbers"},
	{"a.tbl", "assign (resid 3 and name HA) (resid 4 and name HA) 3 1 1\nrestrain (resid 3 and name HA) (resid 4 and name HA) 3 1 1", "line 2: this selection belongs to no restraint"},
	{"a.tbl", "assign (resid 3 and name HA (resid 4 and name HA) 3 1 1", `line 1: "(" stands where`},
	{"a.tbl", "assign (resid 3 and around 4) (resid 4 and name HA) 3 1 1", `"around" is not one of`},
	{"a.rr", "2 7 0 8 90", "the probability is 90"},
	{"a.upl", "3 LEU HA 20 ZN ZN 4", "--skip-unknown"},
	{"a.tbl", "assign (segid A and resid 3 and name HA) (segid B and resid 4 and name HA) 3 1 1", `the chain "B"`},
	{"a.tbl", "assign { (resid 3 and name HA)\n", "line 1: a comment is never closed"},
	{"a.tbl", "assign " + strings.Repeat("(", 5000), "brackets nest too deep"},
	{"a.upl", "3 LEU HA 4 VAL HB 4.5", `line 1: this calls residue 4 "VAL"`},
	{"a.upl", "3 LEU HA 4 ILE HB 4,5", `"4,5" is not a number`},
	{"a.upl", "3 LEU HA 3 LEU HA 4", "to itself"},
	{"a.upl", "3 LEU HB1 4 ILE H 4\n3 LEU HB3 4 ILE H 4", "line 2: A:LEU3:HB3 is named in two conventions"},
	{"a.aco", "2 GLY CHI1 0 10", `A:GLY2 has no torsion "CHI1"`},
	{"a.nef", nefHead + "1 3 HA 4 HB 5\n2 3 HA", "line 7: the loop _nef_distance_restraint ends in mid-row"},
	{"a.nef", nefHead + "1 3 HA 4 HB .\nstop_", "line 6: this restraint has no limit"},
	{"a.csv", "a,b,distance", "that end in .upl"},
}

func TestFaultsHaveTheirPlace(t *testing.T) {
	for _, c := range faults {
		if _, err := Read(strings.NewReader(c.content), c.name, sample); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.80q: got %v", c.content, err)
		}
	}
}

func TestNothingIsDroppedSilently(t *testing.T) {
	for _, content := range []string{
		"assign " + strings.Repeat("(resid 500 and name OO) ", 6) + "1.5 0.2\n",
		"assign (resid 2 and name C) (resid 3 and name N) (resid 3 and name CA) (resid 3 and name C) 7.5 0.5",
		"assign (resid 3 and name HA) (resid 4 and name HA) 3 1 1\nLEU 3 HA to ILE 4 HB",
		phi + "7.5 0.5 0.5", phi + "7.5 0.5 4.0 0.5", phi + "7.5 1.0 4.0 1.0", "couplings\n" + phi + "1 5 8 2",
		noe + "1 8.21 4.33 1 U 1.2e5\n2 8.1 4.1 1 U 3e5 {unclosed",
		nefHead + "1 3 HA 4 H 3\n1 3 HA 5 H 4\nstop_",
		"*END\n2 GLY O 6 PHE N 3.0\n2 GLY O 6 PHE N 2.7\n",
		nefHead + "_nef_distance_restraint.restraint_combination_id\n1 3 HA 4 H 3 1\n1 3 HA 5 XX 3 .\nstop_",
		"loop_\n_nef_rdc_restraint.index\n1\nstop_",
	} {
		if set, err := Read(strings.NewReader(content), "a", sample); err != nil || len(set.Warnings) != 1 {
			t.Errorf("%q: got %+v, %v", content, set, err)
		}
	}
}

const atomLine = "ATOM      1  CA  %s B%4d       0.000   0.000   0.000\n"

var sequences = map[string]string{
	">sp|one\nga\nS*\n>two\nW\n":               "[A:GLY1 A:ALA2 A:SER3 B:TRP1]",
	"# tag\nHIST 158 ASP-\nLL 160\ncPRO 200\n": "[A:HIS158 A:ASP159 B:PRO200]",
	"1 MET\n2 LYS\n":                           "[A:MET1 A:LYS2]",
	"CYSS 4 ALA CYSS\nlink SG 4 SG 6":          "[A:CYS4 A:ALA5 A:CYS6] [[0 2]] [0 2] []",
	"SEQRES   1 B    3  PCA CYS CYS\nSSBOND   1 CYS B    8    CYS B    9\n" + fmt.Sprintf(atomLine+atomLine, "CYS", 8, "CYS", 9): "[[0 1]] [] [a.pdb: left out residue 7",
	"SEQRES   1 B    3  MET GLY SER\n" + fmt.Sprintf(atomLine, "GLY", 8):                                                         "[B:MET7 B:GLY8 B:SER9]",
	fmt.Sprintf(atomLine+atomLine, "GLY", 8, "ALA", 12):                                                                          "[B:GLY8 B:ALA12]",
	"loop_ _nef_sequence.sequence_code _nef_sequence.residue_name\n-1 GLY 4B ALA\nstop_":                                         "[A:GLY-1 A:ALA4B]",
	"ACE\nALA\nGLY\nNME":                   `line 1: "ACE" is not one of the 20`,
	"GAXS":                                 `line 1: 'X' is not the letter`,
	"GLY 1\nMSE 2":                         "MSE as MET",
	"GLY 1\nZN 2":                          `line 2: "ZN" is not one of the 20`,
	"PFRMAT RR\nTARGET T1\nGA\nS\n1 3 0.5": "[A:GLY1 A:ALA2 A:SER3]",
	fmt.Sprintf(atomLine+atomLine+"HETATM"+atomLine[6:], "GLY", 8, "LL5", 9, "MSE", 10): "[B:GLY8 B:MET10]",
	"loop_ _Entity_comp_index.ID _Entity_comp_index.Auth_seq_ID _Entity_comp_index.Comp_ID _Entity_comp_index.Entity_ID\n1 . GLY 1 2 21 ALA 1 stop_\n" +
		"loop_ _Entity_assembly.ID _Entity_assembly.Entity_ID 1 1 2 1 stop_": "[A:GLY20 A:ALA21 B:GLY20 B:ALA21]",
	"GLY 1\nALA 1": "A:ALA1 has the number of another",
}

func readSequence(content string) (Molecule, error) {
	if strings.Contains(content, "ATOM") {
		return ReadSequence(strings.NewReader(content), "a.pdb")
	}
	return ReadSequence(strings.NewReader(content), "a")
}

func TestSequences(t *testing.T) {
	for content, want := range sequences {
		if sequence, err := readSequence(content); !strings.Contains(fmt.Sprint(sequence, err), want) {
			t.Errorf("%q: got %v, %v", content, sequence, err)
		}
	}
}

func TestNEFsLinkingOverrulesTheNumbers(t *testing.T) {
	m, err := readSequence("loop_ _nef_sequence.sequence_code _nef_sequence.residue_name _nef_sequence.linking\n1 GLY start 14 GLY end 15 GLY start 16 GLY break 17 GLY end\nstop_")
	if err != nil || !m.Sequence.Joined(1) || m.Sequence.Joined(2) || !m.Sequence.Joined(3) || m.Sequence.Joined(4) {
		t.Errorf("%+v, %v", m, err)
	}
}

// A wrong translation of names would break some limits by 1 to 3 Å.
func TestDepositedModelsMeetTheirRestraints(t *testing.T) {
	read := func(name string) *bytes.Reader {
		content, err := os.ReadFile("../../../shared/data/molecules/nmr/" + name)
		if err != nil {
			t.Skip("the shared data are absent")
		}
		return bytes.NewReader(content)
	}
	for _, c := range []struct {
		file, model         string
		distances, torsions int
	}{
		{"1pqx/ZR18_1pqx.nef", "1pqx/1pqx.pdb", 1544, 178}, {"1pqx/1pqx.mr", "1pqx/1pqx.pdb", 1544, 179},
		{"1pqx/1pqx_mr.str", "1pqx/1pqx.pdb", 1544, 179},
		{"1pqx/1pqx_Xplor-NIH_distance.tbl", "1pqx/1pqx.pdb", 1544, 0}, {"1brv/1brv_1model.upl", "1brv/1brv_1model.pdb", 264, 0},
	} {
		molecule, err := ReadSequence(read(c.model), c.model)
		sequence := molecule.Sequence
		atoms, atomsErr := structure.Read(read(c.model), c.model)
		if err = errors.Join(err, atomsErr); err != nil {
			t.Fatal(err)
		}
		at := map[protein.Site][]float64{}
		for _, a := range atoms {
			k := a.Number - sequence[0].Number
			for _, name := range xplorSpelling.atoms(a.Name, a.Residue, sequence.Groups(k)) {
				at[protein.Site{Residue: k, Name: name}] = a.Position[:]
			}
		}
		set, err := Read(read(c.file), c.file, sequence)
		if err != nil || len(set.Distances) != c.distances || len(set.Torsions) != c.torsions || set.Warnings != nil {
			t.Fatalf("%s: %v", c.file, err)
		}
		for k, d := range set.Distances {
			sum := 0.0
			for _, pair := range d.Pairs {
				if d.Floating == nil && at[pair[0]] != nil && at[pair[1]] != nil { // 1BRV's model lacks its first amide proton
					sum += math.Pow(floats.Distance(at[pair[0]], at[pair[1]], 2), -6)
				}
			}
			if length := math.Pow(sum, -1.0/6); sum > 0 && length > d.Upper+0.4 {
				t.Errorf("%s: %v is %.2f Å", c.file, set.DistanceOrigins[k], length)
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range append(forms, faults...) {
		f.Add(c.name, c.content)
	}
	for _, c := range doubtful {
		f.Add(c.name, c.content)
	}
	for name, content := range couplingForms() {
		f.Add(name, content)
	}
	f.Fuzz(func(t *testing.T, name, content string) {
		set, err := Options{SkipUnknown: len(content)%2 == 0}.Read(strings.NewReader(content), name, sample)
		if _, placed := errors.AsType[*table.Error](err); err != nil && !placed {
			t.Fatalf("no place: %v", err)
		} else if err == nil && (len(set.Distances) != len(set.DistanceOrigins) || len(set.Torsions) != len(set.TorsionOrigins) || len(set.Couplings) != len(set.CouplingOrigins)) {
			t.Fatalf("the origins do not match: %+v", set)
		}
	})
}

func FuzzReadSequence(f *testing.F) {
	for content := range sequences {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		molecule, _ := readSequence(content)
		sequence := molecule.Sequence
		for k, m := range sequence {
			if acidNamed(m.Name) != m.Name || len(sequence.Groups(k)) < 4 {
				t.Fatalf("%v is no amino acid", m)
			}
		}
	})
}
