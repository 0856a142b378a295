package linalg

import "github.com/edmc-go/edmc/internal/parallel"

// blockOrder is the order of the diagonal blocks in the solves and in Cholesky. Every nr divides it.
const blockOrder = 192

// SolveTriangular overwrites B with op(U)⁻¹·B, for the upper triangle U of u.
func SolveTriangular(op Op, u, b Matrix) { solveTriangular(active, op, u, b) }

func solveTriangular(kn *kernel, op Op, u, b Matrix) {
	n := u.Rows
	if b.Rows != n {
		panic("linalg: sizes do not match")
	}
	if n == 0 || b.Cols == 0 {
		return
	}
	if n <= blockOrder {
		packed := Borrow(roundUp(n, kn.mr) * roundUp(b.Cols, kn.nr))
		defer packed.Release()
		solveBlock(kn, op, u, b, packed.Data)
		return
	}
	h := roundUp(n/2, blockOrder)
	u11, u12, u22 := u.View(0, 0, h, h), u.View(0, h, h, n-h), u.View(h, h, n-h, n-h)
	b1, b2 := b.View(0, 0, h, b.Cols), b.View(h, 0, n-h, b.Cols)
	if op == Plain {
		u11, u22, b1, b2 = u22, u11, b2, b1
	}
	solveTriangular(kn, op, u11, b1)
	kn.multiply(product{a: u12, opA: op, b: b1, c: b2, alpha: -1, beta: 1})
	solveTriangular(kn, op, u22, b2)
}

// solveBlock is SolveTriangular for one diagonal block. It also leaves the answer in packed, as
// panels padded to a multiple of mr rows. Back substitution runs as forward substitution on
// reversed rows.
func solveBlock(kn *kernel, op Op, u, b Matrix, packed []float64) {
	n, mr, nr := u.Rows, kn.mr, kn.nr
	padded := roundUp(n, mr)
	triangle := Borrow(padded * padded)
	defer triangle.Release()
	packTriangle(kn, triangle.Data, op, u)
	row := func(i int) []float64 {
		if op == Plain {
			i = n - 1 - i
		}
		return b.Row(i)
	}
	const panelsPerTask = 8
	width := panelsPerTask * nr
	parallel.ForIf(n*n*b.Cols >= threadedWork, ceilDiv(b.Cols, width), func(task int) {
		left, right := task*width, min((task+1)*width, b.Cols)
		if n < padded {
			clear(packed[left*padded : roundUp(right, nr)*padded])
		}
		// B is copied along its rows, since a walk down one panel misses the cache at every row.
		for i := range n {
			kn.packRow(packed[left*padded+i*nr:], padded, row(i)[left:right])
		}
		for j := left; j < right; j += nr {
			x := packed[j*padded:][:padded*nr]
			for i := 0; i < n; i += mr {
				strip := triangle.Data[i*padded:]
				kn.tile(i, -1, strip, 1, mr, x, x[i*nr:], nr, false)
				kn.substitute(strip[i*mr:], x[i*nr:])
			}
		}
		for i := range n {
			kn.unpackRow(row(i)[left:right], packed[left*padded+i*nr:], padded)
		}
	})
}

// packTriangle stores the lower triangle L that solveBlock substitutes with, in strips of mr rows,
// each by columns, with reciprocals on the diagonal.
func packTriangle(kn *kernel, dst []float64, op Op, u Matrix) {
	n, mr := u.Rows, kn.mr
	padded := roundUp(n, mr)
	// L(i, p) is u.Data[origin + i·down + p·across].
	origin, down, across := 0, 1, u.Stride
	if op == Plain {
		origin, down, across = (n-1)*(u.Stride+1), -u.Stride, -1
	}
	for top := 0; top < n; top += mr {
		strip, rows := dst[top*padded:][:(top+mr)*mr], min(mr, n-top)
		clear(strip)
		for p := range top + rows {
			column, at := strip[p*mr:][:rows], origin+top*down+p*across
			for r := max(p-top, 0); r < rows; r++ {
				column[r] = u.Data[at+r*down]
			}
			if p >= top {
				column[p-top] = 1 / column[p-top]
			}
		}
	}
}

// SubstituteForward takes the top rows [U₁ U₂] of a triangle, and for each row [b₁ b₂] of x sets
// b₁ = U₁⁻ᵀb₁ and then b₂ −= U₂ᵀb₁. It suits a few right-hand sides, which share one pass over U.
func SubstituteForward(u, x Matrix) {
	for i := 0; i < u.Rows; i += 4 {
		count := min(4, u.Rows-i)
		var corner [4][4]float64
		copyCorner(u, i, count, &corner)
		for side := range x.Rows {
			b := x.Data[side*x.Stride:][i:u.Cols]
			var solved [4]float64
			for r := range count {
				v := b[r]
				for k := range r {
					v += corner[k][r] * solved[k]
				}
				b[r] = v * corner[r][r]
				solved[r] = -b[r]
			}
			if rest := b[count:]; count == 4 && len(rest) > 0 {
				active.axpy4(solved[0], solved[1], solved[2], solved[3], u.Data[i*u.Stride+i+4:], u.Stride, rest)
			} else {
				for r := range count {
					active.axpy(solved[r], u.Row(i + r)[i+count:], rest)
				}
			}
		}
	}
}

// SubstituteBack is the transpose of SubstituteForward: b₁ = U₁⁻¹(b₁ − U₂b₂).
func SubstituteBack(u, x Matrix) {
	for i := (u.Rows+3)/4*4 - 4; i >= 0; i -= 4 {
		count := min(4, u.Rows-i)
		var corner [4][4]float64
		copyCorner(u, i, count, &corner)
		for side := range x.Rows {
			b := x.Data[side*x.Stride:][i:u.Cols]
			var sums [4]float64
			if rest := b[count:]; count == 4 && len(rest) > 0 {
				sums[0], sums[1], sums[2], sums[3] = active.dot4(u.Data[i*u.Stride+i+4:], u.Stride, rest)
			} else {
				for r := range count {
					sums[r] = active.dot(rest, u.Row(i + r)[i+count:])
				}
			}
			for r := count - 1; r >= 0; r-- {
				v := b[r] - sums[r]
				for k := r + 1; k < count; k++ {
					v -= corner[r][k] * b[k]
				}
				b[r] = v * corner[r][r]
			}
		}
	}
}

// copyCorner copies the small triangle at (i, i), with reciprocals on its diagonal.
func copyCorner(m Matrix, i, count int, dst *[4][4]float64) {
	for r := range count {
		row := m.Data[(i+r)*m.Stride+i:][:count]
		for k := r + 1; k < count; k++ {
			dst[r][k] = row[k]
		}
		dst[r][r] = 1 / row[r]
	}
}
