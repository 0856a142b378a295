package datasets

import (
	"math"
	"slices"
	"time"
)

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
