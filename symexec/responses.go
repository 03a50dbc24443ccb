package symexec

import (
	"cmp"
	"maps"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/effects"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library/stdmodel"
)

// A handler that returns with no final status and no body has answered 200, so that return is a step.
// Whether it has answered is one more variable of its component. Loops and inference then treat it like the others.

// answered names that variable. It is true only where the handler surely has answered.
const answered = "#answered"

var (
	responseStatus = spec.Name(stdmodel.Path + ".ResponseStatus")
	responseOps    = []spec.Name{responseStatus, stdmodel.Path + ".ResponseError", stdmodel.Path + ".StreamWrite"}
)

// trackAnswers adds the variable to each component that has a clause for the status.
func (c *catalog) trackAnswers() {
	for path, pkg := range c.world {
		tracked := *pkg
		tracked.Components = maps.Clone(pkg.Components)
		for name, component := range pkg.Components {
			if len(logic.Clauses(component, responseStatus)) > 0 {
				longer := *component
				longer.State = append(slices.Clip(component.State), spec.Var{Name: answered, Type: &spec.Type{Kind: spec.Bool}})
				longer.Init = append(slices.Clip(component.Init), nil)
				tracked.Components[name], c.world[path] = &longer, &tracked
			}
		}
	}
}

// response returns the ResponseWriter of a root that is a handler.
func (x *run) response() *term.Term { return x.entry.params[len(x.entry.params)-2].Term }

// noteAnswer follows an operation that may be the handler's answer. A status from 100 to 199 is not, save for 101.
func (x *run) noteAnswer(st *state, op *operation, happened *term.Term) {
	if !x.root.answers || !slices.Contains(responseOps, op.name) {
		return
	}
	b, final := x.b, x.b.True
	if op.name == responseStatus {
		final = b.Or(b.LessEq(b.Int(200), op.outputs[1]), b.Eq(op.outputs[1], b.Int(101)))
	}
	x.setAnswered(st, b.And(happened, final, b.Eq(op.outputs[0], x.response())))
}

func (x *run) setAnswered(st *state, when *term.Term) {
	for i, inst := range st.components {
		if at := logic.StateIndex(inst.Decl, answered); at >= 0 {
			st.components[i].State = slices.Clone(inst.State)
			st.components[i].State[at] = x.b.Or(inst.State[at], when)
		}
	}
}

// mayAnswer reports whether a helper of a handler may answer the request, which its contract cannot say.
func (k *contractCall) mayAnswer() bool {
	if !k.root.answers || k.contract.Performs != nil || len(k.contract.Roles) == 0 {
		return false
	}
	ops, known := k.opsOf(effects.ID(k.contract.Func))
	return !known || slices.ContainsFunc(responseOps, func(op spec.Name) bool { return ops[op] })
}

// answerImplicitly takes the step that the server takes when a handler returns.
func (x *run) answerImplicitly(top *frame, st *state, at source.Span) {
	tracker := slices.IndexFunc(st.components, func(inst logic.Instance) bool { return logic.StateIndex(inst.Decl, answered) >= 0 })
	if !x.root.answers || tracker < 0 {
		return
	}
	inst := st.components[tracker]
	silent := x.narrow(st.clone(), x.b.Not(inst.State[logic.StateIndex(inst.Decl, answered)]))
	if silent == nil {
		return
	}
	first := len(x.ledger.Obligations)
	x.attempt(top, silent, responseStatus, []*term.Term{x.response(), x.b.Int(200)}, at)
	for _, o := range x.ledger.Obligations[first:] {
		o.Finding.Notes = append(o.Finding.Notes, finding.Note{Text: "a handler that returns with no final status and no body answers 200"})
	}
}

// noteServed records a shared handler that a library runs. Unlike a helper with its signature, it answers when it returns.
func (a *application) noteServed(contract *spec.Contract) {
	fn := a.ownFunc(effects.ID(contract.Func))
	tracks := slices.ContainsFunc(contract.Roles, func(role *spec.Role) bool { return logic.StateIndex(a.World.Component(role.Component), answered) >= 0 })
	if fn != nil && tracks && !contract.Entry && isHTTPHandler(fn.Signature) {
		a.mu.Lock()
		defer a.mu.Unlock()
		a.served[fn] = true
	}
}

// servedRoots returns the handlers that are yet to be checked as such.
func (p *program) servedRoots() (roots []*root) {
	for _, fn := range slices.SortedFunc(maps.Keys(p.served), func(f, g *ssa.Function) int { return cmp.Compare(f.String(), g.String()) }) {
		if contract := p.contractOf(fn); !p.checked[contract] {
			p.checked[contract] = true
			reason := finding.Note{Text: p.nameIn(contract.Func) + " is given to a server, as a handler"}
			roots = append(roots, &root{fn: fn, name: contract.Func, span: contract.Span, contract: contract, reason: reason, answers: true})
		}
	}
	return roots
}
