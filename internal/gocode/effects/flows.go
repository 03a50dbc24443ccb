package effects

import (
	"cmp"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// Any func field or func type may get a contract, from a package that is summarised later. So each package lists how
// function values move through them, and whoever knows the contracts picks out what matters.

// A Flow is one way that a function value takes in the text of a function. Fields and types go by spec.HookName.
type Flow struct {
	In      ID
	Func    ID   // the function that the value is, if the text shows that
	Wrapper ID   // the summary that stands for it, if it is a method value or a method expression
	From    []ID // otherwise the field that it was read from, and its type
	Through []ID // the types that it is converted to, and last the field that it is stored in
	End     FlowEnd
	Span    source.Span
}

// A FlowEnd is what becomes of a function value.
type FlowEnd uint8

// The ends of a flow.
const (
	Passed    FlowEnd = iota // it goes on under the type that it has by then
	Used                     // it is called, or goes into an empty interface
	Addressed                // not the value but its place goes on, under another name
)

// Unnamed stands in Flow.Through for a func type that has no name.
const Unnamed ID = "func"

// BoundSuffix follows a method's name in Flow.Func, for a value that has its receiver bound.
const BoundSuffix = "$bound"

func flowsID(path string) ID { return ID(path + ".$flows") }

// Flows returns those of all packages outside the standard library.
func (x *Index) Flows() (flows []Flow) {
	for _, path := range x.paths() {
		if x.stdPackage(path) || x.Lookup(flowsID(path)) == nil {
			continue
		}
		for _, call := range x.Lookup(flowsID(path)).Calls {
			parts := strings.Split(call.Method, "\t")
			flows = append(flows, Flow{call.Callee, ID(parts[0]), ID(parts[1]), splitIDs(parts[2]), splitIDs(parts[3]), FlowEnd(call.Kind), call.Span})
		}
	}
	return flows
}

func splitIDs(text string) (ids []ID) {
	for name := range strings.FieldsSeq(text) {
		ids = append(ids, ID(name))
	}
	return ids
}

func joinIDs(ids []ID) (text string) {
	for _, id := range ids {
		text += " " + string(id)
	}
	return text
}

// TypeHook names a func type. It is empty for any other, and for one with no name at the top level.
func TypeHook(t types.Type) ID {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || !isFunc(t) || isLocal(t) {
		return ""
	}
	return ID(spec.HookName(named.Obj(), ""))
}

// FieldHook names the func field that an instruction selects, and is empty for anything else.
func FieldHook(v ssa.Value) ID {
	switch v := v.(type) {
	case *ssa.Field:
		return fieldHook(v.X.Type(), v.Field)
	case *ssa.FieldAddr:
		if pointer, ok := v.X.Type().Underlying().(*types.Pointer); ok {
			return fieldHook(pointer.Elem(), v.Field)
		}
	}
	return ""
}

func fieldHook(record types.Type, index int) ID {
	named, isNamed := types.Unalias(record).(*types.Named)
	fields, isStruct := record.Underlying().(*types.Struct)
	if !isNamed || !isStruct || !isFunc(fields.Field(index).Type()) || isLocal(named) {
		return ""
	}
	return ID(spec.HookName(named.Obj(), fields.Field(index).Name()))
}

// ValueName returns what Flow.Func calls a function.
func ValueName(fn *ssa.Function) ID {
	method, ok := fn.Object().(*types.Func)
	switch {
	case !ok || !IsWrapper(fn):
		return IDOf(fn)
	case len(fn.FreeVars) > 0:
		return FuncID(method) + BoundSuffix
	}
	return FuncID(method)
}

func isFunc(t types.Type) bool {
	_, ok := t.Underlying().(*types.Signature)
	return ok
}

// A flowScan gathers the flows of one package.
type flowScan struct {
	*analysis
	calls []Call
}

func (a *analysis) listFlows() []*Summary {
	if a.std {
		return nil
	}
	s := &flowScan{analysis: a}
	for _, fn := range a.functions() {
		if IsWrapper(fn) {
			continue
		}
		for _, param := range fn.Params {
			s.start(fn, param)
		}
		for _, instr := range instructionsOf(fn) {
			s.scan(fn, instr)
		}
	}
	if len(s.calls) == 0 {
		return nil
	}
	slices.SortFunc(s.calls, func(x, y Call) int {
		return cmp.Or(cmp.Compare(x.Callee, y.Callee), cmp.Compare(x.Span.Offset, y.Span.Offset), cmp.Compare(x.Method, y.Method), cmp.Compare(x.Kind, y.Kind))
	})
	return []*Summary{{ID: flowsID(a.pkg.Path()), Calls: slices.Compact(s.calls)}}
}

func (s *flowScan) scan(fn *ssa.Function, instr ssa.Instruction) {
	call, isCall := instr.(ssa.CallInstruction)
	_, isClosure := instr.(*ssa.MakeClosure)
	for i, operand := range instr.Operands(nil) {
		if used, ok := (*operand).(*ssa.Function); ok && !isClosure && !(isCall && i == 0 && used.Parent() == nil) {
			s.follow(s.flowOf(fn, used), used, instr, nil)
		}
	}
	if isCall && call.Common().StaticCallee() != nil { // generic code may call a value of its type argument
		for _, t := range call.Common().StaticCallee().TypeArgs() {
			if TypeHook(t) != "" && s.callsFuncArgument(IDOf(call.Common().StaticCallee())) {
				s.add(Flow{In: IDOf(fn), From: []ID{TypeHook(t)}, End: Used}, instr)
			}
		}
	}
	switch v := instr.(type) {
	case *ssa.FieldAddr:
		s.scanAddress(fn, v)
	case *ssa.ChangeType:
		s.scanConversion(fn, v)
	case *ssa.Phi:
	case ssa.Value:
		s.start(fn, v)
	}
}

func (s *flowScan) callsFuncArgument(id ID) bool {
	summary := s.importedSummary(id)
	if n := s.nodes[id]; n != nil {
		summary = n.summary
	}
	return summary == nil || slices.ContainsFunc(summary.Params, func(param Param) bool {
		return slices.ContainsFunc(param.Callback, func(callback Callback) bool { return callback.Method == "" })
	})
}

func (s *flowScan) flowOf(in, fn *ssa.Function) Flow {
	flow := Flow{In: IDOf(in), Func: ValueName(fn)}
	if IsWrapper(fn) {
		flow.Wrapper = s.ids[fn]
	}
	return flow
}

func (s *flowScan) start(fn *ssa.Function, v ssa.Value) {
	if !isFunc(v.Type()) {
		return
	}
	flow := Flow{In: IDOf(fn), From: []ID{FieldHook(v), TypeHook(v.Type())}}
	switch v := v.(type) {
	case *ssa.MakeClosure:
		flow = s.flowOf(fn, v.Fn.(*ssa.Function))
	case *ssa.UnOp:
		if v.Op == token.MUL {
			flow.From[0] = FieldHook(v.X)
		}
	}
	flow.From = slices.DeleteFunc(flow.From, func(id ID) bool { return id == "" })
	s.followUses(flow, v, nil)
}

func (s *flowScan) followUses(flow Flow, v ssa.Value, phis map[ssa.Value]bool) {
	for _, use := range *v.Referrers() {
		s.follow(flow, v, use, phis)
	}
}

// follow takes a value through one of its uses. It has passed the phis already, under the same types.
func (s *flowScan) follow(flow Flow, v ssa.Value, use ssa.Instruction, phis map[ssa.Value]bool) {
	switch use := use.(type) {
	case *ssa.BinOp, *ssa.DebugRef:
		return
	case *ssa.Phi:
		if phis == nil {
			phis = map[ssa.Value]bool{}
		}
		if !phis[use] {
			phis[use] = true
			s.followUses(flow, use, phis)
		}
		return
	case *ssa.ChangeType:
		flow.Through = append(slices.Clip(flow.Through), cmp.Or(TypeHook(use.Type()), Unnamed))
		if isFunc(use.Type()) && len(flow.Through) <= maxConversions {
			s.followUses(flow, use, nil)
			return
		}
		flow.End = Used
	case *ssa.Store:
		if field := FieldHook(use.Addr); field != "" {
			flow.Through = append(slices.Clip(flow.Through), field)
		}
	case *ssa.MakeInterface:
		if iface, ok := use.Type().Underlying().(*types.Interface); ok && iface.Empty() {
			flow.End = Used
		}
	case ssa.CallInstruction:
		if use.Common().Value == v {
			flow.End = Used
		}
	}
	s.add(flow, use)
}

// maxConversions bounds a flow that is converted back and forth in a loop. Past it, the value counts as used.
const maxConversions = 4

func (s *flowScan) scanAddress(fn *ssa.Function, v *ssa.FieldAddr) {
	if FieldHook(v) == "" {
		return
	}
	for _, use := range *v.Referrers() {
		store, isStore := use.(*ssa.Store)
		if _, isLoad := use.(*ssa.UnOp); !isLoad && !(isStore && store.Val != v) {
			s.add(Flow{In: IDOf(fn), From: []ID{FieldHook(v)}, End: Addressed}, v)
		}
	}
	if len(*v.Referrers()) == 0 {
		s.add(Flow{In: IDOf(fn), From: []ID{FieldHook(v)}, End: Addressed}, v)
	}
}

// scanConversion notes the func fields of a struct that becomes another, and a pointer to a func that does.
func (s *flowScan) scanConversion(fn *ssa.Function, v *ssa.ChangeType) {
	if isFunc(v.Type()) && !isFunc(v.X.Type()) { // from a type parameter
		s.start(fn, v)
		s.add(Flow{In: IDOf(fn), Through: []ID{cmp.Or(TypeHook(v.Type()), Unnamed)}}, v)
	}
	from, to := hooksAt(v.X.Type()), hooksAt(v.Type())
	if !slices.Equal(from, to) {
		for _, id := range slices.Concat(from, to) {
			s.add(Flow{In: IDOf(fn), From: []ID{id}, End: Addressed}, v)
		}
	}
}

func hooksAt(t types.Type) (ids []ID) {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
		ids = append(ids, TypeHook(t))
	}
	if fields, ok := t.Underlying().(*types.Struct); ok {
		for i := range fields.NumFields() {
			ids = append(ids, fieldHook(t, i))
		}
	}
	return slices.DeleteFunc(ids, func(id ID) bool { return id == "" })
}

func (s *flowScan) add(flow Flow, at ssa.Instruction) {
	if flow.Func == "" && len(flow.From)+len(flow.Through) == 0 {
		return
	}
	text := strings.Join([]string{string(flow.Func), string(flow.Wrapper), joinIDs(flow.From), joinIDs(flow.Through)}, "\t")
	s.calls = append(s.calls, Call{Callee: flow.In, Method: text, Kind: CallKind(flow.End), Quiet: true, Span: s.spanOf(at)})
}
