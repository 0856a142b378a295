package diagnosis

import (
	"cmp"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/uncertainty"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// screened is how many anchors get a score test. A fault shows at its own anchor, so a few do.
const screened = 3

// A Screen makes the score tests, which cost only a few solves with the factor that the error bars need anyway.
type Screen struct {
	// suspects are the anchors, with the worst residuals first.
	suspects []int
	dim      int
	// scale is the first scalar after the problem's own. Those that move each screened anchor follow it.
	scale int
}

// NewScreen ranks the anchors.
func NewScreen(anchors []int, dim, scalars int, residuals *uncertainty.Residuals) *Screen {
	s := &Screen{slices.Clone(anchors), dim, scalars}
	slices.SortStableFunc(s.suspects, func(a, b int) int { return cmp.Compare(residuals.Excess[b], residuals.Excess[a]) })
	return s
}

// Scalars counts the problem's own and the motions.
func (s *Screen) Scalars() int {
	if len(s.suspects) == 0 {
		return s.scale
	}
	return s.scale + 1 + min(screened, len(s.suspects))*s.dim
}

// Motions returns the displacements of a component's anchors that are tested: a change of their scale, and
// a step of the user's unit by each screened anchor along each axis.
func (s *Screen) Motions(c *network.Component) linalg.Matrix {
	motions := linalg.New(s.Scalars()-s.scale, len(c.Anchors.Data))
	for k, v := range s.suspects[:min(screened, len(s.suspects))] {
		copy(motions.Row(0), c.Anchors.Data)
		for row, axis := slices.Index(c.Names[c.Free:], v), 0; row >= 0 && axis < s.dim; axis++ {
			motions.Set(1+k*s.dim+axis, row*s.dim+axis, 1/c.Unit)
		}
	}
	return motions
}

// Suspicious reports whether a score test fails. The links have so many readings on average.
func (s *Screen) Suspicious(scalars uncertainty.Scalars, noise uncertainty.Noise, readings float64) bool {
	const lenient = 2 // times the level, since the gain is only predicted
	// In a very large network, the slight bias of nonlinear least squares is significant too. It gains less
	// than these shares of the stress.
	const byAnchor, byScale = 1e-4, 1e-3
	fitted := noise.Calibration.Fitted()
	fails := func(first, q, tests int, least float64) bool {
		gain := gain(scalars, noise, first, q) / readings
		return gain > least*noise.Stress && (lenient*significance.Fault/significance.Level(tests)).Exceeded(gain, noise.Stress-gain, q, noise.Redundancy-q, noise.KnownSigmas)
	}
	if fitted == nil && fails(factor.Bias, 1, 1, leastShare) {
		return true
	}
	for first := s.scale + 1; first < s.Scalars(); first += s.dim {
		if fails(first, s.dim, len(s.suspects), byAnchor) {
			return true
		}
	}
	return s.Scalars() > s.scale && !slices.Contains(fitted, factor.Scale) && fails(s.scale, 1, 1, byScale)
}

// gain is the fall in the stress if q scalars were freed, beside those of the calibration.
func gain(scalars uncertainty.Scalars, noise uncertainty.Noise, first, q int) float64 {
	free := noise.Calibration.Fitted()
	for k := range q {
		free = append(free, first+k)
	}
	return scalars.Gain(free, noise.Calibration)
}

// Share is the part of the stress that moving an anchor would remove, or 0 if it was not screened.
func (s *Screen) Share(anchor int, scalars uncertainty.Scalars, noise uncertainty.Noise, readings float64) float64 {
	k := slices.Index(s.suspects, anchor)
	if k < 0 || k >= screened {
		return 0
	}
	return gain(scalars, noise, s.scale+1+k*s.dim, s.dim) / (readings * noise.Stress)
}
