package edm

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/invalid"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Hand says whether a motion may reflect.
type Hand int

// The choices of hand.
const (
	EitherHand Hand = iota // whichever fits better
	SameHand               // a rotation
	OtherHand              // a rotation and a reflection
)

// A Motion takes a point p, as a row, to (p − From)·Turn + To. Turn is orthogonal.
type Motion struct {
	Turn     *mat.Dense
	From, To []float64
}

// Procrustes returns the motion that brings the rows of points closest to those of target, and the
// root of the mean squared distance that remains.
func Procrustes(points, target mat.Matrix, hand Hand) (motion Motion, rmsd float64, err error) {
	if linalg.Absent(points) || linalg.Absent(target) {
		return Motion{}, 0, errNoMatrix
	}
	n, dim := points.Dims()
	if rows, cols := target.Dims(); rows != n || cols != dim || n == 0 {
		return Motion{}, 0, invalid.Errorf("edm: cannot align %d×%d points with %d×%d", n, dim, rows, cols)
	}
	motion = Motion{Turn: &mat.Dense{}, From: centroid(points), To: centroid(target)}
	p, q := shifted(points, -1, motion.From), shifted(target, -1, motion.To)
	var cross, u, v, moved mat.Dense
	var svd mat.SVD
	cross.Mul(p.T(), q)
	if size := mat.Sum(&cross); math.IsNaN(size) || math.IsInf(size, 0) || !svd.Factorize(&cross, mat.SVDFull) {
		return Motion{}, 0, invalid.New("edm: a coordinate is not finite")
	}
	svd.UTo(&u)
	svd.VTo(&v)
	if reflects := mat.Det(&u)*mat.Det(&v) < 0; hand != EitherHand && reflects != (hand == OtherHand) {
		for i := range dim { // give way along the axis that matters least
			u.Set(i, dim-1, -u.At(i, dim-1))
		}
	}
	motion.Turn.Mul(&u, v.T())
	moved.Mul(p, motion.Turn)
	moved.Sub(&moved, q)
	return motion, mat.Norm(&moved, 2) / math.Sqrt(float64(n)), nil
}

// Apply returns the moved rows of points, which must have the motion's dimension.
func (m Motion) Apply(points mat.Matrix) *mat.Dense {
	var turned mat.Dense
	turned.Mul(shifted(points, -1, m.From), m.Turn)
	return shifted(&turned, 1, m.To)
}

func centroid(points mat.Matrix) []float64 {
	n, dim := points.Dims()
	sum, row := make([]float64, dim), make([]float64, dim)
	for i := range n {
		floats.Add(sum, mat.Row(row, i, points))
	}
	floats.Scale(1/float64(n), sum)
	return sum
}

func shifted(points mat.Matrix, factor float64, by []float64) *mat.Dense {
	moved := mat.DenseCopyOf(points)
	for i := range moved.RawMatrix().Rows {
		floats.AddScaled(moved.RawRowView(i), factor, by)
	}
	return moved
}
