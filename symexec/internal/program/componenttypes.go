package program

import (
	"go/constant"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// A ComponentType is a type that is a component, with the invariant that is being proved of it. It is plain data, so
// it holds in a linked program too.
type ComponentType struct {
	spec.Contract
	Guessed  bool     // the invariants are candidates, each of which may fail by itself
	ZeroOnly bool     // the root only stands for the making of a zero value
	Watched  []string // the tags of the fields that the directives read
	Fixed    []string // of those, the ones that the arguments read

	Changers map[effects.ID]bool // the functions that lead to a write of such a field, or to a new value
	Makers   map[effects.ID]bool // those that lead to a variable of the type
}

// Name returns the type's name without its package.
func (t *ComponentType) Name() string { return spec.Name(t.Func).Short() }

// Has reports whether a role is one of the type's. t may be nil.
func (t *ComponentType) Has(role *spec.Role) bool { return t != nil && slices.Contains(t.Roles, role) }

// Watches reports whether the directives read a field. t may be nil.
func (t *ComponentType) Watches(field effects.Unexported) bool {
	return t != nil && slices.Contains(t.Watched, field.Tag)
}

// A Record is the Go type of a ComponentType in one program. Every type that converts to it counts as the same.
type Record struct {
	Type types.Type
	Tags []string // of its fields
}

// RecordOf returns the type with a qualified name, which this package declares.
func (p *Program) RecordOf(name string) Record {
	t := p.Pkg.Scope().Lookup(spec.Name(name).Short()).Type()
	return Record{t, effects.FieldTags(t.Underlying().(*types.Struct))}
}

// Is reports whether t is the type. A struct with no unexported field is told from others by its name.
func (r Record) Is(t types.Type) bool {
	isSealed := slices.ContainsFunc(memory.Fields(r.Type), func(field *types.Var) bool { return !field.Exported() })
	return types.Identical(t, r.Type) || isSealed && types.IdenticalIgnoreTags(memory.Under(t), r.Type.Underlying())
}

// IsPointer reports whether t points to the type.
func (r Record) IsPointer(t types.Type) bool { return gotype.IsPointer(t) && r.Is(memory.Elem(t)) }

// IsIn reports whether a value of type t holds one of the type, and not just a pointer to it.
func (r Record) IsIn(t types.Type) bool {
	if array, ok := memory.Under(t).(*types.Array); ok {
		return r.IsIn(array.Elem())
	}
	return r.Is(t) || slices.ContainsFunc(memory.Fields(t), func(field *types.Var) bool { return r.IsIn(field.Type()) })
}

// PathIn returns the fields that lead to the one value of the type in a t. It reports false if there are none or several.
func (r Record) PathIn(t types.Type) (path []int, ok bool) {
	if r.Is(t) {
		return nil, true
	}
	holds := func(field *types.Var) bool { return r.IsIn(field.Type()) }
	fields := memory.Fields(t)
	i := slices.IndexFunc(fields, holds)
	if i < 0 || slices.ContainsFunc(fields[i+1:], holds) {
		return nil, false
	}
	path, ok = r.PathIn(fields[i].Type())
	return slices.Insert(path, 0, i), ok
}

// FieldAt returns the selection of the type's field that an address lies in, or nil.
func (r Record) FieldAt(address ssa.Value) *ssa.FieldAddr {
	switch address := address.(type) {
	case *ssa.FieldAddr:
		if r.IsPointer(address.X.Type()) {
			return address
		}
		return r.FieldAt(address.X)
	case *ssa.IndexAddr:
		return r.FieldAt(address.X)
	}
	return nil
}

// Covers reports whether an address lies in one of the fields with some tags.
func (r Record) Covers(address ssa.Value, tags []string) bool {
	field := r.FieldAt(address)
	return field != nil && slices.Contains(tags, r.Tags[field.Field])
}

// TagsIn returns those of the fields that expressions read.
func (r Record) TagsIn(exprs ...*spec.Expr) (tags []string) {
	for _, e := range exprs {
		e.Walk(func(part *spec.Expr) {
			if part.Op == spec.GoField && part.Args[0].Op == spec.GoDeref {
				tags = append(tags, r.Tags[part.Index])
			}
		})
	}
	return slices.Compact(slices.Sorted(slices.Values(tags)))
}

// ConstantsIn returns, by a field's name, the integers and strings that the package stores there, as literals.
func (p *Program) ConstantsIn(declared *spec.TypeContract) map[string][]string {
	record, found := p.RecordOf(declared.Func), map[string]map[string]bool{}
	for _, fn := range p.Funcs {
		gossa.EachInstr(fn, func(instr ssa.Instruction) {
			store, isStore := instr.(*ssa.Store)
			if !isStore || record.FieldAt(store.Addr) == nil {
				return
			}
			field, isField := store.Addr.(*ssa.FieldAddr)
			value, isConstant := store.Val.(*ssa.Const)
			if !isField || !isConstant || !memory.Is(value.Type(), types.IsInteger|types.IsString) {
				return
			}
			name, literal := memory.Fields(memory.Elem(field.X.Type()))[field.Field].Name(), value.Value.ExactString()
			if value.Value.Kind() == constant.String {
				literal = constant.StringVal(value.Value)
			}
			if found[name] == nil {
				found[name] = map[string]bool{}
			}
			found[name][literal] = true
		})
	}
	constants := map[string][]string{}
	for name, literals := range found {
		constants[name] = slices.Sorted(maps.Keys(literals))
	}
	return constants
}
