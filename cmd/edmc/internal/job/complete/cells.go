package complete

import (
	"context"
	"fmt"
	"io"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/text"
)

// cells is a matrix of weights or marks, looked up by the main input's numbering.
type cells struct {
	*datasets.Matrix
	row []int
}

// readCells returns nil if there is no path. Without labels, the matrix can match only by position.
func readCells(ctx context.Context, r *job.Run, role, path string, ids []string, byPosition bool) (*cells, error) {
	if path == "" {
		return nil, nil
	}
	content, name, options, err := r.OpenTable(ctx, role, path)
	if err != nil {
		return nil, err
	}
	return parseCells(content, name, options, ids, byPosition)
}

// cellsOf makes them from a function, in the input's order.
func cellsOf(ids []string, at func(i, j int) float64) *cells {
	values := mat.NewDense(len(ids), len(ids), nil)
	values.Apply(func(i, j int, _ float64) float64 { return at(i, j) }, values)
	return &cells{&datasets.Matrix{IDs: ids, Values: values}, indices.UpTo(len(ids))}
}

func parseCells(content io.Reader, name string, options datasets.Options, ids []string, byPosition bool) (*cells, error) {
	m, err := datasets.ReadWeights(content, name, options)
	if err != nil {
		return nil, err
	}
	if last := len(m.IDs) - 1; len(m.IDs) != len(ids) {
		return nil, m.Fault(min(last, len(ids)), min(last, len(ids)), fmt.Sprintf("this matrix has %d rows, but the input has %d; give it a row and a column for each", len(m.IDs), len(ids)))
	}
	c, number := &cells{m, make([]int, len(ids))}, indices.Numbering(ids)
	for k, id := range m.IDs {
		v, known := number[id]
		if !m.Labelled && byPosition {
			v, known = k, true
		}
		if !known {
			return nil, m.Fault(k, -1, fmt.Sprintf("the input has no row labelled %s; use its labels, which are %s", text.Plain(id), text.List(ids)))
		}
		c.row[v] = k
	}
	return c, nil
}

// at gives a blank cell its mirror image's value.
func (c *cells) at(i, j int) float64 {
	if v := c.Values.At(c.row[i], c.row[j]); !math.IsNaN(v) {
		return v
	}
	return c.Values.At(c.row[j], c.row[i])
}

func (c *cells) fault(i, j int, problem string) error {
	return c.Fault(c.row[i], c.row[j], fmt.Sprintf("for %s with %s, %s", text.Plain(c.IDs[c.row[i]]), text.Plain(c.IDs[c.row[j]]), problem))
}

// weight returns H for a given entry, and for its mirror image.
func (c *cells) weight(i, j int) (h, mirror float64, err error) {
	if h, mirror = c.at(i, j), c.at(j, i); math.IsNaN(h) {
		err = c.fault(i, j, "the weight is missing, but the entry is given; write 0 to leave it out")
	}
	return h, mirror, err
}

// marks reports whether either triangle fixes the entry. Nil marks none.
func (c *cells) marks(i, j int) (bool, error) {
	if c == nil {
		return false, nil
	}
	for _, cell := range [2][2]int{{i, j}, {j, i}} {
		if mark := c.Values.At(c.row[cell[0]], c.row[cell[1]]); mark > 0 && mark != 1 {
			return false, c.fault(cell[0], cell[1], fmt.Sprintf("the mark is %g; write 1 for a fixed entry, and 0 for a free one", mark))
		}
	}
	return c.at(i, j) == 1 || c.at(j, i) == 1, nil
}
