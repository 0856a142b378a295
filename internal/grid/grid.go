package grid

import (
	"math"
	"math/bits"

	"github.com/edmc-go/edmc/internal/linalg"
)

// Near visits each pair i < j, with i below limit, whose first three coordinates are no further apart
// than radius. The order depends on the points alone.
func Near(x linalg.Matrix, limit int, radius float64, visit func(i, j int)) {
	type member struct {
		at   [3]float64
		cell [3]int
		next int // in the same bucket, plus 1
	}
	dim, around := min(x.Cols, 3), 1
	for range dim {
		around *= 3
	}
	var steps [27][3]int
	for k := range around {
		for c, rest := 0, k; c < dim; c, rest = c+1, rest/3 {
			steps[k][c] = rest%3 - 1
		}
	}
	members, buckets := make([]member, x.Rows), make([]struct{ first, last int }, 2<<bits.Len(uint(x.Rows)))
	bucket := func(cell [3]int) int {
		return (cell[0]*73856093 + cell[1]*19349663 + cell[2]*83492791) & (len(buckets) - 1)
	}
	for j := range members {
		p := &members[j]
		for c := range dim {
			p.at[c], p.cell[c] = x.At(j, c), int(math.Floor(x.At(j, c)/radius))
		}
		for _, step := range steps[:around] {
			cell := [3]int{p.cell[0] + step[0], p.cell[1] + step[1], p.cell[2] + step[2]}
			for i := buckets[bucket(cell)].first; i > 0; i = members[i-1].next {
				q := &members[i-1]
				if a, b, c := p.at[0]-q.at[0], p.at[1]-q.at[1], p.at[2]-q.at[2]; a*a+b*b+c*c <= radius*radius && q.cell == cell {
					visit(i-1, j)
				}
			}
		}
		if j >= limit {
			continue
		}
		home := &buckets[bucket(p.cell)]
		if home.last > 0 {
			members[home.last-1].next = j + 1
		} else {
			home.first = j + 1
		}
		home.last = j + 1
	}
}
