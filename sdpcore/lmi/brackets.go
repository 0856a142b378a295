package lmi

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// blocks parses the rows of a bracket, after its [.
func (p *parser) blocks(n *node) {
	rest := p.text[p.at:]
	defer p.enter(p.spaced || onlyNumbers(rest))()
	p.within = !strings.Contains(rest[:strings.IndexAny(rest+"]", "]")], ",") // whoever writes commas means them
	n.kind = blocks
	for more := true; more; more = p.accept(";") {
		before, at := len(n.parts), p.at
		for n.parts = append(n.parts, p.block()); p.accept(",") || p.startsBlock() || p.token == "*"; { // no product took that *
			n.parts = append(n.parts, p.block())
		}
		if n.widths = append(n.widths, len(n.parts)-before); n.widths[0] != len(n.parts)-before {
			fail(at, "this row has %d blocks, and the first has %d; give each as many, with commas between them", len(n.parts)-before, n.widths[0])
		}
	}
	p.expect("]", "a comma, a semicolon or ]")
	for k, part := range n.parts {
		switch {
		case part.kind != mirror:
		case len(n.widths) != n.widths[0]:
			fail(part.at, "a * mirrors the block across the diagonal, so it needs as many rows of blocks as columns; write the block out")
		case n.parts[n.opposite(k)].kind == mirror:
			fail(part.at, "this * is on the diagonal, or faces another; write the block out")
		}
	}
}

// onlyNumbers matches the rest of a bracket such as [1 -2], which nobody means as a difference.
var onlyNumbers = regexp.MustCompile(`^(\s|;|[-+−]?` + numeral + `)*\]`).MatchString

// opposite is the block across the diagonal from block k.
func (n *node) opposite(k int) int { return k%n.widths[0]*n.widths[0] + k/n.widths[0] }

func (p *parser) block() *node {
	if at := p.at; p.accept("*") {
		return &node{kind: mirror, at: at}
	}
	return p.sum()
}

// enter sets whether spaces part blocks, and returns what undoes that.
func (p *parser) enter(parted bool) (leave func()) {
	outside, within := p.parted, p.within
	p.parted, p.within = parted, false
	return func() { p.parted, p.within = outside, within }
}

// startsBlock reports whether the token begins a new block without a comma. As in MATLAB, a sign does
// if a space comes before it and none after. A * does if no factor follows it.
func (p *parser) startsBlock() bool {
	if !p.parted || !p.followsSpace() {
		return false
	}
	next := *p
	switch next.advance(); p.token {
	case "+", "-":
		return p.looksLikeSign()
	case "*":
		return slices.Contains([]string{"*", ",", ";", "]", ""}, next.token)
	}
	return p.token == "(" || p.token == "[" || isName(p.token) || isNumber(p.token)
}

func (p *parser) followsSpace() bool {
	return strings.TrimRightFunc(p.text[:p.at], unicode.IsSpace) != p.text[:p.at]
}

func (p *parser) looksLikeSign() bool {
	return p.followsSpace() && strings.TrimLeftFunc(p.text[p.end:], unicode.IsSpace) == p.text[p.end:]
}
