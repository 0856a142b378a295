package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/internal/text"
)

// phylipCount reads the first line, where some programs give the count twice, for rows and columns. It returns 0 if that is no count.
func phylipCount(w *words) (n int, twice bool) {
	first, second, twice := cut(w.line(0), spaces)
	if n, err := strconv.Atoi(first); err == nil && (!twice || trim(second) == first) {
		return n, twice
	}
	return 0, false
}

func mayBePHYLIP(w *words) bool {
	n, twice := phylipCount(w)
	if n < 2 || len(w.lines) <= 2 || strings.ContainsAny(w.line(len(w.lines)-1), ",;") {
		return false
	}
	name, _, _ := cut(w.line(1), spaces)
	first, second := countWords(w.line(1)), countWords(w.line(2))
	isTriangle := len(w.lines) == n+1 && (first <= 2 && second == first+1 || first == n && second == n-1)
	return !twice || Text(name) || first == n+1 || isTriangle // two equal numbers may be a matrix's first row
}

// surelyPHYLIP holds if a name follows the count, and starts no row of labels.
func surelyPHYLIP(w *words) bool {
	second := strings.Fields(w.line(1))
	return len(second) > 0 && Text(second[0]) && (len(second) == 1 || !Text(second[len(second)-1]))
}

// readPHYLIP reads Felsenstein's format: a count, and then each name with its distances, which may
// wrap. Only one way to count them fits a file.
func readPHYLIP(t *Table, w *words) error {
	n, _ := phylipCount(w)
	if n < 2 || n >= len(w.lines) {
		return t.Fault(w.number(0), 0, fmt.Sprintf("a PHYLIP file starts with its number of rows, and here %s follow; correct it, or copy the file again", text.Count(len(w.lines)-1, "line")))
	}
	furthest := 0
	for _, strict := range []bool{false, true} {
		for _, part := range []triangle{whole, {lower: true}, {lower: true, diagonal: true}, {upper: true}, {upper: true, diagonal: true}} {
			names, lines, values, reached := parsePHYLIP(w, n, part, strict)
			if furthest = max(furthest, reached); len(names) < n || reached < len(w.lines) {
				continue
			}
			t.Form = append(t.Form, "PHYLIP")
			fillLabelledTriangle(t, names, part, func(i int) int { return lines[i] }, values)
			return nil
		}
	}
	return t.Fault(w.number(furthest), 0, fmt.Sprintf("from here on, the rows make no PHYLIP square or triangle of %d; give each a name and then its distances, with 0 on the diagonal", n))
}

// parsePHYLIP reads rows for as long as they fit, and returns how many lines those took. A strict
// name is the first ten characters, and any other the first word.
func parsePHYLIP(w *words, n int, part triangle, strict bool) (names []string, lines []int, values []string, reached int) {
	const (
		nameLength = 10
		nearZero   = 1e-6 // rounding leaves less, and no program prints a distance so small
	)
	for reached = 1; len(names) < n && reached < len(w.lines); {
		i, next, line := len(names), reached+1, w.text[w.lines[reached].start:w.lines[reached].end]
		name, rest, _ := cut(trim(line), spaces)
		if runes := []rune(line[:min(len(line), 4*nameLength)]); strict {
			name = string(runes[:min(len(runes), nameLength)])
			rest = line[min(len(name), len(line)):]
		}
		first, count := part.span(n, i)
		row := strings.Fields(rest)
		for ; len(row) < count && next < len(w.lines); next++ {
			row = slices.AppendSeq(row, strings.FieldsSeq(w.line(next)))
		}
		if len(row) != count || slices.ContainsFunc(row, Text) {
			break
		}
		if part.diagonal {
			if own, _, _ := numeral(row[i-first]); math.Abs(own) > nearZero && math.Abs(own-1) > nearZero { // 1 is a correlation's
				break
			}
		}
		names, lines, values, reached = append(names, trim(name)), append(lines, w.number(reached)), append(values, row...), next
	}
	return names, lines, values, reached
}
