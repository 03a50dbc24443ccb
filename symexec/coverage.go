package symexec

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// markExecuted notes that a function's directives were checked in the context of a caller.
func (p *program) markExecuted(fn *ssa.Function) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.executed[fn], p.executed[p.byID[effects.IDOf(fn)]] = true, true
}

// executedDeclarations returns the functions of the package that a proof went through, in order.
func (p *program) executedDeclarations() (spans []source.Span) {
	executed := map[*ssa.Function]bool{}
	for fn := range p.executed {
		if fn != nil {
			executed[outermost(fn)] = true
		}
	}
	for _, file := range p.Files {
		for _, decl := range file.Decls {
			if fn := p.declaredBy(decl); executed[fn] {
				spans = append(spans, source.Of(p.Fset, decl.Pos(), decl.End()))
			}
		}
	}
	return spans
}

func (p *program) declaredBy(decl ast.Decl) *ssa.Function {
	if decl, ok := decl.(*ast.FuncDecl); ok {
		if object, ok := p.Info.Defs[decl.Name].(*types.Func); ok {
			return p.ssa.Prog.FuncValue(object)
		}
	}
	return nil
}

// markCalledBack notes that a function may also run where its directives are not checked.
func (p *program) markCalledBack(fn *ssa.Function) {
	if fn.Prog == p.ssa.Prog && p.contractOf(fn) == nil {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.calledBack[p.byID[effects.IDOf(fn)]] = true
	}
}

func (p *program) sitesIn(fn *ssa.Function) []*spec.Site {
	var sites []*spec.Site
	eachInstr(fn, func(instr ssa.Instruction) {
		if site, ok := p.siteOf(instr); ok {
			sites = append(sites, site)
		}
	})
	return sites
}

func (p *program) hasGhostSite(fn *ssa.Function) bool {
	return slices.ContainsFunc(p.sitesIn(fn), func(site *spec.Site) bool { return site.Kind == spec.GhostSite })
}

// pendingRoots returns what is left to check: implementations of interfaces, and then directives that no root reached.
func (p *program) pendingRoots() []*root {
	roots := slices.Concat(p.conformanceRoots(), p.racingRoots(), p.servedRoots())
	if len(roots) > 0 {
		return roots
	}
	for _, fn := range p.funcs {
		if fn != p.byID[effects.IDOf(fn)] || p.checked[fn] || p.executed[fn] && !p.calledBack[fn] {
			continue
		}
		if len(p.sitesIn(fn)) == 0 && !(p.calledBack[fn] && p.reachesPrecondition(fn)) {
			continue
		}
		top := outermost(fn)
		if contract := p.ownContract(effects.IDOf(top)); contract != nil && contract.Trusted { // see checkTrusted
			continue
		}
		if p.executed[top] && fn != top && !p.calledBack[fn] { // a literal that nothing calls
			continue
		}
		if !p.executed[top] && !p.checked[top] { // its literals are checked through it, if it calls them
			fn = top
		}
		p.checked[fn] = true
		roots = append(roots, &root{
			fn: fn, name: string(effects.IDOf(fn)), span: p.spanAt(fn.Pos()), contract: &spec.Contract{},
			reason: finding.Note{Text: p.nameIn(fn.String()) + " is checked for any arguments, as unchecked code may call it"},
		})
	}
	return roots
}

// mustExecute reports whether a function leads to something that only its execution can check:
// an operation, a contract's precondition, or a directive.
func (p *program) mustExecute(fn *ssa.Function) bool {
	if known, ok := p.mustRun.Load(fn); ok {
		return known.(bool)
	}
	must := false
	p.eachReached(fn, true, func(callee *ssa.Function, contract *spec.Contract, _ []ssa.Instruction) bool {
		must = must || callee != nil && callee == p.marker || contract != nil && (needsToken(contract) || len(contract.Roles)+len(contract.Requires) > 0)
		return must
	})
	p.mustRun.Store(fn, must)
	return must
}

func (p *program) mustExecuteCode(code *memory.Code) bool {
	if code.Func != nil {
		return p.mustExecute(code.Func)
	}
	if code.Type != nil && p.hasOps {
		for _, method := range p.methodsOf(code.Type) {
			if fn := p.methodOf(code.Type, method); fn != nil && p.mustExecute(fn) {
				return true
			}
		}
	}
	return false
}

// eachReached visits the functions and interface methods that fn names, directly or through functions with no contract,
// until visit returns true. via holds the instructions that lead to each. With boxed, it also follows the methods of
// types that are put into interfaces.
func (p *program) eachReached(fn *ssa.Function, boxed bool, visit func(callee *ssa.Function, contract *spec.Contract, via []ssa.Instruction) bool) {
	seen, done := map[*ssa.Function]bool{}, false
	var follow func(fn *ssa.Function, via []ssa.Instruction)
	follow = func(fn *ssa.Function, via []ssa.Instruction) {
		if fn == nil || seen[fn] || done {
			return
		}
		seen[fn] = true
		contract := p.contractOf(fn)
		done = visit(fn, contract, via)
		if done || contract != nil {
			return
		}
		eachInstr(fn, func(instr ssa.Instruction) {
			next := append(slices.Clip(via), instr)
			if call, ok := instr.(ssa.CallInstruction); ok && call.Common().IsInvoke() && !done {
				if contract := p.contracts[call.Common().Method.Origin().FullName()]; contract != nil {
					done = visit(nil, contract, next)
				}
			}
			if v, ok := instr.(*ssa.MakeInterface); ok && boxed && p.hasOps && !memory.Generic(v.X.Type()) {
				for _, method := range p.methodsOf(v.X.Type()) {
					follow(p.methodOf(v.X.Type(), method), next)
				}
			}
			for _, operand := range instr.Operands(nil) {
				if used, ok := (*operand).(*ssa.Function); ok {
					follow(used, next)
				}
			}
		})
	}
	follow(fn, nil)
}
