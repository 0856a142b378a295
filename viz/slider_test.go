package viz

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// cursorsAndTicks gives, for each figure over time, how far its cursor is from the tick with a label.
const cursorsAndTicks = `[...document.querySelectorAll("%s[data-panels]")].map((sheet, k) => {
	const middle = e => (box => box.x + box.width/2)(e.getBoundingClientRect());
	return middle(sheet.querySelector(".now line")) - middle([...sheet.querySelectorAll("text")].find(e => e.textContent == %s[k]));
})`

func TestSliderInABrowser(t *testing.T) {
	track := walk(1, 501, 2)
	track.Paths[0].ID = hostileID
	track.Time = func(seconds float64) string { return fmt.Sprintf("%s %.1f", hostileID, seconds-epoch) }
	series := noisy(1, 501)
	series[0].ID = hostileID
	// The residuals' axis starts 20 s earlier, so their cursor must go by the time and not by the axis.
	b := browse(t, Page{Report: Report{Figures: append(mustDraw(t, track), ResidualsOverTime(series, epoch-20), Calibration([]Term{{hostileID, 1, 1}}, hostileID))}})
	const value = `document.querySelector("input").value`

	for _, screen := range []struct {
		sheet string
		width int64
	}{{".large", 1000}, {".small", 360}} {
		b.do(chromedp.EmulateViewport(screen.width, 3000), chromedp.Focus("input:enabled"))
		b.expect("whether the page fits", fmt.Sprint("document.documentElement.scrollWidth <= ", screen.width), "true")
		last := []float64{0, 0}
		for _, keys := range []string{kb.End, kb.Home, kb.PageUp + kb.PageUp + kb.ArrowRight, kb.ArrowLeft + kb.PageUp + kb.PageUp} {
			b.do(chromedp.KeyEvent(keys))
			at := b.numbers(`middle(showing(".tag"))`)
			if moved := math.Hypot(at[0]-last[0], at[1]-last[1]); moved < 10 {
				t.Errorf("on %s the marker moved %.1f pixels", screen.sheet, moved)
			}
			b.expect("whether the marker is on the path", `inked(middle(showing(".tag")), "#0072b2")`, "true")
			last = at
		}
		b.expect("the time", `document.querySelector(".slider output").textContent`, hostileID+" 20.0 (at 20 s)")
		b.expect("the time as it is spoken", `document.querySelector("input").ariaValueText`, hostileID+" 20.0")
		b.expect("the label", `showing(".pane .strong").textContent`,
			fmt.Sprintf("%s: σ %.2g", hostileID, math.Sqrt(track.Paths[0].Covariance(200).Trace())))
		b.expect("the ellipses", `all(".region").length`, "1")
		b.expect("labels that collide", "collisions()", "")
		apart := b.numbers(fmt.Sprintf(cursorsAndTicks, screen.sheet, `["20", "40"]`))
		if len(apart) != 2 || max(math.Abs(apart[0]), math.Abs(apart[1])) > 2 { // a label is centred for one font
			t.Errorf("on %s the cursors are %.1f pixels from their ticks", screen.sheet, apart)
		}
	}

	b.keys(".pane", "0")
	b.scroll(b.numbers(`middle(showing(".tag"))`), -250)
	b.expect("whether the marker is on the enlarged path", `inked(middle(showing(".tag")), "#0072b2")`, "true")
	b.keys(".pane", kb.ArrowUp+strings.Repeat(kb.ArrowLeft, 10))
	b.expect("whether the marker says that it is out of view", `showing(".pane .strong").textContent.endsWith("off the map")`, "true")

	b.keys(".slider input", kb.End+kb.ArrowLeft+kb.ArrowLeft)
	b.press("button", "Play")
	for b.numbers(`[+(document.querySelector(".slider button").textContent == "Pause")]`)[0] == 1 {
		time.Sleep(20 * time.Millisecond)
	}
	b.expect("where playing ends", value, "500")

	const visible = `all("div > svg, input, .now").filter(e => getComputedStyle(e).display != "none").map(e => e.localName)`
	b.medium("print")
	b.expect("the figures in print", visible, "svg,svg,svg,svg")
	b.medium("")
	b.reloadWithoutScripts()
	b.expect("the figures without scripts", visible, "svg,svg,svg,svg")
}
