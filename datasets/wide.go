package datasets

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/text"
)

// wideHeader returns the last column with a name, if the names could head a wide log whose rows
// have so many cells. A title such as "Date, 3 May" has fewer, and a row of data starts with a number.
func wideHeader(names []string, cells int) []int {
	named := table.Row{Cells: names}.Filled()
	if findTime(names) < 0 || len(named) < max(2, cells-1) || !table.Text(named[0]) {
		return nil
	}
	return []int{slices.Index(names, named[len(named)-1])}
}

// isWide reports whether the log has a column for each anchor.
func (l *logReader) isWide(anchors []string) bool {
	if l.names == nil || l.Format == PairList || slices.Max(l.column[bColumn:timeColumn]) >= 0 {
		return false
	}
	if slices.ContainsFunc(findEnds(l.names), func(ends [2]int) bool { return l.hasWords(ends[0]) && l.hasWords(ends[1]) }) {
		return false
	}
	// A heading that names a distance makes a pair list, unless it names an anchor too.
	return !slices.ContainsFunc(valueColumns(l.names), func(k int) bool {
		name, unit := l.names[k], l.units[k]
		lettered := name == "d" && slices.Contains(l.names, "c") // A, B, C, D
		repeated := slices.Contains(l.names[:k], name) || slices.Contains(l.names[k+1:], name)
		bracketed := unit != "" && metres[unit] == 0 && (repeated || namesOf(anchors)[plainName(string(unit))] != "") // range (A1)
		return !lettered && !bracketed && (name == "distance" || !slices.Contains(anchors, l.first.Cells[k]))
	})
}

// hasWords reports whether a column's first cells are mostly text.
func (l *logReader) hasWords(column int) bool {
	const sample = 30 // rows; enough that a slip does not decide
	var cells []string
	for _, row := range l.Slice(0, min(l.Len(), sample)).All() {
		if column < len(row.Cells) && !table.Missing(row.Cells[column]) {
			cells = append(cells, row.Cells[column])
		}
	}
	return l.mostlyText(cells)
}

// A rangeColumn has the ranges to one anchor.
type rangeColumn struct {
	column int
	id     string
	factor float64
	// known says that the id is a given anchor's, and worded that the heading says "range" or the like.
	known, worded bool
}

func (l *logReader) readWide(anchors []string) (err error) {
	if !l.has(aColumn) {
		if l.column[aColumn], err = l.find("tag", tagNames, "say which, as in --columns a=Tag"); err != nil {
			return err
		}
	}
	ranges, err := l.findRanges(anchors)
	if err != nil {
		return err
	}
	if err := l.read(func(row table.Row) error { return l.addWide(row, ranges) }); err != nil {
		return err
	}
	if l.below.Len() > 0 {
		if _, isDate := parseDate(l.below.Row(0).Filled()[0]); isDate { // a time without ranges is no note
			l.below = l.below.Slice(0, 0)
		}
	}
	used, ids := []int{l.times.date}, []string{}
	for _, r := range ranges {
		used, ids = append(used, r.column), append(ids, r.id)
	}
	tags := map[string]bool{}
	for _, p := range l.d.Pairs {
		tags[l.d.IDs[p.I]] = true
	}
	l.headed = slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return tags[id] })
	l.column[distanceColumn], l.Columns = -1, "" // --columns does not name the anchors, so unused columns are still news
	l.report("a log that has a column for each of "+text.List(ids), used)
	return nil
}

func (l *logReader) addWide(row table.Row, ranges []rangeColumn) error {
	for _, r := range ranges {
		if cell := row.Cells[r.column]; table.Missing(cell) || l.marksMissing(cell) {
			continue
		}
		tag, err := l.end(row, l.column[aColumn])
		if err != nil {
			return err
		}
		l.column[distanceColumn], l.factors[distanceColumn] = r.column, r.factor
		if err := l.measure(row, [2]int{tag, l.points.of(r.id)}); err != nil {
			return err
		}
	}
	return nil
}

// findRanges chooses the columns of ranges, and sets the unit.
func (l *logReader) findRanges(anchors []string) (ranges []rangeColumn, err error) {
	byName := namesOf(anchors)
	for _, k := range l.unused() {
		if k != l.times.date {
			ranges = append(ranges, l.nameAnchor(k, anchors, byName))
		}
	}
	ranges = slices.DeleteFunc(ranges, l.isOther(ranges))
	if len(anchors) > 0 && !slices.ContainsFunc(ranges, func(r rangeColumn) bool { return r.known }) {
		return nil, l.Fault(l.first.Line, 0, fmt.Sprintf("no column is named distance, and none after an anchor, such as %s; head each anchor's column with its id or, for a list of pairs, %s",
			table.Quote(anchors[0]), columnsCure))
	} else if len(ranges) == 0 {
		return nil, l.Fault(l.first.Line, 0, "no column has ranges; give the log a header such as time,a,b,distance, or time,A1,A2,A3 with a column for each anchor")
	}
	var ids index
	for _, r := range ranges {
		if l.d.Unit = cmp.Or(l.d.Unit, l.units[r.column]); !ids.add(r.id) {
			return nil, l.Fault(l.first.Line, r.column+1, fmt.Sprintf("two columns have the ranges to %s; remove or rename one", table.Quote(r.id)))
		}
	}
	for k, r := range ranges {
		if l.units[r.column] == "" && l.d.Unit != "" {
			return nil, l.Fault(l.first.Line, r.column+1, fmt.Sprintf("this heading has no unit, and another has %s; give every anchor's column its unit, or none", table.Quote(string(l.d.Unit))))
		}
		if ranges[k].factor, err = l.factor(r.column, l.d.Unit); err != nil {
			return nil, err
		}
	}
	return ranges, nil
}

// namesOf finds ids by their letters and digits. Ids that share those must be spelt exactly, and get "".
func namesOf(ids []string) map[string]string {
	byName := make(map[string]string, len(ids))
	for _, id := range ids {
		name := plainName(id)
		if other, shared := byName[name]; shared && other != id || name == "" {
			id = ""
		}
		byName[name] = id
	}
	return byName
}

var (
	// rangeWords match a word for a range, before or after an id.
	rangeWords = regexp.MustCompile(`(?i)^(?:range|distance|dist|rng|d|r)[ _.:([-]+(?:to[ _]+)?([^)\]]+)[)\]]?$|^(.+?)[ _.:-]+(?:range|distance|dist|rng)$`)
	// telemetry matches the headings of what else loggers write.
	telemetry = regexp.MustCompile(`(?i)(?:^|[^\pL])(?:[vagms]?[xyz]|pos[xyz]?|lat|latitude|lon|longitude|alt|height|rssi?|snr|rx|fp|power|quality|qf|n?los|seq|sequence|id|index|no|nr|` +
		`count|counter|frame|status|valid|battery|voltage|temp|temperature|yaw|pitch|roll|heading|speed|sigma|sd|std|var|error|weight|channel)(?:$|[^\pL])`)
)

// nameAnchor reads an id from a heading such as A1, A1 (mm), range_A1 or distA1.
func (l *logReader) nameAnchor(column int, anchors []string, byName map[string]string) rangeColumn {
	heading := table.ID(l.first.Cells[column], l.RawIDs)
	r := rangeColumn{column: column, id: heading}
	if bare, unit := cutUnit(heading); metres[unit] != 0 && !slices.Contains(anchors, heading) {
		r.id = strings.TrimSpace(bare)
	} else if unit != "" {
		l.units[column] = "" // it is part of the id
	}
	if words := rangeWords.FindStringSubmatch(r.id); words != nil && !slices.Contains(anchors, r.id) && byName[plainName(r.id)] == "" {
		r.id, r.worded = words[1]+words[2], true
	}
	if r.known = slices.Contains(anchors, r.id); r.known {
		return r
	}
	for _, word := range []string{"", "range", "distance", "dist", "anchor", "d", "r"} {
		if name, found := strings.CutPrefix(plainName(r.id), word); found && byName[name] != "" {
			r.id, r.known = byName[name], true
			break
		}
	}
	return r
}

// isOther returns a test for the columns that have no ranges. A wrong column would spoil every path,
// so where some headings are surely of ranges, another must be like them, as A4 is like A3.
func (l *logReader) isOther(columns []rangeColumn) func(rangeColumn) bool {
	shapes, sure := map[string]bool{}, false
	shape := func(r rangeColumn) string { return strings.TrimRight(l.names[r.column], "0123456789") }
	for _, r := range columns {
		if sure = sure || r.known || r.worded && !telemetry.MatchString(r.id); r.known && shape(r) != l.names[r.column] {
			shapes[shape(r)] = true
		}
	}
	return func(r rangeColumn) bool {
		_, unit := cutUnit(r.id)
		rank, _ := splitTimeName(l.names[r.column])
		switch {
		case r.known:
			return false
		case rank >= 0 || unit != "" || telemetry.MatchString(r.id) || l.hasWords(r.column):
			return true
		}
		return sure && !r.worded && !shapes[shape(r)]
	}
}
