package completion_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/completion"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/completion/protein"
	"github.com/edmc-go/edmc/completion/psd"
	"github.com/edmc-go/edmc/completion/sylvester"
	"github.com/edmc-go/edmc/completion/track"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/graphs"
	"github.com/edmc-go/edmc/sdpcore"
	"github.com/edmc-go/edmc/sdpcore/kron"
	"github.com/edmc-go/edmc/sdpcore/lmi"
)

func errorOf[T any](_ T, err error) error { return err }

func lastOf[T, U any](_ T, _ U, err error) error { return err }

func rightTriangle() edm.Partial {
	return edm.Partial{Points: 3, Pairs: []edm.Pair{edm.Measured(0, 1, 3), edm.Measured(1, 2, 4), edm.Measured(0, 2, 5)}}
}

func TestAMissingMatrixIsInvalid(t *testing.T) {
	ctx, good := t.Context(), mat.NewSymDense(2, []float64{2, 1, 1, 2})
	fit, err := locate.Solve(ctx, locate.Problem{Partial: rightTriangle()}, locate.Settings{Dim: 2})
	if err != nil {
		t.Fatal(err)
	}
	for _, m := range []mat.Symmetric{nil, (*mat.SymDense)(nil), &mat.SymDense{}, mat.NewSymDense(2, []float64{math.Inf(1), math.Inf(1), 0, 1})} {
		p, y := psd.Problem{Values: m}, sdpcore.Variable{Rows: 2, Cols: 2}
		for name, err := range map[string]error{
			"Closest": errorOf(psd.Closest(ctx, p, psd.Settings{})), "MaxDet": errorOf(psd.MaxDet(ctx, p, psd.Settings{})),
			"LowRank": errorOf(psd.LowRank(ctx, p, 1, psd.Settings{})), "Factors": errorOf(psd.Factors(ctx, p, 1, psd.Settings{})),
			"ConicProblem": lastOf(psd.ConicProblem(p)), "FromObservations": errorOf(psd.FromObservations(m, true)),
			"KeepVariances": errorOf(psd.Closest(ctx, psd.Problem{Values: m, KeepVariances: true}, psd.Settings{})),
			"sylvester":     errorOf(sylvester.Solve(ctx, sylvester.Problem{A: good, B: m, C: good}, sylvester.Settings{})),
			"Sylvester":     lastOf(kron.SolveSylvester(good, good, m)), "Lyapunov": lastOf(kron.SolveLyapunov(m, good)), "its C": lastOf(kron.SolveLyapunov(good, m)),
			"Embed": lastOf(edm.Embed(m, 2)), "Procrustes": lastOf(edm.Procrustes(good, m, edm.EitherHand)), "Between": errorOf(edm.Euclidean.Between(m)),
			"FromMatrix": errorOf(edm.FromMatrix(m)), "FromCounts": errorOf(edm.FromCounts(m, 1)),
			"FromSimilarities": errorOf(edm.FromSimilarities(m)), "FromCorrelations": errorOf(edm.FromCorrelations(m)),
			"Compare": lastOf(fit.Compare(m)),
			"Compile": errorOf(lmi.Compile(lmi.Problem{Matrices: map[string]mat.Matrix{"A": m}, Variables: []lmi.Variable{{Name: "g", Rows: 1}}, Constraints: []string{"g*I >= A"}})),
			"Maps": errorOf(sdpcore.Solve(ctx, sdpcore.Problem{B: make([]float64, 4), Blocks: []sdpcore.Block{
				{Cone: sdpcore.PSD, Size: 2, A: sdpcore.Maps{Terms: []sdpcore.Term{{Y: y, L: m, R: good}}}},
			}}, sdpcore.Settings{})),
		} {
			if !errors.Is(err, edm.ErrInvalid) {
				t.Errorf("%s of %#v: %v", name, m, err)
			}
		}
	}
}

func TestANilPointerIsNoOptionalMatrix(t *testing.T) {
	ctx, none := t.Context(), (*mat.SymDense)(nil)
	// This matrix is definite, so it is its own answer.
	a := mat.NewSymDense(2, []float64{1, 0.5, 0.5, 1})
	for _, keep := range []bool{false, true} {
		p := psd.Problem{Values: a, Imag: (*mat.Dense)(nil), Weights: none, Lower: none, Upper: none, KeepVariances: keep}
		for k, solve := range []func() (*psd.Result, error){
			func() (*psd.Result, error) { return psd.Closest(ctx, p, psd.Settings{}) },
			func() (*psd.Result, error) { return psd.MaxDet(ctx, p, psd.Settings{}) },
			func() (*psd.Result, error) { return psd.Factors(ctx, p, 1, psd.Settings{}) },
		} {
			if r, err := solve(); err != nil || !mat.EqualApprox(r.Matrix, a, 1e-6) {
				t.Errorf("solver %d: %+v, %v", k, r, err)
			}
		}
		if err := lastOf(psd.ConicProblem(p)); err != nil {
			t.Error(err)
		}
	}
	half := mat.NewDiagDense(2, []float64{0.5, 0.5})
	if r, err := sylvester.Solve(ctx, sylvester.Problem{A: half, B: half, C: a, Lower: none, Upper: none}, sylvester.Settings{}); err != nil || !mat.EqualApprox(r.X, a, 1e-6) {
		t.Errorf("sylvester: %+v, %v", r, err)
	}
	// The greatest y with −y·I ⪰ 0 is 0.
	block := sdpcore.Block{Cone: sdpcore.PSD, Size: 2, C: none, A: sdpcore.Maps{Terms: []sdpcore.Term{
		{Y: sdpcore.Variable{Rows: 1, Cols: 1}, L: mat.NewDense(2, 1, []float64{1, 0}), A: none, R: mat.NewDense(1, 2, []float64{1, 0})},
		{Y: sdpcore.Variable{Rows: 1, Cols: 1}, L: mat.NewDense(2, 1, []float64{0, 1}), R: mat.NewDense(1, 2, []float64{0, 1})},
	}}}
	if r, err := sdpcore.Solve(ctx, sdpcore.Problem{B: []float64{1}, Blocks: []sdpcore.Block{block}}, sdpcore.Settings{}); err != nil || math.Abs(r.Y[0]) > 1e-6 {
		t.Errorf("sdpcore: %+v, %v", r, err)
	}
}

func TestBadProblemsAndSettingsAreInvalid(t *testing.T) {
	ctx, good := t.Context(), locate.Problem{Partial: rightTriangle()}
	beyond := edm.Partial{Points: 2, Pairs: good.Pairs}
	glycine := protein.Sequence{{Name: "GLY"}, {Name: "GLY", Number: 1}}
	for k, err := range []error{
		errorOf(locate.Solve(ctx, locate.Problem{}, locate.Settings{})),
		errorOf(locate.Solve(ctx, locate.Problem{Partial: beyond}, locate.Settings{})),
		errorOf(locate.Solve(ctx, good, locate.Settings{Dim: -1})),
		errorOf(locate.Solve(ctx, locate.Problem{Partial: good.Partial, Anchors: []locate.Anchor{{Point: 7, Position: []float64{0, 0}}}}, locate.Settings{})),
		errorOf(locate.Solve(ctx, locate.Problem{Partial: good.Partial, Anchors: []locate.Anchor{{Point: 0}}}, locate.Settings{})),
		errorOf(locate.Complete(ctx, beyond, locate.Settings{Dim: 2})),
		errorOf(locate.Explain(ctx, good, nil)),
		lastOf(locate.RelaxedProblem(locate.Problem{Partial: beyond}, locate.Model{})),
		errorOf(completion.ClosestEDM(ctx, edm.Partial{}, completion.Settings{})),
		errorOf(completion.ClosestEDM(ctx, beyond, completion.Settings{})),
		errorOf(track.Solve(ctx, track.Problem{}, track.Settings{})),
		errorOf(track.Solve(ctx, track.Problem{Points: 3, Pairs: good.Pairs}, track.Settings{})),
		errorOf(protein.Fold(ctx, protein.Problem{}, protein.Settings{})),
		errorOf(protein.Fold(ctx, protein.Problem{Sequence: glycine, Distances: []protein.Distance{{}}}, protein.Settings{})),
		errorOf(sdpcore.Solve(ctx, sdpcore.Problem{}, sdpcore.Settings{})),
		errorOf(sdpcore.Solve(ctx, sdpcore.Problem{Blocks: []sdpcore.Block{{Cone: sdpcore.PSD, Size: 1, A: (*sdpcore.Maps)(nil)}}}, sdpcore.Settings{})),
		errorOf(edm.FromMatrix((*mat.Dense)(nil).T())),
		lastOf(kron.SolveLyapunov(mat.NewDense(1, 1, nil), mat.NewSymDense(1, nil))),
		errorOf(lmi.Compile(lmi.Problem{Variables: []lmi.Variable{{Name: "g", Rows: 1}}, Constraints: []string{"g >="}})),
		errorOf(graphs.New(1, []graphs.Edge{{I: 0, J: 3}})),
		errorOf(datasets.ReadDistances(strings.NewReader("a,b,distance\nx,y,far\n"), "a.csv", datasets.Options{})),
		errorOf(datasets.Sensors{Points: -1}.Generate()),
		errorOf(datasets.Walk{Tags: -1}.Generate()),
	} {
		if !errors.Is(err, edm.ErrInvalid) || errors.Is(err, sdpcore.ErrTooLarge) {
			t.Errorf("case %d: %v", k, err)
		}
	}
}

func TestWantOfMemoryIsNotInvalid(t *testing.T) {
	huge := sdpcore.Problem{Blocks: []sdpcore.Block{{Cone: sdpcore.PSD, Size: 1e7, A: sdpcore.Maps{}}}}
	if _, err := sdpcore.Solve(t.Context(), huge, sdpcore.Settings{}); !errors.Is(err, sdpcore.ErrTooLarge) || errors.Is(err, edm.ErrInvalid) {
		t.Error(err)
	}
}

func TestUnplacedNamesAPointWhosePairsHaveNoWeight(t *testing.T) {
	given := edm.Partial{Points: 4, Pairs: append(rightTriangle().Pairs, edm.Pair{I: 3, J: 0, Distance: 4})}
	if r, err := locate.Solve(t.Context(), locate.Problem{Partial: given}, locate.Settings{Dim: 2}); err != nil || !slices.Equal(r.Unplaced(), []int{3}) {
		t.Errorf("%+v, %v", r, err)
	}
}
