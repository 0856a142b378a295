package datasets

import (
	"math"
	"slices"
	"strings"
	"time"
)

func isTimeName(name string) bool {
	return slices.Contains([]string{"time", "t", "timestamp", "datetime", "epoch", "seconds", "frame"}, name)
}

// timeLayouts are those of ISO 8601. Each also takes a fraction of a second.
var timeLayouts = []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly, time.TimeOnly}

// seconds reads a number, or a date as seconds since 1970.
func (s source) seconds(cell string) (float64, bool) {
	if value, problem := s.Number(cell); problem == "" {
		return value, !math.IsNaN(value)
	}
	for _, layout := range timeLayouts {
		if t, err := time.Parse(layout, strings.Replace(cell, " ", "T", 1)); err == nil {
			return float64(t.Unix()) + float64(t.Nanosecond())/1e9, true
		}
	}
	return 0, false
}
