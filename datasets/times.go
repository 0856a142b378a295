package datasets

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/edmc-go/edmc/datasets/internal/table"
)

// timeNames has the headings of a time column, best first. A unit may follow, or stand alone.
var timeNames = []string{
	"time", "timestamp", "datetime", "t", "ts", "stamp", "unixtime", "unixtimestamp", "epochtime", "timeutc", "utctime", "utc", "localtime",
	"gpstime", "timeofday", "elapsedtime", "elapsed", "uptime", "zeit", "uhrzeit", "epoch", "", "date", "frame",
}

var timeUnits = map[Unit]time.Duration{
	"s": time.Second, "sec": time.Second, "secs": time.Second, "second": time.Second, "seconds": time.Second,
	"ms": time.Millisecond, "msec": time.Millisecond, "millis": time.Millisecond, "milliseconds": time.Millisecond,
	"us": time.Microsecond, "µs": time.Microsecond, "μs": time.Microsecond, "usec": time.Microsecond, "micros": time.Microsecond, "microseconds": time.Microsecond,
	"ns": time.Nanosecond, "nsec": time.Nanosecond, "nanos": time.Nanosecond, "nanoseconds": time.Nanosecond,
	"min": time.Minute, "minutes": time.Minute, "h": time.Hour, "hours": time.Hour, "d": day, "days": day,
}

// splitTimeName returns a heading's place in timeNames, or −1, and the unit at its end, as in time_ms.
func splitTimeName(name string) (rank int, unit Unit) {
	if rank = slices.Index(timeNames, name); rank >= 0 && name != "" {
		return rank, ""
	}
	for rank, stem := range timeNames {
		rest, found := strings.CutPrefix(name, stem)
		unit = Unit(strings.TrimPrefix(rest, "in"))
		// Short names such as s, min or th mean other things.
		if length := timeUnits[unit]; found && length > 0 && (len(stem) > 2 || length <= time.Second && name != "s") {
			return rank, unit
		}
	}
	return -1, ""
}

// findTime returns the column whose name best says that it has times, or −1.
func findTime(names []string) int {
	column, best := -1, len(timeNames)
	for k, name := range names {
		if rank, _ := splitTimeName(name); rank >= 0 && rank < best {
			column, best = k, rank
		}
	}
	return column
}

// A timeReader gathers a column of times. It reads them together, since one alone does not tell its style.
type timeReader struct {
	*list
	column int
	date   int  // the column with the dates of these times of day, or −1
	unit   Unit // of the heading
	// dayZero has, for a workbook's columns of dates, when their count of days starts.
	dayZero map[int]time.Time
	stamps  []string
	lines   []int
}

// readTimes is what a timeReader made of its stamps.
type readTimes struct {
	seconds  []float64
	clock    Clock
	layout   string // empty for plain seconds
	warnings []string
}

func newTimeReader(l *list, column int) (*timeReader, error) {
	t := &timeReader{list: l, column: column, date: -1, unit: l.units[column], stamps: make([]string, 0, l.Len()), lines: make([]int, 0, l.Len())}
	if l.names == nil {
		return t, nil
	}
	name, _ := splitUnit(l.first.Cells[column])
	if _, unit := splitTimeName(name); unit != "" {
		t.unit = unit
	}
	t.date = slices.IndexFunc(l.names, func(name string) bool { return name == "date" || name == "datum" })
	return t, l.checkUnique(column)
}

// keep takes a row's time, unread.
func (t *timeReader) keep(row table.Row) {
	switch last := len(t.lines) - 1; {
	case last < 0:
		t.inspect(row)
	case t.lines[last] == row.Line:
		t.stamps, t.lines = append(t.stamps, t.stamps[last]), append(t.lines, row.Line)
		return
	}
	stamp := t.cell(row, t.column)
	if t.date >= 0 && !table.Missing(stamp) {
		date, _, _ := strings.Cut(t.cell(row, t.date), " 00:00") // spreadsheets write a date as its midnight
		stamp = strings.TrimSuffix(date, ":00") + " " + stamp
	}
	t.stamps, t.lines = append(t.stamps, stamp), append(t.lines, row.Line)
}

// inspect learns from the first row which columns are a workbook's dates, and whether the time needs a date.
func (t *timeReader) inspect(row table.Row) {
	t.dayZero = map[int]time.Time{}
	for _, column := range []int{t.column, t.date} {
		if column < 0 || t.DayZero == nil {
			continue
		}
		if zero, isDate := t.DayZero(row.Line, column); isDate {
			t.dayZero[column] = zero
		}
	}
	if layout, ok := parseDate(t.cell(row, t.column)); !ok || layout.dated {
		t.date = -1
	}
}

// cell spells out a workbook's count of days, to the millisecond that a spreadsheet keeps.
func (t *timeReader) cell(row table.Row, column int) string {
	const (
		firstDay = 367 // a smaller count is a time of day, or a duration
		lastDay  = 2958465
	)
	zero, isDate := t.dayZero[column]
	if !isDate {
		return row.Cells[column]
	}
	days, problem := t.Number(row.Cells[column])
	if problem != "" || !(days >= 0 && days < lastDay) {
		return row.Cells[column]
	}
	layout := "2006-01-02 15:04:05.999"
	if days < firstDay {
		layout = "15:04:05.999"
	}
	return time.UnixMilli(zero.UnixMilli() + int64(math.Round(days*float64(day.Milliseconds())))).UTC().Format(layout)
}

func (t *timeReader) fault(k int, problem string) error {
	if table.Missing(t.stamps[k]) {
		return t.Fault(t.lines[k], t.column+1, "the time is missing; give every row its time, or remove the row")
	}
	return t.Fault(t.lines[k], t.column+1, fmt.Sprintf("the time %s %s", table.Quote(t.stamps[k]), problem))
}

// compactDate reports whether a number is spelt as 20260301100000 is. As milliseconds, it would lie centuries ahead.
func compactDate(stamp string) bool {
	whole, _, _ := strings.Cut(stamp, ".")
	return len(whole) == len("20060102150405") && strings.HasPrefix(whole, "20")
}

// read reads the stamps, of which there must be some. What they leave open is as on the other clock.
func (t *timeReader) read(like Clock) (*readTimes, error) {
	texts := 0
	for _, k := range []int{0, len(t.stamps) / 2, len(t.stamps) - 1} { // so that one bad cell gets the blame
		if table.Text(t.stamps[k]) || t.unit == "" && compactDate(t.stamps[k]) {
			texts++
		}
	}
	if texts >= 2 {
		return t.readDates(like)
	}
	return t.readCounts(like)
}

// readBy reads the stamps as times on another file's clock.
func (t *timeReader) readBy(clock Clock) (*readTimes, error) {
	read, err := t.read(clock)
	if err != nil {
		return nil, err
	}
	own := read.clock
	if (own.style == plainCounts) != (clock.style == plainCounts) {
		styles := map[timeStyle]string{plainCounts: "a count from an unknown start", epochCounts: "a count since 1970", calendar: "a date", timeOfDay: "a time of day"}
		return nil, t.fault(0, fmt.Sprintf("is %s, and each of the log's is %s; write the times of both files alike", styles[own.style], styles[clock.style]))
	}
	if own.style == plainCounts {
		return read, nil
	}
	shift := clock.since(own.origin)
	if own.style == timeOfDay || clock.style == timeOfDay { // take the day that brings them closest
		shift = math.Remainder(shift, day.Seconds())
	}
	for k, seconds := range read.seconds {
		read.seconds[k] = (shift*1e9 + math.Round(seconds*1e9)) / 1e9
	}
	return read, nil
}

// readDates takes the zone of the other clock for dates that give none.
func (t *timeReader) readDates(like Clock) (*readTimes, error) {
	read, bad, ordered := t.readInOrder(dayFirst, like)
	if bad >= 0 || ordered {
		switch other, otherBad, _ := t.readInOrder(monthFirst, like); {
		case bad >= 0 && otherBad >= 0:
			return nil, t.fault(max(bad, otherBad), "cannot be read, or is not in the style of the others; write all times as seconds, or all as in 2026-03-01 10:00:00.25")
		case bad >= 0:
			read = other
		case otherBad < 0:
			return t.chooseOrder(read, other, like)
		}
	}
	if read.clock.style == timeOfDay {
		rollOver(read.seconds)
	}
	return read, nil
}

// readInOrder returns the first stamp that is bad, or −1, and whether the order mattered to any.
func (t *timeReader) readInOrder(order dateOrder, like Clock) (read *readTimes, bad int, ordered bool) {
	dates, moments := newDateParser(order, like.origin.Location()), make([]time.Time, len(t.stamps))
	clock := Clock{style: calendar, digits: nanoDigits}
	for k, stamp := range t.stamps {
		if k > 0 && stamp == t.stamps[k-1] {
			moments[k] = moments[k-1]
			continue
		}
		moment, layout, ok := dates.parse(stamp)
		if k == 0 {
			_, offset := moment.Zone()
			clock.layout, dates.zone = layout, time.FixedZone("", offset)
		}
		if !ok || layout.dated != clock.layout.dated {
			return nil, k, ordered
		}
		moments[k], ordered, clock.digits = moment, ordered || layout.ordered, min(clock.digits, fractionDigits(stamp))
	}
	layout := ", with dates for times"
	if !clock.layout.dated {
		clock.style, layout = timeOfDay, ", with times of day"
	} else if ordered {
		layout += [...]string{dayFirst: ", day first", monthFirst: ", month first"}[order]
	}
	return timesOf(moments, clock, layout), -1, ordered
}

func timesOf(moments []time.Time, clock Clock, layout string) *readTimes {
	clock.start(moments)
	read := &readTimes{seconds: make([]float64, len(moments)), clock: clock, layout: layout}
	for k, moment := range moments {
		read.seconds[k] = clock.since(moment)
	}
	return read
}

// longestPause is the most seconds between two rows of one session.
const longestPause = 3600.0

// chooseOrder takes dates that can be read with the day first and with the month first.
func (t *timeReader) chooseOrder(byDay, byMonth *readTimes, like Clock) (*readTimes, error) {
	if like.style == calendar || like.style == epochCounts { // the other file settles it
		if math.Abs(like.since(byMonth.clock.origin)) < math.Abs(like.since(byDay.clock.origin)) {
			return byMonth, nil
		}
		return byDay, nil
	}
	const rounding = 1e-3 // seconds
	differs := -1
	for k := len(t.stamps) - 1; k > 0; k-- {
		if math.Abs(byDay.seconds[k]-byDay.seconds[0]-byMonth.seconds[k]+byMonth.seconds[0]) > rounding {
			differs = k
		}
	}
	if differs < 0 {
		byDay.layout = ", with dates for times"
		return byDay, nil
	}
	for _, read := range []*readTimes{byDay, byMonth} { // one session that runs over midnight
		if from, to := longestGap(read.seconds); to-from <= longestPause {
			return read, nil
		}
	}
	return nil, t.fault(differs, "may have its day or its month first, and the intervals depend on which; write the dates as in 2026-03-01")
}

// longestGap returns the two times, next to each other once sorted, that lie furthest apart.
func longestGap(times []float64) (from, to float64) {
	times = slices.Clone(times)
	slices.Sort(times)
	for k := 1; k < len(times); k++ {
		if times[k]-times[k-1] > to-from {
			from, to = times[k-1], times[k]
		}
	}
	return from, to
}

// rollOver moves times of day after midnight to the next day. Rows may be in any order, so the log
// is taken to start after the day's longest pause. Only one without a pause must be in order.
func rollOver(times []float64) {
	if slices.IsSorted(times) {
		return
	}
	from, to := longestGap(times)
	overMidnight := slices.Min(times) + day.Seconds() - slices.Max(times)
	for k, t := range times {
		switch {
		case max(to-from, overMidnight) > longestPause:
			if to-from > overMidnight && t <= from {
				times[k] += day.Seconds()
			}
		case k > 0:
			times[k] += day.Seconds() * math.Round((times[k-1]-t)/day.Seconds())
		}
	}
}
