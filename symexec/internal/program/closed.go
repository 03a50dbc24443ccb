package program

import (
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// In package main the whole program is in sight, so an interface holds one of the types that the program puts into any.

// IsClosed reports whether an interface's implementations could be listed: it is no standard one, and no code is loaded later.
func (p *Program) IsClosed(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return ok && !memory.Generic(t) && named.Obj().Pkg() != nil && !p.IsStandard(named.Obj().Pkg().Path()) && p.IsWhole()
}

// IsWhole reports whether the package is a command that loads no code, so that all of its program is known.
func (p *Program) IsWhole() bool {
	return p.Pkg.Name() == "main" && p.SSA.Func("main") != nil && p.Linker != nil && !slices.ContainsFunc(p.Linker.Paths(), library.LoadsCode)
}

// Implementers returns the types that a closed interface may hold, or nil if some of them cannot be named.
// It needs the packages that may use such a type.
func (p *Program) Implementers(t types.Type) *Held {
	iface := t.Underlying().(*types.Interface)
	var users []string
	reflects := false
	for _, path := range p.Linker.Paths() {
		manifest := p.Linker.Manifest(path)
		reflects = reflects || !p.IsStandard(path) && slices.ContainsFunc(manifest.Imports, library.MakesValues)
		if !manifest.Methods.MayImplement(iface) {
			continue
		} else if p.IsStandard(path) || path != p.Pkg.Path() && !p.CanRead(path) {
			return nil
		}
		users = append(users, path)
	}
	p.Need(users...)
	var held Held
	for _, path := range users {
		p.reads.Add(BodiesOf, path)
		for _, candidate := range p.units[path].boxedTypes(reflects) {
			switch {
			case types.IsInterface(candidate):
			case memory.Generic(candidate) && hasNames(candidate, iface):
				return nil
			case !memory.Generic(candidate) && types.Implements(candidate, iface):
				held.addType(candidate)
			}
		}
	}
	if held.Len() == 0 || held.Len() > maxHeld {
		return nil
	}
	return &held
}

// boxedTypes returns the types whose values the package puts into interfaces, or gives to generic code that may.
// With reflection, any value can be taken out of another, so all types that its code uses count.
func (u *unit) boxedTypes(reflects bool) (all []types.Type) {
	for _, fn := range u.funcs {
		gossa.EachInstr(fn, func(instr ssa.Instruction) {
			if v, ok := instr.(*ssa.MakeInterface); ok {
				all = append(all, v.X.Type())
			}
		})
	}
	var whole []types.Type
	for _, file := range u.Files {
		for node := range ast.Preorder(file) {
			if name, ok := node.(*ast.Ident); ok {
				whole = slices.AppendSeq(whole, u.Info.Instances[name].TypeArgs.Types())
			}
			if e, ok := node.(ast.Expr); ok && reflects && u.Info.TypeOf(e) != nil && u.Info.TypeOf(e) != types.Typ[types.Invalid] { // as of a package's name
				whole = append(whole, u.Info.TypeOf(e))
			}
		}
	}
	var seen typeutil.Map
	for ; len(whole) > 0; whole = whole[1:] {
		// The name of a package or a builtin has the invalid type, which go/types takes to implement everything.
		if t := whole[0]; t != types.Typ[types.Invalid] && seen.Set(t, true) == nil && !memory.IsParam(t) {
			all = append(all, t, types.NewPointer(t))
			if container, ok := t.Underlying().(interface{ Elem() types.Type }); ok {
				whole = append(whole, container.Elem())
			}
			if table, ok := t.Underlying().(*types.Map); ok {
				whole = append(whole, table.Key())
			}
		}
	}
	return all
}

func hasNames(t types.Type, iface *types.Interface) bool {
	methods := types.NewMethodSet(t)
	for method := range iface.Methods() {
		if methods.Lookup(method.Pkg(), method.Name()) == nil {
			return false
		}
	}
	return true
}

// Sealed returns the methods that a call of an unexported method may reach, or nil if some of them cannot be named.
// Only its own package can declare such a method, though any can embed a type that has it. That package must have bodies.
func (p *Program) Sealed(method *types.Func) (methods []*ssa.Function) {
	u := p.units[method.Pkg().Path()]
	for _, fn := range u.funcs {
		object := gossa.Declared(fn)
		switch {
		case object == nil || fn.Signature.Recv() == nil || object.Name() != method.Name() || object.Pkg() != u.Types:
		case memory.Generic(object.Signature().Recv().Type()):
			return nil
		case types.Identical(object.Signature(), method.Signature()):
			methods = append(methods, fn)
		}
	}
	if len(methods) > maxHeld || slices.ContainsFunc(u.Files, hasBodiless) {
		return nil
	}
	return methods
}

func hasBodiless(file *ast.File) bool {
	return slices.ContainsFunc(file.Decls, func(decl ast.Decl) bool {
		fn, ok := decl.(*ast.FuncDecl)
		return ok && fn.Body == nil
	})
}

// mayImplement returns the packages below that may have a type which implements an interface.
func (in Source) mayImplement(iface *types.Interface) []string {
	return slices.DeleteFunc(slices.Clone(in.Linker.Paths()), func(path string) bool {
		manifest := in.Linker.Manifest(path)
		return manifest != nil && !manifest.Methods.MayImplement(iface)
	})
}
