package viz

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// markerAndPath gives a sheet's marker on the screen, and its distance from the line that the SVG has.
const markerAndPath = `(sheet => {
	const box = sheet.querySelector(".tag").getBoundingClientRect(), x = box.x + box.width/2, y = box.y + box.height/2;
	const path = sheet.querySelector('path[style*="stroke:#0072B2"]'), toScreen = path.getScreenCTM(), length = path.getTotalLength();
	let distance = Infinity;
	for (let along = 0; along <= length + 0.5; along += 0.5) {
		const at = path.getPointAtLength(along).matrixTransform(toScreen);
		distance = Math.min(distance, Math.hypot(at.x - x, at.y - y));
	}
	return [x, y, distance];
})(document.querySelector(%q))`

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
	b := browse(t, Report{Figures: append(mustDraw(t, track), ResidualsOverTime(series, epoch-20), Calibration([]Term{{hostileID, 1, 1}}, hostileID))})
	const value = `document.querySelector("input").value`
	b.expect("markup from an id, or requests", `document.images.length + performance.getEntriesByType("resource").length`, "0")

	for _, screen := range []struct {
		sheet string
		width int64
	}{{".large", 1000}, {".small", 360}} {
		b.do(chromedp.EmulateViewport(screen.width, 3000), chromedp.Focus("input:enabled"))
		b.expect("whether the page fits", fmt.Sprint("document.documentElement.scrollWidth <= ", screen.width), "true")
		last := []float64{0, 0}
		for _, keys := range []string{kb.End, kb.Home, kb.PageUp + kb.PageUp + kb.ArrowRight, kb.ArrowLeft + kb.PageUp + kb.PageUp} {
			b.do(chromedp.KeyEvent(keys))
			at := b.numbers(fmt.Sprintf(markerAndPath, screen.sheet))
			if moved := math.Hypot(at[0]-last[0], at[1]-last[1]); at[2] > 1 || moved < 10 {
				t.Errorf("on %s the marker moved %.1f pixels, and is %.1f from the path", screen.sheet, moved, at[2])
			}
			last = at
		}
		b.expect("the time", `document.querySelector("output").textContent`, hostileID+" 20.0 (at 20 s)")
		b.expect("the time as it is spoken", `document.querySelector("input").ariaValueText`, hostileID+" 20.0")
		b.expect("the label", fmt.Sprintf(`document.querySelector("%s .now text").textContent`, screen.sheet),
			fmt.Sprintf("%s: σ %.2g", hostileID, math.Sqrt(track.Paths[0].Covariance(200).Trace())))
		b.expect("the ellipses", fmt.Sprintf(`document.querySelectorAll("%s .now svg circle").length`, screen.sheet), "1")
		apart := b.numbers(fmt.Sprintf(cursorsAndTicks, screen.sheet, `["20", "40"]`))
		if len(apart) != 2 || max(math.Abs(apart[0]), math.Abs(apart[1])) > 2 { // a label is centred for one font
			t.Errorf("on %s the cursors are %.1f pixels from their ticks", screen.sheet, apart)
		}
	}

	b.do(chromedp.KeyEvent(kb.End+kb.ArrowLeft+kb.ArrowLeft), chromedp.Click("button:enabled"))
	for b.numbers(`[+(document.querySelector("button").textContent == "Pause")]`)[0] == 1 {
		time.Sleep(20 * time.Millisecond)
	}
	b.expect("where playing ends", value, "500")

	const visible = `[...document.querySelectorAll("div > svg, input, .now")].filter(e => e.checkVisibility() && getComputedStyle(e).display != "none").map(e => e.localName)`
	b.medium("print")
	b.expect("the figures in print", visible, "svg,svg,svg,svg")
	b.medium("")
	b.reloadWithoutScripts()
	b.expect("the figures without scripts", visible, "svg,svg,svg,svg")
}
