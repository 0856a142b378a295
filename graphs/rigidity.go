package graphs

import (
	"slices"

	"github.com/edmc-go/edmc/internal/indices"
)

// An Answer is the outcome of a test that may be too large to run.
type Answer int

// The answers, from the worst to the best, so that min joins them by "and".
const (
	No Answer = iota
	Unknown
	Yes
)

func answer(yes bool) Answer {
	if yes {
		return Yes
	}
	return No
}

// mostUnknowns is the most coordinates that the cubic rank tests take.
const mostUnknowns = 1200

// Rigidity says whether points in general position in dim dimensions, with these edges' lengths
// given, cannot flex (rigid), and have only one shape (globally rigid). The tests are those of Asimow
// and Roth (1978), and of Gortler, Healy and Thurston (2010). What trilateration reaches needs no
// test; if a large group remains beyond it, the answer may be Unknown.
func (g *Graph) Rigidity(dim int) (rigid, global Answer) {
	n := g.Vertices()
	if dim < 1 || n <= dim+1 {
		complete := answer(dim < 1 || len(g.adjacent) == n*(n-1))
		return complete, complete
	}
	least := n
	for v := range n {
		least = min(least, len(g.neighbours(v)))
	}
	if least < dim || len(g.adjacent)/2 < n*dim-dim*(dim+1)/2 || len(g.Components()) > 1 {
		return No, No
	}
	if base := g.trilaterate(dim); base != nil {
		rigid, global = g.rigidityAround(base, dim)
	} else if rigid, global = Unknown, Unknown; n*dim <= mostUnknowns {
		_, rank := newFramework(g, dim, n).stress()
		rigid, global = answer(rank == n*dim-dim*(dim+1)/2), answer(len(g.Core(dim)) == n)
	}
	return rigid, min(global, rigid, answer(least > dim))
}

// rigidityAround tests each group outside a base of one shape, with the base held.
func (g *Graph) rigidityAround(base []bool, dim int) (rigid, global Answer) {
	rigid, global = Yes, Yes
	outside := slices.DeleteFunc(indices.UpTo(g.Vertices()), func(v int) bool { return base[v] })
	for _, group := range g.induced([][]int{outside})[0].Components() {
		if len(group)*dim > mostUnknowns {
			rigid, global = min(rigid, Unknown), min(global, Unknown)
			continue
		}
		local := make(map[int]int)
		for k, v := range group {
			local[outside[v]] = k
		}
		var edges []Edge
		for k, v := range group {
			for _, u := range g.neighbours(outside[v]) {
				if _, known := local[int(u)]; !known {
					local[int(u)] = len(local)
				}
				edges = append(edges, Edge{k, local[int(u)]})
			}
		}
		around, _ := New(len(local), edges) // they are in range
		f := newFramework(around, dim, len(group))
		tension, rank := f.stress()
		rigid, global = min(rigid, answer(rank == len(group)*dim)), min(global, answer(!slices.Contains(f.determined(tension, nil), false)))
	}
	return rigid, global
}

// trilaterate returns the most vertices that it reaches from a few cliques, each by dim+1 edges to
// those before it, or nil if it finds no clique to start from.
func (g *Graph) trilaterate(dim int) (best []bool) {
	const tries = 16
	n, most := g.Vertices(), 0
	for k := 0; k < tries && 2*most < n; k++ {
		order := g.cliqueAt(k*n/tries, dim+1)
		if len(order) <= dim {
			continue
		}
		reached, support := make([]bool, n), make([]int, n)
		for _, v := range order {
			reached[v] = true
		}
		for next := 0; next < len(order); next++ {
			for _, u := range g.neighbours(order[next]) {
				if support[u]++; support[u] > dim && !reached[u] {
					reached[u], order = true, append(order, int(u))
				}
			}
		}
		if len(order) > most {
			best, most = reached, len(order)
		}
	}
	return best
}

// cliqueAt greedily grows a clique from v, up to size.
func (g *Graph) cliqueAt(v, size int) []int {
	clique := []int{v}
	for _, u := range g.neighbours(v) {
		if len(clique) < size && !slices.ContainsFunc(clique, func(w int) bool { return !slices.Contains(g.neighbours(w), u) }) {
			clique = append(clique, int(u))
		}
	}
	return clique
}

// Determined says which of the first free vertices have only one place in dim dimensions, given the
// lengths of the edges and the places of the other vertices, all in general position. It may miss
// some, but names none wrongly. Its time is cubic, so it suits up to some hundreds of vertices.
func (g *Graph) Determined(dim, free int) []bool {
	f := newFramework(g, max(dim, 0), min(max(free, 0), g.Vertices()))
	tension, _ := f.stress()
	return f.determined(tension, nil)
}

// TwiceRedundant returns the graph of the edges that are redundant in dim dimensions, and stay so when any
// other edge is removed. The vertices from free on are held. Its time is that of [Graph.Determined].
func (g *Graph) TwiceRedundant(dim, free int) *Graph {
	// Two edges depend on each other just if every stress has their tensions in one ratio.
	f := newFramework(g, max(dim, 0), min(max(free, 0), g.Vertices()))
	balance, ratios, count := f.balance(), make([]uint64, len(f.edges)), map[uint64]int{}
	first, _ := balance.nullVector(len(f.edges), f.rng)
	second, _ := balance.nullVector(len(f.edges), f.rng)
	for k := range ratios {
		ratios[k] = first[k] * inverse(second[k]) % prime
		count[ratios[k]]++
	}
	var kept []Edge
	for k, e := range f.edges {
		if ratios[k] != 0 && count[ratios[k]] == 1 {
			kept = append(kept, e)
		}
	}
	h, _ := New(g.Vertices(), kept) // they are in range
	return h
}

// Core returns more than dim+1 vertices that the edges among them give one shape in dim dimensions,
// in general position, or nil if it finds none. Its time is that of [Graph.Determined].
func (g *Graph) Core(dim int) []int {
	n := g.Vertices()
	if dim < 1 || n <= dim+1 {
		return nil
	}
	f := newFramework(g, dim, n)
	tension, _ := f.stress()
	// The kernel always has the dim+1 affine functions. Pins on the most stressed vertices remove those.
	stressed, order := make([]int, n), indices.UpTo(n)
	for k, e := range f.edges {
		if tension[k] != 0 {
			stressed[e.I]++
			stressed[e.J]++
		}
	}
	slices.SortStableFunc(order, func(u, v int) int { return stressed[v] - stressed[u] })
	determined := f.determined(tension, order[:dim+1])
	kept := slices.DeleteFunc(indices.UpTo(n), func(v int) bool { return !determined[v] })
	if len(kept) == n {
		return kept
	}
	core := g.induced([][]int{kept})[0].Core(dim)
	for k, v := range core {
		core[k] = kept[v]
	}
	return core
}
