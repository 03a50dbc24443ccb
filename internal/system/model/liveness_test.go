package model_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/system/model"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
)

// A table is a system whose steps are listed, so that the test can settle its liveness from the definitions.
type table struct {
	steps              []tableStep
	fairness           [tableEvents]string
	final, possible    stateSet
	waiting, satisfied [2]stateSet // by the parameter of the progress claim
}

type tableStep struct {
	from, event, argument, to int
	cut                       bool
}

type stateSet uint

const tableStates, tableEvents = 6, 3

func (s stateSet) has(state int) bool { return s>>state&1 != 0 }

func (s stateSet) String() string {
	text := "at in {-1"
	for state := range tableStates {
		if s.has(state) {
			text += fmt.Sprint(", ", state)
		}
	}
	return text + "}"
}

func randomTable(r *rand.Rand) *table {
	some := func() stateSet { return stateSet(r.IntN(1 << tableStates)) }
	few := func() stateSet {
		first, second := some(), some()
		return first & second
	}
	t := &table{final: ^few(), possible: some(), waiting: [2]stateSet{few(), few()}, satisfied: [2]stateSet{some(), some()}}
	cuts := r.IntN(2) == 0
	for event := range tableEvents {
		t.fairness[event] = []string{"", "fair", "fair", "strongly fair", "strongly fair"}[r.IntN(5)]
		for i := range 2 * tableStates {
			if r.IntN(5) < 2 {
				t.steps = append(t.steps, tableStep{i / 2, event, i % 2, r.IntN(tableStates), cuts && r.IntN(5) == 0})
			}
		}
	}
	return t
}

func (t *table) text() string {
	text := "system S() {\n\tvar at int\n"
	limits := ""
	for event, fairness := range t.fairness {
		next, cut := "-1: 0", "-1"
		for _, step := range t.steps {
			if step.event == event {
				next += fmt.Sprintf(", %d: %d", 2*step.from+step.argument, step.to)
			}
			if step.event == event && step.cut {
				cut += fmt.Sprint(", ", 2*step.from+step.argument)
			}
		}
		text += fmt.Sprintf("\tevent E%d(x int) if x in {0, 1} && 2*at + x in {%s} { at = {%s}[2*at + x] }\n", event, next, next)
		limits += fmt.Sprintf("\t\tlimit E%d(x) if !(2*at + x in {%s})\n", event, cut)
		if fairness != "" {
			text += fmt.Sprintf("\t%s E%d\n", fairness, event)
		}
	}
	return text + fmt.Sprintf("\tfinal %v\n\tpossible P: %v\n\tprogress G(k int) = k == 0 && %v || k == 1 && %v leadsto k == 0 ? %v : %v\n\texplore() {\n%s\t\teager E0(x)\n\t}\n}",
		t.final, t.possible, t.waiting[0], t.waiting[1], t.satisfied[0], t.satisfied[1], limits)
}

// reach returns the states that some of from lead to, without leaving within.
func (t *table) reach(from, within stateSet) stateSet {
	from &= within
	for range tableStates {
		for _, step := range t.steps {
			if !step.cut && from.has(step.from) && within.has(step.to) {
				from |= 1 << step.to
			}
		}
	}
	return from
}

func (t *table) where(accept func(tableStep) bool) (states stateSet) {
	for _, step := range t.steps {
		if accept(step) {
			states |= 1 << step.from
		}
	}
	return states
}

// fair reports whether a run is fair that visits some states, and takes some steps, for ever.
func (t *table) fair(visited stateSet, taken func(tableStep) bool) bool {
	reached := t.reach(1, ^stateSet(0))
	for i := range 2 * tableEvents {
		event, argument := i/2, i%2
		same := func(step tableStep) bool { return step.event == event && step.argument == argument }
		allowed := t.where(func(step tableStep) bool { return same(step) && !step.cut })&reached != 0
		paid := t.where(func(step tableStep) bool { return taken(step) && (same(step) || !allowed && step.event == event) }) != 0
		enabled := t.where(same) & visited
		if !paid && (t.fairness[event] == "fair" && enabled == visited || t.fairness[event] == "strongly fair" && enabled != 0) {
			return false
		}
	}
	return true
}

// stalls tries every set of states as the one that a run stays in.
func (t *table) stalls(k int) bool {
	waits := t.reach(t.reach(1, ^stateSet(0))&t.waiting[k], ^t.satisfied[k])
	for visited := stateSet(1); visited < 1<<tableStates; visited++ {
		connected := visited&^waits == 0
		for state := range tableStates {
			connected = connected && (!visited.has(state) || t.reach(1<<state, visited) == visited)
		}
		if connected && t.fair(visited, func(step tableStep) bool { return !step.cut && visited.has(step.from) && visited.has(step.to) }) {
			return true
		}
	}
	return false
}

func (t *table) deadlocks() stateSet {
	return t.reach(1, ^stateSet(0)) &^ t.where(func(tableStep) bool { return true }) &^ t.final
}

// shows reports whether the run of a finding is one of the table, and breaks the claim.
func (t *table) shows(f finding.Finding) bool {
	states, steps := []int{0}, []tableStep{}
	for _, m := range f.Run {
		i := slices.IndexFunc(t.steps, func(step tableStep) bool {
			return !step.cut && step.from == states[len(states)-1] && m.Action == fmt.Sprintf("E%d(%d)", step.event, step.argument)
		})
		if i < 0 {
			return false
		}
		states, steps = append(states, t.steps[i].to), append(steps, t.steps[i])
	}
	if f.Code == finding.Deadlock {
		return t.deadlocks().has(states[len(steps)])
	}
	k, stem, waits, visited := strings.Count(f.Message, "k = 1"), len(steps)-f.Cycle, false, stateSet(0)
	for i, state := range states {
		waits = (waits || i <= stem && t.waiting[k].has(state)) && !t.satisfied[k].has(state)
		if i >= stem {
			visited |= 1 << state
		}
	}
	return waits && states[stem] == states[len(steps)] && t.fair(visited, func(step tableStep) bool { return slices.Contains(steps[stem:], step) })
}

func TestLivenessAgreesWithItsDefinitions(t *testing.T) {
	counts := map[string]int{}
	for seed := range 2 * *systems {
		table := randomTable(rand.New(rand.NewPCG(uint64(seed), 2)))
		var got, want []finding.Code
		reached := table.reach(1, ^stateSet(0))
		if reached&table.possible == 0 {
			want = append(want, finding.Impossible)
		}
		if table.stalls(0) || table.stalls(1) {
			want = append(want, finding.NoProgress)
		}
		if table.deadlocks() != 0 {
			want = []finding.Code{finding.Deadlock} // it ends the search
		}
		run := check(t, table.text(), model.Options{})
		for _, f := range run.Findings() {
			if f.Code != finding.DeadEvent {
				got = append(got, f.Code)
				counts[fmt.Sprint(f.Code, strings.Repeat(" with a cycle", min(1, f.Cycle)))]++
			}
			if (f.Code == finding.Deadlock || f.Code == finding.NoProgress) && !table.shows(f) {
				t.Errorf("seed %d: the run does not show the fault:\n%s\n%s", seed, table.text(), casetest.Text(run))
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("seed %d: want %v:\n%s\n%s", seed, want, table.text(), casetest.Text(run))
		}
		if len(got) == 0 {
			counts["right"]++
			cut := strings.Count((reached & table.where(func(step tableStep) bool { return step.cut })).String(), ",")
			if instance := run.Models()[0].Instances[0]; instance.Cut != cut {
				t.Errorf("seed %d: %d states are cut, want %d:\n%s", seed, instance.Cut, cut, table.text())
			}
		}
	}
	t.Log(counts)
	if len(counts) != 5 {
		t.Error("some outcome never came up")
	}
}

// TestLivenessInTheChain wants claims of liveness to be explored, and the proof of safety to stand beside them.
func TestLivenessInTheChain(t *testing.T) {
	live := strings.Replace(ladder, "property Top: n <= 6", "property Top: n <= 6; fair Up; progress Climbs: n == 0 leadsto n == 6", 1)
	run := check(t, live, model.Options{})
	chain := run.Chains()[0]
	if link := chain.Links[1]; link.Status != finding.Explored || len(link.Bounds) == 0 || chain.Links[2].Status != finding.Proved {
		t.Errorf("the links are %+v", chain.Links)
	}
	if len(chain.RestsOn) != 1 || chain.RestsOn[0].Text != "assumption of Even: fair Up" {
		t.Errorf("the chain rests on %v", chain.RestsOn)
	}
	if got := run.Summary(); got != "2 systems proved, 1 system only explored" {
		t.Errorf("the summary is %q", got)
	}
}
