package nlls

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A descent is L-BFGS (Nocedal, 1980) whose first guess at half the Hessian is a factorised matrix M.
type descent struct {
	// objective returns the value at z, and sets its gradient. Only z[first:end] moves.
	objective  func(z, gradient []float64) float64
	first, end int
	solve      func(v []float64) // overwrites v with M⁻¹v
	scratch    *linalg.Buffer

	z, trial          []float64
	value             float64
	gradient, other   []float64 // other is the trial's
	solved, direction []float64 // solved is M⁻¹·gradient
	history, retired  []*secant
	pending           *secant // the last step, still without its solved
}

// A secant is a step s, the change y of the gradient along it, and M⁻¹y.
type secant struct {
	s, y, solved     []float64
	curvature, alpha float64
}

// memoryDepth is how many secants are kept. M is good, so more would gain little.
const memoryDepth = 6

// newDescent borrows memory for vectors of this length, which the caller must release.
func newDescent(length, first, end int) *descent {
	free := end - first
	d := &descent{first: first, end: end, scratch: linalg.BorrowOnce(4*length + (2+3*memoryDepth)*free)}
	rest := d.scratch.Data
	take := func(size int) (vector []float64) {
		vector, rest = rest[:size], rest[size:]
		return vector
	}
	d.z, d.trial, d.gradient, d.other = take(length), take(length), take(length), take(length)
	d.solved, d.direction = take(free), take(free)
	for range memoryDepth {
		d.retired = append(d.retired, &secant{s: take(free), y: take(free), solved: take(free)})
	}
	return d
}

func (d *descent) moving(v []float64) []float64 { return v[d.first:d.end] }

// restart forgets the steps so far, and goes on with another M.
func (d *descent) restart(solve func(v []float64)) {
	d.solve, d.retired, d.history, d.pending = solve, append(d.retired, d.history...), d.history[:0], nil
}

// step is a backtracking line search. It returns the share of the full step that it took, or 0.
func (d *descent) step() (share float64) {
	const armijo, shortest, rounding = 1e-4, 1e-12, 0x1p-54
	const leastCut, mostCut = 0.5, 0.1 // limits on the least of the parabola, which may be a poor model
	d.findDirection()
	slope := linalg.Dot(d.direction, d.moving(d.gradient))
	for share = 1; -share*slope > rounding*math.Abs(d.value) && share > shortest; {
		floats.AddScaledTo(d.moving(d.trial), d.moving(d.z), share, d.direction)
		value := d.objective(d.trial, d.other)
		if value < d.value+armijo*share*slope {
			d.accept(share, value)
			return share
		}
		ratio := -share * slope / (2 * (value - d.value - share*slope))
		if !(ratio > mostCut) {
			ratio = mostCut
		}
		share *= min(ratio, leastCut)
	}
	return 0
}

// findDirection is the two-loop recursion. M⁻¹ is applied once, to the gradient; the rest follows by linearity.
func (d *descent) findDirection() {
	q := d.moving(d.other)
	copy(q, d.moving(d.gradient))
	copy(d.direction, q)
	d.solve(d.direction)
	if d.pending != nil {
		floats.SubTo(d.pending.solved, d.direction, d.solved)
		d.pending = nil
	}
	copy(d.solved, d.direction)
	for k := len(d.history) - 1; k >= 0; k-- {
		h := d.history[k]
		h.alpha = linalg.Dot(h.s, q) / h.curvature
		linalg.Axpy(-h.alpha, h.y, q)
		linalg.Axpy(-h.alpha, h.solved, d.direction)
	}
	gamma := 0.5
	if len(d.history) > 0 {
		last := d.history[len(d.history)-1]
		gamma = last.curvature / linalg.Dot(last.y, last.solved)
	}
	floats.Scale(-gamma, d.direction)
	for _, h := range d.history {
		linalg.Axpy(-h.alpha-linalg.Dot(h.y, d.direction)/h.curvature, h.s, d.direction)
	}
}

func (d *descent) accept(share, value float64) {
	if len(d.history) == memoryDepth {
		d.retired, d.history = append(d.retired, d.history[0]), d.history[1:]
	}
	h := d.retired[len(d.retired)-1]
	floats.ScaleTo(h.s, share, d.direction)
	floats.SubTo(h.y, d.moving(d.other), d.moving(d.gradient))
	if h.curvature = linalg.Dot(h.s, h.y); h.curvature > 0 {
		d.history, d.retired, d.pending = append(d.history, h), d.retired[:len(d.retired)-1], h
	}
	d.value, d.z, d.trial, d.gradient, d.other = value, d.trial, d.z, d.other, d.gradient
}

// QuasiNewton lowers a smooth function that is no sum of squares, in place, by at most so many steps of the same
// descent. Before each step it asks whether to go on. It returns the value, and the steps that it took.
func QuasiNewton(z []float64, objective func(z, gradient []float64) float64, precondition func(v []float64), most int, proceed func(z, gradient []float64) bool) (value float64, steps int) {
	d := newDescent(len(z), 0, len(z))
	defer d.scratch.Release()
	copy(d.z, z)
	d.objective, d.value = objective, objective(d.z, d.gradient)
	for d.restart(precondition); steps < most && proceed(d.z, d.gradient) && d.step() > 0; {
		steps++
	}
	copy(z, d.z)
	return d.value, steps
}
