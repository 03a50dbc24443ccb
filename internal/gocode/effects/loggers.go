package effects

import (
	"cmp"
	"go/token"
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/library"
)

// A logger whose writer is unknown may be taken to be quiet only while the program makes none over a connection or a file.
// So each package lists where it gives a logger a writer that is not shown to be a standard stream. A function that takes
// the writer as a parameter leaves the question to its callers.

func loggersID(path string) ID { return ID(path + ".$loggers") }
func logsToID(id ID) ID        { return id + "$logs" }

// LoudLoggers returns the places where a package may make a logger over a connection or a file.
func (x *Index) LoudLoggers(path string) (places []source.Span) {
	if _, known := x.Openings(path); !known { // its analysis has failed
		return []source.Span{{}}
	}
	if summary := x.Lookup(loggersID(path)); summary != nil {
		for _, call := range summary.Calls {
			places = append(places, call.Span)
		}
	}
	return places
}

// LogsToParameter reports whether a function makes a logger over a writer that its callers choose.
func (x *Index) LogsToParameter(id ID) bool { return x.Lookup(logsToID(id)) != nil }

// A loggerSearch follows the writers of one package's loggers back to where they come from.
type loggerSearch struct {
	*analysis
	logsTo map[ID]*Summary // the parameters that become writers are Kept
	loud   map[source.Span]bool
	grew   bool
}

func (a *analysis) noteLoggers() []*Summary {
	if a.std {
		return nil
	}
	s := &loggerSearch{analysis: a, logsTo: map[ID]*Summary{}, loud: map[source.Span]bool{}}
	for s.grew = true; s.grew; {
		s.grew = false
		for _, n := range a.nodes {
			for _, block := range n.fn.Blocks {
				for _, instr := range block.Instrs {
					if !s.isHarmless(instr) {
						s.loud[source.Of(a.fset, cmp.Or(instr.Pos(), n.fn.Pos()), token.NoPos)] = true
					}
				}
			}
		}
	}
	summaries := slices.Collect(maps.Values(s.logsTo))
	if len(s.loud) > 0 {
		list := &Summary{ID: loggersID(a.pkg.Path())}
		for span := range s.loud {
			list.Calls = append(list.Calls, Call{IO: "a logger", Quiet: true, Span: span})
		}
		slices.SortFunc(list.Calls, func(a, b Call) int {
			return cmp.Or(cmp.Compare(a.Span.File, b.Span.File), cmp.Compare(a.Span.Offset, b.Span.Offset))
		})
		summaries = append(summaries, list)
	}
	return summaries
}

// isHarmless reports whether an instruction gives no logger a writer that may be a connection or a file, and no hook with I/O.
func (s *loggerSearch) isHarmless(instr ssa.Instruction) bool {
	if store, ok := instr.(*ssa.Store); ok && library.IsLogHook(placeOf(store.Addr)) {
		return s.isQuietHook(store.Val)
	}
	var common ssa.CallCommon
	if call, ok := instr.(ssa.CallInstruction); ok {
		common = *call.Common()
	}
	takes := func(int) bool { return common.IsInvoke() && common.Method.Name() == library.SetsLogWriter }
	for i, operand := range instr.Operands(nil) {
		fn, isFunc := (*operand).(*ssa.Function)
		if !isFunc || fn.Object() == nil {
			continue
		}
		id := FuncID(fn.Object().(*types.Func))
		known, logsTo := library.Lookup(id), s.parametersOf(id)
		switch {
		case !known.Has(library.TakesLogWriter|library.OpensLogWriter) && logsTo == nil:
		case known.Has(library.OpensLogWriter) || i > 0 || common.Value != fn: // as a value, it may be given anything
			return false
		default:
			takes = func(i int) bool { return logsTo == nil || i < len(logsTo.Params) && logsTo.Params[i].Kept }
		}
	}
	for i, arg := range common.Args {
		if takes(i) && library.IsLogWriter(arg.Type()) && !s.isQuietWriter(arg, map[ssa.Value]bool{}) {
			return false
		}
	}
	return true
}

// isQuietHook reports whether a handler's option is code that is shown to do no I/O, and to call no code that it holds.
func (s *loggerSearch) isQuietHook(v ssa.Value) bool {
	var id ID
	switch v := v.(type) {
	case *ssa.Const:
		return true
	case *ssa.Function:
		id = IDOf(v)
	case *ssa.MakeClosure:
		id = IDOf(v.Fn.(*ssa.Function))
	case *ssa.MakeInterface:
		if method, _, _ := types.LookupFieldOrMethod(v.X.Type(), false, nil, library.LevelMethod); method != nil {
			id = FuncID(method.(*types.Func))
		}
	}
	summary := s.known(id)
	isCalled := func(param Param) bool {
		return slices.ContainsFunc(param.Callback, func(callback Callback) bool { return !callback.Benign() })
	}
	return summary != nil && !summary.doesIO && !slices.ContainsFunc(summary.Params, isCalled)
}

func (s *loggerSearch) parametersOf(id ID) *Summary {
	if id.Package() == s.pkg.Path() {
		return s.logsTo[id]
	}
	return s.importedSummary(logsToID(id))
}

// isQuietWriter reports whether a writer or a handler is a standard stream, another logger's, or up to the function's callers.
func (s *loggerSearch) isQuietWriter(v ssa.Value, seen map[ssa.Value]bool) bool {
	if seen[v] {
		return true
	}
	seen[v] = true
	switch v := v.(type) {
	case *ssa.Const:
		return v.IsNil()
	case *ssa.MakeInterface:
		return s.isQuietWriter(v.X, seen)
	case *ssa.Phi:
		return !slices.ContainsFunc(v.Edges, func(edge ssa.Value) bool { return !s.isQuietWriter(edge, seen) })
	case *ssa.UnOp:
		global, ok := v.X.(*ssa.Global)
		return ok && (library.IsQuietVariable(global.String()) || library.IsQuietHandler(global.String()))
	case *ssa.Call:
		callee := v.Call.StaticCallee()
		return callee != nil && library.PassesLogWriter(string(IDOf(callee)))
	case *ssa.Parameter:
		return s.leaveToCallers(v)
	}
	return false
}

// leaveToCallers records that a parameter becomes a writer. It cannot where some calls do not name the function.
func (s *loggerSearch) leaveToCallers(param *ssa.Parameter) bool {
	fn := param.Parent()
	if fn.Object() == nil || fn.Signature.Recv() != nil || IsWrapper(fn) || !library.IsLogWriter(param.Type()) {
		return false
	}
	id := IDOf(fn)
	if s.logsTo[id] == nil {
		s.logsTo[id] = &Summary{ID: logsToID(id), Params: make([]Param, len(fn.Params))}
	}
	entry := &s.logsTo[id].Params[slices.Index(fn.Params, param)]
	s.grew, entry.Kept = s.grew || !entry.Kept, true
	return true
}
