package sdpcore

import (
	"iter"
	"math"
	"slices"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore/kron"
)

// sylvesterMaps is Maps with each tensor map as a sum of Sylvester maps, and like terms merged.
type sylvesterMaps struct {
	n      int
	sums   []*sylvesterSum
	traces []trace
}

// A sylvesterSum is Σ Lₛ·Y·Rₛ for one variable. It keeps Lₛᵀ, so that both factors have the block's width.
type sylvesterSum struct {
	Variable
	left, right []linalg.Matrix
}

type trace struct {
	first int
	g     []float64
	m     linalg.Matrix
}

func (m Maps) bind(Block, int) operator { return m.reduce() }

func (m Maps) reduce() *sylvesterMaps {
	r := &sylvesterMaps{}
	for _, t := range m.Terms {
		at := slices.IndexFunc(r.sums, func(s *sylvesterSum) bool { return s.Variable == t.Y })
		if at < 0 {
			at, r.sums = len(r.sums), append(r.sums, &sylvesterSum{Variable: t.Y})
		}
		left, right := linalg.CopyOf(t.L.T()), linalg.CopyOf(t.R)
		if r.n = left.Cols; !linalg.Absent(t.A) { // A⊗Y = (I⊗Y)(A⊗I)
			rows, _ := t.A.Dims()
			blocks := linalg.Shape(right.Rows/t.Y.Cols, t.Y.Cols*r.n, right.Data)
			right = linalg.New(rows*t.Y.Cols, r.n)
			linalg.Gemm(linalg.Plain, linalg.Plain, 1, linalg.CopyOf(t.A), blocks, 0, linalg.Shape(rows, blocks.Cols, right.Data))
		}
		for k := range left.Rows / t.Y.Rows {
			r.sums[at].add(left.View(k*t.Y.Rows, 0, t.Y.Rows, r.n).Clone(), right.View(k*t.Y.Cols, 0, t.Y.Cols, r.n).Clone())
		}
	}
	slices.SortFunc(r.sums, func(a, b *sylvesterSum) int { return a.First - b.First })
	for _, t := range m.Traces {
		next := trace{t.Y.First, t.Y.Pack(t.G), linalg.CopyOf(t.M)}
		next.m.Symmetrise()
		if like := slices.IndexFunc(r.traces, func(t trace) bool { return t.first == next.first && slices.Equal(t.g, next.g) }); like >= 0 {
			linalg.Axpy(1, next.m.Data, r.traces[like].m.Data)
		} else {
			r.n, r.traces = next.m.Rows, append(r.traces, next)
		}
	}
	return r
}

// add merges a term with one that shares a factor. For a symmetric Y it may also be transposed.
func (s *sylvesterSum) add(left, right linalg.Matrix) {
	for _, pair := range [][2]linalg.Matrix{{left, right}, {right, left}} {
		for k := range s.left {
			if slices.Equal(s.left[k].Data, pair[0].Data) {
				linalg.Axpy(1, pair[1].Data, s.right[k].Data)
				return
			} else if slices.Equal(s.right[k].Data, pair[1].Data) {
				linalg.Axpy(1, pair[0].Data, s.left[k].Data)
				return
			}
		}
		if !s.Symmetric {
			break
		}
	}
	s.left, s.right = append(s.left, left), append(s.right, right)
}

// factors returns the L and Rᵀ columns whose outer products add up to the image of one entry, and their weight.
func (s *sylvesterSum) factors(c kron.Cell) (pairs [][2][]float64, weight float64) {
	for k, left := range s.left {
		if pairs = append(pairs, [2][]float64{left.Row(c.I), s.right[k].Row(c.J)}); s.Symmetric && c.I != c.J {
			pairs = append(pairs, [2][]float64{left.Row(c.J), s.right[k].Row(c.I)})
		}
	}
	return pairs, 1 / c.Factor
}

func (m Maps) entries() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		r, more := m.reduce(), true
		emit := func(variable, i int, factor float64, row []float64) {
			for j := 0; more && factor != 0 && j < len(row); j++ {
				if v := factor * row[j]; v != 0 && i == j {
					more = yield(Entry{variable, i, i, v})
				} else if v != 0 {
					more = yield(Entry{variable, min(i, j), max(i, j), v / 2})
				}
			}
		}
		for _, s := range r.sums {
			for k, c := range s.cells() {
				pairs, weight := s.factors(c)
				for _, pair := range pairs {
					for i, l := range pair[0] {
						emit(s.First+k, i, weight*l, pair[1])
					}
				}
			}
		}
		for _, t := range r.traces {
			for k, g := range t.g {
				for i := range r.n {
					emit(t.first+k, i, g, t.m.Row(i))
				}
			}
		}
	}
}

func (r *sylvesterMaps) apply(dst []float64, factor float64, y []float64) {
	if r.n == 0 {
		return
	}
	image := linalg.New(r.n, r.n)
	for _, s := range r.sums {
		value, half := linalg.Of(s.Of(y)), linalg.New(s.Rows, r.n)
		for k, left := range s.left {
			linalg.Gemm(linalg.Plain, linalg.Plain, 1, value, s.right[k], 0, half)
			linalg.Gemm(linalg.Transposed, linalg.Plain, 1, left, half, 1, image)
		}
	}
	image.Symmetrise()
	for _, t := range r.traces {
		linalg.Axpy(linalg.Dot(t.g, y[t.first:]), t.m.Data, image.Data)
	}
	linalg.Axpy(factor, image.Data, dst)
}

func (r *sylvesterMaps) adjoint(dst, x []float64) {
	r.adjointOfSums(dst, x)
	for _, t := range r.traces {
		linalg.Axpy(linalg.Dot(t.m.Data, x), t.g, dst[t.first:])
	}
}

// adjointOfSums adds Σ Lᵀ·X·Rᵀ for each variable.
func (r *sylvesterMaps) adjointOfSums(dst, x []float64) {
	for _, s := range r.sums {
		g, half := linalg.New(s.Rows, s.Cols), linalg.New(s.Rows, r.n)
		for k, left := range s.left {
			linalg.Gemm(linalg.Plain, linalg.Plain, 1, left, linalg.Shape(r.n, r.n, x), 0, half)
			linalg.Gemm(linalg.Plain, linalg.Transposed, 1, half, s.right[k], 1, g)
		}
		linalg.Axpy(1, s.Pack(g.Dense()), dst[s.First:])
	}
}

// addSquaredNorms uses ⟨sym(abᵀ), sym(cdᵀ)⟩ = (⟨a, c⟩⟨b, d⟩ + ⟨a, d⟩⟨b, c⟩)/2.
func (r *sylvesterMaps) addSquaredNorms(dst []float64) {
	dot, own := linalg.Dot, make([]float64, len(dst))
	for _, s := range r.sums {
		for k, c := range s.cells() {
			pairs, weight := s.factors(c)
			for _, p := range pairs {
				for _, q := range pairs {
					own[s.First+k] += weight * weight * (dot(p[0], q[0])*dot(p[1], q[1]) + dot(p[0], q[1])*dot(p[1], q[0])) / 2
				}
			}
		}
	}
	for _, t := range r.traces {
		column := r.traceColumn(t.m.Data, len(dst))
		for k, g := range t.g {
			own[t.first+k] += 2 * g * column[t.first+k]
		}
	}
	for k, square := range own {
		dst[k] += math.Abs(square) // rounding can leave a sum that cancels below 0
	}
}
