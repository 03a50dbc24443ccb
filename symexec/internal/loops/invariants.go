package loops

import (
	"go/ast"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/iglooverify/iglooverify/internal/core/chunks"
	"github.com/iglooverify/iglooverify/internal/core/logic"
	"github.com/iglooverify/iglooverify/internal/core/term"
	"github.com/iglooverify/iglooverify/internal/gocode/flow"
	"github.com/iglooverify/iglooverify/internal/lang/finding"
	"github.com/iglooverify/iglooverify/internal/lang/spec"
	"github.com/iglooverify/iglooverify/symexec/internal/catalog"
	"github.com/iglooverify/iglooverify/symexec/internal/exec"
	"github.com/iglooverify/iglooverify/symexec/internal/gossa"
	"github.com/iglooverify/iglooverify/symexec/internal/gotype"
)

// An invariant is the lines above one for statement, as they apply at the head of its loop.
type invariant struct {
	site  *spec.Site     // nil if it was inferred
	stmt  *ast.RangeStmt // if it is a range
	exprs []*spec.Expr
	later []*spec.Expr // about the entry that a range is yet to pick, so checked once it has
}

func (inv *invariant) holdsChunks() bool { return catalog.UsesChunks(inv.exprs) }

// invariantsOf returns the invariants whose markers stand at a loop's head.
func (x *Loops) invariantsOf(fr *exec.Frame, loop *flow.Loop) []*invariant {
	var invariants []*invariant
	for _, block := range loop.Blocks {
		for _, instr := range block.Instrs {
			if site, ok := x.SiteOf(instr); ok && site.Kind == spec.InvariantSite {
				if inv := x.invariantAt(fr, instr, site); inv != nil && fr.Flow.LoopOf(block) == loop {
					invariants = append(invariants, inv)
				}
			}
		}
	}
	return invariants
}

// invariantAt returns nil for a marker whose for statement never repeats, or repeats in another function.
func (x *Loops) invariantAt(fr *exec.Frame, marker ssa.Instruction, site *spec.Site) *invariant {
	block, inv := marker.Block(), &invariant{site: site}
	loop := fr.Flow.LoopOf(block)
	if loop == nil {
		return nil
	}
	inv.stmt = x.RangeOf(site)
	switch {
	case inv.stmt == nil && (loop.Head != block || gossa.FirstInstr(block) != marker):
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

// CheckAtEnd checks the invariant of a range over an integer or a function where go/ssa does not pass the loop's head:
// before the first iteration, and after the last. index is what the range's variable would be next, if that is known.
func (x *Loops) CheckAtEnd(fr *exec.Frame, st *exec.State, at ssa.Instruction, body *ssa.BasicBlock, index *term.Term) {
	for _, instr := range body.Instrs {
		site, ok := x.SiteOf(instr)
		if !ok {
			continue
		}
		stmt := x.RangeOf(site)
		if stmt == nil { // a range's own marker comes first in its body
			return
		}
		exprs := slices.DeleteFunc(logic.Conjuncts(site.Exprs...), func(part *spec.Expr) bool {
			return boundsIndex(part, site) || index == nil && logic.Mentions(func(e *spec.Expr) bool { return e.Op == spec.GoLocal && e.Index >= site.Loop.Offset }, part)
		})
		f := x.Finding(fr, finding.InvariantKept, "an iteration may break the invariant")
		if _, starts := at.(*ssa.MakeClosure); starts || index == x.B.Int(0) {
			f = x.Finding(fr, finding.InvariantEntry, "the invariant may not hold when the loop starts")
		}
		x.steps.Consume(st, exprs, f, func(st *exec.State) logic.Env {
			here := x.ScopeAt(fr, st, at)
			if index != nil && stmt.Key != nil {
				here.Overrides = map[int]logic.Value{x.Fset.PositionFor(stmt.Key.Pos(), false).Offset: {Term: index, Go: gotype.Int}}
			}
			return x.EnvOf(site).In(here)
		}, nil)
		return
	}
}

// EnvOf returns the names that a directive sees: what requires binds, and the invariants of the loops around it.
func (x *Loops) EnvOf(site *spec.Site) logic.Env {
	for _, outer := range slices.Backward(x.Sites) {
		if env, ok := x.envs[outer]; ok && outer != site && outer.Loop.Contains(site.Span) {
			return env
		}
	}
	return x.Env
}

// committedEnv returns the names of the first match that is alive.
func (x *Loops) committedEnv(matches []chunks.Match) logic.Env {
	env := logic.Env{}
	names, _ := matches[0].Env.Bindings()
	for _, name := range names {
		if value := x.Engine.Value(matches, name); value != nil {
			env = env.Bind(name, value)
		}
	}
	return env
}

// CheckMarker checks what is left to check of an invariant where its marker stands, at the start of an iteration.
func (x *Loops) CheckMarker(fr *exec.Frame, st *exec.State, marker ssa.Instruction, site *spec.Site) {
	names := x.EnvOf(site)
	check := func(code finding.Code, message string, exprs []*spec.Expr) []chunks.Match {
		f := x.Finding(fr, code, message)
		f.Span = site.Span
		return x.steps.Consume(st, exprs, f, func(st *exec.State) logic.Env { return names.In(x.ScopeAt(fr, st, marker)) }, nil)
	}
	inv := x.invariantAt(fr, marker, site)
	if inv != nil && x.Plan.Unroll == 0 {
		names = x.envs[site]
		check(finding.InvariantKept, "the invariant may not hold of this entry", inv.later)
		return
	}
	// The loop is not cut here, so its invariant is an assertion at the start of each iteration.
	if site.Visited != nil {
		iter := rangeIn(marker.Block().Idom())
		names = x.bindVisited(names, site, iter, fr.Ranges[iter].Earlier)
	}
	code, message := finding.InvariantEntry, "the invariant may not hold when the loop starts"
	if fr.Context.Index > 1 || fr.Fn.Synthetic != "" {
		code, message = finding.InvariantKept, "an iteration may break the invariant"
	}
	if matches := check(code, message, site.Exprs); len(matches) > 0 {
		x.envs[site] = x.committedEnv(matches)
	}
}
