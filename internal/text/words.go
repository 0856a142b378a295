package text

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/edmc-go/edmc/internal/indices"
)

// Count writes a number with its noun.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// Nearest returns the name that the fewest edits turn the key into.
func Nearest(key string, names []string) string {
	edits := func(name string) int {
		row := indices.UpTo(len(name) + 1)
		for i := range len(key) {
			corner := row[0]
			row[0]++
			for j := range len(name) {
				if key[i] != name[j] {
					corner++
				}
				corner, row[j+1] = row[j+1], min(corner, row[j]+1, row[j+1]+1)
			}
		}
		return row[len(name)]
	}
	return slices.MinFunc(names, func(a, b string) int { return edits(a) - edits(b) })
}

// ShellLine quotes words so that a POSIX shell passes them on unchanged.
func ShellLine(words ...string) string {
	quoted := make([]string, len(words))
	for k, word := range words {
		if quoted[k] = word; !shellSafe.MatchString(word) {
			quoted[k] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

var shellSafe = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// Plain shows a user's text, quoted if it has characters that a terminal would act on.
func Plain(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsGraphic(r) }) {
		return strconv.Quote(text)
	}
	return text
}

// List names the first few items.
func List(items []string) string {
	const most = 5
	var shown []string
	for _, item := range items[:min(len(items), most)] {
		shown = append(shown, Plain(item))
	}
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(items)-most)
	}
	return strings.Join(shown, ", ")
}
