package nearest

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/admm"
	"github.com/edmc-go/edmc/internal/linalg"
)

// Limited reports whether the entries have limits.
func (p *Problem) Limited() bool { return p.Lower.Rows > 0 }

// clip moves a value of entry k within its limits.
func (p *Problem) clip(k int, v float64) float64 {
	if !p.Limited() {
		return v
	}
	return min(max(v, p.Lower.Data[k]), p.Upper.Data[k])
}

// constrain gives m its fixed entries and its limits.
func (p *Problem) constrain(m linalg.Matrix) {
	for k, v := range m.Data {
		m.Data[k] = p.clip(k, v)
	}
	p.impose(m, IsFixed)
}

// reach is the largest value of g·P[k] within the constraints. Between two fixed variances, the cone itself limits an entry.
func (p *Problem) reach(k int, g float64) float64 {
	n := p.A.Rows
	if i, j := k/n, k%n; IsFixed(p.Weight.Data[k]) || g == 0 {
		return g * p.A.Data[k]
	} else if IsFixed(p.Weight.At(i, i)) && IsFixed(p.Weight.At(j, j)) {
		return g * p.clip(k, math.Copysign(math.Sqrt(p.A.At(i, i)*p.A.At(j, j)), g))
	}
	return g * p.clip(k, math.Inf(int(math.Copysign(1, g))))
}

// Support is the largest ⟨Z, P⟩ that the fixed entries and the limits allow. If it is negative for a Z ⪰ 0, no P is valid.
func (p *Problem) Support(z linalg.Matrix) (sum float64) {
	for k, v := range z.Data {
		sum += p.reach(k, v)
	}
	return sum
}

// limitedBound is the root of the dual function, at the best multiple s of the multipliers:
//
//	Σ min (H²·(X − A)² − 2s·G·X) + 2s·⟨b, y⟩,  with each X within its limits
func (p *Problem) limitedBound(g linalg.Matrix, equalities float64) float64 {
	at := func(s float64) (value, slope float64) {
		slope = equalities
		for k, w := range p.Weight.Data {
			if w == 0 || IsFixed(w) {
				slope -= p.reach(k, g.Data[k])
				continue
			}
			x := p.clip(k, p.A.Data[k]+s*g.Data[k]/w)
			value, slope = value+w*(x-p.A.Data[k])*(x-p.A.Data[k]), slope-g.Data[k]*x
		}
		return value + 2*s*slope, slope
	}
	// The function is concave, and near the optimum its peak is at 1.
	const halvings = 24
	best, slope := at(1)
	low, high := 1.0, 2.0
	if slope < 0 {
		low, high = 0, 1
	}
	for range halvings {
		middle := (low + high) / 2
		value, slope := at(middle)
		if best = max(best, value); slope > 0 {
			low = middle
		} else {
			high = middle
		}
	}
	if !(best > 0) {
		return 0
	}
	return math.Sqrt(best)
}

// An alternation projects in turn on the matrices with eigenvalues above a floor, and on the constraints.
type alternation struct {
	*Problem
	ctx                   context.Context
	floor                 float64
	x, step, work, basis  linalg.Matrix
	values                []float64
	inside, contradiction linalg.Matrix
}

// FindInside returns a definite matrix that meets the fixed entries and the limits, or else a Z ⪰ 0 whose [Problem.Support]
// is negative. Where the constraints are on the edge between the two, it returns neither. All variances must be fixed.
func FindInside(ctx context.Context, p *Problem) (inside, contradiction linalg.Matrix) {
	const depth, period = 5, math.MaxInt
	n := p.A.Rows
	a := &alternation{Problem: p, ctx: ctx, x: linalg.New(n, n), step: linalg.New(n, n), work: linalg.New(n, n), basis: linalg.New(n, n), values: make([]float64, n)}
	if p.constrain(a.x); Holds(p, a.x, p.Rows(), -1e-3) {
		return a.x, linalg.Matrix{}
	}
	// A high floor finds a matrix well inside, and only that of 0 is sure to find a contradiction.
	for _, floor := range []float64{1e-2, 1e-4, 1e-6, 0} {
		if a.floor = floor; a.inside.Rows == 0 && a.contradiction.Rows == 0 {
			admm.Run(a, a.x.Data, a.step.Data, depth, period)
		}
	}
	return a.inside, a.contradiction
}

func (a *alternation) Evaluate() float64 {
	const rounding = 1e-12 // of Z's size
	a.work.Copy(a.x)
	a.constrain(a.work)
	a.step.Copy(a.work)
	if Holds(a.Problem, a.step, a.Rows(), -max(a.floor/10, 1e-8)) {
		a.inside = a.step.Clone()
	}
	// What lifts the eigenvalues to the floor is also the candidate for Z.
	floats.Scale(-1, a.work.Data)
	for i := range a.work.Rows {
		a.work.Add(i, i, a.floor*a.A.At(i, i))
	}
	if linalg.PositivePart(a.work, a.values, a.basis) < 0 {
		return math.NaN()
	}
	if a.Support(a.work) < -rounding*floats.Norm(a.work.Data, 1) {
		a.contradiction = a.work.Clone()
	}
	floats.Add(a.step.Data, a.work.Data)
	a.constrain(a.step)
	floats.Sub(a.step.Data, a.x.Data)
	return linalg.Norm(a.step.Data)
}

func (a *alternation) Continue(k int, length float64) bool {
	const most, settled = 200, 1e-14
	return k < most && length > settled && a.inside.Rows == 0 && a.contradiction.Rows == 0 && a.ctx.Err() == nil
}

func (a *alternation) Balance() bool { return false }

// Confine gives m its limits exactly, and moves it towards a definite matrix that has them until it is valid.
// That matrix may be empty. It leaves m alone if it does not succeed.
func Confine(p *Problem, m, inside linalg.Matrix) {
	const most = 1e-3 // share; a larger one would cost the answer more than a miss of the limits does
	clipped, mixed := m.Clone(), m.Clone()
	p.constrain(clipped)
	snapped := clipped.Clone()
	for k, v := range clipped.Data {
		for _, limit := range [2]float64{p.Lower.Data[k], p.Upper.Data[k]} {
			if math.Abs(v-limit) < 64*Rounding(m.Rows)*math.Abs(v) { // a margin moved it off
				snapped.Data[k] = limit
			}
		}
	}
	p.impose(snapped, IsFixed)
	for _, exact := range []linalg.Matrix{snapped, clipped} {
		if valid(p, exact) && linalg.LeastEigenvalue(exact.Clone()) >= 0 {
			m.Copy(exact)
			return
		}
	}
	for share := 0x1p-48; inside.Rows > 0 && share < most; share *= 2 {
		linalg.Combine(mixed.Data, 1-share, clipped.Data, share, inside.Data, 0, inside.Data)
		if p.constrain(mixed); Holds(p, mixed, p.Rows(), -Rounding(m.Rows)) {
			m.Copy(mixed)
			return
		}
	}
}

// Widen extends a definite matrix on the rows with fixed variances to one on all rows, whose variances grow as far as it takes.
func Widen(p *Problem, inside linalg.Matrix, rows []int) linalg.Matrix {
	whole := linalg.New(p.A.Rows, p.A.Rows)
	for k, i := range rows {
		for l, j := range rows {
			whole.Set(i, j, inside.At(k, l))
		}
	}
	for variance := 1.0; variance < 1e20; variance *= 4 {
		for i := range whole.Rows {
			whole.Set(i, i, variance)
		}
		if p.constrain(whole); Holds(p, whole, p.Rows(), -1e-8) {
			return whole
		}
	}
	return linalg.Matrix{}
}
