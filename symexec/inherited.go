package symexec

import (
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A method that stands behind an interface's operation is that operation however it is called. So it gets a copy
// of the interface's contract, and every search and every call then treats it like any other operation.

func (c *catalog) inherit(method effects.ID, from *spec.Contract) {
	contract := c.contracts[string(method)]
	if contract == nil {
		contract = new(*from)
		contract.Func = string(method)
		c.contracts[contract.Func], c.externs[contract] = contract, c.externs[from]
	}
	if !slices.Contains(c.inherited[contract], from) {
		c.inherited[contract] = append(c.inherited[contract], from)
	}
}

func (c *catalog) isInherited(method effects.ID) bool {
	return c.inherited[c.contracts[string(method)]] != nil
}

// ownContract returns the contract that is written for a function itself, or nil.
func (c *catalog) ownContract(id effects.ID) *spec.Contract {
	if c.isInherited(id) {
		return nil
	}
	return c.contracts[string(id)]
}

// inheritFromInterfaces covers the implementations of performs methods whose bodies are trusted.
// One that performs other operations is an adapter: it is proved to be the operation, and is executed where it is called.
func (c *catalog) inheritFromInterfaces() {
	isOperation := func(contract *spec.Contract) bool {
		return contract != nil && contract.Performs != nil && !c.externs[contract]
	}
	if !slices.ContainsFunc(slices.Collect(maps.Keys(c.contracts)), func(name string) bool {
		return isOperation(c.contracts[name]) && c.index.Lookup(effects.ID(name)) == nil
	}) {
		return
	}
	var heirs []effects.ID
	for _, implementation := range c.implementations() {
		if contract := c.contracts[string(implementation.Of)]; isOperation(contract) && c.ownContract(implementation.Method) == nil {
			c.inherit(implementation.Method, contract)
			heirs = append(heirs, implementation.Method)
		}
	}
	adapters := slices.DeleteFunc(heirs, func(id effects.ID) bool { return c.chainToOp(id) == nil && c.ghosts[string(id)] == nil })
	for _, id := range adapters {
		delete(c.inherited, c.contracts[string(id)])
		delete(c.contracts, string(id))
	}
	c.searches.Clear()
}

// inheritFromExterns covers the types of other packages that implement an interface whose method an extern makes an operation.
func (c *catalog) inheritFromExterns(pkg *types.Package) {
	for _, name := range slices.Sorted(maps.Keys(c.contracts)) {
		extern := c.contracts[name]
		if !c.externs[extern] || c.readyMade[extern] || extern.Performs == nil {
			continue
		}
		receiver := receiverNamed(pkg, name)
		if receiver == nil || !types.IsInterface(receiver) {
			continue
		}
		iface := receiver.Underlying().(*types.Interface)
		var heirs []effects.ID
		for _, named := range visibleTypes(pkg) {
			own, stated := implementationIn(named, iface, methodName(effects.ID(name)))
			if own == nil || own.Pkg() == pkg {
				continue
			}
			if id := effects.FuncID(own); c.ownContract(id) == nil && c.index.Lookup(id) != nil && c.covers(extern, id) {
				heirs = append(heirs, id)
				c.inheritedAs[id] = stated.Signature()
			}
		}
		for _, id := range heirs {
			c.inherit(id, extern)
		}
		c.searches.Clear()
	}
}

// receiverNamed returns the type in a method's name, such as "(*os.File).Sync", or nil if it cannot be seen.
func receiverNamed(from *types.Package, method string) types.Type {
	receiver, _, isMethod := strings.Cut(strings.TrimLeft(method, "(*"), ").")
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
	seen := map[*types.Package]bool{}
	for work := []*types.Package{from}; len(work) > 0; work = work[1:] {
		if pkg := work[0]; !seen[pkg] {
			seen[pkg], work, all = true, append(work, pkg.Imports()...), append(all, typesOf(pkg)...)
		}
	}
	return all
}

// implementationIn returns a type's method of some name, declared or promoted, and the interface's that it implements.
// They are nil unless the type, or some instance of it, may implement the interface.
func implementationIn(t *types.Named, iface *types.Interface, name string) (own, stated *types.Func) {
	for method := range iface.Methods() {
		object, _, _ := types.LookupFieldOrMethod(t, true, method.Pkg(), method.Name())
		found, ok := object.(*types.Func)
		if !ok || !memory.Generic(found.Type()) && !types.Identical(found.Type(), method.Type()) {
			return nil, nil
		}
		if method.Name() == name {
			own, stated = found, method
		}
	}
	return own, stated
}

// misfits reports whether an instance of a generic method has other types than the contract that it has inherited.
func (c *catalog) misfits(method *ssa.Function) bool {
	stated := c.inheritedAs[effects.IDOf(method)]
	return stated != nil && !types.Identical(stated, method.Signature)
}

// typesOf returns the types that a package declares at its top level, but for interfaces.
func typesOf(pkg *types.Package) (all []*types.Named) {
	for _, name := range pkg.Scope().Names() {
		if object, ok := pkg.Scope().Lookup(name).(*types.TypeName); ok && !object.IsAlias() && !types.IsInterface(object.Type()) {
			if named, ok := object.Type().(*types.Named); ok {
				all = append(all, named)
			}
		}
	}
	return all
}

// covers reports whether an extern on an interface's method stands for one implementation of it.
// It does not for a buffer in memory, which does nothing, nor for an adapter, which may do more.
func (c *catalog) covers(extern *spec.Contract, method effects.ID) bool {
	switch {
	case c.readyMade[extern]: // the types that it covers have ready-made contracts of their own
		return false
	case extern.Performs == nil:
		return c.index.MayDoIO(method)
	case c.index.Std(method):
		return c.touchesWorld(method)
	case c.isAdapter(method):
		return false
	}
	return !c.index.Std(effects.ID(extern.Func)) || c.touchesWorld(method)
}

// isAdapter reports whether a method may perform operations on something else, which it holds.
func (c *catalog) isAdapter(method effects.ID) bool {
	summary := c.index.Lookup(method)
	return summary == nil || c.operatesThrough(summary, nil) != nil || c.chainToOp(method) != nil
}

// operatesThrough returns an operation that a function may perform by calling a method of something in its arguments.
// If among is set, only the parameters that it accepts count.
func (c *catalog) operatesThrough(summary *effects.Summary, among func(param int) bool) *spec.Contract {
	for i, param := range summary.Params {
		for _, callback := range param.Callback {
			if contract := c.opMethod(callback.Method); contract != nil && !callback.Contracted && (among == nil || among(i)) {
				return contract
			}
		}
	}
	return nil
}

// touchesWorld reports whether a function does I/O, observed or not.
func (c *catalog) touchesWorld(id effects.ID) bool {
	isQuiet := func(id effects.ID) bool { return c.index.Lookup(id) != nil && c.index.Lookup(id).Quiet }
	return c.index.MayDoIO(id) || isQuiet(id) || !c.index.Std(id) && c.search(searchKey{id, "quiet I/O"}, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		switch {
		case isQuiet(call.Callee):
			return effects.Found
		case c.index.Std(call.Callee):
			return effects.Skip
		}
		return effects.Descend
	}) != nil
}

// callsInherited reports whether an edge to a method with an inherited contract is a call of its operation.
// A value that escapes is used through its interface, which has edges of its own, and what the standard library does
// with its own files and sockets is no step.
func (c *catalog) callsInherited(caller *effects.Summary, call effects.Call) bool {
	isExtern := c.externs[c.contracts[string(call.Callee)]]
	return !c.index.Std(caller.ID) && (call.Kind == effects.Plain || call.Kind == effects.CalledBack || call.Kind == effects.Reflected && !isExtern)
}
