package psd

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/edmc-go/edmc/completion/internal/nearest"
	"github.com/edmc-go/edmc/internal/disjoint"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

// findBlocks lists the groups of rows that no entry joins, largest first; P is 0 between them.
// A fixed variance of 0 makes its row 0, so there only a fixed entry that contradicts this joins.
func findBlocks(f *realForm, split bool) (blocks [][]int) {
	if !split || len(f.Equalities) > 0 {
		return [][]int{f.Rows()}
	}
	n := f.A.Rows
	sets, void := disjoint.New(n), make([]bool, n)
	for i := range n {
		void[i] = f.A.At(i, i) == 0 && nearest.IsFixed(f.Weight.At(i, i))
		for j, w := range f.Weight.Row(i)[:i] {
			if w > 0 && (!void[i] && !void[j] || nearest.IsFixed(w) && f.A.At(i, j) != 0) {
				sets.Unite(i, j)
			}
		}
	}
	members := make([][]int, n)
	for i := range n {
		members[sets.Root(i)] = append(members[sets.Root(i)], i)
	}
	blocks = slices.DeleteFunc(members, func(rows []int) bool { return rows == nil })
	slices.SortStableFunc(blocks, func(a, b []int) int { return len(b) - len(a) })
	return blocks
}

// restrict returns the problem on some of its rows, which ascend. Only all of them keep the equalities.
func restrict(p *nearest.Problem, rows []int) *nearest.Problem {
	if len(rows) == p.A.Rows {
		return p
	}
	part := &nearest.Problem{A: p.A.Select(rows, rows), Weight: p.Weight.Select(rows, rows), Size: p.Size, Scales: scalesOf(p, rows)}
	if p.Limited() {
		part.Lower, part.Upper = p.Lower.Select(rows, rows), p.Upper.Select(rows, rows)
	}
	return part
}

func scalesOf(p *nearest.Problem, rows []int) (scales []float64) {
	for k := 0; p.Scales != nil && k < len(rows); k++ {
		scales = append(scales, p.Scales[rows[k]])
	}
	return scales
}

// An assembly puts the blocks' answers together.
type assembly struct {
	*realForm
	Result
	p linalg.Matrix
	// slack is the sum of what the blocks' bounds fall short of their objectives.
	slack float64
}

// include adds a block's answer, and takes it out of the block's own units.
func (a *assembly) include(block *nearest.Problem, rows []int, o outcome, unit, weightUnit, tolerance float64) {
	floats.Scale(unit, o.P.Data)
	floats.Scale(unit, o.spectrum)
	if n := a.A.Rows; len(rows) == n {
		a.p = o.P
	} else {
		if a.p.Rows == 0 {
			a.p = linalg.New(n, n)
		}
		for k, i := range rows {
			for l, j := range rows {
				a.p.Set(i, j, o.P.At(k, l))
			}
		}
	}
	a.Spectrum = append(a.Spectrum, o.spectrum...)
	misfit, bound := o.Misfit*unit*weightUnit, o.Bound*unit*weightUnit
	a.slack += max(0, (misfit-bound)*(misfit+bound))
	if a.Method == Auto || o.Iterations > a.Iterations {
		a.Method, a.Iterations = o.method, o.Iterations
	}
	accuracy := block.Accuracy(o.Score)
	if a.Accuracy = max(a.Accuracy, accuracy); !(accuracy <= tolerance) {
		a.Status, a.Reason = sdpcore.Stopped, cmp.Or(o.reason, a.Reason, sdpcore.Stalled)
	}
}

func (a *assembly) result(ctx context.Context) *Result {
	if a.width == 2 {
		a.average()
	}
	misfit, unit := a.Misfit(a.p), a.misfitUnit()
	a.Objective = misfit * misfit * unit * unit
	a.LowerBound = max(0, misfit*misfit-a.slack) * unit * unit
	for k, w := range a.Weight.Data {
		if nearest.IsFixed(w) {
			a.FixedMiss = max(a.FixedMiss, a.unit*math.Abs(a.p.Data[k]-a.A.Data[k]))
		} else if a.Limited() {
			a.FixedMiss = max(a.FixedMiss, a.unit*(a.Lower.Data[k]-a.p.Data[k]), a.unit*(a.p.Data[k]-a.Upper.Data[k]))
		}
	}
	if fine := nearest.FineSpectrum(ctx, &a.Problem, a.p); fine != nil {
		a.Spectrum = fine
	}
	a.describeSpectrum()
	kept := make([]bool, a.A.Rows/a.width)
	for i := range kept {
		kept[i] = a.p.At(a.width*i, a.width*i) == a.A.At(a.width*i, a.width*i)
	}
	a.Matrix, a.Imag = a.parts(a.p, a.unit)
	for i := range kept {
		if given, _, _ := a.given.entry(i, i); kept[i] { // adding the floor again could change its last digit
			a.Matrix.SetSym(i, i, given)
		} else {
			a.Matrix.SetSym(i, i, a.Matrix.At(i, i)+a.given.MinEig)
		}
	}
	return &a.Result
}

// average makes the two copies of each Hermitian entry agree.
func (a *assembly) average() {
	before := a.Misfit(a.p)
	for i := range a.p.Rows / 2 {
		for j := range a.p.Rows / 2 {
			re, im := a.get(a.p, i, j)
			a.set(a.p, i, j, re, im, -im)
		}
	}
	after := a.Misfit(a.p)
	a.slack = max(0, a.slack-(before-after)*(before+after))
	a.Spectrum = linalg.Eigenvalues(a.p.Clone())
}

func (a *assembly) describeSpectrum() {
	slices.Sort(a.Spectrum)
	slices.Reverse(a.Spectrum)
	n := len(a.Spectrum) / a.width
	for k := range n {
		a.Spectrum[k] = a.unit*a.Spectrum[a.width*k] + a.given.MinEig
	}
	a.Spectrum = a.Spectrum[:n]
	if a.Rank = rank(a.Spectrum); a.Graded() {
		a.Rank = rank(nearest.ScaledSpectrum(&a.Problem, a.p, a.given.MinEig/a.unit)) / a.width
	}
	a.LogDet = logDet(a.p, a.given.MinEig/a.unit)/float64(a.width) + float64(n)*math.Log(a.unit)
}

func rank(spectrum []float64) (count int) {
	const negligible = 1e-6 // well above what the default tolerance leaves of a zero eigenvalue
	for _, v := range spectrum {
		if v > negligible*spectrum[0] {
			count++
		}
	}
	return count
}

// logDet is that of m + shift·I. Cholesky's pivots, unlike eigenvalues, are accurate for rows of any size.
func logDet(m linalg.Matrix, shift float64) (sum float64) {
	scratch := linalg.Borrow(len(m.Data))
	defer scratch.Release()
	u := linalg.Shape(m.Rows, m.Rows, scratch.Data)
	u.Copy(m)
	for i := range m.Rows { // what is definite only by its margin counts as singular
		u.Set(i, i, (m.At(i, i)+shift)*(1-4*nearest.Rounding(m.Rows)))
	}
	if !linalg.Cholesky(u) {
		return math.Inf(-1)
	}
	for i := range m.Rows {
		sum += 2 * math.Log(u.At(i, i))
	}
	return sum
}
