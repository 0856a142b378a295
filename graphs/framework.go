package graphs

import (
	"math/rand/v2"
)

// A framework is a graph at generic coordinates, whose first free vertices can move.
type framework struct {
	dim, free int
	edges     []Edge
	position  modular
	rng       *rand.Rand
}

func newFramework(g *Graph, dim, free int) framework {
	f := framework{dim: dim, free: free, position: newModular(g.Vertices(), dim), rng: rand.New(rand.NewPCG(1, 1))}
	for v, position := range f.position {
		for c := range position {
			position[c] = f.rng.Uint64N(prime)
		}
		for _, u := range g.neighbours(v) {
			if v < int(u) && v < free {
				f.edges = append(f.edges, Edge{v, int(u)})
			}
		}
	}
	return f
}

// stress returns random tensions in the edges that balance at every free vertex, and the rank of
// the rigidity matrix.
func (f framework) stress() (tension []uint64, rank int) {
	return f.balance().nullVector(len(f.edges), f.rng)
}

// balance is the transpose of the rigidity matrix.
func (f framework) balance() modular {
	balance := newModular(f.free*f.dim, len(f.edges))
	for k, e := range f.edges {
		for c := range f.dim {
			offset := (f.position[e.I][c] + negate(f.position[e.J][c])) % prime
			if balance[e.I*f.dim+c][k] = offset; e.J < f.free {
				balance[e.J*f.dim+c][k] = negate(offset)
			}
		}
	}
	return balance
}

// determined says which free vertices are in the same place in every realisation that agrees at the
// held vertices and the pins. Any realisation balances the same stresses (Connelly, 2005), so the
// difference of two lies in the kernel of the stress matrix.
func (f framework) determined(tension []uint64, pins []int) []bool {
	omega := newModular(f.free+len(pins), f.free)
	for k, e := range f.edges {
		omega[e.I][e.I] = (omega[e.I][e.I] + tension[k]) % prime
		if e.J < f.free {
			omega[e.J][e.J] = (omega[e.J][e.J] + tension[k]) % prime
			omega[e.I][e.J], omega[e.J][e.I] = negate(tension[k]), negate(tension[k])
		}
	}
	for k, v := range pins {
		omega[f.free+k][v] = 1
	}
	difference, _ := omega.nullVector(f.free, f.rng)
	determined := make([]bool, f.free)
	for v, value := range difference {
		determined[v] = value == 0
	}
	return determined
}

// prime is the modulus of the rank tests. Random residues behave as generic coordinates do, but
// for a chance of about the matrix's size in 2³¹, and no rounding threshold is needed.
const prime = 1<<31 - 1

// A modular is a matrix of residues, by rows.
type modular [][]uint64

func newModular(rows, cols int) modular {
	m := make(modular, rows)
	for i := range m {
		m[i] = make([]uint64, cols)
	}
	return m
}

func negate(a uint64) uint64 { return (prime - a) % prime }

// inverse is a^(prime−2), by Fermat.
func inverse(a uint64) uint64 {
	result := uint64(1)
	for exponent := prime - 2; exponent > 0; exponent >>= 1 {
		if exponent&1 == 1 {
			result = result * a % prime
		}
		a = a * a % prime
	}
	return result
}

// nullVector returns a random v with m·v = 0, and m's rank. It leaves m in echelon form.
// An entry of v is zero only if it is zero in every such vector.
func (m modular) nullVector(cols int, rng *rand.Rand) (v []uint64, rank int) {
	var pivots []int
	for col := 0; col < cols && rank < len(m); col++ {
		for i := rank; i < len(m); i++ {
			if m[i][col] != 0 {
				m[rank], m[i] = m[i], m[rank]
				m[rank:].eliminate(col)
				pivots, rank = append(pivots, col), rank+1
				break
			}
		}
	}
	v = make([]uint64, cols)
	for col := range v {
		v[col] = 1 + rng.Uint64N(prime-1)
	}
	for i := rank - 1; i >= 0; i-- {
		var sum uint64
		for col := pivots[i] + 1; col < cols; col++ {
			sum = (sum + m[i][col]*v[col]) % prime
		}
		v[pivots[i]] = negate(sum)
	}
	return v, rank
}

// eliminate scales the first row to a pivot of 1 in the column, and clears the column under it.
func (m modular) eliminate(col int) {
	pivot := m[0][col:]
	for scale, j := inverse(pivot[0]), 0; j < len(pivot); j++ {
		pivot[j] = pivot[j] * scale % prime
	}
	for _, row := range m[1:] {
		if row, factor := row[col:], negate(row[col]); factor != 0 {
			for j, v := range pivot {
				row[j] = (row[j] + factor*v) % prime
			}
		}
	}
}
