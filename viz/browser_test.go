package viz

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"gonum.org/v1/gonum/mat"
)

const hostileID = `</script><img src=x>`

type step = chromedp.Action[chromedp.Void]

// A browser has a report open.
type browser struct {
	*testing.T
	ctx context.Context
}

func browse(t *testing.T, report Report) browser {
	names := []string{"chromium", "chromium-browser", "google-chrome"}
	found := slices.IndexFunc(names, func(name string) bool { _, err := exec.LookPath(name); return err == nil })
	if found < 0 {
		t.Skip("Chromium is not installed")
	}
	var page strings.Builder
	path := filepath.Join(t.TempDir(), "report.html")
	if err := errors.Join(report.WriteHTML(&page), os.WriteFile(path, []byte(page.String()), 0o666)); err != nil {
		t.Fatal(err)
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(names[found]), chromedp.DisableGPU, chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.WindowSize(1000, 3000), chromedp.WSURLReadTimeout(time.Minute))
	ctx, stop := context.WithTimeout(context.Background(), 3*time.Minute)
	ctx, quit := chromedp.NewExecAllocator(ctx, options...)
	ctx, leave := chromedp.NewContext(ctx)
	t.Cleanup(func() { leave(); quit(); stop() })
	b := browser{t, ctx}
	b.do(chromedp.Navigate("file://" + filepath.ToSlash(path)))
	return b
}

func (b browser) check(err error) {
	if b.Helper(); err != nil {
		b.Fatal(err)
	}
}

func (b browser) do(steps ...step) { b.Helper(); b.check(chromedp.Do(b.ctx, steps...)) }

func (b browser) medium(name string) {
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Media: name})
	b.check(err)
}

func (b browser) reloadWithoutScripts() {
	_, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: true})
	b.check(err)
	b.do(chromedp.Reload())
}

func (b browser) expect(what, expression, want string) {
	b.Helper()
	got, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	if b.check(err); got != want {
		b.Errorf("%s: got %q, want %q", what, got, want)
	}
}

func (b browser) numbers(expression string) []float64 {
	b.Helper()
	values, err := chromedp.Run(b.ctx, chromedp.Evaluate[[]float64](expression))
	b.check(err)
	return values
}

func TestReportInABrowser(t *testing.T) {
	points := mat.NewDense(4, 3, []float64{0, 0, 0, 9, 0, 1, 0, 7, 2, 4, 3, 6})
	truth := mat.DenseCopyOf(points)
	truth.Set(1, 2, 1.5)
	figures, err := Configuration{IDs: []string{"a", hostileID, "c", "d"}, Points: points, Truth: truth}.Figures("points", "Points")
	if err != nil {
		t.Fatal(err)
	}
	wideTable := Table{Header: slices.Repeat([]string{"a long heading"}, 12)}
	b := browse(t, Report{Figures: figures, Tables: []Table{wideTable}, Command: strings.Repeat("x", 300)})
	// The pointer goes to the mark that the SVG really has.
	hover := func(sheet string) {
		t.Helper()
		at := b.numbers(fmt.Sprintf(`(b => [b.x + b.width/2, b.y + b.height/2])(document.querySelectorAll('%s path[style="fill:#0072B2"]')[1].getBoundingClientRect())`, sheet))
		b.do(chromedp.MouseEvent("mouseMoved", at[0], at[1]))
		b.expect("the label on "+sheet, `tip.hidden || tip.textContent`, hostileID+"\n9.000, 0.000, 1.000\nerror 0.5")
	}
	const visible = `[...document.querySelectorAll("svg, canvas")].filter(e => e.checkVisibility()).map(e => e.localName)`
	b.expect("the figures", visible, "canvas,svg,svg,svg")
	b.expect("markup from an id, or requests", `document.images.length + performance.getEntriesByType("resource").length`, "0")
	hover(".large")

	const picture = `document.querySelector("canvas").toDataURL()`
	for name, turn := range map[string][]step{
		"an arrow key": {chromedp.Focus("canvas"), chromedp.KeyEvent(kb.ArrowLeft)},
		"a drag":       {chromedp.MouseEvent("mousePressed", 500, 400, chromedp.ButtonLeft), chromedp.MouseEvent("mouseMoved", 560, 400, chromedp.ButtonLeft), chromedp.MouseEvent("mouseReleased", 560, 400, chromedp.ButtonLeft)},
	} {
		b.expect("the picture", "(before = "+picture+").slice(0, 10)", "data:image")
		b.do(turn...)
		b.expect("whether "+name+" turns the view", "before != "+picture, "true")
	}

	b.do(chromedp.EmulateViewport(360, 3000))
	b.expect("the width on a phone", "document.documentElement.scrollWidth <= 360", "true")
	hover(".small")
	b.medium("print")
	b.expect("the figures in print", visible, "svg,svg,svg")
	b.medium("")
	b.reloadWithoutScripts()
	b.expect("the figures without scripts", visible, "svg,svg,svg")
}
