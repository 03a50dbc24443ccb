package symexec

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
)

// An application is one call of code that is not executed. Its summary, and those of all that it calls back,
// say what is forgotten, what escapes and what the results may point to.
type application struct {
	*run
	fr       *frame
	st       *state
	c        *call
	made     memory.Region // the objects that the code allocates
	spared   []memory.Cell // written only where an acc says so
	hidden   []memory.Cell // fields that it uses only under their lock
	before   *memory.Heap
	seen     map[string]bool
	applied  map[string][]argument
	returned map[effects.ID]memory.Set

	direct, wrapped, inError memory.Set // what the results point to, what new objects do, and what errors do
	failures                 memory.Set // what the errors of callbacks point to
	planted                  memory.Set // what callbacks store in what they are handed
	mayPanic, mayGoexit      bool
	noReturn, recovers       bool
	callbacks                int
	serves                   bool // the code is that of net/http, which calls its handlers and does not look into them
	rearranged               bool // one argument was stored in another

	typeArguments memory.Set   // stand for their values, inside the code that a generic function makes
	asserted      []types.Type // the interfaces with contracts that it may assert a value to be
	preconditions []callback   // the functions with one that it may call back
}

// An argument is the operands that may stand for one parameter.
type argument struct {
	operands []memory.Operand
	exact    bool   // it is the parameter itself, and not something that the parameter may be part of
	text     string // for messages
}

// A mode says how a summary is applied.
type mode struct {
	vouched bool // the function's own I/O and operations are checked or trusted elsewhere
	later   bool // it may run at any later time
	onlyOwn bool // of what it calls back, only the program's own code counts
	nested  bool // it is a callback, so its results go to the code that called it
}

// crowded is the number of regions in reach past which new objects share one.
const crowded = 12

func (x *run) newApplication(fr *frame, st *state, c *call, spared []memory.Cell) *application {
	a := &application{run: x, fr: fr, st: st, c: c, spared: spared, seen: map[string]bool{}, applied: map[string][]argument{}}
	a.returned = map[effects.ID]memory.Set{}
	var points memory.Set
	for _, arg := range c.args {
		points = points.Union(x.m.Points(arg))
	}
	a.made = x.plan.regions.Group(x.plan.within(c.context, "made", 0))
	// Each call would leave one more region in memory that many calls have written, and make the next one dearer.
	if reach := st.heap.Reach(points); reach.Has(memory.Args) && len(st.heap.Groups(reach)) > crowded {
		a.made = x.plan.regions.Group("made for the arguments")
	}
	st.heap.AllocateUnknown(a.made, memory.SetOf(a.made, memory.HarmlessCode))
	a.before = st.heap.Clone()
	return a
}

func (a *application) arguments(captured []*term.Term, fn *ssa.Function) []argument {
	var args []argument
	for i, value := range a.c.args {
		args = append(args, argument{[]memory.Operand{a.m.OperandOf(value, a.c.types[i])}, true, a.argumentText(a.fr, a.c, i)})
	}
	for i, value := range captured {
		args = append(args, argument{[]memory.Operand{a.m.OperandOf(value, fn.FreeVars[i].Type())}, true, fn.FreeVars[i].Name()})
	}
	return args
}

func (x *run) callBySummary(fr *frame, st *state, c *call, fn *ssa.Function, captured []*term.Term) *state {
	id := effects.IDOf(fn)
	name := x.nameIn(string(id))
	x.noteOpaqueCall(fr, st, string(id))
	done := x.ledger.From(x.summaryOrigin(fr, id, name))
	if id.Package() == "net/http" && x.hasOps {
		c = x.register(fr, st, c, fn.Signature)
	}
	a := x.newApplication(fr, st, c, nil)
	args := a.arguments(captured, fn)
	if fn.Signature.Recv() != nil && len(c.args) > 0 && x.m.IsQuiet(c.args[0]) {
		id = x.index.OnStandardStream(id)
	}
	if len(x.sitesIn(fn)) > 0 {
		x.markCalledBack(fn)
	}
	a.settle(args, func() {
		a.instantiate(id, fn.TypeArgs(), args, mode{})
		a.apply(id, args, mode{})
	})
	result := a.result()
	if quietResults[id] {
		result = x.quietValue(c.resultType())
	}
	done()
	if id == "errors.New" || id == "fmt.Errorf" { // both return pointers
		x.m.NotePlain(result)
		x.promise(st, x.b.Eq(x.makerOf(result), x.b.Int(1+int64(a.made))))
	}
	if receiver := fn.Signature.Recv(); receiver != nil && isPointer(receiver.Type()) {
		a.st = x.mayFailOnNil(fr, a.st, c.args[0], "a method of a nil pointer")
	}
	a.st = x.checkNilArguments(fr, a.st, c, id)
	st = a.finish(name)
	if st != nil {
		st.result = result
	}
	return st
}

func isPointer(t types.Type) bool {
	_, ok := memory.Under(t).(*types.Pointer)
	return ok
}

func (x *run) summaryOrigin(fr *frame, id effects.ID, name string) proof.Origin {
	origin := proof.Origin{
		Text: "what " + name + " returns and writes is unknown", Span: x.here(fr),
		Remedy: "check the value after the call, or give the function a contract with extern",
		Free:   id == "errors.New",
	}
	if id.Package() == x.Pkg.Path() {
		origin.Text += ", as it is recursive or too large to follow"
		origin.Remedy = "give " + name + " a contract with //igloo:ensures"
	}
	return origin
}

// settle repeats an application until its arguments reach nothing new, since one effect can widen another.
func (a *application) settle(args []argument, apply func()) {
	reach := func() int {
		var points memory.Set
		for _, arg := range args {
			for _, operand := range arg.operands {
				points = points.Union(operand.Points)
			}
		}
		return len(a.st.heap.Reach(points).With(a.made, memory.HarmlessCode, memory.Nil))
	}
	for first := true; ; first = false {
		before := reach()
		clear(a.seen)
		clear(a.applied)
		a.callbacks = 0
		apply()
		if a.callbacks > maxCallbacks {
			a.overflow(args)
			return
		}
		if reach() == before && !(first && a.rearranged) {
			return
		}
	}
}

func (a *application) view() memory.View {
	if a.serves {
		return memory.View{Behind: a.behind, Opaque: a.handles}
	}
	return memory.View{Behind: a.behind, Hidden: a.hidden}
}

func (a *application) explore(view memory.View, arg argument) memory.Extent {
	return a.st.heap.Explore(view, arg.operands...)
}

// regionsOf returns all the memory and code that an argument reaches.
func (a *application) regionsOf(arg argument) memory.Set {
	var points memory.Set
	for _, operand := range arg.operands {
		points = points.Union(operand.Points.Where(func(r memory.Region) bool { return r == memory.Boxed }))
	}
	return points.Union(a.explore(memory.View{Closures: true}, arg).Regions())
}

// isPlain reports whether a function does nothing with its arguments but read them.
func isPlain(summary *effects.Summary) bool {
	return summary != nil && !slices.ContainsFunc(summary.Params, func(p effects.Param) bool {
		return p.Written || p.Kept || p.Returned || len(p.StoredIn)+len(p.Callback) > 0
	})
}

// maxCallbacks bounds the summaries that one call applies. Past it, the call may do anything with its arguments.
const maxCallbacks = 48

// callbackCost is about how many instructions can be executed in the time that one callback's summary takes.
const callbackCost = 20

// overflow accounts for the callbacks that were not applied.
func (a *application) overflow(args []argument) {
	for _, arg := range args {
		for _, target := range a.explore(memory.View{Closures: true, Nested: true}, arg).Targets {
			if f, escapes := a.escapingOperation(a.fr, target); escapes {
				a.ledger.Forbid(a.st.path.cond, f)
			}
		}
		extent := a.explore(memory.View{Closures: true, Behind: a.behind}, arg)
		areas := extent.Areas
		a.distrust(extent.Channels)
		a.st.heap.Forget(areas, memory.Everything, memory.Anywhere)
		a.st.heap.Expose(areas)
	}
	a.direct, a.mayPanic, a.mayGoexit = a.direct.Union(memory.Anywhere), true, true
	a.forbidUnknown(nil, "", a.calleeText(a.fr, a.c)+" may call back more code than is followed")
}

// accumulate adds args to those that a function has been applied to, and reports whether any is new.
// Applying it to all at once covers each call, and keeps callbacks that call back from multiplying.
func (a *application) accumulate(key string, args []argument) ([]argument, bool) {
	earlier, applied := a.applied[key]
	if !applied {
		earlier = make([]argument, len(args))
	}
	all, isNew := make([]argument, len(args)), !applied
	for i, arg := range args {
		all[i] = argument{text: arg.text, operands: earlier[i].operands, exact: arg.exact && (!applied || earlier[i].exact)}
		for _, operand := range arg.operands {
			var added bool
			all[i].operands, added = memory.Include(all[i].operands, operand)
			isNew = isNew || added
		}
	}
	a.applied[key] = all
	return all, isNew
}

// apply applies one function's summary, and returns what its results may reach.
func (a *application) apply(id effects.ID, args []argument, how mode) memory.Set {
	summary := a.index.Lookup(id)
	a.disturbThrough(id, args, how)
	if how.nested && isPlain(summary) && !mayGetNil(summary, args) {
		args = make([]argument, len(summary.Params))
	}
	args, isNew := a.accumulate(fmt.Sprint(id, how, len(args)), args)
	if !isNew {
		return a.returned[id]
	}
	a.spend(1)
	if a.mayReclaim(id) {
		a.reclaim(a.st)
	}
	if !how.vouched {
		how.vouched = a.checkUnexecuted(id, how)
	}
	if how.nested && !isPlain(summary) {
		a.m.Spend(callbackCost)
		a.callbacks++
		if a.callbacks > maxCallbacks {
			return nil
		}
	}
	if summary == nil || len(summary.Params) != len(args) {
		return a.anythingHappens(args, true)
	}
	a.mayPanic, a.mayGoexit = a.mayPanic || summary.MayPanic, a.mayGoexit || summary.MayGoexit
	if !how.nested {
		a.noReturn, a.recovers = summary.NoReturn, summary.Recovers
	}
	a.mayPanic = a.mayPanic || how.nested && mayGetNil(summary, args)
	own := a.codeOf(summary.Makes).With(a.made, memory.HarmlessCode)
	if summary.MakesUnknown {
		own = own.With(memory.UnknownCode)
	}
	if summary.HandsOutTypes(a.index.Std(id)) {
		own = own.Union(a.typeArguments)
	}
	args = slices.Clone(args)
	returned := a.callBack(id, summary, args, how)
	a.write(summary, args, own, returned, how)
	for i, param := range summary.Params {
		escapes := how.later && (param.Written || param.Returned || len(param.StoredIn)+len(param.Callback) > 0)
		if param.Kept || escapes {
			a.expose(args[i], param.Kept && !how.vouched)
		}
	}
	if summary.WritesGlobals && (id.Package() != a.Pkg.Path() || a.globalsMayBeArguments()) {
		a.st.heap.ForgetArguments(memory.Written(summary.Writes))
		if how.later {
			a.st.heap.ExposeArguments(memory.Written(summary.Writes))
		}
	}
	a.returned[id] = a.returned[id].Union(a.collectResults(summary, args, own.Union(returned), how))
	return a.returned[id]
}

func (a *application) codeOf(codes []effects.Code) memory.Set {
	var regions []memory.Region
	for _, code := range codes {
		if code.Type != effects.Connection {
			regions = append(regions, a.plan.regions.OfLibrary(code))
		}
	}
	return memory.SetOf(regions...)
}

// write forgets what a function may write, and notes what that memory may point to afterwards.
func (a *application) write(summary *effects.Summary, args []argument, own, returned memory.Set, how mode) {
	written := memory.Written(summary.Writes)
	if !how.nested {
		written = written.Without(a.spared)
	}
	for i, param := range summary.Params {
		gains := memory.SetOf(a.made, memory.HarmlessCode).Union(returned)
		if !summary.MakesResults {
			gains = gains.Union(own)
		}
		if summary.ReturnsShared && summary.SharedRoute == effects.Anywhere {
			gains = gains.Union(memory.Anywhere)
		}
		var sources []argument
		for j, source := range summary.Params {
			if slices.Contains(source.StoredIn, i) {
				gains, sources = gains.Union(a.regionsOf(args[j])), append(sources, args[j])
			}
		}
		if !param.Written && len(sources) == 0 {
			continue
		}
		if how.nested {
			a.planted = a.planted.Union(gains)
		}
		view := a.view()
		view.Shallow = param.Shallow && args[i].exact
		extent := a.explore(view, args[i])
		areas := extent.Areas
		if summary.Writes.Channels || summary.Writes.All {
			a.distrust(extent.Channels)
		}
		gains = gains.Union(a.regionsOf(args[i]))
		a.st.heap.Forget(areas, written, gains)
		a.st.heap.Link(a.made, gains)
		a.rearranged = a.rearranged || len(sources) > 0
		if a.st.heap.AnyExposed(areas) {
			for _, source := range sources {
				a.expose(source, false)
			}
		}
	}
}

func (a *application) collectResults(summary *effects.Summary, args []argument, own memory.Set, how mode) memory.Set {
	routes := map[effects.Route]memory.Set{effects.Anywhere: own}
	for i, param := range summary.Params {
		if param.Returned {
			routes[param.Route] = routes[param.Route].Union(a.regionsOf(args[i]))
		}
	}
	if summary.ReturnsShared {
		routes[summary.SharedRoute] = routes[summary.SharedRoute].With(memory.Shared)
		if !a.index.Std(summary.ID) { // which says so itself if what it returns may do I/O
			routes[summary.SharedRoute] = routes[summary.SharedRoute].With(memory.UnknownCode)
		}
	}
	if !how.nested {
		a.direct, a.wrapped = a.direct.Union(routes[effects.Anywhere]), a.wrapped.Union(routes[effects.Wrapped])
		a.inError = a.inError.Union(routes[effects.InError])
	} else {
		a.failures = a.failures.Union(routes[effects.InError])
	}
	return routes[effects.Anywhere].Union(routes[effects.Wrapped])
}

// anythingHappens is the effect of code of which nothing is known.
func (a *application) anythingHappens(args []argument, keeps bool) memory.Set {
	a.mayPanic, a.mayGoexit, a.recovers = true, true, true
	gains := memory.Anywhere.With(a.made)
	for _, arg := range args {
		a.st.heap.Forget(a.explore(a.view(), arg).Areas, memory.Everything.Without(a.spared), gains)
		a.distrust(a.explore(a.view(), arg).Channels)
		if keeps {
			a.expose(arg, false)
		} else {
			a.callEverything(arg)
		}
	}
	a.direct = a.direct.Union(gains)
	return gains
}

// reachable returns all that the call's results and writes may point to.
func (a *application) reachable() memory.Set {
	return a.direct.Union(a.wrapped).With(memory.Nil, a.made, memory.HarmlessCode)
}

// result returns the call's unknown result.
func (a *application) result() *term.Term {
	a.st.heap.AllocateUnknown(a.made, a.reachable())
	var values []*term.Term
	for v := range a.c.results.Variables() {
		within := a.direct.With(memory.Nil, a.made, memory.HarmlessCode)
		if isError(v.Type()) {
			within = a.errorRegions()
		} else if a.wrapped != nil && !isPointerLike(v.Type()) {
			within = a.reachable()
		}
		values = append(values, a.m.Unknown(strings.TrimPrefix(v.Name()+"result", "_"), v.Type(), within))
	}
	return a.pack(values, a.c.results)
}

// errorRegions returns what an error result may point to. New errors have a region apart, so that what only they hold
// stays out of the other results' reach.
func (a *application) errorRegions() memory.Set {
	within := a.reachable().Union(a.inError).Union(a.failures)
	if len(within) > len(a.reachable()) {
		errors := a.plan.regions.Group(a.plan.within(a.c.context, "errors", 0))
		within = within.With(errors)
		a.st.heap.AllocateUnknown(errors, within)
	}
	return within
}

func isError(t types.Type) bool { return types.Identical(t, types.Universe.Lookup("error").Type()) }

// isPointerLike reports whether a result of t that is a new object holds nothing but the reference to it.
func isPointerLike(t types.Type) bool {
	switch memory.Under(t).(type) {
	case *types.Pointer, *types.Slice, *types.Map, *types.Chan, *types.Signature:
		return true
	}
	return false
}

// restoreUnreachable gives back what lies before a slice argument in an array that nothing else reaches.
func (a *application) restoreUnreachable() {
	for i, arg := range a.c.args {
		if _, isSlice := memory.Under(a.c.types[i]).(*types.Slice); !isSlice || a.st == nil || a.st.isConcurrent() || memory.HoldsRefs(memory.Elem(a.c.types[i])) {
			continue
		}
		s, points, elem := a.m.SliceOf(arg), a.m.Objects(a.m.Points(arg)), memory.Elem(a.c.types[i])
		if len(points) != 1 || a.plan.regions.IsGroup(points[0]) || s.Offset == a.b.Int(0) {
			continue
		}
		others := memory.Set{memory.Args}
		for j, other := range append(slices.Clip(a.c.args), a.c.callee) {
			if j != i && other != nil {
				others = others.Union(a.m.Points(other))
			}
		}
		if start := (memory.Slice{Base: s.Base, Offset: a.b.Int(0), Len: s.Offset}); !a.before.Reach(others).Has(points[0]) {
			a.st.heap.Fill(start, elem, a.before.Reader(start, elem), a.b.True)
		}
	}
}

// finish adds the ways in which the call may not return.
func (a *application) finish(name string) *state {
	a.restoreUnreachable()
	st := a.settleWrites(a.fr, a.st)
	if st == nil {
		return nil
	}
	a.checkAsserted(st)
	a.provePreconditions(st)
	if a.recovers && a.c.deferred {
		st.panicking = a.b.And(st.panicking, a.m.Choice("panicking"))
	}
	if a.mayGoexit && a.catches(st) {
		st = a.goexit(a.fr, st, a.m.Choice("goexit"))
	}
	if a.mayPanic && !a.c.noPanic {
		st = a.mayFail(a.fr, st, name+" is not known to be free of panics")
	}
	if a.noReturn {
		return nil
	}
	return st
}
