package ranging

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/cmd/edmc/internal/job"
	"github.com/edmc-go/edmc/completion/locate"
	"github.com/edmc-go/edmc/datasets"
	"github.com/edmc-go/edmc/internal/indices"
	"github.com/edmc-go/edmc/internal/linalg"
	"github.com/edmc-go/edmc/internal/text"
	"github.com/edmc-go/edmc/viz"
)

// The terms, as calibration.csv names them.
const offset, scale, device = "offset", "scale", "device"

// addCalibration serves --calibration. A file may have devices that this run lacks.
func (s *Site) addCalibration(ctx context.Context) error {
	r := s.run
	if r.Calibration == "" {
		return nil
	}
	content, name, options, err := r.OpenTable(ctx, "calibration", r.Calibration)
	if err != nil {
		return err
	}
	file, err := datasets.ReadCalibration(content, name, options)
	if err != nil {
		return err
	}
	factor, known := file.Unit.In(s.given.Unit)
	if !known {
		return fmt.Errorf("%s: these offsets are in %q, and the distances in %q; give both in one unit", name, file.Unit, s.given.Unit)
	}
	r.Result.Warnings = append(r.Result.Warnings, file.Warnings...)
	number, listed, found := indices.Numbering(s.given.IDs), 0, 0
	for _, t := range file.Terms {
		switch v, known := number[t.ID]; {
		case t.Term == offset:
			s.Calibration.Offset = factor * t.Value
		case t.Term == scale:
			s.Calibration.Scale = t.Value
		case known:
			if s.Calibration.Devices == nil {
				s.Calibration.Devices = make([]float64, len(s.given.IDs))
			}
			s.Calibration.Devices[v], listed, found = factor*t.Value, listed+1, found+1
		default:
			listed++
		}
	}
	if r.Note("Read", fmt.Sprintf("%s as a calibration of %s", name, text.Count(len(file.Terms)-listed+found, "term"))); listed > 0 && found == 0 {
		r.Warn(fmt.Sprintf("%s: no pair mentions any of its devices. Check that the ids are spelt alike in both files.", name))
	}
	return nil
}

// terms lists what was fitted or given.
func (s *Site) terms(c locate.Calibrated) (terms []datasets.CalibrationTerm) {
	if c.Fitted.Offset || c.Offset != 0 {
		terms = append(terms, datasets.CalibrationTerm{Term: offset, Value: c.Offset, Sigma: c.Sigma.Offset})
	}
	if c.Fitted.Scale || c.Scale != 0 {
		terms = append(terms, datasets.CalibrationTerm{Term: scale, Value: c.Scale, Sigma: c.Sigma.Scale})
	}
	for v, value := range c.Devices {
		if value != 0 || !math.IsNaN(c.Sigma.Devices[v]) {
			terms = append(terms, datasets.CalibrationTerm{Term: device, ID: s.given.IDs[v], Value: value, Sigma: c.Sigma.Devices[v]})
		}
	}
	return terms
}

// ReportCalibration adds calibration.csv, the summary's line, the result's keys and any warnings, if the run calibrates.
func (s *Site) ReportCalibration(c locate.Calibrated) {
	r, asked := s.run, s.run.Terms()
	if asked == (locate.Terms{}) && r.Calibration == "" {
		return
	}
	terms := s.terms(c)
	for k, t := range terms {
		if math.IsInf(t.Sigma, 1) {
			terms[k].Sigma = math.NaN()
		}
	}
	r.AddTable("calibration.csv", (&datasets.Calibration{Terms: terms, Unit: s.given.Unit}).Table())
	r.Result.Calibration = []job.Term{}
	for _, t := range terms {
		r.Result.Calibration = append(r.Result.Calibration, job.Term{Term: t.Term, ID: t.ID, Value: t.Value, Sigma: job.Finite(t.Sigma)})
	}
	if c.Fitted.Offset {
		r.Result.Bias, r.Result.BiasSigma = job.Finite(c.Offset), job.Finite(c.Sigma.Offset)
	}
	if asked == (locate.Terms{Offset: true}) && r.Calibration == "" && r.Result.BiasSigma != nil {
		r.Note("Bias", fmt.Sprintf("%.4g ± %.2g (measured − true)", c.Offset, c.Sigma.Offset))
	} else {
		r.Note("Calibration", cmp.Or(describeTerms(terms), "none, since the data support no offset and no scale"))
	}
	s.warnOfCalibration(c, asked)
}

func (s *Site) warnOfCalibration(c locate.Calibrated, asked locate.Terms) {
	r := s.run
	untold := func(sigma float64) bool { return job.Finite(sigma) == nil }
	switch {
	case asked.Offset && untold(c.Sigma.Offset) && !asked.Scale && !asked.Devices:
		r.Warn("The data cannot tell a bias from a change of shape, so do not rely on it. Add anchors or distances, or drop --bias.")
	case asked.Offset && untold(c.Sigma.Offset) || asked.Scale && untold(c.Sigma.Scale) || asked.Devices && !c.Fitted.Devices && len(s.given.IDs) <= locate.MostDevices:
		r.Warn("The data cannot tell the calibration from a change of shape, so do not rely on it. Add anchors or distances, or pass --calibrate auto.")
	}
	if asked.Devices && len(s.given.IDs) > locate.MostDevices {
		fitted := len(slices.DeleteFunc(slices.Clone(c.Sigma.Devices), math.IsNaN))
		r.Warn(fmt.Sprintf("At most %d devices can have an offset of their own, so of these %d only %d got one. Calibrate them in smaller groups, and pass the result as --calibration.", locate.MostDevices, len(s.given.IDs), fitted))
	}
	const large = 0.1 // radios err by less
	if c.Fitted.Scale && math.Abs(c.Scale) > large && !asked.Scale {
		cure := "Check the units of the distances and the anchors."
		if units := unitsOf(1 + c.Scale); units != "" {
			cure = "That is the factor for " + units + ". Name the units in the headings, as in distance (m) and x (ft)."
		}
		r.Find(string(locate.WrongScale), nil, fmt.Sprintf("The distances are %.4g times what the anchors imply. They were calibrated, so the answer is in the anchors' unit. %s", 1+c.Scale, cure))
	}
}

func describeTerms(terms []datasets.CalibrationTerm) string {
	var parts []string
	var devices []datasets.CalibrationTerm
	for _, t := range terms {
		size, format := 1.0, "%+.3g"
		if t.Term == device {
			devices = append(devices, t)
			continue
		} else if t.Term == scale {
			size, format = 100, "%+.3g%%"
		}
		part := t.Term + " " + fmt.Sprintf(format, size*t.Value)
		if !math.IsNaN(t.Sigma) {
			part += " ± " + fmt.Sprintf(strings.Replace(format, "+.3", ".2", 1), size*t.Sigma)
		}
		parts = append(parts, part)
	}
	if devices != nil {
		worst := slices.MaxFunc(devices, func(a, b datasets.CalibrationTerm) int { return cmp.Compare(math.Abs(a.Value), math.Abs(b.Value)) })
		parts = append(parts, fmt.Sprintf("offsets of %s, up to %+.3g (%s)", text.Count(len(devices), "device"), worst.Value, text.Plain(worst.ID)))
	}
	return strings.Join(parts, "; ")
}

// CalibrationFigures draws the offsets, with the scale as what it adds to a typical distance. A single term gets a figure only if asked.
func (s *Site) CalibrationFigures(c locate.Calibrated, always bool) []viz.Figure {
	var offsets []viz.Term
	var distances []float64
	for k := 0; k < len(s.given.Pairs) && c.Scale != 0; k += 1 + len(s.given.Pairs)/1000 {
		if s.given.Pairs[k].Weight > 0 {
			distances = append(distances, s.given.Pairs[k].Distance)
		}
	}
	typical := linalg.Median(distances) / (1 + c.Scale)
	caption := "What each term adds to a distance."
	for _, t := range s.terms(c) {
		if t.Term == scale {
			t.Value, t.Sigma, caption = typical*t.Value, typical*t.Sigma, fmt.Sprintf("What each term adds to a distance of %.3g.", typical)
		}
		offsets = append(offsets, viz.Term{Name: cmp.Or(t.ID, t.Term), Value: t.Value, Sigma: t.Sigma})
	}
	if offsets == nil || len(offsets) == 1 && !always {
		return nil
	}
	return []viz.Figure{viz.Calibration(offsets, caption)}
}
