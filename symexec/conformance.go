package symexec

import (
	"fmt"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A conversion is a type that is put into an interface, so that its method must keep the contract of the interface's.
type conversion struct {
	from   types.Type
	method *types.Func
	span   source.Span
}

// contractedMethods returns the methods of an interface that have contracts. An extern binds no implementation.
func (p *program) contractedMethods(t types.Type) []*types.Func {
	iface, ok := t.Underlying().(*types.Interface)
	if !ok {
		return nil
	}
	var methods []*types.Func
	for method := range iface.Methods() {
		if contract := p.contracts[method.Origin().FullName()]; contract != nil && !p.externs[contract] {
			methods = append(methods, method)
		}
	}
	return methods
}

// findConversions notes those of the whole package, since unchecked code hands its values to checked code.
func (p *program) findConversions() {
	refuse := func(at token.Pos, methods []*types.Func) {
		if len(methods) > 0 {
			message, note := conformanceFinding(methods[0], p.nameIn(methods[0].FullName()))
			p.uncheckedConversions = append(p.uncheckedConversions,
				finding.Finding{Code: finding.Conformance, Span: p.spanAt(at), Message: message, Notes: []finding.Note{note}})
		}
	}
	pointee := func(t types.Type) types.Type {
		if pointer, ok := t.Underlying().(*types.Pointer); ok {
			return pointer.Elem()
		}
		return types.Typ[types.Invalid]
	}
	for _, fn := range p.funcs {
		eachInstr(fn, func(instr ssa.Instruction) {
			switch v := instr.(type) {
			case *ssa.MakeInterface:
				if len(p.contractedMethods(v.Type())) > 0 && !memory.Generic(v.X.Type()) {
					p.needConformance(v.X.Type(), v.Type(), p.spanAt(posOf(v)))
				}
				// Code that reflects, as errors.As does, may put any type into the interface.
				if methods := p.contractedMethods(pointee(v.X.Type())); len(methods) > 0 {
					refuse(posOf(v), methods)
				}
			case *ssa.ChangeType: // what is written through one pointer is read through the other
				from, to := pointee(v.X.Type()), pointee(v.Type())
				if methods := slices.Concat(p.unpromised(from, to), p.unpromised(to, from)); len(methods) > 0 {
					refuse(posOf(v), methods)
				}
			}
		})
	}
	// Generic code calls its constraints' methods by their contracts.
	for name, instance := range p.Info.Instances {
		generic, ok := p.Info.Uses[name].Type().(interface{ TypeParams() *types.TypeParamList })
		for i := 0; ok && i < generic.TypeParams().Len(); i++ {
			arg, constraint := instance.TypeArgs.At(i), generic.TypeParams().At(i).Constraint()
			if types.IsInterface(arg) || memory.Generic(arg) {
				refuse(name.Pos(), p.unpromised(arg, constraint))
			} else if len(p.contractedMethods(constraint)) > 0 {
				p.needConformance(arg, constraint, p.spanAt(name.Pos()))
			}
		}
	}
}

func (p *program) needConformance(from, to types.Type, at source.Span) {
	for _, method := range p.contractedMethods(to) {
		key := from.String() + " " + method.FullName()
		p.mu.Lock()
		// Two types that are declared in different functions may be spelt alike.
		for p.conformance[key] != nil && !types.Identical(p.conformance[key].from, from) {
			key += "'"
		}
		if known := p.conformance[key]; known == nil || !p.checked[key] && at.String() < known.span.String() {
			p.conformance[key] = &conversion{from, method, at}
		}
		p.mu.Unlock()
	}
}

// unpromised returns the methods of to whose contracts a value of the interface from need not keep.
func (p *program) unpromised(from, to types.Type) []*types.Func {
	promised := p.contractedMethods(from)
	return slices.DeleteFunc(p.contractedMethods(to), func(method *types.Func) bool {
		return slices.ContainsFunc(promised, func(other *types.Func) bool { return other.Origin() == method.Origin() })
	})
}

func conformanceFinding(method *types.Func, name string) (string, finding.Note) {
	return fmt.Sprintf("the dynamic type is not known, so its %s may not keep the contract of %s", method.Name(), name),
		finding.Note{Text: "convert from the concrete type, or keep the value in the interface that has the contract"}
}

// checkDynamicConformance checks an assertion or a conversion from one interface to another.
func (x *run) checkDynamicConformance(fr *frame, st *state, value *term.Term, from, to types.Type) {
	methods := x.unpromised(from, to)
	if len(methods) == 0 {
		return
	}
	for _, r := range x.m.Targets(value) {
		if code := x.plan.regions.Code(r); code.Type != nil && code.Fits(to) {
			x.needConformance(code.Type, to, x.here(fr))
		}
	}
	message, note := conformanceFinding(methods[0], x.nameIn(methods[0].FullName()))
	x.ledger.Forbid(x.b.And(st.path.cond, x.holdsUnknown(value)), x.finding(fr, finding.Conformance, message, note))
}

// keepsInterfaceContract reports whether a type's method is checked against the contract of an interface's.
func (p *program) keepsInterfaceContract(t types.Type, method string) bool {
	if t == nil { // a library's type, whose own package checked its conversions
		return p.opMethod(method) != nil && !p.externs[p.opMethod(method)]
	}
	for _, c := range p.staticConversions {
		if c.method.Name() == method && types.Identical(c.from, t) {
			return true
		}
	}
	return false
}

// conformanceRoots returns the implementations that are yet to be checked, and findings for those that cannot be.
func (p *program) conformanceRoots() []*root {
	var roots []*root
	for _, key := range slices.Sorted(maps.Keys(p.conformance)) {
		if p.checked[key] {
			continue
		}
		c := p.conformance[key]
		p.checked[key] = true
		fn, contract := p.methodOf(c.from, c.method), p.contracts[c.method.Origin().FullName()]
		name := effects.FuncID(fn.Object().(*types.Func))
		reason := finding.Note{Span: c.span, Text: fmt.Sprintf("%s must keep the contract of %s, as it is converted", p.nameIn(string(name)), p.nameIn(contract.Func))}
		r := &root{fn: fn, name: string(name), span: c.span, contract: contract, method: c.method, reason: reason}
		if contract.Performs != nil && p.ownContract(name) == nil && p.chainToOp(name) != nil { // an adapter
			r.contract = chunks.ContractOf(contract, p.World.Op(contract.Performs.Op))
		}
		if len(fn.Blocks) > 0 && !isWrapper(fn) {
			r.span = p.spanAt(fn.Pos())
		}
		if string(name) != contract.Func { // unless it is promoted from the interface itself
			roots = append(roots, r)
		}
	}
	return roots
}

// checkTrustedMethod checks an implementation of a trusted method, whose body is trusted in turn.
func (p *program) checkTrustedMethod(r *root) finding.Report {
	own := p.ownContract(effects.ID(r.name))
	switch {
	case own != nil && samePerforms(own.Performs, r.contract.Performs) && len(own.Roles) == len(r.contract.Roles) && own.Trusted &&
		!slices.ContainsFunc(own.Requires, func(e *spec.Expr) bool {
			return !slices.ContainsFunc(r.contract.Requires, func(given *spec.Expr) bool { return sameExpr(e, given) })
		}):
		return finding.Report{}
	case own == nil && p.chainToOp(effects.ID(r.name)) == nil && p.ghosts[r.name] == nil:
		return finding.Report{Findings: p.checkTrustedBody(effects.ID(r.name), r.contract, r.span), Assumptions: []finding.Assumption{{
			Func: r.name, Span: r.span, Text: "its body is trusted, as an implementation of " + p.nameIn(r.contract.Func),
		}}}
	}
	return finding.Report{Findings: []finding.Finding{{
		Code: finding.Conformance, Span: r.reason.Span, Func: r.name,
		Message: fmt.Sprintf("%s may not be what the contract of %s says", p.nameIn(r.name), p.nameIn(r.contract.Func)),
		Notes:   []finding.Note{{Text: "give it the same directives as the interface's method, or make that one a within contract"}},
	}}}
}

func samePerforms(a, b *spec.Performs) bool {
	if a == nil || b == nil {
		return a == b
	}
	return a.Op == b.Op && a.Maybe == b.Maybe && sameExpr(a.If, b.If) &&
		slices.EqualFunc(a.Outputs, b.Outputs, sameExpr) && slices.EqualFunc(a.Inputs, b.Inputs, sameExpr)
}

// sameExpr ignores what parameters and results are called.
func sameExpr(a, b *spec.Expr) bool {
	if a == nil || b == nil {
		return a == b
	}
	positional := a.Op == spec.GoParam || a.Op == spec.GoResult
	return a.Op == b.Op && (positional || a.Name == b.Name) && a.Decl == b.Decl && a.Index == b.Index && slices.EqualFunc(a.Args, b.Args, sameExpr)
}
