package sylvester

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/admm"
	"github.com/edmc-go/edmc/internal/linalg"
)

// published is Algorithms 3.1, 3.2 and 6.2, on the state (Y, Z, M, N).
type published struct {
	*judge
	alpha        float64
	state, ahead []float64
	now, next    split // views of those two
	x            linalg.Matrix
	u            [3]linalg.Matrix // scratch
	projected    split
}

func newPublished(j *judge) *published {
	n := j.c.Rows
	p := &published{
		judge: j, alpha: float64(n), state: make([]float64, 4*n*n), ahead: make([]float64, 4*n*n),
		x: j.square(), u: [3]linalg.Matrix{j.square(), j.square(), j.square()}, projected: j.newSplit(),
	}
	view := func(v []float64) split {
		part := func(k int) linalg.Matrix { return linalg.Shape(n, n, v[k*n*n:][:n*n]) }
		return split{[2]linalg.Matrix{part(0), part(1)}, [2]linalg.Matrix{part(2), part(3)}}
	}
	p.now, p.next = view(p.state), view(p.ahead)
	return p
}

func (p *published) run() {
	var mixer *admm.Mixer
	if p.Method == ACADMM {
		mixer = admm.NewMixer(len(p.state), p.Depth)
	}
	for {
		p.sweep()
		step := p.ahead
		if floats.Sub(step, p.state); p.Method == MSADMM {
			floats.Scale(p.Gamma, step)
		}
		if !p.goOn(p.projected, linalg.Norm(step) < p.Tolerance/10) {
			return
		}
		if mixer != nil {
			mixer.Advance(p.state, step)
		} else {
			floats.Add(p.state, step)
		}
	}
}

// sweep sets next from now. ADMM goes X, then Y and Z, then M and N. MSADMM takes M and N before Y and Z.
func (p *published) sweep() {
	root, x, v := math.Sqrt(p.alpha), p.x.Data, p.u[0]
	for set := range 2 {
		linalg.Combine(p.u[1+set].Data, root, p.now.points[set].Data, 1/root, p.now.prices[set].Data, 0, x)
	}
	p.inner += p.lsqr(p.x, p.u, root, p.Tolerance/10)
	for set := range 2 {
		price := p.now.prices[set].Data
		if p.Method == MSADMM {
			linalg.Combine(p.next.prices[set].Data, 1, price, -p.alpha, x, p.alpha, p.now.points[set].Data)
			price = p.next.prices[set].Data
		}
		floats.AddScaledTo(v.Data, x, -1/p.alpha, price)
		p.project(p.projected, set, v, p.alpha)
		if p.next.points[set].Copy(p.projected.points[set]); p.Method != MSADMM {
			p.next.prices[set].Copy(p.projected.prices[set])
		}
	}
}
