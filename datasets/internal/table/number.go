package table

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// evidence is what cells show of their decimal mark.
type evidence uint8

const (
	pointSeen   evidence = 1 << iota // 2.5, or 1,234,567
	commaSeen                        // 2,5
	groupedSeen                      // 1.234,5
	eitherComma                      // 1,234
	eitherPoint                      // 1.234
)

var (
	respell      = strings.NewReplacer("−", "-", "–", "-", "D", "e", "d", "e", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "’", " ")
	spaceGrouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}( \d{3})+([.,]\d*)?$`)
	commaGrouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`)
	spelledDate  = regexp.MustCompile(`^(\d{4}-\d\d-\d\d|\d\d:\d\d:\d\d)`)
	pointGrouped = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`)
)

// numeral reads a number in any ordinary spelling. Where that is of either kind, the mark counts as
// the decimal one.
func numeral(cell string) (value float64, kind evidence, ok bool) {
	if cell == "" || cell[0] >= 'A' && cell[0] <= 'z' { // as most ids do
		return 0, 0, false
	}
	if digit := strings.IndexFunc(cell, func(r rune) bool { return '0' <= r && r <= '9' || r >= '０' && r <= '９' }); digit < 0 || digit > 4 {
		return 0, 0, false
	}
	mark := strings.IndexAny(cell, ".,")
	value, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	if err != nil {
		return unusual(cell)
	}
	if mark < 0 {
		return value, 0, true
	}
	units := strings.TrimLeft(cell[:mark], "+-")
	either := len(cell)-mark == 4 && len(units) >= 1 && len(units) <= 3 && units[0] != '0' && !strings.ContainsAny(cell, "eE")
	switch {
	case either && cell[mark] == ',':
		return value, eitherComma, true
	case either:
		return value, eitherPoint, true
	case cell[mark] == ',':
		return value, commaSeen, true
	default:
		return value, pointSeen, true
	}
}

// unusual reads groups of thousands, percentages, Fortran's exponents, and other scripts' signs and digits.
func unusual(cell string) (float64, evidence, bool) {
	if plain := respell.Replace(width.Fold.String(cell)); plain != cell {
		return numeral(plain)
	}
	var seen evidence
	switch share, isShare := strings.CutSuffix(cell, "%"); {
	case isShare && !strings.HasSuffix(share, "%"):
		value, kind, ok := numeral(strings.TrimSpace(share))
		return value / 100, kind, ok
	case spaceGrouped.MatchString(cell):
		return numeral(strings.ReplaceAll(cell, " ", ""))
	case commaGrouped.MatchString(cell):
		cell, seen = strings.ReplaceAll(cell, ",", ""), pointSeen
	case pointGrouped.MatchString(cell) && strings.Contains(cell, ","):
		cell, seen = strings.Replace(strings.ReplaceAll(cell, ".", ""), ",", ".", 1), commaSeen|groupedSeen
	default:
		return 0, 0, false
	}
	value, err := strconv.ParseFloat(cell, 64)
	return value, seen, err == nil
}

func isNumeral(cell string) bool {
	_, _, ok := numeral(cell)
	return ok
}

// A decimalRule settles 1,234 and 1.234 by the user's word, or by the table's other cells.
type decimalRule struct {
	given, delimiter byte
	seen             evidence
	// typed has the cells such as 1.234 that the format stores as numbers.
	typed map[string]bool
}

// comma reports whether the decimal mark is surely the comma. Semicolons go with it by custom.
func (d decimalRule) comma() bool {
	if d.given != 0 {
		return d.given == ','
	}
	return d.seen&pointSeen == 0 && (d.seen&commaSeen != 0 || d.delimiter == ';' && d.seen&eitherComma != 0 && d.seen&eitherPoint == 0)
}

// thousands says whether the mark of such a cell groups thousands, if that is sure.
func (d decimalRule) thousands(kind evidence) (groups, sure bool) {
	switch {
	case d.given != 0:
		return (kind == eitherComma) == (d.given == '.'), true
	case kind == eitherComma:
		return !d.comma(), d.comma() || d.seen&(pointSeen|commaSeen) == pointSeen && d.delimiter != ';'
	case d.comma() && d.seen&groupedSeen != 0:
		return true, true
	default:
		return false, d.seen&commaSeen == 0 || d.delimiter == ','
	}
}

// Number reads a cell, of which a missing one is NaN. Otherwise it returns what is wrong, with the cure.
func (t *Table) Number(cell string) (value float64, problem string) {
	if t.decimal.seen&^(pointSeen|eitherPoint) == 0 && t.decimal.given != ',' { // as in most files
		if value, err := strconv.ParseFloat(cell, 64); err == nil {
			return value, ""
		}
	}
	value, kind, ok := numeral(cell)
	if !ok {
		if value, ok = plainNumber(cell); !ok {
			return 0, whyNoNumber(cell)
		}
	}
	if kind != eitherComma && kind != eitherPoint || t.decimal.typed[cell] {
		return value, ""
	}
	groups, sure := t.decimal.thousands(kind)
	if !sure {
		return 0, fmt.Sprintf("could be %g or %g; pass --decimal point or --decimal comma", value, math.Round(1000*value))
	}
	if groups {
		value = math.Round(1000 * value)
	}
	return value, ""
}

func whyNoNumber(cell string) string {
	switch {
	case Broken(cell) != "":
		return Broken(cell)
	case spelledDate.MatchString(cell):
		return "is a date or a time, and not a number; if a spreadsheet made it one, format the cell as a number and type the value again"
	case isNumeral(strings.Trim(cell, "()-")):
		return "may stand for a negative number; write it with a minus sign in front, or with none"
	}
	return "is not a number; correct it, or leave the cell blank if it is unknown"
}
