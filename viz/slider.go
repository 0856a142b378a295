package viz

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// stops are the times that the slider can show. All are times of the log.
type stops struct {
	times []float64
	// rows has each course's row at each stop, or -1 where it has no place.
	rows [][]int
}

func (j journey) newStops() (s stops) {
	const (
		mostStops  = 1000   // about one for each pixel of the slider
		mostPlaces = 20_000 // of all paths together, which keeps the page small
	)
	for _, c := range j.courses {
		s.times = append(s.times, c.Times...)
	}
	slices.Sort(s.times)
	s.times = slices.Clone(sample(slices.Compact(s.times), min(mostStops, mostPlaces/len(j.courses))))
	for _, c := range j.courses {
		rows := make([]int, len(s.times))
		for k, time := range s.times {
			rows[k] = c.rowAt(time)
		}
		s.rows = append(s.rows, rows)
	}
	return s
}

// rowAt returns the row nearest in time, or -1 if that time is in a gap or the row was not placed.
func (c course) rowAt(time float64) int {
	row, _ := slices.BinarySearch(c.Times, time)
	if row == len(c.Times) || row > 0 && time-c.Times[row-1] < c.Times[row]-time {
		row--
	}
	if math.Abs(c.Times[row]-time) > c.pause/2 || c.states[row] == gap {
		return -1
	}
	return row
}

// A slider is the stops, for the report's script.
type slider struct {
	Times []float64 `json:"times"`
	// Labels has the times as the log spells them.
	Labels []string `json:"labels"`
	// Start is the time that the figures over time call 0.
	Start float64 `json:"start"`
	// Zoom is the magnification of the tags' ellipses.
	Zoom float64 `json:"zoom"`
	Tags []tag   `json:"tags"`
}

// A tag is one path at each stop.
type tag struct {
	ID     string `json:"id"`
	Colour paint  `json:"colour"`
	// Places has x and y, then a, b and c of the magnified ellipse if there is one; or nil.
	Places [][]float64 `json:"places"`
	// Notes has the sigma and any doubt.
	Notes []string `json:"notes"`
}

func (m pathMap) newSlider(stops stops, zoom float64) *slider {
	const digits = 4 // of the map's breadth: a pixel at a tenfold zoom
	s := &slider{Times: stops.times, Start: m.journey.start, Zoom: zoom}
	for _, time := range stops.times {
		s.Labels = append(s.Labels, m.journey.spell(time))
	}
	decimals := max(0, digits-int(math.Floor(math.Log10(m.breadth()))))
	for k, c := range m.journey.courses {
		t := tag{printable(c.ID), paint(c.colour), make([][]float64, len(s.Times)), make([]string, len(s.Times))}
		for stop, row := range stops.rows[k] {
			if row < 0 {
				continue
			}
			place := []float64{m.traces[k].x[row], m.traces[k].y[row]}
			if e, found := newEllipse(0, 0, c.covariance(row), 0, 1); found {
				place = append(place, zoom*e.a, zoom*e.b, zoom*e.c)
			}
			for i, v := range place {
				place[i], _ = strconv.ParseFloat(strconv.FormatFloat(v, 'f', decimals, 64), 64) // it parses what it wrote
			}
			t.Places[stop], t.Notes[stop] = place, c.note(row)
		}
		s.Tags = append(s.Tags, t)
	}
	return s
}

func (t Track) spell(seconds float64) string {
	if t.Time == nil {
		return fmt.Sprintf("%.15g s", seconds)
	}
	return t.Time(seconds)
}

func (c course) note(row int) string {
	var parts []string
	if finite(c.sigma[row]) {
		rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.2g", c.sigma[row]), 64) // so that 120 is not 1.2e+02
		parts = append(parts, fmt.Sprintf("σ %g", rounded))
	}
	if c.states[row] != plain {
		parts = append(parts, doubts[c.states[row]].name)
	}
	return strings.Join(parts, ", ")
}
