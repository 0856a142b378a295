package datasets

import (
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/parallel"
)

// A Table is columns to write. Cells are asked for one by one, from several goroutines, so nothing is copied.
type Table struct {
	Rows    int
	Columns []Column
	// Headless leaves out the row of names.
	Headless bool
}

// A Column has either Text or Number. A NaN is written as a blank cell.
type Column struct {
	Name   string
	Text   func(row int) string
	Number func(row int) float64
	// Imag, if not nil, makes the numbers complex, as in 1+2i.
	Imag func(row int) float64
}

// WriteCSV writes the table, with numbers that read back to the same float64. Unless rawIDs is set,
// text that a spreadsheet would run as a formula gets a leading apostrophe.
func (t Table) WriteCSV(w io.Writer, rawIDs bool) error {
	// Blocks of rows are formatted side by side: printing all the digits is most of the work.
	const cellsPerBlock = 1 << 15
	first, step, blocks := -1, 1+cellsPerBlock/max(len(t.Columns), 1), make([][]byte, 4*parallel.Workers())
	if t.Headless {
		first = 0
	}
	for ; first < t.Rows; first += step * len(blocks) {
		parallel.For(len(blocks), func(k int) {
			blocks[k] = blocks[k][:0]
			for row := first + k*step; row < min(first+(k+1)*step, t.Rows); row++ {
				blocks[k] = t.appendRow(blocks[k], row, rawIDs)
			}
		})
		for _, block := range blocks {
			if _, err := w.Write(block); err != nil {
				return err
			}
		}
	}
	return nil
}

// appendRow takes −1 for the row of names.
func (t Table) appendRow(line []byte, row int, rawIDs bool) []byte {
	for k, column := range t.Columns {
		if k > 0 {
			line = append(line, ',')
		}
		switch {
		case row < 0:
			line = appendText(line, column.Name, rawIDs)
		case column.Text != nil:
			line = appendText(line, column.Text(row), rawIDs)
		default:
			line = appendNumber(line, column.Number(row))
			if column.Imag != nil {
				line = appendImaginary(line, column.Imag(row))
			}
		}
	}
	return append(line, '\n')
}

func appendText(line []byte, text string, raw bool) []byte {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r == '`' || r == ';' || r == '=' || r == '@' }) { // as most are
		return append(line, text...)
	}
	if !raw {
		text = table.Guard(text)
	}
	// Semicolons and tabs too: some spreadsheets split cells there. And a row must not start as a comment does.
	if strings.ContainsAny(text, ",;\t\"\r\n") || strings.ContainsAny(text[:1], "#%/`") || strings.Contains(text, " #") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return append(line, text...)
}

func appendNumber(line []byte, v float64) []byte {
	switch size := math.Abs(v); {
	case math.IsNaN(v):
		return line
	case math.IsInf(v, 1):
		return append(line, "inf"...)
	case size == 0:
		return append(line, '0')
	case size < 1e-5 || size >= 1e15:
		return strconv.AppendFloat(line, v, 'e', -1, 64)
	default:
		return strconv.AppendFloat(line, v, 'f', -1, 64)
	}
}

func appendImaginary(line []byte, v float64) []byte {
	if v >= 0 {
		line = append(line, '+')
	}
	return append(appendNumber(line, v), 'i')
}

// Table lays the points out as [ReadPoints] takes them or, with degrees or sigmas, as [ReadAnchors] does.
func (p *Points) Table() Table {
	_, dim := p.Positions.Dims()
	axes := AxisNames(dim)
	if p.Geodetic {
		axes = []string{"lat", "lon", "height"}[:min(dim, 3)]
	}
	t := labelledRows("id", p.IDs, axes, p.Positions)
	for j := 0; p.Sigmas != nil && j < dim; j++ {
		t.Columns = append(t.Columns, Column{Name: "s" + AxisNames(dim)[j], Number: func(i int) float64 { return p.Sigmas.At(i, j) }})
	}
	return t
}

// Table lays the matrix out with labels, if it has them.
func (m *Matrix) Table() Table {
	t := labelledRows("", m.IDs, m.IDs, m.Values)
	for j := 0; m.Imag != nil && j < len(m.IDs); j++ {
		t.Columns[1+j].Imag = func(i int) float64 { return m.Imag.At(i, j) }
	}
	if !m.Labelled {
		t.Columns, t.Headless = t.Columns[1:], true
	}
	return t
}

func labelledRows(corner string, rows, columns []string, values *mat.Dense) Table {
	t := Table{Rows: len(rows), Columns: []Column{{Name: corner, Text: func(i int) string { return rows[i] }}}}
	for j, name := range columns {
		t.Columns = append(t.Columns, Column{Name: name, Number: func(i int) float64 { return values.At(i, j) }})
	}
	return t
}

// Table lays the distances out as a pair list, with the columns that they need.
func (d *Distances) Table() Table {
	t := Table{Rows: len(d.Pairs), Columns: []Column{
		{Name: "a", Text: func(k int) string { return d.IDs[d.Pairs[k].I] }},
		{Name: "b", Text: func(k int) string { return d.IDs[d.Pairs[k].J] }},
	}}
	if slices.ContainsFunc(d.Pairs, func(p edm.Pair) bool { return !math.IsNaN(p.Distance) }) {
		t.Columns = append(t.Columns, Column{Name: "distance", Number: func(k int) float64 { return d.Pairs[k].Distance }})
	}
	if d.Weighted || slices.ContainsFunc(d.Pairs, func(p edm.Pair) bool { return p.Weight != 1 && !math.IsNaN(p.Distance) }) {
		t.Columns = append(t.Columns, Column{Name: "weight", Number: func(k int) float64 { return d.Pairs[k].Weight }})
	}
	if d.Bounds != nil {
		t.Columns = append(t.Columns,
			Column{Name: "lower", Number: func(k int) float64 { return d.Bounds[k].Lower }},
			Column{Name: "upper", Number: func(k int) float64 { return d.Bounds[k].Upper }})
	}
	if d.Heights != nil {
		t.Columns = append(t.Columns,
			Column{Name: "height_a", Number: func(k int) float64 { return d.Heights[k][0] }},
			Column{Name: "height_b", Number: func(k int) float64 { return d.Heights[k][1] }})
	}
	return t
}

// Table lays the log out as a pair list whose first column has the Times, in seconds.
func (l *Log) Table() Table { return l.Distances.Table().after(l.Times) }

// Table lays the paths out as [ReadPaths] takes them, with the Times in seconds.
func (p *Paths) Table() Table {
	t := p.Points.Table()
	if len(p.IDs) > 0 && p.IDs[0] == "" {
		t.Columns = t.Columns[1:]
	}
	return t.after(p.Times)
}

// after puts a column of times first.
func (t Table) after(times []float64) Table {
	t.Columns = slices.Insert(t.Columns, 0, Column{Name: "time", Number: func(k int) float64 { return times[k] }})
	return t
}
