package main

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"edmc": main}) }

func TestScripts(t *testing.T) {
	data, err := filepath.Abs("../../../shared/data")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:  "testdata",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "cell": cell, "key": key},
		Setup: func(env *testscript.Env) error {
			env.Setenv("DATA", data)
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "data" {
				return false, errors.New("unknown condition " + name)
			}
			_, err := os.Stat(data)
			return err == nil, nil
		},
	})
}

func TestInterruptWritesTheBestAnswerSoFar(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there is no way to send Ctrl-C")
	}
	t.Chdir(t.TempDir())
	if output, err := exec.Command("edmc", "generate", "sensors", "--points=20000", "--shape=comb", "-o", "net").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	solve := exec.Command("edmc", "solve", "net/edges.csv", "--dim=2", "--verbose", "-o", "out")
	log, err := solve.StderrPipe()
	if err = errors.Join(err, solve.Start()); err != nil {
		t.Fatal(err)
	}
	_, err = log.Read(make([]byte, 1)) // the log has begun, so the solver is at work
	if err = errors.Join(err, solve.Process.Signal(os.Interrupt)); err != nil {
		t.Fatal(err)
	}
	summary, _ := io.ReadAll(log)
	_ = solve.Wait() // the code is checked below
	points, _ := os.ReadFile("out/points.csv")
	if solve.ProcessState.ExitCode() != exitInterrupted || !bytes.Contains(summary, []byte("interrupted")) || bytes.Count(points, []byte("\n")) < 19_900 {
		t.Errorf("exit code %d, %d bytes of points, and\n%s", solve.ProcessState.ExitCode(), len(points), summary)
	}
}

// exits CODE ARGS… runs edmc, and checks its exit code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	if failure, failed := errors.AsType[*exec.ExitError](ts.Exec("edmc", args[1:]...)); failed {
		code = failure.ExitCode()
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d", code)
	}
}

// cell FILE ROW COLUMN VALUE TOLERANCE checks a number of a labelled table.
func cell(ts *testscript.TestScript, _ bool, args []string) {
	rows, err := csv.NewReader(strings.NewReader(ts.ReadFile(args[0]))).ReadAll()
	ts.Check(err)
	row := slices.IndexFunc(rows, func(r []string) bool { return r[0] == args[1] })
	near(ts, rows[row][slices.Index(rows[0], args[2])], args[3], args[4])
}

// key FILE NAME VALUE TOLERANCE checks a number of a JSON file.
func key(ts *testscript.TestScript, _ bool, args []string) {
	_, rest, _ := strings.Cut(ts.ReadFile(args[0]), `"`+args[1]+`": `)
	near(ts, rest[:max(0, strings.IndexAny(rest, ",\n"))], args[2], args[3])
}

func near(ts *testscript.TestScript, got, want, tolerance string) {
	number := func(text string) float64 {
		v, err := strconv.ParseFloat(text, 64)
		ts.Check(err)
		return v
	}
	if !(math.Abs(number(got)-number(want)) <= number(tolerance)) {
		ts.Fatalf("got %s", got)
	}
}
