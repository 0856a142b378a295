package datasets

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// A Clock knows how a log writes its times, and where their seconds start. The zero Clock writes seconds.
type Clock struct {
	style timeStyle
	// unit is that of counts, in nanoseconds. 0 stands for a second.
	unit time.Duration
	// origin is the whole second at which the times are 0, in the log's zone, unless they are plain counts.
	origin time.Time
	layout dateLayout
	// digits is the fewest that the log has after its seconds.
	digits int
}

type timeStyle int

const (
	plainCounts timeStyle = iota // from a start that the file does not give
	epochCounts                  // since 1970
	calendar                     // dates
	timeOfDay
)

const (
	day = 24 * time.Hour
	// sureDigits is how many decimal digits of a float64 a few roundings leave alone.
	sureDigits = 15
	// nanoDigits is how many digits after the seconds are kept.
	nanoDigits = 9
)

// Format writes a time as the log does: as a count in its unit, or in its layout and zone.
func (c Clock) Format(seconds float64) string {
	const latest = 1e12 // seconds; beyond it, a year has too many digits
	unit := cmp.Or(c.unit, time.Second)
	if c.style == plainCounts || !(math.Abs(seconds) < latest) {
		return decimal(seconds/unit.Seconds(), int(math.Log10(float64(unit))+0.5))
	}
	t := c.moment(seconds)
	if c.style == epochCounts {
		return epochCount(t, unit)
	}
	needed := len(strings.TrimRight(fmt.Sprintf("%09d", t.Nanosecond()), "0"))
	return t.Format(c.layout.withSeconds(max(needed, min(c.digits, nanoDigits))))
}

// decimals is how many digits after the point a value is sure of, up to a limit.
func decimals(value float64, most int) int {
	if !(math.Abs(value) >= 1) || math.IsInf(value, 0) {
		return most
	}
	return max(0, min(most, sureDigits-1-int(math.Log10(math.Abs(value)))))
}

// decimal writes a value without the digits that rounding has spoilt.
func decimal(value float64, mostDecimals int) string {
	text := trimFraction(strconv.FormatFloat(value, 'f', decimals(value, mostDecimals), 64))
	if text == "-0" {
		return "0"
	}
	return text
}

func trimFraction(number string) string {
	if !strings.Contains(number, ".") {
		return number
	}
	return strings.TrimSuffix(strings.TrimRight(number, "0"), ".")
}

// epochCount moves the point in the digits of t, of which a float64 cannot hold all. The unit is a second or less.
func epochCount(t time.Time, unit time.Duration) string {
	sign := ""
	if t.Unix() < 0 {
		sign, t = "-", time.Unix(-t.Unix(), -int64(t.Nanosecond()))
	}
	digits := fmt.Sprintf("%d%09d", t.Unix(), t.Nanosecond())
	point := len(digits) + 1 - len(strconv.Itoa(int(unit)))
	return sign + trimFraction(cmp.Or(strings.TrimLeft(digits[:point], "0"), "0")+"."+digits[point:])
}

// moment undoes since.
func (c Clock) moment(seconds float64) time.Time {
	whole, steps := math.Floor(seconds), math.Pow10(decimals(seconds, nanoDigits))
	nanoseconds := math.Round((seconds-whole)*steps) * (1e9 / steps)
	return time.Unix(c.origin.Unix()+int64(whole), int64(nanoseconds)).In(c.origin.Location())
}

// since returns the seconds from the origin. Unlike a time.Duration, they span any years.
func (c Clock) since(t time.Time) float64 {
	return (float64(t.Unix()-c.origin.Unix())*1e9 + float64(t.Nanosecond())) / 1e9
}

// start sets the origin near the moments, so that their seconds keep every digit.
func (c *Clock) start(moments []time.Time) {
	const exactSpan = 100 * day // a float64 counts nanoseconds this far
	t := moments[0]
	if middle := moments[len(moments)/2]; middle.Sub(t).Abs() > exactSpan { // the clock was not yet set
		t = middle
	}
	_, offset := t.Zone()
	c.origin = time.Unix(t.Unix(), 0).In(time.FixedZone("", offset))
}
