package track

import (
	"context"
	"fmt"
	"slices"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/viz"
)

// Generate is edmc generate track.
func Generate(_ context.Context, r *job.Run) error {
	walk := r.Walk
	walk.Seed = r.Seed
	made, err := walk.Generate()
	if err != nil {
		return err
	}
	r.Result.Status, r.Result.Points, r.Result.Pairs, r.Result.Components = job.Solved, len(made.Log.IDs), len(made.Log.Pairs), 1
	r.Conclusion = fmt.Sprintf("Made %s from %s to %s.", text.Count(len(made.Log.Pairs), "range"), text.Count(walk.Tags, "tag"), text.Count(walk.Anchors, "anchor"))
	r.AddTable("log.csv", made.Log.Table())
	r.AddTable("truth.csv", made.Truth.Table())
	r.AddTable("anchors.csv", made.Anchors.Table())
	r.Draw = func() ([]viz.Figure, error) {
		drawn, rows := viz.Track{Still: viz.Configuration{IDs: made.Anchors.IDs, Points: made.Anchors.Positions, Anchors: indices.UpTo(walk.Anchors)}}, map[string][]int{}
		for row, id := range made.Truth.IDs {
			rows[id] = append(rows[id], row)
		}
		for _, id := range slices.DeleteFunc(slices.Clone(made.Log.IDs), func(id string) bool { return rows[id] == nil }) {
			times := linalg.Shape(len(made.Truth.Times), 1, made.Truth.Times).Pick(rows[id]).Data
			drawn.Paths = append(drawn.Paths, viz.Path{ID: id, Times: times, Points: linalg.Of(made.Truth.Positions).Pick(rows[id]).Dense()})
		}
		return drawn.Figures()
	}
	return nil
}
