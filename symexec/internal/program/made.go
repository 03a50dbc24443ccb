package program

import (
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// A value that has gone through a channel, a lock or a package variable has an unknown type, but may well be one that
// checked code made. So an unknown Close also counts as the Close of each such value that does I/O, and an unknown
// writer is no handle if it may be such an adapter.

// MadeCode is the code that checked code may have put where it is read back as unknown.
type MadeCode struct {
	stored []effects.Code      // in its arguments, where a later run finds it
	All    []effects.Code      // anywhere, or in a variable of the package
	Lost   map[effects.ID]bool // the methods of those that are stored, sent or given away
}

func (p *Program) findMadeCode() MadeCode {
	stored, all, lost := map[string]effects.Code{}, map[string]effects.Code{}, map[effects.ID]bool{}
	note := func(into map[string]effects.Code, codes ...effects.Code) {
		for _, code := range codes {
			if p.IsMoreThanHarmless(code) && !p.BelongsToClient(code.Func+effects.ID(code.Type)) {
				into[string(code.Func)+code.Type] = code
			}
		}
	}
	for _, fn := range p.checkedFuncs() {
		if summary := p.Effects.Lookup(effects.IDOf(fn)); summary != nil && p.ContractOf(fn) != nil {
			note(stored, summary.Makes...)
		}
		for _, call := range p.CallsOf(effects.IDOf(fn)) {
			lost[call.Callee] = lost[call.Callee] || call.Kind == effects.Escaped
		}
		gossa.EachInstr(fn, func(instr ssa.Instruction) { note(all, p.codeMadeBy(instr)...) })
	}
	for _, member := range p.SSA.Members {
		if variable, ok := member.Object().(*types.Var); ok && p.Effects.Lookup(effects.VarID(variable)) != nil {
			note(all, p.Effects.Lookup(effects.VarID(variable)).Makes...)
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
	return MadeCode{sorted(stored), sorted(all), lost}
}

// checkedFuncs returns the functions with checked contracts, the package's initializer, and all that they name.
// It enters a trusted body only where that may hand values to a callback, since a summary leaves those out.
func (p *Program) checkedFuncs() []*ssa.Function {
	funcs := slices.DeleteFunc(slices.Clone(p.Funcs), func(fn *ssa.Function) bool { return p.ContractOf(fn) == nil || p.ContractOf(fn).Trusted })
	funcs = append(funcs, p.SSA.Func("init"))
	seen := map[*ssa.Function]bool{}
	for i := 0; i < len(funcs); i++ {
		gossa.EachFuncOperand(funcs[i], func(_ ssa.Instruction, used *ssa.Function) {
			if !seen[used] && len(used.Blocks) > 0 && (p.ContractOf(used) == nil || p.isTrusted(used) && p.callsFuncArgument(used)) {
				seen[used], funcs = true, append(funcs, used)
			}
		})
	}
	return funcs
}

func (p *Program) isTrusted(fn *ssa.Function) bool {
	return p.ContractOf(fn) != nil && p.ContractOf(fn).Trusted
}

func (p *Program) callsFuncArgument(fn *ssa.Function) bool {
	summary := p.Effects.Lookup(effects.IDOf(fn))
	return summary != nil && slices.ContainsFunc(summary.Params, func(param effects.Param) bool {
		return slices.ContainsFunc(param.Callback, func(callback effects.Callback) bool { return callback.Method == "" })
	})
}

// codeMadeBy returns the types that an instruction puts into interfaces, and the functions that it makes cancel functions of.
// That includes what is handed out by the methods of such an interface, and by a named function that is not executed.
func (p *Program) codeMadeBy(instr ssa.Instruction) (codes []effects.Code) {
	switch v := instr.(type) {
	case *ssa.MakeInterface:
		methods := p.MethodIDs(&memory.Code{Type: v.X.Type()})
		codes = append(codes, effects.Code{Type: string(spec.GoTypeName(v.X.Type())), Methods: methods})
		codes = append(codes, p.PartsOf(v.X.Type())...)
		for method := range v.Type().Underlying().(*types.Interface).Methods() {
			if summary := p.Effects.Lookup(methods[method.Name()]); summary != nil && !p.Effects.Std(summary.ID) {
				codes = append(codes, summary.Makes...)
			}
		}
	case *ssa.ChangeType:
		if effects.IsCancel(v.Type()) { // of any function that is named near it
			gossa.EachFuncOperand(v.Parent(), func(use ssa.Instruction, fn *ssa.Function) {
				if !gossa.IsCallOf(use, fn) && effects.IDOf(fn) != "" && types.Identical(fn.Signature, v.Type().Underlying()) {
					codes = append(codes, effects.Code{Func: effects.IDOf(fn)})
				}
			})
		}
	}
	for _, operand := range instr.Operands(nil) {
		fn, isFunc := (*operand).(*ssa.Function)
		if isFunc && (len(fn.Blocks) == 0 || p.isTrusted(fn)) && p.Effects.Lookup(effects.IDOf(fn)) != nil {
			codes = append(codes, p.Effects.Lookup(effects.IDOf(fn)).Makes...)
			if slices.Contains(p.Effects.Lookup(effects.IDOf(fn)).TypeMethods, "*") { // it keeps values of its type arguments
				for _, t := range fn.TypeArgs() {
					codes = append(codes, p.PartsOf(t)...)
				}
			}
		}
	}
	return codes
}

// PartsOf returns the types that a formatter, an encoder or a decoder may find in a value, with the methods that those call.
func (p *Program) PartsOf(t types.Type) (codes []effects.Code) {
	for _, part := range effects.MadeByReflection(t) {
		if named, ok := memory.Elem(part).(*types.Named); !ok || named.Obj().Pkg() == nil || p.IsStandard(named.Obj().Pkg().Path()) {
			continue
		}
		methods := maps.Clone(p.MethodIDs(&memory.Code{Type: part}))
		maps.DeleteFunc(methods, func(name string, _ effects.ID) bool { return !library.Lists(library.ReflectedMethods, name) })
		if len(methods) > 0 {
			codes = append(codes, effects.Code{Type: string(spec.GoTypeName(part)) + " (nested)", Methods: methods})
		}
	}
	return codes
}

// MadeCandidates returns the code that an unknown value may be, given where it points.
func (p *Program) MadeCandidates(points memory.Set) []effects.Code {
	if points.Has(memory.Boxed) && !points.Has(memory.Shared) {
		return p.MadeCode().stored
	}
	return p.MadeCode().All
}
