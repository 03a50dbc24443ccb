package effects

import "go/types"

// A shape says which kinds of reference a value of some type holds.
type shape uint8

const (
	holdsPointer shape = 1 << iota // or slice
	holdsMap
	holdsChannel
	holdsFunc
	holdsInterface
	reachesCode // a function or an interface, at any depth

	anyShape = reachesCode<<1 - 1
)

// shapes memoises the shapes of types.
type shapes map[types.Type]shape

func (m shapes) of(t types.Type) shape {
	if basic, ok := t.(*types.Basic); ok {
		switch basic.Kind() {
		case types.UnsafePointer:
			return anyShape
		case types.Uintptr: // it carries pointers into system calls
			return holdsPointer
		}
		return 0
	}
	s, ok := m[t]
	if !ok {
		s = m.direct(t)
		if s != 0 && s&reachesCode == 0 && m.findsCode(t, map[types.Type]bool{}) {
			s |= reachesCode
		}
		m[t] = s
	}
	return s
}

func (m shapes) direct(t types.Type) (s shape) {
	if isPlain(t) {
		return 0
	}
	if isTypeParam(t) {
		return anyShape
	}
	switch t := t.Underlying().(type) {
	case *types.Basic:
		return m.of(t)
	case *types.Pointer, *types.Slice:
		return holdsPointer
	case *types.Map:
		return holdsMap
	case *types.Chan:
		return holdsChannel
	case *types.Signature:
		return holdsFunc | reachesCode
	case *types.Interface:
		return holdsInterface | reachesCode
	case *types.Array:
		return m.of(t.Elem())
	case *types.Struct:
		for field := range t.Fields() {
			if field.Name() != "_" {
				s |= m.of(field.Type())
			}
		}
		return s
	case *types.Tuple:
		for v := range t.Variables() {
			s |= m.of(v.Type())
		}
		return s
	}
	return anyShape // go/ssa's iterators
}

func (m shapes) findsCode(t types.Type, seen map[types.Type]bool) bool {
	if s, ok := m[t]; ok {
		return s&reachesCode != 0
	}
	if seen[t] || isPlain(t) {
		return false
	}
	seen[t] = true
	switch t := t.Underlying().(type) {
	case *types.Basic:
		return t.Kind() == types.UnsafePointer
	case *types.Signature, *types.Interface:
		return true
	}
	for _, part := range parts(t, true) {
		if m.findsCode(part, seen) {
			return true
		}
	}
	return false
}

// parts lists the types of the fields, elements or target of t.
func parts(t types.Type, unexported bool) (list []types.Type) {
	switch t := t.Underlying().(type) {
	case *types.Map:
		return []types.Type{t.Key(), t.Elem()}
	case interface{ Elem() types.Type }:
		return []types.Type{t.Elem()}
	case *types.Struct:
		for field := range t.Fields() {
			if unexported || field.Exported() || field.Embedded() {
				list = append(list, field.Type())
			}
		}
	}
	return list
}

// isPlain recognises types whose pointers lead only to memory that never changes.
func isPlain(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || named.Obj().Pkg() == nil {
		return false
	}
	switch name := named.Obj().Name(); named.Obj().Pkg().Path() {
	case "time":
		return name == "Time"
	case "net/netip":
		return name == "Addr"
	}
	return false
}

func isTypeParam(t types.Type) bool {
	_, ok := types.Unalias(t).(*types.TypeParam)
	return ok
}

var errorType = types.Universe.Lookup("error").Type()

func isError(t types.Type) bool { return types.Unalias(t) == errorType }

func isUnsafePointer(t types.Type) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Kind() == types.UnsafePointer
}

func isBytes(t types.Type) bool {
	slice, ok := t.Underlying().(*types.Slice)
	return ok && types.Identical(slice.Elem().Underlying(), types.Typ[types.Byte])
}

// coreType is the underlying type. For a type parameter it is the one that all its types share, if there is one.
func coreType(t types.Type) types.Type {
	if isTypeParam(t) {
		if core := CoreOf(t); core != nil {
			return core
		}
	}
	return t.Underlying()
}

// CoreOf returns the one underlying type of all that a constraint allows, or nil.
func CoreOf(constraint types.Type) types.Type {
	switch t := constraint.Underlying().(type) {
	case *types.Interface:
		// A type set is the intersection of its elements, so one element with a core type settles it.
		for embedded := range t.EmbeddedTypes() {
			if core := CoreOf(embedded); core != nil {
				return core
			}
		}
		return nil
	case *types.Union:
		var core types.Type
		for term := range t.Terms() {
			next := CoreOf(term.Type())
			if next == nil || core != nil && !types.Identical(core, next) {
				return nil
			}
			core = next
		}
		return core
	default:
		return t
	}
}

// isReference reports whether a value of the type is one reference, so that Shallow and Direct have a meaning.
func isReference(t types.Type) bool {
	switch coreType(t).(type) {
	case *types.Pointer, *types.Slice, *types.Map, *types.Chan, *types.Signature:
		return true
	case *types.Interface:
		return !isTypeParam(t)
	}
	return false
}

// isLeaf reports whether a reference of this type leads to memory that holds no further references.
func (m shapes) isLeaf(t types.Type) bool {
	switch core := coreType(t).(type) {
	case *types.Map:
		return m.of(core.Key())|m.of(core.Elem()) == 0
	case interface{ Elem() types.Type }:
		return m.of(core.Elem()) == 0
	}
	return false
}
