package locate

import (
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/internal/calibration"
	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/significance"
)

// findExchanged reports whether the anchors fit far better with their latitudes and longitudes exchanged. That
// mirrors a site and stretches it, and only the stretch shows. Both are fitted with a bias and no other term.
func (a *assessment) findExchanged() bool {
	const leastFall = 4 // of the stress
	other := *a.posed
	var moved linalg.Matrix
	if other.site, moved = a.posed.site.Exchanged(a.x); other.site == nil || a.noise.Redundancy < 1 {
		return false
	}
	refit := func(p posed, x linalg.Matrix) (stress, rms float64) {
		count := 0
		p.ranges = p.site.Ranges(p.Pairs, p.heights, p.Relative)
		p.Calibration = p.site.Plan(calibration.Terms{Offset: a.plan.Calibration.Fitted() != nil}, p.ranges)
		p.addCoordinates()
		p.measured.Weight = a.posed.measured.Weight
		components := p.split(counted(p.ranges), p.site.Held, x)
		for _, c := range components {
			c.Import(x)
			c.Network = c.WithLoss(a.components[0].Loss())
		}
		network.Join(components).Fit(a.ctx, p.Calibration.Precision, network.Rough)
		for _, c := range components {
			stress, rms, count = stress+c.Fit.Stress, rms+c.Fit.Stress*c.Unit*c.Unit/c.MeanWeight, count+c.RangeCount
		}
		return stress, math.Sqrt(rms / float64(count))
	}
	nu := a.noise.Redundancy
	before, rmsBefore := refit(*a.posed, a.x)
	after, rmsAfter := refit(other, moved)
	if a.noise.SigmasHold || !(before > after*max(leastFall, significance.Exchange.F(nu, nu)/float64(nu))) || rmsBefore < network.Resolution*a.components[0].Unit {
		return false
	}
	f := Finding{Fault: Exchanged, Before: rmsBefore, After: rmsAfter}
	for v, verdict := range a.Verdicts {
		if verdict != Anchored && !slices.ContainsFunc(a.x.Row(v), math.IsNaN) {
			a.Verdicts[v], f.Doubtful = min(verdict, Mirror), append(f.Doubtful, v)
		}
	}
	a.Findings = append(a.Findings, f)
	return true
}
