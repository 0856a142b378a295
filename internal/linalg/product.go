package linalg

import "github.com/edmc-go/edmc/internal/parallel"

// Op says whether a factor enters a product as it is or transposed.
type Op bool

// The two ways that a factor can enter.
const (
	Plain      Op = false
	Transposed Op = true
)

// threadedWork is the number of multiplications from which a second thread pays.
const threadedWork = 1 << 21

// tinyWork is the number of multiplications up to which packing costs more than the kernel saves.
const tinyWork = 64

// Gemm sets C = alpha·op(A)·op(B) + beta·C. With beta = 0, C is not read.
func Gemm(opA, opB Op, alpha float64, a, b Matrix, beta float64, c Matrix) {
	active.multiply(product{a: a, b: b, c: c, opA: opA, opB: opB, alpha: alpha, beta: beta})
}

// GemmUpper is Gemm for a product known to be symmetric: it touches C's upper triangle alone.
func GemmUpper(opA, opB Op, alpha float64, a, b Matrix, beta float64, c Matrix) {
	active.multiply(product{a: a, b: b, c: c, opA: opA, opB: opB, alpha: alpha, beta: beta, upper: true})
}

// Syrk is the rank-k update C = alpha·op(A)·op(A)ᵀ + beta·C of C's upper triangle.
func Syrk(op Op, alpha float64, a Matrix, beta float64, c Matrix) {
	GemmUpper(op, !op, alpha, a, a, beta, c)
}

// MultiplySkipping sets C = A·B. If most of A has one value, such as 0, it adds up rows of B for the other cells alone.
func MultiplySkipping(a, b, c Matrix) {
	const denseAdvantage, band = 12, 32
	usual, entries := usualValue(a), 0
	// Some rows tell the density well enough, and the result is right either way.
	for i, step := 0, 1+a.Rows/band; i < a.Rows && denseAdvantage*entries <= a.Rows*a.Cols; i += step {
		for _, v := range a.Row(i) {
			if v != usual {
				entries += step
			}
		}
	}
	if denseAdvantage*entries > a.Rows*a.Cols {
		Gemm(Plain, Plain, 1, a, b, 0, c)
		return
	}
	scratch := Borrow(b.Cols)
	defer scratch.Release()
	common := scratch.Data[:b.Cols]
	clear(common)
	for p := 0; p < b.Rows && usual != 0; p++ {
		Axpy(usual, b.Row(p), common)
	}
	parallel.ForIf(denseAdvantage*(entries+a.Rows)*b.Cols >= threadedWork, ceilDiv(a.Rows, band), func(task int) {
		for i := task * band; i < min((task+1)*band, a.Rows); i++ {
			sum := c.Row(i)
			copy(sum, common)
			for p, v := range a.Row(i) {
				if v != usual {
					Axpy(v-usual, b.Row(p), sum)
				}
			}
		}
	})
}

// usualValue is the one that most cells of the middle row have, if there is one (Boyer and Moore's vote).
func usualValue(a Matrix) (value float64) {
	lead := 0
	for j := 0; j < a.Cols && a.Rows > 0; j++ {
		if v := a.At(a.Rows/2, j); lead == 0 {
			value, lead = v, 1
		} else if v == value {
			lead++
		} else {
			lead--
		}
	}
	if 2*lead < a.Cols {
		return 0
	}
	return value
}

type product struct {
	a, b, c     Matrix
	opA, opB    Op
	alpha, beta float64
	upper       bool
}

func dimsOf(m Matrix, op Op) (rows, cols int) {
	if op == Transposed {
		return m.Cols, m.Rows
	}
	return m.Rows, m.Cols
}

// multiply cuts C into blocks, one task each.
func (kn *kernel) multiply(p product) {
	m, k := dimsOf(p.a, p.opA)
	depth, n := dimsOf(p.b, p.opB)
	if depth != k || m != p.c.Rows || n != p.c.Cols {
		panic("linalg: sizes do not match")
	}
	if m == 0 || n == 0 {
		return
	}
	if m*n*k <= tinyWork || p.beta != 0 && p.beta != 1 {
		p.scaleOutput()
		p.beta = 1
	}
	if m*n*k <= tinyWork {
		p.addPlainly(k)
		return
	}
	if n <= kn.nc && m*n*k < threadedWork {
		kn.multiplyBlock(&p, 0, m, 0, n)
		return
	}
	across, down := ceilDiv(n, kn.nc), 1
	if workers := parallel.Workers(); workers > 1 && m*n*k >= threadedWork {
		across = min(roundUp(across, workers), ceilDiv(n, 2*kn.nr))
		if across%workers != 0 || p.upper {
			down = min(workers, ceilDiv(m, 2*kn.nr))
		}
	}
	cut := func(part, parts, size int) int { return min(ceilDiv(size, kn.nr)*part/parts*kn.nr, size) }
	shared := p // only this copy escapes to the heap
	parallel.ForIf(m*n*k >= threadedWork, across*down, func(task int) {
		p := &shared
		// From the right, where a triangle's tasks are longest.
		column, row := across-1-task/down, task%down
		left, right, rows := cut(column, across, n), cut(column+1, across, n), m
		if p.upper {
			rows = min(m, right)
		}
		kn.multiplyBlock(p, cut(row, down, rows), cut(row+1, down, rows), left, right)
	})
}

func (p *product) scaleOutput() {
	for i := range p.c.Rows {
		row := p.c.Row(i)
		if p.upper {
			row = row[i:]
		}
		if p.beta == 0 {
			clear(row)
		}
		for j := range row {
			row[j] *= p.beta
		}
	}
}

// stepsOf tells how far apart the rows and the columns of op(m) lie.
func stepsOf(m Matrix, op Op) (row, col int) {
	if op == Transposed {
		return 1, m.Stride
	}
	return m.Stride, 1
}

func (p *product) addPlainly(depth int) {
	aRow, aCol := stepsOf(p.a, p.opA)
	bRow, bCol := stepsOf(p.b, p.opB)
	for i := range p.c.Rows {
		for j := range p.c.Cols {
			if p.upper && j < i {
				continue
			}
			sum := 0.0
			for k := range depth {
				sum += p.a.Data[i*aRow+k*aCol] * p.b.Data[k*bRow+j*bCol]
			}
			p.c.Add(i, j, p.alpha*sum)
		}
	}
}

// multiplyBlock computes rows top to bottom and columns left to right of C.
// B is packed once for each slice of the depth, and every strip of A then sweeps it.
func (kn *kernel) multiplyBlock(p *product, top, bottom, left, right int) {
	_, k := dimsOf(p.a, p.opA)
	width, step := right-left, ceilDiv(k, ceilDiv(k, kn.kc))
	scratch := Borrow(maxTile + step*(roundUp(width, kn.nr)+kn.nr))
	defer scratch.Release()
	packedA, packedB := scratch.Data[maxTile:][:step*kn.nr], scratch.Data[maxTile+step*kn.nr:]
	s := sweep{kernel: kn, alpha: p.alpha, b: packedB, c: p.c, left: left, right: right, upper: p.upper, spare: scratch.Data}
	for first := 0; first < k; first += step {
		s.depth, s.overwrite = min(step, k-first), first == 0 && p.beta == 0
		if p.opB == Transposed {
			kn.packTransposed(packedB, p.b.View(left, first, width, s.depth))
		} else {
			kn.pack(packedB, p.b.View(first, left, s.depth, width))
		}
		for i := top; i < bottom; {
			rows := min(kn.nr, bottom-i)
			switch {
			case p.opA == Transposed:
				kn.pack(packedA, p.a.View(first, i, s.depth, rows))
				s.panel(packedA, i, rows)
			case rows >= kn.mr: // whole rows of A are already consecutive in memory
				rows = kn.mr
				s.strip(p.a.Data[i*p.a.Stride+first:], p.a.Stride, 1, i, rows)
			default:
				kn.packTransposed(packedA, p.a.View(i, first, rows, s.depth))
				s.panel(packedA, i, rows)
			}
			i += rows
		}
	}
}

// A sweep multiplies strips of A by one packed block of B, into columns left to right of C.
type sweep struct {
	*kernel
	depth            int
	alpha            float64
	b                []float64
	c                Matrix
	left, right      int
	upper, overwrite bool
	spare            []float64 // one tile
}

// panel sweeps the strips of a packed panel of A, for rows of C from i.
func (s *sweep) panel(a []float64, i, rows int) {
	for r := 0; r < rows; r += s.mr {
		s.strip(a[r:], 1, s.nr, i+r, min(s.mr, rows-r))
	}
}

func (s *sweep) strip(a []float64, aRow, aCol, i, rows int) {
	for j := s.left; j < s.right; j += s.nr {
		cols, b := min(s.nr, s.right-j), s.b[(j-s.left)*s.depth:]
		if s.upper && j+cols <= i {
			continue
		}
		c := s.c.Data[i*s.c.Stride+j:]
		if rows == s.mr && cols == s.nr && (!s.upper || j >= i+rows-1) {
			s.tile(s.depth, s.alpha, a, aRow, aCol, b, c, s.c.Stride, s.overwrite)
			continue
		}
		// A tile that crosses an edge or the diagonal is worked on in a copy, by the same arithmetic.
		skipped := func(r int) int {
			if s.upper {
				return min(max(i+r-j, 0), cols)
			}
			return 0
		}
		if !s.overwrite {
			clear(s.spare[:s.mr*s.nr])
			for r := range rows {
				copy(s.spare[r*s.nr:][skipped(r):cols], c[r*s.c.Stride+skipped(r):])
			}
		}
		s.tile(s.depth, s.alpha, a, aRow, aCol, b, s.spare, s.nr, s.overwrite)
		for r := range rows {
			copy(c[r*s.c.Stride+skipped(r):], s.spare[r*s.nr:][skipped(r):cols])
		}
	}
}
