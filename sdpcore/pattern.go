package sdpcore

import (
	"cmp"
	"math"
	"slices"

	"github.com/edmc-go/edmc/graphs"
	"github.com/edmc-go/edmc/internal/ordering"
	"github.com/edmc-go/edmc/internal/sparse"
)

// A schurPattern says where the blocks add to a sparse H. A block joins all its variables, or if it is a vector, those
// of each row. Every such clique has edges of its own, which the factorisation adds up.
type schurPattern struct {
	*sparse.Pattern
	variables int
	edges     []graphs.Edge
	cliques   []clique
	// dense has the terms of rank one that would fill the pattern. They enter by Woodbury's formula.
	dense []clique
}

// A clique is a whole block, or one term d·a·aᵀ of a vector block.
type clique struct {
	block, firstEdge int
	variables        []int
	// operator, for a whole block, numbers its variables as they are listed.
	operator operator
	// entries has the a of a row. For a second-order cone's spike it has the whole block, and spike is set.
	entries []Entry
	spike   bool
}

// findPattern returns nil unless a sparse H is several times cheaper than a dense one.
func findPattern(p Problem, settings Settings) *schurPattern {
	const smallest = 100 // variables; below this, H costs nothing
	const gain = 3       // the sparse factor's smaller fronts and its scattering are slower for each operation
	const leaf = 16
	m := len(p.B)
	if m < smallest || settings.Linear != Cholesky || !slices.Contains([]Direction{NT, KSHPrimal, ByStructure}, settings.Direction) {
		return nil
	}
	s := &schurPattern{variables: m}
	for k, b := range p.Blocks {
		s.add(k, b)
	}
	count := 0
	for k, c := range s.cliques {
		s.cliques[k].firstEdge, count = count, count+len(c.variables)*(len(c.variables)-1)/2
	}
	const edgeCost = 20 // in entries of a dense H, for its memory and its scattering
	if edgeCost*float64(count) > float64(m)*float64(m) || len(s.dense) > m/edgeCost {
		return nil
	}
	s.edges = make([]graphs.Edge, 0, count)
	for _, c := range s.cliques {
		for k, i := range c.variables {
			for _, j := range c.variables[k+1:] {
				s.edges = append(s.edges, graphs.Edge{I: i, J: j})
			}
		}
	}
	s.Pattern = ordering.Pattern(m, s.edges, leaf)
	own, _ := s.work()
	if dense, _ := denseWork(m); gain*own > dense {
		return nil
	}
	for k, c := range s.cliques {
		if c.entries == nil {
			s.cliques[k].operator = c.localise(p.Blocks[c.block])
		}
	}
	return s
}

// add takes a block's cliques.
func (s *schurPattern) add(k int, b Block) {
	longest := int(max(30, 2*math.Sqrt(float64(s.variables)))) // a longer row has more pairs than a solve has entries
	var variables []int
	switch a := b.A.(type) {
	case Sparse:
		for _, e := range a {
			if len(variables) == 0 || variables[len(variables)-1] != e.Variable {
				variables = append(variables, e.Variable)
			}
		}
		slices.Sort(variables)
		variables = slices.Compact(variables)
	case RankOne:
		for v, term := range a {
			if term.Weight != 0 && len(term.Index) > 0 {
				variables = append(variables, v)
			}
		}
	case Maps:
		variables = a.variables()
	}
	if b.Cone == PSD || b.Cone == SecondOrder && len(variables) <= longest {
		s.cliques = append(s.cliques, clique{block: k, variables: variables})
		return
	}
	entries := merge(slices.Collect(b.Entries()), func(a, b Entry) int { return cmp.Or(a.Row-b.Row, a.Variable-b.Variable) })
	if b.Cone == SecondOrder {
		s.dense = append(s.dense, clique{block: k, entries: entries, spike: true})
	}
	for row := range runs(entries, func(e Entry) int { return e.Row }) {
		c := clique{block: k, entries: row}
		if len(row) > longest || b.Cone == SecondOrder && row[0].Row == 0 { // whose d is negative
			s.dense = append(s.dense, c)
			continue
		}
		for _, e := range row {
			c.variables = append(c.variables, e.Variable)
		}
		s.cliques = append(s.cliques, c)
	}
}

// localise binds a block's operator to the clique's variables.
func (c *clique) localise(b Block) operator {
	if terms, isRankOne := b.A.(RankOne); isRankOne {
		own := make(RankOne, len(c.variables))
		for k, v := range c.variables {
			own[k] = terms[v]
		}
		return own.bind(b, len(own))
	}
	if maps, isMaps := b.A.(Maps); isMaps {
		return maps.renumbered(c.variables).bind(b, len(c.variables))
	}
	own := Sparse(slices.Collect(b.Entries()))
	for k, e := range own {
		own[k].Variable, _ = slices.BinarySearch(c.variables, e.Variable)
	}
	return own.bind(b, len(c.variables))
}

func (s *schurPattern) work() (factorisation, solution float64) {
	const perVariable = 100 // the overhead of small fronts
	m, dense := float64(s.variables), float64(len(s.dense))
	solution = 2*s.Footprint(1) + m*(perVariable/4+dense)
	return s.Work(1)/flopsPerNanosecond + perVariable*m + dense*solution, solution
}

// footprint is how many numbers H, its factor and the dense terms take.
func (s *schurPattern) footprint() float64 {
	const perEdge, perClique = 5, 50
	return s.Footprint(1) + perEdge*float64(len(s.edges)) + perClique*float64(len(s.cliques)) + 3*float64(len(s.dense))*float64(s.variables)
}
