package viz

import "io"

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

// WriteHTML writes the report as one file that needs no network, and reads well without scripts.
func (r Report) WriteHTML(w io.Writer) error { return Page{Report: r}.WriteHTML(w) }

// A Page is a report whose findings and table of points are linked to its maps, by the points' ids.
type Page struct {
	Report
	// Findings come first. A warning with the message of one is not repeated.
	Findings []Finding
	// Points has a point's id in the first cell of each row. It can be sorted and searched.
	Points Table
	// Doubtful is how many of those rows, from the first, are of points in doubt.
	Doubtful int
}

// A Finding is a likely fault of the input, and the points that it concerns.
type Finding struct {
	Message string
	IDs     []string
}

// WriteHTML writes the page as [Report.WriteHTML] does.
func (p Page) WriteHTML(w io.Writer) error { return pageTemplate().Execute(w, p.layout()) }
