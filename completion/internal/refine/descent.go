package refine

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/sparse"
)

// A descent is L-BFGS (Nocedal, 1980) whose first guess at the Hessian is a factorised matrix M.
type descent struct {
	network *Network
	forces  Forces
	metric  *sparse.Cholesky
	scratch *linalg.Buffer

	x, trial         linalg.Matrix
	value            float64
	gradient, other  []float64 // of all points; other is the trial's
	solved, heading  []float64 // M⁻¹·gradient, and the direction, of the free points
	history, retired []*secant
	pending          *secant // the last step, still without its solved
}

// A secant is a step s, the change y of the gradient along it, and M⁻¹y.
type secant struct {
	s, y, solved     []float64
	curvature, alpha float64
}

const remembered = 6

// newDescent borrows its memory, which the caller must release.
func (n *Network) newDescent(x linalg.Matrix, forces Forces) *descent {
	all, free := len(x.Data), n.Free*x.Cols
	d := &descent{network: n, forces: forces, x: x, scratch: linalg.Borrow(3*all + (2+3*remembered)*free)}
	rest := d.scratch.Data
	take := func(size int) (vector []float64) {
		vector, rest = rest[:size], rest[size:]
		return vector
	}
	d.trial, d.gradient, d.other = linalg.Shape(x.Rows, x.Cols, take(all)), take(all), take(all)
	d.solved, d.heading = take(free), take(free)
	for range remembered {
		d.retired = append(d.retired, &secant{s: take(free), y: take(free), solved: take(free)})
	}
	d.trial.Copy(x)
	d.value = n.energy(x, forces, d.gradient)
	return d
}

// restart forgets the steps so far, and starts from another M.
func (d *descent) restart(metric *sparse.Cholesky) {
	d.metric, d.retired, d.history, d.pending = metric, append(d.retired, d.history...), d.history[:0], nil
}

// step moves downhill, and returns the share of the full step that it took: 0 if it found no way.
func (d *descent) step() (share float64) {
	d.aim()
	slope := linalg.Dot(d.heading, d.gradient)
	if !(slope < 0) {
		return 0
	}
	free := len(d.heading)
	for share = 1; -share*slope > 0x1p-54*math.Abs(d.value) && share > 1e-12; {
		floats.AddScaledTo(d.trial.Data[:free], d.x.Data[:free], share, d.heading)
		value := d.network.energy(d.trial, d.forces, d.other)
		if value < d.value+1e-4*share*slope {
			d.accept(share, value)
			return share
		}
		// The least of the parabola through what is known, kept to a sane range.
		ratio := -share * slope / (2 * (value - d.value - share*slope))
		if !(ratio > 0.1) {
			ratio = 0.1
		}
		share *= min(ratio, 0.5)
	}
	return 0
}

// aim is the two-loop recursion. M⁻¹ is applied once, to the gradient; the rest follows by linearity.
func (d *descent) aim() {
	q := d.other[:len(d.heading)]
	copy(q, d.gradient)
	copy(d.heading, q)
	d.metric.Solve(d.heading)
	if d.pending != nil {
		floats.SubTo(d.pending.solved, d.heading, d.solved)
		d.pending = nil
	}
	copy(d.solved, d.heading)
	for k := len(d.history) - 1; k >= 0; k-- {
		h := d.history[k]
		h.alpha = linalg.Dot(h.s, q) / h.curvature
		linalg.Axpy(-h.alpha, h.y, q)
		linalg.Axpy(-h.alpha, h.solved, d.heading)
	}
	if len(d.history) > 0 {
		last := d.history[len(d.history)-1]
		floats.Scale(last.curvature/linalg.Dot(last.y, last.solved), d.heading)
	}
	for _, h := range d.history {
		linalg.Axpy(h.alpha-linalg.Dot(h.y, d.heading)/h.curvature, h.s, d.heading)
	}
	floats.Scale(-1, d.heading)
}

func (d *descent) accept(share, value float64) {
	free := len(d.heading)
	if len(d.history) == remembered {
		d.retired, d.history = append(d.retired, d.history[0]), d.history[1:]
	}
	h := d.retired[len(d.retired)-1]
	floats.ScaleTo(h.s, share, d.heading)
	floats.SubTo(h.y, d.other[:free], d.gradient[:free])
	if h.curvature = linalg.Dot(h.s, h.y); h.curvature > 0 {
		d.history, d.retired, d.pending = append(d.history, h), d.retired[:len(d.retired)-1], h
	}
	copy(d.x.Data[:free], d.trial.Data)
	d.value, d.gradient, d.other = value, d.other, d.gradient
}
