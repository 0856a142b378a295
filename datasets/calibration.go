package datasets

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/edmc-go/edmc/datasets/internal/table"
)

// A CalibrationTerm is "offset", "scale" or "device". Only a device has an ID. A Sigma that is not given is NaN.
type CalibrationTerm struct {
	Term, ID     string
	Value, Sigma float64
}

// A Calibration has the terms of measured = (1 + scale)·true + offset + device a + device b.
type Calibration struct {
	Terms []CalibrationTerm
	// Unit is that of the offsets and their sigmas, if the file gives one.
	Unit     Unit
	Warnings []string
}

// ReadCalibration reads a table with the columns term,id,value,sigma, and perhaps unit. It may have
// no rows. The name is for messages.
func ReadCalibration(r io.Reader, name string, options Options) (*Calibration, error) {
	s, err := open(r, name, options)
	if err != nil {
		return nil, err
	}
	l, err := findTermColumns(s)
	if err != nil {
		return nil, err
	}
	c, lines := &Calibration{Unit: l.units[l.value], Warnings: warnOfNotes(l.below)}, map[[2]string]int{}
	for _, row := range l.All() {
		if l.repeats(row) {
			continue
		}
		if err := l.fit(&row); err != nil {
			return nil, err
		}
		term, err := l.name(row)
		if err != nil {
			return nil, err
		}
		key := [2]string{term.Term, term.ID}
		if earlier, repeated := lines[key]; repeated {
			return nil, l.Fault(row.Line, l.term+1, fmt.Sprintf("this %s repeats that on line %d; keep one", term.Term, earlier))
		}
		if err := l.add(c, term, row); err != nil {
			return nil, err
		}
		lines[key] = row.Line
	}
	return c, nil
}

// A termList is a calibration's list with its columns found. One that it lacks is at −1.
type termList struct {
	*list
	term, id, value, sigma, unit int
}

func findTermColumns(s source) (l termList, err error) {
	if l.list, err = findList(s, func(names []string) []int {
		if k := slices.Index(names, "value"); k >= 0 && slices.Contains(names, "term") {
			return []int{k}
		}
		return nil
	}); err != nil {
		return l, err
	}
	if l.names == nil {
		return l, s.Fault(l.first.Line, 0, "the first row must name the columns: term,id,value,sigma")
	}
	columns := []*int{&l.term, &l.id, &l.value, &l.sigma, &l.unit}
	for k, name := range []string{"term", "id", "value", "sigma", "unit"} {
		if *columns[k], err = l.find(name, [][]string{{name}}, "remove one"); err != nil {
			return l, err
		}
	}
	return l, nil
}

func (l termList) name(row table.Row) (t CalibrationTerm, err error) {
	t.Term = strings.ToLower(row.Cells[l.term])
	switch named := l.id >= 0 && row.Cells[l.id] != ""; {
	case !slices.Contains([]string{"offset", "scale", "device"}, t.Term):
		err = l.Fault(row.Line, l.term+1, fmt.Sprintf("there is no term %s; choose from offset, scale and device", table.Quote(row.Cells[l.term])))
	case t.Term == "device" && named:
		t.ID, err = l.source.id(row, l.id)
	case t.Term == "device":
		err = l.Fault(row.Line, l.id+1, "this device has no id; name it in the column id or, for all ranges alike, use the term offset")
	case named && !table.Missing(row.Cells[l.id]):
		err = l.Fault(row.Line, l.id+1, fmt.Sprintf("the %s is common to all ranges, and takes no id; leave it blank or, for one device's offset, use the term device", t.Term))
	}
	return t, err
}

// add reads the term's numbers.
func (l termList) add(c *Calibration, t CalibrationTerm, row table.Row) (err error) {
	if t.Value, err = l.number(row, l.value, "value"); err != nil {
		return err
	} else if math.IsNaN(t.Value) {
		return l.Fault(row.Line, l.value+1, "the value is missing; give it, or remove the row")
	}
	if t.Sigma = math.NaN(); l.sigma >= 0 {
		if t.Sigma, err = l.magnitude(row, l.sigma, "sigma"); err != nil {
			return err
		}
	}
	if err := l.convert(c, &t, row); err != nil {
		return err
	}
	const likeRatio = 0.2 // no radio's ranges are twice as long as they should be
	if t.Term == "scale" && t.Value <= -1 {
		return l.Fault(row.Line, l.value+1, fmt.Sprintf("a scale of %g leaves no length; it is the share by which ranges are too long, so write -0.03 for 3%% short", t.Value))
	} else if t.Term == "scale" && math.Abs(t.Value-1) <= likeRatio {
		c.Warnings = append(c.Warnings, fmt.Sprintf("%s, line %d: a scale of %g says that ranges are %.0f%% long. For 3%% long, write 0.03, not 1.03.", l.File, row.Line, t.Value, 100*t.Value))
	}
	c.Terms = append(c.Terms, t)
	return nil
}

// shares has the units that a scale may have.
var shares = map[Unit]float64{"%": 1e-2, "ppm": 1e-6}

// convert turns a term into the calibration's unit, which is the first that the file gives.
func (l termList) convert(c *Calibration, t *CalibrationTerm, row table.Row) error {
	unit := l.units[l.value]
	if l.unit >= 0 && !table.Missing(row.Cells[l.unit]) {
		unit = unitOf(row.Cells[l.unit])
	}
	if shares[unit] == 0 {
		c.Unit = cmp.Or(c.Unit, unit)
	}
	if t.Term == "scale" {
		share := cmp.Or(shares[unit], 1)
		t.Value, t.Sigma = share*t.Value, share*t.Sigma
		return nil
	}
	factor, known := unit.In(c.Unit)
	sigmaFactor, sigmaKnown := factor, true
	if l.sigma >= 0 && l.units[l.sigma] != "" {
		sigmaFactor, sigmaKnown = l.units[l.sigma].In(c.Unit)
	}
	if !known || !sigmaKnown || shares[unit] != 0 {
		return l.Fault(row.Line, 0, "this row's units cannot be turned into that of the others; give all offsets one unit of length")
	}
	t.Value, t.Sigma = factor*t.Value, sigmaFactor*t.Sigma
	return nil
}

// Table lays the calibration out as [ReadCalibration] takes it.
func (c *Calibration) Table() Table {
	t := Table{Rows: len(c.Terms), Columns: []Column{
		{Name: "term", Text: func(k int) string { return c.Terms[k].Term }},
		{Name: "id", Text: func(k int) string { return c.Terms[k].ID }},
		{Name: "value", Number: func(k int) float64 { return c.Terms[k].Value }},
		{Name: "sigma", Number: func(k int) float64 { return c.Terms[k].Sigma }},
	}}
	if c.Unit != "" {
		t.Columns = append(t.Columns, Column{Name: "unit", Text: func(int) string { return string(c.Unit) }})
	}
	return t
}
