package network

import (
	"iter"
	"slices"
	"sync"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A Network is free points, the anchors that they are measured from, and the measurements. Those of
// every kind enter its costs; its ranges also say what lies near what. Goroutines may share it.
type Network struct {
	*nlls.Problem
	// Names gives each point's number in the problem that the network was taken from.
	Names []int
	// Anchors has the positions of the points from Free on.
	Anchors linalg.Matrix
	// At lists the measurements at each point. The first Degree of them are ranges.
	At     [][]nlls.Ref
	Degree []int
	// RangeCount counts the ranges. Size, by which work is budgeted, is that or the count of all others if larger.
	RangeCount, Size int
	// Absolute says that some measurement is of a single point, and so depends on the frame.
	Absolute bool
}

// numberings has slices of zeros, so that taking a few points of many costs little.
var numberings = sync.Pool{New: func() any { return new([]int32) }}

// Take makes a network of some free points of a problem, and the chosen measurements of each term.
// Their other points become anchors, at the given positions.
func Take(p *nlls.Problem, free []int, chosen [][]int32, position func(v int) []float64) *Network {
	scratch := numberings.Get().(*[]int32)
	defer numberings.Put(scratch)
	*scratch = slices.Grow((*scratch)[:0], p.Points)[:p.Points]
	names, local := slices.Clone(free), *scratch // each point's new number plus 1
	for k, v := range free {
		local[v] = int32(k + 1)
	}
	var coordinates []float64
	renumber := func(v int32) int32 {
		if local[v] == 0 {
			names, coordinates = append(names, int(v)), append(coordinates, position(int(v))...)
			local[v] = int32(len(names))
		}
		return local[v] - 1
	}
	var terms []nlls.Term
	for t, term := range p.Terms {
		if len(chosen[t]) > 0 {
			term.Factor = term.Select(chosen[t], renumber)
			terms = append(terms, term)
		}
	}
	for _, v := range names {
		local[v] = 0
	}
	held := len(names) - len(free)
	return &Network{Problem: nlls.New(len(names), len(free), p.Scalars, terms...), Names: names, Anchors: linalg.Shape(held, len(coordinates)/max(held, 1), coordinates)}
}

// WithTerms returns a network of the same points with other measurements.
func (n *Network) WithTerms(terms ...nlls.Term) *Network {
	return (&Network{Problem: nlls.New(n.Points, n.Free, n.Scalars, terms...), Names: n.Names, Anchors: n.Anchors}).index()
}

// With returns the network of a problem that was adjusted or reweighted from its own.
func (n *Network) With(p *nlls.Problem) *Network {
	other := *n
	other.Problem = p
	return &other
}

// WithLoss returns the network with this loss, which may be nil, on all terms that may be in gross error.
func (n *Network) WithLoss(loss nlls.Loss) *Network {
	return n.With(n.Adjusted(func(t *nlls.Term) {
		if !t.Constraint && !t.Trusted {
			t.Loss = loss
		}
	}))
}

// Loss is the robust loss, or nil.
func (n *Network) Loss() nlls.Loss {
	if k := slices.IndexFunc(n.Terms, func(t nlls.Term) bool { return t.Loss != nil }); k >= 0 {
		return n.Terms[k].Loss
	}
	return nil
}

func (n *Network) index() *Network {
	var v nlls.Variables
	others, total := make([]int, n.Points), 0
	n.Degree, n.At = make([]int, n.Points), make([][]nlls.Ref, n.Points)
	for ref := range n.Refs() {
		counts := others
		if n.IsRange(ref) {
			counts, n.RangeCount = n.Degree, n.RangeCount+1
		}
		n.Variables(ref, &v)
		for _, point := range v.Points {
			counts[point]++
		}
		n.Size, n.Absolute, total = n.Size+1, n.Absolute || len(v.Points) == 1, total+len(v.Points)
	}
	n.Size = max(n.RangeCount, n.Size-n.RangeCount)
	store, ranges := make([]nlls.Ref, total), make([]int, n.Points)
	for point, degree := range n.Degree {
		n.At[point], store = store[:degree:degree+others[point]], store[degree+others[point]:]
	}
	for ref := range n.Refs() {
		n.Variables(ref, &v)
		for _, point := range v.Points {
			if n.IsRange(ref) {
				n.At[point][ranges[point]] = ref
				ranges[point]++
			} else {
				n.At[point] = append(n.At[point], ref)
			}
		}
	}
	return n
}

// IsRange reports whether a measurement is a range.
func (n *Network) IsRange(ref nlls.Ref) bool {
	_, isRange := n.Terms[ref.Term].Factor.(*factor.Ranges)
	return isRange
}

// Geometry is that of the ranges, or nil.
func (n *Network) Geometry() *factor.Geometry {
	for _, t := range n.Terms {
		if f, isRanges := t.Factor.(*factor.Ranges); isRanges && f.Geometry != nil {
			return f.Geometry
		}
	}
	return nil
}

// Range returns a range, with its term's weight in its own.
func (n *Network) Range(ref nlls.Ref) factor.Range {
	t := &n.Terms[ref.Term]
	r := t.Factor.(*factor.Ranges).List[ref.Index]
	r.Weight *= t.Weight
	return r
}

// Ranges yields all the ranges.
func (n *Network) Ranges() iter.Seq2[nlls.Ref, factor.Range] {
	return func(yield func(nlls.Ref, factor.Range) bool) {
		for ref := range n.Refs() {
			if n.IsRange(ref) && !yield(ref, n.Range(ref)) {
				return
			}
		}
	}
}

// Around yields each range at v, after the point at its other end.
func (n *Network) Around(v int) iter.Seq2[int, factor.Range] {
	return func(yield func(int, factor.Range) bool) {
		for _, ref := range n.At[v][:n.Degree[v]] {
			if r := n.Range(ref); !yield(int(r.I+r.J)-v, r) {
				return
			}
		}
	}
}

// Neighbours lists the other end of each range at v.
func (n *Network) Neighbours(v int) []int {
	points := make([]int, 0, n.Degree[v])
	for u := range n.Around(v) {
		points = append(points, u)
	}
	return points
}

// Among appends up to limit measurements at v whose other points all pass the test. It takes scratch memory.
func (n *Network) Among(refs []nlls.Ref, v, limit int, scratch *nlls.Variables, test func(u int) bool) []nlls.Ref {
	for k := 0; k < len(n.At[v]) && len(refs) < limit; k++ {
		if n.Variables(n.At[v][k], scratch); !slices.ContainsFunc(scratch.Points, func(u int32) bool { return int(u) != v && !test(int(u)) }) {
			refs = append(refs, n.At[v][k])
		}
	}
	return refs
}

// Subproblem takes some free points, with the measurements among them and to the other points for
// which position is not nil. A bound that only repels cannot place such a point, so it is kept only if asked for.
func (n *Network) Subproblem(free []int, repelling bool, position func(v int) []float64) *Network {
	inside, chosen := make(map[int]bool, len(free)), make([][]int32, len(n.Terms))
	for _, v := range free {
		inside[v] = true
	}
	var variables nlls.Variables
	for _, v := range free {
		for _, ref := range n.At[v] {
			// The measurement is taken at the last of its points that is inside.
			n.Variables(ref, &variables)
			if !slices.ContainsFunc(variables.Points, func(u int32) bool {
				if int(u) == v || inside[int(u)] {
					return int(u) > v
				}
				return position(int(u)) == nil || !repelling && n.Terms[ref.Term].LaplacianWeight(int(ref.Index)) == 0
			}) {
				chosen[ref.Term] = append(chosen[ref.Term], ref.Index)
			}
		}
	}
	return Take(n.Problem, free, chosen, position).index()
}

// Anchor returns a point's position if it is held, and else nil.
func (n *Network) Anchor(v int) []float64 {
	if v < n.Free {
		return nil
	}
	return n.Anchors.Row(v - n.Free)
}

// Grow extends the seeds breadth-first along the ranges, to size free points if there are so many.
func (n *Network) Grow(seeds []int, size int) []int {
	ball, seen := slices.Clone(seeds), make(map[int]bool, size)
	for _, v := range seeds {
		seen[v] = true
	}
	for k := 0; k < len(ball) && len(ball) < size; k++ {
		for u := range n.Around(ball[k]) {
			if u < n.Free && len(ball) < size && !seen[u] {
				seen[u], ball = true, append(ball, u)
			}
		}
	}
	return ball
}

// Unknowns counts the coordinates that the measurements must fix.
func (n *Network) Unknowns(dim int) int {
	if n.Anchors.Rows > 0 || n.Absolute {
		return n.Free * dim
	}
	span := min(dim, n.Free-1)
	return n.Free*span - span*(span+1)/2
}

// Dense reports whether half of all pairs are measured, so that classical scaling has little to guess.
func (n *Network) Dense() bool { return 4*float64(n.RangeCount) >= float64(n.Points)*float64(n.Points) }
