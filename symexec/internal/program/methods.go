package program

import (
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// MethodOf returns a concrete type's implementation of a method, or nil.
func (p *Program) MethodOf(t types.Type, method *types.Func) *ssa.Function {
	p.mu.Lock()
	defer p.mu.Unlock()
	if selection := p.SSA.Prog.MethodSets.MethodSet(t).Lookup(method.Pkg(), method.Name()); selection != nil {
		return p.SSA.Prog.MethodValue(selection)
	}
	return nil
}

// MethodsOf returns the method set of a type.
func (p *Program) MethodsOf(t types.Type) []*types.Func {
	var methods []*types.Func
	for selection := range p.SSA.Prog.MethodSets.MethodSet(t).Methods() {
		methods = append(methods, selection.Obj().(*types.Func))
	}
	return methods
}

// MethodIDs returns the methods of a dynamic type, by name.
func (p *Program) MethodIDs(code *memory.Code) map[string]effects.ID {
	if code.Library != nil {
		return code.Library.Methods
	}
	if code.Type == nil {
		return nil
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	methods, ok := p.methodSets.At(code.Type).(map[string]effects.ID)
	if !ok {
		methods = effects.CodeOfType(code.Type).Methods
		p.methodSets.Set(code.Type, methods)
	}
	return methods
}

// Handles reports whether one of an interface's methods is a handler in a type that it holds.
// A library is taken to reach such a value only through the interface.
func (p *Program) Handles(t types.Type, iface *types.Interface) bool {
	for method := range iface.Methods() {
		if own, _, _ := types.LookupFieldOrMethod(t, false, method.Pkg(), method.Name()); own != nil && catalog.IsHandler(p.Contracts[own.(*types.Func).FullName()]) {
			return true
		}
	}
	return false
}

// findNamedTypes returns the types whose values checked code may reach both through its arguments and behind an interface:
// those of its own package, and of each package outside the standard library that the arguments' types lead to.
func (p *Program) findNamedTypes() (all []types.Type) {
	packages, seen := []*types.Package{p.Pkg}, map[types.Type]bool{}
	for _, fn := range p.Funcs {
		if p.ContractOf(fn) == nil {
			continue
		}
		for _, param := range fn.Params {
			gotype.EachPart(param.Type(), seen, func(named *types.Named) bool {
				pkg := named.Obj().Pkg()
				isOurs := pkg != nil && !p.Effects.Std(effects.ID(pkg.Path()+".init"))
				if isOurs && !slices.Contains(packages, pkg) {
					packages = append(packages, pkg)
				}
				return isOurs
			})
		}
	}
	for _, pkg := range packages {
		for _, named := range gotype.DeclaredIn(pkg) {
			all = append(all, named)
		}
	}
	return all
}

// Behind returns the types that an interface of unknown dynamic type may hold, of those that the root's arguments may have.
func (p *Program) Behind(iface *types.Interface) (candidates []types.Type, anything bool) {
	if iface.Empty() {
		return nil, true
	}
	if known, ok := p.implementers.Load(iface); ok {
		return known.([]types.Type), false
	}
	for _, t := range p.NamedTypes() {
		pointer := types.NewPointer(t)
		if memory.Generic(t) || types.Implements(pointer, iface) {
			candidates = append(candidates, pointer, t)
		}
	}
	candidates = slices.DeleteFunc(candidates, func(t types.Type) bool {
		return memory.Generic(t) && types.NewMethodSet(t).Lookup(iface.Method(0).Pkg(), iface.Method(0).Name()) == nil
	})
	p.implementers.Store(iface, candidates)
	return candidates, false
}

// OperationBehind returns the operation that a method of an interface is if the value is a file, a transaction or the like.
func (p *Program) OperationBehind(holder types.Type, method string) *spec.Contract {
	iface, ok := holder.Underlying().(*types.Interface)
	if !ok {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(p.Contracts)) {
		contract := p.Contracts[name]
		if !p.Externs[contract] || contract.Performs == nil || !strings.HasSuffix(name, ")."+method) {
			continue
		}
		if p.IsClientCall(contract) && library.ConventionOf(method) != 0 { // or no unknown stream could be let through
			continue
		}
		// Whoever made the value may import a package that this one does not. A client's hidden types have an interface that stands for them.
		t := catalog.ReceiverNamed(p.Pkg, name)
		isHidden := p.IsClientCall(contract) && !token.IsExported(catalog.DeclaredBy(effects.ID(name)).Type)
		if t == nil && !isHidden || t != nil && (types.Implements(types.NewPointer(t), iface) || p.IsClientCall(contract) && types.Implements(t, iface)) {
			return contract
		}
	}
	return nil
}

// StandIn returns library.StandIn, which must be the same type each time.
func (p *Program) StandIn(maker *types.Func, name string) types.Type {
	t, _ := p.standIns.LoadOrStore(maker.Pkg().Path()+"."+name, library.StandIn(maker, name))
	return t.(types.Type)
}
