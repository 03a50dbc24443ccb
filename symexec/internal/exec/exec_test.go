package exec_test

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/testing/casetest"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/parttest"
)

func TestJoinKeepsWhatEachPathDid(t *testing.T) {
	casetest.Expect(t, `
//igloo:entry
func Run(a, b bool, cell *int) {
	n := 0
	*cell = 0
	if a {
		n, *cell = 1, 10
	} else if b {
		n, *cell = 2, 20
	}
	_ = n
	//igloo:assert *cell == 10*n && (n == 1) == a && (n == 2) == (!a && b)
	//igloo:assert n > 0 // want IG107
}

//igloo:implements Count()
func Steps(twice bool) {
	send(0)
	if twice {
		send(1)
	}
	if twice {
		send(2)
	} else {
		send(2) // want IG101
	}
}

//igloo:implements Only(0)
func Defers(n int) {
	if n == 0 {
		defer send(n)
	}
	if n == 1 {
		defer send(n) // want IG101
	}
}`)
}

func TestAFactHoldsOnlyOnItsPath(t *testing.T) {
	casetest.Expect(t, `
//igloo:trusted
//igloo:ensures n > 0
func insist(n int) {}

//igloo:implements Only(1)
func Run(n int, checked bool) {
	if checked {
		insist(n)
		send(min(n, 1))
	}
	send(min(n, 1)) // want IG101
}`)
}

// An initializer is executed only for its value. That mode drops I/O and panics, but must not drop this.
func TestNoModeHidesWhatIsNotModelled(t *testing.T) {
	casetest.Expect(t, `
import "unsafe"

var text = *(*string)(unsafe.Pointer(new([2]int))) // want IG301 "a string that unsafe reaches is not modelled"

//igloo:implements Only(0)
func Run() {
	if text != "" {
		send(0)
	}
}`)
}

func TestAnInitializerThatIsNotExecutedGivesNoFacts(t *testing.T) {
	casetest.Expect(t, `
import "unsafe"

var text = unsafe.String(new(byte), 1)

//igloo:implements Only(0)
func Run() {
	send(len(text)) // want IG101
}`)
}

func newRun(t *testing.T) *exec.Run {
	p := parttest.Load(t, "\n//igloo:entry\nfunc Run() {}\n\nvar fixed = 1")
	return exec.NewRun(parttest.Root(t, p, "Run"), exec.NewPlan(), exec.NewDependencies())
}

func TestARunIsStaleOnceItsPlanGrows(t *testing.T) {
	first := newRun(t)
	read := func(x *exec.Run) { x.Plan.Globals.Add(x.Log, "a variable is read", x.SSA.Var("fixed")) }
	if first.IsStale() || first.IsSketch() {
		t.Fatal("a new run is stale")
	}
	read(first)
	second := exec.NewRun(first.Root, first.Plan, first.Dependencies)
	read(second)
	if !first.IsStale() || second.IsStale() {
		t.Errorf("stale: the run that extends the plan %v, and the next %v", first.IsStale(), second.IsStale())
	}
}

func TestAnOccurrenceHasOneContext(t *testing.T) {
	plan := exec.NewPlan()
	call := plan.Within(nil, "call", 0)
	if plan.Within(nil, "call", 0) != call || plan.Outline().Within(nil, "call", 0) != call {
		t.Error("one occurrence has two contexts")
	}
	if plan.Within(nil, "call", 1) == call || plan.Within(call, "call", 0) == call {
		t.Error("two occurrences share a context")
	}
}

func TestASpentBudgetIsNoProof(t *testing.T) {
	x := newRun(t)
	report := x.Contain(x.Root.Name, x.Root.Span, func() finding.Report {
		x.Spend(exec.MaxSteps + 1)
		return finding.Report{}
	})
	if len(report.Findings) != 1 || report.Findings[0].Code != finding.Undecided {
		t.Errorf("got %v", report.Findings)
	}
}
