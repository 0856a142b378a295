package locate

import (
	"fmt"

	"github.com/edmc-go/edmc/completion/internal/conic"
	"github.com/edmc-go/edmc/completion/internal/initial"
	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/sdpcore"
)

// RelaxedProblem returns the semidefinite relaxation of the whole network, for another solver to
// check. [Solve] uses it only for a start, and on a large network only in patches. Its optimum times
// the factor is the least value, over points in any number of dimensions, of
//
//	Σ w·((D − d²)/(2d))² − 2λ·Σ‖xᵢ − centroid‖²
//
// where D is a squared distance. The first sum is near the stress, but the whole is no bound on it.
// It has no bias, no robust loss and no anchor that lacks a coordinate, and a bounded pair enters only as a distance to its interval's middle.
func RelaxedProblem(problem Problem, model Model) (p sdpcore.Problem, factor float64, err error) {
	model.Bias = false
	settings := Settings{Model: model}
	if err := settings.complete(problem); err != nil {
		return p, 0, err
	}
	plain, err := pose(problem, settings, nil)
	if err != nil {
		return p, 0, err
	}
	components := plain.split(plain.merged(), plain.site.Held, linalg.Matrix{})
	if len(components) == 0 {
		return p, 0, invalid.New("locate: no distance reaches a point that can move, so there is nothing to relax")
	}
	const copies = 12 // the basis, the dense cost and, on the way to a file, its entries
	numbers := 0.0
	for _, c := range components {
		numbers += copies * float64(c.Points) * float64(c.Points)
	}
	if err := memory.Check(fmt.Sprintf("the relaxation of %d points", problem.Points), numbers); err != nil {
		return p, 0, err
	}
	parts, factors := make([]sdpcore.Problem, len(components)), make([]float64, len(components))
	for k, c := range components {
		parts[k], factors[k] = initial.Relaxation(c.Network)
	}
	p, factor = conic.Join(parts, factors)
	return p, factor, nil
}
