package catalog

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A hook is a func field or a func type with a contract. It is like an interface of one method: a function that takes
// a value out of it gets an edge to it in the call graph, and one that is put into it must keep the contract.

// Hooks is how the program's text uses them.
type Hooks struct {
	Stores    []HookStore
	Addressed []HookStore            // where a hook's place gets another name; only Hook, In and Span are set
	Held      map[effects.ID]bool    // the functions that are put into hooks, by effects.ValueName and by their wrappers
	Loose     map[[2]effects.ID]bool // a function, and one of those whose value also goes elsewhere in its text
	Heirs     map[*spec.Contract][]*spec.Contract
}

// A HookStore puts a function value into a hook.
type HookStore struct {
	Hook  *spec.Contract
	Func  effects.ID     // the function, if it is known
	Bound bool           // it is a method, with its receiver
	From  *spec.Contract // or else the hook that the value comes from, if there is one
	In    effects.ID
	Span  source.Span
}

// HookNamed returns the contract of a func field or a func type, or nil.
func (c *Catalog) HookNamed(id effects.ID) *spec.Contract {
	if contract := c.Contracts[string(id)]; contract != nil && contract.Hook {
		return contract
	}
	return nil
}

// HasHooks reports whether any func field or func type has a contract.
func (c *Catalog) HasHooks() bool { return c.Hooks.Held != nil }

// HooksCalledBy returns those that a function's own text takes a value out of.
func (c *Catalog) HooksCalledBy(id effects.ID) (hooks []*spec.Contract) {
	if c.HasHooks() {
		for _, call := range c.CallsOf(id) {
			if hook := c.HookNamed(call.Callee); hook != nil {
				hooks = append(hooks, hook)
			}
		}
	}
	return hooks
}

// addHooks edits the call graph. The edges by which other code may call a function that a hook holds are dropped, since
// that code has an edge to the hook. Where its value goes anywhere else, it counts as escaping there and then.
func (c *Catalog) addHooks() {
	if !slices.ContainsFunc(slices.Collect(maps.Values(c.Contracts)), func(contract *spec.Contract) bool { return contract.Hook }) {
		return
	}
	held, edges := map[effects.ID]bool{}, map[effects.ID][]effects.Call{}
	c.Hooks.Held, c.Hooks.Loose, c.Hooks.Heirs = held, map[[2]effects.ID]bool{}, map[*spec.Contract][]*spec.Contract{}
	var loose []effects.Flow
	for _, flow := range c.Effects.Flows() {
		hook, isStored, isTaken := c.traceFlow(flow)
		if isTaken {
			edges[flow.In] = append(edges[flow.In], effects.Call{Callee: effects.ID(hook.Func), Invoke: true, Method: hook.Func, Span: flow.Span})
		}
		if isStored {
			held[flow.Func], held[flow.Wrapper] = true, true
		} else {
			loose = append(loose, flow)
		}
	}
	maps.DeleteFunc(held, func(id effects.ID, _ bool) bool { return id == "" || MethodName(id) != "" }) // interfaces reach a method too
	for _, flow := range loose {
		if callee := cmp.Or(flow.Wrapper, flow.Func); held[flow.Func] || held[callee] {
			edges[flow.In] = append(edges[flow.In], effects.Call{Callee: callee, Kind: effects.Escaped, Span: flow.Span})
			c.Hooks.Loose[[2]effects.ID{flow.In, flow.Func}] = true
		}
	}
	c.Effects = c.Effects.Edited(func(summary *effects.Summary) *effects.Summary {
		isDropped := func(call effects.Call) bool { return call.Kind != effects.Plain && held[call.Callee] }
		if edges[summary.ID] == nil && !slices.ContainsFunc(summary.Calls, isDropped) {
			return summary
		}
		edited := *summary
		edited.Calls = slices.Concat(edges[summary.ID], slices.DeleteFunc(slices.Clone(summary.Calls), isDropped))
		return &edited
	})
}

// traceFlow notes the stores of a flow, and returns the last hook on its way. The value is taken out of that hook if it
// is used, or goes on where nothing shows the contract.
func (c *Catalog) traceFlow(flow effects.Flow) (hook *spec.Contract, isStored, isTaken bool) {
	isField := func(id effects.ID) bool { return id[0] == '(' }
	isShown := false
	for _, id := range slices.Backward(flow.From) {
		if found := c.HookNamed(id); found != nil {
			hook, isShown = found, !isField(id)
		}
	}
	if flow.End == effects.Addressed && hook != nil {
		c.Hooks.Addressed = append(c.Hooks.Addressed, HookStore{Hook: hook, In: flow.In, Span: flow.Span})
	}
	for _, id := range flow.Through {
		into := c.HookNamed(id)
		isShown = into != nil || isShown && isField(id)
		if into == nil {
			continue
		}
		store := HookStore{Hook: into, From: hook, In: flow.In, Span: flow.Span}
		if name, isBound := strings.CutSuffix(string(flow.Func), effects.BoundSuffix); hook == nil {
			store.Func, store.Bound = effects.ID(name), isBound
		}
		c.Hooks.Stores, hook, isStored = append(c.Hooks.Stores, store), into, true
	}
	return hook, isStored, hook != nil && (flow.End != effects.Passed || !isShown)
}

// Contract returns what the stored function must keep, over its own parameters.
func (s HookStore) Contract() *spec.Contract {
	contract := new(*s.Hook)
	contract.Hook = false
	if !s.Bound {
		return contract
	}
	contract.Requires, contract.Ensures = afterReceiver(contract.Requires...), afterReceiver(contract.Ensures...)
	if contract.Modifies != nil {
		contract.Modifies = &spec.Modifies{Places: afterReceiver(contract.Modifies.Places...), Span: contract.Modifies.Span}
	}
	if contract.Performs != nil {
		performs := new(*contract.Performs)
		performs.Outputs, performs.Inputs, performs.If = afterReceiver(performs.Outputs...), afterReceiver(performs.Inputs...), afterReceiver(performs.If)[0]
		contract.Performs = performs
	}
	return contract
}

// afterReceiver returns expressions in which each parameter comes one later.
func afterReceiver(exprs ...*spec.Expr) []*spec.Expr {
	moved := make([]*spec.Expr, len(exprs))
	for i, e := range exprs {
		if e == nil {
			continue
		}
		moved[i] = new(*e)
		moved[i].Args = afterReceiver(e.Args...)
		if e.Op == spec.GoParam {
			moved[i].Index++
		}
	}
	return moved
}

// inheritFromHooks makes each function that is stored as an operation that operation, as inheritFromInterfaces does.
func (c *Catalog) inheritFromHooks() {
	var heirs []effects.ID
	for _, store := range c.Hooks.Stores {
		if store.Hook.Performs == nil || c.OwnContract(store.Func) != nil || c.Effects.Lookup(store.Func) == nil || c.Effects.Std(store.Func) {
			continue
		}
		if c.Contracts[string(store.Func)] == nil {
			contract := store.Contract()
			contract.Func = string(store.Func)
			c.Contracts[contract.Func], heirs = contract, append(heirs, store.Func)
		}
		contract := c.Contracts[string(store.Func)]
		c.Hooks.Heirs[contract] = append(c.Hooks.Heirs[contract], store.Contract())
	}
	for _, id := range slices.DeleteFunc(heirs, func(id effects.ID) bool { return !c.TakesSteps(id) }) {
		delete(c.Hooks.Heirs, c.Contracts[string(id)])
		delete(c.Contracts, string(id))
	}
	c.searches.Clear()
}

// TakesSteps reports whether a function's body performs an operation, or may take a ghost step.
func (c *Catalog) TakesSteps(id effects.ID) bool {
	return c.ChainToOp(id) != nil || c.MayTakeGhostStep(id)
}
