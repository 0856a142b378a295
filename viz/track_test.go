package viz

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// epoch is a log's start, large enough to show any loss of precision.
const epoch = 1.8e9

// walk has tags that loop among four anchors on a site of 40 by 24, with ten rows a second.
func walk(tags, rows, dim int) Track {
	rng := rand.New(rand.NewPCG(1, 1))
	corners := mat.NewDense(4, 3, []float64{0, 0, 3, 40, 0, 0, 40, 24, 3, 0, 24, 0})
	t := Track{Still: Configuration{IDs: []string{"A", "B", "C", "D"}, Points: mat.DenseCopyOf(corners.Slice(0, 4, 0, dim)), Anchors: []int{0, 1, 2, 3}}}
	for tag := range tags {
		p := Path{ID: fmt.Sprint("tag", tag+1), Points: mat.NewDense(rows, dim, nil), Truth: mat.NewDense(rows, dim, nil)}
		x, y, size, phase := 20.0, 12.0, 1.0, 6*rng.Float64()
		if tags > 1 {
			x, y, size = 8+24*rng.Float64(), 5+14*rng.Float64(), 0.4
		}
		var drift [3]float64
		for row := range rows {
			angle := phase + float64(row)/150
			p.Times = append(p.Times, epoch+float64(row)/10)
			for k, v := range []float64{x + 16*size*math.Cos(angle), y + 9*size*math.Sin(1.7*angle), 1.5 + math.Sin(3*angle)}[:dim] {
				drift[k] = 0.95*drift[k] + 0.02*rng.NormFloat64()
				p.Truth.Set(row, k, v)
				p.Points.Set(row, k, v+drift[k])
			}
		}
		p.Covariance = func(row int) *mat.SymDense {
			c, swing := mat.NewSymDense(dim, nil), math.Sin(phase+float64(row)/200)
			for k := range dim {
				c.SetSym(k, k, 0.004*(1.5+swing))
			}
			if dim > 1 {
				c.SetSym(0, 1, 0.003*swing*(1.5+swing))
			}
			return c
		}
		t.Paths = append(t.Paths, p)
	}
	return t
}

// troubled is one path of 1,000 rows with a mirror stretch, a free one that leaves the site, a pause
// of 20 seconds in the log, and rows that were not placed.
func troubled(dim int) Track {
	t := walk(1, 1200, dim)
	p := &t.Paths[0]
	for row := 600; row < 1000; row++ {
		p.Times[row] = p.Times[row+200]
		p.Points.SetRow(row, p.Points.RawRowView(row+200))
		p.Truth.SetRow(row, p.Truth.RawRowView(row+200))
	}
	p.Times, p.Points, p.Truth = p.Times[:1000], mat.DenseCopyOf(p.Points.Slice(0, 1000, 0, dim)), mat.DenseCopyOf(p.Truth.Slice(0, 1000, 0, dim))
	for k := range 100 {
		p.Mirror, p.Free = append(p.Mirror, 150+k), append(p.Free, 350+k)
		p.Points.Set(400+k/10, 0, 5000)
		p.Points.Set(800+k/2, 0, math.NaN())
	}
	return t
}

// noisy has residuals of sigma 0.1, of which one in fifty is an outlier of up to 30.
func noisy(devices, rows int) (series []Series) {
	rng := rand.New(rand.NewPCG(1, 1))
	for device := range devices {
		s := Series{ID: fmt.Sprint("anchor", device+1)}
		for row := range rows {
			residual, outlier := 0.1*rng.NormFloat64(), rng.IntN(50) == 0
			if outlier {
				residual = -0.3 * math.Pow(100, rng.Float64())
			}
			s.Times, s.Residuals, s.Outliers = append(s.Times, epoch+float64(row)/10), append(s.Residuals, residual), append(s.Outliers, outlier)
		}
		series = append(series, s)
	}
	return series
}

func mustDraw(t *testing.T, track Track) []Figure {
	t.Helper()
	figures, err := track.Figures()
	if err != nil {
		t.Fatal(err)
	}
	mustWrite(t, figures...)
	return figures
}

// mustWrite checks the figures' SVG, and returns the size of their page.
func mustWrite(t *testing.T, figures ...Figure) int {
	t.Helper()
	for _, f := range figures {
		mustBeXML(t, f)
	}
	var page bytes.Buffer
	if err := (Report{Figures: figures}).WriteHTML(&page); err != nil || bytes.Contains(page.Bytes(), []byte("unsupported value")) {
		t.Fatalf("the page or its data cannot be written: %v", err)
	}
	return page.Len()
}

func says(f Figure, text string) bool { return bytes.Contains(f.SVG(), []byte(">"+text+"<")) }

func TestATrackHasItsFigures(t *testing.T) {
	for dim, want := range map[int]string{1: "paths error", 2: "paths error", 3: "paths error height"} {
		for _, tags := range []int{1, 7, 20} {
			var names []string
			for _, f := range mustDraw(t, walk(tags, 40, dim)) {
				names = append(names, f.Name)
			}
			if got := strings.Join(names, " "); got != want {
				t.Errorf("%d tags in dimension %d give %q", tags, dim, got)
			}
		}
	}
	bare := walk(1, 40, 2)
	bare.Still, bare.Paths[0].Truth, bare.Paths[0].Covariance = Configuration{}, nil, nil
	if figures := mustDraw(t, bare); len(figures) != 1 || says(figures[0], "anchor") || figures[0].slider == nil {
		t.Errorf("a bare path gives %d figures", len(figures))
	}
}

func TestTrackFiguresWriteInEveryFormat(t *testing.T) {
	for _, f := range append(mustDraw(t, troubled(3)), ResidualsOverTime(noisy(2, 2000), epoch), Calibration([]Term{{"é", 1, 0.1}}, "")) {
		for _, format := range []string{"png", "pdf"} {
			if err := f.Write(io.Discard, format); err != nil {
				t.Errorf("%s as %s: %v", f.Name, format, err)
			}
		}
	}
}

func TestBadTracksAreErrors(t *testing.T) {
	for name, spoil := range map[string]func(*Track, *Path){
		"no paths":         func(t *Track, _ *Path) { t.Paths = nil },
		"no points":        func(_ *Track, p *Path) { p.Points = nil },
		"too few times":    func(_ *Track, p *Path) { p.Times = p.Times[1:] },
		"a clock set back": func(_ *Track, p *Path) { p.Times[3] = 0 },
		"a NaN time":       func(_ *Track, p *Path) { p.Times[0] = math.NaN() },
		"four columns":     func(_ *Track, p *Path) { p.Points, p.Truth = mat.NewDense(5, 4, nil), nil },
		"mixed dimensions": func(_ *Track, p *Path) { p.Points, p.Truth = mat.NewDense(5, 3, nil), nil },
		"a short truth":    func(_ *Track, p *Path) { p.Truth = mat.NewDense(4, 2, nil) },
		"a missing row":    func(_ *Track, p *Path) { p.Free = []int{5} },
		"a missing anchor": func(t *Track, _ *Path) { t.Still.Anchors = []int{9} },
	} {
		track := walk(2, 5, 2)
		spoil(&track, &track.Paths[1])
		if _, err := track.Figures(); err == nil {
			t.Errorf("%s went unnoticed", name)
		}
	}
}

func TestDegenerateTracksDraw(t *testing.T) {
	fill := func(m *mat.Dense, v float64) { m.Apply(func(_, _ int, _ float64) float64 { return v }, m) }
	constant := func(v float64) func(*Track, *Path) {
		return func(_ *Track, p *Path) {
			p.Covariance = func(int) *mat.SymDense { return mat.NewSymDense(3, slices.Repeat([]float64{v}, 9)) }
		}
	}
	for name, spoil := range map[string]func(*Track, *Path){
		"never placed":        func(_ *Track, p *Path) { fill(p.Points, math.NaN()) },
		"nothing placed":      func(t *Track, p *Path) { t.Still, p.Truth = Configuration{}, nil; fill(p.Points, math.Inf(1)) },
		"standing still":      func(t *Track, p *Path) { t.Still, p.Truth = Configuration{}, nil; fill(p.Points, 2) },
		"unplaced anchors":    func(t *Track, _ *Path) { t.Still.Points.Set(1, 0, math.NaN()) },
		"one time":            func(_ *Track, p *Path) { clear(p.Times) },
		"an unknown truth":    func(_ *Track, p *Path) { fill(p.Truth, math.NaN()) },
		"all free":            func(t *Track, p *Path) { t.Still, p.Truth, p.Free = Configuration{}, nil, []int{0, 1, 2} },
		"free and far":        func(_ *Track, p *Path) { p.Free = []int{0, 1}; p.Points.SetRow(0, []float64{1e300, -1e300, 1e300}) },
		"an empty path":       func(t *Track, _ *Path) { t.Paths = append(t.Paths, Path{ID: "silent"}) },
		"no covariance":       func(_ *Track, p *Path) { p.Covariance = func(int) *mat.SymDense { return nil } },
		"a zero covariance":   constant(0),
		"a NaN covariance":    constant(math.NaN()),
		"infinite covariance": constant(math.Inf(1)),
		"negative covariance": constant(-1),
	} {
		t.Run(name, func(t *testing.T) {
			track := walk(1, 3, 3)
			spoil(&track, &track.Paths[0])
			mustDraw(t, track)
		})
	}
	mustDraw(t, walk(1, 1, 3))
}

func TestTheMapShowsDoubtsAndKeepsToTheSite(t *testing.T) {
	f := mustDraw(t, troubled(2))[0]
	for _, text := range []string{"may be elsewhere", "free to move", "gap", "true path", "start", "95% ellipse ×5", "A", "tag1"} {
		if !says(f, text) {
			t.Errorf("the map lacks %q", text)
		}
	}
	for _, d := range []drawing{f.drawing, *f.narrow} {
		w := d.windows[0]
		if across, up := w[2]/(w[5]-w[4]), w[3]/(w[7]-w[6]); w[5] > 50 || math.Abs(across/up-1) > 0.01 {
			t.Errorf("x ends at %g, and a unit is %g across and %g up", w[5], across, up)
		}
	}
	if clean := mustDraw(t, walk(1, 1000, 2))[0]; says(clean, "gap") || says(clean, "free to move") {
		t.Error("a clean path shows doubts")
	}
}

func TestStretchesKeepTheirStatesWhenThinned(t *testing.T) {
	c := troubled(2).newJourney().courses[0]
	trace := c.trace(coordinate(c.Points, 0), coordinate(c.Points, 1))
	spell := func(rows []int) (text string) {
		for _, s := range trace.line(rows, blue, 1).stretches {
			text += fmt.Sprintf("%c%d-%d ", "pmfg"[s.state], s.rows[0], s.rows[len(s.rows)-1])
		}
		return text
	}
	if got, want := spell(trace.ends(100)), "p0-149 m149-250 p250-349 f349-450 p450-599 g599-600 p600-799 g799-850 p850-999 "; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got, want := spell([]int{0, 300, 700, 820}), "m0-300 g300-700 p700-700 "; got != want {
		t.Errorf("without their ends the stretches are %s", got)
	}
}

func TestBurstsAreNotGaps(t *testing.T) {
	var times []float64
	for k := range 400 {
		times = append(times, float64(k/8)+0.001*float64(k%8))
	}
	if pause := longestPause(append(times, 80)); pause < 1 || pause > 10 {
		t.Errorf("a gap starts at %g s", pause)
	}
}

func TestThinningKeepsSpikes(t *testing.T) {
	const n, up, down = 100_000, 31_337, 77_001
	rng, x, y := rand.New(rand.NewPCG(1, 1)), make([]float64, n), make([]float64, n)
	for k := range x {
		x[k], y[k] = float64(k)/1000, 0.01*rng.NormFloat64()
	}
	y[up], y[down] = 3, -3
	for name, rows := range map[string][]int{"extremes": extremes(x, y, 100), "simplify": simplify(x, y, []int{0, n - 1}, 190, 0)} {
		if len(rows) > 200 || !slices.IsSorted(rows) || !slices.Contains(rows, up) || !slices.Contains(rows, down) {
			t.Errorf("%s keeps %v", name, rows)
		}
	}
}

func TestTheSliderHasEachTagsOwnRow(t *testing.T) {
	track := troubled(2)
	track.Paths = append(track.Paths, walk(1, 1200, 2).Paths[0])
	s, p := mustDraw(t, track)[0].slider, track.Paths[0]
	for stop, time := range s.Times {
		place, seconds := s.Tags[0].Places[stop], time-epoch
		row, logged := slices.BinarySearch(p.Times, time)
		switch {
		case seconds > 61 && seconds < 79 || logged && math.IsNaN(p.Points.At(row, 0)):
			if place != nil {
				t.Fatalf("there is a place at %g s", seconds)
			}
		case logged:
			sigma := fmt.Sprintf("σ %.2g", math.Sqrt(p.Covariance(row).Trace()))
			if note := s.Tags[0].Notes[stop]; math.Abs(place[0]-p.Points.At(row, 0)) > 1e-3 || !strings.HasPrefix(note, sigma) || strings.Contains(note, "elsewhere") != slices.Contains(p.Mirror, row) {
				t.Fatalf("row %d has %v and %q", row, place, note)
			}
		}
	}
	if first, last := s.Labels[0], s.Labels[len(s.Labels)-1]; first != "1800000000 s" || last != "1800000119.9 s" {
		t.Errorf("the slider runs from %s to %s", first, last)
	}
}

func TestLongLogsGiveSmallPages(t *testing.T) {
	flickering := walk(1, 600_000, 3)
	for row := 0; row < 600_000; row += 3 {
		flickering.Paths[0].Mirror = append(flickering.Paths[0].Mirror, row)
	}
	residuals := ResidualsOverTime(noisy(12, 50_000), epoch)
	for name, track := range map[string]Track{"one tag": flickering, "200 tags": walk(200, 3000, 3)} {
		figures, err := track.Figures()
		if size := mustWrite(t, append(figures, residuals)...); err != nil || size > 4_500_000 {
			t.Errorf("%s: %d bytes, %v", name, size, err)
		}
	}
}

func TestGrossErrorsDoNotFlattenResiduals(t *testing.T) {
	series := noisy(3, 500)
	series[1].Outliers = nil
	f := ResidualsOverTime(series, epoch-10)
	mustWrite(t, f)
	if len(f.windows) != 3 || !says(f, "off the scale") || !says(f, "outlier") {
		t.Errorf("there are %d panels, or a key is missing", len(f.windows))
	}
	for _, w := range f.windows {
		if w[7] < 0.4 || w[7] > 1 || math.Abs(w[4]-(epoch-10)) > 1 || !slices.Equal(w[4:], f.windows[0][4:]) {
			t.Errorf("a panel's axes are %v", w[4:])
		}
	}
}

func TestResidualsShowTheWorstDevices(t *testing.T) {
	var series []Series
	for k := range 20 {
		series = append(series, Series{ID: fmt.Sprint("d", k), Times: []float64{0}, Residuals: []float64{float64(k)}})
	}
	if f := ResidualsOverTime(series, 0); !says(f, "d8") || says(f, "d7") || !strings.Contains(f.Caption, "12 of 20") {
		t.Errorf("the wrong panels, or the caption %q", f.Caption)
	}
	for _, odd := range [][]Series{nil, {{}}, {{Times: []float64{1, 2, math.NaN()}, Residuals: []float64{0, math.Inf(1), 1, 2}, Outliers: []bool{true}}}} {
		mustWrite(t, ResidualsOverTime(odd, 0), ResidualsOverTime(odd, math.NaN()))
	}
}

func TestCalibrationTakesAnyNumberOfTerms(t *testing.T) {
	for _, n := range []int{0, 1, 40, 1000} {
		terms := []Term{{"unfitted", math.NaN(), 1}}
		for k := range n {
			terms = append(terms, Term{fmt.Sprint("d", k), float64(k), []float64{math.NaN(), 0.1, math.Inf(1)}[k%3]})
		}
		f := Calibration(terms, "Given.")
		if mustWrite(t, f) > 300_000 || f.height > wide || says(f, "d0") != (n == 1 || n == 40) || says(f, "unfitted") ||
			!strings.HasPrefix(f.Caption, "Given.") || strings.Contains(f.Caption, "95%") != (n > 1) || strings.Contains(f.Caption, "d999 (999)") != (n == 1000) {
			t.Errorf("%d terms: %d bytes, %v high, %q", n, len(f.SVG()), f.height, f.Caption)
		}
	}
}
