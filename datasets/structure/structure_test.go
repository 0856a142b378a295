package structure

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

const pdbSample = `MODEL        1
ATOM      1  N   GLY A  -1       1.000   2.000   3.000  1.00  0.00           N
ATOM      2  O5'B DC B  52A     -4.000-105.000   6.500
ATOM      3  O5'C DC B  52A      9.000   9.000   9.000
HETATM    4  O   HOH A 100       9.000   9.000   9.000  1.00  0.00           O
ENDMDL
ATOM      1  N   GLY A  -1       9.000   9.000   9.000  1.00  0.00           N
`

const cifSample = `data_x
_struct.title
;A text with
_atom_site.Cartn_z in it
;
loop_
_atom_site.group_PDB
_atom_site.label_atom_id
_atom_site.label_alt_id
_atom_site.label_comp_id
_atom_site.label_asym_id
_atom_site.auth_asym_id
_atom_site.auth_seq_id
_atom_site.pdbx_PDB_ins_code
_atom_site.Cartn_x
_atom_site.Cartn_y
_atom_site.Cartn_z
_atom_site.pdbx_PDB_model_num
ATOM N . GLY X A -1 ? 1 2 3 1
ATOM "O5'" B DC Y B 52 A
  -4 -105 6.5 1 # a row may wrap
ATOM 'O5'' C DC Y B 52 A 9 9 9 1
HETATM O . HOH Z A 100 ? 9 9 9 1
ATOM N . GLY X A -1 ? 9 9 9 2
loop_
_other.id
`

var sample = []Atom{
	{Name: "N", Element: "N", Residue: "GLY", Chain: "A", Number: -1, Position: [3]float64{1, 2, 3}},
	{Name: "O5'", Element: "O", Residue: "DC", Chain: "B", Number: 52, Insertion: "A", Position: [3]float64{-4, -105, 6.5}},
}

func TestReadTakesTheFirstModelAndLocation(t *testing.T) {
	var written bytes.Buffer
	if err := WritePDB(&written, sample); err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{"a.pdb": pdbSample, "b.CIF.gz": cifSample, "c.ent": strings.ReplaceAll(written.String(), "\n", "\r\n")} {
		if atoms, err := Read(strings.NewReader(text), name); err != nil || !slices.Equal(atoms, sample) {
			t.Errorf("%s: %+v, %v", name, atoms, err)
		}
	}
}

func TestXYZReadsBack(t *testing.T) {
	want := []Atom{{Element: "C", Position: [3]float64{1.0 / 3, -1e-20, 5}}}
	var text bytes.Buffer
	if err := WriteXYZ(&text, want); err != nil {
		t.Fatal(err)
	}
	if got, err := Read(&text, "a.xyz"); err != nil || !slices.Equal(got, want) {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range [][3]string{
		{"a.pdb", "", "no atoms"},
		{"a.pdb", pdbSample[:60], "line 2: this ATOM record is cut short"},
		{"a.pdb", strings.Replace(pdbSample, "2.000", "2,000", 1), "line 2: the coordinate"},
		{"a.cif", "data_x\n", "no _atom_site loop"},
		{"a.cif", strings.Split(cifSample, "  -4")[0], "line 20: the last atom has 8 of its 12"},
		{"a.xyz", "2000000000\n\nC 0 0 0\n", "ends after 1 of"},
		{"a.xyz", "1\n\nC 0 nan 0\n", "line 3: the coordinate"},
		{"a.txt", "", "end it in"},
	} {
		if _, err := Read(strings.NewReader(c[1]), c[0]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("want %q, got %v", c[2], err)
		}
	}
	var text bytes.Buffer
	if err := WritePDB(&text, []Atom{sample[0], {Position: [3]float64{1e5}}}); !errors.Is(err, ErrTooWide) || text.Len() > 0 {
		t.Errorf("wrote %q, %v", text.String(), err)
	}
}

func TestIDsKeepTheNames(t *testing.T) {
	for _, a := range append(sample, Atom{Name: "1HB", Element: "H", Residue: "SO4", Number: 7}) {
		a.Position = [3]float64{}
		if back, ok := ParseID(a.ID()); !ok || back != a {
			t.Errorf("%s came back as %+v", a.ID(), back)
		}
	}
	if _, ok := ParseID("00:1a:2b"); ok {
		t.Error("a device's address passed as an atom")
	}
}

func TestArchiveFormatsAgree(t *testing.T) {
	for entry, count := range map[string]int{"1ubq": 602, "3o5r": 982} {
		var ids [2][]string
		for k, ending := range []string{".pdb", ".cif"} {
			text, err := os.ReadFile("../../../shared/data/molecules/pdb/" + entry + ending)
			if err != nil {
				t.Skip("the shared data are absent")
			}
			atoms, err := Read(bytes.NewReader(text), ending)
			if err != nil {
				t.Fatal(err)
			}
			for _, a := range atoms {
				ids[k] = append(ids[k], fmt.Sprint(a.ID(), a.Position))
			}
		}
		if len(ids[0]) != count || !slices.Equal(ids[0], ids[1]) {
			t.Errorf("%s: %d and %d atoms, want the same %d", entry, len(ids[0]), len(ids[1]), count)
		}
	}
}

func fuzz(f *testing.F, name, seed string) {
	f.Add(seed)
	f.Fuzz(func(t *testing.T, text string) {
		if atoms, err := Read(strings.NewReader(text), name); (err == nil) != (len(atoms) > 0) {
			t.Errorf("%d atoms, %v", len(atoms), err)
		}
	})
}

func FuzzPDB(f *testing.F) { fuzz(f, "a.pdb", pdbSample) }
func FuzzCIF(f *testing.F) { fuzz(f, "a.cif", cifSample) }
func FuzzXYZ(f *testing.F) { fuzz(f, "a.xyz", "2\nwater\nO 0 0 0\nH 1 0 0\n") }
