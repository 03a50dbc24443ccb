package program

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// MustExecute reports whether a function leads to something that only its execution can check:
// an operation, a contract's precondition, or a directive.
func (p *Program) MustExecute(fn *ssa.Function) bool {
	key := [2]any{fn, p.View}
	if known, ok := p.mustRun.Load(key); ok {
		return known.(bool)
	}
	must := false
	p.EachReached(fn, true, func(callee *ssa.Function, contract *spec.Contract, _ []ssa.Instruction) bool {
		must = must || callee != nil && (p.IsMarker(callee) || contract == nil && (p.operatesElsewhere(callee) || p.HooksCalledBy(effects.IDOf(callee)) != nil)) || contract != nil && (catalog.NeedsToken(contract) || catalog.IsUnverified(contract) || len(contract.Roles)+len(contract.Requires) > 0)
		return must
	})
	p.mustRun.Store(key, must)
	return must
}

// MustExecuteCode is MustExecute for a closure, or for any method of a dynamic type.
func (p *Program) MustExecuteCode(code *memory.Code) bool {
	if code.Func != nil {
		return p.MustExecute(code.Func)
	}
	if code.Type != nil && p.HasOps {
		for _, method := range p.MethodsOf(code.Type) {
			if fn := p.MethodOf(code.Type, method); fn != nil && p.MustExecute(fn) {
				return true
			}
		}
	}
	return false
}

// EachReached visits the functions and interface methods that fn names, directly or through functions with no contract,
// until visit returns true. via holds the instructions that lead to each, and may not be kept. With boxed, it also
// follows the methods of types that are put into interfaces.
func (p *Program) EachReached(fn *ssa.Function, boxed bool, visit func(callee *ssa.Function, contract *spec.Contract, via []ssa.Instruction) bool) {
	seen, done := map[*ssa.Function]bool{}, false
	var follow func(fn *ssa.Function, via []ssa.Instruction)
	follow = func(fn *ssa.Function, via []ssa.Instruction) {
		if fn == nil || seen[fn] || done {
			return
		}
		seen[fn] = true
		contract := p.ContractOf(fn)
		done = visit(fn, contract, via)
		if done || contract != nil || !p.HasOwnBody(fn) {
			return
		}
		gossa.EachInstr(fn, func(instr ssa.Instruction) {
			next := append(via, instr)
			if call, ok := instr.(ssa.CallInstruction); ok && call.Common().IsInvoke() && !done {
				if contract := p.Contracts[call.Common().Method.Origin().FullName()]; contract != nil {
					done = visit(nil, contract, next)
				}
			}
			if v, ok := instr.(*ssa.MakeInterface); ok && boxed && p.HasOps && !memory.Generic(v.X.Type()) {
				for _, method := range p.MethodsOf(v.X.Type()) {
					follow(p.MethodOf(v.X.Type(), method), next)
				}
			}
			for _, operand := range instr.Operands(nil) {
				if used, ok := (*operand).(*ssa.Function); ok && !p.isStoredInHook(used, instr) {
					follow(used, next)
				}
			}
		})
	}
	follow(fn, nil)
}

// ReachesPrecondition reports whether a function leads to a call whose precondition only its execution can prove.
func (p *Program) ReachesPrecondition(fn *ssa.Function) bool {
	hasOne := func(contract *spec.Contract) bool {
		return contract != nil && len(contract.Requires) > 0 && !catalog.NeedsToken(contract) && !p.ReadyMade[contract]
	}
	reaches := false
	p.EachReached(fn, false, func(callee *ssa.Function, contract *spec.Contract, _ []ssa.Instruction) bool {
		reaches = hasOne(contract) || contract == nil && slices.ContainsFunc(p.HooksCalledBy(effects.IDOf(callee)), hasOne)
		return reaches
	})
	return reaches
}

// operatesElsewhere reports whether a function of a linked package performs operations.
func (p *Program) operatesElsewhere(fn *ssa.Function) bool {
	return len(fn.Blocks) > 0 && !p.HasOwnBody(fn) && p.ChainToOp(effects.IDOf(fn)) != nil
}

// isStoredInHook reports whether an instruction names a function only for a hook, which is then all that reaches it.
func (p *Program) isStoredInHook(fn *ssa.Function, instr ssa.Instruction) bool {
	call, isCall := instr.(ssa.CallInstruction)
	return p.PutsOnlyInHooks(instr.Parent(), fn) && !(isCall && call.Common().Value == fn)
}
