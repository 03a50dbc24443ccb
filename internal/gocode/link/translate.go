package link

import "go/types"

// Translate returns the type that stands for t among some linked packages, or nil if it cannot be found.
// The type may come from the driver, or from an earlier result of the same Linker.
func Translate(t types.Type, into []Package) types.Type {
	ok := true
	part := func(t types.Type) types.Type {
		translated := Translate(t, into)
		if translated == nil {
			ok, translated = false, types.Typ[types.Invalid]
		}
		return translated
	}
	var result types.Type
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		result = t
	case *types.Named:
		result = translateNamed(t, into, part)
	case *types.Pointer:
		result = types.NewPointer(part(t.Elem()))
	case *types.Slice:
		result = types.NewSlice(part(t.Elem()))
	case *types.Array:
		result = types.NewArray(part(t.Elem()), t.Len())
	case *types.Map:
		result = types.NewMap(part(t.Key()), part(t.Elem()))
	case *types.Chan:
		result = types.NewChan(t.Dir(), part(t.Elem()))
	case *types.Struct:
		fields, tags := make([]*types.Var, t.NumFields()), make([]string, t.NumFields())
		for i := range fields {
			field := t.Field(i)
			fields[i], tags[i] = types.NewField(field.Pos(), Find(field.Pkg().Path(), into), field.Name(), part(field.Type()), field.Embedded()), t.Tag(i)
		}
		result = types.NewStruct(fields, tags)
	case *types.Interface:
		result, ok = t, t.Empty()
	}
	if !ok {
		return nil
	}
	return result
}

func translateNamed(t *types.Named, into []Package, part func(types.Type) types.Type) types.Type {
	name := t.Origin().Obj()
	if name.Pkg() == nil {
		return t
	}
	origin := counterpartOf(name, into)
	if origin == nil {
		return nil
	} else if t.TypeArgs().Len() == 0 {
		return origin.Type()
	}
	var args []types.Type
	for arg := range t.TypeArgs().Types() {
		args = append(args, part(arg))
	}
	instance, _ := types.Instantiate(nil, origin.Type(), args, false)
	return instance
}

func counterpartOf(name *types.TypeName, into []Package) types.Object {
	pkg := Find(name.Pkg().Path(), into)
	if pkg == nil {
		return nil
	}
	if name.Pkg().Scope().Lookup(name.Name()) == name {
		return pkg.Scope().Lookup(name.Name())
	}
	// A type that a function declares is known by its place, since all results share their syntax.
	if scope := pkg.Scope().Innermost(name.Pos()); scope != nil && name.Parent() != nil {
		if _, object := scope.LookupParent(name.Name(), name.Pos()); object != nil && object.Pos() == name.Pos() {
			return object
		}
	}
	return nil
}

// Find returns the package with a path among some linked ones and all that they import, or nil.
func Find(path string, among []Package) *types.Package {
	var work []*types.Package
	for _, pkg := range among {
		work = append(work, pkg.Types)
	}
	for seen := map[*types.Package]bool{}; len(work) > 0; work = work[1:] {
		if pkg := work[0]; pkg.Path() == path {
			return pkg
		} else if !seen[pkg] {
			seen[pkg], work = true, append(work, pkg.Imports()...)
		}
	}
	return nil
}
