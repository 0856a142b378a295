package psd

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/nearest"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// A reduction is a block posed to the core. Both kinds minimise the misfit t ≥ ‖r‖, and not its
// square, where r has h·(P − A) for each weighted entry of svec(P).
type reduction struct {
	*nearest.Problem
	conic  sdpcore.Problem
	method Method
	// read returns an iterate's P, which it may spoil, and its multipliers.
	read func(x []*mat.Dense, y []float64) (p, lambda linalg.Matrix, multipliers []float64)
}

// weigh returns h, for an entry of svec(P) that is not fixed.
func weigh(p *nearest.Problem, entry nearest.Equality) float64 {
	return math.Sqrt(p.Weight.At(entry.Terms[0].I, entry.Terms[0].J))
}

// appendTerms adds the symmetric matrix of factor times the terms, for one variable.
func appendTerms(a sdpcore.Sparse, variable int, factor float64, terms []nearest.Term) sdpcore.Sparse {
	for _, t := range terms {
		if t.I != t.J {
			t.Value /= 2
		}
		a = append(a, sdpcore.Entry{Variable: variable, Row: t.I, Col: t.J, Value: factor * t.Value})
	}
	return a
}

func firstUnit(n int) *mat.VecDense {
	v := mat.NewVecDense(n, nil)
	v.SetVec(0, 1)
	return v
}

// newDualFirst makes P the core's X, with an equation for each equality and each given entry. So the
// Schur system is that for the step in Λ, which has H's pattern.
func newDualFirst(p *nearest.Problem) reduction {
	var matrix, residuals sdpcore.Sparse
	var b, start []float64
	for k, e := range p.Equalities {
		matrix, b, start = appendTerms(matrix, k, 1, e.Terms), append(b, e.Value), append(start, 0)
	}
	for _, e := range p.Entries(nearest.IsGiven) {
		h, pull := weigh(p, e), 0.0
		if nearest.IsFixed(h) {
			h = 1
		} else {
			residuals = append(residuals, sdpcore.Entry{Variable: len(b), Row: 1 + len(residuals), Value: -1})
		}
		if e.Terms[0].I == e.Terms[0].J { // a short pull on the diagonal makes Λ definite
			pull = -0.5 / math.Sqrt(float64(p.A.Rows))
		}
		matrix, b, start = appendTerms(matrix, len(b), h, e.Terms), append(b, h*e.Value), append(start, pull)
	}
	conic := sdpcore.Problem{B: b, Start: start, Blocks: []sdpcore.Block{
		{Cone: sdpcore.PSD, Size: p.A.Rows, A: matrix},
		{Cone: sdpcore.SecondOrder, Size: 1 + len(residuals), A: residuals, C: firstUnit(1 + len(residuals))},
	}}
	return reduction{p, conic, DualFirst, func(x []*mat.Dense, y []float64) (_, lambda linalg.Matrix, _ []float64) {
		lambda = linalg.New(p.A.Rows, p.A.Rows)
		subtractImage(lambda, matrix, y)
		return linalg.Of(x[0]).Clone(), lambda, y[:len(p.Equalities)]
	}}
}

// subtractImage subtracts A(y) from m.
func subtractImage(m linalg.Matrix, a sdpcore.Sparse, y []float64) {
	for _, e := range a {
		if m.Add(e.Row, e.Col, -y[e.Variable]*e.Value); e.Row != e.Col {
			m.Add(e.Col, e.Row, -y[e.Variable]*e.Value)
		}
	}
}

// newPrimalFirst makes P the core's S = A + smat(Y), with a variable for t and for the change of each
// entry that is not fixed. So the Schur system is that for the step in P. An equality is two inequalities.
func newPrimalFirst(p *nearest.Problem) reduction {
	var matrix, slacks sdpcore.Sparse
	residuals, variable := sdpcore.Sparse{{Value: -1}}, map[[2]int]int{}
	free := p.Entries(func(weight float64) bool { return !nearest.IsFixed(weight) })
	for k, e := range free {
		matrix, variable[[2]int{e.Terms[0].I, e.Terms[0].J}] = appendTerms(matrix, 1+k, -1, e.Terms), 1+k
		if h := weigh(p, e); h > 0 {
			residuals = append(residuals, sdpcore.Entry{Variable: 1 + k, Row: len(residuals), Value: -h})
		}
	}
	conic := sdpcore.Problem{B: make([]float64, 1+len(free)), Blocks: []sdpcore.Block{
		{Cone: sdpcore.PSD, Size: p.A.Rows, A: matrix, C: p.A.Dense()},
		{Cone: sdpcore.SecondOrder, Size: len(residuals), A: residuals},
	}}
	conic.B[0] = -1
	m := len(p.Equalities)
	misses := make([]float64, 2*m)
	for k, e := range p.Equalities {
		misses[k], misses[m+k] = e.At(p.A)-e.Value, e.Value-e.At(p.A)
		for _, t := range e.Terms {
			if v, isFree := variable[[2]int{min(t.I, t.J), max(t.I, t.J)}]; isFree {
				value := t.Value / free[v-1].Terms[0].Value
				slacks = append(slacks, sdpcore.Entry{Variable: v, Row: k, Value: -value}, sdpcore.Entry{Variable: v, Row: m + k, Value: value})
			}
		}
	}
	if m > 0 {
		conic.Blocks = append(conic.Blocks, sdpcore.Block{Cone: sdpcore.Nonnegative, Size: 2 * m, A: slacks, C: mat.NewVecDense(2*m, misses)})
	}
	return reduction{p, conic, PrimalFirst, func(x []*mat.Dense, y []float64) (changed, _ linalg.Matrix, multipliers []float64) {
		changed, multipliers = p.A.Clone(), make([]float64, m)
		if subtractImage(changed, matrix, y); m > 0 {
			floats.SubTo(multipliers, x[2].RawMatrix().Data[:m], x[2].RawMatrix().Data[m:])
		}
		return changed, linalg.Of(x[0]), multipliers
	}}
}

// judge scores an iterate by the matrix and the bound that the user would get from it.
func (r reduction) judge(x []*mat.Dense, y []float64) nearest.Solution {
	p, lambda, multipliers := r.read(x, y)
	if r.method == PrimalFirst && !nearest.Holds(r.Problem, p, r.Rows(), 0) { // S has not yet reached its equation
		lift := -linalg.LeastEigenvalue(p.Clone())
		for i := range p.Rows {
			p.Add(i, i, lift)
		}
	}
	score := r.Judge(p, lambda, multipliers)
	score.RowError = r.PathError(p, score)
	return nearest.Solution{P: p, Score: score}
}

func solveReduction(s solver, r reduction) (outcome, error) {
	found, err := sdpcore.Solve(s.ctx, r.conic, sdpcore.Settings{
		Tolerance: s.aim(), Progress: s.Progress,
		Error: func(x []*mat.Dense, y []float64) float64 { return r.Accuracy(r.judge(x, y).Score) },
	})
	if err != nil {
		return outcome{}, err
	}
	o := outcome{Solution: r.judge(found.X, found.Y), method: r.method, reason: found.Reason}
	// Fixed entries alone were tried before, with a proof that needs no tolerance.
	const proofLimit = 1e-6
	o.Iterations, o.refuted = found.Iterations, len(r.Equalities) > 0 && r.conic.RayError(found) <= proofLimit
	return o, nil
}

// ConicProblem returns the problem as [DualFirst] poses it, for another solver to check. Its optimum
// times the factor is ‖H∘(A − P)‖_F.
func ConicProblem(p Problem) (conic sdpcore.Problem, factor float64, err error) {
	p.dropNil()
	if p.KeepVariances {
		if p, _, err = p.asCorrelations(); err != nil {
			return conic, 0, err
		}
	}
	f, err := newRealForm(&p)
	if err != nil {
		return conic, 0, err
	}
	return withLimits(newDualFirst(&f.Problem).conic, &f.Problem), f.misfitUnit(), nil
}
