package datasets

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/text"
)

// A labelledCell is a value's place in a file, and the label beside or above it.
type labelledCell struct {
	label  string
	row    table.Row
	column int
}

// ReadVariableWeights reads a positive weight for each of the given ids, from one row or one column. The weights have labels,
// or follow the ids' order. It returns nil, and no error, if the table has another shape. The name is for messages.
func ReadVariableWeights(r io.Reader, name string, ids []string, options Options) ([]float64, error) {
	s, err := openMatrix(r, name, options)
	if err != nil {
		return nil, err
	}
	if n := len(ids); s.Shape == table.Triples || s.Shape == table.Vector && s.Len() == n*(n-1)/2 {
		return nil, nil
	}
	if s = s.on(s.WithoutBlankRows()).withoutUnitsRow(); s.Len() > 2 && s.Widest() != len(ids) && s.Widest() != len(ids)+1 { // in a row or a matrix, a blank column is a gap
		s = s.on(s.WithoutBlankColumns())
	}
	cells := s.headedVector(ids)
	if cells == nil {
		cells = s.vector(len(ids))
	}
	if len(cells) == 0 {
		return nil, nil
	}
	labels := make([]string, len(cells))
	for k, c := range cells {
		labels[k] = c.label
	}
	place := indices.Numbering(labels)
	lacks := func(id string) bool { _, known := place[id]; return !known }
	inOrder := labels[0] == "" || isGeneric(labels) && !isGeneric(ids) && slices.ContainsFunc(ids, lacks)
	if inOrder && len(cells) != len(ids) {
		return nil, s.Fault(0, 0, fmt.Sprintf("there are %s for %s; give one for each, or a matrix", text.Count(len(cells), "weight"), text.Count(len(ids), "variable")))
	}
	weights := make([]float64, len(ids))
	for v, id := range ids {
		k := v
		if !inOrder && lacks(id) {
			return nil, s.Fault(0, 0, fmt.Sprintf("there is no weight for %s; give one for each of the input's labels, which are %s", text.Plain(id), text.List(ids)))
		} else if !inOrder {
			k = place[id]
		}
		c := cells[k]
		if !inOrder && slices.Index(labels, id) != k {
			return nil, s.Fault(c.row.Line, c.column+1, fmt.Sprintf("%s has two weights; keep one", text.Plain(id)))
		} else if weights[v], err = s.number(c.row, c.column, weight); err != nil {
			return nil, err
		} else if !(weights[v] > 0) || math.IsInf(weights[v], 1) {
			return nil, s.Fault(c.row.Line, c.column+1, fmt.Sprintf("the weight of %s is %g; give each variable a positive, finite one", text.Plain(id), weights[v]))
		}
	}
	return weights, nil
}

// headedVector returns the column headed weight, with the labels of another, whatever else the table has.
func (s source) headedVector(ids []string) (cells []labelledCell) {
	if s.Len() < 2 || slices.ContainsFunc(ids, func(id string) bool { return strings.EqualFold(id, weight) }) {
		return nil
	}
	label, value := s.named("id", "name", "label", "variable"), s.named(weight)
	for _, row := range s.belowFirst().All() {
		if min(label, value) < 0 || len(row.Cells) <= max(label, value) {
			return nil
		}
		cells = append(cells, labelledCell{table.ID(row.Cells[label], s.RawIDs), table.Row{Line: row.Line, Cells: slices.Clone(row.Cells)}, value})
	}
	return cells
}

// vector returns the values of a table that has only one row or one column of them. It expects n.
func (s source) vector(n int) (cells []labelledCell) {
	if s.Len() == 0 || s.Len() == 2 && s.Widest() == 2 && !slices.ContainsFunc(slices.Concat(s.Row(0).Cells, s.Row(1).Cells), s.isText) { // a small matrix
		return nil
	}
	last := s.Row(s.Len() - 1)
	if width := len(last.Cells); s.Len() == 1 && width > 1 && !s.isText(last.Cells[0]) || s.Len() == 2 && (width > 2 || width == 2 && s.isText(s.heading(1)) && !s.isText(last.Cells[0])) {
		for column := range last.Cells {
			c := labelledCell{row: last, column: column}
			if s.Len() == 2 {
				c.label = table.ID(s.heading(column), s.RawIDs)
			}
			if column > 0 || s.Len() == 1 || c.label != "" && !s.isText(last.Cells[0]) {
				cells = append(cells, c)
			}
		}
		return cells
	}
	width := len(last.Cells)
	if width > 2+s.indexWidth(2) {
		return nil
	}
	for k := range s.Len() {
		row := s.Row(k)
		if k == 0 && (len(row.Cells) < width || s.isText(row.Cells[width-1]) || row.Cells[0] == "" || width == 1 && row.Cells[0] == "0" && s.Len() == n+1) { // a header
			continue
		} else if len(row.Cells) != width {
			return nil
		}
		c := labelledCell{row: row, column: width - 1}
		if width > 1 {
			c.label = table.ID(row.Cells[width-2], s.RawIDs)
		}
		cells = append(cells, c)
	}
	return cells
}
