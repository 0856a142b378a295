package config

import (
	"regexp"

	"github.com/spf13/pflag"

	"github.com/edmc-go/edmc/completion/sylvester"
	"github.com/edmc-go/edmc/internal/document"
	"github.com/edmc-go/edmc/sdpcore"
)

// unused has the common flags that a command has no use for. Scripts may pass them, so they are accepted.
var unused = map[Command][]string{
	Check: {"seed", "verbose"}, CompletePSD: {"seed"}, CompleteCorrelation: {"seed"}, Demo: {"raw-ids"},
	SDP: {"raw-ids", "seed"}, LMI: {"raw-ids", "seed"}, Sylvester: {"raw-ids", "seed"},
	GenerateSensors: {"raw-ids", "tol", "time-limit", "verbose"}, GenerateTrack: {"raw-ids", "tol", "time-limit", "verbose"}, GenerateMolecule: {"tol", "time-limit", "verbose"},
}

// Declare adds a command's flags to the set, and returns the settings that they fill. Flags that
// have no effect on the command are hidden, and loading warns if one is given.
func Declare(command Command, flags *pflag.FlagSet) *Settings {
	s := &Settings{Command: command, flags: flags}
	flags.SortFlags = false
	switch command {
	case Solve:
		flags.IntVar(&s.Dim, "dim", 0, "number of coordinates (default: the anchors', 3 for a molecule, else read from the data)")
		declareSite(s, "none")
		inputFileVar(flags, &s.Truth, "truth", "CSV, PDB, mmCIF or XYZ `FILE` of true positions to compare with; never used to solve")
		flags.BoolVar(&s.Robust, "robust", false, "find and discount gross errors")
		flags.BoolVar(&s.Bias, "bias", false, "also fit one offset common to all distances, as --calibrate offset does")
		flags.BoolVar(&s.Exact, "exact", false, "the distances must hold; if they cannot, say why")
		flags.BoolVar(&s.Bound, "bound", false, "also prove a stress that no layout, in any dimension, gets below")
		outputFileVar(flags, &s.WriteSDP, "write-sdp", "", "also write the whole network's relaxation to `FILE`, in the SDPA sparse format")
		declareMaps(s)
		declareInput(s)
	case Track:
		declareTrack(s)
	case GenerateTrack:
		declareWalk(s)
	case Check:
		flags.IntVar(&s.Dim, "dim", 0, "test rigidity in this many dimensions")
		declareInput(s)
	case CompleteEDM:
		flags.IntVar(&s.Dim, "dim", 0, "fill in from the best fit in this many dimensions, with errors (default: any number)")
		inputFileVar(flags, &s.Pairs, "pairs", "write only the distances of the pairs a,b in `FILE`")
		declareCompletion(s)
		flags.StringVar(&s.Form, "form", GramForm, "`NAME` of the formulation: gram, or sphere for αE − P ⪰ 0")
		flags.StringVar(&s.Direction, "direction", "", "search direction, by `NAME`: nt, ksh-primal, ksh-dual, aho or gauss-newton (default nt)")
		declareInput(s)
	case CompletePSD, CompleteCorrelation:
		declareCovariances(s)
	case SDP:
		flags.StringVar(&s.Direction, "direction", "", "search direction, by `NAME`: nt, ksh-primal, ksh-dual, aho or gauss-newton (default: by the problem's structure)")
		flags.StringVar(&s.Linear, "linear", sdpcore.Cholesky.String(), "`NAME` of the linear solver: cholesky, hss or ahss")
	case LMI:
		outputFileVar(flags, &s.WriteSDP, "write-sdp", "", "also write the problem to `FILE`, in the SDPA sparse format")
		declareDecimal(s)
	case Sylvester:
		flags.BoolVar(&s.Symmetric, "symmetric", false, "minimise the misfit over symmetric X; any limit implies this")
		limitVar(flags, &s.Lower, "lower", "least value of X's entries: a number, or a `FILE` with one for each")
		limitVar(flags, &s.Upper, "upper", "greatest value of X's entries: a number, or a `FILE` with one for each")
		flags.Float64Var(&s.MinEig, "min-eig", 0, "floor on X's eigenvalues (default: none)")
		flags.StringVar(&s.Method, "method", string(sylvester.Auto), "`NAME` of the method under limits: auto, admm, msadmm or acadmm")
		declareDecimal(s)
	case Fold:
		inputFileVar(flags, &s.Sequence, "sequence", "FASTA, CYANA .seq, PDB, mmCIF, NEF or NMR-STAR `FILE` with the sequence (default: that of an input)")
		inputFileVar(flags, &s.Secondary, "secondary", "`FILE` with H, E or C for each residue, to hold its helices and strands")
		flags.BoolVar(&s.SkipUnknown, "skip-unknown", false, "leave out what names a residue or an atom that cannot be built, and list it")
		flags.IntVar(&s.FirstResidue, "first-residue", 0, "number of the sequence's first residue (default: its file's, or 1)")
		flags.StringVar(&s.Disulfides, "disulfides", "", "`PAIRS` of bonded cysteines, as in 5-55,14-38 or A:7-B:7")
		flags.IntVar(&s.Models, "models", 5, "number of models")
		flags.IntVar(&s.Keep, "keep", 0, "how many of the best models to write (default: all)")
		inputFileVar(flags, &s.Truth, "truth", "PDB or mmCIF `FILE` to compare the best model's core with; never used to fold")
	case GenerateSensors:
		flags.IntVar(&s.Sensors.Points, "points", 100, "number of points")
		flags.Float64Var(&s.Sensors.Degree, "degree", 12, "mean number of neighbours")
		flags.Float64Var(&s.Sensors.Noise, "noise", 0.05, "each range's sigma, as a share of its length")
		flags.StringVar(&s.Sensors.Shape, "shape", "square", "floor plan: square, c, ring or comb")
		flags.IntVar(&s.Sensors.Anchors, "anchors", 0, "number of anchors")
		flags.IntVar(&s.Sensors.Dim, "dim", 2, "number of coordinates, up to 3")
	case GenerateMolecule:
		inputFileVar(flags, &s.From, "from", "the PDB, mmCIF or XYZ `FILE` of the structure")
		flags.Float64Var(&s.Molecule.Cutoff, "cutoff", 6, "longest distance, in Å")
		flags.Float64Var(&s.Molecule.Keep, "keep", 0.3, "share of the near pairs to keep")
		flags.Float64Var(&s.Molecule.Noise, "noise", 0.2, "mean share by which each bound lies off the distance; 0 gives the distances")
	case Batch:
		flags.IntVar(&s.Jobs, "jobs", 0, "most runs side by side (default: one for each thread)")
		flags.BoolVar(&s.DryRun, "dry-run", false, "check the file and list its runs, but start none")
		flags.StringVar(&s.Shard, "shard", "", "do only share `I/N` of the runs; a later call without it gathers the shares")
		flags.BoolVar(&s.Slurm, "slurm", false, "print an sbatch script that does the runs as a Slurm job array")
	}
	declareCommon(s)
	flags.VisitAll(func(flag *pflag.Flag) {
		if kind := flag.Value.Type(); kind == "int" || kind == "uint64" {
			flag.Value = decimal{flag.Value}
		}
	})
	for _, name := range unused[command] {
		flags.Lookup(name).Hidden = true
	}
	if command == Demo {
		s.Out, flags.Lookup("out").DefValue = "edmc-demo", "edmc-demo"
	}
	switch command {
	case Fold: // more digits would move no atom visibly
		s.Tolerance, flags.Lookup("tol").DefValue = 1e-4, "0.0001"
	case Track:
		s.Tolerance, flags.Lookup("tol").DefValue = TrackTolerance, "1e-06"
	}
	return s
}

// A decimal is a whole number in which leading zeros are padding. pflag would take them as the mark of an octal one.
type decimal struct{ pflag.Value }

var padding = regexp.MustCompile(`^([-+]?)0[0_]*(\d)`)

func (d decimal) Set(value string) error { return d.Value.Set(padding.ReplaceAllString(value, "$1$2")) }

func declareCompletion(s *Settings) {
	inputFileVar(s.flags, &s.Weights, "weights", "`FILE` with the matrix H of weights; inf fixes an entry")
	inputFileVar(s.flags, &s.Fixed, "fixed", "`FILE` with a matrix in which 1 marks an entry that must not change")
	s.flags.BoolVar(&s.Exact, "exact", false, "fix every given entry")
	outputFileVar(s.flags, &s.WriteSDP, "write-sdp", "", "also write the problem to `FILE`, in the SDPA sparse format")
}

func declareInput(s *Settings) {
	s.flags.BoolVar(&s.Squared, "squared", false, "the distances are squared, on input and output")
	s.flags.StringVar(&s.Missing, "missing", "", "one more `VALUE` that marks a missing distance, such as 0 or -1")
	s.flags.StringVar(&s.Columns, "columns", "", "the `ROLES` of a pair list's columns: a,b,-,distance or a=Tag,b=Anchor,distance=5")
	declareTable(s, "pairs, matrix, labelled-matrix, phylip or nmr")
}

func declareTable(s *Settings, layouts string) {
	if layouts != "" {
		s.flags.StringVar(&s.Format, "format", "", "the input's `LAYOUT`: "+layouts+" (default: by its contents)")
	}
	s.flags.StringVar(&s.Delimiter, "delimiter", "", "the input's `SEPARATOR`: comma, semicolon, tab, space or a character (default: by its contents)")
	declareDecimal(s)
	s.flags.StringVar(&s.Sheet, "sheet", "", "the `NAME` of the input's sheet, in a workbook with several, or of its table in a JSON file")
}

func declareDecimal(s *Settings) {
	s.flags.StringVar(&s.Decimal, "decimal", "", "the decimal `MARK` of all tables: point or comma (default: by their contents)")
}

func declareCommon(s *Settings) {
	outputFileVar(s.flags, &s.Out, "out", "o", "write the results and a report to the folder `DIR`")
	s.flags.BoolVar(&s.Report, "report", true, "with -o, write figures and report.html too")
	outputFileVar(s.flags, &s.Plot, "plot", "", "save the main figure as `FILE`, which ends in .svg, .png or .pdf")
	s.flags.BoolVar(&s.JSON, "json", false, "print result.json instead of the table")
	s.flags.BoolVar(&s.RawIDs, "raw-ids", false, "do not guard ids such as =A1 with an apostrophe")
	s.flags.Float64Var(&s.Tolerance, "tol", 1e-8, "relative accuracy to reach")
	s.flags.DurationVar(&s.TimeLimit, "time-limit", 0, "stop after this long, such as 30s, with the best answer so far")
	s.flags.IntVar(&s.Threads, "threads", 0, "most threads to use (default: all)")
	s.flags.Uint64Var(&s.Seed, "seed", 1, "seed of every random choice")
	s.flags.BoolVarP(&s.Quiet, "quiet", "q", false, "print only warnings and errors")
	s.flags.BoolVarP(&s.Verbose, "verbose", "v", false, "print the iteration log")
	s.flags.StringVar(&s.Config, "config", "", "read settings from a YAML, TOML or JSON `FILE`")
}

func inputFileVar(flags *pflag.FlagSet, value *string, name, usage string) {
	flags.StringVar(value, name, "", usage)
	flags.Lookup(name).Annotations = map[string][]string{document.Input: {}}
}

func limitVar(flags *pflag.FlagSet, value *string, name, usage string) {
	inputFileVar(flags, value, name, usage)
	flags.Lookup(name).Annotations[document.OrNumber] = []string{}
}

func outputFileVar(flags *pflag.FlagSet, value *string, name, short, usage string) {
	flags.StringVarP(value, name, short, "", usage)
	flags.Lookup(name).Annotations = map[string][]string{document.Output: {}}
}
