package job

import (
	"encoding/json"
	"io"
	"math"
	"runtime/debug"
	"slices"

	"github.com/edmc-go/edmc/config"
	"github.com/edmc-go/edmc/internal/linalg"
)

// format is the version of a result folder's layout.
const format = 1

// A Result is result.json. docs/results.md explains each key.
type Result struct {
	Format   int            `json:"format"`
	Command  config.Command `json:"command"`
	Status   Status         `json:"status"`
	Warnings []string       `json:"warnings"`
	Findings []Finding      `json:"findings"`
	Accuracy float64        `json:"accuracy"`
	*Network
	*Located
	*Tracked
	*Optimised
	*Completed
	*Verified
	Shared
	Refuted
	*Checked
	*Folded
	Runs     map[Status]int     `json:"runs,omitempty"`
	Seconds  map[string]float64 `json:"seconds"`
	Version  string             `json:"version"`
	Kernel   string             `json:"kernel"`
	Settings *config.Settings   `json:"settings"`
	Inputs   []Input            `json:"inputs"`
	Files    []string           `json:"files"`
}

// A Finding is a fault that the data suggest. Its message has the size of the effect and the cure.
type Finding struct {
	Code    string   `json:"code"`
	IDs     []string `json:"ids"`
	Message string   `json:"message"`
	// shown has the points that the report marks for it.
	shown []string
}

// Network has the keys of a command on points.
type Network struct {
	Points     int `json:"points"`
	Pairs      int `json:"measurements"`
	Components int `json:"components"`
}

// Located has those of solve and track.
type Located struct {
	Dim int `json:"dim"`
	Fit struct {
		Stress       float64  `json:"stress"`
		RMS          float64  `json:"rms"`
		MaxViolation float64  `json:"max_violation"`
		Sigma        *float64 `json:"sigma"`
		LowerBound   *float64 `json:"lower_bound,omitempty"`
		Stress1      *float64 `json:"stress1"`
	} `json:"fit"`
	Bias        *float64       `json:"bias,omitempty"`
	BiasSigma   *float64       `json:"bias_sigma,omitempty"`
	Calibration []Term         `json:"calibration,omitzero"`
	Verdicts    map[string]int `json:"verdicts"`
	Suggestions [][2]string    `json:"suggestions"`
	HigherDim   int            `json:"fits_in_dim,omitempty"`
	Route       []string       `json:"route"`
	Spectrum    []float64      `json:"spectrum,omitempty"`
	Level       string         `json:"level,omitempty"`
	Explained   []float64      `json:"explained,omitempty"`
	Scree       []float64      `json:"scree,omitempty"`
}

// A Term is a row of calibration.csv.
type Term struct {
	Term  string   `json:"term"`
	ID    string   `json:"id,omitempty"`
	Value float64  `json:"value"`
	Sigma *float64 `json:"sigma"`
}

// Tracked has those of track.
type Tracked struct {
	Duration  float64       `json:"duration"`
	Inflation float64       `json:"inflation"`
	Paths     []PathSummary `json:"paths"`
}

// A PathSummary has those of one of its paths.
type PathSummary struct {
	ID           string   `json:"id"`
	Places       int      `json:"places"`
	Acceleration *float64 `json:"acceleration"`
}

// Comparison has those of --truth.
type Comparison struct {
	RMSD float64 `json:"rmsd"`
}

// Optimised has a null objective if there is only a ray.
type Optimised struct {
	Objective  *float64 `json:"objective"`
	Iterations int      `json:"iterations"`
}

// Verified has those of sdp.
type Verified struct {
	DualObjective *float64   `json:"dual_objective"`
	DIMACS        []*float64 `json:"dimacs"`
	RayError      *float64   `json:"ray_error,omitempty"`
	Direction     string     `json:"direction"`
	Linear        string     `json:"linear"`
	Fallback      int        `json:"cholesky_from,omitempty"`
}

// Shared has the keys that several commands give. JSON would drop any that two parts declared.
type Shared struct {
	Method          string      `json:"method,omitempty"`
	InnerIterations *int        `json:"inner_iterations,omitempty"`
	MinEig          *float64    `json:"min_eig,omitempty"`
	Condition       float64     `json:"condition,omitempty"`
	Margin          *float64    `json:"margin,omitempty"`
	Truth           *Comparison `json:"truth,omitempty"`
}

// Refuted has those of a proof that there is no answer.
type Refuted struct {
	Conflict      []string `json:"conflict,omitempty"`
	ConflictShape string   `json:"conflict_shape,omitempty"`
}

// Completed has those of complete.
type Completed struct {
	LowerBound    float64  `json:"lower_bound"`
	Rank          int      `json:"rank"`
	Alpha         *float64 `json:"alpha,omitempty"`
	AlphaDiverges *bool    `json:"alpha_diverges,omitempty"`
	LogDet        *float64 `json:"log_det,omitempty"`
}

// Folded has those of fold.
type Folded struct {
	Residues  int          `json:"residues"`
	Distances int          `json:"distances"`
	Torsions  int          `json:"torsions"`
	Models    []ModelScore `json:"models"`
	Core      []string     `json:"core"`
	CoreRMSD  *float64     `json:"core_rmsd"`
	Couplings int          `json:"couplings"`
	Skipped   int          `json:"skipped"`
	Cis       []string     `json:"made_cis,omitempty"`
}

// An Alignment is a tensor of dipolar couplings, as fitted to a model.
type Alignment struct {
	Magnitude  float64 `json:"magnitude"`
	Rhombicity float64 `json:"rhombicity"`
	Q          float64 `json:"q"`
}

// ModelScore has those of one of its models.
type ModelScore struct {
	Energy        float64     `json:"energy"`
	Distances     int         `json:"violated_distances"`
	WorstDistance float64     `json:"worst_distance"`
	Torsions      int         `json:"violated_torsions"`
	WorstTorsion  float64     `json:"worst_torsion"`
	BondError     float64     `json:"bond_error"`
	Overlap       float64     `json:"overlap"`
	Inverted      int         `json:"inverted_centres"`
	Alignments    []Alignment `json:"alignments,omitempty"`
}

// Checked has those of check.
type Checked struct {
	DistinctPairs   int  `json:"pairs"`
	Chordal         bool `json:"chordal"`
	BrokenTriangles int  `json:"broken_triangles"`
	TriangleStride  int  `json:"triangles_one_in,omitempty"`
	*MatrixTest
	*Rigidity
}

// MatrixTest has those for a complete matrix.
type MatrixTest struct {
	IsEDM        bool `json:"is_edm"`
	EmbeddingDim *int `json:"embedding_dim"`
}

// Rigidity has null where the network is too large to tell.
type Rigidity struct {
	Rigid         *bool `json:"rigid"`
	GloballyRigid *bool `json:"globally_rigid"`
}

// Finite is nil for what JSON cannot hold.
func Finite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}

// An Input is a file that a run read.
type Input struct {
	Role   string `json:"role"`
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

func newResult(settings *config.Settings) Result {
	return Result{
		Format: format, Command: settings.Command, Warnings: slices.Clone(settings.Warnings), Findings: []Finding{}, Network: &Network{},
		Seconds: map[string]float64{}, Version: Version(), Kernel: linalg.Kernel(), Settings: settings, Files: []string{},
	}
}

// figures leaves the time of the report out.
func (r *Result) figures() map[string]float64 {
	figures := map[string]float64{"seconds": r.Seconds["total"]}
	if r.Located != nil {
		figures["stress"], figures["rms"] = r.Fit.Stress, r.Fit.RMS
	}
	if r.Truth != nil {
		figures["rmsd"] = r.Truth.RMSD
	}
	if r.Optimised != nil && r.Objective != nil {
		figures["objective"] = *r.Objective
	}
	if r.Folded != nil {
		figures["objective"] = r.Models[0].Energy
	}
	return figures
}

func (r *Result) write(w io.Writer) error {
	if r.Warnings == nil {
		r.Warnings = []string{} // a list for scripts, never null
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

// Version is the module's version, as the build recorded it.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
