package structure

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// line writes a record of an atom on the x axis.
func line(kind, name, residue, chain string, number int, x float64, segment string) string {
	return fmt.Sprintf("%-6s    1  %-3s %3s %1s%4d    %8.3f   0.000   0.000  1.00  0.00      %-4s\n", kind, name, residue, chain, number, x, segment)
}

func alanine(chain string, number int, segment string) string {
	return line("ATOM", "CA", "ALA", chain, number, 3.8*float64(number), segment)
}

func idsOf(t *testing.T, text, name string) string {
	t.Helper()
	atoms, err := Read(strings.NewReader(text), name)
	if err != nil {
		t.Errorf("%q: %v", text, err)
	}
	var ids []string
	for _, a := range atoms {
		ids = append(ids, a.ID())
	}
	return strings.Join(ids, " ")
}

func TestWhichRecordsCount(t *testing.T) {
	first, second := alanine("A", 1, ""), alanine("A", 2, "")
	for _, c := range [][3]string{
		{"frames that END parts", "END\n" + first + "END   \n" + second + "END\n", "A:ALA1:CA"},
		{"models without ENDMDL", "MODEL        1\n" + first + "MODEL        2\n" + second, "A:ALA1:CA"},
		{"carriage returns", strings.ReplaceAll(first+second, "\n", "\r"), "A:ALA1:CA A:ALA2:CA"},
		{"a web page's spaces", strings.ReplaceAll(first, " ", "\u00a0"), "A:ALA1:CA"},
		{"a common modified residue", first + line("HETATM", "SE", "MSE", "A", 2, 90, ""), "A:ALA1:CA A:MSE2:SE"},
		{"one that the backbone joins", first + line("HETATM", "CA", "AIB", "A", 2, 7.6, "") + line("HETATM", "CB1", "AIB", "A", 2, 9, ""), "A:ALA1:CA A:AIB2:CA A:AIB2:CB1"},
		{"one that is declared", "MODRES 1ABC PCA A    9  GLN\n" + first + line("HETATM", "N", "PCA", "A", 9, 90, ""), "A:ALA1:CA A:PCA9:N"},
		{"a modified nucleotide", line("ATOM", "O3'", "G", "A", 1, 0, "") + line("HETATM", "P", "PSU", "A", 2, 1.6, ""), "A:G1:O3' A:PSU2:P"},
		{"calcium, a ligand and a water", first + line("HETATM", "CA", "CA", "A", 2, 7, "") + line("HETATM", "CA", "GLU", "A", 2, 30, "") + "HETATM99999  O   HOH A****\n", "A:ALA1:CA"},
		{"chains told by segments", alanine("", 1, "PROA") + alanine("", 2, "PROB"), "PROA:ALA1:CA PROB:ALA2:CA"},
		{"segments under one letter", alanine("P", 1, "PROA") + alanine("P", 1, "PROB"), "PROA:ALA1:CA PROB:ALA1:CA"},
		{"segments that tell nothing more", alanine("A", 1, "PROA") + alanine("B", 1, "PROB") + alanine("B", 2, "LOOP"), "A:ALA1:CA B:ALA1:CA B:ALA2:CA"},
		{"chains that only TER parts", alanine("", 1, "") + "TER\n" + alanine("", 1, ""), "A:ALA1:CA B:ALA1:CA"},
		{"a gap that TER marks", alanine("", 1, "") + "TER\n" + alanine("", 5, ""), ":ALA1:CA :ALA5:CA"},
		{"one segment", alanine("", 1, "PROA") + alanine("", 2, ""), ":ALA1:CA :ALA2:CA"},
	} {
		if got := idsOf(t, c[1], "a.pdb"); got != c[2] {
			t.Errorf("%s: got %s, want %s", c[0], got, c[2])
		}
	}
}

func TestMMCIFKeepsModifiedResidues(t *testing.T) {
	text := "data_x\nloop_\n"
	for tag := range strings.FieldsSeq("group_PDB label_atom_id label_comp_id label_asym_id label_seq_id Cartn_x Cartn_y Cartn_z") {
		text += "_atom_site." + tag + "\n"
	}
	text += "ATOM CA ALA A 1 0 0 0\nHETATM CA AIB A 2 3.8 0 0\nHETATM SE MSE A 3 9 0 0\nHETATM O HOH B . 5 0 0\n"
	if got := idsOf(t, text, "a.cif"); got != "A:ALA1:CA A:AIB2:CA A:MSE3:SE" {
		t.Errorf("got %s", got)
	}
}

func TestLongChainNamesReadBack(t *testing.T) {
	want := slices.Clone(sample)
	want[1].Chain = "PROB"
	var text bytes.Buffer
	if err := WritePDB(&text, want); err != nil {
		t.Fatal(err)
	}
	if got, err := Read(&text, "a.pdb"); err != nil || !slices.Equal(got, want) {
		t.Errorf("%+v, %v", got, err)
	}
}
