package nearest

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/edmc-go/edmc/internal/extended"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
	"github.com/edmc-go/edmc/sdpcore"
)

// A path is the primal-dual interior-point method on the squared misfit, dual step first. With the
// given entries among the rows of K, and c = 1/H² for those and 0 for the equalities, it follows
//
//	K(P) − c∘y = b,  Λ = K*(y),  PΛ = μI
//
// μ must fall from the cost of the largest row to well below that of the smallest, which is more
// than float64 can span. So the numbers have as many bits as that takes.
type path struct {
	rows []Equality
	bits uint
	// y, b and c are single rows.
	p, y, b, c extended.Matrix

	// Of the iterate: Λ, Λ⁻¹, and the Cholesky factors of P, Λ and the Schur matrix.
	lambda, inverse, rootP, rootLambda, schur extended.Matrix
}

// SuitsPrecision reports whether [SolvePrecisely] would take no more than a few minutes.
func SuitsPrecision(p *Problem) bool {
	const mostProducts, productsOfOrderN = 3e7, 12 // in one iteration
	const leastRepresentable = 1e-250              // leaves the gap, which must fall far below it, within float64's range
	m, n := float64(p.Count(IsGiven)+len(p.Equalities)), float64(p.A.Rows)
	return m*m*m/6+productsOfOrderN*n*n*n <= mostProducts && p.leastCost(p.Deviations(p.A)) > leastRepresentable
}

// SolvePrecisely solves a graded problem until the duality gap proves every weighted entry right to the
// tolerance, at its own scale. The RowError says how near it came.
func SolvePrecisely(ctx context.Context, p *Problem, tolerance float64, progress func(sdpcore.Iteration)) (s Solution) {
	const mostIterations = 500 // each gains about a digit of μ
	tolerance = max(tolerance, Rounding(0))
	w := newPath(p, tolerance)
	for ; ; s.Iterations++ {
		s.P, w.lambda = w.p.Rounded(), w.adjoint(w.y)
		d, gap := p.Deviations(s.P), 2*w.p.Inner(w.lambda)
		residual := w.residual(d)
		s.Score = Score{Misfit: p.Misfit(s.P), Violation: p.Violation(s.P), RowError: max(residual, math.Sqrt(gap/p.leastCost(d)))}
		feasible := residual <= Rounding(0)
		if feasible {
			s.Bound = math.Sqrt(max(0, s.Misfit*s.Misfit-gap))
		}
		progress(sdpcore.Iteration{Number: s.Iterations, PrimalObjective: s.Misfit, DualObjective: s.Bound, PrimalResidual: residual, Error: s.RowError, Step: 1})
		if feasible && s.RowError <= tolerance {
			p.impose(s.P, IsFixed)
			return s
		}
		if s.Iterations == mostIterations || !w.advance(ctx) {
			p.mend(s.P)
			return s
		}
	}
}

// newPath starts from diagonal matrices that are centred, and larger than the answer is likely to be.
func newPath(p *Problem, tolerance float64) *path {
	const headroom = 100
	const spareBits = 128 // for the digits of a step, and for fixed entries that leave almost no interior
	n, d := p.A.Rows, p.Deviations(p.A)
	w := &path{rows: slices.Clone(p.Equalities)}
	c, largest := make([]float64, len(w.rows)), 0.0
	for i := range n {
		for j, weight := range p.Weight.Row(i)[:i+1] {
			if weight == 0 {
				continue
			}
			value, copies := p.A.At(i, j), float64(min(2, 1+i-j))
			if size := max(d[i]*d[j], math.Abs(value)); !IsFixed(weight) {
				largest = max(largest, weight*size*size)
			} else if i == j { // this gives an interior to fixed entries that are singular to rounding
				value *= 1 + 2*Rounding(n)
			}
			w.rows, c = append(w.rows, Equality{[]Term{{i, j, 1}}, value}), append(c, 1/(copies*weight))
		}
	}
	mu := headroom * headroom * cmp.Or(largest, 1)
	w.bits = spareBits + uint(math.Log2(min(mu, math.MaxFloat64))-math.Log2(min(mu, p.leastCost(d)))-2*math.Log2(min(1, tolerance)))
	w.p, w.y, w.b, w.c = extended.New(n, n, w.bits), w.vector(), w.vector(), w.vector()
	for k, row := range w.rows {
		w.b[0][k].SetFloat64(row.Value)
		w.c[0][k].SetFloat64(c[k])
		if k >= len(p.Equalities) && row.Terms[0].I == row.Terms[0].J {
			i := row.Terms[0].I
			w.p[i][i].SetFloat64(headroom * p.Scales[i])
			w.y[0][k].Quo(big.NewFloat(mu), &w.p[i][i])
		}
	}
	return w
}

func (w *path) vector() extended.Matrix { return extended.New(1, len(w.rows), w.bits) }

func (w *path) square() extended.Matrix { return extended.New(len(w.p), len(w.p), w.bits) }

// adjoint returns K*(y).
func (w *path) adjoint(y extended.Matrix) extended.Matrix {
	m, term := w.square(), new(big.Float).SetPrec(w.bits)
	for k, row := range w.rows {
		for _, t := range row.Terms {
			m[t.I][t.J].Add(&m[t.I][t.J], term.Mul(big.NewFloat(t.Value), &y[0][k]))
		}
	}
	return m.Symmetric()
}

// miss returns K(m) − c∘y − b, for a symmetric m.
func (w *path) miss(m extended.Matrix) extended.Matrix {
	r, term := w.vector(), new(big.Float).SetPrec(w.bits)
	for k, row := range w.rows {
		z := &r[0][k]
		z.Neg(z.Add(z.Mul(&w.c[0][k], &w.y[0][k]), &w.b[0][k]))
		for _, t := range row.Terms {
			z.Add(z, term.Mul(big.NewFloat(t.Value), &m[t.I][t.J]))
		}
	}
	return r
}

// residual is P's worst miss, as a share of the largest scale among its row's terms.
func (w *path) residual(d []float64) (worst float64) {
	for k, miss := range w.miss(w.p).Rounded().Data {
		size := math.Abs(w.rows[k].Value)
		for _, t := range w.rows[k].Terms {
			size = max(size, math.Abs(t.Value)*d[t.I]*d[t.J])
		}
		worst = max(worst, math.Abs(miss)/cmp.Or(size, 1))
	}
	return worst
}

// advance takes Mehrotra's predictor and corrector. It fails if a factorisation does.
func (w *path) advance(ctx context.Context) bool {
	if w.rootP, w.rootLambda = w.p.Cholesky(ctx), w.lambda.Cholesky(ctx); w.rootP == nil || w.rootLambda == nil {
		return false
	}
	identity := w.square()
	for i := range identity {
		identity[i][i].SetInt64(1)
	}
	w.inverse = identity.Solve(w.rootLambda).Symmetric()
	if w.schur = w.schurMatrix().Cholesky(ctx); w.schur == nil {
		return false
	}
	dP, _, dLambda, length := w.direction(w.square())
	gap := w.p.Inner(w.lambda)
	sigma := math.Pow(w.p.Plus(length, dP).Inner(w.lambda.Plus(length, dLambda))/gap, 2)
	mu := min(1, sigma) * gap / float64(len(w.p))
	if !(mu <= math.MaxFloat64) {
		return false
	}
	dP, dy, _, length := w.direction(w.square().Plus(mu, w.inverse).Plus(-length, w.sandwich(dP, dLambda)))
	w.p, w.y = w.p.Plus(length, dP), w.y.Plus(length, dy)
	return length > 0
}

// sandwich returns the symmetric part of a·b·Λ⁻¹, for a symmetric b.
func (w *path) sandwich(a, b extended.Matrix) extended.Matrix {
	return a.TimesT(b).TimesT(w.inverse).Symmetric()
}

// direction is that of Kojima, Shindoh and Hara: ΔP = aim − P − sym(P·ΔΛ·Λ⁻¹).
func (w *path) direction(aim extended.Matrix) (dP, dy, dLambda extended.Matrix, length float64) {
	const share = 0.95 // of the way to the cone's edge
	dy = w.miss(aim).Solve(w.schur)
	dLambda = w.adjoint(dy)
	dP = aim.Plus(-1, w.p).Plus(-1, w.sandwich(w.p, dLambda))
	least := func(change, root extended.Matrix) float64 {
		return linalg.LeastEigenvalue(change.OverT(root).T().OverT(root).Rounded())
	}
	if fall := max(share, -least(dP, w.rootP), -least(dLambda, w.rootLambda)); !math.IsNaN(fall) {
		length = share / fall
	}
	return dP, dy, dLambda, length
}

// schurMatrix returns the lower triangle of Diag(c) + K(P·K*(·)·Λ⁻¹).
func (w *path) schurMatrix() extended.Matrix {
	m := extended.New(len(w.rows), len(w.rows), w.bits)
	parallel.For(len(m), func(k int) {
		var factor big.Float
		sum, product := new(big.Float).SetPrec(w.bits), new(big.Float).SetPrec(w.bits)
		m[k][k].Set(&w.c[0][k])
		for l, row := range w.rows[:k+1] {
			for _, s := range w.rows[k].Terms {
				for _, t := range row.Terms {
					sum.SetInt64(0)
					for _, at := range [4][4]int{{s.I, t.I, s.J, t.J}, {s.I, t.J, s.J, t.I}, {s.J, t.I, s.I, t.J}, {s.J, t.J, s.I, t.I}} {
						sum.Add(sum, product.Mul(&w.p[at[0]][at[1]], &w.inverse[at[2]][at[3]]))
					}
					sum.Mul(sum, factor.SetFloat64(s.Value/2))
					m[k][l].Add(&m[k][l], sum.Mul(sum, factor.SetFloat64(t.Value/2)))
				}
			}
		}
	})
	return m
}
