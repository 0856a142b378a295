package config

import (
	"errors"
	"fmt"

	"github.com/edmc-go/edmc/datasets"
)

// declareCovariances adds the flags of complete psd and complete correlation.
func declareCovariances(s *Settings) {
	declareCompletion(s)
	s.flags.Lookup("weights").Usage = "`FILE` with the matrix H of weights, in which inf fixes an entry, or with one weight for each variable"
	s.flags.Lookup("fixed").Usage = "`FILE` with a matrix in which 1 marks an entry that must not change, or with the labels of a block"
	s.flags.Float64Var(&s.MinEig, "min-eig", 0, "floor on the eigenvalues")
	s.flags.BoolVar(&s.MaxDet, "max-det", false, "keep every given entry, and fill the others for the largest determinant")
	limitVar(s.flags, &s.Lower, "lower", "least value off the diagonal: a number, or a `FILE` with one for each entry")
	limitVar(s.flags, &s.Upper, "upper", "greatest value off the diagonal: a number, or a `FILE` with one for each entry")
	s.flags.IntVar(&s.Rank, "rank", 0, "find a matrix of this rank, and its loadings")
	s.flags.IntVar(&s.Factors, "factors", 0, "find a matrix of this rank plus a diagonal, and its loadings")
	s.flags.BoolVar(&s.Observations, "observations", false, "the input is raw data, with a column for each variable and perhaps gaps")
	if s.Command == CompletePSD {
		s.flags.BoolVar(&s.KeepVariances, "keep-variances", false, "repair the correlations, and scale them back")
	}
	s.flags.StringVar(&s.Missing, "missing", "", "one more `VALUE` that marks a missing entry, such as 999")
	declareTable(s, "matrix, labelled-matrix, phylip or pairs")
}

func validateCovariances(s *Settings) error {
	structured, limited := s.Given("rank") || s.Given("factors"), s.Lower+s.Upper != ""
	switch {
	case s.Given("rank") && s.Given("factors"):
		return errors.New("--factors is --rank plus a diagonal; keep one")
	case structured && s.Rank+s.Factors < 1:
		return fmt.Errorf("--rank or --factors is %d; choose 1 or more", s.Rank+s.Factors)
	case s.Rank > 0 && s.MinEig > 0:
		return errors.New("a matrix of low rank has eigenvalues of 0, which --min-eig forbids; drop one, or use --factors alone")
	case structured && (s.MinEig > 0 || limited || s.Exact || s.MaxDet || s.WriteSDP != ""):
		return errors.New("--rank and --factors fit loadings, which is no convex problem and cannot promise to meet constraints; drop them, or --min-eig, --lower, --upper, --exact, --max-det and --write-sdp")
	case limited && s.MaxDet:
		return errors.New("--max-det takes no limits; use --exact with --lower and --upper to keep the given entries")
	case s.KeepVariances && s.MinEig > 1:
		return fmt.Errorf("--min-eig is %g, but with --keep-variances it applies to the correlations, whose eigenvalues have the mean 1; choose less", s.MinEig)
	case s.Observations && (s.Format == string(datasets.PairList) || s.Format == string(datasets.PHYLIP)):
		return errors.New("--observations takes a table; pass --format matrix or labelled-matrix, or neither")
	}
	return nil
}
