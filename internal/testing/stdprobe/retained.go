package stdprobe

import (
	"reflect"
	"runtime"
	"slices"
)

// findInResults looks for the arguments' memory in the results, and for memory that earlier calls returned.
func (t *trial) findInResults(results []reflect.Value, earlier *[]span) {
	var spans []span
	for _, result := range results {
		isError := result.Type() == errorType
		t.ownersOf(result, func(owner, depth int) {
			t.see(Observation{Kind: Returned, Param: owner, Direct: depth == 1 && result.Kind() != reflect.Interface && result.Kind() != reflect.Struct, InError: isError})
		})
		switch result.Kind() {
		case reflect.Pointer:
			spans = append(spans, span{result.UnsafePointer(), result.Type().Elem().Size()})
		case reflect.Slice:
			spans = append(spans, span{result.UnsafePointer(), result.Type().Elem().Size() * uintptr(result.Cap())})
		case reflect.Map, reflect.Chan:
			spans = append(spans, span{result.UnsafePointer(), 1})
		}
	}
	spans = slices.DeleteFunc(spans, func(s span) bool { return s.start == nil })
	if slices.ContainsFunc(spans, func(s span) bool { return slices.ContainsFunc(*earlier, s.overlaps) }) {
		t.see(Observation{Kind: Shared})
	}
	*earlier = append(*earlier, spans...)
}

// findInArguments looks for one argument's memory in another.
func (t *trial) findInArguments(args []reflect.Value) {
	for i, arg := range args {
		t.ownersOf(arg, func(owner, _ int) {
			if owner != i {
				t.see(Observation{Kind: Stored, Param: owner, Other: i})
			}
		})
	}
}

// hold keeps the results, the errors or one argument alive, so that the collector shows what that reaches.
func (t *trial) hold(args, results []reflect.Value) {
	var choices []func()
	for i, arg := range args {
		if isComposite(arg.Type()) && arg.Kind() != reflect.String && len(args) > 1 {
			choices = append(choices, func() { t.held, t.holder = args[i:i+1], Observation{Kind: Stored, Other: i} })
		}
	}
	for _, result := range results {
		if isComposite(result.Type()) && !result.IsZero() {
			holder := Observation{Kind: Returned, InError: result.Type() == errorType}
			choices = append(choices, func() { t.held, t.holder = []reflect.Value{result}, holder })
		}
	}
	if len(choices) > 0 {
		pick(t, choices...)()
		t.held = slices.Clone(t.held)
	}
}

// findRetained reports the markers that outlive the caller's own pointers.
func findRetained(trials []*trial) {
	collect(trials)
	reached := map[*trial][]marker{}
	for _, t := range trials {
		reached[t], t.held = t.markers, nil
	}
	collect(trials)
	for _, t := range trials {
		for _, m := range reached[t] {
			if m.weak.Value() != nil {
				t.see(Observation{Kind: Kept, Param: m.owner})
			} else if t.holder.Kind == Returned || t.holder.Kind == Stored && m.owner != t.holder.Other {
				o := t.holder
				o.Param = m.owner
				t.see(o)
			}
		}
	}
}

// collect drops the markers that have died.
// It takes up to three cycles, since a sync.Pool holds on to its contents for two.
func collect(trials []*trial) {
	for cycle := range 4 {
		if cycle > 0 {
			runtime.GC()
		}
		left := false
		for _, t := range trials {
			t.markers = slices.DeleteFunc(slices.Clone(t.markers), func(m marker) bool { return m.weak.Value() == nil })
			left = left || slices.ContainsFunc(t.markers, func(m marker) bool { return !t.isHeld(m) })
		}
		if !left {
			return
		}
	}
}

// isHeld reports whether a marker belongs to the argument that the caller still holds.
func (t *trial) isHeld(m marker) bool {
	return t.held != nil && t.holder.Kind == Stored && m.owner == t.holder.Other
}
