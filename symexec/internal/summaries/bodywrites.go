package summaries

import (
	"go/token"
	"go/types"
	"maps"
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// bodyWrites are the kinds of cell that a trusted body may write, with all that it may call back.
//
// Its I/O is trusted, and so is that it keeps nothing if it is an operation. So its summary cannot simply be applied.
// Instead each method that any of the code asks for is looked up in all the code that any of it can reach.
type bodyWrites struct {
	*Application
	bodies      []*effects.Summary
	filters     []memory.Filter // what known code writes
	runsUnknown bool            // code may run that has its own way to the root's arguments
	handsOn     bool            // unknown code may be given what the callbacks are

	args     argument
	targets  []memory.Target
	requests []request
	reflects bool
}

// A request is an indirect call, wherever it is made.
type request struct {
	method                 string
	benign, reflect, hands bool
}

// writesOf returns what a function may write when it is given some arguments.
func (a *Application) writesOf(summary *effects.Summary, args []argument) *bodyWrites {
	w := &bodyWrites{Application: a, args: together(args, "")}
	w.add(summary)
	w.resolve()
	return w
}

// writesOfMethods returns what some methods of one value may write.
func (a *Application) writesOfMethods(target memory.Target, methods []string) *bodyWrites {
	w := &bodyWrites{Application: a, args: argument{operands: []memory.Operand{target.Payload}}}
	for _, method := range methods {
		w.call(target, request{method: method, benign: true})
	}
	w.resolve()
	return w
}

func (w *bodyWrites) cells() memory.Filter { return memory.AnyOf(w.filters...) }

func (w *bodyWrites) add(summary *effects.Summary) {
	if summary == nil || len(summary.TypeMethods) > 0 {
		w.filters, w.runsUnknown, w.handsOn = append(w.filters, memory.Everything), true, true
	}
	if summary == nil || slices.Contains(w.bodies, summary) {
		return
	}
	w.bodies, w.filters = append(w.bodies, summary), append(w.filters, memory.Written(summary.Writes))
	w.addCode(summary.ID, summary.Makes)
	if summary.MakesUnknown && len(w.bodies) > 1 {
		w.targets = append(w.targets, memory.Target{Code: memory.UnknownCode, IsFunc: true, IsIface: true})
	}
	for _, param := range summary.Params {
		for _, callback := range param.Callback {
			w.addCode(summary.ID, callback.Passes)
			w.ask(request{callback.Method, callback.Benign(), callback.Reflect, len(callback.Args) > 0})
		}
	}
}

func (w *bodyWrites) ask(r request) {
	if !slices.Contains(w.requests, r) {
		w.requests = append(w.requests, r)
	}
}

func (w *bodyWrites) addCode(maker effects.ID, codes []effects.Code) {
	for _, r := range w.codeOf(maker, codes) {
		if !slices.ContainsFunc(w.targets, func(t memory.Target) bool { return t.Code == r }) {
			isFunc := w.Plan.Regions.Code(r).Library.Func != ""
			w.targets = append(w.targets, memory.Target{Code: r, IsFunc: isFunc, IsIface: !isFunc})
		}
	}
}

// resolve meets each request with each target, until neither list grows.
func (w *bodyWrites) resolve() {
	if len(w.requests) == 0 {
		return
	}
	view := memory.View{Closures: true, Behind: w.Behind}
	w.targets = append(w.targets, w.explore(view, w.args).Targets...)
	for targets, requests := 0, 0; targets < len(w.targets) || requests < len(w.requests); {
		if !w.reflects && slices.ContainsFunc(w.requests, func(r request) bool { return r.reflect }) {
			w.reflects, view.Nested = true, true
			w.targets = append(w.targets, w.explore(view, w.args).Targets...)
		}
		oldTargets, oldRequests := targets, requests
		targets, requests = len(w.targets), len(w.requests)
		for i, target := range w.targets[:targets] {
			for j, r := range w.requests[:requests] {
				fits := r.method == "" && target.IsFunc || r.method != "" && target.IsIface && (r.reflect || !target.Nested)
				if fits && (i >= oldTargets || j >= oldRequests) {
					w.call(target, r)
				}
			}
		}
	}
}

func (w *bodyWrites) call(target memory.Target, r request) {
	switch code := w.Plan.Regions.Code(target.Code); {
	case target.Code == memory.UnknownCode:
		w.callUnknown(target, r)
	case target.Code == memory.QuietCode && library.ConventionOf(r.method) == library.Reads:
		w.filters = append(w.filters, memory.Written(effects.Cells{Elements: true}))
	case code.Func != nil && gossa.IsWrapper(code.Func):
		method := code.Func.Object().(*types.Func)
		if types.IsInterface(method.Signature().Recv().Type()) {
			w.ask(request{method: method.Name(), benign: effects.BenignMethod(method), hands: r.hands})
		} else {
			w.callFunction(effects.FuncID(method))
		}
	case code.Func != nil:
		w.callFunction(effects.IDOf(code.Func))
	case code.Library != nil && code.Library.Func != "":
		w.callFunction(code.Library.Func)
	default:
		w.callMethods(code, r.method)
	}
}

func (w *bodyWrites) callFunction(id effects.ID) { w.add(w.Effects.Lookup(id)) }

func (w *bodyWrites) callMethods(code *memory.Code, method string) {
	methods, names := w.MethodIDs(code), []string{method}
	if method == "*" {
		names = slices.DeleteFunc(slices.Sorted(maps.Keys(methods)), func(name string) bool { return !token.IsExported(name) })
	}
	for _, name := range names {
		if id, ok := methods[name]; ok && w.Effects.Lookup(id) != nil {
			w.callFunction(id)
		} else if ok { // promoted from an embedded interface, whose value is a target too
			w.ask(request{method: name, benign: effects.Benign(name), hands: true})
		}
	}
}

// callUnknown follows the rules of callUnknownBack.
func (w *bodyWrites) callUnknown(target memory.Target, r request) {
	if r.method != "" {
		for _, t := range w.NamedTypes() {
			if code := (&memory.Code{Type: types.NewPointer(t)}); target.Holder == nil || memory.Generic(t) || code.Fits(target.Holder) {
				w.callMethods(code, r.method)
			}
		}
		if w.passesPlainPointer() {
			w.filters = append(w.filters, memory.Unplaced)
		}
	}
	w.addCode(effects.ID(w.Root.Name), w.MadeCandidates(target.Payload.Points))
	if r.benign {
		return
	}
	w.runsUnknown = w.runsUnknown || r.method == "" || !w.Root.Contract.Entry
	switch library.ConventionOf(r.method) {
	case library.Writes, library.WritesValue:
	case library.Reads:
		w.filters = append(w.filters, memory.Written(effects.Cells{Elements: true}))
	default:
		w.handsOn = w.handsOn || r.hands
	}
}
