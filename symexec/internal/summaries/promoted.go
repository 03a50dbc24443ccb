package summaries

import (
	"fmt"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// Before a method's body runs, Go follows the pointers and the embedded interfaces that lead to its receiver. One of them
// may be nil, and no summary of a body shows that panic.

// noteOwnPanic records that the program's own code may panic, when code that is not executed calls it back.
func (a *Application) noteOwnPanic() { a.mayPanic, a.callbackPanics = true, true }

// A receiverPath leads from a value in an interface to the receiver of one of its methods.
type receiverPath struct {
	from   memory.Operand
	fields []int // the embedded fields on the way
	loads  bool  // the last pointer is followed too, since the receiver is a copy
}

// noteReceivers records the ways to the receivers of a callback.
func (a *Application) noteReceivers(target memory.Target, method string) {
	code := a.Plan.Regions.Code(target.Code)
	methods := a.MethodIDs(code)
	names := []string{method}
	if method == "*" {
		names = slices.Sorted(maps.Keys(methods))
	}
	for _, name := range names {
		if id, ok := methods[name]; !ok || !target.IsIface {
			continue
		} else if code.Library != nil && a.isPromotedInLibrary(code.Library, id) {
			a.noteOwnPanic()
		} else if code.Type != nil {
			a.noteReceiver(target, code.Type, name)
		}
	}
}

// isPromotedInLibrary does not know whether the embedded field is a pointer, and takes it for one.
func (a *Application) isPromotedInLibrary(code *effects.Code, method effects.ID) bool {
	owner, _, _ := strings.Cut(strings.TrimPrefix(code.Type, "*"), "[")
	return !strings.Contains(string(method), owner) && !a.Effects.Std(effects.ID(owner))
}

func (a *Application) noteReceiver(target memory.Target, t types.Type, name string) {
	object, index, _ := types.LookupFieldOrMethod(t, true, a.Pkg, name)
	method, ok := object.(*types.Func)
	isOnCopy := target.Nested && gotype.IsPointer(t) && !gotype.IsPointer(target.Payload.Type) // the value itself is a target too
	if !ok || isOnCopy {
		return
	}
	path := receiverPath{target.Payload, index[:len(index)-1], !gotype.IsPointer(method.Signature().Recv().Type())}
	path.from.Type = t
	if target.Nested { // a variable that reflection has found
		path.from.Points = path.from.Points.Where(func(r memory.Region) bool { return r != memory.Nil })
	}
	if a.Effects.Std(effects.ID(t.String())) { // its constructor has filled what it embeds
		path.fields, path.loads = nil, path.loads || len(path.fields) > 0
	}
	key := fmt.Sprint("receiver", target.Code, name, path.from.Points.Key(), path.from.Value == nil)
	if path.from.Value != nil {
		key += fmt.Sprint(path.from.Value.ID)
	}
	if !a.seen[key] {
		a.seen[key], a.receivers = true, append(a.receivers, path)
	}
}

// checkReceivers lets the call panic where a way to a receiver holds nil, before the call or by what it writes.
func (a *Application) checkReceivers(st *exec.State, name string) *exec.State {
	if st == nil || len(a.receivers) == 0 || a.c.NoPanic || !a.Catches(st) && !a.Root.Contract.NoPanic {
		return st
	}
	var cases []*term.Term
	for _, path := range a.receivers {
		cases = append(cases, a.meetsNil(path, a.before), a.meetsNil(path, st.Heap))
	}
	if meets := a.B.Or(cases...); meets != a.B.False {
		return a.RuntimeError(a.fr, st, a.B.And(meets, a.Mishap("panic")), name+" may call a method through a nil pointer or a nil embedded field")
	}
	return st
}

func (a *Application) meetsNil(path receiverPath, heap *memory.Heap) *term.Term {
	value, t, meets := path.from.Value, path.from.Type, a.B.False
	follow := func(isFirst bool) {
		if value != nil {
			meets = a.B.Or(meets, a.M.IsNil(value))
		} else if !isFirst || path.from.Points.Has(memory.Nil) {
			meets = a.B.True
		}
	}
	for i, field := range path.fields {
		if gotype.IsPointer(t) {
			follow(i == 0)
			t = memory.Elem(t)
			if value != nil {
				value = heap.Load(a.M.FieldAddress(value, t, field), memory.Fields(t)[field].Type())
			}
		} else if value != nil {
			value = a.B.Get(value, 0, field)
		}
		t = memory.Fields(t)[field].Type()
	}
	if path.loads && (gotype.IsPointer(t) || memory.IsInterface(t)) {
		follow(len(path.fields) == 0)
	}
	return meets
}
