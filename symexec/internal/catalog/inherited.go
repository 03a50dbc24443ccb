package catalog

import (
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// A method that stands behind an interface's operation is that operation however it is called. So it gets a copy
// of the interface's contract, and every search and every call then treats it like any other operation.

func (c *Catalog) inherit(method effects.ID, from *spec.Contract) {
	contract := c.Contracts[string(method)]
	if contract == nil {
		contract = new(*from)
		contract.Func = string(method)
		c.Contracts[contract.Func], c.Externs[contract] = contract, c.Externs[from]
	}
	if !slices.Contains(c.Inherited[contract], from) {
		c.Inherited[contract] = append(c.Inherited[contract], from)
	}
}

// IsInherited reports whether a method's contract is a copy of an interface's.
func (c *Catalog) IsInherited(method effects.ID) bool {
	return c.Inherited[c.Contracts[string(method)]] != nil
}

// OwnContract returns the contract that is written for a function itself, or nil.
func (c *Catalog) OwnContract(id effects.ID) *spec.Contract {
	if c.IsInherited(id) || c.Hooks.Heirs[c.Contracts[string(id)]] != nil {
		return nil
	}
	return c.Contracts[string(id)]
}

// inheritFromInterfaces covers the implementations of performs methods whose bodies are trusted.
// One that performs other operations is an adapter: it is proved to be the operation, and is executed where it is called.
func (c *Catalog) inheritFromInterfaces() {
	isOperation := func(contract *spec.Contract) bool {
		return contract != nil && contract.Performs != nil && !c.Externs[contract]
	}
	if !slices.ContainsFunc(slices.Collect(maps.Keys(c.Contracts)), func(name string) bool {
		return isOperation(c.Contracts[name]) && c.Effects.Lookup(effects.ID(name)) == nil
	}) {
		return
	}
	var heirs []effects.ID
	for _, implementation := range c.Implementations() {
		if contract := c.Contracts[string(implementation.Of)]; isOperation(contract) && c.OwnContract(implementation.Method) == nil {
			c.inherit(implementation.Method, contract)
			heirs = append(heirs, implementation.Method)
		}
	}
	adapters := slices.DeleteFunc(heirs, func(id effects.ID) bool { return c.ChainToOp(id) == nil && c.Ghosts[string(id)] == nil })
	for _, id := range adapters {
		delete(c.Inherited, c.Contracts[string(id)])
		delete(c.Contracts, string(id))
	}
	c.searches.Clear()
}

// inheritFromExterns covers the types of other packages that implement an interface whose method an extern makes an operation.
func (c *Catalog) inheritFromExterns(pkg *types.Package, mayImplement func(*types.Interface) []string) {
	for _, name := range slices.Sorted(maps.Keys(c.Contracts)) {
		extern := c.Contracts[name]
		if !c.Externs[extern] || c.ReadyMade[extern] || extern.Performs == nil {
			continue
		}
		receiver := ReceiverNamed(pkg, name)
		if receiver == nil || !types.IsInterface(receiver) {
			continue
		}
		iface := receiver.Underlying().(*types.Interface)
		var methods, heirs []effects.ID
		for _, named := range visibleTypes(pkg) {
			if own := implementationIn(named, iface, MethodName(effects.ID(name))); own != nil && own.Pkg() != pkg {
				methods = append(methods, effects.FuncID(own))
			}
		}
		for _, path := range mayImplement(iface) {
			methods = append(methods, c.hiddenMethods(pkg, path, iface, MethodName(effects.ID(name)))...)
		}
		for _, id := range methods {
			if c.OwnContract(id) == nil && c.Effects.Lookup(id) != nil && c.Covers(extern, id) {
				heirs = append(heirs, id)
				c.inheritedAs[id] = name
			}
		}
		for _, id := range heirs {
			c.inherit(id, extern)
		}
		c.searches.Clear()
	}
}

// hiddenMethods returns the methods of a package that may implement one of an interface, and whose types the checked package
// cannot see. Only their names and their numbers of parameters are known, so Misfits settles it where a body calls one.
func (c *Catalog) hiddenMethods(from *types.Package, path string, iface *types.Interface, name string) []effects.ID {
	stated, _, _ := types.LookupFieldOrMethod(iface, false, logic.FindPackage(from, path), name)
	return slices.DeleteFunc(c.Effects.IDs(path), func(id effects.ID) bool {
		if stated == nil || MethodName(id) != name || ReceiverNamed(from, string(id)) != nil {
			return true
		}
		summary := c.Effects.Lookup(id)
		return summary == nil || len(summary.Params) != 1+stated.(*types.Func).Signature().Params().Len()
	})
}

// ReceiverNamed returns the type in a method's name, such as "(*os.File).Sync", or nil if it cannot be seen.
func ReceiverNamed(from *types.Package, method string) types.Type {
	receiver, _, isMethod := strings.Cut(strings.TrimLeft(method, "(*"), ").")
	receiver, _, _ = strings.Cut(receiver, "[")
	pkg := logic.FindPackage(from, spec.Name(receiver).Package())
	if !isMethod || pkg == nil {
		return nil
	}
	if object := pkg.Scope().Lookup(spec.Name(receiver).Short()); object != nil {
		return object.Type()
	}
	return nil
}

// visibleTypes returns the types of a package, and of all the packages below it.
func visibleTypes(from *types.Package) (all []*types.Named) {
	for _, pkg := range visiblePackages(from) {
		all = append(all, gotype.DeclaredIn(pkg)...)
	}
	return all
}

func visiblePackages(from *types.Package) (all []*types.Package) {
	seen := map[*types.Package]bool{}
	for work := []*types.Package{from}; len(work) > 0; work = work[1:] {
		if pkg := work[0]; !seen[pkg] {
			seen[pkg], work, all = true, append(work, pkg.Imports()...), append(all, pkg)
		}
	}
	return all
}

// implementationIn returns a type's method of some name, declared or promoted.
// It is nil unless the type, or some instance of it, may implement the interface.
func implementationIn(t *types.Named, iface *types.Interface, name string) (own *types.Func) {
	for method := range iface.Methods() {
		object, _, _ := types.LookupFieldOrMethod(t, true, method.Pkg(), method.Name())
		found, ok := object.(*types.Func)
		if !ok || !mayBeAlike(found.Signature(), method.Signature()) {
			return nil
		}
		if method.Name() == name {
			own = found
		}
	}
	return own
}

// mayBeAlike reports whether some instances of two signatures may be identical.
func mayBeAlike(first, second *types.Signature) bool {
	alike := func(a, b *types.Var) bool {
		return memory.Generic(a.Type()) || memory.Generic(b.Type()) || types.Identical(a.Type(), b.Type())
	}
	return slices.EqualFunc(memory.Fields(first.Params()), memory.Fields(second.Params()), alike) &&
		slices.EqualFunc(memory.Fields(first.Results()), memory.Fields(second.Results()), alike)
}

// Misfits reports whether an instance of a generic method has other types than the contract that it has inherited.
// The instance's types are those that a package sees.
func (c *Catalog) Misfits(method effects.ID, instance *types.Signature, from *types.Package) bool {
	name, inherits := c.inheritedAs[method]
	if !inherits || ReceiverNamed(from, name) == nil {
		return false
	}
	for stated := range ReceiverNamed(from, name).Underlying().(*types.Interface).Methods() {
		if stated.Name() == MethodName(method) {
			return !mayBeAlike(stated.Signature(), instance)
		}
	}
	return false
}

// callsInherited reports whether an edge to a method with an inherited contract is a call of its operation.
// A value that escapes is used through its interface, which has edges of its own, and what the standard library does
// with its own files and sockets is no step.
func (c *Catalog) callsInherited(caller *effects.Summary, call effects.Call) bool {
	isExtern := c.Externs[c.Contracts[string(call.Callee)]]
	return !c.Effects.Std(caller.ID) && (call.Kind == effects.Plain || call.Kind == effects.CalledBack || call.Kind == effects.Reflected && !isExtern)
}
