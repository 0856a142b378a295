package solve

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/edmc-go/edmc/completion/locate"
)

// proveBound serves --bound, and reports whether it had the time to finish.
func proveBound(ctx context.Context, s *solution) bool {
	s.Lap(s.Phase)
	bound, err := s.found.Bound(ctx, s.Locating)
	if s.Lap("bound"); err != nil {
		s.Warn(fmt.Sprintf("There is no lower bound, since %s.", strings.TrimPrefix(err.Error(), "locate: ")))
		return true
	}
	s.Result.Fit.LowerBound = &bound.Lower
	s.Note("Lower bound", fmt.Sprintf("%.6g on the stress in any dimension; %s", bound.Lower, explainBound(s, bound)))
	if !bound.Tight && ctx.Err() == nil {
		s.Warn("The lower bound holds, but its solver stalled, so a higher one may exist.")
	}
	return bound.Tight || ctx.Err() == nil
}

// explainBound says what a bound tells of the search and of the data.
func explainBound(s *solution, bound locate.StressBound) string {
	const telling = 0.5 // of the stress; a good fit of a network with six neighbours a point still reaches this
	const spread = 5    // standard deviations of χ², which is the stress that right sigmas give
	stress, expected := s.found.Stress, float64(s.found.Redundancy)
	var parts []string
	if broken, _ := violations(s); len(broken) > 0 {
		parts = append(parts, "it leaves out the bounds and fixed distances, since the fit breaks them")
	} else if bound.Best {
		parts = append(parts, "the fit is proven the best")
	} else if stress > 0 && bound.Lower >= telling*stress {
		parts = append(parts, fmt.Sprintf("no search could lower it by more than %.2g%%, so most of the misfit lies in the data", 100*(1-bound.Lower/stress)))
	}
	if s.given.Weighted && expected > 0 && bound.Lower > expected+spread*math.Sqrt(2*expected) {
		parts = append(parts, fmt.Sprintf("the sigmas allow about %.0f, so the distances or their sigmas are at fault", expected))
	}
	if parts == nil && !bound.Tight {
		return "it is unfinished, and tells nothing yet"
	} else if parts == nil {
		return "it tells nothing of this fit, since more dimensions fit far better. Few distances allow that, and so do too small a --dim and a failed search"
	}
	return strings.Join(parts, "; ")
}
