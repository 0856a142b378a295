package sdpcore

import "github.com/edmc-go/edmc/internal/linalg"

// A schur solves systems in the Schur matrix H by Cholesky, in the memory of one matrix.
type schur struct {
	space *space
	h     linalg.Matrix
	// shift is the share by which the diagonal is raised. Near a degenerate optimum H is singular
	// to rounding; iterative refinement makes up for the shift.
	shift float64
}

func (s *schur) factorise() bool {
	const least, most = 1e-15, 1e-4
	for s.shift /= 10; s.shift <= most; s.shift = max(30*s.shift, least) {
		s.assemble()
		if linalg.Cholesky(s.h) {
			return true
		}
	}
	return false
}

func (s *schur) assemble() {
	m := s.h.Rows
	eachRow(m, m*m/4, func(first, end int) {
		for k := first; k < end; k++ {
			clear(s.h.Row(k)[k:])
		}
	})
	for _, b := range s.space.blocks {
		b.addSchur(s.h, b.weight())
	}
	for k := range m {
		if pivot := s.h.At(k, k); pivot != 0 {
			s.h.Add(k, k, s.shift*pivot)
		} else { // a variable that no block has
			s.h.Set(k, k, 1)
		}
	}
}

// solve overwrites one vector v, or several laid end to end, with H⁻¹v.
func (s *schur) solve(v []float64) { linalg.SolveCholesky(s.h, v) }
