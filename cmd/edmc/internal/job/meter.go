package job

import (
	"fmt"
	"io"
	"math"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/sdpcore"
)

// A meter shows how a solve goes: as a log if asked, or else as a bar on a terminal, once the work
// has proved long. A console that fails to print must not fail the run, so its errors are dropped.
type meter struct {
	log       io.Writer
	tolerance float64

	mutex sync.Mutex
	stage string
	done  float64

	quit, finished chan struct{}
}

func newMeter(console Console, settings *config.Settings) *meter {
	m := &meter{log: io.Discard, tolerance: settings.Tolerance, stage: "reading", quit: make(chan struct{})}
	if settings.Verbose {
		m.log = console.Err
	} else if console.ErrIsTerminal && !settings.Quiet {
		m.finished = make(chan struct{})
		go m.animate(console.Err)
	}
	return m
}

func (m *meter) animate(w io.Writer) {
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

func (m *meter) close() {
	close(m.quit)
	if m.finished != nil {
		<-m.finished
	}
}

func (m *meter) set(stage string, done float64) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.stage, m.done = stage, done
}

func (m *meter) step(step locate.Step) {
	m.set(step.Stage, step.Done)
	line := fmt.Sprintf("%-18s %3.0f%%", step.Stage, 100*step.Done)
	if step.Error != 0 {
		line += fmt.Sprintf("  %.1e", step.Error)
	}
	_, _ = fmt.Fprintln(m.log, line)
}

func (m *meter) iteration(it sdpcore.Iteration) {
	m.set("optimising", max(0, math.Log(it.Error)/math.Log(m.tolerance)))
	if it.Number == 0 {
		_, _ = fmt.Fprintln(m.log, "iter       primal         dual  primal res  dual res    error  step")
	}
	_, _ = fmt.Fprintf(m.log, "%4d %12.5e %12.5e     %.1e   %.1e  %.1e  %.2f\n",
		it.Number, it.PrimalObjective, it.DualObjective, it.PrimalResidual, it.DualResidual, it.Error, it.Step)
}

// trace returns a progress callback that also keeps the errors of each solve.
func (r *run) trace(solves *[][]float64) func(sdpcore.Iteration) {
	return func(it sdpcore.Iteration) {
		if it.Number == 0 {
			*solves = append(*solves, nil)
		}
		last := &(*solves)[len(*solves)-1]
		*last = append(*last, it.Error)
		r.meter.iteration(it)
	}
}
