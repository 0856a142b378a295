package network

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
)

// Offsets returns the rows of x less the origin, which may be nil.
func Offsets(x linalg.Matrix, origin []float64) linalg.Matrix {
	x = x.Clone()
	for i := range x.Rows {
		linalg.Axpy(-1, origin, x.Row(i))
	}
	return x
}

// Centred returns the rows of x less their mean.
func Centred(x linalg.Matrix) linalg.Matrix { return Offsets(x, x.ColumnMeans()) }

// Radius is the root mean square distance of the rows from their centroid.
func Radius(x linalg.Matrix) float64 {
	return linalg.Norm(Centred(x).Data) / math.Sqrt(float64(x.Rows))
}

// PrincipalAxes returns the eigenvalues and, in rows, the eigenvectors of xᵀx.
func PrincipalAxes(x linalg.Matrix) ([]float64, linalg.Matrix) {
	scatter, variances, axes := linalg.New(x.Cols, x.Cols), make([]float64, x.Cols), linalg.New(x.Cols, x.Cols)
	linalg.Syrk(linalg.Transposed, 1, x, 0, scatter)
	if !linalg.Eigen(scatter, variances, axes) {
		panic("network: a layout is not finite")
	}
	return variances, axes
}

// PivotRow is a step of Gram-Schmidt with pivoting. It returns the longest row and its direction, and
// takes that direction out of every row. The direction is nil if no row is longer than least.
func PivotRow(rest linalg.Matrix, least float64) (row int, axis []float64) {
	size := 0.0
	for i := range rest.Rows {
		if length := linalg.Norm(rest.Row(i)); length > size {
			row, size = i, length
		}
	}
	if size <= least {
		return 0, nil
	}
	axis = floats.ScaleTo(make([]float64, rest.Cols), 1/size, rest.Row(row))
	for i := range rest.Rows {
		linalg.Axpy(-linalg.Dot(rest.Row(i), axis), axis, rest.Row(i))
	}
	return row, axis
}

// A Plane is the points p with ⟨p, Normal⟩ = Offset.
type Plane struct {
	Normal []float64
	Offset float64
}

// PlaneThrough returns the plane that fits the points best.
func PlaneThrough(points linalg.Matrix) Plane {
	_, axes := PrincipalAxes(Centred(points))
	normal := axes.Row(points.Cols - 1)
	return Plane{normal, floats.Dot(points.ColumnMeans(), normal)}
}

// Reflect replaces the point by its mirror image.
func (p Plane) Reflect(point []float64) {
	linalg.Axpy(2*(p.Offset-linalg.Dot(point, p.Normal)), p.Normal, point)
}

// align returns x after the rigid motion that brings from closest to onto.
func align(x, from, onto linalg.Matrix, hand edm.Hand) linalg.Matrix {
	motion, _, err := edm.Procrustes(from.Dense(), onto.Dense(), hand)
	if err != nil {
		panic(err)
	}
	return linalg.Of(motion.Apply(x.Dense()))
}

// AlignRobustly returns x after the rigid motion that brings from closest to onto, leaving out the
// quarter of those points that agree worst, which may be folded.
func AlignRobustly(x, from, onto linalg.Matrix, hand edm.Hand) linalg.Matrix {
	if from.Rows >= 2*(x.Cols+1) {
		trial, rows := align(from, from, onto, hand), indices.UpTo(from.Rows)
		miss := func(k int) float64 { return linalg.Distance(trial.Row(k), onto.Row(k)) }
		slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(miss(a), miss(b)) })
		rows = rows[:len(rows)*3/4]
		from, onto = from.Pick(rows), onto.Pick(rows)
	}
	return align(x, from, onto, hand)
}
