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
	"github.com/edmc-go/edmc/datasets/internal/residues"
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
	// Skipped has what [Options.SkipUnknown] left out.
	Skipped []Skipped
}

// A sequencer gathers a molecule.
type sequencer struct {
	*source
	Molecule
	// parted says that a residue was left out since the last, and standIns lists the modified residues.
	parted   bool
	standIns []string
	lettered map[string]int // how many letters each chain has had
}

// ReadSequence is [Options.ReadSequence] with the default options.
func ReadSequence(r io.Reader, name string) (Molecule, error) { return Options{}.ReadSequence(r, name) }

// HasSequence reports whether a file of restraints is of a format that may bring its own.
func HasSequence(r io.Reader, name string) bool {
	s, err := load(r, name)
	return err == nil && (s.isNEF() || s.isSTAR() || s.isRR())
}

// ReadSequence reads NEF, NMR-STAR, CASP RR, PDB, mmCIF, FASTA or CYANA's .seq. FASTA's records are the chains A, B and so
// on, each numbered from 1. A file of restraints alone gives a nil Sequence.
func (o Options) ReadSequence(r io.Reader, name string) (Molecule, error) {
	file, err := load(r, name)
	if err != nil {
		return Molecule{}, err
	}
	file.Options = o
	s := &sequencer{source: file, lettered: map[string]int{}}
	switch first := firstWords.FindStringSubmatch(s.content); {
	case s.isNEF():
		err = s.readNEF()
	case s.isSTAR():
		err = s.readSTAR()
	case s.isRR():
		err = s.readRR()
	case structure.IsFile(name):
		err = s.readStructure()
	case first == nil || xplorAssign.MatchString(s.content) || slices.Contains(cyanaEndings, s.ending()) || s.ending() == ".str" || s.ending() == ".mr":
	case s.hasMostlyNames() || acidNamed(first[1]) != "" || isWhole(first[1]) && acidNamed(first[2]) != "" || s.ending() == ".seq" && isWhole(first[2]):
		err = s.readNames(isWhole(first[1]))
	default:
		err = s.readFASTA()
	}
	if s.line = 0; err == nil {
		err = checkSequence(s.source, s.Sequence)
	}
	if err != nil {
		return Molecule{}, err
	}
	if s.Skipped = s.skipped; s.standIns != nil {
		s.Warnings = append(s.Warnings, fmt.Sprintf("%s: modified residues are built as their parents, without the atoms that differ: %s.", name, strings.Join(s.standIns, ", ")))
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

// hasMostlyNames tells three-letter names from FASTA's letters where the first is a cap, such as ACE.
func (s *source) hasMostlyNames() bool {
	balance := 0
	for line := range strings.Lines(s.content) {
		for _, word := range cyanaWords(line) {
			switch {
			case word[0] == '>':
				return false
			case acidNamed(word) != "":
				balance++
			case !isWhole(word):
				balance--
			}
		}
	}
	return balance >= 0
}

// linkers join the chains of a CYANA sequence, or stand for a tensor, and have no atoms.
var linkers = []string{"PL", "NL", "LL", "LL2", "LL5", "LP", "LN", "ORI", "TNSR"}

// add appends a residue with a code such as 12, 52B or, with its chain, A12. An empty chain is A.
func (s *sequencer) add(chain, code, name string) error {
	parts, acid := residueCode.FindStringSubmatch(code), acidNamed(name)
	switch {
	case slices.Contains(linkers, name):
		s.parted = true
		return nil
	case acid == "":
		s.parted = true
		return s.unknown(fmt.Sprintf("%s is not one of the 20 amino acids, and edmc builds no other", table.Quote(name)), "replace it, take it out with its restraints")
	case parts == nil:
		return s.fault("%s is not a residue's number; correct it", table.Quote(code))
	}
	number, _ := strconv.Atoi(parts[2]) // nine digits at most
	m := protein.Monomer{Name: acid, Chain: cmp.Or(parts[1], chain, "A"), Number: number, Insertion: parts[3], Cis: name[0] == 'c' && name[1] <= 'Z'}
	if s.parted && s.Sequence != nil {
		m.Link = protein.Unbonded
	}
	s.noteStandIn(name)
	s.Sequence, s.parted = append(s.Sequence, m), false
	return nil
}

func (s *sequencer) noteStandIn(name string) {
	if parent := residues.Parent(strings.ToUpper(name)); parent != "" && !slices.Contains(s.standIns, name+" as "+parent) {
		s.standIns = append(s.standIns, name+" as "+parent)
	}
}

// addLinked takes NEF's linking, and that of the residue before. A break has no bond to the next.
func (s *sequencer) addLinked(chain, code, name, linking, cis string, before *string) error {
	count, earlier := len(s.Sequence), *before
	switch linking {
	case "dummy":
		return nil
	case "cyclic":
		return s.fault("edmc builds no cyclic chain; make it linear, and hold its ends by distances")
	}
	*before = linking
	if err := s.add(chain, code, name); err != nil || len(s.Sequence) == count {
		return err
	}
	m := &s.Sequence[count]
	m.Chain, m.Cis = cmp.Or(chain, m.Chain), cis == "true" || cis == "yes"
	switch {
	case linking == "start" || linking == "single" || earlier == "end" || earlier == "single" || earlier == "break":
		m.Link = protein.Unbonded
	case linking != "" && earlier != "" && m.Link != protein.Unbonded:
		m.Link = protein.Bonded
	}
	return nil
}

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
			count := len(s.Sequence)
			if linked && code[0] <= '9' && !slices.Contains(linkers, name) {
				chain = string(chainNames[(strings.Index(chainNames, chain)+1)%len(chainNames)])
			}
			if err := s.add(chain, code, name); err != nil {
				return err
			}
			if linked = slices.Contains(linkers, name) && s.Sequence != nil; len(s.Sequence) == count {
				number, _ = strconv.Atoi(strings.TrimLeft(code, chainNames))
				continue
			}
			if chain, number = s.Sequence[count].Chain, s.Sequence[count].Number; name == "CYSS" || name == "CYX" {
				s.Oxidised = append(s.Oxidised, count)
			}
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

func (s *sequencer) readFASTA() error {
	chain, first := 0, 0
	for line := range strings.Lines(s.content) {
		if s.line++; line[0] == '>' && len(s.Sequence) > first {
			chain, first = chain+1, len(s.Sequence)
		}
		if strings.ContainsRune(">;#", rune(line[0])) || strings.TrimSpace(line) == "" {
			continue
		} else if chain >= len(chainNames) {
			return s.fault("there are over %d chains; give one protein's sequence", len(chainNames))
		}
		if err := s.addLetters(strings.Join(strings.Fields(line), ""), chainNames[chain:chain+1]); err != nil {
			return err
		}
	}
	return nil
}

// addLetters numbers each chain's residues from 1.
func (s *sequencer) addLetters(letters, chain string) error {
	for _, letter := range strings.ToUpper(letters) {
		acid := protein.Acid(byte(min(letter, 0xff)))
		switch {
		case letter == '*' || '0' <= letter && letter <= '9':
			continue
		case len(s.Sequence) > mostResidues:
			return s.fault("there are over %d residues; give one protein's sequence", mostResidues)
		case acid != "":
		case letter < 'A' || letter > 'Z' || !s.SkipUnknown:
			return s.fault("%q is not the letter of one of the 20 amino acids; give FASTA, a CYANA .seq, or a .pdb or NEF file. For another residue, pass --skip-unknown", letter)
		default:
			acid = string(letter)
		}
		s.lettered[chain]++
		if err := s.add(chain, strconv.Itoa(s.lettered[chain]), acid); err != nil {
			return err
		}
	}
	return nil
}
