package locate

import (
	"cmp"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/calibration"
	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/completion/internal/site"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A posed is a problem as measurements on a layout. Its pairs are corrected by the known calibration.
type posed struct {
	edm.Partial
	network.Model
	site    *site.Site
	known   calibration.Known
	heights [][2]float64
	// ranges has one for each pair, with the weight 0 for those that are fixed or left out.
	ranges *factor.Ranges
	// measured and held are the known coordinates of the points that are not held whole.
	measured, held nlls.Term
	others         []nlls.Term
}

// pose also takes measurements of other kinds than the problem's, in the user's units.
func pose(problem Problem, settings Settings, others []nlls.Term) (*posed, error) {
	description, err := settings.Site.describe(problem, settings.Dim)
	if err != nil {
		return nil, err
	}
	model, terms := settings.Model, settings.Calibrate
	if terms.Offset = terms.Offset || model.Bias; terms.Scale && len(problem.Anchors) < 2 {
		return nil, invalid.New("locate: a scale needs two anchors or more")
	}
	p := &posed{Partial: problem.Partial, site: site.New(description), known: calibration.Known(settings.Site.Calibration), heights: settings.Site.InstrumentHeights, others: others}
	p.Pairs = p.known.Correct(p.Pairs, model.KnownSigmas && !model.Relative)
	p.Model = network.Model{KnownSigmas: model.KnownSigmas, Relative: model.Relative, Robust: model.Robust}
	p.ranges = p.site.Ranges(p.Pairs, p.heights, p.Relative)
	p.Calibration = p.site.Plan(calibration.Terms(terms), p.ranges)
	p.addCoordinates()
	return p, nil
}

// addCoordinates leaves out the points that nothing else measures, unless they are whole anchors.
func (p *posed) addCoordinates() {
	measured, held := &factor.Coordinates{}, &factor.Coordinates{Held: true}
	p.measured, p.held = nlls.Term{Factor: measured, Weight: 1, Trusted: true}, nlls.Term{Factor: held, Weight: 1, Trusted: true}
	if !p.site.HasCoordinates() {
		return
	}
	tied, weight := make([]bool, p.Points), 0.0
	for k, pair := range p.Pairs {
		if weight = max(weight, p.ranges.List[k].Weight); pair.Weight > 0 {
			tied[pair.I], tied[pair.J] = true, true
		}
	}
	for _, b := range p.Bounds {
		tied[b.I], tied[b.J] = tied[b.I] || b.Binds(), tied[b.J] || b.Binds()
	}
	for v := range p.Points {
		if tied[v] || p.site.Whole(v) {
			p.site.AddCoordinates(measured, held, v, int32(v), cmp.Or(weight, 1))
		}
	}
}

// problem returns some ranges beside all the other measurements.
func (p *posed) problem(ranges *factor.Ranges, more ...nlls.Term) *nlls.Problem {
	terms := slices.Concat([]nlls.Term{{Factor: ranges, Weight: 1}}, more, []nlls.Term{p.measured, p.held}, p.others)
	return nlls.New(p.Points, p.Points, p.Calibration.Values, terms...)
}

// merged returns the ranges to fit. The mean of a pair's repeats stands for them, if the model allows.
func (p *posed) merged() *factor.Ranges {
	if p.Robust || p.Relative || p.heights != nil {
		return counted(p.ranges)
	}
	sources, means := make([]int32, 0, len(p.Pairs)), make([]factor.Range, 0, len(p.Pairs))
	for m := range pairs.Merge(p.Partial) {
		if !m.Fixed() {
			sources, means = append(sources, int32(m.Source)), append(means, factor.Range{I: int32(m.I), J: int32(m.J), Distance: m.Distance, Weight: m.Weight})
		}
	}
	rest := *p.ranges
	rest.List = nil
	merged := rest.Pick(sources)
	merged.List = means
	return merged
}

// counted leaves out the ranges of weight 0.
func counted(ranges *factor.Ranges) *factor.Ranges {
	var chosen []int32
	for k, r := range ranges.List {
		if r.Weight > 0 {
			chosen = append(chosen, int32(k))
		}
	}
	return ranges.Pick(chosen)
}

// split returns the components that some ranges and all the other measurements have, with some points held.
// It takes a layout, which may be empty, near which the bounds must be right.
func (p *posed) split(ranges *factor.Ranges, held [][]float64, near linalg.Matrix) []*network.Component {
	return network.Split(p.problem(ranges, nlls.Term{Factor: p.bounds(ranges, near), Weight: 1, Constraint: true}), held, p.Calibration.MayFit())
}

// bounds returns the fixed pairs and the intervals. They are on the layout's own lengths, so heights and the earth
// are taken off, as they are near a layout.
func (p *posed) bounds(ranges *factor.Ranges, near linalg.Matrix) (bounds factor.Bounds) {
	given := p.Bounds
	reduce := func(k, i, j int, length float64) float64 {
		if p.ranges.Geometry == nil || math.IsInf(length, 1) {
			return length
		} else if near.Rows == 0 {
			return p.geometry(k, i, j).Level(0, length)
		}
		whole, own := p.length(near, k, i, j), linalg.Distance(near.Row(i), near.Row(j))
		return math.Sqrt(max(length*length-whole*whole+own*own, 0))
	}
	if p.ranges.Geometry != nil {
		given = slices.Clone(given)
		for k, b := range given {
			if b.Binds() {
				given[k].Lower, given[k].Upper = reduce(k, b.I, b.J, b.Lower), reduce(k, b.I, b.J, b.Upper)
			}
		}
	}
	seen := map[factor.Bound]bool{}
	for k, pair := range p.Pairs {
		if pair.Fixed() {
			length := reduce(k, pair.I, pair.J, pair.Distance)
			if key := (factor.Bound{I: int32(min(pair.I, pair.J)), J: int32(max(pair.I, pair.J)), Lower: length, Upper: length}); !seen[key] {
				seen[key], bounds = true, append(bounds, key)
			}
		}
	}
	intervals, weights := pairs.Intersect(given), make(map[[2]int]float64)
	for k := 0; k < len(ranges.List) && len(intervals) > 0; k++ {
		weights[pairs.Key(int(ranges.List[k].I), int(ranges.List[k].J))] = ranges.List[k].Weight
	}
	for _, b := range intervals {
		if b.Lower > b.Upper { // they contradict each other, and the middle breaks them least
			b.Lower, b.Upper = (b.Lower+b.Upper)/2, (b.Lower+b.Upper)/2
		}
		weight := weights[pairs.Key(b.I, b.J)]
		bounds = append(bounds, factor.Bound{I: int32(b.I), J: int32(b.J), Lower: b.Lower, Upper: b.Upper, Weight: weight, Measured: weight > 0})
	}
	return bounds
}

// geometry returns that of one pair or bound, as range 0. A bound has the instrument heights of the pair at
// its own index, if that has the same ends.
func (p *posed) geometry(k, i, j int) *factor.Geometry {
	var heights [][2]float64
	if k < len(p.heights) && p.Pairs[k].I == i && p.Pairs[k].J == j {
		heights = p.heights[k:][:1]
	}
	return p.site.Geometry([]factor.Range{{I: int32(i), J: int32(j)}}, heights)
}

// length is the true one of such a pair or bound.
func (p *posed) length(x linalg.Matrix, k, i, j int) float64 {
	if p.ranges.Geometry == nil {
		return linalg.Distance(x.Row(i), x.Row(j))
	}
	return (&factor.Ranges{Geometry: p.geometry(k, i, j)}).Length(0, x.Row(i), x.Row(j))
}

// predict returns what pair k would read, after the known calibration's correction.
func (p *posed) predict(x linalg.Matrix, k int) float64 {
	pair := &p.Pairs[k]
	length := p.ranges.Length(k, x.Row(pair.I), x.Row(pair.J))
	if pair.Fixed() || math.IsNaN(pair.Distance) {
		return length
	}
	return p.ranges.Predict(k, length, p.Calibration.Values)
}

// holdAnchors returns the components that remain if the anchors with errors are held at their rows of x. The
// variance of each of their ranges grows by theirs, over that of a range of weight 1.
func (p *posed) holdAnchors(ranges *factor.Ranges, x linalg.Matrix, noise float64) []*network.Component {
	held, ranges := slices.Clone(p.site.Held), counted(ranges)
	for v := range held {
		if p.site.Whole(v) {
			held[v] = x.Row(v)
		}
	}
	for k, r := range ranges.List {
		sigma := math.Hypot(p.site.WorstSigma(int(r.I)), p.site.WorstSigma(int(r.J))) / noise
		ranges.List[k].Weight = 1 / (1/r.Weight + sigma*sigma)
	}
	components := p.split(ranges, held, x)
	for _, c := range components {
		c.Import(x)
	}
	return components
}
