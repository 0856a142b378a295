package psd

import (
	"math"

	"github.com/edmc-go/edmc/completion/internal/nearest"
	"github.com/edmc-go/edmc/internal/linalg"
)

// twins says that row i of P is factor[i] times the leading row of group[i]. A correlation fixed at
// ±1 forces that. It leaves the cone no interior, which would cost any iteration half its digits.
type twins struct {
	group, leaders []int
	factor         []float64
}

func findTwins(p *nearest.Problem) (t twins) {
	fixed := func(i, j int) bool { return nearest.IsFixed(p.Weight.At(i, j)) }
	t.group, t.factor = make([]int, p.A.Rows), make([]float64, p.A.Rows)
	for _, leader := range p.Rows() {
		if t.factor[leader] != 0 {
			continue
		}
		t.group[leader], t.factor[leader], t.leaders = len(t.leaders), 1, append(t.leaders, leader)
		for queue := []int{leader}; len(queue) > 0 && fixed(leader, leader); queue = queue[1:] {
			i := queue[0]
			for j, v := range p.A.Row(i) {
				if product := p.A.At(i, i) * p.A.At(j, j); t.factor[j] == 0 && fixed(i, j) && fixed(j, j) && product > 0 && v*v >= product {
					t.group[j], t.factor[j], queue = t.group[i], t.factor[i]*v/p.A.At(i, i), append(queue, j)
				}
			}
		}
	}
	return t
}

// merge returns the problem on the leading rows. Each entry is the weighted mean of those it stands for.
func (t twins) merge(p *nearest.Problem) *nearest.Problem {
	n := len(t.leaders)
	m := &nearest.Problem{A: linalg.New(n, n), Weight: linalg.New(n, n), Size: p.Size, Scales: scalesOf(p, t.leaders)}
	for i, a := range t.group {
		for j, b := range t.group {
			factor := t.factor[i] * t.factor[j]
			value, weight := p.A.At(i, j)/factor, p.Weight.At(i, j)*factor*factor
			if a > b || weight == 0 || nearest.IsFixed(m.Weight.At(a, b)) {
				continue
			}
			if m.Weight.Add(a, b, weight); nearest.IsFixed(weight) {
				m.A.Set(a, b, value)
			} else {
				m.A.Add(a, b, (value-m.A.At(a, b))*(weight/m.Weight.At(a, b)))
			}
		}
	}
	m.A.MirrorUpper()
	m.Weight.MirrorUpper()
	return m
}

// restore turns the merged problem's answer into p's. What the means left out adds to the bound too.
func (t twins) restore(p *nearest.Problem, o outcome) outcome {
	whole := linalg.New(p.A.Rows, p.A.Rows)
	for i, a := range t.group {
		for j, b := range t.group {
			whole.Set(i, j, t.factor[i]*t.factor[j]*o.P.At(a, b))
		}
	}
	misfit := p.Misfit(whole)
	o.P, o.Bound = whole, math.Sqrt(o.Bound*o.Bound+max(0, (misfit-o.Misfit)*(misfit+o.Misfit)))
	return o
}
