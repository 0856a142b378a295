package lmi

import (
	"strings"
	"unicode"
)

// blocks parses the rows of a bracket, after its [.
func (p *parser) blocks(n *node) {
	defer p.enter(p.spaced)()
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
	outside := p.parted
	p.parted = parted
	return func() { p.parted = outside }
}

// startsBlock reports whether the token begins a new block without a comma. As in MATLAB, a sign does
// if a space comes before it and none after. A * does if no factor follows it.
func (p *parser) startsBlock() bool {
	if !p.parted || strings.TrimRightFunc(p.text[:p.at], unicode.IsSpace) == p.text[:p.at] {
		return false
	}
	next := *p
	switch next.advance(); p.token {
	case "+", "-":
		return next.at == p.end
	case "*":
		return strings.Contains("*,;]", next.token)
	}
	return p.token == "(" || p.token == "[" || isName(p.token) || isNumber(p.token)
}
