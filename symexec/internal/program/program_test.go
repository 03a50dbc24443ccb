package program_test

import (
	"strings"
	"testing"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/symexec/internal/parttest"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

func TestOnlyVariablesThatNobodyCanWriteAreConstant(t *testing.T) {
	p := parttest.Load(t, `
var fixed, assigned, addressed, Exported = 1, 2, 3, 4
var record struct{ field int }
var table, edited = []int{1}, []int{1}

func use() (int, *int) {
	assigned++
	record.field = 1
	edited[0] = 2
	return fixed + table[0], &addressed
}`)
	for name, want := range map[string]struct{ written, shared bool }{
		"fixed": {}, "table": {}, "edited": {shared: true},
		"assigned": {written: true}, "record": {written: true}, "addressed": {true, true}, "Exported": {true, true},
	} {
		if use := p.UseOf(p.SSA.Var(name)); use.Written != want.written || use.Shared != want.shared {
			t.Errorf("%s is %+v, want %+v", name, *use, want)
		}
	}
}

func TestMustExecuteWhatLeadsToAnAnnotation(t *testing.T) {
	p := parttest.Load(t, `
//igloo:requires n > 0
func positive(n int) {}

func asserts(n int) {
	//igloo:assert n > 0
}

func toPrecondition() { func() { positive(1) }() }
func toAssertion()    { asserts(1) }
func plain(n int)     { plain(n - 1) }`)
	for name, want := range map[effects.ID]bool{"p.toPrecondition": true, "p.toAssertion": true, "p.asserts": true, "p.plain": false} {
		if got := p.MustExecute(p.OwnFunc(name)); got != want {
			t.Errorf("MustExecute(%s) = %v", name, got)
		}
	}
	if own, other := p.SitesIn(p.OwnFunc("p.asserts")), p.SitesIn(p.OwnFunc("p.toAssertion")); len(own) != 1 || len(other) != 0 {
		t.Errorf("the assertion stands %d times in its function and %d times in the caller", len(own), len(other))
	}
}

func TestConversionsAreThoseToInterfacesWithContracts(t *testing.T) {
	p := parttest.Load(t, `
type Sized interface {
	//igloo:ensures result >= 0
	Size() int
}

type converted struct{}
type boxed struct{}

func (converted) Size() int { return 0 }
func (boxed) Size() int     { return 0 }

func use() (Sized, interface{ Size() int }) { return converted{}, boxed{} }`)
	if len(p.Conversions) != 1 || p.Conversions[0].From.String() != "p.converted" || p.Conversions[0].Method.Name() != "Size" {
		t.Errorf("got the conversions %v", p.Conversions)
	}
}

func TestContainTurnsAPanicIntoAFinding(t *testing.T) {
	p := parttest.Load(t, "")
	for want, cause := range map[finding.Code]any{finding.Internal: "a bug", finding.Undecided: program.Stop{Code: finding.Undecided}} {
		report := p.Contain("p.F", source.Span{}, func() finding.Report { panic(cause) })
		if len(report.Findings) != 1 || report.Findings[0].Code != want {
			t.Fatalf("%v gives %v, want %s", cause, report.Findings, want)
		}
		if f := report.Findings[0]; want == finding.Internal && !strings.Contains(f.Notes[0].Text, "program_test.go") {
			t.Errorf("the note does not say where the panic was: %s", f.Notes[0].Text)
		}
	}
}
