package restraints

import (
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/star"
)

// A row is one of a STAR loop, or the items of one category outside any.
type row struct {
	// loop counts the file's loops, and category is its tags' first part.
	loop     int
	category string
	column   map[string]int
	values   []string
	// frame has the items that head the row's save frame.
	frame *row
}

// get returns the first of the tags' values that is given.
func (r *row) get(tags ...string) string {
	for _, tag := range tags {
		if k, found := r.column[tag]; found && k < len(r.values) && r.values[k] != "" {
			return r.values[k]
		}
	}
	return ""
}

// A scanner has the next word of a STAR file.
type scanner struct {
	star.Words
	word star.Word
	more bool
}

func (c *scanner) advance() { c.word, c.more = c.Next() }

func (c *scanner) tag() (category, name string) {
	category, name, _ = strings.Cut(strings.ToLower(c.word.Text), ".")
	return category, name
}

// eachRow visits the rows of the whole file. Only in mmCIF may a loop run to the file's end.
func eachRow(s *source, isCIF bool, visit func(*row) error) (err error) {
	rest := s.content
	s.line = 0
	c := &scanner{Words: star.Words{Line: func() (line string, more bool) {
		if more = rest != ""; more {
			line, rest, _ = strings.Cut(rest, "\n")
			s.line++
		}
		return line, more
	}}}
	frame := &row{}
	for loop := 0; err == nil && (loop == 0 || c.more); loop++ {
		r := &row{loop: loop, column: map[string]int{}, frame: frame}
		switch {
		case c.word.IsTag():
			c.items(r)
			frame, err = r, visit(r)
		case c.word.Is("loop_"):
			err = c.rows(r, visit)
			if err == nil && (len(r.values) > 0 || r.category != "" && !c.more && !isCIF) {
				err = s.fault("the loop %s ends in mid-row, or without stop_; the file is cut short, or a value is missing", r.category)
			}
		case c.word.Is("save_"):
			frame = &row{}
			fallthrough
		default:
			c.advance()
		}
	}
	return err
}

func (c *scanner) items(r *row) {
	for r.category, _ = c.tag(); c.more && c.word.IsTag(); {
		category, name := c.tag()
		if category != r.category {
			return
		}
		if c.advance(); c.more && !c.word.EndsLoop() {
			r.column[name], r.values = len(r.values), append(r.values, c.word.Value())
			c.advance()
		}
	}
}

// rows leaves the values of an unfinished row in r.
func (c *scanner) rows(r *row, visit func(*row) error) error {
	width := 0
	for c.advance(); c.more && c.word.IsTag(); c.advance() {
		var name string
		r.category, name = c.tag()
		r.column[name], width = width, width+1
	}
	for ; width > 0 && c.more && !c.word.EndsLoop(); c.advance() {
		if r.values = append(r.values, c.word.Value()); len(r.values) == width {
			if err := visit(r); err != nil {
				return err
			}
			r.values = r.values[:0]
		}
	}
	return nil
}
