package table

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// spaces is the delimiter that stands for any run of spaces and tabs.
const spaces = ' '

// A quoting says how a line's quotation marks came out.
type quoting int

const (
	balanced quoting = iota
	open             // the last cell goes on in the next line
	stray            // text follows a closing mark
)

// splitLine appends the trimmed cells of a line.
func splitLine(cells []string, line string, delimiter byte) ([]string, quoting) {
	for more := true; more; {
		if delimiter == spaces {
			if line = strings.TrimLeftFunc(line, isPadding); line == "" || startsRemark(line, cells) {
				break
			}
		}
		var cell string
		if rest := trimSpaces(line); rest != "" && rest[0] == '"' {
			var closed bool
			if cell, line, closed = unquote(rest[1:]); !closed {
				return cells, open
			}
			if rest, line, more = cut(line, delimiter); trim(rest) != "" {
				return cells, stray
			}
		} else if cell, line, more = cut(line, delimiter); !more {
			if value, _, remarked := strings.Cut(cell, " #"); remarked && !Text(trim(value)) && Broken(trim(cell)) == "" {
				cell = value
			}
		}
		cells = append(cells, trim(cell))
	}
	return cells, balanced
}

func trimSpaces(line string) string {
	for line != "" && line[0] == ' ' {
		line = line[1:]
	}
	return line
}

// startsRemark tells a comment after a row's numbers from an id such as #4.
func startsRemark(rest string, cells []string) bool {
	return rest[0] == '#' && len(cells) > 0 && leadingError(rest) == "" && (strings.HasPrefix(rest+" ", "# ") || len(cells) >= 3 && !Text(cells[len(cells)-1]))
}

func cut(line string, delimiter byte) (cell, rest string, more bool) {
	for k := range len(line) {
		if c := line[k]; c == delimiter || delimiter == spaces && c == '\t' {
			return line[:k], line[k+1:], true
		}
	}
	return line, "", false
}

// unquote reads up to the closing mark. Two marks stand for one.
func unquote(text string) (cell, rest string, closed bool) {
	for end := 0; ; end += 2 {
		next := strings.IndexByte(text[end:], '"')
		if next < 0 {
			return "", "", false
		}
		if end += next; !strings.HasPrefix(text[end:], `""`) {
			return strings.ReplaceAll(text[:end], `""`, `"`), text[end+1:], true
		}
	}
}

// isPadding is true of spaces, and of what copying and fixed-width exports leave unseen.
func isPadding(r rune) bool { return unicode.IsSpace(r) || r == 0 || r == '\ufeff' || r == '\u200b' }

func trim(cell string) string {
	if cell != "" && cell[0] > ' ' && cell[0] < utf8.RuneSelf && cell[len(cell)-1] > ' ' && cell[len(cell)-1] < utf8.RuneSelf {
		return cell
	}
	return strings.TrimFunc(cell, isPadding)
}
