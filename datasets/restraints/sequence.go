package restraints

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/datasets/structure"
)

// mostResidues is far beyond any protein that NMR has solved.
const mostResidues = 10_000

// A Molecule is a sequence, and what else its file says of it.
type Molecule struct {
	Sequence   protein.Sequence
	Disulfides [][2]int
	// Oxidised lists the cysteines that are said to have a disulfide, whoever their partner.
	Oxidised []int
	// Warnings tells of all that was left out.
	Warnings []string
}

// A sequencer gathers a molecule.
type sequencer struct {
	*source
	Molecule
}

// ReadSequence reads NEF, PDB, mmCIF, FASTA or CYANA's .seq. FASTA's records are the chains A, B and so
// on, each numbered from 1. A file of restraints alone gives a nil Sequence.
func ReadSequence(r io.Reader, name string) (Molecule, error) {
	file, err := load(r, name)
	if err != nil {
		return Molecule{}, err
	}
	s := &sequencer{source: file}
	switch first := firstWords.FindStringSubmatch(s.content); {
	case s.isNEF():
		s.Sequence, err = readNEFSequence(s.source)
	case structure.IsFile(name):
		err = s.readStructure()
	case first == nil || xplorAssign.MatchString(s.content) || slices.Contains([]string{".upl", ".lol", ".aco", ".str"}, s.ending()):
	case acidNamed(first[1]) != "" || isWhole(first[1]) && acidNamed(first[2]) != "" || s.ending() == ".seq" && isWhole(first[2]):
		err = s.readNames(isWhole(first[1]))
	default:
		s.Sequence, err = readFASTA(s.source)
	}
	if s.line = 0; err == nil {
		err = checkSequence(s.source, s.Sequence)
	}
	if err != nil {
		return Molecule{}, err
	}
	return s.Molecule, nil
}

func checkSequence(s *source, sequence protein.Sequence) error {
	seen := map[[2]string]bool{}
	for _, m := range sequence {
		if seen[[2]string{m.Chain, codeOf(m)}] {
			return s.fault("%v has the number of another residue; give each its own", m)
		}
		seen[[2]string{m.Chain, codeOf(m)}] = true
	}
	if len(sequence) > mostResidues {
		return s.fault("there are %d residues, and the limit is %d; give one protein's sequence", len(sequence), mostResidues)
	}
	return nil
}

var (
	firstWords  = regexp.MustCompile(`(?m)^[ \t]*([^\s#;]\S*)[ \t]*(\S*)`)
	residueCode = regexp.MustCompile(`^([A-Z]??)(-?\d{1,9})([A-Za-z]?)$`)
)

// readMonomer reads a name and a code such as 12, 52B or, with its chain, A12.
func readMonomer(s *source, name, code string) (protein.Monomer, error) {
	parts := residueCode.FindStringSubmatch(code)
	if parts == nil {
		return protein.Monomer{}, s.fault("%s is not a residue's number; correct it", table.Quote(code))
	} else if acidNamed(name) == "" {
		return protein.Monomer{}, s.fault("%s is not one of the 20 amino acids, and edmc builds no other; replace it, or take it out with its restraints", table.Quote(name))
	}
	number, _ := strconv.Atoi(parts[2]) // nine digits at most
	return protein.Monomer{Name: acidNamed(name), Chain: cmp.Or(parts[1], "A"), Number: number, Insertion: parts[3], Cis: len(name) > 3 && name[0] == 'c' && name[1] <= 'Z'}, nil
}

// linkers join the chains of a CYANA sequence, and have no atoms.
var linkers = []string{"PL", "LL", "LL2", "LL5", "LP"}

// readNames reads three-letter names, each perhaps with its number, and CYANA's link lines.
func (s *sequencer) readNames(numbersFirst bool) error {
	number, chain, linked := 0, "A", false
	return s.eachLine(func(words []string) error {
		if words[0] == "link" && len(words) == 5 {
			s.link(words[1] == "SG" && words[3] == "SG", "", words[2], "", words[4])
			return nil
		}
		for len(words) > 0 {
			if numbersFirst && len(words) > 1 && isWhole(words[0]) {
				words[0], words[1] = words[1], words[0]
			}
			name, code := words[0], strconv.Itoa(number+1)
			if words = words[1:]; len(words) > 0 && residueCode.MatchString(words[0]) {
				code, words = words[0], words[1:]
			}
			if slices.Contains(linkers, name) {
				number, _ = strconv.Atoi(strings.TrimLeft(code, chainNames))
				linked = s.Sequence != nil
				continue
			}
			m, err := readMonomer(s.source, name, code)
			if err != nil {
				return err
			}
			if code[0] > '9' {
				chain = m.Chain
			} else if linked {
				chain = string(chainNames[(strings.Index(chainNames, chain)+1)%len(chainNames)])
			}
			if m.Chain, number, linked = chain, m.Number, false; name == "CYSS" || name == "CYX" {
				s.Oxidised = append(s.Oxidised, len(s.Sequence))
			}
			s.Sequence = append(s.Sequence, m)
		}
		return nil
	})
}

// place returns −1 if there is no such residue. An empty chain stands for any.
func (s *sequencer) place(chain, code string) int {
	return slices.IndexFunc(s.Sequence, func(m protein.Monomer) bool {
		return codeOf(m) == code && (chain == "" || chain == m.Chain) || m.Chain+codeOf(m) == code
	})
}

// link adds a disulfide, or else warns.
func (s *sequencer) link(ofSulphurs bool, chain, code, otherChain, otherCode string) {
	i, j := s.place(chain, code), s.place(otherChain, otherCode)
	if ofSulphurs && min(i, j) >= 0 && i != j && s.Sequence[i].Name == "CYS" && s.Sequence[j].Name == "CYS" {
		s.Disulfides = append(s.Disulfides, [2]int{i, j})
	} else {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%s, line %d: left out a link that is no disulfide between two of these residues.", s.name, s.line))
	}
}

const chainNames = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

func readFASTA(s *source) (sequence protein.Sequence, err error) {
	chain, number := 0, 0
	for line := range strings.Lines(s.content) {
		if s.line++; line[0] == '>' && number > 0 {
			chain, number = chain+1, 0
		}
		if strings.ContainsRune(">;#", rune(line[0])) {
			continue
		}
		for _, letter := range strings.ToUpper(strings.Join(strings.Fields(line), "")) {
			switch acid := protein.Acid(byte(min(letter, 0xff))); {
			case letter == '*' || '0' <= letter && letter <= '9':
			case acid == "":
				return nil, s.fault("%q is not the letter of one of the 20 amino acids; give FASTA, a CYANA .seq, or a .pdb or NEF file", letter)
			case chain >= len(chainNames) || len(sequence) > mostResidues:
				return nil, s.fault("there are over %d chains or %d residues; give one protein's sequence", len(chainNames), mostResidues)
			default:
				number++
				sequence = append(sequence, protein.Monomer{Name: acid, Chain: chainNames[chain : chain+1], Number: number})
			}
		}
	}
	return sequence, nil
}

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
