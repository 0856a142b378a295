package table

import (
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/internal/text"
)

// delimiterNames has the delimiters that can be guessed, but for the comma.
var delimiterNames = map[byte]string{'\t': "tabs", ';': "semicolons", spaces: "spaces", '|': "bars"}

func readDelimited(t *Table, content string, lines []record, delimiter byte) error {
	text := func(r record) string { return content[r.start:r.end] }
	if hint, found := strings.CutPrefix(strings.Trim(text(lines[0]), `"`), "sep="); found && len(hint) == 1 { // for Excel
		if lines = lines[1:]; delimiter == 0 {
			delimiter = hint[0]
		}
	}
	if delimiter == 0 {
		delimiter = guessDelimiter(content, lines)
	}
	if name, known := delimiterNames[delimiter]; known {
		t.Form = append(t.Form, name)
	}
	t.split = func(cells []string, r record) []string {
		cells, _ = splitLine(cells, text(r), delimiter)
		return cells
	}
	lines, err := joinQuoted(t, content, lines, delimiter)
	if err != nil {
		return err
	}
	dropComments(t, content, lines, delimiter)
	t.Delimiter, t.decimal.delimiter = delimiter, delimiter
	if t.survey(strings.Contains(content, ",") && (delimiter != ',' || strings.Contains(content, `"`))); t.decimal.comma() {
		t.Form = append(t.Form, "decimal commas")
	}
	return nil
}

// joinQuoted joins the lines that a quoted cell spans.
func joinQuoted(t *Table, content string, lines []record, delimiter byte) (joined []record, err error) {
	const mostLines = 20
	if !strings.Contains(content, `"`) {
		return lines, nil
	}
	var cells []string
	for k := 0; k < len(lines); k++ {
		r, state := lines[k], balanced
		if marker(content[r.start:r.end]) == "" {
			cells, state = splitLine(cells[:0], content[r.start:r.end], delimiter)
		}
		for last := min(k+mostLines, len(lines)-1); state == open && k < last; {
			k++
			r.end = lines[k].end
			cells, state = splitLine(cells[:0], content[r.start:r.end], delimiter)
		}
		if state != balanced {
			return nil, t.Fault(int(r.line), len(cells)+1, `a quotation mark is out of place; put a cell that has one in quotes, and write the mark as ""`)
		}
		joined = append(joined, r)
	}
	return joined, nil
}

// marker returns what a comment would start with, if the line starts so.
func marker(line string) string {
	if line = trimSpaces(line); line != "" && strings.IndexByte("#%/`", line[0]) >= 0 && leadingError(line) == "" {
		for _, m := range []string{"#", "%", "//", "```"} {
			if strings.HasPrefix(line, m) {
				return m
			}
		}
	}
	return ""
}

// dropComments keeps the rows. A line such as #4,#5,2.5 is one, unless it is a row put out of use:
// that shows by its id being in the table without the mark.
func dropComments(t *Table, content string, lines []record, delimiter byte) {
	bare := map[int32]string{} // by line, the first cell of those that could be rows
	inUse, comments, remark := map[string]bool{}, 0, record{}
	marked := func(r record) (m, rest string) {
		line := trimSpaces(content[r.start:r.end])
		m = marker(line)
		return m, line[len(m):]
	}
	for _, r := range lines {
		if m, rest := marked(r); m != "" && trimSpaces(rest) == rest {
			cells, state := splitLine(nil, rest, delimiter)
			if state == balanced && len(cells) > 1 && cells[0] != "" && isNumeral(cells[len(cells)-1]) && marker(rest) == "" {
				bare[r.line], inUse[cells[0]] = cells[0], false
			}
		}
	}
	var cells []string
	for _, r := range lines {
		if m, _ := marked(r); len(bare) > 0 {
			cells = t.split(cells[:0], r)
			for k, cell := range cells[:min(2, len(cells))] {
				if _, wanted := inUse[cell]; wanted && (m == "" || k > 0) {
					inUse[cell] = true
				}
			}
		}
	}
	t.records = lines[:0]
	for _, r := range lines {
		id, couldBeRow := bare[r.line]
		if m, _ := marked(r); m == "" || couldBeRow && !inUse[id] {
			t.records = append(t.records, r)
		} else if comments++; len(t.records) == 0 {
			remark = r
		}
	}
	if _, rest := marked(remark); remark.line > 0 {
		t.Remark.Cells, _ = splitLine(nil, rest, delimiter)
		t.Remark.Line = int(remark.line)
	}
	if comments > 0 {
		t.Form = append(t.Form, text.Count(comments, "comment line"))
	}
}

// guessDelimiter tries each on the first and the last lines, and takes the one that leaves least unexplained.
func guessDelimiter(content string, lines []record) byte {
	const head, tail, longest = 40, 10, 2000
	if len(lines) > head+tail {
		lines = slices.Concat(lines[:head], lines[len(lines)-tail:])
	}
	var sample, comments []string
	for _, r := range lines {
		if line := content[r.start:min(r.end, r.start+longest)]; marker(line) == "" {
			sample = append(sample, line)
		} else {
			comments = append(comments, line)
		}
	}
	if len(sample) == 0 { // they may be rows after all
		sample = comments
	}
	best, least := byte(','), math.Inf(1)
	for _, delimiter := range []byte{'\t', ';', spaces, ',', '|'} { // the first of equals wins
		if cost := unexplained(sample, delimiter); cost < least {
			best, least = delimiter, cost
		}
	}
	return best
}

// unexplained counts the lines without a number or with one cell, and other delimiters within text.
func unexplained(sample []string, delimiter byte) (cost float64) {
	widths, plainHeader := map[int]bool{}, false
	for k, line := range sample {
		cells, state := splitLine(nil, withoutQuoted(line), delimiter)
		foreign, numbers := 0.0, 0
		for _, cell := range cells {
			if isNumeral(cell) || cell != "" && (Missing(cell) || IsComplex(cell)) {
				numbers++
				continue
			}
			foreign += float64(strings.Count(cell, ",")+strings.Count(cell, ";")+strings.Count(cell, "\t")) +
				0.3*float64(strings.Count(cell, "|")+strings.Count(cell, "  "))
		}
		if cost += foreign; len(cells) < 2 || state != balanced {
			cost += 1.5
		} else if numbers == 0 {
			cost++
		}
		if widths[len(cells)] = true; k == 0 {
			plainHeader = foreign == 0 && numbers == 0 && len(cells) >= 3
		}
	}
	switch {
	case len(widths) > 1: // as when tabs only line the columns up
		return cost + 0.1
	case plainHeader && delimiter != spaces:
		return -1
	}
	return cost
}

// withoutQuoted puts a letter for each quoted text, whose delimiters mean nothing.
func withoutQuoted(line string) string {
	parts := strings.Split(strings.ReplaceAll(line, `""`, ""), `"`)
	for k := 1; k+1 < len(parts); k += 2 {
		if isNumeral(parts[k]) {
			parts[k] = "0"
		} else {
			parts[k] = "x"
		}
	}
	return strings.Join(parts, "")
}
