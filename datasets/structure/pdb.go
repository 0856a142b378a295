package structure

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/residues"
)

func readPDB(l *lines) (atoms []Atom, err error) {
	seen := alternates{}
	for line, more := l.next(); more && !strings.HasPrefix(line, "ENDMDL"); line, more = l.next() {
		if modified := strings.HasPrefix(line, "HETATM") && len(line) >= 20 && residues.Parent(line[17:20]) != ""; !modified && !strings.HasPrefix(line, "ATOM") {
			continue
		}
		if len(line) < 54 {
			return nil, l.fault("this ATOM record is cut short; its coordinates belong in columns 31 to 54")
		}
		field := func(first, last int) string {
			return strings.TrimSpace(line[min(first-1, len(line)):min(last, len(line))])
		}
		a := Atom{Name: field(13, 16), Residue: field(18, 20), Chain: field(22, 22), Insertion: field(27, 27)}
		a.Element = cmp.Or(strings.Trim(field(77, 78), "0123456789"), ElementOf(a.Name))
		if a.Number, err = l.residueNumber(field(23, 26)); err != nil {
			return nil, err
		}
		if a.Position, err = l.position(field(31, 38), field(39, 46), field(47, 54)); err != nil {
			return nil, err
		}
		if seen.first(a, field(17, 17)) {
			atoms = append(atoms, a)
		}
	}
	return atoms, nil
}

// ErrTooWide says that a name or a number does not fit the PDB format's fixed columns.
var ErrTooWide = errors.New("does not fit the PDB format's columns")

// WritePDB writes the atoms as ATOM records. It writes nothing if one is too wide.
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
		line := fmt.Sprintf("ATOM  %5d %-4s %3s %1s%4d%1s   %8.3f%8.3f%8.3f  1.00  0.00          %2s",
			(k+1)%serials, name, a.Residue, a.Chain, a.Number, a.Insertion, a.Position[0], a.Position[1], a.Position[2], strings.ToUpper(a.Element))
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
