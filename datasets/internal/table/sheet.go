package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// A sheet gives its cells their meaning. A workbook stores a date, FALSE and a formula without a value as numbers.
type sheet struct {
	book *excelize.File
	name string
	// stale says that the workbook asks to be computed when it is opened, since its writer did not do so.
	stale   bool
	dayZero time.Time
	shows   map[int]display // by style
}

func newSheet(book *excelize.File, name string) *sheet {
	s := &sheet{book: book, name: name, dayZero: time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC), shows: map[int]display{}}
	if properties, _ := book.GetWorkbookProps(); properties.Date1904 != nil && *properties.Date1904 {
		s.dayZero = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	calc, _ := book.GetCalcProps()
	manual := calc.CalcMode != nil && *calc.CalcMode == "manual" && (calc.CalcOnSave == nil || !*calc.CalcOnSave)
	s.stale = manual || calc.FullCalcOnLoad != nil && *calc.FullCalcOnLoad
	return s
}

// read turns what a cell stores into what it means, and reports whether that is a number.
func (s *sheet) read(line, column int, stored string) (cell string, isNumber bool, err error) {
	value, err := strconv.ParseFloat(stored, 64)
	if err != nil && stored != "" {
		return stored, false, nil //nolint:nilerr // text means itself
	}
	place, _ := excelize.CoordinatesToCellName(column, line) // it was just read from there
	kind, err := s.book.GetCellType(s.name, place)
	switch {
	case err != nil:
		return "", false, err
	case value == 0 && s.isUncomputed(place, stored, kind):
		return Uncomputed, false, nil
	case stored != "" && kind == excelize.CellTypeBool:
		return strings.ToUpper(strconv.FormatBool(value != 0)), false, nil
	case stored == "" || kind != excelize.CellTypeNumber && kind != excelize.CellTypeUnset:
		return stored, false, nil
	}
	if date, isDate := s.date(place, value); isDate {
		return date, false, nil
	}
	return respellNumber(stored), true, nil
}

// isUncomputed is for a cell that is blank or 0, as programs leave a formula. One that has "" may well give a blank.
func (s *sheet) isUncomputed(place, stored string, kind excelize.CellType) bool {
	if stored != "" && !s.stale {
		return false
	}
	formula, _ := s.book.GetCellFormula(s.name, place)
	if formula == "" || kind == excelize.CellTypeFormula && !s.stale && strings.Contains(formula, `""`) {
		return false
	}
	own, _ := s.book.GetCellValue(s.name, place) // a merged cell answers for the first of its range
	return own == stored
}

// date spells out a count of days that is shown as a date or a time, to the millisecond that a spreadsheet keeps.
func (s *sheet) date(place string, days float64) (string, bool) {
	const (
		firstDay = 367 // a smaller count is a time of day, or a duration
		lastDay  = 2958466
		dayInMS  = 24 * 60 * 60 * 1000
	)
	style, _ := s.book.GetCellStyle(s.name, place)
	shown, known := s.shows[style]
	if !known {
		shown = displayOf(s.book, style)
		s.shows[style] = shown
	}
	layout := "2006-01-02 15:04:05.999"
	switch {
	case shown == asNumber || !(days >= 0 && days < lastDay):
		return "", false
	case days < firstDay:
		layout = "15:04:05.999"
	case shown == asDate && days == math.Trunc(days):
		layout = time.DateOnly
	}
	return time.UnixMilli(s.dayZero.UnixMilli() + int64(math.Round(days*dayInMS))).UTC().Format(layout), true
}

// A display is how a number format shows a number.
type display int

const (
	asNumber display = iota
	asDate
	asTime // with or without a date
)

var (
	// formatText matches the parts of a number format that stand for no digits: texts, escapes, colours and locales.
	formatText = regexp.MustCompile(`(?i)"[^"]*"|[\\_*].|\[[^\]]*[^\]hms][^\]]*\]|general|standard`)
	// formatDigits matches a number's digits, but not a second's decimals.
	formatDigits = regexp.MustCompile(`(?i)[#?]|(^|[^s.,0])[.,]?0`)
)

// displayOf knows the built-in formats by their numbers in ECMA-376, part 1, 18.8.30.
func displayOf(book *excelize.File, style int) display {
	format, err := book.GetStyle(style)
	if err != nil {
		return asNumber
	}
	if format.CustomNumFmt != nil {
		code, _, _ := strings.Cut(strings.ToLower(formatText.ReplaceAllString(*format.CustomNumFmt, "")), ";")
		switch {
		case formatDigits.MatchString(code): // its letters are a unit's, as in 0.00 m
		case strings.ContainsAny(code, "hs"):
			return asTime
		case strings.ContainsAny(code, "dmy"):
			return asDate
		}
		return asNumber
	}
	switch id := format.NumFmt; {
	case 14 <= id && id <= 17:
		return asDate
	case 18 <= id && id <= 22, 27 <= id && id <= 36, 45 <= id && id <= 47, 50 <= id && id <= 58, 71 <= id && id <= 81:
		return asTime
	}
	return asNumber
}
