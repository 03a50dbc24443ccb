package program

import (
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// A hook often has a default that its package stores there. Its code is unknown, since others may store theirs, but under
// observe that is let through. So the default must be followed as well.

// DefaultsAt returns the code that some packages are seen to store in a field or a variable.
func (p *Program) DefaultsAt(address ssa.Value, paths ...string) *Held {
	place, _ := anyPlaceOf(address)
	if place == nil {
		return &Held{}
	}
	return p.defaults(paths, func(s *stores) []ssa.Value { return s.values[place] })
}

// DeclarerOf returns the path of the package that declares the field or the variable at an address, or "" if it holds no code.
func DeclarerOf(address ssa.Value) string {
	if _, object := anyPlaceOf(address); object != nil && object.Pkg() != nil {
		return object.Pkg().Path()
	}
	return ""
}

// DefaultsOf returns the code that some packages store in any field or variable of a type.
func (p *Program) DefaultsOf(t types.Type, paths ...string) *Held {
	return p.defaults(paths, func(s *stores) []ssa.Value {
		return slices.DeleteFunc(slices.Clone(s.stored), func(v ssa.Value) bool { return !types.Identical(v.Type(), t) })
	})
}

// MayMatterInDefault reports whether some code is more than unknown code is assumed to be: it does I/O, or performs an
// operation. A stream of the standard library is no more than an unknown one.
func (p *Program) MayMatterInDefault(code *memory.Code) bool {
	if code.Func != nil {
		id := effects.IDOf(code.Func)
		return gossa.IsWrapper(code.Func) || p.MayMatter(id) || p.Effects.MayDoIO(id) || catalog.NeedsToken(p.Contracts[string(id)])
	}
	return slices.ContainsFunc(slices.Collect(maps.Values(p.MethodIDs(code))), func(id effects.ID) bool {
		if p.Effects.Std(id) {
			return p.KindsOf(id)&^spec.StreamIO != 0
		}
		return p.MayMatter(id)
	})
}

func (p *Program) defaults(paths []string, stored func(*stores) []ssa.Value) *Held {
	var held Held
	for _, path := range slices.Compact(slices.Sorted(slices.Values(paths))) {
		if p.units[path] == nil { // go/ssa has made the function up
			continue
		}
		p.reads.Add(BodiesOf, path)
		t := &tracer{stores: p.units[path].stores(), isPartial: true, held: held, seen: map[any]bool{}}
		t.all(stored(t.stores))
		held = t.held
	}
	held.Funcs = slices.DeleteFunc(held.Funcs, func(fn *ssa.Function) bool {
		return slices.ContainsFunc(fn.TypeArgs(), memory.Generic) || gossa.Outermost(fn).TypeParams().Len() > len(gossa.Outermost(fn).TypeArgs())
	})
	return &held
}
