package gossa_test

import (
	"slices"
	"testing"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/parttest"
)

// first returns a function's first instruction of some kind.
func first[I ssa.Instruction](t *testing.T, fn *ssa.Function) I {
	var found []I
	gossa.EachInstr(fn, func(instr ssa.Instruction) {
		if instr, ok := instr.(I); ok {
			found = append(found, instr)
		}
	})
	if len(found) == 0 {
		t.Fatalf("%s has no such instruction", fn)
	}
	return found[0]
}

func TestVariablesAtHasThoseOfEveryPath(t *testing.T) {
	fn := parttest.Load(t, `
func f(param bool, c chan int) {
	before := 1
	if param {
		branch := 2
		before = branch
	}
	c <- before
	after := 3
	_ = after
}`).SSA.Func("f")
	var got []string
	for _, v := range gossa.VariablesAt(fn, first[*ssa.Send](t, fn)) {
		if v.Pos().IsValid() { // go/ssa adds some of its own
			got = append(got, gossa.VariableName(v))
		}
	}
	if want := []string{"before", "c", "param"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestOnlyCalled(t *testing.T) {
	p := parttest.Load(t, `
var kept func()

func direct(n int)   { func() { n++ }() }
func named(n int)    { f := func() { n++ }; f(); defer f() }
func stored(n int)   { kept = func() { n++ } }
func copied(n int)   { f := func() { n++ }; f(); kept = f }
func passed(n int)   { f := func() { n++ }; take(f) }
func take(f func())  {}`)
	for name, want := range map[string]bool{"direct": true, "named": true, "stored": false, "copied": false, "passed": false} {
		if got := gossa.OnlyCalled(first[*ssa.MakeClosure](t, p.SSA.Func(name))); got != want {
			t.Errorf("in %s, OnlyCalled is %v", name, got)
		}
	}
}

func TestWrappersAndInstancesLeadToTheirDeclarations(t *testing.T) {
	p := parttest.Load(t, `
type T struct{}

func (T) M()           {}
func bound(v T) func() { return v.M }

func generic[E any]() func() { return func() {} }
func instance()              { generic[int]() }`)
	wrapper := first[*ssa.MakeClosure](t, p.SSA.Func("bound")).Fn.(*ssa.Function)
	if !gossa.IsWrapper(wrapper) || gossa.Declared(wrapper) != nil {
		t.Errorf("%s is taken for a declared function", wrapper)
	}
	origin := p.SSA.Func("generic")
	gossa.EachFuncOperand(p.SSA.Func("instance"), func(_ ssa.Instruction, instance *ssa.Function) {
		if gossa.Declared(instance) == origin.Object() && gossa.Outermost(instance.AnonFuncs[0]) == origin {
			origin = nil
		}
	})
	if origin != nil {
		t.Error("the instance and its literal do not lead to the generic function")
	}
}
