package penalty

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A Coupling is the measured value of uᵀSu, for the direction u of a pair.
type Coupling struct {
	Pair          [2]int32
	Value, Weight float64
}

// An Alignment is couplings that share one symmetric, traceless tensor S. It costs their squared misfits, at the S that fits
// best. It keeps that S, so only one goroutine may use it.
type Alignment struct {
	Couplings []Coupling
	// Held keeps S as it is, for a part of a molecule.
	Held bool
	// Tensor has the coefficients of the five harmonics.
	Tensor [5]float64
}

// direction returns a pair's, in the first three coordinates, and its length there.
func direction(x linalg.Matrix, pair [2]int32) (u r3.Vec, length float64) {
	const shortest = 1e-6
	a, b := x.Row(int(pair[0])), x.Row(int(pair[1]))
	u = r3.Vec{X: a[0] - b[0], Y: a[1] - b[1], Z: a[2] - b[2]}
	length = max(math.Sqrt(r3.Norm2(u)), shortest)
	return r3.Scale(1/length, u), length
}

const root3 = 1.7320508075688772

func harmonics(u r3.Vec) [5]float64 {
	return [5]float64{u.Z*u.Z - (u.X*u.X+u.Y*u.Y)/2, root3 / 2 * (u.X*u.X - u.Y*u.Y), root3 * u.X * u.Y, root3 * u.X * u.Z, root3 * u.Y * u.Z}
}

// Times returns Su.
func (a *Alignment) Times(u r3.Vec) r3.Vec {
	zz, planar, xy, xz, yz := a.Tensor[0], root3/2*a.Tensor[1], root3/2*a.Tensor[2], root3/2*a.Tensor[3], root3/2*a.Tensor[4]
	return r3.Vec{X: (planar-zz/2)*u.X + xy*u.Y + xz*u.Z, Y: xy*u.X - (planar+zz/2)*u.Y + yz*u.Z, Z: xz*u.X + yz*u.Y + zz*u.Z}
}

// Fit sets S by least squares.
func (a *Alignment) Fit(x linalg.Matrix) {
	const ridge = 1e-9 // for pairs that are all parallel
	var cells [25]float64
	normal, right := linalg.Shape(5, 5, cells[:]), [5]float64{}
	for _, c := range a.Couplings {
		u, _ := direction(x, c.Pair)
		h := harmonics(u)
		for i, v := range h {
			right[i] += c.Weight * v * c.Value
			for j, w := range h {
				cells[5*i+j] += c.Weight * v * w
			}
		}
	}
	for i := range right {
		normal.Add(i, i, ridge)
	}
	if linalg.Cholesky(normal) {
		linalg.SolveCholesky(normal, right[:])
		a.Tensor = right
	}
}

// Predict returns uᵀSu for a pair.
func (a *Alignment) Predict(x linalg.Matrix, pair [2]int32) float64 {
	u, _ := direction(x, pair)
	return r3.Dot(u, a.Times(u))
}

// Add implements [nlls.Penalty]. The cost is least in S, so S's own change adds nothing to the gradient.
func (a *Alignment) Add(x linalg.Matrix, weight float64, gradient []float64) (cost float64) {
	if !a.Held {
		a.Fit(x)
	}
	for _, c := range a.Couplings {
		u, length := direction(x, c.Pair)
		su := a.Times(u)
		value := r3.Dot(u, su)
		cost += c.Weight * (value - c.Value) * (value - c.Value)
		g := r3.Scale(4*weight*c.Weight*(value-c.Value)/length, r3.Sub(su, r3.Scale(value, u)))
		for axis, force := range [3]float64{g.X, g.Y, g.Z} {
			gradient[int(c.Pair[0])*x.Cols+axis] += force
			gradient[int(c.Pair[1])*x.Cols+axis] -= force
		}
	}
	return weight * cost
}
