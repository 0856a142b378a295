package structure

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// readXYZ reads the first frame: a count, a comment, and a line for each atom.
func readXYZ(l *lines) (atoms []Atom, err error) {
	line, _ := l.next()
	count, err := strconv.Atoi(strings.TrimSpace(line))
	if err != nil || count < 1 {
		return nil, l.fault("the first line must be the number of atoms")
	}
	l.next()
	for len(atoms) < count {
		line, more := l.next()
		cells := strings.Fields(line)
		if !more {
			return nil, l.fault(fmt.Sprintf("the file ends after %d of its %d atoms; correct the first line", len(atoms), count))
		}
		if len(cells) < 4 {
			return nil, l.fault("an atom's line must have its element and three coordinates")
		}
		a := Atom{Element: cells[0]}
		if a.Position, err = l.position(cells[1:4]...); err != nil {
			return nil, err
		}
		atoms = append(atoms, a)
	}
	return atoms, nil
}

// WriteXYZ writes the atoms with all their digits. An unknown element is X.
func WriteXYZ(w io.Writer, atoms []Atom) error {
	out := bufio.NewWriter(w) // it keeps the first error for Flush
	_, _ = fmt.Fprintf(out, "%d\nwritten by edmc\n", len(atoms))
	for _, a := range atoms {
		_, _ = fmt.Fprintf(out, "%s %v %v %v\n", cmp.Or(a.Element, "X"), a.Position[0], a.Position[1], a.Position[2])
	}
	return out.Flush()
}
