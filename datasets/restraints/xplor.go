package restraints

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A token is a bracket or a word of an XPLOR table.
type token struct {
	text string
	line int
	// block is the last line above that opens or ends a block or a class.
	block *block
}

// A block is what an XPLOR script says of the restraints that follow.
type block struct {
	line int
	// kind is a keyword's first four letters, such as coup or dihe.
	kind string
	// foreign marks data that edmc does not use, and that are written like a coupling or a torsion.
	foreign bool
}

// is lets a keyword be cut to four letters, as XPLOR does.
func (t token) is(keyword string) bool {
	return len(t.text) >= min(4, len(keyword)) && strings.HasPrefix(keyword, strings.ToLower(t.text))
}

var (
	xplorWord = regexp.MustCompile(`"[^"]*"|[(){}!:]|[^\s(){}!:"=]+`)
	// notRestraints matches a deposited .mr file's header and rules, and lines that only set a program's options.
	notRestraints = regexp.MustCompile(`(?i)^(\*|\s*(---|#|remarks?\b|(set|end|noe|coup\w*|sani\w*|coef\w*|forc\w*|pote\w*|dege\w*|dihe\w*|rest\w*|class?|nres\w*|nass\w*|scale?|ceil\w*|rese\w*)\b[^(]*$))`)
	opensBlock    = regexp.MustCompile(`(?i)^\s*(?:rest\w*\s+)?(?:(noe|coup|sani|dihe|xdip|dipo|end)\w*|(dani|vean|xpcs|xccr|xang|dcsa|pmag|carb)(?:sotropy|gle|on)?|class?\w*)\b`)
)

// tokenise leaves out the comments, and the table of hydrogen names that ends a deposited file.
func tokenise(s *source) (tokens []token, err error) {
	depth, opened, current := 0, 0, &block{}
	lines := s.restraintLines()
	for _, line := range lines {
		s.line++
		if parts := opensBlock.FindStringSubmatch(line); parts != nil && depth == 0 {
			if current = (&block{s.line, current.kind, current.foreign}); parts[1]+parts[2] != "" {
				current.kind, current.foreign = strings.ToLower(parts[1]+parts[2]), parts[2] != ""
			}
		}
		if depth == 0 && notRestraints.MatchString(line) {
			continue
		}
		for _, word := range xplorWord.FindAllString(line, -1) {
			if word == "!" && depth == 0 {
				break
			}
			switch {
			case word == "{":
				if depth++; depth == 1 {
					opened = s.line
				}
			case word == "}" && depth > 0:
				depth--
			case depth == 0:
				tokens = append(tokens, token{word, s.line, current})
			}
		}
	}
	if s.line = opened; depth > 0 && xplorAssign.MatchString(strings.Join(lines[opened-1:], "")) { // or else it hides nothing
		return nil, s.fault("a comment is never closed; add its }")
	}
	return tokens, nil
}

// An xplor reads tokens.
type xplor struct {
	*reader
	rest []token
	// chainOf has the segids that stand for a chain of another name.
	chainOf map[string]string
}

func (x *xplor) peek() token {
	if len(x.rest) == 0 {
		return token{line: x.line, block: &block{}}
	}
	return x.rest[0]
}

func (x *xplor) next() token {
	t := x.peek()
	x.line, x.rest = t.line, x.rest[min(1, len(x.rest)):]
	return t
}

// accept takes the next token if it is the keyword.
func (x *xplor) accept(keyword string) bool {
	found := x.peek().is(keyword)
	if found {
		x.next()
	}
	return found
}

func readXPLOR(r *reader) (err error) {
	x := &xplor{reader: r}
	r.spelling = xplorSpelling
	x.rest, err = tokenise(r.source)
	x.nameChains()
	for strayLine := 0; err == nil && len(x.rest) > 0; {
		switch t := x.next(); {
		case t.is("assign") && x.peek().is("("):
			err = x.assign()
		case t.is("(") && slices.ContainsFunc(selectors, x.peek().is):
			err = x.fault("this selection belongs to no restraint; check the assign or the or before it")
		case t.line != strayLine && !t.is("end"):
			x.leaveOut("a line that is no restraint")
			strayLine = t.line
		}
	}
	return err
}

// annotations may follow a restraint's numbers, each with one value.
var annotations = []string{"peak", "spectrum", "volume", "ppm1", "ppm2", "cv", "hpm1", "hpm2"}

func (x *xplor) assign() error {
	start, within, selections := x.line, x.peek().block, x.countSelections()
	foreign := within.foreign && (selections != 2 || within.kind == "pmag")
	if selections == 6 && !foreign {
		return x.dipolar(within)
	} else if foreign || selections != 2 && selections != 4 {
		if foreign {
			x.leaveOut("a restraint in a block of " + within.kind)
		} else {
			x.leaveOut("a restraint on " + strconv.Itoa(selections) + " selections")
		}
		for ; selections > 0; selections-- {
			x.rest = x.rest[selectionLength(x.rest):]
		}
		x.values(1)
		return nil
	}
	groups, err := x.selections(selections)
	if err != nil {
		return err
	}
	cells, weight := x.values(3)
	v, err := x.numbers(append(cells, weight)...)
	switch x.line = start; {
	case err != nil:
		return err
	case selections == 2 && len(cells) == 3:
		return x.distance(groups, v[0]-v[1], v[0]+v[2], v[3])
	case selections == 2:
		return x.unknown("a distance needs three numbers: d, how far below, and how far above", "correct them")
	case len(cells) == 2 || isScalarCoupling(within.kind, cells, v):
		x.leaveOut("a coupling constant")
		return nil
	case len(cells) == 4 && v[3] > largestExponent:
		x.leaveOut("a restraint on four atoms whose numbers are no torsion's")
		return nil
	case len(cells) < 3 || len(cells) > 4 || v[2] < 0:
		return x.fault("a torsion needs a force constant, a middle and a half-width, and may have an exponent; correct its numbers")
	}
	return x.addTorsion(groups, v[1]-v[2], v[1]+v[2], min(max(v[0], 0), 1))
}

// largestExponent is beyond the 1 or 2 that a torsion's energy has.
const largestExponent = 6

// isScalarCoupling tells one or two values of J, each with its error, from a torsion's force constant, middle, half-width and
// exponent. Both have four atoms. The block decides only where the sizes could be either's, since a deposited file
// often has titles that open one, and nothing that ends it.
func isScalarCoupling(block string, cells []string, v []float64) bool {
	const largestJ, largestError = 20, 3 // Hz
	if len(cells) < 3 || len(cells) > 4 {
		return block == "coup"
	}
	plausible := math.Abs(v[0]) < largestJ && 0 <= v[1] && v[1] <= largestError
	switch {
	case len(cells) == 4 && (v[3] < 1 || v[3] != math.Trunc(v[3])):
		return true
	case block == "coup":
		return 0 <= v[1] && v[1] < largestJ && math.Abs(v[2]) < largestJ
	case len(cells) == 3:
		return plausible && v[2] <= largestError && (v[0] != 1 || block != "dihe" && v[1] > 0)
	}
	return block != "dihe" && plausible && v[1] > 0 && v[0] != 1 && math.Abs(v[2]) < largestJ && v[3] <= largestError && cells[3] != "2"
}

// dipolar reads a coupling, whose first four selections are the axes of its tensor.
func (x *xplor) dipolar(within *block) error {
	const axes = 4
	start, list := x.line, strconv.Itoa(within.line)
	for k := range axes {
		length := selectionLength(x.rest)
		for _, t := range x.rest[:length] {
			if k == 0 && isNumber(t.text) {
				list += " " + t.text
			}
		}
		x.rest = x.rest[length:]
	}
	after := x.rest[selectionLength(x.rest):]
	groups := x.coupled(func() ([]group, error) { return x.selections(2) })
	x.rest = after[selectionLength(after):]
	cells, _ := x.values(1)
	v, err := x.numbers(cells...)
	if x.line = start; err != nil || len(v) == 0 {
		return cmp.Or(err, x.fault("a dipolar coupling needs its value; add it"))
	}
	return x.addCoupling(groups, list, v[0], 1)
}

// values takes a restraint's numbers and annotations. Once it has enough, it stays on its line, since a peak list may follow.
func (x *xplor) values(enough int) (cells []string, weight string) {
	for weight = "1"; isNumber(x.peek().text); {
		if x.peek().line != x.line && len(cells) >= enough {
			break
		}
		cells = append(cells, x.next().text)
	}
	for x.peek().is("weight") || slices.ContainsFunc(annotations, x.peek().is) {
		if key, value := x.next(), x.next(); key.is("weight") {
			weight = value.text
		}
	}
	return cells, weight
}

func (x *xplor) distance(groups []group, lower, upper, weight float64) error {
	err := x.addDistance(lower, upper, weight)
	for err == nil {
		if err = x.addPairs(len(x.Distances)-1, groups[0], groups[1]); err != nil || !x.accept("or") {
			break
		}
		groups, err = x.selections(2)
	}
	return err
}

// selectionLength counts the tokens up to the bracket that closes the first.
func selectionLength(tokens []token) int {
	depth := 0
	for k, t := range tokens {
		switch t.text {
		case "(":
			depth++
		case ")":
			depth--
		}
		if depth == 0 {
			return k + 1
		}
	}
	return len(tokens)
}

func (x *xplor) countSelections() (count int) {
	for rest := x.rest; len(rest) > 0 && rest[0].is("("); rest = rest[selectionLength(rest):] {
		if count++; !rest[selectionLength(rest)-1].is(")") {
			return 2 // reading it will show the place
		}
	}
	return count
}
