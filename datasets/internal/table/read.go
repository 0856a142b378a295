package table

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/internal/text"
)

// Options overrule what Read would guess.
type Options struct {
	// Delimiter is one character, where a space stands for any run of spaces and tabs. Decimal is '.' or ','.
	Delimiter, Decimal byte
	// Sheet names a workbook's sheet, or a key of a JSON object.
	Sheet  string
	PHYLIP bool
}

// An Error is a fault in an input file.
type Error struct {
	File string
	// Line and Column count from 1. Column counts cells. Either is 0 if the fault has no such place.
	Line, Column int
	// Problem gives the cause and the cure.
	Problem string

	countsRows bool
}

func (e *Error) Error() string {
	place := e.File
	if e.Line > 0 && e.countsRows {
		place += fmt.Sprintf(", row %d", e.Line)
	} else if e.Line > 0 {
		place += fmt.Sprintf(", line %d", e.Line)
	}
	if e.Column > 0 {
		place += fmt.Sprintf(", column %d", e.Column)
	}
	return place + ": " + e.Problem
}

// The limits. docs/formats.md lists them.
const (
	// MostPoints is the most ids in a file.
	MostPoints  = 10_000_000
	longestLine = 1 << 26
)

// zipMark starts an xlsx workbook.
const zipMark = "PK\x03\x04"

// Read reads a table in any format, which it tells by the contents. Unless it has Triples, at least one row is not blank.
func Read(r io.Reader, file string, options Options) (*Table, error) {
	t := &Table{File: file}
	content, err := load(t, r)
	if err != nil {
		return nil, err
	}
	t.decimal.given = options.Decimal
	switch {
	case strings.HasPrefix(content, zipMark):
		err = readWorkbook(t, content, options.Sheet)
	case strings.HasPrefix(content, npyMark):
		err = readNPY(t, content)
	case strings.HasPrefix(content, "\xd0\xcf\x11\xe0"):
		err = t.Fault(0, 0, "this is an old or a locked Excel file; save it as .xlsx without a password, or as CSV")
	case strings.HasPrefix(content, "MATLAB 5.0 MAT") || strings.HasPrefix(content, "MATLAB 7.3 MAT"):
		err = t.Fault(0, 0, "this is a MAT-file; save the matrix with writematrix")
	default:
		err = readText(t, content, options)
	}
	switch {
	case err != nil:
		return nil, err
	case options.Sheet != "" && !t.countsRows && !strings.HasPrefix(content, zipMark):
		return nil, t.Fault(0, 0, "this is no xlsx workbook, and so has no sheets; drop --sheet")
	case options.Delimiter != 0 && t.Delimiter == 0 && len(t.records) > 0:
		return nil, t.Fault(0, 0, fmt.Sprintf("this file is %s, which has no delimiter to choose; drop --delimiter", t.Form[len(t.Form)-1]))
	case t.Shape != Triples && !slices.ContainsFunc(t.records, func(r record) bool { return r.filled > 0 }):
		return nil, t.Fault(0, 0, "the file is empty; it needs a table of numbers")
	}
	return t, nil
}

func load(t *Table, r io.Reader) (content string, err error) {
	if whole, ok := r.(interface{ WholeText() string }); ok { // spares a copy of a large file
		content = whole.WholeText()
	} else if content, err = text.ReadAll(r, 0); err != nil {
		return "", t.Fault(0, 0, "cannot be read: "+err.Error())
	}
	if content, err = text.Gunzip(content); err != nil {
		return "", t.Fault(0, 0, err.Error())
	}
	return content, nil
}

// decodeLines decodes the content, and returns the lines that are not blank.
func decodeLines(t *Table, content string) (string, []record, error) {
	content, encoding, err := text.Decode(content)
	if fault, ok := errors.AsType[*text.Fault](err); ok {
		return "", nil, t.Fault(fault.Line, 0, fault.Problem)
	}
	if encoding != "" {
		t.Form = append(t.Form, encoding)
	}
	lines := make([]record, 0, min(strings.Count(content, "\n"), len(content)/8)+1)
	start, number := 0, 0
	for line := range strings.Lines(content) {
		if number++; len(line) > longestLine {
			return "", nil, t.Fault(number, 0, fmt.Sprintf("this line is over %d MB long; give each row a line of its own", longestLine>>20))
		}
		if strings.Trim(line, " \n") != "" {
			lines = append(lines, record{start: start, end: start + len(strings.TrimSuffix(line, "\n")), line: int32(number)})
		}
		start += len(line)
	}
	return content, lines, nil
}

func readText(t *Table, content string, options Options) error {
	content, lines, err := decodeLines(t, content)
	if err != nil || len(lines) == 0 {
		return err
	}
	if k := slices.IndexFunc(lines, func(r record) bool { return marker(content[r.start:r.end]) == "" }); k >= 0 && mayBeJSON(content[lines[k].start:]) {
		content := content[lines[k].start:]
		root, line, err := parseJSON(content)
		if err == nil {
			return readJSON(t, root, options.Sheet)
		} else if surelyJSON(content) { // a title or an id may start with a bracket too
			return t.Fault(int(lines[k].line)-1+line, 0, fmt.Sprintf("this JSON cannot be read (%v); correct it, or copy the file again", err))
		}
	}
	words := &words{text: content, lines: lines}
	switch banner := findMarketBanner(words); {
	case megaMark.MatchString(words.line(0)):
		return readMEGA(t, content)
	case banner >= 0:
		words.lines = lines[banner:]
		return readMatrixMarket(t, words)
	case isTSPLIB(words):
		return readTSPLIB(t, words)
	case options.PHYLIP:
		return readPHYLIP(t, words)
	case options.Delimiter == 0 && mayBePHYLIP(words):
		// A count above a table is also a title, and a number alone a triangle's first row.
		if err := readPHYLIP(t, words); err == nil || surelyPHYLIP(words) {
			return err
		}
	}
	return readDelimited(t, content, lines, options.Delimiter)
}

// ReadWords reads text whose cells are separated by spaces. A # starts a comment.
func ReadWords(r io.Reader, file string) (*Table, error) {
	t := &Table{File: file}
	content, err := load(t, r)
	if err == nil {
		content, t.records, err = decodeLines(t, content)
	}
	if err != nil {
		return nil, err
	}
	t.split = func(cells []string, r record) []string {
		line, _, _ := strings.Cut(content[r.start:r.end], "#")
		return slices.AppendSeq(cells, strings.FieldsSeq(line))
	}
	if t.survey(false); t.WithoutBlankRows().Len() == 0 {
		return nil, t.Fault(0, 0, "the file is empty; it needs a line for each pair")
	}
	return t.WithoutBlankRows(), nil
}
