package restraints

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/edmc-go/edmc/completion/protein"
)

func TestAnUnknownAlternativeTakesItsWholeRestraint(t *testing.T) {
	for name, content := range map[string]string{
		"a.nef": nefHead + "1 3 HA 4 HB 5\n1 3 HA @7 H 5\n2 3 HA 5 HB 4\nstop_",
		"a.upl": "3 LEU HA 4 ILE HB 5\n3 LEU HA 20 ATP H8 0\n3 LEU HA 5 THR HB 4",
		"a.tbl": noe + "or (resid 3 and name HA) (segid LIG and resid 90 and name H8)\nassign (segid P and resid 3 and name HA) (resid 5 and name HB) 3 1 1",
		"b.tbl": strings.Replace(phi, "name CA", "name CD*", 1) + "1 60 20 2\nassign (resid 3 and name HA) (resid 5 and name HB) 3 1 1",
	} {
		if _, err := Read(strings.NewReader(content), name, sample); err == nil || !strings.Contains(err.Error(), "--skip-unknown") {
			t.Errorf("%s: %v", name, err)
		}
		set, err := Options{SkipUnknown: true}.Read(strings.NewReader(content), name, sample)
		if err != nil || len(set.Distances) != 1 || set.Distances[0].Upper != 4 || set.Torsions != nil || len(set.Skipped) != 1 {
			t.Errorf("%s: %+v, %v", name, set, err)
		}
	}
}

func TestASkippedResidueBreaksItsChain(t *testing.T) {
	m, err := Options{SkipUnknown: true}.ReadSequence(strings.NewReader("GAXS"), "a")
	if err != nil || fmt.Sprint(m.Sequence) != "[A:GLY1 A:ALA2 A:SER4]" || m.Sequence.Joined(2) || len(m.Skipped) != 1 {
		t.Errorf("%+v, %v", m, err)
	}
}

var alanines = func() protein.Sequence { m, _ := readSequence(strings.Repeat("A", 12)); return m.Sequence }()

// couplingForms each have two media, in which residue k has the couplings k and −k.
func couplingForms() map[string]string {
	forms := map[string]string{"a.rdc": "# Orientation Magnitude Rhombicity ORI\n1 5.4 0.3 200\n"}
	for _, sign := range []int{1, -1} {
		forms["a.tbl"] += "class\n"
		forms["a.nef"] += "loop_ _nef_rdc_restraint.sequence_code_1 _nef_rdc_restraint.atom_name_1 _nef_rdc_restraint.sequence_code_2 _nef_rdc_restraint.atom_name_2 _nef_rdc_restraint.target_value\n"
		for k := 2; k <= 12; k++ {
			forms["a.tbl"] += fmt.Sprintf("assign %s(resid %d and name N) (resid %[2]d and name HN) %d 0.5\n", strings.Repeat("(resid 500 and name OO) ", 4), k, sign*k)
			forms["a.nef"] += fmt.Sprintf("%d H %[1]d N %d\n", k, sign*k)
			forms["a.rdc"] += fmt.Sprintf("%d ALA N %[1]d ALA H %d 0.5 1 %d\n", k, sign*k, 2+sign)
		}
		forms["a.nef"] += "stop_\n"
	}
	_, rows, _ := strings.Cut(forms["a.rdc"], "2 ALA")
	forms["a.mr"] = "2 ALA" + rows
	forms["classless.tbl"] = strings.ReplaceAll(forms["a.tbl"], "class\n", "")
	return forms
}

func TestCouplingsKeepTheirMediaApart(t *testing.T) {
	for name, content := range couplingForms() {
		for copies := 1; copies <= 2; copies++ {
			set, err := Read(strings.NewReader(strings.Repeat(content, copies)), name, alanines)
			if err != nil || len(set.Couplings) != 22 || len(set.Warnings) != copies-1 || slices.ContainsFunc(set.Couplings, func(c protein.Coupling) bool {
				return c.Value != float64((1-2*c.Medium)*(c.Sites[0].Residue+1))
			}) {
				t.Errorf("%s, %d times: %+v, %v", name, copies, set, err)
			}
		}
	}
}

func TestOnlyLikelyContactsCount(t *testing.T) {
	content := ""
	for k := range 36 {
		content += fmt.Sprintf("%d %d %g\n", 1+k/6, 7+k%6, float64(k)/35)
	}
	if set, err := Read(strings.NewReader(content), "a.rr", alanines); err != nil || len(set.Distances) != 18 || len(set.Warnings) != 1 {
		t.Errorf("%+v, %v", set, err)
	}
}

var secondaryForms = []string{"CHHHHHCEEC", ">p\nMGLITFNCPC\n>ss\n-HHHH\nHTEE-\n", "Conf: 9999999999\nPred: CHHHHHCEEC\n  AA: MGLITFNCPC\n", "# PSIPRED\n1 M C 1\n2 G H\n3 L H\n4 I H\n5 T H\n6 F H\n7 N C\n8 C E\n9 P E\n10 C C\n"}

func TestSecondaryStructure(t *testing.T) {
	for _, content := range secondaryForms {
		set, err := ReadSecondary(strings.NewReader(content), "a", sample)
		if err != nil || len(set.Torsions) != 13 || len(set.Distances) != 1 || set.DistanceOrigins[0].Atoms != "A:GLY2:O to A:PHE6:H" {
			t.Errorf("%q: %+v, %v", content, set, err)
		}
	}
	if _, err := ReadSecondary(strings.NewReader("CHH"), "a", sample); err == nil || !strings.Contains(err.Error(), "3 letters for 10") {
		t.Error(err)
	}
}

func FuzzReadSecondary(f *testing.F) {
	for _, content := range secondaryForms {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		if set, err := ReadSecondary(strings.NewReader(content), "a", sample); err == nil && len(set.Torsions) > 2*len(sample) {
			t.Errorf("%d torsions", len(set.Torsions))
		}
	})
}

func TestMMCIFHasTheBondsOfPDB(t *testing.T) {
	for _, entry := range []string{"1ax8", "3o5r"} {
		var bonds [2]string
		for k, ending := range []string{".pdb", ".cif"} {
			content, err := os.ReadFile("../../../shared/data/molecules/pdb/" + entry + ending)
			if err != nil {
				t.Skip("the shared data are absent")
			}
			m, err := ReadSequence(strings.NewReader(string(content)), ending)
			if err != nil {
				t.Fatal(err)
			}
			for _, ends := range m.Disulfides {
				bonds[k] += fmt.Sprint(m.Sequence[ends[0]], m.Sequence[ends[1]])
			}
			for _, monomer := range m.Sequence {
				if monomer.Cis {
					bonds[k] += monomer.String()
				}
			}
		}
		if bonds[0] == "" || bonds[0] != bonds[1] {
			t.Errorf("%s: %q", entry, bonds)
		}
	}
}

// An mmCIF file names its sequence with NMR-STAR's tags, and its last loop has no stop_.
func TestMMCIFIsNotTakenForNMRSTAR(t *testing.T) {
	const content = `data_a
loop_ _entity_poly_seq.entity_id _entity_poly_seq.num _entity_poly_seq.mon_id 1 1 GLY 1 2 PRO
_struct_mon_prot_cis.pdbx_auth_asym_id_2 B
_struct_mon_prot_cis.pdbx_auth_seq_id_2 9
loop_ _atom_site.group_PDB _atom_site.type_symbol _atom_site.label_atom_id _atom_site.label_comp_id
_atom_site.auth_asym_id _atom_site.auth_seq_id _atom_site.Cartn_x _atom_site.Cartn_y _atom_site.Cartn_z
ATOM C CA GLY B 8 0 0 0
ATOM C CA PRO B 9 2.9 0 0
`
	m, err := ReadSequence(strings.NewReader(content), "a.cif")
	if err != nil || fmt.Sprint(m.Sequence) != "[B:GLY8 B:PRO9]" || !m.Sequence[1].Cis {
		t.Errorf("%+v, %v", m, err)
	}
}

func TestSpacesOfPastedText(t *testing.T) {
	const line = "assign (resid 3 and name HA) (resid 5 and name HA) 3 1 1\n"
	pasted := "\u200b" + strings.ReplaceAll(line, " ", "\u00a0")
	if set, err := Read(strings.NewReader(line+pasted+line), "a.tbl", sample); err != nil || len(set.Distances) != 3 {
		t.Errorf("%+v, %v", set, err)
	}
}
