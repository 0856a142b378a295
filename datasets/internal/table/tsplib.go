package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/internal/text"
)

// tsplibParts has the explicit formats. A triangle by columns is the other one by rows.
var tsplibParts = map[string]triangle{
	"FULL_MATRIX": whole,
	"UPPER_ROW":   {upper: true}, "LOWER_COL": {upper: true},
	"LOWER_ROW": {lower: true}, "UPPER_COL": {lower: true},
	"UPPER_DIAG_ROW": {upper: true, diagonal: true}, "LOWER_DIAG_COL": {upper: true, diagonal: true},
	"LOWER_DIAG_ROW": {lower: true, diagonal: true}, "UPPER_DIAG_COL": {lower: true, diagonal: true},
}

func isTSPLIB(w *words) bool {
	const longestHeader = 20
	for k := range min(len(w.lines), longestHeader) {
		if line := w.line(k); strings.HasPrefix(line, "EDGE_WEIGHT_") || strings.HasPrefix(line, "NODE_COORD_SECTION") {
			return true
		}
	}
	return false
}

// readTSPLIB reads Reinelt's format, where it has the distances themselves.
func readTSPLIB(t *Table, w *words) error {
	keys, k := map[string]string{}, 0
	for ; k < len(w.lines) && !strings.HasPrefix(w.line(k), "EDGE_WEIGHT_SECTION"); k++ {
		if key, value, isKey := strings.Cut(w.line(k), ":"); isKey {
			keys[strings.TrimSpace(key)] = strings.TrimSpace(value)
		}
	}
	if k == len(w.lines) {
		return t.Fault(0, 0, "this TSPLIB file has no EDGE_WEIGHT_SECTION, and so no distances; one with coordinates needs no solving")
	}
	section := w.number(k)
	n, err := strconv.Atoi(keys["DIMENSION"])
	part, known := tsplibParts[keys["EDGE_WEIGHT_FORMAT"]]
	if err != nil || n < 2 || !known {
		return t.Fault(section, 0, "a DIMENSION of 2 or more, and an EDGE_WEIGHT_FORMAT such as FULL_MATRIX or UPPER_ROW, must come before this line")
	}
	var values []string
	var starts []int // of each line, among the values
	first := k + 1
	for k++; k < len(w.lines) && !strings.HasPrefix(w.line(k), "EOF") && !strings.Contains(w.line(k), "_SECTION"); k++ {
		starts, values = append(starts, len(values)), slices.AppendSeq(values, strings.FieldsSeq(w.line(k)))
	}
	if n > len(values)+1 || part.before(n, n) != len(values) {
		return t.Fault(section, 0, fmt.Sprintf("this section has %s, which make no %s of %d points; correct the header, or copy the file again", text.Count(len(values), "number"), keys["EDGE_WEIGHT_FORMAT"], n))
	}
	for i := range n { // it bars a tour from staying put, with some large number
		if at := part.place(n, i, i); at >= 0 {
			values[at] = "0"
		}
	}
	t.Form, t.decimal.given = append(t.Form, "TSPLIB"), '.'
	fillTriangle(t, n, part, func(i int) int {
		after, _ := slices.BinarySearch(starts, part.before(n, i)+1)
		return w.number(first + after - 1)
	}, func(k int) string { return values[k] })
	return nil
}
