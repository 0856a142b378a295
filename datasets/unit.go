package datasets

import (
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A Unit is what a header gives in brackets or after its name, in lower case. It may be empty.
type Unit string

// metres has the units of length that can be converted.
var metres = map[Unit]float64{
	"km": 1e3, "m": 1, "dm": 0.1, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "μm": 1e-6, "um": 1e-6, "nm": 1e-9, "å": 1e-10, "pm": 1e-12,
	"in": 0.0254, "ft": 0.3048, "yd": 0.9144, "mi": 1609.344,
}

var unitWords = map[string]Unit{
	"kilometre": "km", "kilometer": "km", "metre": "m", "meter": "m", "centimetre": "cm", "centimeter": "cm", "millimetre": "mm", "millimeter": "mm",
	"angstrom": "å", "ångström": "å", "inch": "in", "inche": "in", "feet": "ft", "foot": "ft", "yard": "yd", "mile": "mi",
}

func unitOf(text string) Unit {
	text = strings.ToLower(strings.Trim(text, "()[] "))
	if short, known := unitWords[strings.TrimSuffix(text, "s")]; known {
		return short
	}
	return Unit(text)
}

// In returns the factor that turns a value of this unit into one of the other, if that is known.
// An empty unit is taken to be the other.
func (u Unit) In(other Unit) (factor float64, known bool) {
	if u == other || u == "" || other == "" {
		return 1, true
	}
	return metres[u] / metres[other], metres[u] != 0 && metres[other] != 0
}

// splitUnit takes a column's heading apart, as in "Range (km)", "sigma/mm" or "dist_m". The name
// keeps only its letters and digits, in lower case.
func splitUnit(heading string) (name string, unit Unit) {
	heading, unit = cutUnit(heading)
	return plainName(heading), unit
}

// camelUnit matches a JSON key such as distanceMeters or lengthInMeters.
var camelUnit = regexp.MustCompile(`^([a-z]+)(?:In)?(Meters|Metres|Kilometers|Kilometres|Km|Miles|Feet)$`)

func cutUnit(heading string) (rest string, unit Unit) {
	if open := strings.IndexAny(heading, "(["); open > 0 {
		heading, unit = heading[:open], unitOf(heading[open:])
	} else if last := strings.LastIndexAny(heading, " _/."); last > 0 && metres[unitOf(heading[last+1:])] != 0 {
		heading, unit = strings.TrimSuffix(heading[:last], " in"), unitOf(heading[last+1:])
	} else if parts := camelUnit.FindStringSubmatch(heading); parts != nil {
		heading, unit = parts[1], unitOf(parts[2])
	} else if strings.HasSuffix(heading, "%") {
		unit = "%"
	}
	return heading, unit
}

func plainName(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(heading))
}
