package command

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job/complete"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/equations"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/fold"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/solve"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/track"
	"github.com/edmc-go/edmc/config"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job/distances"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/internal/text"
)

// Run runs the settings' command on its arguments.
func Run(ctx context.Context, settings *config.Settings, arguments []string, console job.Console) (job.Outcome, error) {
	return job.Execute(ctx, settings, arguments, console, map[config.Command]func(context.Context, *job.Run) error{
		config.Solve:               func(ctx context.Context, r *job.Run) error { return solve.Solve(ctx, r, r.Path) },
		config.CompletePSD:         func(ctx context.Context, r *job.Run) error { return complete.PSD(ctx, r, r.Path, false) },
		config.CompleteCorrelation: func(ctx context.Context, r *job.Run) error { return complete.PSD(ctx, r, r.Path, true) },
		config.CompleteEDM:         complete.EDM, config.SDP: equations.SDP, config.LMI: equations.LMI, config.Sylvester: equations.Sylvester,
		config.Check: distances.Check, config.GenerateSensors: distances.Generate, config.GenerateMolecule: distances.Generate,
		config.Track: func(ctx context.Context, r *job.Run) error { return track.Track(ctx, r, r.Path) }, config.GenerateTrack: track.Generate,
		config.Fold: fold.Fold, config.Demo: demo,
	}[settings.Command])
}

// CheckArguments refuses too many or too few.
func CheckArguments(command config.Command, given int) error {
	limits, unusual := map[config.Command][2]int{
		config.GenerateSensors: {0, 0}, config.GenerateMolecule: {0, 0}, config.GenerateTrack: {0, 0}, config.Demo: {0, 1}, config.Sylvester: {3, 3}, config.Fold: {1, math.MaxInt},
	}[command]
	if !unusual {
		limits = [2]int{1, 1}
	}
	if allowed := min(max(given, limits[0]), limits[1]); allowed != given {
		return fmt.Errorf("got %s in place of %d", text.Count(given, "argument"), allowed)
	}
	return nil
}

// demo solves an embedded sample, and puts its files beside the results as a pattern to follow.
func demo(ctx context.Context, r *job.Run) (err error) {
	entries, _ := fs.ReadDir(datasets.Samples(), ".") // embedded, so it cannot fail
	names := []string{correlationDemo, trackDemo}
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	switch r.Path = cmp.Or(r.Path, "sensors"); {
	case !slices.Contains(names, r.Path):
		return fmt.Errorf("there is no demo named %q; choose from %s", r.Path, text.List(names))
	case r.Path == correlationDemo:
		r.Samples, r.Fixed, r.Sequel = named{datasets.CorrelationSample()}, "demo-fixed.csv", config.CompleteCorrelation
		err = complete.PSD(ctx, r, "demo-correlations.csv", true)
	case r.Path == trackDemo:
		r.Samples, r.Anchors, r.Truth, r.Sequel = named{datasets.TrackSample()}, "demo-anchors.csv", "demo-truth.csv", config.Track
		if r.Robust, r.Calibrate = true, "auto"; !r.Given("tol") {
			r.Tolerance = config.TrackTolerance
		}
		err = track.Track(ctx, r, "demo-log.csv")
	default:
		sample, _ := fs.Sub(datasets.Samples(), r.Path)
		r.Samples, r.Truth, r.Sequel = named{sample}, "demo-truth.csv", config.Solve
		if _, err := fs.Stat(r.Samples, "demo-anchors.csv"); err == nil {
			r.Anchors = "demo-anchors.csv"
		}
		err = solve.Solve(ctx, r, "demo-edges.csv")
	}
	for _, in := range r.Result.Inputs {
		content, _ := fs.ReadFile(r.Samples, in.Path) // it was just read
		r.Outputs = append(r.Outputs, job.BytesOutput(in.Path, content))
	}
	return err
}

// named has a sample's files under the names that the demo saves them by, which no result has.
type named struct{ sample fs.FS }

func (n named) Open(name string) (fs.File, error) {
	return n.sample.Open(strings.TrimPrefix(name, "demo-"))
}

const correlationDemo, trackDemo = "correlation", "track"
