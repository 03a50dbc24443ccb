package htmlreport_test

import (
	"flag"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"testing"
)

var screenshots = flag.String("screenshots", "", "a `folder` in which to save each page of TestPages as it is rendered")

// Each of these expressions lists what is wrong with a page.
const (
	activeElements = `all("*").filter(e => e.matches("script, img, iframe, link, object, embed, form, [src]") ||
		e.getAttributeNames().some(name => name.startsWith("on"))).map(e => e.outerHTML)`

	brokenLinks = `all("[href]").map(a => a.getAttribute("href")).filter(to => !to.startsWith("#") || all(to).length != 1)`

	clipped = `all("html, .panel, .line").filter(e => e.scrollWidth > e.clientWidth).map(e => e.tagName + "." + e.className)`

	notOneDiagram = `all(".component").filter(c => all(".diagram", c).filter(d => d.checkVisibility()).length != 1).map(c => c.id)`

	unreadableLabels = `all(".diagram").filter(d => d.checkVisibility()).flatMap(d => all(".clause, .state", d)).flatMap(group => {
		const frame = group.querySelector("rect").getBoundingClientRect(), spans = all("tspan", group)
		const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom - 2 && b.top < a.bottom - 2
		return spans.filter(span => {
			const box = span.getBoundingClientRect()
			return box.left < frame.left || box.right > frame.right || box.top < frame.top || box.bottom > frame.bottom ||
				parseFloat(getComputedStyle(span).fontSize) * span.getScreenCTM().a < 10 ||
				spans.some(other => other != span && overlap(box, other.getBoundingClientRect()))
		}).map(span => span.textContent)
	})`

	// luminance is that of WCAG 2, which asks for a contrast of 4.5.
	luminance = `(colour => colour.match(/[\d.]+/g).slice(0, 3).map(c => c / 255)
		.map(c => c <= .04045 ? c / 12.92 : ((c + .055) / 1.055) ** 2.4).reduce((sum, c, i) => sum + c * [.2126, .7152, .0722][i], 0))`

	faintText = `all("body *").filter(e => [...e.childNodes].some(n => n.data?.trim())).filter(e => {
		const behind = e => (colour => colour == "rgba(0, 0, 0, 0)" ? behind(e.parentElement) : colour)(getComputedStyle(e).backgroundColor)
		const frame = e.closest("g, svg")?.querySelector("rect"), style = getComputedStyle(e)
		const [a, b] = (frame ? [style.fill, getComputedStyle(frame).fill] : [style.color, behind(e)]).map(` + luminance + `)
		return (Math.max(a, b) + .05) / (Math.min(a, b) + .05) < 4.5
	}).map(e => e.textContent)`
)

// checkPage asserts what must hold of every page, on a desk and on a phone, in light and dark.
func checkPage(t *testing.T, b *browser) {
	b.want(t, activeElements)
	b.want(t, brokenLinks)
	for _, screen := range []struct {
		width  int
		scheme string
	}{{1012, "light"}, {360, "dark"}} {
		b.screen(t, screen.width, screen.scheme)
		for _, wrong := range []string{clipped, notOneDiagram, unreadableLabels, faintText} {
			b.want(t, wrong)
		}
		b.want(t, luminance+`(getComputedStyle(document.body).backgroundColor) > .5 ? "light" : "dark"`, screen.scheme)
		if *screenshots != "" {
			name := fmt.Sprintf("%s-%d-%s.png", path.Base(t.Name()), screen.width, screen.scheme)
			png := b.screenshot(t, 0, float64(screen.width), b.number(t, `document.documentElement.scrollHeight`))
			must(t, os.WriteFile(filepath.Join(*screenshots, name), png, 0o666))
		}
	}
	if len(b.requests) != 1 {
		t.Errorf("the browser asked for %q, want only the page", b.requests)
	}
}

func (b *browser) number(t *testing.T, expression string) float64 {
	t.Helper()
	n, err := strconv.ParseFloat(b.eval(t, expression), 64)
	must(t, err)
	return n
}
