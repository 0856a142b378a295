package star

import "strings"

// A Word is a tag, a keyword or a value. Only a value can be quoted.
type Word struct {
	Text   string
	quoted bool
}

// IsTag reports whether the word names an item or a column.
func (w Word) IsTag() bool { return !w.quoted && strings.HasPrefix(w.Text, "_") }

// Is reports whether the word starts with a keyword, such as loop_.
func (w Word) Is(keyword string) bool {
	return !w.quoted && len(w.Text) >= len(keyword) && strings.EqualFold(w.Text[:len(keyword)], keyword)
}

// EndsLoop reports whether the word is no value.
func (w Word) EndsLoop() bool {
	return w.IsTag() || w.Is("loop_") || w.Is("data_") || w.Is("stop_") || w.Is("save_")
}

// Value is empty for the marks of what is unknown or does not apply.
func (w Word) Value() string {
	if !w.quoted && (w.Text == "." || w.Text == "?") {
		return ""
	}
	return w.Text
}

// Words takes its lines from Line, until that returns false.
type Words struct {
	Line func() (string, bool)
	rest string // of the current line
}

// Next returns false at the end.
func (c *Words) Next() (Word, bool) {
	for c.rest = strings.TrimLeft(c.rest, " "); c.rest == "" || c.rest[0] == '#'; c.rest = strings.TrimLeft(c.rest, " ") {
		if !c.advance() {
			return Word{}, false
		}
		if strings.HasPrefix(c.rest, ";") {
			return c.skipText(), true
		}
	}
	word, end := Word{quoted: c.rest[0] == '\'' || c.rest[0] == '"'}, " "
	if word.quoted { // a quote closes only before a space, so that 'O5'' is O5'
		end, c.rest = c.rest[:1]+" ", c.rest[1:]
	}
	word.Text, c.rest, _ = strings.Cut(c.rest, end)
	return word, true
}

func (c *Words) advance() bool {
	line, more := c.Line()
	c.rest = strings.ReplaceAll(line, "\t", " ") + " "
	return more
}

// skipText passes over a value of many lines, which no atom or restraint has.
func (c *Words) skipText() Word {
	for c.advance() {
		if strings.HasPrefix(c.rest, ";") {
			c.rest = c.rest[1:]
			break
		}
	}
	return Word{quoted: true}
}
