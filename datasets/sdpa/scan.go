package sdpa

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
)

// A scanner yields a file's lines and their words, without allocating.
type scanner struct {
	lines *bufio.Scanner
	file  string
	line  int
	rest  []byte // starts with the line's next word, or is empty
	// opened is the fault of the last heading of an extension, and extension that of the first with a member.
	opened, extension error
}

func newScanner(r io.Reader, file string) *scanner {
	lines := bufio.NewScanner(r)
	lines.Buffer(make([]byte, 1<<16), math.MaxInt) // the right-hand side is one line, however long
	lines.Split(scanLines)
	return &scanner{lines: lines, file: file}
}

// scanLines is [bufio.ScanLines], but a carriage return alone ends a line too.
func scanLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	line, _, _ = bytes.Cut(data, []byte("\n"))
	if end := bytes.IndexByte(line, '\r'); end >= 0 && len(bytes.TrimLeft(line[end:], "\r")) > 0 {
		return end + 1, data[:end], nil
	}
	return bufio.ScanLines(data, atEOF)
}

var separates = [256]bool{' ': true, '\t': true, '\r': true, '\f': true, ',': true, '=': true, '{': true, '}': true, '(': true, ')': true}

// nextLine moves to the next line that has a word, and reports whether there is one.
func (s *scanner) nextLine() bool {
	for s.lines.Scan() {
		text := s.lines.Bytes()
		if s.line++; s.line == 1 {
			text = bytes.TrimPrefix(text, []byte("\ufeff"))
		}
		if s.skipTo(text); s.hasWord() {
			s.opened = nil
			return true
		}
		s.noteExtension(text)
	}
	return false
}

// extensions are SCIP-SDP's sections, and what each demands. They look like comments: a heading, and
// then a line such as *3 for each member.
var extensions = [...]struct{ heading, demand string }{{"INTEGER", "integer variables"}, {"RANK1", "blocks of rank one"}}

func (s *scanner) noteExtension(line []byte) {
	comment, starred := bytes.CutPrefix(bytes.TrimSpace(line), []byte("*"))
	if comment = bytes.TrimSpace(comment); !starred || len(comment) == 0 {
		return
	}
	if '0' <= comment[0] && comment[0] <= '9' {
		s.extension = cmp.Or(s.extension, s.opened)
	}
	for _, e := range extensions {
		if bytes.EqualFold(comment[:min(len(comment), len(e.heading))], []byte(e.heading)) {
			s.opened = s.fault("the *%s section asks for %s, which edmc cannot enforce; use SCIP-SDP, or delete the section to solve the relaxation", e.heading, e.demand)
		}
	}
}

// skipTo moves to the text's first word, unless that starts a comment.
func (s *scanner) skipTo(text []byte) {
	for len(text) > 0 && separates[text[0]] {
		text = text[1:]
	}
	if len(text) > 0 && (text[0] == '"' || text[0] == '*' || text[0] == '#') {
		text = text[:0]
	}
	s.rest = text
}

func (s *scanner) hasWord() bool { return len(s.rest) > 0 }

// word returns the line's next word, which is empty at its end.
func (s *scanner) word() []byte {
	text, end := s.rest, 0
	for end < len(text) && !separates[text[end]] {
		end++
	}
	s.skipTo(text[end:])
	return text[:end]
}

// fault is an error on the current line. A failed read ends a line early, so it is the likelier cause.
func (s *scanner) fault(format string, arguments ...any) error {
	problem := fmt.Sprintf(format, arguments...)
	if err := s.lines.Err(); err != nil {
		problem = "cannot be read: " + err.Error()
	}
	return &table.Error{File: s.file, Line: s.line, Problem: problem}
}

func quote(word []byte) string { return table.Quote(string(word)) }

// parseWhole also takes 2.0 and 2e0, as programs that write a table of floats give them.
func parseWhole(word []byte) (value int, ok bool) {
	const safeDigits = 9
	for k, c := range word {
		if c < '0' || c > '9' || k == safeDigits {
			v, ok := parseNumber(word)
			return int(max(-math.MaxInt32, min(v, math.MaxInt32))), ok && v == math.Trunc(v)
		}
		value = 10*value + int(c-'0')
	}
	return value, len(word) > 0
}

var fortranExponents = strings.NewReplacer("D", "e", "d", "e")

// parseNumber gives ±Inf for a number that overflows.
func parseNumber(word []byte) (value float64, ok bool) {
	value, err := strconv.ParseFloat(string(word), 64)
	if err != nil {
		value, err = strconv.ParseFloat(fortranExponents.Replace(string(word)), 64)
	}
	return value, err == nil || errors.Is(err, strconv.ErrRange)
}

// largest is the greatest number that a file may hold; its fourth power must still be finite.
const largest = 1e50

// number reads the next word as a value, of which what names the meaning.
func (s *scanner) number(what string) (float64, error) {
	word := s.word()
	value, ok := parseNumber(word)
	switch {
	case !ok:
		return 0, s.fault("the %s %s is not a number; correct it", what, quote(word))
	case !(math.Abs(value) <= largest):
		return 0, s.fault("the %s %s is not finite, or is beyond %g; correct it, or rescale the problem", what, quote(word), largest)
	}
	return value, nil
}
