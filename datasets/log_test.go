package datasets

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"

	"github.com/edmc-go/edmc/edm"
)

func readLog(text string, options Options, anchors ...string) (*Log, error) {
	return ReadLog(strings.NewReader(text), "f.csv", anchors, options)
}

// checkOutcome wants exactly this description or, if there is an error, an [Error] with this in it.
func checkOutcome(t *testing.T, text, want string, err error, describe func() string) {
	t.Helper()
	if _, placed := errors.AsType[*Error](err); err != nil && (!placed || !strings.Contains(err.Error(), want)) {
		t.Errorf("%.80q: got %v, want %s", text, err, want)
	} else if err == nil && describe() != want {
		t.Errorf("%.80q: got %s, want %s", text, describe(), want)
	}
}

func fromFirst(times []float64) (since []float64) {
	for _, t := range times {
		since = append(since, math.Round(1e9*(t-times[0]))/1e9)
	}
	return since
}

var logs = []struct {
	text, anchors, want string
	options             Options
}{
	{text: "time,a,b,distance\n0,t,A,3\n0.5,t,B,4\n", want: "[0 0.5] t-A=3 t-B=4"},
	{text: "Range (m),anchor,tag,t,rssi\n3,A,t,1,-80\n,B,t,,\n", want: "[0] t-A=3 ! !"},
	{text: "time,anchor,range\n0,A,3\n1,B,4\n", want: "[0 1] tag-A=3 tag-B=4"},
	{text: "time,anchor,range,rssi\n0,A,3,-80\n", want: "[0] tag-A=3 !"},
	{text: "time,id,beacon,range\n0,t,A,3\n", want: "[0] t-A=3"},
	{text: "time,tag,base,range\n0,t,A,3\n", options: Options{Columns: "b=base"}, want: "[0] t-A=3"},
	{text: "time,node,peer,range\n0,t,A,3\n", want: "[0] t-A=3"},
	{text: "time,a,b,d\n0,1,2,3\n", want: "[0] 1-2=3"},
	{text: "time,a,b,distance\n0,t,A,3\n", anchors: "A B", want: "[0] t-A=3"},
	{text: "0,t,A,3\n2,t,B,4\n", options: Options{Columns: "time,a,b,distance"}, want: "[0 2] t-A=3 t-B=4"},
	{text: "when,a,b,distance\n0,t,A,3\n", options: Options{Columns: "time=when"}, want: "[0] t-A=3"},
	{text: "time,a,b,distance,sigma\n0,t,A,3,0.5\n", want: "[0] t-A=3*4"},
	{text: "date,time,a,b,distance\n2026-03-01,23:59:59,t,A,3\n2026-03-03,00:00:01,t,A,4\n", want: "[0 86402] t-A=3 t-A=4"},

	{text: "time,A0,A1\n0,3,4\n1,,5\n2,NA,\n", want: "[0 0 1] tag-A0=3 tag-A1=4 tag-A1=5"},
	{text: "time,A0,A1\n0,-1,4\n", options: Options{Missing: "-1"}, want: "[0] tag-A1=4"},
	{text: "Date:,2026-03-01\ntime,A,B,C,D\n0,1,2,3,4\n", want: "[0 0 0 0] tag-A=1 tag-B=2 tag-C=3 tag-D=4"},
	{text: "time,1,2\n0,3,4\n", anchors: "1 2", want: "[0 0] tag-1=3 tag-2=4"},
	{text: "time,tag,A0 (m),A1 (mm)\n0,p,3,4000\n0,q,5,\n", anchors: "A0 A1", want: "[0 0 0] p-A0=3 p-A1=4 q-A0=5"},
	{text: "time,range_A0,dist A1,a2_range,distA3,Range (A4)\n0,1,2,3,4,5\n", anchors: "A0 A1 A2 A3 A4", want: "[0 0 0 0 0] tag-A0=1 tag-A1=2 tag-A2=3 tag-A3=4 tag-A4=5"},
	{text: "time,Range (A0),Range (A1)\n0,1,2\n", want: "[0 0] tag-A0=1 tag-A1=2"},
	{text: "time,seq,A0,rssi_A0,A1,x,y,gain\n0,7,3,-80,4,1,1,9\n", anchors: "A0", want: "[0 0] tag-A0=3 tag-A1=4 !"},
	{text: "time,seq,gate,gate_rssi,mast,x,note\n0,7,3,-80,4,1,fine\n", want: "[0 0] tag-gate=3 tag-mast=4 !"},
	{text: "time,range_p,gain\n0,3,9\n", want: "[0] tag-p=3 !"},
	{text: "time,x,y\n0,3,4\n", anchors: "x y", want: "[0 0] tag-x=3 tag-y=4"},
	{text: "time,robot,R1,R2\n0,R1,0,4\n", want: "[0] R1-R2=4"},
	{text: "when,who,A0\n0,p,3\n", options: Options{Columns: "time=when,a=who"}, want: "[0] p-A0=3"},
	{text: "time,A0,A1\ns,mm,mm\n0,3,4\n", want: "[0 0] tag-A0=3 tag-A1=4"},
	{text: "time,A0,A1\n2026-03-01 10:00:00,3,\n2026-03-01 10:00:01,3,\n2026-03-01 10:00:02,,\n", want: "[0 1] tag-A0=3 tag-A0=3"},

	{text: "a,b,distance\np,q,3\n", want: "line 1: no column is named time"},
	{text: "0,t,A,3\n", want: "--columns time,a,b,distance"},
	{text: "time,a,b,distance\n", want: "there is no range"},
	{text: "time,a,b,distance\n0,t,A,3\n,t,A,3\n1,t,A,3\n", want: "line 3, column 1: the time is missing"},
	{text: "time,a,b,distance\n0,t,A,3\nsoon,t,A,3\n1,t,A,3\n", want: `line 3, column 1: the time "soon" is not a number`},
	{text: "time,a,b,distance\n0,t,A,-1\n", want: "pass --missing -1"},
	{text: "time,A0,A1\n0,3,-0.02\n", want: "line 2, column 3: the distance -0.02 is negative"},
	{text: "time,a,b,distance,upper\n0,t,A,3,4\n", want: "line 1, column 5: a log takes measured ranges"},
	{text: "time,a,b,distance,sigma\n0,t,A,3,0\n", want: "line 2, column 5: this range is fixed"},
	{text: "time,a,b,distance,weight\n0,t,A,3,inf\n", want: "line 2, column 5: this range is fixed"},
	{text: "time,from,to,meas\n0,t,A,3\n", want: "--columns"},
	{text: "time,who,anchor,range,rssi\n0,t,A,3,-80\n", want: "--columns"},
	{text: "time,B0,B1\n0,3,4\n", anchors: "A0", want: `none after an anchor, such as "A0"`},
	{text: "time,x,y\n0,3,4\n", want: "no column has ranges"},
	{text: "time,A0,range_A0\n0,3,4\n", anchors: "A0", want: "column 3: two columns have the ranges"},
	{text: "time,A0 (mm),A1\n0,3,4\n", want: "column 3: this heading has no unit"},
}

func TestReadLog(t *testing.T) {
	for _, c := range logs {
		l, err := readLog(c.text, c.options, strings.Fields(c.anchors)...)
		checkOutcome(t, c.text, c.want, err, func() string { return fmt.Sprint(fromFirst(l.Times), " ", describe(&l.Distances)) })
	}
}

// timed makes a wide log from a heading and times, all between bars.
func timed(column string) string {
	cells := strings.Split(column, "|")
	return `"` + cells[0] + "\",A0,A1\n\"" + strings.Join(cells[1:], "\",3,\n\"") + "\",3,\n"
}

// clocks has columns of times, with their intervals and how the moment 1.5 seconds after the first is written.
var clocks = map[string]string{
	"time|0.1|0.3":                        "[0 0.2] 1.6",
	"time|0,125|2,5":                      "[0 2.375] 1.625",
	"time_ms|1500|1750":                   "[0 0.25] 3000",
	"Time (µs)|1500|1750":                 "[0 0.00025] 1501500",
	"time [min]|1|1.5":                    "[0 30] 1.025",
	"millis|1772359200|1772359300":        "[0 0.1] 1772360700",
	"time|1500|1550|1600":                 "[0 50 100] 1501.5 !",
	"time (s)|1500|1550|1600":             "[0 50 100] 1501.5",
	"time|1772359200.1|1772359200.300001": "[0 0.200001] 1772359201.6",
	"time|1772359200100|1772359200350":    "[0 0.25] 1772359201600",
	"t|1772359200000001|1772359200000003": "[0 2e-06] 1772359201500001",
	"time|1.7723592e9|1.772359201e9":      "[0 1] 1772359201.5",
	"time (days)|46082.5|46082.75":        "[0 21600] 46082.5000173611",

	"timestamp|1772359200123456789|1772359200123456790":        "[0 1e-09] 1772359201623456789",
	"time|2026-03-01T10:00:00Z|2026-03-01T11:00:01.25+01:00":   "[0 1.25] 2026-03-01T10:00:01.5Z",
	"time|2026-10-25T02:59:59+02:00|2026-10-25T02:00:00+01:00": "[0 1] 2026-10-25T03:00:00.5+02:00",
	"time|2026-03-01 10:00:00.000|2026-03-01 10:00:00.250":     "[0 0.25] 2026-03-01 10:00:01.500",
	"time|2026-03-01 10:00:00 UTC|2026-03-01 10:00:02 UTC":     "[0 2] 2026-03-01 10:00:01.5 UTC",
	"time|2026/03/01 10:00|2026/03/01 10:01":                   "[0 60] 2026/03/01 10:00:01.5",
	"time|01.03.2026 10:00:00,5|02.03.2026 10:00:00,5":         "[0 86400] 01.03.2026 10:00:02.0",
	"time|20260301100059|20260301100100":                       "[0 1] 20260301100100.5",
	"date|2026-03-01|2026-03-02":                               "[0 86400] 2026-03-01 00:00:01.5",
	"time|23:59:59|00:00:01":                                   "[0 2] 00:00:00.5",
	"time|00:00:01|23:59:59|00:00:02":                          "[0 -2 1] 00:00:02.5",
	"time|08:00:00|20:30:00":                                   "[0 45000] 08:00:01.5",
	"time|11:59:59 am|12:00:01 pm":                             "[0 2] 12:00:00.5 PM",
	"time|03/01/2026 10:00:00|03/01/2026 10:00:05":             "[0 5] 03/01/2026 10:00:01.5",
	"time|12/03/2026 10:00:00|13/03/2026 10:00:00":             "[0 86400] 12/03/2026 10:00:01.5",
	"time|3/12/2026 10:00:00|3/13/2026 10:00:00":               "[0 86400] 3/12/2026 10:00:01.5",
	"time|03/01/2026 23:59:59|03/02/2026 00:00:01":             "[0 2] 03/02/2026 00:00:00.5",

	"time|03/01/2026 10:00:00|03/02/2026 10:00:00":          "line 3, column 1: the time \"03/02/2026 10:00:00\" may have its day or its month first",
	"time|46082.416667|46082.416678":                        "line 2, column 1: the time \"46082.416667\" looks like a spreadsheet's count of days",
	"time (ticks)|1|2":                                      `the unit of time "ticks" is unknown`,
	"time|2026-03-01 10:00:00|2026-02-30 10:00:00":          "line 3, column 1: the time \"2026-02-30 10:00:00\" cannot be read",
	"time|2026-03-01 10:00:00|10:00:01|2026-03-01 10:00:02": "line 3, column 1",
	"time|1|inf": "line 3, column 1: the time \"inf\" is too large",
}

func TestTimesAreReadAndWrittenInTheirStyle(t *testing.T) {
	for column, want := range clocks {
		l, err := readLog(timed(column), Options{})
		checkOutcome(t, column, want, err, func() string {
			return fmt.Sprint(fromFirst(l.Times), " ", l.Clock.Format(l.Times[0]+1.5), strings.Repeat(" !", len(l.Warnings)))
		})
	}
	tenth := 0.1
	if got := (Clock{}).Format(3 * tenth); got != "0.3" {
		t.Errorf("the zero clock writes %s", got)
	}
}

func TestTimesOfDayRollOverForDays(t *testing.T) {
	column, start := "time", time.Date(2026, 3, 1, 20, 0, 0, 0, time.UTC)
	for k := range 300 {
		column += start.Add(time.Duration(k) * 10 * time.Minute).Format("|15:04:05")
	}
	if l, err := readLog(timed(column), Options{}); err != nil || !slices.IsSorted(l.Times) || l.Times[299]-l.Times[0] != 299*600 {
		t.Errorf("read %v, %v", l, err)
	}
}

func TestAnyTimesReadBack(t *testing.T) {
	styles := []func(time.Time) string{
		func(t time.Time) string { return t.Format(time.RFC3339Nano) },
		func(t time.Time) string { return t.Format("02.01.2006 15:04:05.000") },
		func(t time.Time) string { return t.Format("2006/01/02 15:04:05.000000 -0700") },
		func(t time.Time) string { return strconv.FormatInt(t.UnixMilli(), 10) },
		func(t time.Time) string { return strconv.FormatInt(t.UnixNano(), 10) },
	}
	rapid.Check(t, func(t *rapid.T) {
		zone := time.FixedZone("", 1800*rapid.IntRange(-20, 20).Draw(t, "zone"))
		start, style := time.Unix(rapid.Int64Range(1e9, 4e9).Draw(t, "start"), 0).In(zone), styles[rapid.IntRange(0, len(styles)-1).Draw(t, "style")]
		offsets, column := rapid.SliceOfN(rapid.Int64Range(0, 1e9), 1, 9).Draw(t, "milliseconds"), "time"
		for _, ms := range offsets {
			column += "|" + style(start.Add(time.Duration(ms)*time.Millisecond))
		}
		l, err := readLog(timed(column), Options{})
		if err != nil {
			t.Fatal(err)
		}
		for k, seconds := range l.Times {
			if math.Abs(seconds-l.Times[0]-float64(offsets[k]-offsets[0])/1e3) > 1e-9 || l.Clock.Format(seconds) != l.Stamps[k] {
				t.Fatalf("%s was read as %g, and written as %s", l.Stamps[k], seconds, l.Clock.Format(seconds))
			}
		}
	})
}

func TestAWorkbooksDatesAreNotSeconds(t *testing.T) {
	for _, c := range []struct {
		header  []string
		rows    [][]float64
		formats []int
		want    string
	}{
		{[]string{"time", "A0"}, [][]float64{{46082.5, 3}, {46082.5 + 1.25/86400, 4}}, []int{22}, "[0 1.25] [2026-03-01 12:00:00 2026-03-01 12:00:01.25]"},
		{[]string{"time", "A0"}, [][]float64{{0.5, 3}, {0.5 + 2.0/86400, 4}}, []int{21}, "[0 2] [12:00:00 12:00:02]"},
		{[]string{"date", "time", "A0"}, [][]float64{{46082, 0.5, 3}, {46083, 0.5, 4}}, []int{14, 21}, "[0 86400] [2026-03-01 12:00:00 2026-03-02 12:00:00]"},
		{[]string{"time", "A0"}, [][]float64{{0.5, 3}, {1.5, 4}}, []int{2}, "[0 1] [0.5 1.5]"},
	} {
		book := excelize.NewFile()
		_ = book.SetSheetRow("Sheet1", "B2", &c.header)
		for k, row := range c.rows {
			_ = book.SetSheetRow("Sheet1", fmt.Sprint("B", 3+k), &row)
		}
		for k, format := range c.formats {
			style, _ := book.NewStyle(&excelize.Style{NumFmt: format})
			_ = book.SetCellStyle("Sheet1", fmt.Sprintf("%c3", 'B'+k), fmt.Sprintf("%c4", 'B'+k), style)
		}
		file, _ := book.WriteToBuffer()
		l, err := readLog(file.String(), Options{})
		checkOutcome(t, fmt.Sprint(c.rows), c.want, err, func() string { return fmt.Sprint(fromFirst(l.Times), " ", l.Stamps) })
	}
}

func TestEverySavingOfALogReadsAlike(t *testing.T) {
	for name, save := range savings {
		for _, clean := range []string{"time,a,b,distance\n1,tag,Bern,129.75\n1,tag,Genève,1224.5\n2,tag,Bern,95.25\n", "time,Bern,Genève\n1,129.75,1224.5\n2,95.25,NA\n"} {
			l, err := readLog(save(clean), Options{})
			checkOutcome(t, name, "[1 1 2] tag-Bern=129.75 tag-Bern=95.25 tag-Genève=1224.5", err, func() string {
				return fmt.Sprint(l.Times, " ", strings.NewReplacer("Bern-tag", "tag-Bern", "Genève-tag", "tag-Genève").Replace(canonical(&l.Distances)))
			})
		}
	}
}

func TestHeightsAndTimesOfAPairList(t *testing.T) {
	for _, c := range []struct{ text, columns, want string }{
		{"a,b,distance,height_a,height_b\np,q,3,1.5,\nq,r,,1,1\np,r,4,-0.25,2\n", "", "[[1.5 0] [-0.25 2]] [] p-q=3 p-r=4 !"},
		{"from,to,range (m),Target height (mm)\np,q,3,1500\n", "", "[[0 1.5]] [] p-q=3"},
		{"node_a,node_b,range,height_a,height_b\np,q,3,1,2\n", "", "[[1 2]] [] p-q=3"},
		{"station,target,range,HI,HT\np,q,3,1,2\n", "", "[[1 2]] [] p-q=3"},
		{"a,b,distance,lo,hi\np,q,3,1,4\n", "", "[] [] p-q=3 !"},
		{"p,q,3,1\n", "a,b,distance,height_b", "[[0 1]] [] p-q=3"},
		{"a,b,distance,hi\np,q,3,tall\n", "", `line 2, column 4: the height "tall" is not a number`},
		{"time,a,b,distance\n1970-01-01 00:01:00,p,q,3\n", "", "[] [60] p-q=3"},
		{"time,a,b,distance\nlater,p,q,3\n", "", "[] [] p-q=3 !"},
		{"p,q,r,time,rssi\nu,v,3,7,-80\n", "a=p,b=q,distance=r", "[] [7] u-v=3"},
		{"s,t,distance\np,q,3\n", "", "[] [] p-q=3"},
	} {
		d, err := read(c.text, Options{Columns: c.columns})
		checkOutcome(t, c.text, c.want, err, func() string { return fmt.Sprint(d.Heights, " ", d.Times, " ", describe(d)) })
	}
}

func csvOf(t Table) string {
	var file bytes.Buffer
	_ = t.WriteCSV(&file, false) // a buffer does not fail
	return file.String()
}

func TestALogReadsBack(t *testing.T) {
	const text = "time,a,b,distance,weight,height_a,height_b\n0.5,t,A,3,4,1,0\n"
	l, err := readLog(text, Options{})
	checkOutcome(t, text, text, err, func() string { return csvOf(l.Table()) })
}

func TestTrackSample(t *testing.T) {
	size, content := 0, map[string]string{}
	for _, name := range []string{"log.csv", "anchors.csv", "truth.csv"} {
		text, _ := fs.ReadFile(TrackSample(), name)
		size, content[name] = size+len(text), string(text)
	}
	l, err := readLog(content["log.csv"], Options{})
	if err != nil || len(l.IDs) != 8 || l.Warnings != nil || size > 100e3 {
		t.Fatalf("read %v, %v from %d bytes", l, err, size)
	}
	anchors, anchorsErr := ReadAnchors(strings.NewReader(content["anchors.csv"]), "anchors.csv", 2, Options{})
	if _, err := ReadPaths(strings.NewReader(content["truth.csv"]), "truth.csv", l.Clock, Options{}); errors.Join(err, anchorsErr) != nil || len(anchors.IDs) != 6 {
		t.Error(err, anchorsErr)
	}
}

func checkLog(t *testing.T, l *Log) {
	if n := len(l.Pairs); len(l.Times) != n || len(l.Lines) != n || len(l.Stamps) != n || l.Heights != nil && len(l.Heights) != n || l.Bounds != nil {
		t.Fatalf("read %+v", l)
	}
	if err := (edm.Partial{Points: len(l.IDs), Pairs: l.Pairs}).Validate(); err != nil && !strings.Contains(err.Error(), "too small") {
		t.Errorf("the reader let through: %v", err)
	}
	for k, seconds := range l.Times {
		if !isFinite(seconds) || l.Pairs[k].Fixed() || l.Clock.Format(seconds) == "" {
			t.Errorf("read %+v", l)
		}
	}
}

func FuzzReadLog(f *testing.F) {
	for _, c := range logs {
		f.Add(c.text, c.anchors, c.options.Columns)
	}
	f.Add(logText(shifted(walkRows(f, Walk{Anchors: 1, Duration: 20, Rate: 2}), 20, 100)), "", "")
	f.Fuzz(func(t *testing.T, text, anchors, columns string) {
		if l, err := readLog(text, Options{Columns: columns}, strings.Fields(anchors)...); err == nil {
			checkLog(t, l)
		}
	})
}

func FuzzTimes(f *testing.F) {
	for column := range clocks {
		f.Add(column)
	}
	f.Fuzz(func(t *testing.T, column string) {
		if l, err := readLog(timed(column), Options{}); err == nil {
			checkLog(t, l)
		}
	})
}

func BenchmarkReadLog(b *testing.B) {
	rows, dated := walkRows(b, Walk{Duration: 30000, Noise: 0.05}), []byte("time,a,b,distance\n")
	for _, r := range rows {
		dated = fmt.Appendf(dated, "%s,%s,%s,%.3f\n", time.UnixMilli(1772359200e3+int64(1e3*r.time)).UTC().Format(time.RFC3339Nano), r.a, r.b, r.distance)
	}
	for name, text := range map[string]string{"seconds": logText(rows), "epoch": logText(shifted(rows, 0, 1772359200)), "dates": string(dated)} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if l, err := readLog(text, Options{}); err != nil || l.Warnings != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func ExampleReadLog() {
	l, err := ReadLog(strings.NewReader("time,A1,A2\n10:00:00,3,4\n10:00:01,3.5,\n"), "log.csv", []string{"A1", "A2"}, Options{})
	fmt.Println(l.IDs, l.Pairs, l.Times, l.Clock.Format(0.25), err)
	// Output: [tag A1 A2] [{0 1 3 1} {0 2 4 1} {0 1 3.5 1}] [0 0 1] 10:00:00.25 <nil>
}
