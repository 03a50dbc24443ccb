package summaries

import (
	"fmt"
	"go/types"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/program"
)

// The summary of a generic function holds for all its instances. What it does with its type arguments is added here.

// instantiate applies the methods that a generic function may call on its type arguments.
func (a *Application) instantiate(id effects.ID, typeArgs []types.Type, args []argument, how mode) {
	summary := a.Effects.Lookup(id)
	if summary == nil || len(typeArgs) == 0 {
		return
	}
	handed := together(args, "a type argument")
	if len(summary.TypeMethods) > 0 { // its variables of those types may be built from its arguments
		a.st.Heap.Link(a.made, a.regionsOf(handed))
		a.makesVariables = true
	}
	for _, t := range typeArgs {
		if summary.Asserts && !how.onlyBenign && len(a.ContractedMethods(t)) > 0 && !slices.Contains(a.asserted, t) {
			a.asserted = append(a.asserted, t)
		}
		if memory.IsInterface(t) { // its values come from the arguments, or are nil
			continue
		}
		whole := effects.WithAllMethods(t)
		code := a.Plan.Regions.OfType(whole)
		if memory.IsParam(t) {
			code = memory.UnknownCode
		} else if len(effects.MadeByReflection(t)) > 0 || len(a.MethodIDs(a.Plan.Regions.Code(code))) > 0 {
			a.typeArguments = a.typeArguments.With(code)
		}
		for _, method := range effects.MethodsOnType(summary.TypeMethods, a.MethodIDs(a.Plan.Regions.Code(code))) {
			if how.onlyBenign && (!effects.Benign(method) || a.OpMethod(method) != nil) {
				continue
			}
			value := memory.Operand{Points: a.regionsOf(handed).With(a.made), Type: whole}
			targets := []memory.Target{{Code: code, Payload: value, IsIface: true}}
			if (effects.Benign(method) || method == "*") && code != memory.UnknownCode { // a decoder or an encoder finds it on the parts too
				parts := a.st.Heap.Explore(memory.View{Nested: true, Fresh: a.made}, value).Targets
				targets = append(targets, slices.DeleteFunc(slices.Clone(parts), func(part memory.Target) bool { return !part.Nested })...)
			}
			a.callTargets(targets, callbackSite{method: method, benign: effects.Benign(method), text: handed.text, handed: handed, how: mode{later: how.later}})
		}
	}
}

// instantiateTarget is instantiate for code that a value holds. A library's closure or wrapper does not say which
// instance it is, but the call that made it has left its type arguments among what it reaches.
func (a *Application) instantiateTarget(id effects.ID, typeArgs []types.Type, target memory.Target, site callbackSite) {
	summary := a.Effects.Lookup(id)
	if summary == nil || !summary.Generic {
		return
	}
	key := fmt.Sprint("instance", id, target.Code, target.Payload.Points)
	if a.seen[key] {
		return
	}
	a.seen[key] = true
	held := argument{operands: []memory.Operand{target.Payload}}
	if len(typeArgs) > 0 {
		a.instantiate(id, typeArgs, []argument{site.handed, held}, site.how)
		return
	}
	targets := slices.DeleteFunc(slices.Clone(a.explore(memory.View{}, held).Targets), func(t memory.Target) bool { return t.Code == memory.UnknownCode })
	if summary.HandsOutTypes(a.Effects.Std(id)) {
		for _, t := range targets {
			if t.IsIface {
				a.typeArguments = a.typeArguments.With(t.Code)
			}
		}
	}
	handed := together([]argument{site.handed, held}, "a type argument")
	for _, method := range summary.TypeMethods {
		a.callTargets(targets, callbackSite{method: method, text: handed.text, handed: handed, how: mode{later: site.how.later}})
	}
}

// checkAsserted holds each type that a generic callee may have put into an interface to that interface's contracts.
func (a *Application) checkAsserted(st *exec.State) {
	if len(a.asserted) == 0 {
		return
	}
	points := a.reachable().Union(a.inError)
	for _, arg := range a.c.Args {
		points = points.Union(a.M.Points(arg))
	}
	for _, to := range a.asserted {
		unknown := false
		for _, r := range st.Heap.Reach(points) {
			switch code := a.Plan.Regions.Code(r); {
			case code == nil || !code.Fits(to):
			case code.Type != nil:
				a.NeedConformance(code.Type, to, a.Here(a.fr))
			case r == memory.HarmlessCode:
				unknown = unknown || !slices.ContainsFunc(slices.Collect(to.Underlying().(*types.Interface).Methods()), isNotBenign)
			default:
				unknown = true
			}
		}
		if method := a.ContractedMethods(to)[0]; unknown {
			message, note := program.ConformanceFinding(method, a.NameIn(method.FullName()))
			a.Forbid(a.fr, st, finding.Conformance, message, note)
		}
	}
}

func isNotBenign(method *types.Func) bool { return !effects.BenignMethod(method) }

// callOnResults applies the exported methods of what reflection may get by calling a value, as a template does for .Next.Fire.
func (a *Application) callOnResults(of memory.Target, site callbackSite) (returned memory.Set) {
	code := a.Plan.Regions.Code(of.Code)
	if code.Type == nil {
		return nil
	}
	points := a.regionsOf(argument{operands: []memory.Operand{of.Payload}}).With(a.made)
	for _, t := range a.Effects.ReturnedToReflection(code.Type) {
		target := memory.Target{Code: a.Plan.Regions.OfType(t), Payload: memory.Operand{Points: points}, IsIface: true}
		returned = returned.Union(a.callTarget(target, site))
	}
	return returned
}

// callOnMadeValues applies the benign methods of the values that reflection can make, given the type of one.
// Their type is unknown afterwards, so a call of any other method is a finding where it is made.
func (a *Application) callOnMadeValues(of *memory.Code, site callbackSite) {
	var regions []memory.Region
	if of.Library != nil {
		regions = append(regions, a.Plan.Regions.OfLibrary(*of.Library))
	} else if of.Type != nil {
		for _, t := range effects.MadeByReflection(of.Type) {
			regions = append(regions, a.Plan.Regions.OfType(t))
		}
	}
	for _, r := range regions {
		code := a.Plan.Regions.Code(r)
		target := memory.Target{Code: r, Payload: memory.Operand{Points: memory.SetOf(a.made), Type: code.Type}, IsIface: true}
		methods := a.MethodIDs(code)
		for _, name := range slices.Sorted(maps.Keys(methods)) {
			if effects.Benign(name) && !a.Effects.Std(methods[name]) {
				a.callTarget(target, callbackSite{method: name, benign: true, text: site.text, how: mode{later: site.how.later}})
			}
		}
	}
}
