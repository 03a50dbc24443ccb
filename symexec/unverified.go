package symexec

import (
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

const entryRemedy = "move it into a function with //igloo:implements, and call that"

// checkUnverifiedCode finds the operations that code outside every proof can perform. It holds no token.
func (p *program) checkUnverifiedCode() finding.Report {
	return p.contain(p.Pkg.Path(), p.spanAt(p.Files[0].Name.Pos()), func() finding.Report {
		var report finding.Report
		starts := []*ssa.Function{p.ssa.Func("init")}
		if main := p.ssa.Func("main"); main != nil && p.Pkg.Name() == "main" {
			starts = append(starts, main)
		}
		for _, start := range starts {
			if contract := p.contractOf(start); contract != nil && !contract.Entry && (needsToken(contract) || len(contract.Requires) > 0) {
				report.Findings = append(report.Findings, finding.Finding{
					Code: finding.NoToken, Span: contract.Span, Func: contract.Func,
					Message: "main is started with no token, so nothing meets its contract",
					Notes:   []finding.Note{{Text: "use //igloo:implements, or add //igloo:entry"}},
				})
			} else if contract == nil {
				report.Findings = append(report.Findings, p.operationsFrom(start, p.nameIn(start.String()))...)
			}
		}
		report.Findings = append(report.Findings, p.uncheckedConversions...)
		for _, fn := range p.unverifiedFuncs() {
			eachInstr(fn, func(instr ssa.Instruction) {
				report.Findings = append(report.Findings, p.checkUnverified(fn, instr)...)
			})
		}
		report.Unverified = p.listUnverified()
		// Code that main reaches and that also escapes has one fault, not two.
		slices.SortStableFunc(report.Findings, func(a, b finding.Finding) int { return a.Span.Offset - b.Span.Offset })
		report.Findings = slices.CompactFunc(report.Findings, func(a, b finding.Finding) bool { return a.Span == b.Span && a.Code == b.Code })
		return report
	})
}

// unverifiedFuncs returns the functions that may run outside every proof.
func (p *program) unverifiedFuncs() []*ssa.Function {
	reached := map[*ssa.Function]bool{}
	var reach func(fn *ssa.Function)
	reach = func(fn *ssa.Function) {
		if !reached[fn] && len(fn.Blocks) > 0 && p.contractOf(outermost(fn)) == nil {
			reached[fn] = true
			eachFuncOperand(fn, func(_ ssa.Instruction, used *ssa.Function) { reach(used) })
		}
	}
	for _, fn := range p.funcs {
		if fn.Parent() == nil && fn.Origin() == nil && !isWrapper(fn) && (!p.executed[fn] || p.checked[fn]) {
			reach(fn)
		}
	}
	return slices.DeleteFunc(slices.Clone(p.funcs), func(fn *ssa.Function) bool { return !reached[fn] })
}

// operationsFrom returns a finding for each operation that a function reaches, at the call that is the operation.
func (p *program) operationsFrom(start *ssa.Function, who string) []finding.Finding {
	if !p.hasOps {
		return nil
	}
	var findings []finding.Finding
	p.eachReached(start, false, func(callee *ssa.Function, contract *spec.Contract, via []ssa.Instruction) bool {
		what, chain := p.operationAt(callee, contract, via)
		if what == "" {
			return false
		}
		f := p.noTokenFinding(start, what, who)
		var reached []finding.Note
		via = slices.DeleteFunc(slices.Clone(via), func(instr ssa.Instruction) bool {
			return isWrapper(instr.Parent()) || !instr.Parent().Pos().IsValid() && !instr.Pos().IsValid()
		})
		for i, instr := range slices.Backward(via) {
			if span := p.spanAt(posOf(instr)); i == len(via)-1 {
				f.Span = span
			} else {
				reached = append(reached, finding.Note{Span: span, Text: p.nameIn(via[i+1].Parent().String()) + " is reached"})
			}
		}
		f.Notes = slices.Concat(reached, chain, f.Notes)
		findings = append(findings, f)
		return false
	})
	return append(findings, p.hiddenFindings(start, who)...)
}

func (p *program) noTokenFinding(start *ssa.Function, what, who string) finding.Finding {
	return finding.Finding{
		Code: finding.NoToken, Span: p.spanAt(start.Pos()), Func: string(effects.IDOf(start)), Notes: []finding.Note{{Text: entryRemedy}},
		Message: fmt.Sprintf("%s without a token: it is reached from %s, which is in no component", what, who),
	}
}

// operationAt says what needs a token in a callee, if anything does.
func (p *program) operationAt(callee *ssa.Function, contract *spec.Contract, via []ssa.Instruction) (string, []finding.Note) {
	switch {
	case p.readyMade[contract] && (callee == nil || len(via) > 0 && onStandardStream(via[len(via)-1])):
		return "", nil // stepsBelow knows whether an io.Writer is a connection
	case needsToken(contract):
		return p.describeStep(contract), nil
	case contract != nil || callee == p.marker:
		return "", nil
	case len(callee.Blocks) > 0 && p.hasGhostSite(callee):
		return "a ghost operation is taken", nil
	}
	id := effects.IDOf(callee)
	if len(callee.Blocks) > 0 || p.index.Std(id) {
		return "", nil
	}
	chain := p.chainToOp(id)
	if chain == nil && p.ghosts[string(id)] == nil || len(chain) > 1 && p.index.Std(chain[len(chain)-2].Callee) {
		return "", nil
	}
	return p.nameIn(string(id)) + " performs operations", p.chainNotes(id, chain)
}

func onStandardStream(instr ssa.Instruction) bool {
	call, ok := instr.(ssa.CallInstruction)
	if !ok || len(call.Common().Args) == 0 {
		return false
	}
	stream := call.Common().Args[0]
	if boxed, ok := stream.(*ssa.MakeInterface); ok {
		stream = boxed.X
	}
	load, ok := stream.(*ssa.UnOp)
	return ok && quietVariables[load.X.String()]
}

// checkUnverified finds where unverified code lets an operation escape, or trusts an interface that it has no right to.
func (p *program) checkUnverified(fn *ssa.Function, instr ssa.Instruction) []finding.Finding {
	var findings []finding.Finding
	escapes := func(code *ssa.Function) {
		if code != nil && !isYield(code) {
			for _, f := range p.operationsFrom(code, p.nameIn(code.String())) {
				if span := p.spanAt(posOf(instr)); f.Span == p.spanAt(code.Pos()) || !f.Span.IsValid() {
					f.Span = span
				} else {
					f.Notes = slices.Insert(f.Notes, len(f.Notes)-1, finding.Note{Span: span, Text: "that function escapes"})
				}
				findings = append(findings, f)
			}
		}
	}
	unproved := func(from, to types.Type) {
		for _, method := range p.unpromised(to, from) {
			if kept, _, _ := types.LookupFieldOrMethod(to, false, method.Pkg(), method.Name()); kept != nil && types.IsInterface(to) && needsToken(p.contracts[method.Origin().FullName()]) {
				findings = append(findings, finding.Finding{
					Code: finding.NoToken, Span: p.spanAt(posOf(instr)), Func: string(effects.IDOf(fn)), Notes: []finding.Note{{Text: entryRemedy}},
					Message: p.nameIn(method.FullName()) + " needs a token, and escapes here into an interface that has no contract for it",
				})
			}
		}
		if methods := p.unpromised(from, to); len(methods) > 0 {
			message, note := conformanceFinding(methods[0], p.nameIn(methods[0].FullName()))
			findings = append(findings, finding.Finding{Code: finding.Conformance, Span: p.spanAt(posOf(instr)), Message: message, Func: string(effects.IDOf(fn)), Notes: []finding.Note{note}})
		}
	}
	switch v := instr.(type) {
	case *ssa.TypeAssert:
		unproved(v.X.Type(), v.AssertedType)
	case *ssa.ChangeInterface:
		unproved(v.X.Type(), v.Type())
	case *ssa.ChangeType:
		unproved(v.X.Type(), v.Type())
	case *ssa.MakeInterface:
		if memory.Generic(v.X.Type()) {
			unproved(v.X.Type(), v.Type())
		} else if p.hasOps && len(*v.Referrers()) > 0 {
			for _, method := range p.exposedMethods(v) {
				escapes(method)
			}
		}
	case *ssa.MakeClosure:
		if !onlyCalled(v) {
			escapes(v.Fn.(*ssa.Function))
		}
		return findings
	}
	for _, operand := range instr.Operands(nil) {
		if used, ok := (*operand).(*ssa.Function); ok {
			if !isCallOf(instr, used) {
				escapes(used)
			}
			for _, method := range p.constraintMethods(used) {
				escapes(method)
			}
			if summary := p.index.Lookup(effects.IDOf(used)); summary != nil && summary.Asserts && len(used.Blocks) == 0 {
				for _, t := range used.TypeArgs() {
					unproved(anyType, t)
				}
			}
		}
	}
	return findings
}

// exposedMethods returns the methods that a conversion lets other code call with no contract between.
func (p *program) exposedMethods(v *ssa.MakeInterface) []*ssa.Function {
	var exposed []*ssa.Function
	for _, method := range p.methodsOf(v.X.Type()) {
		listed, _, _ := types.LookupFieldOrMethod(v.Type(), false, method.Pkg(), method.Name())
		through, isListed := listed.(*types.Func)
		callable := isListed && p.contracts[through.Origin().FullName()] == nil || !isListed && (effects.BenignMethod(method) || p.assertedMethods()[method.Name()])
		if callable && !p.index.Std(effects.FuncID(method)) {
			exposed = append(exposed, p.methodOf(v.X.Type(), method))
		}
	}
	// Libraries that format and marshal find these methods on the parts of a value too.
	if iface, ok := v.Type().Underlying().(*types.Interface); ok && iface.Empty() {
		for _, part := range partsOf(v.X.Type(), map[types.Type]bool{}) {
			for _, method := range p.methodsOf(types.NewPointer(part)) {
				if effects.Benign(method.Name()) && method.Name() != "Close" && !p.index.Std(effects.FuncID(method)) {
					exposed = append(exposed, p.methodOf(types.NewPointer(part), method))
				}
			}
		}
	}
	return exposed
}

// partsOf returns the named types of the exported fields and the elements of t, at any depth.
func partsOf(t types.Type, seen map[types.Type]bool) []types.Type {
	var inner, parts []types.Type
	switch under := t.Underlying().(type) {
	case *types.Struct:
		for field := range under.Fields() {
			if field.Exported() || field.Embedded() {
				inner = append(inner, field.Type())
			}
		}
	case *types.Map:
		inner = []types.Type{under.Key(), under.Elem()}
	case interface{ Elem() types.Type }:
		inner = []types.Type{under.Elem()}
	}
	for _, part := range inner {
		if seen[part] {
			continue
		}
		seen[part] = true
		if _, named := types.Unalias(part).(*types.Named); named && !types.IsInterface(part) {
			parts = append(parts, part)
		}
		parts = append(parts, partsOf(part, seen)...)
	}
	return parts
}

// findAssertedMethods returns the methods with no contract that the package's type assertions can reveal.
func (p *program) findAssertedMethods() map[string]bool {
	names := map[string]bool{}
	for _, fn := range p.funcs {
		eachInstr(fn, func(instr ssa.Instruction) {
			if v, ok := instr.(*ssa.TypeAssert); ok && types.IsInterface(v.AssertedType) {
				for method := range v.AssertedType.Underlying().(*types.Interface).Methods() {
					names[method.Name()] = names[method.Name()] || p.contracts[method.Origin().FullName()] == nil
				}
			}
		})
	}
	return names
}

// constraintMethods returns the methods that another package's generic function may call on its type arguments.
func (p *program) constraintMethods(instance *ssa.Function) []*ssa.Function {
	var methods []*ssa.Function
	for i, arg := range instance.TypeArgs() {
		for method := range instance.TypeParams().At(i).Constraint().Underlying().(*types.Interface).Methods() {
			if len(instance.Blocks) == 0 && !types.IsInterface(arg) && !memory.Generic(arg) && p.contracts[method.Origin().FullName()] == nil {
				methods = append(methods, p.methodOf(arg, method))
			}
		}
	}
	return methods
}

// isCallOf reports whether an instruction uses a function value only to call it, or to hold it for that.
func isCallOf(instr ssa.Instruction, value ssa.Value) bool {
	switch instr := instr.(type) {
	case ssa.CallInstruction:
		return instr.Common().Value == value && !slices.Contains(instr.Common().Args, value)
	case *ssa.Store:
		variable, ok := instr.Addr.(*ssa.Alloc)
		return ok && !slices.ContainsFunc(*variable.Referrers(), func(use ssa.Instruction) bool {
			load, isLoad := use.(*ssa.UnOp)
			store, isStore := use.(*ssa.Store)
			return !(isLoad && onlyCalledDirectly(load)) && !(isStore && store.Addr == variable)
		})
	}
	return false
}

func onlyCalled(v ssa.Value) bool {
	return !slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool { return !isCallOf(use, v) })
}

func onlyCalledDirectly(v ssa.Value) bool {
	return !slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
		_, isStore := use.(*ssa.Store)
		return isStore || !isCallOf(use, v)
	})
}
