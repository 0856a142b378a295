package restraints

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/datasets/structure"
)

// readStructure takes the residues that have atoms. Where SEQRES records match a chain's at some
// shift of the numbers, they add those that have none.
func (s *sequencer) readStructure() error {
	atoms, err := structure.Read(strings.NewReader(s.content), s.name)
	if err != nil {
		return err
	}
	declared := map[string][]string{}
	for line := range strings.Lines(s.content) {
		if strings.HasPrefix(line, "SEQRES") && len(line) > 19 {
			chain := cmp.Or(strings.TrimSpace(line[11:12]), "A")
			declared[chain] = append(declared[chain], strings.Fields(line[19:min(len(line), 70)])...)
		}
	}
	for k, first := 0, 0; k < len(atoms); k++ {
		a := atoms[k]
		if k+1 < len(atoms) && atoms[k+1].Chain == a.Chain && atoms[k+1].Number == a.Number && atoms[k+1].Insertion == a.Insertion && atoms[k+1].Residue == a.Residue {
			continue
		}
		if err := s.add(cmp.Or(a.Chain, "A"), strconv.Itoa(a.Number)+a.Insertion, a.Residue); err != nil {
			return err
		}
		if (k+1 == len(atoms) || atoms[k+1].Chain != a.Chain) && first < len(s.Sequence) {
			s.Sequence = append(s.Sequence[:first:first], s.completed(s.Sequence[first:], declared[s.Sequence[first].Chain])...)
			first = len(s.Sequence)
		}
	}
	if s.isCIF() {
		return s.readCIFBonds()
	}
	s.readBonds()
	return nil
}

// readCIFBonds takes an mmCIF file's disulfides, and its first model's cis peptides.
func (s *sequencer) readCIFBonds() error {
	return eachRow(s.source, true, func(r *row) error {
		partner := func(n string) (chain, code string) {
			return r.get("ptnr"+n+"_auth_asym_id", "ptnr"+n+"_label_asym_id"), r.get("ptnr"+n+"_auth_seq_id", "ptnr"+n+"_label_seq_id") + r.get("pdbx_ptnr"+n+"_pdb_ins_code")
		}
		switch {
		case r.category == "_struct_conn" && r.get("conn_type_id") == "disulf":
			chain, code := partner("1")
			otherChain, otherCode := partner("2")
			s.link(r.get("ptnr1_symmetry") == r.get("ptnr2_symmetry"), chain, code, otherChain, otherCode)
		case r.category == "_struct_mon_prot_cis":
			s.markCis(r.get("pdbx_auth_asym_id_2", "pdbx_label_asym_id_2"), r.get("pdbx_auth_seq_id_2", "pdbx_label_seq_id_2")+r.get("pdbx_pdb_ins_code_2"), r.get("pdbx_pdb_model_num"))
		}
		return nil
	})
}

func (s *sequencer) markCis(chain, code, model string) {
	if k := s.place(chain, code); k >= 0 && slices.Contains([]string{"", "0", "1"}, model) {
		s.Sequence[k].Cis = true
	}
}

// readBonds takes a PDB file's disulfides and cis peptides.
func (s *sequencer) readBonds() {
	for line := range strings.Lines(s.content) {
		s.line++
		field := func(first, last int) string {
			return strings.TrimSpace(line[min(first-1, len(line)):min(last, len(line))])
		}
		switch field(1, 6) {
		case "SSBOND":
			s.link(true, field(16, 16), field(18, 22), field(30, 30), field(32, 36))
		case "CISPEP":
			s.markCis(field(30, 30), field(32, 36), field(44, 46))
		}
	}
}

func (s *sequencer) completed(chain protein.Sequence, declared []string) protein.Sequence {
	for shift := range min(len(declared), mostResidues) {
		first := chain[0].Number - shift
		if slices.ContainsFunc(chain, func(m protein.Monomer) bool {
			k := m.Number - first
			return k < 0 || k >= len(declared) || acidNamed(declared[k]) != m.Name || m.Insertion != ""
		}) {
			continue
		}
		var whole protein.Sequence
		for k, name := range declared {
			if acidNamed(name) != "" {
				s.noteStandIn(name)
				whole = append(whole, protein.Monomer{Name: acidNamed(name), Chain: chain[0].Chain, Number: first + k})
			} else {
				s.Warnings = append(s.Warnings, fmt.Sprintf("%s: left out residue %d, since %s is not one of the 20 amino acids.", s.name, first+k, table.Quote(name)))
			}
		}
		return whole
	}
	return chain
}
