package datasets

import (
	"slices"
	"strings"
	"testing"
)

var chosenIDs = []string{"a", "b", "1", "2", "=c"}

var chosenPairs = map[string][][2]int{
	"a,b\n1,2\nb,a\n":                 {{2, 3}, {1, 0}},
	"1,2\n2,b\n":                      {{2, 3}, {3, 1}},
	"note;To;From\r\nx;1;'=c\r\n\r\n": {{4, 2}},
	"\ufeffa,b,distance\na,a,3\n":     {{0, 0}},
}

func TestReadPairs(t *testing.T) {
	for text, want := range chosenPairs {
		if got, err := ReadPairs(strings.NewReader(text), "p.csv", chosenIDs, Options{}); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{"a,b\n": "no pairs", "a,b\n1,z\n": "line 2, column 2: the input has no point", "1\n2\n": "line 1: this row lacks an id"} {
		if _, err := ReadPairs(strings.NewReader(text), "p.csv", chosenIDs, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func FuzzReadPairs(f *testing.F) {
	for text := range chosenPairs {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		pairs, err := ReadPairs(strings.NewReader(text), "p.csv", chosenIDs, Options{})
		if err == nil && (len(pairs) == 0 || slices.ContainsFunc(pairs, func(p [2]int) bool { return min(p[0], p[1]) < 0 || max(p[0], p[1]) >= len(chosenIDs) })) {
			t.Errorf("read %v", pairs)
		}
	})
}
