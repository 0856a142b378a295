package diagnosis

import (
	"context"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/search"
	"github.com/edmc-go/edmc/internal/linalg"
)

// sampleSize is the links that tell a fault to a few percent of the noise, and that refit in milliseconds.
const sampleSize = 1000

// A sample is whole components of a fit, with the ranges among anchors, in the user's units.
type sample struct {
	*network.Network
	ctx      context.Context
	settings search.Settings
	ranges   factor.Ranges
	loss     nlls.Loss
	// biased says that the fit has a calibration. Every hypothesis then has a bias, and no other term.
	biased bool
	// x is the fit, and robust a robust one if there is any.
	x, robust     linalg.Matrix
	nu            int
	meanWeight    float64
	leastVariance float64 // that of the given sigmas, or else of rounding
	// shapes is the free network adjustment: the fit that the ranges give with no anchor held. It is a start
	// that no fault of the anchors has bent.
	shapes []*network.Component
}

// newSample takes the components that reach the worst anchors first.
func newSample(ctx context.Context, f Fit, suspects []int) *sample {
	rank := func(c *network.Component) int {
		for k, v := range suspects[:min(screened, len(suspects))] {
			if slices.Contains(c.Names[c.Free:], v) {
				return k
			}
		}
		return screened
	}
	components, left, size := slices.Clone(f.Components), make([]bool, f.X.Rows), 0
	slices.SortStableFunc(components, func(a, b *network.Component) int { return rank(a) - rank(b) })
	s := &sample{ctx: ctx, settings: f.Settings, loss: components[0].Loss(), biased: f.Settings.Calibration.Fitted() != nil}
	var free []int
	for _, c := range components {
		if size < sampleSize && c.Measured {
			free, size = append(free, c.Names[:c.Free]...), size+c.Size
			s.meanWeight = max(s.meanWeight, c.MeanWeight)
			s.nu, s.leastVariance = s.nu-c.Unknowns(f.X.Cols), max(s.leastVariance, c.LeastNoise()*c.LeastNoise())
			continue
		}
		for _, v := range c.Names[:c.Free] {
			left[v] = true
		}
	}
	var chosen []int32
	for k, r := range f.Links.List {
		if r.Weight > 0 && !left[r.I] && !left[r.J] {
			chosen = append(chosen, int32(k))
		}
	}
	if chosen == nil {
		return nil
	}
	if s.nu += len(chosen); s.biased {
		s.nu--
	}
	if f.Settings.KnownSigmas {
		s.leastVariance = 1
	}
	links := *f.Links
	links.Scaled, links.Devices = false, nil
	s.Network = network.Take(nlls.New(f.X.Rows, f.X.Rows, components[0].Scalars[:1], nlls.Term{Factor: &links, Weight: 1}), free, [][]int32{chosen}, f.X.Row)
	s.ranges, s.x = *s.Terms[0].Factor.(*factor.Ranges), f.X.Pick(s.Names)
	if f.Robust.Rows > 0 {
		s.robust = f.Robust.Pick(s.Names)
	}
	return s
}

// findShapes solves the ranges alone.
func (s *sample) findShapes() {
	settings := s.settings
	settings.Calibration, settings.Start, settings.Brief = nil, nil, true
	settings.Tolerance, settings.Progress = network.Rough.Tolerance, func(string, float64, float64) {}
	ranges := s.ranges.Plain(s.Scalars)
	ranges.Relative = s.ranges.Relative
	s.shapes = network.Split(nlls.New(s.Points, s.Points, nil, nlls.Term{Factor: ranges, Weight: 1}), make([][]float64, s.Points), false)
	search.Run(s.ctx, s.shapes, settings)
}
