package table

import (
	"strconv"
	"strings"
)

// Uncomputed stands for a formula that was saved without its value.
const Uncomputed = "#UNCOMPUTED!"

// errorValues are what spreadsheets put in place of a formula's value.
var errorValues = []string{
	"#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#FIELD!", "#BLOCKED!", "#CONNECT!", "#BUSY!", "#UNKNOWN!", "#GETTING_DATA", "#ERROR!",
	"#NV", "#BEZUG!", "#WERT!", "#ZAHL!", "#VALEUR!", "#NOM?", "#NOMBRE!", "#¡REF!", "#¡VALOR!", "#¡DIV/0!", "#N/D", "#RIF!", "#VALORE!", Uncomputed,
}

// leadingError returns the error value that the text starts with, or "".
func leadingError(text string) string {
	if strings.HasPrefix(text, "#") {
		for _, value := range errorValues {
			if rest, found := strings.CutPrefix(text, value); found && (rest == "" || strings.ContainsAny(rest[:1], ",;|\t ")) {
				return value
			}
		}
	}
	return ""
}

// Broken says what is wrong with a cell that has a spreadsheet's error value, with the cure. For any other it is empty.
func Broken(cell string) string {
	switch {
	case cell == Uncomputed:
		return "is a formula that was saved without its value; open the workbook in a spreadsheet, recalculate it and save it again"
	case cell != "" && leadingError(cell) == cell:
		return "is a spreadsheet's error; mend the formula that gave it"
	}
	return ""
}

// Boolean reads true and false as 1 and 0, as spreadsheets, R and pandas write them.
func Boolean(cell string) (value float64, ok bool) {
	switch cell {
	case "TRUE", "True":
		return 1, true
	case "FALSE", "False":
		return 0, true
	}
	return 0, false
}

// respellNumber writes a stored number as it was typed, since it may be an id: 1.1000000000000001 as 1.1, and 7.0 as 7.
func respellNumber(stored string) string {
	const (
		shownDigits = 15 // by a spreadsheet, where 1.1 + 0.1 is 1.2
		typedLength = 10 // few measured values round to so short a text by chance
	)
	value, err := strconv.ParseFloat(stored, 64)
	if err != nil || !strings.ContainsAny(stored, ".eE") { // a long id keeps all its digits
		return stored
	}
	if shown := strconv.FormatFloat(value, 'g', shownDigits, 64); len(shown) <= typedLength {
		value, _ = strconv.ParseFloat(shown, 64)
	}
	return formatFloat(value, 64)
}

// noteNumber records that a cell is a number in a format that has types, so that no decimal rule can make 1234 of 1.234.
func (t *Table) noteNumber(cell string) {
	if _, kind, _ := numeral(cell); kind == eitherPoint {
		if t.decimal.typed == nil {
			t.decimal.typed = map[string]bool{}
		}
		t.decimal.typed[cell] = true
	}
}

// fillRows makes a table of cells that are split already. Short rows are padded to the width.
func fillRows(t *Table, rows []Row, width int) {
	t.records = make([]record, len(rows))
	for k, row := range rows {
		t.records[k] = record{start: k, line: int32(row.Line)}
	}
	t.split = func(cells []string, r record) []string {
		for _, cell := range rows[r.start].Cells {
			cells = append(cells, trim(cell))
		}
		return append(cells, make([]string, max(0, width-len(cells)))...)
	}
	t.decimal.delimiter = ',' // a true number has a point
	t.survey(true)
}
