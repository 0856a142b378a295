package datasets

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/gonum/mat"
)

// Every form in this file holds these distances.
const (
	cities     = "Bern-Genève=129.75 Bern-Zürich=95.25 Genève-Zürich=1224.5"
	numbered   = "1-2=129.75 1-3=95.25 2-3=1224.5"
	cityPairs  = "a,b,distance\nBern,Genève,129.75\nBern,Zürich,95.25\nGenève,Zürich,1224.5\n"
	cityMatrix = ",Bern,Genève,Zürich\nBern,0,129.75,95.25\nGenève,129.75,0,1224.5\nZürich,95.25,1224.5,0\n"
)

// canonical describes distances whatever their order and orientation.
func canonical(d *Distances) string {
	var words []string
	for _, p := range d.Pairs {
		words = append(words, fmt.Sprintf("%s-%s=%g", min(d.IDs[p.I], d.IDs[p.J]), max(d.IDs[p.I], d.IDs[p.J]), p.Distance))
	}
	slices.Sort(words)
	return strings.Join(words, " ")
}

func encoded(e encoding.Encoding) func(string) string {
	return func(text string) string {
		text, _ = e.NewEncoder().String(text)
		return text
	}
}

func replaced(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

func between(before, after string) func(string) string {
	return func(text string) string { return before + text + after }
}

func gzipped(text string) string {
	var file bytes.Buffer
	w := gzip.NewWriter(&file)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return file.String()
}

// workbook puts each table on a sheet of its own, away from the corner.
func workbook(tables ...string) string {
	book := excelize.NewFile()
	for k, table := range tables {
		sheet := fmt.Sprint("Sheet", k+1)
		_, _ = book.NewSheet(sheet)
		for i, line := range strings.Split(table, "\n") {
			for j, cell := range strings.Split(line, ",") {
				name, _ := excelize.CoordinatesToCellName(j+2, i+3)
				_ = book.SetCellDefault(sheet, name, cell)
			}
		}
	}
	file, _ := book.WriteToBuffer()
	return file.String()
}

func npy(shape string, values ...float64) string { return npyOf("<f8", shape, values) }

func npyOf(kind, shape string, values any) string {
	header := "{'descr': '" + kind + "', 'fortran_order': False, 'shape': (" + shape + "), }\n"
	file, _ := binary.Append(append([]byte("\x93NUMPY\x01\x00"), byte(len(header)), 0), binary.LittleEndian, []byte(header))
	file, _ = binary.Append(file, binary.LittleEndian, values)
	return string(file)
}

// savings are the ways to save any table.
var savings = map[string]func(string) string{
	"a byte-order mark":       between("\ufeff", ""),
	"UTF-16":                  encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
	"UTF-16, unmarked":        encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
	"Windows-1252":            encoded(charmap.Windows1252),
	"accents apart":           norm.NFD.String,
	"CRLF":                    replaced("\n", "\r\n"),
	"CR":                      replaced("\n", "\r"),
	"no last line end":        func(text string) string { return strings.TrimSuffix(text, "\n") },
	"semicolons":              replaced(",", ";"),
	"tabs":                    replaced(",", "\t"),
	"spaces":                  replaced(",", "   "),
	"bars":                    replaced(",", " | "),
	"padding":                 replaced(",", " ,\u00a0"),
	"decimal commas":          replaced(",", ";", ".", ","),
	"quoted decimal commas":   replaced("129.75", `"129,75"`, "95.25", `"95,25"`, "1224.5", `"1.224,5"`),
	"thousands":               replaced("1224.5", `"1,224.5"`),
	"exponents":               replaced("129.75", "1.2975E+02", "95.25", "+9.525D1"),
	"quoted labels":           replaced("Bern", `"Bern"`),
	"Excel's hint":            func(text string) string { return "sep=;\n" + replaced(",", ";")(text) },
	"comments":                between("# Survey, 3 May\n% by tape\n", "# end\n"),
	"titles":                  between("Survey of 3 May,,\n,,\nUnit:,km,\n\n", ""),
	"a footnote":              between("", "\nMeasured by tape\n"),
	"empty rows":              replaced("\n", "\n\n,,\n"),
	"empty columns":           func(text string) string { return ",," + replaced("\n", ",,\n,,")(text) },
	"gzip":                    gzipped,
	"a workbook":              func(text string) string { return workbook(text) },
	"beside a sheet of notes": func(text string) string { return workbook("Read me\nSurvey of 3 May", text) },
}

func TestEverySavingReadsAlike(t *testing.T) {
	const cityPoints = "id,x,y\nBern,129.75,95.25\nGenève,1224.5,0\n"
	for name, save := range savings {
		for _, clean := range []string{cityPairs, cityMatrix} {
			if d, err := read(save(clean), Options{}); err != nil {
				t.Errorf("%s of %.5s: %v", name, clean, err)
			} else if got := canonical(d); got != cities {
				t.Errorf("%s of %.5s: got %s", name, clean, got)
			}
		}
		if p, err := ReadPoints(strings.NewReader(save(cityPoints)), "f", 2, Options{}); err != nil {
			t.Errorf("%s of points: %v", name, err)
		} else if got := fmt.Sprint(p.IDs, p.Positions.RawMatrix().Data); got != "[Bern Genève] [129.75 95.25 1224.5 0]" {
			t.Errorf("%s of points: got %s", name, got)
		}
		for _, clean := range []string{"129.75,95.25\n0,1224.5\n0,0\n", ",u,v\nBern,129.75,95.25\nq,0,1224.5\nr,0,0\n", ",0,1\n0,129.75,95.25\n1,0,1224.5\n2,0,0\n"} {
			if a, err := ReadArray(strings.NewReader(save(clean)), "f", false, Options{}); err != nil || fmt.Sprint(a.Values.RawMatrix().Data) != "[129.75 95.25 0 1224.5 0 0]" {
				t.Errorf("%s of %.5s: read %v, %v", name, clean, a, err)
			}
		}
		if m, err := ReadWeights(strings.NewReader(save(cityMatrix)), "f", Options{}); err != nil || m.Values.At(2, 1) != 1224.5 {
			t.Errorf("%s of weights: %v", name, err)
		}
	}
}

var layouts = []struct {
	name, text, want string
	options          Options
}{
	{name: "synonyms", text: replaced("a,b,distance", "From,TO,Range (km)")(cityPairs)},
	{name: "a cave survey's Len", text: replaced("a,b,distance", "From,To,Len (m)")(cityPairs)},
	{name: "a packet's len", text: "a,b,len,range\np,q,64,3\n", want: "p-q=3"},
	{name: "dashes for units", text: replaced("distance\n", "distance\n,,-\n")(cityPairs)},
	{name: "a header in a comment", text: "# " + cityPairs},
	{name: "a row of units", text: replaced("distance\n", "distance\n,,km\n")(cityPairs)},
	{name: "joined files", text: replaced("95.25\n", "95.25\na,b,distance\n")(cityPairs)},
	{name: "a logger", text: "time,dist,node2,node1\n9:00,129.75,Genève,Bern\n9:01,95.25,Zürich,Bern\n9:02,1224.5,Zürich,Genève\n"},
	{name: "R's row names", text: "\"a\" \"b\" \"d\"\n\"1\" \"Bern\" \"Genève\" 129.75\n\"2\" \"Bern\" \"Zürich\" 95.25\n\"3\" \"Genève\" \"Zürich\" 1224.5\n"},
	{name: "columns in order", text: "Bern,x,Genève,129.75\nBern,x,Zürich,95.25\nGenève,x,Zürich,1224.5\n", options: Options{Columns: "a,-,b,distance"}},
	{name: "columns by heading", text: replaced("a,b,distance", "Ici,Là,Loin")(cityPairs), options: Options{Columns: "a=Ici,b=Là,distance=3"}},
	{name: "a given delimiter", text: replaced(",", ":")(cityPairs), options: Options{Delimiter: ':'}},
	{name: "a given decimal mark", text: "a,b,distance\np,q,\"1,224\"\n", want: "p-q=1224", options: Options{Decimal: '.'}},
	{name: "a chosen sheet", text: workbook("1,2,3", cityPairs), options: Options{Sheet: "sheet2"}},

	{name: "R's short header", text: cityMatrix[1:]},
	{name: "R's mangled header", text: ",New.York,X2\nNew York,0,3\n2,3,0\n", want: "2-New York=3"},
	{name: "a header in capitals", text: replaced(",Bern,Genève,Zürich", ",BERN,GENÈVE,ZÜRICH")(cityMatrix)},
	{name: "rows in another order", text: ",Bern,Genève,Zürich\nZürich,95.25,1224.5,0\nBern,0,129.75,95.25\nGenève,129.75,0,1224.5\n"},
	{name: "remarks", text: replaced("Zürich\n", "Zürich,Note\n", "95.25\n", "95.25,taped\n", "1224.5\n", "1224.5,\n", ",0\n", ",0,\n")(cityMatrix)},
	{name: "totals", text: cityMatrix + "Total,225,1354.25,1319.75\n"},
	{name: "a ragged triangle", text: ",Bern,Genève,Zürich\nBern,0\nGenève,129.75,0\nZürich,95.25,1224.5,0\n"},
	{name: "a road atlas", text: ",Bern,Genève\nGenève,129.75,\nZürich,95.25,1224.5\n"},
	{name: "labels last", text: "Bern,Genève,Zürich,city\n0,129.75,95.25,Bern\n129.75,0,1224.5,Genève\n95.25,1224.5,0,Zürich\n"},
	{name: "labels last, under a short header", text: "Bern,Genève,Zürich\n129.75,0,1224.5,Genève\n0,129.75,95.25,Bern\n95.25,1224.5,0,Zürich\n"},
	{name: "labels after a triangle", text: "0 Bern\n129.75 0 Genève\n95.25 1224.5 0 Zürich\n"},
	{name: "labels after an upper triangle", text: "0 129.75 95.25 Bern\n0 1224.5 Genève\n0 Zürich\n"},
	{name: "numbers as labels, last", text: "1,2,3,id\n0,129.75,95.25,1\n129.75,0,1224.5,2\n95.25,1224.5,0,3\n", want: numbered},
	{name: "units under a matrix's header", text: replaced("Zürich\n", "Zürich\n,km,km,km\n")(cityMatrix)},
	{name: "the count twice", text: "3 3\n0 129.75 95.25\n129.75 0 1224.5\n95.25 1224.5 0\n", want: numbered},
	{name: "pandas without its index", text: "0,1,2\n0,3,5\n3,0,4\n5,4,0\n", want: "0-1=3 0-2=5 1-2=4"},
	{name: "pandas, a triangle", text: "0,1,2\n,,\n3,,\n5,4,\n", want: "0-1=3 0-2=5 1-2=4"},
	{name: "pandas, a list", text: replaced("a,b,distance", "0,1,2")(cityPairs)},
	{name: "four pairs from 0,1,2", text: "0,1,2\n0,2,3\n1,2,4\n1,3,5\n", want: "0-1=2 0-2=3 1-2=4 1-3=5"},
	{name: "points on a line", text: "0,1,2\n1,0,1\n2,1,0\n,,\n", want: "1-2=1 1-3=2 2-3=1"},
	{name: "a diagonal just below 0", text: replaced(",0", ",-1e-13")(cityMatrix)},
	{name: "a triangle's diagonal near 0", text: "-1e-13\n129.75 2e-13\n95.25 1224.5 -1e-13\n", want: numbered},
	{name: "twins just below 0", text: "a,b,distance\np,q,-2e-16\np,p,1e-16\np,r,0.5\n", want: "p-q=0 p-r=0.5"},
	{name: "no diagonal", text: "129.75\n95.25 1224.5\n", want: numbered},

	{name: "PHYLIP", text: " 3\nBern 0 129.75\n 95.25\nGenève 129.75 0\n 1224.5\nZürich 95.25 1224.5\n 0\n"},
	{name: "PHYLIP's count twice", text: "  3\t3\nBern 0 129.75 95.25\nGenève 129.75 0 1224.5\nZürich 95.25 1224.5 0\n"},
	{name: "PHYLIP's count twice, over numbers", text: "3 3\n1 0 129.75 95.25\n2 129.75 0 1224.5\n3 95.25 1224.5 0\n", want: numbered},
	{name: "MEGA", text: "#MEGA\n!Title: t;\n!Format DataType=Distance DataFormat=LowerLeft NTaxa=3;\n!Description\n#1 of 2\n;\n[1] #Bern_{north}\n[2] #Genève\n[3] #Zürich\n[ 1 [2] 3 ]\n[1] [0.1] [0.2]\n[2] 129.75 [0.3]\n[3] 95.25\n1224.5\n"},
	{name: "MEGA's first version", text: "#mega\nTITLE: cities\nby road\n#Bern\n#Genève\n#Zürich\n129.75 95.25\n1224.5\n"},
	{name: "MEGA's gaps", text: "#mega\n!Format DataFormat=UpperRight Missing=*;\n#p\n#q\n#r\n#s\n1 ? n/c * 2 3\n", want: "p-q=1 q-s=2 r-s=3"},
	{name: "a typed number, whatever the mark", text: npy("1,", 1.234), want: "1-2=1.234", options: Options{Decimal: ','}},
	{name: "PHYLIP's triangle", text: "3\nBern\nGenève 129.75\nZürich 95.25 1224.5\n"},
	{name: "PHYLIP's ten letters", text: "2\nE. coli K10 3\nB. cereus 3 0\n", want: "B. cereus-E. coli K1=3"},
	{name: "NumPy", text: npy("3, 3", 0, 129.75, 95.25, 129.75, 0, 1224.5, math.NaN(), 1224.5, 0), want: numbered},
	{name: "SciPy's pdist", text: npy("3,", 129.75, 95.25, 1224.5), want: numbered},
	{name: "Matrix Market", text: "%%MatrixMarket matrix coordinate real general\n% note\n3 3 4\n2 1 129.75\n1 2 129.75\n3 1 95.25\n3 2 1224.5\n", want: numbered},
	{name: "Matrix Market's array", text: "%%MatrixMarket matrix array real symmetric\n3 3\n0\n129.75\n95.25\n0\n1224.5\n0\n", want: numbered},
	{name: "TSPLIB", text: "NAME: x\nDIMENSION: 3\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n129.75\n95.25 1224.5\nEOF\n", want: numbered},
	{name: "TSPLIB's diagonal", text: "DIMENSION : 3\nEDGE_WEIGHT_FORMAT : LOWER_DIAG_ROW\nEDGE_WEIGHT_SECTION\n9999 129.75 9999 95.25 1224.5 9999\n", want: numbered},
}

func TestEveryLayoutReadsAlike(t *testing.T) {
	for _, c := range layouts {
		if d, err := read(c.text, c.options); err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := canonical(d); got != cmp.Or(c.want, cities) {
			t.Errorf("%s: got %s, as %s", c.name, got, d.Layout)
		}
	}
}

func TestUnitsAreConverted(t *testing.T) {
	d, err := read("a,b,range_m,sigma (mm),upper [km]\np,q,3,500,0.004\n", Options{})
	if err != nil || d.Unit != "m" || d.Pairs[0].Weight != 4 || d.Bounds[0].Upper != 4 {
		t.Errorf("read %+v, %v", d, err)
	}
}

func TestDoubtsDrawWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"a,b,distance\nBern,p,1\nBERN,p,2\n":          `"Bern" and "BERN" are two different points`,
		"a,b,distance\n007,p,1\n7,p,2\n":              `"007" and "7" are two different points`,
		"0,1,2\n0,2,3.5\n1,2,4.5\n2,3,1.5\n1,3,2.5\n": "If it is pandas' header",
		",1.5,2.5\n1.5,0,3\n2.5,3,0\n":                "pass --format matrix",
		cityMatrix + "Total,225,1354.25,1319.75\n":    `line 5 on, "Total"`,
	} {
		if d, err := read(text, Options{}); err != nil || !strings.Contains(fmt.Sprint(d.Warnings), want) {
			t.Errorf("%q: read %+v, %v", text, d, err)
		}
	}
}

var doubtful = map[string]string{
	"a,b,distance\np,q,-0.001\np,r,5\n":                                                           "line 2, column 3: the distance -0.001 is negative",
	"0,-0.01,5\n-0.01,0,4\n5,4,0\n":                                                               "line 1, column 2: the distance -0.01 is negative",
	"a,b,distance\np,q,-1\np,r,9e6\n":                                                             "pass --missing -1",
	"a,b,distance\n#REF!,#REF!,#REF!\np,q,3\n":                                                    `line 2, column 1: the id "#REF!" is a spreadsheet's error`,
	"a,b,distance\np,#N/A,4\np,q,3\n":                                                             `line 2, column 2: the id "#N/A"`,
	"p,q,r,city\n0,3,5,p\n3,0,x,q\n5,4,0,r\n":                                                     `line 3, column 3: the distance "x"`,
	"p,q,3,0.1,taped\nq,r,4,0.1,paced\n":                                                          "--columns a,b,distance,sigma,-",
	"p q 3 2 4\nq r 4 3 5\n":                                                                      "--columns a,b,distance,lower,upper",
	"0.1,T,A1,3.5,-70\n0.2,T,A2,3.6,-71\n":                                                        "--columns time,a,b,distance,-",
	"1,7,8,3.5,0.1\n2,8,9,4.5,0.1\n3,9,7,4.5,0.1\n":                                               "--columns -,a,b,distance,sigma",
	"3.5,p,q\n4.5,q,r\n5,p,r\n":                                                                   "--columns distance,a,b",
	"#mega\n!Format DataType=DNA;\n#p ACGT\n":                                                     "compute the pairwise distances",
	"#mega\n!Format NTaxa=3;\n#p\n#q\n1\n":                                                        `declares "3" taxa`,
	"#mega\n#p\n#q\n#r\n1 2\n":                                                                    "3 names and 2 values",
	"#mega\n#p\n#q\n#r\n1 2 3\n":                                                                  "line 5: nothing tells which triangle",
	"#mega\n!Format DataFormat=LowerLeft;\n#p\n#q\n#r\n1 2\n3\n":                                  "the other triangle",
	"#mega\n#p\n[ #q\n1\n":                                                                        "line 3: this comment is never closed",
	"%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 3\n":                        "must be symmetric",
	"%%MatrixMarket matrix coordinate real general\n3 2 1\n2 1 3\n":                               "must be square",
	"%%MatrixMarket matrix coordinate real general\n2 2 0\n":                                      "no entries",
	"a,b,distance\np,q,\"1,224\"\n":                                                               "could be 1.224 or 1224; pass --decimal",
	"a;b;distance\np;q;1.224\np;r;2,5\n":                                                          "line 2, column 3",
	"a,b,range,dist\np,q,1,2\n":                                                                   "--columns",
	"p,q,1,2\nq,r,1,2\np,r,1,2\np,s,1,2\nq,s,1,2\nr,s,1,2\n":                                      "--columns",
	"a,b,distance\np,q,(0.75)\n":                                                                  "may stand for a negative number",
	"a,b,distance (m),sigma (s)\np,q,1,2\n":                                                       "cannot be turned into",
	"a,b,distance\nZürich,Gen\xe8ve,3\n":                                                          "line 2: this is partly UTF-8",
	"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR":                                                         "this is not text",
	workbook(cityPairs, cityMatrix):                                                               "pass --sheet NAME",
	workbook(cityPairs)[:200]:                                                                     "not a whole xlsx file",
	gzipped(cityPairs)[:30]:                                                                       "not a whole gzip file",
	gzipped(gzipped(gzipped(cityPairs))):                                                          "compressed more than 2 times",
	npy("100000000000, 100000000000", 1):                                                          "the header declares",
	npy("2, 2, 2", make([]float64, 8)...):                                                         "no table of numbers",
	"2000000000\np 0 1\nq 1 0\n":                                                                  "PHYLIP file starts with its number of rows",
	"%%MatrixMarket matrix array real general\n2000000000 2000000000\n1\n":                        "line 2: the header declares",
	"%%MatrixMarket matrix coordinate real general\n2000000000 2000000000 1\n1 2 3\n":             "far more than its 1 entries can use",
	"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 3 3\n":                               `line 3: the index "3"`,
	"DIMENSION: 2000000000\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 1 1 0\nEOF\n": "line 3: this section has 4 numbers",
}

func TestDoubtfulAndBrokenFilesAreRefused(t *testing.T) { checkRefused(t, doubtful) }

func TestComplexSpellings(t *testing.T) {
	for _, text := range []string{
		"6.0+0.0i,1+2i,0+0i\n1-2i,5+0i,1+0i\n0+0i,1+0i,4+0i\n",
		" (6+0j) (1+2j) (0+0j)\n (1-2j) (5+0j) (1+0j)\n (0+0j) (1+0j) (4+0j)\n",
		"6,1 + 2i,0\n,5,1\n,,4\n",
		"%%MatrixMarket matrix coordinate complex hermitian\n3 3 4\n1 1 6 0\n2 1 1 -2\n2 2 5 0\n3 3 4 0\n",
	} {
		if m, err := ReadSymmetric(strings.NewReader(text), "f", Options{}); err != nil || m.Labelled || m.at(0, 0) != 6 || m.at(0, 1) != 1+2i || m.at(1, 0) != 1-2i {
			t.Errorf("%q: read %+v, %v", text, m, err)
		}
	}
}

// eachForm visits every file of these tests, as seeds for every parser under the readers.
func eachForm(visit func(text string)) {
	for _, name := range slices.Sorted(maps.Keys(savings)) {
		visit(savings[name](cityPairs))
		visit(savings[name](cityMatrix))
	}
	for _, c := range layouts {
		visit(c.text)
	}
	for _, c := range jsonFiles {
		visit(c.text)
	}
	for _, c := range arrayFiles {
		visit(c[0])
	}
	for _, text := range slices.Sorted(maps.Keys(doubtful)) {
		visit(text)
	}
}

func FuzzReadSymmetric(f *testing.F) {
	eachForm(func(text string) { f.Add(text) })
	f.Add("6,1 + 2i\n(1-2j),5\n")
	f.Fuzz(func(t *testing.T, text string) {
		m, err := ReadSymmetric(strings.NewReader(text), "f", Options{})
		if err != nil {
			return
		}
		for i := range m.IDs {
			for j := range i {
				if a, b := m.Values.At(i, j), m.Values.At(j, i); a != b && !math.IsNaN(a+b) || math.IsInf(a, 0) {
					t.Errorf("cell %d, %d is %g, and its mirror image %g", i, j, a, b)
				}
			}
		}
	})
}

func FuzzReadArray(f *testing.F) {
	eachForm(func(text string) { f.Add(text, len(text)%2 == 0) })
	f.Add("time,a,b,distance\n2026-03-01 10:00:01.5,p,q,3\n10:00:02,p,q,4\n7,q,r,5\n", false)
	f.Fuzz(func(t *testing.T, text string, bounds bool) {
		if a, err := ReadArray(strings.NewReader(text), "f", bounds, Options{}); err == nil && !bounds && math.IsNaN(mat.Sum(a.Values)) {
			t.Errorf("read %v", a.Values)
		}
	})
}

func FuzzColumns(f *testing.F) {
	for _, c := range layouts {
		if c.options.Columns != "" {
			f.Add(c.text, c.options.Columns)
		}
	}
	f.Fuzz(func(t *testing.T, text, columns string) { checkRead(t, text, Options{Columns: columns}) })
}

// BenchmarkRead shows that time and memory grow in step with the cells.
func BenchmarkRead(b *testing.B) {
	for _, cells := range []int{1e6, 1e7} {
		var pairs, matrix []byte
		n := int(math.Sqrt(float64(cells)))
		for k := range cells / 3 {
			pairs = fmt.Appendf(pairs, "p%d,p%d,%.4f\n", k/8, k/8+1+k%8, 1+float64(k%997)/7)
		}
		for k := range n * n {
			matrix = append(fmt.Appendf(matrix, "%.4f", math.Abs(float64(k/n-k%n))/7), ",\n"[k%n/(n-1)])
		}
		for kind, text := range []string{"a,b,distance\n" + string(pairs), string(matrix)} {
			b.Run(fmt.Sprint([]string{"pairs/", "matrix/"}[kind], cells), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if _, err := read(text, Options{}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
