package viz

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"gonum.org/v1/gonum/mat"
)

// The colours that the tests look for on a canvas.
const blueInk, skyInk, purpleInk, orangeInk, vermilionInk, greenInk, yellowInk = "#0072b2", "#56b4e9", "#cc79a7", "#e69f00", "#d55e00", "#009e73", "#f0e442"

// lattice has the point pK at 10 × (K mod side, K div side), far from the origin as on a survey's grid, with a sigma that
// grows with K. p1 is a mirror point whose other place is outside, p2 has a hostile id, and a finding names it and p7.
func lattice(t *testing.T, side int) Page {
	n := side * side
	c := Configuration{Points: mat.NewDense(n, 2, nil), Anchors: []int{0}, Trust: Trust{Mirror: []int{1}, Rivals: mat.NewDense(n, 2, unknown(2*n))}}
	c.Trust.Rivals.SetRow(1, []float64{east - 15, -20})
	sigma := func(v int) float64 { return 0.2 + 0.5*float64(v)/float64(n) }
	c.Trust.Covariance = func(v int) *mat.SymDense {
		return mat.NewSymDense(2, []float64{0.8 * sigma(v) * sigma(v), 0, 0, 0.2 * sigma(v) * sigma(v)})
	}
	table := Table{Title: "Points", Header: []string{"id", "verdict", "sigma"}, Labels: 2}
	for v := range n {
		c.IDs = append(c.IDs, fmt.Sprint("p", v))
		c.Points.SetRow(v, []float64{east + 10*float64(v%side), 10 * float64(v/side)})
	}
	c.IDs[2], c.IDs[3], c.IDs[4] = hostileID, "__proto__", "two\nlines"
	for v, id := range c.IDs {
		table.Rows = append(table.Rows, []string{id, "unique", fmt.Sprintf("%.6f", sigma(v))})
	}
	table.Rows[0], table.Rows[1] = []string{"p1", "mirror", table.Rows[1][2]}, []string{"p0", "anchor", ""}
	figures, err := c.Figures("points", hostileID)
	if err != nil {
		t.Fatal(err)
	}
	const message = "Look at " + hostileID + " with --robust."
	report := Report{Title: hostileID, Warnings: []string{"Another.", message}, Figures: figures, Command: strings.Repeat("x", 300), Tables: []Table{{Header: slices.Repeat([]string{"a long heading"}, 12)}}}
	return Page{Report: report, Points: table, Doubtful: 1, Findings: []Finding{{message, []string{hostileID, "p7"}}, {"Of no point.", nil}}}
}

const east = 500_000

// at is where the ticks put a place of the lattice.
func (b browser) at(x, y float64) []float64 {
	b.Helper()
	return b.numbers(fmt.Sprintf("byTicks(%f, %f)", east+x, y))
}

func (b browser) expectInk(what string, at []float64, colour string, reach int, want bool) {
	b.Helper()
	b.expect(what, fmt.Sprintf("inked([%f, %f], %q, %d)", at[0], at[1], colour, reach), fmt.Sprint(want))
}

const (
	chosenRow  = `texts("[aria-current] td:first-child")`
	chosenMark = `middle(showing(".choice"))`
	count      = `showing("#points output").textContent`
)

func TestTheTableInABrowser(t *testing.T) {
	b := browse(t, lattice(t, 6))
	b.expect("the first rows", "listed().slice(0, 5)", "p1,p0,"+hostileID+`,__proto__,"two\nlines"`)
	b.expect("the shaded rows", `texts(".doubtful td:first-child")`, "p1")
	b.press("button", "Next")
	b.expect("the second page", "listed()[0] + ' ' + "+count, "p10 11 to 20 of 36")

	b.press("th button", "sigma")
	b.expect("the least sigmas", "listed().slice(0, 2)", "p1,"+hostileID)
	b.press("th button", "sigma")
	b.expect("the largest sigmas, before the blank", `[listed().slice(0, 2), showing("[aria-sort]").ariaSort]`, "p35,p34,descending")
	b.press("th button", "sigma")
	b.expect("the given order", "listed().slice(0, 2)", "p1,p0")
	b.keys("th button", kb.Enter+kb.Enter)
	b.expect("ids downwards by their numbers, from the keyboard", "listed().slice(0, 2)", "p35,p34")
	b.do(chromedp.KeyEvent(kb.Enter))

	b.search("P3")
	b.expect("a search", "listed()", "p30,p31,p32,p33,p34,p35")
	b.expectInk("a match on the map", b.at(10, 50), yellowInk, 12, true)
	b.expectInk("another point on the map", b.at(10, 40), yellowInk, 12, false)
	b.search("mirror")
	b.expect("a search for a verdict", "listed()", "p1")
	b.search(".*")
	b.expect("a search for a pattern", count, "Nothing matches.")
	b.search("<img" + kb.Enter)
	b.expect("the row that Enter chose", chosenRow, hostileID)
	b.near("its mark", b.numbers(chosenMark), b.at(20, 0)...)

	at := b.at(30, 40)
	b.do(chromedp.MouseClickXY(at[0], at[1]))
	b.expect("the row of a mark that the search had left out", "["+chosenRow+", "+count+"]", "p27,21 to 30 of 36")
	b.press("button", "Go to its row")
	b.do(chromedp.KeyEvent(kb.ArrowDown + kb.ArrowDown + kb.ArrowDown))
	b.expect("the row three below, on the next page", "["+chosenRow+", document.activeElement.textContent]", "p30,p30")
	b.near("its mark", b.numbers(chosenMark), b.at(0, 50)...)
	b.do(chromedp.KeyEvent(kb.Home))
	b.press("td button", "__proto__")
	b.near("the mark of a clicked row", b.numbers(chosenMark), b.at(30, 0)...)
	b.press("td button", `"two\nlines"`)
	b.near("the mark of an id with a line break", b.numbers(chosenMark), b.at(40, 0)...)
	b.keys(".pane", kb.Escape)
	b.expect("the choice after Escape", `all(".choice, [aria-current]").length`, "0")
}

func TestFindingsInABrowser(t *testing.T) {
	b := browse(t, lattice(t, 6))
	b.expect("the order of the page", `all(".finding, .warning, figure, #points").map(e => e.id || e.classList[0])`, "finding,finding,warning,wide,points")
	b.expect("the findings' buttons", `texts(".finding button")`, "Show these 2 on the map")
	b.expectInk("the ring of a named point", b.at(10, 10), orangeInk, 13, true)
	b.expectInk("a ring of another", b.at(20, 10), orangeInk, 13, false)

	b.keys(".pane", "+++"+strings.Repeat(kb.ArrowUp, 9))
	b.press(".finding button", "Show these 2 on the map")
	b.expect("its rows", "listed()", hostileID+",p7")
	b.expect("its labels", `texts(".pane .strong")`, hostileID+",p7")
	b.expectInk("its point, back in view", b.at(10, 10), yellowInk, 12, true)
	b.press(".finding button", "Show these 2 on the map")
	b.expect("the rows and marks after a second press", "["+count+`, inks("`+yellowInk+`").length]`, "1 to 10 of 36,0")

	const parts = `all("figure svg, canvas, table, button").map(e => e.localName)`
	b.medium("print")
	b.expect("the page in print", parts, "svg,table,table")
	b.medium("")
	b.reloadWithoutScripts()
	b.expect("the page without scripts", parts, "svg,table,table")
	b.expect("its rows", "[listed().length, listed()[2]]", "36,"+hostileID)
	b.expect("whether its rings lie on points", `all(".named").map(ring => all('path[style="fill:#0072B2"]').some(disc => Math.hypot(...middle(disc).map((v, k) => v - middle(ring)[k])) < 1))`, "true,true")
}

func TestZoomAndPanInABrowser(t *testing.T) {
	b := browse(t, lattice(t, 6))
	// step is the pixels between neighbours, and the place of p14.
	step := func() (float64, []float64) { at := b.at(20, 20); return b.at(30, 20)[0] - at[0], at }
	expect := func(what string, wantStep float64, want ...float64) {
		t.Helper()
		got, at := step()
		b.near(what, append(at, got), append(want, wantStep)...)
		b.expectInk("the mark after "+what, at, blueInk, 2, true)
		b.expect("labels that collide after "+what, "collisions()", "")
	}
	whole, home := step()
	b.near("a step up", []float64{home[1] - b.at(20, 30)[1]}, whole)
	b.expect("whether there are ellipses, and whether any is clipped", `[inks("`+skyInk+`").length > 0, clipped("`+skyInk+`")]`, "true,false")
	b.expect("the labels", `all(".pane .name").length`, "36")
	b.do(chromedp.MouseEvent("mouseMoved", home[0], home[1]))
	b.expect("the pointer's label", `texts(".tip")`, "p14\n500020.000, 20.000\nsigma 0.394")

	b.scroll(home, -250)
	expect("the wheel without the focus", whole, home...)
	b.drag(home, 40, -30)
	expect("a drag", whole, home[0]+40, home[1]-30)
	b.scroll([]float64{home[0] + 40, home[1] - 30}, -250)
	expect("the wheel", 2*whole, home[0]+40, home[1]-30)
	b.do(chromedp.KeyEvent(kb.ArrowRight + kb.ArrowUp))
	expect("the arrow keys", 2*whole, home[0]-20, home[1]+30)
	b.press("button", "Show all")
	expect("showing all", whole, home...)
	b.do(chromedp.MouseClickXY(home[0], home[1]))
	b.press("button", "+")
	expect("a button", 2*whole, home...)
	b.keys(".pane", "-")
	expect("a key", whole, home...)

	b.keys(".pane", "+++")
	b.press("button", "Previous")
	b.press("td button", "p1")
	b.expect("what is said of a mirror point", `texts(".chosen output")`, "p1 (may be elsewhere) · 500010.000, 0.000 · or at 499985.000, -20.000 · sigma 0.214")
	b.expectInk("its other place", b.at(-15, -20), purpleInk, 2, true)
	b.expect("its labels", `texts(".pane .strong")`, "p1,or here")
	b.keys(".pane", "0"+kb.Escape)
	b.press(".legend button", "other place")
	b.expectInk("the other place when its layer is off", b.at(-15, -20), purpleInk, 6, false)

	b.do(chromedp.EmulateViewport(360, 3000, chromedp.EmulateTouch))
	b.expect("whether the page fits a phone", "document.documentElement.scrollWidth <= 360", "true")
	whole, home = step()
	b.expect("whether an ellipse is clipped on a phone", `clipped("`+skyInk+`")`, "false")
	b.touch([]float64{home[0] + 3, home[1] - 3})
	b.expect("the row of a tapped mark", chosenRow, "p14")
	b.touch(home, []float64{home[0] - 15, home[1] + 10}, []float64{home[0] - 30, home[1] + 20})
	x, y := home[0]-30, home[1]+20
	expect("a finger", whole, x, y)
	b.touch([]float64{x - 30, y, x + 30, y}, []float64{x - 45, y, x + 45, y}, []float64{x - 60, y, x + 60, y})
	expect("a pinch", 2*whole, x, y)
}

func TestAHundredThousandPointsInABrowser(t *testing.T) {
	const side = 317
	b := browse(t, lattice(t, side))
	b.expect("the labels from afar, which are of points that stand out", `texts(".pane .name").every(id => ["p0", "p1", "p7", "`+hostileID+`"].includes(id))`, "true")
	b.press("th button", "sigma")
	b.press("th button", "sigma")
	b.expect("the largest sigma", "listed()[0]", fmt.Sprint("p", side*side-1))
	b.press("th button", "sigma")
	b.search("p50123" + kb.Enter)
	b.near("the mark of a point that was searched for", b.numbers(chosenMark), b.at(10*(50123%side), 10*(50123/side))...)
	b.expect("its neighbour's label and ellipse", `[texts(".pane .name").includes("p50124"), inks("`+skyInk+`").length > 0]`, "true,true")
	b.expect("labels that collide", "collisions()", "")
	at := b.at(10*(50124%side), 10*(50124/side))
	b.do(chromedp.MouseClickXY(at[0], at[1]))
	b.expect("its neighbour's row", chosenRow, "p50124")
}

func TestACrowdedSolidInABrowser(t *testing.T) {
	c, rng := cloud(200, 3), rand.New(rand.NewPCG(2, 2))
	for v := range c.IDs {
		c.IDs[v], c.Groups = fmt.Sprint(strings.Repeat("W", rng.IntN(12)), v), append(c.Groups, []string{"a", "a", hostileID, "c"}[v%4])
	}
	c.Truth, c.Trust.Covariance = nil, func(int) *mat.SymDense { return mat.NewSymDense(3, []float64{4e-4, 0, 0, 0, 1e-4, 0, 0, 0, 9e-4}) }
	figures, err := c.Figures("points", "Points")
	if err != nil {
		t.Fatal(err)
	}
	b := browse(t, Page{Report: Report{Figures: figures}})
	b.expect("the figures", `all("figure").length`, "1")
	b.expect("the legend", `texts(".legend button")`, "a,"+hostileID+",c,anchor,95% ellipse")
	const groups = `["` + blueInk + `", "` + orangeInk + `", "` + greenInk + `"].map(colour => inks(colour).length > 100)`
	b.expect("the groups' colours", groups, "true,true,true")
	b.press(".legend button", hostileID)
	b.expect("the colours with a group off", groups, "true,false,true")

	b.press("button", "x–z")
	b.near("the anchor, from the side", b.numbers(`(places => [0, 1].map(k => places.reduce((sum, at) => sum + at[k], 0) / places.length))(inks("`+vermilionInk+`"))`),
		b.numbers(fmt.Sprintf("byTicks(%g, %g)", c.Points.At(0, 0), c.Points.At(0, 2)))...)
	const picture = `showing(".pane canvas").toDataURL()`
	for name, turn := range map[string]func(){
		"an arrow key": func() { b.keys(".pane", kb.ArrowLeft) },
		"a drag":       func() { b.drag(b.numbers(`middle(showing(".pane"))`), 60, 40) },
	} {
		b.press("button", "x–z")
		before := evaluate[string](b, picture)
		if turn(); evaluate[string](b, picture) == before {
			t.Errorf("%s does not turn the view", name)
		}
		b.expect("after "+name+", whether there are labels, any collide, or an ellipse is clipped", `[all(".pane .name").length > 20, collisions().length, clipped("`+skyInk+`")]`, "true,0,false")
	}
	b.reloadWithoutScripts()
	b.expect("the figures without scripts", `all("figure svg").length`, "3")
}

func TestLargePagesStaySmallAndRepeat(t *testing.T) {
	var pages [2]bytes.Buffer
	for k := range pages {
		if err := lattice(t, 317).WriteHTML(&pages[k]); err != nil {
			t.Fatal(err)
		}
	}
	if size := pages[0].Len(); size > 3e6 || !bytes.Equal(pages[0].Bytes(), pages[1].Bytes()) {
		t.Errorf("a page takes %d bytes, or differs from the next", size)
	}
}

func TestEllipsesAreDrawnWhole(t *testing.T) {
	c := Configuration{IDs: []string{"a", "b", "c"}, Points: mat.NewDense(3, 2, []float64{0, 0, 10, 0, 10, 10})}
	sigmas := []float64{0.01, 2, 1000}
	c.Trust.Covariance = func(v int) *mat.SymDense {
		return mat.NewSymDense(2, []float64{sigmas[v] * sigmas[v], 0, 0, sigmas[v] * sigmas[v]})
	}
	figures, err := c.Figures("points", "")
	if err != nil {
		t.Fatal(err)
	}
	for _, d := range []drawing{figures[0].drawing, *figures[0].narrow} {
		if w := d.windows[0]; w[5] < 10+2*ellipseSigmas || w[6] > -2*ellipseSigmas || w[5] > 30 {
			t.Errorf("the axes are %.1f", w[4:])
		}
	}
	if !strings.Contains(figures[0].Caption, "too large") {
		t.Errorf("the caption is %q", figures[0].Caption)
	}
}

func TestCholeskyTakesASingularMatrix(t *testing.T) {
	got := cholesky(mat.NewSymDense(3, []float64{0, 0, 0, 0, 4, 2, 0, 2, 10}), 3)
	if want := []float64{0, 0, 2, 0, 1, 3}; !slices.Equal(got, want) || slices.ContainsFunc(got, math.IsNaN) {
		t.Errorf("got %v, want %v", got, want)
	}
}
