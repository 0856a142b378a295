package graphs

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func mustNew(t *testing.T, n int, edges []Edge) *Graph {
	t.Helper()
	g, err := New(n, edges)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func ExampleGraph_Components() {
	g, _ := New(5, []Edge{{0, 3}, {3, 0}, {4, 4}, {1, 4}})
	fmt.Println(g.Components())
	// Output: [[0 3] [1 4] [2]]
}

func TestEdgeOutOfRange(t *testing.T) {
	if _, err := New(2, []Edge{{0, 2}}); err == nil {
		t.Error("no error")
	}
}

func TestBisectFindsTheNarrowPlace(t *testing.T) {
	const width, length = 20, 60
	var grid, star []Edge
	name := rand.New(rand.NewPCG(1, 1)).Perm(width * length)
	for v := range name {
		if v%width > 0 {
			grid = append(grid, Edge{name[v], name[v-1]})
		}
		if v >= width {
			grid = append(grid, Edge{name[v], name[v-width]})
		}
		star = append(star, Edge{name[v], name[0]})
	}
	for least, edges := range map[int][]Edge{width: grid, 1: star} {
		first, second, separator := mustNew(t, len(name), edges).Bisect()
		if len(separator) != least || min(len(first), len(second)) < len(name)/5 {
			t.Errorf("sides %d and %d, separator %d; want %d", len(first), len(second), len(separator), least)
		}
	}
}

func TestDissectionSeparates(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		n := 1 + rng.IntN(300)
		edges, reach := make([]Edge, rng.IntN(6*n)), 1+rng.IntN(n)
		for k := range edges {
			i := rng.IntN(n)
			edges[k] = Edge{i, (i + rng.IntN(reach)) % n}
		}
		path := make([][]int, n) // from the root to each vertex's separator
		var walk func(d *Dissection, here []int)
		walk = func(d *Dissection, here []int) {
			for _, v := range d.Separator {
				if path[v] != nil {
					t.Fatalf("seed %d: vertex %d appears twice", seed, v)
				}
				path[v] = here
			}
			for k, part := range d.Parts {
				walk(part, append(slices.Clone(here), k))
			}
		}
		walk(mustNew(t, n, edges).Dissect(4), []int{0})
		if slices.ContainsFunc(path, func(p []int) bool { return p == nil }) {
			t.Fatalf("seed %d: a vertex is missing", seed)
		}
		for _, e := range edges {
			if shared := min(len(path[e.I]), len(path[e.J])); !slices.Equal(path[e.I][:shared], path[e.J][:shared]) {
				t.Fatalf("seed %d: edge %v joins two parts", seed, e)
			}
		}
	}
}
