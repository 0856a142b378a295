package nlls

import (
	"iter"
	"slices"

	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/parallel"
)

// A Problem is terms on some points, of which the first Free move. Its terms never change, and
// goroutines may share it.
type Problem struct {
	Points, Free int
	Terms        []Term
	// Scalars are the values of the variables that are not points. Only [MinimiseAll] moves them,
	// and problems that were made with the same slice share them.
	Scalars []float64
	*Graph
}

// A Ref names one measurement of a problem.
type Ref struct{ Term, Index int32 }

// New returns a problem. Its factorisations are made when they are first needed.
func New(points, free int, scalars []float64, terms ...Term) *Problem {
	return &Problem{Points: points, Free: free, Terms: terms, Scalars: scalars, Graph: (&Graph{points: points, free: free}).reset(terms, nil)}
}

// Adjusted returns the problem with each term changed, but for its points and Laplacian weights.
// The two share their factorisations.
func (p *Problem) Adjusted(change func(t *Term)) *Problem {
	q := *p
	q.Terms = slices.Clone(p.Terms)
	for k := range q.Terms {
		change(&q.Terms[k])
	}
	return &q
}

// Reweighted is Adjusted for a change of positive weights too. Only the sparsity pattern is shared.
func (p *Problem) Reweighted(change func(t *Term)) *Problem {
	q := p.Adjusted(change)
	q.Graph = (&Graph{points: p.Points, free: p.Free}).reset(q.Terms, p.sparsity)
	return q
}

// Len counts the measurements.
func (p *Problem) Len() int { return p.measurements }

// Refs yields every measurement.
func (p *Problem) Refs() iter.Seq[Ref] {
	return func(yield func(Ref) bool) {
		for t, term := range p.Terms {
			for k := range int32(term.Len()) {
				if !yield(Ref{int32(t), k}) {
					return
				}
			}
		}
	}
}

// Variables sets v to those of a measurement.
func (p *Problem) Variables(ref Ref, v *Variables) {
	v.Points, v.Scalars = v.Points[:0], v.Scalars[:0]
	p.Terms[ref.Term].Variables(int(ref.Index), v)
}

// Linearise sets l to a measurement at x.
func (p *Problem) Linearise(ref Ref, x linalg.Matrix, l *Linearisation) {
	l.state = State{x, p.Scalars}
	p.linearise(ref, &l.state, l)
}

func (p *Problem) linearise(ref Ref, s *State, l *Linearisation) {
	t := &p.Terms[ref.Term]
	p.Variables(ref, &l.Variables)
	l.Residuals, l.jacobian, l.Squared, l.width = l.Residuals[:0], l.jacobian[:0], 0, len(l.Points)*s.X.Cols+len(l.Scalars)
	t.Linearise(int(ref.Index), s, l)
	cost, weight := l.Squared, 1.0
	if t.Loss != nil {
		cost, weight = t.Loss.At(cost)
	}
	l.Cost, l.Weight = t.Weight*cost, t.Weight*weight
}

// Cost is the share of the stress that some measurements have. l is scratch memory.
func (p *Problem) Cost(refs []Ref, x linalg.Matrix, l *Linearisation) (sum float64) {
	for _, ref := range refs {
		p.Linearise(ref, x, l)
		sum += l.Cost
	}
	return sum
}

// Costs yields each measurement with its share of the stress. It computes them all first, side by side.
func (p *Problem) Costs(x linalg.Matrix) iter.Seq2[Ref, float64] {
	costs, shares := make([][]float64, len(p.Terms)), p.shares()
	for t, term := range p.Terms {
		costs[t] = make([]float64, term.Len())
		parallel.For(shares, func(share int) {
			for k, l := share*term.Len()/shares, new(Linearisation); k < (share+1)*len(costs[t])/shares; k++ {
				p.Linearise(Ref{int32(t), int32(k)}, x, l)
				costs[t][k] = l.Cost
			}
		})
	}
	return func(yield func(Ref, float64) bool) {
		for ref := range p.Refs() {
			if !yield(ref, costs[ref.Term][ref.Index]) {
				return
			}
		}
	}
}

// shares is how many tasks divide a pass. It depends on the size alone, so that threads change no sum.
func (p *Problem) shares() int {
	const most, perShare = 4, 40_000 // a share takes about a millisecond
	return min(most, 1+p.measurements/perShare)
}

// Stress is the cost of all the measurements.
func (p *Problem) Stress(x linalg.Matrix) float64 {
	scratch := linalg.Borrow(len(p.Scalars) + x.Rows*x.Cols)
	defer scratch.Release()
	return p.gradient(&State{x, p.Scalars}, scratch.Data[:len(p.Scalars)+x.Rows*x.Cols])
}

// state views a vector that has the scalars and then a layout.
func (p *Problem) state(vector []float64, dim int) *State {
	return &State{linalg.Shape(p.Points, dim, vector[len(p.Scalars):]), vector[:len(p.Scalars)]}
}

// gradient returns the stress, and sets its gradient.
func (p *Problem) gradient(s *State, gradient []float64) (stress float64) {
	shares := p.shares()
	if shares == 1 {
		return p.share(0, 1, s, gradient)
	}
	scratch := linalg.Borrow(shares * len(gradient))
	defer scratch.Release()
	sums, parts := make([]float64, shares), linalg.Shape(shares, len(gradient), scratch.Data)
	parallel.For(shares, func(k int) { sums[k] = p.share(k, shares, s, parts.Row(k)) })
	clear(gradient)
	for k, sum := range sums {
		stress += sum
		linalg.Axpy(1, parts.Row(k), gradient)
	}
	return stress
}

// share is gradient for one share of each term's measurements.
func (p *Problem) share(k, shares int, s *State, vector []float64) (stress float64) {
	clear(vector)
	gradient := p.state(vector, s.X.Cols)
	for t, term := range p.Terms {
		first, end := k*term.Len()/shares, (k+1)*term.Len()/shares
		if fast, isFast := term.Factor.(FastFactor); isFast {
			stress += fast.AddGradient(first, end, term.Loss, term.Weight, s, gradient)
			continue
		}
		for l := new(Linearisation); first < end; first++ {
			p.linearise(Ref{int32(t), int32(first)}, s, l)
			l.addGradient(gradient)
			stress += l.Cost
		}
	}
	return stress
}

// Forget frees the factorisations, also for the problems that share them. No other goroutine may be using those.
func (p *Problem) Forget() { p.reset(p.Terms, nil) }
