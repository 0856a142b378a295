package graphs

// Chordal reports whether every cycle of four or more vertices has a chord. It is maximum
// cardinality search (Tarjan and Yannakakis, 1984), in linear time.
func (g *Graph) Chordal() bool {
	n := g.Vertices()
	visit := g.searchByCardinality()
	// The earlier neighbours of a vertex must form a clique. It is enough that the latest of them,
	// its parent, is joined to the others.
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
	joined := make([]int, n)
	for parent := range n {
		for _, u := range g.neighbours(parent) {
			joined[u] = parent + 1
		}
		for _, v := range children[parent] {
			for _, u := range g.neighbours(v) {
				if visit[u] < visit[parent] && joined[u] != parent+1 {
					return false
				}
			}
		}
	}
	return true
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
