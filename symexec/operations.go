package symexec

import (
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// An operation is a step that has been shown to be allowed, and waits for its inputs.
type operation struct {
	name    spec.Name
	span    source.Span
	outputs []*term.Term
	holders []int // the components that take the step
	move    *chunks.Move
	claimed *term.Term // under "else maybe", that its function reported success
}

// signature writes an operation or a component with the names of its outputs.
func (x *run) signature(name spec.Name) string {
	var names []string
	for _, v := range x.outputsOf(name) {
		names = append(names, v.Name)
	}
	return name.Short() + "(" + strings.Join(names, ", ") + ")"
}

func (x *run) outputsOf(name spec.Name) []spec.Var {
	if op := x.World.Op(name); op != nil {
		return op.Outputs
	}
	return x.World.Component(name).Params
}

// attempt requires that an operation is allowed. The name may also be that of a component, to start it.
func (x *run) attempt(fr *frame, st *state, name spec.Name, outputs []*term.Term, at source.Span) *operation {
	op := &operation{name: name, span: at, outputs: outputs}
	for i, inst := range st.components {
		if len(logic.Clauses(inst.Decl, name)) > 0 {
			op.holders = append(op.holders, i)
		}
	}
	f := x.finding(fr, finding.NotAllowed, x.signature(name)+" is not allowed here")
	f.Span = at
	if len(op.holders) > 0 {
		before := slices.Clone(st.components)
		x.takeAuto(st, func() []*term.Term { return outputs }, func(st *state) *term.Term { return x.allowed(st, op) })
		x.afterAuto(fr, st, before)
	}
	for _, i := range op.holders {
		x.announce(fr, st, st.components[i].Decl, logic.Clauses(st.components[i].Decl, name))
	}
	if len(op.holders) == 0 && x.World.Op(name) != nil {
		x.useChunks(st, chunks.NeedOf(name, outputs))
	}
	if len(op.holders) > 0 && x.isSketch() {
		return op
	}
	shown := x.shownFor(st, op)
	obligation := proof.Obligation{Finding: f, Shown: shown, Angelic: x.angelic, Operation: op.traced()}
	switch {
	case len(op.holders) > 0:
		instances := slices.Clone(st.components)
		obligation.Goal = x.allowed(st, op)
		obligation.Explain = func(f *finding.Finding, holds func(*term.Term) bool) { x.explainGuard(f, op, instances, holds) }
	case st.chunks.HasToken() && x.World.Op(name) != nil:
		move := x.engine.Move(st.chunks, name, outputs)
		op.move, obligation.Goal = &move, move.Allowed
		obligation.Explain = func(f *finding.Finding, holds func(*term.Term) bool) { x.engine.Explain(f, move, holds) }
	case len(st.components) > 0:
		decl := st.components[0].Decl
		obligation.Goal = x.b.False
		obligation.Finding.Message += fmt.Sprintf(": %s has no clause for it", decl.Name.Short())
		obligation.Finding.Notes = append(f.Notes, finding.Note{Span: decl.Span, Text: "if the protocol allows it, add \"on " + x.signature(name) + "\" to the component"})
	case x.World.Op(name) != nil && usesChunks(x.root.contract.Requires):
		obligation.Goal, obligation.Finding.Code = x.b.False, finding.NoToken
		obligation.Finding.Message = x.signature(name) + " is performed without a token"
		obligation.Finding.Notes = append(f.Notes, finding.Note{Text: "a callee or a goroutine took it, or an invariant leaves it out; give it back with ensures token(...)"})
	case x.World.Op(name) == nil:
		obligation.Goal, obligation.Finding.Code = x.b.False, finding.NoToken
		obligation.Finding.Message = "this starts the component " + name.Short() + ", which checked code may do only from a component with a clause \"on " + x.signature(name) + "\""
	default:
		obligation.Goal, obligation.Finding.Code = x.b.False, finding.NoToken
		obligation.Finding.Message = x.signature(name) + " is performed without a token"
		obligation.Finding.Notes = append(f.Notes, finding.Note{
			Text: "give " + x.nameIn(x.root.name) + " an //igloo:implements or //igloo:within line, or a precondition with a token"})
	}
	x.ledger.Require(st.path.cond, obligation)
	return op
}

func (x *run) allowed(st *state, op *operation) *term.Term {
	var conds []*term.Term
	for _, i := range op.holders {
		conds = append(conds, st.components[i].Held, x.logic.Enabled(st.components[i], op.name, op.outputs))
	}
	return x.b.And(conds...)
}

// complete takes an operation's step on the paths where it happened.
func (x *run) complete(st *state, op *operation, inputs []*term.Term, happened *term.Term) {
	if decl := x.World.Op(op.name); decl != nil && !x.isSketch() {
		x.assume(st, x.b.Implies(happened, x.logic.Typed(decl, op.outputs, inputs)))
	}
	for _, i := range op.holders {
		st.components[i] = x.logic.Either(happened, x.logic.Step(st.components[i], op.name, op.outputs, inputs), st.components[i])
	}
	x.noteAnswer(st, op, happened)
	if op.move != nil {
		st.chunks = x.engine.Merge(happened, x.engine.Finish(*op.move, inputs), st.chunks)
	}
	x.boundWorlds(st)
	x.interfere(x.current, st)
	for _, input := range inputs {
		st.recent = remember(st.recent, input)
	}
	x.recordOperation(st, op, inputs, happened)
}

// explainGuard names, for each clause, the first part of its guard that cannot be shown.
func (x *run) explainGuard(f *finding.Finding, op *operation, instances []logic.Instance, holds func(*term.Term) bool) {
	for _, i := range op.holders {
		inst := instances[i]
		if !holds(inst.Held) {
			f.Message += ": the token of " + inst.Decl.Name.Short() + " may have been lost to a callee that panicked"
			return
		}
		if len(op.holders) > 1 && holds(x.logic.Enabled(inst, op.name, op.outputs)) {
			continue
		}
		var missing []string
		var notes []finding.Note
		clauses := logic.Clauses(inst.Decl, op.name)
		for _, clause := range clauses {
			parts := logic.Conjuncts(clause.Guard)
			at := slices.IndexFunc(parts, func(part *spec.Expr) bool {
				return !holds(x.logic.Eval(part, logic.ClauseEnv(inst, clause, op.outputs, nil)))
			})
			if at < 0 {
				continue
			}
			if text := qualifyState(parts[at], inst); !slices.Contains(missing, text) {
				missing = append(missing, text)
			}
			notes = append(notes, finding.Note{Span: parts[at].Span, Text: "the guard is"})
		}
		if len(missing) > 0 {
			f.Message = op.name.Short() + "(" + strings.Join(clauses[0].Outputs, ", ") + ") is not allowed here: cannot show " + strings.Join(missing, ", nor ")
		}
		f.Notes = append(notes, f.Notes...)
		return
	}
}

// qualifyState writes a part of a guard as the code's annotations would: obuf becomes state.obuf.
func qualifyState(e *spec.Expr, inst logic.Instance) string {
	names := map[string]bool{}
	e.Walk(func(part *spec.Expr) {
		names[part.Name] = names[part.Name] || part.Op == spec.Bound && logic.StateIndex(inst.Decl, part.Name) >= 0
	})
	return printer.Rename(e, func(word string) string {
		if names[word] {
			return inst.Alias + "." + word
		}
		return word
	})
}

// shownFor returns an operation's outputs, and what its guards read.
func (x *run) shownFor(st *state, op *operation) func() []proof.Named {
	instances := slices.Clone(st.components)
	return func() []proof.Named {
		var named []proof.Named
		for _, i := range op.holders {
			for _, clause := range logic.Clauses(instances[i].Decl, op.name) {
				for _, value := range x.namesIn([]*spec.Expr{clause.Guard}, logic.ClauseEnv(instances[i], clause, op.outputs, nil)) {
					if logic.StateIndex(instances[i].Decl, value.Name) >= 0 {
						value.Name = instances[i].Alias + "." + value.Name
					}
					named = append(named, value)
				}
			}
		}
		if len(named) == 0 {
			for i, v := range x.outputsOf(op.name) {
				named = append(named, proof.Named{Name: v.Name, Value: op.outputs[i]})
			}
		}
		return append(x.shownParams(), named...)
	}
}

// shownParams returns the root's parameters, as they were at its entry.
func (x *run) shownParams() []proof.Named {
	var named []proof.Named
	for i, param := range x.root.params() {
		if param.Name() != "_" && param.Name() != "" {
			named = append(named, proof.Named{Name: param.Name(), Value: x.entry.params[i].Term})
		}
	}
	return named
}
