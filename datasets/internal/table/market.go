package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/internal/text"
)

// marketFields has how many numbers make a value of each of the banner's fields.
var marketFields = map[string]int{"pattern": 0, "real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}

var marketSymmetries = map[string]symmetry{"general": general, "symmetric": symmetric, "skew-symmetric": skew, "hermitian": hermitian}

// marketBanner matches one sign as well, which is what printf leaves of two.
var marketBanner = regexp.MustCompile(`(?i)^[^# ]*%MatrixMarket(\s|$)`)

// findMarketBanner returns its line, or −1. Without it, the sizes would pass for a row, so it may follow a few stray lines.
func findMarketBanner(w *words) int {
	const latest = 5
	for k := range min(len(w.lines), latest) {
		if marketBanner.MatchString(w.line(k)) {
			return k
		}
	}
	return -1
}

// readMatrixMarket reads NIST's format. A coordinate file gives Triples.
func readMatrixMarket(t *Table, w *words) error {
	banner := append(strings.Fields(strings.ToLower(w.line(0))), "", "", "", "", "")
	perValue, knownField := marketFields[banner[3]]
	kind, knownSymmetry := marketSymmetries[banner[4]]
	sparse, last := banner[2] == "coordinate", w.number(len(w.lines))
	if !knownField || !knownSymmetry || banner[5] != "" || !sparse && (banner[2] != "array" || perValue == 0) {
		return t.Fault(w.number(0), 0, "this banner names no kind of matrix; write one such as %%MatrixMarket matrix coordinate real symmetric")
	}
	t.Form, t.symmetry, t.decimal.given = append(t.Form, "Matrix Market"), kind, '.'
	w.lines = slices.DeleteFunc(w.lines[1:], func(r record) bool { return marker(w.text[r.start:r.end]) == "%" })
	if len(w.lines) == 0 {
		return t.Fault(last, 0, "the file ends before its sizes; copy it again")
	}
	sizes, err := readMarketSizes(t, w, sparse)
	if err != nil {
		return err
	}
	entries, perLine := &words{w.text, w.lines[1:]}, perValue
	if sparse {
		perLine += 2
	}
	for k := range entries.lines {
		if count := countWords(entries.line(k)); count != perLine {
			return t.Fault(entries.number(k), 0, fmt.Sprintf("this line has %d numbers, and the banner asks for %d; correct it", count, perLine))
		}
	}
	if sparse {
		return readTriples(t, entries, w.number(0), sizes)
	}
	return readMarketArray(t, entries, w.number(0), sizes[0], sizes[1])
}

// readMarketSizes returns the numbers of rows and columns and, if the file is sparse, of entries.
func readMarketSizes(t *Table, w *words, sparse bool) (sizes []int, err error) {
	for k, word := range strings.Fields(w.line(0)) {
		size, err := strconv.Atoi(word)
		if sizes = append(sizes, size); err != nil || size < 0 || size == 0 && k < 2 {
			return nil, t.Fault(w.number(0), 0, fmt.Sprintf("the size %s is not a positive whole number; correct it", Quote(word)))
		}
	}
	switch {
	case sparse && len(sizes) != 3 || !sparse && len(sizes) != 2:
		return nil, t.Fault(w.number(0), 0, "this line must have the numbers of rows and columns and, in a coordinate file, of entries")
	case sizes[0] != sizes[1] && t.symmetry != general:
		return nil, t.Fault(w.number(0), 0, fmt.Sprintf("a matrix of %d×%d has no symmetry; correct the sizes, or write general in the banner", sizes[0], sizes[1]))
	}
	return sizes, nil
}

// readMarketArray reads a list that goes by columns. With a symmetry, it has only the lower triangle.
func readMarketArray(t *Table, entries *words, header, rows, cols int) error {
	count, part := len(entries.lines), triangle{upper: true, diagonal: t.symmetry != skew} // of the transpose
	shape, want := Square, part.before(rows, rows)
	if t.symmetry == general {
		shape, want = Bare, rows*cols
	}
	if max(rows, cols) > count+1 || count != want {
		return t.Fault(header, 0, fmt.Sprintf("the header declares %d×%d, but the file has %s; correct the header, or copy the file again", rows, cols, text.Count(count, "number")))
	}
	fillGrid(t, shape, rows, cols, func(i int) int {
		if count == 0 {
			return header
		}
		return entries.number(i)
	}, func(i, j int) string {
		k := j*rows + i
		if shape == Square {
			if k = part.place(rows, j, i); k < 0 {
				return ""
			}
		}
		return marketValue(strings.Fields(entries.line(k)))
	})
	return nil
}

func countWords(line string) (count int) {
	for range strings.FieldsSeq(line) {
		count++
	}
	return count
}

func marketValue(parts []string) string {
	switch len(parts) {
	case 0:
		return "1"
	case 1:
		return parts[0]
	}
	if imaginary, _, ok := numeral(parts[1]); ok && imaginary == 0 {
		return parts[0]
	}
	return joinComplex(parts[0], parts[1])
}

func readTriples(t *Table, entries *words, header int, sizes []int) error {
	const mostIdle = 1000 // rows and columns without entries; a few bytes must not ask for all the memory
	rows, cols, count := sizes[0], sizes[1], sizes[2]
	if count != len(entries.lines) {
		return t.Fault(header, 0, fmt.Sprintf("the header declares %d entries, but the file has %d; correct the header, or copy the file again", count, len(entries.lines)))
	}
	if most := float64(2*count + mostIdle); float64(rows)*float64(cols) > most*most || max(rows, cols) > MostPoints {
		return t.Fault(header, 0, fmt.Sprintf("the header declares %d×%d, far more than its %d entries can use; correct it, or save the matrix as an array", rows, cols, count))
	}
	t.Shape, t.Order, t.across, t.records = Triples, rows, cols, entries.lines
	t.split = func(cells []string, r record) []string {
		cells = slices.AppendSeq(cells, strings.FieldsSeq(entries.text[r.start:r.end]))
		return append(cells[:2], marketValue(cells[2:]))
	}
	t.survey(false)
	for _, row := range t.All() {
		for k, cell := range row.Cells[:2] {
			if index, err := strconv.Atoi(cell); err != nil || index < 1 || index > sizes[k] {
				return t.Fault(row.Line, 0, fmt.Sprintf("the index %s is not from 1 to %d; correct it", Quote(cell), sizes[k]))
			}
		}
	}
	return nil
}
