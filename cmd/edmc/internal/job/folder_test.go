package job

import (
	"encoding/json"
	"errors"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
)

// result makes the outputs of a run. Each file has the run's name in it.
func result(run string, names ...string) (outputs []Output) {
	for _, name := range names {
		outputs = append(outputs, BytesOutput(name, []byte(run)))
	}
	record, _ := json.Marshal(map[string]any{"format": 1, "kernel": run, "files": names})
	return append(outputs, BytesOutput(ResultFile, record))
}

func contents(dir string) map[string]string {
	files := map[string]string{}
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		content, _ := os.ReadFile(filepath.Join(dir, entry.Name()))
		files[entry.Name()] = string(content)
	}
	return files
}

func contentsOf(outputs ...Output) map[string]string {
	files := map[string]string{}
	for _, o := range outputs {
		var content strings.Builder
		_ = o.Write(&content)
		files[o.Name] = content.String()
	}
	return files
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// usersFiles puts files in a folder that no run may remove.
func usersFiles(t *testing.T, dir string) (files []Output) {
	for _, name := range []string{"mine.csv", partPrefix + "notes.txt"} {
		files = append(files, BytesOutput(name, []byte("mine")))
		must(t, os.WriteFile(filepath.Join(dir, name), []byte("mine"), 0o666))
	}
	return files
}

// killAfter takes the first steps of a save, or of Clear if there are no outputs, and reports whether those were all.
func killAfter(t *testing.T, taken int, dir string, outputs []Output) (ended bool) {
	var parts []string
	for _, o := range outputs {
		parts = append(parts, newPart(dir, o))
	}
	must(t, change(dir, func() []step {
		steps := clearing(dir, nil)
		if outputs != nil {
			steps = saving(dir, outputs, parts, nil)
		}
		ended = taken >= len(steps)
		return steps[:min(taken, len(steps))]
	}))
	must(t, os.WriteFile(filepath.Join(dir, writeLock), nil, 0o666))
	return ended
}

func checkUnmixed(t *testing.T, dir string, runs ...[]Output) {
	t.Helper()
	files := contents(dir)
	maps.DeleteFunc(files, func(name, content string) bool { return name[0] == '.' || content == "mine" })
	if _, finished := files[ResultFile]; finished && !slices.ContainsFunc(runs, func(run []Output) bool { return maps.Equal(files, contentsOf(run...)) }) {
		t.Fatalf("this looks finished: %v", files)
	} else if !finished && len(slices.Compact(slices.Sorted(maps.Values(files)))) > 1 {
		t.Fatalf("this is mixed: %v", files)
	}
}

func TestTwoKillsAtAnyStepsMixNothingAndLeaveNoLitter(t *testing.T) {
	first, second, last := result("first", "a.csv", "b.csv"), result("second", "a.csv", "c.csv"), result("last", "e.csv")
	for _, third := range [][]Output{result("third", "b.csv", "d.csv"), nil} {
		for i, secondEnded := 0, false; !secondEnded; i++ {
			for j, thirdEnded := 0, false; !thirdEnded; j++ {
				dir := t.TempDir()
				kept := usersFiles(t, dir)
				must(t, saveFolder(dir, first, nil))
				secondEnded = killAfter(t, i, dir, second)
				checkUnmixed(t, dir, first, second)
				thirdEnded = killAfter(t, j, dir, third)
				checkUnmixed(t, dir, first, second, third)
				must(t, saveFolder(dir, last, nil))
				if got := contents(dir); !maps.Equal(got, contentsOf(append(kept, last...)...)) {
					t.Fatalf("after kills at steps %d and %d, the next run leaves %v", i, j, got)
				}
			}
		}
	}
}

func TestAFileEditedAfterAKillStays(t *testing.T) {
	for taken, ended := 0, false; !ended; taken++ {
		dir := t.TempDir()
		must(t, saveFolder(dir, result("first", "a.csv"), nil))
		ended = killAfter(t, taken, dir, result("second", "a.csv"))
		path := filepath.Join(dir, "a.csv")
		must(t, errors.Join(os.WriteFile(path, []byte("mine"), 0o666), os.Chtimes(path, time.Time{}, time.Now().Add(time.Hour)), Clear(dir, nil)))
		if got := contents(dir); !maps.Equal(got, map[string]string{"a.csv": "mine"}) {
			t.Errorf("after a kill at step %d: %v", taken, got)
		}
	}
}

func TestAFullDiskLeavesTheEarlierResultWhole(t *testing.T) {
	dir, earlier, later := t.TempDir(), result("old", "a.csv", "b.csv"), result("new", "a.csv", "b.csv")
	must(t, saveFolder(dir, earlier, nil))
	later[1].Write = func(io.Writer) error { return syscall.ENOSPC }
	if err := saveFolder(dir, later, nil); !errors.Is(err, errCannotWrite) || !maps.Equal(contents(dir), contentsOf(earlier...)) {
		t.Errorf("the error is %v, and the files are %v", err, contents(dir))
	}
}

// A run that lost its part files to a rival would fail.
func TestRivalRunsTakeTurns(t *testing.T) {
	dir := t.TempDir()
	var rivals errgroup.Group
	var runs [][]Output
	for _, name := range strings.Fields("p q r s t u") {
		run := result(name, "a.csv", name+".csv")
		runs = append(runs, run)
		rivals.Go(func() error { return saveFolder(dir, run, nil) })
	}
	must(t, rivals.Wait())
	if got := contents(dir); !slices.ContainsFunc(runs, func(run []Output) bool { return maps.Equal(got, contentsOf(run...)) }) {
		t.Errorf("the folder has %v", got)
	}
}

func TestWithoutLocksOnlyOldPartsAreRemoved(t *testing.T) {
	dir := t.TempDir()
	live, old := newPart(dir, Output{Name: "a.csv"}), newPart(dir, Output{Name: "a.csv"})
	must(t, errors.Join(os.WriteFile(live, nil, 0o666), os.WriteFile(old, nil, 0o666), os.Chtimes(old, time.Time{}, time.Now().AddDate(0, 0, -2))))
	if removeStaleParts(dir, false); !maps.Equal(contents(dir), map[string]string{filepath.Base(live): ""}) {
		t.Errorf("the folder has %v", contents(dir))
	}
}
