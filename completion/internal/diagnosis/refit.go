package diagnosis

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// A refit is the best fit found under a hypothesis.
type refit struct {
	hypothesis
	x           linalg.Matrix
	stress, rms float64
	bias, scale float64
}

// fitAll fits the hypotheses from each start. Where that would take long, it keeps to the starts that fit best
// as they stand, for each kind of hypothesis.
func (s *sample) fitAll(hypotheses []hypothesis) (fits []refit) {
	const budget, fewest = 10 * sampleSize, 2 // for each kind: the links of all its descents, and their count
	var starts []refit
	most := max(fewest, budget/len(s.ranges.List))
	for _, h := range hypotheses {
		for _, x := range s.starts(h) {
			if start := s.begin(h, x); start.stress < math.Inf(1) {
				starts = append(starts, start)
			}
		}
		slices.SortStableFunc(starts, byStress)
		count := map[string]int{}
		starts = slices.DeleteFunc(starts, func(r refit) bool { count[r.code]++; return count[r.code] > most })
	}
	parallel.For(len(starts), func(k int) { starts[k] = s.descend(starts[k]) })
	slices.SortStableFunc(starts, byStress)
	for _, r := range starts {
		if !slices.ContainsFunc(fits, func(better refit) bool { return better.code == r.code && slices.Equal(better.anchors, r.anchors) }) {
			fits = append(fits, r)
		}
	}
	return fits
}

// begin makes a layout a start, by a guess at what the hypothesis frees.
func (s *sample) begin(h hypothesis, x linalg.Matrix) refit {
	r := refit{hypothesis: h, x: x, bias: s.Scalars[0], scale: 1}
	if h.code == Scale { // the ratio of the sums is near enough to descend from
		measured, fitted := 0.0, 0.0
		for k, link := range s.ranges.List {
			measured, fitted = measured+link.Distance, fitted+s.ranges.Length(k, x.Row(int(link.I)), x.Row(int(link.J)))
		}
		r.scale, r.bias = measured/fitted, 0
	}
	if p := s.pose(r); r.scale > 0 {
		var ends nlls.Variables
		for ref, cost := range p.Costs(x) {
			if p.Variables(ref, &ends); !h.frees(int(ends.Points[0])) && !h.frees(int(ends.Points[1])) { // a move may mend its own ranges
				r.stress += cost
			}
		}
		return r
	}
	return refit{stress: math.Inf(1)}
}

// starts returns layouts with the anchors where the hypothesis has them: the fit itself, the shapes laid on
// the anchors, and for tags the middle of their anchors.
func (s *sample) starts(h hypothesis) []linalg.Matrix {
	if h.code == Outliers {
		return []linalg.Matrix{s.robust.Clone()}
	}
	given := s.x.Clone()
	if h.code == Swap {
		given.Place([]int{h.anchors[1], h.anchors[0]}, s.x.Pick(h.anchors))
	}
	held := func(v int) bool { return v >= s.Free && !h.frees(v) }
	starts := []linalg.Matrix{given}
	if s.shapes != nil {
		x := given.Clone()
		for _, c := range s.shapes {
			rows := slices.DeleteFunc(indices.UpTo(c.Free), func(row int) bool { return !held(c.Names[row]) })
			if len(rows) == 0 {
				continue
			}
			shape, anchors := c.Fit.X.Clone(), given.Pick(c.Names).Pick(rows)
			if ratio := network.Radius(anchors) / network.Radius(shape.Pick(rows)); (h.code == Scale || h.code == Squared) && ratio > 0 && !math.IsInf(ratio, 1) {
				floats.Scale(ratio, shape.Data)
			} else {
				floats.Scale(c.Unit, shape.Data)
			}
			shape = network.AlignRobustly(shape, shape.Pick(rows), anchors, edm.EitherHand)
			shape.Place(rows, anchors)
			x.Place(c.Names, shape)
		}
		starts = append(starts, x)
	}
	if s.Anchors.Rows > 1 && !slices.ContainsFunc(s.ranges.List, func(r factor.Range) bool { return int(max(r.I, r.J)) < s.Free }) {
		x, middle := given.Clone(), given.Pick(slices.DeleteFunc(indices.UpTo(s.Points), func(v int) bool { return !held(v) })).ColumnMeans()
		for v := range s.Free {
			copy(x.Row(v), middle)
		}
		starts = append(starts, x)
	}
	return starts
}

// pose returns the ranges under a start's hypothesis, in the anchors' unit and with scalars of their own.
func (s *sample) pose(r refit) *nlls.Problem {
	var chosen [2][]int32 // the bias is on the second term
	for k, link := range s.ranges.List {
		switch _, dropped := slices.BinarySearch(r.dropped, k); {
		case dropped:
		case s.biased || r.code == Bias && (r.anchors == nil || r.anchors[0] == int(link.I) || r.anchors[0] == int(link.J)):
			chosen[1] = append(chosen[1], int32(k))
		default:
			chosen[0] = append(chosen[0], int32(k))
		}
	}
	terms := make([]nlls.Term, len(chosen))
	for t, links := range chosen {
		ranges := s.ranges.Pick(links)
		ranges.Scaled, ranges.BiasUnit = r.code == Scale, float64(t)/r.scale
		for k := range ranges.List {
			link := &ranges.List[k]
			if r.code == Squared { // a root errs by 1/(2√d) of what its square does
				link.Distance, link.Weight = math.Sqrt(link.Distance), 4*link.Distance*link.Weight
			}
			link.Distance, link.Weight = link.Distance/r.scale, link.Weight*r.scale*r.scale
		}
		terms[t] = nlls.Term{Factor: ranges, Loss: s.loss, Weight: 1}
	}
	return nlls.New(s.Points, s.Points, []float64{r.bias, 0}, terms...)
}

// descend takes a start to its local minimum.
func (s *sample) descend(r refit) refit {
	const resolution = 0.1 // of the variance; a smaller gain decides no test
	p, position := s.pose(r), make([][]float64, s.Points)
	for v := s.Free; v < s.Points; v++ {
		if !r.frees(v) {
			position[v] = r.x.Row(v)
		}
	}
	components, criteria := network.Split(p, position, true), network.Rough
	criteria.Tolerance = min(criteria.Tolerance, resolution/float64(p.Len()))
	for _, c := range components {
		if c.Import(r.x); r.code == Moved && slices.Contains(c.Names, r.anchors[0]) {
			network.Relocate(c.Network, c.Fit.X, slices.Index(c.Names, r.anchors[0]), rand.New(rand.NewPCG(s.settings.Seed, 0)))
		}
		if c.Free > 0 {
			nlls.Minimise(s.ctx, c.Problem, c.Fit.X, criteria)
		}
	}
	if r.code == Scale || r.code == Bias || s.biased {
		network.Join(components).Fit(s.ctx, []float64{0, 0}, criteria)
	}
	for _, c := range components {
		c.ExportAll(r.x)
	}
	r.stress, r.bias, r.rms = p.Stress(r.x), p.Scalars[0], 0
	for _, t := range p.Terms {
		ranges := t.Factor.(*factor.Ranges)
		for k, link := range ranges.List {
			misfit := ranges.Predict(k, ranges.Length(k, r.x.Row(int(link.I)), r.x.Row(int(link.J))), p.Scalars) - link.Distance
			r.rms = math.Hypot(r.rms, r.scale*misfit/math.Sqrt(float64(p.Len())))
		}
	}
	r.scale *= 1 + p.Scalars[factor.Scale]
	return r
}
