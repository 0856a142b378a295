package nearest

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A determinant is the dual of the completion of largest determinant: ⟨Z, A⟩ − log det Z, over the Z
// that vanish on the missing entries. At its minimum, P = Z⁻¹ has the given entries.
type determinant struct {
	rows                 []Equality
	z, p, work, half, up linalg.Matrix
}

// An Exact is what comes of trying to keep every given entry.
type Exact struct {
	// P is positive definite, and misses the given entries by Violation.
	P         linalg.Matrix
	Violation float64
	// Proof, if it has rows, is a Z ⪰ 0 with ⟨Z, A⟩ < 0 that vanishes on the missing entries.
	Proof      linalg.Matrix
	Iterations int
}

// MaxDet finds the completion of largest determinant by Newton's method, or proves that there is
// none. If all are singular, it only comes near one. A's diagonal must be positive.
func MaxDet(ctx context.Context, p *Problem, mostSteps int, progress func(step int, violation float64)) (e Exact) {
	n := p.A.Rows
	scaled := Problem{A: p.A.Clone(), Weight: p.Weight}
	factors := equilibrate(scaled.A)
	f := &determinant{scaled.Entries(IsGiven), linalg.New(n, n), linalg.New(n, n), linalg.New(n, n), linalg.New(n, n), linalg.New(n, n)}
	start := make([]float64, len(f.rows))
	for k, row := range f.rows {
		if row.Terms[0].I == row.Terms[0].J {
			start[k] = 1
		}
	}
	dual := newNewton(f, start)
	for ; ; e.Iterations++ {
		e.Violation = linalg.Largest(dual.gradient)
		progress(e.Iterations, e.Violation)
		if linalg.Dot(f.z.Data, scaled.A.Data) < -Rounding(n)*floats.Norm(f.z.Data, 1) {
			return Exact{Proof: scaleBoth(f.z, factors), Iterations: e.Iterations}
		}
		if e.Violation <= Rounding(0) || e.Iterations == mostSteps || !dual.advance(ctx, min(0.1, e.Violation)) {
			break
		}
	}
	e.P = scaleBoth(f.p, reciprocals(factors))
	return e
}

func (f *determinant) moveTo(x, gradient []float64) (value float64) {
	clear(f.z.Data)
	addAdjoint(f.z, 1, f.rows, x)
	u := f.up
	u.Copy(f.z)
	if u.ClearLower(); !linalg.Cholesky(u) {
		return math.Inf(1)
	}
	linalg.InvertCholesky(f.p, u, f.work)
	for i := range u.Rows {
		value -= 2 * math.Log(u.At(i, i))
	}
	for k := range f.rows {
		gradient[k] = f.rows[k].Value - f.rows[k].At(f.p)
		value += f.rows[k].Value * x[k]
	}
	return value
}

func (f *determinant) curve(dst, v []float64) { f.sandwich(dst, f.p, v) }

// preconditioner is the Hessian's inverse if no entry is missing.
func (f *determinant) preconditioner() func(dst, v []float64) {
	return func(dst, v []float64) { f.sandwich(dst, f.z, v) }
}

// sandwich sets dst to the given entries of m·V·m.
func (f *determinant) sandwich(dst []float64, m linalg.Matrix, v []float64) {
	const productAdvantage = 16
	clear(f.work.Data)
	addAdjoint(f.work, 1, f.rows, v)
	linalg.MultiplySkipping(f.work, m, f.half)
	if productAdvantage*len(f.rows) > len(m.Data)/2 {
		linalg.GemmUpper(linalg.Plain, linalg.Plain, 1, m, f.half, 0, f.work)
		for k := range f.rows {
			dst[k] = f.rows[k].At(f.work)
		}
		return
	}
	f.work.Transpose(f.half)
	for k, row := range f.rows {
		t := row.Terms[0]
		dst[k] = t.Value * linalg.Dot(m.Row(t.I), f.work.Row(t.J))
	}
}
