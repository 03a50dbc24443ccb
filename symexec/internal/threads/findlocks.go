package threads

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// lockDepth is how many pointers are followed in search of locks. One that is not found stays a plain mutex.
const lockDepth = 4

// locksIn returns the locks with directives that a value reaches through pointers, fields, closures and interfaces.
func (x *Locks) locksIn(st *exec.State, value *term.Term, t types.Type, depth int) []Lock {
	if len(x.LockDecls) == 0 || depth == 0 || !memory.HoldsRefs(t) {
		return nil
	}
	var found []Lock
	switch under := memory.Under(t).(type) {
	case *types.Struct, *types.Tuple:
		for i, field := range memory.Fields(under) {
			found = append(found, x.locksIn(st, x.B.Get(value, 0, i), field.Type(), depth)...)
		}
	case *types.Interface, *types.Signature:
		for _, r := range x.M.Targets(value) {
			if payload := x.Plan.Regions.Code(r).Payload; payload != nil && x.M.Holds(value, r) == x.B.True {
				for _, l := range x.locksIn(st, x.M.Unbox(value, r), payload, depth) {
					l.boxed = true
					found = append(found, l)
				}
			}
		}
	case *types.Pointer:
		objects := x.M.Objects(x.M.Points(value))
		if len(objects) == 1 && objects[0] != memory.Shared {
			found = x.locksAt(st, value, under.Elem(), depth)
		}
	}
	return found
}

func (x *Locks) locksAt(st *exec.State, address *term.Term, t types.Type, depth int) []Lock {
	if _, isStruct := memory.Under(t).(*types.Struct); !isStruct {
		if !memory.HoldsRefs(t) || st.Heap.Exposed(x.M.Points(address), x.M.Cells(address, t)) {
			return nil
		}
		return x.locksIn(st, st.Heap.Load(address, t), t, depth-1)
	}
	var found []Lock
	var protected []string
	for _, decl := range x.LockDecls {
		if isLockOf(decl, t) {
			l := Lock{decl: decl, owner: address, typ: t, shared: x.B.True, held: x.B.True, reading: x.B.False}
			x.eachField(&l, []string{decl.Field}, func(field *term.Term, t types.Type) {
				l.mutex, l.apart = field, gotype.IsPointer(t)
				if l.apart {
					l.mutex = st.Heap.Load(field, t)
				}
			})
			found = append(found, l)
			protected = append(protected, decl.Fields...)
		}
	}
	for i, field := range memory.Fields(t) {
		if (field.Exported() || field.Pkg() == x.Pkg || x.Reaches(field.Pkg().Path())) && !slices.Contains(protected, field.Name()) {
			found = append(found, x.locksAt(st, x.M.FieldAddress(address, t, i), field.Type(), depth)...)
		}
	}
	return found
}

// isLockOf reports whether a lock is declared in a struct, or in the generic type that it is an instance of.
func isLockOf(decl *spec.Lock, t types.Type) bool {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		t = named.Origin()
	}
	return decl.Struct == spec.GoTypeName(t)
}

// countLocks returns how many locks a function finds in a parameter of a type.
func (x *Locks) countLocks(t types.Type, depth int) int {
	count := 0
	x.eachStruct(t, depth, func(t types.Type) {
		for _, decl := range x.LockDecls {
			if isLockOf(decl, t) {
				count++
			}
		}
	})
	return count
}

// eachStruct visits the structs that a type reaches through fields and pointers, once for each way.
func (x *Locks) eachStruct(t types.Type, depth int, visit func(types.Type)) {
	switch under := memory.Under(t).(type) {
	case *types.Pointer:
		if depth > 0 {
			x.eachStruct(under.Elem(), depth-1, visit)
		}
	case *types.Struct:
		visit(t)
		for field := range under.Fields() {
			protected := slices.ContainsFunc(x.LockDecls, func(decl *spec.Lock) bool {
				return isLockOf(decl, t) && slices.Contains(decl.Fields, field.Name())
			})
			if !protected && (field.Exported() || field.Pkg() != nil && x.World[field.Pkg().Path()] != nil) {
				x.eachStruct(field.Type(), depth, visit)
			}
		}
	}
}
