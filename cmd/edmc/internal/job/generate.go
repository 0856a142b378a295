package job

import (
	"context"
	"fmt"
	"slices"

	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/viz"
)

func (r *run) generate(ctx context.Context) error {
	network, err := r.makeNetwork(ctx)
	if err != nil {
		return err
	}
	d := network.Distances
	g := tieGraph(edm.Partial{Points: len(d.IDs), Pairs: d.Pairs, Bounds: d.Bounds})
	r.result.Status, r.result.Points, r.result.Pairs, r.result.Components = Solved, len(d.IDs), len(d.Pairs), len(g.Components())
	r.conclusion = fmt.Sprintf("Made %s among %s.", count(len(d.Pairs), "pair"), count(len(d.IDs), "point"))
	r.note("Mean degree", fmt.Sprintf("%.1f", 2*float64(len(d.Pairs))/float64(len(d.IDs))))
	if r.result.Components > 1 {
		r.warn(fmt.Sprintf("The points fall into %d groups that no pair joins, which a solve cannot place against each other. More pairs would join them.", r.result.Components))
	}
	r.addTable("edges.csv", d.Table())
	r.addTable("truth.csv", network.Truth.Table())
	shown := viz.Configuration{IDs: d.IDs, Points: network.Truth.Positions, Pairs: d.Pairs}
	if network.Anchors != nil {
		r.addTable("anchors.csv", network.Anchors.Table())
		for _, id := range network.Anchors.IDs {
			shown.Anchors = append(shown.Anchors, slices.Index(d.IDs, id))
		}
	}
	r.draw = func() ([]viz.Figure, error) { return shown.Figures("points", "The true positions") }
	return nil
}

func (r *run) makeNetwork(ctx context.Context) (*datasets.Network, error) {
	r.warnOfIdle("tol", "time-limit", "verbose")
	if r.Command == config.GenerateSensors {
		sensors := r.Sensors
		sensors.Seed = r.Seed
		return sensors.Generate()
	}
	text, name, err := r.open(ctx, "structure", r.From)
	if err != nil {
		return nil, err
	}
	molecule := r.Molecule
	molecule.Seed = r.Seed
	if molecule.Atoms, err = structure.Read(text, name); err != nil {
		return nil, err
	}
	return molecule.Generate()
}
