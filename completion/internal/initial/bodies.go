package initial

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/paths"
	"github.com/edmc-go/edmc/internal/disjoint"
	"github.com/edmc-go/edmc/internal/linalg"
)

// A bodyTree is a tree of rigid bodies. Each shares dim points, its hinge, with its parent, and can
// be reflected through them, together with its descendants.
type bodyTree struct {
	x      linalg.Matrix
	bodies []body        // a parent comes before its children
	united disjoint.Sets // a body whose hinge is decided becomes part of its parent
	home   []int         // the body that each point was placed in, or −1
	hinged [][]int       // the bodies whose hinge each point is in
}

type body struct {
	parent                  int
	hinge, points, children []int
}

func newBodyTree(points, dim int) bodyTree {
	return bodyTree{
		x: linalg.New(points, dim), bodies: []body{{}}, united: disjoint.New(points + 1),
		home: slices.Repeat([]int{-1}, points), hinged: make([][]int, points),
	}
}

func (t *bodyTree) has(v int) bool { return t.home[v] >= 0 }

func (t *bodyTree) join(v, b int) { t.home[v], t.bodies[b].points = b, append(t.bodies[b].points, v) }

// addBody adds an empty body.
func (t *bodyTree) addBody(parent int, hinge []int) int {
	b := len(t.bodies)
	t.bodies = append(t.bodies, body{parent: parent, hinge: hinge})
	t.bodies[parent].children = append(t.bodies[parent].children, b)
	for _, v := range hinge {
		t.hinged[v] = append(t.hinged[v], b)
	}
	return b
}

// bestBody returns the body that has the most of the links' ends, and those links.
func (t *bodyTree) bestBody(links []paths.Link) (best int, held []paths.Link) {
	within := make(map[int][]paths.Link)
	for _, k := range links {
		// A hinge that is decided adds nothing to what its parent has.
		t.hinged[k.To] = slices.DeleteFunc(t.hinged[k.To], func(b int) bool { return t.united.Root(b) != b })
		for _, b := range append([]int{t.united.Root(t.home[k.To])}, t.hinged[k.To]...) {
			if within[b] = append(within[b], k); len(within[b]) > len(held) {
				best, held = b, within[b]
			}
		}
	}
	return best, held
}

// hingesBetween lists, from v to u, the bodies whose reflection changes the distance of the two.
func (t *bodyTree) hingesBetween(v, u int) []int {
	var path [2][]int
	for at := [2]int{t.united.Root(t.home[v]), t.united.Root(t.home[u])}; at[0] != at[1]; {
		later := 0
		if at[1] > at[0] {
			later = 1
		}
		b := at[later]
		if hinge := t.bodies[b].hinge; !slices.Contains(hinge, v) && !slices.Contains(hinge, u) {
			path[later] = append(path[later], b)
		}
		at[later] = t.united.Root(t.bodies[b].parent)
	}
	slices.Reverse(path[1])
	return append(path[0], path[1]...)
}

// decide tries every choice of reflections between v and u, makes the one that gives their distance,
// and unites the bodies that this decides. It returns the misfit that remains.
func (t *bodyTree) decide(v, u int, distance float64) (misfit float64) {
	const mostHinges = 24 // each doubles the choices
	path := t.hingesBetween(v, u)
	if len(path) > mostHinges { // left to the refinement
		return 0
	}
	mirrors, images := make([]network.Plane, len(path)), linalg.New(len(path)+1, t.x.Cols)
	for k, b := range path {
		mirrors[k] = network.PlaneThrough(t.x.Pick(t.bodies[b].hinge))
	}
	type choice struct {
		flips  int
		misfit float64
	}
	var near []choice
	best := choice{misfit: math.Inf(1)}
	var try func(image []float64, k, flips int)
	try = func(image []float64, k, flips int) {
		if k < len(path) {
			try(image, k+1, flips)
			copy(images.Row(k), image)
			mirrors[k].Reflect(images.Row(k))
			try(images.Row(k), k+1, flips|1<<k)
			return
		}
		c := choice{flips, math.Abs(linalg.Distance(image, t.x.Row(u)) - distance)}
		if c.misfit < best.misfit {
			best = c
		}
		if c.misfit <= tiedWith(best.misfit) {
			near = append(near, c)
		}
	}
	try(t.x.Row(v), 0, 0)
	doubtful := 0
	for _, c := range near {
		if c.misfit <= tiedWith(best.misfit) {
			doubtful |= c.flips ^ best.flips
		}
	}
	for k, b := range path {
		if best.flips>>k&1 == 1 {
			t.flip(b, network.PlaneThrough(t.x.Pick(t.bodies[b].hinge)))
		}
		if doubtful>>k&1 == 0 {
			t.united.Unite(b, t.bodies[b].parent)
		}
	}
	return best.misfit
}

// tiedWith is the misfit up to which another choice is as believable as the best.
func tiedWith(best float64) float64 {
	const spread, rounding = 10, 1e-10 // of the errors of equally true choices; what exact data leave
	return spread*best + rounding
}

// flip reflects a body and its descendants.
func (t *bodyTree) flip(b int, m network.Plane) {
	for _, v := range t.bodies[b].points {
		m.Reflect(t.x.Row(v))
	}
	for _, child := range t.bodies[b].children {
		t.flip(child, m)
	}
}
