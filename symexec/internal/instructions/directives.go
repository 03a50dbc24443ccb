package instructions

import (
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
)

// directive executes the marker of a directive on a statement.
func (x *Instructions) directive(fr *exec.Frame, st *exec.State, c *exec.Call) *exec.State {
	site, _ := x.SiteOf(c.Instr)
	names := x.loops.EnvOf(site)
	env := func(st *exec.State) logic.Env { return names.In(x.ScopeAt(fr, st, c.Instr)) }
	switch site.Kind {
	case spec.GhostSite:
		outputs := make([]*term.Term, len(site.Exprs))
		matches := x.Engine.Begin(st.Chunks, env(st))
		for i, e := range site.Exprs {
			for j := range matches {
				matches[j].Env = matches[j].Env.Bind("", x.Logic.Eval(e, matches[j].Env))
			}
			outputs[i] = x.Engine.Value(matches, "")
			if outputs[i] == nil {
				outputs[i] = x.Logic.Eval(e, env(st))
			}
		}
		op := x.World.Op(site.Op)
		step := x.steps.Attempt(fr, st, site.Op, outputs, site.Span)
		done := x.Ledger.From(proof.Origin{Exact: true})
		inputs := x.Logic.UnknownInputs(op)
		done()
		x.steps.Complete(st, step, inputs, x.B.True)
	case spec.AssertSite:
		f := x.Finding(fr, finding.Assertion, "the assertion may not hold")
		f.Span = site.Span
		x.steps.Consume(st, site.Exprs, f, env, nil)
	case spec.InvariantSite:
		x.loops.CheckMarker(fr, st, c.Instr, site)
	}
	st.Result = x.B.True
	return st
}
