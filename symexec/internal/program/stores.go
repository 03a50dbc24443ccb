package program

import (
	"go/token"
	"go/types"
	"slices"
	"strings"
	"sync"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// An unexported field or variable holds only what its own package stores there. Where all of that can be named, a value
// that is read from it is no longer unknown code:
//
//	m := &Meter{scale: exact}   // with no other store to scale,
//	m.scale(v)                  // this calls exact, wherever m came from

// maxHeld is the most functions and types that are told apart in one value.
const maxHeld = 16

// Held is the code that a function value or an interface may hold, besides nil.
type Held struct {
	Funcs []*ssa.Function
	Types []types.Type
}

// Len returns the number of functions and types.
func (h *Held) Len() int { return len(h.Funcs) + len(h.Types) }

func (h *Held) addType(t types.Type) {
	if !slices.ContainsFunc(h.Types, func(other types.Type) bool { return types.Identical(t, other) }) {
		h.Types = append(h.Types, t)
	}
}

// stores is where the code in one package's places comes from. A place is a fieldKey or a *ssa.Global.
type stores struct {
	pkg     *types.Package
	values  map[any][]ssa.Value
	stored  []ssa.Value  // of every place, in order
	escaped map[any]bool // a place whose address is used for more than loads and stores, or a function that is used as a value
	calls   map[*ssa.Function][]*ssa.CallCommon
	invoked map[string]bool // the names of the methods that are called through interfaces
	private sync.Map        // by the names of a struct's fields, the answer of isPrivate
	unsafe  bool            // the package may write any field in any way
}

// A fieldKey is a field's index and the names of all fields of its struct. Structs that convert to each other share their keys.
type fieldKey struct {
	index int
	names string
}

// HeldAt returns the code that may be at an address, or nil if that is not known. The field's or the variable's package must have bodies.
func (p *Program) HeldAt(address ssa.Value) *Held {
	place, pkg := placeOf(address)
	if place == nil {
		place, pkg = p.privatePlaceOf(address)
	}
	if place == nil || p.units[pkg.Path()] == nil || importsUnsafe(p.Pkg) {
		return nil
	}
	t := &tracer{stores: p.units[pkg.Path()].stores(), isAssigned: p.IsAssigned, seen: map[any]bool{}}
	if !t.place(place) || t.held.Len() == 0 || t.held.Len() > maxHeld {
		return nil
	}
	p.reads.Add(BodiesOf, pkg.Path())
	return &t.held
}

// placeOf returns the unexported field or variable that an address points to, or that a value is read from, if it holds code.
func placeOf(v ssa.Value) (any, *types.Package) {
	if place, object := anyPlaceOf(v); place != nil && !object.Exported() {
		return place, object.Pkg()
	}
	return nil, nil
}

// anyPlaceOf is placeOf for exported ones too.
func anyPlaceOf(v ssa.Value) (any, types.Object) {
	var record types.Type
	var index int
	switch v := v.(type) {
	case *ssa.Global:
		if object := v.Object(); object != nil && isCode(object.Type()) {
			return v, object
		}
		return nil, nil
	case *ssa.FieldAddr:
		if !gotype.IsPointer(v.X.Type()) {
			return nil, nil
		}
		record, index = memory.Elem(v.X.Type()), v.Field
	case *ssa.Field:
		record, index = v.X.Type(), v.Field
	default:
		return nil, nil
	}
	fields := memory.Fields(record)
	if len(fields) <= index || !isCode(fields[index].Origin().Type()) && !memory.Generic(fields[index].Origin().Type()) {
		return nil, nil
	}
	return fieldKey{index, namesOf(fields)}, fields[index]
}

func namesOf(fields []*types.Var) string {
	var names strings.Builder
	for _, field := range fields {
		names.WriteString(field.Name() + " ")
	}
	return names.String()
}

func isCode(t types.Type) bool {
	_, isFunc := t.Underlying().(*types.Signature)
	return isFunc || types.IsInterface(t)
}

func importsUnsafe(pkg *types.Package) bool { return slices.Contains(pkg.Imports(), types.Unsafe) }

func findStores(u *unit) *stores {
	s := &stores{
		pkg: u.Types, values: map[any][]ssa.Value{}, escaped: map[any]bool{}, calls: map[*ssa.Function][]*ssa.CallCommon{}, invoked: map[string]bool{},
		unsafe: importsUnsafe(u.Types),
	}
	for _, fn := range u.funcs {
		gossa.EachInstr(fn, s.note)
	}
	return s
}

func (s *stores) note(instr ssa.Instruction) {
	call, isCall := instr.(ssa.CallInstruction)
	if isCall && call.Common().IsInvoke() {
		s.invoked[call.Common().Method.Name()] = true
	}
	store, isStore := instr.(*ssa.Store)
	_, isLoad := instr.(*ssa.UnOp)
	for i, operand := range instr.Operands(nil) {
		if *operand != nil && types.Unalias((*operand).Type()) == types.Typ[types.UnsafePointer] { // reflect hands them out too
			s.unsafe = true
		}
		if fn, ok := (*operand).(*ssa.Function); ok && isCall && i == 0 {
			s.calls[gossa.Origin(fn)] = append(s.calls[gossa.Origin(fn)], call.Common())
		} else if ok {
			s.escaped[gossa.Origin(fn)] = true
		}
		_, isValue := (*operand).(*ssa.Field)
		place, _ := anyPlaceOf(*operand)
		switch {
		case place == nil || isValue || isLoad:
		case isStore && operand == &store.Addr:
			s.values[place], s.stored = append(s.values[place], store.Val), append(s.stored, store.Val)
		default:
			s.escaped[place] = true
		}
	}
}

// A tracer follows values back to the code that they hold. Each method reports false if some of that cannot be named.
type tracer struct {
	*stores
	isAssigned func(*types.Var) bool
	isPartial  bool // it goes on after what cannot be named, and finds the rest
	held       Held
	seen       map[any]bool
}

func (t *tracer) place(place any) bool {
	if t.seen[place] {
		return true
	}
	t.seen[place] = true
	if t.isPartial {
		return t.all(t.values[place])
	}
	if global, ok := place.(*ssa.Global); ok && t.isAssigned(global.Object().(*types.Var)) {
		return false
	}
	return !t.unsafe && !t.escaped[place] && t.all(t.values[place])
}

func (t *tracer) all(values []ssa.Value) bool {
	return !slices.ContainsFunc(values, func(v ssa.Value) bool { return !t.value(v) })
}

func (t *tracer) value(v ssa.Value) bool { return t.named(v) || t.isPartial }

func (t *tracer) named(v ssa.Value) bool {
	if t.seen[v] {
		return true
	}
	t.seen[v] = true
	if memory.Generic(v.Type()) || v.Parent() != nil && gossa.Outermost(v.Parent()).TypeParams().Len() > 0 {
		return false // other packages make instances of their own
	}
	switch v := v.(type) {
	case *ssa.Const:
		return true
	case *ssa.Function:
		t.held.Funcs = append(t.held.Funcs, v)
		return !slices.ContainsFunc(v.TypeArgs(), memory.Generic) // f[T] has no parent to show that it stands in generic code
	case *ssa.MakeClosure:
		return t.value(v.Fn)
	case *ssa.MakeInterface:
		t.held.addType(v.X.Type())
		return true
	case *ssa.ChangeType:
		return t.value(v.X)
	case *ssa.ChangeInterface:
		return t.value(v.X)
	case *ssa.Phi:
		return t.all(v.Edges)
	case *ssa.UnOp:
		return v.Op == token.MUL && t.load(v.X)
	case *ssa.Field:
		return t.load(v)
	case *ssa.Parameter:
		return t.parameter(v)
	case *ssa.Call:
		return t.result(v, 0)
	case *ssa.Extract:
		call, ok := v.Tuple.(*ssa.Call)
		return ok && t.result(call, v.Index)
	}
	return false
}

func (t *tracer) load(address ssa.Value) bool {
	variable, isLocal := address.(*ssa.Alloc)
	if !isLocal {
		place, object := anyPlaceOf(address)
		return place != nil && (t.isPartial || object.Pkg() == t.pkg && !object.Exported()) && t.place(place)
	}
	return !slices.ContainsFunc(*variable.Referrers(), func(use ssa.Instruction) bool {
		store, isStore := use.(*ssa.Store)
		_, isLoad := use.(*ssa.UnOp)
		return !isLoad && !(isStore && store.Addr == variable && t.value(store.Val)) && !t.isPartial
	})
}

// parameter follows the arguments of an unexported function, if all its calls stand in the package's text.
func (t *tracer) parameter(v *ssa.Parameter) bool {
	fn := v.Parent()
	object := gossa.Declared(fn)
	if object == nil || !t.isPartial && (object.Exported() || t.escaped[fn] || fn.Signature.Recv() != nil && t.invoked[object.Name()]) {
		return false
	}
	index := slices.Index(fn.Params, v)
	return !slices.ContainsFunc(t.calls[fn], func(call *ssa.CallCommon) bool { return !t.value(call.Args[index]) })
}

func (t *tracer) result(call *ssa.Call, index int) bool {
	callee := call.Call.StaticCallee()
	if callee == nil || len(callee.Blocks) == 0 || gossa.PackageOf(callee) != t.pkg {
		return false
	}
	return !slices.ContainsFunc(callee.Blocks, func(block *ssa.BasicBlock) bool {
		exit, returns := block.Instrs[len(block.Instrs)-1].(*ssa.Return)
		return returns && !t.value(exit.Results[index])
	})
}
