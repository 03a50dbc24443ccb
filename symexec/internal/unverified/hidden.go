package unverified

import (
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
)

// The text of unverified code does not show all its operations: a Write may be on a connection or on a buffer, and
// libraries call methods. The summaries know what each call reaches, so the rest is found through them.
// What other modules do with connections of their own is no step, any more than it is in the standard library.

// A hiddenStep is an operation that code outside every proof may perform.
type hiddenStep struct {
	contract *spec.Contract
	chain    []effects.Call // from that code to the operation, or to the function that performs it on its arguments
}

// stepsBelow returns the operations that a function with no contract leads to, in the user's own module.
func (p *checker) stepsBelow(start effects.ID) (steps []hiddenStep) {
	if p.RunsInType(start) {
		return nil
	}
	type place struct {
		id    effects.ID
		chain []effects.Call

		inWrapper bool // below a method that is named like a handle's, which may pass the call on
	}
	seen, invoked := map[effects.ID]bool{start: true}, map[string]bool{library.HandlerMethod: true}
	seenInWrapper := map[effects.ID]bool{}
	var work, waiting []place
	var onUnknown []hiddenStep // these count only if a handle has gone where it is not followed
	var onUnknownClient [][]effects.Call
	lostClients := map[string]*spec.Contract{} // the same for the handles of client libraries
	lost := false
	lostMethods := map[string]bool{} // the operations of such handles whose type is known, as a file's is
	follow := func(to place) {
		call := to.chain[len(to.chain)-1]
		if p.RunsInType(to.id) {
			return
		}
		if contract := p.stepOf(call); contract != nil {
			steps = append(steps, hiddenStep{contract, to.chain})
		} else if chain := p.chainToInherited(call); chain != nil {
			steps = append(steps, hiddenStep{p.Contracts[string(chain[len(chain)-1].Callee)], slices.Concat(to.chain, chain)})
		} else if !seen[to.id] && p.Contracts[string(to.id)] == nil && p.isOurs(to.id) {
			if !to.inWrapper {
				seen[to.id], work = true, append(work, to)
			} else if !seenInWrapper[to.id] {
				seenInWrapper[to.id], work = true, append(work, to)
			}
		}
	}
	for work = []place{{id: start}}; len(work) > 0; {
		at := work[0]
		work = work[1:]
		if contract := p.ghostStepOf(at.id); contract != nil {
			steps = append(steps, hiddenStep{contract, at.chain})
		}
		for _, call := range p.escapesLeftBy(at.id) {
			follow(place{call.Callee, append(slices.Clip(at.chain), call), at.inWrapper || p.isWrapperMethod(call.Callee)})
		}
		for _, call := range p.CallsOf(at.id) {
			next, method := place{call.Callee, append(slices.Clip(at.chain), call), at.inWrapper}, catalog.MethodName(call.Callee)
			switch {
			case at.inWrapper && call.Callee == "":
			case call.IO == effects.OnConnection && call.Method == "":
				lost = true
			case call.Callee == "" && call.Kind == effects.CalledBack && p.OpMethod(call.Method) != nil && !p.operatesOutsideContracts(at.id):
			case call.Callee == "" && call.IO != effects.OnConnection:
				if extern := p.OpMethod(call.Method); p.Externs[extern] && call.Kind != effects.Contracted {
					onUnknown = append(onUnknown, hiddenStep{extern, next.chain})
				} else if call.Kind != effects.Contracted && call.Method != "" {
					onUnknownClient = append(onUnknownClient, next.chain)
				}
			case call.Kind == effects.Contracted || p.onlyProofsTake(p.Effects.Lookup(at.id), call):
			case p.isServersOwn(at.id, call):
			case call.Kind >= effects.Escaped && method != "" && p.BelongsToClient(call.Callee):
				if contract := p.stepOf(call); p.IsClientCall(contract) {
					lostClients[method] = contract
				}
			case call.Kind >= effects.Escaped && p.Effects.Std(call.Callee):
				// Reads of files are left out, since os.Stdout has them too.
				if p.stepOf(call) != nil && !library.Lookup(call.Callee).Has(library.ReadsFile) {
					lostMethods[method] = true
				}
			case call.Kind >= effects.Escaped && method != "" && !token.IsExported(method):
			case call.Kind >= effects.Escaped && p.isWrapperMethod(call.Callee):
			case call.Kind == effects.Escaped && method != "":
				waiting = append(waiting, next)
			default:
				follow(next)
			}
		}
		if len(work) > 0 {
			continue
		}
		// A method of a value that a library keeps counts once some library may look for one of its name.
		if len(waiting) > 0 {
			maps.Copy(invoked, p.invokedBelow(start))
		}
		for _, next := range waiting {
			if invoked[catalog.MethodName(next.id)] && !p.isBoundByInterface(next.id) {
				follow(next)
			}
		}
		waiting = nil
	}
	for _, step := range onUnknown {
		if lost || lostMethods[step.chain[len(step.chain)-1].Method] {
			steps = append(steps, step)
		}
	}
	for _, chain := range onUnknownClient {
		if contract := lostClients[chain[len(chain)-1].Method]; contract != nil {
			steps = append(steps, hiddenStep{contract, chain})
		}
	}
	return steps
}

// chainToInherited returns the calls by which a method of another module performs an operation that an extern has
// stated for an interface. Such a method may be called through an interface alone, so the text does not show it.
func (p *checker) chainToInherited(call effects.Call) []effects.Call {
	id := call.Callee
	if call.Kind > effects.CalledBack || catalog.MethodName(id) == "" || p.Contracts[string(id)] != nil || p.Effects.Std(id) || p.isOurs(id) {
		return nil
	}
	if chain := p.ChainToOp(id); chain != nil && p.IsInherited(chain[len(chain)-1].Callee) {
		return chain
	}
	return nil
}

// isServersOwn reports whether an edge is a server's call of a ready-made function, as when a mux finds no handler.
func (p *checker) isServersOwn(caller effects.ID, call effects.Call) bool {
	if call.Kind != effects.CalledBack || !p.ReadyMade[p.Contracts[string(call.Callee)]] || catalog.MethodName(call.Callee) != "" {
		return false
	}
	return p.Effects.Search(caller, func(from *effects.Summary, edge effects.Call, _ bool) effects.Step {
		switch {
		case edge.Kind != effects.Plain || from.ID == caller && edge.Span != call.Span:
			return effects.Skip
		case library.Lookup(edge.Callee).Primitive == library.ServeHandlers:
			return effects.Found
		case p.Effects.Std(edge.Callee):
			return effects.Skip
		}
		return effects.Descend
	}) != nil
}

// isWrapperMethod reports whether a method with no contract is named like a handle's, as a middleware's Write is.
// Whoever calls it through an interface takes the step, and the wrapper is then the handle.
func (p *checker) isWrapperMethod(id effects.ID) bool {
	return p.Contracts[string(id)] == nil && p.Externs[p.OpMethod(catalog.MethodName(id))]
}

// isBoundByInterface reports whether a method is converted to an interface that has a contract for it.
func (p *checker) isBoundByInterface(method effects.ID) bool {
	return p.IsInherited(method) || slices.ContainsFunc(p.Implementations(), func(implementation effects.Implementation) bool {
		return implementation.Method == method && p.Contracts[string(implementation.Of)] != nil
	})
}

// stepOf returns the contract of the operation that an edge of unverified code is, if it is one.
func (p *checker) stepOf(call effects.Call) *spec.Contract {
	contract := p.Contracts[string(call.Callee)]
	switch {
	case call.IO == effects.OnConnection:
		if extern := p.OpMethod(call.Method); p.Externs[extern] {
			return extern
		}
	case contract == nil && call.Kind == effects.Plain && library.PlainMethodBehind(string(call.Callee)) != "":
		if extern := p.OpMethod(library.PlainMethodBehind(string(call.Callee))); p.Externs[extern] && !call.Quiet {
			return extern
		}
	case p.ReadyMade[contract] && !p.IsClientCall(contract):
		readsFile := call.Kind == effects.CalledBack && library.Lookup(call.Callee).Has(library.ReadsFile) // as main does its configuration
		if catalog.NeedsToken(contract) && !call.Invoke && !call.Quiet && !readsFile {
			return contract
		}
	case catalog.NeedsToken(contract):
		return contract
	case contract == nil && call.Kind == effects.Escaped && p.OwnFunc(call.Callee) == nil && p.Effects.Lookup(call.Callee) != nil:
		return p.operatesOnArguments(call.Callee)
	}
	return nil
}

// operatesOnArguments returns an operation that a function or a method performs on what its callers pass.
func (p *checker) operatesOnArguments(id effects.ID) *spec.Contract {
	summary, method := p.Effects.Lookup(id), catalog.MethodName(id)
	if effects.Benign(method) {
		return nil
	}
	contract := p.OperatesThrough(summary, func(i int) bool { return i < len(summary.Params)-summary.Captured && (i > 0 || method == "") })
	if !p.Externs[contract] || !p.operatesOutsideContracts(id) {
		return nil
	}
	return contract
}

// operatesOutsideContracts reports whether a function's operations on its arguments may be those of code with no contract.
// Its summary cannot tell, if the contract is an importer's prove.
func (p *checker) operatesOutsideContracts(id effects.ID) bool {
	callsIt := func(callback effects.Callback) bool { return p.OpMethod(callback.Method) != nil }
	hasProved := false
	chain := p.Effects.Search(id, func(_ *effects.Summary, call effects.Call, _ bool) effects.Step {
		callee, contract := p.Effects.Lookup(call.Callee), p.Contracts[string(call.Callee)]
		switch {
		case callee != nil && contract != nil && !contract.Trusted:
			hasProved = true
			return effects.Skip
		case call.Invoke && p.OpMethod(catalog.MethodName(call.Callee)) != nil, callee != nil && p.Effects.Std(call.Callee) && hasCallback(callee, callsIt):
			return effects.Found
		case p.Effects.Std(call.Callee):
			return effects.Skip
		}
		return effects.Descend
	})
	return chain != nil || !hasProved
}

// invokedBelow returns the names of the methods that code outside the standard library calls through interfaces with no contract.
func (p *checker) invokedBelow(start effects.ID) map[string]bool {
	names := map[string]bool{}
	p.Effects.Search(start, func(caller *effects.Summary, call effects.Call, _ bool) effects.Step {
		if p.Contracts[string(call.Callee)] != nil || p.Effects.Std(call.Callee) && !call.Invoke {
			return effects.Skip
		}
		if call.Invoke && caller.ID.Package() != p.Pkg.Path() {
			names[catalog.MethodName(call.Callee)] = true
		}
		return effects.Descend
	})
	return names
}

// isOurs reports whether a function belongs to the module of the checked package.
func (p *checker) isOurs(id effects.ID) bool {
	path := id.Package()
	return path != "" && !p.Effects.Std(id) && (p.Module == "" || path == p.Module || strings.HasPrefix(path, p.Module+"/") || p.World[path] != nil)
}

// hiddenFindings returns a finding for each step below a function, at the last call on its way that stands in this package.
func (p *checker) hiddenFindings(start *ssa.Function) (findings []finding.Finding) {
	id := effects.IDOf(start)
	if object, ok := start.Object().(*types.Func); ok && gossa.IsWrapper(start) {
		id = effects.FuncID(object)
	}
	if p.Contracts[string(id)] != nil || !p.isOurs(id) || p.isWrapperMethod(id) {
		return nil
	}
	for _, step := range p.stepsBelow(id) {
		if p.isExcused(step.contract) {
			continue
		}
		f := p.noTokenFinding(start, p.describeStep(step.contract))
		caller, shown := id, 0
		for i, call := range step.chain {
			if p.OwnFunc(caller) != nil && call.Span.IsValid() {
				f.Span, shown = call.Span, i
			}
			caller = call.Callee
		}
		if len(step.chain) == 0 {
			f.Span = p.SpanAt(start.Pos())
		} else {
			first := step.chain[shown]
			f.Notes = append(p.ChainNotes(first.Callee, step.chain[shown+1:]), f.Notes...)
			if first.Kind != effects.Plain {
				f.Notes = slices.Insert(f.Notes, 0, finding.Note{Text: p.describeIndirect(first)})
			}
		}
		findings = append(findings, f)
	}
	return findings
}

// describeIndirect explains a step that the source line does not show, as when fmt or a server makes the call.
func (p *checker) describeIndirect(call effects.Call) string {
	target := p.NameIn(string(call.Callee))
	if call.Callee == "" {
		target = call.Method + " on what may be a connection or a response"
	}
	if call.Kind == effects.Reflected {
		return "a value goes into an empty interface here, where reflection may call " + target
	}
	return "code that is called or handed over here may call " + target
}

func (p *checker) describeStep(contract *spec.Contract) string {
	if contract.Performs != nil {
		return contract.Performs.Op.Short() + " is performed"
	}
	return p.NameIn(contract.Func) + " is called"
}

// listUnverified returns the exported functions that perform operations, and that no proof goes through.
func (p *checker) listUnverified() (list []finding.Unverified) {
	for _, fn := range p.Funcs {
		object := gossa.Declared(fn)
		if !p.HasOps || object == nil || !object.Exported() || fn.Origin() != nil || p.ContractOf(fn) != nil || p.Covers(fn) {
			continue
		}
		ops := map[string]bool{}
		for _, step := range p.stepsBelow(effects.IDOf(fn)) {
			ops[stepName(step.contract)] = true
		}
		if len(ops) > 0 {
			list = append(list, finding.Unverified{Func: object.FullName(), Span: p.SpanAt(fn.Pos()), Ops: slices.Sorted(maps.Keys(ops))})
		}
	}
	return list
}

// stepName returns the qualified name of a contract's operation, or else of its function.
func stepName(contract *spec.Contract) string {
	if contract.Performs != nil {
		return string(contract.Performs.Op)
	}
	return contract.Func
}
