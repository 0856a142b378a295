package datasets

import (
	"fmt"
	"strings"
	"testing"
)

var calibrations = map[string]string{
	"term,id,value,sigma\n": "[]",
	"term,id,value,sigma\noffset,,0.25,0.01\nscale,,0.03,\ndevice,A1,-0.5,0\ndevice,'=b,1,\n": "[{offset  0.25 0.01} {scale  0.03 NaN} {device A1 -0.5 0} {device =b 1 NaN}]",
	"Value (mm);Term\n2,5;Offset\n3%;scale\n":                                                 "[{offset  2.5 NaN} {scale  0.03 NaN}]mm",
	"term,id,value,sigma,unit\nscale,,500,,ppm\noffset,,1,,m\ndevice,p,50,25,cm\n":            "[{scale  0.0005 NaN} {offset  1 NaN} {device p 0.5 0.25}]m",
	"term,id,value\nscale,,1.03\n":                                                            "[{scale  1.03 NaN}] !",

	"id,x,y\np,1,2\n":                                 "line 1: the first row must name the columns: term,id,value,sigma",
	"term,id,value\nbias,,1\n":                        `line 2, column 1: there is no term "bias"`,
	"term,id,value\ndevice,p,1\ndevice,p,2\n":         "line 3, column 1: this device repeats that on line 2",
	"term,id,value\ndevice,,1\n":                      "line 2, column 2: this device has no id",
	"term,id,value\noffset,p,1\n":                     "line 2, column 2: the offset is common to all ranges",
	"term,id,value\nscale,,-1\n":                      "line 2, column 3: a scale of -1 leaves no length",
	"term,id,value\noffset,,\n":                       "line 2, column 3: the value is missing",
	"term,id,value,sigma\noffset,,1,-1\n":             "line 2, column 4: the sigma -1 is negative",
	"term,id,value,unit\noffset,,1,m\ndevice,p,1,s\n": "line 3: this row's units cannot be turned",
}

func readCalibration(text string) (*Calibration, error) {
	return ReadCalibration(strings.NewReader(text), "f.csv", Options{})
}

func TestCalibrationsAreReadAndWritten(t *testing.T) {
	for text, want := range calibrations {
		for range 2 {
			c, err := readCalibration(text)
			checkOutcome(t, text, want, err, func() string { return fmt.Sprintf("%v%s%s", c.Terms, c.Unit, strings.Repeat(" !", len(c.Warnings))) })
			if err == nil {
				text = csvOf(c.Table())
			}
		}
	}
}

func FuzzReadCalibration(f *testing.F) {
	for text := range calibrations {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		c, err := readCalibration(text)
		for k := 0; err == nil && k < len(c.Terms); k++ {
			if term := c.Terms[k]; !isFinite(term.Value) || term.Sigma < 0 || term.Term == "scale" && term.Value <= -1 || term.Term != "device" && term.ID != "" {
				t.Errorf("read %+v", term)
			}
		}
	})
}
