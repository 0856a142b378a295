package network

import (
	"context"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Fit is a refined layout, and how it came about. The zero value is no fit.
type Fit struct {
	X      linalg.Matrix
	Stress float64
	// Route names its stages, and Descent has the stress after each round.
	Route   []string
	Descent []float64
}

// Exists reports whether there is a layout.
func (f Fit) Exists() bool { return f.X.Rows > 0 }

// Solves reports whether the fit meets the network's data to rounding, so that no other can be better.
func (f Fit) Solves(n *Network) bool { return f.Exists() && f.Stress <= n.Negligible() }

// By names the stage that made the fit from nothing.
func (f Fit) By(stage string) Fit {
	f.Route = []string{stage}
	return f
}

// After makes the fit the continuation of an earlier one, by a further stage.
func (f Fit) After(earlier Fit, stage string) Fit {
	if f.Route = slices.Clip(earlier.Route); !slices.Contains(f.Route, stage) {
		f.Route = append(f.Route, stage)
	}
	f.Descent = append(slices.Clip(earlier.Descent), f.Stress)
	return f
}

// Rough refines a fit far enough to compare it with others.
var Rough = nlls.Criteria{Tolerance: 1e-4, Rounds: 20}

// Better prefers the first fit unless the second is lower by more than a rough refinement can tell.
func Better(first, second Fit) Fit {
	if !first.Exists() || second.Exists() && second.Stress < first.Stress*(1-Rough.Tolerance) {
		return second
	}
	return first
}

// Polish refines x roughly, in place.
func Polish(ctx context.Context, n *Network, x linalg.Matrix) Fit {
	f, criteria := Fit{X: x, Descent: []float64{n.Stress(x)}}, Rough
	criteria.Observe = func(stress, _ float64) { f.Descent = append(f.Descent, stress) }
	outcome := nlls.Minimise(ctx, n.Problem, x, criteria)
	f.Stress = outcome.Stress
	return f
}
