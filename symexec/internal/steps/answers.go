package steps

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// response returns the ResponseWriter of a root that is a handler.
func (x *Steps) response() *term.Term { return x.Entry.Params[len(x.Root.Params())-2].Term }

// noteAnswer follows an operation that may be the handler's answer. A status from 100 to 199 is not, save for 101.
func (x *Steps) noteAnswer(st *exec.State, op *Operation, happened *term.Term) {
	if !x.Root.Answers || !slices.Contains(library.Answers(), op.name) {
		return
	}
	b, final := x.B, x.B.True
	if library.SetsStatus(op.name) {
		final = b.Or(b.LessEq(b.Int(200), op.outputs[1]), b.Eq(op.outputs[1], b.Int(101)))
	}
	x.SetAnswered(st, b.And(happened, final, b.Eq(op.outputs[0], x.response())))
}

// SetAnswered notes that the handler has answered where a condition holds.
func (x *Steps) SetAnswered(st *exec.State, when *term.Term) {
	for i, inst := range st.Components {
		if at := logic.StateIndex(inst.Decl, catalog.Answered); at >= 0 {
			st.Components[i].State = slices.Clone(inst.State)
			st.Components[i].State[at] = x.B.Or(inst.State[at], when)
		}
	}
}

// AnswerImplicitly takes the step that the server takes when a handler returns.
func (x *Steps) AnswerImplicitly(top *exec.Frame, st *exec.State, at source.Span) {
	tracker := slices.IndexFunc(st.Components, func(inst logic.Instance) bool { return logic.StateIndex(inst.Decl, catalog.Answered) >= 0 })
	if !x.Root.Answers || tracker < 0 {
		return
	}
	inst := st.Components[tracker]
	silent := x.Narrow(st.Clone(), x.B.Not(inst.State[logic.StateIndex(inst.Decl, catalog.Answered)]))
	if silent == nil {
		return
	}
	first := len(x.Ledger.Obligations)
	x.Attempt(top, silent, library.ResponseStatus, []*term.Term{x.response(), x.B.Int(200)}, at)
	for _, inst := range silent.Components {
		x.threads.ChangeAnyEntry(silent, inst.Decl, logic.Clauses(inst.Decl, library.ResponseStatus))
	}
	for _, o := range x.Ledger.Obligations[first:] {
		o.Finding.Notes = append(o.Finding.Notes, finding.Note{Text: "a handler that returns with no final status and no body answers 200"})
	}
}
