package sdpcore

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/krylov"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Linear is a way to solve the systems in the Schur matrix.
type Linear int

// The linear solvers. The last two need the NT direction, and take no second-order cone.
const (
	// Cholesky factorises H. It is the fastest wherever they were compared.
	Cholesky Linear = iota
	// HSS is the Hermitian and skew-Hermitian splitting of section 6. It never forms H.
	HSS
	// AHSS is its accelerated form, of section 5. It factorises H plus a share of its diagonal.
	AHSS
)

func (l Linear) String() string {
	switch l {
	case HSS:
		return "hss"
	case AHSS:
		return "ahss"
	default:
		return "cholesky"
	}
}

// An Inner counts the work of HSS or AHSS.
type Inner struct {
	// Iterations counts the sweeps, over all systems.
	Iterations int
	// Fallback, if not 0, is the first iteration in which they failed. Cholesky took over from there on.
	Fallback int
}

// alternation solves H·y = g as the saddle-point system W⁻¹x − A(y) = 0, A*(x) = g. One sweep is
//
//	x½ = (α + V·W⁻¹)⁻¹(αx + V·A(y))
//	w = 2(βC + A*·V·A/α)⁻¹(g − A*(x½))
//	x ← 2x½ − x + V·A(w)/α,  y ← y + w
//
// HSS has V = I, α = ‖S‖/‖X‖ and β = 0, so its one factor serves all iterations. AHSS has V = W,
// α = 1 and C = diag H. GMRES finds the sweep's fixed point.
type alternation struct {
	*schur
	embedding   *embedding
	accelerated bool
	alpha       float64
	spectra     []eigenbasis // of each block's E, or only the values of its diagonal
	inner       *Inner
	iteration   int
}

func (a *alternation) factorise() bool {
	const beta = 1e-8
	a.fresh = false
	switch a.iteration++; {
	case a.inner.Fallback > 0:
		return a.schur.factorise()
	case a.accelerated:
		a.alpha, a.shift = 1, 10*beta
		return a.schur.factorise()
	}
	a.alpha, a.spectra = linalg.Norm(a.embedding.s)/linalg.Norm(a.embedding.x), a.spectra[:0]
	for _, b := range a.embedding.space.blocks {
		basis := eigenbasis{values: b.weight().diagonal}
		if basis.values == nil {
			if basis = newEigenbasis(b.rows); !basis.of(b.weight().e.Data) {
				return a.fallBack()
			}
		}
		a.spectra = append(a.spectra, basis)
	}
	return a.iteration > 1 || a.factoriseWith(identityWeight) || a.fallBack()
}

func identityWeight(b block) weight {
	if _, diagonal := b.cone.(*orthant); diagonal {
		return weight{diagonal: slices.Repeat([]float64{1}, b.rows)}
	}
	identity := linalg.New(b.rows, b.rows)
	identity.SetIdentity()
	return weight{e: identity, f: identity}
}

func (a *alternation) fallBack() bool {
	a.inner.Fallback, a.shift = a.iteration, 0
	return a.schur.factorise()
}

// lift returns V·A(y).
func (a *alternation) lift(y []float64) []float64 {
	image := a.embedding.space.point()
	if a.embedding.space.apply(image, 1, y); !a.accelerated {
		return image
	}
	weighed := a.embedding.space.point()
	a.embedding.space.weigh(weighed, image)
	return weighed
}

// relax replaces v by (α + V·W⁻¹)⁻¹v.
func (a *alternation) relax(v []float64) {
	if a.accelerated {
		floats.Scale(1/(a.alpha+1), v)
		return
	}
	a.embedding.space.each(func(k int, b *block) {
		basis, m := a.spectra[k], linalg.Shape(b.rows, b.cols, b.of(v))
		if basis.q.Rows == 0 {
			for i, w := range basis.values {
				m.Data[i] /= a.alpha + 1/w
			}
			return
		}
		basis.turn(linalg.Plain, m)
		for i, wi := range basis.values {
			for j, wj := range basis.values {
				m.Row(i)[j] /= a.alpha + 1/(wi*wj)
			}
		}
		basis.turn(linalg.Transposed, m)
		m.Symmetrise()
	})
}

// sweep sets change to what one sweep adds to z. That is x and then y/α, so that both have one scale.
func (a *alternation) sweep(change, z, g []float64) {
	length := a.embedding.space.length
	x, w := z[:length], change[length:]
	half := a.lift(z[length:])
	linalg.Combine(half, a.alpha, half, a.alpha, x, 0, x)
	a.relax(half)
	a.embedding.space.adjoint(w, half)
	linalg.Combine(w, 2, g, -2, w, 0, w)
	a.schur.solve(w)
	linalg.Combine(change[:length], 2, half, -2, x, 1, a.lift(w))
	a.inner.Iterations++
}

func (a *alternation) solve(v []float64) {
	for g := range slices.Chunk(v, len(a.embedding.b)) {
		if a.inner.Fallback == 0 && !a.iterate(g) {
			a.fallBack() // if that fails too, the step is not finite, and the solve stalls
		}
		if a.inner.Fallback > 0 {
			a.schur.solve(g)
		}
	}
}

// iterate replaces g by H⁻¹g, unless the residual stays too large for the refinement to mend.
func (a *alternation) iterate(g []float64) bool {
	const aim, enough, mostSweeps = 1e-11, 1e-7, 300
	length := a.embedding.space.length
	constant, zero := make([]float64, length+len(g)), make([]float64, length+len(g))
	a.sweep(constant, zero, g)
	y := krylov.GMRES(func(dst, z []float64) {
		a.sweep(dst, z, zero[length:])
		floats.Scale(-1, dst)
	}, constant, aim, mostSweeps)[length:]
	floats.Scale(a.alpha, y)

	image, weighed, residual := a.embedding.space.point(), a.embedding.space.point(), make([]float64, len(g))
	a.embedding.space.apply(image, 1, y)
	a.embedding.space.weigh(weighed, image)
	a.embedding.space.adjoint(residual, weighed)
	floats.Sub(residual, g)
	if a.clearLeftOut(residual); !(linalg.Norm(residual) <= enough*linalg.Norm(g)) {
		return false
	}
	copy(g, y)
	return true
}
