package locate

import (
	"slices"

	"github.com/edmc-go/edmc/completion/internal/factor"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
)

// links is the problem with each pair's readings as one measurement, no more precise than one of them.
// A blocked path or an antenna's delay spoils them all alike, so they are no independent evidence.
type links struct {
	// repeats lists the readings of each pair that has several.
	repeats [][]int
	// level has the readings as the layout's own lengths would give them, so that those of one pair compare.
	level []edm.Pair
	// ranges has a link in the place of its first reading, and the weight 0 for the others.
	ranges *factor.Ranges
	// components have the fit. They are the fitted ones themselves if nothing is repeated.
	components []*network.Component
	// readings is the mean count for a link.
	readings float64
}

func newLinks(a *assessment) links {
	p, x := a.posed, a.x
	l := links{pairs.Repeats(p.Partial), p.Pairs, p.ranges, a.components, 1}
	if l.repeats == nil || len(a.components) == 0 {
		return l
	}
	excess := func(k int) float64 {
		return p.predict(x, k) - linalg.Distance(x.Row(p.Pairs[k].I), x.Row(p.Pairs[k].J))
	}
	merged := slices.Clone(p.Pairs)
	l.level = slices.Clone(p.Pairs)
	for _, rows := range l.repeats {
		kept := slices.DeleteFunc(slices.Clone(rows), func(k int) bool { return p.Robust && a.Outliers[k] })
		if len(kept) == 0 {
			kept = rows
		}
		for _, k := range rows {
			l.level[k].Distance -= excess(k)
			merged[k].Weight = 0
		}
		link := pairs.Merged{Pair: merged[rows[0]]}
		for _, k := range kept {
			link.Absorb(l.level[k], k)
		}
		link.Distance, link.Weight = link.Distance+excess(rows[0]), link.Weight/float64(len(kept))
		merged[rows[0]] = link.Pair
	}
	l.ranges = p.site.Ranges(merged, p.heights, p.Relative)
	p.Calibration.Apply(l.ranges)
	links := counted(l.ranges)
	l.readings = float64(counted(p.ranges).Len()) / float64(links.Len())
	// The pairs are the same, so the components are, though their points may come in another order.
	l.components = p.split(links, p.site.Held, x)
	for k, c := range l.components {
		c.Import(x)
		c.Exact = a.components[k].Exact
	}
	return l
}
