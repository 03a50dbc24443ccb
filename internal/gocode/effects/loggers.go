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
	Code    ID // empty if it is unknown
	Span    source.Span
	Formats bool // it is a method of a value that is bound to a logger
}

// Installations returns what a package installs in the loggers of a library.
func (x *Index) Installations(path, library string) (installed []Installation) {
	if _, known := x.Openings(path); !known { // its analysis has failed
		return []Installation{{}}
	}
	if summary := x.Lookup(loggersID(path)); summary != nil {
		for _, call := range summary.Calls {
			if call.Method == library {
				installed = append(installed, Installation{call.Callee, call.Span, call.Kind == Reflected})
			}
		}
	}
	return installed
}

// LogsToParameter reports whether a function makes a logger over a writer that its callers choose.
func (x *Index) LogsToParameter(id ID, library string) bool {
	return x.Lookup(logsToID(id, library)) != nil
}

// QuietPacks returns the packs that describe some of the packages by their signatures, or in which code can be installed.
func (x *Index) QuietPacks() []*packs.Pack {
	return slices.DeleteFunc(packs.All(), func(pack *packs.Pack) bool {
		return !slices.ContainsFunc(pack.Opaque, x.IsOpaque) && (len(pack.Outputs) == 0 || x.PackOf(pack.Path()) != pack)
	})
}

// A loggerSearch follows what one package installs in the loggers of one library back to where it comes from.
type loggerSearch struct {
	*analysis
	of        *packs.Pack     // nil for the standard library
	name      string          // of that library
	logsTo    map[ID]*Summary // the parameters that are installed are Kept
	installed map[Call]bool
	by        ssa.Instruction                     // the one that installs
	callers   map[*ssa.Function][]*ssa.CallCommon // made when first needed
	grew      bool
}

func (a *analysis) noteLoggers() (summaries []*Summary) {
	if a.std {
		return nil
	}
	installed := map[Call]bool{}
	searches := []*loggerSearch{{}}
	for _, pack := range a.deps.QuietPacks() {
		if pack.Logs || len(pack.Assumed)+len(pack.Outputs) > 0 {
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
		return cmp.Or(cmp.Compare(a.Span.File, b.Span.File), cmp.Compare(a.Span.Offset, b.Span.Offset), cmp.Compare(a.Method, b.Method), cmp.Compare(a.Callee, b.Callee), cmp.Compare(a.Kind, b.Kind))
	})})
}

func (s *loggerSearch) run() {
	for s.grew = true; s.grew; {
		s.grew = false
		for _, n := range s.nodes {
			for _, block := range n.fn.Blocks {
				for _, instr := range block.Instrs {
					s.by = instr
					for _, v := range s.installedBy(instr) {
						s.follow(v, map[ssa.Value]bool{})
					}
					for _, v := range s.boundBy(instr) {
						s.followBound(v, map[ssa.Value]bool{})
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
func (s *loggerSearch) install(id ID) { s.installAs(id, Plain) }

func (s *loggerSearch) installAs(id ID, kind CallKind) {
	at := source.Of(s.fset, cmp.Or(positionOf(s.by), s.by.Parent().Pos()), token.NoPos)
	call := Call{Callee: id, Method: s.name, Quiet: true, Span: at, Kind: kind}
	if id == "" {
		call.IO = "a logger"
	}
	s.installed[call] = true
}

// owns reports whether a package is one that the pack describes.
func (s *loggerSearch) owns(pkg *types.Package) bool { return pkg != nil && s.of.Describes(pkg.Path()) }

func (s *loggerSearch) isBackend(pkg *types.Package) bool {
	return pkg != nil && s.of.HasBackend(pkg.Path()) && pkg != s.pkg
}

// packageOf returns the package that declares a type, or nil.
func packageOf(t types.Type) *types.Package {
	if named, ok := types.Unalias(t).(*types.Named); ok {
		return named.Obj().Pkg()
	}
	return nil
}

// installedBy returns the values that an instruction may give to a logger. A nil one is unknown.
func (s *loggerSearch) installedBy(instr ssa.Instruction) (values []ssa.Value) {
	var common ssa.CallCommon
	switch instr := instr.(type) {
	case *ssa.MakeInterface:
		if len(*instr.Referrers()) > 0 && (isAssumedInterface(s.of, instr.Type()) || s.isHook(instr.Type())) {
			return []ssa.Value{instr}
		}
		if s.hidesInstalling(instr) {
			return []ssa.Value{nil}
		}
	case *ssa.MapUpdate:
		if s.owns(packageOf(instr.Map.Type())) && isInstallable(instr.Map.Type()) {
			values = append(values, instr.Value)
		}
	case *ssa.ChangeInterface:
		values = s.disguised(instr.X.Type(), instr.Type())
	case *ssa.TypeAssert:
		values = s.disguised(instr.X.Type(), instr.AssertedType)
	case *ssa.ChangeType:
		values = s.disguised(instr.X.Type(), instr.Type())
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
		if *operand != nil && s.isInLogger(*operand) {
			values = append(values, s.putBy(instr, *operand, map[ssa.Value]bool{})...)
		}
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

// disguised returns an unknown value if a conversion makes one of the library's from one whose code was not followed.
func (s *loggerSearch) disguised(from, to types.Type) []ssa.Value {
	if pointer, ok := to.Underlying().(*types.Pointer); ok && !types.IsInterface(from) {
		from, to = coreType(from).(*types.Pointer).Elem(), pointer.Elem()
	}
	_, isStruct := from.Underlying().(*types.Struct)
	isForeign := !s.owns(packageOf(from)) && !s.isBackend(packageOf(from))
	if isForeign && (isStruct && s.owns(packageOf(to)) && from.Underlying() != to.Underlying() || types.IsInterface(to) && s.isBackend(packageOf(to)) && isInstallable(to)) {
		return []ssa.Value{nil}
	}
	return nil
}

// hidesInstalling reports whether a conversion lets the program call a method that installs through an interface of its own.
func (s *loggerSearch) hidesInstalling(v *ssa.MakeInterface) bool {
	iface, ok := v.Type().Underlying().(*types.Interface)
	if !ok || s.of == nil || s.owns(packageOf(v.Type())) {
		return false
	}
	for method := range iface.Methods() {
		found, _, _ := types.LookupFieldOrMethod(v.X.Type(), false, method.Pkg(), method.Name())
		if own, ok := found.(*types.Func); ok && s.owns(own.Pkg()) && own.Name() != library.SetsLogWriter && len(s.takenBy(own)) > 0 {
			return true
		}
	}
	return false
}

// isHook reports whether t is an interface that a library declares for code to install, and not for values to log.
func (s *loggerSearch) isHook(t types.Type) bool {
	if !s.owns(packageOf(t)) || !s.of.Logs {
		return s.isBackend(packageOf(t))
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
	if logsTo == nil && !isStandard && !s.owns(fn.Pkg()) && !s.isBackend(fn.Pkg()) {
		return nil
	}
	for i, param := range paramTypes(fn.Signature()) {
		if logsTo != nil && i < len(logsTo.Params) && logsTo.Params[i].Kept || isStandard && library.IsLogWriter(param.Type()) ||
			s.owns(fn.Pkg()) && (s.keepsAndCalls(id, i, param.Type()) || s.namesOutput("", fn.Name()) || i == 0 && s.isSettings(param.Type()) && s.namesOutput(ownerName(param.Type()), fn.Name())) ||
			s.isBackend(fn.Pkg()) && s.isForeignCode(param.Type()) {
			taken = append(taken, i)
		}
	}
	return taken
}

// isForeignCode reports whether t holds code, other than in one of the library's interfaces, whose values are installed where they are made.
func (s *loggerSearch) isForeignCode(t types.Type) bool {
	if list, ok := t.Underlying().(*types.Slice); ok {
		t = list.Elem()
	}
	return isInstallable(t) && !s.isBackend(packageOf(t)) && !(types.IsInterface(t) && s.owns(packageOf(t)))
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
	switch address.(type) {
	case *ssa.Global, *ssa.FieldAddr:
	default:
		return false
	}
	if s.of == nil {
		return library.IsLogHook(placeOf(address))
	}
	t := address.Type().Underlying()
	pointer, isPointer := t.(*types.Pointer)
	isCode := isPointer && isInstallable(pointer.Elem())
	switch address := address.(type) {
	case *ssa.Global:
		return isCode && s.owns(address.Pkg.Pkg)
	case *ssa.FieldAddr:
		field := fieldOf(address.X.Type(), address.Field)
		return len(field) > 0 && s.owns(field[0].Pkg()) && (isCode || s.namesOutput(ownerName(address.X.Type()), field[0].Name()))
	}
	return false
}

// isInstallable reports whether t is a function or an interface that does more than print its value, or a list or a map of those.
func isInstallable(t types.Type) bool {
	switch under := t.Underlying().(type) {
	case *types.Slice:
		return !isNested(under.Elem()) && isInstallable(under.Elem())
	case *types.Map:
		return !isNested(under.Elem()) && isInstallable(under.Elem())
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
	if v != nil && s.isSettings(v.Type()) {
		if !s.isSpeltOut(v, map[ssa.Value]bool{}) {
			s.install("")
		}
		return
	}
	for _, element := range s.elementsOf(v, seen) {
		s.follow(element, seen)
	}
	switch v := v.(type) {
	case *ssa.MakeMap, *ssa.MakeSlice:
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
		s.followResults(v)
	case *ssa.MakeClosure:
		s.follow(v.Fn, seen)
	case *ssa.Phi:
		for _, edge := range v.Edges {
			s.follow(edge, seen)
		}
	case *ssa.Slice:
		if _, isNew := v.X.(*ssa.Alloc); !isNew {
			s.install("")
		}
	default:
		if !s.isQuietAlready(v) {
			s.install(writeMethodOf(v))
		}
	}
}

// writeMethodOf returns the code of a writer whose type is concrete, or "". The value may be nil.
func writeMethodOf(v ssa.Value) ID {
	if v == nil || types.IsInterface(v.Type()) || isInstallable(v.Type()) || !hasMethod(v.Type(), library.WriteMethod) {
		return ""
	}
	return FuncID(types.NewMethodSet(v.Type()).Lookup(nil, library.WriteMethod).Obj().(*types.Func))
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
		case s.isBackend(method.Pkg()):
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
		return s.of.IsOpaque(IDOf(callee).Package()) || s.of.HasBackend(IDOf(callee).Package())
	case *ssa.Parameter:
		return s.leaveToCallers(v)
	}
	return false
}

// leaveToCallers records that a parameter is installed, and reports whether that settles it. It does not where some calls
// do not name the function, or where the type shows a connection or the like. It is recorded even so, for callers in other modules.
func (s *loggerSearch) leaveToCallers(param *ssa.Parameter) bool {
	fn := param.Parent()
	if fn.Object() == nil || IsWrapper(fn) || !isInstallable(param.Type()) && !hasMethod(param.Type(), library.WriteMethod) {
		return false
	}
	id := IDOf(fn)
	if s.logsTo[id] == nil {
		s.logsTo[id] = &Summary{ID: logsToID(id, s.name), Params: make([]Param, len(fn.Params))}
	}
	entry := &s.logsTo[id].Params[slices.Index(fn.Params, param)]
	s.grew, entry.Kept = s.grew || !entry.Kept, true
	return fn.Signature.Recv() == nil && isInstallable(param.Type()) && !IsConnection(param.Type()) && !hasMethod(param.Type(), library.ReadMethod)
}
