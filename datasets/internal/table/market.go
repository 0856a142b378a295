package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/internal/text"
)

// readMatrixMarket reads NIST's format. A coordinate file gives Triples.
func readMatrixMarket(t *Table, w *words) error {
	banner := strings.Fields(strings.ToLower(w.line(0)))
	perValue, known := 0, len(banner) == 5
	if known {
		perValue, known = map[string]int{"pattern": 0, "real": 1, "double": 1, "integer": 1, "complex": 2}[banner[3]]
	}
	if !known || banner[2] != "coordinate" && (banner[2] != "array" || perValue == 0) || !slices.Contains([]string{"general", "symmetric", "hermitian"}, banner[4]) {
		return t.Fault(w.number(0), 0, "this banner is not of a general, symmetric or Hermitian matrix; write one such as %%MatrixMarket matrix coordinate real symmetric")
	}
	sparse, last := banner[2] == "coordinate", w.number(len(w.lines))
	w.lines = slices.DeleteFunc(w.lines, func(r record) bool { return marker(w.text[r.start:r.end]) == "%" })
	if len(w.lines) == 0 {
		return t.Fault(last, 0, "the file ends before its sizes; copy it again")
	}
	var sizes []int
	for word := range strings.FieldsSeq(w.line(0)) {
		size, err := strconv.Atoi(word)
		if sizes = append(sizes, size); err != nil || size < 1 {
			return t.Fault(w.number(0), 0, fmt.Sprintf("the size %s is not a positive whole number; correct it", Quote(word)))
		}
	}
	if len(sizes) != map[bool]int{false: 2, true: 3}[sparse] || sizes[0] != sizes[1] && (sparse || banner[4] != "general") {
		return t.Fault(w.number(0), 0, "this line must have the rows and columns of a square matrix and, in a coordinate file, the number of entries")
	}
	t.Form, t.Symmetric, t.Sparse = append(t.Form, "Matrix Market"), banner[4] != "general", sparse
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
		return readTriples(t, entries, w.number(0), sizes[0], sizes[2])
	}
	rows, cols, part := sizes[0], sizes[1], triangle{upper: true, diagonal: true}
	if count := len(entries.lines); max(rows, cols) > count || count != map[bool]int{true: rows * cols, false: part.before(rows, rows)}[banner[4] == "general"] {
		return t.Fault(w.number(0), 0, fmt.Sprintf("the header declares %d×%d, but the file has %s; correct the header, or copy the file again", rows, cols, text.Count(count, "number")))
	}
	shape := Bare
	if banner[4] != "general" {
		shape = Square
	}
	fillGrid(t, shape, rows, cols, entries.number, func(i, j int) string { // the list goes by columns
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
	default:
		return joinComplex(parts[0], parts[1])
	}
}

func readTriples(t *Table, entries *words, header, n, count int) error {
	const mostIdle = 1000
	if count != len(entries.lines) {
		return t.Fault(header, 0, fmt.Sprintf("the header declares %d entries, but the file has %d; correct the header, or copy the file again", count, len(entries.lines)))
	}
	if n > min(2*count+mostIdle, MostPoints) {
		return t.Fault(header, 0, fmt.Sprintf("the header declares %d rows, far more than its %d entries can use; correct it", n, count))
	}
	t.Shape, t.Order, t.records = Triples, n, entries.lines
	t.split = func(cells []string, r record) []string {
		cells = slices.AppendSeq(cells, strings.FieldsSeq(entries.text[r.start:r.end]))
		return append(cells[:2], marketValue(cells[2:]))
	}
	t.survey(false)
	for _, row := range t.All() {
		for _, cell := range row.Cells[:2] {
			if index, err := strconv.Atoi(cell); err != nil || index < 1 || index > n {
				return t.Fault(row.Line, 0, fmt.Sprintf("the index %s is not from 1 to %d; correct it", Quote(cell), n))
			}
		}
	}
	return nil
}
