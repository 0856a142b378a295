package lmi

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/internal/disjoint"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// margin is the least eigenvalue of C − A(y), from the block as given. Its sign comes from Cholesky's
// factor, which unlike the eigenvalues is accurate whatever the rows' units.
func margin(b sdpcore.Block, y []float64) float64 {
	const rounding = 1e-13 // share of the diagonal
	s := linalg.CopyOf(b.C)
	for e := range b.Entries() {
		s.Add(e.Row, e.Col, -e.Value*y[e.Variable])
	}
	if b.Cone == sdpcore.Nonnegative {
		return slices.Min(s.Data)
	}
	s.MirrorUpper()
	factor, inverse := linalg.New(s.Rows, s.Rows), linalg.New(s.Rows, s.Rows)
	for i := range s.Rows {
		copy(factor.Row(i)[i:], s.Row(i)[i:])
		factor.Add(i, i, -rounding*s.At(i, i))
	}
	if !linalg.Cholesky(factor) {
		return min(0, linalg.LeastEigenvalue(s))
	}
	linalg.InvertCholesky(inverse, factor, s)
	return -1 / linalg.LeastEigenvalue(scaled(-1, inverse))
}

func (p *Program) margins(y []float64) (margins []float64) {
	for _, b := range p.Conic.Blocks {
		margins = append(margins, margin(b, y))
	}
	return margins
}

// trivial names the variables for which the result is no better than 0. It goes by the groups that
// constraints join. Without an objective, values are better than 0 if they meet them strictly.
func (p *Program) trivial(r *Result) (names []string) {
	m := len(p.Conic.B)
	groups := disjoint.New(m + len(p.Conic.Blocks)) // the entries of Y, and then the blocks
	for _, v := range p.variables {
		for k := range v.Len() {
			groups.Unite(v.First, v.First+k)
		}
	}
	for k, b := range p.Conic.Blocks {
		entries, _ := b.A.(sdpcore.Sparse)
		for _, e := range entries {
			groups.Unite(m+k, e.Variable)
		}
		maps, _ := b.A.(sdpcore.Maps)
		for _, t := range maps.Terms {
			groups.Unite(m+k, t.Y.First)
		}
		for _, t := range maps.Traces {
			groups.Unite(m+k, t.Y.First)
		}
	}
	barsZero, tight, aimed, gain := map[int]bool{}, map[int]bool{}, map[int]bool{}, map[int]float64{}
	for k, b := range p.Conic.Blocks {
		g := groups.Root(m + k)
		if p.Relations[k] == Equality {
			barsZero[g] = barsZero[g] || mat.Min(b.C) < 0
			continue
		}
		barsZero[g] = barsZero[g] || linalg.LeastEigenvalue(linalg.CopyOf(b.C)) < 0
		tight[g] = tight[g] || margin(b, r.Y) <= 0
	}
	for _, v := range p.variables {
		g, b := groups.Root(v.First), p.Conic.B[v.First:][:v.Len()]
		aimed[g] = aimed[g] || linalg.Largest(b) > 0
		gain[g] += linalg.Dot(b, r.Y[v.First:])
	}
	const gaps = 10 // a gain of so many may come from the residuals alone
	noise := gaps * r.gap()
	for name, v := range p.variables {
		if g := groups.Root(v.First); !barsZero[g] && (aimed[g] && gain[g] <= noise || !aimed[g] && tight[g]) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}
