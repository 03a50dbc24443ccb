package effects

import (
	"maps"
	"slices"
)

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
