package sdpa

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// A cell is a place in the upper triangle of one of a file's matrices. All four count from 0, and
// matrix 0 is C.
type cell struct{ matrix, block, row, col int32 }

func (a cell) compare(b cell) int {
	return int(cmp.Or(a.matrix-b.matrix, a.block-b.block, a.row-b.row, a.col-b.col))
}

// A record is one line of entries, with the file's sign.
type record struct {
	cell
	value    float64
	line     int32
	mirrored bool // the file has it in the lower triangle
}

// sortRecords keeps the records of one cell in the order of their lines.
func sortRecords(records []record) {
	compare := func(a, b record) int { return cmp.Or(a.compare(b.cell), int(a.line-b.line)) }
	if !slices.IsSortedFunc(records, compare) {
		slices.SortFunc(records, compare)
	}
}

// A cost is the negative of one block of the file's C: a symmetric matrix, or the column that holds
// a diagonal.
type cost struct {
	rows, cols int
	records    []record // sorted, and not empty
}

func (c *cost) Dims() (rows, cols int) { return c.rows, c.cols }

func (c *cost) T() mat.Matrix { return mat.Transpose{Matrix: c} }

func (c *cost) At(i, j int) float64 {
	if i < 0 || i >= c.rows || j < 0 || j >= c.cols {
		panic(mat.ErrIndexOutOfRange)
	}
	if c.cols == 1 {
		j = i
	}
	wanted := cell{0, c.records[0].block, int32(min(i, j)), int32(max(i, j))}
	if k, found := slices.BinarySearchFunc(c.records, wanted, record.compare); found {
		return -c.records[k].value
	}
	return 0
}

func (c *cost) DoNonZero(visit func(i, j int, v float64)) {
	for _, e := range c.records {
		i, j := int(e.row), int(e.col)
		if c.cols == 1 {
			visit(i, 0, -e.value)
		} else if visit(i, j, -e.value); i != j {
			visit(j, i, -e.value)
		}
	}
}
