package datasets

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func describePoints(p *Points) string {
	text := fmt.Sprintf("%v %.8g", p.IDs, p.Positions.RawMatrix().Data)
	if p.Sigmas != nil {
		text += fmt.Sprint(" ±", p.Sigmas.RawMatrix().Data)
	}
	if p.Geodetic {
		text += " degrees"
	}
	return strings.TrimSpace(text+" "+string(p.Unit)) + strings.Repeat(" !", len(p.Warnings))
}

var anchorFiles = []struct {
	text string
	dim  int
	want string
}{
	{"id,x,y,z\np,1,2,\nq,,,\nr,,,3\n", 0, "[p r] [1 2 NaN NaN NaN 3]"},
	{"id,x,y,z,sz\np,1,2,,9\n", 2, "[p] [1 2] ±[NaN NaN]"},
	{"id,x,y,z\np,1,2,\n", 3, "[p] [1 2 NaN]"},
	{"p,1,2\nq,3,\n", 0, "[p q] [1 2 3 NaN]"},
	{"id,x,y,sx,sy\np,1,2,0,\nq,,2,-1,0.5\n", 0, "[p q] [1 2 NaN 2] ±[0 NaN NaN 0.5]"},
	{"x,y,sx,sy\n1,2,3,4\n", 0, "[1] [1 2] ±[3 4]"},
	{"station,east (m),north (m),up (m),sd_east (mm),sd_north (mm),sigma_h (cm)\np,1,2,3,500,250,50\n", 0, "[p] [1 2 3] ±[0.5 0.25 0.5] m"},
	{"id,x,y,z,sigma_h,sigma_v\np,1,2,3,4,5\n", 0, "[p] [1 2 3] ±[4 4 5]"},
	{"id,x,y,sn\np,1,2,77\n", 0, "[p] [1 2]"},
	{"id,x,y,sx (mm)\np,1,2,5\n", 0, "[p] [1 2] ±[5 NaN] !"},
	{"id,x,y,verdict,sigma\np,1,2,unique,0.1\n", 0, "[p] [1 2]"},
	{"id,lat,lon\np,-16.8,359\n", 0, "[p] [-16.8 359] degrees"},
	{"name,Longitude,Latitude,Altitude (ft)\np,8.5,47.25,400\nq,,,7\n", 0, "[p q] [47.25 8.5 400 NaN NaN 7] degrees ft"},
	{"id,lat,lng,height,sigma_lat (cm),sigma_lon (cm)\np,1,2,3,50,25\n", 0, "[p] [1 2 3] ±[0.25 0.5 NaN] degrees m"},
	{"id,lat,lon\np,47°22'30\"S,W 8 30\nq,-0:30:00,8.25E\nr,47d22m30s,8° 15.0′ E\n", 0, "[p q r] [-47.375 -8.5 -0.5 8.25 47.375 8.25] degrees"},
	{"id;lat;lon\np;47,375;8,5 W\n", 0, "[p] [47.375 -8.5] degrees"},
	{"id,x,y,lat,lon\np,1,2,3,4\n", 0, "[p] [1 2]"},
	{"id,x,y,z,lat,lon,height,verdict,sigma\np,1,2,3,4,5,6,anchor,0\n", 0, "[p] [4 5 6] degrees"},

	{"id,x,y,z\np,1,2,3\n", 2, "line 1: these points have 3 coordinates"},
	{"id,x,y,sx\np,1,2,-1\n", 0, "line 2, column 4: the sigma -1 is negative"},
	{"id,lat,lon\np,1,2\nq,151.2,-33.9\n", 0, "line 3, column 2: the latitude 151.2 is beyond 90 degrees, so latitude and longitude seem exchanged"},
	{"id,lat,lon\np,8 E,47 N\n", 0, "seem exchanged"},
	{"id,lat,lon\np,5200000,400000\n", 0, "head them x and y"},
	{"id,lat,lon\np,1,361\n", 0, "line 2, column 3: the longitude 361 is not from"},
	{"id,lat,lon\np,1,\n", 0, "line 2, column 3: the longitude is missing"},
	{"id,lat,lon\np,47 61,8\n", 0, "minutes or seconds of 60"},
	{"id,lat,lon\np,-47 S,8\n", 0, "gives its side twice"},
	{"id,lat,lon\np,47 22 30s,8\n", 0, "is not an angle"},
	{"id,lat (rad),lon (rad)\np,1,1\n", 0, "give it in degrees"},
}

func TestReadAnchors(t *testing.T) {
	for _, c := range anchorFiles {
		p, err := ReadAnchors(strings.NewReader(c.text), "f.csv", c.dim, Options{})
		checkOutcome(t, c.text, c.want, err, func() string { return describePoints(p) })
	}
	p, err := ReadAnchors(strings.NewReader("id,x,y,lat,lon,sigma\n\np,1,2,3,4,5\n"), "f.csv", 0, Options{})
	if err != nil || !strings.Contains(p.Layout, "sigma passed over") || !strings.Contains(p.Layout, "longitude passed over") || !slices.Equal(p.Lines, []int{3}) {
		t.Errorf("read %+v, %v", p, err)
	}
}

func TestAnyAnchorsReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, dim := rapid.IntRange(1, 5).Draw(t, "n"), rapid.IntRange(2, 3).Draw(t, "dim")
		values := func(least float64) *mat.Dense {
			return mat.NewDense(n, dim, rapid.SliceOfN(rapid.Float64Range(least, 90), n*dim, n*dim).Draw(t, "values"))
		}
		p := &Points{IDs: counted(n), Positions: values(-90), Sigmas: values(0), Geodetic: rapid.Bool().Draw(t, "geodetic")}
		back, err := ReadAnchors(strings.NewReader(csvOf(p.Table())), "f.csv", dim, Options{})
		if err != nil || back.Geodetic != p.Geodetic || !mat.Equal(back.Positions, p.Positions) || !mat.Equal(back.Sigmas, p.Sigmas) {
			t.Fatalf("read %+v, %v", back, err)
		}
	})
}

var pathFiles = []struct{ log, text, want string }{
	{"time|0|1", "time,id,x,y,vx,vy,verdict,sigma\n0.5,t,1,2,0,0,unique,1\n1,t,,,,,free,\n2,t,3,4,0,0,unique,1\n", "[0.5 2] [t t] [1 2 3 4]"},
	{"time|0|1", ",time,x,y,z\n0,1,2,3,\n", "[1] [] [2 3]"},
	{"time|0|1", "t,tag,lat,lon,alt\n1,p,2,3,4\n", "[1] [p] [2 3 4] degrees"},
	{"time_ms|0|1", "time,id,x,y\n1500,t,1,2\n", "[1.5] [t] [1 2]"},
	{"time_ms|0|1", "time (s),id,x,y\n1.5,t,1,2\n", "[1.5] [t] [1 2]"},
	{"time|1772359200000|1772359201000", "time,id,x,y\n2026-03-01T10:00:02.1Z,t,1,2\n", "[2.1] [t] [1 2]"},
	{"time|2026-03-01T11:00:00+01:00", "time,id,x,y\n2026-03-01 11:00:03,t,1,2\n", "[3] [t] [1 2]"},
	{"time|2026-03-01T11:00:00+01:00", "time,id,x,y\n1772359204,t,1,2\n", "[4] [t] [1 2]"},
	{"time|2026-03-01 10:00:00", "time,id,x,y\n03/01/2026 10:00:05,t,1,2\n", "[5] [t] [1 2]"},
	{"time|2026-03-01T23:59:59+01:00", "time,id,x,y\n00:00:05,t,1,2\n", "[6] [t] [1 2]"},
	{"time|23:59:59|00:00:01", "time,id,x,y\n00:00:06,t,1,2\n", "[7] [t] [1 2]"},
	{"time|23:59:59|00:00:01", "time,id,x,y\n2026-03-02 00:00:07,t,1,2\n", "[8] [t] [1 2]"},
	{"time|2026-03-01 10:00:00", "time,id,x,y\n5,t,1,2\n", "write the times of both files alike"},
	{"time|0|1", "id,x,y\nt,1,2\n", "line 1: the first row must name the columns: time,id,x,y"},
	{"time|0|1", "time,id,x,y\n0,t,1,\n", "line 2, column 4: a coordinate is missing"},
	{"time|0|1", "time,id,x,y\n,t,1,2\n", "line 2, column 1: the time is missing"},
}

func TestReadPaths(t *testing.T) {
	for _, c := range pathFiles {
		l, err := readLog(timed(c.log), Options{})
		if err != nil {
			t.Fatal(err)
		}
		p, err := ReadPaths(strings.NewReader(c.text), "f.csv", l.Clock, Options{})
		checkOutcome(t, c.text, c.want, err, func() string { return fmt.Sprint(p.Times, " ", describePoints(&p.Points)) })
		if err == nil {
			back, err := ReadPaths(strings.NewReader(csvOf(p.Table())), "f.csv", Clock{}, Options{})
			checkOutcome(t, c.text, c.want, err, func() string { return fmt.Sprint(back.Times, " ", describePoints(&back.Points)) })
		}
	}
}

func checkPoints(t *testing.T, p *Points) {
	if rows, _ := p.Positions.Dims(); rows != len(p.IDs) || rows != len(p.Lines) || p.Sigmas != nil && mat.Min(p.Sigmas) < 0 {
		t.Fatalf("read %+v", p)
	}
	for k := range p.IDs {
		if row := p.Positions.RawRowView(k); !slices.ContainsFunc(row, isFinite) || p.Geodetic && (math.Abs(row[0]) > 90 || isKnown(row[0]) != isLongitude(row[1])) {
			t.Errorf("read %v", row)
		}
	}
}

func FuzzReadAnchors(f *testing.F) {
	for _, c := range anchorFiles {
		f.Add(c.text, uint8(c.dim))
	}
	f.Fuzz(func(t *testing.T, text string, dim uint8) {
		if p, err := ReadAnchors(strings.NewReader(text), "f.csv", int(dim%5), Options{}); err == nil {
			checkPoints(t, p)
		}
	})
}

func FuzzReadPaths(f *testing.F) {
	for _, c := range pathFiles {
		f.Add(c.log, c.text)
	}
	f.Fuzz(func(t *testing.T, log, text string) {
		var clock Clock
		if l, err := readLog(timed(log), Options{}); err == nil {
			clock = l.Clock
		}
		if p, err := ReadPaths(strings.NewReader(text), "f.csv", clock, Options{}); err == nil {
			if checkPoints(t, &p.Points); len(p.Times) != len(p.IDs) || slices.ContainsFunc(p.Times, math.IsNaN) || math.IsNaN(mat.Sum(p.Positions)) {
				t.Errorf("read %+v", p)
			}
		}
	})
}

func TestTheDistancesIDsSettleNumberedPoints(t *testing.T) {
	const doubt = "could be ids or coordinates"
	for _, c := range []struct {
		text, ids string
		dim       int
		want      string
	}{
		{"101 0 0 5\n102 9 0 6\n103 0 9 7\n", "9 101 102", 0, "[101 102 103] [0 0 5 9 0 6 0 9 7]"},
		{"101 0.0 0.0\n102 9.5 0.0\n", "1 2 3 101 102", 0, "[101 102] [0 0 9.5 0]"},
		{"1 0 0\n2 9 0\n", "1 2 3", 0, "[1 2] [0 0 9 0]"},
		{"1.1 0 0\n1.2 9 0\n", "1.1 1.2 1.3", 0, "[1.1 1.2] [0 0 9 0]"},
		{"101,0,0,5,IRON PIN\n102,9,0,6,\n", "101 102", 0, "[101 102] [0 0 5 9 0 6]"},
		{"0.5 0 gate\n9 0 mast\n", "gate mast", 0, "[gate mast] [0.5 0 9 0]"},
		{"4 0 0\n7 9 0\n", "1 2 3 4 7", 3, "[1 2] [4 0 0 7 9 0]"},
		{"101 0 0\n102 9 0\n", "101 102", 3, "these points have 2 coordinates"},
		{"4 0 0\n7 9 0\n", "1 2 3 4 7", 0, doubt},
		{"101 0 0\n102 9 0\n", "P101 P102", 0, doubt},
		{"101 0 0 5 1\n102 9 0 6 1\n", "101 102", 0, "add a header such as id,x,y,z,code"},
	} {
		p, err := ReadAnchorsAmong(strings.NewReader(c.text), "f", c.dim, func(id string) bool { return slices.Contains(strings.Fields(c.ids), id) }, Options{})
		checkOutcome(t, c.text, c.want, err, func() string { return describePoints(p) })
	}
}
