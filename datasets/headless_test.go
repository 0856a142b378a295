package datasets

import (
	"strings"
	"testing"
)

func TestDescriptionsOfSurveyPoints(t *testing.T) {
	for _, text := range []string{
		"7,1,2,IP FOUND\n8,3,4,12\n9,5,6,PK\n", "7,1,2,X\n8,3,4,N\n9,5,6,E\n", "7 1 2 IP FOUND\n8 3 4 PK\n9 5 6 MAG NAIL 2\n",
	} {
		p, err := ReadAnchors(strings.NewReader(text), "f", 2, Options{})
		checkOutcome(t, text, "[7 8 9] [1 2 3 4 5 6]", err, func() string { return describePoints(p) })
	}
	for _, dim := range []int{0, 3} {
		if _, err := ReadAnchors(strings.NewReader("7,1,2,3,700\n8,3,4,5,700\n"), "f", dim, Options{}); err == nil || !strings.Contains(err.Error(), "id,x,y,z,code") {
			t.Errorf("five columns give %v", err)
		}
	}
	if p, err := ReadAnchors(strings.NewReader("1 10 20\n2 11 20\n3 10 21\n"), "f", 3, Options{}); err != nil || len(p.Warnings) != 1 {
		t.Errorf("rows' numbers as a coordinate give %+v, %v", p, err)
	}
}

func TestNumbersAsLabels(t *testing.T) {
	for _, text := range []string{"0 3 4 7\n3 0 5 8\n4 5 0 9\n", "3 3\n7 0\n8 3 0\n9 4 5 0\n", "3 3\n7\n8 3\n9 4 5\n"} {
		d, err := read(text, Options{})
		checkOutcome(t, text, "7-8=3 7-9=4 8-9=5", err, func() string { return canonical(d) })
	}
}
