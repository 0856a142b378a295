package diagnosis

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/search"
	"github.com/edmc-go/edmc/completion/internal/uncertainty"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// The hypotheses. Package locate explains them.
const (
	Swap     = "swapped-ids"
	Moved    = "moved-anchor"
	Scale    = "scale"
	Bias     = "bias"
	Squared  = "squared"
	Outliers = "outliers"
)

// leastShare is the part of the stress that an offset must explain. A large network makes any trifle significant.
const leastShare = 0.05

// tie is a χ² that makes one hypothesis 20 times as likely as another.
const tie = 6

// A Fit is what is diagnosed, in the user's units.
type Fit struct {
	// Links has a range for each measured pair. Those of weight 0 are passed over.
	Links      *factor.Ranges
	X          linalg.Matrix
	Components []*network.Component
	Settings   search.Settings
	// Robust is a robust layout, and Limit the whitened residual that it rejects. It is empty if X is robust itself.
	Robust linalg.Matrix
	Limit  float64
}

// An Explanation is the hypothesis that fits best, if it fits far better than the input as given.
type Explanation struct {
	// Rival is another kind of fault that fits about as well, if there is one.
	Code, Rival string
	// Anchors are those at fault. Equally lists other choices of them that fit about as well.
	Anchors []int
	Equally [][]int
	// Size is the bias, or the ranges' scale over the anchors', or how far the anchor moved to its Position.
	Size     float64
	Position []float64
	// Before and After are RMS residuals, and Noise is the whitened residuals' after.
	Before, After, Noise float64
	// X is the layout under the hypothesis, with NaN for the points that were not fitted again.
	X linalg.Matrix
}

// A hypothesis with no code is the input as given. Its anchors are rows of the sample. A bias with an anchor is
// of the ranges to that alone.
type hypothesis struct {
	code    string
	anchors []int
	dropped []int // links
	// q counts its further unknowns, and tests the hypotheses of its kind.
	q     int
	tests float64
}

func (h hypothesis) frees(v int) bool { return h.code == Moved && h.anchors[0] == v }

func byStress(a, b refit) int { return cmp.Compare(a.stress, b.stress) }

// hypotheses lists the input as given, and then the faults that the sample could show.
func (s *sample) hypotheses(suspects []int, limit float64) []hypothesis {
	most := 4 * screened // least squares spreads a gross fault over all the anchors of a room
	if len(s.ranges.List) > 10*sampleSize {
		most = screened
	}
	list, degree, anchors := []hypothesis{{}}, make([]int, s.Points), float64(s.Anchors.Rows)
	if !s.biased {
		list = append(list, hypothesis{code: Bias, q: 1, tests: 1})
	}
	if anchors > 1 {
		list = append(list, hypothesis{code: Scale, q: 1, tests: 1}, hypothesis{code: Squared, tests: 1})
	}
	if s.robust.Rows > 0 {
		h := hypothesis{code: Outliers, tests: 1}
		for ref, squared := range s.Costs(s.robust) {
			if squared > limit*limit {
				h.dropped, h.q, h.tests = append(h.dropped, int(ref.Index)), h.q+1, h.tests*float64(s.Len()-h.q)/float64(h.q+1)
			}
		}
		if h.q > 0 {
			list = append(list, h)
		}
	}
	for _, r := range s.ranges.List {
		degree[r.I], degree[r.J] = degree[r.I]+1, degree[r.J]+1
	}
	var rows []int
	for k := 0; k < len(suspects) && len(rows) < most && anchors > 1; k++ {
		row := slices.Index(s.Names, suspects[k])
		if row < 0 {
			continue
		}
		if degree[row] > s.x.Cols { // with fewer, any outlier there would pass for a move
			list = append(list, hypothesis{code: Moved, anchors: []int{row}, q: s.x.Cols, tests: anchors})
			if !s.biased {
				list = append(list, hypothesis{code: Bias, anchors: []int{row}, q: 1, tests: anchors})
			}
		}
		for _, other := range rows {
			list = append(list, hypothesis{code: Swap, anchors: []int{row, other}, tests: anchors * (anchors - 1) / 2})
		}
		rows = append(rows, row)
	}
	return list
}

// Explain fits each hypothesis, and returns the best if it passes the F test, or else nil.
func Explain(ctx context.Context, f Fit, screen *Screen) *Explanation {
	s := newSample(ctx, f, screen.suspects)
	if s == nil {
		return nil
	}
	if s.Anchors.Rows > 1 {
		s.findShapes()
	}
	fits := s.fitAll(s.hypotheses(screen.suspects, f.Limit))
	at := slices.IndexFunc(fits, func(r refit) bool { return r.code == "" })
	if at < 0 || ctx.Err() != nil {
		return nil
	}
	given := fits[at]
	if fits = slices.DeleteFunc(fits[:at], func(r refit) bool { return r.q >= s.nu }); len(fits) == 0 {
		return nil
	}
	variance := math.Inf(1)
	for _, r := range fits {
		variance = min(variance, s.variance(r))
	}
	criterion := func(r refit) float64 { return r.stress/variance + r.penalty() }
	slices.SortStableFunc(fits, func(a, b refit) int { return cmp.Compare(criterion(a), criterion(b)) })
	best := fits[0]
	gain, nu, level := given.stress-best.stress, s.nu-best.q, significance.Fault/significance.Level(best.tests)
	highest := uncertainty.HighestNoise(s.meanWeight, math.Sqrt(s.variance(best)))
	passes := gain > highest*highest*level.F(max(best.q, 1), math.MaxInt) || level.Exceeded(gain, s.variance(best)*float64(nu), best.q, nu, f.Settings.KnownSigmas)
	if !passes || gain < leastShare*given.stress && !s.matters(best) {
		return nil
	}
	e := s.explanation(best, given, f.X.Rows)
	for _, r := range fits[1:] {
		if r.code == best.code && len(r.anchors) == len(best.anchors) && criterion(r) < criterion(best)+tie {
			e.Equally = append(e.Equally, s.named(r))
		} else if e.Rival == "" && r.stress/variance < best.stress/variance+tie && r.q == best.q {
			e.Rival = r.code
		}
	}
	return e
}

// penalty is the χ² that a hypothesis must gain over a simpler one.
func (h hypothesis) penalty() float64 {
	const perUnknown = 4  // twice Akaike's, since faults are rare
	const perOutlier = 10 // each is picked from many links, for its size
	switch h.code {
	case Outliers:
		return perOutlier * float64(h.q)
	case Scale: // few anchors hardly tell it from an offset, which is far commoner
		return perUnknown + tie
	}
	return perUnknown * float64(h.q)
}

// variance is that of the whitened residuals under a hypothesis.
func (s *sample) variance(r refit) float64 { return max(r.stress/float64(s.nu-r.q), s.leastVariance) }

func (s *sample) explanation(r, given refit, points int) *Explanation {
	e := &Explanation{Code: r.code, Anchors: s.named(r), Before: given.rms, After: r.rms, Noise: math.Sqrt(s.variance(r)), X: linalg.Unknown(points, s.x.Cols)}
	e.X.Place(s.Names[:s.Free], r.x)
	switch r.code {
	case Bias:
		e.Size = r.bias
	case Scale:
		e.Size = r.scale
	case Moved:
		e.Position = r.x.Row(r.anchors[0])
		e.Size = linalg.Distance(e.Position, s.x.Row(r.anchors[0]))
	case Swap:
		e.Size = linalg.Distance(s.x.Row(r.anchors[0]), s.x.Row(r.anchors[1]))
	}
	return e
}

// matters reports whether a hypothesis that explains little of a large network's stress still moves an anchor,
// or its ranges, by more than a range errs.
func (s *sample) matters(r refit) bool {
	shift := math.Abs(r.scale-1) * network.Radius(s.Anchors)
	for _, v := range r.anchors {
		shift = linalg.Distance(r.x.Row(v), s.x.Row(v))
	}
	if r.code == Bias && r.anchors != nil {
		shift = math.Abs(r.bias)
	}
	return shift > significance.Distinct.Sigmas()*r.rms
}

func (s *sample) named(r refit) (anchors []int) {
	for _, row := range r.anchors {
		anchors = append(anchors, s.Names[row])
	}
	slices.Sort(anchors)
	return anchors
}
