package batch

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/config"
)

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
