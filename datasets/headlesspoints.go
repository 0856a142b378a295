package datasets

import (
	"fmt"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
)

// takePointColumnsByPosition takes a first column for ids if it has text, if the dimension leaves it over, or if it has
// the ids that the distances use. Text after the coordinates describes the points, or else names them.
func takePointColumnsByPosition(l *list, dim int, isID func(string) bool) (pointList, error) {
	l.shortenDescriptions()
	p, width := pointList{list: l}, len(l.first.Cells)
	if l.Len() == 0 || l.mostlyText(l.first.Cells[min(1, width-1):min(3, width)]) {
		return p, l.Fault(l.first.Line, 0, pointsHeader+". Anchors in degrees take id,lat,lon or id,lat,lon,height")
	}
	const fewest = 3 // columns before a description, which could otherwise be a slip for y
	for width >= fewest && l.describes(l.column(width-1)) {
		width--
	}
	first, last := l.column(0), l.column(len(l.first.Cells)-1)
	whole := !slices.ContainsFunc(first, func(cell string) bool { return !l.isWhole(cell) })
	doubtful := whole && dim == 0 && width >= 3
	switch {
	case slices.ContainsFunc(first, l.isText) || whole && width == dim+1 && dim > 0 || l.startsWithIDs(width, doubtful, isID):
		p.naming = " without a header, whose first column has the ids"
	case width < len(l.first.Cells) && distinct(last) && (!doubtful || countIDs(last, isID) > 0):
		p.id, p.naming = len(l.first.Cells)-1, " without a header, whose last column has the ids"
	case whole && width > widestNumbered && (doubtful || dim > 0 && width > dim+1):
		return p, l.Fault(l.first.Line, 0, "these columns could be ids, coordinates or codes; add a header such as id,x,y,z,code")
	case doubtful:
		return p, l.Fault(l.first.Line, 0, "the first column could be ids or coordinates; pass --dim, or add a header such as id,x,y")
	default:
		p.id, p.naming = -1, " without a header, numbered from 1"
		if len(first) >= fewest && slices.Equal(first, counted(len(first))) {
			p.doubts = []string{fmt.Sprintf("%s: the first column counts the rows, but was taken as a coordinate, since the dimension asks for it. If it has the ids, add a header such as id,x,y.", l.File)}
		}
	}
	if p.axes = l.others(p.id); p.id == 0 {
		width--
	}
	if p.axes = p.axes[:width]; width == 0 {
		return p, l.Fault(l.first.Line, 0, "there are no coordinates; give each row an id, and then x and y")
	}
	return p, nil
}

// widestNumbered is an id and three coordinates. A fifth column is as likely a code or a sigma as a coordinate.
const widestNumbered = 4

// shortenDescriptions keeps only the first word of each description, where spaces part the columns and its words too.
func (l *list) shortenDescriptions() {
	const first = 3 // after an id and two coordinates
	if l.Len() == 0 || l.Table.Delimiter != ' ' || len(l.first.Cells) <= first {
		return
	}
	k, ragged := first+slices.IndexFunc(l.first.Cells[first:], l.isText), false
	for row := range l.Len() {
		ragged = ragged || l.Width(row) != len(l.first.Cells)
	}
	if ragged && k >= first && l.describes(l.column(k)) {
		l.Table = l.Narrow(k + 1)
		l.first = l.Row(0)
	}
}

// describes reports whether a column is mostly text, or has text and no number.
func (l *list) describes(cells []string) bool {
	return l.mostlyText(cells) || slices.ContainsFunc(cells, l.isText) && !slices.ContainsFunc(cells, func(cell string) bool { return !l.isText(cell) && !table.Missing(cell) })
}

// startsWithIDs weighs a first column of numbers against the rows' own numbers, as the ids that the distances use.
// Where both would do, only a table that is otherwise refused is settled, and by its numbers' kind.
func (l *list) startsWithIDs(width int, doubtful bool, isID func(string) bool) bool {
	first := l.column(0)
	if width < 2 || width > widestNumbered || !distinct(first) {
		return false
	}
	named, numbered := countIDs(first, isID), countIDs(counted(len(first)), isID)
	if named < min(2, len(first)) {
		return false
	}
	hasMark := func(cell string) bool { return strings.ContainsAny(cell, ".,") }
	fractions := !slices.ContainsFunc(first, hasMark) && !slices.ContainsFunc(l.column(1), func(cell string) bool { return !hasMark(cell) })
	return numbered == 0 || doubtful && (named > numbered || fractions || isGeneric(first))
}

// countIDs is 0 if the distances are unknown, and so the function nil.
func countIDs(cells []string, isID func(string) bool) (count int) {
	for _, cell := range cells {
		if isID != nil && isID(cell) {
			count++
		}
	}
	return count
}
