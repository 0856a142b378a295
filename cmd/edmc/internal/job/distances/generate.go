package distances

import (
	"context"
	"fmt"
	"slices"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/datasets/structure"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/viz"
)

// Generate is edmc generate.
func Generate(ctx context.Context, r *job.Run) error {
	network, atoms, err := makeNetwork(ctx, r)
	if err != nil {
		return err
	}
	d := network.Distances
	g := tieGraph(edm.Partial{Points: len(d.IDs), Pairs: d.Pairs, Bounds: d.Bounds})
	r.Result.Status, r.Result.Points, r.Result.Pairs, r.Result.Components = job.Solved, len(d.IDs), len(d.Pairs), len(g.Components())
	r.Conclusion = fmt.Sprintf("Made %s among %s.", text.Count(len(d.Pairs), "pair"), text.Count(len(d.IDs), "point"))
	r.Note("Mean degree", fmt.Sprintf("%.1f", 2*float64(len(d.Pairs))/float64(len(d.IDs))))
	if r.Result.Components > 1 {
		r.Warn(fmt.Sprintf("The points fall into %d groups that no pair joins, which a solve cannot place against each other. More pairs would join them.", r.Result.Components))
	}
	r.AddTable("edges.csv", d.Table())
	r.AddTable("truth.csv", network.Truth.Table())
	shown := viz.Molecule{Configuration: viz.Configuration{IDs: d.IDs, Points: network.Truth.Positions, Pairs: d.Pairs}, Atoms: atoms}
	if network.Anchors != nil {
		r.AddTable("anchors.csv", network.Anchors.Table())
		for _, id := range network.Anchors.IDs {
			shown.Anchors = append(shown.Anchors, slices.Index(d.IDs, id))
		}
	}
	r.Draw = func() ([]viz.Figure, error) { return shown.Figures("points", "The true positions") }
	r.List = func() job.Listing { return job.ListPlaces(network.Truth) }
	return nil
}

// makeNetwork also returns the atoms, if it is a molecule's.
func makeNetwork(ctx context.Context, r *job.Run) (*datasets.Network, []structure.Atom, error) {
	if r.Command == config.GenerateSensors {
		sensors := r.Sensors
		sensors.Seed = r.Seed
		network, err := sensors.Generate()
		return network, nil, err
	}
	content, name, err := r.Open(ctx, "structure", r.From)
	if err != nil {
		return nil, nil, err
	}
	molecule := r.Molecule
	molecule.Seed = r.Seed
	if molecule.Atoms, err = structure.Read(content, name); err != nil {
		return nil, nil, err
	}
	network, err := molecule.Generate()
	return network, molecule.Atoms, err
}
