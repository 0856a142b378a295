package datasets

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/edmc-go/edmc/datasets/internal/table"
)

// An index numbers ids in the order that they come.
type index struct {
	ids    []string
	number map[string]int
}

func (x *index) of(id string) int {
	k, known := x.number[id]
	if !known {
		if x.number == nil {
			x.number = make(map[string]int)
		}
		k, id = len(x.ids), strings.Clone(id)
		x.number[id], x.ids = k, append(x.ids, id)
	}
	return k
}

// add numbers an id, and reports whether it is new.
func (x *index) add(id string) bool {
	next := len(x.ids)
	return x.of(id) == next
}

// counted returns the ids 1 to n.
func counted(n int) []string {
	ids := make([]string, n)
	for k := range ids {
		ids[k] = strconv.Itoa(k + 1)
	}
	return ids
}

func distinct(cells []string) bool {
	sorted := slices.Sorted(slices.Values(cells))
	return !slices.ContainsFunc(cells, table.Missing) && len(slices.Compact(sorted)) == len(cells)
}

// isGeneric reports whether the labels only count, as 0, 1, … or V1, V2, … do.
func isGeneric(labels []string) bool {
	for _, stem := range []string{"", "V", "X", "Var"} {
		for first := range 2 {
			counts := true
			for k := 0; counts && k < len(labels); k++ {
				counts = labels[k] == stem+strconv.Itoa(first+k)
			}
			if counts {
				return true
			}
		}
	}
	return false
}

// warnOfTwins names the first two ids that differ only in letter case or width, in a last full stop,
// or in how they spell a number.
func warnOfTwins(file string, ids []string) []string {
	seen := make(map[string]string, len(ids))
	for _, id := range ids {
		key := strings.ToLower(strings.TrimSuffix(norm.NFKC.String(id), "."))
		if digits := strings.TrimLeft(strings.TrimSuffix(id, ".0"), "0"); strings.Trim(digits, "0123456789") == "" {
			key = digits
		}
		if twin, found := seen[key]; found {
			return []string{fmt.Sprintf("%s: %s and %s are two different points, since ids are text. If they are one, spell them alike.", file, table.Quote(twin), table.Quote(id))}
		}
		seen[key] = id
	}
	return nil
}
