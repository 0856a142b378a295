package locate

import (
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/nlls"
	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
)

// links is the problem with each pair's readings as one measurement, no more precise than one of them.
// A blocked path or an antenna's delay spoils them all alike, so they are no independent evidence.
type links struct {
	// repeats lists the readings of each pair that has several.
	repeats [][]int
	// ranges has a link in the place of its first reading, and the weight 0 for the others.
	ranges *factor.Ranges
	// components have the fit. They are the fitted ones themselves if nothing is repeated.
	components []*network.Component
	// readings is the mean count for a link.
	readings float64
}

func newLinks(a *assessment, others []nlls.Term) links {
	l := links{pairs.Repeats(a.problem.Partial), a.given.Terms[0].Factor.(*factor.Ranges), a.components, 1}
	if l.repeats == nil || len(a.components) == 0 {
		return l
	}
	merged, model := a.problem, Model(a.plan.Model)
	merged.Pairs = slices.Clone(merged.Pairs)
	for _, rows := range l.repeats {
		kept := slices.DeleteFunc(slices.Clone(rows), func(k int) bool { return a.plan.Robust && a.Outliers[k] })
		if len(kept) == 0 {
			kept = rows
		}
		link := edm.Pair{I: merged.Pairs[rows[0]].I, J: merged.Pairs[rows[0]].J}
		for _, k := range kept {
			link.Weight += merged.Pairs[k].Weight
			link.Distance += (merged.Pairs[k].Distance - link.Distance) * merged.Pairs[k].Weight / link.Weight
		}
		for _, k := range rows {
			merged.Pairs[k].Weight = 0
		}
		link.Weight /= float64(len(kept))
		merged.Pairs[rows[0]] = link
	}
	before := l.ranges.List
	l.ranges = rangeTerm(rangesOf(merged.Pairs, model), model).Factor.(*factor.Ranges)
	counted := func(list []factor.Range) (count float64) {
		for _, r := range list {
			if r.Weight > 0 {
				count++
			}
		}
		return count
	}
	l.readings = counted(before) / counted(l.ranges.List)
	// The pairs are the same, so the components are, though their points may come in another order.
	l.components = split(merged, model, a.components[0].Scalars, others)
	for k, c := range l.components {
		c.Import(linalg.Of(a.Points))
		c.Exact = a.components[k].Exact
	}
	return l
}
