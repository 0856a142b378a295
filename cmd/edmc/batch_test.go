package main

import (
	"bufio"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func study(t *testing.T, out string, flags ...string) *exec.Cmd {
	t.Helper()
	const file = "runs: [{name: s, command: solve, dim: 2, generate: {kind: sensors, points: 40}, sweep: {seed: [1, 2, 3, 4, 5, 6, 7, 8]}}]"
	if _, err := os.Stat("study.yaml"); err != nil && os.WriteFile("study.yaml", []byte(file), 0o666) != nil {
		t.Fatal(err)
	}
	return exec.Command("edmc", append([]string{"batch", "study.yaml", "--report=false", "--verbose", "-o", out}, flags...)...)
}

// answers has the runs' tables, and any file that was left unfinished.
func answers(out string) map[string]string {
	files := map[string]string{}
	_ = fs.WalkDir(os.DirFS(out), ".", func(path string, _ fs.DirEntry, _ error) error {
		if strings.HasSuffix(path, ".csv") && path != "summary.csv" || strings.Contains(path, "part") {
			content, _ := os.ReadFile(filepath.Join(out, path))
			files[path] = string(content)
		}
		return nil
	})
	return files
}

func TestKilledAndRivalBatchesGiveThePlainAnswers(t *testing.T) {
	t.Chdir(t.TempDir())
	if log, err := study(t, "plain").CombinedOutput(); err != nil || len(answers("plain")) < 8 {
		t.Fatalf("%v: %s", err, log)
	}
	for range 3 {
		batch := study(t, "killed")
		log, _ := batch.StderrPipe()
		if err := batch.Start(); err != nil {
			t.Fatal(err)
		}
		bufio.NewScanner(log).Scan() // one run has just ended, and another is in flight
		_, _ = batch.Process.Kill(), batch.Wait()
	}
	if log, err := study(t, "killed").CombinedOutput(); err != nil || !maps.Equal(answers("killed"), answers("plain")) {
		t.Errorf("after three kills: %v: %s", err, log)
	}

	var logs [2]strings.Builder
	rivals := []*exec.Cmd{study(t, "shared"), study(t, "shared", "--jobs=1")}
	for k, batch := range rivals {
		if batch.Stderr = &logs[k]; batch.Start() != nil {
			t.Fatal("cannot start")
		}
	}
	first, second := rivals[0].Wait(), rivals[1].Wait()
	if log := logs[0].String() + logs[1].String(); first != nil || second != nil || strings.Count(log, " s/seed=") != 8 || !maps.Equal(answers("shared"), answers("plain")) {
		t.Errorf("side by side: %v, %v: %s", first, second, log)
	}
}

func TestAnySlurmArrayDoesEachRunOnceOrIsRefused(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there is no shell")
	}
	t.Chdir(t.TempDir())
	script, err := study(t, "out", "--slurm").Output()
	if err != nil {
		t.Fatal(err)
	}
	for name, array := range map[string]struct {
		ids     []int
		step    int // as Slurm gives it
		refused bool
	}{
		"0-2%2": {[]int{0, 1, 2}, 1, false}, "3-11:4": {[]int{3, 7, 11}, 4, false}, "7": {[]int{7}, 1, false}, "3,7": {[]int{3, 7}, 1, false},
		"1-9": {[]int{1, 2, 3, 4, 5, 6, 7, 8, 9}, 1, false}, "2,5,9": {[]int{2, 5, 9}, 1, true}, "1-5:2,6": {[]int{1, 3, 5, 6}, 2, true},
	} {
		var logs string
		for _, id := range array.ids {
			task := exec.Command("sh", "-c", "sbatch() { echo queued; }\n"+string(script))
			for key, value := range map[string]int{"ID": id, "MIN": slices.Min(array.ids), "MAX": slices.Max(array.ids), "STEP": array.step, "COUNT": len(array.ids)} {
				task.Env = append(task.Environ(), fmt.Sprintf("SLURM_ARRAY_TASK_%s=%d", key, value))
			}
			log, err := task.CombinedOutput()
			if (err != nil) != array.refused || strings.Contains(string(log), "--array=1-") != array.refused {
				t.Errorf("%s, task %d: %v: %s", name, id, err, log)
			}
			logs += string(log)
			if err := os.RemoveAll("out"); err != nil { // or a second task would pass over a run that both have
				t.Fatal(err)
			}
		}
		for _, event := range strings.Fields("queued seed=1 seed=2 seed=3 seed=4 seed=5 seed=6 seed=7 seed=8") {
			if times := strings.Count(logs, event+"\n"); array.refused && times != 0 || !array.refused && times != 1 {
				t.Errorf("%s: %s came %d times", name, event, times)
			}
		}
	}
}
