package catalog

import (
	"go/types"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// DeclaredBy returns the declaration that would name just one function, or the one that a literal stands in.
func DeclaredBy(id effects.ID) spec.Quiet {
	path := id.Package()
	name := strings.TrimPrefix(strings.TrimLeft(declarationOf(id), "(*"), path+".")
	receiver, method, isMethod := strings.Cut(name, ").")
	if !isMethod {
		return spec.Quiet{Package: path, Member: name}
	}
	receiver, _, _ = strings.Cut(receiver, "[")
	return spec.Quiet{Package: path, Type: receiver, Member: method}
}

// QuietCovers reports whether a declaration includes a narrower one. That of a package includes its internal ones,
// which nobody else can name.
func QuietCovers(wide, narrow spec.Quiet) bool {
	if wide.Type == "" && wide.Member == "" {
		return narrow.Package == wide.Package || strings.HasPrefix(narrow.Package+"/", wide.Package+"/internal/")
	}
	return wide.Package == narrow.Package && wide.Type == narrow.Type && (wide.Member == "" || wide.Member == narrow.Member)
}

func (c *Catalog) covered(narrow spec.Quiet) bool {
	return !c.isExcepted(narrow) && slices.ContainsFunc(c.Quiet, func(wide spec.Quiet) bool {
		// A module's root has the user's own code among its internal packages.
		return QuietCovers(wide, narrow) && (narrow.Package == wide.Package || !strings.HasPrefix(c.path+"/", wide.Package+"/"))
	})
}

// IsDeclaredQuiet reports whether a function or an interface's method is quiet. A contract comes first.
func (c *Catalog) IsDeclaredQuiet(id effects.ID) bool {
	return len(c.Quiet) > 0 && id != "" && c.Contracts[c.OwnerOf(id)] == nil && c.Contracts[string(id)] == nil && c.covered(DeclaredBy(id))
}

// IsQuietField reports whether a declaration names a func field itself.
func (c *Catalog) IsQuietField(field spec.Quiet) bool {
	return slices.ContainsFunc(c.Quiet, func(quiet spec.Quiet) bool { return quiet.Member != "" && QuietCovers(quiet, field) })
}

// IsQuietIn reports whether a declaration names a type, or its method, so that the method is quiet even if it is promoted.
// With no method it is about a call of the value itself.
func (c *Catalog) IsQuietIn(t types.Type, method string) bool {
	named := gotype.NamedIn(t)
	if len(c.Quiet) == 0 || named == nil || named.Obj().Pkg() == nil {
		return false
	}
	member := spec.Quiet{Package: named.Obj().Pkg().Path(), Type: named.Obj().Name(), Member: method}
	return slices.ContainsFunc(c.Quiet, func(quiet spec.Quiet) bool { return quiet.Type != "" && QuietCovers(quiet, member) })
}

// OwnsReceiver reports whether what a quiet method's receiver holds is that code's own. It is not where only
// single methods of one of this package's types are quiet, since the run uses the same fields.
func (c *Catalog) OwnsReceiver(id effects.ID) bool {
	method := DeclaredBy(id)
	return MethodName(id) != "" && (method.Package != c.path || c.covered(spec.Quiet{Package: method.Package, Type: method.Type}))
}

// IsQuietType reports whether t is, or points to, a type whose values quiet methods own.
func (c *Catalog) IsQuietType(t types.Type) bool {
	named := gotype.NamedIn(t)
	if len(c.Quiet) == 0 || named == nil || named.Obj().Pkg() == nil || types.IsInterface(named) {
		return false
	}
	whole := spec.Quiet{Package: named.Obj().Pkg().Path(), Type: named.Obj().Name()}
	return c.covered(whole) || whole.Package != c.path && slices.ContainsFunc(c.Quiet, func(quiet spec.Quiet) bool { return QuietCovers(whole, quiet) })
}

// IsQuietInterface reports whether t is an interface with methods, all of which are quiet.
func (c *Catalog) IsQuietInterface(t types.Type) bool {
	iface, ok := t.Underlying().(*types.Interface)
	return ok && len(c.Quiet) > 0 && iface.NumMethods() > 0 &&
		!slices.ContainsFunc(slices.Collect(iface.Methods()), func(method *types.Func) bool {
			return !c.IsDeclaredQuiet(effects.FuncID(method)) && !c.IsQuietIn(t, method.Name())
		})
}

// HoldsQuietType reports whether a value of type t may lead to one of a quiet type, as far as types show.
func (c *Catalog) HoldsQuietType(t types.Type) bool {
	return leadsTo(t, map[types.Type]bool{}, func(part types.Type) (found, enter bool) { return c.IsQuietType(part), true })
}

func leadsTo(t types.Type, seen map[types.Type]bool, visit func(types.Type) (found, enter bool)) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	if found, enter := visit(t); found || !enter {
		return found
	}
	var parts []types.Type
	switch under := t.Underlying().(type) {
	case *types.Struct:
		for field := range under.Fields() {
			parts = append(parts, field.Type())
		}
	case *types.Tuple:
		for v := range under.Variables() {
			parts = append(parts, v.Type())
		}
	case *types.Map:
		parts = append(parts, under.Key(), under.Elem())
	case interface{ Elem() types.Type }:
		parts = append(parts, under.Elem())
	}
	return slices.ContainsFunc(parts, func(part types.Type) bool { return leadsTo(part, seen, visit) })
}

// ChainToOwnOp is ChainToOp without the ready-made operations.
func (c *Catalog) ChainToOwnOp(from effects.ID) []effects.Call {
	if !c.HasOps {
		return nil
	}
	return c.search(searchKey{from, "an operation of the user's"}, func(caller *effects.Summary, call effects.Call, quiet bool) effects.Step {
		if c.ReadyMade[c.Contracts[string(call.Callee)]] {
			return effects.Skip
		}
		return c.StepTowardsOp(caller, call, quiet)
	})
}
