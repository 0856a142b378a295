package config

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/sdpcore"
)

// A Command is one of edmc's commands, as it is typed.
type Command string

// The commands.
const (
	Solve               Command = "solve"
	CompleteEDM         Command = "complete edm"
	CompletePSD         Command = "complete psd"
	CompleteCorrelation Command = "complete correlation"
	SDP                 Command = "sdp"
	LMI                 Command = "lmi"
	Sylvester           Command = "sylvester"
	Fold                Command = "fold"
	Check               Command = "check"
	Demo                Command = "demo"
	GenerateSensors     Command = "generate sensors"
	GenerateMolecule    Command = "generate molecule"
	Batch               Command = "batch"
	Track               Command = "track"
	GenerateTrack       Command = "generate track"
)

// Commands lists them all.
func Commands() []Command {
	return []Command{Solve, CompleteEDM, CompletePSD, CompleteCorrelation, SDP, LMI, Sylvester, Fold, Check, Demo, GenerateSensors, GenerateMolecule, Batch, Track, GenerateTrack}
}

// The kinds of noise.
const (
	AbsoluteNoise = "absolute"
	RelativeNoise = "relative"
)

// The formulations of the closest EDM.
const (
	GramForm   = "gram"
	SphereForm = "sphere"
)

// Settings hold the value of every flag. [Declare] makes them, and docs/cli.md explains each.
type Settings struct {
	Command Command

	Config, Out, Plot    string
	JSON, Report, RawIDs bool
	Quiet, Verbose       bool
	Tolerance            float64
	TimeLimit            time.Duration
	Threads              int
	Seed                 uint64

	Format, Missing                    string
	Delimiter, Decimal, Sheet, Columns string
	Squared                            bool

	Dim            int
	Anchors, Truth string
	Noise          string
	Robust, Bias   bool
	Bound          bool

	Level, Metric, Convert, Groups string
	Power                          float64

	AnchorSigma, Height    float64
	Start                  string
	Calibrate, Calibration string

	Static, Smooth string
	Rate           float64

	Weights, Fixed              string
	Exact, MaxDet               bool
	MinEig                      float64
	Form                        string
	Pairs                       string
	Rank, Factors               int
	Observations, KeepVariances bool

	Direction, Linear, WriteSDP string

	Symmetric            bool
	Lower, Upper, Method string

	Sequence, Disulfides string
	Models, FirstResidue int
	Keep                 int
	Secondary            string
	SkipUnknown          bool

	Sensors  datasets.Sensors
	Molecule datasets.Molecule
	Walk     datasets.Walk
	From     string

	Jobs          int
	Shard         string
	DryRun, Slurm bool

	// Warnings tells of settings that have no effect on the command.
	Warnings []string

	flags *pflag.FlagSet
}

// character returns what a name such as tab stands for, or 0.
func character(name string) byte {
	if len(name) == 1 {
		return name[0]
	}
	return map[string]byte{"comma": ',', "point": '.', "dot": '.', "semicolon": ';', "tab": '\t', `\t`: '\t', "space": ' ', "bar": '|'}[strings.ToLower(name)]
}

// InputOptions is how to read the main input.
func (s *Settings) InputOptions() datasets.Options {
	return datasets.Options{
		Format: datasets.Format(s.Format), Missing: s.Missing, RawIDs: s.RawIDs,
		Delimiter: character(s.Delimiter), Decimal: character(s.Decimal), Sheet: s.Sheet, Columns: s.Columns,
	}
}

// Share returns the I and the N of --shard, which are 1 without it, and 0 if it is malformed.
func (s *Settings) Share() (index, count int) {
	first, second, _ := strings.Cut(cmp.Or(s.Shard, "1/1"), "/")
	index, _ = strconv.Atoi(first)
	if count, _ = strconv.Atoi(second); index < 1 || index > count {
		return 0, 0
	}
	return index, count
}

// Given reports whether the user set this flag, in any of the three ways.
func (s *Settings) Given(name string) bool { return s.flags.Changed(name) }

// SearchDirection is the direction that --direction names, or else [sdpcore.ByStructure].
func (s *Settings) SearchDirection() sdpcore.Direction {
	for _, d := range []sdpcore.Direction{sdpcore.NT, sdpcore.KSHPrimal, sdpcore.KSHDual, sdpcore.AHO, sdpcore.GaussNewton} {
		if d.String() == s.Direction {
			return d
		}
	}
	return sdpcore.ByStructure
}

// LinearSolver is the one that --linear names, or else [sdpcore.Cholesky].
func (s *Settings) LinearSolver() sdpcore.Linear {
	return map[string]sdpcore.Linear{sdpcore.HSS.String(): sdpcore.HSS, sdpcore.AHSS.String(): sdpcore.AHSS}[s.Linear]
}

// Limited reports whether edmc sylvester has a limit on X.
func (s *Settings) Limited() bool { return s.Symmetric || s.Lower+s.Upper != "" || s.Given("min-eig") }
