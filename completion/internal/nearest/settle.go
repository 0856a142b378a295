package nearest

import (
	"context"
	"math"
	"slices"

	"github.com/edmc-go/edmc/internal/linalg"
)

// Settle makes m exactly valid, for a problem that is not centred, and returns it with its eigenvalues.
// A margin keeps a singular matrix clear of rounding. The fixed entries are put in last, unless
// that leaves the cone: then they leave no room, and stay as near as they came.
func Settle(ctx context.Context, p *Problem, m linalg.Matrix, margin bool) (linalg.Matrix, []float64) {
	if margin {
		addMargin(p, m)
	}
	if exact, spectrum := imposed(p, m); spectrum != nil {
		return exact, spectrum
	}
	if blocks := singularBlocks(p); blocks != nil && len(p.Equalities) == 0 {
		restored := m.Clone()
		for _, b := range blocks {
			b.restore(restored)
		}
		if exact, spectrum := imposed(p, restored); spectrum != nil {
			return exact, spectrum
		}
	}
	// Changes of equal size suit the misfit, but only changes in proportion reach rows of small variance.
	for _, inProportion := range []bool{false, true} {
		if inProportion && (len(p.Equalities) > 0 || evenDiagonal(m)) || !inProportion && p.Graded() && len(p.Equalities) == 0 {
			continue
		}
		m = polish(ctx, p, m, inProportion)
		addMargin(p, m)
		if exact, spectrum := imposed(p, m); spectrum != nil {
			return exact, spectrum
		}
	}
	return m, linalg.Eigenvalues(m.Clone())
}

// Retreat gives m the fixed entries, and moves it towards a matrix that has them until it is valid.
// It leaves m alone if no such mixture is definite.
func Retreat(p *Problem, m, feasible linalg.Matrix) {
	mixed := m.Clone()
	for share := 0x1p-20; share <= 1; share *= 2 {
		linalg.Combine(mixed.Data, 1-share, m.Data, share, feasible.Data, 0, m.Data)
		if p.impose(mixed, IsFixed); Holds(p, mixed, p.Rows(), -Rounding(m.Rows)) {
			m.Copy(mixed)
			return
		}
	}
}

func evenDiagonal(m linalg.Matrix) bool {
	for i := range m.Rows {
		if m.At(i, i) != m.At(0, 0) {
			return false
		}
	}
	return true
}

// polish returns the valid matrix nearest to m that has the fixed entries, and spoils m. That is as
// near as the miss is small, and Newton's method finds all its digits.
func polish(ctx context.Context, p *Problem, m linalg.Matrix, inProportion bool) linalg.Matrix {
	near := Problem{A: m, Weight: m.Clone(), Equalities: p.Equalities, Size: 1e30}
	for k, w := range p.Weight.Data {
		if near.Weight.Data[k] = 1; IsFixed(w) {
			near.Weight.Data[k] = w
		}
	}
	if p.impose(m, IsFixed); !inProportion {
		return Solve(ctx, &near, Rounding(0), nil).P
	}
	factors := equilibrate(m)
	return scaleBoth(Solve(ctx, &near, Rounding(0), nil).P, reciprocals(factors))
}

// addMargin raises each variance by a share of itself. The rounding of large rows can exceed that
// share of a small one, and then all rise by about the least amount that makes up for it.
func addMargin(p *Problem, m linalg.Matrix) {
	if p.Graded() {
		addGradedMargin(p, m)
		return
	}
	least, size := math.Inf(1), linalg.Largest(m.Data)
	for i := range m.Rows {
		m.Add(i, i, Rounding(m.Rows)*m.At(i, i))
		least = min(least, math.Abs(m.At(i, i)))
	}
	p.mend(m)
	for lift := Rounding(0) * max(least, Rounding(0)*size); lift < size && !valid(p, m); lift *= 4 {
		for i := range m.Rows {
			m.Add(i, i, lift)
		}
		p.mend(m)
	}
}

// addGradedMargin raises each variance by about the least share of its scale that makes m valid. That
// is usually none, and more would let the large rows outweigh the misfit of the small ones.
func addGradedMargin(p *Problem, m linalg.Matrix) {
	p.mend(m)
	for share := Rounding(0) * Rounding(0); share < 1 && !valid(p, m); share *= 4 {
		for i, d := range p.Deviations(m) {
			m.Add(i, i, share*d*d)
		}
		p.mend(m)
	}
}

// valid judges each row by its own variance. Eigenvalues would let the large rows hide the small.
func valid(p *Problem, m linalg.Matrix) bool { return Holds(p, m, p.Rows(), 8*Rounding(m.Rows)) }

// imposed returns m with the fixed entries, and its eigenvalues. Those are nil if one is below rounding.
func imposed(p *Problem, m linalg.Matrix) (linalg.Matrix, []float64) {
	exact := m.Clone()
	p.impose(exact, IsFixed)
	if !valid(p, exact) {
		return m, nil
	}
	spectrum := linalg.Eigenvalues(exact)
	if spectrum == nil || slices.Min(spectrum) < -Rounding(0)*spectrum[0] {
		return m, nil
	}
	exact.Copy(m)
	p.impose(exact, IsFixed)
	return exact, spectrum
}
