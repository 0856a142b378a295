package nearest

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// A factorModel is the misfit of P = X·Xᵀ, or with unique variances of X·Xᵀ + Ψ, as a function of free rows V.
// A row with a fixed variance is V's at that length, so that no constraint is left. With unique variances
// V has one more column, whose square is Ψ. Only variances may be fixed.
type factorModel struct {
	*Problem
	rank, width int
	// stiffness is about each row's curvature, and deviations has its scale.
	stiffness, deviations []float64
}

// Loadings is a local optimum of a factor model.
type Loadings struct {
	// X has the loadings, and P is the whole matrix.
	X, P linalg.Matrix
	// Error is the square of the largest step that a row still has to take, at its own scale.
	Error         float64
	Steps, Starts int
}

// FitLoadings returns the best of several local optima. It starts from the leading eigenvectors of a valid
// matrix, from random mixtures of its eigenvectors, and from random rows.
func FitLoadings(ctx context.Context, p *Problem, valid linalg.Matrix, rank int, unique bool, tolerance float64) Loadings {
	const most, fewest, budget = 64, 24, 1e7 // starts, and their cells in all
	const rough, finalists = 1e-7, 3
	n := p.A.Rows
	f := newFactorModel(p, rank, unique)
	values, root := make([]float64, n), linalg.New(n, n)
	linalg.Eigen(valid.Clone(), values, root)
	for k, v := range values {
		floats.Scale(math.Sqrt(max(v, 0)), root.Row(k))
	}
	starts := min(most, max(fewest, int(budget/float64(n*n))))
	fits, misfits := make([]linalg.Matrix, starts), make([]float64, starts)
	parallel.For(starts, func(k int) {
		if misfits[k] = math.Inf(1); k == 0 || ctx.Err() == nil {
			fits[k] = f.start(root, k)
			misfits[k], _, _ = f.descend(ctx, fits[k], max(rough, tolerance))
		}
	})
	order, best, least := make([]int, starts), Loadings{}, math.Inf(1)
	floats.ArgsortStable(misfits, order)
	for place, k := range order[:finalists] {
		if place > 0 && ctx.Err() != nil {
			break
		}
		// More digits than the tolerance needs cost few steps, and make the entries as accurate as the misfit.
		if misfit, left, steps := f.descend(ctx, fits[k], tolerance*tolerance); place == 0 || misfit < least*(1-tolerance) {
			best, least = Loadings{X: fits[k], Error: left, Steps: steps, Starts: starts}, misfit
		}
	}
	rows := f.rows(best.X)
	best.X, best.P = rows.Resized(rank), f.matrix(rows)
	return best
}

func newFactorModel(p *Problem, rank int, unique bool) *factorModel {
	n := p.A.Rows
	f := &factorModel{Problem: p, rank: rank, width: rank, stiffness: make([]float64, n), deviations: make([]float64, n)}
	if unique {
		f.width++
	}
	for i := range n {
		f.deviations[i] = math.Sqrt(max(math.Abs(p.A.At(i, i)), Rounding(0)*linalg.Largest(p.A.Row(i)), 1e-100))
	}
	for i := range n {
		for j, w := range p.Weight.Row(i) {
			if !IsFixed(w) {
				f.stiffness[i] += 2 * w * f.deviations[j] * f.deviations[j] / float64(rank)
			}
		}
		f.stiffness[i] = max(f.stiffness[i], 1e-200)
	}
	return f
}

// start takes a matrix whose rows are the scaled eigenvectors. A little noise keeps it off the saddles, such as a row of zeros.
func (f *factorModel) start(root linalg.Matrix, k int) linalg.Matrix {
	rng, v := rand.New(rand.NewPCG(1, uint64(k))), linalg.New(root.Rows, f.width)
	mixture, noise := linalg.New(root.Rows, f.width), 0.01
	for c := range mixture.Data {
		switch row, col := c/f.width, c%f.width; {
		case k == 0 && row == col:
			mixture.Data[c] = 1
		case k%4 == 1 && row < 2*f.width+2, k%4 == 2:
			mixture.Data[c] = rng.NormFloat64() / math.Sqrt(float64(f.width))
		case k > 0 && k%4 != 1:
			noise = 1 / math.Sqrt(float64(f.width))
		}
	}
	linalg.Gemm(linalg.Transposed, linalg.Plain, 1, root, mixture, 0, v)
	for c := range v.Data {
		v.Data[c] += noise * f.deviations[c/f.width] * rng.NormFloat64()
	}
	return f.rows(v)
}

// rows returns V with the fixed lengths.
func (f *factorModel) rows(v linalg.Matrix) linalg.Matrix {
	x := v.Clone()
	for i := range x.Rows {
		if IsFixed(f.Weight.At(i, i)) {
			floats.Scale(math.Sqrt(f.A.At(i, i))/max(linalg.Norm(v.Row(i)), 1e-200), x.Row(i))
		}
	}
	return x
}

func (f *factorModel) matrix(x linalg.Matrix) linalg.Matrix {
	m := linalg.New(x.Rows, x.Rows)
	f.setMatrix(m, x)
	return m
}

func (f *factorModel) setMatrix(m, x linalg.Matrix) {
	common := x.View(0, 0, x.Rows, f.rank)
	linalg.Gemm(linalg.Plain, linalg.Transposed, 1, common, common, 0, m)
	for i := range m.Rows {
		if m.Set(i, i, linalg.Dot(x.Row(i), x.Row(i))); IsFixed(f.Weight.At(i, i)) {
			m.Set(i, i, f.A.At(i, i))
		}
	}
}

// evaluate returns the squared misfit and sets its gradient. It leaves H²∘(P − A) in the residual.
func (f *factorModel) evaluate(v, gradient, residual linalg.Matrix) (value float64) {
	x := f.rows(v)
	f.setMatrix(residual, x)
	for k, w := range f.Weight.Data {
		miss := residual.Data[k] - f.A.Data[k]
		if residual.Data[k] = 0; !IsFixed(w) {
			residual.Data[k], value = w*miss, value+w*miss*miss
		}
	}
	linalg.Gemm(linalg.Plain, linalg.Plain, 4, residual, x, 0, gradient)
	for i := range x.Rows {
		g := gradient.Row(i)
		if f.width > f.rank {
			g[f.rank] = 4 * residual.At(i, i) * x.At(i, f.rank)
		}
		if length := max(linalg.Norm(v.Row(i)), 1e-100); IsFixed(f.Weight.At(i, i)) {
			linalg.Axpy(-linalg.Dot(g, v.Row(i))/(length*length), v.Row(i), g)
			floats.Scale(math.Sqrt(f.A.At(i, i))/length, g)
		}
	}
	return value
}

// descend moves v to a local optimum at which no row gains by changing its sign. It returns the squared misfit, the error and the steps.
func (f *factorModel) descend(ctx context.Context, v linalg.Matrix, tolerance float64) (misfit, left float64, steps int) {
	const mostRounds, mostSteps = 20, 1000
	n := v.Rows
	residual, gradient := linalg.New(n, n), linalg.New(n, f.width)
	errorOf := func(g []float64) (worst float64) {
		for i := range n {
			worst = max(worst, linalg.Norm(g[i*f.width:][:f.width])/(2*f.stiffness[i]*f.deviations[i]))
		}
		return worst * worst
	}
	objective := func(z, g []float64) float64 {
		return f.evaluate(linalg.Shape(n, f.width, z), linalg.Shape(n, f.width, g), residual)
	}
	precondition := func(z []float64) {
		for k := range z {
			z[k] /= f.stiffness[k/f.width]
		}
	}
	for round := 0; round < mostRounds && ctx.Err() == nil; round++ {
		_, taken := nlls.QuasiNewton(v.Data, objective, precondition, mostSteps, func(_, g []float64) bool { return errorOf(g) > tolerance && ctx.Err() == nil })
		v.Copy(f.rows(v))
		if steps += taken; !f.flip(v) && taken < mostSteps {
			break
		}
	}
	misfit = objective(v.Data, gradient.Data)
	return misfit, errorOf(gradient.Data), steps
}

// flip changes the sign of each row that fits better so. At rank 1, correlations have no other move.
func (f *factorModel) flip(x linalg.Matrix) (flipped bool) {
	for i := range x.Rows {
		agreement, size := 0.0, 0.0
		for j, w := range f.Weight.Row(i) {
			if j != i {
				term := w * f.A.At(i, j) * linalg.Dot(x.Row(i)[:f.rank], x.Row(j))
				agreement, size = agreement+term, size+math.Abs(term)
			}
		}
		if agreement < -Rounding(x.Rows)*size {
			floats.Scale(-1, x.Row(i))
			flipped = true
		}
	}
	return flipped
}
