package linalg

import (
	"math"
)

// A kernel is the processor-specific part of the package.
type kernel struct {
	name   string
	mr, nr int // the register tile; mr divides nr
	kc, nc int // a packed block that fits the second-level cache

	// tile adds alpha·A·B to the mr×nr block c, or with overwrite replaces c by it.
	// A(i, p) is a[i·aRow + p·aCol], and B is a packed panel of k rows of nr numbers.
	tile func(k int, alpha float64, a []float64, aRow, aCol int, b, c []float64, cRow int, overwrite bool)
	// substitute replaces the packed mr×nr block x by L⁻¹x.
	// L(i, p) is l[p·mr + i], with reciprocals on the diagonal.
	substitute func(l, x []float64)
	// gather writes entry (j, p) of a 4×k block to dst[p·nr + j].
	gather func(k int, src []float64, srcRow int, dst []float64, nr int)
	// copyRuns copies runs of nr numbers, which start so many steps apart.
	copyRuns func(count, nr int, dst []float64, dstStep int, src []float64, srcStep int)

	dot     func(x, y []float64) float64
	axpy    func(alpha float64, x, y []float64)
	rotate  func(x, y []float64, c, s float64)
	combine func(dst []float64, a float64, x []float64, b float64, y []float64, c float64, z []float64)
	// dot4 and axpy4 take four rows at once, which start stride apart.
	dot4  func(rows []float64, stride int, x []float64) (s0, s1, s2, s3 float64)
	axpy4 func(a0, a1, a2, a3 float64, rows []float64, stride int, y []float64)
	// both4, if not nil, is axpy4 and dot4 in one pass over the rows.
	both4 func(a0, a1, a2, a3 float64, rows []float64, stride int, x, y []float64) (s0, s1, s2, s3 float64)

	// These two work on panels. They fail or panic if a row is out of range.
	sumTerms func(dst, src []float64, terms []Term) bool
	addDyads func(dst, p, q []float64, cells [][2]int32) bool
}

// maxTile is the largest mr·nr of any kernel.
const maxTile = 8 * 24

// active is the fastest kernel that this processor runs.
var active = available()[0]

// Kernel names the kernel in use.
func Kernel() string { return active.name }

// Dot returns the inner product of x and the start of y.
func Dot(x, y []float64) float64 { return active.dot(x, y[:len(x)]) }

// Axpy adds alpha·x to the start of y.
func Axpy(alpha float64, x, y []float64) { active.axpy(alpha, x, y[:len(x)]) }

// Distance is floats.Distance for a few coordinates, without its guard against overflow, which
// costs ten times as much.
func Distance(p, q []float64) float64 {
	squared := 0.0
	for c, v := range p {
		squared += (v - q[c]) * (v - q[c])
	}
	return math.Sqrt(squared)
}

// pack copies the k×n block b into panels of nr columns, each of k consecutive rows.
// The last panel is padded with zeros.
func (kn *kernel) pack(dst []float64, b Matrix) {
	if b.Cols == kn.nr {
		kn.copyRuns(b.Rows, kn.nr, dst[:b.Rows*kn.nr], kn.nr, b.Data, b.Stride)
		return
	}
	for p := range b.Rows {
		kn.packRow(dst[p*kn.nr:], b.Rows, b.Row(p))
	}
}

// packRow spreads a row over panels of the given depth.
func (kn *kernel) packRow(dst []float64, depth int, row []float64) {
	whole := len(row) / kn.nr
	kn.copyRuns(whole, kn.nr, dst, depth*kn.nr, row, kn.nr)
	if rest := row[whole*kn.nr:]; len(rest) > 0 {
		last := dst[whole*depth*kn.nr:][:kn.nr]
		clear(last[copy(last, rest):])
	}
}

// unpackRow is the inverse of packRow.
func (kn *kernel) unpackRow(row, src []float64, depth int) {
	whole := len(row) / kn.nr
	kn.copyRuns(whole, kn.nr, row, kn.nr, src, depth*kn.nr)
	if rest := row[whole*kn.nr:]; len(rest) > 0 {
		copy(rest, src[whole*depth*kn.nr:])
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
