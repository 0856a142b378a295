// Package job is one run, from settings to result folder: it reads the inputs, calls a front end,
// and writes what people and programs want to know.
package job

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"time"

	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/datasets"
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

// A run is the state of one command.
type run struct {
	*config.Settings
	console   Console
	arguments []string
	argument  string // the first, if any
	samples   fs.FS  // if not nil, the inputs are embedded
	sequel    string // the command that a demo shows
	meter     *meter
	lapStart  time.Time
	phase     string // what the time after reading is charged to

	result     result
	conclusion string
	facts      []viz.Fact
	tables     []viz.Table
	outputs    []output
	main       *datasets.Table       // for a terminal's preview
	print      func(io.Writer) error // for any other standard output
	draw       func() ([]viz.Figure, error)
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

// CheckArguments refuses too many or too few.
func CheckArguments(command config.Command, given int) error {
	least, most := 1, 1
	switch command {
	case config.GenerateSensors, config.GenerateMolecule:
		least, most = 0, 0
	case config.Demo:
		least = 0
	case config.Sylvester:
		least, most = 3, 3
	case config.Fold:
		most = math.MaxInt
	}
	if given < least || given > most {
		return fmt.Errorf("got %s in place of %d", count(given, "argument"), min(max(given, least), most))
	}
	return nil
}

func newRun(settings *config.Settings, arguments []string, console Console) *run {
	r := &run{Settings: settings, console: console, arguments: arguments, lapStart: time.Now(), phase: "solve", result: newResult(settings)}
	if len(arguments) > 0 {
		r.argument = arguments[0]
	}
	return r
}

// Run runs the settings' command on its arguments.
func Run(ctx context.Context, settings *config.Settings, arguments []string, console Console) (Outcome, error) {
	r := newRun(settings, arguments, console)
	if err := CheckWritable(r.Out); err != nil {
		return Outcome{}, err
	}
	r.meter = newMeter(console, settings)
	if err := r.compute(ctx); err != nil {
		if ctx.Err() != nil {
			return Outcome{Status: Stopped}, errors.New("interrupted before there was an answer; nothing was written")
		}
		if errors.Is(err, errCannotWrite) {
			return Outcome{}, err
		}
		return Outcome{}, InputError{err}
	}
	r.lap(r.phase)
	figures := r.result.figures()
	err := r.deliver()
	return Outcome{r.result.Status, r.result.Warnings, r.conclusion, figures, r.result.Inputs, r.result.Files}, err
}

func (r *run) compute(ctx context.Context) error {
	defer r.meter.close()
	switch r.Command {
	case config.CompleteEDM:
		return r.completeEDM(ctx)
	case config.CompletePSD, config.CompleteCorrelation:
		return r.completePSD(ctx, r.argument, r.Command == config.CompleteCorrelation)
	case config.GenerateSensors, config.GenerateMolecule:
		return r.generate(ctx)
	case config.SDP:
		return r.sdp(ctx)
	case config.LMI:
		return r.lmi(ctx)
	case config.Sylvester:
		return r.sylvester(ctx)
	case config.Fold:
		return r.fold(ctx)
	case config.Check:
		return r.check(ctx)
	case config.Demo:
		return r.demo(ctx)
	default:
		return r.solve(ctx, r.argument)
	}
}

// startSolving ends the reading phase, and returns the context that the time limit applies to.
func (r *run) startSolving(ctx context.Context) (context.Context, context.CancelFunc) {
	start := r.lapStart
	r.lap("read")
	if r.TimeLimit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, start.Add(r.TimeLimit))
}

// lap charges the time since the last lap to a phase.
func (r *run) lap(phase string) {
	now := time.Now()
	r.result.Seconds[phase] += now.Sub(r.lapStart).Seconds()
	r.result.Seconds["total"] += now.Sub(r.lapStart).Seconds()
	r.lapStart = now
}

func (r *run) warn(message string) { r.result.Warnings = append(r.result.Warnings, message) }

func (r *run) note(name, value string) { r.facts = append(r.facts, viz.Fact{Name: name, Value: value}) }

// warnOfIdle says so if the user set flags that every command takes, but that this one has no use for.
func (r *run) warnOfIdle(flags ...string) {
	for _, flag := range flags {
		if r.Given(flag) {
			r.warn(fmt.Sprintf("--%s has no effect on edmc %s.", flag, r.Command))
		}
	}
}

// addTable adds a CSV file to the result folder. The first is the main table.
func (r *run) addTable(name string, t datasets.Table) {
	write := func(w io.Writer) error { return t.WriteCSV(w, r.RawIDs) }
	r.outputs = append(r.outputs, output{name, write})
	if r.main == nil {
		r.main, r.print = &t, write
	}
}
