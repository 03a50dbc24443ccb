package symexec

import (
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A value that has gone through a channel, a lock or a package variable has an unknown type, but may well be one that
// checked code made. So an unknown Close also counts as the Close of each such value that does I/O, and an unknown
// writer is no handle if it may be such an adapter.

// madeCode is the code that checked code may have put where it is read back as unknown.
type madeCode struct {
	stored []effects.Code      // in its arguments, where a later run finds it
	all    []effects.Code      // anywhere, or in a variable of the package
	lost   map[effects.ID]bool // the methods of those that are stored, sent or given away
}

func (p *program) findMadeCode() madeCode {
	stored, all, lost := map[string]effects.Code{}, map[string]effects.Code{}, map[effects.ID]bool{}
	note := func(into map[string]effects.Code, codes ...effects.Code) {
		for _, code := range codes {
			if p.isMoreThanHarmless(code) {
				into[string(code.Func)+code.Type] = code
			}
		}
	}
	for _, fn := range p.checkedFuncs() {
		if summary := p.index.Lookup(effects.IDOf(fn)); summary != nil && p.contractOf(fn) != nil {
			note(stored, summary.Makes...)
		}
		for _, call := range p.callsOf(effects.IDOf(fn)) {
			lost[call.Callee] = lost[call.Callee] || call.Kind == effects.Escaped
		}
		eachInstr(fn, func(instr ssa.Instruction) { note(all, p.codeMadeBy(instr)...) })
	}
	for _, member := range p.ssa.Members {
		if variable, ok := member.Object().(*types.Var); ok && p.index.Lookup(effects.VarID(variable)) != nil {
			note(all, p.index.Lookup(effects.VarID(variable)).Makes...)
		}
	}
	maps.Copy(all, stored)
	for _, code := range stored {
		for _, id := range code.Methods {
			lost[id] = true
		}
	}
	sorted := func(set map[string]effects.Code) (codes []effects.Code) {
		for _, key := range slices.Sorted(maps.Keys(set)) {
			codes = append(codes, set[key])
		}
		return codes
	}
	return madeCode{sorted(stored), sorted(all), lost}
}

// checkedFuncs returns the functions with checked contracts, the package's initializer, and all that they name.
func (p *program) checkedFuncs() []*ssa.Function {
	funcs := slices.DeleteFunc(slices.Clone(p.funcs), func(fn *ssa.Function) bool { return p.contractOf(fn) == nil || p.contractOf(fn).Trusted })
	funcs = append(funcs, p.ssa.Func("init"))
	seen := map[*ssa.Function]bool{}
	for i := 0; i < len(funcs); i++ {
		eachFuncOperand(funcs[i], func(_ ssa.Instruction, used *ssa.Function) {
			if !seen[used] && len(used.Blocks) > 0 && p.contractOf(used) == nil {
				seen[used], funcs = true, append(funcs, used)
			}
		})
	}
	return funcs
}

// codeMadeBy returns the types that an instruction puts into interfaces, and the functions that it makes cancel functions of.
func (p *program) codeMadeBy(instr ssa.Instruction) (codes []effects.Code) {
	switch v := instr.(type) {
	case *ssa.MakeInterface:
		return []effects.Code{{Type: string(spec.GoTypeName(v.X.Type())), Methods: p.methodIDs(&memory.Code{Type: v.X.Type()})}}
	case *ssa.ChangeType:
		if effects.IsCancel(v.Type()) { // of any function that is named near it
			eachFuncOperand(v.Parent(), func(use ssa.Instruction, fn *ssa.Function) {
				if !isCallOf(use, fn) && effects.IDOf(fn) != "" && types.Identical(fn.Signature, v.Type().Underlying()) {
					codes = append(codes, effects.Code{Func: effects.IDOf(fn)})
				}
			})
		}
	case *ssa.Call:
		if callee := v.Call.StaticCallee(); callee != nil && len(callee.Blocks) == 0 && p.index.Lookup(effects.IDOf(callee)) != nil {
			return p.index.Lookup(effects.IDOf(callee)).Makes
		}
	}
	return codes
}

func (p *program) isMoreThanHarmless(code effects.Code) bool {
	if code.Func != "" {
		return p.mayMatter(code.Func)
	}
	for name, id := range code.Methods {
		if effects.Benign(name) && p.mayMatter(id) || p.isMadeAdapter(code, name) {
			return true
		}
	}
	return false
}

// isMadeAdapter reports whether a method has the name of a handle's operation, and uses other handles.
func (p *program) isMadeAdapter(code effects.Code, method string) bool {
	id := code.Methods[method]
	return p.externs[p.opMethod(method)] && p.contracts[string(id)] == nil && p.index.Lookup(id) != nil && p.isAdapter(id)
}

// mayBeMadeAdapter reports whether an interface value of unknown type may be an adapter that checked code has made.
func (x *run) mayBeMadeAdapter(value *term.Term, t types.Type, methods ...string) bool {
	if !x.m.Targets(value).Has(memory.UnknownCode) || x.isEntryParameter(value) {
		return false
	}
	return slices.ContainsFunc(x.madeCandidates(x.m.Points(value)), func(code effects.Code) bool {
		return (&memory.Code{Library: &code}).Fits(t) && slices.ContainsFunc(methods, func(method string) bool {
			return x.madeCode().lost[code.Methods[method]] && x.isMadeAdapter(code, method)
		})
	})
}

// madeCandidates returns the code that an unknown value may be, given where it points.
func (p *program) madeCandidates(points memory.Set) []effects.Code {
	if points.Has(memory.Boxed) && !points.Has(memory.Shared) {
		return p.madeCode().stored
	}
	return p.madeCode().all
}

// mayMatter reports whether a function may do I/O or perform an operation, itself or on what it holds.
// The I/O by which the standard library closes its own connections is part of closing them.
func (p *program) mayMatter(id effects.ID) bool {
	summary := p.index.Lookup(id)
	if summary == nil {
		return false
	}
	callsBack := slices.ContainsFunc(summary.Params, func(param effects.Param) bool {
		return slices.ContainsFunc(param.Callback, func(c effects.Callback) bool { return !c.Benign() })
	})
	if p.index.Std(id) {
		return callsBack && !p.index.MayDoIO(id) && id.Package() != "context"
	}
	return callsBack || p.index.MayDoIO(id) || p.chainToOp(id) != nil || needsToken(p.contracts[string(id)])
}

// callMadeCode applies a benign method, or a cancel function, of each value that an unknown one may be.
func (a *application) callMadeCode(target memory.Target, site callbackSite) (returned memory.Set) {
	if site.how.vouched || a.isEntryParameter(a.c.callee) {
		return nil
	}
	held := argument{operands: []memory.Operand{{Points: target.Payload.Points.With(memory.UnknownCode)}}, text: site.text}
	for _, code := range a.madeCandidates(target.Payload.Points) {
		id := code.Methods[site.method]
		if site.method == "" {
			id = code.Func
		}
		fits := target.Holder == nil || (&memory.Code{Library: &code}).Fits(target.Holder)
		if fits && id != "" && a.mayMatter(id) {
			returned = returned.Union(a.applyLoosely(id, held, site.handed, mode{later: site.how.later, nested: true}))
		}
	}
	return returned
}

// isEntryParameter reports whether a value is one that an entry's caller has made.
func (x *run) isEntryParameter(value *term.Term) bool {
	return x.root.contract.Entry && slices.ContainsFunc(x.entry.params, func(param logic.Value) bool { return param.Term == value })
}

// callMadeCodeBelow is callMadeCode for the benign methods that a function calls on values which no argument holds.
func (a *application) callMadeCodeBelow(from effects.ID, how mode) {
	if a.index.Std(from) || len(a.madeCode().all) == 0 {
		return
	}
	methods := map[string]bool{}
	a.index.Search(from, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		if call.Callee == "" && call.Quiet && effects.Benign(call.Method) {
			methods[call.Method] = true
		}
		if a.index.Std(call.Callee) || a.contracts[string(call.Callee)] != nil {
			return effects.Skip
		}
		return effects.Descend
	})
	for _, method := range slices.Sorted(maps.Keys(methods)) {
		target := memory.Target{Code: memory.UnknownCode, Payload: memory.Operand{Points: memory.Anywhere}}
		a.callMadeCode(target, callbackSite{method: method, text: "a value that it has kept", how: mode{later: how.later}})
	}
}
