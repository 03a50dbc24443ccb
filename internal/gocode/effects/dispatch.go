package effects

import (
	"go/token"
	"go/types"
	"slices"

	"github.com/iglooverify/iglooverify/internal/lang/source"
)

// A request is the target of an indirect call, in the terms of Callback.
type request struct {
	method          string
	arity           int
	reflect, direct bool
	unusual, cancel bool
	contracted      bool
}

func (r request) benign() bool { return r.cancel || Benign(r.method) && !r.unusual }

// retains is false for methods whose documentation forbids them to hold on to their arguments.
func (r request) retains() bool { return r.method != "Read" && r.method != "Write" && !r.benign() }

// A callback is a request that goes to one of the function's own parameters.
type callback struct {
	request
	handed set
	span   source.Span
}

// callBack makes a request to all that refs reach. Known targets run after the instruction.
func (f *frame) callBack(c invocation, want request, refs set) result {
	c.args, c.operands, c.merged = []set{c.handed()}, nil, true
	f.scheduleAll(c, want, f.reachForCode(refs))
	var r result
	if n := f.pooled(c.at).made[byCallbacks]; n != 0 {
		r.values = f.reach(only(n))
	}
	if n := f.pooled(c.at).made[errorsOfCallbacks]; n != 0 {
		r.errors = f.reach(only(n))
	}
	return r
}

func (f *frame) scheduleAll(c invocation, want request, targets set) {
	r := f.dispatch(c, want, targets, func(target int, method string) result {
		f.schedule(c.at, indirectKey{target, method, c.later, c.contracted}, c.handed())
		return result{}
	})
	// A benign method returns text, or something from its receiver, which the argument reaches anyway.
	if !r.values.empty() && !want.benign() {
		f.put(f.madeBy(c.at, byCallbacks), r.values.and(unknown))
	}
}

// dispatch makes a request to each of the targets. It leaves those whose code is known to run.
func (f *frame) dispatch(c invocation, want request, targets set, run func(target int, method string) result) (r result) {
	if want.method == OfType && f.std { // its decoders have rules
		return r
	}
	for n := range targets.and(f.respondersTo(want)).all() {
		f.steps++
		switch o := f.objects[n]; o.kind {
		case sharedMemory:
			r = r.or(f.callAmbient(c, want))
		case unknownCode:
			r = r.or(f.callUnknownTarget(c, want))
		case paramTop, paramDeep:
			r = r.or(f.callParam(c, want, o))
		case calleeMade:
			// It may be an error that Makes leaves out, which asks what it wraps.
			r = r.or(both(o.holds))
			if want.benign() && !want.reflect {
				r = r.or(f.callBack(c, request{method: want.method}, o.holds))
			}
		case box, function, foreignCode:
			r = r.or(f.callCode(c, want, n, run))
		}
	}
	return r
}

// responders are the objects for which a request may mean something.
type responders struct {
	set
	examined int
}

func (f *frame) respondersTo(want request) set {
	r := f.responders[want]
	if r == nil {
		if f.responders == nil {
			f.responders = map[request]*responders{}
		}
		r = &responders{}
		f.responders[want] = r
	}
	for ; r.examined < len(f.objects); r.examined++ {
		var responds bool
		switch o := f.objects[r.examined]; o.kind {
		case sharedMemory, unknownCode, paramTop, paramDeep:
			responds = true
		case calleeMade:
			responds = want.direct && want.method != ""
		case box, function, foreignCode:
			responds = o.isConnection() && want.method != "" || (o.code.Func != "") == (want.method == "") && (want.method == "" || want.method == "*" || want.method == OfType ||
				o.code.Methods[want.method] != "" || o.kind == box && (o.isGenericBox() || want.reflect && f.nests(o.boxed, want.method)))
		}
		if responds {
			r.set = r.or(only(r.examined))
		}
	}
	return r.set
}

func (f *frame) nests(t types.Type, method string) bool {
	return slices.ContainsFunc(f.nestedIn(t), func(t types.Type) bool { return isTypeParam(t) || f.codeOf(t).Methods[method] != "" })
}

func (f *frame) callCode(c invocation, want request, n int, run func(target int, method string) result) (r result) {
	o := f.objects[n]
	if want.method == "" {
		if s := f.summary(o.code.Func); s == nil || want.arity == 0 || want.arity == len(s.Params)-s.Captured+1 {
			return run(n, "")
		}
		return r
	}
	if want.method == OfType {
		f.callOnMadeValues(c, o)
		return r
	}
	if o.isConnection() {
		return f.callConnection(c, want.method, n)
	}
	if o.isGenericBox() {
		f.needTypeMethod(want.method)
		r = both(f.reach(o.holds.or(c.handed())))
		if !want.reflect && !want.benign() {
			r = r.or(both(f.foreign())) // callers run the method, but cannot say where its results go
		}
		if want.direct {
			r = r.or(f.callBack(c, request{method: want.method, reflect: true, unusual: want.unusual}, o.holds))
		}
		return r
	}
	for _, method := range o.code.matching(want.method) {
		r = r.or(run(n, method))
	}
	if want.reflect && o.kind == box {
		found := f.nestedIn(o.boxed)
		if want.method == "*" && !f.std {
			found = slices.Concat(found, returnedToReflection(o.boxed, f.isStd))
		}
		for _, t := range found {
			if isTypeParam(t) {
				f.needTypeMethod(want.method)
				continue
			}
			nested := f.codeOf(t)
			for _, method := range nested.matching(want.method) {
				id := nested.Methods[method]
				// How the standard library prints and parses its own types has no effect worth an edge.
				if id != o.code.Methods[method] && (want.method == "*" || !f.isStd(id.Package())) {
					r = r.or(run(f.typeValue(c.at, t, f.reach(o.holds)), method))
				}
			}
		}
	}
	return r
}

func (c *code) matching(method string) []string {
	if method == "*" {
		return slices.DeleteFunc(slices.Clone(c.names), func(name string) bool { return !token.IsExported(name) })
	}
	if at, found := slices.BinarySearch(c.names, method); found {
		return c.names[at : at+1]
	}
	return nil
}

// callParam leaves a call to the function's callers, who know its target.
func (f *frame) callParam(c invocation, want request, o *object) result {
	p := &f.params[o.param]
	if o.kind == paramTop {
		s := f.shapes.of(p.typ)
		if want.method == "" && s&holdsFunc == 0 || want.method != "" && s&holdsInterface == 0 {
			return result{}
		}
	}
	want.direct = want.direct && o.kind == paramTop
	want.contracted = c.contracted || f.contracted[f.fn.Pos()]
	at := slices.IndexFunc(p.callbacks, func(known *callback) bool { return known.request == want })
	if at < 0 {
		at, p.callbacks = len(p.callbacks), append(p.callbacks, &callback{request: want, span: c.at.span})
	}
	handed := c.handed()
	f.grow(&p.callbacks[at].handed, handed)
	if want.retains() && !handed.without(f.outside).without(f.code).empty() {
		f.grow(&p.callbacks[at].handed, p.deep) // callers know new memory as a part of this parameter
	}

	// The target may store into what it is handed, and run code that moves things around in there.
	reached, stored := f.reach(handed), p.deep
	if code := reached.and(f.code); !code.empty() {
		stored = stored.or(f.wrapped(c.at, reached.without(handed.and(f.code))))
		if passes, isUnknown := f.codesIn(reached); len(passes) > maxCodes || isUnknown && !reached.has(int(unknownCode)) {
			f.keep(c.at, handed)
		}
	}
	if reached.has(int(unknownCode)) && !f.std && !want.benign() && f.mayHandOverCode(c) {
		// A Callback cannot pass on code without a name, so nobody else would see a call of it.
		f.edge(c.at, Call{IO: unknownHandedOn, Kind: c.kind()})
	}
	f.store(c.at.instr, reached.without(f.outside), stored)
	return both(p.deep)
}

// mayHandOverCode is false where the types of a call's operands show that it does not.
func (f *frame) mayHandOverCode(c invocation) bool {
	for i, operand := range c.operands {
		if t := operand.Type(); f.shapes.of(t)&reachesCode != 0 && !isError(t) && f.reachForCode(c.args[i]).has(int(unknownCode)) {
			return true
		}
	}
	return c.operands == nil
}
