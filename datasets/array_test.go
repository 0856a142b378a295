package datasets

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

const market = "%%MatrixMarket matrix "

func showRows(m *mat.Dense) string {
	var rows [][]float64
	for i := range m.RawMatrix().Rows {
		rows = append(rows, m.RawRowView(i))
	}
	return fmt.Sprint(rows)
}

var arrayFiles = [][2]string{
	{market + "coordinate real general\n2 3 2\n1 3 5\n2 1 -1\n", "[[0 0 5] [-1 0 0]]"},
	{market + "coordinate real general\n2 1 0\n", "[[0] [0]]"},
	{market + "coordinate pattern symmetric\n2 2 1\n2 1\n", "[[0 1] [1 0]]"},
	{market + "coordinate integer skew-symmetric\n3 3 2\n2 1 3\n3 2 -4\n", "[[0 -3 0] [3 0 4] [0 -4 0]]"},
	{market + "coordinate complex hermitian\n2 2 1\n2 1 3 0\n", "[[0 3] [3 0]]"},
	{market + "array real general\n2 3\n1\n2\n3\n4\n5\n6\n", "[[1 3 5] [2 4 6]]"},
	{market + "array real symmetric\n2 2\n1\n2\n3\n", "[[1 2] [2 3]]"},
	{market + "array real skew-symmetric\n3 3\n1\n2\n+3\n", "[[0 -1 -2] [1 0 -3] [2 3 0]]"},
	{market + "array real skew-symmetric\n1 1\n", "[[0]]"},
	{"saved today\n%MatrixMarket matrix coordinate real general\n1 2 1\n1 2 7\n", "[[0 7]]"},
	{npy("3,", 1, 2, 3), "[[1] [2] [3]]"},
	{npy("", 7), "[[7]]"},
	// The values of binary16 are those of IEEE 754's definition.
	{npyOf("<f2", "1, 5", []uint16{0x3c00, 0xc100, 0x7bff, 0x0001, 0x3555}), "[[1 -2.5 65504 5.960464477539063e-08 0.333251953125]]"},
	{"[1, 2]", "[[1] [2]]"},
	{`{"0":{"0":1,"1":3},"1":{"0":2,"1":4}}`, "[[1 2] [3 4]]"},
	{"1,2,p\n3,4,q\n", "[[1 2] [3 4]]"},
	{"0,1\n1.0,2.5\n3.0,4.0\n", "[[1 2.5] [3 4]]"},
	{"0,1\n-2.0,-3.0\n", "[[0 1] [-2 -3]]"},
	{"2 2\n0 1\n1 0\n", "[[2 2] [0 1] [1 0]]"},

	{market + "coordinate real symmetric\n2 3 1\n2 1 3\n", "line 2: a matrix of 2×3 has no symmetry"},
	{market + "coordinate real general\n3 2 1\n1 3 3\n", `line 3: the index "3" is not from 1 to 2`},
	{market + "coordinate real skew-symmetric\n2 2 1\n2 2 3\n", "line 3: the entry (2, 2) is 3"},
	{market + "coordinate real symmetric\n2 2 2\n2 1 3\n1 2 4\n", "against the banner's symmetry"},
	{market + "coordinate complex symmetric\n2 2 1\n2 1 3 1\n", "is complex, but this matrix must be real"},
	{npyOf("<f2", "1,", []uint16{0x7e00}), "this entry is missing"},
}

func TestReadArray(t *testing.T) {
	for _, c := range arrayFiles {
		a, err := ReadArray(strings.NewReader(c[0]), "f", false, Options{})
		checkOutcome(t, c[0], c[1], err, func() string { return showRows(a.Values) })
	}
}

func TestSymmetricMatrices(t *testing.T) {
	for text, want := range map[string]string{
		market + "coordinate complex symmetric\n2 2 1\n2 1 3 1\n":   "line 3: the banner says symmetric, so 3+1i faces itself",
		market + "array complex symmetric\n2 2\n1 0\n3 -1\n1 0\n":   "faces itself",
		market + "array complex symmetric\n2 2\n1 0\n0.5 0\n1 0\n":  "[[1 0.5] [0.5 1]]",
		market + "array real skew-symmetric\n2 2\n3\n":              "must be symmetric",
		"0,1\n1.0,\n0.5,1.0\n":                                      "[[1 0.5] [0.5 1]]",
		"0,1,2\n1,0.5,0\n0.5,1,0.25\n0,0.25,1\n":                    "[[1 0.5 0] [0.5 1 0.25] [0 0.25 1]]",
		"Ids,,Value\na,b,r\n,,-\np,q,0.5\nq,s,0.25\np,s,0\n":        "[[NaN 0.5 0] [0.5 NaN 0.25] [0 0.25 NaN]]",
		"correlation,a,b\n0.5,p,q\n0.25,q,s\n0,p,s\n1,p,p\n1,q,q\n": "[[1 0.5 0] [0.5 1 0.25] [0 0.25 NaN]]",
		"a,b,correlation\np,q,\nq,s,NA\np,s,\np,t,\n":               "no pair has a value",
	} {
		m, err := ReadSymmetric(strings.NewReader(text), "f", Options{})
		checkOutcome(t, text, want, err, func() string { return showRows(m.Values) })
	}
}

func TestRawTables(t *testing.T) {
	for text, want := range map[string]string{
		market + "coordinate real general\n2 3 2\n1 2 5\n2 3 1\n":   "[[0 5 0] [0 0 1]]",
		market + "coordinate real symmetric\n2 2 1\n2 1 5\n":        "[[0 5] [5 0]]",
		"Site,Counts,\nplot,sedge,rush\n,n/m²,n/m²\np,1,2\nq,3,4\n": "[[1 2] [3 4]]",
		`[{"id":"p","u":true,"v":2},{"id":"q","u":false,"v":4}]`:    "[[1 2] [0 4]]",
		"plot,u,v\np,1,2\n#REF!,3,4\n":                              "line 3, column 1: the id",
	} {
		o, err := ReadObservations(strings.NewReader(text), "f", Options{})
		checkOutcome(t, text, want, err, func() string { return showRows(o.Values) })
	}
}

func TestListsOfIDsInEverySaving(t *testing.T) {
	ids := []string{"Bern", "Genève", "Zürich"}
	for _, name := range []string{"titles", "empty columns", "a workbook", "semicolons"} {
		save := func(text string) *strings.Reader { return strings.NewReader(savings[name](text)) }
		pairs, err := ReadPairs(save("b,a\nBern,Genève\nZürich,Bern\n"), "f", ids, Options{})
		checkOutcome(t, name, "[[1 0] [0 2]]", err, func() string { return fmt.Sprint(pairs) })
		if name == "titles" {
			continue
		}
		groups, _, err := ReadGroups(save("group,id\nnorth,Bern\nwest,Genève\n"), "f", ids, Options{})
		checkOutcome(t, name, "[north west ]", err, func() string { return fmt.Sprint(groups) })
		blocks, err := ReadBlocks(save("Bern\nZürich\n"), "f", ids, Options{})
		checkOutcome(t, name, "[[0 2]]", err, func() string { return fmt.Sprint(blocks) })
		weights, err := ReadVariableWeights(save("weight,id,note\n2,Genève,x\n1,Bern,x\n3,Zürich,x\n"), "f", ids, Options{})
		checkOutcome(t, name, "[1 2 3]", err, func() string { return fmt.Sprint(weights) })
	}
}

// checkEveryReader fails on a panic, or if distances pass that a solver would refuse.
func checkEveryReader(t *testing.T, text string, options Options) {
	checkRead(t, text, options)
	ids := []string{"p", "q", "1"}
	_, _ = ReadArray(strings.NewReader(text), "f", len(text)%2 == 0, options)
	_, _ = ReadSymmetric(strings.NewReader(text), "f", options)
	_, _ = ReadWeights(strings.NewReader(text), "f", options)
	_, _ = ReadVariableWeights(strings.NewReader(text), "f", ids, options)
	_, _ = ReadObservations(strings.NewReader(text), "f", options)
	_, _ = ReadAnchorsAmong(strings.NewReader(text), "f", 0, func(id string) bool { return len(id) == 1 }, options)
	_, _ = ReadLog(strings.NewReader(text), "f", nil, options)
	_, _ = ReadPaths(strings.NewReader(text), "f", Clock{}, options)
	_, _ = ReadCalibration(strings.NewReader(text), "f", options)
	_, _ = ReadPairs(strings.NewReader(text), "f", ids, options)
	_, _ = ReadBlocks(strings.NewReader(text), "f", ids, options)
	_, _, _ = ReadGroups(strings.NewReader(text), "f", ids, options)
}

func FuzzEveryReader(f *testing.F) {
	eachForm(func(text string) { f.Add(text) })
	f.Fuzz(func(t *testing.T, text string) { checkEveryReader(t, text, Options{}) })
}

func FuzzMEGA(f *testing.F) {
	eachForm(func(text string) {
		if rest, found := strings.CutPrefix(strings.ToLower(text), "#mega\n"); found {
			f.Add(rest)
		}
	})
	f.Fuzz(func(t *testing.T, text string) { checkRead(t, "#mega\n"+text, Options{}) })
}
