package effects

import (
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/source"
)

// A site is an instruction that runs other code: a call, or one that lets code escape.
type site struct {
	instr    ssa.Instruction
	span     source.Span
	callee   ID // of a static call
	noReturn bool
	escaped  set // the code that has edges here because it is kept
	memo     memo
	made     [errorsOfCallbacks + 1]int // objects, or 0

	// What the callees call back, or keep for later.
	indirect []*indirectCall
	known    map[indirectKey]*indirectCall
}

type indirectKey struct {
	target int
	method string
	later  bool // it runs in another goroutine, or after the function has returned
}

type indirectCall struct {
	indirectKey
	handed set
	memo   memo
}

func (f *frame) site(instr ssa.Instruction) *site {
	s := f.sites[instr]
	if s == nil {
		if f.sites == nil {
			f.sites = map[ssa.Instruction]*site{}
		}
		s = &site{instr: instr, span: f.spanOf(instr)}
		f.sites[instr], f.siteList = s, append(f.siteList, s)
	}
	return s
}

// pooled returns the site that runs the indirect calls of at.
func (f *frame) pooled(at *site) *site {
	if !f.coarse {
		return at
	}
	if f.pool == nil {
		f.pool = &site{instr: at.instr, span: f.node.span}
		f.siteList = append(f.siteList, f.pool)
	}
	return f.pool
}

func (f *frame) edge(at *site, call Call) {
	if f.annotated {
		call.Span = at.span
	}
	f.facts.doesIO = f.facts.doesIO || call.IO != ""
	if !f.edges[call] {
		if f.edges == nil {
			f.edges = map[Call]bool{}
		}
		f.edges[call], call.Span = true, at.span
		f.facts.Calls = append(f.facts.Calls, call)
	}
}

// A result is what a call returns: in results that are no errors, and in those that are.
type result struct{ values, errors set }

func (r result) or(s result) result { return result{r.values.or(s.values), r.errors.or(s.errors)} }

func both(refs set) result { return result{refs, refs} }

func (f *frame) call(instr ssa.CallInstruction) {
	common := instr.Common()
	if builtin, ok := common.Value.(*ssa.Builtin); ok {
		f.builtin(instr, builtin.Name(), common.Args)
		return
	}
	_, isGo := instr.(*ssa.Go)
	c := invocation{at: f.site(instr), later: isGo, operands: common.Args, args: make([]set, len(common.Args))}
	for i, arg := range common.Args {
		c.args[i] = f.value(arg)
	}
	callee, isStatic := common.Value.(*ssa.Function)
	var targets set
	if !isStatic {
		targets = f.value(common.Value)
	}
	f.once(&c.at.memo, c.args, targets, func() {
		var r result
		if isStatic {
			r = f.callStatic(c, callee)
		} else {
			r = f.callDynamic(c, common, targets)
		}
		if isGo {
			f.hold(c.handed().or(targets))
		}
		if v := instr.Value(); v != nil {
			f.defineResults(v, r)
		}
	})
}

// A memo holds all that the last application of a call depended on.
type memo struct {
	valid    bool
	heap     int
	args     []set
	targets  set
	callees  []*node
	versions int // the sum of the callees'
}

// once applies a call, unless nothing has changed since the last time.
func (f *frame) once(m *memo, args []set, targets set, apply func()) {
	versions := 0
	for _, n := range m.callees {
		versions += n.version
	}
	if m.valid && m.heap == f.heap && m.versions == versions && m.targets.covers(targets) && slices.EqualFunc(m.args, args, set.covers) {
		return
	}
	*m = memo{valid: true, heap: f.heap, args: args, targets: targets, callees: m.callees[:0]}
	f.reads = m
	apply()
	f.reads = nil
}

func (f *frame) defineResults(v *ssa.Call, r result) {
	pick := func(t types.Type) set {
		if isError(t) {
			return r.errors
		}
		return r.values
	}
	tuple, ok := v.Type().(*types.Tuple)
	if !ok {
		f.define(v, pick(v.Type()))
		return
	}
	if f.shapes.of(tuple) == 0 {
		return
	}
	if f.tuples == nil {
		f.tuples = map[ssa.Value][]set{}
	}
	if f.tuples[v] == nil {
		f.tuples[v] = make([]set, tuple.Len())
	}
	for i := range tuple.Len() {
		t := tuple.At(i).Type()
		f.grow(&f.tuples[v][i], f.narrow(pick(t), t))
	}
}

// initializer is the Synthetic of a package's init.
const initializer = "package initializer"

func (f *frame) callStatic(c invocation, callee *ssa.Function) result {
	at := c.at
	if at.callee == "" {
		at.callee = f.idOf(callee)
		if len(c.operands) > 0 && isStandardStream(c.operands[0]) && strings.HasPrefix(string(at.callee), "(*os.File).") &&
			slices.Contains(streamMethods, callee.Name()) {
			at.callee += streamSuffix
		}
	}
	if callee.Synthetic == initializer {
		return result{} // each package answers for its own
	}
	if f.std && strings.HasPrefix(string(at.callee), "(*sync.Pool).") && c.args[0].has(int(sharedMemory)) {
		// The standard library does not use what it finds in a pooled object.
		return result{values: only(f.madeBy(at, inResults))}
	}
	c.typeArgs = callee.TypeArgs()
	if s := f.summary(at.callee); s != nil {
		at.noReturn = s.NoReturn
		f.facts.Recovers = f.facts.Recovers || s.Recovers && isWrapper(f.fn)
	}
	return f.apply(c, at.callee)
}

func (f *frame) callDynamic(c invocation, common *ssa.CallCommon, targets set) result {
	want := request{direct: true}
	if common.IsInvoke() {
		if c.at.callee == "" {
			c.at.callee = FuncID(common.Method)
			f.edge(c.at, Call{Callee: c.at.callee, Invoke: true})
			f.facts.Recovers = f.facts.Recovers || isWrapper(f.fn)
		}
		want.method = common.Method.Name()
		if isTypeParam(common.Value.Type()) {
			targets = only(f.typeValue(c.at, common.Value.Type(), targets))
		}
	} else {
		want.arity = len(common.Args) + 1
	}
	return f.dispatch(c, want, targets, func(target int, method string) result {
		return f.run(c, f.objects[target], method)
	})
}

// run applies a function value, or one method of an interface value.
func (f *frame) run(c invocation, target *object, method string) result {
	id := target.code.Func
	if method != "" {
		if _, embedded := slices.BinarySearch(target.code.Embedded, method); embedded {
			f.edge(c.at, Call{Callee: target.code.Methods[method], Invoke: true})
			return f.callBack(c, request{method: method}, target.holds)
		}
		id = target.code.Methods[method]
	}
	s := f.summary(id)
	if s == nil {
		c.args = append([]set{target.holds}, c.args...)
		return f.apply(c, id)
	}
	args := make([]set, 0, len(s.Params))
	c.typeArgs = target.instance
	if method != "" {
		args = append(args, f.receiver(target, id))
		c.typeArgs = typeArguments(target.boxed)
	}
	if declared := len(s.Params) - s.Captured - len(args); !c.merged && len(c.args) == declared {
		args = append(args, c.args...)
	} else {
		args = append(args, slices.Repeat([]set{c.handed()}, max(declared, 0))...)
	}
	for i := range s.Captured {
		if target.kind == function {
			args = append(args, target.bound[i])
		} else {
			args = append(args, f.reach(target.holds))
		}
	}
	c.args, c.operands = args, nil
	return f.apply(c, id)
}

// runIndirect runs what the callees of a site call back or keep, and what that calls back in turn.
func (f *frame) runIndirect(at *site) {
	for i := 0; i < len(at.indirect) && !f.exhausted(); i++ {
		call := at.indirect[i]
		c := invocation{at: at, later: call.later, merged: true, args: []set{call.handed}}
		f.once(&call.memo, c.args, set{}, func() {
			r := f.run(c, f.objects[call.target], call.method)
			f.put(f.madeBy(at, byCallbacks), r.values)
			f.put(f.madeBy(at, errorsOfCallbacks), r.errors)
		})
	}
}

func (f *frame) schedule(at *site, key indirectKey, handed set) {
	at = f.pooled(at)
	f.steps += 2
	call := at.known[key]
	if call == nil {
		if at.known == nil {
			at.known = map[indirectKey]*indirectCall{}
		}
		call = &indirectCall{indirectKey: key}
		at.known[key], at.indirect, f.grew = call, append(at.indirect, call), true
	}
	f.grow(&call.handed, handed)
}

// hold records that memory stays in use after the call.
func (f *frame) hold(refs set) { f.grow(&f.kept, refs) }

// keep is hold for what unseen code may use: all code that refs reach counts as called here.
// What that code writes needs no record, since it reaches only memory that is kept.
func (f *frame) keep(at *site, refs set) {
	f.hold(refs)
	seen := &at.escaped
	if !f.annotated {
		seen = &f.escaped
	}
	fresh := f.reachForCode(refs).and(f.code).without(*seen)
	*seen = seen.or(fresh)
	for n := range fresh.all() {
		if o := f.objects[n]; o.kind == box && isTypeParam(o.boxed) {
			f.needTypeMethod("*")
		}
	}
	codes, _ := f.codesIn(fresh)
	for _, c := range codes {
		for _, call := range edgesTo(c.Code) {
			f.edge(at, call)
		}
		if c.Func != "" {
			f.keptFunctions = append(f.keptFunctions, keptFunction{at, c.Func})
		}
	}
}

// A keptFunction may return more code to whoever calls it.
type keptFunction struct {
	at *site
	id ID
}

func (f *frame) keepResults(k keptFunction) {
	if s := f.summary(k.id); s != nil {
		for _, c := range s.Makes {
			f.keep(k.at, f.foreignValue(int(sharedMemory), f.intern(c), false))
		}
	}
}

func edgesTo(c Code) (calls []Call) {
	if c.Func != "" {
		return []Call{{Callee: c.Func}}
	}
	for _, name := range slices.Sorted(maps.Keys(c.Methods)) {
		calls = append(calls, Call{Callee: c.Methods[name], Invoke: slices.Contains(c.Embedded, name)})
	}
	return calls
}

func (f *frame) builtin(instr ssa.CallInstruction, name string, args []ssa.Value) {
	var refs set
	switch name {
	case "append":
		f.assign(instr, args[0], f.elementsOf(args[1]))
		if v := instr.Value(); v != nil {
			grown := f.allocate(v)
			f.store(instr, grown, f.elementsOf(args[0]).or(f.elementsOf(args[1])))
			refs = f.value(args[0]).or(grown)
		}
	case "copy":
		f.assign(instr, args[0], f.elementsOf(args[1]))
	case "clear", "delete", "close":
		f.assign(instr, args[0], set{})
	case "recover":
		f.facts.Recovers = true
		refs = f.foreign()
	case "len", "cap", "print", "println":
	default: // those of package unsafe, min, max, and the checks that go/ssa adds
		for _, arg := range args {
			refs = refs.or(f.value(arg))
		}
		switch {
		case name == "panic":
			f.keep(f.site(instr), refs)
		case !f.std && (name == "Slice" || name == "String"):
			f.write(f.reach(refs), allCells)
			f.keep(f.site(instr), refs)
		}
	}
	if v := instr.Value(); v != nil {
		f.define(v, refs)
	}
}

func (f *frame) elementsOf(slice ssa.Value) set {
	refs := f.load(f.value(slice))
	if t, ok := coreType(slice.Type()).(*types.Slice); ok {
		return f.narrow(refs, t.Elem())
	}
	return refs
}
