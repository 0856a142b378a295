package locate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A frame is what some anchors fix. The first rank rows of axes span the anchors, widest first;
// in the other directions a layout may still turn or reflect about the origin. Without anchors
// the origin is nil, and a layout may shift too.
type frame struct {
	origin []float64
	axes   linalg.Matrix
	rank   int
}

func newFrame(anchors linalg.Matrix) frame {
	dim := anchors.Cols
	f := frame{axes: linalg.New(dim, dim)}
	if anchors.Rows == 0 {
		f.axes.SetIdentity()
		return f
	}
	f.origin = anchors.ColumnMeans()
	variances, axes := principalAxes(f.offsets(anchors))
	const flat = 1e-13 // of a variance, so 3e-7 of a length
	for f.rank < min(dim, anchors.Rows-1) && variances[f.rank] > flat*variances[0] {
		copy(f.axes.Row(f.rank), axes.Row(f.rank))
		f.rank++
	}
	// The open axes stay as near the coordinate axes as they can, in their order and their sense.
	for c, filled := 0, f.rank; filled < dim; c++ {
		axis := f.axes.Row(filled)
		clear(axis)
		axis[c] = 1
		for k := range filled {
			linalg.Axpy(-linalg.Dot(f.axes.Row(k), axis), f.axes.Row(k), axis)
		}
		if length := floats.Norm(axis, 2); length*length*float64(dim) >= 0.9 {
			floats.Scale(1/length, axis)
			filled++
		}
	}
	return f
}

// principalAxes returns the eigenvalues and, in rows, the eigenvectors of xᵀx.
func principalAxes(x linalg.Matrix) ([]float64, linalg.Matrix) {
	scatter, variances, axes := linalg.New(x.Cols, x.Cols), make([]float64, x.Cols), linalg.New(x.Cols, x.Cols)
	linalg.Syrk(linalg.Transposed, 1, x, 0, scatter)
	if !linalg.Eigen(scatter, variances, axes) {
		panic("locate: a layout is not finite")
	}
	return variances, axes
}

func (f frame) offsets(x linalg.Matrix) linalg.Matrix {
	x = x.Clone()
	for i := range x.Rows {
		linalg.Axpy(-1, f.origin, x.Row(i))
	}
	return x
}

// along returns the coordinates of x on the given axes.
func (f frame) along(x linalg.Matrix, first, count int) linalg.Matrix {
	coordinates := linalg.New(x.Rows, count)
	linalg.Gemm(linalg.Plain, linalg.Transposed, 1, f.offsets(x), f.axes.View(first, 0, count, x.Cols), 0, coordinates)
	return coordinates
}

// open returns the coordinates of x in the directions that the anchors leave open.
func (f frame) open(x linalg.Matrix) linalg.Matrix { return f.along(x, f.rank, x.Cols-f.rank) }

func (f frame) replaceOpen(x, open linalg.Matrix) {
	change := f.open(x)
	floats.SubTo(change.Data, open.Data, change.Data)
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, change, f.axes.View(f.rank, 0, open.Cols, x.Cols), 1, x)
}

// orient settles what the anchors leave open. The open directions become the principal axes, each
// pointing to the farthest point along it; without anchors the centroid becomes the origin.
func (p *piece) orient(x linalg.Matrix) frame {
	f, free := newFrame(p.anchors.Resized(x.Cols)), x.View(0, 0, p.Free, x.Cols)
	if f.rank == x.Cols {
		return f
	}
	if f.origin == nil {
		free.Copy(frame{origin: free.ColumnMeans()}.offsets(free))
	}
	open := f.open(free)
	_, axes := principalAxes(open)
	columns := linalg.New(open.Cols, open.Rows)
	linalg.Gemm(linalg.Plain, linalg.Transposed, 1, axes, open, 0, columns)
	for c := range columns.Rows {
		if column := columns.Row(c); -floats.Min(column) > floats.Max(column) {
			floats.Scale(-1, column)
		}
	}
	open.Transpose(columns)
	f.replaceOpen(free, open)
	return f
}

// seat moves a layout that has its own idea of the anchors' places onto the real ones.
func (p *piece) seat(x linalg.Matrix) {
	if p.anchors.Rows > 0 {
		own, anchors := x.View(p.Free, 0, p.anchors.Rows, x.Cols), p.anchors.Resized(x.Cols)
		x.Copy(moved(x, own, anchors, edm.EitherHand))
		own.Copy(anchors)
	}
	p.orient(x)
}

// moved returns x after the motion that brings from closest to onto.
func moved(x, from, onto linalg.Matrix, hand edm.Hand) linalg.Matrix {
	motion, _, err := edm.Procrustes(from.Dense(), onto.Dense(), hand)
	if err != nil {
		panic(err)
	}
	return linalg.Of(motion.Apply(x.Dense()))
}

// extent is the root mean square distance of the rows from their centroid.
func extent(x linalg.Matrix) float64 {
	return floats.Norm(frame{origin: x.ColumnMeans()}.offsets(x).Data, 2) / math.Sqrt(float64(x.Rows))
}
