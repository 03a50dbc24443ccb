package memory

import (
	"go/types"
	"math/big"
	"slices"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
)

// Under returns the underlying type of t. For a type parameter that is the one underlying type
// of its type set, or the parameter itself if there are several.
func Under(t types.Type) types.Type {
	param, ok := types.Unalias(t).(*types.TypeParam)
	if !ok {
		return t.Underlying()
	}
	if core := effects.CoreOf(param.Constraint()); core != nil {
		return core
	}
	return param
}

// IsParam reports whether t is a type parameter of which too little is known to model its values.
func IsParam(t types.Type) bool {
	_, ok := Under(t).(*types.TypeParam)
	return ok
}

// IntegerKinds returns integer types among which is the underlying type of whatever a type parameter stands for.
// It is nil for any other type, and if that may be no integer.
func IntegerKinds(t types.Type) []types.Type {
	if param, ok := Under(t).(*types.TypeParam); ok {
		return integersIn(param.Constraint())
	}
	return nil
}

func integersIn(constraint types.Type) (kinds []types.Type) {
	switch t := constraint.Underlying().(type) {
	case *types.Interface: // a type set is the intersection of its elements
		for embedded := range t.EmbeddedTypes() {
			if kinds := integersIn(embedded); kinds != nil {
				return kinds
			}
		}
	case *types.Union:
		for term := range t.Terms() {
			more := integersIn(term.Type())
			if more == nil {
				return nil
			}
			kinds = append(kinds, more...)
		}
	case *types.Basic:
		if t.Info()&types.IsInteger != 0 {
			return []types.Type{t}
		}
	}
	return kinds
}

// IsInterface reports whether t is an interface, and no type parameter.
func IsInterface(t types.Type) bool {
	_, ok := Under(t).(*types.Interface)
	return ok
}

// HasNil reports whether nil is a value of t.
func HasNil(t types.Type) bool {
	switch Under(t).(type) {
	case *types.Pointer, *types.Slice, *types.Map, *types.Chan, *types.Signature, *types.Interface:
		return true
	}
	return false
}

// Generic reports whether t mentions a type parameter.
func Generic(t types.Type) bool {
	switch t := types.Unalias(t).(type) {
	case *types.TypeParam:
		return true
	case *types.Named:
		for arg := range t.TypeArgs().Types() {
			if Generic(arg) {
				return true
			}
		}
		return t.TypeParams().Len() > t.TypeArgs().Len() || inGenericFunc(t.Obj())
	case *types.Map:
		return Generic(t.Key()) || Generic(t.Elem())
	case interface{ Elem() types.Type }:
		return Generic(t.Elem())
	case *types.Signature:
		return Generic(t.Params()) || Generic(t.Results())
	case *types.Interface:
		for method := range t.ExplicitMethods() {
			if Generic(method.Type()) {
				return true
			}
		}
	case *types.Struct, *types.Tuple:
		for _, field := range Fields(t) {
			if Generic(field.Type()) {
				return true
			}
		}
	}
	return false
}

// inGenericFunc reports whether a type is declared in a generic function, each of whose instances has its own.
// The copy that go/ssa makes for an instance is in no scope.
func inGenericFunc(name *types.TypeName) bool {
	for scope := name.Parent(); scope != nil && name.Pkg() != nil && scope != name.Pkg().Scope(); scope = scope.Parent() {
		for _, other := range scope.Names() {
			if declared, ok := scope.Lookup(other).(*types.TypeName); ok && IsParam(declared.Type()) {
				return true
			}
		}
	}
	return false
}

// Fields returns the fields of a struct or the members of a tuple.
func Fields(t types.Type) []*types.Var {
	var fields []*types.Var
	switch t := Under(t).(type) {
	case *types.Struct:
		fields = slices.AppendSeq(make([]*types.Var, 0, t.NumFields()), t.Fields())
	case *types.Tuple:
		for field := range t.Variables() {
			fields = append(fields, field)
		}
	}
	return fields
}

// Elem returns the element type of a pointer, slice, array, map or channel.
func Elem(t types.Type) types.Type { return Under(t).(interface{ Elem() types.Type }).Elem() }

// Is reports whether t is a basic type with one of the given properties.
func Is(t types.Type, info types.BasicInfo) bool {
	basic, ok := Under(t).(*types.Basic)
	return ok && basic.Info()&info != 0
}

// IsUnsafe reports whether t is unsafe.Pointer.
func IsUnsafe(t types.Type) bool {
	basic, ok := Under(t).(*types.Basic)
	return ok && basic.Kind() == types.UnsafePointer
}

// Width returns the size and signedness of an integer type.
func (m *Model) Width(t types.Type) (bits int, signed bool) {
	basic := types.Default(Under(t)).(*types.Basic)
	return 8 * int(m.sizes.Sizeof(basic)), basic.Info()&types.IsUnsigned == 0
}

// Range returns the least and the greatest value of an integer type.
func (m *Model) Range(t types.Type) (lo, hi *big.Int) {
	bits, signed := m.Width(t)
	if signed {
		bits--
	}
	limit := new(big.Int).Lsh(big.NewInt(1), uint(bits))
	lo = new(big.Int)
	if signed {
		lo.Neg(limit)
	}
	return lo, limit.Sub(limit, big.NewInt(1))
}

// MaxLen bounds the length of a string, slice or map: no machine addresses 2^56 bytes.
func (m *Model) MaxLen(elem types.Type) *big.Int {
	bits, _ := m.Width(types.Typ[types.Int])
	if _, hi := m.Range(types.Typ[types.Int]); bits < 64 || mayBeEmpty(elem) {
		return hi
	}
	return big.NewInt(1 << 56)
}

// mayBeEmpty reports whether values of t may have no size.
func mayBeEmpty(t types.Type) bool {
	switch t := Under(t).(type) {
	case *types.TypeParam:
		return true
	case *types.Array:
		return t.Len() == 0 || mayBeEmpty(t.Elem())
	case *types.Struct:
		for field := range t.Fields() {
			if !mayBeEmpty(field.Type()) {
				return false
			}
		}
		return true
	}
	return false
}

// HoldsRefs reports whether a value of t can point to memory or hold code.
func HoldsRefs(t types.Type) bool {
	switch t := Under(t).(type) {
	case *types.Basic:
		return t.Kind() == types.UnsafePointer
	case *types.Array:
		return HoldsRefs(t.Elem())
	case *types.Struct, *types.Tuple:
		for _, field := range Fields(t) {
			if HoldsRefs(field.Type()) {
				return true
			}
		}
		return false
	}
	return true
}
