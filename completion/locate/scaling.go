package locate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// classicalScaling returns a shape, in a frame of its own, and the spectrum behind it. A missing
// distance is taken as that of the shortest path. Only some landmarks are scaled, and the other
// points are placed by their distances to those (de Silva and Tenenbaum, 2004).
func (p *piece) classicalScaling(dim int) (linalg.Matrix, []float64) {
	count := min(p.Points, max(200, 2*dim))
	if p.Points > count && !p.dense() {
		count = max(48, 2*dim)
	}
	landmark := func(k int) int { return (2*k + 1) * p.Points / (2 * count) }
	squared, paths := linalg.New(count, p.Points), p.newPaths()
	parallel.For(count, func(k int) {
		paths.from(landmark(k), squared.Row(k))
		floats.Mul(squared.Row(k), squared.Row(k))
	})
	among := mat.NewSymDense(count, nil)
	for i := range count {
		for j := range i {
			among.SetSym(i, j, (squared.At(i, landmark(j))+squared.At(j, landmark(i)))/2)
		}
	}
	placed, spectrum, err := edm.Embed(among, dim)
	if err != nil {
		panic(err)
	}

	// x = −½·(squared − its mean over the landmarks)ᵀ·placed·diag(spectrum)⁻¹.
	inverse, x := linalg.Of(placed), linalg.New(p.Points, dim)
	for k := range count {
		for c := range min(dim, count) {
			if spectrum[c] > 1e-12*spectrum[0] {
				inverse.Set(k, c, inverse.At(k, c)/spectrum[c])
			}
		}
		mean := 0.0
		for j := range count {
			mean += among.At(k, j) / float64(count)
		}
		floats.AddConst(-mean, squared.Row(k))
	}
	linalg.Gemm(linalg.Transposed, linalg.Plain, -0.5, squared, inverse, 0, x)
	return x, spectrum
}

// paths finds shortest paths along the measured pairs, and straight from anchor to anchor.
type paths struct {
	*piece
	links [][]link
}

type link struct {
	to     int
	length float64
}

func (p *piece) newPaths() paths {
	degree := make([]int, p.Points)
	for _, s := range p.Springs {
		degree[s.I]++
		degree[s.J]++
	}
	links, store := make([][]link, p.Points), make([]link, 2*len(p.Springs))
	for v, count := range degree {
		links[v], store = store[:0:count], store[count:]
	}
	for _, s := range p.Springs {
		links[s.I] = append(links[s.I], link{int(s.J), s.Lower})
		links[s.J] = append(links[s.J], link{int(s.I), s.Lower})
	}
	return paths{p, links}
}

// from is Dijkstra's algorithm, except that a measured distance stands even if a detour is shorter:
// the least of many noisy detours is too short.
func (p paths) from(source int, distance []float64) {
	for v := range distance {
		distance[v] = math.Inf(1)
	}
	var queue linkHeap
	final, open := make([]bool, p.Points), p.Points
	reach := func(v int, length float64) {
		if length < distance[v] && !final[v] {
			distance[v] = length
			queue.push(link{v, length})
		}
	}
	reach(source, 0)
	for shortcuts := 8; len(queue) > 0 && open > 0; {
		next := queue.pop()
		if next.length > distance[next.to] {
			continue
		}
		for _, l := range p.links[next.to] {
			reach(l.to, next.length+l.length)
		}
		if next.to >= p.Free && shortcuts > 0 {
			shortcuts--
			for k := range p.anchors.Rows {
				reach(p.Free+k, next.length+floats.Distance(p.anchors.Row(k), p.anchors.Row(next.to-p.Free), 2))
			}
		}
		if next.to == source {
			for _, l := range queue {
				if !final[l.to] {
					final[l.to], open = true, open-1
				}
			}
			open--
		}
	}
}

// A linkHeap yields the shortest link first. container/heap would allocate for every push.
type linkHeap []link

func (h *linkHeap) push(l link) {
	*h = append(*h, l)
	q, k := *h, len(*h)-1
	for ; k > 0 && l.length < q[(k-1)/2].length; k = (k - 1) / 2 {
		q[k] = q[(k-1)/2]
	}
	q[k] = l
}

func (h *linkHeap) pop() link {
	q, n := *h, len(*h)-1
	top, last, k := q[0], q[n], 0
	for child := 1; child < n; k, child = child, 2*child+1 {
		if child+1 < n && q[child+1].length < q[child].length {
			child++
		}
		if last.length <= q[child].length {
			break
		}
		q[k] = q[child]
	}
	q[k], *h = last, q[:n]
	return top
}
