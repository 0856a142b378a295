package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/internal/text"
)

var (
	megaMark      = regexp.MustCompile(`(?i)^#mega\s*($|[!\[])`)
	megaFormat    = regexp.MustCompile(`(?i)!\s*format\b[^;]*`)
	megaSetting   = regexp.MustCompile(`(\w+)\s*=\s*(\S+)`)
	megaStatement = regexp.MustCompile(`(?i)#mega\b|!\s*(title|description|format)\b[^;]*;`)
	megaGroup     = regexp.MustCompile(`_?\s*\{[^}]*\}$`)
)

var megaParts = map[string]triangle{"lowerleft": {lower: true}, "upperright": {upper: true}}

// A megaFile is the names and the distances that follow the statements.
type megaFile struct {
	names, values []string
	// lines has each value's line, and counts how many each line has.
	lines, counts []int
}

// readMEGA reads MEGA's distances: statements, a line for each name, and a triangle without its diagonal.
func readMEGA(t *Table, content string) error {
	content, unclosed := withoutBrackets(content)
	if unclosed > 0 {
		return t.Fault(unclosed, 0, "this comment is never closed; end it with ]")
	}
	settings := map[string]string{}
	for _, setting := range megaSetting.FindAllStringSubmatch(megaFormat.FindString(content), -1) {
		settings[strings.ToLower(setting[1])] = setting[2]
	}
	if kind := settings["datatype"]; kind != "" && !strings.HasPrefix(strings.ToLower(kind), "dist") {
		return t.Fault(0, 0, fmt.Sprintf("this MEGA file has the DataType %s; compute the pairwise distances in MEGA, and export those", Quote(kind)))
	}
	f := splitMEGA(megaStatement.ReplaceAllStringFunc(content, lineEnds), settings["missing"])
	n := len(f.names)
	if declared := settings["ntaxa"] + settings["nseqs"]; declared != "" && declared != strconv.Itoa(n) {
		return t.Fault(0, 0, fmt.Sprintf("the format declares %s taxa, but the file has %s; give each a line that starts with #, or correct NTaxa", Quote(declared), text.Count(n, "name")))
	}
	if n < 2 || len(f.values) != n*(n-1)/2 {
		return t.Fault(0, 0, fmt.Sprintf("there are %s and %s, which make no triangle without its diagonal; give each pair one distance, or ? if it is unknown", text.Count(n, "name"), text.Count(len(f.values), "value")))
	}
	part, problem := f.triangle(strings.ToLower(settings["dataformat"]))
	if problem != "" {
		return t.Fault(f.lines[0], 0, problem)
	}
	t.Form, t.decimal.given = append(t.Form, "MEGA"), '.'
	fillLabelledTriangle(t, f.names, part, func(i int) int { return f.lines[min(part.before(n, i), len(f.lines)-1)] }, f.values)
	return nil
}

// withoutBrackets blanks the comments, which may nest. It returns the line of one that is left open, or 0.
func withoutBrackets(content string) (rest string, unclosed int) {
	depth, line := 0, 1
	rest = strings.Map(func(r rune) rune {
		switch {
		case r == '\n':
			line++
			return r
		case r == '[':
			if depth++; depth == 1 {
				unclosed = line
			}
		case depth == 0:
			return r
		case r == ']':
			depth--
		}
		return ' '
	}, content)
	return rest, unclosed * min(depth, 1)
}

func lineEnds(text string) string { return strings.Repeat("\n", strings.Count(text, "\n")) }

// splitMEGA passes over what stands before the first name, as the title of an early version does.
func splitMEGA(content, missing string) (f megaFile) {
	number := 0
	for line := range strings.Lines(content) {
		number++
		if name, isName := strings.CutPrefix(trim(line), "#"); isName {
			f.names = append(f.names, megaGroup.ReplaceAllString(trim(name), ""))
			continue
		}
		values := strings.Fields(line)
		if f.names == nil || len(values) == 0 {
			continue
		}
		for _, value := range values {
			if value == missing || value == "n/c" { // not computable
				value = ""
			}
			f.values, f.lines = append(f.values, value), append(f.lines, number)
		}
		f.counts = append(f.counts, len(values))
	}
	return f
}

// triangle goes by the format statement, and checks it against the lengths of the lines.
func (f megaFile) triangle(declared string) (part triangle, problem string) {
	shape := ""
	if whole := len(f.counts) == len(f.names)-1; whole && slices.IsSorted(f.counts) && f.counts[0] == 1 {
		shape = "lowerleft"
	} else if whole && f.counts[0] == len(f.counts) && f.counts[len(f.counts)-1] == 1 {
		shape = "upperright"
	}
	part, known := megaParts[declared]
	switch {
	case known && shape != "" && shape != declared && len(f.names) > 2:
		return part, "the rows have the shape of the other triangle than DataFormat names; correct it"
	case known:
		return part, ""
	case shape == "":
		return part, "nothing tells which triangle this is; add !Format DataType=Distance DataFormat=LowerLeft; or the same with UpperRight"
	}
	return megaParts[shape], ""
}
