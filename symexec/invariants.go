package symexec

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/memory"
	"github.com/iglooverify/iglooverify/internal/core/proof"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/source"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
)

// An invariant is the lines above one for statement, as they apply at the head of its loop.
type invariant struct {
	site  *spec.Site     // nil if it was inferred
	stmt  *ast.RangeStmt // if it is a range
	exprs []*spec.Expr
	later []*spec.Expr // about the entry that a range is yet to pick, so checked once it has
}

func (inv *invariant) holdsChunks() bool { return usesChunks(inv.exprs) }

// invariantsOf returns the invariants whose markers stand at a loop's head.
func (x *run) invariantsOf(fr *frame, loop *flow.Loop) []*invariant {
	var invariants []*invariant
	for _, block := range loop.Blocks {
		for _, instr := range block.Instrs {
			if site, ok := x.siteOf(instr); ok && site.Kind == spec.InvariantSite {
				if inv := x.invariantAt(fr, instr, site); inv != nil && fr.flow.LoopOf(block) == loop {
					invariants = append(invariants, inv)
				}
			}
		}
	}
	return invariants
}

// invariantAt returns nil for a marker whose for statement never repeats, or repeats in another function.
func (x *run) invariantAt(fr *frame, marker ssa.Instruction, site *spec.Site) *invariant {
	block, inv := marker.Block(), &invariant{site: site}
	loop := fr.flow.LoopOf(block)
	if loop == nil {
		return nil
	}
	inv.stmt = x.rangeOf(site)
	switch {
	case inv.stmt == nil && (loop.Head != block || firstInstr(block) != marker):
		return nil
	case inv.stmt != nil && !(block == loop.Head && block.Comment == "rangeint.body") &&
		!(block.Idom() == loop.Head && strings.HasPrefix(block.Comment, "range") && strings.HasPrefix(loop.Head.Comment, "range")):
		return nil
	}
	known := map[int]bool{}
	for _, offset := range x.rangeVariables(inv.stmt, loop) {
		known[offset] = true
	}
	for _, part := range logic.Conjuncts(site.Exprs...) {
		unpicked := inv.stmt != nil && logic.Mentions(func(e *spec.Expr) bool {
			return e.Op == spec.GoLocal && e.Index >= site.Loop.Offset && !known[e.Index]
		}, part)
		if unpicked || inv.stmt != nil && boundsIndex(part, site) {
			inv.later = append(inv.later, part)
		} else {
			inv.exprs = append(inv.exprs, part)
		}
	}
	return inv
}

// boundsIndex reports whether a part of a range's invariant is like "i < n", which can hold only before a turn.
func boundsIndex(part *spec.Expr, site *spec.Site) bool {
	return part.Op == spec.Less && part.Args[0].Op == spec.GoLocal && part.Args[0].Index >= site.Loop.Offset
}

// rangeVariables returns the offset of the variable of a range that has a value at its head: an index.
func (x *run) rangeVariables(stmt *ast.RangeStmt, loop *flow.Loop) []int {
	if stmt == nil || stmt.Key == nil || rangeCounter(loop) == nil {
		return nil
	}
	return []int{x.Fset.PositionFor(stmt.Key.Pos(), false).Offset}
}

// rangeCounter returns the slot that counts the iterations of a range over a slice, an array, an integer or a string.
func rangeCounter(loop *flow.Loop) ssa.Value {
	for _, slot := range loop.Assigned {
		if slices.Contains(loop.Blocks, slot.(ssa.Instruction).Block()) {
			continue
		}
		if iter, ok := slot.(*ssa.Range); ok && memory.Is(iter.X.Type(), types.IsString) {
			return slot
		}
		if name := variableName(slot); name == "rangeindex" && !slot.Pos().IsValid() || name == "rangeint.iter" {
			return slot
		}
	}
	return nil
}

// rangeIndex returns the index that a range is about to visit.
func (x *run) rangeIndex(fr *frame, st *state, counter ssa.Value) logic.Value {
	value := x.lookup(fr, st, counter)
	if _, isString := counter.(*ssa.Range); isString {
		return logic.Value{Term: x.b.Get(value, 0, 0), Go: intType}
	}
	if variableName(counter) == "rangeindex" {
		value = x.b.Add(value, x.b.Int(1))
	}
	return logic.Value{Term: value, Go: memory.Elem(counter.Type())}
}

// A snapshot is a state at a loop's head, with the values that its invariants bind there.
type snapshot struct {
	st      *state
	binders map[string]*term.Term
	types   map[string]*spec.Type // of the binders
	left    []chunks.Match
}

// A cutLoop checks and assumes the invariants of one loop.
type cutLoop struct {
	x          *run
	fr         *frame
	loop       *activeLoop
	span       source.Span
	invariants []*invariant
	unchanged  bool // its iterations must leave the chunks as they found them
}

// inferChunks guesses which chunks a loop holds: a token at a recursive predicate, or else all that there are now.
func (c *cutLoop) inferChunks(st *state) {
	holding := c.x.engine.Recurring(c.x.engine.Given(st.chunks, st.path.cond))
	c.unchanged = holding == nil
	if !c.unchanged {
		holding.Walk(func(e *spec.Expr) { e.Span = c.span })
		c.invariants = append(slices.Clip(c.invariants), &invariant{exprs: []*spec.Expr{holding}})
	}
}

func (c *cutLoop) exprs() []*spec.Expr {
	var exprs []*spec.Expr
	for _, inv := range c.invariants {
		exprs = append(exprs, inv.exprs...)
	}
	return exprs
}

func (c *cutLoop) env(st *state) logic.Env {
	x := c.x
	at := x.scopeAt(c.fr, st, firstInstr(c.loop.Head))
	at.overrides = map[int]logic.Value{}
	env := x.env
	for _, inv := range c.invariants {
		for _, offset := range x.rangeVariables(inv.stmt, c.loop.Loop) {
			at.overrides[offset] = x.rangeIndex(c.fr, st, rangeCounter(c.loop.Loop))
		}
		if inv.site != nil {
			env = x.envOf(inv.site)
		}
		if inv.site != nil && inv.site.Visited != nil {
			iter := rangeIn(c.loop.Head)
			env = x.bindVisited(env, inv.site, iter, x.b.Get(x.value(c.fr, st, iter), 0, 1))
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

func (c *cutLoop) check(st *state, code finding.Code, message string) *snapshot {
	x := c.x
	f := x.finding(c.fr, code, message)
	f.Span = c.span
	if last := len(c.invariants) - 1; last >= 0 && c.invariants[last].site == nil {
		f.Notes = append(f.Notes, finding.Note{Text: "that the loop holds " + c.invariants[last].exprs[0].Text +
			" was a guess; write an //igloo:invariant that says where its token stands"})
	}
	before := slices.Clone(st.components)
	x.autoAtHead(c.fr, st, c.loop.Loop, code == finding.InvariantEntry)
	x.afterAuto(c.fr, st, before)
	s := &snapshot{binders: map[string]*term.Term{}, left: x.consume(st, c.exprs(), f, c.env, nil)}
	for _, binder := range c.binders() {
		s.binders[binder.Name] = x.engine.Value(s.left, binder.Name)
	}
	c.matchGuessed(st, s, f)
	s.st = st.clone()
	return s
}

func (c *cutLoop) establish(st *state) *snapshot {
	return c.check(st, finding.InvariantEntry, "the invariant may not hold when the loop starts")
}

// assume gives the loop its invariants, and hides the chunks that they leave over until it ends.
func (c *cutLoop) assume(st *state, entry *snapshot) *snapshot {
	x := c.x
	frame := st.chunks
	c.loop.framing = usesChunks(c.exprs())
	if c.loop.framing {
		frame = x.engine.Settle(x.engine.Prune(chunks.Worlds(x.engine.Commit(entry.left)), st.chunks)).Freeze(1)
	}
	env := c.env(st)
	matches, facts := x.engine.Produce(x.engine.Begin(frame, env), c.exprs(), env.Scope)
	x.assume(st, facts)
	if c.loop.framing {
		st.chunks = chunks.Worlds(matches)
	}
	head := &snapshot{st: st.clone(), binders: map[string]*term.Term{}, types: map[string]*spec.Type{}}
	for _, binder := range c.binders() {
		head.binders[binder.Name], head.types[binder.Name] = x.engine.Value(matches, binder.Name), binder.Type
	}
	for _, inv := range c.invariants {
		if inv.site != nil && len(matches) > 0 {
			x.loopEnvs[inv.site] = matches[0].Env
		}
	}
	c.assumeGuessed(st, head)
	return head
}

func (c *cutLoop) preserve(st *state, head *snapshot) *snapshot {
	if x := c.x; c.unchanged {
		f := x.finding(c.fr, finding.InvariantKept, "an iteration of this loop may move the token, and no invariant says where to",
			finding.Note{Text: "write an //igloo:invariant with the token and the permissions that the loop holds"})
		f.Span = c.span
		x.ledger.Require(st.path.cond, proof.Obligation{Goal: x.engine.Kept(head.st.chunks, st.chunks), Finding: f})
	}
	return c.check(st, finding.InvariantKept, "an iteration may break the invariant")
}

func isYield(fn *ssa.Function) bool { return fn.Synthetic == "range-over-func yield" }

func yieldBody(fn *ssa.Function) *ssa.BasicBlock { return fn.Blocks[0].Succs[0] }

// checkAtEnd checks the invariant of a range over an integer or a function where go/ssa does not pass the loop's head:
// before the first iteration, and after the last. index is what the range's variable would be next, if that is known.
func (x *run) checkAtEnd(fr *frame, st *state, at ssa.Instruction, body *ssa.BasicBlock, index *term.Term) {
	for _, instr := range body.Instrs {
		site, ok := x.siteOf(instr)
		if !ok {
			continue
		}
		stmt := x.rangeOf(site)
		if stmt == nil { // a range's own marker comes first in its body
			return
		}
		exprs := slices.DeleteFunc(logic.Conjuncts(site.Exprs...), func(part *spec.Expr) bool {
			return boundsIndex(part, site) || index == nil && logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.GoLocal && e.Index >= site.Loop.Offset }, part)
		})
		f := x.finding(fr, finding.InvariantKept, "an iteration may break the invariant")
		if _, starts := at.(*ssa.MakeClosure); starts || index == x.b.Int(0) {
			f = x.finding(fr, finding.InvariantEntry, "the invariant may not hold when the loop starts")
		}
		x.consume(st, exprs, f, func(st *state) logic.Env {
			here := x.scopeAt(fr, st, at)
			if index != nil && stmt.Key != nil {
				here.overrides = map[int]logic.Value{x.Fset.PositionFor(stmt.Key.Pos(), false).Offset: {Term: index, Go: intType}}
			}
			return x.envOf(site).In(here)
		}, nil)
		return
	}
}

// rangeOf returns the range statement that an invariant stands above, or nil.
func (p *program) rangeOf(site *spec.Site) *ast.RangeStmt {
	for _, stmt := range p.loops() {
		if stmt, ok := stmt.(*ast.RangeStmt); ok && site.Kind == spec.InvariantSite {
			if at := source.Of(p.Fset, stmt.Pos(), stmt.End()); at.Offset == site.Loop.Offset && at.File == site.Loop.File {
				return stmt
			}
		}
	}
	return nil
}
