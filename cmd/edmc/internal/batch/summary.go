package batch

import (
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/viz"
)

// pending is the status of a run that has not ended.
const pending job.Status = "pending"

// The figures of a run, as summary.csv names them.
const rmsd, stress, rms, objective, seconds = 0, 1, 2, 3, 4

var figureNames = [...]string{"rmsd", "stress", "rms", "objective", "seconds"}

// A row is all that the summary keeps of a run.
type row struct {
	entry                   *entry
	number, warnings        int
	status                  job.Status
	command, input, message string
	figures                 [len(figureNames)]float64 // or NaN
	report                  bool
}

func (r row) name() string { return r.entry.folder(r.number) }

// swept is blank for a setting that the run's entry does not sweep.
func (r row) swept(key string) string {
	_, places := r.entry.choose(r.number)
	if i := slices.IndexFunc(r.entry.axes, func(a axis) bool { return a.key == key }); i >= 0 {
		return r.entry.axes[i].values[places[i]]
	}
	return ""
}

type summary struct {
	*plan
	rows []row
}

// gather reads the runs' states, whichever process wrote them.
func gather(p *plan, runs iter.Seq[*run]) summary {
	s := summary{plan: p}
	for r := range runs {
		kept, current := p.recall(r)
		if !current {
			kept = state{Outcome: job.Outcome{Status: pending}}
		}
		next := row{entry: r.entry, number: r.number, status: kept.Status, warnings: len(kept.Warnings), command: r.values["command"], input: r.values["input"], report: kept.Report && kept.Status != job.Failed}
		if kept.Status == job.Stopped && kept.Warnings != nil {
			next.message = kept.Warnings[len(kept.Warnings)-1]
		} else if kept.Status != job.Solved {
			next.message = kept.Conclusion
		}
		for k, name := range figureNames {
			next.figures[k] = math.NaN()
			if value, given := kept.Figures[name]; given {
				next.figures[k] = value
			}
		}
		s.rows = append(s.rows, next)
	}
	return s
}

func (s summary) overview() job.Overview {
	const mostShown = 5
	o := job.Overview{Runs: map[job.Status]int{}, Summary: s.table(), Draw: func() ([]viz.Figure, viz.Table) { return s.figures(), s.page() }}
	o.Status, o.Warnings = job.Solved, slices.Clone(s.warnings)
	warned := 0
	for _, r := range s.rows {
		if o.Runs[r.status]++; r.status == job.Solved && r.warnings > 0 {
			warned++
		}
		if r.message != "" && o.Runs[r.status] <= mostShown {
			o.Warnings = append(o.Warnings, fmt.Sprintf("%s (%s): %s", r.name(), r.status, r.message))
		}
	}
	parts := []string{fmt.Sprintf("%d of %s solved", o.Runs[job.Solved], text.Count(len(s.rows), "run"))}
	for _, status := range slices.Sorted(maps.Keys(o.Runs)) {
		if status != job.Solved {
			parts = append(parts, fmt.Sprint(o.Runs[status], " ", status))
		}
	}
	if o.Conclusion = strings.Join(parts, ", ") + "."; warned > 0 {
		o.Conclusion += fmt.Sprintf(" Of those solved, %d drew warnings, which their own results give.", warned)
	}
	if o.Runs[pending] > 0 {
		o.Warnings = append(o.Warnings, "Some runs have not ended, or their inputs changed meanwhile. Call edmc batch again to do them.")
	}
	if o.Runs[job.Failed] > 0 {
		o.Status = job.Failed
	} else if o.Runs[job.Stopped]+o.Runs[pending] > 0 {
		o.Status = job.Stopped
	}
	return o
}

func (s summary) table() datasets.Table {
	t := datasets.Table{Rows: len(s.rows)}
	add := func(name string, cell func(r row) string) {
		if !slices.ContainsFunc(t.Columns, func(c datasets.Column) bool { return c.Name == name }) {
			t.Columns = append(t.Columns, datasets.Column{Name: name, Text: func(k int) string { return cell(s.rows[k]) }})
		}
	}
	add("name", row.name)
	add("status", func(r row) string { return string(r.status) })
	add("command", func(r row) string { return r.command })
	add("input", func(r row) string { return r.input })
	for _, e := range s.entries {
		for _, a := range e.axes {
			add(a.key, func(r row) string { return r.swept(a.key) })
		}
	}
	for f, name := range figureNames {
		t.Columns = append(t.Columns, datasets.Column{Name: name, Number: func(k int) float64 { return s.rows[k].figures[f] }})
	}
	add("warnings", func(r row) string { return strconv.Itoa(r.warnings) })
	add("message", func(r row) string { return r.message })
	return t
}

// page is the report's table, with the figures that some run has.
func (s summary) page() viz.Table {
	t := viz.Table{Title: "Runs", Header: []string{"run", "status"}, Labels: 2}
	var shown []int
	for f, name := range figureNames {
		if f != rms && slices.ContainsFunc(s.rows, func(r row) bool { return !math.IsNaN(r.figures[f]) }) {
			shown, t.Header = append(shown, f), append(t.Header, name)
		}
	}
	t.Header = append(t.Header, "warnings")
	for _, r := range s.rows {
		cells, link := []string{r.name(), string(r.status)}, ""
		for _, f := range shown {
			cells = append(cells, strings.TrimPrefix(fmt.Sprintf("%.3g", r.figures[f]), "NaN"))
		}
		if r.report {
			link = r.name() + "/report.html"
		}
		t.Rows, t.Links = append(t.Rows, append(cells, strconv.Itoa(r.warnings))), append(t.Links, link)
	}
	return t
}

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
