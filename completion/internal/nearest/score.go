package nearest

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A Score says how good a matrix of the cone is.
type Score struct {
	// Misfit is ‖H∘(A − P)‖_F. No feasible matrix gets below Bound.
	Misfit, Bound float64
	// Violation is the worst relative miss of a fixed entry or an equality.
	Violation float64
	// RowError, for a graded problem, is the worst error of an entry as a share of its own scale.
	RowError float64
}

// Accuracy is the largest of the violation, the relative gap and the RowError's square. The misfit
// is flat at its minimum, so the gap too goes with the square of the entries' error.
func (p *Problem) Accuracy(s Score) float64 {
	const worst = 1e100 // stands for a RowError that is beyond float64's range
	if !(s.RowError < worst) {
		s.RowError = worst
	}
	return max(s.Violation, s.RowError*s.RowError, math.Abs(s.Misfit-s.Bound)/(p.Size+s.Misfit))
}

// Judge gives m, which lies in the cone, its fixed diagonal, and scores it with these multipliers.
func (p *Problem) Judge(m, lambda linalg.Matrix, y []float64) Score {
	violation := p.Violation(m)
	p.mend(m)
	return Score{Misfit: p.Misfit(m), Bound: p.bound(lambda, y), Violation: violation}
}

// Misfit is ‖H∘(A − m)‖_F, without the fixed entries.
func (p *Problem) Misfit(m linalg.Matrix) float64 {
	squares := 0.0
	for k, w := range p.Weight.Data {
		if residual := m.Data[k] - p.A.Data[k]; !IsFixed(w) {
			squares += w * residual * residual
		}
	}
	return math.Sqrt(squares)
}

// Violation is the worst relative miss of a fixed entry, a limit or an equality.
func (p *Problem) Violation(m linalg.Matrix) (worst float64) {
	for k, w := range p.Weight.Data {
		if IsFixed(w) {
			worst = max(worst, math.Abs(m.Data[k]-p.A.Data[k])/max(1, math.Abs(p.A.Data[k])))
		} else if p.Limited() {
			worst = max(worst, math.Abs(m.Data[k]-p.clip(k, m.Data[k]))/max(1, math.Abs(m.Data[k])))
		}
	}
	for _, e := range p.Equalities {
		worst = max(worst, math.Abs(e.At(m)-e.Value)/max(1, math.Abs(e.Value)))
	}
	return worst
}

// mend gives m its fixed diagonal by a map that keeps the cone: D·m·D or, if centred, m + v·eᵀ + e·vᵀ.
func (p *Problem) mend(m linalg.Matrix) {
	v := make([]float64, m.Rows)
	for i := range v {
		switch have := m.At(i, i); {
		case p.Centred:
			v[i] = -have / 2
		case !IsFixed(p.Weight.At(i, i)):
			v[i] = 1
		case have > 0:
			v[i] = math.Sqrt(p.A.At(i, i) / have)
		}
	}
	if !p.Centred {
		scaleBoth(m, v)
	}
	for i, own := range v {
		for j := 0; p.Centred && j < len(v); j++ {
			m.Add(i, j, own+v[j])
		}
		if IsFixed(p.Weight.At(i, i)) {
			m.Set(i, i, p.A.At(i, i))
		}
	}
	if p.Graded() {
		p.restore(m)
	}
}

// bound is the root of the dual function at the best multiple s of (Λ, y):
//
//	s·(⟨b, y⟩ − ⟨G, A⟩) − s²·‖G/H‖²/4
//
// That needs G = 0 on the missing entries, and Λ is changed until it is.
func (p *Problem) bound(lambda linalg.Matrix, y []float64) float64 {
	scratch := linalg.Borrow(len(lambda.Data))
	defer scratch.Release()
	g := linalg.Shape(lambda.Rows, lambda.Rows, scratch.Data)
	if !p.setG(g, lambda, y) {
		return 0
	}
	linear, squares := 0.0, 0.0
	for k, e := range p.Equalities {
		linear += y[k] * e.Value
	}
	if p.Limited() {
		return p.limitedBound(g, linear)
	}
	linear -= linalg.Dot(g.Data, p.A.Data)
	for k, w := range p.Weight.Data {
		if w > 0 {
			squares += g.Data[k] * g.Data[k] / w
		}
	}
	if !(linear > 0 && squares > 0) {
		return 0
	}
	return linear / math.Sqrt(squares)
}

// setG sets g to the G of (Λ, y), and reports whether there is one.
func (p *Problem) setG(g, lambda linalg.Matrix, y []float64) bool {
	if g.Copy(lambda); p.Centred { // rounding leaves a trace of eeᵀ, and the distances would magnify it
		centre(g)
	}
	addAdjoint(g, 1, p.Equalities, y)
	return p.confine(g, y)
}

// confine clears G on the missing entries that nothing limits. It then adds what makes G − K*(y) a multiplier of the
// cone again: a multiple of the identity or, if centred, of the given entries' Laplacian.
func (p *Problem) confine(g linalg.Matrix, y []float64) bool {
	n, cleared := g.Rows, 0.0
	for k, w := range p.Weight.Data {
		if w == 0 && g.Data[k] != 0 && (!p.Limited() || math.IsInf(p.reach(k, g.Data[k]), 1)) {
			if p.Centred {
				g.Add(k/n, k/n, g.Data[k])
			}
			cleared, g.Data[k] = max(cleared, math.Abs(g.Data[k])), 0
		}
	}
	if cleared == 0 {
		return true
	}
	scratch := linalg.Borrow(n * n)
	defer scratch.Release()
	lambda, size := linalg.Shape(n, n, scratch.Data), linalg.Largest(g.Data)
	if p.Centred {
		cleared /= float64(n)
	}
	for lift := max(cleared, 0x1p-52*size); lift < 4*float64(n)*(size+cleared); lift *= 3 {
		p.addInterior(g, lift)
		lambda.Copy(g)
		if addAdjoint(lambda, -1, p.Equalities, y); p.Centred {
			floats.AddConst(size/float64(n), lambda.Data) // e is a null vector by construction
		}
		if p.null.Rows > 0 {
			deflate(lambda, p.null)
			linalg.Syrk(linalg.Transposed, size, p.null, 1, lambda)
		}
		if linalg.Cholesky(lambda) {
			return true
		}
	}
	return false
}

func (p *Problem) addInterior(g linalg.Matrix, amount float64) {
	for i := range g.Rows {
		if !p.Centred {
			g.Add(i, i, amount)
			continue
		}
		for j, w := range p.Weight.Row(i) {
			if w > 0 {
				g.Add(i, j, -amount)
				g.Add(i, i, amount)
			}
		}
	}
}
