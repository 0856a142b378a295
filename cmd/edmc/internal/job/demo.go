package job

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"slices"

	"github.com/edmc-go/edmc/datasets"
)

// demo solves an embedded sample, and puts its files beside the results as a pattern to follow.
func (r *run) demo(ctx context.Context) (err error) {
	entries, _ := fs.ReadDir(datasets.Samples(), ".") // embedded, so it cannot fail
	names := []string{correlationDemo}
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	switch r.argument = cmp.Or(r.argument, "sensors"); {
	case !slices.Contains(names, r.argument):
		return fmt.Errorf("there is no demo named %q; choose from %s", r.argument, list(names))
	case r.argument == correlationDemo:
		r.samples, r.Fixed, r.sequel = datasets.CorrelationSample(), "fixed.csv", "complete correlation"
		err = r.completePSD(ctx, "correlations.csv", true)
	default:
		r.samples, _ = fs.Sub(datasets.Samples(), r.argument)
		r.Truth, r.sequel = "truth.csv", "solve"
		if _, err := fs.Stat(r.samples, "anchors.csv"); err == nil {
			r.Anchors = "anchors.csv"
		}
		err = r.solve(ctx, "edges.csv")
	}
	for _, in := range r.result.Inputs {
		content, _ := fs.ReadFile(r.samples, in.Path) // it was just read
		r.outputs = append(r.outputs, bytesOutput("demo-"+in.Path, content))
	}
	return err
}

const correlationDemo = "correlation"
