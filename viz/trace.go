package viz

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A state says how well a row, or the step between two rows, is known. Later states are worse.
type state uint8

const (
	plain state = iota
	mirror
	free
	gap
)

// doubts has the name and the look of each state but plain.
var doubts = [...]struct {
	name  string
	style draw.LineStyle
}{
	mirror: {mirrorStyle.Name, draw.LineStyle{Color: purple, Width: 1.4, Dashes: []vg.Length{5, 2.5}}},
	free:   {freeStyle.Name, draw.LineStyle{Color: color.Gray{0x55}, Width: 1.2, Dashes: []vg.Length{1.2, 2}}},
	gap:    {"gap", draw.LineStyle{Color: grey, Width: 0.5, Dashes: []vg.Length{2, 4}}},
}

// longestPause is the longest time between two rows that is not a gap.
func longestPause(times []float64) float64 {
	// Ranges come in bursts, so the usual step is a high quantile and not the median. Ranges that
	// arrive at random exceed five such steps about once in three million.
	const usual, steps = 0.95, 5
	var pauses []float64
	for k := 1; k < len(times); k++ {
		if times[k] > times[k-1] {
			pauses = append(pauses, times[k]-times[k-1])
		}
	}
	return steps * quantile(pauses, usual)
}

// A trace is a line through rows in order of time.
type trace struct {
	times, x, y []float64
	// states has each row's state, and steps that of the step which leads to it.
	states, steps []state
}

func newTrace(times, x, y []float64, states []state, pause float64) trace {
	t := trace{times, x, y, slices.Clone(states), make([]state, len(times))}
	for k := range times {
		if !finite(x[k] + y[k]) {
			t.states[k] = gap
		}
		if t.steps[k] = gap; k > 0 && times[k]-times[k-1] <= pause {
			t.steps[k] = max(t.states[k-1], t.states[k])
		}
	}
	return t
}

// knownTrace joins the rows that have values, since a truth may be sampled less often than its path.
func knownTrace(times, x, y []float64) trace {
	var t trace
	for k := range times {
		if finite(x[k] + y[k]) {
			t.times, t.x, t.y = append(t.times, times[k]), append(t.x, x[k]), append(t.y, y[k])
		}
	}
	return newTrace(t.times, t.x, t.y, make([]state, len(t.times)), longestPause(t.times))
}

// ends returns the rows where a stretch of one state starts or stops, or a sample if they are too many.
func (t trace) ends(most int) (rows []int) {
	for k, step := range t.steps {
		if t.states[k] != gap && (step == gap || k+1 == len(t.steps) || t.steps[k+1] != step) {
			rows = append(rows, k)
		}
	}
	return sample(rows, most)
}

// A band is so many lines wide, and pale enough for a line to show on it.
const bandWidths, bandOpacity = 3, 0.25

// A stretch is rows that are joined by steps of one state.
type stretch struct {
	state
	rows []int
}

// A line is a layer that draws some rows of a trace.
type line struct {
	x, y      []float64
	stretches []stretch
	colour    color.NRGBA
	width     vg.Length
	// onMap adds a faint link across each gap, and a band under each mirror stretch.
	onMap bool
}

// line joins the given rows. A step takes the worst state that it skips, so thinning hides no doubt.
func (t trace) line(rows []int, colour color.NRGBA, width vg.Length) line {
	l := line{x: t.x, y: t.y, colour: colour, width: width}
	rows = slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return t.states[row] == gap })
	before := gap
	for k, row := range rows {
		after := gap
		if k+1 < len(rows) {
			after = slices.Max(t.steps[row+1 : rows[k+1]+1])
		}
		if before == gap && after == gap {
			l.stretches = append(l.stretches, stretch{t.states[row], []int{row}})
		}
		switch {
		case k+1 == len(rows):
		case after == before && after != gap:
			last := &l.stretches[len(l.stretches)-1]
			last.rows = append(last.rows, rows[k+1])
		default:
			l.stretches = append(l.stretches, stretch{after, []int{row, rows[k+1]}})
		}
		before = after
	}
	return l
}

// draws reports whether the line has anything in that state.
func (l line) draws(s state) bool {
	return (s != gap || l.onMap) && slices.ContainsFunc(l.stretches, func(part stretch) bool { return part.state == s })
}

func (l line) Plot(c draw.Canvas, p *plot.Plot) {
	const speck = 1.5 // the least length that shows
	toX, toY := p.Transforms(&c)
	var paths [len(doubts)]vg.Path
	for _, s := range l.stretches {
		points := make([]vg.Point, len(s.rows))
		for k, row := range s.rows {
			points[k] = vg.Point{X: toX(l.x[row]), Y: toY(l.y[row])}
		}
		first := points[0]
		if s.state != gap && !slices.ContainsFunc(points, func(at vg.Point) bool { return at.Sub(first).Dot(at.Sub(first)) > speck*speck }) {
			points = []vg.Point{first.Sub(vg.Point{X: speck / 2}), first.Add(vg.Point{X: speck / 2})}
		}
		for _, part := range c.ClipLinesXY(points) {
			paths[s.state].Move(part[0])
			for _, at := range part[1:] {
				paths[s.state].Line(at)
			}
		}
	}
	for s, path := range paths {
		if len(path) > 0 && l.draws(state(s)) {
			l.stroke(c, path, state(s))
		}
	}
}

// stroke puts a mirror stretch's dashes on a pale band of the line's own colour, which says whose it is.
func (l line) stroke(c draw.Canvas, path vg.Path, s state) {
	if s == mirror && l.onMap {
		c.SetLineStyle(draw.LineStyle{Color: translucent(l.colour, bandOpacity), Width: bandWidths * l.width})
		c.Stroke(path)
	}
	style := doubts[s].style
	if s == plain {
		style = draw.LineStyle{Color: l.colour, Width: l.width}
	}
	style.Width = min(style.Width, l.width)
	c.SetLineStyle(style)
	c.Stroke(path)
}

func (l line) Thumbnail(c *draw.Canvas) { newSegments(l.colour, l.width).Thumbnail(c) }

// doubtKeys explains the doubts that the lines show.
func doubtKeys(lines []line) (keys []key) {
	for s := mirror; s <= gap; s++ {
		if slices.ContainsFunc(lines, func(l line) bool { return l.draws(s) }) {
			keys = append(keys, key{doubts[s].name, segments{style: doubts[s].style}})
		}
	}
	return keys
}
