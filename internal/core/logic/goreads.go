package logic

import (
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

func (l *Logic) box(v Value) *term.Term {
	if v.Go == nil || memory.IsInterface(v.Go) || memory.IsParam(v.Go) {
		return v.Term
	}
	return l.M.Box(v.Term, v.Go)
}

// FromGo returns a Go value as a value of a specification's type.
func (l *Logic) FromGo(v Value, t *spec.Type) *term.Term {
	if t.Kind == spec.Go {
		return l.box(v)
	}
	if t.Kind == spec.Int && v.Go != nil && memory.IntegerKinds(v.Go) != nil {
		return l.M.Ordinal(v.Term, v.Go)
	}
	return v.Term
}

func (l *Logic) equal(left, right *spec.Expr, env Env) *term.Term {
	if left.Op == spec.Zero {
		left, right = right, left
	}
	if left.Type.Kind != spec.Go {
		return l.b.Eq(l.Eval(left, env), l.Eval(right, env))
	}
	x := l.value(left, env)
	if x.Go != nil && right.Op == spec.Zero {
		return l.M.Identical(x.Term, l.M.Zero(x.Go), x.Go)
	}
	y := l.value(right, env)
	if x.Go != nil && y.Go != nil && types.Identical(x.Go.Underlying(), y.Go.Underlying()) {
		return l.M.Identical(x.Term, y.Term, x.Go)
	}
	return l.b.Eq(l.box(x), l.box(y))
}

// operand evaluates an expression that must be a value of the program, not an opaque one of the specification.
func (l *Logic) operand(e *spec.Expr, env Env) Value {
	v := l.value(e, env)
	if v.Go == nil || memory.IsParam(v.Go) {
		panic(Unsupported{e, e.Text + " is opaque here, and has only =="})
	}
	return v
}

// A Location is a variable in Go's memory. It exists only where Valid holds.
type Location struct {
	Pointer *term.Term
	Type    types.Type
	Valid   *term.Term
}

// Locate returns the variable that an expression names, if it is in memory.
func (l *Logic) Locate(e *spec.Expr, env Env) (Location, bool) {
	m, b := l.M, l.b
	switch e.Op {
	case spec.GoLocal, spec.GoGlobal:
		value, address := env.Scope.Variable(e)
		return Location{address, value.Go, b.True}, address != nil
	case spec.GoDeref:
		pointer := l.operand(e.Args[0], env)
		return Location{pointer.Term, memory.Elem(pointer.Go), b.Not(m.IsNil(pointer.Term))}, true
	case spec.GoField:
		outer, ok := l.Locate(e.Args[0], env)
		if ok {
			i := fieldIndex(e, outer.Type)
			return Location{m.FieldAddress(outer.Pointer, outer.Type, i), memory.Fields(outer.Type)[i].Type(), outer.Valid}, true
		}
	case spec.GoIndex:
		outer, located := l.Locate(e.Args[0], env)
		if array, ok := typeOf(outer, located).(*types.Array); ok {
			i := l.Eval(e.Args[1], env)
			return Location{m.ElemAddress(outer.Pointer, i), array.Elem(), b.And(outer.Valid, l.inRange(i, b.Int(array.Len())))}, true
		}
		base := l.operand(e.Args[0], env)
		if _, ok := memory.Under(base.Go).(*types.Slice); ok {
			slice, i := m.SliceOf(base.Term), l.Eval(e.Args[1], env)
			return Location{m.SliceAddress(slice, i), memory.Elem(base.Go), l.inRange(i, slice.Len)}, true
		}
	}
	return Location{}, false
}

// fieldIndex finds a field by its name, since a pack's extern was typed against one release of its library.
func fieldIndex(e *spec.Expr, record types.Type) int {
	fields := memory.Fields(record)
	if e.Index < len(fields) && fields[e.Index].Name() == e.Name {
		return e.Index
	}
	i := slices.IndexFunc(fields, func(field *types.Var) bool { return field.Name() == e.Name })
	if i < 0 {
		panic(Unsupported{e, "this release of the library has no field " + e.Name + "; give the function an extern of your own"})
	}
	return i
}

func typeOf(at Location, located bool) types.Type {
	if !located {
		return nil
	}
	return memory.Under(at.Type)
}

func (l *Logic) goValue(e *spec.Expr, env Env) Value {
	m, b := l.M, l.b
	switch e.Op {
	case spec.GoParam, spec.GoResult, spec.GoLocal, spec.GoGlobal:
		value, _ := env.Scope.Variable(e)
		return value
	case spec.GoBox:
		inner := l.value(e.Args[0], env)
		// Every integer type is int in an annotation, so only the name tells kind(1) from 1.
		if e.Args[0].Type.Kind != spec.Go && (inner.Go == nil || spec.GoTypeName(inner.Go) != spec.Name(e.Name)) {
			inner.Go = l.findGoType(e.Name)
			if inner.Go == nil {
				panic(Unsupported{e, "the type of " + e.Text + " cannot be seen from this package; compare with a variable that holds the value"})
			}
		}
		return Value{Term: l.box(inner)}
	case spec.GoHasKey:
		_, present := l.lookup(l.operand(e.Args[1], env), e.Args[0], env)
		return Value{Term: present}
	}
	if at, ok := l.Locate(e, env); ok {
		return Value{b.Ite(at.Valid, env.Scope.Heap().Load(at.Pointer, at.Type), m.Zero(at.Type)), at.Type}
	}
	base := l.operand(e.Args[0], env)
	switch e.Op {
	case spec.GoField:
		i := fieldIndex(e, base.Go)
		return Value{b.Get(base.Term, 0, i), memory.Fields(base.Go)[i].Type()}
	case spec.GoIndex:
		elem := memory.Elem(base.Go)
		if array, ok := memory.Under(base.Go).(*types.Array); ok {
			i := l.Eval(e.Args[1], env)
			return Value{b.Ite(l.inRange(i, b.Int(array.Len())), b.At(base.Term, i), m.Zero(elem)), elem}
		}
		value, _ := l.lookup(base, e.Args[1], env)
		return Value{value, elem}
	case spec.GoSlice:
		s, lo, hi := m.SliceOf(base.Term), l.Eval(e.Args[1], env), l.Eval(e.Args[2], env)
		valid := b.And(b.LessEq(b.Int(0), lo), b.LessEq(lo, hi), b.LessEq(hi, s.Cap))
		s.Offset, s.Len, s.Cap = b.Add(s.Offset, lo), b.Ite(valid, b.Sub(hi, lo), b.Int(0)), b.Ite(valid, b.Sub(s.Cap, lo), b.Int(0))
		return Value{m.MakeSlice(s), base.Go}
	case spec.GoKeys:
		return Value{Term: l.KeySet(env.Scope.Heap().LoadMap(base.Term, l.plainMap(e, base)).Keys, base.Go, e.Type)}
	case spec.GoCap:
		return Value{Term: m.SliceOf(base.Term).Cap}
	case spec.GoLen:
		return Value{Term: l.goLen(e, base, env)}
	}
	return Value{Term: l.Snapshot(base, e.Type, env.Scope.Heap())}
}

func (l *Logic) goLen(e *spec.Expr, base Value, env Env) *term.Term {
	switch t := memory.Under(base.Go).(type) {
	case *types.Array:
		return l.b.Int(t.Len())
	case *types.Map:
		return l.b.Card(env.Scope.Heap().LoadMap(base.Term, l.plainMap(e, base)).Keys)
	}
	return l.M.SliceOf(base.Term).Len
}

// Snapshot returns the elements of a slice or an array, as a string or seq of type t.
func (l *Logic) Snapshot(v Value, t *spec.Type, heap *memory.Heap) *term.Term {
	b, elem := l.b, memory.Elem(v.Go)
	i := b.Var("i", b.IntSort)
	var length, at *term.Term
	if array, ok := memory.Under(v.Go).(*types.Array); ok {
		length, at = b.Int(array.Len()), b.At(v.Term, i)
	} else {
		slice := l.M.SliceOf(v.Term)
		length, at = slice.Len, heap.Load(l.M.SliceAddress(slice, i), elem)
	}
	if t.Kind == spec.Seq {
		at = l.FromGo(Value{at, elem}, t.Elem)
	}
	return b.SeqOf(l.Sort(t), length, i, at)
}

// KeySet returns some keys of a Go map as a set of type t.
func (l *Logic) KeySet(keys *term.Term, goMap types.Type, t *spec.Type) *term.Term {
	if t.Elem.Kind != spec.Go || keys.Sort.Key == l.M.Any {
		return keys
	}
	b, boxed, key := l.b, l.b.Var("k", l.M.Any), l.b.Var("key", keys.Sort.Key)
	same := b.Eq(boxed, l.box(Value{key, memory.Under(goMap).(*types.Map).Key()}))
	return b.Lambda(boxed, b.Exists([]*term.Term{key}, b.And(b.Select(keys, key), same)))
}

func (l *Logic) plainMap(e *spec.Expr, base Value) types.Type {
	if key := memory.Under(base.Go).(*types.Map).Key(); !memory.PlainType(key) {
		panic(Unsupported{e, "a map with keys of type " + key.String() + " cannot be read in an annotation"})
	}
	return base.Go
}

func (l *Logic) lookup(base Value, key *spec.Expr, env Env) (value, present *term.Term) {
	m, b, t := l.M, l.b, l.plainMap(key, base)
	k, fits := l.value(key, env), b.True
	if k.Go == nil && key.Type.Kind == spec.Go {
		code := m.Regions.OfType(memory.Under(t).(*types.Map).Key())
		k.Term, fits = m.Unbox(k.Term, code), m.Holds(k.Term, code)
	}
	value, present = env.Scope.Heap().Lookup(base.Term, t, k.Term)
	return b.Ite(fits, value, m.Zero(memory.Elem(t))), b.And(fits, present)
}
