package sdpcore

import (
	"cmp"
	"slices"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A support lists the stretches of a point outside which C and A(Y) are 0, and so are S, R and dS.
// Its methods pass over the rest, which for a large sparse block is most of an iteration's memory.
type support []stretch

type stretch struct{ first, end int }

func (t stretch) of(point []float64) []float64 { return point[t.first:t.end] }

// usedCells returns the cells above the diagonal that C or A fills, by rows, if they are few.
func usedCells(b Block) (cells [][2]int32, few bool) {
	const smallest = 100 // a smaller block stays in the cache
	const share = 20     // a cell on its own takes about ten times as long as one in a row
	if _, isMaps := b.A.(Maps); isMaps || b.Cone != PSD || b.Size < smallest {
		return nil, false
	}
	seen, room := map[[2]int32]bool{}, b.Size*b.Size/share
	add := func(i, j int, _ float64) {
		if cell := [2]int32{int32(min(i, j)), int32(max(i, j))}; i != j && len(cells) < room && !seen[cell] {
			seen[cell], cells = true, append(cells, cell)
		}
	}
	b.eachCost(add)
	for e := range b.Entries() {
		if add(e.Row, e.Col, e.Value); len(cells) == room {
			return nil, false
		}
	}
	slices.SortFunc(cells, func(p, q [2]int32) int { return int(cmp.Or(p[0]-q[0], p[1]-q[1])) })
	return cells, len(cells) < room
}

// symmetricSupport has these cells of a matrix of order n, their mirror images and the diagonal.
func symmetricSupport(n int, cells [][2]int32) (s support) {
	var places []int
	for i := range n {
		places = append(places, i*n+i)
	}
	for _, c := range cells {
		places = append(places, int(c[0])*n+int(c[1]), int(c[1])*n+int(c[0]))
	}
	slices.Sort(places)
	for _, at := range places {
		s.extend(stretch{at, at + 1})
	}
	return s
}

// extend adds a stretch that lies after the others.
func (s *support) extend(t stretch) {
	if last := len(*s) - 1; last >= 0 && (*s)[last].end == t.first {
		(*s)[last].end = t.end
	} else {
		*s = append(*s, t)
	}
}

// shortStretch is the length below which a plain loop beats a call.
const shortStretch = 8

// dot is ⟨u, v⟩, where one of them lies on the support.
func (s support) dot(u, v []float64) (sum float64) {
	for _, t := range s {
		if t.end-t.first >= shortStretch {
			sum += linalg.Dot(t.of(u), t.of(v))
			continue
		}
		for k := t.first; k < t.end; k++ {
			sum += u[k] * v[k]
		}
	}
	return sum
}

// combine sets dst = a·u + b·v.
func (s support) combine(dst []float64, a float64, u []float64, b float64, v []float64) {
	for _, t := range s {
		if t.end-t.first >= shortStretch {
			linalg.Combine(t.of(dst), a, t.of(u), b, t.of(v), 0, t.of(v))
			continue
		}
		for k := t.first; k < t.end; k++ {
			dst[k] = a*u[k] + b*v[k]
		}
	}
}

func (s support) copy(dst, v []float64) {
	for _, t := range s {
		copy(t.of(dst), t.of(v))
	}
}

func (s support) clear(v []float64) {
	for _, t := range s {
		clear(t.of(v))
	}
}

func (s support) isZero(v []float64) bool {
	return !slices.ContainsFunc(s, func(t stretch) bool {
		return slices.ContainsFunc(t.of(v), func(cell float64) bool { return cell != 0 })
	})
}
