// Package table is the layer under every reader of tables: text to rows of cells, with their places.
package table

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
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
	t, buffered := &Table{File: file}, bufio.NewReaderSize(r, 1<<16)
	if mark, _ := buffered.Peek(3); bytes.Equal(mark, []byte("\xef\xbb\xbf")) {
		_, _ = buffered.Discard(len(mark)) // cannot fail after Peek
	}
	records := csv.NewReader(buffered)
	records.FieldsPerRecord, records.TrimLeadingSpace = -1, true
	for {
		cells, err := records.Read()
		if errors.Is(err, io.EOF) {
			return t, t.checkShape()
		}
		if malformed, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, t.Fault(malformed.StartLine, 0, `a quotation mark is out of place; put a cell that has one in quotes, and write the mark as ""`)
		}
		if err != nil {
			return nil, t.Fault(0, 0, "cannot be read: "+err.Error())
		}
		line, _ := records.FieldPos(0)
		for k, cell := range cells {
			if !utf8.ValidString(cell) || strings.IndexByte(cell, 0) >= 0 {
				return nil, t.Fault(line, k+1, `this is not UTF-8 text; save the file as "CSV UTF-8"`)
			}
			cells[k] = strings.TrimSpace(cell)
		}
		t.Rows = append(t.Rows, Row{line, cells})
	}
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

// Missing reports whether a cell says that it has no value.
func Missing(cell string) bool {
	return cell == "" || cell == "?" || strings.EqualFold(cell, "NA") || strings.EqualFold(cell, "NaN")
}

// Number parses a cell. A missing one is NaN.
func Number(cell string) (value float64, ok bool) {
	if Missing(cell) {
		return math.NaN(), true
	}
	value, err := strconv.ParseFloat(cell, 64)
	return value, err == nil
}

// Text reports whether a cell is neither a number nor missing.
func Text(cell string) bool {
	_, ok := Number(cell)
	return !ok
}

// Quote shows a cell in a message, shortened and with its control characters escaped.
func Quote(cell string) string {
	const longest = 40
	if runes := []rune(cell); len(runes) > longest {
		cell = string(runes[:longest]) + "…"
	}
	return strconv.Quote(cell)
}

// formula reports whether a spreadsheet would run the text, once any guards are taken off.
func formula(text string) bool {
	text = strings.TrimLeft(text, "'")
	if text == "" || !strings.ContainsRune("=+-@", rune(text[0])) {
		return false
	}
	value, ok := Number(text)
	return !ok || math.IsInf(value, 0)
}

// Guard puts an apostrophe before an id that a spreadsheet would run as a formula.
func Guard(id string) string {
	if formula(id) {
		return "'" + id
	}
	return id
}

// Unguard undoes Guard.
func Unguard(cell string) string {
	if formula(cell) {
		return strings.TrimPrefix(cell, "'")
	}
	return cell
}
