package effects

import (
	"go/types"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// escapes is the code that has edges already because it is kept.
type escapes struct{ all, untyped set }

// noteUntyped records the code in an interface value, if the interface is empty. It returns refs.
func (f *frame) noteUntyped(v ssa.Value, refs set) set {
	if iface, ok := v.Type().Underlying().(*types.Interface); ok && iface.Empty() && !f.std {
		f.grow(&f.untyped, refs.and(f.code))
	}
	return refs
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
	code := f.reachForCode(refs).and(f.code)
	fresh, untyped := code.without(seen.all), code.and(f.untyped).without(seen.untyped)
	*seen = escapes{seen.all.or(fresh), seen.untyped.or(untyped)}
	for n := range untyped.all() {
		for _, call := range edgesTo(f.objects[n].code.Code, Reflected) {
			f.edge(at, call)
		}
	}
	for n := range fresh.all() {
		if o := f.objects[n]; o.isGenericBox() || o.kind == box && !f.std && mentionsTypeParam(o.boxed) {
			f.needTypeMethod("*")
		}
	}
	for n := range fresh.all() {
		if o := f.objects[n]; o.isConnection() {
			f.useConnection(at, "", Escaped)
		} else if o.code.Func != "" && !f.std {
			f.keptClosures = append(f.keptClosures, keptClosure{at, n})
		}
	}
	codes, _ := f.codesIn(fresh)
	for _, c := range codes {
		for _, call := range edgesTo(c.Code, Escaped) {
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
		if s.Generic && s.MakesUnknown && !f.std && isGenericFunc(f.fn) { // it may return a value of a type argument
			f.needTypeMethod("*")
		}
		for _, c := range s.Makes {
			f.keep(k.at, f.foreignValue(int(sharedMemory), f.intern(c), false))
		}
	}
}

// A keptClosure goes on using the variables that it has captured.
type keptClosure struct {
	at     *site
	object int
}

// callCaptured makes the calls that a kept closure makes on its captured variables, which no caller of it can see.
func (f *frame) callCaptured(k keptClosure) {
	o := f.objects[k.object]
	s := f.summary(o.code.Func)
	for i := 0; s != nil && i < s.Captured; i++ {
		captured := o.holds
		if o.kind == function {
			captured = o.bound[i]
		}
		for _, callback := range s.Params[len(s.Params)-s.Captured+i].Callback {
			if callback.Method != "" && !callback.Benign() {
				c := invocation{at: k.at, later: true, contracted: callback.Contracted}
				f.callBack(c, request{method: callback.Method, reflect: callback.Reflect, unusual: callback.Unusual}, captured)
			}
		}
	}
}

func edgesTo(c Code, kind CallKind) (calls []Call) {
	if c.Func != "" {
		return []Call{{Callee: c.Func, Kind: kind}}
	}
	for _, name := range slices.Sorted(maps.Keys(c.Methods)) {
		calls = append(calls, Call{Callee: c.Methods[name], Invoke: slices.Contains(c.Embedded, name), Kind: kind})
	}
	return calls
}
