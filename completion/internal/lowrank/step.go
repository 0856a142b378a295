package lowrank

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// measure sets D, and the cost with its derivatives.
func (s *solver) measure() {
	s.products(s.d, s.x, s.x)
	s.value = 0
	for k := range s.Rows {
		var value float64
		value, s.slope[k], s.curvature[k] = s.Rows[k].cost(s.d[k], s.centre[k], s.augmentation)
		s.value += value
	}
}

// valueAt is the cost of other squared distances.
func (s *solver) valueAt(d func(row int) float64) (sum float64) {
	for k := range s.Rows {
		value, _, _ := s.Rows[k].cost(d(k), s.centre[k], s.augmentation)
		sum += value
	}
	return sum
}

// inverse returns a function that overwrites v with H⁻¹v, or nil if H has no factor. It takes conjugate
// gradients until those cost as much as a factorisation, which they do as the damping falls. It also returns
// how many more solves cost next to nothing.
func (s *solver) inverse(ctx context.Context) (solve func(v linalg.Matrix), spare int) {
	const fewest, most = 10, 2000 // conjugate gradients that are worth a try, and worth a wait
	cols := s.x.Cols
	work, pass := s.blocks.Work(cols), s.passWork(cols)
	affordable, direct := most, false
	if s.fits(cols) {
		affordable = int(min(s.patience(cols)*work/pass, most))
		direct = affordable < max(fewest, 2*s.tooFew)
	}
	prepare := s.precondition
	if direct {
		prepare = s.factorise
	}
	for s.shifted(s.stiffness, s.damping); !prepare(); s.shifted(s.stiffness, s.damping) { // only rounding can fail it
		if s.damping *= 4; s.damping > mostShift {
			return nil, 0
		}
	}
	if direct {
		s.spent += work
		return s.solveExactly, 2
	}
	return func(v linalg.Matrix) {
		steps := s.solveNearly(ctx, v, max(affordable, fewest))
		if s.spent += float64(steps) * pass; steps >= affordable {
			s.tooFew = steps
		}
	}, 0
}

// step moves X along the curve α·δ + α²·ε, where δ is the Newton step, and ε cancels the ‖δᵢ − δⱼ‖² that δ adds
// to each D. It returns α, which is 0 if there is no step.
func (s *solver) step(ctx context.Context) float64 {
	const margin = 1.1                        // over t; the less, the faster a new column grows
	const fall, waryFall, short = 10, 4, 0.25 // of μ after a full step, and once a step has been this short
	s.damping = max(s.damping, margin*s.shift)
	solve, corrections := s.inverse(ctx)
	if solve == nil {
		return 0
	}
	// Along the curve, D is a quartic in α. These are the products that make its coefficients.
	xDelta, deltaDelta, xEpsilon, deltaEpsilon, epsilonEpsilon := s.terms[0], s.terms[1], s.terms[2], s.terms[3], s.terms[4]
	against := func(forces []float64) linalg.Matrix {
		move := s.times(forces, s.x)
		floats.Scale(-1, move.Data)
		solve(move)
		return move
	}
	delta := against(s.slope)
	s.products(xDelta, s.x, delta)
	s.products(deltaDelta, delta, delta)
	epsilon := against(floats.MulTo(xEpsilon, s.curvature, deltaDelta))
	for range corrections { // ε should cancel its own square too
		floats.Add(epsilon.Data, delta.Data)
		s.products(xEpsilon, epsilon, epsilon)
		epsilon = against(floats.MulTo(xEpsilon, s.curvature, xEpsilon))
	}
	s.products(xEpsilon, s.x, epsilon)
	s.products(deltaEpsilon, delta, epsilon)
	s.products(epsilonEpsilon, epsilon, epsilon)
	alpha := searchLine(s.value, func(a float64) float64 {
		return s.valueAt(func(k int) float64 {
			return s.d[k] + a*(2*xDelta[k]+a*(deltaDelta[k]+2*xEpsilon[k]+a*(2*deltaEpsilon[k]+a*epsilonEpsilon[k])))
		})
	})
	// The multipliers that δ predicts are far nearer the optimum's than the slopes at the new X.
	for k := range s.y {
		s.y[k] = s.Rows[k].admit(s.slope[k] + 2*s.curvature[k]*xDelta[k])
	}
	s.promise = -linalg.Dot(s.slope, xDelta)
	linalg.Axpy(alpha, delta.Data, s.x.Data)
	linalg.Axpy(alpha*alpha, epsilon.Data, s.x.Data)
	before := s.value
	s.measure()
	s.gain = before - s.value
	switch s.wary = s.wary || alpha < short; {
	case alpha < 1:
		s.damping /= 2 * math.Sqrt(alpha*max(alpha, short))
	case s.wary:
		s.damping /= waryFall
	default:
		s.damping /= fall
	}
	return alpha
}

// searchLine returns about the best length of a step, from the cost now and that at any length.
func searchLine(now float64, at func(alpha float64) float64) float64 {
	const shortest, ratio = 1e-4, 1.35
	rounding := 1e-14 * math.Abs(now)
	alpha, least := 1.0, at(1)
	for ; alpha > shortest; alpha /= ratio {
		next := at(alpha / ratio)
		if next >= least-rounding && least <= now+rounding {
			break
		}
		least = next
	}
	if alpha == 1 && at(ratio) < least-rounding { // a longer one would spoil the stiff directions, and with them y
		return ratio
	}
	return alpha
}
