package datasets

import (
	"slices"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
)

// guessRows is how many rows a guess at the columns looks at. It only goes into a message.
const guessRows = 200

// A columnSample is the first cells of a column, and their numbers, with NaN for those that are none.
type columnSample struct {
	cells  []string
	values []float64
}

// guessColumns returns the likeliest --columns for a list without a header, and whether it found text for both ids.
func (s source) guessColumns() (columns string, named bool) {
	s = s.on(s.Slice(0, min(s.Len(), guessRows)))
	samples, roles := make([]columnSample, s.Width(0)), slices.Repeat([]string{"-"}, s.Width(0))
	for k := range samples {
		cells := s.column(k)
		samples[k] = columnSample{cells, s.numbers(cells)}
	}
	if len(samples) < 3 {
		return "a,b,distance", false
	}
	a := 0
	for k := range len(samples) - 1 {
		if s.endsScore(samples[k], samples[k+1]) > s.endsScore(samples[a], samples[a+1]) {
			a = k
		}
	}
	roles[a], roles[a+1] = "a", "b"
	var numeric []int // those after the ids come first
	for step := 2; step < len(samples); step++ {
		switch k := (a + step) % len(samples); {
		case isDate(samples[k].cells[0]) || k < a && numeric != nil && samples[k].mayBeTimes(s):
			if !slices.Contains(roles, "time") {
				roles[k] = "time"
			}
		case !s.mostlyText(samples[k].cells) && !slices.ContainsFunc(samples[k].values, func(v float64) bool { return v < 0 }) && (k > a || numeric == nil):
			numeric = append(numeric, k)
		}
	}
	for k, role := range valueRoles(samples, numeric) {
		roles[numeric[k]] = role
	}
	return strings.Join(roles, ","), s.mostlyText(samples[a].cells) && s.mostlyText(samples[a+1].cells)
}

func isDate(cell string) bool {
	_, ok := parseDate(cell)
	return ok && table.Text(cell)
}

// endsScore is higher the more two columns look like ids: text, or whole numbers that share values and never agree in a row.
func (s source) endsScore(a, b columnSample) (score int) {
	for _, c := range []columnSample{a, b} {
		if s.mostlyText(c.cells) && !isDate(c.cells[0]) {
			score += 3
		} else if !slices.ContainsFunc(c.cells, func(cell string) bool { return !s.isWhole(cell) }) && !rises(c.values) {
			score += 2
		}
	}
	shared := false
	for k, cell := range a.cells {
		if shared = shared || slices.Contains(b.cells, cell); cell == b.cells[k] {
			return score - 1
		}
	}
	if shared {
		score++
	}
	return score
}

// mayBeTimes holds for numbers in order that do more than count the rows.
func (c columnSample) mayBeTimes(s source) bool {
	return !s.mostlyText(c.cells) && slices.IsSorted(c.values) && !isGeneric(c.cells)
}

// valueRoles names the first of these columns of numbers by how they compare in every row.
func valueRoles(samples []columnSample, numeric []int) []string {
	const sigmaShare = 0.3 // of its distance, at most; a lower bound is seldom always less
	atMost := func(j int, share float64, k int) bool {
		if max(j, k) >= len(numeric) {
			return false
		}
		for i, v := range samples[numeric[j]].values {
			if v > share*samples[numeric[k]].values[i] {
				return false
			}
		}
		return true
	}
	switch {
	case atMost(1, sigmaShare, 0):
		return []string{"distance", "sigma"}
	case atMost(1, 1, 0) && atMost(0, 1, 2):
		return []string{"distance", "lower", "upper"}
	case len(numeric) == 2 && atMost(0, 1, 1):
		return []string{"lower", "upper"}
	}
	return []string{"distance"}[:min(1, len(numeric))]
}
