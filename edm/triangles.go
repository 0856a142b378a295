package edm

import (
	"iter"
	"math/rand/v2"
)

// A Triangle is three points whose distances are all measured. Sides[k] is opposite Points[k].
type Triangle struct {
	Points [3]int
	Sides  [3]float64
}

// Excess is how far the longest side exceeds the other two together, with the corner opposite it.
// No points have a triangle whose excess is positive.
func (t Triangle) Excess() (excess float64, corner int) {
	for k, side := range t.Sides {
		if side > t.Sides[corner] {
			corner = k
		}
	}
	return t.Sides[corner] - t.Sides[(corner+1)%3] - t.Sides[(corner+2)%3], corner
}

// Triangles yields each triangle of valid data once. Of a repeated pair it takes the first measurement.
func (d Partial) Triangles() iter.Seq[Triangle] {
	return func(yield func(Triangle) bool) { triangles(d.laterNeighbours(), 1)(yield) }
}

// SampleTriangles is Triangles for about as much work as so many take. It yields one in every stride of them, spread
// evenly over the pairs. The stride is 1 if that covers all.
func (d Partial) SampleTriangles(most int) (sample iter.Seq[Triangle], stride int) {
	later, paths := d.laterNeighbours(), 0
	for _, list := range later {
		for _, ab := range list {
			paths += len(later[ab.to])
		}
	}
	stride = 1 + paths/max(most, 1)
	return triangles(later, stride), stride
}

func triangles(later [][]neighbour, stride int) iter.Seq[Triangle] {
	return func(yield func(Triangle) bool) {
		from, side, random := make([]int, len(later)), make([]float64, len(later)), rand.NewPCG(1, 1)
		for a, list := range later {
			for _, ab := range list {
				from[ab.to], side[ab.to] = a+1, ab.distance
			}
			for _, ab := range list {
				onward := later[ab.to]
				for k := int(random.Uint64() >> 32 * uint64(stride) >> 32); k < len(onward); k += stride {
					if bc := onward[k]; from[bc.to] == a+1 && !yield(Triangle{[3]int{a, ab.to, bc.to}, [3]float64{bc.distance, side[bc.to], ab.distance}}) {
						return
					}
				}
			}
		}
	}
}

type neighbour struct {
	to       int
	distance float64
}

func (d Partial) laterNeighbours() [][]neighbour {
	later, sizes, store := make([][]neighbour, d.Points), make([]int, d.Points), make([]neighbour, len(d.Pairs))
	for _, p := range d.Pairs {
		sizes[min(p.I, p.J)]++
	}
	for v, size := range sizes {
		later[v], store = store[:0:size], store[size:]
	}
	for _, p := range d.Pairs {
		if p.Weight > 0 {
			later[min(p.I, p.J)] = append(later[min(p.I, p.J)], neighbour{max(p.I, p.J), p.Distance})
		}
	}
	seenBy := make([]int, d.Points)
	for v, list := range later {
		later[v] = list[:0]
		for _, n := range list {
			if seenBy[n.to] != v+1 {
				seenBy[n.to], later[v] = v+1, append(later[v], n)
			}
		}
	}
	return later
}
