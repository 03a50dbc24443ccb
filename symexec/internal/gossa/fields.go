package gossa

import (
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// FieldNamedBy returns the declaration that would name the field which an instruction selects, or the zero one.
func FieldNamedBy(v ssa.Value) spec.Quiet {
	owner, field := fieldNamedBy(v)
	if field == nil {
		return spec.Quiet{}
	}
	return spec.Quiet{Package: owner.Obj().Pkg().Path(), Type: owner.Obj().Name(), Member: field.Name()}
}

func fieldNamedBy(v ssa.Value) (owner *types.Named, field *types.Var) {
	var record types.Type
	var index int
	switch v := v.(type) {
	case *ssa.Field:
		record, index = v.X.Type(), v.Field
	case *ssa.FieldAddr:
		record, index = v.X.Type(), v.Field
	default:
		return nil, nil
	}
	named := gotype.NamedIn(record)
	if named == nil {
		return nil, nil
	}
	fields, isStruct := named.Underlying().(*types.Struct)
	if !isStruct {
		return nil, nil
	}
	return named, fields.Field(index)
}

// FieldReadBy is FieldNamedBy for a value that was read from a field, perhaps into a variable that is set only once.
func FieldReadBy(v ssa.Value) spec.Quiet { return FieldNamedBy(readField(v)) }

// readField returns the instruction that may select the field from which a value was read, or nil.
func readField(v ssa.Value) ssa.Value {
	load, isLoad := v.(*ssa.UnOp)
	if !isLoad || load.Op != token.MUL {
		return v
	}
	variable, isVariable := load.X.(*ssa.Alloc)
	if !isVariable {
		return load.X
	}
	var stored ssa.Value
	for _, use := range *variable.Referrers() {
		if store, ok := use.(*ssa.Store); ok && store.Addr == variable && stored == nil {
			stored = store.Val
		} else if _, reads := use.(*ssa.UnOp); !reads {
			return nil
		}
	}
	if read, ok := stored.(*ssa.UnOp); ok && read.Op == token.MUL {
		stored = read.X
	}
	return stored
}

// Embedder returns the struct, or the pointer to it, from whose embedded field a value is taken. It is nil for any other value.
func Embedder(v ssa.Value) ssa.Value {
	if load, ok := v.(*ssa.UnOp); ok && load.Op == token.MUL {
		v = load.X
	}
	var outer ssa.Value
	var index int
	switch v := v.(type) {
	case *ssa.Field:
		outer, index = v.X, v.Field
	case *ssa.FieldAddr:
		outer, index = v.X, v.Field
	default:
		return nil
	}
	record := outer.Type().Underlying()
	if pointer, ok := record.(*types.Pointer); ok {
		record = pointer.Elem().Underlying()
	}
	if fields, ok := record.(*types.Struct); ok && fields.Field(index).Embedded() {
		return outer
	}
	return nil
}
