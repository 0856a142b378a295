package config

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/edmc-go/edmc/completion/locate"
)

// declareSite adds the flags that solve and track share.
func declareSite(s *Settings, calibrate string) {
	inputFileVar(s.flags, &s.Anchors, "anchors", "`FILE` of known points: id,x,y[,z] or id,lat,lon[,height], with any errors as sx,sy[,sz]")
	s.flags.Float64Var(&s.AnchorSigma, "anchor-sigma", 0, "error of each anchor's coordinates, where its file gives none")
	s.flags.Float64Var(&s.Height, "height", 0, "z of every point that is no anchor (default: fitted)")
	inputFileVar(s.flags, &s.Start, "start", "`FILE` of rough places, which pick among answers that fit equally")
	s.flags.StringVar(&s.Calibrate, "calibrate", "", "systematic `TERMS` to fit: auto, none, or some of offset,scale,device (default: "+calibrate+")")
	inputFileVar(s.flags, &s.Calibration, "calibration", "apply the calibration.csv `FILE` of an earlier run")
	s.flags.StringVar(&s.Noise, "noise", AbsoluteNoise, "`KIND` of error: absolute, or relative to the distance, as from signal strength")
}

func declareTrack(s *Settings) {
	declareSite(s, "auto, or none with --calibration")
	s.flags.StringVar(&s.Static, "static", "", "`IDS` that stand still at unknown places, as in B1,B2 or 'B*'")
	s.flags.IntVar(&s.Dim, "dim", 0, "number of coordinates (default: the anchors', else 2)")
	s.flags.StringVar(&s.Smooth, "smooth", "auto", "the motion prior: auto, off, or the variance `Q` that each second adds to a velocity")
	s.flags.Float64Var(&s.Rate, "rate", 0, "places to write for each second (default: one at each time of a range)")
	s.flags.BoolVar(&s.Robust, "robust", true, "discount gross errors")
	inputFileVar(s.flags, &s.Truth, "truth", "`FILE` of true paths to compare with, as time,id,x,y[,z]; never used to solve")
	s.flags.StringVar(&s.Missing, "missing", "", "one more `VALUE` that marks a missing range, such as 0 or -1")
	s.flags.StringVar(&s.Columns, "columns", "", "the `ROLES` of the log's columns: time,a,b,distance or time=Stamp,a=Tag,b=Anchor,distance=5")
	declareTable(s, "")
}

func declareWalk(s *Settings) {
	s.flags.IntVar(&s.Walk.Tags, "tags", 1, "number of tags")
	s.flags.IntVar(&s.Walk.Anchors, "anchors", 4, "number of anchors")
	s.flags.IntVar(&s.Walk.Dim, "dim", 2, "number of coordinates: 2 or 3")
	s.flags.Float64Var(&s.Walk.Duration, "duration", 60, "length of the log, in seconds")
	s.flags.Float64Var(&s.Walk.Rate, "rate", 20, "ranges of each tag in a second")
	s.flags.Float64Var(&s.Walk.Noise, "noise", 0.05, "each range's sigma, in metres")
	s.flags.Float64Var(&s.Walk.Offsets, "offsets", 0, "the most that an anchor adds to its ranges, in metres")
	s.flags.Float64Var(&s.Walk.Blocked, "blocked", 0, "share of the ranges that an obstacle lengthens")
}

// Terms returns what --calibrate and --bias ask for.
func (s *Settings) Terms() locate.Terms {
	terms, _ := s.parseTerms() // loading has checked them
	return terms
}

func (s *Settings) parseTerms() (locate.Terms, error) {
	terms := locate.Terms{Offset: s.Bias, Auto: s.Calibrate == "" && s.Calibration == "" && s.Command == Track}
	if s.Calibrate == "" || s.Calibrate == "none" || s.Calibrate == "off" {
		return terms, nil
	}
	for word := range strings.SplitSeq(s.Calibrate, ",") {
		term := map[string]*bool{"auto": &terms.Auto, "offset": &terms.Offset, "scale": &terms.Scale, "device": &terms.Devices}[strings.TrimSpace(word)]
		if term == nil {
			return terms, fmt.Errorf("--calibrate has %q; choose auto, none, or some of offset,scale,device", word)
		}
		*term = true
	}
	return terms, nil
}

// Acceleration is the Q of --smooth: 0 for auto, +Inf for off, and NaN if it is malformed.
func (s *Settings) Acceleration() float64 {
	switch q, err := strconv.ParseFloat(s.Smooth, 64); {
	case s.Smooth == "" || s.Smooth == "auto":
		return 0
	case s.Smooth == "off" || s.Smooth == "false": // YAML 1.1 reads off as false
		return math.Inf(1)
	case err == nil && q >= 1e-50 && q <= 1e50:
		return q
	}
	return math.NaN()
}

func validateRanging(s *Settings) error {
	terms, err := s.parseTerms()
	switch {
	case err != nil:
		return err
	case s.Noise != AbsoluteNoise && s.Noise != RelativeNoise:
		return fmt.Errorf("--noise is %q; choose absolute or relative", s.Noise)
	case s.AnchorSigma != 0 && !(s.AnchorSigma >= 1e-50 && s.AnchorSigma <= 1e50):
		return fmt.Errorf("--anchor-sigma is %g; choose a positive length, such as 0.05", s.AnchorSigma)
	case s.AnchorSigma > 0 && s.Anchors == "":
		return errors.New("--anchor-sigma is the error of the anchors, and there are none; add --anchors FILE, or drop it")
	case !(math.Abs(s.Height) <= 1e50):
		return fmt.Errorf("--height is %g; choose a finite one", s.Height)
	case math.IsNaN(s.Acceleration()):
		return fmt.Errorf("--smooth is %q; choose auto, off, or a positive number, such as 0.5 for a person on foot in metres", s.Smooth)
	case s.Given("rate") && !(s.Rate >= 1e-9 && s.Rate <= 1e9):
		return fmt.Errorf("--rate is %g; choose a positive number of places for each second, such as 10", s.Rate)
	case s.Command == Track && s.Dim > 3:
		return fmt.Errorf("--dim is %d; a path has from 1 to 3 coordinates", s.Dim)
	case s.Bound && (s.Bias || terms != locate.Terms{} || s.Noise == RelativeNoise):
		return errors.New("--bound needs a convex stress, and with --bias, --calibrate or --noise relative it is not; drop them, or --bound. A known --calibration works")
	case s.Exact && (s.Robust || s.Bias || s.Noise == RelativeNoise):
		return errors.New("--exact allows no errors, so --robust, --bias and --noise do not apply; drop them, or --exact")
	case s.Exact && (terms != locate.Terms{} || s.AnchorSigma > 0):
		return errors.New("--exact allows no errors, so --calibrate and --anchor-sigma do not apply; drop them, or --exact")
	}
	return nil
}

// TrackTolerance is the default of edmc track. More digits would move no place by a noticeable part of its error.
const TrackTolerance = 1e-6
