package effects

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/iglooverify/iglooverify/internal/library"
)

// Whoever has a reflect.Type can make values of it, and of each type that it mentions. Those values have an unknown
// type, so calls of their benign methods would go unseen. They count as made where the reflect.Type is.

// OfType is the Method of a callback that takes the reflect.Type of its target.
const OfType = library.OfType

// mentionedBy returns the named types and the type parameters that reflection can derive from a type.
func mentionedBy(t types.Type) (found []types.Type) {
	seen := map[types.Type]bool{}
	for work := []types.Type{t}; len(work) > 0; work = work[1:] {
		t := types.Unalias(work[0])
		if seen[t] {
			continue
		}
		seen[t] = true
		switch t := t.(type) {
		case *types.TypeParam:
			found = append(found, t)
		case *types.Named:
			found, work = append(found, t), slices.AppendSeq(work, t.TypeArgs().Types())
		}
		if signature, ok := t.Underlying().(*types.Signature); ok {
			for _, v := range slices.AppendSeq(paramTypes(signature), signature.Results().Variables()) {
				work = append(work, v.Type())
			}
		}
		work = append(work, parts(t, true)...)
	}
	return found
}

// MadeByReflection returns a pointer to each concrete type whose values can be made from the reflect.Type of t.
func MadeByReflection(t types.Type) (pointers []types.Type) {
	for _, part := range mentionedBy(t) {
		if !types.IsInterface(part) {
			pointers = append(pointers, types.NewPointer(part))
		}
	}
	return pointers
}

// ReturnedToReflection returns a pointer to each concrete type that reflection can get from a value of type t,
// by calling its functions and exported methods and those of their results. It leaves out the standard library's types.
func (x *Index) ReturnedToReflection(t types.Type) []types.Type {
	return returnedToReflection(t, x.stdPackage)
}

func returnedToReflection(t types.Type, isStd func(path string) bool) (pointers []types.Type) {
	var seen typeutil.Map
	var walk func(t types.Type, returned bool)
	call := func(signature *types.Signature) {
		for result := range signature.Results().Variables() {
			walk(result.Type(), true)
		}
		for param := range signature.Params().Variables() {
			if yield, ok := param.Type().Underlying().(*types.Signature); ok { // reflection may supply it, as to an iterator
				for given := range yield.Params().Variables() {
					walk(given.Type(), true)
				}
			}
		}
	}
	walk = func(t types.Type, returned bool) {
		t = types.Unalias(t)
		if before, ok := seen.At(t).(bool); ok && (before || !returned) {
			return
		}
		seen.Set(t, returned)
		if named, ok := t.(*types.Named); ok && named.Obj().Pkg() != nil && !isStd(named.Obj().Pkg().Path()) {
			if returned && !types.IsInterface(t) {
				pointers = append(pointers, types.NewPointer(t))
			}
			for method := range types.NewMethodSet(WithAllMethods(t)).Methods() {
				if method.Obj().Exported() {
					call(method.Type().(*types.Signature))
				}
			}
		}
		if signature, ok := t.Underlying().(*types.Signature); ok {
			call(signature)
		}
		for _, part := range parts(t, false) {
			walk(part, returned)
		}
	}
	walk(t, false)
	return pointers
}

// callOnMadeValues calls the benign methods of new values of the types that an interface value's type mentions.
// Their other exported methods escape.
func (f *frame) callOnMadeValues(c invocation, o *object) {
	call := func(code *code, value func() set) {
		for _, name := range code.reflected {
			if Benign(name) {
				f.scheduleAll(invocation{at: c.at, later: true, merged: true, contracted: c.contracted}, request{method: name}, value())
			} else {
				f.edge(c.at, Call{Callee: code.Methods[name], Kind: Reflected, Quiet: true})
			}
		}
	}
	if o.kind != box {
		call(o.code, func() set { return f.foreignValue(f.madeBy(c.at, forCallbacks), o.code, true) })
		return
	}
	made := f.derivedFrom(o.boxed)
	if made.generic {
		f.needTypeMethod(OfType)
	}
	for _, t := range made.pointers {
		call(f.codeOf(t), func() set { return only(f.typeValue(c.at, t, set{})) })
	}
}

// derived is what reflection can make of one type. A type of a large API leads to hundreds, so they are listed once.
type derived struct {
	generic  bool
	pointers []types.Type // as from MadeByReflection
}

func (a *analysis) derivedFrom(t types.Type) derived {
	found, ok := a.derived.At(t).(derived)
	if !ok {
		found = derived{mentionsTypeParam(t), MadeByReflection(t)}
		a.derived.Set(t, found)
	}
	return found
}
