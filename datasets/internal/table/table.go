// Package table is the layer under every reader of tables: text to rows of cells, with their places.
package table

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/edmc-go/edmc/internal/parallel"
)

// An Error is a fault in an input file.
type Error struct {
	File string
	// Line and Column count from 1. Column counts cells. Either is 0 if the fault has no such place.
	Line, Column int
	// Problem gives the cause and the cure.
	Problem string
}

func (e *Error) Error() string {
	place := e.File
	if e.Line > 0 {
		place += fmt.Sprintf(", line %d", e.Line)
	}
	if e.Column > 0 {
		place += fmt.Sprintf(", column %d", e.Column)
	}
	return place + ": " + e.Problem
}

// A Row is the trimmed cells of one record.
type Row struct {
	Line  int
	Cells []string
}

// Blank reports whether every cell is empty.
func (r Row) Blank() bool {
	return !slices.ContainsFunc(r.Cells, func(c string) bool { return c != "" })
}

// A Table is a file's rows, of which at least one is not blank.
type Table struct {
	File string
	Rows []Row
}

// Fault returns an error at a place in the table.
func (t *Table) Fault(line, column int, problem string) error {
	return &Error{File: t.File, Line: line, Column: column, Problem: problem}
}

// Read reads comma-separated UTF-8 text.
func Read(r io.Reader, file string) (*Table, error) {
	t := &Table{File: file}
	text, err := t.text(r)
	if err != nil {
		return nil, err
	}
	if strings.Contains(text, `"`) {
		err = t.splitQuoted(text)
	} else {
		t.splitPlain(text)
	}
	if err != nil {
		return nil, err
	}
	return t, t.checkShape()
}

// text reads all of a file, which must be UTF-8.
func (t *Table) text(r io.Reader) (string, error) {
	var text string
	if whole, ok := r.(interface{ WholeText() string }); ok { // spares a copy of a large file
		text = whole.WholeText()
	} else if content, err := io.ReadAll(r); err == nil {
		text = string(content)
	} else {
		return "", t.Fault(0, 0, "cannot be read: "+err.Error())
	}
	text = strings.TrimPrefix(text, "\ufeff")
	if utf8.ValidString(text) && !strings.Contains(text, "\x00") {
		return text, nil
	}
	before := text[:strings.IndexFunc(text, func(r rune) bool { return r == 0 || r == utf8.RuneError })]
	return "", t.Fault(1+strings.Count(before, "\n"), 0, `this is not UTF-8 text; save the file as "CSV UTF-8"`)
}

// splitPlain is splitQuoted for text without quotes. It copies nothing, and uses every thread.
func (t *Table) splitPlain(text string) {
	t.Rows = make([]Row, 0, 1+strings.Count(text, "\n"))
	var lines []string
	number := 0
	for line := range strings.Lines(text) {
		if number++; strings.TrimRight(line, "\r\n") != "" {
			t.Rows, lines = append(t.Rows, Row{Line: number}), append(lines, line)
		}
	}
	const linesPerTask = 64
	parallel.For((len(lines)+linesPerTask-1)/linesPerTask, func(task int) {
		for k := task * linesPerTask; k < min((task+1)*linesPerTask, len(lines)); k++ {
			t.Rows[k].Cells = trimmed(strings.Split(lines[k], ","))
		}
	})
}

func (t *Table) splitQuoted(text string) error {
	records := csv.NewReader(strings.NewReader(text))
	records.FieldsPerRecord, records.TrimLeadingSpace = -1, true
	for {
		cells, err := records.Read()
		if malformed, ok := errors.AsType[*csv.ParseError](err); ok {
			return t.Fault(malformed.StartLine, 0, `a quotation mark is out of place; put a cell that has one in quotes, and write the mark as ""`)
		}
		if cells == nil { // the end
			return nil
		}
		line, _ := records.FieldPos(0)
		t.Rows = append(t.Rows, Row{line, trimmed(cells)})
	}
}

func trimmed(cells []string) []string {
	for k, cell := range cells {
		cells[k] = strings.TrimSpace(cell)
	}
	return cells
}

// ReadWords reads UTF-8 text whose cells are separated by spaces. A # starts a comment.
func ReadWords(r io.Reader, file string) (*Table, error) {
	t := &Table{File: file}
	text, err := t.text(r)
	if err != nil {
		return nil, err
	}
	number := 0
	for line := range strings.Lines(text) {
		number++
		line, _, _ = strings.Cut(line, "#")
		if cells := strings.Fields(line); len(cells) > 0 {
			t.Rows = append(t.Rows, Row{number, cells})
		}
	}
	if len(t.Rows) == 0 {
		return nil, t.Fault(0, 0, "the file is empty; it needs a line for each pair")
	}
	return t, nil
}

// checkShape refuses an empty table, and one whose commas are not what separates its cells.
func (t *Table) checkShape() error {
	first := slices.IndexFunc(t.Rows, func(r Row) bool { return !r.Blank() })
	if first < 0 {
		return t.Fault(0, 0, "the file is empty; it needs a table of numbers, with commas between the cells")
	}
	if row := t.Rows[first]; len(row.Cells) == 1 && strings.ContainsAny(row.Cells[0], ";\t") {
		return t.Fault(row.Line, 0, "the cells are not separated by commas; save the file as CSV with commas, and with points for decimals")
	}
	return nil
}
