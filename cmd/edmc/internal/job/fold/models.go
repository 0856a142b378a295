package fold

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/datasets/structure"
)

// addModels adds models.cif, and models.pdb, which is also what a pipe gets.
func (f *folding) addModels() error {
	var pdb, cif bytes.Buffer
	sequence := slices.Clone(f.problem.Sequence)
	for _, k := range f.found.Cis {
		sequence[k].Cis = true
	}
	if err := structure.WriteCIF(&cif, f.atoms(sequence)); err != nil {
		return err
	}
	writeCIFBonds(&cif, sequence, f.problem.Disulfides)
	if letterChains(sequence) {
		f.Warn("A PDB file has one letter for a chain, so models.pdb calls them A, B and so on. models.cif has their names.")
	}
	writePDBBonds(&pdb, sequence, f.problem.Disulfides)
	if err := structure.WriteModels(&pdb, f.atoms(sequence)); err != nil {
		return fmt.Errorf("%w, since the chain spans over 1,000 Å; leave out the residues that nothing restrains", err)
	}
	file := job.BytesOutput("models.pdb", pdb.Bytes())
	f.Outputs, f.Print = append(f.Outputs, file, job.BytesOutput("models.cif", cif.Bytes())), file.Write
	return nil
}

func (f *folding) atoms(sequence protein.Sequence) [][]structure.Atom {
	models := make([][]structure.Atom, len(f.found.Models))
	for k, model := range f.found.Models {
		for v, site := range f.found.Sites {
			m := sequence[site.Residue]
			models[k] = append(models[k], structure.Atom{
				Name: site.Name, Element: structure.ElementOf(site.Name), Residue: m.Name, Chain: m.Chain, Number: m.Number, Insertion: m.Insertion,
				Position: [3]float64(model.Points.RawRowView(v)),
			})
		}
	}
	return models
}

// chainLetters are the names that a PDB file has room for.
const chainLetters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"

func chainsOf(sequence protein.Sequence) (chains []string) {
	for _, m := range sequence {
		if !slices.Contains(chains, m.Chain) {
			chains = append(chains, m.Chain)
		}
	}
	return chains
}

// letterChains renames them all, if any name is too long.
func letterChains(sequence protein.Sequence) (renamed bool) {
	chains := chainsOf(sequence)
	renamed = slices.ContainsFunc(chains, func(name string) bool { return len(name) > 1 })
	for k := 0; renamed && k < len(sequence); k++ {
		sequence[k].Chain = string(chainLetters[slices.Index(chains, sequence[k].Chain)])
	}
	return renamed
}

func cisBonds(sequence protein.Sequence) (bonds [][2]int) {
	for k, m := range sequence {
		if m.Cis && sequence.Joined(k) {
			bonds = append(bonds, [2]int{k - 1, k})
		}
	}
	return bonds
}

func writePDBBonds(w *bytes.Buffer, sequence protein.Sequence, disulfides [][2]int) {
	write := func(record string, bonds [][2]int) {
		for k, ends := range bonds {
			a, b := sequence[ends[0]], sequence[ends[1]]
			fmt.Fprintf(w, "%s %3d %3s %1s %4d%1s   %3s %1s %4d%1s\n", record, (k+1)%1000, a.Name, a.Chain, a.Number, a.Insertion, b.Name, b.Chain, b.Number, b.Insertion)
		}
	}
	write("SSBOND", disulfides)
	write("CISPEP", cisBonds(sequence))
}

func writeCIFBonds(w *bytes.Buffer, sequence protein.Sequence, disulfides [][2]int) {
	write := func(category, tags, start string, bonds [][2]int) {
		for k, ends := range bonds {
			if k == 0 {
				w.WriteString("loop_\n")
				for tag := range strings.FieldsSeq(tags) {
					w.WriteString(category + "." + tag + "\n")
				}
			}
			fmt.Fprintf(w, start, k+1)
			for _, end := range ends {
				m := sequence[end]
				fmt.Fprintf(w, ` %s "%s" %d %s`, m.Name, strings.ReplaceAll(m.Chain, `"`, "'"), m.Number, cmp.Or(m.Insertion, "?"))
			}
			w.WriteString("\n")
		}
	}
	write("_struct_conn", "id conn_type_id ptnr1_label_atom_id ptnr2_label_atom_id ptnr1_label_comp_id ptnr1_auth_asym_id ptnr1_auth_seq_id pdbx_ptnr1_PDB_ins_code "+
		"ptnr2_label_comp_id ptnr2_auth_asym_id ptnr2_auth_seq_id pdbx_ptnr2_PDB_ins_code", "disulf%d disulf SG SG", disulfides)
	write("_struct_mon_prot_cis", "pdbx_id pdbx_PDB_model_num label_comp_id auth_asym_id auth_seq_id pdbx_PDB_ins_code "+
		"pdbx_label_comp_id_2 pdbx_auth_asym_id_2 pdbx_auth_seq_id_2 pdbx_PDB_ins_code_2", "%d 1", cisBonds(sequence))
}
