package locate

import (
	"github.com/edmc-go/edmc/internal/disjoint"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/graphs"
	"github.com/edmc-go/edmc/internal/parallel"
)

// divide solves two overlapping halves of a piece, down to patches, and merges them. A patch is too
// small to fold, and a merge has only one choice to get right: the mirror image. A large piece that
// is evenly filled needs none of that. done is told each share of the work as it ends.
func (s *search) divide(p *piece, done func(share float64)) fit {
	const patchSize, largeSize = 20, 250 // for each dimension
	if p.Free <= patchSize*s.dim || p.dense() || s.stopped() {
		return s.whole(p, done)
	}
	var quick fit
	if p.Free >= largeSize*s.dim {
		if quick = s.ifEvenlyFilled(p); quick.exists() && (p.met(quick) || !p.creased(quick.x)) {
			done(1)
			return quick
		}
	}
	members, found := p.halves(s.dim)
	if !found {
		return better(quick, s.whole(p, done))
	}
	p.Forget()
	var halves [2]half
	parallel.For(2, func(k int) {
		q := p.loose(members[k])
		q.index()
		halves[k] = half{q, s.divide(q, func(share float64) { done(0.45 * share) }).x}
		q.Forget()
	})
	defer done(0.1)
	return better(s.merge(p, halves).by("patches"), quick)
}

// whole solves a piece at once: by the SDP, unless its Schur system is too large.
func (s *search) whole(p *piece, done func(share float64)) (best fit) {
	const schurOrder = 1000
	defer done(1)
	if len(p.Springs) <= schurOrder && !s.stopped() {
		best = s.fromRelaxation(p)
	}
	if !best.exists() || p == s.leader && !p.met(best) {
		x, _ := p.classicalScaling(s.dim + spareDims)
		best = better(best, s.fromScaling(p, x))
	}
	return best
}

// halves returns two connected sets of free points that cover the piece and share a band along
// the cut. It fails if the piece is too dense to have a useful cut.
func (p *piece) halves(dim int) (members [2][]int, found bool) {
	edges := p.Edges()
	first, second, separator := pairs.Graph(p.Free, edges).Bisect()
	// A wide separator would be solved twice at every level, and the work would explode.
	if len(first) == 0 || len(separator) > max(p.Free/4, 20*dim) {
		return members, false
	}
	band := p.grow(separator, max(5*dim, min(p.Free*15/100, 4*len(separator))))
	var in [2][]bool
	for k, side := range [][]int{first, second} {
		in[k] = make([]bool, p.Free)
		for _, v := range slices.Concat(side, band) {
			in[k][v] = true
		}
	}
	handOverStrays(edges, in[0], in[1])
	handOverStrays(edges, in[1], in[0])
	for k := range members {
		for v, member := range in[k] {
			if member {
				members[k] = append(members[k], v)
			}
		}
	}
	return members, 10*max(len(members[0]), len(members[1])) <= 9*p.Free
}

// handOverStrays leaves a half its largest connected group, and gives the rest to the other half.
func handOverStrays(edges []graphs.Edge, half, other []bool) {
	groups, size, largest := disjoint.New(len(half)), make([]int, len(half)), 0
	for _, e := range edges {
		if half[e.I] && half[e.J] {
			groups.Unite(e.I, e.J)
		}
	}
	for v, member := range half {
		if root := groups.Root(v); member {
			if size[root]++; size[root] > size[largest] {
				largest = root
			}
		}
	}
	for v, member := range half {
		if member && groups.Root(v) != largest {
			half[v], other[v] = false, true
		}
	}
}
