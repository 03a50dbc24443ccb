package unverified

import (
	"go/token"
	"maps"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
)

// A proof that calls a method on a value of unknown type either executes each type that the program may have put there,
// or has a finding. So in a whole program, wiring lets a method escape only if some code outside the proofs calls one of
// that name. That code is found through the summaries, and a call there is taken to reach every method of its name.

// anyMethod is the name of a call by reflection.
const anyMethod = "*"

// outside is what may run with no proof watching: main, the initializers, trusted bodies, quiet code, what an ignore io covers, and
// the functions that proofs give away.
type outside struct {
	*checker
	runs         map[effects.ID]bool
	reflected    map[effects.ID]bool      // the methods that it may call with no call by name
	invokes      map[string]*finding.Note // by a method's name, a call of it through an interface
	invokesInStd map[string]bool
	findsMethods bool // some of it looks methods up by reflection; without that, a value in an empty interface shows none
	callsAnyFunc bool // an ignore covers a call of a function that some proof passes in

	inProof map[effects.ID]bool
	boxed   map[effects.ID]bool // the methods of the types that go into interfaces
	values  map[funcValue]bool
}

// A funcValue is one use of a function as a value.
type funcValue struct {
	id               effects.ID
	byProof, escapes bool
}

func (p *checker) findOutside() *outside {
	o := &outside{
		checker: p, runs: map[effects.ID]bool{}, reflected: map[effects.ID]bool{},
		invokes: map[string]*finding.Note{}, invokesInStd: map[string]bool{library.HandlerMethod: true},
		inProof: map[effects.ID]bool{}, boxed: map[effects.ID]bool{}, values: map[funcValue]bool{},
	}
	for _, path := range append(p.Linker.Paths(), p.Pkg.Path()) {
		if !p.IsStandard(path) {
			o.visit(effects.ID(path+".init"), false)
		}
	}
	if p.IsWhole() {
		o.visit(effects.IDOf(p.SSA.Func("main")), false)
	} else {
		for _, fn := range p.uncoveredFuncs() {
			o.visit(effects.IDOf(fn), p.ContractOf(fn) != nil)
		}
	}
	for name := range p.Contracts {
		o.visit(effects.ID(name), true)
	}
	for id := range p.CalledBack {
		o.visit(id, false)
	}
	for size := -1; size != len(o.runs)+len(o.inProof); { // all else grows only when these do
		size = len(o.runs) + len(o.inProof)
		for id := range o.boxed {
			o.visit(id, !o.callsByName(id))
		}
		for value := range o.values {
			o.visit(value.id, o.runsInProof(value))
		}
	}
	return o
}

func (o *outside) runsInProof(value funcValue) bool {
	if value.byProof {
		return !o.callsAnyFunc && (!value.escapes || o.proofsHold(value.id))
	}
	maker, isLiteral := makerOf(value.id)
	return isLiteral && !o.callsAnyFunc && !o.runs[maker] && o.proofsHold(value.id)
}

// visit walks the calls of a function, as a part of a proof or outside one. A contract settles which it is.
func (o *outside) visit(id effects.ID, inProof bool) {
	contract := o.Contracts[string(id)]
	if contract != nil {
		inProof = !contract.Trusted
	}
	inProof = inProof && !o.IsDeclaredQuiet(id)
	seen, summary, isStd := o.runs, o.Effects.Lookup(id), o.Effects.Std(id)
	if inProof {
		seen = o.inProof
	}
	// A client's own code is not walked, so it may find any method of what it is given, as it does a tracer's.
	o.findsMethods = o.findsMethods || o.IsClientCall(contract)
	if seen[id] || summary == nil || isStd && (inProof || o.ReadyMade[contract]) || o.IsClientCall(contract) {
		return
	}
	seen[id] = true
	o.findsMethods = o.findsMethods || o.looksMethodsUp(summary)
	if isStd {
		o.visitStd(summary)
		return
	}
	saturated, reflects := summary.IsSaturated(), o.reflects(summary)
	for _, call := range slices.Concat(summary.Calls, madeBy(summary)) {
		watched := inProof && o.IgnoreAt(call.Span, false) == nil
		if call.Kind == effects.Reflected || reflects && call.Kind == effects.CalledBack && !watched {
			o.reflected[call.Callee] = true
		}
		if saturated && !call.Invoke {
			o.visit(call.Callee, watched)
		}
		if call.Method == anyMethod && !watched && call.Kind != effects.Contracted && o.isOurs(id) {
			o.noteInvoke(anyMethod, id, call)
		}
		o.visitEdge(id, call, watched)
	}
	o.callsAnyFunc = o.callsAnyFunc || inProof && hasCallback(summary, func(callback effects.Callback) bool {
		return callback.Method == "" && !callback.Benign() && o.IgnoreAt(callback.Span, false) != nil
	})
}

// looksMethodsUp reports whether a function's own text gets methods by reflection. A pack's summaries have no edges.
func (o *outside) looksMethodsUp(summary *effects.Summary) bool {
	if o.Effects.IsOpaque(summary.ID.Package()) {
		return hasCallback(summary, func(callback effects.Callback) bool { return callback.Method == anyMethod })
	}
	return slices.ContainsFunc(summary.Calls, func(call effects.Call) bool {
		isOwnText := !o.Effects.Std(summary.ID) && call.Kind != effects.Reflected || !call.Indirect && call.Kind == effects.Plain
		return isOwnText && call.Callee.Package() != summary.ID.Package() && library.Lookup(call.Callee).Has(library.FindsMethods)
	})
}

// visitStd notes the methods that a function of the standard library calls. A rule may state more than its edges show.
func (o *outside) visitStd(summary *effects.Summary) {
	for _, call := range summary.Calls {
		if call.Invoke {
			o.invokesInStd[catalog.MethodName(call.Callee)] = true
		} else {
			o.visit(call.Callee, false)
		}
	}
	for _, param := range summary.Params {
		for _, callback := range param.Callback {
			o.invokesInStd[callback.Method] = true
		}
	}
}

// visitEdge takes no edge to a method for a call, unless it is a plain one. A summary has such edges for what happens
// inside a proof too, and each real one has a call through an interface behind it.
func (o *outside) visitEdge(caller effects.ID, call effects.Call, inProof bool) {
	method := catalog.MethodName(call.Callee)
	switch {
	case call.Callee == "":
	case call.Invoke && call.Kind != effects.Plain: // promoted from an embedded interface, and so called by the same name
	case call.Invoke:
		if contract := o.Contracts[string(call.Callee)]; !inProof && (contract == nil || o.Externs[contract]) || o.IsDeclaredQuiet(call.Callee) {
			o.noteInvoke(method, caller, call)
		}
	case call.Kind == effects.Plain:
		o.visit(call.Callee, inProof)
	case method != "":
		o.boxed[call.Callee] = true
	default:
		o.values[funcValue{call.Callee, inProof, call.Kind != effects.CalledBack}] = true
	}
}

// noteInvoke keeps the call that sorts first, so that a finding does not depend on the order of the walk.
func (o *outside) noteInvoke(method string, caller effects.ID, call effects.Call) {
	note := finding.Note{Span: call.Span, Text: o.NameIn(string(caller)) + " may run outside every proof, and calls " + method + " through an interface"}
	if method == anyMethod {
		note.Text = o.NameIn(string(caller)) + " may run outside every proof, and calls methods by reflection"
	}
	if known := o.invokes[method]; known == nil || note.Text+note.Span.String() < known.Text+known.Span.String() {
		o.invokes[method] = &note
	}
}

// reflects reports whether one of a function's callees may call any exported method of what it is given.
func (p *checker) reflects(caller *effects.Summary) bool {
	return slices.ContainsFunc(caller.Calls, func(call effects.Call) bool {
		callee := p.Effects.Lookup(call.Callee)
		return callee != nil && call.Kind <= effects.CalledBack && hasCallback(callee, func(callback effects.Callback) bool {
			return callback.Method == anyMethod && !callback.Contracted
		})
	})
}

func hasCallback(summary *effects.Summary, match func(effects.Callback) bool) bool {
	return slices.ContainsFunc(summary.Params, func(param effects.Param) bool { return slices.ContainsFunc(param.Callback, match) })
}

// callsByName reports whether code outside the proofs may call a method on a value that an interface holds.
func (o *outside) callsByName(method effects.ID) bool {
	name := catalog.MethodName(method)
	return effects.Benign(name) || o.Externs[o.OpMethod(name)] || o.reflected[method] && o.findsMethods || o.invokeOf(name) != nil ||
		o.invokesInStd[name] && !o.namesOwnType(method)
}

// invokeOf returns a call outside the proofs that may reach a method of some name, or nil.
func (o *outside) invokeOf(name string) *finding.Note {
	if o.invokes[name] == nil && token.IsExported(name) && o.findsMethods {
		return o.invokes[anyMethod]
	}
	return o.invokes[name]
}

// namesOwnType reports whether a method's signature has a type that the standard library cannot name.
func (p *checker) namesOwnType(method effects.ID) bool {
	summary := p.Effects.Lookup(method)
	return summary != nil && summary.NamesOwnType && p.isOurs(method)
}

// onlyProofsTake reports whether an edge of unverified code hands over a function or a method that only proofs call.
func (p *checker) onlyProofsTake(caller *effects.Summary, call effects.Call) bool {
	switch {
	case call.Kind == effects.Plain || call.Callee == "" || p.Effects.Std(call.Callee):
		return false
	case len(p.Externs) == 0 && !p.isOurs(call.Callee): // it leads to no operation, so the walk of the whole program is spared
		return false
	case catalog.MethodName(call.Callee) == "":
		return p.isMadeOnlyInProofs(call.Callee)
	case call.Invoke || caller.IsSaturated() || call.Kind == effects.Reflected && (!p.IsWhole() || p.outside().findsMethods):
		return false
	}
	return call.Kind == effects.Contracted && p.isBoundByInterface(call.Callee) || p.onlyProofsCall(call.Callee)
}

// onlyProofsCall reports whether this is a whole program, in which no other code calls a method through an interface.
func (p *checker) onlyProofsCall(method effects.ID) bool {
	return p.IsWhole() && !p.outside().callsByName(method)
}

// proofsHold reports whether the proofs that use a function as a value show that no other code gets hold of it.
// One with operations may not escape from a proof that knows them. Of any other, only this package's proofs can tell.
func (p *checker) proofsHold(id effects.ID) bool {
	maker, isLiteral := makerOf(id)
	if !isLiteral && strings.Contains(string(id), "$") { // a method value, which a proof knows by no name
		return false
	}
	users := slices.Concat(p.contractsAbove()[id], p.contractsAbove()[maker])
	mayLose := func(user *spec.Contract) bool {
		return user.Trusted || p.Own.Contracts[user.Func] == nil && !p.KnowsOpsOf(user, id)
	}
	return (len(users) > 0 || p.IsWhole()) && !p.CalledBack[id] && !slices.ContainsFunc(users, mayLose)
}

// isMadeOnlyInProofs reports whether a literal stays in the proofs, whatever a summary says.
func (p *checker) isMadeOnlyInProofs(id effects.ID) bool {
	maker, isLiteral := makerOf(id)
	return p.StaysInProof(id) || isLiteral && p.proofsHold(id) && !p.outside().runs[maker] && !p.outside().runs[id]
}

// makerOf returns the declaration that a literal stands in, or else the function itself.
func makerOf(id effects.ID) (maker effects.ID, isLiteral bool) {
	name, suffix, _ := strings.Cut(string(id), "$")
	if suffix == "" || strings.Trim(suffix, "$0123456789") != "" {
		return id, false
	}
	return effects.ID(name), true
}

// madeBy returns the code that a function may leave to its callers or hand to their callbacks, as edges.
func madeBy(summary *effects.Summary) (calls []effects.Call) {
	codes := summary.Makes
	for _, param := range summary.Params {
		for _, callback := range param.Callback {
			codes = slices.Concat(codes, callback.Passes)
		}
	}
	for _, code := range codes {
		if code.Func != "" {
			calls = append(calls, effects.Call{Callee: code.Func, Kind: effects.Escaped, Span: summary.Span})
		}
		for _, name := range slices.Sorted(maps.Keys(code.Methods)) {
			if !slices.Contains(code.Embedded, name) {
				calls = append(calls, effects.Call{Callee: code.Methods[name], Kind: effects.Escaped, Span: summary.Span})
			}
		}
	}
	return calls
}

// findContractsAbove returns, for each function, the nearest functions with contracts that lead to it.
func (p *checker) findContractsAbove() map[effects.ID][]*spec.Contract {
	above := map[effects.ID][]*spec.Contract{}
	for name, contract := range p.Contracts {
		seen := map[effects.ID]bool{}
		for work := []effects.ID{effects.ID(name)}; len(work) > 0; work = work[1:] {
			if id, summary := work[0], p.Effects.Lookup(work[0]); !seen[id] && summary != nil && !p.Effects.Std(id) {
				seen[id], above[id] = true, append(above[id], contract)
				for _, call := range slices.Concat(summary.Calls, madeBy(summary)) {
					if p.Contracts[string(call.Callee)] == nil {
						work = append(work, call.Callee)
					}
				}
			}
		}
	}
	return above
}
