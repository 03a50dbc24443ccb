package randprog

import (
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/gen"
	"github.com/iglooverify/iglooverify/internal/testing/randprog/gosrc"
)

func TestNoWrongProgramIsAccepted(t *testing.T) {
	for name, campaign := range map[string]Campaign{
		"sequential": {Count: 150},
		"memory":     {Count: 40, Options: gen.Options{Family: gen.Values, Theme: gen.Goroutines}},
		"boundary":   {Count: 250, Options: gen.Options{Family: gen.Boundary}},
		"layered":    {Count: 150, Options: gen.Options{Family: gen.Layered}},
		"sharing":    {Count: 40, Options: gen.Options{Family: gen.Sharing}},
	} {
		if casetest.InCI() {
			campaign.Count *= 2
		}
		t.Run(name, func(t *testing.T) {
			switch cases := hold(t, campaign); name {
			case "sequential", "sharing":
				replay(t, cases)
			case "boundary", "layered":
				cover(t, campaign.Family, cases)
			}
		})
	}
}

// cover requires each theme and each kind of package in a program that is accepted, and in one that is wrong.
func cover(t *testing.T, family gen.Family, cases []*Case) {
	var tally Tally
	for _, c := range cases {
		tally.Add(c)
	}
	groups := []string{"with a second package", "with a second module"}
	for _, theme := range gen.Themes(family) {
		groups = append(groups, "theme "+theme)
	}
	for _, name := range groups {
		if n := tally.groups[name]; n == nil || n.Accepted == 0 || n.Wrong == 0 {
			t.Errorf("the programs %s show little: %+v", name, n)
		}
	}
	if 5*tally.Accepted < tally.Programs {
		t.Errorf("only %d of %d programs are accepted", tally.Accepted, tally.Programs)
	}
}

func replay(t *testing.T, cases []*Case) {
	replays, err := ReplayAll(cases)
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range replays {
		if !r.Real {
			t.Errorf("the violation at %s is not real:\n%s", r.Finding.Span, r.Archive())
		}
	}
	if 10*len(replays) < len(cases) {
		t.Errorf("only %d violations were reported of %d programs", len(replays), len(cases))
	}
}

func hold(t *testing.T, campaign Campaign) []*Case {
	cases, err := campaign.Prepare()
	if err != nil {
		t.Fatal(err)
	}
	var tally Tally
	CheckAll(cases, InProcess(QuickEffort), func(c *Case) bool {
		tally.Add(c)
		if c.Unsound() || c.Verdict.Failure != "" {
			t.Errorf("%s\nto shrink it: go run ./tools/randprog -n 1 -seed %d -family=%s -theme=%s -out DIR",
				c.Archive(), c.Seed, campaign.Family, campaign.Theme)
		}
		return true
	})
	var table strings.Builder
	tally.Write(&table)
	t.Log("\n", &table)
	if 10*tally.Accepted < tally.Programs || 6*tally.Wrong < tally.Programs {
		t.Errorf("the run shows little: of %d programs, %d are accepted and %d broke the monitor", tally.Programs, tally.Accepted, tally.Wrong)
	}
	return cases
}

// TestReduce shrinks a program for a checker that believes whatever it is told of clear.
func TestReduce(t *testing.T) {
	gullible := func(files map[string]string) Verdict {
		if strings.Contains(files["run.go"], "clear(") {
			return Verdict{}
		}
		return Verdict{Findings: []finding.Finding{{Code: finding.NotAllowed}}}
	}
	c := &Case{Family: gen.Protocols, Breach: "not yet known", Program: gosrc.Program{
		Spec: "component Spec(a int, b int) {\n\ton Send(v) if v != 0\n}\n",
		Code: `//igloo:implements Spec(a, b)
			func Run(a, b int, p *int) {
				xs := []int{7}
				for range 2 {
					a++
					clear(xs)
				}
				send(xs[0])
			}`,
	}}
	small, err := Reduce(c, gullible)
	if err != nil {
		t.Fatal(err)
	}
	if !small.Unsound() || !strings.Contains(small.Breach, "performs Send(") {
		t.Errorf("the fault is lost:\n%s", small.Archive())
	}
	for _, noise := range []string{"for", "a++", "*int"} {
		if strings.Contains(small.Code, noise) {
			t.Errorf("%q is left in\n%s", noise, small.Code)
		}
	}
}
