package network

import (
	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Frame is what some anchors fix. The first Rank rows of Axes span the anchors, widest first;
// in the other, open directions a layout may still turn or reflect about the Origin. Without
// anchors the Origin is nil, and a layout may shift too.
type Frame struct {
	Origin []float64
	Axes   linalg.Matrix
	Rank   int
}

// NewFrame takes a row for each anchor.
func NewFrame(anchors linalg.Matrix) Frame {
	const flat = 1e-13 // of the largest variance, which rounding blurs at 1e-16
	const enough = 0.9 // of 1/dim: some coordinate axis keeps that much of its squared length
	dim := anchors.Cols
	f := Frame{Axes: linalg.New(dim, dim)}
	if anchors.Rows > 0 {
		f.Origin = anchors.ColumnMeans()
		variances, axes := PrincipalAxes(Centred(anchors))
		for ; f.Rank < min(dim, anchors.Rows-1) && variances[f.Rank] > flat*variances[0]; f.Rank++ {
			copy(f.Axes.Row(f.Rank), axes.Row(f.Rank))
		}
	}
	// The open axes stay as near the coordinate axes as they can, in their order and their sense.
	for c, filled := 0, f.Rank; filled < dim; c++ {
		axis := f.Axes.Row(filled)
		clear(axis)
		axis[c] = 1
		for k := range filled {
			linalg.Axpy(-linalg.Dot(f.Axes.Row(k), axis), f.Axes.Row(k), axis)
		}
		if length := floats.Norm(axis, 2); length*length*float64(dim) >= enough {
			floats.Scale(1/length, axis)
			filled++
		}
	}
	return f
}

// Along returns the coordinates of x on some of the axes.
func (f Frame) Along(x linalg.Matrix, first, count int) linalg.Matrix {
	coordinates := linalg.New(x.Rows, count)
	linalg.Gemm(linalg.Plain, linalg.Transposed, 1, Offsets(x, f.Origin), f.Axes.View(first, 0, count, x.Cols), 0, coordinates)
	return coordinates
}

// Open returns the coordinates of x in the open directions.
func (f Frame) Open(x linalg.Matrix) linalg.Matrix { return f.Along(x, f.Rank, x.Cols-f.Rank) }

// SetOpen gives x those coordinates.
func (f Frame) SetOpen(x, open linalg.Matrix) {
	change := f.Open(x)
	floats.SubTo(change.Data, open.Data, change.Data)
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, change, f.Axes.View(f.Rank, 0, open.Cols, x.Cols), 1, x)
}

// OpenDims counts the directions in which the network may turn or reflect at no cost. A measurement
// of a single point is taken to rule all that out.
func OpenDims(n *Network, dim int) int {
	if n.Absolute {
		return 0
	}
	return dim - NewFrame(n.Anchors.Resized(dim)).Rank
}

// Orient fixes the gauge. The open directions become the principal axes, each pointing to the
// farthest point along it; without anchors the centroid becomes the origin.
func Orient(n *Network, x linalg.Matrix) {
	f, free := NewFrame(n.Anchors.Resized(x.Cols)), x.View(0, 0, n.Free, x.Cols)
	if f.Rank == x.Cols || n.Absolute {
		return
	}
	if f.Origin == nil {
		free.Copy(Centred(free))
	}
	open := f.Open(free)
	_, axes := PrincipalAxes(open)
	columns := linalg.New(open.Cols, open.Rows)
	linalg.Gemm(linalg.Plain, linalg.Transposed, 1, axes, open, 0, columns)
	for c := range columns.Rows {
		if column := columns.Row(c); -floats.Min(column) > floats.Max(column) {
			floats.Scale(-1, column)
		}
	}
	open.Transpose(columns)
	f.SetOpen(free, open)
}

// AlignToAnchors moves a layout that has its own places for the anchors onto the real ones, and orients it.
func AlignToAnchors(n *Network, x linalg.Matrix) {
	if n.Anchors.Rows > 0 {
		own, anchors := x.View(n.Free, 0, n.Anchors.Rows, x.Cols), n.Anchors.Resized(x.Cols)
		x.Copy(align(x, own, anchors, edm.EitherHand))
		own.Copy(anchors)
	}
	Orient(n, x)
}
