package lmi

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// The kinds of node. The others are named by their operator or function.
const (
	number = "number"
	name   = "name"
	blocks = "["
	mirror = "mirror"
	entry  = "entry"
)

// A node is part of an expression.
type node struct {
	kind, text string
	at         int // in the expression, in bytes
	value      float64
	parts      []*node
	widths     []int // of blocks: how many parts each row has
	indices    []int // of an entry, from 1
	// rows and cols are 0 until they are known.
	rows, cols int
}

// A fault is an [Error] that lacks its expression. Parsing and evaluation panic with one, and guard catches it.
type fault struct {
	at      int
	problem string
}

func fail(at int, format string, values ...any) { panic(fault{at, fmt.Sprintf(format, values...)}) }

const (
	identifier = `[\pL_][\pL\pN_]*`
	numeral    = `(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`
	deepest    = 100
	mostTokens = 20_000
)

var (
	isName    = regexp.MustCompile(`^` + identifier + `$`).MatchString
	isNumber  = regexp.MustCompile(`^` + numeral + `$`).MatchString
	nextToken = regexp.MustCompile(`^(?s:` + identifier + `|` + numeral + `|[<>=]=|.)`)
	spellings = map[string]string{"≤": "<=", "⪯": "<=", "≥": ">=", "⪰": ">=", "−": "-", "’": "'", "·": "*", "≺": "<", "≻": ">", "⋆": "*", "∗": "*"}
	// hints answer what other languages allow.
	hints = map[string]string{
		"=": "write == for an equation", "\\": "write inv(A)*B",
		"^": "there are no powers; write A*A, and A' for the transpose", "@": "write * for a product", ".": "write A' for the transpose; there are no operations cell by cell",
	}
)

type parser struct {
	text, token     string // the token is empty at the end
	at, end         int
	depth, consumed int
	// spaced says that spaces may part the blocks of a bracket, and parted that the parser is directly within one.
	spaced, parted bool
	// within says that the parser is directly within a bracket, and doubt is the place there of a sign that it took
	// for an operator, though MATLAB would not.
	within bool
	doubt  int
}

func newParser(text string, spaced bool) *parser {
	p := &parser{text: text, spaced: spaced}
	p.advance()
	return p
}

func (p *parser) advance() {
	rest := strings.TrimLeftFunc(p.text[p.end:], unicode.IsSpace)
	token := nextToken.FindString(rest)
	p.at, p.token = len(p.text)-len(rest), cmp.Or(spellings[token], token)
	if p.end, p.consumed = p.at+len(token), p.consumed+1; p.consumed > mostTokens {
		fail(p.at, "this is over %d symbols long; give the data as matrices", mostTokens)
	}
}

func (p *parser) accept(token string) bool {
	found := p.token == token
	if found {
		p.advance()
	}
	return found
}

func (p *parser) unexpected(wanted string) {
	if hint, known := hints[p.token]; known {
		fail(p.at, "%s", hint)
	} else if p.token == "" {
		fail(p.at, "it ends too soon; add %s", wanted)
	}
	fail(p.at, "%q cannot stand here; put %s before it, or remove it", p.token, wanted)
}

func (p *parser) expect(token, wanted string) {
	if !p.accept(token) {
		p.unexpected(wanted)
	}
}

// constraint returns each link of a chain, as the difference that must be positive semidefinite, or 0. Its text is the relation.
func (p *parser) constraint() (differences []*node) {
	for left := p.sum(); differences == nil || p.token != ""; {
		relation := &node{kind: "-", text: p.token, at: p.at}
		if !p.accept("<=") && !p.accept("<") && !p.accept(">") && !p.accept("==") {
			p.expect(">=", "an operator, such as * or <=")
		}
		again := *p // a middle term is parsed twice, since each inequality sizes its own I
		if relation.parts = []*node{left, p.sum()}; relation.text[0] == '<' {
			slices.Reverse(relation.parts)
		}
		differences, left = append(differences, relation), again.sum()
	}
	return differences
}

func (p *parser) objective() *node {
	n := p.sum()
	p.expect("", "an operator, such as + or *")
	return n
}

func (p *parser) sum() *node {
	n := p.product()
	for (p.token == "+" || p.token == "-") && !p.startsBlock() {
		if p.within && p.doubt == 0 && p.looksLikeSign() {
			p.doubt = p.at
		}
		n = &node{kind: p.token, text: p.token, at: p.at, parts: []*node{n}}
		p.advance()
		n.parts = append(n.parts, p.product())
	}
	return n
}

func (p *parser) product() *node {
	n := p.factor()
	for at := p.at; (p.token == "*" || p.token == "/") && !p.startsBlock(); at = p.at {
		divides := p.token == "/"
		p.advance()
		if n = (&node{kind: "*", at: at, parts: []*node{n, p.factor()}}); divides {
			n.parts[1] = &node{kind: "inv", text: "/", at: at, parts: []*node{n.parts[1]}}
		}
	}
	return n
}

func (p *parser) factor() *node {
	if p.depth++; p.depth > deepest {
		fail(p.at, "this nests over %d deep; name the inner parts as matrices", deepest)
	}
	defer func() { p.depth-- }()
	if at := p.at; p.accept("-") {
		return &node{kind: "*", at: at, parts: []*node{{kind: number, at: at, value: -1}, p.factor()}}
	} else if p.accept("+") {
		return p.factor()
	}
	n := p.atom()
	for at := p.at; p.accept("'"); at = p.at {
		n = &node{kind: "'", at: at, parts: []*node{n}}
	}
	return n
}

// arities has the functions.
var arities = map[string]int{"trace": 1, "kron": 2, "eye": 1, "inv": 1}

// reserved reports whether no matrix may have this name. Older files may have one called inv.
func reserved(name string) bool { return arities[name] > 0 && name != "inv" }

func (p *parser) atom() *node {
	n := &node{kind: name, text: p.token, at: p.at}
	value, err := strconv.ParseFloat(p.token, 64)
	switch {
	case p.accept("("):
		leave := p.enter(false)
		n = p.sum()
		leave()
		p.expect(")", "an operator or )")
	case p.accept("["):
		p.blocks(n)
	case isName(p.token):
		if p.advance(); p.token == "(" && !p.startsBlock() || reserved(n.text) {
			p.call(n)
		}
	case err == nil:
		n.kind, n.value = number, value
		p.advance()
	case isNumber(p.token):
		fail(p.at, "this number overflows; scale the data")
	default:
		p.unexpected("a name, a number or a bracket")
	}
	return n
}

func (p *parser) call(n *node) {
	defer p.enter(false)()
	if p.expect("(", "("); arities[n.text] == 0 {
		p.entry(n)
		return
	}
	n.kind = n.text
	for k := range arities[n.kind] {
		if k > 0 {
			p.expect(",", "a comma and a second argument")
		}
		n.parts = append(n.parts, p.sum())
	}
	p.expect(")", "an operator or )")
}

// entry parses the indices of P(1,2), or of x(3) for a vector.
func (p *parser) entry(n *node) {
	n.kind, n.parts = entry, []*node{{kind: name, text: n.text, at: n.at}}
	for more := true; more; more = len(n.indices) < 2 && p.accept(",") {
		index, err := strconv.Atoi(p.token)
		if err != nil {
			fail(n.at, "%s is no function, and an entry needs whole numbers, as in %[1]s(1,2); the functions are trace, kron, eye and inv, and a product needs *", n.text)
		}
		n.indices = append(n.indices, index)
		p.advance()
	}
	p.expect(")", ")")
}

// column counts an offset's characters from 1.
func column(text string, at int) int { return 1 + utf8.RuneCountInString(text[:at]) }
