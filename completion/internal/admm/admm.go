package admm

import (
	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A Splitting is a problem in Douglas and Rachford's form.
type Splitting interface {
	// Evaluate sets g from z, and returns its length.
	Evaluate() float64
	// Continue judges the iterate that was last evaluated, whose step has that length.
	Continue(iteration int, length float64) bool
	// Balance may change the penalty, and z to suit it. It reports whether it did.
	Balance() bool
}

// Run iterates until the splitting stops it, mixing the last depth steps, and lets it balance its
// penalty once in every period. Where mixing made a step longer, it falls back on the plain one.
func Run(s Splitting, z, g []float64, depth, period int) {
	mixer, before := NewMixer(len(z), depth), 0.0
	for k := 1; ; k++ {
		length := s.Evaluate()
		if !(length <= before) && mixer.steps > 1 {
			copy(z, mixer.lastEnd)
			mixer.steps, length = 0, s.Evaluate()
		}
		if before = length; !s.Continue(k, length) {
			return
		} else if k%period == 0 && s.Balance() {
			mixer.steps = 0
		} else {
			mixer.Advance(z, g)
		}
	}
}

// A Mixer is Anderson's acceleration. It mixes the last few steps so that their g would be least.
type Mixer struct {
	// Rows of the changes in g and in z + g, from one step to the next, in a ring.
	changes, moves linalg.Matrix
	gram           linalg.Matrix
	lastG, lastEnd []float64
	steps          int // since the last reset
}

// NewMixer returns a mixer of so many steps, for vectors of a length.
func NewMixer(length, depth int) *Mixer {
	return &Mixer{
		changes: linalg.New(depth, length), moves: linalg.New(depth, length), gram: linalg.New(depth, depth),
		lastG: make([]float64, length), lastEnd: make([]float64, length),
	}
}

// Advance moves z to the next iterate.
func (a *Mixer) Advance(z, g []float64) {
	floats.Add(z, g)
	count := min(a.steps, a.gram.Rows)
	if count > 0 {
		newest := (a.steps - 1) % a.gram.Rows
		floats.SubTo(a.changes.Row(newest), g, a.lastG)
		floats.SubTo(a.moves.Row(newest), z, a.lastEnd)
		for k := range count {
			a.gram.Set(min(k, newest), max(k, newest), linalg.Dot(a.changes.Row(k), a.changes.Row(newest)))
		}
	}
	copy(a.lastG, g)
	copy(a.lastEnd, z)
	if a.steps++; count == 0 {
		return
	}
	const ridge = 1e-10
	u, shares := a.gram.View(0, 0, count, count).Clone(), make([]float64, count)
	for k := range count {
		u.Add(k, k, ridge*u.At(k, k))
		shares[k] = linalg.Dot(a.changes.Row(k), g)
	}
	if linalg.Cholesky(u) {
		linalg.SolveCholesky(u, shares)
		for k, share := range shares {
			linalg.Axpy(-share, a.moves.Row(k), z)
		}
	}
}
