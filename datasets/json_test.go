package datasets

import (
	"cmp"
	"fmt"
	"strings"
	"testing"
)

const (
	cityRows    = `[[0,129.75,95.25],[129.75,0,1224.5],[95.25,1224.5,0]]`
	cityNames   = `["Bern","Gen\u00e8ve","Zürich"]`
	cityRecords = `{"a":"Bern","b":"Genève","distance":129.75},{"distance":95.25,"a":"Bern","b":"Zürich"},{"a":"Genève","b":"Zürich","distance":"1224.5"}`
)

var jsonFiles = []struct{ name, text, key, want string }{
	{name: "rows", text: cityRows, want: numbered},
	{name: "Python's NaN", text: `[[0, NaN, 95.25], [129.75, 0, null], [NaN, 1224.5, 0]]`, want: numbered},
	{name: "records", text: "// by road\n[" + cityRecords + "]"},
	{name: "JSON Lines", text: strings.ReplaceAll(cityRecords, "},", "}\n")},
	{name: "triples", text: `[["Bern","Genève",129.75],["Bern","Zürich",95.25],["Genève","Zürich",1224.5]]`},
	{name: "ids as numbers", text: `[{"from":1.0,"to":2,"d":3},{"from":"1","to":12345678901234567890,"d":4}]`, want: "1-12345678901234567890=4 1-2=3"},
	{name: "pandas' columns", text: `{"a":{"0":"p","1":"q"},"b":{"0":"q","1":"r"},"distance":{"1":4,"0":3}}`, want: "p-q=3 q-r=4"},
	{name: "pandas' index", text: `{"0":{"a":"p","b":"q","distance":3},"1":{"a":"q","b":"r","distance":4}}`, want: "p-q=3 q-r=4"},
	{name: "pandas' lists", text: `{"a":["p","q"],"b":["q","r"],"distance":[3,4]}`, want: "p-q=3 q-r=4"},
	{name: "pandas' matrix", text: `{"p":{"p":0,"q":3},"q":{"p":3,"q":0}}`, want: "p-q=3"},
	{name: "pandas' matrix as records", text: `[{"0":0.0,"1":3.0},{"0":3.0,"1":0.0}]`, want: "0-1=3"},
	{name: "pandas' split", text: `{"columns":` + cityNames + `,"index":` + cityNames + `,"data":` + cityRows + `}`},
	{name: "pandas' table", text: `{"schema":{"fields":[{"name":"a"}]},"data":[` + cityRecords + `]}`},
	{name: "neighbours", text: `{"Bern":{"Genève":{"weight":129.75},"Zürich":95.25},"Genève":{"Zürich":1224.5}}`},
	{name: "labels", text: `{"labels":` + cityNames + `,"km":` + cityRows + `}`},
	{name: "OSRM", text: `{"code":"Ok","durations":[[0,9],[9,0]],"distances":[[0,3],[3,0]],"sources":[{"name":"High St"},{"name":"Quay"}]}`, want: "High St-Quay=3"},
	{name: "OSRM, on one street", text: `{"distances":[[0,3],[3,0]],"sources":[{"name":"Quay","distance":1},{"name":"Quay","distance":2}]}`, want: "1-2=3"},
	{name: "a chosen key", text: `{"durations":[[0,9],[9,0]],"distances":[[0,3],[3,0]]}`, key: "durations", want: "1-2=9"},
	{name: "Valhalla", text: `{"sources_to_targets":[[{"time":0,"distance":0},{"time":9,"distance":3}],[{"distance":null},{"distance":0}]]}`, want: "1-2=3"},
	{name: "Valhalla, concise", text: `{"sources_to_targets":{"durations":[[0,9],[9,0]],"distances":[[0,3],[3,0]]},"units":"km"}`, want: "1-2=3"},
	{name: "Google's matrix", text: `{"origin_addresses":["p","q"],"destination_addresses":["q","p"],"rows":[` +
		`{"elements":[{"distance":{"text":"1 m","value":3}},{"distance":{"value":0}}]},{"elements":[{"distance":{"value":0}},{"status":"ZERO_RESULTS"}]}]}`, want: "p-q=3"},
	{name: "Google's routes", text: `[{"originIndex":0,"destinationIndex":0,"status":{}},{"originIndex":0,"destinationIndex":1,"distanceMeters":3}]`, want: "0-1=3"},
	{name: "a route's summary", text: `{"data":[{"originIndex":0,"destinationIndex":1,"routeSummary":{"lengthInMeters":3}}]}`, want: "0-1=3"},
	{name: "a route that failed", text: `{"RouteMatrix":[[{"Distance":0},{"Distance":0,"Error":"NoRoute"}],[{"Distance":3},{"Distance":0}]]}`, want: "1-2=3"},
	{name: "a route of 0 that failed", text: `[{"origin_index":0,"destination_index":1,"distance_meters":0,"condition":"ROUTE_NOT_FOUND"},{"origin_index":0,"destination_index":2,"distance_meters":3,"condition":"ROUTE_EXISTS"}]`, want: "0-2=3"},
	{name: "triples beside no routes", text: `{"distances":[[5,6,3],[6,7,4]]}`, want: "5-6=3 6-7=4"},
	{name: "a title in brackets", text: "[1] Survey\n" + cityPairs},

	{name: "cut short", text: "[\n[0,3],\n[3,", want: "line 3: this JSON cannot be read (unexpected EOF)"},
	{name: "a stray bracket", text: `[[0,3],[3,0]]]`, want: "this JSON cannot be read"},
	{name: "too deep", text: strings.Repeat("[", 1000), want: "nested over 100 deep"},
	{name: "no table", text: `{}`, want: "this JSON has no table"},
	{name: "two tables", text: `{"x":[[0,3],[3,0]],"y":[[0,4],[4,0]]}`, want: "write FILE#KEY"},
	{name: "an absent key", text: `{"x":[[0,3],[3,0]]}`, key: "y", want: `there is no key "y"`},
	{name: "a key twice", text: `[{"a":"p","b":"q","distance":3,"distance":4}]`, want: `row 1: the key "distance" comes twice`},
	{name: "false", text: `[` + cityRecords + `,{"a":"p","b":"q","distance":false}]`, want: `row 4, column 3: the distance "FALSE" is not a number`},
	{name: "columns of two lengths", text: `{"a":["p","q"],"b":["q"],"distance":[3,4]}`, want: `"b" has 1 value`},
	{name: "one source", text: `{"distances":[[50,80,95]],"sources":[{}],"destinations":[{},{},{}]}`, want: "1 source and 3 destinations"},
	{name: "three other places", text: `{"distances":[[50,80,95],[40,66,71],[33,57,90]],"times":[[1]]}`, want: "the diagonal has 50"},
	{name: "a service's refusal", text: `{"code":"NoTable","message":"No table found"}`, want: `says "No table found"`},
	{name: "other destinations", text: `{"sources":["p","q"],"destinations":["r","s"],"distances":[[1,2],[3,4]]}`, want: "row 1: the diagonal has 1"},
}

func TestJSON(t *testing.T) {
	for _, c := range jsonFiles {
		d, err := read(c.text, Options{Sheet: c.key})
		checkOutcome(t, c.name, cmp.Or(c.want, cities), err, func() string { return canonical(d) })
	}
}

func TestPointsInJSON(t *testing.T) {
	for _, text := range []string{
		`[{"id":7,"x":1,"y":2},{"id":9,"position":{"x":3,"y":4}}]`,
		`{"x":{"7":1,"9":3},"y":{"7":2,"9":4}}`,
		`{"7":{"x":1,"y":2},"9":{"x":3,"y":4}}`,
		`{"7":[1,2],"9":[3,4]}`,
		`{"id":[7,9],"x":[1,3],"y":[2,4]}`,
	} {
		p, err := ReadAnchors(strings.NewReader(text), "f", 2, Options{})
		checkOutcome(t, text, "[7 9] [1 2 3 4]", err, func() string { return describePoints(p) })
	}
}

func TestALogOnOneLineKeepsItsTimes(t *testing.T) {
	l, err := readLog(`[{"time":0.5,"A1":3,"A2":4},{"time":1.5,"A1":5}]`, Options{})
	checkOutcome(t, "the log", "[0.5 0.5 1.5]", err, func() string { return fmt.Sprint(l.Times) })
}

func TestAnIndexOfDatesIsALogsTime(t *testing.T) {
	for _, text := range []string{
		`{"A1":{"1772445600000":3,"1772445600500":5},"A2":{"1772445600000":4,"1772445600500":6}}`,
		`{"1772445600000":{"A1":3,"A2":4},"1772445600500":{"A1":5,"A2":6}}`,
		`{"columns":["A1","A2"],"index":[1772445600000,1772445600500],"data":[[3,4],[5,6]]}`,
		",A1,A2\n2026-03-02 10:00:00.0,3,4\n2026-03-02 10:00:00.5,5,6\n",
	} {
		l, err := readLog(text, Options{})
		checkOutcome(t, text, "0.5 5", err, func() string { return fmt.Sprint(l.Times[3]-l.Times[0], l.Pairs[2].Distance) })
	}
}

func TestKeysThatMayNameRowsDrawAWarning(t *testing.T) {
	for text, warned := range map[string]bool{
		`{"0":{"0":1.5,"1":3},"1":{"0":2,"1":4}}`: true, `{"0":{"0":1.5,"1":2},"1":{"0":2,"1":4}}`: false,
		`{"schema":{},"data":[{"index":0,"0":1.5,"1":2},{"index":1,"0":3,"1":4}]}`: false,
	} {
		if a, err := ReadArray(strings.NewReader(text), "f", false, Options{}); err != nil || a.Values.At(0, 0) != 1.5 || a.Values.At(0, 1) != 2 || (a.Warning != "") != warned {
			t.Errorf("%s: %+v, %v", text, a, err)
		}
	}
	if o, err := ReadObservations(strings.NewReader(`{"May":{"oil":1,"gold":2},"June":{"oil":3,"gold":5}}`), "f", Options{}); err != nil || len(o.Warnings) != 1 {
		t.Errorf("%+v, %v", o, err)
	}
}

func FuzzJSON(f *testing.F) {
	for _, c := range jsonFiles {
		f.Add(c.text, c.key)
	}
	f.Fuzz(func(t *testing.T, text, key string) { checkEveryReader(t, text, Options{Sheet: key}) })
}
