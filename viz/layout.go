package viz

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/edmc-go/edmc/internal/text"
)

//go:embed page/*.html page/*.css page/*.js
var pageFiles embed.FS

// scripts are joined in this order, in one scope.
var scripts = []string{"dom", "scene", "camera", "viewpoint", "shapes", "painter", "axes", "labels", "legend", "gestures", "map", "table", "slider", "main"}

var pageTemplate = sync.OnceValue(func() *template.Template {
	read := func(name string) string {
		content, err := pageFiles.ReadFile("page/" + name)
		if err != nil {
			panic(err) // it is embedded
		}
		return strings.ReplaceAll(string(content), "\r\n", "\n") // as a browser does before it hashes a script
	}
	script := ""
	for _, name := range scripts {
		script += read(name + ".js")
	}
	hash := sha256.Sum256([]byte(script))
	policy := "default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"
	return template.Must(template.New("report").Funcs(template.FuncMap{
		"link": link, "pack": pack, "splitFlags": splitFlags,
		"style":  func() template.CSS { return template.CSS(read("report.css")) },
		"script": func() template.JS { return template.JS(script) },
		"policy": func() string { return policy },
	}).Parse(read("report.html")))
})

// A layout is a page as its template needs it.
type layout struct {
	Page
	// Leading has the figures that the table of points follows: those up to the first map, or else all.
	Leading, Trailing []placed
	Listing           *listing
	// Live says that the script has work to do.
	Live bool
}

// A placed figure has its drawings as the page holds them. Only the first view of a scene has that.
type placed struct {
	Figure
	// Static says that a live map stands in for it.
	Static bool
	Scene  *scene
	Slider *slider
	Sheets []sheet
}

// A sheet is a drawing. Its Class says which screens show it, and Panels has the windows of a figure over time.
type sheet struct {
	Class, Panels string
	SVG           template.HTML
}

func (p Page) layout() layout {
	l, named := layout{Page: p, Listing: p.listing()}, map[string]bool{}
	l.Findings, l.Warnings = nil, slices.Clone(p.Warnings)
	for _, f := range p.Findings {
		l.Warnings = slices.DeleteFunc(l.Warnings, func(warning string) bool { return warning == f.Message })
		var ids []string
		for _, id := range f.IDs {
			ids, named[text.Plain(id)] = append(ids, text.Plain(id)), true
		}
		l.Findings = append(l.Findings, Finding{f.Message, ids})
	}
	var figures []placed
	for k, f := range p.Figures {
		figures = append(figures, place(f, named))
		if k == 0 || p.Figures[k-1].scene != f.scene {
			figures[k].Scene = f.scene
		}
	}
	leading := p.leading()
	l.Leading, l.Trailing = figures[:leading], figures[leading:]
	l.Live = l.Listing != nil || slices.ContainsFunc(figures, func(f placed) bool { return f.Static })
	return l
}

// leading counts the figures before the table. A map of paths keeps all with it, since its slider moves their cursors.
func (p Page) leading() int {
	first := slices.IndexFunc(p.Figures, func(f Figure) bool { return f.scene != nil })
	if first < 0 || p.Figures[first].slider != nil {
		return len(p.Figures)
	}
	end := first
	for end < len(p.Figures) && p.Figures[end].scene == p.Figures[first].scene {
		end++
	}
	return end
}

// place trusts a figure: only this package makes them, and the SVG writer escapes their text.
func place(f Figure, named map[string]bool) placed {
	p, ringed := placed{Figure: f, Static: f.scene != nil, Slider: f.slider}, f.scene.named(named)
	if len(ringed) > 0 {
		p.Caption += " An orange ring marks a point that a finding names."
	}
	add := func(class string, d drawing) {
		s, svg := sheet{Class: class}, string(d.svg[max(0, bytes.Index(d.svg, []byte("<svg"))):])
		if f.scene == nil {
			s.Panels = attribute(d.windows)
		} else {
			svg = strings.Replace(svg, "</svg>", f.rings(ringed, d.windows[0])+"</svg>", 1)
		}
		s.SVG = template.HTML(svg)
		p.Sheets = append(p.Sheets, s)
	}
	if f.narrow == nil {
		add("any", f.drawing)
	} else {
		add("large", f.drawing)
		add("small", *f.narrow)
	}
	return p
}

// named returns the points that have one of the ids. The scene may be nil.
func (s *scene) named(ids map[string]bool) (points []int) {
	for k := 0; s != nil && k < len(s.IDs) && len(points) < mostMarks; k++ {
		if ids[s.IDs[k]] {
			points = append(points, k)
		}
	}
	return points
}

// rings is SVG that marks some points of a map.
func (f Figure) rings(points []int, w window) string {
	var svg strings.Builder
	for _, k := range points {
		x, y := w.sheetPlace(f.scene.place(k, f.axes[0]), f.scene.place(k, f.axes[1]))
		fmt.Fprintf(&svg, `<circle class="named" cx="%.1f" cy="%.1f" r="%.1f"/>`, x, y, 2*discRadius(len(points)))
	}
	return svg.String()
}

// link is empty for a row that has none. Marks such as # and ? are part of a folder's name.
func link(t Table, row int) string {
	if row >= len(t.Links) || t.Links[row] == "" {
		return ""
	}
	return (&url.URL{Path: t.Links[row]}).String()
}

// A phrase is a part of a text. A browser would break a flag after its hyphens, unless told not to.
type phrase struct {
	Text string
	Flag bool
}

var flagPattern = regexp.MustCompile(`\B--[a-z][a-z-]{0,20}`) // no flag is longer, and a longer word might not fit a phone

func splitFlags(text string) (phrases []phrase) {
	done := 0
	for _, at := range flagPattern.FindAllStringIndex(text, -1) {
		phrases, done = append(phrases, phrase{text[done:at[0]], false}, phrase{text[at[0]:at[1]], true}), at[1]
	}
	return append(phrases, phrase{text[done:], false})
}
