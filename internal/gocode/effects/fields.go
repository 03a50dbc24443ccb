package effects

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// Only the code of its own package can name an unexported field. So each function outside the standard library lists
// the ones that its own text sets, which stays exact where the rest of its summary says that it may write anything.

// fieldScan finds what the functions of one package do with unexported fields.
type fieldScan struct {
	*analysis
	reached map[types.Type][]string

	addressed []string
	boxed     []types.Type
	returning []types.Type
	values    []ID // the functions that are used as values
	invoked   map[string]bool
}

// noteFields fills in Sets and Gives, and returns the summaries that hold the package's Openings.
func (a *analysis) noteFields(info *types.Info) []*Summary {
	if a.std {
		return nil
	}
	scan := &fieldScan{analysis: a, reached: map[types.Type][]string{}, invoked: map[string]bool{}}
	for _, n := range a.nodes {
		if n.fn == nil {
			continue
		}
		var sets, gives []string
		if len(n.fn.Blocks) == 0 { // assembly
			for _, param := range paramTypes(n.fn.Signature) {
				sets = append(sets, scan.reach(param.Type())...)
			}
		}
		for _, instr := range instructionsOf(n.fn) {
			sets, gives = append(sets, scan.setBy(instr)...), append(gives, scan.givenBy(instr)...)
			if !a.isTest(n.fn) {
				scan.noteOpenings(instr)
			}
		}
		n.summary.Sets, n.summary.Gives = NewFieldSet(sets...), NewFieldSet(gives...)
	}
	return scan.openings(info)
}

func (a *analysis) isTest(fn *ssa.Function) bool {
	return strings.HasSuffix(a.fset.PositionFor(fn.Pos(), false).Filename, "_test.go")
}

// setBy returns the fields that an instruction may write, other than in an object that its function has made.
func (s *fieldScan) setBy(instr ssa.Instruction) (sets []string) {
	switch instr := instr.(type) {
	case *ssa.Store:
		if !isOwnObject(instr.Addr) {
			sets = s.fieldsAt(instr.Addr)
		}
	case *ssa.Convert:
		if isUnsafePointer(instr.Type()) {
			sets = s.reach(instr.X.Type())
		}
	case *ssa.MakeInterface:
		if isEmptyInterface(instr.Type()) && s.goesTo(instr, mayOverwrite) {
			sets = s.reach(instr.X.Type())
		}
	case ssa.CallInstruction:
		if builtin, ok := instr.Common().Value.(*ssa.Builtin); ok && slices.Contains([]string{"append", "copy", "clear"}, builtin.Name()) {
			if slice, ok := coreType(instr.Common().Args[0].Type()).(*types.Slice); ok {
				sets = s.structsIn(slice.Elem())
			}
		}
	}
	for _, operand := range instr.Operands(nil) {
		// Generic code can assign to a value of any type as a whole.
		if fn, ok := (*operand).(*ssa.Function); ok && (s.summaryOf(fn) == nil || s.summaryOf(fn).Writes.All) {
			for _, t := range typeArgumentsOf(fn) {
				sets = append(sets, s.reach(t)...)
			}
		}
	}
	return sets
}

func typeArgumentsOf(fn *ssa.Function) []types.Type {
	if method, ok := fn.Object().(*types.Func); ok && len(fn.TypeArgs()) == 0 && method.Signature().Recv() != nil {
		return TypeArguments(method.Signature().Recv().Type())
	}
	return fn.TypeArgs()
}

// givenBy returns the structs that an instruction may let code reach whose target is not named here.
func (s *fieldScan) givenBy(instr ssa.Instruction) (gives []string) {
	var values []ssa.Value
	switch instr := instr.(type) {
	case *ssa.MakeInterface:
		if s.goesTo(instr, func(callee *Summary, i int) bool {
			return callee == nil || callee.Params[i].Written || callee.Retains(i)
		}) {
			values = []ssa.Value{instr.X}
		}
	case *ssa.Store:
		if !isOwnObject(instr.Addr) {
			values = []ssa.Value{instr.Val}
		}
	case *ssa.MapUpdate:
		values = []ssa.Value{instr.Key, instr.Value}
	case *ssa.Send:
		values = []ssa.Value{instr.X}
	case *ssa.Select:
		for _, state := range instr.States {
			if state.Send != nil {
				values = append(values, state.Send)
			}
		}
	case ssa.CallInstruction:
		if _, isBuiltin := instr.Common().Value.(*ssa.Builtin); !isBuiltin && instr.Common().StaticCallee() == nil {
			values = instr.Common().Args
		}
	}
	for _, v := range values {
		gives = append(gives, s.reach(v.Type())...)
	}
	return gives
}

// mayOverwrite reports whether a function may write what an empty interface refers to, which takes reflection.
func mayOverwrite(callee *Summary, i int) bool {
	return callee != nil && (callee.Params[i].Written && callee.Writes.All || callee.ID.Package() == "reflect" && callee.Params[i].Returned)
}

// Retains reports whether other code may get hold of an argument, during a call or after it.
func (s *Summary) Retains(i int) bool {
	p := s.Params[i]
	return p.Kept || p.Returned || len(p.StoredIn) > 0 || slices.ContainsFunc(s.Params, func(other Param) bool {
		return slices.ContainsFunc(other.Callback, func(c Callback) bool { return !c.Benign() && slices.Contains(c.Args, i) })
	})
}

// goesTo reports whether some use of a value is one that counts. That is told the callee and the parameter where the
// value is an argument, alone or in a variadic list. For any other use the callee is nil.
func (s *fieldScan) goesTo(v ssa.Value, counts func(callee *Summary, i int) bool) bool {
	return slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.Store:
			if list := variadicListAt(use.Addr); list != nil {
				return s.goesTo(list, counts)
			}
		case *ssa.ChangeType:
			return s.goesTo(use, counts)
		case *ssa.Phi:
			return counts(nil, 0) || slices.ContainsFunc(*use.Referrers(), func(next ssa.Instruction) bool { return s.passes(next, use, counts) })
		}
		return s.passes(use, v, counts)
	})
}

// passes is goesTo for one use.
func (s *fieldScan) passes(use ssa.Instruction, v ssa.Value, counts func(callee *Summary, i int) bool) bool {
	call, ok := use.(ssa.CallInstruction)
	if !ok {
		return counts(nil, 0)
	}
	callee := s.summaryOf(call.Common().StaticCallee())
	for i, arg := range call.Common().Args {
		if callee != nil && i >= len(callee.Params) {
			callee = nil
		}
		if arg == v && counts(callee, i) {
			return true
		}
	}
	return false
}

// variadicListAt returns the slice of a call's last arguments, given the address of one of them.
func variadicListAt(address ssa.Value) ssa.Value {
	element, ok := address.(*ssa.IndexAddr)
	if !ok {
		return nil
	}
	if array, ok := element.X.(*ssa.Alloc); ok && array.Comment == "varargs" {
		for _, use := range *array.Referrers() {
			if list, ok := use.(*ssa.Slice); ok {
				return list
			}
		}
	}
	return nil
}

func (s *fieldScan) summaryOf(fn *ssa.Function) *Summary {
	if fn == nil || IDOf(fn) == "" {
		return nil
	}
	if n := s.nodes[IDOf(fn)]; n != nil {
		return n.summary
	}
	return s.importedSummary(IDOf(fn))
}

// isOwnObject recognises an address inside a variable that the function itself has made.
func isOwnObject(address ssa.Value) bool {
	switch address := address.(type) {
	case *ssa.FieldAddr:
		return isOwnObject(address.X)
	case *ssa.IndexAddr:
		return isOwnObject(address.X)
	}
	_, ok := address.(*ssa.Alloc)
	return ok
}

// fieldsAt returns the unexported fields in the variable at an address.
func (s *fieldScan) fieldsAt(address ssa.Value) []string {
	pointer, ok := coreType(address.Type()).(*types.Pointer)
	if !ok {
		return nil
	}
	fields := s.structsIn(pointer.Elem())
	if field, ok := address.(*ssa.FieldAddr); ok {
		record := coreType(coreType(field.X.Type()).(*types.Pointer).Elem()).(*types.Struct)
		if !record.Field(field.Field).Exported() {
			fields = append(fields, FieldTags(record)[field.Field])
		}
	}
	return fields
}

// structsIn returns the keys of the structs that a value consists of, if they have unexported fields.
func (s *fieldScan) structsIn(t types.Type) (keys []string) {
	switch t := coreType(t).(type) {
	case *types.Array:
		return s.structsIn(t.Elem())
	case *types.Struct:
		if owner := ownerOf(t); owner != nil && !s.isStd(owner.Path()) {
			keys = append(keys, keyOf(t))
		}
		for field := range t.Fields() {
			keys = append(keys, s.structsIn(field.Type())...)
		}
	}
	return keys
}

// reach returns the structs that a value may refer to. For those of another package, it has only the path.
func (s *fieldScan) reach(t types.Type) []string {
	names, ok := s.reached[t]
	if !ok {
		s.eachType(t, map[types.Type]bool{}, func(part types.Type) {
			if record, ok := part.Underlying().(*types.Struct); ok {
				if owner := ownerOf(record); owner == s.pkg {
					names = append(names, keyOf(record))
				} else if owner != nil && !s.isStd(owner.Path()) {
					names = append(names, owner.Path())
				}
			}
		})
		names = NewFieldSet(names...)
		s.reached[t] = names
	}
	return names
}

// eachType visits a type, and those of its parts and of what it refers to, but not the inside of the standard library's.
func (s *fieldScan) eachType(t types.Type, seen map[types.Type]bool, visit func(types.Type)) {
	t = types.Unalias(t)
	if seen[t] {
		return
	}
	seen[t] = true
	visit(t)
	var inner []types.Type
	switch t := t.(type) {
	case *types.Named:
		inner = slices.Collect(t.TypeArgs().Types())
		if pkg := t.Obj().Pkg(); pkg != nil && !s.isStd(pkg.Path()) {
			inner = append(inner, t.Origin().Underlying())
		}
	case *types.TypeParam:
		if core := coreType(t); core != nil {
			inner = parts(core, true)
		}
	case *types.Tuple:
		for v := range t.Variables() {
			inner = append(inner, v.Type())
		}
	default:
		inner = parts(t, true)
	}
	for _, part := range inner {
		s.eachType(part, seen, visit)
	}
}

func isEmptyInterface(t types.Type) bool {
	iface, ok := t.Underlying().(*types.Interface)
	return ok && iface.Empty()
}
