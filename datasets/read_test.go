package datasets

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/edmc-go/edmc/edm"
)

func read(text string, options Options) (*Distances, error) {
	return ReadDistances(strings.NewReader(text), "f.csv", options)
}

func describe(d *Distances) string {
	var words []string
	for _, p := range d.Pairs {
		word := fmt.Sprintf("%s-%s=%g", d.IDs[p.I], d.IDs[p.J], p.Distance)
		if p.Weight != 1 {
			word += fmt.Sprintf("*%g", p.Weight)
		}
		words = append(words, word)
	}
	return strings.Join(words, " ") + strings.Repeat(" !", len(d.Warnings))
}

var readable = []struct {
	name, text, want string
	options          Options
}{
	{name: "pairs", text: "a,b,distance\np,q,3\nq,p,4\n", want: "p-q=3 q-p=4"},
	{name: "a mark, CRLF and spaces", text: "\ufeffA, B, Distance\r\n007 , \"x, y\", 3\r\n,,\r\n", want: "007-x, y=3"},
	{name: "sigma", text: "sigma,distance,b,a\n0.5,3,q,p\n0,4,r,p\n", want: "p-q=3*4 p-r=4*+Inf"},
	{name: "weight", text: "a,b,distance,weight\np,q,3,inf\np,r,4,0\n", want: "p-q=3*+Inf p-r=4*0"},
	{name: "an unused column", text: "a,b,distance,rssi\np,q,3,1\n", want: "p-q=3 !"},
	{name: "a blank distance", text: "a,b,distance\np,q,3\np,r,NA\np,p,0\n", want: "p-q=3 !"},
	{name: "no header", text: "p,q,3\nq,r,4\np,r,5\n", want: "p-q=3 q-r=4 p-r=5"},
	{name: "numbers as ids", text: "1,2,3\n2,3,4\n1,3,5\n", want: "1-2=3 2-3=4 1-3=5"},
	{name: "a settled 3×3", text: "0,1,3\n1,0,4\n3,4,0\n", want: "0-1=3 1-0=4 3-4=0", options: Options{Format: PairList}},
	{name: "guarded ids", text: "a,b,distance\n'=x,'y,3\n", want: "=x-'y=3"},
	{name: "raw ids", text: "a,b,distance\n'=x,y,3\n", want: "'=x-y=3", options: Options{RawIDs: true}},

	{name: "matrix", text: "0,3,5\n3,0,0\n5,0,0\n", want: "1-2=3 1-3=5 2-3=0"},
	{name: "gaps", text: "0,?,5\nNaN,0,\n,4,0\n", want: "1-3=5 3-2=4"},
	{name: "--missing 0", text: "0,3,0\n3,0,4\n0,4,0\n", want: "1-2=3 2-3=4", options: Options{Missing: "0"}},
	{name: "--missing -1", text: "0,3,-1.0\n3,0,4\n-1,4,0\n", want: "1-2=3 2-3=4", options: Options{Missing: "-1"}},
	{name: "labels", text: ",a,b\na,0,3\nb,3,0\n", want: "a-b=3"},
	{name: "a named corner", text: "city,p,q\np,0,3\nq,3,0\n", want: "p-q=3"},
	{name: "numbers as labels", text: ",434,445\n434,0,3\n445,3,0\n", want: "434-445=3"},
	{name: "labels on top", text: "p,q,r\n0,3,5\n3,0,4\n5,4,0\n", want: "p-q=3 p-r=5 q-r=4"},
	{name: "labels beside", text: "p,0,3\nq,3,0\n", want: "p-q=3"},
	{name: "no corner", text: "p,q\np,0,3\nq,3,0\n", want: "p-q=3"},
	{name: "a blank diagonal", text: ",3.5,5\n3.5,,4\n5,4,\n", want: "1-2=3.5 1-3=5 2-3=4"},
	{name: "a settled doubt", text: ",3,5\n3,,4\n5,4,\n", want: "3-5=4", options: Options{Format: LabelledMatrix}},
	{name: "a lower triangle", text: "0\n3,0\n5,4,0\n", want: "2-1=3 3-1=5 3-2=4"},
	{name: "an upper triangle", text: "p,0,3,5\nq,0,4\nr,0\n", want: "p-q=3 p-r=5 q-r=4"},
	{name: "a triangle of zeros", text: "0,3,5\n0,0,4\n0,0,0\n", want: "1-2=3 1-3=5 2-3=4"},
	{name: "unequal triangles", text: "0,3,5\n3,0,\n6,,0\n", want: "1-2=3 1-3=5 2-1=3 3-1=6 !"},
}

func TestReadDistances(t *testing.T) {
	for _, c := range readable {
		d, err := read(c.text, c.options)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := describe(d); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

var refused = map[string]string{
	"":                                      "f.csv: the file is empty",
	"a,b,distance\n":                        "f.csv: there is no distance",
	"a,b,distance\np,q,3\n\np,r,-2\n":       "line 4, column 3: the distance -2 is negative",
	"a,b,distance\np,q,far\n":               `line 2, column 3: the distance "far" is not a number`,
	"a,b,distance\np,q,inf\n":               "line 2, column 3: the distance inf is beyond",
	"a,b,distance\np,q,3,5\n":               "line 2: this row has 4 cells",
	"a,b,distance\n,q,3\n":                  "line 2, column 1: the id is blank",
	"a,b,distance\np,p,3\n":                 "line 2: \"p\" is at a distance above 0 from itself",
	"a,b,distance,sigma\np,q,3,\n":          "line 2, column 4: the sigma is missing",
	"a,b,distance,weight\np,q,3,-1\n":       "line 2, column 4: the weight -1 is negative",
	"a,b,distance,sigma,weight\n":           "line 1: there is both",
	"a,b,distance,Distance\n":               "line 1, column 4: there are two columns",
	"a,b,distance\np,\"q\"r,3\n":            "line 2, column 2: a quotation mark",
	"0,3,5,1\n3,0,4\n5,4,0,1\n1,1,1,0\n":    "line 2: this row has 3 cells",
	"0,3,5,1\n3,0,4,1\n":                    "2 rows of 4",
	"0,3,5\n3,0,x\n5,4,0\n":                 `line 2, column 3: the distance "x" is not a number`,
	",3,5\n3,,4\n5,4,\n":                    "pass --format",
	",p,q,r\np,0,3,1\ns,3,0,1\nr,1,1,0\n":   `line 1, column 3: this column is labelled "q", but no row is`,
	",p,p,r\np,0,3,1\np,3,0,1\nr,1,1,0\n":   "line 3, column 1: the label \"p\" is used twice",
	",p,q,r,s\np,0,3,1\nq,3,0,1\nr,1,1,0\n": "line 1: the header has 5 cells",
}

func TestRefusalsNameThePlace(t *testing.T) { checkRefused(t, refused) }

// checkRefused takes files, each with part of the error that it must get.
func checkRefused(t *testing.T, files map[string]string) {
	t.Helper()
	for text, want := range files {
		_, err := read(text, Options{})
		if _, ok := errors.AsType[*Error](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %s", text, err, want)
		}
	}
}

func TestReadBounds(t *testing.T) {
	for _, c := range [][3]string{
		{"f.csv", "a,b,distance,lower,upper\np,q,3,,\nq,r,,2,inf\np,r,5,,6\n", "[{0 1 0 +Inf} {1 2 2 +Inf} {0 2 0 6}] []"},
		{"f.csv", "upper,a,b\n4,A:GLY1:N,A:GLY1:CA\n", "[{0 1 0 4}] [A:GLY1:N A:GLY1:CA]"},
		{"f.csv", "a,b,lower,upper\np,q,5,4\n", "line 2, column 3: the lower bound 5 is above"},
		{"f.csv", "a,b,lower,sigma\np,q,5,4\n", "bounds take none"},
		{"f.nmr", " 5 6 0.3 0.4 \n", "[{0 1 0.3 0.4}] []"},
		{"f.nmr", "3 1 2 2 N N ALA ALA\n1 2 1 1 N CA ALA ALA\n", "[A:ALA2:N A:ALA1:N A:ALA1:CA]"},
		{"f.nmr", "2 1 8 7 1 1.5 N C GLY SER\n", "[{0 1 1 1.5}] [A:GLY8:N A:SER7:C]"},
		{"f.nmr", "1 2 3\n", "4, 8 or 10"},
		{"f.nmr", "1 2 1 1\n\n1 3 1\n", "line 3: this row has 3"},
		{"f.nmr", "1 2 1 1 N CA ALA ALA\n1 3 1 1 C O ALA ALA\n", "line 2: id 1 is"},
		{"f.pdb", "ATOM", "edmc generate molecule"},
	} {
		d, err := ReadDistances(strings.NewReader(c[1]), c[0], Options{})
		got := fmt.Sprint(err)
		if err == nil {
			var names []string
			for _, a := range d.Atoms {
				names = append(names, a.ID())
			}
			got = fmt.Sprint(d.Bounds, names)
		}
		if !strings.Contains(got, c[2]) {
			t.Errorf("%q: got %s, want %s", c[1], got, c[2])
		}
	}
}

func TestReadPoints(t *testing.T) {
	for text, want := range map[string]string{
		"Y,note,ID,X\n2,hm,p,1\n,,q,\n": "[p] [1 2]",
		"id,x1,x2\np,1,2\n":             "[p] [1 2]",
		"id,x,y,z\np,1,2,3\n":           "line 1: these points have 3 coordinates",
		"id,x,z\np,1,2\n":               "line 1: the first row must name",
		"id,x,y\np,1,\n":                "line 2, column 3: a coordinate is missing",
		"id,x,y\np,1,2\np,1,2\n":        `line 3, column 1: "p" has a position already`,
		"id,x,y\n":                      "there is no point",
	} {
		points, err := ReadPoints(strings.NewReader(text), "f.csv", 2, Options{})
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(points.IDs, points.Positions.RawMatrix().Data)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestWrittenTablesReadBack(t *testing.T) {
	ids := []string{"=1+1", "'=1", "-5", "-x", "@a", `say "a, b"`, "007", "+inf", "two\nlines"}
	values := []float64{0, 1.0 / 3, -5.7e6 - 1e-4, 1e-300, 1e22, math.Pi, -1e-5, 123456789012345680, 2}
	var file bytes.Buffer
	if err := (&Points{IDs: ids, Positions: mat.NewDense(len(ids), 1, values)}).Table().WriteCSV(&file, false); err != nil {
		t.Fatal(err)
	}
	for _, start := range []string{"\n=", "\n@", "\n+", "\n-x"} {
		if strings.Contains(file.String(), start) {
			t.Errorf("a spreadsheet would run %q", start)
		}
	}
	back, err := ReadPoints(&file, "f.csv", 1, Options{})
	if err != nil || !slices.Equal(back.IDs, ids) || !slices.Equal(back.Positions.RawMatrix().Data, values) {
		t.Errorf("read back %+v, %v", back, err)
	}
}

func FuzzReadDistances(f *testing.F) {
	for _, c := range readable {
		f.Add(c.text, uint8(0))
	}
	for text := range refused {
		f.Add(text, uint8(len(text)))
	}
	eachForm(func(text string) { f.Add(text, uint8(0)) })
	f.Fuzz(func(t *testing.T, text string, format uint8) {
		formats := append([]Format{Auto}, Formats()...)
		checkRead(t, text, Options{Format: formats[int(format)%len(formats)]})
	})
}

// checkRead fails if the reader lets through what a solver would refuse.
func checkRead(t *testing.T, text string, options Options) {
	d, err := read(text, options)
	if err != nil {
		return
	}
	if err := (edm.Partial{Points: len(d.IDs), Pairs: d.Pairs, Bounds: d.Bounds}).Validate(); err != nil && !strings.Contains(err.Error(), "too small") {
		t.Errorf("the reader let through: %v", err)
	}
}

func FuzzReadPoints(f *testing.F) {
	f.Add("id,x,y\np,1,2\nq,,\n")
	f.Add("x2,x1,id\n1,2,'=a\n")
	eachForm(func(text string) { f.Add(text) })
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := ReadPoints(strings.NewReader(text), "f.csv", 0, Options{}); err == nil && (len(p.IDs) != p.Positions.RawMatrix().Rows || math.IsNaN(mat.Sum(p.Positions))) {
			t.Errorf("read %+v", p)
		}
	})
}

func FuzzMDJeep(f *testing.F) {
	f.Add("1 2 1 1 N CA ALA ALA\n")
	f.Add("2 1 8 7 1 1.5 N C GLY SER\n")
	f.Fuzz(func(t *testing.T, text string) {
		if d, err := ReadDistances(strings.NewReader(text), "f.nmr", Options{}); err == nil && (len(d.Bounds) != len(d.Pairs) || d.Atoms != nil && len(d.Atoms) != len(d.IDs)) {
			t.Errorf("read %+v", d)
		}
	})
}

func ExampleReadDistances() {
	d, err := ReadDistances(strings.NewReader(",p,q,r\np,0,3,\nq,3,0,4\nr,,4,0\n"), "triangle.csv", Options{})
	fmt.Println(d.Layout, d.IDs, d.Pairs, err)
	// Output: a labelled matrix [p q r] [{0 1 3 1} {1 2 4 1}] <nil>
}
