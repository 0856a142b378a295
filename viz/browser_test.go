package viz

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"gonum.org/v1/gonum/floats"
)

// probes has functions that say what a reader would see.
//
//go:embed testdata/probes.js
var probes string

const hostileID = `</script><img src=x>`

type step = chromedp.Action[chromedp.Void]

// A browser has a report open.
type browser struct {
	*testing.T
	ctx context.Context
}

func browse(t *testing.T, report Page) browser {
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
	_, err := chromedp.Call(ctx, cdppage.AddScriptToEvaluateOnNewDocument, cdppage.AddScriptToEvaluateOnNewDocumentParams{Source: probes})
	b.check(err)
	b.do(chromedp.Navigate("file://" + filepath.ToSlash(path)))
	b.expect("whether the script has started", `document.body.className`, "scripted")
	t.Cleanup(func() {
		b.expect("errors, markup from an id, or requests", `[...faults, ...document.images, ...performance.getEntriesByType("resource")]`, "")
	})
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

// reloadWithoutScripts keeps the page's own from running, and then lets the probes run.
func (b browser) reloadWithoutScripts() {
	disable := func(value bool) {
		_, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: value})
		b.check(err)
	}
	disable(true)
	b.do(chromedp.Reload())
	disable(false)
	b.do(chromedp.Evaluate[chromedp.Void](probes))
}

// evaluate waits until the maps have drawn what was asked of them.
func evaluate[T any](b browser, expression string) T {
	b.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T]("(async () => { await drawn(); return "+expression+" })()", chromedp.EvalAwaitPromise))
	b.check(err)
	return value
}

func (b browser) expect(what, expression, want string) {
	b.Helper()
	if got := evaluate[string](b, "String("+expression+")"); got != want {
		b.Errorf("%s: got %q, want %q", what, got, want)
	}
}

func (b browser) numbers(expression string) []float64 {
	b.Helper()
	return evaluate[[]float64](b, expression)
}

// press clicks the visible element that has this text, among those of a selector.
func (b browser) press(selector, text string) {
	b.Helper()
	at := b.numbers(fmt.Sprintf("middle(showing(%q, %q))", selector, text))
	b.do(chromedp.MouseClickXY(at[0], at[1]))
}

func (b browser) keys(selector, keys string) {
	b.Helper()
	b.expect("the focus on "+selector, fmt.Sprintf("(e => (e.focus(), e == document.activeElement))(showing(%q))", selector), "true")
	b.do(chromedp.KeyEvent(keys))
}

func (b browser) search(text string) {
	b.Helper()
	b.expect("selecting the search", `showing("[type=search]").select()`, "undefined")
	b.keys("[type=search]", kb.Backspace+text)
}

func (b browser) drag(from []float64, right, down float64, options ...chromedp.MouseOption) {
	b.Helper()
	options = append(options, chromedp.ButtonLeft)
	b.do(chromedp.MouseEvent("mousePressed", from[0], from[1], options...),
		chromedp.MouseEvent("mouseMoved", from[0]+right, from[1]+down, options...), chromedp.MouseEvent("mouseReleased", from[0]+right, from[1]+down, options...))
}

func (b browser) scroll(at []float64, down float64) {
	b.Helper()
	b.do(chromedp.MouseEvent("mouseWheel", at[0], at[1], func(p *input.DispatchMouseEventParams) { p.DeltaX, p.DeltaY = 1e-3, down })) // a 0 would not be sent
}

// touch puts fingers down at the first places, moves them through the others, and lifts them. Each has x and y for each finger.
func (b browser) touch(places ...[]float64) {
	b.Helper()
	kind := input.DispatchTouchEventTypeTouchStart
	for _, at := range append(places, nil) {
		fingers := []*input.TouchPoint{}
		for k := 0; k < len(at); k += 2 {
			fingers = append(fingers, &input.TouchPoint{X: at[k], Y: at[k+1], ID: new(float64(k))})
		}
		if at == nil {
			kind = input.DispatchTouchEventTypeTouchEnd
		}
		_, err := chromedp.Call(b.ctx, input.DispatchTouchEvent, input.DispatchTouchEventParams{Type: kind, TouchPoints: fingers})
		b.check(err)
		kind = input.DispatchTouchEventTypeTouchMove
	}
}

// near compares places on the screen, to within the rounding of a pointer's.
func (b browser) near(what string, got []float64, want ...float64) {
	b.Helper()
	if !floats.EqualFunc(got, want, func(u, v float64) bool { return math.Abs(u-v) <= 2 }) {
		b.Errorf("%s: got %.1f, want %.1f", what, got, want)
	}
}
