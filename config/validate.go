package config

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/completion/sylvester"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/sdpcore"
)

func validate(s *Settings) error {
	for _, keyword := range []*string{&s.Format, &s.Noise, &s.Form, &s.Direction, &s.Linear, &s.Method, &s.Calibrate, &s.Smooth, &s.Level, &s.Metric, &s.Convert, &s.Sensors.Shape} {
		*keyword = strings.ToLower(*keyword)
	}
	switch share, _ := s.Share(); {
	case share == 0:
		return fmt.Errorf("--shard is %q; write I/N with I from 1 to N, such as 2/8", s.Shard)
	case s.Jobs < 0:
		return fmt.Errorf("--jobs is %d; choose 1 or more", s.Jobs)
	case s.Command == Batch && s.Out == "" && !s.DryRun:
		return errors.New("a batch needs a folder for its results; name one with -o DIR")
	case s.Slurm && (s.DryRun || s.Shard != "" || s.JSON):
		return errors.New("--slurm prints a script that makes its own shards; drop --shard, --dry-run and --json")
	case s.Plot != "" && (s.DryRun || s.Shard != ""):
		return errors.New("--plot needs all the runs; drop it, or --shard and --dry-run")
	case s.Plot != "" && !slices.Contains([]string{".svg", ".png", ".pdf"}, strings.ToLower(filepath.Ext(s.Plot))):
		return fmt.Errorf("--plot is %q; end the name in .svg, .png or .pdf", s.Plot)
	case s.Command != GenerateSensors && s.Command != GenerateTrack && s.Given("dim") && (s.Dim < 1 || s.Dim > locate.MaxDim):
		return fmt.Errorf("--dim is %d; choose from 1 to %d", s.Dim, locate.MaxDim)
	case !(s.Tolerance > 0 && s.Tolerance < 1):
		return fmt.Errorf("--tol is %g; choose a value between 0 and 1, such as 1e-6", s.Tolerance)
	case s.TimeLimit < 0:
		return fmt.Errorf("--time-limit is %v; choose a positive time, such as 30s", s.TimeLimit)
	case s.Threads < 0:
		return fmt.Errorf("--threads is %d; choose 1 or more", s.Threads)
	case s.Format != "" && !slices.Contains(datasets.Formats(), datasets.Format(s.Format)):
		return fmt.Errorf("--format is %q; choose from %v", s.Format, datasets.Formats())
	case s.Delimiter != "" && !strings.ContainsRune(",;\t |:~^!&/", rune(character(s.Delimiter))):
		return fmt.Errorf("--delimiter is %q; choose comma, semicolon, tab, space, or a mark such as |", s.Delimiter)
	case s.Decimal != "" && character(s.Decimal) != '.' && character(s.Decimal) != ',':
		return fmt.Errorf("--decimal is %q; choose point or comma", s.Decimal)
	case s.Columns != "" && s.Format != "" && s.Format != string(datasets.PairList):
		return fmt.Errorf("--columns is for a pair list, and --format is %s; drop one", s.Format)
	case s.Format == string(datasets.MDJeep) && s.Delimiter+s.Sheet+s.Decimal != "":
		return errors.New("an MD-jeep list has spaces and points, so --delimiter, --decimal and --sheet do not apply; drop them")
	case s.Direction != "" && s.SearchDirection() == sdpcore.ByStructure:
		return fmt.Errorf("--direction is %q; choose nt, ksh-primal, ksh-dual, aho or gauss-newton", s.Direction)
	case s.Command == SDP && s.LinearSolver().String() != s.Linear:
		return fmt.Errorf("--linear is %q; choose cholesky, hss or ahss", s.Linear)
	case s.LinearSolver() != sdpcore.Cholesky && s.Direction != "" && s.SearchDirection() != sdpcore.NT:
		return fmt.Errorf("--linear %s needs the nt direction; drop --direction", s.Linear)
	case s.Command == Sylvester && !slices.Contains(sylvester.Methods(), sylvester.Method(s.Method)):
		return fmt.Errorf("--method is %q; choose from %v", s.Method, sylvester.Methods())
	case s.Command == Sylvester && s.Method != string(sylvester.Auto) && !s.Limited():
		return errors.New("--method is for a problem with limits; add --symmetric, --lower, --upper or --min-eig, or drop it")
	case s.Command == CompleteEDM && s.Form != GramForm && s.Form != SphereForm:
		return fmt.Errorf("--form is %q; choose gram or sphere", s.Form)
	case s.Command == CompleteEDM && s.Dim > 0 && (s.Form != GramForm || s.Direction != "" || s.WriteSDP != ""):
		return errors.New("--dim fits points and solves no SDP, so --form, --direction and --write-sdp do not apply; drop them, or --dim")
	case !(math.Abs(s.MinEig) <= 1e50) || s.MinEig < 0 && s.Command != Sylvester:
		return fmt.Errorf("--min-eig is %g; choose 0 or a small positive value, such as 1e-6", s.MinEig)
	case s.Command == CompleteCorrelation && s.MinEig > 1:
		return fmt.Errorf("--min-eig is %g, but a correlation matrix's eigenvalues have the mean 1; choose less", s.MinEig)
	case s.MaxDet && (s.Weights != "" || s.Fixed != "" || s.MinEig != 0 || s.WriteSDP != ""):
		return errors.New("--max-det keeps every given entry and is no plain SDP, so --weights, --fixed, --min-eig and --write-sdp do not apply; drop them, or use --exact")
	case s.Command == Fold && (s.Models < 1 || s.Models > 9999):
		return fmt.Errorf("--models is %d; choose from 1 to 9999", s.Models)
	case s.Command == Fold && (s.Keep < 0 || s.Keep > s.Models):
		return fmt.Errorf("--keep is %d, of %d models; choose from 1 to that, or raise --models", s.Keep, s.Models)
	case s.FirstResidue < -999 || s.FirstResidue > 9999:
		return fmt.Errorf("--first-residue is %d; a PDB file takes -999 to 9999", s.FirstResidue)
	case s.Command == GenerateMolecule && s.From == "":
		return errors.New("name the structure with --from FILE")
	case s.Command == GenerateMolecule && !(s.Molecule.Cutoff > 0 && s.Molecule.Keep > 0 && s.Molecule.Keep <= 1 && s.Molecule.Noise >= 0):
		return errors.New("--cutoff must be positive, --keep above 0 and up to 1, and --noise 0 or more; correct them")
	case s.Command == GenerateSensors && (s.Sensors.Points == 0 || s.Sensors.Degree == 0 || s.Sensors.Dim == 0):
		return errors.New("--points, --degree and --dim cannot be 0; choose positive values")
	case s.Quiet && s.Verbose:
		return errors.New("--quiet and --verbose contradict each other; drop one")
	case s.Exact && (s.Weights != "" || s.Fixed != ""):
		return errors.New("--exact fixes every entry, so --weights and --fixed would do nothing; drop them, or --exact")
	case s.Command == GenerateSensors:
		return s.Sensors.Validate()
	case s.Command == GenerateTrack && (s.Walk.Tags == 0 || s.Walk.Anchors == 0 || s.Walk.Dim == 0 || s.Walk.Duration == 0 || s.Walk.Rate == 0):
		return errors.New("--tags, --anchors, --dim, --duration and --rate cannot be 0; choose positive values")
	case s.Command == GenerateTrack:
		return s.Walk.Validate()
	case s.Command == Solve:
		return cmp.Or(validateRanging(s), validateMaps(s))
	case s.Command == Track:
		return validateRanging(s)
	case s.Command == CompletePSD || s.Command == CompleteCorrelation:
		return validateCovariances(s)
	}
	return nil
}
