package effects

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// An invocation is one call, as far as the caller knows it.
type invocation struct {
	at        *site
	args      []set
	operands  []ssa.Value // of a call in this function's own text
	typeArgs  []types.Type
	heldTypes set  // the code among which the type arguments are, where the instance is unknown
	merged    bool // a callee makes the call, and any of args may go to any parameter
	later     bool

	contracted bool // the callee that makes the call has a contract
}

func (c invocation) kind() CallKind {
	switch {
	case c.contracted:
		return Contracted
	case c.merged:
		return CalledBack
	}
	return Plain
}

func (c invocation) handed() (refs set) {
	for _, arg := range c.args {
		refs = refs.or(arg)
	}
	return refs
}

// A role tells apart the memory that the callees of one site allocate.
type role uint8

const (
	inResults role = iota
	inErrors
	inArguments
	forCallbacks
	byCallbacks
	errorsOfCallbacks
)

func (f *frame) madeBy(at *site, r role) int {
	at = f.pooled(at)
	if at.made[r] == 0 {
		var key any
		if !f.coarse || r == inErrors || r == errorsOfCallbacks {
			key = &at.made[r]
		}
		at.made[r] = f.newMemory(key)
		f.heap++ // calls that found none must look again
	}
	return at.made[r]
}

// newMemory returns an object that stands for many, which may refer to each other.
func (f *frame) newMemory(key any) int {
	return f.object(key, func() *object { return &object{kind: calleeMade, holds: only(len(f.objects))} })
}

// apply takes the effects of a call from the callee's summary.
func (f *frame) apply(c invocation, id ID) result {
	f.steps += 8
	f.edge(c.at, Call{Callee: id, Kind: c.kind()})
	s := f.summary(id)
	if s == nil || len(s.Params) != len(c.args) {
		return f.callUnknown(c, Call{IO: noSummary})
	}
	f.facts.doesIO = f.facts.doesIO || s.doesIO
	if !c.later {
		f.facts.MayPanic = f.facts.MayPanic || s.MayPanic
		f.facts.MayGoexit = f.facts.MayGoexit || s.MayGoexit
		f.checkNilArguments(c, s)
	}
	if s.WritesGlobals {
		f.write(shared, s.Writes)
	}
	reached := make([]set, len(c.args))
	for i, arg := range c.args {
		reached[i] = f.reach(arg)
	}
	for i := range s.Params {
		if len(s.Params[i].Callback) > 0 {
			f.applyCallbacks(c, s, i, reached)
		}
	}
	if len(s.TypeMethods) > 0 {
		f.callTypeMethods(c.at, s, c.typeArgs, c.handed())
	}
	f.applyWrites(c, s, reached)
	for i := 0; i < len(c.operands) && !s.doesIO; i++ { // the result may be a wrapper round it
		reached[i] = reached[i].or(f.connection(c.operands[i]))
	}
	return f.applyResults(c, s, reached)
}

// applyCallbacks also adds to reached[i] what the targets return.
func (f *frame) applyCallbacks(c invocation, s *Summary, i int, reached []set) {
	if c.args[i].empty() {
		return
	}
	var returned set
	if n := f.pooled(c.at).made[byCallbacks]; n != 0 {
		returned = f.reach(only(n))
	}
	var deep set // computed once for all callbacks
	for _, callback := range s.Params[i].Callback {
		var handed set
		for _, j := range callback.Args {
			handed = handed.or(reached[j])
		}
		if len(callback.Args) > 0 {
			handed = handed.or(returned)
		}
		if len(s.TypeMethods) > 0 && !f.std {
			handed = handed.or(f.reach(f.variablesOfTypeArguments(c.at, set{})))
		}
		if len(callback.Passes) > 0 {
			owner := f.madeBy(c.at, forCallbacks)
			for _, passed := range callback.Passes {
				handed = handed.or(f.foreignValue(owner, f.intern(passed), false))
			}
			if s.Generic && !f.isStd(s.ID.Package()) {
				f.put(owner, f.typeArgumentValues(c, s))
			}
			f.put(owner, handed.or(only(f.madeBy(c.at, byCallbacks))))
		}
		targets := c.args[i]
		if !callback.Direct {
			if deep.empty() {
				deep = f.reachForCode(targets.or(returned))
				if n := f.pooled(c.at).made[errorsOfCallbacks]; n != 0 {
					deep = deep.or(f.reach(only(n)).and(f.code))
				}
			}
			targets = deep
		}
		if c.operands != nil {
			targets = targets.or(f.connection(c.operands[i]))
		}
		back := invocation{at: c.at, later: c.later, merged: true, args: []set{handed}, contracted: c.contracted || callback.Contracted}
		want := request{method: callback.Method, arity: callback.Arity, reflect: callback.Reflect, direct: callback.Direct}
		want.unusual, want.cancel = callback.Unusual, callback.Cancel
		f.scheduleAll(back, want, targets)
	}
	reached[i] = reached[i].or(returned)
	// The standard library only passes errors on. Other code may take out what they hold.
	if n := f.pooled(c.at).made[errorsOfCallbacks]; n != 0 && !f.isStd(s.ID.Package()) {
		reached[i] = reached[i].or(f.reach(only(n)))
	}
}

func (f *frame) applyWrites(c invocation, s *Summary, reached []set) {
	targets := func(i int) set {
		refs := reached[i]
		if p := s.Params[i]; p.Written && p.Shallow {
			refs = c.args[i]
		}
		if f.std && (c.operands == nil || !isRootedInGlobal(c.operands[i])) {
			return refs.without(unknown) // the standard library's values refer to its tables, but do not change them
		}
		return refs
	}
	var made set
	if !s.MakesResults && (len(s.Makes) > 0 || s.MakesUnknown) && !s.Writes.empty() {
		owner := f.madeBy(c.at, inArguments)
		made = f.madeCode(c, owner, s, false)
		for i, p := range s.Params {
			if p.Written || len(p.StoredIn) > 0 {
				f.put(owner, reached[i])
			}
		}
	}
	for i, p := range s.Params {
		if p.Written && !c.args[i].empty() {
			cells := s.Writes
			if p.Shallow && cells.All && c.operands != nil {
				cells = cellsAt(c.operands[i])
			}
			f.write(targets(i), cells)
			f.store(c.at.instr, targets(i), made)
			if s.ReturnsShared && s.SharedRoute == Anywhere {
				f.store(c.at.instr, targets(i).without(unknown), shared)
			}
		}
		for _, j := range p.StoredIn {
			f.store(c.at.instr, targets(j), f.wrapped(c.at, reached[i]))
		}
		if p.Kept {
			f.keep(c.at, reached[i])
			f.grow(&f.givenAway, reached[i])
		}
	}
}

// wrapped adds to refs the new memory, or the interface values, through which a callee may have stored them.
func (f *frame) wrapped(at *site, refs set) set {
	if refs.empty() {
		return refs
	}
	owner := f.madeBy(at, inArguments)
	f.put(owner, refs)
	return refs.or(only(owner))
}

// madeCode returns the objects for the code that a callee makes in the memory of owner.
func (f *frame) madeCode(c invocation, owner int, s *Summary, apart bool) (made set) {
	for _, code := range s.Makes {
		made = made.or(f.foreignValue(owner, f.intern(code), apart))
	}
	var ofTypes set
	if s.HandsOutTypes(f.isStd(s.ID.Package())) {
		ofTypes = f.typeArgumentValues(c, s)
		f.put(owner, ofTypes)
	}
	if s.MakesUnknown { // which may be such a value itself
		made = made.or(unknown).or(ofTypes)
	}
	f.put(owner, made)
	return made
}

func (f *frame) applyResults(c invocation, s *Summary, reached []set) (r result) {
	if !c.merged {
		if v, ok := c.at.instr.(*ssa.Call); !ok || f.shapes.of(v.Type()) == 0 {
			return r
		}
	}
	var routes [InError + 1]set
	for i, p := range s.Params {
		if p.Returned {
			routes[p.Route] = routes[p.Route].or(reached[i])
			if n := f.pooled(c.at).made[errorsOfCallbacks]; n != 0 && len(p.Callback) > 0 {
				routes[InError] = routes[InError].or(f.reach(only(n)))
			}
		}
	}
	if s.ReturnsShared {
		routes[s.SharedRoute] = routes[s.SharedRoute].or(shared)
	}
	r.values = routes[Anywhere]
	r.errors = routes[Anywhere].or(routes[Wrapped]).or(routes[InError])
	values, errors := inResults, inErrors
	if c.merged {
		values, errors = byCallbacks, errorsOfCallbacks
	}
	makes := len(s.Makes) > 0 || s.MakesUnknown
	if c.merged && (makes || !r.values.or(routes[Wrapped]).empty()) || !c.merged && f.returnsReferences(c.at) {
		owner := f.madeBy(c.at, values)
		f.put(owner, routes[Anywhere].or(routes[Wrapped]))
		r.values = r.values.or(only(owner)).or(f.madeCode(c, owner, s, !c.merged))
	}
	makesError := slices.ContainsFunc(s.Makes, isErrorCode) || s.Generic && s.MakesUnknown
	if !r.errors.empty() || makesError {
		owner := f.madeBy(c.at, errors)
		f.put(owner, r.errors)
		if makesError {
			f.madeCode(c, owner, s, false)
		}
		r.errors = f.objects[owner].holds
	}
	return r
}

func isErrorCode(c Code) bool { return c.Methods["Error"] != "" }

// returnsReferences reports whether a call has a result that is no error, and may refer to something.
func (f *frame) returnsReferences(at *site) bool {
	for v := range at.instr.(*ssa.Call).Call.Signature().Results().Variables() {
		if !isError(v.Type()) && f.shapes.of(v.Type()) != 0 {
			return true
		}
	}
	return false
}
