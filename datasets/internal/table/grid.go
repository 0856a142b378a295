package table

import (
	"slices"
	"strings"
)

// words is a text whose format counts words, and not cells.
type words struct {
	text  string
	lines []record
}

func (w *words) line(k int) string { return strings.TrimSpace(w.text[w.lines[k].start:w.lines[k].end]) }

func (w *words) number(k int) int { return int(w.lines[min(k, len(w.lines)-1)].line) }

// fillGrid makes the table a grid whose cells come from a function.
func fillGrid(t *Table, shape Shape, rows, cols int, line func(i int) int, cell func(i, j int) string) {
	t.Shape, t.Order, t.records, t.used = shape, rows, make([]record, rows), slices.Repeat([]bool{true}, cols)
	t.across, t.cell = cols, cell
	for i := range t.records {
		t.records[i] = record{start: i, line: int32(line(i)), width: int32(cols), filled: int32(cols)}
	}
	t.split = func(cells []string, r record) []string {
		for j := range cols {
			cells = append(cells, cell(r.start, j))
		}
		return cells
	}
}

// regrid returns another grid from the same file.
func (t *Table) regrid(shape Shape, rows, cols int, line func(i int) int, cell func(i, j int) string) *Table {
	grid := &Table{File: t.File, Form: t.Form, decimal: t.decimal}
	fillGrid(grid, shape, rows, cols, line, cell)
	return grid
}

// A triangle is the part of a square matrix that a list has, row by row.
type triangle struct{ lower, upper, diagonal bool }

var whole = triangle{true, true, true}

// span returns the first column that row i has, and how many.
func (p triangle) span(n, i int) (first, count int) {
	extra := 0
	if p.diagonal {
		extra = 1
	}
	switch {
	case p == whole:
		return 0, n
	case p.lower:
		return 0, i + extra
	default:
		return i + 1 - extra, n - 1 - i + extra
	}
}

// before counts the cells of the rows before row i. Their counts change by equal steps.
func (p triangle) before(n, i int) int {
	_, first := p.span(n, 0)
	_, last := p.span(n, i-1)
	return i * (first + last) / 2
}

// place returns where the list has cell (i, j), or −1.
func (p triangle) place(n, i, j int) int {
	if first, count := p.span(n, i); j >= first && j < first+count {
		return p.before(n, i) + j - first
	}
	return -1
}

// fillTriangle makes the table a square, which is blank outside the part that a list has.
func fillTriangle(t *Table, n int, part triangle, line func(i int) int, at func(k int) string) {
	fillGrid(t, Square, n, n, line, func(i, j int) string {
		if k := part.place(n, i, j); k >= 0 {
			return at(k)
		}
		return ""
	})
}

// fillLabelledTriangle is fillTriangle with a name before each row.
func fillLabelledTriangle(t *Table, names []string, part triangle, line func(i int) int, values []string) {
	n := len(names)
	fillGrid(t, LabelledSquare, n, n+1, line, func(i, j int) string {
		if j == 0 {
			return names[i]
		} else if k := part.place(n, i, j-1); k >= 0 {
			return values[k]
		}
		return ""
	})
}
