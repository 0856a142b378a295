package nearest

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/graphs"
	"github.com/edmc-go/edmc/internal/linalg"
)

// Cliques returns the clique tree of the given entries, or nil if their graph is not chordal.
func Cliques(p *Problem) []graphs.Clique {
	if !p.Whole() {
		return p.Graph(IsGiven).CliqueTree()
	}
	return []graphs.Clique{{Residual: p.Rows(), Parent: -1}}
}

// gram returns a block of inner products: m's own or, if centred, those about the point origin.
func gram(p *Problem, m linalg.Matrix, rows, cols []int, origin int) linalg.Matrix {
	g := m.Select(rows, cols)
	for r := 0; p.Centred && r < len(rows); r++ {
		for c, j := range cols {
			g.Add(r, c, -m.At(origin, rows[r])-m.At(origin, j))
		}
	}
	return g
}

// Holds reports whether m's block on these rows is in the cone, to within a share of its diagonal.
func Holds(p *Problem, m linalg.Matrix, rows []int, slack float64) bool {
	g, least := gram(p, m, rows, rows, rows[0]), 1e-290 // lets a row of zeros through
	if p.Centred {
		least += slack * linalg.Largest(g.Data)
	}
	for i := range rows {
		g.Add(i, i, slack*g.At(i, i)+least)
	}
	return linalg.Cholesky(g)
}

// FaultyClique returns a clique whose entries lie outside the cone, or nil. There is a completion
// exactly if there is none (Grone, Johnson, Sá and Wolkowicz, 1984; Bakonyi and Johnson, 1995).
func FaultyClique(p *Problem, tree []graphs.Clique, slack float64) []int {
	for _, c := range tree {
		if rows := slices.Concat(c.Separator, c.Residual); !Holds(p, p.A, rows, slack) {
			return rows
		}
	}
	return nil
}

// Witness returns a v that makes vᵀAv negative on a faulty clique. If centred, it sums to 0.
// It is nil if there are no rows, or if the eigensolver fails.
func Witness(p *Problem, rows []int) []float64 {
	if rows == nil {
		return nil
	}
	g := gram(p, p.A, rows, rows, rows[0])
	factors := equilibrate(g)
	values, vectors := make([]float64, len(rows)), linalg.New(len(rows), len(rows))
	if !linalg.Eigen(g, values, vectors) {
		return nil
	}
	v := floats.MulTo(factors, factors, vectors.Row(len(rows)-1))
	if p.Centred {
		v[0] -= floats.Sum(v)
	}
	return v
}

// CompleteByCliques fills the missing entries, so that each clique's residual R depends on the
// earlier rows U only through its separator S: P[R, U] = P[R, S]·P[S, S]⁺·P[S, U]. That gives the
// largest determinant or, if centred, the points that span the largest volume. It fails if the eigensolver does.
func CompleteByCliques(p *Problem, tree []graphs.Clique, slack float64) (m linalg.Matrix, ok bool) {
	m = p.A.Clone()
	var done []int
	for _, c := range tree {
		if len(c.Separator) > 0 && !extend(p, m, c, done, slack) {
			return m, false
		}
		done = append(done, c.Residual...)
	}
	return m, true
}

func extend(p *Problem, m linalg.Matrix, c graphs.Clique, done []int, slack float64) bool {
	origin, basis, filled := c.Separator[0], c.Separator, linalg.New(len(c.Residual), len(done))
	if p.Centred {
		basis = basis[1:]
	}
	if len(basis) > 0 {
		regression := gram(p, m, basis, c.Residual, origin)
		if !divide(gram(p, m, basis, basis, origin), regression, slack) {
			return false
		}
		linalg.Gemm(linalg.Transposed, linalg.Plain, 1, regression, gram(p, m, basis, done, origin), 0, filled)
	}
	for r, i := range c.Residual {
		for u, j := range done {
			if v := filled.At(r, u); p.Weight.At(i, j) == 0 {
				if p.Centred {
					v += m.At(origin, i) + m.At(origin, j)
				}
				m.Set(i, j, v)
				m.Set(j, i, v)
			}
		}
	}
	return true
}

// divide replaces b by g⁺·b, where eigenvalues within the slack count as 0. It spoils g.
func divide(g, b linalg.Matrix, slack float64) bool {
	const safePivot = 1e-3
	n, factors := g.Rows, equilibrate(g)
	scale := func(m linalg.Matrix, by []float64) {
		for i, factor := range by {
			floats.Scale(factor, m.Row(i))
		}
	}
	scale(b, factors)
	defer scale(b, factors)
	u := g.Clone()
	safe := linalg.Cholesky(u)
	for i := range n {
		safe = safe && u.At(i, i) > safePivot
	}
	if safe {
		linalg.SolveTriangular(linalg.Transposed, u, b)
		linalg.SolveTriangular(linalg.Plain, u, b)
		return true
	}
	values, inBasis := make([]float64, n), linalg.New(n, b.Cols)
	if !linalg.Eigen(g, values, u) {
		return false
	}
	for i, v := range values {
		if values[i] = 0; v > 4*slack {
			values[i] = 1 / v
		}
	}
	linalg.Gemm(linalg.Plain, linalg.Plain, 1, u, b, 0, inBasis)
	scale(inBasis, values)
	linalg.Gemm(linalg.Transposed, linalg.Plain, 1, u, inBasis, 0, b)
	return true
}
