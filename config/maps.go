package config

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/edm"
)

// What --convert can take the input for.
const (
	Similarities = "similarity"
	Correlations = "correlation"
	Counts       = "counts"
)

// declareMaps adds solve's flags for dissimilarities.
func declareMaps(s *Settings) {
	s.flags.StringVar(&s.Level, "level", "", "the `LEVEL` at which to fit the values: ratio (as they are, the default), interval (up to a line) or ordinal (in order only)")
	s.flags.StringVar(&s.Metric, "metric", "", "the input is a table with a row for each point, to compare by `NAME`: euclidean, manhattan, bray-curtis, jaccard or correlation")
	s.flags.StringVar(&s.Convert, "convert", "", "the input's values are of this `KIND`, where larger means closer: similarity, correlation or counts")
	s.flags.Float64Var(&s.Power, "power", 0.5, "with --convert counts, a distance is the count to minus this power, whichever sign you give")
	inputFileVar(s.flags, &s.Groups, "groups", "`FILE` of id,group, to colour the figures")
}

// MeasurementLevel is the one that --level names, or else [locate.Ratio].
func (s *Settings) MeasurementLevel() locate.Level {
	return map[string]locate.Level{locate.Interval.String(): locate.Interval, locate.Ordinal.String(): locate.Ordinal}[s.Level]
}

func validateMaps(s *Settings) error {
	derived, transformed := s.Metric != "" || s.Convert != "", s.MeasurementLevel() != locate.Ratio
	switch {
	case s.Level != "" && s.Level != s.MeasurementLevel().String():
		return fmt.Errorf("--level is %q; choose ratio, interval or ordinal", s.Level)
	case s.Metric != "" && !slices.Contains(edm.Metrics(), edm.Metric(s.Metric)):
		return fmt.Errorf("--metric is %q; choose from %v", s.Metric, edm.Metrics())
	case s.Convert != "" && !slices.Contains([]string{Similarities, Correlations, Counts}, s.Convert):
		return fmt.Errorf("--convert is %q; choose similarity, correlation or counts", s.Convert)
	case s.Metric != "" && s.Convert != "":
		return errors.New("--metric takes a table of raw data, and --convert a matrix of similarities; drop one")
	case s.Given("power") && s.Convert != Counts:
		return errors.New("--power is for --convert counts; add that, or drop it")
	case !(math.Abs(s.Power) >= 0.01 && math.Abs(s.Power) <= 10):
		return fmt.Errorf("--power is %g; choose a size from 0.01 to 10, such as 0.33 for contacts that fall as the cube of the distance", s.Power)
	case derived && (s.Squared || s.Columns != "" || s.Format == string(datasets.MDJeep)):
		return errors.New("with --metric or --convert the input holds no distances, so --squared, --columns and --format nmr do not apply; drop them")
	case s.Metric != "" && (s.Format == string(datasets.PairList) || s.Format == string(datasets.PHYLIP)):
		return errors.New("--metric takes a table; pass --format matrix or labelled-matrix, or neither")
	case transformed && (s.Robust || s.Noise == RelativeNoise || s.Terms() != locate.Terms{} || s.Calibration != ""):
		return fmt.Errorf("--level %s fits its own transform of the values, so --robust, --noise, --bias, --calibrate and --calibration do not apply; drop them, or --level", s.Level)
	case transformed && (s.Exact || s.Bound || s.WriteSDP != "" || s.AnchorSigma > 0 || s.Given("height")):
		return fmt.Errorf("at --level %s the values are no lengths, so --exact, --bound, --write-sdp, --anchor-sigma and --height do not apply; drop them, or --level", s.Level)
	}
	return nil
}
