package main

import (
	"slices"

	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/internal/indices"
)

type walk struct{ log, truth, anchors datasets.Table }

// twoWalkers makes a log in which the second tag falls silent for a while.
func twoWalkers() (walk, error) {
	const (
		tags                 = 2
		silentFrom, silentTo = 31, 37 // seconds
		truthStep            = 3      // of each tag's ranges; a straight line between such places errs by a millimetre or two
	)
	r, err := datasets.Walk{Tags: tags, Anchors: 6, Noise: 0.05, Offsets: 0.3, Blocked: 0.03, Seed: 3}.Generate()
	if err != nil {
		return walk{}, err
	}
	return walk{
		log: without(r.Log.Table(), func(k int) bool {
			return r.Log.Pairs[k].I == 1 && r.Log.Times[k] > silentFrom && r.Log.Times[k] < silentTo
		}),
		truth:   without(r.Truth.Table(), func(k int) bool { return k/tags%truthStep != 0 && k < len(r.Truth.IDs)-tags }),
		anchors: r.Anchors.Table(),
	}, nil
}

func without(t datasets.Table, drop func(row int) bool) datasets.Table {
	rows := slices.DeleteFunc(indices.UpTo(t.Rows), drop)
	t.Rows = len(rows)
	for k, column := range t.Columns {
		if column.Text != nil {
			t.Columns[k].Text = func(row int) string { return column.Text(rows[row]) }
		} else {
			t.Columns[k].Number = func(row int) float64 { return column.Number(rows[row]) }
		}
	}
	return t
}
