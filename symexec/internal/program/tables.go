package program

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// An exported field is as good as an unexported one in a package whose values of the struct never meet other code:
//
//	var codecs = []struct{ Encode func([]byte) []byte }{{plain}, {packed}}

// privatePlaceOf returns such a field, and the package whose code uses it at an address.
func (p *Program) privatePlaceOf(address ssa.Value) (any, *types.Package) {
	place, _ := anyPlaceOf(address)
	field, isField := place.(fieldKey)
	if !isField || gossa.Outermost(address.Parent()).TypeParams().Len() > 0 || gossa.IsWrapper(address.Parent()) {
		return nil, nil
	}
	pkg := gossa.PackageOf(address.Parent())
	if pkg == nil || p.units[pkg.Path()] == nil {
		return nil, nil
	}
	u := p.units[pkg.Path()]
	isPrivate, known := u.stores().private.Load(field.names)
	if !known {
		isPrivate = p.isPrivate(u, field.names)
		u.stores().private.Store(field.names, isPrivate)
	}
	if !isPrivate.(bool) {
		return nil, nil
	}
	return place, pkg
}

// isPrivate reports whether a package neither gets nor gives away any value that leads to a struct with some fields.
func (p *Program) isPrivate(u *unit, names string) bool {
	leads, isPrivate := map[types.Type]bool{}, true
	holds := func(v ssa.Value) bool {
		if _, known := leads[v.Type()]; !known {
			leads[v.Type()] = leadsTo(v.Type(), names, map[types.Type]bool{})
		}
		return leads[v.Type()]
	}
	for _, fn := range u.funcs {
		gossa.EachInstr(fn, func(instr ssa.Instruction) {
			if v, ok := instr.(ssa.Value); ok && holds(v) && !onlyMoves(instr) {
				isPrivate = false
			}
			for _, operand := range instr.Operands(nil) {
				if *operand != nil && holds(*operand) && !(onlyMoves(instr) && p.isOwnValue(*operand, u.Types)) {
					isPrivate = false
				}
			}
		})
	}
	return isPrivate
}

// onlyMoves reports whether an instruction makes, selects or copies values, and involves no other code.
func onlyMoves(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.Alloc, *ssa.MakeSlice, *ssa.MakeMap, *ssa.Field, *ssa.FieldAddr, *ssa.Index, *ssa.IndexAddr, *ssa.Slice, *ssa.Lookup,
		*ssa.Store, *ssa.MapUpdate, *ssa.Range, *ssa.Next, *ssa.Extract, *ssa.Phi, *ssa.BinOp, *ssa.DebugRef:
		return true
	case *ssa.UnOp:
		return instr.Op == token.MUL
	case *ssa.Call:
		return slices.Contains([]string{"len", "cap", "append"}, gossa.BuiltinName(instr.Common()))
	}
	return false
}

func (p *Program) isOwnValue(v ssa.Value, pkg *types.Package) bool {
	switch v := v.(type) {
	case *ssa.Global:
		variable, ok := v.Object().(*types.Var)
		return ok && variable.Pkg() == pkg && !variable.Exported() && !p.IsAssigned(variable)
	case *ssa.Const, *ssa.Builtin, ssa.Instruction:
		return true
	}
	return false
}

// leadsTo reports whether a type is built from a struct with some fields. What an interface holds is not a part of it.
func leadsTo(t types.Type, names string, seen map[types.Type]bool) bool {
	if seen[t] {
		return false
	}
	seen[t] = true
	switch under := t.Underlying().(type) {
	case *types.Map:
		return leadsTo(under.Key(), names, seen) || leadsTo(under.Elem(), names, seen)
	case *types.Signature:
		return leadsTo(under.Params(), names, seen) || leadsTo(under.Results(), names, seen)
	case interface{ Elem() types.Type }:
		return leadsTo(under.Elem(), names, seen)
	case *types.Struct, *types.Tuple:
		fields := memory.Fields(under)
		return namesOf(fields) == names || slices.ContainsFunc(fields, func(field *types.Var) bool { return leadsTo(field.Type(), names, seen) })
	}
	return false
}
