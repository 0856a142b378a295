package job

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/internal/text"
)

// Pick returns the ids of some points.
func Pick(ids []string, points []int) []string {
	picked := make([]string, len(points))
	for k, v := range points {
		picked[k] = ids[v]
	}
	return picked
}

// Toward writes a value with enough digits to show a difference of the given size.
func Toward(value, difference float64) string {
	digits := 3 + math.Ceil(math.Log10(math.Abs(value)/difference))
	if !(digits >= 4) {
		digits = 4
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', int(min(digits, 12))-1, 64), 64)
	if size := math.Abs(rounded); 1e-4 <= size && size < 1e12 {
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	return strconv.FormatFloat(rounded, 'g', -1, 64)
}

// ExplainRefusal gives a solver's error its place and its cure.
func ExplainRefusal(path string, err error) error {
	if _, tooLarge := errors.AsType[*memory.Error](err); tooLarge {
		return fmt.Errorf("%s: %w; use fewer pairs or a larger machine. For coordinates, edmc solve needs far less than edmc complete", path, err)
	}
	return fmt.Errorf("%s: %w", path, err)
}

// preview aligns the corner of a table for a terminal.
func preview(t datasets.Table, unsaved bool) string {
	const mostRows, mostColumns = 10, 8
	columns, rows := t.Columns[:min(len(t.Columns), mostColumns)], min(t.Rows, mostRows)
	lines := make([]string, rows+1)
	for _, column := range columns {
		lines[0] += text.Plain(column.Name) + "\t"
		for row, cell := range previewCells(column, rows) {
			lines[row+1] += cell + "\t"
		}
	}
	var shown strings.Builder
	aligned := tabwriter.NewWriter(&shown, 0, 0, 2, ' ', tabwriter.AlignRight)
	_, _ = io.WriteString(aligned, strings.Join(lines, "\n")+"\n") // a builder takes everything
	_ = aligned.Flush()
	if rows < t.Rows || len(columns) < len(t.Columns) {
		fmt.Fprintf(&shown, "  … %d rows of %d columns in all", t.Rows, len(t.Columns))
		if unsaved {
			shown.WriteString("; add -o DIR, or > FILE, to keep them")
		}
		shown.WriteString("\n")
	}
	return shown.String() + "\n"
}

// previewCells gives a column's numbers one count of decimals, so that their points line up.
func previewCells(column datasets.Column, rows int) []string {
	cells, largest, whole := make([]string, rows), 0.0, true
	for row := range cells {
		if column.Text != nil {
			cells[row] = text.Plain(column.Text(row))
		} else if v := column.Number(row); !math.IsNaN(v) {
			largest, whole = max(largest, math.Abs(v)), whole && v == math.Round(v)
		}
	}
	decimals := 0
	if !whole {
		decimals = int(min(12, max(4, 3-math.Floor(math.Log10(largest)))))
	}
	for row := 0; row < rows && column.Text == nil; row++ {
		if v := column.Number(row); !math.IsNaN(v) {
			if cells[row] = strconv.FormatFloat(v, 'f', decimals, 64); column.Imag != nil {
				cells[row] += fmt.Sprintf("%+.*fi", max(decimals, 4), column.Imag(row))
			}
		}
	}
	return cells
}
