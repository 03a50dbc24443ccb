package unverified

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// checkUnverified finds where unverified code lets an operation escape, or trusts an interface that it has no right to.
// Unless isSearched, what escapes is left to the importers.
func (p *checker) checkUnverified(fn *ssa.Function, instr ssa.Instruction, isSearched bool) []finding.Finding {
	var findings []finding.Finding
	escapes := func(code *ssa.Function) {
		if isSearched && code != nil && !gossa.IsYield(code) {
			for _, f := range p.operationsFrom(code) {
				if span := p.SpanAt(gossa.PosOf(instr)); f.Span == p.SpanAt(code.Pos()) || !f.Span.IsValid() {
					f.Span = span
				} else {
					f.Notes = slices.Insert(f.Notes, len(f.Notes)-1, finding.Note{Span: span, Text: "that function escapes"})
				}
				findings = append(findings, f)
			}
		}
	}
	unproved := func(from, to types.Type) {
		for _, method := range p.Unpromised(to, from) {
			if kept, _, _ := types.LookupFieldOrMethod(to, false, method.Pkg(), method.Name()); kept != nil && types.IsInterface(to) && catalog.NeedsToken(p.Contracts[method.Origin().FullName()]) && !p.isExcused(p.Contracts[method.Origin().FullName()]) {
				findings = append(findings, finding.Finding{
					Code: finding.NoToken, Span: p.SpanAt(gossa.PosOf(instr)), Func: string(effects.IDOf(fn)), Notes: []finding.Note{{Text: entryRemedy}},
					Message: p.NameIn(method.FullName()) + " needs a token, and escapes here into an interface that has no contract for it",
				})
			}
		}
		if methods := p.Unpromised(from, to); len(methods) > 0 {
			message, note := program.ConformanceFinding(methods[0], p.NameIn(methods[0].FullName()))
			findings = append(findings, finding.Finding{Code: finding.Conformance, Span: p.SpanAt(gossa.PosOf(instr)), Message: message, Func: string(effects.IDOf(fn)), Notes: []finding.Note{note}})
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
		} else if p.HasOps && len(*v.Referrers()) > 0 {
			for _, method := range p.exposedMethods(v) {
				earlier := len(findings)
				escapes(method)
				for i := earlier; i < len(findings) && p.IsClosed(v.Type()); i++ {
					if call := p.outside().invokeOf(method.Name()); call != nil {
						findings[i].Notes = slices.Insert(findings[i].Notes, len(findings[i].Notes)-1, *call)
					}
				}
			}
		}
	case *ssa.MakeClosure:
		if !gossa.OnlyCalled(v) && !p.PutsOnlyInHooks(fn, v.Fn.(*ssa.Function)) {
			escapes(v.Fn.(*ssa.Function))
		}
		return findings
	}
	for _, operand := range instr.Operands(nil) {
		if used, ok := (*operand).(*ssa.Function); ok {
			if !gossa.IsCallOf(instr, used) && !p.PutsOnlyInHooks(fn, used) {
				escapes(used)
			}
			for _, method := range p.constraintMethods(used) {
				escapes(method)
			}
			if summary := p.Effects.Lookup(effects.IDOf(used)); summary != nil && summary.Asserts && len(used.Blocks) == 0 {
				for _, t := range used.TypeArgs() {
					unproved(gotype.Any, t)
				}
			}
		}
	}
	return findings
}

// exposedMethods returns the methods that a conversion lets other code call with no contract between.
func (p *checker) exposedMethods(v *ssa.MakeInterface) []*ssa.Function {
	var exposed []*ssa.Function
	for _, method := range p.MethodsOf(v.X.Type()) {
		listed, _, _ := types.LookupFieldOrMethod(v.Type(), false, method.Pkg(), method.Name())
		through, isListed := listed.(*types.Func)
		callable := isListed && p.Contracts[through.Origin().FullName()] == nil || !isListed && (effects.BenignMethod(method) || p.assertedMethods()[method.Name()])
		if callable && !p.Effects.Std(effects.FuncID(method)) && !p.BelongsToClient(effects.FuncID(method)) && !(isListed && p.isWiredForProofs(v, method)) {
			exposed = append(exposed, p.MethodOf(v.X.Type(), method))
		}
	}
	// Libraries that format and marshal find these methods on the parts of a value too.
	if iface, ok := v.Type().Underlying().(*types.Interface); ok && iface.Empty() {
		for _, part := range partsOf(v.X.Type(), map[types.Type]bool{}) {
			for _, method := range p.MethodsOf(types.NewPointer(part)) {
				if effects.Benign(method.Name()) && library.ConventionOf(method.Name()) != library.Closes && !p.Effects.Std(effects.FuncID(method)) {
					exposed = append(exposed, p.MethodOf(types.NewPointer(part), method))
				}
			}
		}
	}
	return exposed
}

// isWiredForProofs reports whether a conversion puts a method with operations behind one of the program's own
// interfaces, through which only proofs call it.
func (p *checker) isWiredForProofs(v *ssa.MakeInterface, method *types.Func) bool {
	return p.IsClosed(v.Type()) && len(p.operationsFrom(p.MethodOf(v.X.Type(), method))) > 0 && p.onlyProofsCall(effects.FuncID(method))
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
func (p *checker) findAssertedMethods() map[string]bool {
	names := map[string]bool{}
	for _, fn := range p.Funcs {
		gossa.EachInstr(fn, func(instr ssa.Instruction) {
			if v, ok := instr.(*ssa.TypeAssert); ok && types.IsInterface(v.AssertedType) {
				for method := range v.AssertedType.Underlying().(*types.Interface).Methods() {
					names[method.Name()] = names[method.Name()] || p.Contracts[method.Origin().FullName()] == nil
				}
			}
		})
	}
	return names
}

// constraintMethods returns the methods that another package's generic function may call on its type arguments.
func (p *checker) constraintMethods(instance *ssa.Function) []*ssa.Function {
	var methods []*ssa.Function
	for i, arg := range instance.TypeArgs() {
		for method := range instance.TypeParams().At(i).Constraint().Underlying().(*types.Interface).Methods() {
			if len(instance.Blocks) == 0 && !types.IsInterface(arg) && !memory.Generic(arg) && p.Contracts[method.Origin().FullName()] == nil {
				methods = append(methods, p.MethodOf(arg, method))
			}
		}
	}
	return methods
}
