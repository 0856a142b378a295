package graphs

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func bipartite(a, b int) (edges []Edge) {
	for i := range a {
		for j := range b {
			edges = append(edges, Edge{i, a + j})
		}
	}
	return edges
}

func clique(vertices ...int) (edges []Edge) {
	for k, v := range vertices {
		for _, u := range vertices[:k] {
			edges = append(edges, Edge{u, v})
		}
	}
	return edges
}

func cycle(n int) (edges []Edge) {
	for v := range n {
		edges = append(edges, Edge{v, (v + 1) % n})
	}
	return edges
}

func TestRigidityOfClassicGraphs(t *testing.T) {
	wheel := cycle(8)
	for v := range 8 {
		wheel = append(wheel, Edge{v, 8})
	}
	bananas := slices.DeleteFunc(append(clique(0, 1, 2, 3, 4), clique(0, 1, 5, 6, 7)...), func(e Edge) bool { return e == Edge{0, 1} })
	for name, c := range map[string]struct {
		n, dim        int
		edges         []Edge
		rigid, global Answer
	}{
		"a triangle":              {3, 3, cycle(3), Yes, Yes},
		"a cycle on a line":       {5, 1, cycle(5), Yes, Yes},
		"a square":                {4, 2, cycle(4), No, No},
		"a braced square":         {4, 2, append(cycle(4), Edge{0, 2}), Yes, No},
		"a wheel":                 {9, 2, wheel, Yes, Yes},
		"K3,3":                    {6, 2, bipartite(3, 3), Yes, No},
		"K3,4":                    {7, 2, bipartite(3, 4), Yes, Yes},
		"two hinged cliques":      {8, 2, append(clique(0, 1, 2, 3, 4), clique(3, 4, 5, 6, 7)...), Yes, No},
		"the double banana":       {8, 3, bananas, No, No},           // it has edges enough, and still turns
		"Connelly's K5,5":         {10, 3, bipartite(5, 5), Yes, No}, // it meets Hendrickson's conditions, and still has two shapes
		"K5,6":                    {11, 3, bipartite(5, 6), Yes, Yes},
		"too large for the tests": {900, 2, bipartite(4, 896), Unknown, Unknown},
	} {
		if rigid, global := mustNew(t, c.n, c.edges).Rigidity(c.dim); rigid != c.rigid || global != c.global {
			t.Errorf("%s: rigid %v, globally %v", name, rigid, global)
		}
	}
}

func TestDetermined(t *testing.T) {
	// 4, 5 and 6 are held. 0 ranges all three; 1 only two; 2 and 3 range two each, and each other.
	g := mustNew(t, 7, []Edge{{0, 4}, {0, 5}, {0, 6}, {1, 4}, {1, 5}, {2, 4}, {2, 5}, {3, 5}, {3, 6}, {2, 3}})
	if got := g.Determined(2, 4); !slices.Equal(got, []bool{true, false, true, true}) {
		t.Error(got)
	}
}

// An edge is redundant if the rigidity matrix keeps its rank without it.
func TestTwiceRedundantEdgesStayRedundantWithoutAnyOther(t *testing.T) {
	for seed := range uint64(30) {
		const n, free, dim = 9, 7, 2
		rng := rand.New(rand.NewPCG(seed, 0))
		var edges []Edge
		for i := range free {
			for j := i + 1; j < n; j++ {
				if rng.IntN(2) == 0 {
					edges = append(edges, Edge{i, j})
				}
			}
		}
		rankWithout := func(dropped ...Edge) int {
			g, _ := New(n, slices.DeleteFunc(slices.Clone(edges), func(e Edge) bool { return slices.Contains(dropped, e) }))
			_, rank := newFramework(g, dim, free).stress()
			return rank
		}
		g, _ := New(n, edges)
		kept := g.TwiceRedundant(dim, free)
		for _, e := range edges {
			want := rankWithout(e) == rankWithout() && !slices.ContainsFunc(edges, func(f Edge) bool { return rankWithout(e, f) < rankWithout(f) })
			if slices.Contains(kept.neighbours(e.I), int32(e.J)) != want {
				t.Errorf("seed %d: the edge %v should be kept: %v", seed, e, want)
			}
		}
	}
}
