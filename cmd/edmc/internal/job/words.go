package job

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/internal/text"
)

// Short names, since nearly every sentence needs them.
var count, plain, list = text.Count, text.Plain, text.List

func pick(ids []string, points []int) []string {
	picked := make([]string, len(points))
	for k, v := range points {
		picked[k] = ids[v]
	}
	return picked
}

func describeGroups(ids []string, groups [][]int) string {
	var names []string
	for _, points := range groups {
		names = append(names, "{"+list(pick(ids, points))+"}")
	}
	return fmt.Sprintf("The points fall into %d groups that no distance joins: %s.", len(groups), list(names))
}

// toward writes a value with enough digits to show a difference of the given size.
func toward(value, difference float64) string {
	digits := 3 + math.Ceil(math.Log10(math.Abs(value)/difference))
	if !(digits >= 4) {
		digits = 4
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', int(min(digits, 12))-1, 64), 64)
	if size := math.Abs(rounded); 1e-4 <= size && size < 1e12 {
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	return strconv.FormatFloat(rounded, 'g', -1, 64)
}

// explainRefusal gives a solver's error its place and its cure.
func explainRefusal(path string, err error) error {
	if _, tooLarge := errors.AsType[*memory.Error](err); tooLarge {
		return fmt.Errorf("%s: %w; use fewer pairs or a larger machine. For coordinates, edmc solve needs far less than edmc complete", path, err)
	}
	return fmt.Errorf("%s: %w", path, err)
}
