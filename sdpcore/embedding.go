package sdpcore

import (
	"cmp"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// An embedding is the self-dual problem and its current iterate, divided by τ.
type embedding struct {
	space *space
	b, c  []float64
	// rowNorm[k] is ‖A(e_k)‖. No feasible X is smaller than sizeX; sizeS is C's largest entry.
	rowNorm      []float64
	sizeX, sizeS float64

	x, y, s []float64
	rho     float64

	ax             []float64 // A*(X)
	primalResidual []float64 // b
	dualResidual   []float64 // R
}

func embed(p Problem) (*embedding, error) {
	space, err := newSpace(p)
	if err != nil {
		return nil, err
	}
	vector := func() []float64 { return make([]float64, len(p.B)) }
	e := &embedding{
		space: space, b: p.B, c: space.point(), rowNorm: vector(),
		x: space.point(), y: vector(), s: space.point(),
		ax: vector(), primalResidual: vector(), dualResidual: space.point(),
	}
	for k, block := range space.blocks {
		p.Blocks[k].readC(block.of(e.c))
		block.addSquaredNorms(e.rowNorm)
	}
	if !finite(e.c...) {
		return nil, errors.New("an entry of C is not finite")
	}
	for k, square := range e.rowNorm {
		e.rowNorm[k] = cmp.Or(math.Sqrt(square), 1)
		e.sizeX = max(e.sizeX, math.Abs(e.b[k])/e.rowNorm[k])
	}
	e.sizeS = largest(e.c)
	if p.Start != nil {
		return e, e.startAt(p.Start)
	}
	e.startAtIdentity()
	return e, nil
}

// startAtIdentity is the start of section 1.1, in the units that the data suggest.
func (e *embedding) startAtIdentity() {
	for _, block := range e.space.blocks {
		block.identity(block.of(e.x))
	}
	sizeX, sizeS := cmp.Or(e.sizeX, 1), cmp.Or(e.sizeS, 1)
	floats.ScaleTo(e.s, sizeS, e.x)
	floats.Scale(sizeX, e.x)
	e.rho = sizeX * sizeS
}

// startAt starts on the central path at a dual feasible y, with the μ that gives A*(X) the size of B.
func (e *embedding) startAt(y []float64) error {
	copy(e.y, y)
	copy(e.s, e.c)
	e.space.apply(e.s, -1, y)
	for _, block := range e.space.blocks {
		if !block.invert(block.of(e.x), block.of(e.s)) {
			return errors.New("the start's C − A(Y) is not strictly inside the cone")
		}
	}
	e.space.adjoint(e.ax, e.x)
	if e.rho = norm(e.b) / norm(e.ax); e.rho == 0 || !finite(e.rho) {
		e.rho = 1
	}
	floats.Scale(e.rho, e.x)
	return nil
}

func (e *embedding) measureResiduals() {
	e.space.adjoint(e.ax, e.x)
	floats.SubTo(e.primalResidual, e.b, e.ax)
	floats.SubTo(e.dualResidual, e.c, e.s)
	e.space.apply(e.dualResidual, -1, e.y)
}

// longestStep is the α at which the direction leaves the cone, or +Inf.
func (e *embedding) longestStep(d *direction) float64 {
	return 1 / max(0, e.space.shrinkage(d.scaledX), e.space.shrinkage(d.scaledS), -d.tau, -d.rho/e.rho)
}

// advance takes the step, and divides by the new τ.
func (e *embedding) advance(alpha float64, d *direction) {
	tau := 1 + alpha*d.tau
	for _, pair := range [][2][]float64{{e.x, d.x}, {e.y, d.y}, {e.s, d.s}} {
		linalg.Axpy(alpha, pair[1], pair[0])
		floats.Scale(1/tau, pair[0])
	}
	e.rho = (e.rho + alpha*d.rho) / tau
}

func norm(v []float64) float64 { return math.Sqrt(linalg.Dot(v, v)) }

func largest(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }
