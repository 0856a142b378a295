package graphs

// thin shrinks a separator by passes of Fiduccia and Mattheyses's kind, towards each side in turn.
func (g *Graph) thin(c *cut) {
	t := thinner{Graph: g, cut: c, pulled: make([]int32, len(c.side))}
	for side, fruitless := left, 0; fruitless < 2; side = 1 - side {
		if t.pass(side) {
			fruitless = 0
		} else {
			fruitless++
		}
	}
}

type thinner struct {
	*Graph
	*cut
	// pulled counts a separator vertex's neighbours on the far side: those its move would pull in.
	pulled  []int32
	buckets [32][]int32 // by pulled; an entry may be out of date
	moves   []move
}

type move struct {
	vertex int32
	from   int8
}

func (t *thinner) put(v int32, side int8) {
	t.count[t.side[v]]--
	t.count[side]++
	t.side[v] = side
}

func (t *thinner) move(v int32, side int8) {
	t.moves = append(t.moves, move{v, t.side[v]})
	t.put(v, side)
}

// pass moves separator vertices to one side, cheapest first and uphill too, then goes back to the
// best cut seen. It reports whether that is a better one.
func (t *thinner) pass(to int8) bool {
	far := 1 - to
	t.moves = t.moves[:0]
	for k := range t.buckets {
		t.buckets[k] = t.buckets[k][:0]
	}
	for v, side := range t.side {
		if side == between {
			t.enqueue(int32(v), far)
		}
	}
	least, kept := t.cost(), 0
	patience := 20 + 3*t.count[between]
	for len(t.moves)-kept < patience {
		v, found := t.cheapest()
		if !found || t.pulled[v] > 0 && float64(t.count[far]) < balance*float64(len(t.side)) {
			break
		}
		t.move(v, to)
		t.pullNeighbours(v, far)
		if t.cost() < least {
			least, kept = t.cost(), len(t.moves)
		}
	}
	for k := len(t.moves) - 1; k >= kept; k-- {
		t.put(t.moves[k].vertex, t.moves[k].from)
	}
	return kept > 0
}

func (t *thinner) pullNeighbours(v int32, far int8) {
	for _, u := range t.neighbours(int(v)) {
		if t.side[u] != far {
			continue
		}
		for _, w := range t.neighbours(int(u)) {
			if t.side[w] == between {
				t.pulled[w]--
				t.file(w)
			}
		}
		t.move(u, between)
		t.enqueue(u, far)
	}
}

func (t *thinner) enqueue(v int32, far int8) {
	t.pulled[v] = 0
	for _, u := range t.neighbours(int(v)) {
		if t.side[u] == far {
			t.pulled[v]++
		}
	}
	t.file(v)
}

func (t *thinner) file(v int32) {
	if k := int(t.pulled[v]); k < len(t.buckets) {
		t.buckets[k] = append(t.buckets[k], v)
	}
}

func (t *thinner) cheapest() (v int32, found bool) {
	for k := range t.buckets {
		for last := len(t.buckets[k]) - 1; last >= 0; last-- {
			v, t.buckets[k] = t.buckets[k][last], t.buckets[k][:last]
			if t.side[v] == between && int(t.pulled[v]) == k {
				return v, true
			}
		}
	}
	return 0, false
}
