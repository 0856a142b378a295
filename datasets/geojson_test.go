package datasets

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestGeoJSONGeometries(t *testing.T) {
	nan := math.NaN()
	for _, c := range []struct {
		positions [][]float64
		line      bool
		want      string
	}{
		{[][]float64{{1, 350, 7}}, false, `{"type":"Point","coordinates":[-10,1,7]}`},
		{[][]float64{{1, 2, nan}}, false, `{"type":"Point","coordinates":[2,1]}`},
		{[][]float64{{nan, nan}}, false, `"geometry":null`},
		{nil, true, `"geometry":null`},
		{[][]float64{{1, 2}, {3, 4}}, true, `{"type":"LineString","coordinates":[[2,1],[4,3]]}`},
		{[][]float64{{1, 2}, {3, 4}, {nan, nan}, {5, 6}}, true, `{"type":"MultiLineString","coordinates":[[[2,1],[4,3]],[[6,5],[6,5]]]}`},
		{[][]float64{{0, 179, 0}, {4, -177, 8}}, true, `[[[179,0,0],[180,1,2]],[[-180,1,2],[-177,4,8]]]`},
		{[][]float64{{0, -180}, {1, 180}}, true, `[[[-180,0],[-180,0]],[[180,0],[180,1]]]`},
		{[][]float64{{100, 2}}, false, "give latitude first"},
		{[][]float64{{1, 2}, {3, 4}}, false, "set Line"},
	} {
		var out strings.Builder
		if err := WriteGeoJSON(&out, []Feature{{Positions: c.positions, Line: c.line}}); err != nil {
			out.WriteString(err.Error())
		}
		if !strings.Contains(out.String(), c.want) {
			t.Errorf("%v: got %s, want %s", c.positions, out.String(), c.want)
		}
	}
}

func TestNoLineCrossesTheMap(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var positions [][]float64
		for _, lon := range rapid.SliceOf(rapid.Float64Range(-180, 360)).Draw(t, "longitudes") {
			positions = append(positions, []float64{lon / 4, lon})
		}
		var out strings.Builder
		if err := WriteGeoJSON(&out, []Feature{{Positions: positions, Line: true}, {}}); err != nil || !json.Valid([]byte(out.String())) {
			t.Fatal(out.String(), err)
		}
		parts, _ := cutLine(positions)
		for _, part := range parts {
			for k, p := range part {
				if len(part) < 2 || math.Abs(p[0]) > 180 || k > 0 && math.Abs(p[0]-part[k-1][0]) > 180 {
					t.Fatal(part)
				}
			}
		}
	})
}

func ExampleWriteGeoJSON() {
	_ = WriteGeoJSON(os.Stdout, []Feature{{
		ID: "gate", Positions: [][]float64{{47.4, 8.5}}, Texts: map[string]string{"verdict": "free"}, Numbers: map[string]float64{"sigma": math.NaN()},
	}})
	// Output:
	// {"type":"FeatureCollection","features":[
	// {"type":"Feature","geometry":{"type":"Point","coordinates":[8.5,47.4]},"properties":{"id":"gate","sigma":null,"verdict":"free"}}
	// ]}
}
