package datasets

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/edmc-go/edmc/datasets/internal/table"
)

// A count is taken for one since 1970 if that puts it in the years 2000 to 2099. The units lie further apart than these.
const (
	earliestEpoch = 946_684_800
	latestEpoch   = 4_102_444_800
)

var unitNames = map[time.Duration]string{
	time.Nanosecond: "nanoseconds", time.Microsecond: "microseconds", time.Millisecond: "milliseconds",
	time.Second: "seconds", time.Minute: "minutes", time.Hour: "hours", day: "days",
}

// readCounts reads times that are numbers.
func (t *timeReader) readCounts(like Clock) (*readTimes, error) {
	const mostCounts = 1 << 63 // as in an int64
	counts := make([]float64, len(t.stamps))
	for k, stamp := range t.stamps {
		var problem string
		switch counts[k], problem = t.Number(stamp); {
		case problem != "" && table.Text(stamp):
			return nil, t.fault(k, "is not a number, as the others are; correct it, or remove the row")
		case problem != "":
			return nil, t.fault(k, problem)
		case !(math.Abs(counts[k]) < mostCounts):
			return nil, t.fault(k, "is too large for a time; correct it, or remove the row")
		}
	}
	clock, err := t.clockOf(counts, like)
	if err != nil {
		return nil, err
	}
	read := &readTimes{seconds: counts, clock: clock}
	switch {
	case clock.style == epochCounts:
		moments := make([]time.Time, len(counts))
		for k, stamp := range t.stamps {
			moments[k] = epochMoment(stamp, counts[k], clock.unit)
		}
		read = timesOf(moments, clock, fmt.Sprintf(", with times in %s since 1970", unitNames[clock.unit]))
	case clock.unit != time.Second:
		read.layout = ", with times in " + unitNames[clock.unit]
	case t.unit == "":
		read.warnings = t.warnOfMilliseconds(counts)
	}
	for k, count := range counts {
		if plain, err := strconv.ParseFloat(t.stamps[k], 64); err != nil || plain != count { // 0,125 would be misread beside decimal points
			t.stamps[k] = strconv.FormatFloat(count, 'f', -1, 64)
		}
		if clock.style == plainCounts && clock.unit != time.Second {
			read.seconds[k] = count * float64(clock.unit) / 1e9
		}
	}
	return read, nil
}

// clockOf takes the unit from the heading, or else from the size of the counts, or else from the other clock.
func (t *timeReader) clockOf(counts []float64, like Clock) (Clock, error) {
	given, typical := timeUnits[t.unit], median(len(counts), func(k int) float64 { return counts[k] })
	for unit := time.Second; unit > 0; unit /= 1000 {
		seconds := typical * unit.Seconds()
		if seconds >= earliestEpoch && seconds < latestEpoch && (given == 0 || given == unit || given == time.Second) { // no log lasts 30,000 years
			return Clock{style: epochCounts, unit: unit}, nil
		}
	}
	switch {
	case given != 0:
		return Clock{unit: given}, nil
	case t.unit != "":
		return Clock{}, t.Fault(t.first.Line, t.column+1, fmt.Sprintf("the unit of time %s is unknown; use s, ms, us, ns, min, h or days", table.Quote(string(t.unit))))
	case like.style == plainCounts && like.unit != 0:
		return Clock{unit: like.unit}, nil
	case mayBeDays(counts):
		return Clock{}, t.fault(0, "looks like a spreadsheet's count of days; head the column time (days) or, if these are seconds, time (s)")
	}
	return Clock{unit: time.Second}, nil
}

// mayBeDays suspects a spreadsheet's dates that have lost their format.
func mayBeDays(counts []float64) bool {
	const (
		year2000, year2100 = 36526, 73051
		longestLog         = 30   // days; as seconds, that would be a short log
		rounding           = 1e-6 // of a thousandth, which is as fine as most logs' seconds are
	)
	first, last := slices.Min(counts), slices.Max(counts)
	return first >= year2000 && last < year2100 && last-first < longestLog &&
		slices.ContainsFunc(counts, func(v float64) bool { return math.Abs(math.Remainder(1000*v, 1)) > rounding })
}

// warnOfMilliseconds suspects whole numbers that are far apart.
func (t *timeReader) warnOfMilliseconds(counts []float64) []string {
	const slowest = 10 // seconds between readings; few follow a moving tag with more
	if slices.ContainsFunc(counts, func(v float64) bool { return v != math.Trunc(v) }) {
		return nil
	}
	times := slices.Compact(slices.Sorted(slices.Values(counts)))
	if step := median(len(times)-1, func(k int) float64 { return times[k+1] - times[k] }); step >= slowest {
		return []string{fmt.Sprintf("%s: the times are whole numbers about %g apart, and were taken as seconds. Give their unit in the heading, as in time (ms) or time (s).", t.File, step)}
	}
	return nil
}

// epochMoment reads the digits of a count, since its float64 has lost the last of them.
func epochMoment(stamp string, count float64, unit time.Duration) time.Time {
	whole, fraction := math.Modf(count)
	ticks := int64(whole)
	before, after, _ := strings.Cut(stamp, ".")
	if exact, err := strconv.ParseInt(before, 10, 64); err == nil && count > 0 && math.Abs(float64(exact)-whole) <= 1 && strings.Trim(after, "0123456789") == "" {
		ticks = exact
		fraction, _ = strconv.ParseFloat(cmp.Or(strings.TrimSuffix(stamp[len(before):], "."), "0"), 64) // a point and digits
	}
	perSecond := int64(time.Second / unit)
	return time.Unix(ticks/perSecond, ticks%perSecond*int64(unit)+int64(math.Round(fraction*float64(unit))))
}

// median is that of n values, or of an even sample of them. Without any it is 0.
func median(n int, value func(k int) float64) float64 {
	const most = 1001 // which give it to a few percent
	if n <= 0 {
		return 0
	}
	sample := make([]float64, min(n, most))
	for k := range sample {
		sample[k] = value(k * n / len(sample))
	}
	slices.Sort(sample)
	return sample[len(sample)/2]
}
