package sdpcore

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/internal/linalg"
)

// factors give a symmetric matrix as a short sum of dyads.
type factors struct {
	dyads []dyad
	// rankOne says that there is one dyad, whose vectors are parallel.
	rankOne bool
}

// A dyad is u·vᵀ + v·uᵀ. The weights of u and v are not used.
type dyad struct{ u, v Outer }

// weigh sets the rows of the compact dst to E·u and E·v, and if it has four, F·u and F·v.
func (d *dyad) weigh(dst linalg.Matrix, w weight) {
	clear(dst.Data)
	d.u.addProduct(dst.Row(0), 1, w.e)
	d.v.addProduct(dst.Row(1), 1, w.e)
	if dst.Rows > 2 {
		d.u.addProduct(dst.Row(2), 1, w.f)
		d.v.addProduct(dst.Row(3), 1, w.f)
	}
}

// outer rewrites a dyad whose vectors are parallel.
func (d *dyad) outer() Outer {
	return Outer{Weight: 2 * d.u.Value[0] / d.v.Value[0], Index: d.v.Index, Value: d.v.Value}
}

func (o *Outer) push(index int, value float64) {
	o.Index, o.Value = append(o.Index, index), append(o.Value, value)
}

// A factoriser finds the factors of matrices of one order.
type factoriser struct {
	support []int // the rows in use
	// For each row in use: its count of cells, and its place in the support.
	degree, place []int
}

func newFactoriser(n int) *factoriser {
	return &factoriser{degree: make([]int, n), place: make([]int, n)}
}

// factorise returns the shorter of two sums: a dyad for each hub row, or one for each unit of rank.
func (f *factoriser) factorise(cells []cell) factors {
	for _, i := range f.support {
		f.degree[i] = 0
	}
	f.support = f.support[:0]
	for _, c := range cells {
		for _, i := range [2]int32{c.row, c.col} {
			if f.degree[i]++; f.degree[i] == 1 {
				f.place[i], f.support = len(f.support), append(f.support, int(i))
			}
		}
	}
	const highestRank = 8
	hubs := f.byHubs(cells)
	if size := len(f.support); 8*len(cells) >= size*size {
		if low := f.byElimination(cells, min(len(hubs), highestRank)); low != nil {
			return factors{low, len(low) == 1}
		}
	}
	return factors{dyads: hubs}
}

// byHubs gives each cell to the busier of its two rows. A row and its cells make a dyad.
func (f *factoriser) byHubs(cells []cell) []dyad {
	dyads := make([]dyad, len(f.support))
	for _, c := range cells {
		hub, other := int(c.row), int(c.col)
		if f.degree[other] > f.degree[hub] {
			hub, other = other, hub
		}
		d := &dyads[f.place[hub]]
		if d.u.Index == nil {
			d.u.push(hub, 1)
		}
		d.v.push(other, c.value)
	}
	return slices.Clone(slices.DeleteFunc(dyads, func(d dyad) bool { return d.u.Index == nil }))
}

// byElimination is Gaussian elimination with complete pivoting. It returns nil if the rank exceeds
// the limit. An entry counts as eliminated only within its own rounding, however small it is.
func (f *factoriser) byElimination(cells []cell, limit int) (dyads []dyad) {
	size := len(f.support)
	scratch := linalg.Borrow(2 * size * size)
	defer scratch.Release()
	a, taken := linalg.Shape(size, size, scratch.Data), linalg.Shape(size, size, scratch.Data[size*size:])
	clear(a.Data)
	clear(taken.Data)
	for _, c := range cells {
		a.Add(f.place[c.row], f.place[c.col], c.value)
		a.Add(f.place[c.col], f.place[c.row], c.value)
	}
	for {
		at := floats.MaxIdx(a.Data)
		if least := floats.MinIdx(a.Data); -a.Data[least] > a.Data[at] {
			at = least
		}
		pivot := a.Data[at]
		if pivot == 0 {
			return dyads
		}
		if len(dyads) == limit {
			return nil
		}
		var d dyad
		row := slices.Clone(a.Row(at / size))
		for i, index := range f.support {
			if row[i] != 0 {
				d.v.push(index, row[i]/pivot)
			}
			if multiple := a.At(i, at%size); multiple != 0 {
				d.u.push(index, multiple/2)
				subtract(a.Row(i), taken.Row(i), multiple/pivot, row)
			}
		}
		dyads = append(dyads, d)
	}
}

// subtract takes multiple·x from y, and flushes what is only the rounding of all that was taken.
func subtract(y, taken []float64, multiple float64, x []float64) {
	for j, v := range x {
		taken[j] += math.Abs(multiple * v)
		if y[j] -= multiple * v; math.Abs(y[j]) <= 0x1p-48*taken[j] {
			y[j] = 0
		}
	}
}
