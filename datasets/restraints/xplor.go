package restraints

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A token is a bracket or a word of an XPLOR table.
type token struct {
	text string
	line int
}

// is lets a keyword be cut to four letters, as XPLOR does.
func (t token) is(keyword string) bool {
	return len(t.text) >= min(4, len(keyword)) && strings.HasPrefix(keyword, strings.ToLower(t.text))
}

func (t token) isNumber() bool {
	_, err := strconv.ParseFloat(t.text, 64)
	return err == nil
}

var (
	xplorWord = regexp.MustCompile(`"[^"]*"|[(){}!:]|[^\s(){}!:"=]+`)
	// notRestraints matches a deposited .mr file's header and rules, and lines that only set a program's options.
	notRestraints = regexp.MustCompile(`(?i)^(\*|\s*(---|#|(remarks?|set|end|noe|dihe\w*|rest\w*|class?|nres\w*|nass\w*|scale?|ceil\w*|rese\w*)\b[^(]*$))`)
)

// tokenise leaves out the comments, and the table of hydrogen names that ends a deposited file.
func tokenise(s *source) (tokens []token, err error) {
	depth, opened := 0, 0
	for line := range strings.Lines(s.content) {
		if s.line++; strings.Contains(line, "Entry H atom name") {
			break
		} else if depth == 0 && notRestraints.MatchString(line) {
			continue
		}
		for _, word := range xplorWord.FindAllString(line, -1) {
			if word == "!" && depth == 0 {
				break
			}
			switch {
			case word == "{":
				depth, opened = depth+1, s.line
			case word == "}" && depth > 0:
				depth--
			case depth == 0:
				tokens = append(tokens, token{word, s.line})
			}
		}
	}
	if s.line = opened; depth > 0 {
		return nil, s.fault("a comment is never closed; add its }")
	}
	return tokens, nil
}

// An xplor reads tokens.
type xplor struct {
	*reader
	rest []token
}

func (x *xplor) peek() token {
	if len(x.rest) == 0 {
		return token{line: x.line}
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
	start, selections := x.line, x.countSelections()
	if selections != 2 && selections != 4 {
		x.leaveOut("a restraint on " + strconv.Itoa(selections) + " selections")
		for ; selections > 0; selections-- {
			x.rest = x.rest[selectionLength(x.rest):]
		}
		x.values()
		return nil
	}
	groups, err := x.selections(selections)
	if err != nil {
		return err
	}
	cells, weight := x.values()
	v, err := x.numbers(append(cells, weight)...)
	switch x.line = start; {
	case err != nil:
		return err
	case selections == 2 && len(cells) == 3:
		return x.distance(groups, v[0]-v[1], v[0]+v[2], v[3])
	case selections == 2:
		return x.fault("a distance needs three numbers: d, how far below, and how far above; correct them")
	case len(cells) == 2:
		x.leaveOut("a coupling constant")
		return nil
	case len(cells) < 3 || len(cells) > 4 || v[2] < 0:
		return x.fault("a torsion needs a force constant, a middle and a half-width, and may have an exponent; correct its numbers")
	}
	return x.addTorsion(groups, v[1]-v[2], v[1]+v[2], min(max(v[0], 0), 1))
}

// values takes a restraint's numbers and annotations.
func (x *xplor) values() (cells []string, weight string) {
	for weight = "1"; x.peek().isNumber(); {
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
