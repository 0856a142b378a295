package paths

import (
	"math"
	"slices"
)

// A Link leads to a point. In a queue, its Length may be any priority.
type Link struct {
	To     int
	Length float64
}

// A Heap yields the shortest link first. container/heap would allocate for every push.
type Heap []Link

// Push adds a link.
func (h *Heap) Push(l Link) {
	*h = append(*h, l)
	q, k := *h, len(*h)-1
	for ; k > 0 && l.Length < q[(k-1)/2].Length; k = (k - 1) / 2 {
		q[k] = q[(k-1)/2]
	}
	q[k] = l
}

// Pop removes the shortest link.
func (h *Heap) Pop() Link {
	q, n := *h, len(*h)-1
	top, last, k := q[0], q[n], 0
	for child := 1; child < n; k, child = child, 2*child+1 {
		if child+1 < n && q[child+1].Length < q[child].Length {
			child++
		}
		if last.Length <= q[child].Length {
			break
		}
		q[k] = q[child]
	}
	q[k], *h = last, q[:n]
	return top
}

// Search is Dijkstra's algorithm. It visits points in the order of their distance while visit returns
// true, and leaves the distances in the slice, which has room for all. The starts keep the least length
// given for each, even if a detour is shorter. If all points are starts, it visits none.
func Search(starts []Link, links func(v int) []Link, distance []float64, visit func(Link) bool) {
	for v := range distance {
		distance[v] = math.Inf(1)
	}
	var queue Heap
	final := make([]bool, len(distance))
	for _, l := range starts {
		if l.Length < distance[l.To] {
			distance[l.To], final[l.To] = l.Length, true
			queue.Push(l)
		}
	}
	for open := slices.Contains(final, false); open && len(queue) > 0; {
		if next := queue.Pop(); next.Length == distance[next.To] {
			open = visit(next)
			for _, l := range links(next.To) {
				if l.Length += next.Length; l.Length < distance[l.To] && !final[l.To] {
					distance[l.To] = l.Length
					queue.Push(l)
				}
			}
		}
	}
}
