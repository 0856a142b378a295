package disparity

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Scaling is some dissimilarities, in a unit near their size, among points that are numbered with the free ones first.
type Scaling struct {
	ranges []factor.Range // by rising dissimilarity
	pairs  []int          // each range's place among the given pairs
	names  []int          // each point's given number
	// squares has ‖d‖² for its stress, and gives the minimiser the Laplacian.
	squares                *nlls.Problem
	unit, meanWeight, norm float64
	// hasScale says that held points set the scale, and freeShare is α.
	hasScale  bool
	freeShare float64
}

// New takes the pairs of positive weight, of which there must be some. Held may be nil, and hasScale says
// whether the held points set the scale.
func New(d edm.Partial, held func(v int) bool, hasScale bool) *Scaling {
	s, measured, weights := &Scaling{hasScale: hasScale}, make([]bool, d.Points), 0.0
	for k, p := range d.Pairs {
		if p.Weight > 0 {
			s.pairs, measured[p.I], measured[p.J] = append(s.pairs, k), true, true
			s.unit, weights = s.unit+p.Weight*p.Distance*p.Distance, weights+p.Weight
		}
	}
	slices.SortFunc(s.pairs, func(a, b int) int { return cmp.Or(cmp.Compare(d.Pairs[a].Distance, d.Pairs[b].Distance), a-b) })
	local, free := make([]int32, d.Points), 0
	for _, wanted := range []bool{false, true} {
		free = len(s.names)
		for v := range d.Points {
			if measured[v] && (held != nil && held(v)) == wanted {
				local[v], s.names = int32(len(s.names)), append(s.names, v)
			}
		}
	}
	s.unit, s.norm = cmp.Or(math.Sqrt(s.unit/weights), 1), math.Sqrt(float64(len(s.pairs)))
	s.meanWeight = weights / float64(len(s.pairs))
	s.ranges = make([]factor.Range, len(s.pairs))
	zeros := make([]factor.Range, 0, len(s.pairs))
	for r, k := range s.pairs {
		p := d.Pairs[k]
		s.ranges[r] = factor.Range{I: local[p.I], J: local[p.J], Distance: p.Distance / s.unit, Weight: p.Weight / s.meanWeight}
		zeros = append(zeros, factor.Range{I: local[p.I], J: local[p.J], Weight: s.ranges[r].Weight})
		if int(max(local[p.I], local[p.J])) < free {
			s.freeShare += p.Weight / weights
		}
	}
	s.squares = nlls.New(len(s.names), free, nil, nlls.Term{Factor: &factor.Ranges{List: zeros}, Weight: 1})
	return s
}

// local takes a layout of the given points into the scaling's numbers and unit.
func (s *Scaling) local(x linalg.Matrix) linalg.Matrix {
	own := x.Pick(s.names)
	floats.Scale(1/s.unit, own.Data)
	return own
}

// Stress1 is that of a layout of the given points. Pairs of held points only help to fit the transform.
func (s *Scaling) Stress1(level Level, x linalg.Matrix) float64 {
	return newRegression(level, s.ranges).stress1(s.local(x), s.squares.Free)
}

// A fit is a local minimum.
type fit struct {
	x linalg.Matrix
	nlls.Outcome
}

// descend moves x to a local minimum, for some dissimilarities in the ranges' order.
func (s *Scaling) descend(ctx context.Context, level Level, ranges []factor.Range, x linalg.Matrix, tolerance float64) fit {
	const rounds = 500
	return fit{x, nlls.Descend(ctx, s.squares, x, nlls.Criteria{Tolerance: tolerance, Rounds: rounds}, nlls.Weighted{Penalty: cost{newRegression(level, ranges), s}, Weight: 1})}
}

// disparities sets those of a layout among the given pairs, in the given unit.
func (s *Scaling) disparities(level Level, x linalg.Matrix, dst []float64) {
	r := newRegression(level, s.ranges)
	_, a, b := cost{r, s}.at(x)
	scale := s.unit * b / (1 + a) // at which a metric fit has the same gradient
	for k, pair := range s.pairs {
		dst[pair] = scale * r.projected[k]
	}
}
