package track

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/calibration"
	"github.com/edmc-go/edmc/completion/internal/site"
	"github.com/edmc-go/edmc/completion/internal/smoother"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/disjoint"
	"github.com/edmc-go/edmc/internal/indices"
)

// A posed is a problem as a log.
type posed struct {
	Problem
	Settings
	log   *smoother.Log
	known calibration.Known
	// order has the pair of each of the log's ranges, whose times count from start.
	order []int
	start float64
	// unplaced lists the points whose ranges were left out.
	unplaced []int
	stale    int
}

func pose(problem Problem, settings Settings) (*posed, error) {
	s := settings.Site
	description := site.Description{
		Points: problem.Points, Dim: settings.Dim, Anchors: site.Places(problem.Anchors), Start: site.Places(s.Start), Sigmas: s.AnchorSigmas, Height: s.Height, Geodetic: s.Geodetic,
		Pairs: len(problem.Pairs), InstrumentHeights: s.InstrumentHeights,
	}
	p := &posed{Problem: problem, Settings: settings, known: calibration.Known(s.Calibration)}
	if err := errors.Join(description.Validate(), p.known.Validate(problem.Points)); err != nil {
		return nil, fmt.Errorf("track: %w", err)
	}
	ground, moves := site.New(description), make([]bool, problem.Points)
	for v, given := range ground.Given {
		moves[v] = given == nil && !slices.Contains(problem.Static, v)
	}
	p.unplaced = p.findUnplaced(ground, moves)
	p.order = slices.DeleteFunc(indices.UpTo(len(p.Pairs)), func(k int) bool {
		return p.Pairs[k].Weight == 0 || slices.ContainsFunc(p.unplaced, func(v int) bool { return v == p.Pairs[k].I || v == p.Pairs[k].J })
	})
	if !slices.ContainsFunc(p.order, func(k int) bool { return moves[p.Pairs[k].I] || moves[p.Pairs[k].J] }) {
		return nil, ErrTooFewAnchors
	}
	slices.SortStableFunc(p.order, func(a, b int) int { return cmp.Compare(p.Times[a], p.Times[b]) })
	p.dropStale()
	p.start = p.Times[p.order[0]]
	pairs, times := make([]edm.Pair, len(p.order)), make([]float64, len(p.order))
	var heights [][2]float64
	for n, k := range p.order {
		if pairs[n], times[n] = p.Pairs[k], p.Times[k]-p.start; s.InstrumentHeights != nil {
			heights = append(heights, s.InstrumentHeights[k])
		}
	}
	ranges := ground.Ranges(p.known.Correct(pairs, p.KnownSigmas && !p.Relative), heights, p.Relative)
	p.log = smoother.NewLog(ground, ranges, times, ground.Plan(calibration.Terms(*p.Calibrate), ranges, p.Static...), moves)
	return p, nil
}

// findUnplaced returns the moving points that reach fewer still ones than they have unknown coordinates, directly or
// through each other.
func (p *posed) findUnplaced(ground *site.Site, moves []bool) (unplaced []int) {
	groups, reached := disjoint.New(p.Points), map[int][]int{}
	for _, pair := range p.Pairs {
		if pair.Weight > 0 && moves[pair.I] && moves[pair.J] {
			groups.Unite(pair.I, pair.J)
		}
	}
	const enough = 3
	ranged := make([]bool, p.Points)
	for _, pair := range p.Pairs {
		if pair.Weight > 0 {
			ranged[pair.I], ranged[pair.J] = true, true
		}
		for _, ends := range [2][2]int{{pair.I, pair.J}, {pair.J, pair.I}} {
			if root := groups.Root(ends[0]); pair.Weight > 0 && moves[ends[0]] && !moves[ends[1]] && len(reached[root]) < enough && !slices.Contains(reached[root], ends[1]) {
				reached[root] = append(reached[root], ends[1])
			}
		}
	}
	for v := range moves {
		if moves[v] && ranged[v] && len(reached[groups.Root(v)]) < ground.Axes(v) {
			unplaced = append(unplaced, v)
		}
	}
	return unplaced
}
