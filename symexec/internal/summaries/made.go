package summaries

import (
	"go/types"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// MayBeMadeAdapter reports whether an interface value of unknown type may be an adapter that checked code has made.
func (x *Summaries) MayBeMadeAdapter(st *exec.State, value *term.Term, t types.Type, methods ...string) bool {
	if !x.M.Targets(value).Has(memory.UnknownCode) || x.IsEntryParameter(value) {
		return false
	}
	return slices.ContainsFunc(x.MadeCandidates(x.M.Points(value)), func(code effects.Code) bool {
		if library.IsLimitedBody(code.Type) && memory.Predates(value, x.Ledger.Entered()) { // a handler's body is a handle, whoever has limited it before
			return false
		}
		return (&memory.Code{Library: &code}).Fits(t) && x.MayHold(st, value, &memory.Code{Library: &code}) && slices.ContainsFunc(methods, func(method string) bool {
			return x.MadeCode().Lost[code.Methods[method]] && x.IsMadeAdapter(code, method)
		})
	})
}

// heldElsewhere returns the code in the variables that executed functions of other packages read.
func (x *Summaries) heldElsewhere() (codes []effects.Code) {
	for _, variable := range x.Plan.CodeHolders.All() {
		codes = append(codes, x.Effects.Lookup(variable).Makes...)
	}
	return codes
}

// callMadeCode applies a benign method, or a cancel function, of each value that an unknown one may be.
func (a *Application) callMadeCode(target memory.Target, site callbackSite) (returned memory.Set) {
	if site.how.vouched || a.IsEntryParameter(a.c.Callee) {
		return nil
	}
	held := argument{operands: []memory.Operand{{Points: target.Payload.Points.With(memory.UnknownCode)}}, text: site.text}
	for _, code := range slices.Concat(a.MadeCandidates(target.Payload.Points), a.heldElsewhere()) {
		id := code.Methods[site.method]
		if site.method == "" {
			id = code.Func
		}
		fits := target.Holder == nil || (&memory.Code{Library: &code}).Fits(target.Holder)
		if fits && id != "" && a.MayMatter(id) {
			returned = returned.Union(a.applyLoosely(id, held, site.handed, mode{later: site.how.later, nested: true}))
		}
	}
	return returned
}

// callMadeCodeBelow is callMadeCode for the benign methods that a function calls on values which no argument holds.
func (a *Application) callMadeCodeBelow(from effects.ID, how mode) {
	if a.Effects.Std(from) || len(a.MadeCode().All)+len(a.Plan.CodeHolders.All()) == 0 {
		return
	}
	methods := map[string]bool{}
	a.Effects.Search(from, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		if call.Callee == "" && call.Quiet && effects.Benign(call.Method) {
			methods[call.Method] = true
		}
		if a.Effects.Std(call.Callee) || a.Contracts[string(call.Callee)] != nil {
			return effects.Skip
		}
		return effects.Descend
	})
	for _, method := range slices.Sorted(maps.Keys(methods)) {
		target := memory.Target{Code: memory.UnknownCode, Payload: memory.Operand{Points: memory.Anywhere}}
		a.callMadeCode(target, callbackSite{method: method, text: "a value that it has kept", how: mode{later: how.later}})
	}
}
