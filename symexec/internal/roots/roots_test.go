package roots_test

import (
	"testing"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/parttest"
	"github.com/iglooverify/iglooverify/symexec/internal/roots"
	"github.com/iglooverify/iglooverify/symexec/internal/search"
)

const source = `
//igloo:ensures result > 0
func Right() int { return helper() }

func helper() int { return 1 }

// Wrong fails only after more iterations than an unrolled execution has.
//
//igloo:ensures result < 100
func Wrong(n int) int {
	count := 0
	for range n {
		count++
	}
	return count
}

//igloo:requires n > 0 && n < 0
//igloo:ensures result > 0
func Vacuous(n int) int { return 0 }
`

// A fakeSearch decides as it likes.
type fakeSearch struct {
	search.Search
	decide func(*roots.Trial) *roots.Trial
}

func (s fakeSearch) Decide(first *roots.Trial) roots.Decision {
	return roots.Decision{Trial: s.decide(first), Inferred: func() []finding.Note { return nil }}
}

var idle = fakeSearch{decide: func(first *roots.Trial) *roots.Trial { return first }}

func wantRefused(t *testing.T, result roots.Result, code finding.Code) {
	t.Helper()
	if report := result.Report; report.Proofs[0].Proved || len(report.Findings) != 1 || report.Findings[0].Code != code {
		t.Errorf("got %+v, want %s and no proof", report, code)
	}
}

func TestAResultSaysWhatItWentThrough(t *testing.T) {
	p := parttest.Load(t, source)
	result := roots.Verify(parttest.Root(t, p, "Right"), idle)
	if !result.Report.Proofs[0].Proved || !result.Executed[effects.IDOf(p.SSA.Func("helper"))] || result.Executed[effects.IDOf(p.SSA.Func("Wrong"))] {
		t.Errorf("got %+v, through %v", result.Report, result.Executed)
	}
}

func TestNoSearchProvesAWrongRoot(t *testing.T) {
	p := parttest.Load(t, source)
	var proved *roots.Trial
	roots.Verify(parttest.Root(t, p, "Right"), fakeSearch{decide: func(first *roots.Trial) *roots.Trial {
		proved = first
		return first
	}})
	for name, c := range map[string]struct {
		decide func(*roots.Trial) *roots.Trial
		want   finding.Code
	}{
		"reports nothing":      {idle.decide, finding.Postcondition},
		"answers with another": {func(*roots.Trial) *roots.Trial { return proved }, finding.Internal},
		"forges a trial":       {func(*roots.Trial) *roots.Trial { return new(roots.Trial) }, finding.Internal},
		"panics":               {func(*roots.Trial) *roots.Trial { panic("a bug") }, finding.Internal},
		"retries after unrolling": {func(first *roots.Trial) *roots.Trial {
			first.Unroll(2, true, idle.FirstStrategy)
			return first.Retry(exec.Tactic{Rotate: true}, idle.FirstStrategy)
		}, finding.Postcondition},
	} {
		t.Run(name, func(t *testing.T) {
			wantRefused(t, roots.Verify(parttest.Root(t, p, "Wrong"), fakeSearch{decide: c.decide}), c.want)
		})
	}
}

func TestAFalsePreconditionIsNoProof(t *testing.T) {
	p := parttest.Load(t, source)
	wantRefused(t, roots.Verify(parttest.Root(t, p, "Vacuous"), idle), finding.Contradiction)
}
