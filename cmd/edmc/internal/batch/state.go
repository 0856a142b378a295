package batch

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/internal/document"
)

// A run's folder has its state, which is written last, and a file whose lock says that it is in flight.
const stateFile, lockFile = ".edmc-state", ".edmc-lock"

// stateFormat is the version of a state's layout and of its hash. Every release must read all earlier ones.
const stateFormat = 1

// A state says that a run ended, and on what. Its inputs' paths are relative to the batch file, and
// those that the run made to its folder, so that both can be moved.
type state struct {
	Format   int    `json:"format"`
	Settings string `json:"settings"`
	Report   bool   `json:"report"`
	// Result is the SHA-256 of result.json, which another command may since have replaced. Older states lack it.
	Result string `json:"result,omitempty"`
	job.Outcome
}

// hash covers the settings that the file gives, and not all flags, so that a new flag outdates no run.
func (r *run) hash() string {
	var lines strings.Builder
	for _, key := range slices.Sorted(maps.Keys(r.values)) {
		if key != "report" && key != "threads" {
			fmt.Fprintf(&lines, "%s=%q\n", key, r.values[key])
		}
	}
	return job.Digest(lines.String())
}

// generated is the role of an input that the run's generator made.
const generated = "generated"

// record writes the state. A kill can cut it short, and then it does not parse.
func (p *plan) record(r *run, outcome job.Outcome) error {
	for k, in := range outcome.Inputs {
		if within(in.Path, r.dir) {
			outcome.Inputs[k].Role, outcome.Inputs[k].Path = generated, relative(r.dir, in.Path)
		} else if !filepath.IsAbs(in.Path) || filepath.IsAbs(p.path) && within(in.Path, filepath.Dir(p.path)) {
			outcome.Inputs[k].Path = relative(filepath.Dir(p.path), in.Path)
		}
	}
	content, err := json.Marshal(state{stateFormat, r.hash(), r.fault == nil && r.settings.Report, digest(filepath.Join(r.dir, job.ResultFile)), outcome})
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(r.dir, stateFile), content, 0o666)
}

// recall returns a run's outcome, unless it is unfinished, or its settings or inputs have changed.
func (p *plan) recall(r *run) (s state, current bool) {
	content, err := os.ReadFile(filepath.Join(r.dir, stateFile))
	if err != nil || json.Unmarshal(content, &s) != nil || s.Format != stateFormat || s.Settings != r.hash() {
		return s, false
	}
	if s.Status == job.Failed {
		return s, true
	}
	if s.Result != "" && s.Result != digest(filepath.Join(r.dir, job.ResultFile)) {
		return s, false
	}
	for _, name := range append(s.Files, job.ResultFile) {
		if info, err := os.Stat(filepath.Join(r.dir, name)); err != nil || info.Size() == 0 {
			return s, false
		}
	}
	for _, in := range s.Inputs {
		path := document.Beside(p.path, filepath.FromSlash(in.Path))
		if in.Role == generated {
			path = filepath.Join(r.dir, filepath.FromSlash(in.Path))
		}
		if digest(path) != in.SHA256 {
			return s, false
		}
	}
	return s, r.fault == nil
}

// isDone reports whether a call may pass over the run. A failure is tried again, since its cause may be gone.
func (p *plan) isDone(r *run) bool {
	s, current := p.recall(r)
	return current && s.Status != job.Failed && (s.Report || !r.settings.Report)
}

// digest is empty for a file that cannot be read.
func digest(path string) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	hash := sha256.New()
	if _, err := io.Copy(hash, file); errors.Join(err, file.Close()) != nil {
		return ""
	}
	return hex.EncodeToString(hash.Sum(nil))
}

func relative(dir, path string) string {
	dir, _ = filepath.Abs(dir) // without a working folder, no input was read
	path, _ = filepath.Abs(path)
	if short, err := filepath.Rel(dir, path); err == nil {
		path = short
	}
	return filepath.ToSlash(path)
}

func within(path, dir string) bool { return filepath.IsLocal(relative(dir, path)) }

// lock takes a folder for this batch.
func lock(ctx context.Context, dir string, wait bool) (job.Lock, error) {
	held, err := job.TakeLock(ctx, dir, lockFile, wait)
	if err != nil {
		return held, job.FolderError(dir, err)
	}
	return held, nil
}
