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
	stamps []string
	lines  []int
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
		if layout, ok := parseDate(row.Cells[t.column]); !ok || layout.dated { // only a time of day needs a date
			t.date = -1
		}
	case t.lines[last] == row.Line:
		t.stamps, t.lines = append(t.stamps, t.stamps[last]), append(t.lines, row.Line)
		return
	}
	stamp := row.Cells[t.column]
	if t.date >= 0 && !table.Missing(stamp) {
		date, _, _ := strings.Cut(row.Cells[t.date], " 00:00") // spreadsheets write a date as its midnight
		stamp = strings.TrimSuffix(date, ":00") + " " + stamp
	}
	t.stamps, t.lines = append(t.stamps, stamp), append(t.lines, row.Line)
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
	shift := float64(own.origin.Unix() - clock.origin.Unix())
	if own.style == timeOfDay || clock.style == timeOfDay { // take the day that brings them closest
		shift = math.Remainder(shift, day.Seconds())
	}
	for k, seconds := range read.seconds {
		read.seconds[k] = (shift*1e9 + math.Round(seconds*1e9)) / 1e9
	}
	return read, nil
}
