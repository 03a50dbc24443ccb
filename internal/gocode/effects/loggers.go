package effects

import (
	"cmp"
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/internal/library/packs"
)

// A logger whose writer is unknown may be taken to be quiet only while the program makes none over a connection or a file.
// So each package lists what it installs in loggers, other than the standard streams: writers, hooks and the like.
// A function that takes one as a parameter leaves the question to its callers.
//
// Each library has a list of its own, under the name of its pack. That of the standard library is "".

func loggersID(path string) ID          { return ID(path + ".$loggers") }
func logsToID(id ID, library string) ID { return id + "$logs" + ID(library) }

// An Installation is some code that a package gives to a logger, which runs it at each message.
type Installation struct {
	Code ID // empty if it is unknown
	Span source.Span
}

// Installations returns what a package installs in the loggers of a library.
func (x *Index) Installations(path, library string) (installed []Installation) {
	if _, known := x.Openings(path); !known { // its analysis has failed
		return []Installation{{}}
	}
	if summary := x.Lookup(loggersID(path)); summary != nil {
		for _, call := range summary.Calls {
			if call.Method == library {
				installed = append(installed, Installation{call.Callee, call.Span})
			}
		}
	}
	return installed
}

// LogsToParameter reports whether a function makes a logger over a writer that its callers choose.
func (x *Index) LogsToParameter(id ID, library string) bool {
	return x.Lookup(logsToID(id, library)) != nil
}

// OpaquePacks returns the packs that describe some of the packages by their signatures.
func (x *Index) OpaquePacks() []*packs.Pack {
	return slices.DeleteFunc(packs.All(), func(pack *packs.Pack) bool { return !slices.ContainsFunc(pack.Opaque, x.IsOpaque) })
}

// A loggerSearch follows what one package installs in the loggers of one library back to where it comes from.
type loggerSearch struct {
	*analysis
	of        *packs.Pack     // nil for the standard library
	name      string          // of that library
	logsTo    map[ID]*Summary // the parameters that are installed are Kept
	installed map[Call]bool
	at        source.Span
	grew      bool
}

func (a *analysis) noteLoggers() (summaries []*Summary) {
	if a.std {
		return nil
	}
	installed := map[Call]bool{}
	searches := []*loggerSearch{{}}
	for _, pack := range a.deps.OpaquePacks() {
		if pack.Logs || len(pack.Assumed) > 0 {
			searches = append(searches, &loggerSearch{of: pack, name: pack.Name})
		}
	}
	for _, s := range searches {
		s.analysis, s.logsTo, s.installed = a, map[ID]*Summary{}, installed
		s.run()
		summaries = slices.AppendSeq(summaries, maps.Values(s.logsTo))
	}
	if len(installed) == 0 {
		return summaries
	}
	return append(summaries, &Summary{ID: loggersID(a.pkg.Path()), Calls: slices.SortedFunc(maps.Keys(installed), func(a, b Call) int {
		return cmp.Or(cmp.Compare(a.Span.File, b.Span.File), cmp.Compare(a.Span.Offset, b.Span.Offset), cmp.Compare(a.Method, b.Method), cmp.Compare(a.Callee, b.Callee))
	})})
}

func (s *loggerSearch) run() {
	for s.grew = true; s.grew; {
		s.grew = false
		for _, n := range s.nodes {
			for _, block := range n.fn.Blocks {
				for _, instr := range block.Instrs {
					for _, v := range s.installedBy(instr) {
						s.at = source.Of(s.fset, cmp.Or(positionOf(instr), n.fn.Pos()), token.NoPos)
						s.follow(v, map[ssa.Value]bool{})
					}
				}
			}
		}
	}
}

// positionOf returns where an instruction stands. An implicit conversion stands where it is used.
func positionOf(instr ssa.Instruction) token.Pos {
	if conversion, ok := instr.(*ssa.MakeInterface); ok && !instr.Pos().IsValid() && len(*conversion.Referrers()) > 0 {
		return (*conversion.Referrers())[0].Pos()
	}
	return instr.Pos()
}

// install records some code, or with "" that it is unknown.
func (s *loggerSearch) install(id ID) {
	call := Call{Callee: id, Method: s.name, Quiet: true, Span: s.at}
	if id == "" {
		call.IO = "a logger"
	}
	s.installed[call] = true
}

// owns reports whether a package is one that the pack describes.
func (s *loggerSearch) owns(pkg *types.Package) bool { return pkg != nil && s.of.IsOpaque(pkg.Path()) }

// installedBy returns the values that an instruction may give to a logger. A nil one is unknown.
func (s *loggerSearch) installedBy(instr ssa.Instruction) (values []ssa.Value) {
	var common ssa.CallCommon
	switch instr := instr.(type) {
	case *ssa.MakeInterface:
		if len(*instr.Referrers()) > 0 && (isAssumedInterface(s.of, instr.Type()) || s.isHook(instr.Type())) {
			return []ssa.Value{instr}
		}
	case *ssa.Store:
		if s.isInLogger(instr.Addr) {
			values = append(values, instr.Val)
		}
	case ssa.CallInstruction:
		common = *instr.Common()
	}
	takes := func(int) bool { return false }
	if common.IsInvoke() && common.Method.Name() == library.SetsLogWriter {
		takes = func(i int) bool { return library.IsLogWriter(common.Args[i].Type()) }
	} else if id := s.assumedMethod(common); id != "" {
		takes = func(i int) bool { return s.keepsAndCalls(id, i+1, common.Args[i].Type()) }
	}
	for i, operand := range instr.Operands(nil) {
		fn, isFunc := (*operand).(*ssa.Function)
		if !isFunc || fn.Object() == nil {
			continue
		}
		switch taken := s.takenBy(fn.Object().(*types.Func)); {
		case s.of == nil && library.Lookup(FuncID(fn.Object().(*types.Func))).Has(library.OpensLogWriter):
			return []ssa.Value{nil}
		case len(taken) == 0:
		case i > 0 || common.Value != fn: // as a value, it may be given anything
			return []ssa.Value{nil}
		default:
			takes = func(i int) bool { return slices.Contains(taken, i) }
		}
	}
	for i, arg := range common.Args {
		if takes(i) {
			values = append(values, arg)
		}
	}
	return values
}

// isHook reports whether t is an interface that a library declares for code to install, and not for values to log.
func (s *loggerSearch) isHook(t types.Type) bool {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || !s.owns(named.Obj().Pkg()) || !s.of.Logs {
		return false
	}
	return !slices.ContainsFunc(strings.Fields(s.of.Formats), func(method string) bool { return hasMethod(t, method) })
}

func (s *loggerSearch) assumedMethod(common ssa.CallCommon) ID {
	if !common.IsInvoke() || !s.owns(common.Method.Pkg()) {
		return ""
	}
	return s.deps.Assumed(common.Method)
}

// takenBy returns the parameters of a function that a logger gets.
func (s *loggerSearch) takenBy(fn *types.Func) (taken []int) {
	id := FuncID(fn)
	logsTo := s.logsTo[id]
	if id.Package() != s.pkg.Path() {
		logsTo = s.importedSummary(logsToID(id, s.name))
	}
	isStandard := s.of == nil && library.Lookup(id).Has(library.TakesLogWriter)
	if logsTo == nil && !isStandard && !s.owns(fn.Pkg()) {
		return nil
	}
	for i, param := range paramTypes(fn.Signature()) {
		if logsTo != nil && i < len(logsTo.Params) && logsTo.Params[i].Kept || isStandard && library.IsLogWriter(param.Type()) ||
			s.owns(fn.Pkg()) && (s.keepsAndCalls(id, i, param.Type()) || s.namesOutput("", fn.Name())) {
			taken = append(taken, i)
		}
	}
	return taken
}

func (s *loggerSearch) namesOutput(owner, member string) bool {
	return slices.ContainsFunc(s.of.Outputs, func(output spec.Quiet) bool { return output.Type == owner && output.Member == member })
}

// keepsAndCalls reports whether a function of the pack installs one of its parameters.
func (s *loggerSearch) keepsAndCalls(id ID, i int, t types.Type) bool {
	summary := s.importedSummary(id)
	return s.of.Logs && isInstallable(t) && summary != nil && i < len(summary.Params) && summary.Params[i].Kept &&
		slices.ContainsFunc(summary.Params[i].Callback, func(c Callback) bool { return !c.Benign() && !c.Reflect })
}

// isInLogger reports whether an address is that of a variable or a field in which the pack's loggers look for code or for a file's name.
func (s *loggerSearch) isInLogger(address ssa.Value) bool {
	if s.of == nil || !s.of.Logs {
		return s.of == nil && library.IsLogHook(placeOf(address))
	}
	t := address.Type().Underlying()
	pointer, isPointer := t.(*types.Pointer)
	isCode := isPointer && isInstallable(pointer.Elem())
	switch address := address.(type) {
	case *ssa.Global:
		return isCode && s.owns(address.Pkg.Pkg)
	case *ssa.FieldAddr:
		owner, isNamed := types.Unalias(coreType(address.X.Type()).(*types.Pointer).Elem()).(*types.Named)
		field := fieldOf(address.X.Type(), address.Field)
		return len(field) > 0 && s.owns(field[0].Pkg()) && (isCode || isNamed && s.namesOutput(owner.Obj().Name(), field[0].Name()))
	}
	return false
}

// isInstallable reports whether t is a function or an interface that does more than print its value, or a list of those.
func isInstallable(t types.Type) bool {
	switch under := t.Underlying().(type) {
	case *types.Slice:
		return isInstallable(under.Elem())
	case *types.Interface:
		return !library.IsContext(t) && slices.ContainsFunc(slices.Collect(under.Methods()), func(m *types.Func) bool { return m.Exported() && !BenignMethod(m) })
	}
	_, isFunc := t.Underlying().(*types.Signature)
	return isFunc
}

// follow installs the code that a value may be. A standard stream has none, nor has what another logger uses already.
func (s *loggerSearch) follow(v ssa.Value, seen map[ssa.Value]bool) {
	if seen[v] {
		return
	}
	seen[v] = true
	switch v := v.(type) {
	case *ssa.Const:
		if !v.IsNil() && (v.Value == nil || v.Value.Kind() != constant.String || !library.NamesStandardStream(constant.StringVal(v.Value))) {
			s.install("")
		}
	case *ssa.MakeInterface:
		s.followConversion(v, seen)
	case *ssa.ChangeInterface:
		s.follow(v.X, seen)
	case *ssa.ChangeType:
		s.follow(v.X, seen)
	case *ssa.Extract:
		s.follow(v.Tuple, seen)
	case *ssa.Function:
		s.install(cmp.Or(s.ids[v], IDOf(v)))
	case *ssa.MakeClosure:
		s.follow(v.Fn, seen)
	case *ssa.Phi:
		for _, edge := range v.Edges {
			s.follow(edge, seen)
		}
	case *ssa.Slice:
		for _, element := range listedIn(v) {
			s.follow(element, seen)
		}
	default:
		if !s.isQuietAlready(v) {
			s.install("")
		}
	}
}

// followConversion installs the methods of a concrete type that a logger may call.
func (s *loggerSearch) followConversion(v *ssa.MakeInterface, seen map[ssa.Value]bool) {
	if _, isFunc := v.X.Type().Underlying().(*types.Signature); isFunc { // its methods call it
		s.follow(v.X, seen)
	} else if s.isQuietAlready(v.X) {
		return
	}
	iface := v.Type().Underlying().(*types.Interface)
	for selection := range types.NewMethodSet(v.X.Type()).Methods() {
		method := selection.Obj().(*types.Func)
		isListed := slices.ContainsFunc(slices.Collect(iface.Methods()), func(m *types.Func) bool { return m.Id() == method.Id() })
		switch {
		case !method.Exported() || !isListed && !s.of.LooksFor(method.Name()):
		case s.owns(method.Pkg()) && (!types.IsInterface(method.Signature().Recv().Type()) || isAssumedInterface(s.of, method.Signature().Recv().Type())):
		default:
			s.install(FuncID(method))
		}
	}
}

// isQuietAlready reports whether a value is a standard stream, another logger's, or up to the function's callers.
func (s *loggerSearch) isQuietAlready(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.UnOp:
		global, ok := v.X.(*ssa.Global)
		return ok && (library.IsQuietVariable(global.String()) || library.IsQuietHandler(global.String())) || s.isInLogger(v.X)
	case *ssa.Call:
		callee := v.Call.StaticCallee()
		if s.of == nil || callee == nil {
			return callee != nil && s.of == nil && library.PassesLogWriter(string(IDOf(callee))) || s.assumedMethod(v.Call) != ""
		}
		return s.of.IsOpaque(IDOf(callee).Package())
	case *ssa.Parameter:
		return s.leaveToCallers(v)
	}
	return false
}

// listedIn returns the elements of a slice that a literal or a variadic call makes. Of any other it returns one that is unknown.
func listedIn(slice *ssa.Slice) (elements []ssa.Value) {
	array, isNew := slice.X.(*ssa.Alloc)
	if !isNew || array.Comment != "varargs" && array.Comment != "slicelit" {
		return []ssa.Value{nil}
	}
	for _, use := range slices.Concat(*array.Referrers(), *slice.Referrers()) {
		address, isElement := use.(*ssa.IndexAddr)
		for i := 0; isElement && i < len(*address.Referrers()); i++ {
			if store, ok := (*address.Referrers())[i].(*ssa.Store); ok {
				elements = append(elements, store.Val)
			}
		}
	}
	return elements
}

// leaveToCallers records that a parameter is installed. It cannot where some calls do not name the function,
// and need not where the type shows that it is a connection or the like.
func (s *loggerSearch) leaveToCallers(param *ssa.Parameter) bool {
	fn := param.Parent()
	if fn.Object() == nil || fn.Signature.Recv() != nil || IsWrapper(fn) || !isInstallable(param.Type()) || IsConnection(param.Type()) || hasMethod(param.Type(), library.ReadMethod) {
		return false
	}
	id := IDOf(fn)
	if s.logsTo[id] == nil {
		s.logsTo[id] = &Summary{ID: logsToID(id, s.name), Params: make([]Param, len(fn.Params))}
	}
	entry := &s.logsTo[id].Params[slices.Index(fn.Params, param)]
	s.grew, entry.Kept = s.grew || !entry.Kept, true
	return true
}
