package completion

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// sphereProblem has X = αE − D in place of the Gram matrix. An entry of D is α − Xᵢⱼ, and one more
// equation for each point makes the diagonal 0. Its dual has no interior, and so no start.
func sphereProblem(r *reduction) sdpcore.Problem {
	n, m := len(r.points), len(r.equations)
	var matrix, alpha sdpcore.Sparse
	for k, e := range r.equations {
		matrix = append(matrix, sdpcore.Entry{Variable: k, Row: e.I, Col: e.J, Value: -r.h[k] / 2})
		alpha = append(alpha, sdpcore.Entry{Variable: k, Value: r.h[k]})
	}
	for i := range n {
		matrix = append(matrix, sdpcore.Entry{Variable: m + i, Row: i, Col: i, Value: -1})
		alpha = append(alpha, sdpcore.Entry{Variable: m + i, Value: 1})
	}
	return sdpcore.Problem{
		B:      slices.Concat(r.target, make([]float64, n)),
		Blocks: append([]sdpcore.Block{{Cone: sdpcore.PSD, Size: n, A: matrix}, {Cone: sdpcore.Nonnegative, Size: 1, A: alpha}}, r.vectorBlocks()...),
	}
}

// onSphere reads αE − X as K(X)/2, which is an EDM even before the equations hold.
func onSphere(x *mat.Dense) *mat.SymDense {
	d := edm.K(linalg.Of(x).Symmetric())
	d.ScaleSym(0.5, d)
	return d
}

func bySphere(ctx context.Context, r *reduction, settings Settings) (*solution, error) {
	var errors, alphas []float64
	found, err := sdpcore.Solve(ctx, sphereProblem(r), sdpcore.Settings{
		Direction: settings.Direction,
		Tolerance: settings.Tolerance, Progress: settings.Progress,
		Error: func(x []*mat.Dense, y []float64) float64 {
			errors, alphas = append(errors, r.accuracy(r.entries(onSphere(x[0])), r.bound(r.feasible(y)))), append(alphas, leastAlpha(x[0]))
			return errors[len(errors)-1]
		},
	})
	if err != nil {
		return nil, err
	}
	if found.Status == sdpcore.PrimalInfeasible { // for the same reason as any EDM, whose proof is plainer
		return byGram(ctx, r, settings)
	}
	s := solutionOf(r, found, onSphere(found.X[0]), settings.Tolerance)
	const errorFall, growth = 100, 2
	earlier := slices.IndexFunc(errors, func(e float64) bool { return e <= errorFall*s.accuracy })
	s.alpha = alphas[found.Best.Number]
	s.diverges = earlier >= 0 && s.alpha > growth*alphas[max(0, min(earlier, found.Best.Number-1))]
	if s.reason == "" || s.reason == sdpcore.Cancelled {
		return s, nil
	}
	// As α grows, αE − X loses the digits of D, so this form stalls short of an optimum that lies on no sphere. It
	// also stalls where there is no answer. The Gram form finishes the work, and leaves room in the tolerance to bend its points.
	const room = 4
	flat, err := secondTry(ctx, s, func() (*solution, error) { return solve(ctx, r, Settings{Tolerance: settings.Tolerance / room}) })
	if err != nil || flat == s || flat.ray != nil {
		return flat, err
	}
	r.bend(flat, settings.Tolerance)
	flat.iterations, flat.diverges = flat.iterations+s.iterations, s.diverges || flat.alpha > growth*s.alpha
	return flat, nil
}

// bend lifts a solution's points, in one more dimension, onto about the smallest sphere that keeps the tolerance.
func (r *reduction) bend(s *solution, tolerance float64) {
	const doublings = 40 // of the radius, after which the lift is lost in rounding
	x := s.layout()
	squares, limit := make([]float64, x.Rows), max(tolerance, 2*s.accuracy)
	for i := range squares {
		squares[i] = linalg.Dot(x.Row(i), x.Row(i))
	}
	s.points, s.distances = x.Resized(x.Cols+1), nil
	radius := math.Sqrt(cmp.Or(floats.Max(squares), r.unit))
	for range doublings {
		radius *= 2
		for i, square := range squares {
			s.points.Set(i, x.Cols, square/(radius+math.Sqrt(radius*radius-square)))
		}
		if s.accuracy = r.accuracy(r.scaled(s), s.bound); s.accuracy <= limit {
			break
		}
	}
	if s.alpha = 2 * squaredRadius(s.layout()) / r.unit; s.accuracy <= tolerance {
		s.reason = ""
	} else {
		s.reason = cmp.Or(s.reason, sdpcore.Stalled)
	}
}

// squaredRadius is that of the least sphere through points that are centred and on their principal axes. Its centre c has 2·xᵢ·c = ‖xᵢ‖² + constant.
func squaredRadius(x linalg.Matrix) (sum float64) {
	moments, spreads := make([]float64, x.Cols), make([]float64, x.Cols)
	for i := range x.Rows {
		square := linalg.Dot(x.Row(i), x.Row(i))
		sum += square / float64(x.Rows)
		for c, v := range x.Row(i) {
			moments[c], spreads[c] = moments[c]+v*square, spreads[c]+v*v
		}
	}
	centre := floats.DivTo(moments, moments, spreads)
	return sum + linalg.Dot(centre, centre)/4
}

// leastAlpha takes from X's α the largest multiple of E that leaves X in the cone: 1/(eᵀX⁻¹e).
func leastAlpha(x *mat.Dense) float64 {
	u := linalg.Of(x).Clone()
	alpha, v := mat.Trace(x)/float64(u.Rows), slices.Repeat([]float64{1}, u.Rows)
	if !linalg.Cholesky(u) {
		return alpha
	}
	linalg.SolveCholesky(u, v)
	return alpha - 1/floats.Sum(v)
}
