package packtests

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/testing/stdprobe"
)

// allows reports whether the summary of a function, or of one that made its arguments, accounts for something that it did.
func (lib *probed) allows(s subject, o stdprobe.Observation) bool {
	summary := s.summary
	switch o.Kind {
	case stdprobe.Panicked:
		return summary.MayPanic || o.Foreign || len(summary.Params[len(summary.Params)-1].Callback) > 0
	case stdprobe.Goexited:
		return summary.MayGoexit
	case stdprobe.DidIO:
		return s.DoesIO
	case stdprobe.Shared:
		return summary.ReturnsShared || slices.ContainsFunc(summary.Params, func(p effects.Param) bool { return p.Returned && p.Route == effects.Anywhere })
	}
	p, t := summary.Params[o.Param], paramType(s.fn, o.Param)
	// What a constructor was given is accounted for by that call, which holds it.
	isHeld := lib.hidesCode(t, map[types.Type]bool{}) && !lib.pack.WrapsStreams
	switch o.Kind {
	case stdprobe.Wrote:
		isPrivate := o.Cell[0] != '(' && !token.IsExported(o.Cell) && lib.isOwnField(o.Cell)
		return isPrivate || p.Kept && !p.OnlyRead || p.Written && (o.Direct || !p.Shallow) || o.Foreign && (len(p.Callback) > 0 || isHeld && o.Cell == stdprobe.Elements)
	case stdprobe.Called, stdprobe.Handed:
		isBelowWriter := o.Foreign && (o.Method == "Enabled" || o.Method == "Handle") // one of log/slog's, with a spy as its handler
		if isBelowWriter || isHeld && !o.Direct && lib.mayCallLater(o.Method) || p.Kept && !p.OnlyRead {
			return true
		}
		return slices.ContainsFunc(p.Callback, func(c effects.Callback) bool { return c.Method == o.Method && (c.Reflect || !o.Nested) })
	case stdprobe.Returned:
		return p.Returned || p.Kept
	case stdprobe.Stored:
		if slices.Contains(p.StoredIn, o.Other) {
			return true
		}
	}
	// Holding plain data changes nothing, since no later call is seen to write it. A context is only handed on.
	return p.Kept || isHeld || len(p.Callback) == 0 && !p.Written || t.String() == "context.Context"
}

func paramType(fn *types.Func, i int) types.Type {
	if receiver := fn.Signature().Recv(); receiver != nil && i == 0 {
		return receiver.Type()
	} else if receiver != nil {
		i--
	}
	return fn.Signature().Params().At(i).Type()
}

// hidesCode reports whether a value of type t may lead to one of the library's that holds code where no program sees it.
func (lib *probed) hidesCode(t types.Type, seen map[types.Type]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	switch under := t.Underlying().(type) {
	case *types.Interface:
		return lib.isOwn(t) || under.NumMethods() == 0 && len(seen) > 2
	case *types.Struct:
		return slices.ContainsFunc(slices.Collect(under.Fields()), func(field *types.Var) bool {
			return !field.Exported() && lib.isOwn(t) || field.Exported() && !types.IsInterface(field.Type()) && lib.hidesCode(field.Type(), seen)
		})
	case interface{ Elem() types.Type }:
		return lib.hidesCode(under.Elem(), seen)
	}
	return false
}

// mayCallLater reports whether some function of the pack says that it calls a method of what it holds.
func (lib *probed) mayCallLater(method string) bool {
	for _, s := range lib.listed {
		for _, p := range s.summary.Params {
			if p.Kept && slices.ContainsFunc(p.Callback, func(c effects.Callback) bool { return c.Method == method }) {
				return true
			}
		}
	}
	return false
}

// isOwnField reports whether one of the library's structs has a field of this name.
func (lib *probed) isOwnField(name string) bool {
	for _, pkg := range lib.loaded {
		for ident, object := range pkg.TypesInfo.Defs {
			if field, ok := object.(*types.Var); ok && ident.Name == name && field.IsField() && !slices.Contains(printers, pkg.PkgPath) {
				return true
			}
		}
	}
	return false
}
