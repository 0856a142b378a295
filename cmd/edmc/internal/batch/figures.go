package batch

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/viz"
)

// figures draws the solved runs' error, stress and time against each swept setting.
func (s summary) figures() (figures []viz.Figure) {
	titles := map[int]string{rmsd: "error (RMSD)", stress: "stress", objective: "objective", seconds: "time (s)"}
	for k, e := range s.entries {
		rows := slices.DeleteFunc(slices.Clone(s.rows), func(r row) bool { return r.entry != e || r.status != job.Solved })
		for i, a := range e.axes {
			if a.isSeed() && !e.axes[0].isSeed() {
				continue
			}
			for _, f := range []int{rmsd, stress, objective, seconds} {
				sweep := viz.Sweep{
					Name: fmt.Sprintf("sweep-%d-%s-%s", k+1, a.key, figureNames[f]), Title: fmt.Sprintf("%s: %s against %s", e.name, titles[f], a.key),
					X: a.key, Y: titles[f], Levels: a.values,
				}
				if sweep.Samples = e.samples(rows, i, f); sweep.Samples != nil {
					figures = append(figures, sweep.Figure())
				}
			}
		}
	}
	if figures == nil && len(s.rows) > 0 {
		figures = append(figures, s.times())
	}
	return figures
}

// samples makes a series of each combination of the other settings. Seeds and inputs give the spread.
func (e *entry) samples(rows []row, across, figure int) (samples []viz.Sample) {
	for _, r := range rows {
		_, places := e.choose(r.number)
		var series []string
		for i, a := range e.axes {
			if i != across && !a.isSeed() && len(a.values) > 1 {
				series = append(series, strings.TrimPrefix(a.key, "generate.")+" "+a.values[places[i]])
			}
		}
		if !math.IsNaN(r.figures[figure]) {
			samples = append(samples, viz.Sample{Series: strings.Join(series, ", "), Level: places[across], Value: r.figures[figure]})
		}
	}
	return samples
}

// times is the figure of a batch without sweeps.
func (s summary) times() viz.Figure {
	curve := viz.Curve{Name: "times", Title: "Time of each run", Caption: "In the table's order.", X: "run", Y: "time (s)", First: 1}
	for _, r := range s.rows {
		curve.Values = append(curve.Values, r.figures[seconds])
	}
	return curve.Figure()
}
