package infer_test

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/report/outcome"
	"github.com/iglooverify/iglooverify/internal/system/model"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

func check(t *testing.T, block string, options model.Options) (*outcome.Run, finding.Model) {
	t.Helper()
	run, err := casetest.Run(casetest.Files{"a.go": "package p\n\n/*igloo\n" + block + "\n*/\n"}, casetest.Options{Models: &options, NoCode: true})
	if err != nil || len(run.Models()) != 1 {
		t.Fatal(err, casetest.Text(run))
	}
	return run, run.Models()[0]
}

func protocol(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name + ".txt")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

var exploration = regexp.MustCompile(`\texplore.*`)

// TestProtocols proves each with no invariant written, and then with the inferred lines pasted in. Its seeded fault is not proved,
// though the explore is taken out so that only inference and the proof stand in the way.
func TestProtocols(t *testing.T) {
	for _, test := range []struct {
		name, right, wrong string
		slow               bool
	}{
		{"caches", "c in cores && !dirty", "c in cores", true},
		{"chain", "middle[len(tail)]", "middle[0]", false},
		{"echo", "len(q) > 2*f", "len(q) > f", true},
		{"epochs", "held -= {n}; ", "", true},
		{"paxos", " && promised[n] <= b {", " {", true},
		{"permission", " && !(a in replied[b])", "", false},
		{"requests", " && !(id in owner)", "", false},
		{"shards", "; owned[n] -= {k}", "", true},
		{"stopwait", "Ack(done + 1)", "Ack(done)", false},
		{"ticket", "next += 1; ", "", true},
	} {
		t.Run(test.name, func(t *testing.T) {
			if test.slow && os.Getenv("IGLOOVERIFY_CI") == "" {
				t.Skip("set IGLOOVERIFY_CI=1 to run it")
			}
			block := protocol(t, test.name)
			run, m := check(t, block, model.Options{})
			if len(run.Findings()) > 0 || m.Status != finding.Proved || len(m.Inferred) == 0 {
				t.Fatalf("%s%+v", casetest.Text(run), m)
			}
			t.Log(strings.Join(m.Inferred, "\n"))
			pasted := exploration.ReplaceAllLiteralString(block, strings.Join(m.Inferred, "\n"))
			run, again := check(t, pasted, model.Options{})
			if again.Status != finding.Proved || len(again.Inferred) > 0 {
				t.Errorf("pasted:\n%s\n%s", pasted, casetest.Text(run))
			}
			faulty := exploration.ReplaceAllString(strings.Replace(block, test.right, test.wrong, 1), "")
			run, m = check(t, faulty, model.Options{Budget: 200_000})
			if m.Status != finding.Unproved || len(run.Findings()) != 1 || run.Findings()[0].Code != finding.NotInductive {
				t.Errorf("with the fault: %s%+v", casetest.Text(run), m)
			}
		})
	}
}

func TestNoInstanceIsNeededAndTheOutcomeIsAlwaysTheSame(t *testing.T) {
	block := exploration.ReplaceAllString(protocol(t, "permission"), "")
	_, first := check(t, block, model.Options{})
	_, second := check(t, block, model.Options{})
	if first.Status != finding.Proved || !slices.Equal(first.Inferred, second.Inferred) {
		t.Errorf("first %+v, and then %+v", first, second)
	}
}

func TestABoundThatNoReachableValueComesNear(t *testing.T) {
	run, m := check(t, `system Relay() {
		var sent set[int]
		var last = 1
		event Put(v int) if 1 <= v && v <= 3 { sent += {v} }
		event Get(v int) if v in sent { last = v }
		property Positive: last > 0
	}`, model.Options{})
	if m.Status != finding.Proved {
		t.Errorf("%s%+v", casetest.Text(run), m)
	}
}

func TestAFaultOutsideTheExploredInstanceIsPointedTo(t *testing.T) {
	run, m := check(t, `system Room(guests set[int]) {
		var inside set[int]
		event Enter(g int) if g in guests { inside += {g} }
		property Few: len(inside) < 3
		explore({1, 2})
	}`, model.Options{})
	if text := casetest.Text(run); m.Status != finding.Explored || !strings.Contains(text, "a random run of Room({") {
		t.Errorf("%s%+v", text, m)
	}
}

// No clause speaks of parity, so Even is out of reach, while Known is not.
func TestAFailureKeepsWhatWasFound(t *testing.T) {
	var activities []string
	run, m := check(t, `system Bank(accounts set[int]) {
		var open, frozen set[int]
		var a, b int
		event Open(x int) if x in accounts { open += {x} }
		event Close(x int) if x in open { frozen += {x} }
		event Add() if a < 1000 { a += 2 }
		event Copy() { b = a }
		property Known: frozen <= accounts
		property Even: b != 501
	}`, model.Options{Budget: 200_000, Progress: func(activity string) { activities = append(activities, activity) }})
	if !slices.Contains(m.Inferred, "invariant forall x int :: x in open ==> x in accounts") || len(m.Left) != 1 || m.Status != finding.Unproved {
		t.Errorf("%s%+v", casetest.Text(run), m)
	}
	if !slices.ContainsFunc(activities, func(activity string) bool { return strings.HasPrefix(activity, "inferring") }) {
		t.Errorf("no progress is shown: %q", activities)
	}
}
