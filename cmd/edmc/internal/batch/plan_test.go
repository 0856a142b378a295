package batch

import (
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/config"
)

func planOf(text string) (*plan, error) {
	settings := config.Declare(config.Batch, pflag.NewFlagSet("", pflag.ContinueOnError))
	settings.Out = "out"
	return newPlan("b.yaml", text, settings)
}

const solve = "command: solve, input: a.csv"

var mistakes = map[string]string{
	"":                                  "there are no runs",
	"rnus: []":                          `the nearest is "runs"`,
	"runs: [3]":                         "run 1: this must have keys",
	"runs: [{" + solve + "}]":           "run 1: it has no name",
	"runs: [{name: a}]":                 "run 1 (a): it has no command",
	"defaults: {dmi: 2}\nruns: [{}]":    `defaults: there is no setting "dmi"`,
	"runs: [{name: a, command: slove}]": `the nearest is "solve"`,
	"runs: [{name: a, command: batch, input: b.yaml}]":                        `no command "batch"`,
	"runs: [{name: a, command: solve}]":                                       "got 0 arguments in place of 1",
	"runs: [{name: a, anchers: x, " + solve + "}]":                            `"anchers"; the nearest is "anchors"`,
	"runs: [{name: a, swep: {seed: [1]}, " + solve + "}]":                     `the nearest is "sweep.seed"`,
	"runs: [{name: a, sweep: {generate.nosie: [1]}, " + solve + "}]":          `the nearest is "sweep.generate.noise"`,
	"runs: [{name: a, min-eig: 1, " + solve + "}]":                            "min-eig does not apply to edmc solve",
	"runs: [{name: a, dim: 2, Dim: 3, " + solve + "}]":                        "dim is given twice",
	"runs: [{name: a, dim: [2, 3], " + solve + "}]":                           "move it under sweep",
	"runs: [{name: a, sweep: {dim: [2, two]}, " + solve + "}]":                `dim cannot be "two"`,
	"runs: [{name: a, sweep: {dim: [2, 0]}, " + solve + "}]":                  "--dim is 0",
	"runs: [{name: a, sweep: {seed: [1, 1]}, " + solve + "}]":                 "would share the folder",
	"runs: [{name: a, seed: 1, sweep: {seed: [1]}, " + solve + "}]":           "both set and swept",
	"runs: [{name: a, generate: {kind: sensors}, " + solve + "}]":             "both an input and a generator",
	"runs: [{name: a, command: solve, generate: {kind: cats}}]":               "choose sensors, track or molecule",
	"runs: [{name: a, command: solve, generate: {kind: sensors, noise: -1}}]": "noise",
	"runs: [{name: a, out: b, " + solve + "}]":                                "a run cannot set out",
	"runs: [{name: a, plot: ../p.png, " + solve + "}]":                        "within the run's folder",
	"runs: [{name: ../a, " + solve + "}]":                                     "cannot be a folder",
	"runs: [{name: 1.10, " + solve + "}]":                                     "reads as 1.1; put it in quotes",
	"runs: [{name: a, " + solve + "}, {name: A/b, " + solve + "}]":            "would share a folder",
}

func TestMistakesAreNamedBeforeAnyRun(t *testing.T) {
	for text, want := range mistakes {
		if _, err := planOf(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

const sweep = "runs: [{name: 2024-05-01, " + solve + ", sweep: {seed: [1, 2, 3], dim: [2, 3], robust: [false, true]}}]"

func TestShardsDealOutEveryRunOnce(t *testing.T) {
	p, err := planOf(sweep)
	if err != nil {
		t.Fatal(err)
	}
	for count := 1; count <= 13; count++ {
		dealt, distinct := 0, map[string]bool{}
		for index := 1; index <= count; index++ {
			for r := range p.share(index, count) {
				dealt, distinct[r.commandLine()] = dealt+1, true
			}
		}
		if dealt != 12 || len(distinct) != 12 {
			t.Errorf("%d shards have %d runs, of which %d differ", count, dealt, len(distinct))
		}
	}
}

// Stored states hold this hash, so it must never change.
func TestTheHashOfFormatOne(t *testing.T) {
	p, _ := planOf(sweep)
	r, _ := newRun(p, p.entries[0], 4)
	if want := job.Digest("command=\"solve\"\ndim=\"2\"\ninput=\"a.csv\"\nrobust=\"true\"\nseed=\"2\"\n"); r.hash() != want || r.name != "2024-05-01/dim=2,robust=true,seed=2" {
		t.Errorf("%s has the settings %v", r.name, r.values)
	}
}

func FuzzPlan(f *testing.F) {
	f.Add(sweep)
	for text := range mistakes {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(text, "/") || strings.Contains(text, `\`) { // a path could lead out of the test's folder
			t.Skip()
		}
		p, err := planOf(text)
		if err != nil {
			return
		}
		for r := range p.share(1, 1) {
			if !within(r.dir, "out") || r.dir == "out" {
				t.Errorf("a run would write to %s", r.dir)
			}
		}
	})
}
