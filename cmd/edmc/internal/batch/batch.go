package batch

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/internal/document"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/viz"
)

// Run serves edmc batch. The status is failed if any run's is, and else stopped if any run's is.
func Run(ctx context.Context, settings *config.Settings, path string, console job.Console) (job.Status, error) {
	start := time.Now()
	raw, err := document.Read(path)
	var p *plan
	if err == nil {
		p, err = newPlan(path, raw, settings)
	}
	switch {
	case err != nil:
		return "", job.BadInput(fmt.Errorf("%s: %w", path, err))
	case settings.Slurm:
		return job.Solved, writeSlurm(p, console.Out, settings)
	case settings.DryRun:
		return job.Solved, listRuns(p, settings, console, start)
	}
	if err := job.CheckWritable(p.out); err != nil {
		return "", err
	}
	index, count := settings.Share()
	s := &scheduler{plan: p, budget: newBudget(), meter: newMeter((p.size-index+count)/count, console, settings)}
	s.clearSummary = sync.OnceValue(func() error { return job.Clear(p.out, p.readsInFolder) })
	err = s.do(ctx, p.share(index, count), cmp.Or(settings.Jobs, runtime.GOMAXPROCS(0)))
	if s.meter.close(); err != nil {
		return "", err
	}

	whole := settings.Shard == ""
	if whole { // of two batches, the later to gather then also writes later
		held, err := lock(context.WithoutCancel(ctx), p.out, true)
		if err != nil {
			return "", err
		}
		defer held.Release()
	}
	overview := gather(p, p.share(index, count)).overview()
	overview.Start, overview.Inputs, overview.Spared = start, p.inputs(), p.readsInFolder
	overview.Facts = append(overview.Facts, viz.Fact{Name: "This call", Value: fmt.Sprintf("did %d, and kept %d from before", s.meter.done, s.meter.same)})
	if !whole {
		overview.Facts = append(overview.Facts, viz.Fact{Name: "Shard", Value: settings.Shard + "; a call without --shard gathers them all"})
	}
	if ctx.Err() != nil {
		overview.Status = job.Stopped
	}
	return overview.Status, overview.Deliver(settings, path, console, whole)
}

// listRuns serves --dry-run.
func listRuns(p *plan, settings *config.Settings, console job.Console, start time.Time) error {
	var rows [][3]string
	var absent []string
	runs := map[job.Status]int{}
	for r := range p.share(settings.Share()) {
		status := pending
		if p.out != "" && p.isDone(r) {
			status = "done"
		}
		rows = append(rows, [3]string{r.name, string(status), r.commandLine()})
		runs[status]++
		for _, path := range r.reads {
			if file, _, _ := strings.Cut(path, "#"); !exists(path) && !exists(file) && !slices.Contains(absent, path) {
				absent = append(absent, path)
			}
		}
	}
	overview := job.Overview{Start: start, Runs: runs, Summary: datasets.Table{Rows: len(rows)}}
	for k, name := range []string{"name", "status", "command"} {
		overview.Summary.Columns = append(overview.Summary.Columns, datasets.Column{Name: name, Text: func(row int) string { return rows[row][k] }})
	}
	overview.Status, overview.Inputs, overview.Warnings = job.Solved, p.inputs(), p.warnings
	overview.Conclusion = fmt.Sprintf("The file is sound. It makes %s, of which %d would be done now.", text.Count(len(rows), "run"), runs[pending])
	if absent != nil {
		overview.Warnings = append(overview.Warnings, fmt.Sprintf("These inputs do not exist, so their runs will fail unless an earlier one makes them: %s.", text.List(absent)))
	}
	console.OutIsTerminal = false // a preview would cut the list short
	return overview.Deliver(settings, p.path, console, false)
}
