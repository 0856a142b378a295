package datasets

import (
	"fmt"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/indices"
)

// A list is a table with a row for each pair or point. Its source has only those rows.
type list struct {
	source
	// first is the header, or without one the first row. The names are then nil.
	first table.Row
	names []string
	units []Unit

	titles int
	below  *table.Table // notes
	naming string       // how the columns were taken, unless that is plain
}

// findList looks for a header, in which the function finds columns of values. It may be a comment,
// or stand under titles.
func findList(s source, values func(names []string) []int) (*list, error) {
	if s.ByRow != nil {
		keys := list{source: s}
		if keys.setHeader(s.Row(0)); len(values(keys.names)) == 0 {
			s = s.on(s.ByRow)
		}
	}
	s = s.on(s.WithoutBlankRows())
	end := s.Len() - s.footnotes()
	l := &list{source: s.on(s.Slice(0, end)), below: s.Slice(end, s.Len())}
	for k := 0; k < min(end, mostTitles) && s.Shape == table.Unknown; k++ {
		l.setHeader(s.Row(k))
		columns := values(l.names)
		if len(columns) == 0 {
			continue
		}
		for _, row := range s.Slice(0, k).All() {
			if len(row.Cells) == len(l.names) && len(row.Filled()) > 2 && !slices.ContainsFunc(columns, func(c int) bool { return table.Text(row.Cells[c]) || row.Cells[c] == "" }) {
				return nil, s.Fault(row.Line, 0, fmt.Sprintf("this looks like data, but the header is on line %d; move the header to the top", l.first.Line))
			}
		}
		l.titles, l.Table = k, l.Slice(k+1, end)
		l.allowForRowNames()
		l.takeUnitsRow(values(l.names))
		return l, nil
	}
	if l.setHeader(s.Remark); len(l.names) == s.Width(0) && len(values(l.names)) > 0 {
		return l, nil
	}
	for l.titles < min(mostTitles, end-1) && s.Filled(l.titles) < s.Filled(end-1) && s.mostlyText(s.Row(l.titles).Filled()[:1]) && s.Filled(l.titles) <= 2 {
		l.titles++
	}
	if s.on(s.Slice(l.titles, end)).countsOverList() {
		l.titles++
	}
	if l.Table = l.Slice(l.titles, end); s.Columns == "" {
		l.Table = l.WithoutBlankColumns()
	}
	l.first, l.names = l.Row(0), nil
	l.units = make([]Unit, len(l.first.Cells))
	return l, nil
}

func (l *list) setHeader(row table.Row) {
	l.first, l.names, l.units = table.Row{Line: row.Line}, nil, nil
	for _, cell := range row.Cells {
		if last := len(l.first.Cells) - 1; l.Table.Delimiter == ' ' && last >= 0 && strings.IndexAny(cell, "([") == 0 {
			l.first.Cells[last] += " " + cell
		} else {
			l.first.Cells = append(l.first.Cells, cell)
		}
	}
	for _, cell := range l.first.Cells {
		name, unit := splitUnit(cell)
		l.names, l.units = append(l.names, name), append(l.units, unit)
	}
}

// allowForRowNames makes up the heading that R's write.table leaves out. With commas, one more cell
// in each row is as likely a decimal comma.
func (l *list) allowForRowNames() {
	for k := range l.Len() {
		if l.Width(k) != len(l.names)+1 || l.Filled(k) != l.Width(k) {
			return
		}
	}
	if l.Len() > 0 && l.Table.Delimiter != ',' && (l.isWhole(l.Row(0).Cells[0]) || !slices.Contains(l.names, "a")) {
		l.first.Cells, l.names, l.units = slices.Insert(l.first.Cells, 0, ""), slices.Insert(l.names, 0, ""), slices.Insert(l.units, 0, "")
	}
}

// takeUnitsRow reads a row of units under the header.
func (l *list) takeUnitsRow(values []int) {
	if l.Len() == 0 {
		return
	}
	cells := l.Row(0).Cells
	if len(cells) != len(l.names) || !isDashes(l.Row(0)) && metres[unitOf(cells[values[0]])] == 0 || slices.ContainsFunc(cells, l.isWhole) {
		return
	}
	for k, cell := range cells {
		if !table.Missing(cell) && strings.Trim(cell, "-") != "" {
			l.units[k] = unitOf(cell)
		}
	}
	l.Table = l.Slice(1, l.Len())
}

// repeats reports whether a row is the header again, as in files that were joined.
func (l *list) repeats(row table.Row) bool {
	return l.names != nil && slices.Equal(row.Cells, l.first.Cells)
}

// fit pads a short row. It refuses one that has more or fewer cells than the first, unless the odd ones are blank.
func (l *list) fit(row *table.Row) error {
	if len(row.Cells) == len(l.first.Cells) {
		return nil
	}
	short, long := row.Cells, l.first.Cells
	if len(short) > len(long) {
		short, long = long, short
	}
	if slices.ContainsFunc(long[len(short):], isFilled) {
		return l.widthFault(row.Line, len(row.Cells), l.first.Line, len(l.first.Cells))
	}
	row.Cells = append(row.Cells, make([]string, max(0, len(l.first.Cells)-len(row.Cells)))...)
	return nil
}

// find returns the column that has a name of the first tier in use, or −1.
func (l *list) find(role string, tiers [][]string, cure string) (int, error) {
	for _, tier := range tiers {
		var found []int
		for k, name := range l.names {
			if slices.Contains(tier, name) && (name != "" || k == 0) {
				found = append(found, k)
			}
		}
		if len(found) > 1 && l.names[found[0]] != l.names[found[1]] {
			return -1, l.Fault(l.first.Line, found[1]+1, fmt.Sprintf("both %s and %s could be the %s; %s",
				table.Quote(l.first.Cells[found[0]]), table.Quote(l.first.Cells[found[1]]), role, cure))
		} else if len(found) > 0 {
			return found[0], l.checkUnique(found[0])
		}
	}
	return -1, nil
}

func (l *list) checkUnique(column int) error {
	if again := slices.Index(l.names[column+1:], l.names[column]); again >= 0 && l.names[column] != "" {
		return l.Fault(l.first.Line, column+again+2, fmt.Sprintf("there are two columns named %s; remove or rename one", l.names[column]))
	}
	return nil
}

// others lists the columns but these.
func (l *list) others(columns ...int) []int {
	return slices.DeleteFunc(indices.UpTo(len(l.first.Cells)), func(k int) bool { return slices.Contains(columns, k) })
}

// factor turns a column's values into the unit.
func (l *list) factor(column int, unit Unit) (float64, error) {
	own := l.units[column]
	if factor, known := own.In(unit); known && (own == unit || unit != "" || own != "%" && own != "ppm") {
		return factor, nil
	}
	return 0, l.Fault(l.first.Line, column+1, fmt.Sprintf("this column's unit %s cannot be turned into that of the others; give them all one unit of length", table.Quote(string(own))))
}
