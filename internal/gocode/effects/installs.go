package effects

import (
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Code, a stream or a path can also get into a logger by way of memory: through an address, an element, a struct of
// settings, or a value that is bound to it. Each use of such memory must be shown harmless, or it installs unknown code.

// isShared reports whether a store through a value of type t is seen by others who have that value.
func isShared(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Slice, *types.Map:
		return true
	}
	return false
}

// isNested reports whether the type of an element is a named list or map, which may hold itself.
func isNested(t types.Type) bool { return isShared(t) && packageOf(t) != nil }

// ownerName returns the name of the type that t is, or points to.
func ownerName(t types.Type) string {
	if pointer, ok := coreType(t).(*types.Pointer); ok {
		t = pointer.Elem()
	}
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return named.Obj().Name()
	}
	return "?"
}

// elementsOf returns what its function may put into a list or a map. A nil value is unknown.
// The values that are followed have their own uses looked at, and so has what is read from a logger.
func (s *loggerSearch) elementsOf(v ssa.Value, followed map[ssa.Value]bool) []ssa.Value {
	if load, isLoad := v.(*ssa.UnOp); v == nil || !isShared(v.Type()) || isLoad && s.isInLogger(load.X) {
		return nil
	}
	if slice, ok := v.(*ssa.Slice); ok {
		v = slice.X
	}
	return s.putInto(v, followed)
}

func (s *loggerSearch) putInto(v ssa.Value, followed map[ssa.Value]bool) (values []ssa.Value) {
	if v.Referrers() == nil {
		return nil
	}
	for _, use := range *v.Referrers() {
		values = append(values, s.putBy(use, v, followed)...)
	}
	return values
}

// putBy returns what one use of an address, a list or a map may put there.
func (s *loggerSearch) putBy(use ssa.Instruction, v ssa.Value, followed map[ssa.Value]bool) []ssa.Value {
	switch use := use.(type) {
	case *ssa.DebugRef, *ssa.BinOp:
		return nil
	case *ssa.Store:
		if use.Addr == v {
			return []ssa.Value{use.Val}
		}
		if isShared(v.Type()) && s.isInLogger(use.Addr) {
			return nil
		}
	case *ssa.MapUpdate:
		if use.Map == v {
			return []ssa.Value{use.Value}
		}
		if followed[use.Map] || use == s.by || s.owns(packageOf(use.Map.Type())) && isInstallable(use.Map.Type()) {
			return nil
		}
	case *ssa.IndexAddr, *ssa.Slice:
		return s.putInto(use.(ssa.Value), followed)
	case *ssa.UnOp, *ssa.Lookup, *ssa.Extract, *ssa.Next, *ssa.Range:
		read := use.(ssa.Value)
		_, isRange := use.(*ssa.Range)
		if _, isTuple := read.Type().(*types.Tuple); isRange || isTuple || isShared(read.Type()) {
			return s.putInto(read, followed)
		}
		return nil
	case *ssa.Phi, *ssa.ChangeType:
		if followed[use.(ssa.Value)] {
			return nil
		}
	case ssa.CallInstruction:
		builtin, isBuiltin := use.Common().Value.(*ssa.Builtin)
		callee := use.Common().StaticCallee()
		if isBuiltin && slices.Contains([]string{"len", "cap", "delete", "clear"}, builtin.Name()) ||
			isShared(v.Type()) && (callee != nil && s.of.IsOpaque(IDOf(callee).Package()) || use == s.by && len(followed) > 0) {
			return nil
		}
	}
	return []ssa.Value{nil}
}

// isSettings reports whether t is a struct of the library's that says where to log.
func (s *loggerSearch) isSettings(t types.Type) bool {
	return s.owns(packageOf(t)) && slices.ContainsFunc(s.of.Outputs, func(output spec.Quiet) bool { return output.Type == ownerName(t) })
}

// isSpeltOut reports whether settings come from the library or a literal, and have since been changed only field by field.
func (s *loggerSearch) isSpeltOut(v ssa.Value, seen map[ssa.Value]bool) bool {
	if _, isZero := v.(*ssa.Const); isZero || seen[v] {
		return true
	}
	seen[v] = true
	if v.Referrers() == nil || slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool { return !s.keepsSpeltOut(use, v, seen) }) {
		return false
	}
	sources := s.sourcesOf(v)
	switch v := v.(type) {
	case *ssa.Alloc:
		return true
	case *ssa.UnOp:
		return v.Op == token.MUL && s.isSpeltOut(v.X, seen)
	case *ssa.Call:
		if s.isQuietAlready(v) {
			return true
		}
	}
	return len(sources) > 0 && !slices.ContainsFunc(sources, func(source ssa.Value) bool { return !s.isSpeltOut(source, seen) })
}

// keepsSpeltOut reports whether a use of settings, or of their address, leaves them so. A copy shares their lists.
func (s *loggerSearch) keepsSpeltOut(use ssa.Instruction, v ssa.Value, seen map[ssa.Value]bool) bool {
	switch use := use.(type) {
	case *ssa.DebugRef, *ssa.FieldAddr: // each field that names an output has its own uses looked at
		return true
	case *ssa.Field:
		return !isShared(use.Type())
	case *ssa.Return:
		return s.isSettings(v.Type())
	case *ssa.UnOp, *ssa.Phi:
		return s.isSpeltOut(use.(ssa.Value), seen)
	case *ssa.Store:
		return s.isSettings(use.Val.Type()) && s.isSpeltOut(use.Addr, seen) && s.isSpeltOut(use.Val, seen)
	case *ssa.Call:
		return s.isQuietAlready(use)
	}
	return false
}

// sourcesOf returns the values that a value is one of, if it joins branches or a function of this package returns it.
func (s *loggerSearch) sourcesOf(v ssa.Value) (sources []ssa.Value) {
	index := 0
	switch joined := v.(type) {
	case *ssa.Phi:
		return joined.Edges
	case *ssa.Extract:
		v, index = joined.Tuple, joined.Index
	}
	call, isCall := v.(*ssa.Call)
	if !isCall || call.Call.StaticCallee() == nil {
		return nil
	}
	for _, block := range call.Call.StaticCallee().Blocks {
		if exit, ok := block.Instrs[len(block.Instrs)-1].(*ssa.Return); ok {
			sources = append(sources, exit.Results[index])
		}
	}
	return sources
}

// boundBy returns the values that an instruction may give to a logger, to format at each message.
func (s *loggerSearch) boundBy(instr ssa.Instruction) []ssa.Value {
	if s.of == nil || s.of.Binds == "" {
		return nil
	}
	switch instr := instr.(type) {
	case *ssa.ChangeType:
		if isShared(instr.Type()) && s.owns(packageOf(instr.Type())) {
			return []ssa.Value{instr}
		}
	case *ssa.MapUpdate:
		if s.owns(packageOf(instr.Map.Type())) {
			return []ssa.Value{instr.Value}
		}
	case ssa.CallInstruction:
		called := instr.Common().Method
		if callee := instr.Common().StaticCallee(); callee != nil {
			called, _ = callee.Object().(*types.Func)
		}
		if called != nil && s.owns(called.Pkg()) && slices.Contains(strings.Fields(s.of.Binds), called.Name()) {
			return instr.Common().Args
		}
	}
	return nil
}

// followResults installs the methods that format what an installed function returns, as a marshaler of errors does.
func (s *loggerSearch) followResults(fn *ssa.Function) {
	for _, block := range fn.Blocks {
		if exit, ok := block.Instrs[len(block.Instrs)-1].(*ssa.Return); ok && s.of != nil {
			for _, result := range exit.Results {
				if iface, ok := result.Type().Underlying().(*types.Interface); ok && iface.Empty() {
					s.followBound(result, map[ssa.Value]bool{})
				}
			}
		}
	}
}

// followBound installs the methods by which a value is formatted. Those of an unknown type are assumed to be harmless, as they are elsewhere.
func (s *loggerSearch) followBound(v ssa.Value, seen map[ssa.Value]bool) {
	if v == nil || seen[v] {
		return
	}
	seen[v] = true
	s.installFormats(v.Type(), map[types.Type]bool{})
	sources := slices.Concat(s.sourcesOf(v), s.elementsOf(v, seen))
	switch v := v.(type) {
	case *ssa.MakeInterface, *ssa.ChangeInterface, *ssa.ChangeType, *ssa.UnOp:
		sources = append(sources, *v.(ssa.Instruction).Operands(nil)[0])
	case *ssa.Alloc:
		sources = append(sources, storedIn(v)...)
	case *ssa.Parameter:
		sources = append(sources, s.argumentsFor(v)...)
	case *ssa.Call:
		// A field of the library's holds its arguments, and so may an error.
		if _, isBuiltin := v.Call.Value.(*ssa.Builtin); isBuiltin || isError(v.Type()) || s.owns(packageOf(v.Type())) {
			sources = append(sources, v.Call.Args...)
		}
	}
	for _, source := range sources {
		s.followBound(source, seen)
	}
}

// storedIn returns what a function itself stores at an address, or in the fields and elements there.
func storedIn(address ssa.Value) (values []ssa.Value) {
	for _, use := range *address.Referrers() {
		switch use := use.(type) {
		case *ssa.Store:
			values = append(values, use.Val)
		case *ssa.FieldAddr, *ssa.IndexAddr:
			values = append(values, storedIn(use.(ssa.Value))...)
		}
	}
	return values
}

// argumentsFor returns what the calls in this package pass for a parameter that may hold a value of any type.
func (s *loggerSearch) argumentsFor(param *ssa.Parameter) (args []ssa.Value) {
	if s.shapes.of(param.Type())&reachesCode == 0 {
		return nil
	}
	if s.callers == nil {
		s.callers = map[*ssa.Function][]*ssa.CallCommon{}
		for _, n := range s.nodes {
			for _, block := range n.fn.Blocks {
				for _, instr := range block.Instrs {
					if call, ok := instr.(ssa.CallInstruction); ok {
						s.callers[call.Common().StaticCallee()] = append(s.callers[call.Common().StaticCallee()], call.Common())
					}
				}
			}
		}
	}
	for _, call := range s.callers[param.Parent()] {
		args = append(args, call.Args[slices.Index(param.Parent().Params, param)])
	}
	return args
}

// installFormats installs those methods of a type, and of its parts.
func (s *loggerSearch) installFormats(t types.Type, seen map[types.Type]bool) {
	if seen[t] || types.IsInterface(t) || s.owns(packageOf(t)) {
		return
	}
	seen[t] = true
	methods := types.NewMethodSet(t)
	for name := range strings.FieldsSeq(s.of.Formats) {
		if found := methods.Lookup(nil, name); found != nil && !types.IsInterface(found.Obj().(*types.Func).Signature().Recv().Type()) {
			s.installAs(FuncID(found.Obj().(*types.Func)), Reflected)
		}
	}
	for _, part := range parts(t, true) {
		s.installFormats(part, seen)
	}
}
