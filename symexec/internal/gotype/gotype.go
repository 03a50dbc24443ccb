// Package gotype answers small questions about Go's types that several parts of the executor ask.
package gotype

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
)

// Any is the empty interface.
var Any = types.Universe.Lookup("any").Type()

// The basic types that instructions yield by themselves.
var (
	Byte = types.Typ[types.Uint8]
	Rune = types.Typ[types.Int32]
	Int  = types.Typ[types.Int]
)

// IsPointer reports whether t is a pointer type.
func IsPointer(t types.Type) bool {
	_, ok := memory.Under(t).(*types.Pointer)
	return ok
}

// IsError reports whether t is error itself.
func IsError(t types.Type) bool { return types.Identical(t, types.Universe.Lookup("error").Type()) }

// IsPointerLike reports whether a result of t that is a new object holds nothing but the reference to it.
func IsPointerLike(t types.Type) bool {
	switch memory.Under(t).(type) {
	case *types.Pointer, *types.Slice, *types.Map, *types.Chan, *types.Signature:
		return true
	}
	return false
}

// IsSliceOf reports whether t is a slice of a basic type.
func IsSliceOf(t types.Type, elem *types.Basic) bool {
	slice, ok := memory.Under(t).(*types.Slice)
	return ok && types.Identical(memory.Under(slice.Elem()), elem)
}

// Key returns the type of a map's keys.
func Key(mapType types.Type) types.Type { return memory.Under(mapType).(*types.Map).Key() }

// HasMethod reports whether an interface has a method of some name.
func HasMethod(iface *types.Interface, name string) bool {
	return slices.ContainsFunc(slices.Collect(iface.Methods()), func(method *types.Func) bool { return method.Name() == name })
}

// MethodNames returns those of an interface.
func MethodNames(iface types.Type) (names []string) {
	for method := range memory.Under(iface).(*types.Interface).Methods() {
		names = append(names, method.Name())
	}
	return names
}

// ReceiverOf returns the invalid type for a function that is no method.
func ReceiverOf(method *types.Func) types.Type {
	if receiver := method.Signature().Recv(); receiver != nil {
		return receiver.Type()
	}
	return types.Typ[types.Invalid]
}

// DeclaredIn returns the types that a package declares at its top level, but for interfaces.
func DeclaredIn(pkg *types.Package) (all []*types.Named) {
	for _, name := range pkg.Scope().Names() {
		if object, ok := pkg.Scope().Lookup(name).(*types.TypeName); ok && !object.IsAlias() && !types.IsInterface(object.Type()) {
			if named, ok := object.Type().(*types.Named); ok {
				all = append(all, named)
			}
		}
	}
	return all
}

// EachPart visits the named types that a value of t holds or points to, and goes into those that visit accepts.
func EachPart(t types.Type, seen map[types.Type]bool, visit func(*types.Named) bool) {
	if seen[t] {
		return
	}
	seen[t] = true
	if named, ok := types.Unalias(t).(*types.Named); ok && !visit(named) {
		return
	}
	switch under := t.Underlying().(type) {
	case *types.Struct:
		for field := range under.Fields() {
			EachPart(field.Type(), seen, visit)
		}
	case *types.Map:
		EachPart(under.Key(), seen, visit)
		EachPart(under.Elem(), seen, visit)
	case interface{ Elem() types.Type }:
		EachPart(under.Elem(), seen, visit)
	}
}

// NamedIn returns the named type that t is or points to, or nil.
func NamedIn(t types.Type) *types.Named {
	if pointer, ok := types.Unalias(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	named, _ := types.Unalias(t).(*types.Named)
	return named
}
