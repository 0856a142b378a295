package table

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/edmc-go/edmc/internal/text"
)

// readWorkbook reads the named sheet of an xlsx file, or else the only one that shows a table.
func readWorkbook(t *Table, content, sheet string) error {
	book, err := openWorkbook(content)
	if err != nil {
		return t.Fault(0, 0, err.Error())
	}
	defer func() { _ = book.Close() }() // it is all in memory
	if sheet, err = chooseSheet(book, sheet); err != nil {
		return t.Fault(0, 0, err.Error())
	}
	var rows [][]string
	if err := eachRow(book, sheet, func(line int, cells []string) bool {
		t.records, rows = append(t.records, record{start: len(rows), line: int32(line)}), append(rows, cells)
		return true
	}); err != nil {
		return t.Fault(0, 0, err.Error())
	}
	width := 0
	for _, cells := range rows {
		width = max(width, len(cells))
	}
	if err := text.CheckSize(float64(width) * float64(len(rows))); err != nil {
		return t.Fault(0, 0, fmt.Sprintf("the cells reach so far that %v; clear those outside the table", err))
	}
	t.Form = append(t.Form, fmt.Sprintf("sheet %s of a workbook", Quote(sheet)))
	t.split = func(cells []string, r record) []string {
		for _, cell := range rows[r.start] {
			cells = append(cells, trim(cell))
		}
		return append(cells, make([]string, width-len(cells))...)
	}
	t.DayZero = func(line, column int) (time.Time, bool) { return dayZero(content, sheet, line, column) }
	t.decimal.delimiter = ',' // a true number has a point
	t.survey(true)
	return checkFormulas(t, book, sheet)
}

func openWorkbook(content string) (*excelize.File, error) {
	archive, err := zip.NewReader(strings.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, fmt.Errorf("this is not a whole xlsx file (%w); save it again", err)
	}
	size := 1.0
	for _, part := range archive.File {
		size += float64(part.UncompressedSize64)
	}
	const bestRatio = 1032
	if err := text.CheckSize(size); err != nil || size > bestRatio*float64(len(content)) {
		return nil, fmt.Errorf("this workbook would unpack to %.3g MB, which is more than the memory allows; save the one sheet as CSV", size/1e6)
	}
	// Raw values, since a cell's format rounds. The limits keep the parts out of temporary files.
	book, err := excelize.OpenReader(strings.NewReader(content), excelize.Options{RawCellValue: true, UnzipSizeLimit: int64(size), UnzipXMLSizeLimit: int64(size)})
	if err != nil || book.SheetCount == 0 {
		return nil, errors.New("this is a zip file, but no xlsx workbook; unpack it, or save it as .xlsx or CSV")
	}
	return book, nil
}

func chooseSheet(book *excelize.File, wanted string) (string, error) {
	var names, quoted []string
	for _, name := range book.GetSheetList() {
		if strings.EqualFold(name, wanted) {
			return name, nil
		}
		filled := false
		if visible, _ := book.GetSheetVisible(name); visible { // a chart has no rows, and fails
			_ = eachRow(book, name, func(_ int, cells []string) bool {
				filled = len(cells) > 1 && slices.ContainsFunc(cells, func(cell string) bool { return isNumeral(trim(cell)) || IsComplex(cell) })
				return !filled
			})
		}
		if filled {
			names, quoted = append(names, name), append(quoted, Quote(name))
		}
	}
	switch {
	case len(names) == 0:
		return "", errors.New("no sheet of the workbook has a table of numbers; add one, or check that this is the right file")
	case wanted != "":
		return "", fmt.Errorf("there is no sheet %s; choose from %s", Quote(wanted), strings.Join(quoted, ", "))
	case len(names) > 1:
		return "", fmt.Errorf("the sheets %s all have numbers; write FILE#NAME to choose one or, for the main input, pass --sheet NAME", strings.Join(quoted, ", "))
	}
	return names[0], nil
}

// eachRow visits the rows that have cells, until told to stop.
func eachRow(book *excelize.File, sheet string, visit func(line int, cells []string) bool) error {
	rows, err := book.Rows(sheet)
	for line, total := 1, 0; err == nil && rows.Next(); line++ {
		var cells []string
		if cells, err = rows.Columns(excelize.Options{RawCellValue: true}); len(cells) > 0 && !visit(line, cells) {
			break
		}
		if total += len(cells); err == nil {
			err = errors.Join(rows.Error(), text.CheckSize(2*float64(total)))
		}
	}
	if err != nil {
		return fmt.Errorf("the sheet %s cannot be read (%w); save it again, or as CSV", Quote(sheet), err)
	}
	return rows.Close()
}

// shownAsDate matches 10:00, 3/1/26, 1-Mar and the like.
var shownAsDate = regexp.MustCompile(`\d:\d|\d[-/.]\d+[-/.]\d|\d[- ]\pL{3,}[- ]\d|\pL{3} \d+, \d`)

// dayZero opens the workbook again, so that tables without times need not keep it.
func dayZero(content, sheet string, line, column int) (zero time.Time, isDate bool) {
	book, err := openWorkbook(content)
	if err != nil {
		return zero, false
	}
	defer func() { _ = book.Close() }() // it is all in memory
	zero = time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if properties, _ := book.GetWorkbookProps(); properties.Date1904 != nil && *properties.Date1904 {
		zero = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	rows, err := book.Rows(sheet)
	for k := 1; err == nil && k <= line && rows.Next(); k++ {
		var cells []string
		cells, err = rows.Columns(excelize.Options{RawCellValue: k < line})
		isDate = k == line && column < len(cells) && shownAsDate.MatchString(cells[column])
	}
	return zero, isDate
}

// checkFormulas refuses a formula that was saved without its value, as programs do, and so looks blank.
func checkFormulas(t *Table, book *excelize.File, sheet string) error {
	suspect := false
	book.Pkg.Range(func(_, part any) bool {
		xml, _ := part.([]byte)
		suspect = slices.ContainsFunc([]string{"</f></c>", "</f><v/>", "</f><v />", "</f><v></v>"}, func(mark string) bool { return bytes.Contains(xml, []byte(mark)) })
		return !suspect
	})
	if !suspect {
		return nil
	}
	for _, row := range t.All() {
		for k, cell := range row.Cells {
			if cell != "" {
				continue
			}
			name, _ := excelize.CoordinatesToCellName(k+1, row.Line) // it was just read from there
			formula, _ := book.GetCellFormula(sheet, name)
			if formula != "" && !strings.Contains(formula, `""`) { // which may well give a blank
				return t.Fault(row.Line, k+1, "this formula was saved without its value; open the workbook in a spreadsheet, and save it again")
			}
		}
	}
	return nil
}
