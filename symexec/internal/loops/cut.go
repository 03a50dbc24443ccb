package loops

import (
	"slices"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/steps"
)

// A snapshot is a state at a loop's head, with the values that its invariants bind there.
type snapshot struct {
	st      *exec.State
	binders map[string]*term.Term
	types   map[string]*spec.Type // of the binders
	left    []chunks.Match
}

// A cutLoop checks and assumes the invariants of one loop.
type cutLoop struct {
	x          *Loops
	fr         *exec.Frame
	loop       *exec.ActiveLoop
	plan       *loopPlan
	span       source.Span
	invariants []*invariant
	nodes      []memory.Nodes
	entered    *exec.State // at its entry, if the auto steps are to mirror it

	// Where no invariant says which chunks it holds, that is guessed, in one of three ways:
	guessed   bool
	holding   *spec.Expr  // a token at this instance of a predicate
	unchanged bool        // the very chunks that it starts with
	shaped    *shapedHead // one of the shapes that reach its head
}

func (c *cutLoop) exprs() []*spec.Expr {
	var exprs []*spec.Expr
	for _, inv := range c.invariants {
		exprs = append(exprs, inv.exprs...)
	}
	return exprs
}

func (c *cutLoop) env(st *exec.State) logic.Env {
	x := c.x
	at := x.ScopeAt(c.fr, st, gossa.FirstInstr(c.loop.Head))
	at.Overrides = map[int]logic.Value{}
	env := x.Env
	for _, inv := range c.invariants {
		for _, offset := range x.rangeVariables(inv.stmt, c.loop.Loop) {
			at.Overrides[offset] = x.rangeIndex(c.fr, st, rangeCounter(c.loop.Loop))
		}
		if inv.site != nil {
			env = x.EnvOf(inv.site)
		}
		if inv.site != nil && inv.site.Visited != nil {
			iter := rangeIn(c.loop.Head)
			env = x.bindVisited(env, inv.site, iter, x.B.Get(x.Value(c.fr, st, iter), 0, 1))
		}
	}
	return env.In(at)
}

func (c *cutLoop) binders() []*spec.Expr {
	var binders []*spec.Expr
	for _, e := range c.exprs() {
		e.Walk(func(part *spec.Expr) {
			if part.Op == spec.Binder && part.Type.Kind != spec.Place {
				binders = append(binders, part)
			}
		})
	}
	return binders
}

func (c *cutLoop) check(st *exec.State, code finding.Code, message string) *snapshot {
	x := c.x
	f := x.Finding(c.fr, code, message)
	f.Span = c.span
	if last := len(c.invariants) - 1; last >= 0 && c.invariants[last].site == nil {
		f.Notes = append(f.Notes, finding.Note{Text: "that the loop holds " + c.invariants[last].exprs[0].Text +
			" was a guess; write an //igloo:invariant that says where its token stands"})
	}
	before := slices.Clone(st.Components)
	c.autoAtHead(st, code == finding.InvariantEntry)
	x.threads.AfterAuto(c.fr, st, before)
	s := &snapshot{binders: map[string]*term.Term{}, left: x.steps.Consume(st, c.exprs(), f, c.env, nil)}
	for _, binder := range c.binders() {
		s.binders[binder.Name] = x.Engine.Value(s.left, binder.Name)
	}
	c.matchGuessed(st, s, f)
	s.st = st.Clone()
	return s
}

func (c *cutLoop) establish(st *exec.State) *snapshot {
	return c.check(st, finding.InvariantEntry, "the invariant may not hold when the loop starts")
}

// assume gives the loop its invariants, and hides the chunks that they leave over until it ends.
func (c *cutLoop) assume(st *exec.State, entry *snapshot) *snapshot {
	x := c.x
	frame := st.Chunks
	c.loop.Framing = catalog.UsesChunks(c.exprs())
	if c.loop.Framing {
		frame = x.Engine.Settle(x.Engine.Prune(chunks.Worlds(x.Engine.Commit(entry.left)), st.Chunks)).Freeze(1)
	}
	env := c.env(st)
	matches, facts := x.Engine.Produce(x.Engine.Begin(frame, env), c.exprs(), env.Scope)
	x.Assume(st, facts)
	if c.loop.Framing {
		st.Chunks = chunks.Worlds(matches)
	}
	head := &snapshot{st: st.Clone(), binders: map[string]*term.Term{}, types: map[string]*spec.Type{}}
	for _, binder := range c.binders() {
		head.binders[binder.Name], head.types[binder.Name] = x.Engine.Value(matches, binder.Name), binder.Type
	}
	for _, inv := range c.invariants {
		if inv.site != nil && len(matches) > 0 {
			x.envs[inv.site] = matches[0].Env
		}
	}
	c.assumeGuessed(st, head)
	return head
}

func (c *cutLoop) preserve(st *exec.State, head *snapshot) *snapshot {
	if x := c.x; c.unchanged {
		f := x.Finding(c.fr, finding.InvariantKept, "an iteration of this loop may move the token, and no invariant says where to",
			finding.Note{Text: "write an //igloo:invariant with the token and the permissions that the loop holds"})
		f.Span = c.span
		x.Ledger.Require(st.Path.Cond, proof.Obligation{Goal: x.Engine.Kept(head.st.Chunks, st.Chunks), Finding: f})
	}
	return c.check(st, finding.InvariantKept, "an iteration may break the invariant")
}

// carriedValues returns the values of the variables that a loop assigns and keeps.
func (x *Loops) carriedValues(fr *exec.Frame, st *exec.State, loop *flow.Loop) []*term.Term {
	var values []*term.Term
	for _, slot := range loop.Assigned {
		if value := x.Lookup(fr, st, slot); value != nil && carried(fr, loop, slot) && slot.Pos().IsValid() {
			values = append(values, value)
		}
	}
	return values
}

// autoAtHead takes the auto steps that are due when a loop is entered, or when an iteration ends.
func (c *cutLoop) autoAtHead(st *exec.State, entering bool) {
	x, loop := c.x, c.loop.Loop
	if !steps.HasAuto(st.Components) {
		return
	}
	x.steps.TakeDue(st, x.carriedValues(c.fr, st, loop))
	switch {
	case !x.steps.Mirrors():
	case entering:
		c.entered = st.Clone()
	default:
		p := x.newProber(c.entered, st)
		p.variables(c.fr, loop, x.namingOf(c.fr, loop))
		x.steps.Mirror(st, c.entered.Components, p.probes)
	}
}
