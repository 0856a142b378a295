package sylvester

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/admm"
	"github.com/edmc-go/edmc/internal/linalg"
)

// auto is ADMM in Douglas and Rachford's form, on each set's v. A set takes part only once it has
// bound, since an idle one slows the others.
type auto struct {
	*judge
	alpha   float64
	active  []int     // the sets that take part
	binding int       // one that is to join them, or −1
	v, step []float64 // for those, end to end
	now     split
	inner   *proximal
	x, aim  linalg.Matrix
}

func newAuto(j *judge) *auto {
	return &auto{judge: j, alpha: cmp.Or(j.stiffness, 1), now: j.newSplit(), inner: newProximal(j), x: j.square(), aim: j.square()}
}

func (a *auto) part(v []float64, k int) linalg.Matrix {
	size := len(a.x.Data)
	return linalg.Shape(a.x.Rows, a.x.Rows, v[k*size:][:size])
}

func (a *auto) run() {
	const period = 10
	for admm.Run(a, nil, nil, a.Depth, period); a.binding >= 0; admm.Run(a, a.v, a.step, a.Depth, period) {
		a.active, a.v = append(a.active, a.binding), append(a.v, a.now.points[a.binding].Data...)
		a.step = make([]float64, len(a.v))
	}
}

// Continue also stops the iteration for a set that must join it.
func (a *auto) Continue(int, float64) bool {
	if a.binding = a.admit(); !a.goOn(a.now, true) {
		a.binding = -1
		return false
	}
	return a.binding < 0
}

// Evaluate projects each v, finds X, and returns the length of the steps X − Y and X − Z.
func (a *auto) Evaluate() float64 {
	clear(a.aim.Data)
	for k, set := range a.active {
		a.project(a.now, set, a.part(a.v, k), a.alpha)
		linalg.Combine(a.aim.Data, 1, a.aim.Data, a.alpha, a.now.points[set].Data, 1, a.now.prices[set].Data)
	}
	a.judge.inner += a.inner.solve(a.x, a.aim, a.alpha*float64(len(a.active)))
	for k, set := range a.active {
		floats.SubTo(a.part(a.step, k).Data, a.x.Data, a.now.points[set].Data)
	}
	return linalg.Norm(a.step)
}

// admit gives each idle set its point, at no price, and returns one that binds, or −1.
func (a *auto) admit() int {
	if len(a.active) == 2 {
		return -1
	}
	y, z := a.now.points[0], a.now.points[1]
	if len(a.active) == 0 || a.active[0] == 0 {
		from := a.x
		if len(a.active) == 1 {
			from = y
		}
		if a.raise(z, from); !floats.Equal(z.Data, from.Data) {
			return 1
		}
	}
	if (len(a.active) == 0 || a.active[0] == 1) && a.clip(y, z) {
		return 0
	}
	return -1
}

// Balance moves α so as to even out the two misses of optimality, if they are far apart.
func (a *auto) Balance() bool {
	const far, most = 4, 10
	ratio := math.Sqrt(linalg.Norm(a.step) / a.length / a.unbalanced)
	if !(ratio > far || ratio < 1.0/far) {
		return false
	}
	a.alpha *= min(max(ratio, 1.0/most), most)
	for k, set := range a.active {
		floats.AddScaledTo(a.part(a.v, k).Data, a.now.points[set].Data, -1/a.alpha, a.now.prices[set].Data)
	}
	return true
}
