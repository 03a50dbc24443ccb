package htmlreport_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// TestPages opens each page in Chromium, and asks about what it has rendered.
func TestPages(t *testing.T) {
	b := startBrowser(t)
	for _, test := range []struct {
		name string
		run  func(*testing.T, *browser)
	}{
		{"proved", provedPage}, {"faulty", faultyPage}, {"fault elsewhere", faultElsewherePage}, {"assumed", assumedPage},
		{"ignored", ignoredPage}, {"malformed", malformedPage}, {"failed", failedPage}, {"markup", markupPage}, {"large", largePage},
		{"chain", chainPage}, {"sequence", sequencePage},
	} {
		t.Run(strings.ReplaceAll(test.name, " ", "-"), func(t *testing.T) {
			test.run(t, b)
			checkPage(t, b)
		})
	}
}

func (b *browser) want(t *testing.T, expression string, lines ...string) {
	t.Helper()
	if got, want := b.eval(t, expression), strings.Join(lines, "\n"); got != want {
		t.Errorf("%s\ngot:\n%s\nwant:\n%s", expression, got, want)
	}
}

func texts(selector string) string {
	return fmt.Sprintf(`all(%q).map(e => e.textContent.trim())`, selector)
}

// targets gives the source line that each link leads to.
func targets(selector string) string {
	return fmt.Sprintf(`all(%q).map(a => document.querySelector(a.getAttribute("href") + " code").textContent.trim())`, selector)
}

// marked gives, for each file, the numbers of the lines that have a status.
func marked(status string) string {
	return `all(".file").map(f => f.querySelector("code").textContent + ":" + all(".line.` + status + ` .number", f).map(n => n.textContent))`
}

// cards describes the clauses of a diagram: the text, the dots with their variables, and the arrows.
func cards(diagram string) string {
	return `all("` + diagram + ` .clause").map(c => [
		...all("text", c).map(e => all("tspan", e).map(s => s.textContent.trim()).join(" ")),
		...all("circle, .arrow", c).map(e => e.classList.value + (e.dataset.variable ?? ""))].join(" | "))`
}

func provedPage(t *testing.T, b *browser) {
	b.open(t, render(t, queue(t)))
	b.want(t, texts("header.proved h1"), "1 component proved, 2 functions trusted, 1 axiom, 1 ignore directive")
	b.want(t, texts("#findings, #errors, .refused, .unproved"))
	b.want(t, texts(".component h3"), "Queue(limit int) proved", "Idle() no implementation was checked")
	for _, diagram := range []string{"#component-1 .wide", "#component-1 .narrow"} {
		b.want(t, texts(diagram+" .variable"), "seen set[int] = {}", "sent int = 0", "calm bool = true")
		b.want(t, cards(diagram),
			"Get() (v) | always | seen += {v} | writes0 | arrow in",
			"Put(v) | if v in seen && v < limit | sent += 1 if v == 0 { calm = false } | tests0 | writes1 | writes2 | arrow out",
			"Put(v) | else if v == limit | arrow out",
			"Ask(question) (answer) | if calm | calm = answer | tests2 | writes2 | arrow out | arrow in",
			"Drop(v) | auto | if v in seen && v > limit && (exists sent int :: sent in {v} && weight(sent) > limit) | seen -= {v} | tests0 | writes0")
	}
	b.want(t, texts(".wide .ghost .operation"), "Drop(v)")
	b.want(t, targets("#component-2 .wide a"), "on Get() (v)")
	b.want(t, texts("#proofs .badge, #proofs .name, #proofs .detail"), "proved", "m.Run", "implements Queue(limit); requires limit > 0")
	b.want(t, `all("#trust article").map(a => a.dataset.kind + ": " + all(".detail", a).map(e => e.textContent))`,
		"trusted: performs Get() (v),performs Put(v)", "axiom: forall v int :: weight(v) > 0",
		"ignore: overflow: it only counts", "precondition: limit > 0", "where: where v >= 0", "entry: ")
	b.want(t, texts("[data-kind=entry] li"), outcome.EntryAssumptions...)
	b.want(t, marked("proved"), "run.go:3,4,5,7,8,9,10,13,14,15,16,17", "spec.go:")
	b.want(t, marked("trusted"), "run.go:6,11,12", "spec.go:5,10,34,35,36,37,40,41")
	b.want(t, texts(".marks .badge"), "assumed at entry", "proved", "ignored", "assumed of inputs", "axiom", "trusted", "trusted")
	b.want(t, `new Set([".line.proved", ".line.trusted", ".line"].map(s => getComputedStyle(all(s)[0]).backgroundColor)).size`, "3")
}

func faultyPage(t *testing.T, b *browser) {
	run := queue(t, "if v < limit {", "if v > limit {", "on Put(v) if v == limit", "")
	b.open(t, render(t, run))
	found := run.Findings()[0]
	if len(found.Trace) < 2 {
		t.Fatalf("the trace is too short to test:\n%s", casetest.Text(run))
	}
	b.want(t, texts("header.unproved h1"), run.Summary())
	b.want(t, texts(".finding h3"), "IG101 "+found.Message)
	b.want(t, texts(".finding mark, .file mark"), "put(v)", "put(v)")
	var steps, lines []string
	for _, step := range append(found.Trace, finding.Note{Span: found.Span, Text: "an operation is not allowed"}) {
		src, err := run.ReadFile(step.Span.File)
		must(t, err)
		steps, lines = append(steps, step.Text), append(lines, strings.TrimSpace(strings.Split(string(src), "\n")[step.Span.Line-1]))
	}
	b.want(t, texts(".trace .step"), steps...)
	b.want(t, targets(".trace a"), lines...)
	b.want(t, targets(".hints a"), "on Put(v) if v in seen && v < limit {", "forward(v)")
	b.want(t, texts("#component-1 h3 .badge, .wide .refused .operation"), "not proved", "Put(v)")
	b.want(t, `all(".wide .refused a, .message").map(a => a.getAttribute("href"))`, "#finding-1", "#finding-1")
	b.want(t, marked("unproved"), "forward.go:", "run.go:3,4,5,6,7,8,9,10,11,12,13,14,15,16,17", "spec.go:")
	b.want(t, texts(".proved"))
}

func faultElsewherePage(t *testing.T, b *browser) {
	b.open(t, render(t, queue(t, "func forward", "func init() { put(1) }\n\nfunc forward")))
	b.want(t, texts(".finding .badge, #component-1 h3 .badge"), "IG102", "proved if the rest is mended")
}

func assumedPage(t *testing.T, b *browser) {
	run := queue(t)
	run.Packages[0].Assumed, run.Packages[0].Report = true, finding.Report{}
	b.open(t, render(t, run))
	b.want(t, texts(".proved"))
	b.want(t, texts(".notice"), run.Notices(nil)...)
	b.want(t, texts("[data-kind=unchecked] .name"), casetest.Module)
	b.want(t, marked("trusted")+"[0]", "run.go:3,4,5,6,7,8,9,10,11,12,13,14,15,16,17")
}

func ignoredPage(t *testing.T, b *browser) {
	b.open(t, render(t, queue(t, "//igloo:requires limit > 0", "//igloo:ignore io it may log")))
	b.want(t, marked("trusted")+"[0]", "run.go:6,11,12")
}

func malformedPage(t *testing.T, b *browser) {
	b.open(t, render(t, queue(t, "//igloo:implements", "//igloo:implments")))
	b.want(t, texts(".finding .badge, .proved"), "IG002")
	b.want(t, texts(".hints li")+".at(-1)", `fix: write "implements" at run.go:5`)
}

func failedPage(t *testing.T, b *browser) {
	b.open(t, render(t, outcome.Failed(errors.New("no <b>packages</b>\nhere"))))
	b.want(t, texts("header.unproved h1, #errors li"), "nothing was proved: 1 error", "no <b>packages</b>", "here")
}

func markupPage(t *testing.T, b *browser) {
	const markup = `</tspan></text></svg></code></style><script>document.title='x'</script><img src=x onerror=y>&amp;{{.}}`
	const name = `a"><img src=x>'.go`
	run := casetest.MustRun(t, casetest.Files{name: strings.ReplaceAll(`package p

/*igloo
op 送る(s string)

component Узел() {
	var last = "MARKUP"
	on 送る(s) if s == "MARKUP" { last = "MARKUP" }
}
*/

//igloo:performs 送る(s)
func say(s string) {} // `+"\u202e\x1b"+`

//igloo:implements Узел()
//igloo:ignore io MARKUP
func Run(s string) {
	if s != "MARKUP" {
		say(s)
	}
}
`, "MARKUP", markup)})
	run.Remarks = []string{markup}
	b.open(t, render(t, run))
	b.want(t, `document.title`, "iglooverify: "+run.Summary())
	b.want(t, texts(".file summary code"), name)
	for _, selector := range []string{".notice", ".wide .variable", ".wide .guard", ".narrow .updates", "[data-kind=ignore] .detail", ".line.unproved .lit"} {
		b.want(t, fmt.Sprintf(`%s[0].replaceAll(" ", "").includes(%q)`, texts(selector), strings.ReplaceAll(markup, " ", "")), "true")
	}
	b.want(t, texts(".finding h3"), "IG101 "+run.Findings()[0].Message)
	b.want(t, texts(".line.trusted .com"), `// \u202e\x1b`)
	b.want(t, texts(".component h3 code, .wide .operation"), "Узел()", "送る(s)")
}

func largePage(t *testing.T, b *browser) {
	var members strings.Builder
	long := strings.Repeat("Long", 30)
	for i := range 24 {
		fmt.Fprintf(&members, "\tvar v%d dict[string]seq[int]\n", i)
	}
	fmt.Fprintf(&members, "\tvar v%s int\n\ton %[1]s(n) if n > 0%s { v%[1]s = n }\n", long, strings.Repeat(" && len(v23) < n", 40))
	src := fmt.Sprintf("package p\n\n/*igloo\nop %s(n int)\n\ncomponent C%[1]s() {\n%s\ton Empty()\n}\n\ncomponent Empty() {}\n*/\n", long, &members)
	b.open(t, render(t, casetest.MustRun(t, casetest.Files{long + ".go": src})))
	b.want(t, `all(".narrow .variable").length`, "25")
	b.want(t, cards(".narrow")+"[1]", "Empty() | starts | always")
}
