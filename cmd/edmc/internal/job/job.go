package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"time"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/internal/memory"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/viz"
)

// A Console is a run's standard streams.
type Console struct {
	In       io.Reader
	Out, Err io.Writer
	// OutIsTerminal and ErrIsTerminal say that a person is reading.
	OutIsTerminal, ErrIsTerminal bool
}

// A Status is how a run ended, as result.json spells it.
type Status string

// The statuses.
const (
	Solved           Status = "solved"
	Infeasible       Status = "infeasible"
	PrimalInfeasible Status = "primal-infeasible"
	DualInfeasible   Status = "dual-infeasible"
	Stopped          Status = "stopped"
	// Failed is for a batch, and for its runs with bad input.
	Failed Status = "failed"
)

// Refutes reports whether the run proved that there is no answer.
func (s Status) Refutes() bool {
	return s == Infeasible || s == PrimalInfeasible || s == DualInfeasible
}

// An InputError is the user's to mend: bad usage, a bad file, or a problem too large.
type InputError struct{ error }

// BadInput marks an error as the user's to mend.
func BadInput(err error) error { return InputError{err} }

// Unwrap returns the cause.
func (e InputError) Unwrap() error { return e.error }

// A Run is the state of one command. The command reads its inputs through it, and fills in what is delivered.
type Run struct {
	*config.Settings
	console  Console
	Paths    []string
	Path     string         // the first, if any
	Samples  fs.FS          // if not nil, the inputs are embedded
	Sequel   config.Command // the command that a demo shows
	Meter    *Meter
	lapStart time.Time
	Phase    string // what the time after reading is charged to

	Result     Result
	Conclusion string
	facts      []viz.Fact
	Tables     []viz.Table // for the report
	Outputs    []Output
	Main       *datasets.Table       // for a terminal's preview
	Print      func(io.Writer) error // for any other standard output
	Draw       func() ([]viz.Figure, error)
	List       func() Listing // nil for a command without points
}

// An Outcome is what a batch keeps of a run.
type Outcome struct {
	Status   Status   `json:"status"`
	Warnings []string `json:"warnings,omitempty"`
	// Conclusion is, for a failed run, its message.
	Conclusion string `json:"conclusion"`
	// Figures has those of stress, rms, rmsd, objective and seconds that the command gives.
	Figures map[string]float64 `json:"figures,omitempty"`
	Inputs  []Input            `json:"inputs,omitempty"`
	Files   []string           `json:"files,omitempty"`
}

func newRun(settings *config.Settings, paths []string, console Console) *Run {
	r := &Run{Settings: settings, console: console, Paths: paths, lapStart: time.Now(), Phase: "solve", Result: newResult(settings)}
	if len(paths) > 0 {
		r.Path = paths[0]
	}
	return r
}

// Execute lets a command fill in a run, and delivers that.
func Execute(ctx context.Context, settings *config.Settings, paths []string, console Console, command func(context.Context, *Run) error) (Outcome, error) {
	r := newRun(settings, paths, console)
	if err := CheckWritable(r.Out); err != nil {
		return Outcome{}, err
	}
	r.Meter = newMeter(console, settings)
	err := func() error {
		defer r.Meter.close()
		return command(ctx, r)
	}()
	switch {
	case err != nil && ctx.Err() != nil:
		return Outcome{Status: Stopped}, errors.New("interrupted before there was an answer; nothing was written")
	case errors.Is(err, errCannotWrite):
		return Outcome{}, err
	case err != nil:
		return Outcome{}, InputError{err}
	}
	r.Lap(r.Phase)
	figures := r.Result.figures()
	err = r.deliver()
	return Outcome{r.Result.Status, r.Result.Warnings, r.Conclusion, figures, r.Result.Inputs, r.Result.Files}, err
}

// StartSolving ends the reading phase, and returns the context that the time limit applies to.
func (r *Run) StartSolving(ctx context.Context) (context.Context, context.CancelFunc) {
	start := r.lapStart
	r.Lap("read")
	if r.TimeLimit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, start.Add(r.TimeLimit))
}

// SpareMemory trades a little time for memory, if a fit has so many measurements that they take hundreds of megabytes.
func SpareMemory(measurements int) {
	const many = 200_000
	if measurements > many {
		memory.Spare()
	}
}

// Lap charges the time since the last lap to a phase.
func (r *Run) Lap(phase string) {
	now := time.Now()
	r.Result.Seconds[phase] += now.Sub(r.lapStart).Seconds()
	r.Result.Seconds["total"] += now.Sub(r.lapStart).Seconds()
	r.lapStart = now
}

// Warn adds a warning.
func (r *Run) Warn(message string) { r.Result.Warnings = append(r.Result.Warnings, message) }

// Find adds a finding, which is a warning too.
func (r *Run) Find(code string, ids []string, message string) { r.FindAt(code, ids, message, ids) }

// FindAt is Find for a finding whose points in the report are not its ids.
func (r *Run) FindAt(code string, ids []string, message string, shown []string) {
	r.Result.Findings = append(r.Result.Findings, Finding{code, append([]string{}, ids...), message, shown})
	r.Warn(message)
}

// Note adds a line to the summary.
func (r *Run) Note(name, value string) { r.facts = append(r.facts, viz.Fact{Name: name, Value: value}) }

// AddTable adds a CSV file to the result folder. The first is the main table.
func (r *Run) AddTable(name string, t datasets.Table) {
	write := func(w io.Writer) error { return t.WriteCSV(w, r.RawIDs) }
	r.Outputs = append(r.Outputs, Output{name, write})
	if r.Main == nil {
		r.Main, r.Print = &t, write
	}
}

// Lead runs a function that adds files, and puts those before the ones added so far. Its first table becomes the main one.
func (r *Run) Lead(add func()) {
	others := r.Outputs
	r.Outputs, r.Main = nil, nil
	add()
	r.Outputs = append(r.Outputs, others...)
}

// Locating is the progress callback of a fit of points. It charges the time from the verdicts on to a phase of its own.
func (r *Run) Locating(step locate.Step) {
	if r.Meter.Step(step.Stage, step.Done, step.Error); step.Stage == "verdicts" {
		r.Lap(r.Phase)
		r.Phase = "trust"
	}
}

// Trace returns a progress callback that also keeps the errors of each solve.
func (r *Run) Trace(solves *[][]float64) func(sdpcore.Iteration) {
	return func(it sdpcore.Iteration) {
		if it.Number == 0 {
			*solves = append(*solves, nil)
		}
		last := &(*solves)[len(*solves)-1]
		*last = append(*last, it.Error)
		r.Meter.Iteration(it)
	}
}

// GoodEnough is the accuracy at which a stall still counts as solved, unless the user asked for more.
const GoodEnough = 1e-6

// Judge turns a solver's outcome into the run's status.
func (r *Run) Judge(ctx context.Context, status sdpcore.Status, reason sdpcore.Reason, accuracy float64) {
	r.Result.Status, r.Result.Accuracy = Stopped, accuracy
	reached := fmt.Sprintf("at an accuracy of %.1e, short of %g", accuracy, r.Tolerance)
	switch {
	case status == sdpcore.Solved:
		r.Result.Status = Solved
	case status != sdpcore.Stopped:
		r.Result.Status = Infeasible
	case reason == sdpcore.Cancelled && errors.Is(ctx.Err(), context.DeadlineExceeded):
		r.Warn(fmt.Sprintf("The time limit of %v came first. This is the best answer so far; raise --time-limit for a better one.", r.TimeLimit))
	case reason == sdpcore.Cancelled:
		r.Warn("The run was interrupted. This is the best answer so far.")
	case accuracy <= GoodEnough && !r.Given("tol"):
		r.Result.Status = Solved
		r.Warn("The solver stalled " + reached + ". That is enough for most uses.")
	default:
		r.Warn(fmt.Sprintf("The solver stopped (%s) %s. This is the best answer that it found.", reason, reached))
	}
}

// JudgeAfresh is judge for an accuracy that was computed from the data, whatever the solver said.
func (r *Run) JudgeAfresh(ctx context.Context, reason sdpcore.Reason, accuracy float64) {
	status := sdpcore.Stopped
	if accuracy <= r.Tolerance {
		status = sdpcore.Solved
	} else if !(accuracy <= math.MaxFloat64) { // JSON has no infinity
		accuracy = math.MaxFloat64
	}
	r.Judge(ctx, status, cmp.Or(reason, sdpcore.Stalled), accuracy)
}
