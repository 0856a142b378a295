package psd

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/nearest"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// LowRank returns the closest matrix X·Xᵀ that it finds, for loadings X with so many columns. The problem is not
// convex, so the answer is the best of many local optima, and the lower bound is that of [Closest]. The problem must be
// real, and have no floor, limits, equalities or fixed entries off the diagonal.
func LowRank(ctx context.Context, p Problem, rank int, settings Settings) (*Result, error) {
	return keepingVariances(p, func(p *Problem) (*Result, error) { return fitLoadings(ctx, p, rank, false, settings) })
}

// Factors is [LowRank] for X·Xᵀ plus a diagonal of unique variances, none of them negative.
func Factors(ctx context.Context, p Problem, factors int, settings Settings) (*Result, error) {
	return keepingVariances(p, func(p *Problem) (*Result, error) { return fitLoadings(ctx, p, factors, true, settings) })
}

func fitLoadings(ctx context.Context, p *Problem, rank int, unique bool, settings Settings) (*Result, error) {
	if p.Imag != nil || p.MinEig != 0 || p.limited() || len(p.Equalities) > 0 || settings.Method != Auto {
		return nil, invalid.New("psd: a rank or factors take no complex entries, floor, limits, equalities or method")
	}
	f, err := newRealForm(p)
	if err != nil {
		return nil, err
	}
	n := f.A.Rows
	for k, w := range f.Weight.Data {
		if nearest.IsFixed(w) && k/n != k%n {
			return nil, invalid.Errorf("psd: entry (%d, %d) is fixed, and a rank or factors allow that only for variances", k/n, k%n)
		}
	}
	if rank < 1 || rank > n {
		return nil, invalid.Errorf("psd: the rank or the number of factors is %d, and must be from 1 to %d", rank, n)
	}
	convex, err := closest(ctx, p, settings)
	if err != nil || convex.Matrix == nil {
		return convex, err
	}
	start := linalg.OfSymmetric(convex.Matrix)
	start.MirrorUpper()
	floats.Scale(1/f.unit, start.Data)
	tolerance := cmp.Or(settings.Tolerance, 1e-8)
	found := nearest.FitLoadings(ctx, &f.Problem, start, rank, unique, tolerance)

	found.P.MirrorUpper()
	a := &assembly{realForm: f, p: found.P, Result: Result{Status: sdpcore.Solved, Method: QuasiNewton, Iterations: found.Steps, Accuracy: found.Error, Starts: found.Starts}}
	if a.Spectrum = linalg.Eigenvalues(found.P.Clone()); a.Spectrum == nil {
		return nil, errors.New("psd: the loadings overflowed")
	}
	r := a.result(ctx)
	if r.LowerBound = min(convex.LowerBound, r.Objective); ctx.Err() != nil {
		r.Status, r.Reason = sdpcore.Stopped, sdpcore.Cancelled
	} else if !(r.Accuracy <= tolerance) {
		r.Status, r.Reason = sdpcore.Stopped, sdpcore.Stalled
	}
	floats.Scale(math.Sqrt(f.unit), found.X.Data)
	r.Loadings = principal(found.X).Dense()
	return r, nil
}

// principal turns loadings so that their columns are orthogonal, longest first, and add up to 0 or more.
func principal(x linalg.Matrix) linalg.Matrix {
	_, axes := network.PrincipalAxes(x)
	turned := linalg.New(x.Rows, x.Cols)
	for k, means := 0, x.ColumnMeans(); k < x.Cols; k++ {
		floats.Scale(math.Copysign(1, linalg.Dot(means, axes.Row(k))), axes.Row(k))
	}
	linalg.Gemm(linalg.Plain, linalg.Transposed, 1, x, axes, 0, turned)
	return turned
}
