package datasets

import (
	"fmt"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/text"
)

// indexHeadings are what R and pandas put over their row numbers.
var indexHeadings = []string{"", "unnamed: 0", "...1"}

// indexWidth is 1 if the rows under a header start with their numbers, and have so many more cells. Otherwise it is 0.
func (s source) indexWidth(more int) int {
	if s.Len() < 2 || s.Width(1) <= more || s.Width(0) == 0 || s.Width(0) != s.Width(1)-1 && !slices.Contains(indexHeadings, strings.ToLower(s.Row(0).Cells[0])) {
		return 0
	}
	for _, row := range s.Slice(1, s.Len()).All() {
		if len(row.Cells) <= more || !s.isWhole(row.Cells[0]) {
			return 0
		}
	}
	return 1
}

// heading returns the header's cell over a column of the rows below. R may leave out the first.
func (s source) heading(column int) string {
	header := s.Row(0).Cells
	if s.Len() > 1 && len(header) == s.Width(1)-1 {
		column--
	}
	if column < 0 || column >= len(header) {
		return ""
	}
	return header[column]
}

// mostTitles is how many rows may stand above a table.
const mostTitles = 30

// totals are the names of a last row that sums up those above.
var totals = []string{"total", "totals", "sum", "mean", "average"}

// footnotes counts the last rows that have only a remark of several words, or a total that no other row mentions.
func (s source) footnotes() (count int) {
	for k := s.Len() - 1; k > 1 && count < mostTitles; k-- {
		cells := s.Row(k).Filled()
		remark := len(cells) == 1 && s.isText(cells[0]) && strings.Contains(cells[0], " ")
		total := len(cells) > 1 && slices.Contains(totals, strings.ToLower(cells[0])) && !slices.ContainsFunc(cells[1:], s.isText) && !s.Slice(0, k).Has(cells[0])
		if !remark && !total {
			break
		}
		count++
	}
	return count
}

// trimmed views a table without blank rows, and without the titles above it and the notes below, of which it warns.
func (s source) trimmed() (body source, titles int, warnings []string) {
	s = s.on(s.WithoutBlankRows())
	for titles < min(mostTitles, s.Len()-2) && (s.Filled(titles) == 1 && s.isText(s.Row(titles).Filled()[0]) || s.groupsHeadings(titles)) {
		titles++
	}
	if titles > 0 && (s.Filled(titles) < 2 || !s.mostlyText(s.Row(titles).Filled())) { // no header follows
		titles = 0
	}
	end := max(titles, s.Len()-s.footnotes())
	return s.on(s.Slice(titles, end)).withoutUnitsRow(), titles, warnOfNotes(s.Slice(end, s.Len()))
}

func (s source) onlyText(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !s.isText(cell) })
}

// groupsHeadings reports whether row k has a few words that each span several headings of the next.
func (s source) groupsHeadings(k int) bool {
	row := s.Row(k)
	return s.Filled(k) < s.Filled(k+1) && slices.Contains(row.Cells[1:], "") && s.onlyText(row.Filled()) && s.onlyText(s.Row(k+1).Filled())
}

// isDashes reports whether a row says of each column that it has no unit, or only rules the header off.
func isDashes(row table.Row) bool {
	return !slices.ContainsFunc(row.Cells, func(cell string) bool { return strings.Trim(cell, "-") != "" })
}

// withoutUnitsRow drops a row of units under a header. It has no number, and lacks the label that the next row has.
func (s source) withoutUnitsRow() source {
	if s.Len() < 3 || s.Shape != table.Unknown || !s.mostlyText(s.Row(0).Filled()) {
		return s
	}
	if units := s.Row(1); units.Cells[0] == "" && s.isText(s.Row(2).Cells[0]) && (isDashes(units) || s.onlyText(units.Filled())) {
		return s.on(s.Without(1))
	}
	return s
}

// named returns the column whose heading is one of the names, or −1.
func (s source) named(names ...string) int {
	for k := range s.Widest() {
		if slices.Contains(names, strings.ToLower(s.heading(k))) {
			return k
		}
	}
	return -1
}

// describe says how the table was read.
func (s source) describe(layout string, titles int) string {
	view := *s.Table
	if titles > 0 {
		view.Form = append(slices.Clone(view.Form), text.Count(titles, "row")+" above it passed over")
	}
	return view.Describe(layout)
}

// warnOfNotes tells of the rows, if any, that were passed over below a table.
func warnOfNotes(below *table.Table) []string {
	if below.Len() == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s: the text from line %d on, %s, was taken as a note. Check that the file is not cut short.",
		below.File, below.Line(0), table.Quote(below.Row(0).Filled()[0]))}
}
