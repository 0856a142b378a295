package nearest

import (
	"context"
	"math"
	"slices"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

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
	const firstSteps, mostSteps, lastSteps = 100, 6, 2      // of Newton's method, for one μ
	const easy = 2                                          // so few steps allow a faster fall
	const fastest, slowest, mostIterations = 1e-3, 0.9, 300 // of μ's fall; a slower one means that rounding has taken over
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
		for centred = false; fall < slowest; fall = math.Sqrt(fall) {
			s.v.Copy(from)
			s.move((1-fall)*mu, tangent)
			if steps, centred = s.centre(ctx, fall*mu, mostSteps, false); centred {
				break
			}
		}
		if mu *= fall; steps <= easy {
			fall = max(fall*fall, fastest)
		}
	}
	return best
}

// solution scores a centred point. Its gap in the squared misfit is 2nμ on the path, and under twice that near it.
func (s *smoothing) solution(mu float64, iterations int) Solution {
	m, d, gap := s.p.Clone(), s.Deviations(s.p), 4*float64(s.p.Rows)*s.weight*mu
	score := Score{Violation: s.Violation(m), RowError: s.pathError(mu)}
	for _, t := range s.unknowns[s.light:] { // the decrement counts these as if they had the median weight
		c, _ := s.shares(t)
		miss, price := math.Abs(s.miss(t))/c, 2*s.weight*math.Abs(s.lambda.At(t.I, t.J))
		if w := s.Weight.At(t.I, t.J); !IsFixed(w) {
			price = w * miss
		}
		score.RowError, gap = max(score.RowError, miss/(d[t.I]*d[t.J])), gap+t.Value*t.Value*price*miss
	}
	s.mend(m)
	score.Misfit = s.Misfit(m)
	score.Bound = math.Sqrt(max(0, score.Misfit*score.Misfit-gap))
	return Solution{P: m, Score: score, Iterations: iterations}
}

// pathError is about the most that a point of the path differs from its end, at each entry's own scale.
func (s *smoothing) pathError(mu float64) float64 {
	return math.Sqrt(s.weight * mu / s.leastCost(s.Deviations(s.A)))
}

// start returns a μ far above the cost of any entry, and makes V's diagonal suit it.
func (s *smoothing) start() (mu float64) {
	const headroom = 100 // makes A's other entries negligible in the first V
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
	const near = 0.25 // from where Newton's method converges quadratically on a self-concordant function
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
		}
		length := 1.0
		if damped {
			length /= 1 + decrement
		} else if !(decrement < before) {
			break
		}
		s.move(-length, step)
		before = decrement
	}
	return steps, false
}
