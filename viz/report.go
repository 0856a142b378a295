package viz

import (
	"bytes"
	"crypto/sha256"
	_ "embed" // for the page
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"net/url"
	"sync"
)

// A Report is a page about one run.
type Report struct {
	Title string
	// Conclusion is the outcome in a sentence or two.
	Conclusion string
	Warnings   []string
	Facts      []Fact
	Figures    []Figure
	Tables     []Table
	// Command repeats the run, and Provenance says what it ran on.
	Command    string
	Provenance []Fact
}

// A Fact is one line of a summary.
type Fact struct{ Name, Value string }

// A Table has a few rows of text.
type Table struct {
	Title  string
	Header []string
	Rows   [][]string
	// Labels is how many columns come before those of numbers.
	Labels int
	// Links, if not nil, has for each row the relative path that its first cell leads to, or nothing.
	Links []string
}

var (
	//go:embed report.html
	page string
	//go:embed report.js
	pointerScript string
	//go:embed slider.js
	sliderScript string
)

var layout = sync.OnceValue(func() *template.Template {
	script := pointerScript + sliderScript
	hash := sha256.Sum256([]byte(script))
	policy := "default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"
	return template.Must(template.New("report").Funcs(template.FuncMap{
		"sheets": sheets, "link": link,
		"scene":  func(f Figure) *scene { return f.scene },
		"slider": func(f Figure) *slider { return f.slider },
		"script": func() template.JS { return template.JS(script) },
		"policy": func() string { return policy },
	}).Parse(page))
})

// WriteHTML writes the report as one file that needs no network, and reads well without scripts.
func (r Report) WriteHTML(w io.Writer) error { return layout().Execute(w, r) }

// A sheet is a drawing as the page holds it. Its Class says which screens show it.
type sheet struct {
	Class, Frame string
	// Map and Panels are the windows of a map of paths, and of a figure over time.
	Map, Panels string
	SVG         template.HTML
}

// sheets trusts a figure: only this package makes them, and the SVG writer escapes their text.
func sheets(f Figure) []sheet {
	of := func(class string, d drawing) sheet {
		s := sheet{Class: class, SVG: template.HTML(d.svg[max(0, bytes.Index(d.svg, []byte("<svg"))):])}
		if d.frame != nil {
			s.Frame = fmt.Sprintf("%d %d %.5f %.5f %.5f %.5f", f.axes[0], f.axes[1], d.frame[0], d.frame[1], d.frame[2], d.frame[3])
		}
		switch {
		case f.slider != nil:
			s.Map = attribute(d.windows)
		case d.frame == nil:
			s.Panels = attribute(d.windows)
		}
		return s
	}
	if f.narrow == nil {
		return []sheet{of("any", f.drawing)}
	}
	return []sheet{of("large", f.drawing), of("small", *f.narrow)}
}

// link is empty for a row that has none. Marks such as # and ? are part of a folder's name.
func link(t Table, row int) string {
	if row >= len(t.Links) || t.Links[row] == "" {
		return ""
	}
	return (&url.URL{Path: t.Links[row]}).String()
}
