package nearest

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A smoothing follows the central path in the one variable V = P − Λ (Chen and Tseng, 2003). With
// φ(λ) = (λ + √(λ² + 4μ))/2, P = φ(V) and Λ = φ(−V) have PΛ = μI for any V, and Jacobi's rotations
// give both at each row's own scale. The weights are divided by the median one, and what is left is
//
//	c∘(P − A) + (1 − c)∘Λ = 0,  where  c = H²/(H² − 1)
//
// Where H is 1 that says V = A, so only the other entries are unknown.
type smoothing struct {
	*Problem
	// Each unknown has its svec factor as its Value. The first light ones have H < 1.
	unknowns []Term
	light    int
	weight   float64 // the median H²

	v, p, lambda linalg.Matrix
	values       []float64
	q            linalg.Matrix // an eigenvector in each column
	// factor is that of the Jacobian, which is quasidefinite.
	factor linalg.Matrix
}

func newSmoothing(p *Problem) *smoothing {
	n := p.A.Rows
	s := &smoothing{Problem: p, v: p.A.Clone(), p: linalg.New(n, n), lambda: linalg.New(n, n), values: make([]float64, n), q: linalg.New(n, n)}
	s.weight = Typical(slices.DeleteFunc(slices.Clone(p.Weight.Data), IsFixed))
	light := p.Entries(func(w float64) bool { return w < s.weight })
	for _, e := range slices.Concat(light, p.Entries(func(w float64) bool { return w > s.weight })) {
		s.unknowns = append(s.unknowns, e.Terms[0])
	}
	s.light = len(light)
	return s
}

// shares returns an entry's c and 1 − c. Either can be too small to get from the other.
func (s *smoothing) shares(t Term) (c, rest float64) {
	w := s.Weight.At(t.I, t.J)
	if IsFixed(w) {
		return 1, 0
	}
	return w / (w - s.weight), s.weight / (s.weight - w)
}

// miss is the left side of an entry's equation.
func (s *smoothing) miss(t Term) float64 {
	c, rest := s.shares(t)
	return c*(s.p.At(t.I, t.J)-s.A.At(t.I, t.J)) + rest*s.lambda.At(t.I, t.J)
}

// move adds a multiple of a step to V's unknown entries.
func (s *smoothing) move(length float64, step []float64) {
	for k, t := range s.unknowns {
		s.v.Add(t.I, t.J, length*step[k]/t.Value)
		s.v.Set(t.J, t.I, s.v.At(t.I, t.J))
	}
}

// tangent returns −dV/dμ.
func (s *smoothing) tangent(mu float64) []float64 {
	slope := make([]float64, len(s.unknowns))
	for k, t := range s.unknowns {
		for l, value := range s.values {
			slope[k] += t.Value * s.q.At(t.I, l) * s.q.At(t.J, l) / (phi(value, mu) + phi(-value, mu))
		}
	}
	return s.solve(slope)
}

func phi(value, mu float64) float64 {
	larger := (math.Abs(value) + math.Hypot(value, 2*math.Sqrt(mu))) / 2
	if value < 0 {
		return mu / larger
	}
	return larger
}

// linearise finds P and Λ, and factorises the Jacobian Diag(c) − N, where N is the derivative of −Λ.
func (s *smoothing) linearise(ctx context.Context, mu float64) bool {
	n, m := len(s.values), len(s.unknowns)
	vectors := linalg.New(n, n)
	if !linalg.Jacobi(ctx, s.v.Clone(), s.values, vectors) {
		return false
	}
	s.q.Transpose(vectors)
	primal, dual := make([]float64, n), make([]float64, n)
	for k, value := range s.values {
		primal[k], dual[k] = phi(value, mu), phi(-value, mu)
	}
	linalg.PositiveTerms(s.p, primal, vectors)
	linalg.PositiveTerms(s.lambda, dual, vectors)

	// The derivatives of P and of −Λ add up to the identity. Each block takes the one that can be small there.
	heavy := m - s.light
	s.factor = linalg.New(m, m)
	s.addDerivative(s.factor.View(0, 0, s.light, m), 1, s.unknowns, dual, primal)
	s.addDerivative(s.factor.View(s.light, s.light, heavy, heavy), -1, s.unknowns[s.light:], primal, dual)
	for k, t := range s.unknowns {
		if c, rest := s.shares(t); k < s.light {
			s.factor.Add(k, k, -c)
		} else {
			s.factor.Add(k, k, rest)
		}
	}
	return linalg.SignedCholesky(s.factor, s.light)
}

// addDerivative adds a multiple of the first rows of φ's derivative among these entries, to dst's
// upper triangle. The divided differences are (φₖ + φₗ)/(φₖ + φₗ + ψₖ + ψₗ), where ψ is the other of P and Λ.
func (s *smoothing) addDerivative(dst linalg.Matrix, factor float64, entries []Term, own, other []float64) {
	b, roots := linalg.New(len(entries), len(own)), make([]float64, len(own))
	for k := 0; k < len(own) && dst.Rows > 0; k++ {
		for l := range k + 1 {
			roots[l] = math.Sqrt((own[k] + own[l]) / (own[k] + own[l] + other[k] + other[l]) / 2)
		}
		roots[k] /= math.Sqrt2
		for e, t := range entries {
			row, x, y := b.Row(e)[:k+1], s.q.Row(t.I)[:k+1], s.q.Row(t.J)[:k+1]
			linalg.Combine(row, t.Value*x[k], y, t.Value*y[k], x, 0, x)
			floats.Mul(row, roots[:k+1])
		}
		linalg.GemmUpper(linalg.Plain, linalg.Transposed, factor, b.View(0, 0, dst.Rows, k+1), b.View(0, 0, dst.Cols, k+1), 1, dst)
	}
}

// solve returns the Jacobian's inverse times b.
func (s *smoothing) solve(b []float64) []float64 {
	x := linalg.Shape(1, len(b), slices.Clone(b))
	linalg.SubstituteForward(s.factor, x)
	floats.Scale(-1, x.Data[:s.light])
	linalg.SubstituteBack(s.factor, x)
	return x.Data
}
