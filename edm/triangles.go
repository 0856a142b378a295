package edm

import "iter"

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
	return func(yield func(Triangle) bool) {
		later := d.laterNeighbours()
		from, side := make([]int, d.Points), make([]float64, d.Points)
		for a, list := range later {
			for _, ab := range list {
				from[ab.to], side[ab.to] = a+1, ab.distance
			}
			for _, ab := range list {
				for _, bc := range later[ab.to] {
					if from[bc.to] == a+1 && !yield(Triangle{[3]int{a, ab.to, bc.to}, [3]float64{bc.distance, side[bc.to], ab.distance}}) {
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
	later := make([][]neighbour, d.Points)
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
