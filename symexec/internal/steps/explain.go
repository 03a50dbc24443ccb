package steps

import (
	"slices"
	"strings"

	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/printer"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/internal/library"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// explainGuard names, for each clause, the first part of its guard that cannot be shown.
func (x *Steps) explainGuard(f *finding.Finding, op *Operation, instances []logic.Instance, holds func(*term.Term) bool) {
	for _, i := range op.holders {
		inst := instances[i]
		if !holds(inst.Held) {
			f.Message += ": the token of " + inst.Decl.Name.Short() + " may have been lost to a callee that panicked"
			return
		}
		if len(op.holders) > 1 && holds(x.Logic.Enabled(inst, op.name, op.outputs)) {
			continue
		}
		var missing []string
		var notes []finding.Note
		clauses := logic.Clauses(inst.Decl, op.name)
		for _, clause := range clauses {
			parts := logic.Conjuncts(clause.Guard)
			at := slices.IndexFunc(parts, func(part *spec.Expr) bool {
				return !holds(x.Logic.Eval(part, logic.ClauseEnv(inst, clause, op.outputs, nil)))
			})
			if at < 0 {
				continue
			}
			if words := library.Breach(inst.Decl.Name, parts[at].Text); words != "" {
				f.Message = op.name.Short() + " breaks " + string(inst.Decl.Name) + ": " + words
				return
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
func (x *Steps) shownFor(st *exec.State, op *Operation) func() []proof.Named {
	instances := slices.Clone(st.Components)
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
			for i, v := range x.OutputsOf(op.name) {
				named = append(named, proof.Named{Name: v.Name, Value: op.outputs[i]})
			}
		}
		return append(x.ShownParams(), named...)
	}
}

// namesIn returns the variables that expressions read, with their values.
func (x *Steps) namesIn(exprs []*spec.Expr, env logic.Env) []proof.Named {
	var named []proof.Named
	var visit func(e *spec.Expr)
	visit = func(e *spec.Expr) {
		unbound := logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.Bound && env.Lookup(e.Name) == nil }, e)
		isName := e.Op == spec.Bound || e.Op == spec.State || e.Op == spec.Old || e.Op.ReadsGo()
		if isName && !unbound && !e.Spatial && e.Type.Kind != spec.Go && e.Type.Kind != spec.Place {
			named = append(named, proof.Named{Name: e.Text, Value: x.Logic.Eval(e, env)})
			return
		}
		for _, arg := range e.Args {
			visit(arg)
		}
	}
	for _, e := range exprs {
		if e != nil {
			visit(e)
		}
	}
	return named
}
