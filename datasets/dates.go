package datasets

import (
	"slices"
	"strings"
	"sync"
	"time"
)

// A dateOrder says how to read 01/02/2026.
type dateOrder int

const (
	dayFirst dateOrder = iota
	monthFirst
)

// The parts of layouts, as package time writes them. Seconds also take a fraction.
var (
	plainDates = []string{
		"2006-01-02", "2006-1-2", "2006/01/02", "2006/1/2", "2006.01.02", "02.01.2006", "2.1.2006", "02.01.06",
		"02-Jan-2006", "2-Jan-2006", "2-Jan-06", "2 Jan 2006", "2 January 2006", "Jan 2, 2006", "January 2, 2006",
	}
	orderedDates = [...][]string{
		dayFirst:   {"02/01/2006", "2/1/2006", "02-01-2006", "2-1-2006", "02/01/06", "2/1/06"},
		monthFirst: {"01/02/2006", "1/2/2006", "01-02-2006", "1-2-2006", "01/02/06", "1/2/06"},
	}
	timesOfDay = []string{"15:04:05", "15:04", "3:04:05 PM", "3:04 PM"}
	zones      = []string{"", "-07:00", "Z07:00", "-0700", "-07", " -07:00", " -0700", " UTC", " GMT"}
)

// A dateLayout is one way to write a date, a time of day or both.
type dateLayout struct {
	text string
	// dated says that it has a date, and ordered that the date depends on the dateOrder.
	dated, ordered bool
}

// dateLayouts has the layouts for each dateOrder.
var dateLayouts = sync.OnceValue(func() (layouts [2][]dateLayout) {
	for order, ordered := range orderedDates {
		add := func(start string, times []string, like dateLayout) {
			for _, timeOfDay := range times {
				for _, zone := range zones {
					like.text = start + timeOfDay + zone
					layouts[order] = append(layouts[order], like)
				}
			}
		}
		add("", timesOfDay, dateLayout{})
		add("20060102", []string{"T150405", "_150405", "150405"}, dateLayout{dated: true})
		for k, date := range slices.Concat(plainDates, ordered) {
			alone := dateLayout{text: date, dated: true, ordered: k >= len(plainDates)}
			layouts[order] = append(layouts[order], alone)
			for _, separator := range []string{"T", " ", ", "} {
				add(date+separator, timesOfDay, alone)
			}
		}
	}
	return layouts
})

// A dateParser first tries the layouts that it has met, since a column has few.
type dateParser struct {
	order dateOrder
	zone  *time.Location // of dates that give none
	met   []dateLayout
}

func newDateParser(order dateOrder, zone *time.Location) *dateParser {
	return &dateParser{order: order, zone: zone}
}

func (p *dateParser) parse(cell string) (t time.Time, layout dateLayout, ok bool) {
	const longest = 64 // more than any layout, and each failed try copies the cell
	if len(cell) > longest {
		return t, layout, false
	}
	cell = strings.ToUpper(strings.ReplaceAll(cell, "\u202f", " ")) // some systems put that space before PM
	for pass, layouts := range [][]dateLayout{p.met, dateLayouts()[p.order]} {
		for _, layout := range layouts {
			if t, err := time.ParseInLocation(layout.text, cell, layout.zoneOr(p.zone)); err == nil {
				if pass > 0 {
					p.met = append(p.met, layout)
				}
				return t, layout, true
			}
		}
	}
	return t, layout, false
}

// zoneOr returns UTC if the layout spells it out.
func (l dateLayout) zoneOr(zone *time.Location) *time.Location {
	if strings.HasSuffix(l.text, "UTC") || strings.HasSuffix(l.text, "GMT") {
		return time.UTC
	}
	return zone
}

// parseDate reads one cell, in either order.
func parseDate(cell string) (dateLayout, bool) {
	if _, layout, ok := newDateParser(dayFirst, time.UTC).parse(cell); ok {
		return layout, true
	}
	_, layout, ok := newDateParser(monthFirst, time.UTC).parse(cell)
	return layout, ok
}

// withSeconds returns the layout with seconds, and so many digits after them.
func (l dateLayout) withSeconds(digits int) string {
	text := l.text
	if !strings.Contains(text, "04") {
		text += " 15:04"
	}
	if !strings.Contains(text, "05") {
		text = strings.Replace(text, "04", "04:05", 1)
	}
	if digits > 0 {
		text = strings.Replace(text, "05", "05."+strings.Repeat("0", digits), 1)
	}
	return text
}

// fractionDigits counts the digits after the seconds of a date.
func fractionDigits(cell string) int {
	const digits = "0123456789"
	mark := strings.LastIndexAny(cell, ".,")
	if mark < 0 || mark < strings.IndexByte(cell, ':') || !strings.Contains(cell, ":") {
		return 0
	}
	return len(cell[mark+1:]) - len(strings.TrimLeft(cell[mark+1:], digits))
}

// seconds reads a number, or a date that needs no dateOrder as seconds since 1970.
func (s source) seconds(cell string, dates *dateParser) (float64, bool) {
	if value, problem := s.Number(cell); problem == "" {
		return value, isKnown(value)
	}
	t, layout, ok := dates.parse(cell)
	return float64(t.Unix()) + float64(t.Nanosecond())/1e9, ok && !layout.ordered
}
