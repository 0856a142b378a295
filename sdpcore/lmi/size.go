package lmi

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/internal/text"
)

// A sizer spreads the known sizes through an expression, upwards and downwards, until none is new.
type sizer struct {
	*scope
	changed bool
	// scalings marks the products in which a 1×1 factor scales the other, by that factor's place.
	scalings map[*node]int
}

// size sizes every node, or fails.
func (s *scope) size(root *node) map[*node]int {
	z := &sizer{scope: s, changed: true, scalings: map[*node]int{}}
	for first := true; z.changed; first = false {
		z.changed = false
		z.visit(root, first)
	}
	check(root)
	return z.scalings
}

func check(n *node) {
	for _, part := range n.parts {
		check(part)
	}
	if n.rows == 0 || n.cols == 0 {
		fail(n.at, "nothing tells the size of this; write eye(n) for I, or 0*eye(n) for 0")
	}
	const copies = 30
	if err := memory.Check(fmt.Sprintf("this %d×%d matrix", n.rows, n.cols), copies*float64(n.rows)*float64(n.cols)); err != nil {
		fail(n.at, "%v; make it smaller", err)
	}
}

func (n *node) shape() string {
	show := func(size int) string { return map[bool]string{true: "?", false: fmt.Sprint(size)}[size == 0] }
	return show(n.rows) + "×" + show(n.cols)
}

// tie makes sizes equal, and reports whether they can be.
func (z *sizer) tie(sizes ...*int) bool {
	known := 0
	for _, size := range sizes {
		known = max(known, *size)
	}
	for _, size := range sizes {
		if *size != 0 && *size != known {
			return false
		}
	}
	for _, size := range sizes {
		z.changed, *size = z.changed || *size != known, known
	}
	return true
}

func (z *sizer) visit(n *node, first bool) {
	for _, part := range n.parts {
		z.visit(part, first)
	}
	var a, b *node
	if len(n.parts) > 0 {
		a, b = n.parts[0], n.parts[len(n.parts)-1]
	}
	fits := true
	switch n.kind {
	case number, name:
		z.leaf(n)
	case "eye":
		if a.kind != number || a.value != math.Trunc(a.value) || a.value < 1 || a.value > largestSize {
			fail(a.at, "this is no size; give eye a positive whole number")
		}
		n.rows, n.cols = int(a.value), int(a.value)
	case "+", "-":
		if fits = z.tie(&n.rows, &a.rows, &b.rows) && z.tie(&n.cols, &a.cols, &b.cols); strings.HasPrefix(n.text, "<") {
			a, b = b, a
		}
	case "'":
		fits = z.tie(&n.rows, &a.cols) && z.tie(&n.cols, &a.rows)
	case "trace":
		if n.rows, n.cols = 1, 1; !z.tie(&a.rows, &a.cols) {
			fail(n.at, "this takes the trace of a %s matrix; make it square", a.shape())
		}
	case "inv":
		if n.text == "/" && !z.tie(&a.rows, &a.cols, new(1)) {
			fail(n.at, "this divides by a %s matrix; divide only by a number, or multiply by inv(…)", a.shape())
		} else if !z.tie(&n.rows, &n.cols, &a.rows, &a.cols) {
			fail(n.at, "this takes the inverse of a %s matrix; make it square", a.shape())
		}
	case entry:
		n.rows, n.cols = 1, 1
		n.place(a)
	case "kron":
		fits = z.multiply(&n.rows, &a.rows, &b.rows) && z.multiply(&n.cols, &a.cols, &b.cols)
	case "*":
		fits = z.product(n, a, b, first)
	case blocks:
		z.blocks(n)
	}
	if !fits {
		cure := "check their order and their transposes"
		if n.kind != "*" && (a.rows*a.cols == 1 || b.rows*b.cols == 1) {
			if cure = "for a multiple of the identity, write it times I"; a.rows != a.cols || b.rows != b.cols {
				cure = "only 0 stands for a matrix of any size, so write the other side out"
			}
		}
		fail(n.at, "the sizes %s and %s do not fit here; %s", a.shape(), b.shape(), cure)
	}
}

// place returns the row and the column of an entry of a, from 0.
func (n *node) place(a *node) (i, j int) {
	i, j = n.indices[0], n.indices[len(n.indices)-1]
	switch {
	case len(n.indices) == 2:
	case a.cols == 1:
		j = 1
	case a.rows == 1:
		i = 1
	default:
		fail(n.at, "%s is %s, so an entry needs a row and a column, as in %[1]s(1,2)", n.text, a.shape())
	}
	if min(i, j) < 1 || i > a.rows || j > a.cols {
		fail(n.at, "%s is %s, and has no such entry; count rows and columns from 1", n.text, a.shape())
	}
	return i - 1, j - 1
}

// largestSize keeps products of sizes from overflowing.
const largestSize = 1 << 24

func (z *sizer) leaf(n *node) {
	given, isGiven := z.matrices[n.text]
	v, isVariable := z.variables[n.text]
	switch {
	case n.kind == number && n.value != 0:
		n.rows, n.cols = 1, 1
	case n.kind == number:
	case isGiven:
		n.rows, n.cols = given.Rows, given.Cols
	case isVariable:
		n.rows, n.cols = v.Rows, v.Cols
	case n.text != "I":
		names := slices.Concat(slices.Sorted(maps.Keys(z.matrices)), slices.Sorted(maps.Keys(z.variables)))
		fail(n.at, "there is no matrix or variable %s; the nearest is %s, and letter case counts", n.text, text.Nearest(n.text, names))
	case !z.tie(&n.rows, &n.cols):
		fail(n.at, "this I would have to be %s; check the sizes around it", n.shape())
	}
}

// product decides on the first pass whether a factor only scales. Later, an I or a 0 may turn out 1×1.
func (z *sizer) product(n, a, b *node, first bool) bool {
	for k, factor := range slices.Backward(n.parts) {
		if first && factor.kind == number {
			factor.rows, factor.cols = 1, 1
		}
		if first && factor.rows == 1 && factor.cols == 1 {
			z.scalings[n] = k
		}
	}
	if k, scales := z.scalings[n]; scales {
		return z.tie(&n.rows, &n.parts[1-k].rows) && z.tie(&n.cols, &n.parts[1-k].cols)
	}
	return z.tie(&a.cols, &b.rows) && z.tie(&n.rows, &a.rows) && z.tie(&n.cols, &b.cols)
}

// multiply ties a size to the product of two.
func (z *sizer) multiply(whole, a, b *int) bool {
	if *a == 0 {
		a, b = b, a
	}
	if *a != 0 && *b == 0 && *whole != 0 {
		z.tie(b, new(max(1, *whole / *a)))
	}
	return z.tie(whole, new(min(*a**b, largestSize)))
}

// add ties a size to the sum of several.
func (z *sizer) add(whole *int, sizes []*int) bool {
	sum := 0
	for _, size := range sizes {
		sum += *size
	}
	open := slices.DeleteFunc(slices.Clone(sizes), func(size *int) bool { return *size != 0 })
	if len(open) == 1 && *whole != 0 {
		return *whole > sum && z.tie(open[0], new(*whole-sum))
	}
	return len(open) > 0 || z.tie(whole, new(min(sum, largestSize)))
}

func (z *sizer) blocks(n *node) {
	across := n.widths[0]
	var heights, widths []*int
	for k, part := range n.parts {
		left, above := n.parts[k-k%across], n.parts[k%across]
		if !z.tie(&part.rows, &left.rows) {
			fail(part.at, "this block is %s, and the first of its row %s; give them as many rows", part.shape(), left.shape())
		} else if !z.tie(&part.cols, &above.cols) {
			fail(part.at, "this block is %s, and the first of its column %s; give them as many columns", part.shape(), above.shape())
		}
		if part.kind == mirror {
			if other := n.parts[n.opposite(k)]; !z.tie(&part.rows, &other.cols) || !z.tie(&part.cols, &other.rows) {
				fail(part.at, "this * would have to be %s, and the block that it mirrors is %s; check that block's transpose", part.shape(), other.shape())
			}
		}
		if part == left {
			heights = append(heights, &part.rows)
		}
		if part == above {
			widths = append(widths, &part.cols)
		}
	}
	if !z.add(&n.rows, heights) || !z.add(&n.cols, widths) {
		fail(n.at, "these blocks do not make a %s matrix, as the context needs; check their sizes", n.shape())
	}
}
