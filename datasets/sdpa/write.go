package sdpa

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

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
	switch m := m.(type) {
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
