package lowrank

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// inner returns aᵀb.
func inner(a, b linalg.Matrix) linalg.Matrix {
	product := linalg.New(a.Cols, b.Cols)
	linalg.Gemm(linalg.Transposed, linalg.Plain, 1, a, b, 0, product)
	return product
}

// eigen spoils a. The vectors are rows, with the largest value first.
func eigen(a linalg.Matrix) (values []float64, vectors linalg.Matrix) {
	values, vectors = make([]float64, a.Rows), linalg.New(a.Rows, a.Rows)
	linalg.Eigen(a, values, vectors)
	return values, vectors
}

// combine returns v·rowsᵀ.
func combine(v, rows linalg.Matrix) linalg.Matrix {
	product := linalg.New(v.Rows, rows.Rows)
	linalg.Gemm(linalg.Plain, linalg.Transposed, 1, v, rows, 0, product)
	return product
}

// orthonormal returns a basis of v's span, in the inner product of L(u). It leaves out what rounding hides.
func (s *solver) orthonormal(v linalg.Matrix) linalg.Matrix {
	const least = 1e-13 // of the widest direction's square
	values, vectors := eigen(inner(v, s.times(s.u, v)))
	rank := 0
	for ; rank < len(values) && values[rank] > least*values[0]; rank++ {
		floats.Scale(1/math.Sqrt(values[rank]), vectors.Row(rank))
	}
	return combine(v, vectors.View(0, 0, rank, v.Cols))
}

// turn puts the columns that no held point has on their principal axes, widest first.
func (s *solver) turn() {
	if own := s.x.View(0, s.HeldDim, s.Points, s.x.Cols-s.HeldDim); own.Cols > 0 {
		_, axes := eigen(inner(own, s.times(s.u, own)))
		own.Copy(combine(own, axes))
	}
}

// descents returns the directions outside the span of some columns in which L(y) is least, least first, and
// its Rayleigh quotients there. It is inverse iteration on a block, with the factor that proved the bound.
func (s *solver) descents(count int, known linalg.Matrix) (linalg.Matrix, []float64) {
	const rounds = 3 // the steps that follow do the rest
	v := linalg.New(s.Points, count)
	for k := range v.Data[:s.Free*count] {
		v.Data[k] = s.random.NormFloat64()
	}
	var image linalg.Matrix
	if known.Cols > 0 {
		known = s.orthonormal(known.Clone())
		image = s.times(s.u, known)
	}
	for range rounds {
		v = s.times(s.u, v)
		s.slack.solve(v)
		for pass := 0; pass < 2 && known.Cols > 0; pass++ { // the solve magnifies these very columns
			linalg.Gemm(linalg.Plain, linalg.Plain, -1, known, inner(image, v), 1, v)
		}
		if v = s.orthonormal(v); v.Cols == 0 {
			return v, nil
		}
	}
	quotients := inner(v, s.times(s.y, v))
	floats.Scale(-1, quotients.Data)
	values, vectors := eigen(quotients)
	floats.Scale(-1, values)
	return combine(v, vectors), values
}

// steep is the share of t by which L(y) must be negative along a column for it to be added, or to count as growing.
const steep = 0.3

// dropColumns removes the thinnest columns while that loses little of what the last step gained.
func (s *solver) dropColumns() {
	const share = 0.03 // with more, columns come and go
	s.turn()
	d, squares, keep := slices.Clone(s.d), make([]float64, len(s.Rows)), s.x.Cols
	for ; keep > s.leading; keep-- {
		column := s.x.View(0, keep-1, s.Points, 1)
		s.products(squares, column, column)
		floats.Sub(d, squares)
		if linalg.Dot(s.y, squares) < -steep*s.shift*linalg.Dot(s.u, squares) || s.valueAt(func(k int) float64 { return d[k] })-s.value > share*min(s.gain, s.netGain) {
			break
		}
	}
	s.x = s.x.Resized(keep)
}

// addColumns widens the factor where the proof fails outside its span. A column costs cubically, and early
// ones are all put to some use, so it waits until a step gains little of the gap that the shift leaves.
func (s *solver) addColumns() {
	const spare = 4           // more vectors than are wanted make the inverse iteration converge
	const first, later = 8, 3 // columns at once; noisy networks need 10 to 30 in all
	const little = 0.025
	cols, room := s.x.Cols, later
	if s.iteration == 0 {
		room = first
	} else if max(s.gain, s.promise) > little*s.shift*linalg.Dot(s.u, s.d) {
		return
	}
	own := cols - s.HeldDim
	if own >= s.Free {
		return
	}
	v, values := s.descents(min(room+spare, s.Free-own), s.x.View(0, s.HeldDim, s.Points, own))
	add := 0
	for add < min(room, len(values)) && values[add] < -steep*s.shift {
		add++
	}
	s.x = s.x.Resized(cols + add)
	squares := make([]float64, len(s.Rows))
	for c := range add {
		// A column α·v adds α²·(vᵢ − vⱼ)² to each D, so the cost is about a parabola in α². The other
		// columns will make way, and so α² starts beyond the parabola's least.
		const beyond = 4
		column, curvature := v.View(0, c, s.Points, 1), 0.0
		s.products(squares, column, column)
		for k, q := range squares {
			curvature += s.Rows[k].usualCurvature(s.augmentation) * q * q
		}
		for i := 0; i < s.Free && curvature > 0; i++ {
			s.x.Set(i, cols+c, math.Sqrt(-beyond*values[c]/curvature)*column.At(i, 0))
		}
	}
}
