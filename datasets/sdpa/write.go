package sdpa

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
	"github.com/edmc-go/edmc/sdpcore"
)

// Write writes a valid problem in the SDPA sparse format, under the lines of the comment. The
// file's optimum is the negative of the problem's.
//
// The format has no second-order cone. Each becomes PSD blocks of order 17 or less, in its place,
// with one more constraint for each after the first. Those come after the problem's own.
func Write(w io.Writer, p sdpcore.Problem, comment string) error {
	file := &layout{rightSide: slices.Clone(p.B)}
	for _, b := range p.Blocks {
		eachEntry(b, file.addBlock(b))
	}
	chunks := []chunk{func(text []byte) []byte { return file.appendHeader(text, comment) }}
	for records := range slices.Chunk(sumRepeats(file.records), entriesPerChunk) {
		chunks = append(chunks, func(text []byte) []byte {
			for _, e := range records {
				text = appendEntry(text, e.cell, e.value)
			}
			return text
		})
	}
	return writeChunks(w, chunks)
}

// A layout is a problem in the file's terms.
type layout struct {
	sizes     []int
	rightSide []float64
	records   []record
}

// A visitor is told of an entry of C, which is matrix 0, or of a constraint.
type visitor func(matrix, i, j int, value float64)

// addBlock makes room for a block, and returns what puts its entries there.
func (l *layout) addBlock(b sdpcore.Block) visitor {
	block := len(l.sizes)
	switch b.Cone {
	case sdpcore.SecondOrder:
		return l.addSecondOrder(b.Size - 1)
	case sdpcore.Nonnegative:
		l.sizes = append(l.sizes, -b.Size)
		return func(matrix, i, _ int, value float64) { l.add(matrix, block, i, i, value) }
	default:
		l.sizes = append(l.sizes, b.Size)
		return func(matrix, i, j int, value float64) { l.add(matrix, block, i, j, value) }
	}
}

// addSecondOrder writes s₀ ≥ ‖s‖ with blocks [u, vₖᵀ; vₖ, Vₖ] ⪰ 0 that agree in u. They allow just
// ‖v‖² ≤ u·Σ tr Vₖ, so s = 2v and s₀ = u + Σ tr Vₖ fill the cone. Blocks of order 2 would add a
// constraint for each entry of s, and a single block would be as large as the Schur matrix.
func (l *layout) addSecondOrder(length int) visitor {
	const group = 16
	first := len(l.sizes)
	l.sizes = append(l.sizes, 1+min(group, length))
	for done := group; done < length; done += group {
		l.sizes, l.rightSide = append(l.sizes, 1+min(group, length-done)), append(l.rightSide, 0)
		l.add(len(l.rightSide), first, 0, 0, 1)
		l.add(len(l.rightSide), len(l.sizes)-1, 0, 0, -1)
	}
	return func(matrix, i, _ int, value float64) {
		if i > 0 {
			l.add(matrix, first+(i-1)/group, 0, 1+(i-1)%group, value)
			return
		}
		l.add(matrix, first, 0, 0, value)
		for k := range length {
			l.add(matrix, first+k/group, 1+k%group, 1+k%group, value)
		}
	}
}

func (l *layout) add(matrix, block, i, j int, value float64) {
	l.records = append(l.records, record{cell: cell{int32(matrix), int32(block), int32(min(i, j)), int32(max(i, j))}, value: value})
}

func (l *layout) appendHeader(text []byte, comment string) []byte {
	for line := range strings.Lines(comment) {
		text = fmt.Appendln(text, strings.TrimSpace("* "+line))
	}
	text = fmt.Appendf(text, "%d\n%d\n%s\n", len(l.rightSide), len(l.sizes), strings.Trim(fmt.Sprint(l.sizes), "[]"))
	return appendLine(text, 1, l.rightSide)
}

// eachEntry visits one triangle of the block's matrices, with the file's signs.
func eachEntry(b sdpcore.Block, visit visitor) {
	eachNonZero(b.C, func(i, j int, v float64) {
		if i <= j || b.Cone != sdpcore.PSD {
			visit(0, i, j, -v)
		}
	})
	for e := range b.Entries() {
		visit(e.Variable+1, e.Row, e.Col, e.Value)
	}
}

func eachNonZero(m mat.Matrix, visit func(i, j int, v float64)) {
	switch m := linalg.OrNil(m).(type) {
	case nil:
	case mat.NonZeroDoer:
		m.DoNonZero(visit)
	default:
		rows, cols := m.Dims()
		for i := range rows {
			for j := range cols {
				if v := m.At(i, j); v != 0 {
					visit(i, j, v)
				}
			}
		}
	}
}

// sumRepeats sorts the records, and leaves one for each cell that is not zero.
func sumRepeats(records []record) []record {
	sortRecords(records)
	sums := records[:0]
	for _, e := range records {
		if last := len(sums) - 1; last >= 0 && sums[last].cell == e.cell {
			sums[last].value += e.value
		} else {
			sums = append(sums, e)
		}
	}
	return slices.DeleteFunc(sums, func(e record) bool { return e.value == 0 })
}

func appendEntry(text []byte, at cell, value float64) []byte {
	return append(appendNumber(appendIndices(text, at.matrix, at.block+1, at.row+1, at.col+1), value), '\n')
}

func appendIndices(text []byte, indices ...int32) []byte {
	for _, index := range indices {
		text = append(strconv.AppendInt(text, int64(index), 10), ' ')
	}
	return text
}

// appendNumber writes the fewest digits that read back to the same float64.
func appendNumber(text []byte, value float64) []byte {
	return strconv.AppendFloat(text, value, 'g', -1, 64)
}

// appendLine writes the values times the sign, as one line.
func appendLine(text []byte, sign float64, values []float64) []byte {
	for k, v := range values {
		if k > 0 {
			text = append(text, ' ')
		}
		text = appendNumber(text, cmp.Or(sign*v, 0)) // never −0
	}
	return append(text, '\n')
}

// WriteSolution writes a result in CSDP's layout: a line with y, and then the upper triangles of Z
// and X without their zeros. A block of one column is written as a diagonal, so the problem must
// have no second-order cone; one from [Read] has none.
func WriteSolution(w io.Writer, r *sdpcore.Result) error {
	if _, err := w.Write(appendLine(nil, -1, r.Y)); err != nil {
		return err
	}
	return writeChunks(w, append(chunksOf(1, r.S), chunksOf(2, r.X)...))
}

// A chunk appends a share of a file's text.
type chunk func(text []byte) []byte

const entriesPerChunk = 1 << 13

// writeChunks formats a few chunks side by side, while it writes the few before them.
func writeChunks(w io.Writer, chunks []chunk) (err error) {
	size := 2 * parallel.Workers()
	ready, next := make([][]byte, size), make([][]byte, size)
	for waiting := 0; err == nil && waiting+len(chunks) > 0; {
		batch := chunks[:min(size, len(chunks))]
		parallel.For(1+len(batch), func(task int) {
			if task > 0 {
				next[task-1] = batch[task-1](next[task-1][:0])
				return
			}
			for k := 0; k < waiting && err == nil; k++ {
				_, err = w.Write(ready[k])
			}
		})
		ready, next, waiting, chunks = next, ready, len(batch), chunks[len(batch):]
	}
	return err
}

// chunksOf cuts a matrix's blocks into runs of rows. Small blocks share a chunk.
func chunksOf(matrix int32, blocks []*mat.Dense) (chunks []chunk) {
	for block, row := 0, 0; block < len(blocks); {
		firstBlock, firstRow, rows := block, row, 0
		for entries := 0; entries < entriesPerChunk && block < len(blocks); rows++ {
			entries += max(1, blocks[block].RawMatrix().Cols-row)
			block, row = rowAfter(blocks, block, row)
		}
		chunks = append(chunks, func(text []byte) []byte {
			block, row := firstBlock, firstRow
			for range rows {
				text = appendRow(text, cell{matrix, int32(block), int32(row), int32(row)}, blocks[block].RawRowView(row))
				block, row = rowAfter(blocks, block, row)
			}
			return text
		})
	}
	return chunks
}

func rowAfter(blocks []*mat.Dense, block, row int) (nextBlock, nextRow int) {
	if row+1 == blocks[block].RawMatrix().Rows {
		return block + 1, 0
	}
	return block, row + 1
}

// appendRow writes a row from its cell on the diagonal.
func appendRow(text []byte, at cell, row []float64) []byte {
	if len(row) > 1 {
		row = row[at.row:]
	}
	start := appendIndices(make([]byte, 0, 32), at.matrix, at.block+1, at.row+1)
	for k, v := range row {
		if v != 0 {
			text = appendIndices(append(text, start...), at.col+1+int32(k))
			text = append(appendNumber(text, v), '\n')
		}
	}
	return text
}
