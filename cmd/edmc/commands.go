package main

import (
	"fmt"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/edmc-go/edmc/cmd/edmc/internal/batch"
	"github.com/edmc-go/edmc/cmd/edmc/internal/command"
	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/config"
)

// An app is the command tree, and what came of running it.
type app struct {
	console job.Console
	started bool // any error before that is one of usage
	status  job.Status
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "edmc",
		Short: "Recover points from distances, and complete distance, covariance and correlation matrices",
		Long: `edmc recovers points from some of their distances, and completes partial distance,
covariance and correlation matrices.

Any flag can also come from a variable, such as EDMC_DIM, or from a file named by --config.`,
		Example:       "  edmc demo\n  edmc solve ranges.csv --anchors anchors.csv -o out",
		Version:       job.Version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(func(c *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, c.CommandPath())
	})
	root.AddCommand(
		a.command(config.Solve, &cobra.Command{
			Use:   "solve FILE",
			Short: "Find the points that fit measured distances best",
			Long: `Solve finds the points that fit measured distances best, by weighted least squares.

FILE is a pair list (a,b,distance, and optionally sigma or weight, lower and upper), a distance
matrix with blank cells for what is missing, or an MD-jeep .nmr list. It may be text, xlsx, JSON, .npy,
Matrix Market, PHYLIP, MEGA or TSPLIB. A FILE of - is standard input.

For a map of dissimilarities, see --level, --metric and --convert.`,
			Example: "  edmc solve ranges.csv --anchors anchors.csv -o out\n  edmc solve cities.csv --dim 2 > points.csv\n  edmc solve species.csv --metric bray-curtis --level ordinal --dim 2 -o out",
		}),
		a.command(config.Track, &cobra.Command{
			Use:   "track LOG",
			Short: "Find the paths of moving tags from a log of ranges",
			Long: `Track finds the paths that fit a log of ranges best. Every id moves, except the anchors and those that
--static names. It smooths each path, discounts gross errors, and calibrates the radios as far as the data support.

LOG is a pair list with a time column (time,a,b,distance), or a time column and one column for each anchor.
Times are seconds, counts since 1970 or dates, in any order. A LOG of - is standard input.`,
			Example: "  edmc track log.csv --anchors anchors.csv -o out\n  edmc track log.csv --anchors ceiling.csv --height 1.2 --rate 10 > track.csv",
		}),
		a.command(config.Check, &cobra.Command{
			Use:     "check FILE",
			Short:   "Say what the distances can determine, without solving",
			Example: "  edmc check ranges.csv --dim 2",
		}),
		group("complete", "Fill in and repair a partial matrix",
			a.command(config.CompleteEDM, &cobra.Command{
				Use:   "edm FILE",
				Short: "Fill in or repair a distance matrix",
				Long: `Complete edm finds the Euclidean distance matrix, of any dimension, whose squared entries are
closest to those given, and proves with a lower bound that none is closer.

To fill in missing cells, pass --dim if you know how many dimensions the points have. The cells
then come from the best fit in that many, each with its error, and are far more accurate.

FILE is a distance matrix, with blank cells for what is missing, or a pair list.`,
				Example: "  edmc complete edm ranges.csv --dim 2 -o out\n  edmc complete edm roads.csv --fixed surveyed.csv > repaired.csv",
			}),
			a.command(config.CompletePSD, &cobra.Command{
				Use:   "psd FILE",
				Short: "Find the closest covariance matrix",
				Long: `Complete psd finds the positive semidefinite matrix closest to the given entries, and proves with
a lower bound that none is closer.

FILE is a matrix or triangle, with blank cells for what is missing, or a list of two ids and a
value. Cells like 1+2i make it Hermitian. With --observations it is raw data.`,
				Example: "  edmc complete psd covariances.csv --weights trust.csv -o out\n  edmc complete psd band.csv --max-det > whole.csv",
			}),
			a.command(config.CompleteCorrelation, &cobra.Command{
				Use:   "correlation FILE",
				Short: "Find the closest correlation matrix",
				Long: `Complete correlation is complete psd with the diagonal fixed at 1.

FILE is a matrix or triangle, with blank cells for what is missing, or a list of two ids and a
value. With --observations it is raw data.`,
				Example: "  edmc complete correlation assets.csv -o out\n  edmc complete correlation stressed.csv --fixed scenario.csv --min-eig 1e-6 > valid.csv",
			}),
		),
		a.command(config.Fold, &cobra.Command{
			Use:   "fold RESTRAINTS...",
			Short: "Fold a protein from NMR restraints or predicted contacts",
			Long: `Fold builds models of a protein from its sequence and its NMR restraints, by distance geometry, and
writes them to models.pdb and models.cif, best first. They are geometric: refine them in a force field
before deposition.

RESTRAINTS hold distances, torsions and dipolar couplings. They are NEF or NMR-STAR files, deposited
.mr files, XPLOR/CNS tables, CYANA's .upl, .lol, .aco and .rdc files, or contacts in CASP's RR format.`,
			Example: "  edmc fold protein.nef -o out\n  edmc fold noe.tbl dihedral.tbl --sequence protein.fasta --models 20 --keep 5 -o out\n  edmc fold helix.upl helix.aco --sequence helix.seq --disulfides 3-7 > models.pdb",
		}),
		a.command(config.SDP, &cobra.Command{
			Use:   "sdp FILE",
			Short: "Solve a semidefinite program in the SDPA sparse format",
			Long: `Sdp maximises tr(CX) over positive semidefinite X with tr(A_i X) = a_i, or proves that this
problem or its dual is infeasible. The solution has CSDP's layout, and --tol applies to all six
DIMACS errors, computed afresh from the file's data.

FILE is in the SDPA sparse format, and may be compressed with gzip. A FILE of - is standard input.`,
			Example: "  edmc sdp theta1.dat-s -o out\n  edmc sdp control1.dat-s.gz --direction nt --verbose > control1.sol\n  edmc sdp truss8.dat-s --tol 1e-6 --json",
		}),
		a.command(config.LMI, &cobra.Command{
			Use:   "lmi FILE",
			Short: "Solve linear inequalities in matrix variables",
			Long: `Lmi solves the inequalities of a YAML file, and writes each variable to NAME.csv.

  matrices: {A: [[-1, 2], [0, -3]], B: b.csv}
  variables:
    P: {rows: 2, symmetric: true}
    g: {rows: 1, cols: 1}
  minimize: g
  constraints:
    - P >= 0
    - "[A'*P + P*A + I, P*B; B'*P, -g*I] <= 0"
  outputs: {Q: inv(P)}

Expressions have + - * / ', numbers, entries such as P(1,2), I, 0, eye, trace, kron, inv and blocks,
in which * mirrors a block. Constraints have <=, >=, <, > or ==.`,
			Example: "  edmc lmi gain.yaml -o out",
		}),
		a.command(config.Sylvester, &cobra.Command{
			Use:   "sylvester A B C",
			Short: "Solve AX + XB = C, or fit it with a symmetric X within limits",
			Long: `Sylvester solves AX + XB = C, or says why the solution is not unique. With --symmetric or any
limit, it finds the symmetric X within the limits that fits best, by least squares.`,
			Example: "  edmc sylvester a.csv b.csv c.csv > x.csv\n  edmc sylvester a.csv b.csv c.csv --lower=-1 --upper=3 --min-eig=0.1 -o out",
		}),
		group("generate", "Make a test problem, with its answer",
			a.command(config.GenerateSensors, &cobra.Command{
				Use:     "sensors",
				Short:   "Make a random network of ranging sensors",
				Example: "  edmc generate sensors --points 1000 --shape ring --anchors 4 -o ring",
			}),
			a.command(config.GenerateTrack, &cobra.Command{
				Use:     "track",
				Short:   "Make a log of ranges from tags that walk in a hall",
				Example: "  edmc generate track --tags 3 --duration 120 --offsets 0.3 --blocked 0.05 -o walk",
			}),
			a.command(config.GenerateMolecule, &cobra.Command{
				Use:     "molecule",
				Short:   "Make noisy distance bounds from a molecular structure",
				Example: "  edmc generate molecule --from 1ubq.pdb --keep 0.3 --noise 0.2 -o ubiquitin",
			}),
		),
		a.command(config.Batch, &cobra.Command{
			Use:   "batch FILE",
			Short: "Do many runs from one file, with sweeps, and resume where it left off",
			Long: `Batch does the runs that a YAML, TOML or JSON file lists, each into its own folder under -o, and
gathers them in summary.csv and report.html. A second call redoes only what is unfinished or changed.

  defaults: {dim: 2}
  runs:
    - {name: halls, command: solve, input: "halls/*.csv", anchors: corners.csv}
    - name: study
      command: solve
      generate: {kind: sensors, points: 200}
      sweep: {generate.noise: [0.01, 0.1], seed: [1, 2, 3]}

--tol, --time-limit, --seed, --raw-ids and --report take the place of the file's defaults.`,
			Example: "  edmc batch study.yaml --dry-run\n  edmc batch study.yaml -o study --jobs 4\n  edmc batch study.yaml -o study --slurm > study.sbatch",
		}),
		a.command(config.Demo, &cobra.Command{
			Use:       "demo [sensors|track|molecule|correlation]",
			ValidArgs: []string{"sensors", "track", "molecule", "correlation"},
			Short:     "Solve a built-in sample, and write its report to edmc-demo/",
			Example:   "  edmc demo\n  edmc demo molecule -o tour",
		}),
	)
	root.InitDefaultCompletionCmd()
	root.SetUsageFunc(usage)
	completion, _, _ := root.Find([]string{"completion"}) // it was just made
	for _, shell := range completion.Commands() {
		shell.Example = fmt.Sprintf("  edmc completion %s > edmc.%[1]s", shell.Name())
		completion.Example += shell.Example + "\n"
	}
	completion.Example = strings.TrimSuffix(completion.Example, "\n")
	return root
}

// choices has what the shell offers for a flag.
var choices = map[string][]string{
	"format": {"pairs", "matrix", "labelled-matrix", "phylip", "nmr"}, "delimiter": {"comma", "semicolon", "tab", "space"}, "decimal": {"point", "comma"},
	"noise": {config.AbsoluteNoise, config.RelativeNoise}, "form": {config.GramForm, config.SphereForm}, "shape": {"square", "c", "ring", "comb"},
	"level": {"ratio", "interval", "ordinal"}, "convert": {config.Similarities, config.Correlations, config.Counts},
	"metric":    {"euclidean", "manhattan", "bray-curtis", "jaccard", "correlation"},
	"calibrate": {"auto", "none", "offset", "scale", "device"}, "smooth": {"auto", "off"},
	"direction": {"nt", "ksh-primal", "ksh-dual", "aho", "gauss-newton"}, "linear": {"cholesky", "hss", "ahss"}, "method": {"auto", "admm", "msadmm", "acadmm"},
}

// command makes c run a job, or a batch of them.
func (a *app) command(name config.Command, c *cobra.Command) *cobra.Command {
	settings := config.Declare(name, c.Flags())
	for flag, words := range choices {
		if f := c.Flags().Lookup(flag); f != nil && f.Value.Type() == "string" {
			_ = c.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
		}
	}
	c.RunE = func(c *cobra.Command, arguments []string) (err error) {
		if err := command.CheckArguments(name, len(arguments)); err != nil {
			return fmt.Errorf("%w; the form is %s", err, c.UseLine())
		}
		if err := settings.Load(); err != nil {
			return err
		}
		if settings.Threads > 0 {
			runtime.GOMAXPROCS(min(settings.Threads, runtime.NumCPU()))
		}
		if a.started = true; name == config.Batch {
			a.status, err = batch.Run(c.Context(), settings, arguments[0], a.console)
			return err
		}
		outcome, err := command.Run(c.Context(), settings, arguments, a.console)
		a.status = outcome.Status
		return err
	}
	return c
}

// group makes a command that only holds others.
func group(name, short string, members ...*cobra.Command) *cobra.Command {
	c := &cobra.Command{Use: name, Short: short, FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true}}
	c.RunE = func(*cobra.Command, []string) error {
		var names []string
		for _, member := range members {
			names = append(names, c.CommandPath()+" "+member.Name())
		}
		return fmt.Errorf("say which kind: %s", strings.Join(names, ", or "))
	}
	var examples []string
	for _, member := range members {
		first, _, _ := strings.Cut(member.Example, "\n")
		examples = append(examples, first)
	}
	c.Example = strings.Join(examples, "\n")
	c.AddCommand(members...)
	return c
}
