package datasets

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
)

// These headings name a first column that labels the rows, even if it holds numbers. A time may also be a variable.
var (
	namesCases = regexp.MustCompile(`(?i)^(|#|unnamed: 0|\.\.\.1|(row|case|subject|participant|respondent|patient|site|plot|quadrat|transect|station|sample|specimen|gene|species|taxon|otu|ticker|symbol|item|date|timestamp)s?([ _.]?(id|no|nr|name|number))?|(.*[ _.])?(id|no\.?|nr|index|name|label|code))$|(?-i:[a-z]I[Dd]$)`).MatchString
	namesTimes = regexp.MustCompile(`(?i)^(time|year|month|week|day|period|x)$`).MatchString
)

// findHeader decides on both kinds of label, and returns the rows under any header.
func (o *Observations) findHeader(s source) (body source, header table.Row) {
	if s.Len() == 0 || s.Format == PlainMatrix || s.Format == Auto && (s.Shape == table.Bare || s.Shape == table.Vector) {
		return s, header
	}
	first := s.Row(0)
	cornerless := s.Len() > 1 && len(first.Cells) == s.Width(1)-1
	body = s
	if o.ColumnsLabelled = s.Format == LabelledMatrix || cornerless || o.hasHeader(s); o.ColumnsLabelled {
		body, header, o.headerLine = s.belowFirst(), first, first.Line
	}
	switch {
	case o.ColumnsLabelled && s.indexWidth(2) > 0 && s.mostlyText(body.column(1)):
		o.side = 2
	case s.Format == LabelledMatrix || cornerless || s.mostlyText(body.column(0)) || o.ColumnsLabelled && len(first.Cells) > 1 && o.headsLabels(body, first.Cells):
		o.side = 1
	}
	o.RowsLabelled = o.side > 0
	return body, header
}

// hasHeader reports whether the first row names the columns. Names may be numbers, such as wavelengths or stocks' codes.
func (o *Observations) hasHeader(s source) bool {
	const unlikely = 6 // so many values do not count up by chance
	first, below := s.Row(0), s.belowFirst()
	corner, names := first.Cells[0], first.Cells[min(1, len(first.Cells)-1):]
	if s.mostlyText(names) || s.isText(corner) && (namesCases(corner) || namesTimes(corner)) {
		return true
	} else if below.Len() == 0 {
		return false
	}
	// A blank corner is a gap like any other, unless the rest of its row counts the columns or the first column has text.
	counts := len(first.Filled()) > 2 && isGeneric(first.Filled())
	if corner == "" && (counts || s.isText(below.Row(0).Cells[0])) {
		return true
	} else if !counts && (!s.isText(corner) || len(names) < 2 || !distinct(names) || slices.ContainsFunc(names, func(cell string) bool { return !s.isWhole(cell) })) {
		return false
	}
	if counts && len(names) >= unlikely || below.hasFractions(first) {
		return true
	}
	if counts || len(names) > 2 && rises(s.numbers(names)) && !hasDigit(corner) && !slices.ContainsFunc(below.column(0), func(id string) bool { return !hasDigit(id) }) {
		o.Warnings = append(o.Warnings, fmt.Sprintf("%s: line %d was taken as data, though it could be a header. If it is one, give the columns names that are no numbers.", s.File, first.Line))
	}
	return false
}

func hasDigit(cell string) bool { return strings.ContainsAny(cell, "0123456789") }

// hasFractions reports whether nearly all the values under a header are such, so that its whole numbers are of another kind.
func (s source) hasFractions(header table.Row) bool {
	const share = 0.8
	var fractions, values float64
	for _, row := range s.All() {
		for _, v := range s.numbers(row.Cells[1:]) {
			if !math.IsNaN(v) {
				values++
				fractions += math.Ceil(v - math.Floor(v))
			}
		}
	}
	return values >= 2*float64(len(header.Cells)-1) && fractions >= share*values
}

// headsLabels reports whether a first column of numbers labels the rows.
func (o *Observations) headsLabels(body source, header []string) bool {
	const unlikely = 5 // so many whole values seldom rise by chance
	if namesCases(header[0]) {
		return true
	}
	cells := body.column(0)
	values := body.numbers(cells)
	ordered := slices.IsSorted(values) || slices.IsSortedFunc(values, func(a, b float64) int { return cmp.Compare(b, a) })
	timed := namesTimes(header[0]) && !strings.EqualFold(header[0]+header[1], "xy")
	if timed && ordered {
		return true
	}
	if timed || len(cells) >= unlikely && rises(values) && !slices.ContainsFunc(cells, func(cell string) bool { return !body.isWhole(cell) }) {
		o.Warnings = append(o.Warnings, fmt.Sprintf("%s: the first column, %s, was taken as a variable. If it labels the rows, pass --format labelled-matrix.", body.File, table.Quote(header[0])))
	}
	return false
}

// column has a blank for a row that is too short.
func (s source) column(k int) (cells []string) {
	for _, row := range s.All() {
		cells = append(cells, append(row.Cells, "")[min(k, len(row.Cells))])
	}
	return cells
}

// numbers has NaN for a cell that is none.
func (s source) numbers(cells []string) []float64 {
	values := make([]float64, len(cells))
	for k, cell := range cells {
		v, problem := s.Number(cell)
		if values[k] = v; problem != "" {
			values[k] = math.NaN()
		}
	}
	return values
}

func rises(values []float64) bool {
	for k := 1; k < len(values); k++ {
		if !(values[k] > values[k-1]) {
			return false
		}
	}
	return true
}
