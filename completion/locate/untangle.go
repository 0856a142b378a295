package locate

import (
	"slices"

	"github.com/edmc-go/edmc/completion/internal/refine"
)

// untangle searches again if constraints stay broken, with little but their walls to go by. A pull
// to the middle finds the overall shape, but can favour a local mirror image that the walls forbid.
func (s *search) untangle(p *part) {
	const slight = 4e-4               // of a pair's length: what rounding to a few digits can leave
	const most, budget = 400, 600_000 // restarts, and their springs in all
	before := p.violation(p.best.x)
	if before <= slight || s.stopped() {
		return
	}
	walls := p.walls()
	f := s.repair(walls, s.polish(walls, p.best.x.Clone()))
	f = s.restart(walls, f, min(most, 16*p.Free, budget/len(p.Springs)), func(f fit) bool { return p.violation(f.x) <= slight })
	if p.violation(f.x) < 0.9*before {
		p.best.x, p.best.route, p.Springs = f.x, append(p.best.route, "untangling"), walls.Springs
		p.Reweighed()
		s.enforce(p)
	}
}

// walls returns the part with equal walls, in their first places, and all else faint beside them.
func (p *part) walls() *piece {
	const faint = 1e-3
	walls := *p.piece
	walls.Network = &refine.Network{Points: p.Points, Free: p.Free, Springs: slices.Clone(p.Springs)}
	for k := range walls.Springs {
		walls.Springs[k].Weight *= faint
	}
	for _, c := range p.constraints {
		spring := &walls.Springs[c.spring]
		spring.Stiffness, spring.Lower, spring.Upper = 1, c.lower, c.upper
		if c.pulled {
			spring.Weight = min(spring.Weight, faint) * faint
		}
	}
	return &walls
}
