package solve

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/text"
)

// readInput reads distances, or makes them from what --metric or --convert says that the input is.
func readInput(ctx context.Context, r *job.Run, path string) (*datasets.Distances, error) {
	if r.Metric == "" && r.Settings.Convert == "" {
		return r.ReadDistances(ctx, path)
	}
	derive := fromSimilarities
	if r.Metric != "" {
		derive = fromTable
	}
	d, name, err := derive(ctx, r, path)
	if err != nil {
		return nil, err
	} else if len(d.Pairs) == 0 {
		return nil, fmt.Errorf("%s: these values give no distance; give two points or more that can be compared", name)
	}
	if k := slices.IndexFunc(d.Pairs, func(p edm.Pair) bool { return p.Distance > 1e50 }); k >= 0 {
		return nil, fmt.Errorf("%s: the distance of %s and %s comes out as %g; scale the values", name, text.Plain(d.IDs[d.Pairs[k].I]), text.Plain(d.IDs[d.Pairs[k].J]), d.Pairs[k].Distance)
	}
	r.Result.Warnings = append(r.Result.Warnings, d.Warnings...)
	r.Result.Points, r.Result.Pairs = len(d.IDs), len(d.Pairs)
	r.Note("Read", fmt.Sprintf("%s as %s: %s among %s", name, d.Layout, text.Count(len(d.Pairs), "distance"), text.Count(len(d.IDs), "point")))
	return d, nil
}

func fromTable(ctx context.Context, r *job.Run, path string) (*datasets.Distances, string, error) {
	content, name, options, err := r.OpenTable(ctx, "table", path)
	if err != nil {
		return nil, "", err
	}
	t, err := datasets.ReadObservations(content, name, options)
	if err != nil {
		return nil, "", err
	}
	number := indices.Numbering(t.Rows)
	for i, id := range t.Rows {
		if id == "" || number[id] != i {
			return nil, "", t.Fault(i, -1, fmt.Sprintf("the label %q is blank, or comes again below; give each row its own", id))
		}
	}
	found, err := edm.Metric(r.Metric).Between(t.Values)
	if fault, placed := errors.AsType[*edm.CellError](err); placed {
		return nil, "", t.Fault(fault.Row, fault.Column, fault.Problem+"; correct it, pass --missing if it marks a gap, or choose another --metric")
	} else if err != nil {
		return nil, "", job.ExplainRefusal(name, err)
	}
	d := &datasets.Distances{IDs: t.Rows, Pairs: found.Pairs, Labelled: t.RowsLabelled, Layout: t.Layout + ", by the metric " + r.Metric, Warnings: t.Warnings}
	if lacking := len(t.Rows)*(len(t.Rows)-1)/2 - len(d.Pairs); lacking > 0 {
		d.Warnings = append(d.Warnings, fmt.Sprintf("The metric has no value for %s of rows, which are empty or constant or share no column. They count as missing.", text.Count(lacking, "pair")))
	}
	if slices.ContainsFunc(t.Values.RawMatrix().Data, math.IsNaN) {
		d.Warnings = append(d.Warnings, "The table has gaps, so two rows are compared on the columns that both have. If a blank means 0, write 0.")
	}
	return d, name, nil
}

func fromSimilarities(ctx context.Context, r *job.Run, path string) (*datasets.Distances, string, error) {
	content, name, options, err := r.OpenTable(ctx, "matrix", path)
	if err != nil {
		return nil, "", err
	}
	m, err := datasets.ReadSymmetric(content, name, options)
	if err != nil {
		return nil, "", err
	} else if m.Imag != nil {
		return nil, "", fmt.Errorf("%s: complex values have no order; give their sizes", name)
	}
	var found edm.Partial
	var formula string
	values := mat.NewSymDense(len(m.IDs), m.Values.RawMatrix().Data)
	switch r.Settings.Convert {
	case config.Similarities:
		found, err = edm.FromSimilarities(values)
		formula = "the largest value less each"
	case config.Correlations:
		found, err = edm.FromCorrelations(values)
		formula = "√(2 − 2r)"
	default:
		found, err = edm.FromCounts(values, math.Abs(r.Power))
		formula = fmt.Sprintf("count^−%g, where that is not 0", math.Abs(r.Power))
	}
	if fault, placed := errors.AsType[*edm.CellError](err); placed {
		return nil, "", m.Fault(fault.Row, fault.Column, fmt.Sprintf("for %s with %s, %s; correct it, pass --missing if it marks a gap, or choose another --convert",
			text.Plain(m.IDs[fault.Row]), text.Plain(m.IDs[fault.Column]), fault.Problem))
	}
	for k := 0; k < len(found.Pairs) && m.Weights != nil; k++ {
		found.Pairs[k].Weight = m.Weights.At(found.Pairs[k].I, found.Pairs[k].J)
	}
	return &datasets.Distances{IDs: m.IDs, Pairs: found.Pairs, Labelled: m.Labelled, Layout: m.Layout + ", turned into " + formula, Warnings: m.Warnings}, name, err
}

// readGroups returns each point's group, or nil without --groups.
func readGroups(ctx context.Context, r *job.Run, ids []string) ([]string, error) {
	if r.Groups == "" {
		return nil, nil
	} else if r.Plot == "" && (r.Out == "" || !r.Report) {
		r.Warn("--groups colours the figures, and this run draws none. Add -o for a report, or --plot.")
	}
	content, name, options, err := r.OpenTable(ctx, "groups", r.Groups)
	if err != nil {
		return nil, err
	}
	groups, others, err := datasets.ReadGroups(content, name, ids, options)
	if len(others) > 0 {
		r.Warn(fmt.Sprintf("%s has %s that the input lacks (%s).", name, text.Count(len(others), "id"), text.List(others)))
	}
	return groups, err
}
