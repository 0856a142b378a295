package completion

import (
	"context"
	"math"

	"github.com/edmc-go/edmc/completion/internal/calibration"
	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/initial"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/search"
	"github.com/edmc-go/edmc/internal/linalg"
)

// roughLayout returns points near the scaled distances, with the last at the origin. The problem is convex, so a
// fold does little harm. Only exact data repay a search, since it can leave nothing more to do, and only if the budget is large.
func (r *reduction) roughLayout(ctx context.Context, budget float64) linalg.Matrix {
	const searchWork = 1e11  // about two seconds, which a brief search seldom exceeds on so small a network
	const leastSquare = 1e-2 // of a typical one; a shorter range would lose all weight
	n, ranges := len(r.points), &factor.Ranges{}
	for k, e := range r.equations {
		if square := e.Distance / r.unit; e.relation != atLeast || e.capped {
			ranges.List = append(ranges.List, factor.Range{I: int32(e.I), J: int32(e.J), Distance: math.Sqrt(square), Weight: r.h[k] * r.h[k] * max(square, leastSquare)})
		}
	}
	components := network.Split(nlls.New(n, n, nil, nlls.Term{Factor: ranges, Weight: 1}), make([][]float64, n), false)
	c := components[0]
	for dim := 2; dim <= 3 && !c.Fit.Exists(); dim++ {
		x, exact := initial.Cliques(ctx, c.Network, dim)
		if x.Rows > 0 && exact {
			c.Fit = network.Polish(ctx, c.Network, x)
		}
		if exact && !c.Fit.Solves(c.Network) && budget > searchWork {
			c.Fit = network.Fit{}
			search.Run(ctx, components, search.Settings{
				Model: network.Model{Calibration: &calibration.Plan{}}, Dim: dim, Tolerance: defaultTolerance, Brief: true, Progress: func(string, float64, float64) {},
			})
		}
	}
	if !c.Fit.Exists() {
		x, _ := initial.ClassicalScaling(ctx, c.Network, 2)
		c.Fit = network.Polish(ctx, c.Network, x)
	}
	x := linalg.New(n, c.Fit.X.Cols)
	c.ExportAll(x)
	return network.Offsets(x, x.Row(n-1))
}
