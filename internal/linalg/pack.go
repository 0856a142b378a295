package linalg

import (
	"math/bits"
	"sync"
	"unsafe"
)

// pack copies the k×n block b into panels of nr columns, each of k consecutive rows.
// The last panel is padded with zeros.
func (kn *kernel) pack(dst []float64, b Matrix) {
	nr, k := kn.nr, b.Rows
	whole := b.Cols / nr * nr
	for p := range k {
		row := b.Row(p)
		for j := 0; j < whole; j += nr {
			copy(dst[j*k+p*nr:][:nr], row[j:])
		}
		if whole < b.Cols {
			last := dst[whole*k+p*nr:][:nr]
			clear(last[copy(last, row[whole:]):])
		}
	}
}

// packTransposed is pack for bᵀ.
func (kn *kernel) packTransposed(dst []float64, b Matrix) {
	nr, k := kn.nr, b.Cols
	if whole := b.Rows / nr * nr; whole < b.Rows {
		clear(dst[whole*k:][:nr*k])
	}
	for j := 0; j < b.Rows; {
		j += kn.gatherRows(b, j, dst[j/nr*nr*k+j%nr:], nr)
	}
}

// gatherRows writes the next few rows of src, from row j, as columns of dst, and returns how many.
func (kn *kernel) gatherRows(src Matrix, j int, dst []float64, dstRow int) int {
	if j+4 <= src.Rows {
		kn.gather(src.Cols, src.Data[j*src.Stride:], src.Stride, dst, dstRow)
		return 4
	}
	for p, v := range src.Row(j) {
		dst[p*dstRow] = v
	}
	return 1
}

// A Buffer is scratch memory that starts on a cache line. Its contents are arbitrary.
type Buffer struct{ Data []float64 }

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
	return &Buffer{data[skip:][:1<<class]}
}

// Release hands the buffer back.
func (b *Buffer) Release() { buffers[bits.Len(uint(len(b.Data)-1))].Put(b) }
