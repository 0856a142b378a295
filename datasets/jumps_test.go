package datasets

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A logRow is a row of a long log.
type logRow struct {
	time     float64
	a, b     string
	distance float64
}

func rowsOf(l *Log) (rows []logRow) {
	for k, p := range l.Pairs {
		rows = append(rows, logRow{l.Times[k], l.IDs[p.I], l.IDs[p.J], p.Distance})
	}
	return rows
}

func walkRows(t testing.TB, w Walk) []logRow {
	r, err := w.Generate()
	if err != nil {
		t.Fatal(err)
	}
	return rowsOf(r.Log)
}

func logText(rows []logRow) string {
	text := []byte("time,a,b,distance\n")
	for _, r := range rows {
		text = fmt.Appendf(text, "%.4f,%s,%s,%.2f\n", r.time, r.a, r.b, r.distance)
	}
	return string(text)
}

// complaints returns the error or the warnings that the rows get.
func complaints(rows []logRow) string {
	l, err := ReadLog(strings.NewReader(logText(rows)), "f.csv", nil, Options{})
	if err != nil {
		return "error: " + err.Error()
	}
	return strings.Join(l.Warnings, "\n")
}

func sortedBy[T cmp.Ordered](rows []logRow, key func(logRow) T) []logRow {
	keys := map[logRow]T{}
	for _, r := range rows {
		keys[r] = key(r)
	}
	return slices.SortedStableFunc(slices.Values(rows), func(a, b logRow) int { return cmp.Compare(keys[a], keys[b]) })
}

func shuffledBlocks(rng *rand.Rand, rows []logRow, size int) []logRow {
	blocks := slices.Collect(slices.Chunk(rows, size))
	rng.Shuffle(len(blocks), func(i, j int) { blocks[i], blocks[j] = blocks[j], blocks[i] })
	return slices.Concat(blocks...)
}

// legalOrders are rearrangements of a log that must draw nothing.
func legalOrders(rng *rand.Rand, rows []logRow) map[string][]logRow {
	end, n := rows[len(rows)-1].time, len(rows)
	delayed := func(share, seconds float64) []logRow {
		return sortedBy(rows, func(r logRow) float64 {
			if rng.Float64() < share {
				return r.time + seconds*rng.Float64()
			}
			return r.time
		})
	}
	bursts := slices.DeleteFunc(slices.Clone(rows), func(r logRow) bool { return int(5*r.time/end)%2 == 1 })
	return map[string][]logRow{
		"in order":          rows,
		"reversed":          sortedBy(rows, func(r logRow) float64 { return -r.time }),
		"by anchor":         sortedBy(rows, func(r logRow) string { return r.b }),
		"by tag":            sortedBy(rows, func(r logRow) string { return r.a }),
		"by range":          sortedBy(rows, func(r logRow) float64 { return math.Round(100 * r.distance) }),
		"by time as text":   sortedBy(rows, func(r logRow) string { return fmt.Sprint(r.time) }),
		"two receivers":     sortedBy(rows, func(logRow) int { return rng.IntN(2) }),
		"shuffled":          shuffledBlocks(rng, rows, 1),
		"short blocks":      shuffledBlocks(rng, rows, 30),
		"long blocks":       shuffledBlocks(rng, rows, n/7),
		"halves exchanged":  slices.Concat(rows[n/2:], rows[:n/2]),
		"jitter":            delayed(1, 0.5),
		"some late":         delayed(0.1, 3),
		"a few very late":   delayed(0.005, 30),
		"gaps":              bursts,
		"gaps out of order": sortedBy(bursts, func(r logRow) int { return -int(5 * r.time / end) }),
	}
}

func TestRowsMayComeInAnyOrder(t *testing.T) {
	for seed := range uint64(12) {
		w := Walk{Tags: 1 + int(seed%2), Duration: 90, Rate: []float64{8, 20, 50}[seed%3], Noise: 0.05, Blocked: 0.05, Seed: seed}
		for name, rows := range legalOrders(rand.New(rand.NewPCG(seed, 1)), walkRows(t, w)) {
			if got := complaints(rows); got != "" {
				t.Errorf("seed %d, %s: %s", seed, name, got)
			}
		}
	}
}

// shifted adds seconds to the times from row k on.
func shifted(rows []logRow, k int, seconds float64) []logRow {
	rows = slices.Clone(rows)
	for ; k < len(rows); k++ {
		rows[k].time += seconds
	}
	return rows
}

func TestAClockThatJumps(t *testing.T) {
	rows := walkRows(t, Walk{Duration: 120, Noise: 0.05, Blocked: 0.03, Seed: 1})
	wrapped, still, wild := slices.Clone(rows), slices.Clone(rows), func(seconds float64) []logRow { return shifted(shifted(rows, 700, seconds), 701, -seconds) }
	for k, r := range rows {
		wrapped[k].time, still[k].distance = math.Mod(r.time, 16), 5+float64(k%4)+0.01*float64(k%7)
	}
	reset, reversed := shifted(rows, 1200, -60), shifted(rows, 1200, -60)
	slices.Reverse(reversed)
	for name, c := range map[string]struct {
		rows []logRow
		want string
	}{
		"a reset":            {reset, `error: f.csv, line 1202: the clock jumps back from "59.9500" on line 1201 to "0.0000", and the same links`},
		"a reset, reversed":  {reversed, `error: f.csv, line 1201: the clock jumps back from "59.9500" on line 1202`},
		"a reset, by anchor": {sortedBy(reset, func(r logRow) string { return r.b }), "error: f.csv, line 302: the clock jumps back"},
		"a short step back":  {shifted(rows, 1200, -3), "error: f.csv, line 1202: the clock jumps back"},
		"a counter":          {wrapped, "error: f.csv, line 322: the clock jumps back"},
		"two runs":           {slices.Concat(rows, walkRows(t, Walk{Noise: 0.05, Seed: 2})), "error: f.csv, line 2402: the clock jumps back"},
		"daylight saving":    {shifted(rows, 1200, -3600), `error: f.csv, line 1202: the clock jumps back from "59.9500" on line 1201 to "-3540.0000", while`},
		"forward":            {shifted(rows, 1200, 3600), `f.csv, line 1202: the clock jumps forward from "59.9500" on line 1201 to "3660.0000", while`},
		"a still tag's gap":  {shifted(still, 1200, 3600), ""},
		"1970 to 2026":       {shifted(still, 1200, 1.78e9), "f.csv, line 1202: the clock jumps forward"},
		"a wild time":        {wild(1.78e9), `f.csv, line 702: the time "1780000035.0000" is far`},
		"a wild time inside": {wild(60.03), `f.csv, line 702: the time "95.0300" is far`},
		"a file given twice": {slices.Concat(rows, rows), ""},
		"six rows":           {[]logRow{{0, "t", "A", 5}, {1, "t", "A", 5.1}, {2, "t", "A", 5.2}, {0, "t", "A", 7}, {1, "t", "A", 7.1}, {2, "t", "A", 7.2}}, "error: f.csv, line 5:"},
	} {
		if got := complaints(c.rows); !strings.HasPrefix(got, c.want) || c.want == "" && got != "" || strings.Contains(got, "\n") {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestMostJumpsAreFoundAndGapsAreNot(t *testing.T) {
	const walks = 60
	resets, leaps, gaps := 0, 0, 0
	for seed := range uint64(walks) {
		rows := walkRows(t, Walk{Noise: 0.05, Blocked: 0.03, Seed: seed})
		resets += strings.Count(complaints(shifted(rows, 600, -30)), "jumps back")
		leaps += strings.Count(complaints(shifted(rows, 600, 500)), "jumps forward")
		gaps += strings.Count(complaints(slices.Delete(rows, 400, 640+int(seed)*5)), "jumps")
	}
	if t.Log(resets, leaps, gaps); resets < walks || 3*leaps < 2*walks || gaps > 0 {
		t.Errorf("of %d walks, %d resets, %d jumps forward and %d gaps were reported", walks, resets, leaps, gaps)
	}
}

func TestRealLogsDrawNoWarning(t *testing.T) {
	logs, _ := filepath.Glob("../../shared/data/tracks/*.log.csv")
	if logs == nil {
		t.Skip("the shared data are absent")
	}
	for _, path := range logs {
		content := func(kind string) *strings.Reader {
			text, err := os.ReadFile(strings.Replace(path, ".log.", kind, 1))
			if err != nil {
				t.Fatal(err)
			}
			return strings.NewReader(string(text))
		}
		anchors, err := ReadAnchors(content(".anchors."), path, 0, Options{})
		if err != nil {
			t.Fatal(err)
		}
		l, err := ReadLog(content(".log."), path, anchors.IDs, Options{})
		if err != nil || len(l.Warnings) > 0 {
			t.Fatal(err, l)
		}
		if _, err := ReadPaths(content(".truth."), path, l.Clock, Options{}); err != nil {
			t.Error(err)
		}
		for name, rows := range legalOrders(rand.New(rand.NewPCG(1, 1)), rowsOf(l)) {
			if got := complaints(rows); got != "" {
				t.Errorf("%s, %s: %s", path, name, got)
			}
		}
		half := len(l.Pairs) / 2
		if got := complaints(shifted(rowsOf(l), half, -l.Times[half])); !strings.Contains(got, fmt.Sprintf("line %d: the clock jumps back", half+2)) {
			t.Errorf("%s with a reset at line %d: %s", path, half+2, got)
		}
	}
}
