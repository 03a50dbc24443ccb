package model_test

import (
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/internal/system/model"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

func check(t *testing.T, block string, options model.Options) *outcome.Run {
	t.Helper()
	run, err := casetest.Run(casetest.Files{"a.go": "package p\n\n/*igloo\n" + block + "\n*/\n"}, casetest.Options{Models: &options, NoCode: true})
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func TestCountsOfStates(t *testing.T) {
	for _, test := range []struct {
		name, block string
		states      int
	}{
		{"no variable", `system S() { event E(); explore() }`, 1},
		{"many steps from one state", `system S() { var n int; event Set(k int) if 0 <= k && k < 200 { n = k }; explore() }`, 200},
		{"a variable that is written and not read", `system S() { var a, b bool; event Clear() { a = false }; event Set() { a, b = true, true }; explore() }`, 3},
		{"keys that never repeat", `system S() { var a, b int; event A() if a+b < 300 { a += 1 }; event B() if a+b < 300 { b += 1 }; explore() }`, 301 * 302 / 2},
		{"an eager event", `system S() { var a, b int; event A() if a < 3 { a += 1 }; event B() if b < 3 { b += 1 }; explore() { eager A() } }`, 7},
		{"more than 64 slots", `
			op Take()
			component Lamp() { var a, b, c, d, e, f, lit bool; on Take() if !lit { lit = true } }
			system S(ids set[int]) {
				var n int
				part lamp[i in ids] = Lamp()
				on lamp[i].Take() if n < 3 { n += 1 }
				explore({1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12})
			}`, 1 + 12 + 12*11/2 + 12*11*10/6},
	} {
		run := check(t, test.block, model.Options{})
		if models := run.Models(); len(run.Findings()) > 0 || !models[0].Exhausted || models[0].Instances[0].States != test.states {
			t.Errorf("%s: %s%+v, want %d states", test.name, casetest.Text(run), models, test.states)
		}
	}
}

const endless = `system S() {
	var log seq[int]
	event Add(n int) if 0 <= n && n < 10 { log += {n} }
	explored property Natural: forall n int :: n in log ==> n >= 0
	explore()
}`

func TestLimits(t *testing.T) {
	for want, options := range map[string]model.Options{
		"more than the limit of 30000 states":          {States: 30_000},
		"states, it needs more than the limit of 2 MB": {Memory: 2},
	} {
		run := check(t, endless, options)
		if f := run.Findings(); len(f) != 1 || f[0].Code != finding.Unexplored || !strings.Contains(f[0].Message, want) {
			t.Errorf("got %swant %q", casetest.Text(run), want)
		}
		if chain := run.Chains()[0]; chain.Status != finding.Unproved {
			t.Errorf("past a limit, the chain is %s", chain.Status)
		}
	}
}

// TestGrowingValuesStayWithinTheMemory counts all that is allocated, so it holds whenever the collector runs.
// The exploration and the random search after it each have the limit.
func TestGrowingValuesStayWithinTheMemory(t *testing.T) {
	const limit = 32
	allocated := func(update string) uint64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		run := check(t, "system S() { var log seq[int] = {1}; event Add() { "+update+" }; explore() }", model.Options{Memory: limit, States: 10_000})
		runtime.ReadMemStats(&after)
		if full := strings.Contains(casetest.Text(run), "more than the limit of 32 MB"); full != strings.Contains(update, "+=") {
			t.Errorf("with %s: %s", update, casetest.Text(run))
		}
		return (after.TotalAlloc - before.TotalAlloc) >> 20
	}
	fixed := min(allocated("log = {}"), allocated("log = {}"))
	for _, update := range []string{"log += {1}", "log += log"} {
		if got := allocated(update) - fixed; got > 2*limit*3/2 {
			t.Errorf("with %s, %d MB are allocated under a limit of %d", update, got, limit)
		}
	}
}

// voters has far more states than the limit before its fault: a node that restarts forgets its vote.
const voters = `type Vote struct{ from, to, term int }
system S(nodes set[int]) {
	var term, vote dict[int]int
	var votes set[Vote]
	var led dict[int]set[int]
	event Stand(n int) if n in nodes { term[n] += 1; vote[n] = n; votes += {{n, n, term[n]}} }
	event Learn(n, m int) if n in nodes && m in nodes && term[n] < term[m] { term[n] = term[m]; vote[n] = 0 }
	event Grant(n, c int) if n in nodes && c in nodes && vote[c] == c && term[n] == term[c] && vote[n] == 0 { vote[n] = c; votes += {{n, c, term[n]}} }
	event Win(c int) if c in nodes && majority({n in nodes :: {n, c, term[c]} in votes}, nodes) { led[term[c]] += {c} }
	event Restart(n int) if n in nodes { vote[n] = 0 }
	explored property OneLeader: forall t, a, b int :: a in led[t] && b in led[t] ==> a == b
	explore({1, 2, 3, 4, 5})
}`

func TestRandomRunsFindAFaultPastTheLimit(t *testing.T) {
	options := model.Options{States: 100_000}
	run := check(t, voters, options)
	text := casetest.Text(run)
	if f := run.Findings(); len(f) != 1 || f[0].Code != finding.Broken || len(f[0].Run) > 20 || !strings.Contains(text, "found at random") {
		t.Fatal(text)
	}
	if again := casetest.Text(check(t, voters, options)); again != text {
		t.Errorf("first %s, and then %s", text, again)
	}
	// Allowed only the steps that were shown, a full exploration must find the fault too.
	allowed := map[string][]string{}
	for _, step := range run.Findings()[0].Run {
		name, args, _ := strings.Cut(strings.TrimSuffix(step.Action, ")"), "(")
		allowed[name] = append(allowed[name], "{"+args+"}")
	}
	limits := ""
	for name, params := range map[string]string{"Stand": "n", "Learn": "n, m", "Grant": "n, c", "Win": "c", "Restart": "n"} {
		limits += "limit " + name + "(" + params + ") if {" + params + "}.(seq[int]) in {" + strings.Join(allowed[name], ", ") + "}.(set[seq[int]])\n"
	}
	replayed := check(t, strings.Replace(voters, "4, 5})", "4, 5}) {\n"+limits+"}", 1), model.Options{})
	if text := casetest.Text(replayed); !strings.Contains(text, "breaks the property") || strings.Contains(text, "found at random") {
		t.Errorf("replayed: %s", text)
	}

	run = check(t, strings.Replace(voters, "if n in nodes { vote[n] = 0 }", "if n in nodes", 1), options)
	if f := run.Findings(); len(f) != 1 || f[0].Code != finding.Unexplored || !strings.Contains(casetest.Text(run), "they too leave states out") {
		t.Errorf("with no fault: %s", casetest.Text(run))
	}
}

func TestProgress(t *testing.T) {
	var said []string
	check(t, strings.Replace(endless, "explored ", "", 1), model.Options{States: 3000, Progress: func(activity string) { said = append(said, activity) }})
	for _, want := range []string{"exploring S: 2048 states", "proving S: 2 obligations"} {
		if !slices.Contains(said, want) {
			t.Errorf("got %q, want %q among them", said, want)
		}
	}
}

// Only the relation to Even shows that n is never 3.
const ladder = `
func small(n int) bool
system Even() {
	var n int
	event Up() if n < 6 { n += 2 }
	invariant Parity: n%2 == 0
	property Top: n <= 6
	explore() { define small(n) = n < 7 }
}
system Middle() {
	var n int
	event Up() if n < 6 { n += 2 }
	refines Even() as even { relation even.n == n; on Up() = Up() }
	explore() { define small(n) = n < 7 }
}
system Bottom() {
	var n int
	event Up() if n < 6 { n += 2 }
	refines Middle() as middle { relation middle.n == n; on Up() = Up() }
	property NotThree: n != 3
	explore() { define small(n) = n < 7 }
}`

// TestProofsRestOnlyOnProofs weakens a link, and wants none that uses it to be called proved.
func TestProofsRestOnlyOnProofs(t *testing.T) {
	for _, test := range []struct{ old, new, links string }{
		{"", "", "proved proved proved proved missing"},
		{"invariant Parity", "explored invariant Parity", "proved proved explored explored missing"},
		{"n <= 6", "n <= 6 && small(n)", "explored explored explored explored missing"},
		{"n <= 6", "n <= 4", "unproved unproved unproved unproved missing"},
		{"refines Even", "explored refines Even", "proved explored explored explored missing"},
		{"refines Middle", "explored refines Middle", "proved proved explored explored missing"},
	} {
		run := check(t, strings.Replace(ladder, test.old, test.new, 1), model.Options{})
		var links []string
		for _, link := range run.Chains()[0].Links {
			links = append(links, string(link.Status))
			if link.Status == finding.Explored && len(link.Bounds) == 0 {
				t.Errorf("with %q, %q is explored and has no bounds", test.new, link.Text)
			}
		}
		if got := strings.Join(links, " "); got != test.links {
			t.Errorf("with %q, the links are %s, want %s\n%s", test.new, got, test.links, casetest.Text(run))
		}
	}
}
