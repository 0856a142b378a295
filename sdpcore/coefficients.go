package sdpcore

import "math"

// A coefficient is the size of an entry of the data, with the places of the three factors that scale
// it: its matrix's, its row's and its column's.
type coefficient struct {
	matrix, i, j int32
	size         float64
}

func (c coefficient) scaled(factors []float64) float64 {
	return c.size * factors[c.matrix] * factors[c.i] * factors[c.j]
}

// coefficients are those of a problem. The factors are in the order of the variables, the rows of
// each block, C and B. An entry of B has its variable for a matrix, and B for a row and a column.
type coefficients struct {
	a, b, c  []coefficient
	firstRow []int // of each block, and then the place of C
	cones    []Cone
}

func newCoefficients(p Problem) coefficients {
	d := coefficients{firstRow: []int{len(p.B)}}
	for k, b := range p.Blocks {
		d.firstRow, d.cones = append(d.firstRow, d.firstRow[k]+b.Size), append(d.cones, b.Cone)
	}
	placeC := d.firstRow[len(p.Blocks)]
	add := func(to *[]coefficient, matrix, i, j int, v float64) {
		if v != 0 {
			*to = append(*to, coefficient{int32(matrix), int32(i), int32(j), math.Abs(v)})
		}
	}
	for k, v := range p.B {
		add(&d.b, k, placeC+1, placeC+1, v)
	}
	for k, b := range p.Blocks {
		b.eachCost(func(i, j int, v float64) {
			i, j = d.rowsOf(k, i, j)
			add(&d.c, placeC, i, j, v)
		})
		b.sample(len(p.B), func(e Entry) {
			i, j := d.rowsOf(k, e.Row, e.Col)
			add(&d.a, e.Variable, i, j, e.Value)
		})
	}
	return d
}

// places is how many factors there are.
func (d coefficients) places() int { return d.firstRow[len(d.cones)] + 2 }

// rowsOf returns the places of the factors of a cell of block k. A second-order cone allows only one.
func (d coefficients) rowsOf(k, i, j int) (int, int) {
	switch d.cones[k] {
	case Nonnegative:
		j = i
	case SecondOrder:
		i, j = 0, 0
	}
	return d.firstRow[k] + i, d.firstRow[k] + j
}

// sample visits the entries of a [Sparse]. Those of the other operators may be too many to hold, so
// past an allowance for each variable it visits ever fewer, but leaves out no row and no diagonal.
func (b Block) sample(variables int, visit func(Entry)) {
	const inAll, fewest = 50_000, 16 // so many take no time, and so few show a size
	if entries, sparse := b.A.(Sparse); sparse {
		for _, e := range entries {
			visit(e)
		}
		return
	}
	allowance, ofVariable, ofRow := fewest+inAll/(1+variables), make([]int, variables), make([]int, b.Size)
	for e := range b.Entries() {
		seen := ofVariable[e.Variable]
		ofVariable[e.Variable]++
		if e.Row == e.Col || min(ofRow[e.Row], ofRow[e.Col]) < fewest || seen%(1+seen/allowance) == 0 {
			ofRow[e.Row]++
			ofRow[e.Col]++
			visit(e)
		}
	}
}
