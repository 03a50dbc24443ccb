package steps

import (
	"fmt"
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// An Operation is a step that has been shown to be allowed, and waits for its inputs.
type Operation struct {
	name    spec.Name
	span    source.Span
	outputs []*term.Term
	holders []int // the components that take the step
	move    *chunks.Move
	Claimed *term.Term // under "else maybe", that its function reported success
}

// traced returns an operation as traces hold it.
func (op *Operation) traced() *proof.Operation {
	return &proof.Operation{Name: op.name, Outputs: op.outputs, Holders: op.holders}
}

// signature writes an operation or a component with the names of its outputs.
func (x *Steps) signature(name spec.Name) string {
	var names []string
	for _, v := range x.OutputsOf(name) {
		names = append(names, v.Name)
	}
	return name.Short() + "(" + strings.Join(names, ", ") + ")"
}

// Attempt requires that an operation is allowed. The name may also be that of a component, to start it.
func (x *Steps) Attempt(fr *exec.Frame, st *exec.State, name spec.Name, outputs []*term.Term, at source.Span) *Operation {
	op := &Operation{name: name, span: at, outputs: outputs}
	for i, inst := range st.Components {
		if len(logic.Clauses(inst.Decl, name)) > 0 {
			op.holders = append(op.holders, i)
		}
	}
	f := x.Finding(fr, finding.NotAllowed, x.signature(name)+" is not allowed here")
	f.Span = at
	x.NotePerformed(fr, name, outputs, at)
	if len(op.holders) > 0 {
		before := slices.Clone(st.Components)
		x.takeAuto(st, func() []*term.Term { return outputs }, func(st *exec.State) *term.Term { return x.allowed(st, op) })
		x.threads.AfterAuto(fr, st, before)
	}
	for _, i := range op.holders {
		x.threads.Announce(fr, st, st.Components[i].Decl, logic.Clauses(st.Components[i].Decl, name))
	}
	if len(op.holders) == 0 && x.World.Op(name) != nil {
		x.threads.UseChunks(st, chunks.NeedOf(name, outputs))
	}
	if len(op.holders) > 0 && x.IsSketch() {
		return op
	}
	if len(op.holders) == 0 && x.Root.Contract.IsSelfContained() { // to all other rules it is code with no directive, and is checked as such
		return op
	}
	shown := x.shownFor(st, op)
	obligation := proof.Obligation{Finding: f, Shown: shown, Operation: op.traced()}
	switch {
	case len(op.holders) > 0:
		instances := slices.Clone(st.Components)
		obligation.Goal = x.B.Implies(x.namesApart(fr, st, op), x.allowed(st, op))
		obligation.Explain = func(f *finding.Finding, holds func(*term.Term) bool) { x.explainGuard(f, op, instances, holds) }
	case st.Chunks.HasToken() && x.World.Op(name) != nil:
		move := x.Engine.Move(st.Chunks, name, outputs)
		op.move, obligation.Goal = &move, move.Allowed
		obligation.Explain = func(f *finding.Finding, holds func(*term.Term) bool) { x.Engine.Explain(f, move, holds) }
	case len(st.Components) > 0:
		decl := st.Components[0].Decl
		obligation.Goal = x.B.False
		obligation.Finding.Message += fmt.Sprintf(": %s has no clause for it", decl.Name.Short())
		obligation.Finding.Notes = append(f.Notes, finding.Note{Span: decl.Span, Text: "if the protocol allows it, add \"on " + x.signature(name) + "\" to the component"})
	case x.World.Op(name) != nil && catalog.UsesChunks(x.Root.Contract.Requires):
		obligation.Goal, obligation.Finding.Code = x.B.False, finding.NoToken
		obligation.Finding.Message = x.signature(name) + " is performed without a token"
		obligation.Finding.Notes = append(f.Notes, finding.Note{Text: "a callee or a goroutine took it, or an invariant leaves it out; give it back with ensures token(...)"})
	case x.World.Op(name) == nil:
		obligation.Goal, obligation.Finding.Code = x.B.False, finding.NoToken
		obligation.Finding.Message = "this starts the component " + name.Short() + ", which checked code may do only from a component with a clause \"on " + x.signature(name) + "\""
	default:
		obligation.Goal, obligation.Finding.Code = x.B.False, finding.NoToken
		obligation.Finding.Message = x.signature(name) + " is performed without a token"
		obligation.Finding.Notes = append(f.Notes, finding.Note{
			Text: "give " + x.NameIn(x.Root.Name) + " an //igloo:implements or //igloo:within line, or a precondition with a token"})
	}
	x.Ledger.Require(st.Path.Cond, obligation)
	return op
}

func (x *Steps) allowed(st *exec.State, op *Operation) *term.Term {
	var conds []*term.Term
	for _, i := range op.holders {
		conds = append(conds, st.Components[i].Held, x.Logic.Enabled(st.Components[i], op.name, op.outputs))
	}
	return x.B.And(conds...)
}

// Complete takes an operation's step on the paths where it happened.
func (x *Steps) Complete(st *exec.State, op *Operation, inputs []*term.Term, happened *term.Term) {
	if decl := x.World.Op(op.name); decl != nil && !x.IsSketch() {
		x.Assume(st, x.B.Implies(happened, x.Logic.Typed(decl, op.outputs, inputs)))
	}
	for _, i := range op.holders {
		before := st.Components[i]
		st.Components[i] = x.Logic.Either(happened, x.Logic.Step(before, op.name, op.outputs, inputs), before)
		x.threads.ChangeEntries(st, before, st.Components[i], op.outputs)
	}
	x.noteAnswer(st, op, happened)
	x.noteWrittenFile(st, op)
	if op.move != nil {
		st.Chunks = x.Engine.Merge(happened, x.Engine.Finish(*op.move, inputs), st.Chunks)
	}
	x.BoundWorlds(st)
	x.threads.Interfere(x.Current, st)
	for _, input := range inputs {
		st.Recent = exec.WithInput(st.Recent, input)
	}
	x.recordOperation(st, op, inputs, happened)
}

// recordOperation adds an operation that has just been completed to the trace.
func (x *Steps) recordOperation(st *exec.State, op *Operation, inputs []*term.Term, happened *term.Term) {
	x.takeBack(st, op, inputs, happened)
	traced := op.traced()
	traced.Inputs, traced.Reported, traced.Taken = inputs, op.Claimed, happened
	if op.Claimed == nil {
		traced.Reported = happened
	}
	x.Ledger.Record(proof.Event{When: st.Path.Cond, Span: op.span, Operation: traced})
	if len(op.outputs)+len(inputs) > 0 {
		x.latestOutputs = op.outputs
	}
}
