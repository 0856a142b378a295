package sparse

import "slices"

// A dissection is an order of elimination: no edge joins two Parts, and the Separator comes after
// them. It is a constraint so that this package can take the type of graphs without importing it.
type dissection[Tree any] interface {
	~struct {
		Separator []int
		Parts     []*Tree
	}
}

// A Pattern is the structure of a factor, for any block size.
type Pattern struct {
	order  []int   // the vertices, as they are eliminated
	nodes  []*node // children before parents
	root   *node
	widths int // of all the fronts together
}

// A node is a supernode. Its front has its own vertices first, then its border.
type node struct {
	id         int
	first, own int     // it eliminates order[first:first+own]
	border     []int32 // the later positions in order that its columns reach, ascending
	inParent   []int32 // where each of these lies in the parent's front
	entries    []entry
	children   []*node
	offset     int // the widths of the earlier nodes together
	// work and stored count the subtree's operations and entries, for blocks of size 1.
	work, stored float64
}

// An entry places an edge's block in a front, transposed if the edge's second end comes first.
type entry struct {
	edge, row, col int32
	transposed     bool
}

// Analyse finds the pattern of the matrices with these edges, in an order that has every vertex.
// An edge may be repeated, but must join two different vertices.
func Analyse[Tree dissection[Tree], Edge ~struct{ I, J int }](order *Tree, edges []Edge) *Pattern {
	p := &Pattern{}
	p.root = addTree(p, order)
	n := len(p.order)
	position, owner := make([]int32, n), make([]*node, n)
	for _, nd := range p.nodes {
		for k := nd.first; k < nd.first+nd.own; k++ {
			position[p.order[k]], owner[k] = int32(k), nd
		}
	}
	counts := make([]int, len(p.nodes))
	ends := func(e struct{ I, J int }) (i, j int32) { return position[e.I], position[e.J] }
	for _, e := range edges {
		i, j := ends(e)
		counts[owner[min(i, j)].id]++
	}
	for _, nd := range p.nodes {
		nd.entries = make([]entry, 0, counts[nd.id])
	}
	for k, e := range edges {
		i, j := ends(e)
		owner[min(i, j)].entries = append(owner[min(i, j)].entries, entry{int32(k), min(i, j), max(i, j), i > j})
	}
	seenBy, local := make([]*node, n), position
	for _, nd := range p.nodes {
		nd.findBorder(seenBy)
		nd.localise(local)
		nd.offset, p.widths = p.widths, p.widths+nd.width()
	}
	return p
}

func addTree[Tree dissection[Tree]](p *Pattern, tree *Tree) *node {
	d := struct {
		Separator []int
		Parts     []*Tree
	}(*tree)
	nd := &node{own: len(d.Separator)}
	for _, part := range d.Parts {
		nd.children = append(nd.children, addTree(p, part))
	}
	nd.id, nd.first = len(p.nodes), len(p.order)
	p.order, p.nodes = append(p.order, d.Separator...), append(p.nodes, nd)
	return nd
}

func (nd *node) findBorder(seenBy []*node) {
	reach := func(k int32) {
		if int(k) >= nd.first+nd.own && seenBy[k] != nd {
			seenBy[k] = nd
			nd.border = append(nd.border, k)
		}
	}
	for _, e := range nd.entries {
		reach(e.col)
	}
	for _, child := range nd.children {
		nd.work, nd.stored = nd.work+child.work, nd.stored+child.stored
		for _, k := range child.border {
			reach(k)
		}
	}
	slices.Sort(nd.border)
	s, b := float64(nd.own), float64(len(nd.border))
	nd.work, nd.stored = nd.work+s*s*s/3+s*s*b+s*b*b, nd.stored+s*(s+b)
}

// localise turns positions in the order into positions in this front.
func (nd *node) localise(local []int32) {
	for k := range nd.own {
		local[nd.first+k] = int32(k)
	}
	for k, at := range nd.border {
		local[at] = int32(nd.own + k)
	}
	for k, e := range nd.entries {
		nd.entries[k] = entry{e.edge, local[e.row], local[e.col], e.transposed}
	}
	for _, child := range nd.children {
		child.inParent = make([]int32, len(child.border))
		for k, at := range child.border {
			child.inParent[k] = local[at]
		}
	}
}

func (nd *node) width() int { return nd.own + len(nd.border) }

// Work is the number of operations in one factorisation.
func (p *Pattern) Work(block int) float64 { return p.root.work * float64(block*block*block) }

// Entries is how many blocks the factor has.
func (p *Pattern) Entries() float64 { return p.root.stored }

// Footprint is about how many numbers a factorisation holds at its peak.
func (p *Pattern) Footprint(block int) float64 {
	widest := 0.0
	for _, nd := range p.nodes {
		widest = max(widest, float64(len(nd.border)))
	}
	const liveUpdates = 6
	return (p.root.stored + liveUpdates*widest*widest) * float64(block*block)
}
