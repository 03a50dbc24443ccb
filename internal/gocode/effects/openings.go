package effects

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// Openings are the ways in which other code can write a package's unexported fields, reflect and unsafe aside.
type Openings struct {
	Callable  []ID     // the functions that it can call: by name, through an interface, or as values
	Addressed FieldSet // the fields that a pointer may point to
	Visible   FieldSet // the structs that it can assign to as a whole, since it can name or infer their types
	Returning FieldSet // the structs that the package may get back from it, as by a type assertion or a channel
}

// Openings travel as two summaries, with the callable functions as edges.
func openingsID(path string) ID  { return ID(path + ".$openings") }
func returningID(path string) ID { return ID(path + ".$returning") }

// Openings returns those of a package. It reports false where they are unknown, as in the standard library.
func (x *Index) Openings(path string) (Openings, bool) {
	first, second := x.Lookup(openingsID(path)), x.Lookup(returningID(path))
	if first == nil || second == nil {
		return Openings{}, false
	}
	openings := Openings{Addressed: first.Sets, Visible: first.Gives, Returning: second.Gives}
	for _, call := range first.Calls {
		openings.Callable = append(openings.Callable, call.Callee)
	}
	return openings, true
}

func (s *fieldScan) noteOpenings(instr ssa.Instruction) {
	switch v := instr.(type) {
	case *ssa.FieldAddr:
		if fields := s.fieldsAt(v); len(fields) > 0 && s.addressEscapes(v) {
			s.addressed = append(s.addressed, fields...)
		}
	case *ssa.Convert:
		if isUnsafePointer(v.Type()) {
			s.addressed = append(s.addressed, s.reach(v.X.Type())...)
		}
	case *ssa.MakeInterface:
		s.boxed = append(s.boxed, v.X.Type())
	case *ssa.TypeAssert:
		s.returning = append(s.returning, v.AssertedType)
	case *ssa.MakeChan:
		s.returning = append(s.returning, v.Type())
	case *ssa.MakeClosure:
		if s.valueEscapes(v) {
			s.noteValue(v.Fn.(*ssa.Function))
		}
		return
	case ssa.CallInstruction:
		if common := v.Common(); common.IsInvoke() {
			s.invoked[common.Method.Name()] = true
		}
		if _, isBuiltin := v.Common().Value.(*ssa.Builtin); !isBuiltin && v.Common().StaticCallee() == nil {
			s.returning = append(s.returning, v.Common().Signature().Results())
		}
	}
	for _, operand := range instr.Operands(nil) {
		if fn, ok := (*operand).(*ssa.Function); ok && s.passes(instr, fn, s.mayCallElsewhere) {
			s.noteValue(fn)
		}
	}
}

// mayCallElsewhere is false where a function value only goes to the standard library, which calls it and lets it go.
func (s *fieldScan) mayCallElsewhere(callee *Summary, i int) bool {
	return callee == nil || !s.isStd(callee.ID.Package()) || callee.Retains(i)
}

func (s *fieldScan) valueEscapes(closure *ssa.MakeClosure) bool {
	return s.goesTo(closure, s.mayCallElsewhere)
}

func (s *fieldScan) noteValue(fn *ssa.Function) {
	method, _ := fn.Object().(*types.Func)
	switch {
	case !IsWrapper(fn):
		s.values = append(s.values, IDOf(fn))
	case isInterfaceMethod(method):
		s.invoked[method.Name()] = true
	default:
		s.values = append(s.values, FuncID(method))
	}
}

// addressEscapes reports whether an address is used for more than to read and to write there. That of a struct may also
// go to a function that lets it go, since that function's own Sets say what it writes.
func (s *fieldScan) addressEscapes(address ssa.Value) bool {
	_, isStruct := coreType(coreType(address.Type()).(*types.Pointer).Elem()).(*types.Struct)
	return slices.ContainsFunc(*address.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.UnOp, *ssa.FieldAddr: // the second is judged by itself
			return false
		case *ssa.IndexAddr:
			return s.addressEscapes(use)
		case *ssa.Store:
			return use.Val == address
		}
		return s.passes(use, address, func(callee *Summary, i int) bool { return !isStruct || callee == nil || callee.Retains(i) })
	})
}

// openings returns the summaries that hold them.
func (s *fieldScan) openings(info *types.Info) []*Summary {
	visible := map[types.Type]bool{}
	for _, name := range s.pkg.Scope().Names() {
		object := s.pkg.Scope().Lookup(name)
		if _, isVariable := object.(*types.Var); isVariable {
			s.returning = append(s.returning, object.Type())
		}
		if object.Exported() {
			s.expose(object.Type(), visible)
		}
	}
	for _, instance := range info.Instances {
		for t := range instance.TypeArgs.Types() {
			s.expose(t, visible)
			s.boxed, s.returning = append(s.boxed, t), append(s.returning, t)
		}
	}
	held := map[types.Type]bool{} // the types whose exported methods others can call
	for _, t := range s.boxed {
		s.eachType(t, held, func(types.Type) {})
	}
	first, second := &Summary{ID: openingsID(s.pkg.Path())}, &Summary{ID: returningID(s.pkg.Path())}
	receivers := map[*types.TypeName]bool{}
	for _, set := range []map[types.Type]bool{visible, held} {
		for t := range set {
			if named, ok := t.(*types.Named); ok {
				receivers[named.Obj()] = true
			}
		}
	}
	for t := range visible {
		first.Gives = append(first.Gives, s.structsIn(t)...)
	}
	for _, t := range s.returning {
		second.Gives = append(second.Gives, s.reach(t)...)
	}
	callable := s.values
	for id, n := range s.nodes {
		if n.fn != nil && s.isCallableByName(n.fn, receivers) {
			callable = append(callable, id)
		}
	}
	slices.Sort(callable)
	for _, id := range slices.Compact(callable) {
		if n := s.nodes[id]; n != nil && !n.summary.Writes.empty() {
			first.Calls = append(first.Calls, Call{Callee: id, Quiet: true})
		}
	}
	first.Sets, first.Gives, second.Gives = NewFieldSet(s.addressed...), NewFieldSet(first.Gives...), NewFieldSet(second.Gives...)
	return []*Summary{first, second}
}

func (s *fieldScan) isCallableByName(fn *ssa.Function, receivers map[*types.TypeName]bool) bool {
	object, ok := fn.Object().(*types.Func)
	if !ok || IsWrapper(fn) || s.isTest(fn) {
		return false
	}
	receiver := object.Signature().Recv()
	if receiver == nil {
		return object.Exported() && s.pkg.Name() != "main" || s.linked[object.Name()]
	}
	t := types.Unalias(receiver.Type())
	if pointer, ok := t.(*types.Pointer); ok {
		t = types.Unalias(pointer.Elem())
	}
	return receivers[t.(*types.Named).Obj()] && (object.Exported() || s.invoked[object.Name()])
}

// expose adds the types that other packages can get values of, once they have one of type t.
func (s *fieldScan) expose(t types.Type, visible map[types.Type]bool) {
	t = types.Unalias(t)
	if visible[t] {
		return
	}
	visible[t] = true
	var inner []types.Type
	switch t := t.(type) {
	case *types.Named:
		if t.Obj().Pkg() != s.pkg { // its type arguments are exposed as such
			return
		}
		inner = append(inner, t.Origin().Underlying())
		for method := range t.Origin().Methods() {
			if method.Exported() {
				inner = append(inner, method.Type())
			}
		}
	case *types.Interface:
		for method := range t.Methods() {
			if method.Exported() {
				inner = append(inner, method.Type())
			}
		}
	case *types.Signature:
		for _, v := range slices.Concat(slices.Collect(t.Params().Variables()), slices.Collect(t.Results().Variables())) {
			inner = append(inner, v.Type())
		}
	default:
		inner = parts(t, false)
	}
	for _, part := range inner {
		s.expose(part, visible)
	}
}
