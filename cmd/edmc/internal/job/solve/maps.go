package solve

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/viz"
)

// A mapping is what solve adds for data that are dissimilarities, and not readings of a site.
type mapping struct {
	isMap, fixedMap bool
	groups          []string
	// scree is the stress-1 by dimension, of so many points.
	scree   []float64
	sampled int
}

func (s *solution) transformed() bool { return s.MeasurementLevel() != locate.Ratio }

// derived reports whether the flags turned other values into the distances.
func (s *solution) derived() bool { return s.Metric != "" || s.Settings.Convert != "" }

// declared reports whether a flag says that the data are dissimilarities.
func (s *solution) declared() bool { return s.Given("level") || s.derived() }

// hasAllPairs reports whether there are as many rows as pairs of points.
func (s *solution) hasAllPairs() bool {
	return 2*len(s.given.Pairs) >= len(s.given.IDs)*(len(s.given.IDs)-1)
}

// recogniseMap takes the data for dissimilarities if a flag says so, or if they are a plain table of all pairs. A
// site's readings have gaps, sigmas, times or anchors. The pairs within a fixed map are then set aside.
func (s *solution) recogniseMap() {
	g := s.given
	declared := s.declared()
	plain := !g.Weighted && g.Times == nil && g.Bounds == nil && g.Heights == nil && !g.Molecular && !s.Exact && !s.relative() && s.Terms() == locate.Terms{}
	anchors := len(s.idsWhere(func(v int) bool { return s.held[v] }))
	old := func(p edm.Pair) bool { return s.held[p.I] && s.held[p.J] && p.Weight > 0 }
	within := 0
	for k := 0; k < len(g.Pairs) && anchors > 0; k++ {
		if old(g.Pairs[k]) {
			within++
		}
	}
	const manyAnchors = 10 // few sites have so many that are all ranged to each other
	s.fixedMap = within > 0 && within < len(g.Pairs) && (declared ||
		plain && 2*within >= anchors*(anchors-1) && anchors > s.site.Dim+2 && (anchors >= manyAnchors && 2*anchors > len(g.IDs) || s.anchorsAreFitted()))
	s.isMap = declared || s.fixedMap || plain && len(s.problem.Anchors) == 0 && s.hasAllPairs()
	if !s.fixedMap {
		return
	}
	s.checkMapScale(old)
	g.Pairs, s.problem.Pairs = slices.Clone(g.Pairs), slices.Clone(s.problem.Pairs)
	for k, p := range g.Pairs {
		if !old(p) {
			continue
		}
		if g.Pairs[k].Weight = 0; !s.transformed() { // or else the library fits the transform to them too
			s.problem.Pairs[k].Weight = 0
		}
	}
	s.Note("Fixed map", fmt.Sprintf("the stress and the warnings leave out the %s among its %d points", text.Count(within, "pair"), anchors))
}

// checkMapScale compares a fixed map with its own pairs, which tell more than the few of the new points do. A
// least-squares map is the best multiple of itself.
func (s *solution) checkMapScale(old func(edm.Pair) bool) {
	const alike = 0.1
	position := s.anchorPositions()
	var products, squares float64
	for _, p := range s.problem.Pairs {
		if old(p) && len(position[p.I]) == len(position[p.J]) {
			length := linalg.Distance(position[p.I], position[p.J])
			products, squares = products+length*p.Distance, squares+length*length
		}
	}
	if factor := products / squares; math.Abs(factor-1) > alike && !s.transformed() {
		s.Find(string(locate.WrongScale), nil, fmt.Sprintf("Among the fixed map's own points, the values are %.3g times its distances, so the new points are misplaced. Give the map in the values' unit, or pass the --level that it was made with.", factor))
	}
}

func (s *solution) anchorPositions() map[int][]float64 {
	position := map[int][]float64{}
	for _, a := range s.problem.Anchors {
		position[a.Point] = a.Position
	}
	return position
}

// anchorsAreFitted reports whether the anchors are a least-squares fit of their own distances, which they do not meet.
// The misfits at each then balance.
func (s *solution) anchorsAreFitted() bool {
	const balanced, rounding = 1e-2, 1e-6 // of the misfits; of the distances
	position, forces := s.anchorPositions(), linalg.New(s.problem.Points, s.site.Dim)
	var misfit, size float64
	for _, p := range s.problem.Pairs {
		if !s.held[p.I] || !s.held[p.J] || p.Weight == 0 || len(position[p.I]) != forces.Cols {
			continue
		}
		length := linalg.Distance(position[p.I], position[p.J])
		misfit, size = math.Hypot(misfit, length-p.Distance), math.Hypot(size, length)
		for axis := 0; axis < forces.Cols && length > 0; axis++ {
			force := (1 - p.Distance/length) * (position[p.I][axis] - position[p.J][axis])
			forces.Add(p.I, axis, force)
			forces.Add(p.J, axis, -force)
		}
	}
	return misfit > rounding*size && linalg.Norm(forces.Data) < balanced*misfit
}

// checkLevel refuses the inputs that take the values for true lengths.
func (s *solution) checkLevel(path string) error {
	switch {
	case !s.transformed():
		return nil
	case slices.ContainsFunc(s.problem.Bounds, edm.Bound.Binds) || slices.ContainsFunc(s.problem.Pairs, edm.Pair.Fixed) || s.given.Heights != nil:
		return fmt.Errorf("%s has bounds, fixed distances or heights, which are lengths, but at --level %s the values are none; remove those, or drop --level", path, s.Level)
	case s.site.HasErrors() || s.site.Geodetic || slices.ContainsFunc(s.problem.Anchors, func(a locate.Anchor) bool { return !s.held[a.Point] }):
		return fmt.Errorf("%s: at --level %s, anchors are the points of a fixed map; give them all their coordinates, as x and y and without errors", s.Anchors, s.Level)
	}
	return nil
}

// disparity is what row k was fitted to, in the input's units.
func (s *solution) disparity(k int) float64 {
	if s.found.Disparities == nil {
		return s.given.Pairs[k].Distance
	} else if s.Squared {
		return s.found.Disparities[k] * s.found.Disparities[k]
	}
	return s.found.Disparities[k]
}

// summariseMap gives the figures by which maps are judged.
func summariseMap(ctx context.Context, s *solution) {
	s.Note("Stress-1", fmt.Sprintf("%.4f, at the %s level", s.found.Stress1, s.found.Level))
	if len(s.problem.Anchors) == 0 && s.site.Start == nil && len(s.idsWhere(s.placed)) == len(s.found.Components[0].Points) {
		var shares []string
		s.Result.Explained = axisShares(linalg.Of(s.found.Points).Pick(s.found.Components[0].Points))
		for _, share := range s.Result.Explained {
			shares = append(shares, fmt.Sprintf("%.1f%%", 100*share))
		}
		if len(shares) > 1 {
			s.Note("Axes", text.List(shares)+" of the map's variance")
		}
	}
	if s.Robust {
		return
	}
	if s.scree, s.sampled = s.found.Scree(ctx); len(s.scree) > 1 {
		var steps []string
		for k, v := range s.scree {
			steps = append(steps, fmt.Sprintf("%.3f in %d", v, k+1))
		}
		s.Result.Scree = s.scree
		s.Note("By dimension", strings.Join(steps, ", ")+s.screeSample(", for a sample of %d points"))
	}
}

func (s *solution) screeSample(format string) string {
	if s.sampled == s.problem.Points {
		return ""
	}
	return fmt.Sprintf(format, s.sampled)
}

// axisShares takes centred points, and returns nil if they all coincide.
func axisShares(x linalg.Matrix) []float64 {
	shares := make([]float64, x.Cols)
	for k, v := range x.Data {
		shares[k%x.Cols] += v * v
	}
	total := floats.Sum(shares)
	if !(total > 0) {
		return nil
	}
	floats.Scale(1/total, shares)
	return shares
}

func warnOfScaling(s *solution) {
	if s.found.Level != s.MeasurementLevel() {
		s.Find("degenerate", nil, "The ordinal fit shrinks clusters into single points, which meets the order and shows nothing within them. This map is therefore the interval one. To see within a cluster, map it alone.")
	}
	if s.found.Loose {
		s.Warn("The order is met almost exactly, and with so few pairs many other maps meet it too, so the points count as free. Use fewer dimensions, more points, or --level interval.")
	}
}

func mapFigures(s *solution) (figures []viz.Figure) {
	var pairs []viz.Dissimilarity
	for k, p := range s.given.Pairs {
		if p.Weight > 0 {
			pairs = append(pairs, viz.Dissimilarity{Given: p.Distance, Distance: s.fitted[k], Disparity: s.disparity(k)})
		}
	}
	if s.declared() { // or else the figure of fitted against measured shows the same
		figures = append(figures, viz.Shepard(pairs))
	}
	if len(s.scree) > 1 {
		figures = append(figures, viz.Scree(s.scree, s.dim(), s.screeSample(" The figures are for a sample of %d points.")))
	}
	return figures
}

// describeOffset is the finding bias for dissimilarities.
func describeOffset(f locate.Finding) string {
	return fmt.Sprintf("The values fit better with a constant of %+.3g taken off, which brings the misfit from %.3g to %.3g (RMS). Dissimilarities often do: try --level interval or --level ordinal. For measured ranges, try --bias.", f.Size, f.Before, f.After)
}
