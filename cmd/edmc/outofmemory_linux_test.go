package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestOnlyAFailedAllocationLosesItsTrace(t *testing.T) {
	if fault := os.Getenv("FAULT"); fault != "" {
		explainOutOfMemory("5 MB")
		fmt.Fprintln(os.Stderr, "a warning")
		if fault == "allocation" {
			fmt.Println(&make([]byte, min(1<<48, math.MaxInt))[0]) // the whole address space
		}
		panic(fault)
	}
	for fault, want := range map[string]string{"allocation": "the limit here is 5 MB", "bug": "panic: bug"} {
		child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), "FAULT="+fault)
		output, _ := child.CombinedOutput()
		log := string(output)
		if child.ProcessState.ExitCode() != exitUsage || !strings.HasPrefix(log, "a warning\n") || !strings.Contains(log, want) || strings.Contains(log, "goroutine ") != (fault == "bug") {
			t.Errorf("%s: exit code %d, and\n%s", fault, child.ProcessState.ExitCode(), log)
		}
	}
}
