package datasets

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/edm"
)

// A Log is ranges over time, in the file's order. Its Times are seconds from any origin, and are
// never nil. It has no Bounds, and no fixed pair.
type Log struct {
	Distances
	// Lines has each pair's line in the file.
	Lines []int
	// Stamps has each pair's time as the file spells it, but with a decimal point, and with a workbook's dates written out.
	Stamps []string
	Clock  Clock
	// Headed has the ids that head the columns of a wide log, unless they also name a tag.
	Headed []string
}

// loneTag is the id of a tag that its log does not name.
const loneTag = "tag"

// tagNames has tiers of headings for a column of tags.
var tagNames = [][]string{{"tag", "tagid", "tagname"}, {"id"}, {"name", "label", "device", "deviceid", "node", "nodeid", "robot"}}

// ReadLog reads a pair list with a time column, or a time column and one for each anchor. The
// anchors are ids that are known to stand still, if any, and tell which headings are theirs. The
// name is for messages.
func ReadLog(r io.Reader, name string, anchors []string, options Options) (*Log, error) {
	s, err := open(r, name, options)
	if err != nil {
		return nil, err
	}
	l, err := newLogReader(s)
	if err != nil {
		return nil, err
	}
	if l.isWide(anchors) {
		err = l.readWide(anchors)
	} else {
		err = l.readLong()
	}
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(l.d.Pairs, func(p edm.Pair) bool { return p.Weight > 0 }) {
		return nil, s.Fault(0, 0, "there is no range to work from; give at least one, with a weight above 0")
	}
	read, err := l.times.read(Clock{})
	if err != nil {
		return nil, err
	}
	log := &Log{Distances: l.d, Lines: l.times.lines, Stamps: l.times.stamps, Clock: read.clock}
	log.Headed = l.headed
	log.Times, log.Layout = read.seconds, log.Layout+read.layout
	jumps, err := checkClock(log, name)
	if err != nil {
		return nil, err
	}
	log.Warnings = slices.Concat(log.Warnings, warnOfTwins(name, log.IDs), read.warnings, jumps)
	return log, nil
}

// A logReader is a pairReader that insists on times.
type logReader struct {
	pairReader
	times  *timeReader
	headed []string
}

func newLogReader(s source) (l *logReader, err error) {
	l = &logReader{}
	l.log, l.keepTime = true, l.keep
	rows := s.WithoutBlankRows()
	indexed := isMoment(rows.Row(rows.Len() - 1).Cells[0])
	if err := l.findHeader(s, func(names []string) []int {
		if indexed && len(names) > 1 && names[0] == "" && findTime(names) < 0 {
			names[0] = "time" // pandas gives an index of dates no heading
		}
		if columns := valueColumns(names); columns != nil {
			return columns
		}
		return wideHeader(names, rows.Filled(rows.Len()-1))
	}); err != nil {
		return nil, err
	}
	if !l.has(timeColumn) {
		l.column[timeColumn] = findTime(l.names)
	}
	if l.names == nil && l.Columns == "" {
		if guess, _ := l.guessColumns(); strings.Contains(guess, "time") {
			if err := l.refuseHeadless(); err != nil {
				return nil, err
			}
		}
	}
	if !l.has(timeColumn) || slices.Contains(l.column[:timeColumn], l.column[timeColumn]) {
		return nil, s.Fault(l.first.Line, 0, "no column is named time; give the log a header such as time,a,b,distance or time,A1,A2,A3, "+
			"or say which is which, as in --columns time,a,b,distance. Ranges without times go to edmc solve")
	}
	l.times, err = newTimeReader(l.list, l.column[timeColumn])
	return l, err
}

// isMoment reports whether a cell is a date, or a count since 1970 that no row's number reaches.
func isMoment(cell string) bool {
	const year2000 = 946_684_800 // in seconds
	count, err := strconv.ParseFloat(cell, 64)
	_, isDate := parseDate(cell)
	return isDate && err != nil || count >= year2000
}

func (l *logReader) readLong() error {
	if err := l.takeAnchorColumn(); err != nil {
		return err
	}
	if err := l.findRoles(); err != nil {
		return err
	}
	if column := max(l.column[lowerColumn], l.column[upperColumn]); column >= 0 {
		return l.Fault(l.first.Line, column+1, "a log takes measured ranges, and no bounds; remove this column, and give each range as a distance, with a sigma if it is rough")
	}
	if err := l.read(l.add); err != nil {
		return err
	}
	l.report("a log", []int{l.times.date})
	return nil
}

// takeAnchorColumn finds the ids where their headings are no known pair, as in time,anchor,range or time,id,beacon,range.
func (l *logReader) takeAnchorColumn() (err error) {
	if l.has(aColumn) || !l.has(bColumn) && findEnds(l.names) != nil {
		return nil
	}
	column, rest := l.column[bColumn], slices.DeleteFunc(l.unused(), func(k int) bool { return k == l.times.date || slices.Contains(valueColumns(l.names), k) })
	if column < 0 && len(rest) == 1 {
		l.column[bColumn] = rest[0]
		return nil
	}
	if column < 0 {
		if column, err = l.find("anchor", [][]string{{"anchor", "anchorid", "beacon", "beaconid"}}, columnsCure); column < 0 || err != nil {
			return err
		}
	}
	if l.column[aColumn], err = l.find("tag", tagNames, columnsCure); err != nil {
		return err
	}
	if l.column[aColumn] == column { // --columns has said that it is the anchor
		l.column[aColumn] = -1
	}
	if k := slices.IndexFunc(rest, func(k int) bool { return k != column && l.hasWords(k) }); k >= 0 && !l.has(aColumn) && l.Columns == "" {
		return l.Fault(l.first.Line, rest[k]+1, "no column is named tag, and this one may have the tags; rename or remove it, or "+columnsCure)
	}
	l.column[bColumn] = column
	return nil
}

func (l *logReader) keep(row table.Row) error {
	if l.d.Pairs[len(l.d.Pairs)-1].Fixed() {
		return l.Fault(row.Line, max(l.column[sigmaColumn], l.column[weightColumn])+1, "this range is fixed, which a log's cannot be; give it a sigma above 0, or a finite weight")
	}
	l.times.keep(row)
	return nil
}
