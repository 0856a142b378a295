package completion

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion/internal/network"
	"github.com/edmc-go/edmc/completion/internal/pairs"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
)

// An answer keeps the components' solutions as their methods gave them.
type answer struct {
	pairs     []edm.Pair // as given, with squared distances
	bounds    int
	parts     []*reduction
	solutions []*solution
	// owner is each point's solution, or nil if it stands alone, and local is its number there.
	owner []*solution
	local []int
}

func newAnswer(n int, squared []edm.Pair, bounds int) *answer {
	return &answer{pairs: squared, bounds: bounds, owner: make([]*solution, n), local: make([]int, n)}
}

func (a *answer) add(part *reduction, s *solution) {
	a.parts, a.solutions = append(a.parts, part), append(a.solutions, s)
	for k, v := range part.points {
		a.owner[v], a.local[v] = s, k
	}
}

func (a *answer) at(i, j int) float64 {
	switch {
	case i == j:
		return 0
	case a.owner[i] == nil || a.owner[i] != a.owner[j]:
		return math.NaN()
	}
	return a.owner[i].at(a.local[i], a.local[j])
}

func (a *answer) matrix() *mat.SymDense {
	d := mat.NewSymDense(len(a.owner), nil)
	for i := range a.owner {
		for j := i; j < len(a.owner); j++ {
			d.SetSym(i, j, a.at(i, j))
		}
	}
	return d
}

// At is the squared distance between two points, as in Matrix. It is NaN if the result is infeasible.
func (r *Result) At(i, j int) float64 {
	if r.answer == nil {
		return math.NaN()
	}
	return r.answer.at(i, j)
}

// Points returns a row for each point, so that those of one component have the result's distances. Each
// component lies about the origin, on its principal axes. It returns nil if the result is infeasible.
func (r *Result) Points() *mat.Dense {
	if r.answer == nil {
		return nil
	}
	var layouts []linalg.Matrix
	cols := 1
	for _, s := range r.answer.solutions {
		x := s.layout()
		layouts, cols = append(layouts, x), max(cols, x.Cols)
	}
	all := linalg.New(len(r.answer.owner), cols)
	for k, x := range layouts {
		all.Place(r.answer.parts[k].points, x.Resized(cols))
	}
	return mat.NewDense(all.Rows, cols, all.Data)
}

// Multipliers proves LowerBound. It returns a y for each pair and then for each bound, or nil if the result is
// infeasible. These weights have a PSD Laplacian, so no objective gets below 2·min(Σ y·A, 0)²/Σ(y²/H²). A bound's A
// is as in Certificate, and the last sum leaves out bounds and fixed pairs. At the optimum, y = 2·H²·(D − A).
func (r *Result) Multipliers() []float64 {
	a := r.answer
	if a == nil {
		return nil
	}
	type merged struct {
		source int
		entry  float64 // the D that the multiplier stands for
	}
	y, of := make([]float64, len(a.pairs)+a.bounds), make(map[[2]int]merged, len(a.pairs))
	for p, part := range a.parts {
		for k, multiplier := range part.unscaled(a.solutions[p].multipliers) {
			e := part.equations[k]
			if y[e.source] += multiplier; e.source < len(a.pairs) {
				of[pairs.Key(a.pairs[e.source].I, a.pairs[e.source].J)] = merged{e.source, e.Distance + multiplier/(2*e.Weight)}
			}
		}
	}
	for k, p := range a.pairs { // a pair's repeats share its multiplier
		if m := of[pairs.Key(p.I, p.J)]; p.Weight > 0 && !p.Fixed() && m.source != k {
			y[k] = 2 * p.Weight * (m.entry - p.Distance)
			y[m.source] -= y[k]
		}
	}
	return y
}

// at is a squared distance within the component.
func (s *solution) at(i, j int) float64 {
	if s.distances != nil {
		return s.distances.At(i, j)
	}
	d := linalg.Distance(s.points.Row(i), s.points.Row(j))
	return d * d
}

// spectrum returns the eigenvalues of the centred Gram matrix, largest first, or nil if a distance is not finite.
func (s *solution) spectrum() []float64 {
	if s.distances == nil {
		_, values := principalAxes(s.points)
		if values == nil {
			return nil
		}
		return append(values, make([]float64, s.points.Rows)...)[:s.points.Rows]
	}
	values := linalg.Eigenvalues(linalg.OfSymmetric(edm.TV(s.distances)))
	if values == nil {
		return nil
	}
	// T(D) has these eigenvalues, and 0 for e.
	return slices.Insert(values, sort.Search(len(values), func(k int) bool { return values[k] <= 0 }), 0)
}

// layout returns points with the solution's distances, without the columns that rounding alone fills.
func (s *solution) layout() linalg.Matrix {
	const rounding = 1e-14 // of the largest eigenvalue
	var x linalg.Matrix
	var values []float64
	if s.distances == nil {
		x, values = principalAxes(s.points)
	} else {
		points, spectrum, _ := edm.Embed(s.distances, s.distances.SymmetricDim()) // the spectrum has shown them finite
		x, values = linalg.Of(points), spectrum
	}
	return x.Resized(sort.Search(len(values), func(k int) bool { return values[k] <= rounding*values[0] }))
}

// principalAxes returns the points about their centroid and on those axes, and the sums of squares along each.
func principalAxes(points linalg.Matrix) (linalg.Matrix, []float64) {
	x, turned := network.Offsets(points, points.ColumnMeans()), linalg.New(points.Rows, points.Cols)
	scatter, axes, values := linalg.New(x.Cols, x.Cols), linalg.New(x.Cols, x.Cols), make([]float64, x.Cols)
	if linalg.Gemm(linalg.Transposed, linalg.Plain, 1, x, x, 0, scatter); !linalg.Eigen(scatter, values, axes) {
		return turned, nil
	}
	linalg.Gemm(linalg.Plain, linalg.Transposed, 1, x, axes, 0, turned)
	return turned, values
}
