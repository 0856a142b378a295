package datasets

import (
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets/internal/table"
)

// Points are named positions.
type Points struct {
	IDs []string
	// Positions has a row for each id.
	Positions *mat.Dense
}

// ReadPoints reads a table with the columns id,x[,y[,z]] or id,x1,x2,…. Other columns, and rows
// without coordinates, are passed over. Unless dim is 0, the points must have that dimension.
// The name is for messages.
func ReadPoints(r io.Reader, name string, dim int, options Options) (*Points, error) {
	t, err := table.Read(r, name)
	if err != nil {
		return nil, err
	}
	s := source{t, options}
	rows := s.records()
	if err := s.checkWidths(rows); err != nil {
		return nil, err
	}
	id, axes, err := s.pointColumns(rows[0])
	if err != nil {
		return nil, err
	}
	if dim != 0 && dim != len(axes) {
		return nil, s.Fault(rows[0].Line, 0, fmt.Sprintf("these points have %d coordinates, but the dimension is %d; add or remove a column, or pass --dim %d", len(axes), dim, len(axes)))
	}
	var points index
	var coordinates []float64
	for _, row := range rows[1:] {
		position, err := s.position(row, axes)
		if err != nil {
			return nil, err
		}
		if position == nil {
			continue
		}
		label, err := s.id(row, id)
		if err != nil {
			return nil, err
		}
		if count := len(points.ids); points.of(label) != count {
			return nil, s.Fault(row.Line, id+1, fmt.Sprintf("%s has a position already; keep one", table.Quote(label)))
		}
		coordinates = append(coordinates, position...)
	}
	if len(points.ids) == 0 {
		return nil, s.Fault(0, 0, "there is no point under the header; add a row such as p1,0,0")
	}
	return &Points{IDs: points.ids, Positions: mat.NewDense(len(points.ids), len(axes), coordinates)}, nil
}

func (s source) pointColumns(header table.Row) (id int, axes []int, err error) {
	numbered := AxisNames(max(4, len(header.Cells)))
	column, _, err := s.columns(header, slices.Concat([]string{"id"}, AxisNames(3), numbered)...)
	if err != nil {
		return 0, nil, err
	}
	names := AxisNames(3)
	if _, found := column["x1"]; found {
		names = numbered
	}
	for _, name := range names {
		if k, found := column[name]; found {
			axes = append(axes, k)
		} else {
			break
		}
	}
	if id, found := column["id"]; found && len(axes) > 0 && len(axes)+1 == len(column) {
		return id, axes, nil
	}
	return 0, nil, s.Fault(header.Line, 0, "the first row must name the columns: id,x,y or id,x,y,z")
}

// position returns nil for a row without coordinates.
func (s source) position(row table.Row, axes []int) ([]float64, error) {
	position := make([]float64, len(axes))
	for k, column := range axes {
		var err error
		if position[k], err = s.number(row, column, "coordinate"); err != nil {
			return nil, err
		}
	}
	missing := slices.IndexFunc(position, math.IsNaN)
	if missing < 0 {
		return position, nil
	}
	if slices.ContainsFunc(position, func(v float64) bool { return !math.IsNaN(v) }) {
		return nil, s.Fault(row.Line, axes[missing]+1, fmt.Sprintf("a coordinate is missing; give all %d", len(axes)))
	}
	return nil, nil
}
