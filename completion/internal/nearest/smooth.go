package nearest

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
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
	weight   float64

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

// SuitsSmoothing reports whether [SolveSmoothed] applies to a graded problem and would take a few minutes
// at most, and whether it is also likely to beat the other methods.
func SuitsSmoothing(p *Problem) (affordable, fastest bool) {
	const mostProducts, productsOfJacobi = 3e10, 200 // in one step, and for each n³
	s := newSmoothing(p)
	m, n := float64(len(s.unknowns)), float64(p.A.Rows)
	jacobian, rotations := m*m*(m/6+n*n/4), productsOfJacobi*n*n*n
	affordable = len(p.Equalities) == 0 && s.weight > 0 && m > 0 && jacobian+rotations <= mostProducts
	return affordable, affordable && p.spans(steepRatio) && jacobian <= 10*rotations
}

// SolveSmoothed lowers μ by predictor and corrector steps, until the RowError meets the tolerance or
// rounding hides the path.
func SolveSmoothed(ctx context.Context, p *Problem, tolerance float64, progress func(sdpcore.Iteration)) (best Solution) {
	const firstSteps, mostSteps, easy, lastSteps, mostIterations = 100, 6, 2, 2, 300
	const boldest, shyest = 1e-3, 0.9 // of the factors by which μ falls
	s := newSmoothing(p)
	mu, fall := s.start(), 0.1
	best = Solution{P: linalg.New(p.A.Rows, p.A.Rows), Score: Score{RowError: math.Inf(1)}}
	p.mend(best.P)
	steps, centred := s.centre(ctx, mu, firstSteps, true)
	for k := 0; centred && k < mostIterations; k++ {
		best = s.solution(mu, k)
		progress(sdpcore.Iteration{Number: k, PrimalObjective: best.Misfit, DualObjective: best.Bound, PrimalResidual: best.Violation, Error: best.RowError, Step: 1 - fall})
		if s.pathError(mu) <= tolerance {
			for range lastSteps { // these give the heavy entries their last digits
				if _, centred = s.centre(ctx, mu, 1, false); centred {
					best = s.solution(mu, k)
				}
			}
			break
		}
		from, tangent := s.v.Clone(), s.tangent(mu)
		for centred = false; fall < shyest; fall = math.Sqrt(fall) {
			s.v.Copy(from)
			s.move((1-fall)*mu, tangent)
			if steps, centred = s.centre(ctx, fall*mu, mostSteps, false); centred {
				break
			}
		}
		if mu *= fall; steps <= easy {
			fall = max(fall*fall, boldest)
		}
	}
	return best
}

// solution scores a centred point. Its gap in the squared misfit is 2nμ on the path, and under twice that near it.
func (s *smoothing) solution(mu float64, iterations int) Solution {
	m, d := s.p.Clone(), s.Deviations(s.p)
	score := Score{Violation: s.Violation(m), RowError: s.pathError(mu)}
	for _, t := range s.unknowns[s.light:] { // the decrement counts these as if they had the median weight
		c, _ := s.shares(t)
		score.RowError = max(score.RowError, math.Abs(s.miss(t))/(c*d[t.I]*d[t.J]))
	}
	s.mend(m)
	score.Misfit = s.Misfit(m)
	score.Bound = math.Sqrt(max(0, score.Misfit*score.Misfit-4*float64(m.Rows)*s.weight*mu))
	return Solution{P: m, Score: score, Iterations: iterations}
}

// pathError is about the most that a point of the path differs from its end, at each entry's own scale.
func (s *smoothing) pathError(mu float64) float64 {
	return math.Sqrt(s.weight * mu / s.leastCost(s.Deviations(s.A)))
}

// start returns a μ far above the cost of any entry, and makes V's diagonal suit it.
func (s *smoothing) start() (mu float64) {
	const headroom = 100
	heaviest := slices.Max(slices.DeleteFunc(slices.Clone(s.Weight.Data), IsFixed))
	mu = heaviest / s.weight * math.Pow(headroom*max(slices.Max(s.Scales), linalg.Largest(s.A.Data)), 2)
	for i := range s.A.Rows {
		if w := s.Weight.At(i, i); w != s.weight {
			variance := math.Sqrt(mu * s.weight / w)
			if IsFixed(w) {
				variance = s.A.At(i, i)
			}
			s.v.Set(i, i, variance-mu/variance)
		}
	}
	return mu
}

// centre takes Newton steps until their decrement is small. Undamped ones must lessen it each time.
func (s *smoothing) centre(ctx context.Context, mu float64, mostSteps int, damped bool) (steps int, centred bool) {
	const near = 0.25
	residual := make([]float64, len(s.unknowns))
	for before := math.Inf(1); steps < mostSteps && s.linearise(ctx, mu); {
		d := s.Deviations(s.p)
		for k, t := range s.unknowns {
			c, _ := s.shares(t)
			miss := s.miss(t)
			if residual[k] = t.Value * miss; math.Abs(miss) <= Rounding(len(d))*math.Abs(c)*d[t.I]*d[t.J] {
				residual[k] = 0 // A's own rounding is as large
			}
		}
		step := s.solve(residual)
		decrement := math.Sqrt(math.Abs(linalg.Dot(step[s.light:], residual[s.light:])-linalg.Dot(step[:s.light], residual[:s.light])) / mu)
		if steps++; decrement <= near {
			s.move(-1, step)
			return steps, true
		} else if damped {
			s.move(-1/(1+decrement), step)
		} else if !(decrement < before) {
			break
		} else {
			s.move(-1, step)
			before = decrement
		}
	}
	return steps, false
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
