package htmlreport_test

import (
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

const office = `package p

/*igloo
op Ask() (ticket int)
op Tell(text string)

component Clerk() {
	var held set[int]

	on Ask() (t) { held += {t} }
	on Tell(text) if held != {} && text == "<b>next</b>"
}

system Office(clerks set[string]) {
	assume clerks != {}

	part clerk[c in clerks] = Clerk()
	part dispenser = igloo.Fresh[int]()
	part hall = igloo.LossyNetwork[string, string]()

	on clerk[c].Ask() (t) with dispenser.Draw(t)
	on clerk[c].Tell(text) with hall.Send(c, text)

	explored property Few: len(hall.sent) <= 2

	explore({"ann", "bob"}) {
		limit clerk[c].Ask() (t) if t in {1, 2}
	}
}
*/
`

func chainPage(t *testing.T, b *browser) {
	b.open(t, render(t, casetest.MustRun(t, casetest.Files{"office.go": office})))
	b.want(t, texts(".chain .badge"), "not proved: it holds only as far as it was explored", "explored", "missing")
	b.want(t, texts(".chain .detail"), `all 21 states of Office({"ann", "bob"})`, "with clerk.Ask only if t in {1, 2}")
	b.want(t, texts(".chain .hints code")+"[0]", "assumption: clerks != {}")
}

func sequencePage(t *testing.T, b *browser) {
	b.open(t, render(t, casetest.MustRun(t, casetest.Files{"office.go": strings.Replace(office, "<= 2", "<= 1", 1)})))
	b.want(t, texts(".sequence .part"), `clerk["ann"]`, `clerk["bob"]`, "dispenser", "hall")
	// Each step is its text, the lifeline of its dot, and the lifeline at which its arrow starts.
	b.want(t, `(lane => all(".sequence .step").map(s => [
		all("text:not(.count)", s).map(e => e.textContent), lane(s.querySelector("circle").getAttribute("cx")),
		lane(s.querySelector(".arrow").getPointAtLength(0).x)].join(" | ")))(
		x => all(".sequence .part text").find(e => e.getAttribute("x") == x).textContent)`,
		`Ask() = 1 | clerk["ann"] | dispenser`, `Ask() = 2 | clerk["bob"] | dispenser`,
		`Tell("<b>next</b>") | clerk["ann"] | clerk["ann"]`, `Tell("<b>next</b>") | clerk["bob"] | clerk["bob"]`)
	b.want(t, texts(".chain .badge"), "not proved", "unproved", "missing")

	endless := strings.Replace(office, "explored property Few: len(hall.sent) <= 2", `fair clerk[c].Tell; progress Silent: "ann" in hall.sent leadsto false`, 1)
	b.open(t, render(t, casetest.MustRun(t, casetest.Files{"office.go": endless})))
	b.want(t, `(top => all(".sequence .step").map(s => s.getBBox().y > top ? "cycle" : "stem"))(all(".sequence .cycle rect")[0].getBBox().y)`, "stem", "stem", "cycle")
	b.want(t, texts(".chain .hints code")+".slice(-1)", "assumption of Office: fair clerk.Tell")
}
