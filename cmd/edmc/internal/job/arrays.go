package job

import (
	"context"
	"fmt"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/datasets"
)

// readArray reads the matrix that a role names.
func (r *run) readArray(ctx context.Context, role, path string, bounds bool) (*mat.Dense, error) {
	content, name, options, err := r.openTable(ctx, role, path)
	if err != nil {
		return nil, err
	}
	a, err := datasets.ReadArray(content, name, bounds, options)
	if err != nil {
		return nil, err
	}
	rows, cols := a.Values.Dims()
	r.note("Read", fmt.Sprintf("%s from %s: %d×%d %s", role, name, rows, cols, a.Layout))
	return a.Values, nil
}

// addArray adds a matrix without labels to the result folder.
func (r *run) addArray(name string, m mat.Matrix) {
	rows, cols := m.Dims()
	t := datasets.Table{Rows: rows, Headless: true}
	for j := range cols {
		t.Columns = append(t.Columns, datasets.Column{Name: strconv.Itoa(j + 1), Number: func(i int) float64 { return m.At(i, j) }})
	}
	r.addTable(name, t)
}
