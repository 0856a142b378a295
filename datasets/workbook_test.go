package datasets

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"
	"testing"
)

// sheetOf makes a workbook around a sheet's rows. Its styles 1, 2, 3 and 5 show dates or times, and 0, 4 and 6 numbers.
func sheetOf(rows, calculation string) string {
	const (
		main  = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
		kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	)
	formats := []string{"0", "14", "16", "20", "164", "165", "166"}
	link := func(kind, target string) string {
		return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="a" Type="` + kinds + kind + `" Target="` + target + `"/></Relationships>`
	}
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, part := range [][2]string{
		{"_rels/.rels", link("/officeDocument", "xl/workbook.xml")},
		{"xl/_rels/workbook.xml.rels", link("/worksheet", "worksheets/sheet1.xml")},
		{"xl/workbook.xml", `<workbook` + main + ` xmlns:r="` + kinds + `"><sheets><sheet name="S" sheetId="1" r:id="a"/></sheets><calcPr ` + calculation + `/></workbook>`},
		{"xl/styles.xml", `<styleSheet` + main + `><numFmts><numFmt numFmtId="164" formatCode="0.00\ &quot;m&quot;"/><numFmt numFmtId="165" formatCode="[$-407]d\.m\.;@"/>` +
			`<numFmt numFmtId="166" formatCode="[Red]General"/></numFmts><cellXfs><xf numFmtId="` + strings.Join(formats, `"/><xf numFmtId="`) + `"/></cellXfs></styleSheet>`},
		{"xl/worksheets/sheet1.xml", `<worksheet` + main + `><sheetData>` + rows + `</sheetData></worksheet>`},
	} {
		w, _ := archive.CreateHeader(&zip.FileHeader{Name: part[0]})
		_, _ = w.Write([]byte(part[1]))
	}
	_ = archive.Close()
	return file.String()
}

// sheetRow takes cells as XML, or as their text.
func sheetRow(cells ...string) string {
	for k, cell := range cells {
		if !strings.HasPrefix(cell, "<") {
			cells[k] = `<c t="inlineStr"><is><t>` + cell + `</t></is></c>`
		}
	}
	return "<row>" + strings.Join(cells, "") + "</row>"
}

const (
	onLoad     = `fullCalcOnLoad="1"`
	zeroSum    = `<c><f>2+3</f><v>0</v></c>`
	falseCell  = `<c t="b"><v>0</v></c>`
	trueCell   = `<c t="b"><v>1</v></c>`
	uncomputed = "is a formula that was saved without its value"
)

// sheetRows each follow the row 1.1,q,3, under the header a,b,distance,note.
var sheetRows = []struct{ row, calculation, want string }{
	{sheetRow("q", "r", zeroSum), onLoad, "line 3, column 3: the distance \"#UNCOMPUTED!\" " + uncomputed},
	{sheetRow("q", "r", zeroSum), `calcMode="manual" calcOnSave="0"`, uncomputed},
	{sheetRow("q", zeroSum, "4"), onLoad, uncomputed},
	{sheetRow("q", "r", `<c><f>IF(1,4,"")</f><v/></c>`), "", uncomputed},
	{sheetRow("q", "r", zeroSum), "", "1.1-q=3 q-r=0"},
	{sheetRow("q", "r", `<c><v>0</v></c>`), onLoad, "1.1-q=3 q-r=0"},
	{sheetRow("q", "r", `<c><f>2+3</f><v>5</v></c>`, zeroSum), onLoad, "1.1-q=3 q-r=5"},
	{sheetRow("q", "r", `<c t="str"><f>IF(1,"",4)</f><v></v></c>`), "", "1.1-q=3"},
	{sheetRow("q", "r", falseCell), "", `line 3, column 3: the distance "FALSE" is not a number`},
	{sheetRow("q", "r", `<c s="1"><v>46082</v></c>`), "", `"2026-03-01" is a date`},
	{sheetRow("q", "r", `<c s="2"><v>46082</v></c>`), "", "is a date"},
	{sheetRow("q", "r", `<c s="3"><v>0.5</v></c>`), "", `"12:00:00" is a date or a time`},
	{sheetRow("q", "r", `<c s="5"><v>46082</v></c>`), "", "is a date"},
	{sheetRow("q", "r", `<c t="d"><v>2026-03-01T00:00:00</v></c>`), "", "is a date"},
	{sheetRow("q", "r", `<c s="4"><v>46082</v></c>`), "", "1.1-q=3 q-r=46082"},
	{sheetRow("q", "r", `<c s="6"><v>0.12345678901234568</v></c>`), "", "1.1-q=3 q-r=0.12345678901234568"},
	{sheetRow(`<c t="e"><v>#REF!</v></c>`, "r", "4"), "", `line 3, column 1: the id "#REF!" is a spreadsheet's error`},
	{sheetRow("q", "r", `<c t="e"><v>#N/A</v></c>`), "", "1.1-q=3"},
	{sheetRow(`<c><v>1.1000000000000001</v></c>`, `<c><v>7.0E0</v></c>`, "4"), "", "1.1-7=4 1.1-q=3"},
	{sheetRow(`<c><v>1.2000000000000002</v></c>`, "1.10", "4"), "", "1.1-q=3 1.10-1.2=4"},
}

var sheetTop = sheetRow("a", "b", "distance", "note") + sheetRow("1.1", "q", `<c><v>3</v></c>`)

func TestAWorkbooksCellsKeepTheirTypes(t *testing.T) {
	for _, c := range sheetRows {
		d, err := read(sheetOf(sheetTop+c.row, c.calculation), Options{})
		checkOutcome(t, c.row, c.want, err, func() string { return canonical(d) })
	}
}

func TestTheDecimalMarkIsOnlyForAWorkbooksText(t *testing.T) {
	d, err := read(sheetOf(sheetTop+sheetRow("q", "r", `<c><v>1.234</v></c>`)+sheetRow("q", "s", "2.345"), ""), Options{Decimal: ','})
	checkOutcome(t, "the sheet", "1.1-q=3 q-r=1.234 q-s=2345", err, func() string { return canonical(d) })
}

func TestTrueAndFalseAreMarks(t *testing.T) {
	for _, text := range []string{sheetOf(sheetRow(trueCell, falseCell)+sheetRow(falseCell, trueCell), ""), "True,False\nFalse,True\n", "[[true,false],[false,true]]"} {
		m, err := ReadWeights(strings.NewReader(text), "f", Options{})
		checkOutcome(t, text, "[[1 0] [0 1]]", err, func() string { return showRows(m.Values) })
	}
	d, err := read(sheetOf(sheetRow("a", "b", "distance", "weight")+sheetRow("p", "q", "3", trueCell)+sheetRow("q", "r", "4", falseCell), ""), Options{})
	checkOutcome(t, "a list", "p-q=3 q-r=4*0", err, func() string { return describe(d) })
}

func TestAVariableOfUncomputedFormulasIsRefused(t *testing.T) {
	text := sheetOf(sheetRow("id", "u", "v")+sheetRow("p", "1", zeroSum)+sheetRow("q", "2", zeroSum), onLoad)
	o, err := ReadObservations(strings.NewReader(text), "f", Options{})
	checkOutcome(t, "the sheet", uncomputed, err, func() string { return fmt.Sprint(o.Columns) })
}

func TestFarEmptyCellsAreNotFilledIn(t *testing.T) {
	const rows = 200_000 // of 16,384 cells each, which no memory holds
	far := []byte(sheetTop)
	for k := 3; k < rows; k++ {
		far = fmt.Appendf(far, `<row r="%d"><c r="XFD%[1]d" s="1"/></row>`, k)
	}
	checkRefused(t, map[string]string{sheetOf(string(far), ""): "the cells reach so far"})
}

func FuzzSheet(f *testing.F) {
	for _, c := range sheetRows {
		f.Add(c.row, c.calculation)
	}
	f.Fuzz(func(t *testing.T, rows, calculation string) {
		checkRead(t, sheetOf(sheetTop+rows, calculation), Options{})
	})
}
