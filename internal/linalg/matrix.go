package linalg

import (
	"math"
	"math/bits"
	"slices"
	"sync"
	"unsafe"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/parallel"
)

// Matrix is a row-major view of numbers that it may share with other views.
type Matrix blas64.General

// New returns a zero matrix.
func New(rows, cols int) Matrix { return Shape(rows, cols, make([]float64, rows*cols)) }

// Shape views the start of data as a matrix.
func Shape(rows, cols int, data []float64) Matrix {
	return Matrix{Rows: rows, Cols: cols, Stride: cols, Data: data[:rows*cols]}
}

// Of views a gonum matrix.
func Of(m *mat.Dense) Matrix { return Matrix(m.RawMatrix()) }

// OfSymmetric views a gonum matrix of which only the upper triangle counts.
func OfSymmetric(m *mat.SymDense) Matrix {
	return Shape(m.SymmetricDim(), m.SymmetricDim(), m.RawSymmetric().Data)
}

// Symmetric views the upper triangle of a compact matrix as a gonum one.
func (m Matrix) Symmetric() *mat.SymDense { return mat.NewSymDense(m.Rows, m.Data) }

// CopyOf returns a copy of any gonum matrix.
func CopyOf(m mat.Matrix) Matrix { return Of(mat.DenseCopyOf(m)) }

// Dense views m, which must not be empty, as a gonum matrix.
func (m Matrix) Dense() *mat.Dense {
	var d mat.Dense
	d.SetRawMatrix(blas64.General(m))
	return &d
}

// Row returns row i, sharing its numbers.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Stride : i*m.Stride+m.Cols] }

// At returns entry (i, j).
func (m Matrix) At(i, j int) float64 { return m.Data[i*m.Stride+j] }

// Set assigns entry (i, j).
func (m Matrix) Set(i, j int, v float64) { m.Data[i*m.Stride+j] = v }

// Add adds v to entry (i, j).
func (m Matrix) Add(i, j int, v float64) { m.Data[i*m.Stride+j] += v }

// View returns the rows×cols block whose first entry is (i, j).
func (m Matrix) View(i, j, rows, cols int) Matrix {
	if i+rows > m.Rows || j+cols > m.Cols {
		panic("linalg: view out of range")
	}
	if rows == 0 || cols == 0 {
		return Matrix{Rows: rows, Cols: cols}
	}
	start := i*m.Stride + j
	return Matrix{Rows: rows, Cols: cols, Stride: m.Stride, Data: m.Data[start : start+(rows-1)*m.Stride+cols]}
}

// Copy overwrites m with src.
func (m Matrix) Copy(src Matrix) {
	for i := range m.Rows {
		copy(m.Row(i), src.Row(i))
	}
}

// Clone returns a compact copy.
func (m Matrix) Clone() Matrix {
	c := New(m.Rows, m.Cols)
	c.Copy(m)
	return c
}

// SetIdentity overwrites the square m with the identity.
func (m Matrix) SetIdentity() {
	for i := range m.Rows {
		clear(m.Row(i))
		m.Set(i, i, 1)
	}
}

func (m Matrix) isZero() bool {
	for i := range m.Rows {
		if slices.ContainsFunc(m.Row(i), func(v float64) bool { return v != 0 }) {
			return false
		}
	}
	return true
}

// ClearLower zeroes the entries below the diagonal.
func (m Matrix) ClearLower() {
	for i := range m.Rows {
		clear(m.Row(i)[:i])
	}
}

// MirrorUpper copies the upper triangle onto the lower.
func (m Matrix) MirrorUpper() {
	const band = 16 // columns at a time, so that the strided reads stay in cache
	for first := 0; first < m.Rows; first += band {
		for i := first + 1; i < m.Rows; i++ {
			row, at := m.Row(i)[first:min(first+band, i)], first*m.Stride+i
			for j := range row {
				row[j] = m.Data[at]
				at += m.Stride
			}
		}
	}
}

// Symmetrise replaces the square m with (m + mᵀ)/2.
func (m Matrix) Symmetrise() {
	const tile = 32 // two tiles stay in the first cache
	parallel.ForIf(m.Rows*m.Rows >= threadedPass, ceilDiv(m.Rows, tile), func(task int) {
		store := Borrow(tile * tile)
		defer store.Release()
		top := task * tile
		for left, rows := top, min(tile, m.Rows-top); left < m.Rows; left += tile {
			cols := min(tile, m.Rows-left)
			upper, lower, mean := m.View(top, left, rows, cols), m.View(left, top, cols, rows), Shape(rows, cols, store.Data)
			mean.Transpose(lower)
			for i := range rows {
				own := upper.Row(i)
				for j, v := range mean.Row(i)[:len(own)] {
					own[j] = (own[j] + v) / 2
				}
			}
			if left > top {
				lower.Transpose(upper)
			}
		}
	})
}

// Transpose overwrites m with srcᵀ. The two must not overlap.
func (m Matrix) Transpose(src Matrix) {
	if m.Rows != src.Cols || m.Cols != src.Rows {
		panic("linalg: sizes do not match")
	}
	for j := 0; j < src.Rows && src.Cols > 0; {
		j += active.gatherRows(src, j, m.Data[j:], m.Stride)
	}
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

func roundUp(a, multiple int) int { return ceilDiv(a, multiple) * multiple }

// ColumnMeans returns the mean of the rows.
func (m Matrix) ColumnMeans() []float64 {
	means := make([]float64, m.Cols)
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			means[j] += v
		}
	}
	floats.Scale(1/float64(max(m.Rows, 1)), means)
	return means
}

// Pick returns a copy of the given rows.
func (m Matrix) Pick(rows []int) Matrix {
	picked := New(len(rows), m.Cols)
	for k, i := range rows {
		copy(picked.Row(k), m.Row(i))
	}
	return picked
}

// Select returns a copy of the given rows and columns.
func (m Matrix) Select(rows, cols []int) Matrix {
	part := New(len(rows), len(cols))
	for p, i := range rows {
		from, to := m.Row(i), part.Row(p)
		for q, j := range cols {
			to[q] = from[j]
		}
	}
	return part
}

// Place overwrites the given rows with the first rows of src: the inverse of Pick.
func (m Matrix) Place(rows []int, src Matrix) {
	for k, i := range rows {
		copy(m.Row(i), src.Row(k))
	}
}

// Resized returns a copy with columns dropped from the right, or zero columns added there.
func (m Matrix) Resized(cols int) Matrix {
	resized := New(m.Rows, cols)
	resized.Copy(m)
	return resized
}

// Trace is the sum of the diagonal.
func (m Matrix) Trace() (sum float64) {
	for i := range m.Rows {
		sum += m.At(i, i)
	}
	return sum
}

// Unknown returns a matrix of NaN.
func Unknown(rows, cols int) Matrix {
	return Shape(rows, cols, slices.Repeat([]float64{math.NaN()}, rows*cols))
}

// A Buffer is scratch memory that starts on a cache line. Its contents are arbitrary.
type Buffer struct {
	Data []float64
	once bool
}

// buffers recycles scratch memory by size class, so that an iteration allocates none.
var buffers [bits.UintSize]sync.Pool

// Borrow returns a buffer of at least this size.
func Borrow(size int) *Buffer {
	class := bits.Len(uint(size))
	if b, ok := buffers[class].Get().(*Buffer); ok {
		return b
	}
	const line = 64
	data := make([]float64, 1<<class+line/8)
	skip := int(-uintptr(unsafe.Pointer(&data[0])) % line / 8)
	return &Buffer{Data: data[skip:][:1<<class]}
}

// BorrowOnce is Borrow for buffers of many different sizes. Large ones are not kept, since a few of every class would set the peak.
func BorrowOnce(size int) *Buffer {
	const large = 1 << 19
	if size < large {
		return Borrow(size)
	}
	return &Buffer{make([]float64, size), true}
}

// Release hands the buffer back.
func (b *Buffer) Release() {
	if b.once {
		b.Data = nil
	} else {
		buffers[bits.Len(uint(len(b.Data)-1))].Put(b)
	}
}
