package table

import (
	"archive/zip"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/edmc-go/edmc/internal/text"
)

// readWorkbook reads the named sheet of an xlsx file, or else the only one that shows a table.
func readWorkbook(t *Table, content, wanted string) error {
	book, err := openWorkbook(content)
	if err != nil {
		return t.Fault(0, 0, err.Error())
	}
	defer func() { _ = book.Close() }() // it is all in memory
	name, err := chooseSheet(book, wanted)
	if err != nil {
		return t.Fault(0, 0, err.Error())
	}
	var rows []Row
	width, height := 0, 0
	if err := eachRow(book, name, func(line int, cells []string) bool {
		rows, width, height = append(rows, Row{line, cells}), max(width, len(cells)), line
		return true
	}); err != nil {
		return t.Fault(0, 0, err.Error())
	}
	const bytesOfText = 12 // excelize keeps a cell in the memory that so much text would take
	if err := text.CheckSize(bytesOfText * max(float64(width)*float64(height), farCells(book))); err != nil {
		return t.Fault(0, 0, fmt.Sprintf("the cells reach so far that %v; clear those outside the table, or save the sheet as CSV", err))
	}
	s := newSheet(book, name)
	for _, row := range rows {
		for k, stored := range row.Cells {
			cell, isNumber, err := s.read(row.Line, k+1, stored)
			if err != nil {
				return t.Fault(0, 0, unreadable(name, err).Error())
			} else if row.Cells[k] = cell; isNumber {
				t.noteNumber(cell)
			}
		}
	}
	t.Form = append(t.Form, fmt.Sprintf("sheet %s of a workbook", Quote(name)))
	fillRows(t, rows, width)
	return nil
}

// farCell matches the place of a cell beyond column ZZ.
var farCell = regexp.MustCompile(`r="([A-Z]{3})(\d+)"`)

// farCells counts the cells up to the last of each such row. excelize fills them in, even if that one has only a style.
func farCells(book *excelize.File) (count float64) {
	book.Pkg.Range(func(_, part any) bool {
		xml, _ := part.([]byte)
		last := map[string]int{}
		for _, place := range farCell.FindAllSubmatch(xml, -1) {
			column, _ := excelize.ColumnNameToNumber(string(place[1])) // one beyond the sheet counts for none
			last[string(place[2])] = max(last[string(place[2])], column)
		}
		for _, column := range last {
			count += float64(column)
		}
		return true
	})
	return count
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
	if k := slices.IndexFunc(book.GetSheetList(), func(name string) bool { return strings.EqualFold(name, wanted) }); k >= 0 {
		return book.GetSheetList()[k], nil
	}
	names := sheetsWith(book, func(cells []string) bool {
		return len(cells) > 1 && slices.ContainsFunc(cells, func(cell string) bool { return isNumeral(trim(cell)) || IsComplex(cell) })
	})
	if names == nil { // groups have only text, and a vector one column
		names = sheetsWith(book, func([]string) bool { return true })
	}
	var quoted []string
	for _, name := range names {
		quoted = append(quoted, Quote(name))
	}
	switch {
	case len(names) == 0:
		return "", errors.New("no sheet of the workbook has a table; add one, or check that this is the right file")
	case wanted != "":
		return "", fmt.Errorf("there is no sheet %s; choose from %s", Quote(wanted), strings.Join(quoted, ", "))
	case len(names) > 1:
		return "", fmt.Errorf("the sheets %s all have tables; write FILE#NAME to choose one or, for the main input, pass --sheet NAME", strings.Join(quoted, ", "))
	}
	return names[0], nil
}

// sheetsWith names the visible sheets that have such a row.
func sheetsWith(book *excelize.File, test func(cells []string) bool) (names []string) {
	for _, name := range book.GetSheetList() {
		found := false
		if visible, _ := book.GetSheetVisible(name); visible { // a chart has no rows, and fails
			_ = eachRow(book, name, func(_ int, cells []string) bool {
				found = test(cells)
				return !found
			})
		}
		if found {
			names = append(names, name)
		}
	}
	return names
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
		return unreadable(sheet, err)
	}
	return rows.Close()
}

func unreadable(sheet string, err error) error {
	return fmt.Errorf("the sheet %s cannot be read (%w); save it again, or as CSV", Quote(sheet), err)
}
