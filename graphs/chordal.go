package graphs

import "slices"

// Chordal reports whether every cycle of four or more vertices has a chord. It is maximum
// cardinality search (Tarjan and Yannakakis, 1984), in linear time.
func (g *Graph) Chordal() bool { return g.imperfection(g.searchByCardinality()) == unreached }

// EliminationOrder returns a perfect elimination order, in which the later neighbours of each vertex
// form a clique. It is nil if the graph is not chordal.
func (g *Graph) EliminationOrder() []int {
	visit := g.searchByCardinality()
	if g.imperfection(visit) != unreached {
		return nil
	}
	order := make([]int, len(visit))
	for v, turn := range visit {
		order[len(visit)-turn] = v
	}
	return order
}

// imperfection returns the first visited vertex whose earlier neighbours form no clique, or unreached.
// It is enough that the latest of them, its parent, is joined to the others.
func (g *Graph) imperfection(visit []int) int {
	n := g.Vertices()
	children := make([][]int, n)
	for v := range n {
		parent := unreached
		for _, u := range g.neighbours(v) {
			if visit[u] < visit[v] && (parent == unreached || visit[u] > visit[parent]) {
				parent = int(u)
			}
		}
		if parent != unreached {
			children[parent] = append(children[parent], v)
		}
	}
	first, joined := unreached, make([]int, n)
	for parent := range n {
		for _, u := range g.neighbours(parent) {
			joined[u] = parent + 1
		}
		apart := func(u int32) bool { return visit[u] < visit[parent] && joined[u] != parent+1 }
		for _, v := range children[parent] {
			if (first == unreached || visit[v] < visit[first]) && slices.ContainsFunc(g.neighbours(v), apart) {
				first = v
			}
		}
	}
	return first
}

// ChordlessCycle returns, in order, a cycle of four or more vertices that has no chord. It is nil if
// the graph is chordal.
func (g *Graph) ChordlessCycle() []int {
	// The vertices visited before the imperfection are chordal, and with it they are not.
	v := g.imperfection(g.searchByCardinality())
	if v == unreached {
		return nil
	}
	around := make([]bool, g.Vertices())
	for _, u := range g.neighbours(v) {
		around[u] = true
	}
	for _, u := range g.neighbours(v) {
		if path := g.detour(v, int(u), around); path != nil {
			return append(path, v)
		}
	}
	return nil
}

// detour returns a shortest path that leaves the vertices around v at start, and comes back to one
// that is not joined to start.
func (g *Graph) detour(v, start int, around []bool) (path []int) {
	before := slices.Repeat([]int{unreached}, g.Vertices())
	before[v], before[start] = v, start
	for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
		for _, u := range g.neighbours(queue[0]) {
			if before[u] != unreached {
				continue
			}
			if before[u] = queue[0]; !around[u] {
				queue = append(queue, int(u))
			} else if queue[0] != start {
				for w := int(u); w != start; w = before[w] {
					path = append(path, w)
				}
				return append(path, start)
			}
		}
	}
	return nil
}

// searchByCardinality always visits a vertex with most visited neighbours, and returns each one's
// turn, from 1.
func (g *Graph) searchByCardinality() []int {
	n := g.Vertices()
	visit, count, buckets := make([]int, n), make([]int, n), make([][]int32, n+1) // an entry may be out of date
	for v := range n {
		buckets[0] = append(buckets[0], int32(v))
	}
	for turn, top := 1, 0; turn <= n; {
		last := len(buckets[top]) - 1
		if last < 0 {
			top--
			continue
		}
		v := buckets[top][last]
		if buckets[top] = buckets[top][:last]; visit[v] > 0 {
			continue
		}
		visit[v], turn = turn, turn+1
		for _, u := range g.neighbours(int(v)) {
			if visit[u] == 0 {
				count[u]++
				buckets[count[u]], top = append(buckets[count[u]], u), max(top, count[u])
			}
		}
	}
	return visit
}

// A Clique is a maximal clique, as a node of a clique tree.
type Clique struct {
	// Separator is what it shares with all the earlier cliques, and Residual the rest.
	Separator, Residual []int
	// Parent is an earlier clique that holds the Separator, or −1 if that is empty.
	Parent int
}

// CliqueTree returns the maximal cliques of a chordal graph, parents first (Blair and Peyton, 1993).
// It is nil if the graph is not chordal.
func (g *Graph) CliqueTree() (tree []Clique) {
	owner := slices.Repeat([]int{unreached}, g.Vertices())
	var earlier []int
	for _, v := range slices.Backward(g.EliminationOrder()) {
		before, parent := len(earlier), unreached
		earlier = earlier[:0]
		for _, u := range g.neighbours(v) {
			if owner[u] != unreached {
				earlier, parent = append(earlier, int(u)), max(parent, owner[u])
			}
		}
		if len(earlier) <= before { // v does not extend the last clique
			tree = append(tree, Clique{Separator: slices.Clone(earlier), Parent: parent})
		}
		owner[v] = len(tree) - 1
		tree[owner[v]].Residual = append(tree[owner[v]].Residual, v)
	}
	return tree
}

// ChordalExtension returns edges whose addition makes the graph chordal: none if it is, and
// otherwise the fill of a nested dissection, which is small but need not be the least.
func (g *Graph) ChordalExtension() (fill []Edge) {
	if g.Chordal() {
		return nil
	}
	const leaf = 3
	n, order := g.Vertices(), g.Dissect(leaf).appendOrder(nil)
	turn, seenBy, inherited := make([]int, n), make([]int, n), make([][]int, n)
	for k, v := range order {
		turn[v] = k
	}
	// Eliminating v joins its later neighbours. Handing them to the first of them does that in time.
	for _, v := range order {
		var later []int
		seenBy[v] = v + 1
		for _, u := range g.neighbours(v) {
			if seenBy[u] = v + 1; turn[u] > turn[v] {
				later = append(later, int(u))
			}
		}
		for _, u := range inherited[v] {
			if seenBy[u] != v+1 {
				seenBy[u], later, fill = v+1, append(later, u), append(fill, Edge{min(u, v), max(u, v)})
			}
		}
		if inherited[v] = nil; len(later) > 0 {
			next := slices.MinFunc(later, func(a, b int) int { return turn[a] - turn[b] })
			inherited[next] = append(inherited[next], later...)
		}
	}
	return fill
}
