package lowrank

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/edmc-go/edmc/internal/linalg"
)

// A Problem is to minimise the sum of its rows' costs. Typical targets and weights should be near 1.
type Problem struct {
	// The points from Free on are held, and rows other than lower bounds must tie each free point to one.
	Points, Free int
	// HeldDim is how many columns the held points fill. It is 0 if they all lie at the origin.
	HeldDim int
	Rows    []Row
}

// Cost returns the sum of the costs at some squared distances, and the worst relative miss of a constraint.
func (p *Problem) Cost(d []float64) (cost, miss float64) {
	for k := range p.Rows {
		if r := &p.Rows[k]; !r.constrains() {
			value, _, _ := r.cost(d[k], 0, augmentation{})
			cost += value
		} else if excess := d[k] - r.Target; r.side()*excess >= 0 {
			miss = max(miss, math.Abs(excess)/max(1, r.Target))
		}
	}
	return cost, miss
}

// An Iterate has each row's squared distance, and the best bound so far with its multipliers.
type Iterate struct {
	Number int
	D      []float64
	Y      []float64
	Bound  float64
	// Step is the length of the step that led here.
	Step float64
}

// Criteria say when to stop.
type Criteria struct {
	// Error judges each iterate, and Tolerance is the error to reach.
	Error     func(Iterate) float64
	Tolerance float64
	// Budget is the most work to spend. It may be infinite.
	Budget float64
}

// A Solution has the factor of least error, and the multipliers Y that prove the best bound.
type Solution struct {
	X          linalg.Matrix
	D, Y       []float64
	Bound      float64
	Iterations int
}

// A Plan is a problem with the patterns of its matrices.
type Plan struct{ graph *graph }

// Analyse finds the patterns.
func Analyse(p *Problem) Plan { return Plan{newGraph(p)} }

// A solver is the state of one solve.
type solver struct {
	system
	random *rand.Rand
	// slack has the factor of L(y + t·u).
	slack *laplacian

	// For each row: D, φ′(D), y, u, and the multiplier about which a constraint is augmented.
	d, slope, y, u, centre []float64
	terms                  [5][]float64
	// value is the augmented cost. The last step gained some of it, and its quadratic model promised some.
	value, gain, promise float64
	// netGain leaves out what the step only took back of new columns.
	netGain float64
	// wary says that a step has come out very short.
	wary bool
	// shift is t, and damping μ.
	shift, damping float64

	augmentation
	// bounds counts the inequalities. misses is the sum of the constraints' squared misses when their multipliers last moved.
	bounds, misses float64

	iteration int
	// spent is the work so far, and tooFew the last count of conjugate gradients that fell short.
	spent  float64
	tooFew int
	best   Solution
}

// Solve goes from a start of at least HeldDim columns until it meets the criteria or stalls, or the context ends.
func (p Plan) Solve(ctx context.Context, start linalg.Matrix, criteria Criteria) Solution {
	s := newSolver(p.graph, start)
	least, alpha, watch := math.Inf(1), 0.0, stallWatch{error: math.Inf(1), shift: math.Inf(1)}
	for ; ; s.iteration++ {
		proven := s.prove()
		now := criteria.Error(Iterate{s.iteration, s.d, s.best.Y, s.best.Bound, alpha})
		if now <= least || s.iteration == 0 {
			least, s.best.X = now, s.x.Clone()
			copy(s.best.D, s.d)
		}
		if !proven || now <= criteria.Tolerance || watch.stalled(s, now) || s.spent > criteria.Budget || ctx.Err() != nil {
			break
		}
		if s.iteration > 0 {
			s.dropColumns()
		}
		before := s.value
		if s.addColumns(); s.iteration > 0 {
			s.augment()
		}
		s.measure()
		s.spent += s.iterationWork(s.x.Cols)
		if alpha = s.step(ctx); alpha == 0 || math.IsNaN(s.value) {
			break
		}
		s.netGain = math.Abs(before - s.value)
	}
	s.best.Iterations = s.iteration
	return s.best
}

// A stallWatch has the error and the shift at their last marked falls, and the iteration of the last progress.
type stallWatch struct {
	error, shift float64
	iteration    int
}

func (w *stallWatch) stalled(s *solver, now float64) bool {
	const patience, most = 20, 300 // iterations; hard problems with bounds take 100
	const fall, gain = 0.7, 1e-3   // the first steps gain much, while the bound and so the error stay as they are
	if now < fall*w.error {
		w.error, w.iteration = now, s.iteration
	}
	if s.shift < fall*w.shift {
		w.shift, w.iteration = s.shift, s.iteration
	}
	if s.gain > gain*math.Abs(s.value) {
		w.iteration = s.iteration
	}
	return s.iteration >= min(w.iteration+patience, most)
}

func newSolver(g *graph, start linalg.Matrix) *solver {
	vector := func() []float64 { return make([]float64, len(g.Rows)) }
	s := &solver{
		system: system{graph: g, x: start.Clone(), stiffness: vector(), curvature: vector(), near: [2]*laplacian{g.newLaplacian(), g.newLaplacian()}, leading: start.Cols},
		random: rand.New(rand.NewPCG(1, 1)), slack: g.newLaplacian(),
		d: vector(), slope: vector(), y: vector(), u: vector(), centre: vector(), terms: [5][]float64{vector(), vector(), vector(), vector(), vector()},
		shift: 1, augmentation: augmentation{firstPenalty, leastBarrier}, misses: math.Inf(1), best: Solution{D: vector(), Y: vector()},
	}
	for k := range g.Rows {
		s.u[k] = g.Rows[k].shift()
		s.bounds += math.Abs(g.Rows[k].side())
	}
	s.measure()
	s.barrier = max(leastBarrier, barrierShare*s.value/max(s.bounds, 1))
	s.measure()
	for k := range g.Rows {
		s.y[k] = g.Rows[k].admit(s.slope[k])
	}
	return s
}
