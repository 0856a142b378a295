package structure

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/residues"
)

// A record is a line of a PDB file.
type record string

// field returns the columns from first to last, which count from 1.
func (r record) field(first, last int) string {
	return strings.TrimSpace(string(r[min(first-1, len(r)):min(last, len(r))]))
}

// readPDB reads up to the end of the first model. Trajectories end each frame with END, or only start the next.
func readPDB(l *lines) ([]Atom, error) {
	var sites []site
	modified, part := map[Atom]bool{}, 0
	for line, more := l.next(); more; line, more = l.next() {
		r := record(line)
		switch name := r.field(1, 6); {
		case len(sites) > 0 && (name == "END" || name == "ENDMDL" || name == "MODEL"):
			return polymerAtoms(withParts(withSegments(sites))), nil
		case name == "TER":
			part++
		case name == "MODRES":
			number, _ := strconv.Atoi(r.field(19, 22))
			modified[Atom{Residue: r.field(13, 15), Chain: r.field(17, 17), Number: number, Insertion: r.field(23, 23)}] = true
		case name == "HETATM" || strings.HasPrefix(line, "ATOM"):
			s, err := readSite(l, r)
			s.part = part
			if s.hetero = name == "HETATM" && !modified[s.named()]; err == nil {
				sites = append(sites, s)
			} else if !s.hetero || residues.Parent(s.Residue) != "" { // a water's number may well overflow
				return nil, err
			}
		}
	}
	return polymerAtoms(withParts(withSegments(sites))), nil
}

func readSite(l *lines, r record) (s site, err error) {
	s = site{Atom: Atom{Name: r.field(13, 16), Residue: r.field(18, 20), Chain: r.field(22, 22), Insertion: r.field(27, 27)}, alternate: r.field(17, 17), segment: r.field(73, 76)}
	if len(r) < 54 {
		return s, l.fault("this ATOM record is cut short; its coordinates belong in columns 31 to 54")
	}
	s.Element = cmp.Or(strings.Trim(r.field(77, 78), "0123456789"), ElementOf(s.Name))
	if s.Number, err = l.residueNumber(r.field(23, 26)); err == nil {
		s.Position, err = l.position(r.field(31, 38), r.field(39, 46), r.field(47, 54))
	}
	return s, err
}

// withSegments names a chain after its segment where the chain's own column does not tell it from another: if that is
// blank in a file of several chains, or if two segments have the same residue. CHARMM, X-PLOR and VMD write so.
func withSegments(sites []site) []site {
	kinds, segment, shared := map[[2]string]bool{}, map[Atom]string{}, map[string]bool{}
	for _, s := range sites {
		if s.hetero || s.Chain+s.segment == "" {
			continue
		}
		if earlier := segment[s.residue()]; earlier != s.segment && earlier != "" && s.segment != "" {
			shared[s.Chain] = true
		}
		kinds[[2]string{s.Chain, s.segment}], segment[s.residue()] = true, s.segment
	}
	for k, s := range sites {
		if s.segment != "" && (s.Chain == "" && len(kinds) > 1 || shared[s.Chain]) {
			sites[k].Chain = s.segment
		}
	}
	return sites
}

// withParts calls the chains A, B and so on if only TER records part them, and their residues' numbers repeat.
func withParts(sites []site) []site {
	const letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	part, repeats := map[Atom]int{}, false
	for _, s := range sites {
		if s.hetero {
			continue
		} else if s.Chain != "" || s.part >= len(letters) {
			return sites
		}
		earlier, seen := part[s.residue()]
		repeats, part[s.residue()] = repeats || seen && earlier != s.part, s.part
	}
	for k, s := range sites {
		if repeats && s.part < len(letters) {
			sites[k].Chain = letters[s.part : s.part+1]
		}
	}
	return sites
}

// ErrTooWide says that a name or a number does not fit the PDB format's fixed columns.
var ErrTooWide = errors.New("does not fit the PDB format's columns")

// WritePDB writes the atoms as ATOM records, with a chain's name as the segment if it is longer than one character. It writes nothing if one is too wide.
func WritePDB(w io.Writer, atoms []Atom) error { return writePDB(w, [][]Atom{atoms}, false) }

// WriteModels is [WritePDB] for an ensemble, with a MODEL record before each.
func WriteModels(w io.Writer, models [][]Atom) error { return writePDB(w, models, true) }

func writePDB(w io.Writer, models [][]Atom, numbered bool) error {
	var text bytes.Buffer
	for k, atoms := range models {
		if numbered {
			fmt.Fprintf(&text, "MODEL     %4d\n", k+1)
		}
		if err := writeAtoms(&text, atoms); err != nil {
			return err
		}
		if numbered {
			text.WriteString("ENDMDL\n")
		}
	}
	text.WriteString("END\n")
	_, err := text.WriteTo(w)
	return err
}

func writeAtoms(text *bytes.Buffer, atoms []Atom) error {
	const width, serials = 78, 100_000
	for k, a := range atoms {
		name := a.Name
		if len(name) < 4 && len(a.Element) < 2 { // the element's symbol ends in column 14
			name = " " + name
		}
		chain, segment := a.Chain, ""
		if len(chain) > 1 {
			chain, segment = "", a.Chain
		}
		line := fmt.Sprintf("ATOM  %5d %-4s %3s %1s%4d%1s   %8.3f%8.3f%8.3f  1.00  0.00      %-4s%2s",
			(k+1)%serials, name, a.Residue, chain, a.Number, a.Insertion, a.Position[0], a.Position[1], a.Position[2], segment, strings.ToUpper(a.Element))
		if len(line) != width {
			return fmt.Errorf("atom %q %w", a.ID(), ErrTooWide)
		}
		text.WriteString(line + "\n")
		if k+1 == len(atoms) || atoms[k+1].Chain != a.Chain {
			text.WriteString("TER\n")
		}
	}
	return nil
}
