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
	var chain protein.Sequence
	for k, a := range atoms {
		m, err := readMonomer(s.source, a.Residue, strconv.Itoa(a.Number)+a.Insertion)
		if err != nil {
			return err
		}
		if m.Chain = cmp.Or(a.Chain, m.Chain); len(chain) == 0 || m != chain[len(chain)-1] {
			chain = append(chain, m)
		}
		if k+1 == len(atoms) || atoms[k+1].Chain != a.Chain {
			s.Sequence, chain = append(s.Sequence, s.completed(chain, declared[m.Chain])...), nil
		}
	}
	s.readBonds()
	return nil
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
			if k := s.place(field(30, 30), field(32, 36)); k >= 0 && slices.Contains([]string{"", "0", "1"}, field(44, 46)) { // of the first model
				s.Sequence[k].Cis = true
			}
		}
	}
}

func (s *sequencer) completed(chain protein.Sequence, declared []string) protein.Sequence {
	for shift := range min(len(declared), mostResidues) {
		first := chain[0].Number - shift
		if slices.ContainsFunc(chain, func(m protein.Monomer) bool {
			k := m.Number - first
			return k < 0 || k >= len(declared) || declared[k] != m.Name || m.Insertion != ""
		}) {
			continue
		}
		var whole protein.Sequence
		for k, name := range declared {
			if acidNamed(name) != "" {
				whole = append(whole, protein.Monomer{Name: acidNamed(name), Chain: chain[0].Chain, Number: first + k})
			} else {
				s.Warnings = append(s.Warnings, fmt.Sprintf("%s: left out residue %d, since %s is not one of the 20 amino acids.", s.name, first+k, table.Quote(name)))
			}
		}
		return whole
	}
	return chain
}
