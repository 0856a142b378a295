package protein

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/edmc-go/edmc/edm"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/sdpcore"
)

func spelt(letters string) (s Sequence) {
	for k := range len(letters) {
		s = append(s, Monomer{Name: Acid(letters[k]), Chain: "A", Number: k + 1})
	}
	return s
}

func within(a, b Site, upper float64) Distance {
	return Distance{Pairs: [][2]Site{{a, b}}, Upper: upper, Weight: 1}
}

// helix has only distances, which the mirror image meets too.
func helix(letters string) Problem {
	p := Problem{Sequence: spelt(letters)}
	for k := 4; k < len(letters); k++ {
		p.Distances = append(p.Distances, within(Site{k - 4, "O"}, Site{k, "H"}, 2.1), within(Site{k - 4, "O"}, Site{k, "N"}, 3.1), within(Site{k - 3, "HA"}, Site{k, "H"}, 3.7))
	}
	return p
}

func folded(t testing.TB, p Problem, s Settings) *Result {
	t.Helper()
	r, err := Fold(t.Context(), p, s)
	if err != nil || r.Status != sdpcore.Solved {
		t.Fatalf("%v, %+v", err, r)
	}
	if best := r.Models[0]; best.Inverted != nil || best.BondError > 0.03 || best.Overlap > 1 {
		t.Fatalf("inverted %v, bonds off by %g, overlap %g", best.Inverted, best.BondError, best.Overlap)
	}
	return r
}

// residues returns the best model's.
func (r *Result) residues() (residues []Residue) {
	for v, site := range r.Sites {
		if site.Residue == len(residues) {
			residues = append(residues, Residue{})
		}
		at := r.Models[0].Points.RawRowView(v)
		residues[site.Residue][site.Name] = r3.Vec{X: at[0], Y: at[1], Z: at[2]}
	}
	return residues
}

func gap(a, b r3.Vec) float64 { return r3.Norm(r3.Sub(a, b)) }

func TestHydrogenBondsGiveARightHandedHelix(t *testing.T) {
	r := folded(t, helix("AEFWKLVRITQYMA"), Settings{Models: 2})
	if l, d := Hands(r.residues()); l != 14 || d != 0 {
		t.Errorf("%d L and %d D residues", l, d)
	}
	for k := 2; k < 11; k++ { // Pauling's helix has −57 and −47
		if best := r.Models[0]; math.Abs(best.Phi[k]+60) > 25 || math.Abs(best.Psi[k]+45) > 25 {
			t.Errorf("residue %d has φ = %.0f and ψ = %.0f", k+1, best.Phi[k], best.Psi[k])
		}
	}
}

func TestCisBondsDisulfidesAndChains(t *testing.T) {
	p := Problem{Sequence: spelt("CAPGCPHG"), Disulfides: [][2]int{{0, 4}}}
	p.Sequence[5].Chain, p.Sequence[6].Chain, p.Sequence[7].Chain = "B", "B", "C"
	p.Torsions = []Torsion{{[4]Site{{1, "CA"}, {1, "C"}, {2, "N"}, {2, "CA"}}, [][2]float64{{350, 10}}, 1}}
	p.Distances = []Distance{within(Site{1, "CB"}, Site{6, "NE2"}, 5)}
	r := folded(t, p, Settings{Models: 2})
	at := r.residues()
	if cis, trans, bridge := gap(at[1]["CA"], at[2]["CA"]), gap(at[2]["CA"], at[3]["CA"]), gap(at[0]["SG"], at[4]["SG"]); math.Abs(cis-2.85) > 0.15 || math.Abs(trans-3.8) > 0.05 || math.Abs(bridge-2.04) > 0.03 {
		t.Errorf("CA to CA is %.2f Å if cis and %.2f Å if trans; the disulfide is %.2f Å", cis, trans, bridge)
	}
	if at[0].has("HG") || !at[4].has("OXT") || !at[5].has("H2", "H3") || gap(at[1]["CB"], at[6]["NE2"]) > 5.1 || fmt.Sprint(r.Groups) != "[[0 1 2 3 4 5 6] [7]]" {
		t.Errorf("the chains' ends or their groups %v are wrong", r.Groups)
	}
}

func TestAFalseRestraintIsViolatedAndBendsNoBond(t *testing.T) {
	p := helix("AAAAAAAAAAAA")
	p.Distances = append(p.Distances, Distance{Pairs: [][2]Site{{{5, "N"}, {5, "C"}}}, Lower: 6, Upper: 7, Weight: 1})
	for seed := range uint64(3) { // most starts lead to a left-handed helix
		best := folded(t, p, Settings{Models: 1, Seed: seed}).Models[0]
		if last := len(best.Excess) - 1; best.Excess[last] > -3 || slices.Max(best.Excess) > 0.3 {
			t.Errorf("seed %d: the excesses are %.2f", seed, best.Excess)
		}
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	p, s := helix("ASAKAAGA"), Settings{Models: 3, Seed: 7}
	several := folded(t, p, s)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for k, m := range folded(t, p, s).Models {
		if !mat.Equal(m.Points, several.Models[k].Points) {
			t.Errorf("model %d differs", k+1)
		}
	}
}

func TestCancellationGivesAModel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if r, err := Fold(ctx, helix("AAAAAAAA"), Settings{}); err != nil || r.Reason != sdpcore.Cancelled || len(r.Models) != 1 {
		t.Errorf("%v, %+v", err, r)
	}
}

func TestBadRestraintsAreNamed(t *testing.T) {
	for _, d := range []Distance{{}, within(Site{0, "CB"}, Site{9, "N"}, 3), within(Site{0, "HZ"}, Site{1, "N"}, 3), within(Site{0, "N"}, Site{0, "N"}, 3), within(Site{0, "N"}, Site{1, "N"}, math.NaN())} {
		p := helix("AAAAA")
		p.Distances = append(p.Distances, d)
		_, err := Fold(t.Context(), p, Settings{})
		if fault, named := errors.AsType[*RestraintError](err); !named || fault.Index != 3 {
			t.Errorf("%v gave %v", d, err)
		}
	}
}

// simulated keeps 15% of the pairs of hydrogens within 5 Å in different residues, each with its
// distance plus 0.3 Å, rounded up, as the limit. It returns the true CA atoms too.
func simulated(t testing.TB, entry string) (Problem, linalg.Matrix) {
	s, x := deposited(t, entry)
	p, rng, centres := Problem{Sequence: s.sequence}, rand.New(rand.NewPCG(1, 1)), []int{}
	for j, b := range s.atoms {
		if b.Name == "CA" {
			centres = append(centres, j)
		}
		for i, a := range s.atoms[:j] {
			if d := linalg.Distance(x.Row(i), x.Row(j)); a.element() == 'H' && b.element() == 'H' && a.Residue != b.Residue && d < 5 && rng.Float64() < 0.15 {
				p.Distances = append(p.Distances, within(a.Site, b.Site, math.Ceil(d+0.3)))
			}
		}
	}
	return p, x.Pick(centres)
}

func (r *Result) rmsd(truth linalg.Matrix, residues int) float64 {
	trace := mat.NewDense(residues, 3, nil)
	for k, residue := range r.residues()[:residues] {
		trace.SetRow(k, []float64{residue["CA"].X, residue["CA"].Y, residue["CA"].Z})
	}
	_, rmsd, _ := edm.Procrustes(trace, truth.View(0, 0, residues, 3).Dense(), edm.SameHand)
	return rmsd
}

func TestTheTrpCageComesBack(t *testing.T) {
	p, truth := simulated(t, "1l2y.pdb")
	if rmsd := folded(t, p, Settings{Models: 2}).rmsd(truth, 19); !(rmsd < 1) {
		t.Errorf("the RMSD is %.2f Å", rmsd)
	}
}

func BenchmarkUbiquitin(b *testing.B) {
	p, truth := simulated(b, "1d3z.pdb")
	for b.Loop() {
		b.ReportMetric(folded(b, p, Settings{}).rmsd(truth, 71), "Å")
	}
}
