package job

import (
	"time"

	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/viz"
)

// An Overview is the result of a batch.
type Overview struct {
	Outcome
	Start   time.Time
	Runs    map[Status]int
	Facts   []viz.Fact
	Summary datasets.Table
	// Draw makes the report's figures and its table.
	Draw func() ([]viz.Figure, viz.Table)
}

// Deliver writes the overview as any other command's result. Unless it is saved, it goes only to the console.
func (o Overview) Deliver(settings *config.Settings, file string, console Console, saved bool) error {
	if !saved {
		unsaved := *settings
		unsaved.Out, settings = "", &unsaved
	}
	r := newRun(settings, []string{file}, console)
	r.conclusion, r.facts, r.lapStart = o.Conclusion, o.Facts, o.Start
	r.result.Status, r.result.Inputs, r.result.Runs, r.result.network = o.Status, o.Inputs, o.Runs, nil
	r.result.Warnings = append(r.result.Warnings, o.Warnings...)
	r.addTable("summary.csv", o.Summary)
	r.draw = func() ([]viz.Figure, error) {
		figures, table := o.Draw()
		r.tables = []viz.Table{table}
		return figures, nil
	}
	r.lap("runs")
	return r.deliver()
}
