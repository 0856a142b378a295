package distances

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/graphs"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/viz"
)

// An audit is edmc check: what the distances can determine, without solving.
type audit struct {
	*job.Run
	given    *datasets.Distances
	data     edm.Partial // in plain distances
	graph    *graphs.Graph
	broken   []int     // the broken triangles at each point
	spectrum []float64 // of a complete matrix
	rank     int
	least    int // the fewest neighbours that can give a point one place
}

// Check is edmc check.
func Check(ctx context.Context, r *job.Run) error {
	given, err := r.ReadDistances(ctx, r.Path)
	if err != nil {
		return err
	}
	ctx, cancel := r.StartSolving(ctx)
	defer cancel()
	a := &audit{Run: r, given: given, data: Plain(r, given)}
	a.graph = tieGraph(a.data)
	components := a.graph.Components()
	r.Result.Components, r.Result.Checked = len(components), &job.Checked{Chordal: a.graph.Chordal()}
	for v := range given.IDs {
		r.Result.DistinctPairs += a.graph.Degree(v)
	}
	r.Result.DistinctPairs /= 2
	r.Conclusion = fmt.Sprintf("The distances join %s by %s, in %s.", text.Count(len(given.IDs), "point"), text.Count(r.Result.DistinctPairs, "pair"), text.Count(len(components), "component"))
	r.Note("Chordal", map[bool]string{true: "yes: if each clique's distances are possible, so is the whole", false: "no"}[r.Result.Chordal])
	if len(components) > 1 {
		r.Warn(DescribeGroups(given.IDs, components) + " Measure across to join them.")
	}
	a.testRigidity()
	if err := a.testMatrix(); err != nil {
		return job.ExplainRefusal(r.Path, err)
	}
	a.testTriangles(ctx)
	FindMissing(r, given, nil)
	FindOtherQuantity(r, a.data)
	if r.Result.Status = job.Solved; ctx.Err() != nil {
		r.Judge(ctx, sdpcore.Stopped, sdpcore.Cancelled, 0)
	}
	r.AddTable("ties.csv", a.table(components))
	r.Draw, r.List = a.figures, func() job.Listing { return job.Listing{Title: "Points", Table: a.table(components), Doubt: a.doubt} }
	return nil
}

// tieGraph has an edge for each row that limits how far apart its points are.
func tieGraph(d edm.Partial) *graphs.Graph {
	edges := make([]graphs.Edge, 0, len(d.Pairs))
	for k, p := range d.Pairs {
		if Ties(d, k) {
			edges = append(edges, graphs.Edge{I: p.I, J: p.J})
		}
	}
	g, _ := graphs.New(d.Points, edges) // a reader or a generator numbered them
	return g
}

// HasOtherShapes reports whether some points are known to have more than one shape, wherever they lie in so many dimensions.
func HasOtherShapes(d edm.Partial, points []int, dim int) bool {
	local := make([]int, d.Points)
	for k, v := range points {
		local[v] = k + 1
	}
	var edges []graphs.Edge
	for k, p := range d.Pairs {
		if i, j := local[p.I]-1, local[p.J]-1; Ties(d, k) && min(i, j) >= 0 {
			edges = append(edges, graphs.Edge{I: i, J: j})
		}
	}
	g, _ := graphs.New(len(points), edges)
	_, global := g.Rigidity(dim)
	return global == graphs.No
}

func (a *audit) weak(v int) bool { return a.graph.Degree(v) < min(a.least, len(a.given.IDs)-1) }

// doubt puts the weakly tied points first, and then those in the most broken triangles, which noise alone can break.
func (a *audit) doubt(v int) job.Doubt {
	if a.weak(v) {
		return job.Doubt{Level: 1, Size: -float64(a.graph.Degree(v))}
	}
	return job.Doubt{Size: float64(a.broken[v])}
}

func (a *audit) testRigidity() {
	dim := a.Dim
	if dim == 0 && a.given.Molecular {
		dim = 3
	}
	a.least = max(dim, 2) + 1
	var weak []string
	for v, id := range a.given.IDs {
		if a.weak(v) {
			weak = append(weak, id)
		}
	}
	if len(weak) > 0 {
		a.Note("Weakly tied", fmt.Sprintf("%s with fewer than %d neighbours: %s", text.Count(len(weak), "point"), a.least, text.List(weak)))
	}
	if dim == 0 {
		a.Note("Rigidity", "not tested; pass --dim")
		return
	}
	rigid, global := a.graph.Rigidity(dim)
	value := map[graphs.Answer]*bool{graphs.Yes: new(true), graphs.No: new(false)}
	a.Result.Rigidity = &job.Rigidity{Rigid: value[rigid], GloballyRigid: value[global]}
	verdict := map[[2]graphs.Answer]string{
		{graphs.No, graphs.No}:           "they can flex",
		{graphs.Yes, graphs.No}:          "they are rigid, but have more than one shape",
		{graphs.Yes, graphs.Yes}:         "they have one shape",
		{graphs.Unknown, graphs.No}:      "they have more than one shape, and are too many to test for flexing",
		{graphs.Unknown, graphs.Unknown}: "they are too many to test; edmc solve judges each point",
	}[[2]graphs.Answer{rigid, global}]
	a.Conclusion += fmt.Sprintf(" In %s, %s.", text.Count(dim, "dimension"), verdict)
	a.Note("Rigidity", "for points in general position and exact distances; edmc solve also weighs the noise")
}

// testMatrix runs the EDM test, if every pair is measured.
func (a *audit) testMatrix() error {
	n := a.data.Points
	if a.Result.DistinctPairs < n*(n-1)/2 || slices.ContainsFunc(a.data.Pairs, func(p edm.Pair) bool { return p.Weight == 0 }) {
		return nil
	}
	d, seen, agree := mat.NewSymDense(n, nil), make([]bool, n*n), true
	for _, p := range a.data.Pairs {
		if at, squared := min(p.I, p.J)*n+max(p.I, p.J), p.Distance*p.Distance; !seen[at] {
			seen[at] = true
			d.SetSym(p.I, p.J, squared)
		} else if gap := squared - d.At(p.I, p.J); max(gap, -gap) > a.Tolerance*squared {
			agree = false
		}
	}
	spectrum := gramSpectrum(d, a.Tolerance)
	if spectrum == nil {
		return errors.New("a squared distance is not finite")
	}
	least := spectrum[len(spectrum)-1]
	dim := slices.IndexFunc(spectrum, func(v float64) bool { return v <= a.Tolerance*spectrum[0] })
	a.Result.MatrixTest = &job.MatrixTest{IsEDM: agree && least >= -a.Tolerance*spectrum[0]}
	switch {
	case a.Result.IsEDM:
		a.Result.EmbeddingDim = &dim
		a.Note("EDM test", "passed: points in "+text.Count(dim, "dimension")+" have exactly these distances")
	case !agree:
		a.Note("EDM test", "failed: a pair has two different distances")
	default:
		a.Note("EDM test", fmt.Sprintf("failed: the least eigenvalue is %.2g of the largest; --tol allows for rounding, and edmc complete edm repairs it", least/spectrum[0]))
	}
	a.spectrum, a.rank = spectrum, dim
	return nil
}

// gramSpectrum returns the eigenvalues of T(D), largest first. For many points it returns only the outer ones and a 0,
// if those prove a negative one beyond the tolerance, or that all the others are within it.
func gramSpectrum(d *mat.SymDense, tolerance float64) []float64 {
	const many, outer = 500, 48 // all the eigenvalues of so many points take as long as reading them
	gram := linalg.OfSymmetric(edm.T(d))
	if gram.Rows > many {
		gram.MirrorUpper()
		values, rest := linalg.OuterEigenvalues(gram, outer)
		if values != nil && (values[outer-1] < -tolerance*values[0] || rest <= tolerance*values[0]/2) {
			values = append(values, 0)
			slices.SortFunc(values, func(a, b float64) int { return cmp.Compare(b, a) })
			return values
		}
	}
	return linalg.Eigenvalues(gram)
}

func (a *audit) testTriangles(ctx context.Context) {
	var worst edm.Triangle
	total, most := 0, 0.0
	a.broken = make([]int, a.data.Points)
	const affordable = 10_000_000 // all those of 390 points
	sample, stride := a.data.SampleTriangles(affordable)
	for t := range sample {
		if total++; total%(1<<20) == 0 && ctx.Err() != nil {
			break
		}
		if excess, corner := t.Excess(); excess > a.Tolerance*t.Sides[corner] {
			a.Result.BrokenTriangles += stride
			for _, v := range t.Points {
				a.broken[v] += stride
			}
			if excess > most {
				worst, most = t, excess
			}
		}
	}
	summary := fmt.Sprintf("%d of %d broken", a.Result.BrokenTriangles, total)
	if stride > 1 {
		a.Result.TriangleStride = stride
		summary = fmt.Sprintf("%d broken in a sample of %d, which is one in %d; the files have the counts times that", a.Result.BrokenTriangles/stride, total, stride)
	}
	if _, corner := worst.Excess(); most > 0 {
		id := func(k int) string { return text.Plain(a.given.IDs[worst.Points[(corner+k)%3]]) }
		summary += fmt.Sprintf("; the worst is %s to %s, %.4g longer than the way through %s", id(1), id(2), most, id(0))
	}
	a.Note("Triangles", summary)
}

func (a *audit) figures() ([]viz.Figure, error) {
	if a.spectrum != nil {
		return []viz.Figure{SpectrumFigure(a.spectrum, a.rank)}, nil
	}
	neighbours := make([]int, a.data.Points)
	for v := range neighbours {
		neighbours[v] = a.graph.Degree(v)
	}
	return []viz.Figure{viz.Histogram{
		Name: "neighbours", Title: "Neighbours", Caption: "To have one place, a point needs one more neighbour than there are dimensions.",
		X: "neighbours", Y: "points", Values: neighbours,
	}.Figure()}, nil
}

func (a *audit) table(components [][]int) datasets.Table {
	component := NumberGroups(a.data.Points, components)
	return datasets.Table{Rows: a.data.Points, Columns: []datasets.Column{
		{Name: "id", Text: func(v int) string { return a.given.IDs[v] }},
		{Name: "component", Number: func(v int) float64 { return float64(component[v]) }},
		{Name: "neighbours", Number: func(v int) float64 { return float64(a.graph.Degree(v)) }},
		{Name: "broken_triangles", Number: func(v int) float64 { return float64(a.broken[v]) }},
	}}
}
