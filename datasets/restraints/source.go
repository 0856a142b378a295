package restraints

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/edmc-go/edmc/datasets/internal/table"
	"github.com/edmc-go/edmc/internal/text"
)

// A source is a file's text, and the line being read.
type source struct {
	name, content string
	line          int
	Options
	skipped []Skipped
}

func load(r io.Reader, name string) (*source, error) {
	content, err := text.ReadAll(r, 0)
	if err == nil {
		content, _, err = text.Decode(content)
	}
	if fault, placed := errors.AsType[*text.Fault](err); placed {
		return nil, &table.Error{File: name, Line: fault.Line, Problem: "this is not text in one encoding; give a plain text file"}
	} else if err != nil {
		return nil, &table.Error{File: name, Problem: err.Error()}
	}
	return &source{name: name, content: strings.Map(plainSpace, content)}, nil
}

// plainSpace undoes what a web page or a word processor does to the spaces of a file that is pasted from it.
func plainSpace(c rune) rune {
	switch {
	case unicode.Is(unicode.Zs, c):
		return ' '
	case unicode.Is(unicode.Cf, c):
		return -1
	}
	return c
}

func (s *source) fault(format string, values ...any) error {
	return &table.Error{File: s.name, Line: s.line, Problem: fmt.Sprintf(format, values...)}
}

// unknown refuses what edmc cannot build, or else records it and returns nil.
func (s *source) unknown(problem, cure string) error {
	if !s.SkipUnknown {
		return s.fault("%s; %s, or pass --skip-unknown to go on without it", problem, cure)
	}
	if entry := (Skipped{s.line, problem}); !slices.Contains(s.skipped[max(0, len(s.skipped)-4):], entry) { // a line has up to four atoms
		s.skipped = append(s.skipped, entry)
	}
	return nil
}

func (s *source) ending() string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(s.name), ".gz"))
}

func (s *source) isNEF() bool { return nefTag.MatchString(s.content) }

func (s *source) isCIF() bool { return s.ending() == ".cif" || s.ending() == ".mmcif" }

// isSTAR leaves out a structure in mmCIF, which names its sequence with the same tags.
func (s *source) isSTAR() bool {
	return starTag.MatchString(s.content) && (!s.isCIF() || !strings.Contains(s.content, "_atom_site."))
}

var (
	nefTag      = regexp.MustCompile(`(?mi)^\s*(loop_\s+)?_nef_\w+\.`)
	xplorAssign = regexp.MustCompile(`(?i)\bassi(gn?)?\s*(![^\n]*\s*)*[({]`)
)

// numbers reads cells that must be finite.
func (s *source) numbers(cells ...string) ([]float64, error) {
	values := make([]float64, len(cells))
	for k, cell := range cells {
		var err error
		if values[k], err = strconv.ParseFloat(cell, 64); err != nil || !(math.Abs(values[k]) <= 1e9) {
			return nil, s.fault("%s is not a number; correct it", table.Quote(cell))
		}
	}
	return values, nil
}

var wildAtom = regexp.MustCompile(`(\s[HC][ABGDEZH]\d?)#(\s)`)

// cyanaWords returns a line's words up to its # comment. In an atom's name, such as HB#, that mark is a wildcard.
func cyanaWords(line string) []string {
	if strings.Contains(line, "#") {
		line, _, _ = strings.Cut(wildAtom.ReplaceAllString(line, "$1*$2"), "#")
	}
	return strings.Fields(line)
}

// eachLine visits the words of each line that has any.
func (s *source) eachLine(visit func(words []string) error) error {
	for line := range strings.Lines(s.content) {
		s.line++
		if words := cyanaWords(line); len(words) > 0 {
			if err := visit(words); err != nil {
				return err
			}
		}
	}
	return nil
}

func isNumber(word string) bool {
	_, err := strconv.ParseFloat(word, 64)
	return err == nil
}

func isWhole(word string) bool {
	_, err := strconv.Atoi(word)
	return err == nil
}
