package graphs

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/edmc-go/edmc/internal/indices"
)

// A pattern answers from its edges alone.
type pattern []Edge

func (p pattern) joins(u, v int) bool { return slices.Contains(p, Edge{min(u, v), max(u, v)}) }

func (p pattern) isClique(vertices []int) bool {
	return !slices.ContainsFunc(clique(vertices...), func(e Edge) bool { return !p.joins(e.I, e.J) })
}

func (p pattern) neighboursAmong(vertices []int, v int) []int {
	return slices.DeleteFunc(slices.Clone(vertices), func(u int) bool { return !p.joins(u, v) })
}

func randomPattern(seed uint64) (int, pattern) {
	rng := rand.New(rand.NewPCG(seed, 0))
	n, density := 1+rng.IntN(14), rng.Float64()
	return n, slices.DeleteFunc(clique(indices.UpTo(n)...), func(Edge) bool { return rng.Float64() > density })
}

func TestAChordlessCycleWitnessesEveryRefusal(t *testing.T) {
	for seed := range uint64(500) {
		n, p := randomPattern(seed)
		g := mustNew(t, n, p)
		cycle := g.ChordlessCycle()
		if g.Chordal() != (cycle == nil) || cycle != nil && (len(cycle) < 4 || g.CliqueTree() != nil) {
			t.Fatalf("seed %d: the cycle is %v", seed, cycle)
		}
		for i, u := range cycle {
			for j, v := range cycle[:i] {
				if u == v || p.joins(u, v) != (i-j == 1 || i-j == len(cycle)-1) {
					t.Fatalf("seed %d: %v fails at %d and %d", seed, cycle, u, v)
				}
			}
		}
	}
}

func TestAnExtensionHasAPerfectOrderAndACliqueTree(t *testing.T) {
	for seed := range uint64(300) {
		n, p := randomPattern(seed)
		fill := mustNew(t, n, p).ChordalExtension()
		if slices.ContainsFunc(fill, func(e Edge) bool { return p.joins(e.I, e.J) }) {
			t.Fatalf("seed %d: the fill %v repeats an edge", seed, fill)
		}
		p = append(p, fill...)
		g := mustNew(t, n, p)
		order := g.EliminationOrder()
		for k, v := range order {
			if !p.isClique(p.neighboursAmong(order[k:], v)) {
				t.Fatalf("seed %d: the order %v fails at %d", seed, order, v)
			}
		}
		var seen []int
		var cliques [][]int
		edges := 0
		for _, c := range g.CliqueTree() {
			all := slices.Concat(c.Separator, c.Residual)
			extends := func(v int) bool { return !slices.Contains(all, v) && p.isClique(append(slices.Clone(all), v)) }
			strays := func(v int) bool { return !slices.Contains(cliques[c.Parent], v) }
			if !p.isClique(all) || slices.ContainsFunc(order, extends) || slices.ContainsFunc(c.Separator, strays) {
				t.Fatalf("seed %d: %+v is no maximal clique under its parent", seed, c)
			}
			seen, cliques, edges = append(seen, c.Residual...), append(cliques, all), edges+len(clique(all...))-len(clique(c.Separator...))
		}
		if slices.Sort(seen); !slices.Equal(seen, indices.UpTo(n)) || edges != len(p) {
			t.Fatalf("seed %d: the cliques %v do not cover the graph", seed, cliques)
		}
	}
}

// A graph is chordal exactly if removing vertices whose neighbours form a clique empties it (Dirac, 1961).
func TestChordalAgreesWithElimination(t *testing.T) {
	for seed := range uint64(500) {
		rng := rand.New(rand.NewPCG(seed, 0))
		n := 1 + rng.IntN(8)
		p := pattern(slices.DeleteFunc(clique(indices.UpTo(n)...), func(Edge) bool { return rng.IntN(2) == 0 }))
		left := indices.UpTo(n)
		for range n {
			if k := slices.IndexFunc(left, func(v int) bool {
				return p.isClique(p.neighboursAmong(left, v))
			}); k >= 0 {
				left = slices.Delete(left, k, k+1)
			}
		}
		if mustNew(t, n, p).Chordal() != (len(left) == 0) {
			t.Fatalf("seed %d: %v", seed, p)
		}
	}
}
