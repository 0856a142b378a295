package lmifile

import (
	"fmt"
	"strings"
	"testing"
)

const whole = "matrices:\n  A: [[1, 2]]\n  a: 3\n  N: n.csv\nvariables:\n  Y: {rows: 2, symmetric: true}\nmaximise: trace(Y)\nconstraints:\n  - Y <= I\n"

func TestNamesKeepTheirCase(t *testing.T) {
	f, err := Parse(whole)
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(f.Matrices["A"].At(0, 1), f.Matrices["a"].At(0, 0), f.Paths, f.Variables, f.Maximise, f.Lines); got != "2 3 [{N n.csv}] [{Y 2 0 true}] true [7 9]" {
		t.Error(got)
	}
}

var faults = map[string]string{
	"":                                  "empty",
	"\nvarables: {}":                    `line 2: there is no key "varables"; the nearest is "variables"`,
	"variables: {P: {rows: 2.5}}":       "whole number",
	"variables: {P: {}}":                "no size",
	"variables:\n P: {rows: 1}\n P: {}": `line 3: "P" is given twice`,
	"matrices:\n A:\n - [1, 2]\n - [3]": "line 4: each row",
	"matrices: {A: [[1 2]]}":            `"1 2" is not a number`,
	"minimize: g\nmaximize: g":          "two objectives",
	"constraints:\n- [P, 0; 0, P] >= 0": "double quotes",
	strings.Repeat("[", 200):            "nest over",
}

func TestFaultsNameTheLine(t *testing.T) {
	for text, want := range faults {
		if _, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(whole)
	for text := range faults {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if file, err := Parse(text); err == nil && len(file.Lines) != 1+len(file.Constraints) {
			t.Errorf("%d lines for %d constraints", len(file.Lines), len(file.Constraints))
		}
	})
}
