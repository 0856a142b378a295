package job

import (
	"fmt"
	"io"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/viz"
)

// A Meter shows how a solve goes: as a log if asked, or else as a bar on a terminal, once the work
// has proved long. A console that fails to print must not fail the run, so its errors are dropped.
type Meter struct {
	log       io.Writer
	tolerance float64

	mutex sync.Mutex
	stage string
	done  float64

	quit, finished chan struct{}
}

func newMeter(console Console, settings *config.Settings) *Meter {
	m := &Meter{log: io.Discard, tolerance: settings.Tolerance, stage: "reading", quit: make(chan struct{})}
	if settings.Verbose {
		m.log = console.Err
	} else if console.ErrIsTerminal && !settings.Quiet {
		m.finished = make(chan struct{})
		go m.animate(console.Err)
	}
	return m
}

func (m *Meter) animate(w io.Writer) {
	const patience, frame, full = 700 * time.Millisecond, 200 * time.Millisecond, 100
	defer close(m.finished)
	var bar *progressbar.ProgressBar
	for start, wait := time.Now(), patience; ; wait = frame {
		select {
		case <-m.quit:
			if bar != nil {
				_ = bar.Clear()
			}
			return
		case <-time.After(wait):
		}
		if bar == nil {
			bar = progressbar.NewOptions(full, progressbar.OptionSetWriter(w), progressbar.OptionSetWidth(30),
				progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false))
		}
		m.mutex.Lock()
		stage, done := m.stage, m.done
		m.mutex.Unlock()
		bar.Describe(fmt.Sprintf("%4.0f s  %-18s", time.Since(start).Seconds(), stage))
		_ = bar.Set(min(int(full*done), full-1)) // a full bar would not start again
	}
}

func (m *Meter) close() {
	close(m.quit)
	if m.finished != nil {
		<-m.finished
	}
}

// Set names the stage without a line in the log.
func (m *Meter) Set(stage string, done float64) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.stage, m.done = stage, done
}

// Step shows a stage, the share of it that is done, and any residual.
func (m *Meter) Step(stage string, done, residual float64) {
	m.Set(stage, done)
	line := fmt.Sprintf("%-18s %3.0f%%", stage, 100*done)
	if residual != 0 {
		line += fmt.Sprintf("  %.1e", residual)
	}
	_, _ = fmt.Fprintln(m.log, line)
}

// Iteration shows one of an iterative solver's.
func (m *Meter) Iteration(it sdpcore.Iteration) {
	m.Set("optimising", max(0, math.Log(it.Error)/math.Log(m.tolerance)))
	if it.Number == 0 {
		_, _ = fmt.Fprintln(m.log, "iter       primal         dual  primal res  dual res    error  step")
	}
	_, _ = fmt.Fprintf(m.log, "%4d %12.5e %12.5e     %.1e   %.1e  %.1e  %.2f\n",
		it.Number, it.PrimalObjective, it.DualObjective, it.PrimalResidual, it.DualResidual, it.Error, it.Step)
}

// Convergence draws the last of the solves that took so many iterations, if any did.
func Convergence(solves [][]float64, iterations int) []viz.Figure {
	for _, errors := range slices.Backward(solves) {
		if iterations > 0 && len(errors) == 1+iterations {
			return []viz.Figure{viz.Curve{
				Name: "convergence", Title: "Convergence", Caption: "The error that the tolerance applies to.",
				X: "iteration", Y: "relative error", Values: errors,
			}.Figure()}
		}
	}
	return nil
}
