package sdpcore

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// secondOrder is the cone x₀ ≥ ‖x₁‖, with x∘s = (⟨x, s⟩, x₀s₁ + s₀x₁). Let J = diag(1, −I).
// Under every direction it has Nesterov and Todd's scaling. G is eta times the hyperbolic rotation
// that takes (1, 0) to axis, and W = G² = eta²·(2·axis·axisᵀ − J): a diagonal and a rank-one term.
type secondOrder struct {
	x, s                []float64
	eta, size           float64 // size is Λ's hyperbolic norm
	axis, lambda, spare []float64
	squared             weight
}

func newSecondOrder(n int) *secondOrder {
	vector := func() []float64 { return make([]float64, n) }
	return &secondOrder{axis: vector(), lambda: vector(), spare: vector(), squared: weight{diagonal: vector(), spike: vector()}}
}

// hyperbolicNorm is √(xᵀJx), or NaN outside the cone.
func hyperbolicNorm(x []float64) float64 {
	tail := linalg.Norm(x[1:])
	return math.Sqrt(x[0]-tail) * math.Sqrt(x[0]+tail)
}

// rotate applies factor times the hyperbolic rotation that takes (1, 0) to (head, tailFactor·tail).
func rotate(dst []float64, factor, head, tailFactor float64, tail, v []float64) {
	along := tailFactor * linalg.Dot(tail, v[1:])
	dst[0] = head*v[0] + along
	floats.AddScaledTo(dst[1:], v[1:], tailFactor*(v[0]+along/(1+head)), tail)
	floats.Scale(factor, dst)
}

func (c *secondOrder) degree() int { return 1 }

func (c *secondOrder) weight() weight { return c.squared }

func (c *secondOrder) identity(dst []float64) {
	clear(dst)
	dst[0] = 1
}

func (c *secondOrder) invert(dst, s []float64) bool {
	size := hyperbolicNorm(s)
	floats.ScaleTo(dst, -1/(size*size), s)
	dst[0] = -dst[0]
	return size > 0
}

func (c *secondOrder) moveTo(x, s []float64) bool {
	c.x, c.s = x, s
	sizeX, sizeS := hyperbolicNorm(x), hyperbolicNorm(s)
	if !(sizeX > 0 && sizeS > 0) {
		return false
	}
	c.eta, c.size = math.Sqrt(sizeX/sizeS), math.Sqrt(sizeX*sizeS)
	gamma := math.Sqrt((1 + linalg.Dot(x, s)/(sizeX*sizeS)) / 2)
	x0, s0 := x[0]/sizeX, s[0]/sizeS
	for i := range x {
		xi, si := x[i]/sizeX, s[i]/sizeS
		c.axis[i] = (xi - si) / (2 * gamma)
		// Λ in closed form: rotating s would cancel to few digits near the cone's edge.
		c.lambda[i] = c.size * ((gamma+s0)*xi + (gamma+x0)*si) / (x0 + s0 + 2*gamma)
		c.squared.diagonal[i] = c.eta * c.eta
	}
	c.axis[0], c.lambda[0], c.squared.diagonal[0] = (x0+s0)/(2*gamma), c.size*gamma, -c.eta*c.eta
	floats.ScaleTo(c.squared.spike, math.Sqrt2*c.eta, c.axis)
	return true
}

// scale sets dst = G·v.
func (c *secondOrder) scale(dst, v []float64) { rotate(dst, c.eta, c.axis[0], 1, c.axis[1:], v) }

func (c *secondOrder) weigh(dst, ds []float64) {
	c.scale(c.spare, ds)
	c.scale(dst, c.spare)
}

// centre sets dst = X + G·v, where Λ∘v = G⁻¹dx∘G·ds − target·(1, 0).
func (c *secondOrder) centre(dst, dx, ds []float64, target float64) {
	scaledX, v := dst, c.spare
	rotate(scaledX, 1/c.eta, c.axis[0], -1, c.axis[1:], dx)
	c.scale(v, ds)
	head, tail := linalg.Dot(scaledX, v)-target, v[1:]
	floats.Scale(scaledX[0], tail)
	linalg.Axpy(v[0], scaledX[1:], tail)

	v[0] = head
	unarrow(v, c.lambda, c.size)
	c.scale(dst, v)
	floats.Add(dst, c.x)
}

// unarrow replaces v by the u with s∘u = v, for an s of the given hyperbolic norm.
func unarrow(v, s []float64, size float64) {
	v[0] = (s[0]*v[0] - linalg.Dot(s[1:], v[1:])) / (size * size)
	linalg.Axpy(-v[0], s[1:], v[1:])
	floats.Scale(1/s[0], v[1:])
}

// shrinkage rotates each point back to (1, 0), where the distance to the edge can be read off.
func (c *secondOrder) shrinkage(dx, ds []float64, _ float64) (primal, dual float64) {
	from := func(point, d []float64) float64 {
		size := hyperbolicNorm(point)
		rotate(c.spare, 1/size, point[0]/size, -1/size, point[1:], d)
		return linalg.Norm(c.spare[1:]) - c.spare[0]
	}
	return from(c.x, dx), from(c.s, ds)
}
