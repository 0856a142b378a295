package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/sync/errgroup"

	"github.com/edmc-go/edmc/cmd/edmc/internal/command"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/config"
)

// A scheduler does the runs that are not done, side by side.
type scheduler struct {
	*plan
	budget *budget
	meter  *meter
	// clearSummary does its work once.
	clearSummary func() error

	mutex sync.Mutex
	busy  []*run // those that another batch held
}

// do ends early only if the results cannot be written. Runs that another batch holds come last.
func (s *scheduler) do(ctx context.Context, runs iter.Seq[*run], jobs int) error {
	if err := s.pass(ctx, runs, jobs, false); err != nil {
		return err
	}
	return s.pass(ctx, slices.Values(s.busy), jobs, true)
}

func (s *scheduler) pass(parent context.Context, runs iter.Seq[*run], jobs int, wait bool) error {
	ctx, cancel := context.WithCancel(parent)
	defer cancel()
	var group errgroup.Group
	group.SetLimit(jobs)
	for r := range runs {
		if r.readsFrom(s.out) { // an earlier run may make it
			_ = group.Wait() // its error is kept for the last wait
		}
		if ctx.Err() != nil {
			break
		}
		group.Go(func() error {
			if err := s.attend(ctx, r, wait); err != nil && ctx.Err() == nil {
				cancel()
				return err
			}
			return nil
		})
	}
	return group.Wait()
}

func (s *scheduler) attend(ctx context.Context, r *run, wait bool) error {
	held, err := lock(ctx, r.dir, wait)
	if errors.Is(err, job.ErrBusy) {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.busy = append(s.busy, r)
		return nil
	} else if err != nil {
		return err
	}
	defer held.Release()
	if s.isDone(r) {
		s.meter.kept()
		return nil
	}
	if err := s.forget(r); err != nil {
		return err
	}
	outcome, err := s.execute(ctx, r)
	if _, bad := errors.AsType[job.InputError](err); bad {
		outcome, err = job.Outcome{Status: job.Failed, Conclusion: err.Error()}, nil
	}
	if err != nil || ctx.Err() != nil {
		return err
	}
	s.meter.ended(r, outcome)
	if err := s.record(r, outcome); err != nil {
		return fmt.Errorf("cannot record the run %s: %w; free some space", r.name, err)
	}
	return nil
}

// forget removes all that tells of an earlier answer to the run: the batch's summary, the state, and
// the files. A kill or a failure then leaves nothing old that could pass for new.
func (s *scheduler) forget(r *run) error {
	if err := s.clearSummary(); err != nil {
		return err
	}
	if err := os.Remove(filepath.Join(r.dir, stateFile)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return job.FolderError(r.dir, err)
	}
	input := filepath.Join(r.dir, inputFolder)
	if err := job.Clear(r.dir, r.reads); err != nil || r.readsFrom(input) {
		return err
	}
	return job.Clear(input, nil)
}

func (s *scheduler) execute(ctx context.Context, r *run) (outcome job.Outcome, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = job.BadInput(fmt.Errorf("internal fault: %v. This is a bug in edmc; please report it, with the run's input", fault))
		}
	}()
	if r.fault != nil {
		return outcome, job.BadInput(r.fault)
	}
	var made job.Outcome
	if r.generator != nil {
		if made, err = s.start(ctx, r.generator, nil, r.reads); err != nil {
			return outcome, err
		}
	}
	if outcome, err = s.start(ctx, r.settings, r.arguments, r.reads); r.settings.Command == config.Demo {
		outcome.Inputs = nil // they are embedded
	}
	outcome.Inputs = append(outcome.Inputs, made.Inputs...)
	if path := r.settings.Config; path != "" {
		outcome.Inputs = append(outcome.Inputs, job.Input{Role: "config", Path: path, SHA256: digest(path)})
	}
	return outcome, err
}

func (s *scheduler) start(ctx context.Context, settings *config.Settings, arguments, reads []string) (job.Outcome, error) {
	release, err := s.budget.take(ctx, need(settings, slices.Concat(arguments, reads)), cmp.Or(settings.Threads, s.budget.threads))
	if err != nil {
		return job.Outcome{}, err
	}
	defer release()
	return command.Run(ctx, settings, arguments, job.Console{In: strings.NewReader(""), Out: io.Discard, Err: io.Discard})
}

// A meter counts the runs, and shows them as a log if asked, or else as a bar on a terminal.
// A console that fails to print must not fail the batch, so its errors are dropped.
type meter struct {
	log io.Writer
	bar *progressbar.ProgressBar

	mutex      sync.Mutex
	done, same int
}

func newMeter(runs int, console job.Console, settings *config.Settings) *meter {
	m := &meter{log: io.Discard}
	if settings.Verbose {
		m.log = console.Err
	}
	m.bar = progressbar.NewOptions(max(runs, 1), progressbar.OptionSetWriter(console.Err), progressbar.OptionSetWidth(30),
		progressbar.OptionSetVisibility(console.ErrIsTerminal && !settings.Quiet && !settings.Verbose), progressbar.OptionSetRenderBlankState(true),
		progressbar.OptionShowCount(), progressbar.OptionSetDescription("runs"), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	return m
}

func (m *meter) kept() {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.same++
	_ = m.bar.Add(1)
}

func (m *meter) ended(r *run, outcome job.Outcome) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.done++
	_, _ = fmt.Fprintf(m.log, "%-10s %8.2f s  %s\n", outcome.Status, outcome.Figures["seconds"], r.name)
	_ = m.bar.Add(1)
}

func (m *meter) close() { _ = m.bar.Clear() }
