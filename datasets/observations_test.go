package datasets

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// Each has the values 3, a gap, 5 over 6, 7, 8, with the labels of its last row and its last column.
var observationForms = map[string]string{
	"3,,5\n6,7,8\n":                                                            "2 3",
	"a,b,c\n3,NA,5\n6,7,8\n":                                                   "2 c",
	"site,a,b,c\np,3,,5\nq,6,7,8\n":                                            "q c",
	"Survey of May\n\nid;a;b;c\n10;3,0;;5\n20;6;7;8,0\n":                       "20 c",
	"\"\",\"a\",\"b\",\"c\"\n\"1\",3,NA,5\n\"2\",6,7,8\n":                      "2 c",
	"a b c\np 3 NA 5\nq 6 7 8\n":                                               "q c",
	",0,1,2\n0,3,,5\n1,6,7,8\n":                                                "1 2",
	"p,3,,5\nq,6,7,8\n":                                                        "q 3",
	"Date,a,b,c\n2020-01-31,3,,5\n2020-02-29,6,7,8\n":                          "2020-02-29 c",
	"sample,400,410,420\np,3,,5\nq,6,7,8\n":                                    "q 420",
	"\"\",\"site\",\"a\",\"b\",\"c\"\n\"1\",\"p\",3,NA,5\n\"2\",\"q\",6,7,8\n": "q c",
	"ticker,7203,6758,9984\n2020-01,3,,5\n2020-02,6,7,8\n":                     "2020-02 9984",
	"plot_id,a,b,c\n101,3,,5\n102,6,7,8\n":                                     "102 c",
	"SampleID,a,b,c\n102,3,,5\n101,6,7,8\n":                                    "101 c",
	"a,b,c,plot,note\n3,,5,p,ok\n6,7,8,q,ok\n":                                 "q c",
	"plot,a,b,c,Total\np,3,,5,8\nq,6,7,8,21\nTotal,9,7,13,29\n":                "q c",
	"acid,b,c\n3,,5\n6,7,8\n":                                                  "2 c",
	"x,y,z\n3,,5\n6,7,8\n":                                                     "2 z",
}

func TestObservationsAsPeopleSaveThem(t *testing.T) {
	for text, labels := range observationForms {
		o, err := ReadObservations(strings.NewReader(text), "f", Options{})
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if !floats.Same(o.Values.RawMatrix().Data, []float64{3, math.NaN(), 5, 6, 7, 8}) || o.Rows[1]+" "+o.Columns[2] != labels {
			t.Errorf("%q: %v with %v and %v", text, o.Values, o.Rows, o.Columns)
		}
	}
	for text, want := range map[string]string{"a,b\n1,2\n3,x\n": "line 3, column 2", "a,b\n": "no numbers", "1,2\n3\n4,5\n": "line 2"} {
		if _, err := ReadObservations(strings.NewReader(text), "f", Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestNumbersThatMayBeLabels(t *testing.T) {
	for text, want := range map[string]string{
		"time,dose\n12,2\n31,1\n25,5\n":                 "3×2, 1 warning",
		"time,dose\n12,2\n25,1\n31,5\n":                 "3×1, 0 warning",
		"bed,a\n1,2\n2,1\n4,5\n7,1\n8,3\n":              "5×2, 1 warning",
		"1,2,3\n3,1,4\n2,5,1\n":                         "3×3, 1 warning",
		"0,1,2\n0.3,1.1,4.2\n2.5,5.1,1.7\n":             "2×3, 0 warning",
		"probe,0,10,20\nA,1.5,5.2,3.1\nB,2.2,1.4,0.7\n": "2×3, 0 warning",
		"probe,0,10,20\nA1,1,5,3\nB2,2,1,0\n":           "3×3, 1 warning",
		"oak,0,10,20\nash,1,5,3\nelm,2,1,0\n":           "3×3, 0 warning",
	} {
		if o, err := ReadObservations(strings.NewReader(text), "f", Options{}); err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := fmt.Sprintf("%d×%d, %d warning", len(o.Rows), len(o.Columns), len(o.Warnings)); got != want {
			t.Errorf("%q: %s, want %s", text, got, want)
		}
	}
}

func TestShortAndIndexedPairLists(t *testing.T) {
	for _, text := range []string{
		"1,2,0.85\n1,3,0\n2,3,0\n", "i,j,lo\n1,2,0.85\n1,3,0\n2,3,0\n", "i,j,lo\n1,2,0.85\n3,1,0\n", "1,2,0.85\n1,3,0\n",
		",i,j,r\n0,1,2,0.85\n1,1,3,0\n2,2,3,0\n", "\"\",\"Var1\",\"Var2\",\"Freq\"\n\"1\",\"1\",\"2\",0.85\n\"2\",\"1\",\"3\",0\n", "i j r\n1 1 2 0.85\n2 1 3 0\n",
	} {
		if m, err := ReadSymmetric(strings.NewReader(text), "f", Options{}); err != nil || !slices.Equal(m.IDs, []string{"1", "2", "3"}) || m.Values.At(1, 0) != 0.85 || m.Values.At(0, 2) != 0 {
			t.Errorf("%q: %v, %v", text, err, m)
		}
	}
	m, err := ReadSymmetric(strings.NewReader("a,b,r,weight\nu,v,0.5,4\nu,w,0.1,0\n"), "f", Options{})
	if err != nil || m.Weights.At(1, 0) != 4 || !math.IsNaN(m.Values.At(0, 2)) {
		t.Errorf("weights gave %v, %v", err, m)
	}
}

func TestWeightsOfVariables(t *testing.T) {
	for text, want := range map[string]string{
		"1\n2\n3\n": "[1 2 3]", "w\n1\n2\n3\n": "[1 2 3]", "0\n1\n2\n3\n": "[1 2 3]", "1,2,3\n": "[1 2 3]", "w,v,u\n3,2,1\n": "[1 2 3]", ",w,v,u\n0,3,2,1\n": "[1 2 3]",
		"w,3\nu,1\nv,2\n": "[1 2 3]", ",0\n0,1\n1,2\n2,3\n": "[1 2 3]", ",id,weight\n0,w,3\n1,u,1\n2,v,2\n": "[1 2 3]", "1,1,1\n1,1,1\n1,1,1\n": "[] <nil>",
		"u,10\nv,100\n": "no weight for w", "u,inf\nv,1\nw,1\n": "weight of u", "1\n2\n": "2 weights for 3", "u,1\nv,1\nw,1\nv,2\n": "v has two",
	} {
		if got := fmt.Sprintln(ReadVariableWeights(strings.NewReader(text), "f", []string{"u", "v", "w"}, Options{})); !strings.Contains(got, want) {
			t.Errorf("%q: %s", text, got)
		}
	}
}

func TestEntriesAsAPairList(t *testing.T) {
	for _, text := range []string{"Table 2\nMay\np1,p2,rg\nu,v,-0.2\nw,u,0.8\nTotal,,0.6\n", "p1,p2,rg\nu,v,-0.2\nw,u,0.8\n", "u,v,-0.2\nu,w,0.8\nv,u,-0.2\n", "p1 p2 rg se\nu v -0.2 0.1\nu w 0.8 0.1\nv w NA NA\n"} {
		m, err := ReadSymmetric(strings.NewReader(text), "f", Options{})
		if err != nil || !slices.Equal(m.IDs, []string{"u", "v", "w"}) || m.Values.At(1, 0) != -0.2 || m.Values.At(0, 2) != 0.8 || !math.IsNaN(m.Values.At(1, 2)) {
			t.Errorf("%q: %v, %v", text, err, m)
		}
	}
	if _, err := ReadSymmetric(strings.NewReader("u,v,1\nv,w,2\nv,u,3\n"), "f", Options{}); err == nil || !strings.Contains(err.Error(), "line 3") {
		t.Errorf("two values of a pair gave %v", err)
	}
}

func TestGroupsAndBlocks(t *testing.T) {
	ids := []string{"u", "v", "w"}
	for _, text := range []string{"id,group\nw,dry\nz,dry\nu,wet\n", ",plot,moisture,Group\n0,w,1,dry\n1,z,2,dry\n2,u,5,wet\n"} {
		groups, others, err := ReadGroups(strings.NewReader(text), "f", ids, Options{})
		if err != nil || !slices.Equal(groups, []string{"wet", "", "dry"}) || !slices.Equal(others, []string{"z"}) {
			t.Errorf("%v, %q, %q", err, groups, others)
		}
	}
	for text, want := range map[string]string{"w\nu\n": "[[2 0]]", "id\nw\nu\n": "[[2 0]]", ",0\n0,w\n1,u\n": "[[2 0]]", "u,v\nv,w\n": "[[0 1] [1 2]]"} {
		if blocks, err := ReadBlocks(strings.NewReader(text), "f", ids, Options{}); err != nil || fmt.Sprint(blocks) != want {
			t.Errorf("%q: %v, %v", text, err, blocks)
		}
	}
}

func FuzzReadObservations(f *testing.F) {
	for text := range observationForms {
		f.Add(text)
	}
	eachForm(func(text string) { f.Add(text) })
	f.Fuzz(func(t *testing.T, text string) {
		if o, err := ReadObservations(strings.NewReader(text), "f", Options{}); err == nil {
			if rows, cols := o.Values.Dims(); rows != len(o.Rows) || cols != len(o.Columns) || o.Fault(rows-1, cols-1, "x") == nil {
				t.Errorf("%d×%d values for %v and %v", rows, cols, o.Rows, o.Columns)
			}
		}
	})
}

func FuzzReadLabels(f *testing.F) {
	f.Add("id,group\nu,wet\nv,dry\n")
	f.Add("u\nv\n")
	f.Add(",i,j,r,weight\n0,u,v,0.5,2\n")
	f.Add(",u,v,1\n0,3,2,1\n")
	f.Fuzz(func(t *testing.T, text string) {
		ids := []string{"u", "v", "1"}
		if groups, _, err := ReadGroups(strings.NewReader(text), "f", ids, Options{}); err == nil && len(groups) != len(ids) {
			t.Errorf("the groups are %q", groups)
		}
		if blocks, err := ReadBlocks(strings.NewReader(text), "f", ids, Options{}); err == nil && slices.Max(slices.Concat(blocks...)) >= len(ids) {
			t.Errorf("the blocks are %v", blocks)
		}
		if weights, err := ReadVariableWeights(strings.NewReader(text), "f", ids, Options{}); err == nil && weights != nil && !(slices.Min(weights) > 0) {
			t.Errorf("the weights are %v", weights)
		}
		if m, err := ReadSymmetric(strings.NewReader(text), "f", Options{Format: PairList}); err == nil && m.Values.RawMatrix().Rows != len(m.IDs) {
			t.Errorf("the ids are %q", m.IDs)
		}
	})
}
