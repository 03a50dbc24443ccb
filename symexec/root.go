package symexec

import (
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// A root is a function that is checked by itself, against a contract.
type root struct {
	fn       *ssa.Function
	name     string
	span     source.Span
	contract *spec.Contract
	method   *types.Func  // if the contract is that of an interface's method, which fn implements
	reason   finding.Note // why it is checked, if it has no annotation
	wraps    bool         // it is a performs function, checked only to perform its operation just once
	answers  bool         // it is an HTTP handler, so a return with no status is an answer too
	races    *races       // if it is checked again, for a caller whose goroutines write its arguments
}

func (p *program) annotatedRoots() []*root {
	var roots []*root
	for _, fn := range p.funcs {
		if object := declared(fn); object != nil && fn.Origin() == nil {
			if contract := p.own.Contracts[object.FullName()]; contract != nil {
				roots = append(roots, &root{fn: fn, name: contract.Func, span: contract.Span, contract: contract, answers: contract.Entry && isHTTPHandler(fn.Signature)})
			}
		}
	}
	return roots
}

// execute runs the root once, and leaves its obligations in the ledger.
func (x *run) execute() {
	r := x.root
	st, params := x.enter()
	top := &frame{}
	c := &call{context: x.plan.within(nil, r.fn, 0), args: params[:len(r.params())], results: r.fn.Signature.Results(), deferred: true}
	if r.wraps {
		c.ignore = trustedIO
	}
	for _, param := range r.params() {
		c.types = append(c.types, param.Type())
	}
	if r.method != nil {
		st = x.callFunction(top, st, c, r.fn, nil)
		if st != nil {
			x.leave(top, st, r.span)
		}
		return
	}
	// Each return is checked by itself, so that a finding names the one that is wrong.
	fr := x.newFrame(top, c, r.fn)
	x.runBody(fr, st, params[len(r.fn.Params):])
	for i, exit := range fr.returns {
		x.leave(top, exit, fr.exits[i])
		x.answerImplicitly(top, exit, fr.exits[i])
	}
	for _, failed := range fr.panics {
		x.leaveRunning(failed, r.span)
	}
}

// enter returns the state in which the root's precondition holds, and its parameters, then its captured variables.
func (x *run) enter() (*state, []*term.Term) {
	b, m, contract := x.b, x.m, x.root.contract
	done := x.ledger.From(proof.Origin{Exact: true})
	given := func(class memory.Class) memory.Set {
		switch {
		case class != memory.CodeClass:
			return memory.SetOf(memory.Nil, memory.Args, memory.UnknownCode)
		case contract.Entry:
			return memory.SetOf(memory.Nil, memory.Boxed, memory.UnknownCode)
		}
		return memory.Anywhere // callers vouch only for the memory that the parameters' types show
	}
	st := &state{
		path: &path{cond: b.True}, heap: m.NewHeap(given), chunks: x.engine.Empty(),
		unwinding: unwinding{m.Choice("panicking"), m.Unknown("panic", anyType, memory.SetOf(memory.UnknownCode, memory.Shared)), b.False}, // it may be deferred
	}
	x.entry = &scope{x: x}
	var params []*term.Term
	for _, param := range x.root.params() {
		value := m.NewShape(param.Name(), param.Type(), given).At()
		params, x.entry.params = append(params, value), append(x.entry.params, logic.Value{Term: value, Go: param.Type()})
	}
	done()
	for _, captured := range x.root.fn.FreeVars {
		params = append(params, m.Unknown(captured.Name(), captured.Type(), memory.SetOf(memory.Args)))
	}
	if x.root.method != nil {
		x.entry.params[0] = logic.Value{Term: m.Box(params[0], x.root.params()[0].Type()), Go: x.root.method.Signature().Recv().Type()}
	}
	x.assumeClaims()
	x.lendArguments(st)
	x.allocateBorrowed(st)
	x.initConstants(st)
	st.started = m.Tick()
	x.entry.st = st.clone()
	for _, role := range contract.Roles {
		st.components = append(st.components, x.instanceFor(role, x.entry))
	}
	x.entry.st = st.clone()
	x.entry.instances = slices.Clone(st.components)
	done = x.ledger.From(proof.Origin{Exact: !usesChunks(contract.Requires)})
	matches, facts := x.engine.Produce(x.engine.Begin(st.chunks, logic.Env{}), contract.Requires, x.entry)
	done()
	x.assume(st, facts)
	st.chunks, x.env, x.afterEntry = chunks.Worlds(matches), matches[0].Env, x.ledger.Here(x.logic.Instances(contract.Requires, matches[0].Env))
	x.shareFromStart(st)
	if st.isConcurrent() {
		x.assumeShared(st)
		x.interfere(nil, st)
	}
	x.guardFootprint(st, matches[0].Accesses)
	return st, params
}

// instanceFor returns the component of a role: in its initial state for implements, in any for within.
func (x *run) instanceFor(role *spec.Role, at *scope) logic.Instance {
	inst := x.logic.Start(x.World.Component(role.Component), role.Alias, x.logic.EvalAll(role.Args, logic.Env{Scope: at}))
	if !role.Starts {
		defer x.ledger.From(proof.Origin{
			Exact: logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.State }, x.root.contract.Requires...),
			Text:  "nothing is known of the state at entry but what requires says", Span: role.Span,
			Remedy: "add //igloo:requires with what this function needs of the state",
		})()
		for i, v := range inst.Decl.State {
			if v.Name != answered {
				inst.State[i] = x.logic.Unknown(v.Name, v.Type)
			}
		}
	}
	return inst
}

// leave checks the postcondition at one return.
func (x *run) leave(top *frame, st *state, at source.Span) {
	contract := x.root.contract
	results := x.unpack(st.result, x.root.fn.Signature.Results())
	obligation := func(message string) finding.Finding {
		f := x.finding(top, finding.Postcondition, message)
		f.Span = at
		return f
	}
	x.checkLeftRunning(top, st, at)
	for i, inst := range st.components {
		if !contract.Roles[i].Starts {
			x.ledger.Require(st.path.cond, proof.Obligation{
				Goal: inst.Held, Finding: obligation(fmt.Sprintf("the token of %s may be lost here, after a panic", inst.Decl.Name.Short())),
			})
		}
	}
	x.consume(st, contract.Ensures, obligation("the postcondition may not hold here"), func(st *state) logic.Env {
		return x.env.In(&scope{x: x, st: st.clone(), params: x.entry.params, results: results, instances: slices.Clone(st.components), old: x.entry})
	}, termsOf(results))
	var handedBack []memory.Operand
	for i, v := range slices.Concat(x.entry.params, results) {
		if i == 0 && x.root.method != nil { // the receiver was handed in as the interface
			continue
		}
		handedBack = append(handedBack, x.m.OperandOf(v.Term, v.Go))
	}
	if x.hasOps || len(x.own.Sites) > 0 {
		for _, target := range st.heap.Explore(memory.View{Closures: true}, handedBack...).Targets {
			if fn := x.plan.regions.Code(target.Code).Func; fn != nil {
				x.markCalledBack(fn)
			}
			if f, escapes := x.escapingOperation(top, target); escapes {
				f.Span = at
				x.forbidEscape(st, target, f)
			}
		}
	}
}

func termsOf(values []logic.Value) []*term.Term {
	terms := make([]*term.Term, len(values))
	for i, v := range values {
		terms[i] = v.Term
	}
	return terms
}

// guardFootprint makes a function that lists some locations of a kind with acc write no others of that kind.
func (x *run) guardFootprint(st *state, accesses []chunks.Access) {
	var listed []memory.Cell
	for _, access := range accesses {
		listed = append(listed, x.m.Cells(access.Pointer, access.Type)...)
	}
	if len(listed) == 0 {
		return
	}
	st.heap.Guard = func(cells memory.Filter, pointer, when *term.Term) {
		if !cells.Matches(listed) {
			return
		}
		var inside []*term.Term
		for _, access := range accesses {
			if pointer != nil {
				inside = append(inside, x.b.And(access.When, x.m.Inside(pointer, access.Pointer)))
			}
		}
		x.outsideFootprint = append(x.outsideFootprint, x.b.And(when, x.b.Not(x.b.Or(inside...))))
	}
}

var anyType = types.Universe.Lookup("any").Type()

// startsFreely reports whether a root is in no component, and no component's code can call it by a contract.
func (r *root) startsFreely() bool {
	isMain := r.fn.Name() == "main" && r.fn.Pkg != nil && r.fn.Pkg.Pkg.Name() == "main"
	return len(r.contract.Roles)+len(r.contract.Requires) == 0 && (isMain || r.reason.Text != "" && r.method == nil)
}

// params returns the receiver and the parameters. A function of another package has none in go/ssa.
func (r *root) params() []*types.Var {
	params := memory.Fields(r.fn.Signature.Params())
	if receiver := r.fn.Signature.Recv(); receiver != nil {
		return append([]*types.Var{receiver}, params...)
	}
	return params
}
