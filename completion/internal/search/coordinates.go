package search

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// layOut lets a method that knows only plain ranges and held anchors serve any network.
func layOut(t task, n *network.Network, method func(task, *network.Network) network.Fit) network.Fit {
	known := n.Coordinates()
	if known == nil && n.Geometry() == nil {
		return method(t, n)
	}
	plain := slices.DeleteFunc(slices.Clone(n.Terms), func(term nlls.Term) bool { _, is := term.Factor.(*factor.Coordinates); return is })
	for k, term := range plain {
		if ranges, isRanges := term.Factor.(*factor.Ranges); isRanges {
			plain[k].Factor = ranges.Plain(n.Scalars)
		}
	}
	if known == nil {
		start := method(t, n.WithTerms(plain...))
		return network.Polish(t.ctx, n, start.X).After(start, "heights")
	}
	// Anchors with errors give the best start if they are held, unless their errors are large.
	counts, position, soft := make([]int, n.Points), make([][]float64, n.Points), false
	for row := range n.Anchors.Rows {
		position[n.Free+row] = n.Anchors.Row(row)
	}
	unheld := slices.Clone(position)
	for _, c := range known {
		if counts[c.Point]++; counts[c.Point] == t.Dim {
			position[c.Point], soft = c.Position, true
		}
	}
	best := placeParts(t, n, plain, position, method)
	if soft && !best.Solves(n) {
		best = network.Better(best, placeParts(t.inner(), n, plain, unheld, method))
	}
	return best
}

// placeParts lays out the components that remain if some points are held, and moves each to meet its known coordinates.
func placeParts(t task, n *network.Network, plain []nlls.Term, position [][]float64, method func(task, *network.Network) network.Fit) network.Fit {
	const tried = 4 // placements, since the ranges may yet tell between those that the coordinates do not
	parts, known := network.Split(nlls.New(n.Points, n.Points, n.Scalars, plain...), position, false), n.Coordinates()
	x, at := linalg.New(n.Points, t.Dim), make([][]factor.Coordinate, n.Points)
	for _, c := range known {
		copy(x.Row(int(c.Point)), c.Position)
		at[c.Point] = append(at[c.Point], c)
	}
	for v, p := range position {
		copy(x.Row(v), p)
	}
	placements := make([][]network.Placement, len(parts))
	parallel.For(len(parts), func(k int) {
		part, t := parts[k], t
		if k > 0 {
			t = t.inner()
		}
		part.Fit = method(t, part.Network)
		shape, own := linalg.New(part.Points, t.Dim), []factor.Coordinate(nil)
		for row, v := range part.Names {
			part.Export(shape.Row(row), part.Fit.X.Row(row))
			for _, c := range at[v] {
				if c.Point = int32(row); row < part.Free {
					own = append(own, c)
				}
			}
		}
		placements[k] = network.NewFrame(shape.View(part.Free, 0, part.Anchors.Rows, t.Dim)).Placements(shape, own)
	})
	var best, start network.Fit
	for choice, more := 0, true; choice < tried && more; choice++ {
		more = false
		for k, part := range parts {
			x.Place(part.Names[:part.Free], placements[k][min(choice, len(placements[k])-1)].X)
			start, more = parts[0].Fit, more || choice+1 < len(placements[k])
		}
		best = network.Better(best, network.Polish(t.ctx, n, x.Clone()).After(start, "known coordinates"))
	}
	return best
}

// isMeasured reports whether a term has coordinates with errors.
func isMeasured(t nlls.Term) bool {
	f, found := t.Factor.(*factor.Coordinates)
	return found && !f.Held
}

// weighsAnchors reports whether anchors have sigmas and ranges do not, so that the ranges' noise sets their relative weight.
func (t task) weighsAnchors(components []*network.Component) bool {
	return !t.KnownSigmas && t.outcome != nil && slices.ContainsFunc(components, func(c *network.Component) bool { return slices.ContainsFunc(c.Terms, isMeasured) })
}

// An anchor's weight over a range's. Before the noise is known it is small, since firm anchors would strain the ranges
// around them as a fold does. The least still holds the frame against rounding.
const firstAnchorWeight, leastAnchorWeight = 3e-3, 1e-6

// weighAnchors takes that noise, and the least weight of the firmest anchor.
func (t task) weighAnchors(components []*network.Component, noise, weakest float64) {
	variance := noise * noise
	for _, c := range components {
		if k := slices.IndexFunc(c.Terms, isMeasured); k >= 0 && c.RangeCount > 0 {
			firmest := 0.0
			for n := range c.Terms[k].Len() {
				firmest = max(firmest, c.Terms[k].LaplacianWeight(n))
			}
			variance = max(variance, weakest*c.MeanWeight/firmest)
		}
	}
	t.outcome.AnchorWeight = variance
	for _, c := range components {
		c.Network = c.With(c.Reweighted(func(term *nlls.Term) {
			if isMeasured(*term) {
				term.Weight = variance
			}
		}))
	}
}

// standardError is the noise by least squares, or 0 if nothing is redundant.
func (t task) standardError(components []*network.Component) float64 {
	stress, nu := 0.0, -t.Calibration.Count()
	for _, c := range components {
		nu -= c.Unknowns(t.Dim)
		for ref, cost := range c.Costs(c.Fit.X) {
			if !c.Terms[ref.Term].Constraint {
				stress, nu = stress+cost, nu+1
			}
		}
	}
	if nu <= 0 {
		return 0
	}
	return math.Sqrt(stress / float64(nu))
}
