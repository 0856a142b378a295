package structure

import (
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/text"
)

// An Atom has whatever names its file gave it, and a position.
type Atom struct {
	// Name is such as CA. It is empty if only the element is known.
	Name, Element  string
	Residue, Chain string
	// Number and Insertion place the residue in its chain.
	Number    int
	Insertion string
	Position  [3]float64
}

// ID returns a label that keeps the atom's names, such as A:THR12:CA, or A:PRO52B:N with an
// insertion code. A residue name that ends in a digit is followed by an underscore.
func (a Atom) ID() string {
	residue := a.Residue
	if strings.TrimRight(residue, "0123456789") != residue {
		residue += "_"
	}
	return fmt.Sprintf("%s:%s%d%s:%s", a.Chain, residue, a.Number, a.Insertion, a.Name)
}

var idPattern = regexp.MustCompile(`^(\w{0,4}):(\w{0,4}[A-Za-z]|\w{1,5}_)(-?\d{1,9})([A-Za-z]?):([\w'"*+-]{1,6})$`)

// ParseID undoes [Atom.ID], and guesses the element from the name.
func ParseID(id string) (Atom, bool) {
	parts := idPattern.FindStringSubmatch(id)
	if parts == nil {
		return Atom{}, false
	}
	number, _ := strconv.Atoi(parts[3]) // nine digits at most
	return Atom{Chain: parts[1], Residue: strings.TrimSuffix(parts[2], "_"), Number: number, Insertion: parts[4], Name: parts[5], Element: ElementOf(parts[5])}, true
}

// ElementOf guesses the element of an atom of a protein or nucleic acid: its name's first letter.
func ElementOf(name string) string {
	name = strings.ToUpper(strings.TrimLeft(name, "0123456789"))
	if name == "SE" {
		return "Se"
	}
	return name[:min(1, len(name))]
}

func reader(name string) func(*lines) ([]Atom, error) {
	switch filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz")) {
	case ".pdb", ".ent":
		return readPDB
	case ".cif", ".mmcif":
		return readCIF
	case ".xyz":
		return readXYZ
	}
	return nil
}

// IsFile reports whether the name ends as that of a structure file does, gzipped or not.
func IsFile(name string) bool { return reader(name) != nil }

// Read reads the format that the name's ending tells. A fault is a [*datasets.Error].
func Read(r io.Reader, name string) ([]Atom, error) {
	l := &lines{file: name}
	if !IsFile(name) {
		return nil, l.fault("the name does not tell the format; end it in .pdb, .cif or .xyz")
	}
	content, err := text.ReadAll(r, 0)
	if err != nil {
		return nil, l.fault("cannot be read: " + err.Error())
	}
	if l.rest, _, err = text.Decode(content); err != nil { // remarks may be in any encoding
		l.rest = strings.ReplaceAll(content, "\r\n", "\n")
	}
	l.rest = strings.ReplaceAll(l.rest, "\u00a0", " ") // a web page's spaces would shift the columns
	atoms, err := reader(name)(l)
	if err == nil && len(atoms) == 0 {
		return nil, &table.Error{File: name, Problem: "there are no atoms; only ATOM records count, and the HETATM records of modified residues"}
	}
	return atoms, err
}

// lines reads a file line by line, and knows where it is.
type lines struct {
	file, rest string
	number     int
}

func (l *lines) next() (line string, more bool) {
	if l.rest == "" {
		return "", false
	}
	l.number++
	line, l.rest, _ = strings.Cut(l.rest, "\n")
	return strings.TrimPrefix(line, "\ufeff"), true
}

func (l *lines) fault(problem string) error {
	return &table.Error{File: l.file, Line: l.number, Problem: problem}
}

func (l *lines) position(cells ...string) (position [3]float64, err error) {
	for k, cell := range cells {
		position[k], err = strconv.ParseFloat(strings.TrimSpace(cell), 64)
		if err != nil || !(math.Abs(position[k]) <= 1e9) {
			return position, l.fault(fmt.Sprintf("the coordinate %s is not a number up to 1e9; correct it", table.Quote(cell)))
		}
	}
	return position, nil
}

func (l *lines) residueNumber(cell string) (int, error) {
	number, err := strconv.ParseInt(strings.TrimSpace(cell), 10, 30)
	if err != nil {
		return 0, l.fault(fmt.Sprintf("the residue number %s is not a whole number; correct it", table.Quote(cell)))
	}
	return int(number), nil
}
