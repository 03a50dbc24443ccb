package iospec_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
	"github.com/iglooverify/iglooverify/iospec"
)

const verdictPrelude = `package p

/*igloo
op Send(v int)
op Recv() (v int)
ghost op Setup()
ghost op Accept(v int)
type Pair struct{ a, b int }
*/

//igloo:performs Send(v)
func send(v int) {}

//igloo:performs Recv() (result)
func recv() int { return 0 }
`

// In each body, «right|wrong» is a line that the component allows, and one that it does not.
var verdictCases = map[string]struct{ members, body string }{
	"election": {`
		var ibuf, obuf set[int]
		on Setup() { obuf += {id} }
		on Recv() (m) { ibuf += {m} }
		on Accept(m) if m in ibuf && m > id { obuf += {m} }
		on Send(m) if m in obuf`, `
		«//igloo:ghost Setup()|send(id)»
		«send(id)|send(id + 1)»
		if m := recv(); m > id {
			«//igloo:ghost Accept(m)|//igloo:ghost Accept(id)»
			«send(m)|send(m - 1)»
		}`},
	"first enabled clause": {`
		var mode int
		on Send(v) if mode == 0 && v > 0 { mode = 1 }
		on Send(v) if mode == 0 { mode = 2 }
		on Send(v) if v == mode`, `
		if id > 0 {
			send(id)
			«send(1)|send(2)»
		} else {
			send(id)
			«send(2)|send(1)»
		}`},
	"updates in order and at once": {`
		var x, y int = 1, 2
		on Recv() (v) { x, y = y, x; y += x; if v > 0 { x = v } else if v < 0 { x = y } }
		on Send(v) if v == x`, `
		switch v := recv(); {
		case v > 0:
			«send(v)|send(2)»
		case v < 0:
			«send(3)|send(2)»
		default:
			«send(2)|send(1)»
		}`},
	"dict, filter and option": {`
		var live set[int] = {1, 2, 3}
		var owed dict[int]int
		var last option[int]
		on Recv() (p) {
			live = {x in live :: x >= p}
			for x in live { owed[x] += 1 }
			last = Some(p)
		}
		on Send(x) if owed[x] > 0 && last is Some { delete(owed, x) }`, `
		if recv() <= 2 {
			«send(2)|send(1)»
			«send(3)|send(2)»
		}`},
	"struct and seq": {`
		var p Pair = {b: id}
		var q seq[int] = {0, 0}
		on Recv() (v) { p.a = v; q[1] = p.a }
		on Send(v) if v == p.b || v == q[1]`, `
		«send(0)|send(1)»
		v := recv()
		«send(v)|send(v - v)»
		«send(id)|recv(); send(v)»`},
	"no clause": {`on Recv() (v)`, `«recv()|send(1)»`},
}

var alternative = regexp.MustCompile(`«(.*)\|(.*)»`)

// TestPrintedPredGivesTheSameVerdicts proves each program against a component, and against the pred printed for it.
func TestPrintedPredGivesTheSameVerdicts(t *testing.T) {
	for name, test := range verdictCases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			declarations := verdictPrelude + "\n/*igloo\ncomponent C(id int) {\n" + test.members + "\n}\n*/\n"
			printed := iospec.Print(mustCheck(t, declarations), module)
			directives := map[string]string{
				"component": "//\n//igloo:implements C(id)",
				"pred":      "//igloo:entry\n" + regexp.MustCompile(`//igloo:requires.*`).FindString(printed),
			}
			const linesAbove = 5
			lines := strings.Split(test.body, "\n")
			for fault := -1; fault < len(lines); fault++ {
				body, want := slices.Clone(lines), ""
				if fault >= 0 {
					if !alternative.MatchString(lines[fault]) {
						continue
					}
					body[fault], want = alternative.ReplaceAllString(lines[fault], "$2"), fmt.Sprint(linesAbove+1+fault, ": ", finding.NotAllowed)
				}
				for form, directive := range directives {
					run := "package p\n\n" + directive + "\nfunc Run(id int) {\n" + alternative.ReplaceAllString(strings.Join(body, "\n"), "$1") + "\n}\n"
					report, err := casetest.Check(casetest.Files{"wire.go": declarations + "\n/*igloo\n" + printed + "*/\n", "run.go": run}, casetest.Options{})
					var got []string
					for _, f := range report.Findings {
						got = append(got, fmt.Sprint(f.Span.Line, ": ", f.Code))
					}
					if proved := len(report.Proofs) == 1 && report.Proofs[0].Proved; err != nil || strings.Join(got, ", ") != want || proved != (want == "") {
						t.Errorf("against the %s, want %q, got %v\n%s%s", form, want, err, describe(report.Findings), run)
					}
				}
			}
		})
	}
}
