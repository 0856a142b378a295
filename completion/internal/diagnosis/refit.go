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
		for _, link := range s.ranges.List {
			measured, fitted = measured+link.Distance, fitted+linalg.Distance(x.Row(int(link.I)), x.Row(int(link.J)))
		}
		r.scale, r.bias = measured/fitted, 0
		floats.Scale(r.scale, x.Data)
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

// pose returns the ranges under a start's hypothesis, with scalars of their own.
func (s *sample) pose(r refit) *nlls.Problem {
	// The bias is on the second term. It needs absolute residuals, which near the fit are the relative ones.
	plain := &factor.Ranges{Scaled: r.code == Scale, Relative: s.ranges.Relative}
	biased := &factor.Ranges{Scaled: r.code == Scale, BiasUnit: 1}
	for k, link := range s.ranges.List {
		if r.code == Squared { // a root errs by 1/(2√d) of what its square does
			link.Distance, link.Weight = math.Sqrt(link.Distance), 4*link.Distance*link.Weight
		}
		switch _, dropped := slices.BinarySearch(r.dropped, k); {
		case dropped:
		case s.settings.Bias || r.code == Bias && (r.anchors == nil || r.anchors[0] == int(link.I) || r.anchors[0] == int(link.J)):
			biased.List = append(biased.List, link)
		default:
			plain.List = append(plain.List, link)
		}
	}
	return nlls.New(s.Points, s.Points, []float64{r.bias, 0}, nlls.Term{Factor: plain, Loss: s.loss, Weight: 1}, nlls.Term{Factor: biased, Loss: s.loss, Weight: 1})
}

// descend takes a start to its local minimum. It returns the layout in the anchors' unit.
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
	if r.code == Scale || r.code == Bias || s.settings.Bias {
		network.FitScalars(s.ctx, components, criteria)
	}
	for _, c := range components {
		c.ExportAll(r.x)
	}
	r.stress, r.bias, r.rms = p.Stress(r.x), p.Scalars[0], 0
	for _, t := range p.Terms {
		ranges := t.Factor.(*factor.Ranges)
		for _, link := range ranges.List {
			misfit := (1+p.Scalars[1])*linalg.Distance(r.x.Row(int(link.I)), r.x.Row(int(link.J))) + ranges.Bias(p.Scalars) - link.Distance
			r.rms = math.Hypot(r.rms, misfit/math.Sqrt(float64(p.Len())))
		}
	}
	floats.Scale(1/r.scale, r.x.Data)
	r.scale *= 1 + p.Scalars[1]
	return r
}
