package monitor

import (
	"strconv"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/runner/env"
)

const (
	implements = "//igloo:implements C(a)\nfunc Run("
	requires   = "//igloo:entry\n//igloo:requires token(?t) && P(t, a)\nfunc Run("
)

// trace reads events such as "Send:1 Note:2:3".
func trace(text string) env.Run {
	run := env.Run{A: 5}
	for field := range strings.FieldsSeq(text) {
		parts := strings.Split(field, ":")
		e := env.Event{Op: parts[0]}
		for _, part := range parts[1:] {
			n, _ := strconv.Atoi(part)
			e.Args = append(e.Args, n)
		}
		run.Events = append(run.Events, e)
	}
	return run
}

// Each trace is allowed up to its last event, which is not.
func TestLastEventIsTheBreach(t *testing.T) {
	for _, test := range []struct {
		name, code, spec string
		traces           []string
	}{
		{"clauses in order", implements, `component C(id int) {
			var n int = id
			on Send(v) if v == n { n += 1 }
			on Send(v) if v >= n && v < 8 { n = 0 }
		}`, []string{"Send:5 Send:6 Send:0", "Send:7 Send:0 Send:0", "Recv:1"}},
		{"auto steps", implements, `component C(id int) {
			var got set[int]
			var out set[int]
			auto on Accept(m) if m in got && m > id { out += {m} }
			on Recv() (m) { got += {m} }
			on Send(m) if m in out
		}`, []string{"Recv:9 Recv:2 Send:9 Send:2", "Send:9"}},
		{"an auto clause behind another", implements, `component C(id int) {
			var open bool
			var n int
			on Open() if n == 0
			auto on Open() { open = true }
			on Recv() (m) { n += 1 }
			on Send(m) if open && m == 1
		}`, []string{"Send:1", "Recv:0 Send:1 Send:2"}},
		{"choice and recursion", requires,
			`pred P(t place, n int) = Recv(t, ?x, ?u) && (x > 0 ==> Send(u, n+x, ?v) && P(v, n+x)) && Send(t, 0, ?w)`,
			[]string{"Recv:1 Send:6 Recv:2 Send:8 Send:0 Send:0", "Recv:0 Send:5", "Recv:1 Send:0"}},
		{"two matches", requires,
			`pred P(t place, n int) = Send(t, 1, ?u) && Send(u, 2, ?v) && Send(t, 1, ?w) && Send(w, 3, ?z)`,
			[]string{"Send:1 Send:2 Send:3", "Send:1 Send:3 Send:2"}},
		{"any output", requires,
			`pred P(t place, n int) = (forall y int :: y > 0 ==> Send(t, y, ?u) && Send(u, y, ?v) && P(v, n))`,
			[]string{"Send:3 Send:3 Send:4 Send:3", "Send:0"}},
		{"split and join", requires,
			`pred P(t place, n int) = split(t, ?l, ?r) && Send(l, 1, ?c) && Send(r, 2, ?d) && join(c, d, ?e) && Send(e, 3, ?f)`,
			[]string{"Send:2 Send:1 Send:3 Send:3", "Send:1 Send:3", "Send:1 Send:1"}},
	} {
		m, err := New(gosrc.Program{Spec: test.spec, Code: test.code})
		if err != nil {
			t.Fatalf("%s: %v", test.name, err)
		}
		for _, text := range test.traces {
			run := trace(text)
			if breach, err := m.Judge([]env.Run{run}); err != nil || breach == nil || breach.At != len(run.Events)-1 {
				t.Errorf("%s: %s: got %v, %v", test.name, text, breach, err)
			}
		}
	}
}

func TestTerms(t *testing.T) {
	m, err := New(gosrc.Program{Code: implements, Spec: `
		type Msg = Ping(nonce int) | Junk
		component C(id int) {
			var s set[int] = {3, 1, 3}
			var bag mset[int] = {1, 1}
			var q seq[int] = {3, 1}
			var d dict[int]int = {1: 2}
			var o option[int]
			var m Msg
			on Send(v) { for x in s { d[x] = d[1] + v }; q += {v}; s, o = {x in s :: x > 1}, Some(len(s)) }
		}`})
	if err != nil {
		t.Fatal(err)
	}
	for term, want := range map[string]string{
		"-7 / 2": "-3", "-7 % 2": "-1", "id / 0": "0", "9223372036854775807 + 1": "9223372036854775808",
		"d[3]": "6", "d[2]": "0", "len(keys(d))": "2", "q[2]": "4", "q[3]": "0", "q[1:][0]": "1",
		"len(s)": "1", "o.value": "2", "len(bag - {1})": "1", "max(s - {3})": "0", "m == Ping(0) ? 1 : 0": "1",
		"(false ==> false ==> false) ? 1 : 0": "1", "(exists x int :: x in q && x > 3) ? 1 : 0": "1",
	} {
		if got, err := m.Final(trace("Send:4"), []string{term}); err != nil || len(got) != 1 || got[0].String() != want {
			t.Errorf("%s = %v, %v; want %s", term, got, err, want)
		}
	}
}
